"""Bmax: its value and place against a dense search, and the corners at which there is none."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import fem
from coils import MU0, Body, Coil, Magnet, RoundWire, System
from coils.singular_points import contains, singular_point

INF, DRIVE = math.inf, Coil(5, 6, 0, 1)


def densely(values, part, count):
    r, z = np.meshgrid(
        np.linspace(part.r_inner, part.r_outer, count), np.linspace(part.z_min, part.z_max, count)
    )
    inside = contains(part, r + 1j * z)
    return np.hypot(*values.flux_density(r[inside], z[inside])).max()


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(0.1, 3), st.floats(0.1, 3), st.floats(-2, 2), st.floats(-3, 3))
def test_no_point_of_a_coil_is_above_its_peak(width, height, z, current):
    parts = Coil(1, 1 + width, 0, height), Coil(1.05, 1.4, z, z + 0.3, current=current)
    values = analytic.evaluate(parts)
    peak = values.peak_flux_density()
    assert densely(values, parts[0], 30) <= peak.value + peak.error
    assert np.hypot(*values.flux_density(peak.r, peak.z)) == pytest.approx(peak.value, rel=1e-6)


def test_both_methods_find_the_peak_of_a_coil_in_air():
    parts = Coil(0.1, 0.2, 0, 0.1, 1000, 100), Coil(0.1, 0.15, 0.12, 0.2, 700, -100)
    ours, theirs = (method(parts).peak_flux_density(0) for method in (fem.solve, analytic.evaluate))
    assert abs(ours.value - theirs.value) <= ours.error + theirs.error <= 1e-6 * theirs.value
    assert (ours.r, ours.z) == pytest.approx((theirs.r, theirs.z), abs=1e-4)


def test_a_thin_ring_of_wire_peaks_on_its_inner_side():
    peak = analytic.evaluate(RoundWire(1, 1e-3)).peak_flux_density()
    assert peak.value == pytest.approx(MU0 / (2 * math.pi * 1e-3), rel=0.01)
    assert (peak.r, peak.z) == pytest.approx((0.999, 0), abs=1e-6)


@pytest.mark.parametrize("method", [fem.solve, analytic.evaluate])
def test_b_is_taken_inside_a_magnet(method):
    peak = method(Magnet.polygon([(0, -1, 180), (0, 1)], 3e5)).peak_flux_density()
    assert abs(peak.value - 2e5 * MU0) <= peak.error < 1e-3 * peak.value


@pytest.mark.parametrize("method", [fem.solve, analytic.evaluate])
def test_a_magnet_has_no_finite_peak(method):
    peak = method(Magnet(0, 1, 0, 2, 1e6, "slug")).peak_flux_density()
    assert peak[:4] == (INF, 0, 1, 0)
    assert "'slug' has no finite peak" in peak.note


def halves(upper):
    lower = Body.polygon([(0, -1, 90), (1, 0), (0, 0)], 9)
    return lower, Body.polygon([(0, 0), (1, 0, 90), (0, 1)], upper), DRIVE


def pointed_ball(permeability):
    """A ball whose upper pole is a cone that meets it smoothly."""
    return Body.polygon([(0, -1, 135), (0.5**0.5, 0.5**0.5), (0, 2**0.5)], permeability), DRIVE


@pytest.mark.parametrize(
    ("parts", "frequency", "is_singular"),
    [
        ((Body(0, 1, 0, 1, 9), DRIVE), None, True),
        ((Body(0, 1, 0, 1, 9),), None, False),
        ((Body(0, 1, 0, 1, conductivity=1e7), DRIVE), 50, False),
        ((Body(0, INF, -1, 0, 9), DRIVE), None, False),
        ((Body(0, INF, -1, 0, 9), Coil.loop(1)), None, True),
        ((Coil(1, 2, 0, 1), Body(0, 1, -1, 2, 9)), None, False),
        ((Coil(1, 2, 0, 1), Body(0, 1, -1, 0.5, 9)), None, True),
        ((Coil(1, 2, 0, 1), Coil.solenoid(1.5, 0.5, 3)), None, True),
        ((Coil.solenoid(1, 1, 2), Coil.solenoid(1, 0, 1), Coil.solenoid(1, 2, 4, 2)), None, False),
        ((Coil.solenoid(1, 1, 2), Coil.solenoid(1, 0, 1), Coil.solenoid(1, 2, 4, 3)), None, True),
        ((Magnet(0, 1, 0, 1, 1e3), DRIVE), 50, False),
        (halves(9), None, False),
        (halves(90), None, True),
        (pointed_ball(9), None, True),
        (pointed_ball(0.5), None, False),
    ],
)
def test_the_geometry_tells_where_b_is_infinite(parts, frequency, is_singular):
    assert bool(singular_point(System(parts), parts[0], frequency)) == is_singular
