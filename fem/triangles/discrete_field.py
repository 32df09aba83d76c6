"""Forces and fields of a system solved on triangles, each computed on first use."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from coils import InputError, as_system
from fem.interface import Array, Estimate
from fem.self_checks import with_shortfall
from fem.triangles.adaptivity import Allowance, Effort, fits
from fem.triangles.coenergy import frozen_inductances, saturated
from fem.triangles.contacts import Contacts, Groups
from fem.triangles.design import Plan
from fem.triangles.elements import MAX_ORDER
from fem.triangles.force_errors import FORCE_SLACK, NetForces
from fem.triangles.forces import acting_pairs, compression, forces, group_force
from fem.triangles.inductance import inductances
from fem.triangles.latest import state_on
from fem.triangles.level import State
from fem.triangles.moments import moments
from fem.triangles.point_errors import PointField
from fem.triangles.points import CellField
from fem.triangles.portions import force_above
from fem.triangles.problem import MeshAndOrder
from fem.triangles.saturation import States
from fem.triangles.shortfall import cause_of
from fem.triangles.singularities import AXIAL, AXIS_NAMES, RADIAL
from meshes.triangles.layers import with_corner_layers
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.refinement import refined

# Held to a lower degree than this, forces aim at FORCE_SLACK·rtol, as bounds would need too many
# cells. So does the integral of J × B, which is only a check.
_BOUNDING_DEGREE = 5
# Up to this many unknowns, a guess that is too fine costs less than another step.
CHEAP_DOFS = 50_000
# The most unknowns that are spent on point values alone, and the same with Newton's method.
_FIELD_DOFS = 150_000, 40_000


@dataclass(frozen=True, eq=False)
class _Measured:
    net: Estimate
    pairs: Array
    by_strength: Array
    plan: Plan


@dataclass(frozen=True, eq=False)
class TriangleField:
    """Without an `allowance`, everything is the answer on this very mesh, at this order.

    It holds no factorization: a solution stays small, and can be sent to another process.
    """

    plan: Plan
    rtol: float
    contacts: Contacts
    allowance: Allowance | None = None
    is_foreign: bool = False
    guess: CellField | None = None  # of a saturated field

    @property
    def mesh(self) -> TriangleMesh:
        return self.plan.mesh

    @property
    def force_mesh(self) -> TriangleMesh:
        return self._axial.plan.mesh if self.allowance else self.mesh

    def potential(self, r: Array, z: Array) -> Array:
        return self._field.values(r, z)[0]

    def flux_density(self, r: Array, z: Array) -> tuple[Array, Array]:
        _, radial, axial = self._field.values(r, z)
        return radial, axial

    def field_errors(self, r: Array, z: Array) -> Array:
        return self._field.errors(r, z)

    def field_strength(self, r: Array, z: Array) -> Estimate:
        return self._field.strength(r, z)

    def pair_axial_forces(self) -> Array:
        if not as_system(self.mesh.parts).is_in_air:
            return np.full((len(self.mesh.parts),) * 2, np.nan)
        return self._axial.pairs

    def axial_forces(self) -> Estimate:
        return self._axial.net

    def maxwell_axial_forces(self) -> Array:
        return self._axial.by_strength

    def radial_forces(self) -> Estimate:
        return self._by_virtual_work(RADIAL).net

    def group_forces(self, moved: tuple[int, ...], rest: tuple[int, ...]) -> Estimate:
        if note := self.contacts.undefined_group(moved):
            return replace(Estimate.undefined(2), notes=(note,))
        measure = partial(group_force, contacts=self.contacts, sharp=self._sharp)
        found = self._measured(partial(measure, moved=moved), 1, AXIAL, (moved,))
        own, other = found.net, Estimate.undefined(1)
        if rest and not self.contacts.cause(AXIAL, rest):
            other = measure(self._solver()(found.plan), rest).estimate(None)
        value, error = np.append(own.value, other.value), np.append(own.error, other.error)
        return Estimate(value, error, bool(np.all(own.is_bound)), own.notes)

    def lorentz_forces(self) -> tuple[Array, Array]:
        measure = partial(forces, contacts=self.contacts, lorentz=True)
        radial, axial = (
            self._measured(partial(measure, axis=axis), FORCE_SLACK).net.value
            for axis in (RADIAL, AXIAL)
        )
        return radial, axial

    def axial_compression(self) -> Estimate:
        return self._measured(compression, FORCE_SLACK).net

    def force_above(self, part: int, z: float) -> float:
        parts = self.mesh.parts
        if not -len(parts) <= part < len(parts) or math.isnan(z):
            raise InputError(f"force_above needs a height and one of the {len(parts)} parts")
        if not parts[part].outlines:
            return 0.0
        if z <= parts[part].z_min and z < parts[part].z_max:
            return float(self.axial_forces().value[part])
        if z < parts[part].z_max and parts[part].material.is_magnetic:
            return math.nan
        if z >= parts[part].z_max or parts[part].current == 0:
            return 0.0
        return force_above(parts[part], z, self.potential)

    def state(self) -> State:
        """The field on the solution's own mesh."""
        return self._solver()(self.plan)

    def incremental_inductance(self) -> Estimate:
        state = self.state()
        if state.is_linear:
            goal = inductances(state.level)
        else:
            goal = frozen_inductances(state, True, saturated(state).linkage_accuracy)
        return Estimate(goal.value, goal.error)

    def moments(self) -> Estimate:
        goal = moments((solved := self._solver())(self.plan))
        if self.allowance and not goal.meets(self.rtol):
            goal = Effort(self.allowance, share=0.5).adapt(self.plan, solved, moments, self.rtol)[1]
        return Estimate(goal.value, np.where(np.isnan(goal.value), np.nan, goal.error))

    @cached_property
    def _axial(self) -> _Measured:
        return self._by_virtual_work(AXIAL)

    @property
    def _sharp(self) -> dict[int, float] | None:
        """A given mesh keeps its own value."""
        return self.contacts.sharp if self.allowance else None

    def _by_virtual_work(self, axis: int) -> _Measured:
        is_free = self.allowance is not None and self.allowance.most_degree >= _BOUNDING_DEGREE
        bounded, sharp = self.rtol if is_free else 0.0, self._sharp
        measure = partial(forces, axis=axis, contacts=self.contacts, bounded=bounded, sharp=sharp)
        system = as_system(self.mesh.parts)
        if system.is_in_air and not acting_pairs(system, axis)[0].any():
            # Symmetry settles every force, and a linear field is not solved for until it is used.
            goal = measure(self._solver()(self.plan))
            return _Measured(goal.estimate(None), goal.pairs, goal.by_strength, self.plan)
        singles = tuple((index,) for index in range(len(system)))
        return self._measured(measure, 1 if is_free else FORCE_SLACK, axis, singles)

    @cached_property
    def _field(self) -> PointField:
        options = self._finer_plans(self.allowance) if self.allowance else ()
        plan = next(iter(options), self.plan)
        return PointField(self._solver()(plan).field, plan.corners, plan.exponents)

    def _finer_plans(self, allowance: Allowance) -> Iterator[Plan]:
        """A point value errs as the root of the energy, so it gets as much more as is cheap."""
        plan = self.plan
        layered = with_corner_layers(plan.mesh, plan.corners, np.where(plan.exponents < 2, 2, 1))
        for mesh, more in (refined(layered), 1), (layered, 3), (layered, 1):
            degree = min(plan.degree + more, MAX_ORDER)
            if fits(mesh, degree, min(allowance.max_dofs, _FIELD_DOFS[self.guess is not None])):
                yield replace(plan, mesh=mesh, degree=degree)

    def _first_force_plan(self, allowance: Allowance, rtol: float, at_contacts: bool) -> Plan:
        """A force is a difference of larger terms, so the energy's plan hardly ever serves."""
        if self.guess is not None:  # saturation blunts the corners
            return self.plan
        plan = self.contacts.for_forces(self.plan, rtol) if at_contacts else self.plan
        if rtol <= self.rtol and fits(plan.mesh, plan.degree, CHEAP_DOFS):
            plan = self._usual_force_plan if plan is self.plan else self._deepened(plan)
        return plan if fits(plan.mesh, plan.degree, allowance.max_dofs) else self.plan

    @cached_property
    def _usual_force_plan(self) -> Plan:
        """One object for both axes, so that they share their factors."""
        return self._deepened(self.plan)

    def _deepened(self, plan: Plan) -> Plan:
        most = self.allowance.most_degree if self.allowance else plan.degree
        mesh = with_corner_layers(plan.mesh, plan.corners, 1)
        return replace(plan, mesh=mesh, degree=min(plan.degree + 2, most))

    def _solver(self) -> Callable[[Plan], State]:
        states, is_given = States(self.rtol, self.guess), self.allowance is None

        def solved(plan: Plan) -> State:
            layout = MeshAndOrder(plan.mesh, plan.degree, is_given, self.is_foreign)
            return state_on(plan, partial(states, layout))

        return solved

    def _measured(
        self,
        measure: Callable[[State], NetForces],
        slack: float,
        axis: int | None = None,
        groups: Groups = (),
    ) -> _Measured:
        """Forces along an `axis` on some `groups` of parts get a note if they miss `rtol`."""
        solved, plan, rtol, limit = self._solver(), self.plan, self.rtol * slack, None
        if self.allowance is None:
            goal = measure(solved(plan))
        else:
            plan = self._first_force_plan(self.allowance, rtol, at_contacts=axis == AXIAL)
            effort = Effort(self.allowance, share=0.5)
            (plan, goal), limit = effort.adapt(plan, solved, measure, rtol), effort.limit
        net = goal.estimate(rtol if self.allowance else None)

        def cause(worst: int) -> str:
            assert axis is not None
            if limit and net.error[worst] <= rtol * goal.scale[worst]:
                return (
                    f"below order {_BOUNDING_DEGREE} forces are not refined any further; "
                    "raise the order"
                )
            corner = (
                self.contacts.slow_corner(groups[worst], axis)
                if limit and self.guess is None
                else None
            )
            return corner or cause_of(solved(plan), goal, worst, self.rtol, self.contacts, limit)

        if axis is not None:
            what, system = f"{AXIS_NAMES[axis]} force", as_system(self.mesh.parts)
            net = with_shortfall(net, goal.scale, self.rtol, system, what, cause, groups)
        return _Measured(net, goal.pairs, goal.by_strength, plan)
