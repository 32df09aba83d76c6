"""The pull on the last stretch of a contact, up to a corner.

It is so singular there that the last 1e-9 of a face may carry a thousandth of the force, which no
mesh resolves. But it goes as a known power of the distance, so the pull on a stretch a little way
out tells the pull on all that lies nearer.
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


@dataclass(frozen=True, eq=False)
class Tails:
    """For each edge of a mesh: the factor on its pull, the same if the next stretch out is taken
    instead, and the number of the corner that it leads to."""

    factors: Array
    other_factors: Array
    corners: Indices


def tails(mesh: TriangleMesh, rim: Indices, exponents: dict[int, float]) -> Tails:
    """Along the edges `rim`, towards those vertices whose field has the given `exponents`."""
    factors, corners = np.ones((2, len(mesh.edges))), np.zeros(len(mesh.edges), np.intp)
    ends = mesh.edges[rim]
    for number, (corner, exponent) in enumerate(exponents.items()):
        patches = mesh.patches.corners[mesh.patch[(mesh.triangles == corner).any(axis=1)]]
        reach = np.hypot(*(patches - np.roll(patches, 1, axis=1)).T).min()
        for first in np.flatnonzero((ends == corner).any(axis=1)).tolist():
            chain = rim[_chain(ends, mesh.edge_lengths[rim], corner, first, _FARTHEST * reach)]
            distances = np.cumsum(mesh.edge_lengths[chain])
            stops = [int(np.searchsorted(distances, _CLEAR * distances[0]))]
            while len(stops) < 3 and stops[-1] < len(chain):
                stops.append(int(np.searchsorted(distances, _STRETCH * distances[stops[-1]])))
            if stops[-1] >= len(chain):
                continue
            corners[chain] = number
            for row, start, end in zip(factors, stops, stops[1:], strict=False):
                nearer = (distances[start] / distances[end]) ** (2 * exponent - 1)
                row[chain[: start + 1]], row[chain[start + 1 : end + 1]] = 0, 1 / (1 - nearer)
    return Tails(factors[0], factors[1], corners)


def _chain(ends: Indices, lengths: Array, vertex: int, first: int, reach: float) -> list[int]:
    """The edges that follow each other from a `vertex` on, as far as `reach`."""
    chain = [first]
    while True:
        vertex = ends[chain[-1]].sum() - vertex
        following = np.setdiff1d(np.flatnonzero((ends == vertex).any(axis=1)), chain[-1])
        if len(following) != 1 or lengths[[*chain, following[0]]].sum() > reach:
            return chain
        chain.append(following[0])
