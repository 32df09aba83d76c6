"""`check` on formulas for a field, and on the catalogue's values that need a definition."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

import analytic
from analytic import catalogue
from coils import MU0, InputError
from compare import check
from compare.checking import search
from compare.subjects.catalogue_entries import _ENTRIES
from compare.usercode import Expression

SHEET = {"ranges": {"height": 1}, "samples": 8}


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(search, "SCREENED_POINTS", 512)


def true_field(part, r, z):
    return analytic.flux_density([part], r, z)


def spoiled(is_wrong):
    def field(part, r, z):
        factor = 1.01 if is_wrong(part, r / part.r_outer, z) else 1
        return [factor * each for each in true_field(part, r, z)]

    return field


def from_an_edge(part, r, z):
    return math.hypot(r - 1, (z - part.z_max) / part.r_outer)


FAULTS = {
    "on the axis": lambda part, r, z: r == 0 and abs(z - part.z_min) < 4 * part.r_outer,
    "near the axis": lambda part, r, z: 0 < r < 1e-4,
    "on a face": lambda part, r, z: r == 1 and part.z_min < z < part.z_max,
    "beside an edge": lambda part, r, z: from_an_edge(part, r, z) < 0.003,
    "far away": lambda part, r, z: r > 300,
}


def test_a_right_field_agrees():
    assert check(true_field, "sheet", quantity="B", **SHEET).verdict == "agree"


@pytest.mark.survey
def test_a_small_error_is_not_blown_up_where_a_component_changes_sign():
    def b_field(part, r, z):
        radial, axial = true_field(part, r, z)
        return radial, axial + 1e-5 * radial

    assert check(b_field, "loop", samples=8).verdict == "agree"


def test_no_number_where_symmetry_gives_zero_is_a_fault():
    def b_field(part, r, z):
        radial, axial = true_field(part, r, z)
        return radial if r else math.nan, axial

    result = check(b_field, "sheet", ranges={"height": 1}, samples=1)
    assert result.verdict == "disagree"
    cells = zip(result.map.centres, result.map.errors, strict=True)
    assert {place for (place, _), error in cells if error > 1e-3} <= {0, 7}  # these reach the axis


@pytest.mark.survey
@pytest.mark.parametrize("place", FAULTS)
def test_a_fault_in_one_place_is_found_and_named(place):
    result = check(spoiled(FAULTS[place]), "sheet", quantity="B", **SHEET)
    assert result.verdict == "disagree"
    (failing,) = (f.message for f in result.findings if f.message.startswith("It fails"))
    assert place in failing.partition("It holds")[0]


@pytest.mark.survey
def test_b_is_not_taken_for_h_inside_a_magnet():
    def h_field(part, r, z):
        return [each / MU0 for each in true_field(part, r, z)]

    assert check(h_field, "sheet", **SHEET).verdict == "agree"
    assert check(h_field, "magnet", **SHEET).verdict == "disagree"


@pytest.mark.survey
@pytest.mark.parametrize(("factor", "verdict"), [(1, "agree"), (2 * math.pi, "disagree")])
def test_the_vector_potential(factor, verdict):
    def vector_potential(part, r, z):
        return factor * analytic.vector_potential([part], r, z)

    assert check(vector_potential, "sheet", **SHEET).verdict == verdict


@pytest.mark.parametrize(("power", "verdict"), [(1.5, "agree"), (1.0, "disagree")])
def test_a_handbooks_field_on_the_axis(power, verdict):
    formula = Expression(f"mu0*I*R^2/(2*(R^2 + z^2)^{power})")
    result = check(formula, quantity="Bz", args={"R": "radius"}, samples=8)
    assert (result.verdict, result.family, result.ranges["place"]) == (verdict, "loop", (0, 0))


def test_one_number_for_two_components_is_bad_input():
    with pytest.raises(InputError, match="--quantity Bz"):
        check(lambda radius, current, r, z: 1.0, quantity="B")


@pytest.mark.survey
def test_the_command_finds_a_wrong_sign_below_a_loop(cli):
    Path("mine.py").write_text(
        "import analytic, coils\n"
        "def b_field(radius, current, r, z):\n"
        "    return analytic.flux_density([coils.Coil.loop(radius, 0, 1, current)], r, abs(z))\n"
    )
    outcome = cli("check", "mine.py:b_field", "--samples", 8, "--json")
    assert (outcome.status, outcome.json["quantity"]) == (1, "B")
    assert outcome.json["worst"]["error"] == pytest.approx(2, abs=0.01)


CYLINDER = ["factors-elliptic", "factors-bessel", "field-strength", "flux-density"]
DEFINED = [*_ENTRIES, *(f"andreev-{name}" for name in CYLINDER)]


def test_every_entry_of_the_catalogue_can_be_checked_or_says_why_not():
    usual = ("self_inductance", "mutual_inductance", "axial_force", "radial_force")
    usual += ("force_x", "torque_y")  # of the misaligned pairs
    for name, formula in catalogue.FORMULAS.items():
        if not (formula.quantity in usual or formula.device or name in DEFINED):
            with pytest.raises(InputError, match="no value that a field solver measures"):
                check(name)


@pytest.mark.survey
@pytest.mark.parametrize("name", DEFINED)
def test_an_exact_entry_agrees_as_its_author_defines_it(name):
    assert check(name, samples=8).verdict == "agree"


@pytest.mark.survey
def test_an_entry_that_is_off_by_half_disagrees():
    entry = catalogue.get("andreev-displacement-force")
    physical = replace(entry, function=lambda on, source: analytic.axial_force(on, source))
    assert check(physical, samples=4).verdict == "disagree"
