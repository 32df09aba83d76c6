"""Inputs that were once given a wrong verdict. Each stands for a whole kind of fault."""

from pathlib import Path

import pytest

import analytic
from coils import Coil

MICRO_DISKS = "name,r [um],dr [um],z [um],dz [um]\na,10,1,0,0\nb,100,1,0,0\n"
SECTIONS = "name,r_inner,r_outer,z_min,z_max,turns\n"
COIL = SECTIONS + "coil,0.1,0.2,0,0.1,100\n"
PICKUP = SECTIONS + "a,0.1,0.12,0,0.02,100\nb,0.002,0.003,2,2.002,100\n"


@pytest.fixture
def run(cli):
    def command(line, parts=None, theirs=None):
        for name, text in ("parts.csv", parts), ("theirs.csv", theirs):
            Path(name).write_text(text or "", encoding="utf-8")
        return cli(*line.split(), "--json")

    return command


@pytest.mark.parametrize(
    ("parts", "value", "options", "status"),
    [
        (MICRO_DISKS, "-1.959879213e-12", "--tol 0.03", 1),
        (MICRO_DISKS, "1.89e-12", "--tol 0.03", 1),
        (MICRO_DISKS, "1.959879213e-12", "--tol 0.03", 0),
        (PICKUP, "1.951357693e-10", "", 1),
        (PICKUP, "1.91310e-10", "", 0),
        (PICKUP, "1.913095777e-10", "--tol 1e-4", 0),
    ],
)
def test_a_weak_coupling_is_judged_at_its_own_size(run, parts, value, options, status):
    theirs = f"part_a,part_b,inductance [H]\na,b,{value}\n"
    assert run(f"compare parts.csv --against theirs.csv {options}", parts, theirs).status == status


@pytest.mark.parametrize("options", ["", "--tol 0.02", "--tol 0.5"])
@pytest.mark.parametrize(
    "millihenries",
    [
        (0.560795, 1.682384, 2.243179, 2.523577),
        (7.763401, 5.862855, 4.518967, 3.568694),
        (0.509813, 0.686991, 0.863679, 1.039877),
    ],
    ids=["1.1 times", "half", "no limit"],
)
def test_a_table_that_heads_elsewhere_never_agrees(run, millihenries, options):
    table = "h,L [mH]\n" + "".join(f"{8 >> k},{value}\n" for k, value in enumerate(millihenries))
    outcome = run(f"converge parts.csv --table theirs.csv {options}", COIL, table)
    if options == "--tol 0.5" and millihenries[-1] == 2.523577:
        assert outcome.status == 0  # 10% is within that tolerance
    else:
        assert (outcome.status, outcome.json["verdict"]) == (3, "inconclusive")
        assert "add finer levels" in outcome.json["note"]


def test_a_logarithm_is_given_no_order(run):
    table = "h,L\n8,0.509813\n4,0.686991\n2,0.863679\n1,1.039877\n"
    outcome = run("converge --table theirs.csv", theirs=table)
    assert (outcome.status, outcome.json["order"], outcome.json["gci"]) == (3, None, None)


STALLS = [
    ("c,0.1,0.2,0,0.02,100", "--refine adaptive --quantity bz --at 1,-0.2", 16),
    ("c,0.1,0.12,0,0.02,100", "--refine graded --order 1 --quantity br --at 1,1", 9),
]


@pytest.mark.parametrize(("coil", "options", "_"), STALLS)
def test_a_field_that_has_not_settled_is_inconclusive(run, coil, options, _):
    outcome = run(f"converge parts.csv {options}", SECTIONS + coil)
    assert outcome.status == 3
    assert "--levels" in outcome.json["note"]


@pytest.mark.survey
@pytest.mark.parametrize(("coil", "options", "levels"), STALLS)
def test_with_more_levels_it_agrees(run, coil, options, levels):
    assert run(f"converge parts.csv {options} --levels {levels}", SECTIONS + coil).status == 0


def test_tetrahedra_mean_three_dimensions(run):
    energies = "0.0010310", "0.0011938", "0.0012520", "0.0012687", "0.0012731"
    rows = (f"{k + 1}|{228 * 4**k}|{energy}|\n" for k, energy in enumerate(energies))
    table = "Pass|# Tetrahedra|Total Energy (J)|\n" + "".join(rows)
    outcome = run("converge parts.csv --table theirs.csv", COIL, table)
    assert (outcome.status, outcome.json["order"]) == (0, pytest.approx(2.88, abs=0.01))
    assert "3-D" in outcome.json["assumptions"][0]


def test_a_position_off_the_axis_is_not_taken_for_a_coaxial_one(run):
    parts = (
        "name,r_inner [mm],r_outer [mm],length [mm],XC [mm],YC [mm],ZC [mm],Yaw [deg],turns\n"
        "A,850,946,1710,3904,0,-6817,0,855\nB,1050,1091,426.07,-3904,0,3748.88,0,146\n"
    )
    outcome = run("compare parts.csv --quantity M(A,B)", parts)
    a = Coil(0.85, 0.946, -0.855, 0.855, 855)
    b = Coil(1.05, 1.091, -0.213035, 0.213035, 146).moved(shift_x=-7.808, shift_z=10.56588)
    assert (outcome.status, "XC" in outcome.stderr) == (0, True)
    assert outcome.json["rows"][0]["fem"] == pytest.approx(analytic.mutual_inductance(a, b))


def test_a_sheared_coil_is_a_parallelogram_and_the_verdict_says_so(run):
    parts = "name,R,Z,W,H,AF,AF2,turns\nA,1.0041,1.5169,0.1392,0.1194,45,0,58\n"
    found = run("compare parts.csv", parts).json
    assert found["verdict"] == "agree"
    assert found["rows"][0]["analytic"] == pytest.approx(11.9381992e-3, rel=1e-8)
    assert "parallelogram" in found["assumptions"][0]


def test_what_was_assumed_stands_beside_the_verdict(cli):
    Path("magnet.csv").write_text("name,diameter,height,Br\nA,1,1,1\n")
    Path("theirs.csv").write_text("r,z,Br,Bz\n0.2236,0.3,0.0750987,0.5\n")
    outcome = cli("compare", "magnet.csv", "--against", "theirs.csv")
    verdict = " ".join(outcome.stdout.partition("Verdict: ")[2].split())
    assert verdict.startswith("disagree. 1 of 2 values agree.")
    assert "in the Bz" in verdict
    assert "taken to be solid" in verdict


def test_a_near_boundary_is_named_and_the_meshs_value_is_shown_in_full(cli):
    Path("parts.csv").write_text(SECTIONS + "coil,0.0306,0.0532,-0.002305,0.002305,1\n")
    mesh = Path(__file__).parents[1] / "data/near-boundary.msh"
    outcome = cli("compare", "parts.csv", "--mesh", mesh)
    assert outcome.status == 3
    assert "outer boundary" in " ".join(outcome.stdout.partition("Verdict")[2].split())
    own = cli("compare", "parts.csv", "--mesh", mesh, "--json").json["rows"][0]
    assert f"{own['fem']:.9e}" in outcome.stdout
    assert own["fem"] < own["analytic"] <= own["upper"]
