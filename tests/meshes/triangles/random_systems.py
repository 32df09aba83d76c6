"""Seeded systems that are hard to mesh, and what a sound mesh of any system must satisfy."""

import math

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem.quadrature import get_quadrature_tri

from coils import Body, Coil, InputError, Magnet, RoundWire
from coils.outline import Outline
from coils.system import Enclosure, System
from meshes.triangles.mesh import determinant
from meshes.triangles.soundness import check_cells


def areas(mesh):
    nodes, weights = get_quadrature_tri(14)
    jacobians = determinant(mesh.map(np.arange(len(mesh)), nodes)[1])
    assert (jacobians * np.sign(mesh.signed_areas)[:, None] > 0).all(), "a cell is folded"
    return abs(jacobians) @ weights


def assert_fits(mesh, parts, tolerance=1e-9):
    """The cells tile the domain, and each part is made of cells, edges or a vertex."""
    check_cells(mesh)
    assert len(np.unique(mesh.triangles)) == len(mesh.points)
    links = sparse.coo_array((mesh.edge_lengths, mesh.edges.T), shape=(len(mesh.points),) * 2)
    assert connected_components(links, directed=False)[0] == 1
    cell_areas = areas(mesh)
    (_, bottom), (reach, top) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    enclosure = getattr(parts, "enclosure", None)
    whole = enclosure.outline.area if enclosure else reach * (top - bottom)
    assert cell_areas.sum() == pytest.approx(whole, rel=1e-11)
    for index, (part, meshed) in enumerate(zip(parts, mesh.parts, strict=True)):
        area = sum(outline.area for outline in part.outlines)
        if part.is_endless:
            area = (min(part.r_outer, reach) - part.r_inner) * (
                min(part.z_max, top) - max(part.z_min, bottom)
            )
        assert cell_areas[mesh.section(index)].sum() == pytest.approx(area, rel=tolerance, abs=0)
        if not area:
            length = mesh.edge_lengths[mesh.edges_along(meshed)].sum()
            assert length == pytest.approx(part.width + part.height)
            assert mesh.vertices_in(meshed).any()


def random_system(seed):
    """Parts on a lattice touch, cross and coincide all the time. Some are then moved by a hair."""
    rng = np.random.default_rng(seed)
    unit, offset = 10 ** rng.uniform(-4, 2), rng.choice([0, 0, 37.3])
    parts = [_part(rng, unit, offset, matter=False)]
    for _ in range(rng.integers(1, 7)):
        try:
            parts = System([*parts, _part(rng, unit, offset, matter=rng.random() < 0.5)])
        except InputError:
            continue
    if any(part.is_endless for part in parts) or rng.random() < 0.8:
        return System(parts)
    ball = Outline.circle(0, offset * unit, 3 * unit)
    can = Outline.rectangle(0, 2 * unit, (offset - 1) * unit, (offset + 2) * unit)
    outline = (ball, can)[rng.integers(2)]
    walls = tuple(str(wall) for wall in rng.choice(["flux-tight", "permeable"], len(outline.edges)))
    return System(parts, enclosure=Enclosure(outline, walls))


def _part(rng, unit, offset, matter):
    def lattice(low, high):
        return 0.1 * int(rng.integers(low, high + 1))

    def hair():
        return rng.choice([-1, 1]) * 10 ** rng.uniform(-7, -2) if rng.random() < 0.25 else 0.0

    def place(r, z):
        return r * unit, (offset + z) * unit

    r, z, shape = lattice(0, 6), lattice(0, 6) + hair(), rng.random()
    r += hair() if r else 0
    if shape < 0.3:
        width, height = lattice(int(matter or not r), 4), lattice(int(matter), 4)
        (r0, z0), (r1, z1) = place(r, z), place(r + width, z + height)
        return Magnet(r0, r1, z0, z1, 1e5, permeability=2) if matter else Coil(r0, r1, z0, z1)
    if shape < 0.45 and matter:
        (r0, z0), (r1, z1) = place(r, z), place(r + 0.1, z + (abs(hair()) or 0.1))
        boxes = [
            (0, math.inf, z0, z1),
            (r0, math.inf, -math.inf, z0),
            (r0, r1, -math.inf, math.inf),
        ]
        return Body(*boxes[rng.integers(3)], permeability=10 ** rng.uniform(0, 6))
    if shape < 0.6:
        radius = lattice(1, 2)
        centre, height = place(r + radius + 0.1, z)
        if matter:
            return Body.sphere(radius * unit, height, permeability=50)
        pitch = (2 * radius + abs(hair())) * unit
        return RoundWire(centre, radius * unit, height, int(rng.integers(1, 3)), pitch)
    while True:
        corners = [(lattice(0, 5), lattice(0, 5)) for _ in range(rng.integers(2, 6))]
        corners.sort(key=lambda corner: math.atan2(corner[1] - 0.251, corner[0] - 0.249))
        arcs = rng.choice([0, 0, 0, 0, 90, -90, 180, rng.uniform(-60, 120)], len(corners))
        points = [(*place(r + a, z + b), arc) for (a, b), arc in zip(corners, arcs, strict=True)]
        hole = [(*place(r + a, z + 0.25), 180) for a in (0.2, 0.3)]
        holes = [hole] if rng.random() < 0.3 else []
        try:
            if Outline.polygon(points, holes).area < 1e-6 * unit**2:
                continue
            if matter:
                return Body.polygon(points, permeability=1000, holes=holes)
            return Coil.polygon(points, holes=holes)
        except InputError:
            continue
