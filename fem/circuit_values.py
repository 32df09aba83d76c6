"""The values of a solution's circuits, from those of their parts."""

from typing import TYPE_CHECKING

import numpy as np

from coils import System
from coils.circuits import circuit_weights
from fem.interface import Amplitudes, Array


class CircuitValues:
    """The circuits' own matrices. Their errors are bounds where those of all their parts are."""

    parts: System
    inductance: Array
    inductance_error: Array

    if TYPE_CHECKING:

        @property
        def impedance(self) -> Amplitudes: ...
        @property
        def impedance_error(self) -> Array: ...
        @property
        def flux_linkage(self) -> Amplitudes: ...
        @property
        def flux_linkage_errors(self) -> Array: ...

    @property
    def circuit_names(self) -> tuple[str, ...]:
        """The circuits' names, in the order of their first parts."""
        return tuple(self.parts.circuits)

    @property
    def circuit_inductance(self) -> Array:
        """(circuits, circuits) inductance matrix of the circuits, in H."""
        return both_sides(circuit_weights(self.parts), self.inductance)

    @property
    def circuit_inductance_error(self) -> Array:
        """(circuits, circuits) error of `circuit_inductance`, in H."""
        return both_sides(abs(circuit_weights(self.parts)), self.inductance_error)

    @property
    def circuit_flux_linkage(self) -> Amplitudes:
        """(circuits,) flux linkage of each circuit, in Wb."""
        return weighted_sums(circuit_weights(self.parts), self.flux_linkage)

    @property
    def circuit_flux_linkage_errors(self) -> Array:
        """(circuits,) errors of `circuit_flux_linkage`, in Wb."""
        return weighted_sums(abs(circuit_weights(self.parts)), self.flux_linkage_errors)

    @property
    def circuit_impedance(self) -> Amplitudes:
        """(circuits, circuits) impedance matrix of the circuits in Ω, at a frequency."""
        return both_sides(self._alternating_weights, self.impedance)

    @property
    def circuit_impedance_error(self) -> Array:
        """(circuits, circuits) error of `circuit_impedance`, in Ω."""
        return both_sides(abs(self._alternating_weights), self.impedance_error)

    @property
    def _alternating_weights(self) -> Amplitudes:
        return shared_currents(self.parts, self.impedance, circuit_weights(self.parts))


def shared_currents(system: System, impedance: Amplitudes, currents: Amplitudes) -> Amplitudes:
    """Rows of `currents`, in which parts in parallel share their sum so as to have one voltage."""
    unit = np.eye(len(system))
    groups = [members for name, members in system.circuits.items() if name in system.parallel]
    meshes = np.array([unit[k] - unit[first] for first, *others in groups for k in others])
    if not len(meshes) or not np.isfinite(impedance).all():
        return currents
    driven = meshes @ impedance
    return currents - np.linalg.lstsq(driven @ meshes.T, driven @ currents.T)[0].T @ meshes


def weighted_sums(weights: Amplitudes, values: Amplitudes) -> Amplitudes:
    """weights @ values, in which a weight of zero hides an infinite or undefined value."""
    sums = np.zeros((len(weights), *values.shape[1:]), np.result_type(weights, values))
    with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
        for index, row in enumerate(weights):
            sums[index] = row[row != 0] @ values[row != 0]
    return sums


def both_sides(weights: Amplitudes, matrix: Amplitudes) -> Amplitudes:
    return weighted_sums(weights, weighted_sums(weights, matrix).T).T
