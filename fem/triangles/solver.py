"""Solve a steady field on triangles: adaptively on our own mesh, or once on a given one."""

from dataclasses import replace
from functools import cached_property, partial
from os import PathLike, fspath
from typing import Any, Self, cast

import numpy as np

from coils import InputError, System
from coils.limits import MAX_TRIANGLE_DOFS, check_limit
from fem.solution import Discretization, Estimate, Solution
from fem.triangles.adaptivity import Allowance, Effort, first_within, order_on
from fem.triangles.coenergy import Saturated, coenergy, frozen_inductances, saturated
from fem.triangles.contacts import contacts
from fem.triangles.corners import singular_vertices
from fem.triangles.design import Plan, degree_for
from fem.triangles.discrete_field import CHEAP_DOFS, TriangleField
from fem.triangles.elements import MAX_ORDER
from fem.triangles.goal import Goal
from fem.triangles.inductance import MatrixBounds, inductances
from fem.triangles.latest import state_on
from fem.triangles.level import State
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.memory import affordable_dofs, check_memory
from fem.triangles.problem import MeshAndOrder
from fem.triangles.saturation import States
from fem.triangles.scouting import SCOUTING_DEGREE, scouted
from fem.triangles.shortfall import shortfall
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.reading import read_mesh

MeshFile = str | PathLike[str] | None

DEFAULT_RTOL, SATURATED_RTOL = 1e-6, 1e-5
# The edge of a saturated zone is steep, and gains more from smaller cells than from higher orders.
_SATURATED_ORDER = 7
# The co-energy is stationary, so it starts from the degree and the layers of a looser tolerance.
_COENERGY_SLACK = 100.0
_SCOUTING_RTOL = 3e-4
# The energy, a difference, is the hardest. Forces are refined for later, best from a good mesh.
_WITHOUT_ENERGY = {"coenergy", "force", "flux_linkage", "inductance"}


def solve(
    system: System,
    rtol: float | None = None,
    *,
    mesh_file: MeshFile = None,
    order: int | None = None,
    max_dofs: int | None = None,
    quantities: frozenset[str] = frozenset(),
) -> Solution:
    """The triangles' share of `fem.solve`."""
    check_order(order)
    check_limit(max_dofs or 0, MAX_TRIANGLE_DOFS, "degrees of freedom on triangles")
    solver = SteadySolver(system, rtol, mesh_file, quantities)
    if mesh_file is not None:
        mesh = read_mesh(mesh_file, system)
        return solver.on_given(mesh, order or order_on(mesh, max_dofs))[0]
    plan, budget = first_within(system, solver.rtol, order, max_dofs, slack=solver.slack)
    _check_fit(plan.mesh, plan.degree)
    if not (system.is_linear or max_dofs):  # each of Newton's steps costs a whole solve
        budget = max(budget // 2, count_dofs(plan.mesh, plan.degree))
    budget = min(budget, affordable_dofs(plan.mesh, plan.degree))
    highest = MAX_ORDER if system.is_linear else max(degree_for(solver.rtol), _SATURATED_ORDER)
    return solver.adapted(plan, Allowance(budget, order or highest, bool(order), not max_dofs))


class SteadySolver:
    """One system, solved on mesh after mesh."""

    def __init__(
        self,
        system: System,
        rtol: float | None,
        mesh_file: MeshFile = None,
        quantities: frozenset[str] = frozenset(),
    ) -> None:
        self._system, self._file = system, mesh_file
        self.rtol = rtol or (DEFAULT_RTOL if system.is_linear else SATURATED_RTOL)
        self._states, self._unfinished = States(self.rtol), self.rtol
        self._saturates = not system.is_linear and any(part.current for part in system)
        # A loop's co-energy is infinite, and a given mesh has no refinement to spare.
        has_bounds = mesh_file is None and not any(p.is_loop and p.current for p in system)
        self._coenergy_alone = self._saturates and has_bounds and quantities == {"coenergy"}
        self._needs_energy = not quantities or not quantities <= _WITHOUT_ENERGY
        self.slack = _COENERGY_SLACK if self._coenergy_alone else 1.0

    def adapted(self, plan: Plan, allowance: Allowance) -> Solution:
        def solved(plan: Plan) -> State:
            state = self._solved(plan, MeshAndOrder(plan.mesh, plan.degree))
            if state.is_linear:  # on a small mesh, forces and fields will take a finer one
                state.level.solve(keeps_factors=state.problem.space.size > CHEAP_DOFS)
            return state

        if self._saturates and plan.degree > SCOUTING_DEGREE:
            roughly = partial(self._states.for_coenergy, rtol=_SCOUTING_RTOL)
            plan = scouted(plan, roughly, partial(self._goal, is_rough=True), self.rtol, allowance)
        effort = Effort(allowance)
        plan, goal = effort.adapt(plan, solved, self._goal, self.rtol)
        return self._solution(plan, goal, allowance, effort.limit)

    def on_given(self, mesh: TriangleMesh, order: int) -> tuple[Solution, Goal]:
        """The answer on this very mesh."""
        _check_fit(mesh, order)
        plan = Plan(mesh, order, 0, *singular_vertices(mesh))
        goal = self._goal(
            self._solved(plan, MeshAndOrder(mesh, order, True, self._file is not None))
        )
        return self._solution(plan, goal, None, None), goal

    def _solved(self, plan: Plan, layout: MeshAndOrder) -> State:
        self._state: State | None = None  # two sets of factors need not be held at once
        if self._coenergy_alone:  # too rough for anything else, so it is not kept
            self._state = self._states.for_coenergy(layout, self._unfinished)
            self._unfinished /= 3  # in case that Newton's method is what falls short
        else:
            self._state = state_on(plan, partial(self._states, layout))
        return self._state

    def _goal(self, state: State, is_rough: bool = False) -> Goal:
        if state.is_linear:
            return inductances(state.level)
        if self._coenergy_alone:
            return coenergy(state, is_rough)
        goal = saturated(state, is_rough)
        if self._needs_energy:
            return goal
        return replace(goal, scale=np.append(goal.scale[:-1], np.inf))

    def _solution(
        self, plan: Plan, goal: Goal, allowance: Allowance | None, limit: str | None
    ) -> Solution:
        state, self._state, mesh = self._state, None, plan.mesh
        assert state is not None
        touching = contacts(mesh, plan.corners, plan.exponents)
        # The bounds on the co-energy hold for any fields, settled or not.
        converged = (state.has_settled or self._coenergy_alone) and goal.meets(self.rtol)
        notes = touching.notes
        if not converged:
            what = "co-energy" if self._coenergy_alone else None
            notes = (shortfall(state, goal, self.rtol, touching, limit, what), *notes)
        is_foreign, guess = self._file is not None, self._states.guess
        field = TriangleField(plan, self.rtol, touching, allowance, is_foreign, guess)
        known: dict[str, Any] = {
            "parts": self._system,
            "rtol": self.rtol,
            "converged": converged,
            "discretization": Discretization(
                "triangles" if self._file is None else fspath(self._file),
                plan.degree,
                len(mesh),
                count_dofs(mesh, plan.degree),
                mesh.boundary_distance,
            ),
            "discrete_field": field,
            "notes": notes,
        }
        if isinstance(goal, Saturated | MatrixBounds):
            return Solution(**known, **_values(state, goal))
        bounds = Estimate(goal.value[0], goal.error[0], state.problem.is_exact)
        is_bound = np.zeros((len(self._system),) * 2, dtype=bool)
        return CoenergyFirst.of(**known, known_coenergy=bounds, is_bound=is_bound)


class CoenergyFirst(Solution):
    """A saturated solution whose energy, flux linkages and inductances wait for their first use."""

    _LATER = ("inductance", "inductance_error", "energy", "energy_error", "known_flux_linkage")

    @classmethod
    def of(cls, **known: Any) -> Self:
        later: dict[str, Any] = dict.fromkeys(cls._LATER)
        solution = cls(**known, **later)
        for name in later:
            del vars(solution)[name]
        return solution

    @cached_property
    def _later(self) -> dict[str, Any]:
        state = cast(TriangleField, self.discrete_field).state()
        return _values(state, saturated(state))

    inductance = cached_property(lambda self: self._later["inductance"])  # type: ignore[assignment]
    inductance_error = cached_property(lambda self: self._later["inductance_error"])  # type: ignore[assignment]
    energy = cached_property(lambda self: self._later["energy"])  # type: ignore[assignment]
    energy_error = cached_property(lambda self: self._later["energy_error"])  # type: ignore[assignment]
    known_flux_linkage = cached_property(lambda self: self._later["known_flux_linkage"])  # type: ignore[assignment]


def _values(state: State, goal: Goal) -> dict[str, Any]:
    if isinstance(goal, Saturated):
        matrix = frozen_inductances(state, False, goal.linkage_accuracy)
        values = {
            "energy": float(goal.value[-1]),
            "energy_error": float(goal.error[-1]),
            "known_coenergy": goal.coenergy,
            "known_flux_linkage": goal.linkage,
        }
    else:
        assert isinstance(goal, MatrixBounds)
        matrix, values = goal, {"energy": goal.energy, "energy_error": goal.energy_error}
        finite = np.isfinite(goal.value)
        limits = (np.where(finite, limit, goal.value) for limit in (goal.lower, goal.upper))
        values["known_limits"] = tuple(limits)
    return values | {
        "inductance": matrix.value,
        "inductance_error": matrix.error,
        "is_bound": matrix.is_bound,
    }


def mesh_of(solution: Solution) -> TriangleMesh:
    """The mesh of a solution on triangles, with any cells that its axial forces add."""
    field = solution.discrete_field
    mesh = getattr(field, "force_mesh", None) or getattr(field, "mesh", None)
    if not isinstance(mesh, TriangleMesh):
        raise InputError("this solution was not computed on triangles")
    return mesh


def check_order(order: int | None) -> None:
    if order is not None and not 1 <= order <= MAX_ORDER:
        raise InputError(f"order = {order} must be from 1 to {MAX_ORDER} on triangles")


def _check_fit(mesh: TriangleMesh, order: int) -> None:
    what = f"degrees of freedom on the triangles' edges at order {order} + 1"
    check_limit(count_shared_dofs(mesh, order + 1), MAX_FACTORED_DOFS, what)
    check_memory(mesh, order)
