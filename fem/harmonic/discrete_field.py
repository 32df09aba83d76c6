"""Losses, forces and fields at a frequency, each computed on first use."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coils import InputError
from fem.harmonic.estimators import Estimator
from fem.harmonic.forces import VALUE, Displacements, lorentz_forces, virtual_work
from fem.harmonic.net_forces import MeanForces
from fem.harmonic.point_errors import PhasorErrors
from fem.harmonic.points import A_AND_B, STRENGTH, PhasorProbes
from fem.interface import Amplitudes, Array, Estimate
from fem.triangles.contacts import Contacts, contacts
from fem.triangles.corners import singular_vertices
from fem.triangles.singularities import AXIAL, RADIAL, singular_fields
from meshes.triangles.mesh import TriangleMesh

_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class EddyField:
    estimator: Estimator

    @property
    def mesh(self) -> TriangleMesh:
        return self.estimator.answer.space.mesh

    def losses(self) -> Estimate:
        return self.estimator.measure(lambda field: field.losses)

    def losses_by_cause(self) -> Estimate:
        return self.estimator.measure(lambda field: field.losses_by_cause)

    def moments(self) -> Estimate:
        found = self.estimator.measure(lambda field: field.moments, lambda both: both[1])
        return Estimate(found.value[0], found.error[0])

    def axial_forces(self) -> Estimate:
        return self._forces.on_parts(AXIAL)

    def radial_forces(self) -> Estimate:
        return self._forces.on_parts(RADIAL)

    def group_forces(self, moved: tuple[int, ...], rest: tuple[int, ...]) -> Estimate:
        if note := self.contacts.undefined_group(moved):
            return replace(Estimate.undefined(2), notes=(note,))
        forces = self._forces.on_groups((moved, rest or moved))
        return replace(forces, value=forces.value + np.array([0, 0 if rest else np.nan]))

    def lorentz_forces(self) -> tuple[Array, Array]:
        forces = lorentz_forces(self.estimator.answer)
        return forces[RADIAL], forces[AXIAL]

    def maxwell_axial_forces(self) -> Array:
        """From the stress under another weight than the virtual work's."""
        moves = Displacements(self.mesh, tuple((k,) for k in range(len(self.mesh.parts))))
        moves.speeds = [3 * v.power(2) - 2 * v.power(3) for v in moves.speeds]
        forces = virtual_work(self.estimator.answer, moves)[VALUE, AXIAL]
        return np.where(self.contacts.undefined(AXIAL), np.nan, forces)

    def pair_axial_forces(self) -> Array:
        """Induced currents depend on all sources, so no force is a sum over pairs."""
        return np.full(2 * [len(self.mesh.parts)], np.nan)

    def axial_compression(self) -> Estimate:
        """A part has no energy of its own, for the same reason."""
        return Estimate.undefined(len(self.mesh.parts))

    def force_above(self, part: int, z: float) -> float:
        raise InputError(
            "force_above is for a steady field; at a frequency, divide the part in two at z"
        )

    def potential(self, r: Array, z: Array) -> Amplitudes:
        return self._in_batches(self._values, r, z)[0]

    def flux_density(self, r: Array, z: Array) -> tuple[Amplitudes, Amplitudes]:
        values = self._in_batches(self._values, r, z)
        return values[1], values[2]

    def field_errors(self, r: Array, z: Array) -> Array:
        return self._in_batches(self._errors, r, z)[A_AND_B]

    def field_strength(self, r: Array, z: Array) -> Estimate:
        value, error = (self._in_batches(each, r, z) for each in (self._values, self._errors))
        return Estimate(value[STRENGTH], error[STRENGTH])

    def current_density(self, r: Array, z: Array) -> Amplitudes:
        field = self._for_points.answer
        return self._in_batches(
            lambda *at: PhasorProbes(field.space.mesh, *at).current_density(field), r, z
        )

    @cached_property
    def contacts(self) -> Contacts:
        return contacts(self.mesh, *singular_vertices(self.mesh))

    @cached_property
    def _forces(self) -> MeanForces:
        return MeanForces(self.estimator)

    @cached_property
    def _for_points(self) -> Estimator:
        return self.estimator.sharpened()

    @cached_property
    def _point_errors(self) -> PhasorErrors:
        return PhasorErrors(self._for_points)

    def _values(self, r: Array, z: Array) -> Amplitudes:
        field = self._for_points.answer
        values = PhasorProbes(field.space.mesh, r, z).phasors(field)
        singular = singular_fields(tuple(p for p in self.mesh.parts if p.phasor), r, z)
        return np.where(singular[[0, 1, 2, 1, 2]] == 0, values, singular[[0, 1, 2, 1, 2]])

    def _errors(self, r: Array, z: Array) -> Array:
        errors = self._point_errors(r, z)
        singular = singular_fields(tuple(p for p in self.mesh.parts if p.phasor), r, z)
        return np.where(np.isnan(errors) | singular.any(axis=0), np.inf, errors)

    @staticmethod
    def _in_batches(values: Callable[[Array, Array], Amplitudes], r: Array, z: Array) -> Amplitudes:
        starts = range(0, max(len(r), 1), _BATCH)
        return np.hstack([values(r[k : k + _BATCH], z[k : k + _BATCH]) for k in starts])
