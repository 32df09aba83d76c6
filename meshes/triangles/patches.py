"""The shapes of curved triangles.

The cells of the first mesh are the *patches*, and only they have a shape. Refinement divides a
patch in its own coordinates, so a curved edge stays where it is and no cell can turn over.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from meshes.triangles.curves import Array, Indices, Mask

# A cell's edges, in scikit-fem's order. Vertices are sorted, so neighbours agree on directions.
CELL_EDGES = np.array([[0, 1], [1, 2], [0, 2]])
REFERENCE_CORNERS = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
# Enough for an arc of 45° to stay within 1e-13 of its radius.
BULGE_TERMS = 8

_MANY_ALIKE = 8
_BARYCENTRIC_SLOPES = np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Patches:
    """Triangles with polynomial edges: x = Σ λv·xv + Σ λa·λb·q(λb − λa) over the edges (a, b)."""

    corners: Array  # (patches, 3, 2)
    bulges: Array  # (patches, 3, BULGE_TERMS, 2): the coefficients of each edge's q

    @cached_property
    def curved(self) -> Mask:
        return np.asarray(self.bulges.any(axis=(1, 2, 3)))

    def map(self, patch: Indices, within: Array, local: Array) -> tuple[Array, Array]:
        """As `TriangleMesh.map`, for cells whose vertices lie `within` their `patch`."""
        x, y = local
        shares = np.stack([1 - x - y, x, y], axis=-2)
        # Differences of corners keep their digits in a small cell far from the origin.
        origin = self.corners[patch, :1]
        corners = (within @ (self.corners[patch] - origin)).transpose(0, 2, 1)
        position = (corners @ shares + origin.transpose(0, 2, 1)).transpose(1, 0, 2)
        slopes = (corners @ _BARYCENTRIC_SLOPES.T).transpose(1, 2, 0)
        jacobian = np.repeat(slopes[..., None], position.shape[-1], axis=-1)
        bent = np.flatnonzero(self.curved[patch])
        if x.ndim == 1 and len(bent):
            # Cells that lie alike in their patches, as all do before refinement, share their work.
            kinds = np.ascontiguousarray(within[bent]).reshape(-1, 9).view("V72").ravel()
            _, kind, counts = np.unique(kinds, return_inverse=True, return_counts=True)
            for common in np.flatnonzero(counts >= _MANY_ALIKE):
                alike = bent[kind == common]
                added = self._shared_bulge(patch[alike], within[alike[0]], shares)
                position[:, alike] += added[:, 0]
                jacobian[:, :, alike] += added[:, 1:]
            bent = bent[counts[kind] < _MANY_ALIKE]
        if len(bent):
            weights = within[bent].transpose(0, 2, 1) @ (shares[bent] if x.ndim > 1 else shares)
            offset, slope = self.bulge(patch[bent], weights.transpose(1, 0, 2))
            position[:, bent] += offset
            steps = _BARYCENTRIC_SLOPES @ within[bent]
            jacobian[:, :, bent] += np.einsum("iwcq,cjw->ijcq", slope, steps)
        return position, jacobian

    def bulge(self, patches: Indices, weights: Array) -> tuple[Array, Array]:
        """The offset (2, c, q) from the straight triangle at barycentric `weights` (3, c, q), and
        its derivative (2, 3, c, q) by each weight."""
        offset = np.zeros((2, *weights.shape[1:]))
        slope = np.zeros((2, *weights.shape))
        for edge, (a, b) in enumerate(CELL_EDGES):
            rows = np.flatnonzero(self.bulges[patches, edge].any(axis=(1, 2)))
            terms = self.bulges[patches[rows], edge].transpose(1, 2, 0)[..., None]
            first, second = weights[a, rows], weights[b, rows]
            q = polynomial.polyval(second - first, terms, tensor=False)
            dq = polynomial.polyval(second - first, polynomial.polyder(terms), tensor=False)
            offset[:, rows] += first * second * q
            slope[:, a, rows] += second * (q - first * dq)
            slope[:, b, rows] += first * (q + second * dq)
        return offset, slope

    def _shared_bulge(self, patches: Indices, within: Array, shares: Array) -> Array:
        """(2, 3, c, q): the offset, and its derivatives by the two coordinates of a cell that lies
        `within` each patch, at its barycentric `shares` (3, q)."""
        weights, steps = within.T @ shares, _BARYCENTRIC_SLOPES @ within
        first, second = weights[CELL_EDGES.T][:, :, None]
        by_first, by_second = steps[:, CELL_EDGES.T, None, None].transpose(1, 0, 2, 3, 4)
        powers = np.arange(BULGE_TERMS)[:, None]
        q = (second - first) ** powers
        dq = powers * np.roll(q, 1, axis=1)
        slopes = by_first * second * (q - first * dq) + by_second * first * (q + second * dq)
        basis = np.stack([first * second * q, *slopes]).reshape(3, 3 * BULGE_TERMS, -1)
        return self.bulges[patches].reshape(len(patches), -1, 2).transpose(2, 0, 1)[:, None] @ basis
