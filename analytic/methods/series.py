"""Sources beside plates, rods or a sphere: the values in air, and those of `analytic.media`."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from analytic.errors import NoFormulaError
from analytic.kernels.rows import Array
from analytic.media import Reaction
from analytic.methods.in_air import TEN_DIGITS, Estimated, Values
from analytic.methods.matter import AmongMatter
from analytic.methods.surface import WithSurfaceCurrents
from coils import System


class WithSeries(AmongMatter):
    def __init__(self, system: System, frequency: float | None, reaction: Reaction) -> None:
        super().__init__(system, frequency)
        self._reaction, self.name = reaction, reaction.method

    @cached_property
    def inductance(self) -> Estimated:
        added = self._reaction.inductance, self._reaction.inductance_error
        return self._completed(self.air_inductance, *added, lambda other: other.inductance)

    @property
    def dissipation_error(self) -> Array:
        return self._reaction.dissipation_error

    def axial_forces(self) -> Estimated:
        added = self._reaction.axial_forces, self._reaction.axial_force_errors
        return self._completed(super().axial_forces(), *added, WithSurfaceCurrents.axial_forces)

    def radial_forces(self) -> Estimated:
        added = self._reaction.radial_forces, self._reaction.radial_force_errors
        return self._completed(super().radial_forces(), *added, WithSurfaceCurrents.radial_forces)

    def induced_losses(self) -> Estimated:
        return Estimated(self._reaction.losses, self._reaction.loss_errors)

    def reaction_fields(self, r: Array, z: Array) -> Values:
        return self._reaction.fields(r, z)

    def reaction_field_errors(self, r: Array, z: Array) -> Array:
        potential, *density = abs(self._reaction.fields(r, z))
        return TEN_DIGITS * np.array([potential, np.hypot(*density)])

    @cached_property
    def _surface_currents(self) -> WithSurfaceCurrents:
        return WithSurfaceCurrents(self.system, self.frequency)

    def _completed(
        self, in_air: Estimated, added: Values, error: Array,
        otherwise: Callable[[WithSurfaceCurrents], Estimated],
    ) -> Estimated:  # fmt: skip
        """Where a series has not converged, surface currents stand in if no current is induced."""
        infinite = np.isinf(in_air.value) & np.isnan(added)  # as is a loop's own hoop force
        total = in_air.plus(np.where(infinite, 0, added), np.where(infinite, 0, error))
        missing = np.isnan(added) & np.isfinite(in_air.value)
        induced = self.frequency and any(part.material.conductivity for part in self.system)
        if induced or not missing.any():
            return total
        try:
            other = otherwise(self._surface_currents)
        except NoFormulaError:
            return total
        return Estimated(
            np.where(missing, other.value, total.value), np.where(missing, other.error, total.error)
        )
