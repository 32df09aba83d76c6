"""How each quantity and its error are read from a `fem.Solution` or an `analytic.Evaluation`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coils.circuits import circuit_weights
from compare.core.scales import Values

Pair = tuple[Any, Any]  # values and their errors


def named(value: str, error: str | None = None) -> Callable[[Values], Pair]:
    return lambda values: (getattr(values, value), getattr(values, error or f"{value}_error"))


def part_of(read: Callable[[Values], Pair], take: Callable[[Any], Any]) -> Callable[[Values], Pair]:
    """The real or the imaginary part."""
    return lambda values: tuple(map(take, read(values)))


def impedance(values: Values) -> Pair:
    """The error is complex too, since a small resistance may be known far better than |Z|."""
    return values.impedance, _complex(values.resistance_error, values.impedance_error)


def circuit_impedance(values: Values) -> Pair:
    error = resistance_error = values.circuit_impedance_error
    if not values.parts.parallel and np.isfinite(values.resistance_error).all():
        weights = abs(circuit_weights(values.parts))
        resistance_error = weights @ values.resistance_error @ weights.T
    return values.circuit_impedance, _complex(resistance_error, error)


def incremental_inductance(values: Values) -> Pair:
    """Without a B-H curve it is the inductance."""
    return named("inductance" if values.parts.is_linear else "incremental_inductance")(values)


def circuit_inductance(values: Values) -> Pair:
    """Parts in parallel share an alternating current in their own way, which only Z knows."""
    if not (values.frequency and values.parts.parallel):
        return named("circuit_inductance")(values)
    omega = 2 * np.pi * values.frequency
    return values.circuit_impedance.imag / omega, values.circuit_impedance_error / omega


def circuit_incremental_inductance(values: Values) -> Pair:
    if values.parts.is_linear:
        return circuit_inductance(values)
    weights = circuit_weights(values.parts)
    used = weights.any(axis=0)
    weights, (value, error) = weights[:, used], incremental_inductance(values)
    among = np.ix_(used, used)
    return weights @ value[among] @ weights.T, abs(weights) @ error[among] @ abs(weights.T)


def pair_axial_force(values: Values) -> Pair:
    """The finite elements have only the error of each net force, which serves for its terms."""
    errors = getattr(values, "pair_axial_force_errors", None)
    return values.pair_axial_forces, (
        values.axial_force_errors[:, None] if errors is None else errors
    )


def component(field: str, index: int) -> Callable[[Values, ArrayLike, ArrayLike], Pair]:
    return lambda values, r, z: tuple(
        getattr(values, name)(r, z)[index] for name in (field, f"{field}_errors")
    )


def flux_density_magnitude(values: Values, r: ArrayLike, z: ArrayLike) -> Pair:
    """At a frequency, √(|Br|² + |Bz|²)."""
    both = values.flux_density(r, z), values.flux_density_errors(r, z)
    return tuple(np.hypot(abs(radial), abs(axial)) for radial, axial in both)


def vector_potential(values: Values, r: ArrayLike, z: ArrayLike) -> Pair:
    return values.vector_potential(r, z), values.vector_potential_error(r, z)


def flux(values: Values, r: ArrayLike, z: ArrayLike) -> Pair:
    with np.errstate(invalid="ignore"):  # an unknown error on the axis stays unknown
        return tuple(2 * np.pi * np.asarray(r) * each for each in vector_potential(values, r, z))


def flagged(name: str) -> Callable[[Values], Any]:
    """Where the errors are bounds. The formulas have none."""
    return lambda values: getattr(values, name, False)


def sums_are_bounds(values: Values) -> bool:
    """Whether sums of inductances are bounded, which needs every one of them to be."""
    return values.parts.is_linear and bool(np.all(getattr(values, "is_bound", False)))


def _complex(real: Any, imaginary: Any) -> Any:
    """Without the NaN that 1j·inf would give."""
    joined = np.array(real, complex)
    joined.imag = imaginary
    return joined
