"""Expressions as quantities: their meaning, their units, their intervals and their refusals."""

import cmath
import math
import operator
import warnings
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytic
import compare
from coils import MU0, Assumption, Body, Coil, InputError, System
from coils.arithmetic.functions import FUNCTIONS, power
from compare.core.asking import ask
from compare.core.propagation import propagated
from compare.core.quantities import DEFINITIONS, Definition
from compare.core.questions import Constant, Solved
from compare.core.verdicts import Interval

P = Coil(0.01, 0.02, 0, 0.01, 40, 2.0, name="p")
S = Coil(0.012, 0.018, 0.02, 0.03, 15, -3.0, name="s")
PAIR = System([P, S])
PLATE = Body(0, math.inf, -math.inf, -0.002, permeability=9, name="plate")
LP, LS, MPS = (
    analytic.self_inductance(P),
    analytic.self_inductance(S),
    analytic.mutual_inductance(P, S),
)


def by_formulas(text, system=PAIR, **options):
    question = ask(text, System(system) if isinstance(system, list) else system, **options)
    return question.reference(Solved(analytic.evaluate)).value, question.unit


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("k(p, s)", MPS / math.sqrt(LP * LS), ""),
        ("leakage(s, p)", LS - MPS**2 / LP, "H"),
        ("L(p) + L(s) - 2*M(p, s)", LP + LS - 2 * MPS, "H"),
        ('inductance("P", s) * I(s)', -3 * MPS, "Wb"),
        ("Fz(s) / I(p)^2", analytic.axial_force(S, P) / 4, "N/A²"),
        ("Fz(s, p)", analytic.axial_force(S, P), "N"),
        ("Bz(0, 5 mm)", analytic.flux_density(PAIR, 0, 0.005)[1], "T"),
        ("mu0 * H(0.03, 2cm)", math.hypot(*analytic.flux_density(PAIR, 0.03, 0.02)), "T"),
        ("L(p) / mu0", LP / MU0, "m"),
        ("L(p) - 1 uH", LP - 1e-6, "H"),
        ("np.sqrt(L(p)*L(s))", math.sqrt(LP * LS), "H"),
        ("2*energy - L(p)*I(p)²", 9 * LS - 12 * MPS, "J"),
        ("log10(L(p)/L(s))", math.log10(LP / LS), ""),
    ],
)
def test_an_expression_has_the_value_and_the_unit_of_its_arithmetic(text, value, unit):
    assert by_formulas(text) == (pytest.approx(value, rel=1e-9), unit)


def test_air_leaves_the_bodies_out_as_the_image_shows():
    image = analytic.mutual_inductance(P, P.mirrored(-0.002)) * (9 - 1) / (9 + 1)
    assert by_formulas("dL(p)", [P, PLATE])[0] == pytest.approx(image, rel=1e-8)
    assert by_formulas("L(p) / air(L(p))", [P, PLATE])[0] == pytest.approx(1 + image / LP)


def test_at_a_frequency_the_leakage_is_that_of_a_shorted_winding_with_its_resistance():
    wound = System([replace(x, conductivity=3e7) for x in PAIR], frequency=60)
    z = analytic.impedance_matrix(wound, 60)
    shorted = z[0, 0] - z[0, 1] ** 2 / z[1, 1]
    assert by_formulas("leakage(p, s)", wound) == (
        pytest.approx(shorted.imag / (120 * math.pi)),
        "H",
    )
    assert by_formulas("Q(p)", wound)[0] == pytest.approx(z[0, 0].imag / z[0, 0].real)
    assert by_formulas("R(p) / dc(R(p))", wound)[0] == pytest.approx(1)
    assert by_formulas("dc(Fz(s)) / Fz(s)", wound)[0] == pytest.approx(2)


def test_parameters_and_an_origin_place_a_point():
    options = {"parameters": {"h": Constant(0.004, "m")}, "origin": 0.001}
    assert by_formulas("Bz(h/2, h)", **options)[0] == analytic.flux_density(PAIR, 0.002, 0.005)[1]


def test_groups_and_circuits_stand_where_parts_do():
    third = Coil(0.01, 0.03, 0.04, 0.05, -7, 2.0, name="t", circuit="c", group="group 2")
    system = [replace(P, circuit="c"), replace(S, group="group 2"), third]
    force = -analytic.axial_forces(system)[0]
    assert by_formulas('Fz("group 2")', system)[0] == pytest.approx(force)
    mutual = MPS + analytic.mutual_inductance(S, third)
    assert by_formulas("M(c, s)", system)[0] == pytest.approx(mutual)
    [row] = compare.solve_system(system, 1e-6, quantity="Fz(group 2)")
    assert abs(row.value - force) <= row.error <= 1e-6 * abs(force)
    with pytest.raises(InputError, match="not in series"):
        ask('L("group 2")', System(system))


def test_a_group_of_everything_feels_no_force_but_one_half_of_a_symmetric_pair_does():
    system = System([replace(P, group="all"), replace(S, group="all")])
    assert ask("Fz(all)", system).reference(Solved(analytic.evaluate)).is_exactly_zero
    ends = [Coil.loop(1, z, group="g") for z in (-1, 1)]
    assert by_formulas("Fz(g)", [*ends, Coil.loop(2)])[0] == 0
    assert by_formulas("Fz(g)", [ends[0], replace(ends[1], current=2), Coil.loop(2)])[0] != 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("L(p) + Fz(s)", "H and N are unlike"),
        ("L(p) - 1", "as in 1 H"),
        ("exp(L(p))", "needs a pure number"),
        ("leakge(p, s)", "did you mean 'leakage'"),
        ("L(plat)", "did you mean 'plate'"),
        ("L(plate)", "a body has no inductance"),
        ("air(Fz(plate))", "leaves out the bodies"),
        ("k(p)", "takes two parts"),
        ("M(p)", "needs two parts"),
        ("Bz(0)", "two finite lengths"),
        ("Bz(-1, 0)", "r ≥ 0"),
        ("Bz(L(p), 0)", "number or a parameter"),
        ("Bz(1 mA, 0)", "no length"),
        ("Q(p)", "needs a frequency"),
        ("L(p", "not closed"),
        ("2 * 3", "names no quantity"),
        ("2 * p", "is a part"),
        ("L(p), L(s)", "one value"),
        ("__import__('os').system('true')", "no quantity or function"),
        ("L(p).__class__", "arithmetic"),
        ("air(" * 20 + "L(p)" + ")" * 20, "nested"),
        ("inductanse", "did you mean 'inductance'"),
    ],
)
def test_what_has_no_meaning_is_refused_in_one_line(text, message):
    with pytest.raises(InputError, match=message) as caught:
        ask(text, System([P, S, PLATE]))
    assert "\n" not in str(caught.value)


@given(st.text('LMkQdZairpsB(),"+-*/^ 0.1e;=', max_size=24))
def test_any_text_is_a_question_or_an_input_error(text):
    try:
        question = ask(text, System([P, S], frequency=50))
    except InputError:
        return
    assert question.terms


def test_a_name_that_a_part_shares_with_a_larger_circuit_is_said_to_be_the_part():
    system = System([replace(P, circuit="p"), replace(S, circuit="p", current=2.0)])
    with pytest.warns(Assumption, match="the part is meant"):
        assert by_formulas("L(p)", system)[0] == pytest.approx(LP)
    with warnings.catch_warnings(action="error"):
        assert by_formulas("circuit_inductance(p)", system)[0] == pytest.approx(LP + LS + 2 * MPS)


def test_one_line_defines_a_quantity_for_every_job(monkeypatch):
    monkeypatch.setitem(DEFINITIONS, "ratio", Definition("turns ratio", "sqrt(L(a) / L(b))"))
    [row] = compare.cross_check(PAIR, 1e-6, quantity="ratio(p, s)")
    assert (row.verdict, row.unit, row.analytic) == ("agree", "", pytest.approx(math.sqrt(LP / LS)))


numbers = st.floats(-50, 50)
shares = st.floats(-1, 1)


@given(
    st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv, math.hypot]),
    st.lists(st.tuples(numbers, st.floats(0, 5), shares), min_size=2, max_size=2),
)
def test_a_bound_holds_the_function_of_everything_within_the_operands_bounds(function, operands):
    found = propagated(function, [Interval(x, error, True) for x, error, _ in operands])
    if found.is_finite:
        true = function(*(x + share * error for x, error, share in operands))
        assert found.is_bound
        assert abs(true - found.value) <= found.error + 1e-13 * (1 + abs(true))


@given(st.lists(shares, min_size=4, max_size=4))
def test_a_small_resistance_keeps_its_own_error_through_a_product(at):
    a, b = Interval(1e-6 + 1j, 1e-12 + 1e-7j), Interval(2 + 0j, 1e-7 + 0j)
    found = propagated(operator.mul, [a, b])
    true = complex(1e-6 + 3e-12 * at[0], 1 + 3e-7 * at[1]) * (2 + 3e-7 * at[2])
    assert found.error.real < 3e-12
    assert found.lower.real <= true.real <= found.upper.real
    assert found.lower.imag <= true.imag <= found.upper.imag


def test_poles_estimates_and_waves_are_never_passed_off_as_bounds():
    one, around_zero = Interval(1.0, 0.0, True), Interval(0.1, 0.2, True)
    assert propagated(operator.truediv, [one, around_zero]).error == math.inf
    assert propagated(operator.truediv, [one, Interval(0.1, 0.05)]).error == math.inf
    assert propagated(power, [around_zero, Interval(2.0, 0.0, True)]).lower <= 0
    assert not propagated(operator.add, [one, Interval(1.0, 0.1)]).is_bound
    assert not propagated(FUNCTIONS["sin"][0], [around_zero]).is_bound
    assert cmath.isnan(propagated(operator.truediv, [one, Interval(math.inf, 0.0)]).value)


def test_the_ladder_refines_until_a_small_difference_itself_meets_rtol():
    twin = replace(P.shifted(1e-4), name="s")
    true = LP - analytic.mutual_inductance(P, twin) ** 2 / LP
    result = compare.solve_system([P, twin], 1e-6, quantity=["leakage(p, s)", "L(p)"])
    row = result[0]
    assert [each.quantity for each in result] == ["leakage(p, s)", "L(p)"]
    assert (result.converged, row.interval) == (True, "bound")
    assert abs(row.value - true) <= row.error <= 1e-6 * true < 1e-8 * LP
    assert result.solution.rtol < 1e-6


def test_a_difference_that_cannot_be_resolved_says_so(cli, tmp_path):
    (tmp_path / "one.csv").write_text("name,r_inner,r_outer,z_min,z_max\np,1,2,0,1\n")
    outcome = cli("solve", "one.csv", "--quantity", "dL(p)", "--json")
    assert (outcome.status, outcome.json["converged"]) == (3, False)
    assert "dL(p) has no certain digit" in outcome.json["notes"][0]
