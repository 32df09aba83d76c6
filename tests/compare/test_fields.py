import math

import meshio
import numpy as np
import pytest

import coils
from coils import MU0


@pytest.fixture(autouse=True)
def systems(tmp_path):
    header = "r_inner,r_outer,z_min,z_max"
    (tmp_path / "magnet.csv").write_text(f"{header},magnetization\n0,0.01,-0.01,0.01,1e6\n")
    (tmp_path / "loop.csv").write_text(f"{header}\n1,1,0,0\n")


def test_both_methods_give_the_centre_of_a_magnet(cli):
    (row,) = cli("field", "magnet.csv", "--at", "0,0", "--json").json["rows"]
    for side in ("analytic", "fem"):
        assert row[side]["Bz"] == pytest.approx(MU0 * 1e6 / math.sqrt(2), rel=1e-7)
        assert row[side]["Nzz"] == pytest.approx(1 - 1 / math.sqrt(2), rel=1e-7)
        assert row[side]["Hz"] == pytest.approx(-1e6 * row[side]["Nzz"])


def test_points_come_from_options_a_table_and_a_line(cli, tmp_path):
    (tmp_path / "points.csv").write_text("r [cm],z [cm]\n3,4\n")
    places = ["--at", "5 mm,-2 cm", "--points", "points.csv", "--line", "0,0:0,2", "--samples", 3]
    rows = cli("field", "loop.csv", *places, "--json").json["rows"]
    expected = [(0.005, -0.02), (0.03, 0.04), (0, 0), (0, 1), (0, 2)]
    assert [(row["r"], row["z"]) for row in rows] == expected
    assert rows[3]["fem"]["Bz"] == pytest.approx(MU0 / 2 / 2**1.5, rel=1e-6)


def test_a_singular_point_is_not_a_silent_number(cli):
    outcome = cli("field", "loop.csv", "--at", "1,0", "--at", "0,0")
    assert outcome.status == 0
    assert "no finite B: 1" in " ".join(outcome.stdout.split())


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--at", "1", "r,z"),
        ("--at", "1,5,2", "decimal points"),
        ("--at", "-1,0", "negative"),
        ("--at", "1 kg,0", "kg"),
        ("--line", "0,0", "two ends"),
        ("--samples", "1000000000000", "limit"),
    ],
)
def test_bad_points_are_refused(cli, option, value, cause):
    outcome = cli("field", "loop.csv", f"{option}={value}")
    assert outcome.status == 2
    assert cause in outcome.stderr


@pytest.mark.survey
def test_out_has_the_picture_and_a_field_for_paraview(cli, tmp_path):
    assert cli("field", "magnet.csv", "--out", "out").status == 0
    assert (tmp_path / "out/map.png").exists()
    mesh = meshio.read(tmp_path / "out/field.vtu")
    r, z = mesh.points[:, :2].T
    on_axis = r == 0
    ends = [(z[on_axis] + end) / np.hypot(z[on_axis] + end, 0.01) for end in (0.01, -0.01)]
    for side in ("formula", "fem"):
        axial = mesh.point_data[f"B_{side}"][on_axis, 1]
        assert axial == pytest.approx(MU0 * 1e6 / 2 * (ends[0] - ends[1]), rel=1e-6)


def test_each_value_has_an_error_that_holds(cli):
    rows = cli("field", "magnet.csv", "--line", "0.003,0:0.03,0.02", "--samples", 3, "--json")
    for row in rows.json["rows"]:
        for key in ("Br", "Bz", "Hz", "flux"):
            error = row["fem_error"][key]
            assert abs(row["fem"][key] - row["analytic"][key]) <= 3 * error + 1e-15
        assert row["fem_error"]["Bz"] < 1e-6


@pytest.mark.survey
def test_iron_and_a_perfect_conductor_give_their_images(cli, tmp_path):
    """On the surface of a half-space, the image doubles or cancels a coil's axial field."""
    header, coil = "r_inner,r_outer,z_min,z_max", "0.9,1.1,0.9,1.1"
    (tmp_path / "air.csv").write_text(f"{header}\n{coil}\n")
    for name, value in ("permeability", 1e6), ("conductivity", 5.8e7):
        text = f"{header},turns,{name}\n{coil},1,\n0,inf,-inf,0,,{value}\n"
        (tmp_path / f"{name}.csv").write_text(text)

    def axial(file, *options):
        (row,) = cli("field", file, "--at", "0.2,1e-9", "--json", *options).json["rows"]
        return row["fem"]["Bz"]

    in_air = axial("air.csv")
    assert axial("permeability.csv", "--rtol", 1e-4) == pytest.approx(2 * in_air, rel=1e-3)
    assert abs(complex(*axial("conductivity.csv", "--frequency", "1MHz"))) < 1e-3 * in_air
    assert axial("conductivity.csv") == pytest.approx(in_air, rel=1e-5)


def test_an_expression_is_taken_at_each_point(cli, tmp_path):
    sphere = coils.Body.sphere(1, permeability=10)
    coils.save_json([sphere, coils.AppliedField(0.1)], tmp_path / "sphere.json")
    options = "field", "sphere.json", "--at", "0.2,0.3", "--at", "0,2", "--rtol", "1e-8"
    run = cli(*options, "--quantity", "Bz / air(Bz)", "--json")
    found = [row["quantities"]["Bz / air(Bz)"] for row in run.json["rows"]]
    for each, true in zip(found, (3 * 10 / 12, 1 + 2 * 9 / 12 / 8), strict=True):
        assert abs(each["fem"] - true) <= 3 * each["fem_error"] < 1e-2
        assert each["analytic"] == pytest.approx(true)
    assert "the same at every point" in cli(*options, "--quantity", "Bz(0, 0)").stderr
