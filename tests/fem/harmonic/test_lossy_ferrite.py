"""A complex permeability, against tests/data/lossy.json and against the series."""

import math
from dataclasses import replace

import numpy as np
import pytest

import analytic
import fem
from coils import BHCurve, Body, Coil, InputError
from tests.reference_cases import LOSSY

INF, MM, SHEET = math.inf, 1e-3, "coil over an endless ferrite sheet"
# Out of phase, they make a travelling field, which drags lossy matter.
COILS = (
    Coil(6 * MM, 8 * MM, MM, 3 * MM, 10, conductivity=4e7),
    Coil(9 * MM, 11 * MM, 4 * MM, 6 * MM, 10, phase=70),
)
BODIES = {
    "plates": (
        Body(0, INF, -MM, 0, 20, 1e4, loss_tangent=0.3),
        Body(0, INF, -2 * MM, -MM, 5, loss_tangent=0.5),
    ),
    "rods": (
        Body(0, 3 * MM, -INF, INF, 20, 1e5, loss_tangent=0.3),
        Body(3 * MM, 5 * MM, -INF, INF, 1, loss_tangent=0.3),
    ),
    "sphere": (Body.sphere(4 * MM, 0, 20, 1e5, loss_tangent=0.3),),
}


@pytest.mark.parametrize(
    ("name", "mesh"),
    [
        (SHEET, "grid"),
        (SHEET, "triangles"),
        pytest.param("ferrite rod", None, marks=pytest.mark.survey),
        pytest.param("gapped pot core", None, marks=pytest.mark.survey),
    ],
)
def test_reference_cases(name, mesh):
    case = LOSSY[name]
    solution = fem.solve(case["parts"], 1e-7, mesh=mesh, frequency=case["frequency"])
    miss, truth = solution.impedance[0, 0] - complex(*case["impedance"]), case["impedance"]
    assert solution.converged
    assert abs(miss) - case["impedance_error"] <= solution.impedance_error[0, 0] <= 2e-7 * truth[1]
    assert abs(miss.real) <= 1e-7 * truth[0]


def test_the_series_reaches_the_reference():
    case = LOSSY[SHEET]
    impedance = analytic.impedance_matrix(case["parts"], case["frequency"])[0, 0]
    assert [impedance.real, impedance.imag] == pytest.approx(case["impedance"], rel=1e-10)


@pytest.mark.parametrize(
    "shape", [pytest.param(x, marks=[pytest.mark.survey] * (x == "rods")) for x in BODIES]
)
def test_both_methods_agree_and_the_losses_sum_to_the_power(shape):
    parts = (*COILS, *BODIES[shape])
    ours, series = fem.solve(parts, 1e-4, frequency=1e5), analytic.evaluate(parts, 1e5)
    assert (abs(ours.impedance - series.impedance) <= ours.impedance_error + 1e-12).all()
    for values, errors in (
        *((f"{cause}_losses", f"{cause}_loss_errors") for cause in ("winding", "eddy", "core")),
        ("axial_forces", "axial_force_errors"),
    ):
        found, error = getattr(ours, values), getattr(ours, errors)
        assert (abs(found - getattr(series, values)) <= error + getattr(series, errors)).all()
        assert error.max() < 1e-2 * abs(found).max()
    currents = np.array([part.phasor for part in parts])
    for each in (ours, series):
        causes = each.winding_losses + each.eddy_losses + each.core_losses
        supplied = (currents.conj() @ each.impedance @ currents).real / 2
        assert causes == pytest.approx(each.losses, rel=1e-12)
        assert causes.sum() == pytest.approx(supplied, rel=1e-4 if each is ours else 1e-10)


def test_h_leads_b_by_the_loss_angle():
    parts = (*COILS, *BODIES["sphere"])
    series = analytic.evaluate(parts, 1e5)
    ratio = series.field_strength(MM, MM)[1] / series.flux_density(MM, MM)[1]
    assert math.tan(np.angle(ratio)) == pytest.approx(0.3)


@pytest.mark.parametrize("frequency", [None, 0])
def test_a_steady_field_has_no_core_loss(frequency):
    ball = Body.sphere(4 * MM, 0, 20, loss_tangent=0.3)
    lossy, plain = (
        fem.solve([COILS[0], body], 1e-3, frequency=frequency)
        for body in (ball, replace(ball, loss_tangent=0))
    )
    assert (lossy.inductance == plain.inductance).all()
    assert lossy.losses == pytest.approx([2 * math.pi * 7 * MM * 100 / (4e7 * 4 * MM**2), 0])


def test_no_formula_passes_over_the_loss_of_a_finite_core():
    with pytest.raises(analytic.NoFormulaError, match="core loss in 'rod'"):
        analytic.evaluate(LOSSY["ferrite rod"]["parts"], 1e6)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"loss_tangent": -0.01}, "must not be negative"),
        ({"loss_tangent": math.nan}, "finite"),
        ({"loss_tangent": 1e3}, "too large"),
        ({"loss_tangent": 0.1, "permeability": BHCurve([0, 100], [0, 1])}, "not a B-H curve"),
    ],
)
def test_bad_losses_are_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        Body(0, 1, 0, 1, **fields)
