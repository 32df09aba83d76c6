"""The base of the methods for matter: B as the field in air plus a reaction, and H from B."""

from abc import ABC, abstractmethod

import numpy as np

from analytic.kernels.rows import Array
from analytic.methods.in_air import InAir, Values
from analytic.outlines.regions import share_inside
from coils import MU0

# A relative step from a surface to either side of it, in a direction unlikely to be a face's.
_STEP = 1e-10 * np.exp(0.7j)


class AmongMatter(InAir, ABC):
    has_pair_forces = False

    @abstractmethod
    def reaction_fields(self, r: Array, z: Array) -> Values:
        """(3, n): what the matter adds to A, Br and Bz."""

    @abstractmethod
    def reaction_field_errors(self, r: Array, z: Array) -> Array:
        """(2, n): of A, and of either component of B."""

    def add_notes(self, notes: tuple[str, ...]) -> None:
        self.notes = tuple(dict.fromkeys((*self.notes, *notes)))

    def fields(self, quantity: str, r: Array, z: Array) -> Values:
        if quantity != "H":
            added = self.reaction_fields(r, z)
            return super().fields(quantity, r, z) + (added[:1] if quantity == "A" else added[1:])
        permeability, on_surface = self._permeability(r, z)
        values = self._field_strength(r, z, permeability)
        if on_surface.any():
            points = (r + 1j * z)[on_surface]
            values[:, on_surface] = 0.0
            step = _STEP * (abs(points) + min(part.r_outer for part in self.system))
            for side in (points + step, points - step):
                place = abs(side.real), side.imag
                values[:, on_surface] += (
                    self._field_strength(*place, self._permeability(*place)[0]) / 2
                )
        return values

    def field_errors(self, quantity: str, r: Array, z: Array) -> Array:
        added = self.reaction_field_errors(r, z)[int(quantity != "A")]
        if quantity != "H":
            return super().field_errors(quantity, r, z) + added
        permeability, on_surface = self._permeability(r, z)
        errors = (super().field_errors(quantity, r, z) + added / MU0) / abs(permeability)
        return np.where(on_surface, np.inf, errors)

    def _field_strength(self, r: Array, z: Array, permeability: Array) -> Values:
        return (super().fields("H", r, z) + self.reaction_fields(r, z)[1:] / MU0) / permeability

    def _permeability(self, r: Array, z: Array) -> tuple[Array, Values]:
        """The relative permeability at each point, and whether it is on permeable matter's face."""
        permeability, on_surface = (
            np.ones(len(r), complex if self.frequency else float),
            np.zeros(len(r), bool),
        )
        for part in self.system:
            if part.material.is_magnetic:
                share = share_inside(part.outlines[0], r, z)
                permeability[share == 1] = part.material.permeability_at(self.frequency)
                on_surface |= share == 0.5
        return permeability, on_surface
