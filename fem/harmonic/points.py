"""Fields and the current density at arbitrary points."""

import numpy as np

from fem.harmonic.excitation import Excitation
from fem.interface import Amplitudes, Array
from fem.triangles.elements import tabulate
from fem.triangles.matter import Matter
from fem.triangles.samples import curl_factors
from meshes.triangles.location import locate
from meshes.triangles.mesh import Indices, TriangleMesh, invert

# The rows of `Probes.fields`.
A_AND_B, STRENGTH = slice(0, 3), slice(3, 5)


class Probes:
    """Some points, found in the cells of a mesh. Values are NaN outside it."""

    def __init__(self, mesh: TriangleMesh, r: Array, z: Array) -> None:
        points = np.column_stack([r, z])
        low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
        within = np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))
        point, self.cells, self._local = locate(mesh, points[within])
        self.mesh, self._point, self._count = mesh, within[point], len(r)
        self._r = r[self._point]
        # Each cell counts by its angle at the point, so a jump gives the mean of its two sides.
        shares = np.vstack([1 - self._local.sum(axis=0), self._local])
        angle = mesh.corner_angles(self.cells)[np.arange(len(point)), shares.argmax(axis=0)]
        self._weights = np.where(shares.max(axis=0) > 1 - 1e-7, angle, np.pi)

    def fields(self, field: Excitation) -> Amplitudes:
        """(5, points): A, Br, Bz, Hr and Hz."""
        space = field.space
        table = tabulate(space.degree, self._local)
        u = np.einsum("kfp,pf->kp", table, field.u[space.dofs[self.cells]])
        inverse = invert(self.mesh.map(self.cells, self._local[..., None])[1])[..., 0]
        b = np.einsum("ikp,kp->ip", curl_factors(self._r, inverse), u)
        h = b / Matter(self.mesh).permeability[self.cells]
        return np.array([self.mean(row) for row in (self._r * u[0], *b, *h)])

    def current_density(self, field: Excitation) -> Amplitudes:
        """On a conductor's surface, the value inside it. Sheets, disks and loops do not count."""
        table = tabulate(field.space.degree, self._local)[0]
        density = self._r * np.einsum("fp,pf->p", table, field.induced[self.cells])
        for index, source in field.sources.items():
            power = int(self.mesh.parts[index].source.falls_with_radius)
            for piece in (piece for piece in source if piece.dimension == 2):
                moment = (piece.turns * piece.at.r**power).sum(axis=1)
                steady = np.zeros(len(self.mesh))
                steady[piece.cells] = moment / piece.at.areas.sum(axis=1)
                inside = steady[self.cells] != 0
                share = steady[self.cells[inside]] / self._r[inside] ** power
                density[inside] += field.currents[index] * share
        has_current = np.bincount(self._point, density != 0, self._count) > 0
        return self.mean(density, (density != 0) | ~has_current[self._point])

    def mean(self, values: Amplitudes, counted: Amplitudes | bool = True) -> Amplitudes:
        """(points,), of the `values` in all the cells that meet at each point."""
        weights, sums = self._weights * counted, np.zeros(self._count, values.dtype)
        np.add.at(sums, self._point, weights * values)
        total = np.bincount(self._point, weights, self._count)
        return np.divide(sums, total, out=np.full_like(sums, np.nan), where=total > 0)

    def touch(self, vertices: Indices) -> Amplitudes:
        """(points,): whether each lies in a cell at one of `vertices`."""
        near = np.isin(self.mesh.triangles[self.cells], vertices).any(axis=1)
        return np.bincount(self._point, near, self._count) > 0
