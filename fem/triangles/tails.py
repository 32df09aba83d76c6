"""Extrapolate the force on the last stretch of a contact, up to a singular corner.

It is so singular there that the last 1e-9 of a face may carry a thousandth of the force, which no
mesh resolves. But it goes as known powers of the distance: the square of the singular field, and
its product with the smooth one. So the pull on two stretches a little way out tells the pull on all
that lies nearer.
"""

from dataclasses import dataclass

import numpy as np

from fem.interface import Array
from meshes.triangles.mesh import Indices, TriangleMesh

# A stretch begins this many times as far out as the corner's own cell ends, clear of its error.
_CLEAR = 100
# Each stretch ends at least this many times as far out as it begins.
_STRETCH = 4
# The power holds only well within the cell of the first mesh.
_FARTHEST = 0.02
# Two extrapolations into a corner share some of their error.
TAIL_SAFETY = 2.0


@dataclass(frozen=True, eq=False)
class Tails:
    """For each edge of a mesh: the factor on its pull, the same if the stretches are taken one
    farther out, and the vertex of the corner that it leads to."""

    factors: Array
    other_factors: Array
    corners: Indices
    missed: frozenset[int]  # the corners that have too few layers for this


def tails(mesh: TriangleMesh, rim: Indices, exponents: dict[int, float]) -> Tails:
    """Along the edges `rim`, towards those vertices whose field has the given `exponents`."""
    factors, corners = np.ones((2, len(mesh.edges))), np.zeros(len(mesh.edges), np.intp)
    ends, missed = mesh.edges[rim], set()
    for corner, exponent in exponents.items():
        patches = mesh.patches.corners[mesh.patch[(mesh.triangles == corner).any(axis=1)]]
        reach = np.hypot(*(patches - np.roll(patches, 1, axis=1)).T).min()
        for edge in np.flatnonzero((ends == corner).any(axis=1)).tolist():
            chain = rim[_chain(ends, mesh.edge_lengths[rim], corner, edge, _FARTHEST * reach)]
            distances = np.cumsum(mesh.edge_lengths[chain])
            stops = [int(np.searchsorted(distances, _CLEAR * distances[0]))]
            while len(stops) < 4 and stops[-1] < len(chain):
                stops.append(int(np.searchsorted(distances, _STRETCH * distances[stops[-1]])))
            if stops[-1] >= len(chain):
                missed.add(corner)
                continue
            corners[chain], powers = corner, np.array([[2 * exponent - 1], [exponent]])
            for row, (start, middle, end) in zip(factors, (stops[:3], stops[1:]), strict=True):
                # The pull of each power, from the corner up to the ends of the stretches.
                pulls = (distances[[start, middle, end]] / distances[start]) ** powers
                first, second = 1 + np.linalg.solve(np.diff(pulls), pulls[:, 0])
                row[chain[: start + 1]] = 0
                row[chain[start + 1 : middle + 1]], row[chain[middle + 1 : end + 1]] = first, second
    return Tails(factors[0], factors[1], corners, frozenset(missed))


def _chain(ends: Indices, lengths: Array, vertex: int, first: int, reach: float) -> list[int]:
    """The edges that follow each other from a `vertex` on, as far as `reach`."""
    chain = [first]
    while True:
        vertex = ends[chain[-1]].sum() - vertex
        following = np.setdiff1d(np.flatnonzero((ends == vertex).any(axis=1)), chain[-1])
        if len(following) != 1 or lengths[[*chain, following[0]]].sum() > reach:
            return chain
        chain.append(following[0])
