"""Losses and mean forces of a field on the layered grid, in the units of `layered`.

A current density J feels the force πμ0·Re ∫∫ J̄ ∇u dr dz, and the induced one is −jκu/r. A magnetic
plate feels the stress of the air on its faces.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from fem.grid.ports import Complex
from fem.harmonic.layered import FilledCells, LayeredField, LayeredProblem, times_real
from fem.harmonic.layered_elements import unit_cell, unit_drift
from fem.interface import Array
from meshes.triangles.mesh import Indices


class Readings(NamedTuple):
    """Of one part. Losses are in units of πμ0ω × the unit of length, and forces in those of πμ0."""

    eddy_loss: float = 0.0
    core_loss: float = 0.0
    radial_force: float = 0.0
    axial_force: float = 0.0
    # The size of the terms that each force sums.
    radial_terms: float = 0.0
    axial_terms: float = 0.0


@dataclass(frozen=True, eq=False)
class DrivenLayers:
    """The field at the coils' currents."""

    problem: LayeredProblem
    order: int
    kept: Indices  # the radial unknowns of this order
    modes: Array  # (those unknowns, modes)
    theta: Array
    u: Complex  # (axial cells, functions, modes)

    @classmethod
    def of(cls, field: LayeredField, weights: Complex) -> Self:
        u = np.einsum("cfpm,p->cfm", field.u, weights)
        return cls(field.problem, field.order, field.kept, field.modes, field.theta, u)

    def of_coil(self, coil: FilledCells, current: complex) -> Readings:
        radial, (_, _, integrals) = self.problem.radial, unit_cell(self.order)
        weight, u = np.conj(current) * coil.value, self.u[coil.axial]
        across = radial.load(coil.radial)[self.kept] @ self.modes
        top, bottom = (weight * (face @ across) for face in (u[-1, 1], u[0, 0]))
        along = weight * (self._widths[coil.axial] @ (integrals @ u))
        outer, inner = (
            along @ (radial.node(end)[self.kept] @ self.modes)
            for end in (coil.radial.stop, coil.radial.start)
        )
        terms = abs(outer) + abs(inner), abs(top) + abs(bottom)
        return Readings(0, 0, (outer - inner).real, (top - bottom).real, *terms)

    def of_conductor(self, body: FilledCells) -> Readings:
        radial, block = self.problem.radial, np.ix_(self.kept, self.kept)
        mass, drift = radial.mass(body.radial)[block], radial.drift(body.radial)[block]
        inside = np.flatnonzero(mass.diagonal())
        u, block = times_real(self.u[body.axial], self.modes[inside].T), np.ix_(inside, inside)
        along = self._widths[body.axial, None, None] * (unit_cell(self.order)[1] @ u)
        across = times_real(u, mass[block])
        loss = body.value * np.vdot(across, along).real
        outwards = body.value * times_real(u, drift[block]).conj() * along
        upwards = body.value * across.conj() * (unit_drift(self.order) @ u)
        terms = abs(outwards).sum(), abs(upwards).sum()
        return Readings(loss, 0, -outwards.sum().imag, -upwards.sum().imag, *terms)

    def of_plate(self, plate: FilledCells, has_faces: tuple[bool, bool]) -> Readings:
        found, nu = self.of_conductor(plate), self.problem.reluctivity[plate.axial.start]
        if nu == 1:
            return found
        u, widths = self.u[plate.axial], self._widths[plate.axial, None, None]
        stiffness, mass, _ = unit_cell(self.order)
        values = widths * (mass @ u)
        energies = values + self.theta / widths * (stiffness @ u)
        # What a cell's equations leave at its ends is θν·∂u/∂z, with the accuracy of u itself.
        left = nu * energies + 1j * plate.value * self.theta * values
        axial = terms = 0.0
        for sign, end, is_there in zip((-1, 1), ((0, 0), (-1, 1)), has_faces, strict=True):
            if is_there:
                normal = float(np.vdot(u[end], u[end]).real)
                tangential = float((abs(left[end]) ** 2)[self.theta > 0] @ self._inverse_theta)
                axial, terms = axial + sign * (normal - tangential) / 2, terms + normal + tangential
        core_loss = nu.imag * np.vdot(u, energies).real
        return found._replace(core_loss=core_loss, axial_force=axial, axial_terms=terms)

    @property
    def _widths(self) -> Array:
        return self.problem.grid.axial.widths

    @cached_property
    def _inverse_theta(self) -> Array:
        return 1 / self.theta[self.theta > 0]
