"""The discretization itself, against a manufactured solution."""

import numpy as np
import pytest

from coils import MU0, Coil, RoundWire
from fem.triangles.matter import LinearLaw
from fem.triangles.principles import Minimizer, VectorPotential
from fem.triangles.space import Space
from meshes.triangles.generation import generate
from meshes.triangles.refinement import refined
from meshes.triangles.tensor import from_lines


def energy_error(mesh, order):
    """For A = r·cos(k·r)·cos(k·z), which vanishes on the box of half-size π/(2k)."""
    space = Space(mesh, order, order + 3)
    at, k = space.everywhere, np.pi / (2 * mesh.points[:, 0].max())
    (r, z), volumes = at.position, at.volumes
    cos, sin = np.cos(k * r), np.sin(k * r)
    field = np.array([k * r * cos * np.sin(k * z), (2 * cos - k * r * sin) * np.cos(k * z)])
    current = (3 * k * sin + 2 * k**2 * r * cos) * np.cos(k * z) / MU0
    load = at.flux_load(current * volumes / (2 * np.pi * r))
    u = Minimizer(VectorPotential(space), LinearLaw(np.full(len(mesh), 1 / MU0)))(load[None])[0]
    return ((at.flux_density(u) - field) ** 2 * volumes).sum()


def observed_order(mesh, order):
    return np.log2(energy_error(mesh, order) / energy_error(refined(mesh), order))


@pytest.mark.parametrize("order", range(1, 5))
def test_manufactured_solution_has_energy_order_2p(order):
    mesh = from_lines((Coil(0, 1, -1, 1),), np.linspace(0, 1, 7), np.linspace(-1, 1, 13))
    assert observed_order(mesh, order) == pytest.approx(2 * order, abs=0.1)


@pytest.mark.parametrize("order", range(1, 5))
def test_curved_cells_keep_the_order(order):
    mesh = refined(generate((RoundWire(1, 0.7),), 1e-3, reach=1.5))
    assert mesh.patches.curved.any()
    assert observed_order(mesh, order) == pytest.approx(2 * order, abs=0.2)
