"""Fields and loads at the same reference points of many cells.

The unknown is u = A_φ/r, so that Br = −r·∂u/∂z and Bz = 2u + r·∂u/∂r. Nothing is divided by r: the
axis needs no condition, and every integral over a straight cell is exact.

Coefficients are arrays (..., unknowns), real or complex. Scalars at the points are (..., cells,
points), and vectors (2, ..., cells, points).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.interface import Amplitudes, Array
from meshes.triangles.mesh import Indices, Mask


@dataclass(frozen=True, eq=False)
class Samples:
    """Where all `cells` are straight, `inverse` and `stretch` have one point for all."""

    cells: Indices
    local: Array  # (2, q)
    weights: Array  # (q,): of the quadrature rule, if the points are one
    position: Array  # (2, c, q)
    inverse: Array  # (2, 2, c, q): ∂(reference coordinate)/∂(r, z)
    stretch: Array  # (c, q): area over reference area
    table: Array  # (3, functions, q)
    dofs: Indices  # (c, functions)
    size: int

    @property
    def r(self) -> Array:
        return self.position[0]

    @property
    def areas(self) -> Array:
        """The quadrature weights of ∫ dr dz."""
        return self.stretch * self.weights

    @cached_property
    def volumes(self) -> Array:
        """The quadrature weights of ∫ dV."""
        return 2 * np.pi * self.r * self.areas

    def chosen(self, rows: Mask | Indices) -> "Samples":
        """The points of some of the cells."""
        return replace(
            self,
            cells=self.cells[rows],
            position=self.position[:, rows],
            inverse=self.inverse[:, :, rows],
            stretch=self.stretch[rows],
            dofs=self.dofs[rows],
        )

    def values(self, u: Amplitudes) -> Amplitudes:
        return _product(u[..., self.dofs], self.table[0])

    def slopes(self, u: Amplitudes) -> Amplitudes:
        """The derivatives by the two reference coordinates."""
        local = u[..., self.dofs]
        # Differences of the vertices' values keep their digits in a small cell.
        local[..., :3] -= local[..., :1].copy()
        slopes = local.reshape(-1, local.shape[-1]) @ self.table[1:]
        return slopes.reshape(2, *local.shape[:-1], self.table.shape[2])

    def physical(self, slopes: Amplitudes) -> Amplitudes:
        """The (r, z) components of a vector that is given like the slopes of a function."""
        (a, b), (c, d) = self.inverse
        vector = np.empty((2, *np.broadcast_shapes(a.shape, slopes.shape[1:])), slopes.dtype)
        for component, first, second in zip(vector, (a, b), (c, d), strict=True):
            np.multiply(first, slopes[0], out=component)
            component += second * slopes[1]
        return vector

    def gradient(self, u: Amplitudes) -> Amplitudes:
        return self.physical(self.slopes(u))

    def flux(self, u: Amplitudes) -> Amplitudes:
        """2πr·A: the flux through the circle of each point."""
        return 2 * np.pi * self.r**2 * self.values(u)

    def flux_density(self, u: Amplitudes) -> Amplitudes:
        outwards, upwards = self.gradient(u)
        return np.array([-self.r * upwards, 2 * self.values(u) + self.r * outwards])

    def flux_load(self, weights: Amplitudes) -> Amplitudes:
        """The vector f with f·u = Σ weights·flux(u)."""
        return self._gathered(_product(2 * np.pi * self.r**2 * weights, self.table[0].T))

    def gradient_load(self, weights: Amplitudes) -> Amplitudes:
        """The vector f with f·u = Σ weights·gradient(u)."""
        return self._gathered(self._gradient_load(*weights))

    def flux_density_load(self, weights: Amplitudes) -> Amplitudes:
        """The vector f with f·u = Σ weights·flux_density(u)."""
        local = self._gradient_load(self.r * weights[1], -self.r * weights[0])
        return self._gathered(local + _product(2 * weights[1], self.table[0].T))

    def _gradient_load(self, outwards: Amplitudes, upwards: Amplitudes) -> Amplitudes:
        first, second = (
            _product(row[0] * outwards + row[1] * upwards, table.T)
            for row, table in zip(self.inverse, self.table[1:], strict=True)
        )
        return first + second

    def _gathered(self, local: Amplitudes) -> Amplitudes:
        if np.iscomplexobj(local):
            return self._gathered(local.real) + 1j * self._gathered(local.imag)
        rows = local.reshape(int(np.prod(local.shape[:-2])), self.dofs.size)
        sums = [np.bincount(self.dofs.ravel(), row, self.size) for row in rows]
        return np.array(sums, float).reshape(*local.shape[:-2], self.size)


def _product(stack: Amplitudes, matrix: Array) -> Amplitudes:
    """stack @ matrix in a single call of BLAS."""
    return (stack.reshape(-1, len(matrix)) @ matrix).reshape(*stack.shape[:-1], matrix.shape[1])


def curl_factors(r: Array, inverse: Array) -> Array:
    """(2, 3, ...): takes u and its two reference derivatives to (Br, Bz)."""
    return np.array(
        [
            [np.zeros_like(r), -r * inverse[0, 1], -r * inverse[1, 1]],
            [np.full_like(r, 2), r * inverse[0, 0], r * inverse[1, 0]],
        ]
    )


def gradient_factors(r: Array, inverse: Array) -> Array:
    """(2, 3, ...): takes a function and its two reference derivatives to its gradient."""
    zero = np.zeros_like(r)
    return np.array([[zero, zero + inverse[0, axis], zero + inverse[1, axis]] for axis in (0, 1)])
