import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import fem
from coils import Coil, Magnet

THICK = Coil(1, 2, 0, 1, turns=-3)


def bounded(solution):
    return [solution.axial_force_is_bound.tolist(), solution.radial_force_is_bound.tolist()]


def assert_enclosed(solution, parts):
    for values, errors, truth in (
        (solution.axial_forces, solution.axial_force_errors, analytic.axial_forces(parts)),
        (solution.radial_forces, solution.radial_force_errors, analytic.radial_forces(parts)),
    ):
        finite = np.isfinite(truth)
        assert (abs(values[finite] - truth[finite]) <= errors[finite]).all()


@pytest.mark.parametrize(
    ("other", "axial", "radial"),
    [
        (Coil(0, 1.5, 1, 3), [True, True], [True, True]),
        (Coil(0.5, 1.5, 0.5, 3, density="bitter"), [True, True], [True, True]),
        (Coil.solenoid(2, 0.5, 3), [True, True], [True, False]),
        (Coil.disk(0, 3, 1), [True, True], [True, False]),
        (Magnet(0.2, 0.7, 1, 2, 5), [True, True], [True, False]),
        (Coil.loop(3, 2), [False, False], [False, False]),
        (Coil.loop(3, 0.5), [True, True], [False, False]),
        (Coil(1, 2, 1e3, 1e3 + 1), [False, False], [True, True]),
    ],
)
def test_which_forces_have_bounds(other, axial, radial):
    parts = [THICK, other]
    solution = fem.solve(parts, 1e-8)
    assert bounded(solution) == [axial, radial]
    assert_enclosed(solution, parts)
    aim = np.where(axial, 1e-8, 1e-7) * abs(solution.axial_forces)
    assert (solution.axial_force_errors <= aim).all()


def test_two_sheets_have_only_estimates_but_the_coil_between_them_has_a_bound():
    parts = [Coil.solenoid(1, -2, -1), THICK, Coil.solenoid(1, 2, 4)]
    solution = fem.solve(parts, 1e-5)
    assert bounded(solution) == [[False, True, False]] * 2
    assert_enclosed(solution, parts)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    corner=st.tuples(st.floats(0.1, 3), st.floats(-2, 2).map(lambda z: round(z, 3))),
    sides=st.tuples(st.floats(0.01, 2), st.floats(0.01, 2)),
    density=st.sampled_from(["uniform", "bitter"]),
    order=st.integers(1, 3),
)
def test_bounds_hold_on_the_coarsest_grids(corner, sides, density, order):
    (r, z), (width, height) = corner, sides
    parts = [THICK, Coil(r, r + width, z, z + height, density=density)]
    assert_enclosed(next(fem.refinements(parts, "uniform", order=order)), parts)
