"""Sources beside plates, rods or a sphere: the values in air, and those of `analytic.media`."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from analytic.kernels.rows import Array
from analytic.methods.in_air import TEN_DIGITS, Estimated, Values
from analytic.methods.matter import AmongMatter
from coils import System

if TYPE_CHECKING:
    from analytic.media import Reaction


class WithSeries(AmongMatter):
    def __init__(self, system: System, frequency: float | None, reaction: "Reaction") -> None:
        super().__init__(system, frequency)
        self._reaction, self.name = reaction, reaction.method

    @cached_property
    def inductance(self) -> Estimated:
        return self.air_inductance.plus(self._reaction.inductance, self._reaction.inductance_error)

    def axial_forces(self) -> Estimated:
        added = self._reaction.axial_forces, self._reaction.axial_force_errors
        return super().axial_forces().plus(*added)

    def radial_forces(self) -> Estimated:
        added = self._reaction.radial_forces, self._reaction.radial_force_errors
        return super().radial_forces().plus(*added)

    def induced_losses(self) -> Estimated:
        return Estimated(self._reaction.losses, self._reaction.loss_errors)

    def reaction_fields(self, r: Array, z: Array) -> Values:
        return self._reaction.fields(r, z)

    def reaction_field_errors(self, r: Array, z: Array) -> Array:
        potential, *density = abs(self._reaction.fields(r, z))
        return TEN_DIGITS * np.array([potential, np.hypot(*density)])
