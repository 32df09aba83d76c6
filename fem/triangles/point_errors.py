"""A steady field at arbitrary points, with estimates of its error.

The two potentials err independently, so the largest mismatch between B and μH around a cell tells
the error of both there. The error of the flux is at most that of B, summed along the cheapest path
from where the flux is known.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fem.interface import Array, Estimate
from fem.triangles.applied import whole_field
from fem.triangles.matter import Matter
from fem.triangles.motions import is_live_loop
from fem.triangles.points import CellField, Probes
from fem.triangles.problem import FieldPair
from fem.triangles.singularities import singular_fields
from fem.triangles.sources import unit_coercive_field
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices, along_edge
from meshes.triangles.snapping import rounding_length

_SAFETY, _ROUNDING = 2.0, 1e-13


class PointField:
    """It keeps no more than the coefficients, and a few numbers for each cell."""

    def __init__(self, field: FieldPair, corners: Indices, exponents: Array) -> None:
        problem = field.problem
        whole = whole_field(problem.space, field.u, field.currents)
        self._field, self._matter = CellField.of(problem.space, whole), problem.matter
        self._mesh = mesh = problem.mesh
        self._coercive = np.zeros((2, len(mesh)))
        for index, part in enumerate(mesh.parts):
            if (unit := unit_coercive_field(part)).any():
                self._coercive[:, mesh.section(index)] += part.current * unit[:, None]
        of_b, self._strength_errors = _SAFETY * _mismatches(field)
        self._errors = CellErrors(problem.space, corners, exponents, of_b)

    def values(self, r: Array, z: Array) -> Array:
        """(3, points): A, Br and Bz; NaN outside the mesh."""
        probes = Probes(self._mesh, r, z)
        return probes.mean(self._fields(probes)) + singular_fields(self._mesh.parts, r, z)

    def errors(self, r: Array, z: Array) -> Array:
        """(3, points), of `values`."""
        probes = Probes(self._mesh, r, z)
        of_a, of_b = self._errors.at(probes)
        of_a += _ROUNDING * abs(self._fields(probes)[0])
        errors = probes.mean(np.array([of_a, of_b, of_b]))
        return np.where(np.isnan(errors), np.inf, errors)

    def strength(self, r: Array, z: Array) -> Estimate:
        """(2, points): the true H, without a magnet's coercive field."""
        probes = Probes(self._mesh, r, z)
        h = self._matter.strength(self._fields(probes)[1:, :, None], probes.cells)[..., 0]
        value = probes.mean(h - self._coercive[:, probes.cells])
        error = probes.mean(self._strength_errors[probes.cells] * self._errors.growth(probes))
        error = np.where(np.isnan(error), np.inf, error)
        return Estimate(value + singular_fields(self._mesh.parts, r, z)[1:], np.array([error] * 2))

    def _fields(self, probes: Probes) -> Array:
        return probes.fields(self._field.degree, self._field.coefficients)


class CellErrors:
    """The errors of A and B at points, from the largest error `of_b` in each cell."""

    def __init__(self, space: Space, corners: Indices, exponents: Array, of_b: Array) -> None:
        self._mesh = mesh = space.mesh
        self._degree, self._of_b = space.degree, of_b
        self._exponents = np.full(len(mesh.points), np.inf)
        self._exponents[corners] = exponents
        for part in filter(is_live_loop, mesh.parts):
            self._exponents[mesh.vertices_in(part)] = 0
        self._flux_errors = self._summed_from_the_axis()

    def at(self, probes: Probes) -> tuple[Array, Array]:
        """Of A and of B, each (entries,)."""
        mesh, radius, of_b = self._mesh, probes.places[:, 0], self._of_b[probes.cells]
        vertices = mesh.triangles[probes.cells]
        steps = np.hypot(*(mesh.points[vertices] - probes.places[:, None]).T).T
        swept = np.pi * (mesh.points[vertices, 0] + radius[:, None]) * steps
        of_flux = (self._flux_errors[vertices] + swept * of_b[:, None]).min(axis=1)
        of_a = np.divide(of_flux, 2 * np.pi * radius, out=0 * radius, where=radius > 0)
        # Towards a singular point A outgrows the cells as a logarithm, or on the axis as r·B.
        growth = self.growth(probes)
        at_axis, most = (mesh.points[vertices, 0] == 0).any(axis=1), growth.clip(max=1e20)
        of_a = np.where(at_axis, most * np.minimum(of_a, of_b * radius), of_a * (1 + np.log(most)))
        return of_a, np.where(np.isinf(growth), np.inf, of_b * most)

    def growth(self, probes: Probes) -> Array:
        """(entries,): how far the field at a singular corner outgrows what its cells can show."""
        mesh = self._mesh
        vertices = mesh.triangles[probes.cells]
        distance = np.hypot(*(mesh.points[vertices] - probes.places[:, None]).T).T
        exponents = self._exponents[vertices]
        shown = mesh.diameters[probes.cells, None] / self._degree
        closer = np.maximum(1, shown / np.maximum(distance, rounding_length(mesh.parts)))
        growth = closer ** (1 - exponents.clip(max=1)) * (1 + np.log(closer))
        on_it = (distance <= rounding_length(mesh.parts)) & (exponents <= 1)
        return np.where(on_it, np.inf, np.where(exponents <= 1, growth, 1)).max(axis=1)

    def _summed_from_the_axis(self) -> Array:
        """(vertices,). The normal B is the same on both sides of an edge, so the better counts."""
        mesh, errors = self._mesh, np.full(len(self._mesh.edges), np.inf)
        np.minimum.at(errors, mesh.cell_edges, self._of_b[:, None])
        costs = 2 * np.pi * mesh.edge_middles[:, 0] * mesh.edge_lengths * errors + 1e-300
        ends = mesh.edges.T.astype(np.int32)  # SciPy 1.13 takes no longer indices here
        graph = sparse.csr_array((costs, tuple(ends)), shape=(len(mesh.points),) * 2)
        known = np.append(np.flatnonzero(mesh.points[:, 0] == 0), mesh.edges[mesh.flux_tight_edges])
        return np.asarray(csgraph.dijkstra(graph, False, known, min_only=True))


def points_of_a_cell(space: Space) -> Array:
    """(2, q): reference points all over a cell, and just inside its rim."""
    rim = np.hstack([along_edge(side, np.linspace(0, 1, 9)) for side in range(3)])
    return np.hstack([space.nodes, rim + 1e-3 * (1 / 3 - rim)])


def _mismatches(field: FieldPair) -> Array:
    """(2, cells): the largest in B and in H, within each cell and its neighbours of like matter."""
    problem, mesh = field.problem, field.problem.mesh
    matter: Matter = problem.matter
    local = points_of_a_cell(problem.space)
    largest, sizes = np.zeros((2, 2, len(mesh)))
    for cells in problem.space.batches(fields=4):
        at = problem.space.samples(cells, local)
        b, h = field.flux_density(at), field.strength(at)
        missed = matter.flux_density(h, cells) - b, h - matter.strength(b, cells)
        largest[:, cells] = [np.hypot(*each).max(axis=1) for each in missed]
        sizes[:, cells] = [np.hypot(*each).max(axis=1) for each in (b, h)]
    # A small cell's error hardly reaches into a large one.
    kinds = np.unique(matter.permeability, return_inverse=True)[1]
    groups = np.unique(mesh.triangles * len(mesh) + kinds[:, None], return_inverse=True)[1]
    groups, areas = groups.reshape(-1, 3), abs(mesh.signed_areas)
    totals = np.bincount(groups.ravel(), np.repeat(areas, 3))
    for row in largest:
        around = np.bincount(groups.ravel(), np.repeat(row * areas, 3)) / totals
        row[:] = np.maximum(row, around[groups].max(axis=1))
    own = field.u[None], field.currents[None]
    energy = field.currents[problem.driven] @ problem.loads @ field.u
    misfit = problem.misfit.errors(*own, *own).item() / (energy or 1)
    return largest + (_ROUNDING + 2 * misfit) * sizes
