"""Geometric layers of cells around corners, where the field is singular."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from meshes.triangles.mesh import Array, Indices, TriangleMesh
from meshes.triangles.skin import halved
from meshes.triangles.snapping import rounding_length

# For each vertex of a cell: the other two, and the edges that lead to them.
_OTHERS = np.array([[1, 2], [0, 2], [0, 1]])
_SPOKES = np.array([[0, 2], [0, 1], [2, 1]])
_OPPOSITE = np.array([1, 2, 0])
_WIDEST = np.radians(95)


def with_narrow_corners(mesh: TriangleMesh, vertices: Indices) -> TriangleMesh:
    """Halves the cells that are obtuse at one of `vertices`.

    Their layers would pass close by the vertex, and hold more error than all the other cells.
    """
    is_wide = mesh.corner_angles(np.arange(len(mesh))) > _WIDEST
    edges = mesh.cell_edges[:, _OPPOSITE][is_wide & np.isin(mesh.triangles, vertices)]
    return halved(mesh, np.unique(edges)) if len(edges) else mesh


def with_corner_layers(
    mesh: TriangleMesh, vertices: ArrayLike, layers: ArrayLike, ratio: float = 0.2
) -> TriangleMesh:
    """The cells at each of `vertices`, cut at ratio, ratio², ... of the way from it.

    `layers` is one count, or one for each vertex; layers that rounding would blur are left out.
    The new mesh is nested in the old, whose vertices keep their numbers.
    """
    wanted = np.zeros(len(mesh.points), dtype=np.intp)
    np.maximum.at(wanted, np.asarray(vertices, dtype=np.intp), np.asarray(layers, dtype=np.intp))
    while wanted.any():
        # Two vertices of one cell take turns.
        now = np.pad(wanted, (0, len(mesh.points) - len(wanted)))
        for first, second in mesh.edges[(now[mesh.edges] > 0).all(axis=1)].tolist():
            now[second] *= not now[first]
        wanted = wanted - now[: len(wanted)]
        shortest = np.full(len(now), np.inf)
        np.minimum.at(shortest, mesh.edges, mesh.edge_lengths[:, None])
        room = np.log(10 * rounding_length(mesh.parts) / shortest) / np.log(ratio)
        mesh = _layered(mesh, np.minimum(now, room.clip(min=0)).astype(np.intp), ratio)
    return mesh


def _layered(mesh: TriangleMesh, layers: Indices, ratio: float) -> TriangleMesh:
    """`layers` has a count for every vertex, and no cell has two that are not zero."""
    cuts = layers[mesh.edges].max(axis=1)
    first_new = len(mesh.points) + np.cumsum(cuts) - cuts
    points = np.vstack([mesh.points, np.empty((cuts.sum(), 2))])
    cell, tip = np.nonzero(layers[mesh.triangles])
    counts = layers[mesh.triangles[cell, tip]]
    # With the shorter spoke first, each layer is cut along its shorter diagonal.
    lengths = mesh.edge_lengths[mesh.cell_edges[cell[:, None], _SPOKES[tip]]]
    order = np.argsort(lengths, axis=1, kind="stable")
    others = cell[:, None], np.take_along_axis(_OTHERS[tip], order, axis=1)
    spokes = mesh.cell_edges[cell[:, None], np.take_along_axis(_SPOKES[tip], order, axis=1)]

    whole = np.setdiff1d(np.arange(len(mesh)), cell)
    parents, triangles, within = [whole], [mesh.triangles[whole]], [mesh.within[whole]]
    centre, centre_weights = mesh.triangles[cell, tip][:, None], mesh.within[cell, tip][:, None]
    rim, rim_weights = mesh.triangles[others], mesh.within[others]
    outer, outer_weights = rim.copy(), rim_weights.copy()
    for layer in range(counts.max(initial=0)):
        on, share = counts > layer, ratio ** (layer + 1)
        inner = first_new[spokes[on]] + layer
        weights = centre_weights[on] + share * (rim_weights[on] - centre_weights[on])
        start = mesh.points[centre[on]]
        points[inner] = start + share * (mesh.points[rim[on]] - start)
        points[inner] += _sag(mesh, cell[on], centre_weights[on], rim_weights[on], share)
        quad, quad_weights = np.hstack([outer[on], inner]), np.hstack([outer_weights[on], weights])
        for half in [0, 1, 3], [0, 3, 2]:
            parents.append(cell[on])
            triangles.append(quad[:, half])
            within.append(quad_weights[:, half])
        outer[on], outer_weights[on] = inner, weights
    parents.append(cell)
    triangles.append(np.hstack([centre, outer]))
    within.append(np.hstack([centre_weights, outer_weights]))

    corners = np.vstack(triangles)
    ascending = np.arange(len(corners))[:, None], np.argsort(corners, axis=1)
    return replace(
        mesh,
        points=points,
        triangles=corners[ascending],
        patch=mesh.patch[np.concatenate(parents)],
        within=np.vstack(within)[ascending],
    )


def _sag(mesh: TriangleMesh, cells: Indices, start: Array, ends: Array, share: float) -> Array:
    """(cells, 2, 2): from the chords of two edges to the edges, at `share` of their length."""
    if not mesh.patches.curved[mesh.patch[cells]].any():
        return np.zeros((len(cells), 2, 2))
    weights = np.hstack([start, ends, start + share * (ends - start)]).transpose(2, 0, 1)
    offset = mesh.patches.bulge(mesh.patch[cells], weights)[0]
    chord = (1 - share) * offset[..., :1] + share * offset[..., 1:3]
    return (offset[..., 3:] - chord).transpose(1, 2, 0)
