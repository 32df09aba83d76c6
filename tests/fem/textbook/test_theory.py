"""The textbook solver does what theory says, and meets the independent formulas."""

import functools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from coils import Body, Coil, Magnet, Notice, RoundWire
from fem import textbook

pytestmark = pytest.mark.gmsh

COIL = Coil(1, 2, 0, 1, 10, 3)
PAIR = (COIL, Coil(0.5, 1.5, 2, 3, 5, 2, "bitter"))
ROD = (COIL, Body(0, 0.6, 0.5, 2.5, 100))
BALL = (COIL, Body.sphere(0.7, 2, 50))
MAGNETS = (
    Magnet(0, 1, 0, 1, 1e3, permeability=1.3),
    Magnet(0.5, 1, 1.5, 2, 2e3, angle=30, permeability=2),
)
SHEETS = (Coil.solenoid(1, 0, 2, 10), Coil.disk(0.5, 2, 3, -7, density="bitter"))
HOLLOW = Coil.polygon(
    [(1, 1), (2, 1, 90), (2, 2), (1, 2)], 3, holes=[[(1.3, 1.3), (1.7, 1.3), (1.5, 1.7)]]
)
truth = functools.cache(analytic.evaluate)


def solve(parts, degree, unknown="A", outer="kelvin", distance=2, refine=0):
    return textbook.solve(parts, textbook.ELEMENTS[degree](), unknown, outer, distance, refine)


def error(t):
    return t.energy / truth(tuple(t.parts)).energy - 1


@pytest.mark.parametrize(
    ("parts", "degree", "unknown", "order"),
    [
        ((COIL,), 1, "A", 2),
        ((COIL,), 1, "rA", 2),
        ((COIL,), 2, "A/r", 4),
        ((COIL,), 3, "A", 4),  # Not 6: the corners of the section limit it.
        ((Magnet(0, 1, 0, 1, 1e3),), 3, "A", 2),
        (SHEETS, 2, "A", 2),
        (ROD, 3, "A", 1.348),
        pytest.param(BALL, 2, "A", 4, marks=pytest.mark.survey),
    ],
)
def test_the_energy_converges_at_the_order_of_theory(parts, degree, unknown, order):
    coarse, fine = (solve(parts, degree, unknown, refine=refine) for refine in (1, 2))
    assert fine.energy_order == pytest.approx(order, abs=1e-3)
    assert coarse.h / fine.h == pytest.approx(2, rel=0.02)
    assert fine.dofs / coarse.dofs == pytest.approx(4, rel=0.05)
    assert error(coarse) < error(fine) < 0
    # Where the element and a corner both give 4, a logarithm takes a little off.
    assert math.log2(error(coarse) / error(fine)) == pytest.approx(order, rel=0.1)


@pytest.mark.parametrize(("outer", "sign"), [("dirichlet", -1), ("neumann", 1)])
def test_walls_bracket_the_truth_and_their_errors_fall_as_the_distance_cubed(outer, sign):
    near, far = (solve([COIL], 4, outer=outer, distance=distance) for distance in (3, 6))
    assert sign * error(near) > sign * error(far) > 0
    assert far.boundary_order == 3
    assert math.log2(error(near) / error(far)) == pytest.approx(3, abs=0.05)


def test_the_dipole_condition_leaves_the_quadrupole():
    near, far = (solve(PAIR, 4, outer="robin", distance=d, refine=1) for d in (1.5, 3))
    assert math.log2(error(near) / error(far)) == pytest.approx(far.boundary_order, abs=0.5)


@pytest.mark.parametrize("unknown", textbook.UNKNOWNS)
@pytest.mark.parametrize("distance", [1.1, 10])
def test_degree_four_with_the_kelvin_boundary_reaches_four_digits(unknown, distance):
    t = solve(PAIR, 4, unknown, distance=distance)
    np.testing.assert_allclose(t.inductance, truth(PAIR).inductance, rtol=1e-4)


@pytest.mark.parametrize("unknown", textbook.UNKNOWNS)
def test_the_three_force_routes_meet(unknown):
    coarse, fine = (solve(PAIR, 2, unknown, refine=refine) for refine in (0, 2))
    for route in textbook.FORCE_ROUTES:
        misses = [
            abs(t.axial_forces(route) / truth(PAIR).axial_forces - 1).max() for t in (coarse, fine)
        ]
        assert misses[1] < min(misses[0] / 4, 1e-2), route


@pytest.mark.parametrize(
    ("parts", "rtol", "lorentz_rtol"),
    [
        (BALL, 1e-3, 3e-3),
        (ROD, 3e-3, 0.1),
        (MAGNETS, 3e-3, 0.03),
        (SHEETS, 3e-3, 0.03),
        ((COIL, Coil(1, 2, 2, 3, 4, 2, permeability=5)), 3e-3, 0.03),
        pytest.param(
            (RoundWire(1, 0.1, 0, 3, 0.3, conductivity=1e7), HOLLOW), 1e-4, 1e-4,
            marks=pytest.mark.survey,
        ),
    ],
    ids=["ball", "rod", "magnets", "sheets", "permeable coil", "wire and hollow coil"],
)  # fmt: skip
def test_every_kind_of_part_meets_the_formulas(parts, rtol, lorentz_rtol):
    """The Lorentz force on a surface current samples the field in its corners, and so lags."""
    t, expected = solve(parts, 3, "A/r", refine=1), truth(parts)
    np.testing.assert_allclose(t.inductance, expected.inductance, rtol=rtol)
    for route in textbook.FORCE_ROUTES:
        allowed = lorentz_rtol if route == "lorentz" else rtol
        np.testing.assert_allclose(t.axial_forces(route), expected.axial_forces, rtol=allowed)


def test_parts_that_touch_get_no_force_that_needs_air_around_them():
    parts = (COIL, Body(0, 1, 0, 2, 100), Coil(1, 2, 3, 4, 5))
    t, expected = solve(parts, 3, refine=1), truth(parts).axial_forces
    for route, lost in [("lorentz", [1]), ("maxwell", [0, 1]), ("virtual-work", [0, 1])]:
        with pytest.warns(Notice, match="has no air all round it") as notices:
            found = t.axial_forces(route)
        assert (np.flatnonzero(np.isnan(found)).tolist(), len(notices)) == (lost, len(lost))
        np.testing.assert_allclose(np.delete(found, lost), np.delete(expected, lost), rtol=1e-2)


@pytest.mark.parametrize("unknown", textbook.UNKNOWNS)
def test_the_field_at_points(unknown):
    r, z = np.array([0.3 if unknown == "rA" else 0, 0.5, 1.5, 3]), np.array([[0.4], [1.6]])
    found = solve([COIL], 4, unknown, refine=1).flux_density(r, z)
    expected = np.array(analytic.flux_density(COIL, r, z))
    np.testing.assert_allclose(found, expected, atol=1e-3 * expected.max())


def test_a_point_just_inside_a_curved_face_is_in_the_iron():
    angles = np.linspace(0.3, 2.8, 9)
    t = solve(BALL, 3, refine=1)
    for radius in (0.6999, 0.7001):
        r, z = radius * np.sin(angles), 2 + radius * np.cos(angles)
        expected = np.array(analytic.flux_density(BALL, r, z))
        np.testing.assert_allclose(t.flux_density(r, z), expected, atol=1e-2 * expected.max())


@settings(max_examples=12)
@given(
    st.sampled_from([0, 0.05, 1, 3]),
    st.floats(0.1, 2),
    st.floats(0.1, 4),
    st.integers(-6, 3),
    st.floats(-1000, 1000),
    st.sampled_from(["A", "A/r"]),
)
def test_any_coil_of_any_size_anywhere_is_approached_from_below(r, dr, dz, power, z, unknown):
    coil = Coil(*(10.0**power * length for length in (r, r + dr, z, z + dz)))
    assert -1e-3 < error(solve([coil], 3, unknown)) < 0


@pytest.mark.parametrize("refine", [0, 1])
def test_an_arc_may_pass_close_to_another_part(refine):
    parts = (Coil(0, 1, 1.01, 2), Body.sphere(1, 0, 100))
    assert abs(error(solve(parts, 3, refine=refine))) < 2e-4
