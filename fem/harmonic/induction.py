"""The currents that a changing flux induces in conductors.

With u = A/r they are J = −jωσ·r·w. In a closed ring w = u. A solid turn carries no net current
beyond the one that drives it, so there w = u − Φ·χ, with χ = 1/(2πr²). The unknown Φ is the flux
that the turn links, and jωΦ the voltage that this adds to its steady one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from coils import as_system
from fem.interface import Amplitudes, Array
from fem.triangles.elements import lower_functions
from fem.triangles.fronts import Elimination
from fem.triangles.linear import Factorization
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices
from meshes.triangles.skin import conductors


@dataclass(frozen=True, eq=False)
class Induction:
    """The conducting cells of a space. The turns' fluxes follow the space's own unknowns."""

    space: Space
    omega: float
    cells: Indices
    owners: Indices  # (cells,): the part
    turns: Indices  # (cells,): the number of the solid turn, and `turn_count` in a closed ring
    turn_count: int
    conductivity: Array  # (cells,)
    mass: Array  # (cells, functions, functions): ∫ σ r² u·v dV
    moments: Array  # (cells, functions): ∫ σ r² χ·v dV

    @classmethod
    def on(cls, space: Space) -> Self:
        system = as_system(space.mesh.parts)
        found = conductors(space.mesh) if system.frequency else []
        counts = [len(conductor.cells) for conductor in found]
        cells = np.concatenate([np.empty(0, np.intp), *(conductor.cells for conductor in found)])
        owners = np.repeat([each.part for each in found], counts).astype(np.intp)
        is_turn = np.array([system[each.part].source.is_current for each in found], dtype=bool)
        turn_count = int(is_turn.sum())
        turns = np.repeat(np.where(is_turn, np.cumsum(is_turn) - 1, turn_count), counts)
        conductivity = np.array([part.material.conductivity for part in system])[owners]

        functions = space.dofs.shape[1]
        mass, moments = np.empty((len(cells), *2 * [functions])), np.empty((len(cells), functions))
        place = np.empty(len(space.mesh), np.intp)
        place[cells] = np.arange(len(cells))
        for batch in space.batches(cells, functions // 4 + 1):
            at, rows = space.samples(batch, points=space.points + 1), place[batch]
            shapes, weights = at.table[0], conductivity[rows, None] * at.volumes
            mass[rows] = (shapes * (weights * at.r**2)[:, None]) @ shapes.T
            moments[rows] = weights @ shapes.T / (2 * np.pi)
        omega = 2 * np.pi * (system.frequency or 0.0)
        return cls(space, omega, cells, owners, turns, turn_count, conductivity, mass, moments)

    def lowered(self, space: Space) -> Self:
        """The same on a `space` of lower degree."""
        kept = lower_functions(self.space.degree, space.degree)
        mass = self.mass[:, kept[:, None], kept]
        return replace(self, space=space, mass=mass, moments=self.moments[:, kept])

    @cached_property
    def dofs(self) -> Indices:
        return self.space.dofs[self.cells]

    @property
    def flux_dofs(self) -> Indices:
        """(cells,). Those outside the turns all point at the `spare` unknown."""
        return self.space.size + self.turns

    @property
    def spare(self) -> int:
        """One more unknown after the turns' fluxes, which is held at zero."""
        return self.space.size + self.turn_count

    @cached_property
    def unit_flux(self) -> Array:
        """(cells, functions): the polynomial that is closest to χ in each turn.

        Deep in a turn u equals Φ·χ. Against the true χ, the small error of a polynomial u would
        count as a current, and be magnified by (size / skin depth)².
        """
        projection, inside = np.zeros(self.dofs.shape), self.turns < self.turn_count
        if inside.any():
            # Turns that touch are insulated from each other, so each has unknowns of its own.
            keys = self.turns[inside, None] * self.space.size + self.dofs[inside]
            numbers = np.unique(keys, return_inverse=True)[1].reshape(keys.shape)
            fronts = Elimination(numbers[:, :3], self.space.degree, numbers)
            solver = Factorization(self.mass[inside].__getitem__, fronts, numbers[:0, 0])
            loads = np.bincount(numbers.ravel(), self.moments[inside].ravel())
            projection[inside] = solver(loads)[numbers]
        return projection

    def relative(self, u: Amplitudes) -> Amplitudes:
        """(..., cells, functions): the coefficients of w, from all the unknowns."""
        return u[..., self.dofs] - u[..., self.flux_dofs, None] * self.unit_flux

    def bordered_mass(self) -> Array:
        """∫ σ r² w·w dV as a form in each cell's flux, and then its own functions."""
        side = -self.mass @ self.unit_flux[:, :, None]
        corner = -self.unit_flux[:, None] @ side
        return np.block([[corner, side.mT], [side, self.mass]])
