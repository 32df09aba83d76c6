"""Sources beside plates, rods or a sphere: the values in air, and those of `analytic.media`."""

from collections.abc import Callable
from functools import cached_property
from itertools import compress

import numpy as np

from analytic import media
from analytic.applied import distant_loop
from analytic.errors import NoFormulaError
from analytic.kernels.rows import Array
from analytic.media import Reaction
from analytic.methods.in_air import TEN_DIGITS, Estimated, Values
from analytic.methods.laws import balanced_forces, missed_power
from analytic.methods.matter import AmongMatter
from analytic.methods.surface import WithSurfaceCurrents
from coils import MU0, System


class WithSeries(AmongMatter):
    def __init__(self, system: System, frequency: float | None, reaction: Reaction) -> None:
        super().__init__(system, frequency)
        self._reaction, self.name = reaction, reaction.method

    @cached_property
    def inductance(self) -> Estimated:
        added = self._reaction.inductance, self._reaction.inductance_error
        found = self._completed(self.air_inductance, *added, lambda other: other.inductance)
        return Estimated(found.value, found.error + self._missed_dissipation)

    @property
    def dissipation_error(self) -> Array:
        return self._reaction.dissipation_error + self._missed_dissipation

    def axial_forces(self) -> Estimated:
        added = self._reaction.axial_forces, self._reaction.axial_force_errors
        forces, notes = balanced_forces(
            self._completed(super().axial_forces(), *added, WithSurfaceCurrents.axial_forces)
        )
        self.add_notes(notes)
        return forces

    def radial_forces(self) -> Estimated:
        added = self._reaction.radial_forces, self._reaction.radial_force_errors
        return self._completed(super().radial_forces(), *added, WithSurfaceCurrents.radial_forces)

    def induced_losses(self) -> Estimated:
        return self._widened(self._reaction.losses, self._reaction.loss_errors)

    def moments(self) -> Estimated:
        """A ball's is the flux that it sends through a distant loop. Endless bodies have none."""
        in_air, reacting = super().moments(), [media.reacts(p, self.frequency) for p in self.system]
        if any(part.is_endless for part in compress(self.system, reacting)):
            return in_air
        linked = media.reaction(
            self.system.replace([*self.system, distant_loop(self.system)]), self.frequency
        )
        assert linked
        value = linked.inductance[-1, :-1] @ self.amplitudes / MU0
        error = linked.inductance_error[-1, :-1] @ abs(self.amplitudes) / MU0
        return in_air.plus(np.where(reacting, value, 0), np.where(reacting, error, 0))

    def core_losses(self) -> Estimated:
        return self._widened(*self._reaction.core_losses)

    def _widened(self, losses: Array, errors: Array) -> Estimated:
        return Estimated(losses, errors + (losses != 0) * self._missed_power)

    def reaction_fields(self, r: Array, z: Array) -> Values:
        return self._reaction.fields(r, z)

    def reaction_field_errors(self, r: Array, z: Array) -> Array:
        potential, *density = abs(self._reaction.fields(r, z))
        return TEN_DIGITS * np.array([potential, np.hypot(*density)])

    @cached_property
    def _missed_power(self) -> float:
        """The losses are integrated over the bodies, and the resistances seen from the coils."""
        if not self.frequency:
            return 0.0
        live, reaction = np.flatnonzero(self.currents), self._reaction
        products = np.outer(self.currents[live].conj(), self.currents[live]).real
        products *= 2 * np.pi * self.frequency
        block = np.ix_(live, live)
        supplied = Estimated(
            -products * reaction.inductance.imag[block],
            abs(products) * reaction.dissipation_error[block],
        )
        miss, notes = missed_power(Estimated(reaction.losses, reaction.loss_errors), supplied)
        self.add_notes(notes)
        return miss

    @property
    def _missed_dissipation(self) -> Array:
        """(n, n): the error with which any one entry would account for the missed power."""
        sizes = np.outer(abs(self.currents), abs(self.currents))
        sizes *= 2 * np.pi * (self.frequency or 0.0)
        return np.divide(self._missed_power, sizes, out=0 * sizes, where=sizes > 0)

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
        induced = any(part.material.is_lossy_at(self.frequency) for part in self.system)
        if induced or not missing.any():
            return total
        try:
            other = otherwise(self._surface_currents)
        except NoFormulaError:
            return total
        self.add_notes(self._surface_currents.notes)
        return Estimated(
            np.where(missing, other.value, total.value), np.where(missing, other.error, total.error)
        )
