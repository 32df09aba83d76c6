"""Fields at arbitrary points."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fem.interface import Amplitudes, Array
from fem.triangles.elements import cell_rule, rule_table, shapes, tabulate
from fem.triangles.samples import curl_factors
from fem.triangles.space import Space
from meshes.triangles.location import locate
from meshes.triangles.mesh import Indices, Mask, TriangleMesh, invert

# Points whose shape functions are tabulated at once.
_BATCH = 5_000


class Probes:
    """Some points, found in the cells of a mesh. A point on an edge has an entry for each cell."""

    def __init__(self, mesh: TriangleMesh, r: Array, z: Array) -> None:
        points = np.column_stack([r, z])
        low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
        within = np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))
        point, self.cells, self.local = locate(mesh, points[within])
        self.mesh, self.point, self.count = mesh, within[point], len(r)
        self.places = points[self.point]
        # Each cell counts by its angle at the point, so a jump gives the mean of its two sides.
        shares = np.vstack([1 - self.local.sum(axis=0), self.local])
        angle = mesh.corner_angles(self.cells)[np.arange(len(point)), shares.argmax(axis=0)]
        self._weights = np.where(shares.max(axis=0) > 1 - 1e-7, angle, np.pi)

    def polynomials(self, degree: int, coefficients: Amplitudes) -> Amplitudes:
        """(3, entries): a function and its reference slopes, from `coefficients` for each cell."""
        values = np.empty((3, len(self.cells)), coefficients.dtype)
        for start in range(0, len(self.cells), _BATCH):
            batch = slice(start, start + _BATCH)
            table, local = tabulate(degree, self.local[:, batch]), coefficients[self.cells[batch]]
            # Differences of the vertices' values keep their digits in a small cell.
            first = local[:, 0].copy()
            local[:, :3] -= first[:, None]
            values[:, batch] = np.einsum("kfp,pf->kp", table, local)
            values[0, batch] += first
        return values

    def fields(self, degree: int, coefficients: Amplitudes) -> Amplitudes:
        """(3, entries): A, Br and Bz, from the `coefficients` (cells, functions) of u = A/r."""
        r, u = self.places[:, 0], self.polynomials(degree, coefficients)
        # The map of a cell that ends in a cusp is singular at its tip.
        inside = self.local + 1e-13 * (1 / 3 - self.local)
        inverse = invert(self.mesh.map(self.cells, inside[..., None])[1])[..., 0]
        return np.array([r * u[0], *np.einsum("ikp,kp->ip", curl_factors(r, inverse), u)])

    def mean(self, values: Amplitudes, counted: Mask | bool = True) -> Amplitudes:
        """(..., points), of the `values` (..., entries) at each point; NaN outside the mesh."""
        weights = self._weights * counted
        sums = np.zeros((*values.shape[:-1], self.count), values.dtype)
        np.add.at(sums.T, self.point, (weights * values).T)
        total = np.bincount(self.point, weights, self.count)
        return np.divide(sums, total, out=np.full_like(sums, np.nan), where=total > 0)

    def touch(self, vertices: Indices) -> Mask:
        """(points,): whether each lies in a cell at one of `vertices`."""
        near = np.isin(self.mesh.triangles[self.cells], vertices).any(axis=1)
        return np.bincount(self.point, near, self.count) > 0


@dataclass(frozen=True, eq=False)
class CellField:
    """One field on a mesh, as the coefficients (cells, functions) of u = A/r in each cell."""

    mesh: TriangleMesh
    degree: int
    coefficients: Array

    @classmethod
    def of(cls, space: Space, u: Array) -> Self:
        return cls(space.mesh, space.degree, u[space.dofs])

    def flux_density(self, r: Array, z: Array) -> Array:
        probes = Probes(self.mesh, r, z)
        return probes.mean(probes.fields(self.degree, self.coefficients)[1:])

    def on_finer(self, space: Space, cells: Indices) -> Array:
        """B at the quadrature points of some `cells` of another space, as a first guess there.

        A cell that lies within one of ours gets its polynomial, and any other its central value.
        """
        mesh, every = space.mesh, np.arange(len(cells))
        centres = mesh.map(cells, np.full((2, 1), 1 / 3))[0][..., 0]
        probes, holders = Probes(self.mesh, *centres), np.zeros(len(cells), np.intp)
        holders[probes.point] = probes.cells
        # The cells' corners in the holders' reference cells, by way of the patches that they share.
        ours, theirs = self.mesh.within[holders][..., 1:], mesh.within[cells][..., 1:]
        sides = invert((ours[:, 1:] - ours[:, :1]).transpose(1, 2, 0)).transpose(2, 0, 1)
        corners = (theirs - ours[:, :1]) @ sides
        is_nested = (self.mesh.patch[holders] == mesh.patch[cells]) & np.isin(every, probes.point)
        is_nested &= (corners.min(axis=(1, 2)) > -1e-2) & (corners.sum(axis=2).max(axis=1) < 1.01)

        (x, y), weights = cell_rule(self.degree + 1)
        values = shapes(self.degree, *(corners.mT @ np.array([1 - x - y, x, y])).transpose(1, 0, 2))
        u = np.einsum("fcq,cf->cq", values, self.coefficients[holders])
        fit = np.linalg.pinv(rule_table(self.degree, self.degree + 1)[0] * np.sqrt(weights))
        coefficients = ((u - u[:, :1]) * np.sqrt(weights)) @ fit
        coefficients[:, :3] += u[:, :1]
        table, dofs = rule_table(self.degree, space.points), np.arange(coefficients.size)
        at = replace(space.samples(cells), table=table, dofs=dofs.reshape(coefficients.shape))
        b = at.flux_density(coefficients.ravel())
        if not is_nested.all():
            b[:, ~is_nested] = np.nan_to_num(self.flux_density(*centres[:, ~is_nested]))[..., None]
        return b
