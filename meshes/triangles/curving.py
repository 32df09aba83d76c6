"""Curved edges, and the cells that they would fold."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev, polynomial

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
