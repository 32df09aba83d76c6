"""Forces and fields of a system solved on triangles, each computed on first use."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from coils import InputError, as_system
from fem.interface import Array, Estimate
from fem.triangles.adaptivity import adapt, fits
from fem.triangles.coenergy import frozen_inductances, saturated
from fem.triangles.contacts import Contacts
from fem.triangles.design import Plan
from fem.triangles.elements import MAX_ORDER
from fem.triangles.force_errors import NetForces
from fem.triangles.forces import acting_pairs, compression, forces
from fem.triangles.inductance import inductances
from fem.triangles.latest import state_on
from fem.triangles.level import State
from fem.triangles.point_errors import PointField
from fem.triangles.points import CellField
from fem.triangles.portions import force_above
from fem.triangles.problem import MeshAndOrder
from fem.triangles.saturation import States
from fem.triangles.singularities import AXIAL, RADIAL
from meshes.triangles.layers import with_corner_layers
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.refinement import refined

# A force whose bound misses rtol by more than this gets an estimate, if that is much smaller. The
# integral of J × B, which is only a check, aims no lower.
_FORCE_SLACK = 20
# Held to a lower degree than this, so do all forces: their bounds would need too many cells.
_BOUNDING_DEGREE = 5
# Up to this many unknowns, a guess that is too fine costs less than another step.
_CHEAP_DOFS = 50_000
# The most unknowns that are spent on point values alone, and the same with Newton's method.
_FIELD_DOFS = 150_000, 40_000


@dataclass(frozen=True)
class Allowance:
    """How far a mesh may be refined for forces and fields, which need more than the energy does."""

    max_dofs: int
    most_degree: int
    is_fixed: bool  # whether the caller chose that degree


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

    def lorentz_forces(self) -> tuple[Array, Array]:
        measure = partial(forces, contacts=self.contacts, lorentz=True)
        radial, axial = (
            self._measured(partial(measure, axis=axis), _FORCE_SLACK).net.value
            for axis in (RADIAL, AXIAL)
        )
        return radial, axial

    def axial_compression(self) -> Estimate:
        return self._measured(compression, _FORCE_SLACK).net

    def force_above(self, part: int, z: float) -> float:
        parts = self.mesh.parts
        if not -len(parts) <= part < len(parts) or math.isnan(z):
            raise InputError(f"force_above needs a height and one of the {len(parts)} parts")
        if z <= parts[part].z_min and z < parts[part].z_max:
            return float(self.axial_forces().value[part])
        if z < parts[part].z_max and parts[part].material.is_magnetic:
            return math.nan
        if z >= parts[part].z_max or parts[part].current == 0:
            return 0.0
        return force_above(parts[part], z, self.potential)

    def incremental_inductance(self) -> Estimate:
        state = self._solver()(self.plan)
        if state.is_linear:
            goal = inductances(state.level)
        else:
            goal = frozen_inductances(state, True, saturated(state).linkage_accuracy)
        return Estimate(goal.value, goal.error)

    @cached_property
    def _axial(self) -> _Measured:
        return self._by_virtual_work(AXIAL)

    def _by_virtual_work(self, axis: int) -> _Measured:
        bounded = self.allowance is not None and self.allowance.most_degree >= _BOUNDING_DEGREE
        # A given mesh keeps its own value, and saturation changes a corner's exponent.
        sharp = self.contacts.sharp if self.allowance and self.guess is None else None
        measure = partial(forces, axis=axis, contacts=self.contacts, bounded=bounded, sharp=sharp)
        system = as_system(self.mesh.parts)
        if system.is_in_air and not acting_pairs(system, axis)[0].any():
            # Symmetry settles every force, and a linear field is not solved for until it is used.
            goal = measure(self._solver()(self.plan))
            return _Measured(goal.estimate(None), goal.pairs, goal.by_strength, self.plan)
        return self._measured(measure, 1 if bounded else _FORCE_SLACK, at_contacts=axis == AXIAL)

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
        if rtol <= self.rtol and fits(plan.mesh, plan.degree, _CHEAP_DOFS):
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
        self, measure: Callable[[State], NetForces], slack: float, at_contacts: bool = False
    ) -> _Measured:
        solved, plan = self._solver(), self.plan
        if self.allowance is None:
            goal = measure(solved(plan))
            return _Measured(goal.estimate(None), goal.pairs, goal.by_strength, plan)
        rtol = self.rtol * slack
        plan = self._first_force_plan(self.allowance, rtol, at_contacts)
        limits = self.allowance.max_dofs, self.allowance.most_degree
        plan, goal = adapt(plan, lambda plan: measure(solved(plan)), rtol, *limits)
        return _Measured(goal.estimate(_FORCE_SLACK * rtol), goal.pairs, goal.by_strength, plan)
