"""The edges of a mesh that lie on the faces of parts, and on walls."""

import numpy as np

from meshes.triangles.curves import as_places
from meshes.triangles.mesh import Indices, TriangleMesh

_STRAIGHT = 1e-4  # radians


def wall_edges(mesh: TriangleMesh) -> Indices:
    return np.concatenate([mesh.flux_tight_edges, mesh.permeable_edges])


def rim_edges(mesh: TriangleMesh, cells: Indices) -> Indices:
    """Around some cells, but neither on the axis nor where open space is cut off."""
    edges, counts = np.unique(mesh.cell_edges[cells], return_counts=True)
    edges = edges[(counts == 1) & (mesh.edge_middles[edges, 0] > 0)]
    return np.setdiff1d(edges, mesh.open_edges)


def face_edges(mesh: TriangleMesh, index: int) -> Indices:
    """The rim of a part, or the edges on a sheet or a disk."""
    part = mesh.parts[index]
    if part.width and part.height:
        return rim_edges(mesh, mesh.section(index))
    return mesh.edges_along(part)


def edges_at(mesh: TriangleMesh, edges: Indices, vertex: int) -> Indices:
    return edges[(mesh.edges[edges] == vertex).any(axis=1)]


def face_direction(mesh: TriangleMesh, edges: Indices, vertex: int) -> complex | None:
    """The unit tangent r + jz of a face at a vertex; None if it turns, ends or is not there."""
    if len(edges := edges_at(mesh, edges, vertex)) != 2:
        return None
    start = complex(*mesh.points[vertex])
    chords = as_places(mesh.points[mesh.edges[edges].sum(axis=1) - vertex]) - start
    # An arc leaves its chord by twice the angle at which its middle is seen.
    headings = chords * ((as_places(mesh.edge_middles[edges]) - start) / chords) ** 2
    first, second = headings / abs(headings)
    return complex(first) if abs(first + second) < _STRAIGHT else None
