"""Nested refinement of a mesh, and its extension outwards."""

from dataclasses import replace

import numpy as np

from coils import InputError
from meshes.triangles.curves import as_places
from meshes.triangles.mesh import (
    CELL_EDGES,
    Indices,
    Mask,
    Patches,
    TriangleMesh,
    cross,
    enclosure_of,
    extent,
    in_rectangle,
)
from meshes.triangles.tensor import halved_quads

# With a cell turned so that its longest edge is (0, 1), nodes 3, 4 and 5 halve the edges (0, 1),
# (1, 2) and (0, 2). The key says which of those edges are halved.
_CHILDREN = {
    (False, False, False): [(0, 1, 2)],
    (True, False, False): [(0, 3, 2), (3, 1, 2)],
    (True, True, False): [(0, 3, 2), (3, 1, 4), (3, 4, 2)],
    (True, False, True): [(0, 3, 5), (5, 3, 2), (3, 1, 2)],
    (True, True, True): [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
}
# For each choice of the longest edge, the cell's own numbers of those six nodes.
_TURNED = np.array([[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [2, 0, 1, 5, 3, 4]])


def refined(mesh: TriangleMesh, marked: Mask | None = None) -> TriangleMesh:
    """Quarter the `marked` cells, or all, and split their neighbours, longest edge first."""
    return _refined(mesh, marked)[0]


def refined_repeatedly(mesh: TriangleMesh, times: Indices) -> TriangleMesh:
    """Quarter each cell so many `times` over."""
    while (times > 0).any():
        mesh, parents = _refined(mesh, times > 0)
        times = times[parents] - 1
    return mesh


def _refined(mesh: TriangleMesh, marked: Mask | None) -> tuple[TriangleMesh, Indices]:
    """The new mesh, and the old cell that each of its cells lies in."""
    cells = np.arange(len(mesh))
    longest = mesh.edge_lengths[mesh.cell_edges].argmax(axis=1)
    halved = np.zeros(len(mesh.edges), dtype=bool)
    pending = (mesh.cell_edges if marked is None else mesh.cell_edges[marked]).ravel()
    while len(pending):
        halved[pending] = True
        needed = mesh.cell_edges[cells, longest][halved[mesh.cell_edges].any(axis=1)]
        pending = needed[~halved[needed]]

    middles = np.where(halved, len(mesh.points) + np.cumsum(halved) - 1, -1)
    turned = cells[:, None], _TURNED[longest]
    nodes = np.hstack([mesh.triangles, middles[mesh.cell_edges]])[turned]
    within = np.hstack([mesh.within, mesh.within[:, CELL_EDGES].mean(axis=2)])[turned]
    parent_list, corner_list = [], []
    for pattern, children in _CHILDREN.items():
        matching = np.flatnonzero(((nodes[:, 3:] >= 0) == pattern).all(axis=1))
        parent_list.append(np.repeat(matching, len(children)))
        corner_list.append(np.tile(children, (len(matching), 1)))
    parents, corners = np.concatenate(parent_list)[:, None], np.vstack(corner_list)
    corners = np.take_along_axis(corners, np.argsort(nodes[parents, corners], axis=1), axis=1)
    finer = replace(
        mesh,
        points=np.vstack([mesh.points, mesh.edge_middles[halved]]),
        triangles=nodes[parents, corners],
        patch=mesh.patch[parents[:, 0]],
        within=within[parents, corners],
    )
    return finer, parents[:, 0]


def extended(mesh: TriangleMesh, rings: int) -> TriangleMesh:
    """The mesh inside `rings` of cells that move its outer boundary to twice the distance."""
    if enclosure_of(mesh.parts):
        raise InputError("the walls of an enclosure cannot be moved; solve it in open space")
    centre = np.array([0, extent(mesh.parts)[0]])
    rim = np.unique(mesh.edges[mesh.outer_edges])
    rim = rim[np.argsort(np.angle(as_places(mesh.points[rim] - centre)))]
    rays = mesh.points[rim] - centre
    steps = mesh.edge_numbers(np.column_stack([rim[:-1], rim[1:]]))
    if set(steps) != set(mesh.outer_edges) or (cross(rays[:-1], rays[1:]) <= 0).any():
        raise InputError(
            "the outer boundary can be moved only if all of it is in view from the middle of the "
            "parts on the axis; this mesh has a hole or a recess"
        )
    scales = 2 ** (np.arange(1, rings + 1) / rings)
    # Points recede from a box that holds the sides of the endless bodies, and so stay on them.
    endless = [part for part in mesh.parts if part.is_endless]
    radii = [r for part in endless for r in (part.r_inner, part.r_outer) if np.isfinite(r)]
    heights = [z for part in endless for z in (part.z_min, part.z_max) if np.isfinite(z)]
    core = np.array(
        [
            (0, min(heights, default=centre[1])),
            (max(radii, default=0), max(heights, default=centre[1])),
        ]
    )
    base = mesh.points[rim].clip(*core)
    points = np.vstack(
        [mesh.points, *(base + scale * (mesh.points[rim] - base) for scale in scales)]
    )
    grid = np.vstack([rim, np.arange(len(mesh.points), len(points)).reshape(rings, -1)])
    added = TriangleMesh.straight(mesh.parts, points, halved_quads(grid), [])
    # Only a user's unrefined mesh can have a curved rim, and there each cell is its own patch.
    bulges = mesh.patches.bulges.copy()
    cell, edge = np.nonzero(np.isin(mesh.cell_edges, mesh.outer_edges))
    unrefined = (mesh.within[cell] == np.eye(3)).all(axis=(1, 2))
    bulges[mesh.patch[cell[unrefined]], edge[unrefined]] = 0
    return replace(
        mesh,
        points=points,
        triangles=np.vstack([mesh.triangles, added.triangles]),
        patches=Patches(
            np.vstack([mesh.patches.corners, added.patches.corners]),
            np.vstack([bulges, added.patches.bulges]),
        ),
        patch=np.concatenate([mesh.patch, len(bulges) + added.patch]),
        within=np.vstack([mesh.within, added.within]),
        sections=tuple(
            np.append(section, len(bulges) + np.flatnonzero(in_rectangle(part, added.centres)))
            if part.is_endless
            else section
            for part, section in zip(mesh.parts, mesh.sections, strict=True)
        ),
    )
