import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import compare
from coils import Body, Coil, InputError, Magnet, RoundWire, load
from tests.reference_cases import EDDY, IRON

DATA = Path(__file__).parents[1] / "data"
PAIR = [Coil(1, 2, 0, 1, 10, 2, name="A"), Coil.solenoid(1.5, 1.5, 2, 20, -3, name="B")]


def spoil(monkeypatch, name, factor):
    right = getattr(analytic.Evaluation, name).fget
    monkeypatch.setattr(analytic.Evaluation, name, property(lambda self: right(self) * factor))


def verdicts(result, quantity):
    return {row.verdict for row in result if row.quantity == quantity}


@pytest.mark.parametrize("machine", ["iter", "ldx"])
def test_real_machines_agree_on_every_row(machine):
    result = compare.cross_check(load(DATA / f"{machine}.csv"), rtol=1e-8)
    n = len(result.solution.parts)
    assert [row.verdict for row in result] == ["agree"] * (n * (n + 1) // 2 + 2 * n + 1)
    for row in result:
        assert row.interval == "bound" or row.unit == "N"
        assert row.interval == "estimate" or row.lower <= row.analytic <= row.upper


def test_the_levitation_coil_carries_the_floating_coil():
    rows = compare.cross_check(load(DATA / "ldx.csv"))
    (force,) = (row for row in rows if (row.quantity, row.parts) == ("axial_force", ("L",)))
    assert -force.fem / 9.81 == pytest.approx(589.4, abs=0.3)


@pytest.mark.parametrize(
    ("function", "quantity", "factor"),
    [
        ("inductance", "inductance", 1 + 1e-6),
        ("energy", "energy", 1 + 1e-6),
        ("axial_forces", "axial_force", 1 + 1e-5),
        ("radial_forces", "radial_force", 1 + 1e-5),
        ("axial_forces", "axial_force", -1),
        ("energy", "energy", math.nan),
        ("energy", "energy", math.inf),
    ],
)
def test_a_wrong_formula_disagrees(monkeypatch, function, quantity, factor):
    spoil(monkeypatch, function, factor)
    result = compare.cross_check(PAIR, rtol=1e-8)
    assert verdicts(result, quantity) == {"disagree"}
    assert result.verdict == "disagree"


@pytest.mark.parametrize(
    "coarse", [{"max_dofs": 300}, {"rtol": 1e-3, "tol": 1e-9, "refine": False}], ids=str
)
def test_a_coarse_mesh_is_inconclusive(coarse):
    assert {row.verdict for row in compare.cross_check(PAIR, **coarse)} == {"inconclusive"}


def test_a_row_in_doubt_is_refined():
    result = compare.cross_check(PAIR, rtol=1e-3, tol=1e-8)
    assert (result.verdict, result.rtol) == ("agree", 1e-3)
    assert result.solution.rtol < 1e-8


def test_a_tolerance_below_rounding_is_never_confirmed():
    assert verdicts(compare.cross_check(PAIR, tol=1e-16), "inductance") == {"inconclusive"}


def test_a_loop_leaves_out_only_what_needs_its_own_energy():
    result = compare.cross_check([PAIR[0], Coil.loop(1.2, 1.5, name="loop")])
    unjudged = {(row.quantity, row.parts) for row in result if row.verdict != "agree"}
    assert unjudged == {
        ("inductance", ("loop", "loop")),
        ("radial_force", ("loop",)),
        ("energy", ("A", "loop")),
    }
    assert result.verdict == "agree"
    assert result[1]["interval"] == "estimate"


def test_a_force_that_is_zero_by_symmetry_is_judged_on_the_scale_of_the_system():
    nested = [Coil(1, 2, 0.1, 0.7), Coil.solenoid(3, 0.3, 0.5)]
    result = compare.cross_check(nested)
    forces = [row for row in result if row.quantity == "axial_force"]
    assert [row.verdict for row in forces] == ["agree", "agree"]
    assert forces[0].tolerance == pytest.approx(1e-6 * analytic.energy(nested) / 3)


def test_a_weak_coupling_shows_fewer_digits():
    own, mutual, *_ = compare.cross_check([Coil(1, 2, 0, 1), Coil(1, 2, 100, 101)], refine=False)
    assert mutual.verdict == "agree"
    assert mutual.digits < own.digits - 3


@pytest.mark.parametrize("tol", [0, -1e-3, 2, math.nan])
def test_a_senseless_tolerance_is_refused(tol):
    with pytest.raises(InputError, match="tol"):
        compare.cross_check(PAIR, tol=tol)


@st.composite
def parts_on_a_lattice(draw):
    """Few distinct coordinates, so that parts often touch, overlap or coincide."""
    r, width, z, height = (draw(st.integers(0, 3)) / 10 for _ in range(4))
    if width and height and draw(st.integers(0, 3)) == 0:
        return Magnet(r, r + width, z, z + height, 1e3)
    r = r if width else r + 0.1
    density = draw(st.sampled_from(["uniform", "bitter"])) if r else "uniform"
    current = draw(st.sampled_from([2.0, -3.0, 0.0]))
    return Coil(r, r + width, z, z + height, 7.5, current, density)


@settings(max_examples=40)
@given(st.lists(parts_on_a_lattice(), min_size=2, max_size=3))
def test_the_two_methods_never_contradict_each_other(parts):
    result = compare.cross_check(parts, rtol=1e-7)
    assert not [row for row in result if row.verdict == "disagree"]
    for row in result:
        assert row.interval == "estimate" or row.lower <= row.analytic <= row.upper


def test_curved_cells_claim_no_bound():
    result = compare.cross_check([RoundWire(1, 0.1), Coil(1, 1.5, 0.5, 1)], rtol=1e-5)
    assert {(row.interval, row.verdict) for row in result} == {("estimate", "agree")}


def test_iron_has_bounds_and_a_second_method():
    result = compare.cross_check(IRON["ferrite rod"]["parts"])
    assert (result.verdict, result.method) == ("agree", "surface currents")
    assert {row.interval for row in result if row.parts == ("coil",)} == {"bound"}


def test_a_wrong_resistance_cannot_hide_behind_a_large_reactance(monkeypatch):
    parts = EDDY["coil over an endless aluminium plate"]["parts"]
    result = compare.cross_check(parts, tol=1e-4, frequency=[10, 900])
    assert (result.verdict, result.frequencies) == ("agree", [10, 900])
    right = analytic.impedance_matrix(parts, 900)
    monkeypatch.setattr(analytic.Evaluation, "impedance", right + 3e-4 * right.real)
    assert verdicts(compare.cross_check(parts, tol=1e-4, frequency=900), "impedance") == {
        "disagree"
    }


@pytest.mark.parametrize("frequency", [None, 0, 1e3])
def test_what_has_no_current_or_conductor_to_cause_it_is_known_to_be_zero(frequency):
    parts = [
        Magnet(0, 0.01, 0.01, 0.02, 1e6),
        Coil(0.02, 0.03, 0, 0.01, 10, conductivity=5e7),
        Body(0, math.inf, -0.005, 0, conductivity=3e7),
    ]
    result = compare.cross_check(parts, 1e-5, frequency=frequency, refine=False)
    assert {row.verdict for row in result} == {"agree"}


def test_many_turns_in_circuits_give_only_the_circuits():
    turns = [Coil(1, 1.1, k / 8, k / 8 + 0.1, circuit="PS"[k % 2]) for k in range(202)]
    result = compare.cross_check(turns, rtol=1e-3)
    assert [row.parts for row in result if row.unit == "H"] == [("P", "P"), ("P", "S"), ("S", "S")]
    assert result.verdict == "agree"


def test_the_command_prints_the_documented_json(cli):
    outcome = cli("compare", DATA / "ldx.csv", "--json")
    rows = outcome.json["rows"]
    assert (outcome.status, outcome.json["schema"]) == (0, 1)
    documented = {"quantity", "parts", "unit", "analytic", "fem", "lower", "upper", "interval"}
    assert all(documented | {"verdict"} <= set(row) for row in rows)
    assert rows[1]["parts"] == ["F1", "F2"]
    reference = np.array(json.loads((DATA / "ldx.json").read_text())["inductance"])
    assert rows[1]["analytic"] == pytest.approx(reference[0, 1], rel=1e-10)


def test_the_exit_status_follows_the_verdict(cli, monkeypatch):
    assert cli("compare", DATA / "ldx.csv", "--tol", 1e-16).status == 3
    spoil(monkeypatch, "energy", 2)
    outcome = cli("compare", DATA / "ldx.csv")
    assert outcome.status == 1
    assert "Verdict: disagree" in outcome.stdout
