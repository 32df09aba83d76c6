import json
from math import inf
from pathlib import Path

import numpy as np
import pytest

import compare
from coils import Body, Coil, InputError, Notice, RoundWire, limits
from compare.reporting.field_maps import field_figures
from compare.reporting.pictures import parts_picture, solution_picture
from tests.reference_cases import EDDY, IRON, soft_curve

DATA = Path(__file__).parents[2] / "data"
PLATE = EDDY["coil over an endless aluminium plate"]
PLATE_FILE = (
    "name,r_inner [mm],r_outer [mm],z_min [mm],z_max [mm],turns,conductivity\n"
    "probe,6.15,12.4,0.88,7.03,3790,\nplate,0,inf,-12.22,0,,30.6e6\n"
)


def find(rows, quantity, *parts):
    (row,) = (r for r in rows if r["quantity"] == quantity and parts in ((), tuple(r["parts"])))
    return row


@pytest.mark.parametrize(("method", "kind"), [("fem", "bound"), ("formulas", "estimate")])
def test_the_command_prints_the_documented_json(cli, method, kind):
    outcome = cli("solve", DATA / "ldx.csv", "--method", method, "--json")
    rows, known = outcome.json["rows"], json.loads((DATA / "ldx.json").read_text())
    assert (outcome.status, outcome.json["schema"]) == (0, 1)
    assert "verdict" not in outcome.json
    mutual, force = find(rows, "inductance", "F1", "F2"), find(rows, "axial_force", "L")
    assert (mutual["unit"], mutual["interval"], force["unit"]) == ("H", kind, "N")
    for row, true in (mutual, known["inductance"][0][1]), (force, known["axial_force"][3]):
        assert abs(row["value"] - true) <= row["error"] + 1e-10 * abs(true)
        assert row["error"] < 1e-6 * abs(true)
    steady = {"inductance", "flux_linkage", "axial_force", "radial_force", "energy", "coenergy"}
    assert {row["quantity"] for row in rows} == steady


@pytest.mark.survey
def test_a_solve_that_falls_short_exits_with_3_and_so_does_its_report(cli):
    outcome = cli("solve", DATA / "ldx.csv", "--max-dofs", 300, "--out", "out")
    assert outcome.status == 3
    assert "NOT reached" in " ".join(outcome.stdout.split())
    assert Path("out/flux-lines.svg").exists()
    assert cli("report", "out", "--json").status == 3
    assert cli("solve", DATA / "ldx.csv", "--method", "formulas", "--rtol", 1e-15).status == 3


@pytest.mark.parametrize("method", ["fem", "formulas"])
def test_an_impedance_is_a_pair_of_numbers_with_its_conventions(cli, method):
    Path("plate.csv").write_text(PLATE_FILE)
    found = cli("solve", "plate.csv", "--frequency", "0.9 kHz", "--method", method, "--json").json
    row, true = find(found["rows"], "impedance"), complex(*PLATE["impedance"])
    assert abs(complex(*row["value"]) - true) <= row["error"] + PLATE["impedance_error"]
    assert find(found["rows"], "loss", "plate")["value"] == pytest.approx(true.real / 2, rel=1e-5)
    assert "exp(+jωt)" in found["conventions"][0]
    assert found["geometry"][1]["r_outer"] is None


def test_several_frequencies_give_a_plot_of_resistance_and_inductance():
    result = compare.solve_system(PLATE["parts"], method="formulas", frequency=[900, 100])
    report = result.report(pictures=False)
    resistance, inductance = (panel.series[0] for panel in report.figures[0].panels)
    assert resistance.x == [100, 900]
    assert resistance.y[1] == pytest.approx(PLATE["impedance"][0])
    assert inductance.y[1] * 2 * np.pi * 900 == pytest.approx(PLATE["impedance"][1])
    assert report.tables[0].columns[0].title == "frequency"


def test_the_formulas_too_mind_the_wavelength():
    with pytest.warns(Notice, match="wavelength"):
        compare.solve_system(Coil(1, 2, 0, 1), method="formulas", frequency=1e7)


def test_a_circuit_adds_up_its_parts():
    parts = [Coil(1, 2, z, z + 1, turns, circuit="P") for z, turns in ((0, 3), (2, -4))]
    result = compare.solve_system(parts)
    own, mutual, other = (row.value for row in result[:3])
    row = find(result, "circuit_inductance", "P", "P")
    assert mutual < 0
    assert (row.value, row.interval) == (pytest.approx(own + other + 2 * mutual), "bound")


def test_saturation_gives_two_inductances_and_no_second_method():
    core = Body(0, 0.01, -0.03, 0.03, soft_curve(1.9, 800, points=60), name="core")
    parts = [Coil(0.012, 0.02, -0.02, 0.02, 500, 40, circuit="P"), core]
    result = compare.solve_system(parts, 1e-3)
    secant, incremental = (find(result, f"{kind}_inductance") for kind in ("secant", "incremental"))
    assert "inductance" not in {row.quantity for row in result}
    assert incremental.value < 0.9 * secant.value
    assert secant.value * 40 == pytest.approx(find(result, "flux_linkage").value, rel=1e-3)
    assert find(result, "circuit_incremental_inductance").value == incremental.value
    assert find(result, "coenergy").value > find(result, "energy").value
    with pytest.raises(InputError, match=r"no second method.*coilcheck solve"):
        compare.cross_check(parts)
    with pytest.raises(InputError, match="--method fem"):
        compare.solve_system(parts, method="formulas")


def test_the_formulas_serve_beyond_the_limit_of_the_finite_elements(cli, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FEM_PARTS", 3)
    assert "--method formulas" in cli("solve", DATA / "ldx.csv").stderr
    found = cli("solve", DATA / "ldx.csv", "--method", "formulas", "--json").json
    assert sum(row["quantity"] == "inductance" for row in found["rows"]) == 4
    assert "mutual inductances are not listed" in found["notes"][0]


def test_a_loops_infinite_inductance_is_said_in_words():
    result = compare.solve_system([Coil.loop(1), Coil(1, 2, 1, 2)], 1e-4)
    assert result.report(pictures=False).tables[0].rows[0][3] == "infinite"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "bem"], "'fem' or 'formulas'"),
        (["--method", "formulas", "--order", "2"], "no mesh"),
        (["--boundary", "near"], "'drawn' or 'open'"),
        (["--frequency", "-5"], "0 or more"),
        (["--frequency", "314 rad/s"], "hertz"),
        (["--frequency", "1,000"], "comma"),
        (["--frequency", "1:10"], "LOW:HIGH:COUNT"),
    ],
)
def test_bad_options_are_refused(cli, options, words):
    outcome = cli("solve", DATA / "ldx.csv", *options)
    assert (outcome.status, outcome.stdout) == (2, "")
    assert words in outcome.stderr


def test_iron_is_shaded_by_its_own_flux_density():
    solution = compare.solve_system(IRON["ferrite rod"]["parts"], 1e-3).solution
    (panel,) = field_figures(solution)[0].panels
    r, z, shade = map(np.array, (panel.xs, panel.ys, panel.values))
    assert panel.within == [1]
    assert np.isnan(shade[(r > 0.005) | (abs(z) > 0.05)]).all()
    middle = np.argmin(np.hypot(r - 0.002, z - 0.02))
    true = np.hypot(*solution.flux_density(r[middle], z[middle]))
    assert shade[middle] == pytest.approx(true, rel=1e-4)


@pytest.mark.survey
def test_at_a_frequency_the_current_density_is_drawn_too():
    solution = compare.solve_system(PLATE["parts"], 1e-3, frequency=900).solution
    assert b"Current density" in solution_picture(solution)


def test_every_outline_can_be_sketched():
    frame = Body.polygon([(3, 0), (6, 0), (6, 3, 90), (3, 3)], 9, holes=[[(4, 1), (5, 1), (5, 2)]])
    parts = [frame, Body(0, inf, -inf, -1, 5), RoundWire(2, 0.1, 1, -3, 0.3), Body.sphere(1, 2)]
    assert parts_picture(parts).count(b"<path") > 4
