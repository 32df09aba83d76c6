"""The discrete equation: a dense block for each cluster, and one for the loops between them."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from analytic.kernels.rows import AXIAL, RADIAL_A, RADIAL_B, Array, Indices
from analytic.outlines import ribbons
from analytic.surface.clusters import Clusters
from analytic.surface.galerkin import field_matrices
from analytic.surface.interfaces import AIR
from analytic.surface.panels import Panels


class _Block:
    """What the polynomials of one cluster do to each other."""

    def __init__(self, panels: Panels, unknowns: Indices, decay: float) -> None:
        self.panels, self.unknowns = panels, unknowns
        self.along, self.axial = field_matrices(panels, decay)
        self.along /= panels.masses[:, None]
        # A part's push on itself is left out: it only adds rounding.
        left, right = panels.left[panels.panel], panels.right[panels.panel]
        for part in np.unique(left):
            alone = np.flatnonzero((left == part) & (right == AIR))
            self.axial[np.ix_(alone, alone)] = 0.0


class Equations:
    """For μ0 = 1. Currents are (unknowns, sources), and so is what they do."""

    def __init__(self, panels: Panels, clusters: Clusters, decay: float) -> None:
        self._masses = panels.masses[:, None]
        members = [clusters.of_panel == k for k in range(len(clusters))]
        self._blocks = [
            _Block(panels.take(own), np.flatnonzero(own[panels.panel]), decay) for own in members
        ]
        self._between = _Between(clusters, self._blocks) if len(clusters) > 1 else None

    def field(self, currents: Array) -> Array:
        """The series of the field along the faces. Ask for it before `solve`."""
        field = np.zeros_like(currents)
        if self._between:
            field += self._between.tested(self._between.along @ self._between.loops(currents))
            field /= self._masses
        for block in self._blocks:
            field[block.unknowns] += block.along @ currents[block.unknowns]
        return field

    def solve(self, reflection: Array, known: Array) -> tuple[Array, Array]:
        """The currents σ = known + reflection·field(σ), and their field where nothing reflects.

        To save memory the factors overwrite the matrices, so this can be done only once.
        """
        unseen, solvers = [], []
        for block in self._blocks:
            unseen.append(block.along[reflection[block.unknowns, 0] == 0])
            block.along *= -reflection[block.unknowns]
            solvers.append(_second_kind(block.along))

        def alone(right: Array) -> Array:
            currents = np.empty_like(right)
            for block, solver in zip(self._blocks, solvers, strict=True):
                currents[block.unknowns] = solver(right[block.unknowns])
            return currents

        field = np.zeros_like(known)
        if between := self._between:
            # With each cluster's own unknowns eliminated, those left are the fields at the nodes.
            first = between.along @ between.loops(alone(known))
            for solver, (own, nodes, loops) in zip(solvers, between.members, strict=True):
                answer = loops @ solver(reflection[own] / self._masses[own] * loops.T)
                between.along[:, nodes] = -between.along[:, nodes] @ answer
            field = between.tested(_second_kind(between.along)(first)) / self._masses
        currents = alone(known + reflection * field)
        for block, rows in zip(self._blocks, unseen, strict=True):
            own = block.unknowns
            field[own[reflection[own, 0] == 0]] += rows @ currents[own]
        return currents, field[reflection[:, 0] == 0]

    def pushes(self, currents: Array) -> tuple[Array, Array]:
        """The axial force on each polynomial: as integrated, and as minus its own push."""
        felt = self._between.pushes(currents) if self._between else np.zeros_like(currents)
        given = felt.copy()
        for block in self._blocks:
            felt[block.unknowns] += block.axial @ currents[block.unknowns]
            given[block.unknowns] -= block.axial.T @ currents[block.unknowns]
        return felt, given


class _Between:
    """What the clusters do to each other, through the loops at their nodes."""

    def __init__(self, clusters: Clusters, blocks: list[_Block]) -> None:
        found = [clusters.loops(k, block.panels) for k, block in enumerate(blocks)]
        points = np.concatenate([each[0] for each in found])
        tangents = np.concatenate([each[1] for each in found])
        stops = np.cumsum([len(loops) for *_, loops in found]).tolist()
        # For each cluster: its unknowns, its nodes, and the currents that those put through these.
        self.members = [
            (block.unknowns, slice(stop - len(loops), stop), loops)
            for block, stop, (*_, loops) in zip(blocks, stops, found, strict=True)
        ]
        # (nodes, nodes): the field along the face; and the axial force, from later clusters only.
        self.along = np.zeros((len(points), len(points)))
        self._axial: list[tuple[slice, slice, Array]] = []
        turned = (tangents / (2 * np.pi * points.real))[:, None]
        for _, nodes, _ in self.members[:-1]:
            later = slice(nodes.stop, None)
            step = max(ribbons.BATCH // len(points[later]), 8)
            for start in range(nodes.start, nodes.stop, step):
                own = slice(start, min(start + step, nodes.stop))
                a, b = points[own], points[later]
                rows = ribbons.pairs_of_loops(a, 0 * a, b, 0 * b)
                axial = rows[AXIAL].copy()
                self.along[own, later] = (
                    rows[RADIAL_A] * turned[own].imag - axial * turned[own].real
                )
                self.along[later, own] = (
                    rows[RADIAL_B].T * turned[later].imag + axial.T * turned[later].real
                )
                self._axial.append((own, later, axial))

    def loops(self, currents: Array) -> Array:
        return np.vstack([loops @ currents[unknowns] for unknowns, _, loops in self.members])

    def tested(self, values: Array) -> Array:
        """The integrals of the polynomials times a function that has these values at the nodes."""
        integrals = np.empty((sum(len(own) for own, _, _ in self.members), values.shape[1]))
        for unknowns, nodes, loops in self.members:
            integrals[unknowns] = loops.T @ values[nodes]
        return integrals

    def pushes(self, currents: Array) -> Array:
        loops = self.loops(currents)
        forces = np.zeros_like(loops)
        for own, later, axial in self._axial:
            forces[own] += axial @ loops[later]
            forces[later] -= axial.T @ loops[own]
        return self.tested(forces)


def _second_kind(matrix: Array) -> Callable[[Array], Array]:
    """The solver for the identity plus a matrix, which it overwrites."""
    matrix[np.diag_indices(len(matrix))] += 1
    factors = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    return lambda right: linalg.lu_solve(factors, right, trans=1, check_finite=False)
