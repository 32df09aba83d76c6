"""Losses and forces from the grid, against the triangles, which share none of their code."""

import pickle
from dataclasses import replace
from math import inf

import numpy as np
import pytest

import fem
from benchmarks.layered_accuracy import misses, surveyed
from coils import Body, Coil

COIL = Coil(1, 2, 0.2, 1, 10, conductivity=5e7)
SECOND = Coil(0.3, 0.8, 0.5, 1.4, -7, current=2, phase=70)
SYSTEMS = {
    "a steel plate": [COIL, Body(0, inf, -0.5, 0, 50, conductivity=1e5)],
    "a ring, two phases": [Body(0.5, 2.5, -0.3, 0, conductivity=1e6), COIL, SECOND],
    "touching layers": [
        replace(COIL, z_min=0),
        Body(0, inf, -0.2, 0, conductivity=1e6),
        Body(0, inf, -inf, -0.2, 5, conductivity=1e5),
    ],
}


def is_on_triangles(solution):
    return "_solved" in vars(solution.discrete_field.estimator)


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_grid_alone_gives_losses_and_forces_within_their_errors(name):
    solution = pickle.loads(pickle.dumps(fem.solve(SYSTEMS[name], 1e-4, frequency=2)))
    found = misses(solution, fem.solve(SYSTEMS[name], 1e-5, frequency=2, mesh="triangles"))
    assert max(each.max() for each in found.values()) <= 1
    assert solution.axial_force_errors.max() <= 1e-4 * abs(solution.axial_forces).max()
    assert not solution.notes
    assert not is_on_triangles(solution)


def test_a_lossy_plate_has_its_losses_from_the_grid_and_all_else_from_the_triangles():
    parts = [COIL, Body(0, inf, -0.5, 0, 50, conductivity=1e4, loss_tangent=0.1)]
    solution, other = (fem.solve(parts, 1e-4, frequency=2, mesh=m) for m in (None, "triangles"))
    assert solution.core_losses == pytest.approx(other.core_losses, rel=1e-4, abs=0)
    assert solution.eddy_losses == pytest.approx(other.eddy_losses, rel=1e-4, abs=0)
    assert not is_on_triangles(solution)
    assert np.array_equal(solution.radial_forces, other.radial_forces)
    assert solution.flux_density(0.5, 0.1) == other.flux_density(0.5, 0.1)


@pytest.mark.survey
@pytest.mark.parametrize("seed", range(9))
def test_random_systems(seed):
    assert max(each.max() for each in surveyed(seed)[1].values()) <= 1
