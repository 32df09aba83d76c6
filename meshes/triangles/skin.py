"""Thin cells under the surfaces of conductors, where induced currents flow.

The cells inside a conductor are cut along lines of equal depth. They keep their length along the
surface, so their number does not grow as the skin gets thinner. Cuts are straight in a patch's own
coordinates, and so follow a curved surface.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from coils import MU0, Part
from coils.outline import Outline
from meshes.triangles.curves import Curves, as_places
from meshes.triangles.mesh import CELL_EDGES, Array, Indices, TriangleMesh

# A cut keeps this factor in depth away from both ends of an edge.
_CLEARANCE = 1.4
_HALVINGS = 12


@dataclass(frozen=True, eq=False)
class Conductor:
    """A connected region with induced currents: a body, a magnet, or one solid turn."""

    part: int
    outline: Outline
    cells: Indices


def skin_depth(part: Part, frequency: float) -> float:
    """In metres; infinite where nothing is induced."""
    material = part.material
    permeability = abs(material.permeability_at(frequency))
    rate = math.pi * frequency * MU0 * permeability * material.conductivity
    return rate**-0.5 if rate else math.inf


def conductors(mesh: TriangleMesh) -> list[Conductor]:
    found = []
    for index, part in enumerate(mesh.parts):
        if part.material.conductivity:
            cells, outlines = mesh.section(index), part.outlines
            # Where a part has several outlines, they lie one above the other.
            tops = [outline.bounds[3] for outline in outlines[:-1]]
            turn = np.searchsorted(tops, mesh.points[mesh.triangles[cells], 1].mean(axis=1))
            found += [Conductor(index, each, cells[turn == k]) for k, each in enumerate(outlines)]
    return found


def with_skin_layers(mesh: TriangleMesh, frequency: float, levels: Sequence[float]) -> TriangleMesh:
    """The mesh cut at each of the ascending `levels`, in skin depths below a conductor's surface.

    The new mesh is nested in the old, whose vertices keep their numbers.
    """
    for halving in range(_HALVINGS + 1):
        depth, middle = _depths(mesh, frequency, _CLEARANCE * levels[0])
        # Depth is taken as linear along an edge. It is far from that across a conductor.
        ends = depth[mesh.edges]
        humped = middle > np.maximum(_CLEARANCE * levels[0], 1.6 * ends.mean(axis=1))
        humped &= ends.min(axis=1) < levels[-1] / _CLEARANCE
        if halving == _HALVINGS or not humped.any():
            break
        mesh = halved(mesh, np.flatnonzero(humped))
    shallow, deep = ends.min(axis=1)[:, None], ends.max(axis=1)[:, None]
    edge, level = np.nonzero((_CLEARANCE * shallow < levels) & (levels < deep / _CLEARANCE))
    cuts = np.asarray(levels)[level]
    fractions = (cuts - ends[edge, 0]) / (ends[edge, 1] - ends[edge, 0])
    order = np.argsort(depth[mesh.triangles], axis=1, kind="stable")
    return cut_edges(mesh, edge, fractions, order, np.concatenate([depth, cuts]))


def _depths(mesh: TriangleMesh, frequency: float, least: float) -> tuple[Array, Array]:
    """Of each vertex and the middle of each edge, in skin depths. They are zero outside the
    conductors, and in those that are nowhere `least` deep."""
    places = as_places(np.vstack([mesh.points, mesh.edge_middles]))
    depths, far = np.zeros(len(places)), 4 * abs(places).max()
    for conductor in conductors(mesh):
        skin, outline = skin_depth(mesh.parts[conductor.part], frequency), conductor.outline
        r_inner, r_outer, z_min, z_max = np.clip(outline.bounds, -far, far)
        if min((r_outer - r_inner) / (2 if r_inner else 1), (z_max - z_min) / 2) < least * skin:
            continue
        if outline.is_rectangle:
            outline = Outline.rectangle(r_inner, r_outer, z_min, z_max)
        vertices, edges = mesh.triangles[conductor.cells], mesh.cell_edges[conductor.cells]
        nodes = np.union1d(vertices, len(mesh.points) + edges)
        surface = Curves.of(edge for edge in outline.edges if not edge.on_axis)
        each = (np.full(len(nodes), index) for index in range(len(surface)))
        distances = (surface[index].distance(places[nodes]) for index in each)
        depths[nodes] = reduce(np.minimum, distances) / skin
        # Cuts must not reach the surface, which belongs to the neighbours too.
        rim = np.flatnonzero(np.bincount(edges.ravel()) == 1)
        rim = rim[np.bincount(mesh.cell_edges.ravel())[rim] == 2]
        depths[mesh.edges[rim]] = depths[len(mesh.points) + rim] = 0
    return depths[: len(mesh.points)], depths[len(mesh.points) :]


def halved(mesh: TriangleMesh, edges: Indices) -> TriangleMesh:
    """Halve those of `edges` that are the longest of them in both their cells."""
    rank = np.full(len(mesh.edges), -1)
    rank[edges[np.argsort(mesh.edge_lengths[edges], kind="stable")]] = np.arange(len(edges))
    ranks = rank[mesh.cell_edges]
    edges = np.setdiff1d(edges, mesh.cell_edges[ranks < ranks.max(axis=1, keepdims=True)])
    order = np.array([[0, 2, 1], [1, 0, 2], [0, 1, 2]])[ranks.argmax(axis=1)]
    heights = np.zeros(len(mesh.points) + len(edges))
    return cut_edges(mesh, edges, np.full(len(edges), 0.5), order, heights)


def cut_edges(
    mesh: TriangleMesh, edge: Indices, fractions: Array, order: Indices, heights: Array
) -> TriangleMesh:
    """Put a new vertex at each of `fractions` along each `edge`, which are in ascending order.

    `order` names each cell's first, middle and last vertex. The new cells are laid from the first
    to the last, between the edge that joins them and the two other edges, by rising `heights`.
    """
    if not len(edge):
        return mesh
    old = len(mesh.points)
    starts = np.searchsorted(edge, np.arange(len(mesh.edges) + 1))
    touched = (np.diff(starts)[mesh.cell_edges] > 0).any(axis=1)
    parents, triangles, weights = [], [], []
    for cell in np.flatnonzero(touched):
        vertices = mesh.triangles[cell].tolist()
        local = dict(zip(vertices, np.eye(3), strict=True))
        along: dict[tuple[int, int], list[int]] = {}
        for (a, b), number in zip(CELL_EDGES.tolist(), mesh.cell_edges[cell], strict=True):
            new = range(starts[number], starts[number + 1])
            for k in new:
                start, end = local[vertices[a]], local[vertices[b]]
                local[old + k] = start + fractions[k] * (end - start)
            along[a, b] = [old + k for k in sorted(new, key=fractions.__getitem__)]
            along[b, a] = along[a, b][::-1]
        first, middle, last = order[cell].tolist()
        bent = [*along[first, middle], vertices[middle], *along[middle, last]]
        for triangle in _zipped(vertices[first], bent, along[first, last], vertices[last], heights):
            parents.append(cell)
            triangles.append(sorted(triangle))
            weights.append([local[vertex] for vertex in triangles[-1]])

    cells, corners, shares = np.array(parents), np.array(triangles), np.array(weights)
    start, end = mesh.points[mesh.edges[edge]].transpose(1, 0, 2)
    points = np.vstack([mesh.points, start + fractions[:, None] * (end - start)])
    curved = (corners >= old) & mesh.patches.curved[mesh.patch[cells], None]
    points[corners[curved]] = mesh.map(cells, shares[..., 1:].transpose(2, 0, 1))[0][:, curved].T
    return replace(
        mesh,
        points=points,
        triangles=np.vstack([mesh.triangles[~touched], corners]),
        patch=np.concatenate([mesh.patch[~touched], mesh.patch[cells]]),
        within=np.vstack([mesh.within[~touched], shares @ mesh.within[cells]]),
    )


def _zipped(
    first: int, left: list[int], right: list[int], last: int, heights: Array
) -> list[tuple[int, int, int]]:
    """Triangles between two chains of vertices that both lead from `first` to `last`."""
    triangles, i, j = [(first, left[0], right[0]), (left[-1], right[-1], last)], 0, 0
    while i + 1 < len(left) or j + 1 < len(right):
        if j + 1 == len(right) or (
            i + 1 < len(left) and heights[left[i + 1]] <= heights[right[j + 1]]
        ):
            triangles.append((left[i], right[j], left[i + 1]))
            i += 1
        else:
            triangles.append((left[i], right[j], right[j + 1]))
            j += 1
    return triangles
