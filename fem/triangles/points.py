"""The potential and the flux density at arbitrary points."""

from dataclasses import dataclass

import numpy as np

from fem.solution import Array
from fem.triangles.elements import tabulate
from fem.triangles.samples import curl_factors
from fem.triangles.singularities import singular_fields
from fem.triangles.space import Space
from meshes.triangles.location import locate
from meshes.triangles.mesh import TriangleMesh, invert

_BATCH = 100_000


@dataclass(frozen=True, eq=False)
class PointField:
    """One field on a mesh, as the coefficients (cells, functions) of u = A/r in each cell."""

    mesh: TriangleMesh
    degree: int
    coefficients: Array

    def __call__(self, r: Array, z: Array) -> Array:
        """(3, points): A, Br and Bz; NaN outside the mesh."""
        values = np.full((3, len(r)), np.nan)
        points = np.column_stack([r, z])
        low, high = self.mesh.points.min(axis=0), self.mesh.points.max(axis=0)
        within = np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))
        for start in range(0, len(within), _BATCH):
            batch = within[start : start + _BATCH]
            values[:, batch] = self._regular(points[batch])
        return values + singular_fields(self.mesh.parts, r, z)

    def _regular(self, points: Array) -> Array:
        point, cell, local = locate(self.mesh, points)
        r = points[point, 0]
        u = np.einsum("kfp,pf->kp", tabulate(self.degree, local), self.coefficients[cell])
        inverse = invert(self.mesh.map(cell, local[..., None])[1])[..., 0]
        values = [r * u[0], *np.einsum("ikp,kp->ip", curl_factors(r, inverse), u)]
        # Each cell counts by its angle at the point, so a jump gives the mean of its two sides.
        shares = np.vstack([1 - local.sum(axis=0), local])
        angle = self.mesh.corner_angles(cell)[np.arange(len(cell)), shares.argmax(axis=0)]
        weight = np.where(shares.max(axis=0) > 1 - 1e-7, angle, np.pi)
        total = np.bincount(point, weight, len(points))
        sums = np.array([np.bincount(point, weight * value, len(points)) for value in values])
        return np.divide(sums, total, out=np.full(sums.shape, np.nan), where=total > 0)


def flux_load(space: Space, points: Array, weights: Array) -> Array:
    """The vector f with f·u = Σ weights·(the flux of u through the circle of each point)."""
    point, cell, local = locate(space.mesh, points)
    shares = (2 * np.pi * points[:, 0] ** 2 * weights)[point] / np.bincount(point)[point]
    values = tabulate(space.degree, local)[0] * shares
    return np.asarray(np.bincount(space.dofs[cell].ravel(), values.T.ravel(), space.size), float)
