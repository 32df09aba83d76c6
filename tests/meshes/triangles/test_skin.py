import math

import numpy as np
import pytest

from coils import MU0, Body, Coil, RoundWire
from coils.system import System
from meshes.triangles.generation import generate
from meshes.triangles.mesh import determinant
from meshes.triangles.skin import conductors, skin_depth, with_skin_layers

SIGMA, LEVELS = 1e6, (2, 5, 12.5)
COIL = Coil(3, 4, 2, 3)
# Each conductor, with the depth of a point below its surface.
CONDUCTORS = {
    "ball": (Body.sphere(1, conductivity=SIGMA), lambda r, z: 1 - np.hypot(r, z)),
    "wire": (RoundWire(1, 0.5, conductivity=SIGMA), lambda r, z: 0.5 - np.hypot(r - 1, z)),
    "plate": (Body(0, math.inf, -1, 1, conductivity=SIGMA), lambda r, z: 1 - abs(z)),
    "rod": (Body(0, 1, -math.inf, math.inf, conductivity=SIGMA), lambda r, z: 1 - r),
}


def layered(body, skin):
    coarse = generate(System([body, COIL]), 1e-3)
    return coarse, with_skin_layers(coarse, 1 / (math.pi * MU0 * SIGMA * skin**2), LEVELS)


def area(mesh, cells):
    nodes, weights = np.polynomial.legendre.leggauss(8)
    x, y = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2)
    jacobian = mesh.map(cells, np.array([(x * (1 - y)).ravel(), y.ravel()]))[1]
    return (abs(determinant(jacobian)) @ (np.outer(weights, weights) * (1 - y)).ravel()).sum() / 4


@pytest.mark.parametrize("name", CONDUCTORS)
@pytest.mark.parametrize("skin", [3e-2, 1e-4])
def test_cells_at_the_surface_are_as_thin_as_the_skin_and_still_tile_the_conductor(name, skin):
    body, depth = CONDUCTORS[name]
    coarse, mesh = layered(body, skin)
    cells = mesh.section(0)
    assert area(mesh, cells) == pytest.approx(area(coarse, coarse.section(0)), rel=1e-11)
    assert mesh.edge_lengths[mesh.outer_edges].sum() == pytest.approx(
        coarse.edge_lengths[coarse.outer_edges].sum(), rel=1e-12
    )
    depths = depth(*mesh.map(cells, np.array([[0, 1, 0, 1 / 3], [0, 0, 1, 1 / 3]]))[0]) / skin
    assert depths[depths.min(axis=1) < 0.1].max() < 2 * LEVELS[0]


@pytest.mark.parametrize("name", CONDUCTORS)
def test_a_thinner_skin_takes_no_more_cells_and_a_deep_one_takes_none(name):
    body = CONDUCTORS[name][0]
    assert len(layered(body, 1e-6)[1]) == len(layered(body, 1e-3)[1])
    coarse, mesh = layered(body, 1.0)
    assert len(mesh) == len(coarse)


def test_each_solid_turn_is_a_conductor_and_a_wound_coil_is_none():
    wire = RoundWire(1, 0.1, turns=-3, pitch=0.2, conductivity=SIGMA)
    wound = Coil(3, 4, 2, 3, conductivity=SIGMA)
    mesh = generate(System([wound, wire]), 1e-3)
    areas = [area(mesh, conductor.cells) for conductor in conductors(mesh)]
    assert areas == pytest.approx([math.pi * 0.01] * 3, rel=1e-9)
    assert skin_depth(wound, 50) == math.inf
