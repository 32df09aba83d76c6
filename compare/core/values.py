"""Read each quantity and its error from a `fem.Solution` or an `analytic.Evaluation`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from coils import Peak, System, part_names
from coils.circuits import circuit_weights
from coils.system import centre_of
from compare.core.verdicts import Doubt, Interval

Array = np.ndarray
Pair = tuple[Any, Any]  # values and their errors
Where = tuple[Any, ...]  # the positions of parts or circuits, or `PartSet`s; or a point (r, z)


class SystemValues(Protocol):
    """What `fem.Solution` and `analytic.Evaluation` both give; tables read more by name."""

    @property
    def parts(self) -> System: ...
    @property
    def frequency(self) -> float | None: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def energy(self) -> float: ...
    @property
    def inductance(self) -> Array: ...
    @property
    def inductance_error(self) -> Array: ...
    @property
    def impedance(self) -> Array: ...
    @property
    def impedance_error(self) -> Array: ...
    @property
    def resistance_error(self) -> Array: ...
    @property
    def losses(self) -> Array: ...
    @property
    def axial_forces(self) -> Array: ...
    @property
    def axial_force_errors(self) -> Array: ...
    @property
    def pair_axial_forces(self) -> Array: ...
    @property
    def radial_forces(self) -> Array: ...
    @property
    def circuit_inductance(self) -> Array: ...
    @property
    def circuit_impedance(self) -> Array: ...
    @property
    def circuit_impedance_error(self) -> Array: ...
    @property
    def moments(self) -> Array: ...
    @property
    def dc_resistances(self) -> Array: ...
    @property
    def dc_resistance_errors(self) -> Array: ...
    def peak_flux_density(self, part: int = 0) -> Peak: ...
    def vector_potential(self, r: ArrayLike, z: ArrayLike) -> Array: ...
    def vector_potential_error(self, r: ArrayLike, z: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class PartSet:
    """A group or a circuit in place of one part: the position of each member, with its weight."""

    name: str
    weights: tuple[tuple[int, float], ...]


def members_of(owner: int | PartSet) -> dict[int, float]:
    return dict(owner.weights) if isinstance(owner, PartSet) else {owner: 1.0}


def named(value: str, error: str | None = None) -> Callable[[SystemValues], Pair]:
    return lambda values: (getattr(values, value), getattr(values, error or f"{value}_error"))


def part_of(
    read: Callable[[SystemValues], Pair], take: Callable[[Any], Any]
) -> Callable[[SystemValues], Pair]:
    """The real or the imaginary part."""
    return lambda values: tuple(map(take, read(values)))


def impedance(values: SystemValues) -> Pair:
    """The error is complex too, since a small resistance may be known far better than |Z|."""
    if values.frequency is None:
        return np.diag(values.dc_resistances + 0j), np.diag(values.dc_resistance_errors + 0j)
    return values.impedance, _complex(values.resistance_error, values.impedance_error)


def circuit_impedance(values: SystemValues) -> Pair:
    if values.frequency is None:
        weights = circuit_weights(values.parts)
        return tuple(weights @ each @ weights.T for each in impedance(values))
    error = resistance_error = values.circuit_impedance_error
    if not values.parts.parallel and np.isfinite(values.resistance_error).all():
        weights = abs(circuit_weights(values.parts))
        resistance_error = weights @ values.resistance_error @ weights.T
    return values.circuit_impedance, _complex(resistance_error, error)


def incremental_inductance(values: SystemValues) -> Pair:
    """Without a B-H curve it is the inductance."""
    return named("inductance" if values.parts.is_linear else "incremental_inductance")(values)


def circuit_inductance(values: SystemValues) -> Pair:
    """Parts in parallel share an alternating current in their own way, which only Z knows."""
    if not (values.frequency and values.parts.parallel):
        return named("circuit_inductance")(values)
    omega = 2 * np.pi * values.frequency
    return values.circuit_impedance.imag / omega, values.circuit_impedance_error / omega


def circuit_incremental_inductance(values: SystemValues) -> Pair:
    if values.parts.is_linear:
        return circuit_inductance(values)
    weights = circuit_weights(values.parts)
    used = weights.any(axis=0)
    weights, (value, error) = weights[:, used], incremental_inductance(values)
    among = np.ix_(used, used)
    return weights @ value[among] @ weights.T, abs(weights) @ error[among] @ abs(weights.T)


def pair_axial_force(values: SystemValues) -> Pair:
    """The finite elements have only the error of each net force, which serves for its terms."""
    errors = getattr(values, "pair_axial_force_errors", None)
    return values.pair_axial_forces, (
        values.axial_force_errors[:, None] if errors is None else errors
    )


def component(field: str, index: int) -> Callable[[SystemValues, ArrayLike, ArrayLike], Pair]:
    return lambda values, r, z: tuple(
        getattr(values, name)(r, z)[index] for name in (field, f"{field}_errors")
    )


def magnitude(field: str) -> Callable[[SystemValues, ArrayLike, ArrayLike], Pair]:
    """At a frequency, the root of the summed squares of both components' amplitudes."""
    return lambda values, r, z: tuple(
        np.hypot(*map(abs, getattr(values, name)(r, z))) for name in (field, f"{field}_errors")
    )


def axial_force_on(values: SystemValues, parts: PartSet) -> Interval | None:
    """The finite elements move the parts together, which is sharper where they touch."""
    if values.parts.is_posed or not hasattr(values, "axial_force_on"):
        return None
    found = values.axial_force_on(list(members_of(parts)))
    return Interval(float(found.value), float(found.error), bool(found.is_bound))


def peak_of(values: SystemValues, owner: int | PartSet) -> tuple[int, Peak]:
    """The largest of the members' peak fields, and whose it is. One that is unknown prevails."""
    peaks = {k: values.peak_flux_density(k) for k in members_of(owner) if values.parts[k].outlines}
    index = max(peaks, key=lambda k: np.nan_to_num(peaks[k].value, nan=1e300, posinf=np.inf))
    highest = max(peak.value + peak.error for peak in peaks.values())
    found = peaks[index]
    is_finite = np.isfinite(found.value)
    return index, found._replace(error=highest - found.value) if is_finite else found


def peak(values: SystemValues, owner: int | PartSet) -> Interval:
    found = peak_of(values, owner)[1]
    doubt = Doubt(found.note.rstrip("."), "round the corner, or ask for B at a point")
    return Interval(found.value, found.error, doubt=doubt if np.isinf(found.value) else None)


def peaks(values: SystemValues) -> Pair:
    nothing = Interval(np.nan, np.nan)
    found = [peak(values, k) if part.outlines else nothing for k, part in enumerate(values.parts)]
    return np.array([x.value for x in found]), np.array([x.error for x in found])


def peak_in_words(values: SystemValues, owner: int | PartSet) -> str:
    index, found = peak_of(values, owner)
    size = max(found.r, abs(found.z)) or 1.0
    r, z = (round(x / size, 4) * size + 0.0 for x in (found.r, found.z))
    name = part_names(values.parts)[index]
    return found.note or f"The largest |B| in {name!r} is at r = {r:.4g} m, z = {z:.4g} m."


def loads(name: str) -> Callable[[SystemValues], Pair]:
    """The "axial_force" on each part, or its (n, 3) "force" or "torque", or a "mutual_" one."""

    def read(values: SystemValues) -> Pair:
        found, errors = named(f"{name}s", f"{name}_errors")(values)
        # A force that lacks a part's own pull on matter off its axis is no value of the whole.
        return np.where(np.isinf(errors) & values.parts.is_posed, np.nan, found), errors

    return read


def load(name: str, axis: int) -> Callable[[SystemValues], Pair]:
    return part_of(loads(name), lambda array: array[:, axis])


def torque_on(name: str, axis: int) -> Callable[[SystemValues, PartSet], Interval]:
    """That on several parts is about their common centre, so their forces count too."""

    def read(values: SystemValues, owner: PartSet) -> Interval:
        members = list(members_of(owner))
        parts = [values.parts[k] for k in members]
        arms = np.array([part.centre for part in parts]) - centre_of(parts)
        levers = np.cross(np.eye(3)[axis], arms)
        forces, torques = (loads(each)(values) for each in (name.replace("torque", "force"), name))
        value, error = (
            torque[members, axis].sum() + (lever * force[members])[levers != 0].sum()
            for lever, force, torque in zip((levers, abs(levers)), forces, torques, strict=True)
        )
        return Interval(float(value), float(error))

    return read


def current(values: SystemValues) -> Pair:
    """As given. How parts in parallel share an alternating current is not given."""
    given = _given_currents(values)
    shared = [bool(values.frequency) and p.circuit in values.parts.parallel for p in values.parts]
    return np.where(shared, np.nan, given), np.zeros(len(given))


def circuit_current(values: SystemValues) -> Pair:
    system, given = values.parts, _given_currents(values)
    totals = [
        given[list(members if name in system.parallel else members[:1])].sum()
        for name, members in system.circuits.items()
    ]
    return np.array(totals), np.zeros(len(totals))


def _given_currents(values: SystemValues) -> Array:
    if values.frequency is None:
        return np.array([part.current for part in values.parts])
    phasors = np.array([part.phasor for part in values.parts])
    return phasors if any(part.phase for part in values.parts) else phasors.real


def vector_potential(values: SystemValues, r: ArrayLike, z: ArrayLike) -> Pair:
    return values.vector_potential(r, z), values.vector_potential_error(r, z)


def flux(values: SystemValues, r: ArrayLike, z: ArrayLike) -> Pair:
    with np.errstate(invalid="ignore"):  # an unknown error on the axis stays unknown
        return tuple(2 * np.pi * np.asarray(r) * each for each in vector_potential(values, r, z))


def flagged(name: str) -> Callable[[SystemValues], Any]:
    """Where the errors are bounds. The formulas have none."""
    return lambda values: getattr(values, name, False)


def sums_are_bounds(values: SystemValues) -> bool:
    """Whether sums of inductances are bounded, which needs every one of them to be."""
    return values.parts.is_linear and bool(np.all(getattr(values, "is_bound", False)))


def _complex(real: Any, imaginary: Any) -> Any:
    """Without the NaN that 1j·inf would give."""
    joined = np.array(real, complex)
    joined.imag = imaginary
    return joined
