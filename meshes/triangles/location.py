"""Which cells hold a point, and where in them it lies."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely

from meshes.triangles.mesh import Array, Indices, TriangleMesh, along_edge, cross, invert

_NEWTON_STEPS = 7
_SEARCHES: WeakKeyDictionary[TriangleMesh, tuple[shapely.STRtree, Array]] = WeakKeyDictionary()


def locate(mesh: TriangleMesh, points: Array) -> tuple[Indices, Indices, Array]:
    """(point, cell, reference coordinates (2, k)) for each cell that holds one of `points` (n, 2).

    A point on an edge or a vertex is in every cell that meets there, and one outside is in none.
    """
    point, cell = _candidates(mesh, points)
    curved = mesh.patches.curved[mesh.patch]
    wanted = points[point].T

    local, slack = np.full((2, len(cell)), 1 / 3), np.zeros(len(cell))
    active = np.arange(len(cell))
    # A curved cell's map may be singular outside the cell; such a point is not in it.
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(_NEWTON_STEPS):
            position, jacobian = mesh.map(cell[active], local[:, active, None])
            inverse = invert(jacobian)[..., 0]
            step = np.einsum("ijk,jk->ik", inverse, wanted[:, active] - position[..., 0])
            local[:, active] = (local[:, active] + step).clip(-0.5, 1.5)
            rounding = np.einsum("ijk,jk->k", abs(inverse), np.spacing(abs(position[..., 0])))
            slack[active] = 1e-10 + 8 * rounding
            active = active[curved[cell[active]] & ~(abs(step).max(axis=0) <= slack[active])]
    inside = np.minimum(local.min(axis=0), 1 - local.sum(axis=0)) >= -slack
    inside[active] = False
    return point[inside], cell[inside], local[:, inside]


def _candidates(mesh: TriangleMesh, points: Array) -> tuple[Indices, Indices]:
    """(point, cell), in the order of the cells, where a point is in or near a straight triangle."""
    if mesh not in _SEARCHES:
        corners, margins = mesh.points[mesh.triangles], _margins(mesh)
        low, high = corners.min(axis=1) - margins[:, None], corners.max(axis=1) + margins[:, None]
        _SEARCHES[mesh] = shapely.STRtree(shapely.box(*low.T, *high.T)), margins
    tree, margins = _SEARCHES[mesh]
    point, cell = tree.query(shapely.points(points))
    corners = mesh.points[mesh.triangles[cell]]
    sides = np.roll(corners, -1, axis=1) - corners
    depths = cross(sides, points[point, None] - corners) / np.hypot(sides[..., 0], sides[..., 1])
    # Cells run either way round.
    near = np.minimum(-depths.min(axis=1), depths.max(axis=1)) <= margins[cell]
    order = np.flatnonzero(near)[np.argsort(cell[near], kind="stable")]
    return point[order], cell[order]


def _margins(mesh: TriangleMesh) -> Array:
    """More than each cell reaches beyond its straight triangle."""
    corners = mesh.points[mesh.triangles]
    margins = 1e-9 * mesh.diameters + 100 * np.spacing(abs(corners).max(axis=(1, 2)))
    bent = np.flatnonzero(mesh.patches.curved[mesh.patch])
    x, y = probes = np.hstack([along_edge(edge, np.array([0.25, 0.75])) for edge in range(3)])
    straight = np.einsum("cki,kq->icq", corners[bent], [1 - x - y, x, y])
    margins[bent] += 2 * np.hypot(*(mesh.map(bent, probes)[0] - straight)).max(axis=1)
    return margins
