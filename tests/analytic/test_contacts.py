"""Forces where parts touch, against a closing gap and the slope of the energy; and self-checks."""

from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import analytic
import fem
from analytic.media import Reaction
from analytic.surface import equations
from coils import Body, Coil, Magnet

survey = pytest.mark.survey
COIL = Coil(1.5, 2, 0.2, 1, 100)
ROD = Body(0, 1, 0, 1, 30)


def sheet(gap):
    return Coil.solenoid(1 + gap, 0.2, 0.8, 100, 2)


def ring(**fields):
    return Magnet(0.5, 1, 0, 1, 1e3, angle=30, **fields)


TOUCHING = {
    "sheet on a permeable magnet": lambda g: [Magnet(0, 1, 0, 1, 1e3, permeability=1.05), sheet(g)],
    "sheet on a magnet": lambda g: [Magnet(0, 1, 0, 1, 1e3), sheet(g)],
    "sheet in a bore": lambda g: [Magnet(1, 2, 0, 0.6, -1e3), sheet(-g)],
    "loop on a magnet": lambda g: [Magnet(0, 1, 0, 1, 1e3), Coil.loop(1 + g, 0.3, 100)],
    "nested magnets": lambda g: [Magnet(0, 1, 0, 1, 1e3), Magnet(1 + g, 2, 0.5, 2, 1e3, angle=-90)],
    "nested oblique magnet": lambda g: [ring(), Magnet(1 + g, 2, 0.5, 2, 1e3)],
    "sheet on an oblique magnet": lambda g: [ring(), sheet(g)],
    "loop on an oblique magnet": lambda g: [ring(), Coil.loop(0.7, 1 + g, 100)],
    "loop beside an oblique magnet": lambda g: [ring(), Coil.loop(1 + g, 0.3, 100)],
    "disk on a permeable magnet": lambda g: [ring(permeability=3), Coil.disk(0.5, 1, 1 + g, 100)],
    "sheet on a permeable coil": lambda g: [Coil(0.5, 1, 0, 1, 50, permeability=20), sheet(g)],
    "sheet on an endless rod": lambda g: [Body(0, 1, -inf, inf, 30), sheet(g)],
}


@pytest.mark.parametrize("name", TOUCHING)
def test_a_contact_is_the_limit_of_a_closing_gap(name):
    touching, apart = (analytic.evaluate(TOUCHING[name](gap)) for gap in (0, 1e-7))
    assert_allclose(touching.radial_forces, apart.radial_forces, rtol=1e-5)
    assert_allclose(touching.axial_forces, apart.axial_forces, rtol=1e-5, atol=1e-10)
    assert touching.notes == ()


@settings(max_examples=10)
@given(st.integers(-2, 5), st.integers(0, 4), st.sampled_from([1, 2]), st.integers(-1, 1))
def test_both_methods_put_a_sheet_outside_the_magnet(low, height, face, rounding):
    def parts(radius):
        return [Magnet(1, 2, 0, 1, 1e3), Coil.solenoid(radius, low / 4, (low + height) / 4, 100)]

    apart = analytic.radial_forces(parts(face + (2 * face - 3) * 1e-9))
    on_rim = height == 0 and low in (0, 4)  # where a rounding error is a gap, or an overlap
    touching = parts(face + (not on_rim) * rounding * np.spacing(float(face)))
    assert_allclose(analytic.radial_forces(touching), apart, rtol=1e-6)
    assert_allclose(fem.solve(touching, 1e-6).radial_forces, apart, rtol=1e-5)


@pytest.mark.parametrize("others", [[], pytest.param([Body(1, 2, -0.5, 0.7, 30)], marks=survey)])
def test_a_loop_on_a_cylinder_has_the_axial_force_of_a_closing_gap(others):
    def forces(gap):
        moved = [Body(1 + gap, 2, p.z_min, p.z_max, 30) for p in others]
        return analytic.axial_forces([Body(0, 1 - gap, -1, 1, 30), Coil.loop(1, 0.3, 100), *moved])

    assert_allclose(forces(0), forces(1e-6), rtol=1e-3)


def test_the_force_on_a_loop_on_a_cylinder_is_the_slope_of_the_energy():
    """The loop's own energy is infinite, so this is the term in both currents."""

    def system(z, current=1.0):
        return analytic.evaluate([Coil.loop(1, z, 100, current), COIL, ROD])

    slope = (system(0.301).inductance[0, 1] - system(0.299).inductance[0, 1]) / 0.002
    mutual = (system(0.3).axial_forces - system(0.3, -1).axial_forces)[0] / 2
    assert mutual == pytest.approx(slope, rel=1e-5)


def test_a_loop_near_a_corner_leaves_the_other_forces_their_digits():
    near, on = (analytic.evaluate([ROD, Coil.loop(1 - d, 0, 100), COIL]) for d in (1e-9, 0))
    assert np.isnan(near.axial_forces).tolist() == [True, True, False]
    assert "a loop lies on matter" in near.notes[0]
    assert near.axial_forces[2] == pytest.approx(on.axial_forces[2], rel=1e-5)
    assert near.axial_force_errors[2] < 1e-5 * abs(near.axial_forces[2])


def test_a_loop_on_a_sheet_on_iron_has_no_force_since_their_order_is_not_known():
    result = analytic.evaluate([ROD, sheet(0), Coil.loop(1, 0.5), COIL])
    assert np.isnan(result.axial_forces).tolist() == [True, True, True, False]
    assert np.isnan(result.radial_forces).tolist() == [False, True, False, False]
    assert "nearer the matter" in result.notes[0]


CORNERS = {
    "cone": lambda g: [Body.polygon([(0, g), (1, 1), (0, 1)], 10), Body(0, 2, -1, 0, 10)],
    "edge": lambda g: [Body(0, 1, g, 1, 100), Body(0, 2, -1, 0, 30)],
    "two corners": lambda g: [Body(0, 1, g, 1, 4), Body(1, 2, -1, 0, 4)],
}


@pytest.mark.parametrize(
    "name", ["cone", *(pytest.param(name, marks=survey) for name in ("edge", "two corners"))]
)
def test_a_sharp_contact_has_the_limit_of_a_closing_gap(name):
    """The force nears it as a power of the gap, which three gaps determine."""
    a, b, c = (analytic.axial_forces([*CORNERS[name](g), COIL])[0] for g in (1e-7, 1e-9, 1e-11))
    touching = analytic.evaluate([*CORNERS[name](0), COIL])
    assert touching.axial_forces[0] == pytest.approx(c - (c - b) ** 2 / (c - 2 * b + a), rel=2e-5)
    assert touching.axial_force_errors[0] < 1e-5 * abs(touching.axial_forces[0])
    (note,) = touching.notes
    assert "limit of a closing gap" in note


def test_surface_currents_notice_forces_that_do_not_balance(monkeypatch):
    parts, exact = [COIL, ROD, Body(0, 1, 1.2, 2, 30)], equations.field_matrices
    right = analytic.evaluate(parts)
    expected = right.axial_forces
    assert right.notes == ()

    def skewed(panels, decay):
        along, axial = exact(panels, decay)
        return along, axial * np.where(panels.left[panels.panel] == 1, 1.01, 1.0)[:, None]

    monkeypatch.setattr(equations, "field_matrices", skewed)
    wrong = analytic.evaluate(parts)
    assert abs(wrong.axial_forces - expected).max() > 100 * right.axial_force_errors.max()
    assert (abs(wrong.axial_forces - expected) <= wrong.axial_force_errors).all()
    assert "not to zero" in wrong.notes[0]


@pytest.mark.parametrize(
    "body",
    [Body(0, inf, -0.3, 0, 5, 1e5), Body(0, 1, -inf, inf, 5, 1e5), Body.sphere(1, 0, 5, 1e5)],
)
def test_the_series_check_their_forces_and_losses(body, monkeypatch):
    parts = [COIL, Coil(1.2, 1.4, 0.5, 2, 50, phase=70), body]
    right = analytic.evaluate(parts, 10)
    losses, forces = right.losses, right.axial_forces
    assert right.notes == ()

    for name in ("losses", "axial_forces"):
        exact = getattr(Reaction, name).fget
        monkeypatch.setattr(Reaction, name, property(lambda s, f=exact: f(s) * [1, 1, 1.01]))
    wrong = analytic.evaluate(parts, 10)
    assert (abs(wrong.losses - losses) <= wrong.loss_errors).all()
    assert (abs(wrong.axial_forces - forces) <= wrong.axial_force_errors).all()
    assert wrong.resistance_error[0, 0] > 100 * right.resistance_error[0, 0]
    assert ["power supplied" in note for note in wrong.notes] == [True, False]
