"""Curved edges on round sections, and a measure of how round a meshed section is."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev, legendre, polynomial

from coils import RoundWire
from meshes.triangles.circles import nearest_turn, turn_centres
from meshes.triangles.curves import Curves, as_places, as_rows
from meshes.triangles.mesh import (
    BULGE_TERMS,
    REFERENCE_CORNERS,
    Array,
    Indices,
    Mask,
    Patches,
    TriangleMesh,
    along_edge,
    determinant,
)

# A curved cell keeps at least this share of the straight cell's Jacobian everywhere.
_LEAST_JACOBIAN = 0.05


def rim(mesh: TriangleMesh, wire: RoundWire, cells: Indices) -> tuple[Indices, Indices, Array]:
    """The edges around each turn of a wire's `cells`, as (cell, its edge 0 to 2, turn's centre)."""
    turns = nearest_turn(wire, mesh.centres[cells, 1])
    keys = mesh.cell_edges[cells] * wire.turn_count + turns[:, None]
    _, first, count = np.unique(keys, return_index=True, return_counts=True)
    row, edge = np.divmod(first[count == 1], 3)
    return cells[row], edge, turn_centres(wire, turns[row])


def arc_bulges(mesh: TriangleMesh, sweeps: Array) -> Array:
    """(edges, BULGE_TERMS, 2) for edges that turn anticlockwise by `sweeps` radians."""
    s = chebyshev.chebpts1(BULGE_TERMS)[:, None]
    arcs = np.flatnonzero(sweeps)
    start, end = as_places(mesh.points[mesh.edges[arcs]]).T
    offsets = Curves(0 * start, end - start, sweeps[arcs]).at((1 + s) / 2)
    offsets -= (end - start) * (1 + s) / 2
    powers = polynomial.polyvander(s[:, 0], BULGE_TERMS - 1)
    bulges = np.zeros((len(mesh.edges), BULGE_TERMS, 2))
    bulges[arcs] = as_rows(np.linalg.solve(powers, offsets * 4 / (1 - s**2)).T.astype(complex))
    return bulges


def bent(mesh: TriangleMesh, bulges: Array) -> TriangleMesh:
    """An unrefined mesh with one bulge for each edge."""
    return replace(mesh, patches=Patches(mesh.patches.corners, bulges[mesh.cell_edges]))


def folded_cells(mesh: TriangleMesh, tips: Mask, least: float = _LEAST_JACOBIAN) -> Indices:
    """The cells of an unrefined mesh whose Jacobian falls below `least` of the straight cell's.

    It may fall to zero towards the vertices that `tips` (cells, 3) marks as cusps.
    """
    x, y = probes = np.hstack(
        [along_edge(edge, np.linspace(0, 1, 7)) for edge in range(3)]
        + [REFERENCE_CORNERS.mean(axis=1, keepdims=True)]
    )
    cells = np.flatnonzero(mesh.patches.curved)
    share = determinant(mesh.map(cells, probes)[1]) / (2 * mesh.signed_areas[cells, None])
    from_tips = (1 - tips[cells, :, None] * np.array([1 - x - y, x, y])).min(axis=1)
    return cells[(share < least * from_tips - 1e-3).any(axis=1)]


def curved(mesh: TriangleMesh, bulges: Array) -> TriangleMesh:
    """As `bent`, but without the bulges that would fold a cell."""
    bulges = bulges.copy()
    while True:
        shaped = bent(mesh, bulges)
        # Only arcs are trusted to end in a cusp.
        cells = np.flatnonzero(shaped.patches.bulges[:, :, 2].any(axis=(1, 2)))
        at_corners = determinant(shaped.map(cells, REFERENCE_CORNERS)[1])
        tips = np.zeros(mesh.triangles.shape, dtype=bool)
        tips[cells] = at_corners / (2 * mesh.signed_areas[cells, None]) < _LEAST_JACOBIAN
        folded = folded_cells(shaped, tips)
        if not len(folded):
            return shaped
        bulges[mesh.cell_edges[folded]] = 0


def misplaced_shares(mesh: TriangleMesh, wire: RoundWire, cells: Indices) -> Array:
    """For each turn, the area between its meshed section and its circle, over the circle's."""
    cell, edge, centres = rim(mesh, wire, cells)
    nodes, weights = legendre.leggauss(6)
    areas = np.zeros(len(cell))
    for side in range(3):
        on = edge == side
        position, jacobian = mesh.map(cell[on], along_edge(side, (nodes + 1) / 2))
        direction = np.diff(along_edge(side, np.array([0.0, 1.0])))[:, 0]
        speed = np.hypot(*np.einsum("ijcq,j->icq", jacobian, direction))
        miss = abs(np.hypot(*(position - centres[on].T[..., None])) - wire.wire_radius)
        areas[on] = (miss * speed) @ weights / 2
    turns = nearest_turn(wire, centres[:, 1])
    return np.bincount(turns, areas, wire.turn_count) / (np.pi * wire.wire_radius**2)
