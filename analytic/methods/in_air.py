"""The method for parts in air. It is also the base class that defines every method's interface."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic import air, air_fields
from analytic.applied import moments_in_air
from analytic.kernels.rows import Array
from analytic.sections import is_section, is_wire
from coils import MU0, Part, System
from coils.loads import Loads

Values = NDArray[Any]  # real, or complex at a frequency

# What the formulas promise: for inductances and A of rectangles and round wire, and for the rest.
TWELVE_DIGITS, TEN_DIGITS = 1e-12, 1e-10


class Estimated(NamedTuple):
    value: Values
    error: Array

    def plus(self, value: Values, error: Array) -> "Estimated":
        with np.errstate(invalid="ignore"):  # opposed infinities leave it undefined
            return Estimated(self.value + value, self.error + error)


class InAir:
    """The values of a system whose matter does not disturb the field. Other methods add to them."""

    name = "formulas in air"
    is_exact = has_pair_forces = True
    notes: tuple[str, ...] = ()

    def __init__(self, system: System, frequency: float | None) -> None:
        self.system, self.frequency = system, frequency
        # Peak amplitudes, and the r.m.s. values whose products are means over time.
        self.amplitudes = np.array([p.current if frequency is None else p.phasor for p in system])
        self.currents = self.amplitudes / (1 if frequency is None else np.sqrt(2))
        # A permeable coil's matter adds a current in proportion to its own.
        self.gains = np.array(
            [p.material.initial_permeability if p.source.is_current else 1.0 for p in system]
        )

    @cached_property
    def air_inductance(self) -> Estimated:
        values, sizes = air.inductances(self.system)
        each = [TWELVE_DIGITS if is_section(p) or is_wire(p) else TEN_DIGITS for p in self.system]
        return Estimated(values, np.maximum.outer(each, each) * sizes)

    @cached_property
    def inductance(self) -> Estimated:
        return self.air_inductance

    @property
    def dissipation_error(self) -> Array:
        """Of the imaginary part of the inductance, which only induced currents have."""
        return np.zeros(2 * [len(self.system)])

    @cached_property
    def pair_forces(self) -> Estimated:
        values, sizes = air.pair_forces(self.system, self.gains * self.currents)
        return Estimated(values, TEN_DIGITS * sizes)

    def axial_forces(self) -> Estimated:
        values, errors = self.pair_forces
        return Estimated(air.exact_sums(values), errors.sum(axis=1))

    @cached_property
    def loads(self) -> Loads:
        return Loads.along_z(*self.axial_forces())

    @property
    def mutual_loads(self) -> Loads:
        return Loads.along_z(*np.zeros((2, len(self.system))))

    def radial_forces(self) -> Estimated:
        values, sizes = air.radial_forces(self.system, self.gains * self.currents)
        return Estimated(values, TEN_DIGITS * sizes)

    def induced_losses(self) -> Estimated:
        return Estimated(np.zeros(len(self.system)), np.zeros(len(self.system)))

    def moments(self) -> Estimated:
        """Of the sources. Matter adds its own."""
        values = moments_in_air(self.system) * self.gains * self.amplitudes
        areas = np.array(
            [np.pi * p.r_outer**2 * abs(p.turns) if p.turns else 0 for p in self.system]
        )
        shares = np.where([p.is_rectangle for p in self.system], TWELVE_DIGITS, TEN_DIGITS)
        return Estimated(values, shares * areas * abs(self.gains * self.amplitudes))

    def core_losses(self) -> Estimated:
        """The share of `induced_losses` that is not due to eddy currents."""
        return Estimated(np.zeros(len(self.system)), np.zeros(len(self.system)))

    def fields(self, quantity: str, r: Array, z: Array) -> Values:
        """(1, n) for the `quantity` "A", or (2, n) for "B" or "H"."""
        return self._superposed(quantity, self.gains * self.amplitudes, r, z)

    def field_errors(self, quantity: str, r: Array, z: Array) -> Array:
        """(n,), for either component. Parts that cancel each bring their own error."""
        total = np.zeros(len(r))
        for k, amperes in enumerate(abs(self.gains * self.amplitudes)):
            each = _real_fields(self.system[k : k + 1], quantity, np.array([amperes]), r, z)
            total += np.linalg.norm(each, axis=0)
        return TEN_DIGITS * total

    def _superposed(self, quantity: str, amplitudes: Values, r: Array, z: Array) -> Values:
        values = _real_fields(self.system, quantity, amplitudes.real, r, z)
        if self.frequency is None:
            return values
        values = values.astype(complex)
        values.imag = _real_fields(self.system, quantity, amplitudes.imag, r, z)
        return values


def _real_fields(
    parts: Sequence[Part], quantity: str, currents: Array, r: Array, z: Array
) -> Array:
    if quantity == "A":
        return air_fields.potential(parts, currents, r, z)[None]
    values = air_fields.field(parts, currents, r, z, less_magnetization=quantity == "H")
    return values if quantity == "H" else MU0 * values
