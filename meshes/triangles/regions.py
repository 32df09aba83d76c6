"""The contents of a mesh file, reduced to triangles in the plane and named regions."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from coils import InputError
from coils.limits import check_limit
from meshes.formats.contents import MAX_MESH_ITEMS, CellBlock, MeshContents, unknown_cells
from meshes.triangles.mesh import Array, Indices, cross

# In the file's unit. Products of a few lengths must stay within the range of floats.
_FARTHEST = 1e60
# Corners, then the middles of the edges (0, 1), (1, 2) and (0, 2); −1 where there is no node.
_TRIANGLES = {
    "triangle": [[0, 1, 2, -1, -1, -1]],
    "triangle6": [[0, 1, 2, 3, 4, 5]],
    "triangle7": [[0, 1, 2, 3, 4, 5]],
    "quad": [[0, 1, 2, -1, -1, -1], [0, 2, 3, -1, -1, -1]],
    "quad8": [[0, 1, 2, 4, 5, -1], [0, 2, 3, -1, 6, 7]],
    "quad9": [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]],
}


@dataclass(frozen=True, eq=False)
class NamedRegion:
    triangles: Indices
    nodes: Indices  # those of its lines and points


@dataclass(frozen=True, eq=False)
class PlaneMesh:
    points: Array  # (nodes, 2)
    triangles: Indices  # (cells, 6), laid out as in _TRIANGLES
    regions: dict[str, NamedRegion]


def plane_mesh(contents: MeshContents) -> PlaneMesh:
    blocks = contents.blocks
    surfaces = [block for block in blocks if block.is_plane and len(block.nodes)]
    if not surfaces:
        raise InputError(
            "the mesh has no triangles or quadrilaterals; in Gmsh, mesh in 2-D and put the "
            "surfaces in physical groups"
        )
    check_limit(sum(len(block.nodes) for block in blocks), MAX_MESH_ITEMS, "cells in a mesh")
    for block in blocks:
        if block.is_plane and block.type not in _TRIANGLES:
            raise unknown_cells(block.type)
        if ((block.nodes < 0) | (block.nodes >= len(contents.points))).any():
            raise InputError(f"a {block.type} cell refers to a node that is not in the file")
    used = np.concatenate([block.nodes.ravel() for block in surfaces])
    points = _in_plane(contents.points, used)
    split = [_split(block, points) for block in blocks]
    triangles = np.vstack([block.reshape(-1, 6) for block in split])
    return PlaneMesh(points, triangles, _regions(contents, split))


def _in_plane(points: Array, used: Indices) -> Array:
    """(r, z) from a mesh in the x–y or the x–z plane."""
    if points.ndim != 2 or points.shape[1] < 2 or not (abs(points) < _FARTHEST).all():
        raise InputError("the mesh has nodes without finite coordinates")
    if points.shape[1] == 2:
        return points
    spans = np.ptp(points[used], axis=0)
    for flat in (2, 1):
        if spans[flat] <= 1e-9 * spans.max():
            return np.delete(points, flat, axis=1)
    raise InputError(
        "this is a 3-D mesh, or one outside the x–y plane; draw the section with x = r and y = z"
    )


def _split(block: CellBlock, points: Array) -> Indices:
    """(cells, triangles of each, 6). A quadrilateral is cut where both halves are largest."""
    nodes = block.nodes.copy()
    if not block.is_plane or not len(nodes):
        return np.empty((len(nodes), 0, 6), np.intp)
    if block.type.startswith("quad"):
        corners = points[nodes[:, :4]]
        ears = cross(np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners)
        ears *= np.sign(ears.sum(axis=1, keepdims=True))
        turn = ears[:, ::2].min(axis=1) > ears[:, 1::2].min(axis=1)
        nodes[turn] = nodes[turn][:, [1, 2, 3, 0, 5, 6, 7, 4, 8][: nodes.shape[1]]]
    return np.column_stack([nodes, np.full(len(nodes), -1)])[:, _TRIANGLES[block.type]]


def _regions(contents: MeshContents, split: list[Indices]) -> dict[str, NamedRegion]:
    none = np.empty(0, np.intp)
    triangles: dict[str, list[Indices]] = defaultdict(lambda: [none])
    nodes: dict[str, list[Indices]] = defaultdict(lambda: [none])
    starts = np.cumsum([0] + [block.size // 6 for block in split])
    for name, number, members in contents.cell_groups:
        if contents.blocks[number].is_plane:
            numbers = np.arange(starts[number], starts[number + 1]).reshape(split[number].shape[:2])
            triangles[name].append(numbers[members].ravel())
        else:
            nodes[name].append(contents.blocks[number].nodes[members].ravel())
    for name, members in contents.node_groups:
        nodes[name].append(members)
    regions = {
        name: NamedRegion(*(np.unique(np.concatenate(kind[name])) for kind in (triangles, nodes)))
        for name in [*triangles, *nodes]
    }
    return {name: r for name, r in regions.items() if len(r.triangles) or len(r.nodes)}
