"""The primal and the dual solution in a linear medium, for one ampere in each part."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fem.interface import Array
from fem.threads import side_by_side
from fem.triangles.matter import LinearLaw
from fem.triangles.principles import Minimizer
from fem.triangles.problem import FieldPair, Problem
from fem.triangles.samples import Samples


class UnitFields:
    """The medium is the problem's own, unless the `reluctivity` of a saturated state is given."""

    def __init__(self, problem: Problem, reluctivity: LinearLaw | None = None) -> None:
        self.problem = problem
        self.reluctivity = reluctivity or LinearLaw(1 / problem.matter.permeability)
        self.permeability = self.reluctivity.inverse

    @cached_property
    def primal(self) -> Minimizer:
        return Minimizer(self.problem.primal, self.reluctivity)

    @cached_property
    def dual(self) -> Minimizer:
        return Minimizer(self.problem.dual, self.permeability)

    @cached_property
    def u(self) -> Array:
        """(driven parts, unknowns), as is `psi`."""
        return self.primal(self.problem.loads)

    @cached_property
    def psi(self) -> Array:
        problem, unit = self.problem, np.eye(len(self.problem.driven))

        def lifted(at: Samples) -> Array:
            return at.physical(problem.lifting.slopes(unit, at))

        return self.dual(np.zeros((len(unit), problem.dual.size)), lifted)

    def solve(self, keeps_factors: bool = True) -> None:
        """Finds `u` and `psi` together, which is faster than asking for one after the other.

        Factors that are not kept are made again if they are needed.
        """

        def find(field: str, factors: str) -> None:
            getattr(self, field)
            if not keeps_factors:
                vars(self).pop(factors, None)

        if not {"u", "psi"} <= vars(self).keys():
            self._side_by_side(partial(find, "u", "primal"), partial(find, "psi", "dual"))

    def _side_by_side(self, first: Callable[[], object], second: Callable[[], object]) -> None:
        _ = self.problem.space.elimination  # or each thread would make its own
        side_by_side(first, second)

    @cached_property
    def own_inductances(self) -> Array:
        """(parts,) of the vector potential; finite even for a loop."""
        own = np.zeros(len(self.problem.parts))
        own[self.problem.driven] = np.einsum("kd,kd->k", self.problem.loads, self.u)
        return own

    def field(self, currents: Array) -> FieldPair:
        """For `currents` (..., parts)."""
        weights = currents[..., self.problem.driven]
        u, psi = (np.tensordot(weights, unit, 1) for unit in (self.u, self.psi))
        return FieldPair(self.problem, u, psi, currents)

    def adjoint(self, density: Array) -> tuple[Array, Array]:
        """For the functional ∫ density·B dV, with a `density` (2, cells, points): the u that it
        drives as a load, and the mismatch of that field in each cell.

        The functional's error is the energy product of this field's error and the real field's.
        """
        problem, blocks = self.problem, self.problem.space.blocks()
        u, psi = np.empty(problem.primal.size), np.zeros(problem.dual.size)

        def find_u() -> None:
            load = sum(at.flux_density_load(density[:, at.cells] * at.volumes) for at in blocks)
            u[:] = self.primal(np.array([load]))[0]

        def find_psi() -> None:
            psi[:] = self.dual(psi[None], lambda at: density[:, None, at.cells])[0]

        self._side_by_side(find_u, find_psi)
        squares = np.zeros(len(problem.mesh))
        for at in blocks:
            h = density[:, at.cells] + problem.dual.field(psi, problem.dual_space.resampled(at))
            missed = h - self.reluctivity.times(at.flux_density(u), at)
            weighted = self.permeability.times(missed, at) * at.volumes
            squares[at.cells] = np.einsum("icq,icq->c", missed, weighted)
        return u, np.sqrt(abs(squares))


@dataclass(frozen=True, eq=False)
class State:
    """The `field` at the parts' currents, and the `level` that tells how it answers changes."""

    level: UnitFields
    saturated_field: FieldPair | None = None
    has_settled: bool = True  # whether Newton's method converged, where it was needed
    steps: int = 0  # the factorizations that it took

    @cached_property
    def field(self) -> FieldPair:
        return self.saturated_field or self.level.field(self.problem.currents)

    @property
    def problem(self) -> Problem:
        return self.level.problem

    @property
    def is_linear(self) -> bool:
        return self.level.reluctivity.tensor is None

    def nonlinear_errors(self, adjoint: Array) -> Array:
        """(cells,): what the tangent law leaves out of the error of a functional."""
        errors, cells = np.zeros(len(self.problem.mesh)), self.problem.matter.saturable
        if not self.is_linear:
            at, left_out = self._beyond_tangent
            errors[cells] = abs(np.einsum("icq,icq->c", at.flux_density(adjoint), left_out))
        return errors

    @cached_property
    def _beyond_tangent(self) -> tuple[Samples, Array]:
        """The mismatch stands in for the error of B, which is not known."""
        matter = self.problem.matter
        at = self.problem.space.samples(matter.saturable)
        b, h = self.field.flux_density(at), self.field.strength(at)
        predicted = self.level.reluctivity.times(matter.flux_density(h, at.cells) - b, at)
        return at, (h - matter.strength(b, at.cells) - predicted) * at.volumes
