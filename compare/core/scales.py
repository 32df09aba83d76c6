"""The typical size of each quantity in a system, against which a zero value is judged.

`compare` also uses it for our own two methods, where a value is too small to be resolved relative
to itself. Take it from the reference, so that a wrong value cannot widen its own tolerance.
"""

import numpy as np

from coils import MU0, System
from coils.arguments import Array
from coils.circuits import circuit_weights
from compare.core.values import SystemValues, loads
from compare.core.values import circuit_impedance as read_circuit_impedance

# Mid-planes this close, relative to the coordinates, differ by rounding alone.
_SAME_PLANE = 8 * np.finfo(float).eps


def currents(values: SystemValues) -> np.ndarray:
    """(n,): the steady currents, or at a frequency their complex amplitudes."""
    steady = values.frequency is None
    return np.array([part.current if steady else part.phasor for part in values.parts])


def current(values: SystemValues) -> Array:
    return np.full(len(values.parts), _largest_current(values))


def circuit_current(values: SystemValues) -> Array:
    return np.full(len(values.parts.circuits), _largest_current(values))


def inductance(values: SystemValues) -> Array:
    """(n, n): √(Lii·Ljj)."""
    return _geometric_means(self_inductances(values))


def flux_linkage(values: SystemValues) -> Array:
    """(n,): what each part would link if all were coupled perfectly."""
    return inductance(values) @ abs(currents(values)) + np.sqrt(
        2 * self_inductances(values) * _applied_energy(values)
    )


def impedance(values: SystemValues) -> np.ndarray:
    """(n, n): √(Rii·Rjj) + j·√(Xii·Xjj). Where one of them is zero, the other stands in."""
    reactance = 2 * np.pi * (values.frequency or 0.0) * inductance(values)
    own = values.dc_resistances if values.frequency is None else values.impedance.diagonal().real
    resistance = _geometric_means(np.nan_to_num(abs(own), posinf=0))
    return np.where(resistance, resistance, reactance) + 1j * np.where(
        reactance, reactance, resistance
    )


def circuit_inductance(values: SystemValues) -> Array:
    return _of_circuits(values.parts, inductance(values), values.circuit_inductance)


def circuit_flux_linkage(values: SystemValues) -> Array:
    return abs(circuit_weights(values.parts)) @ flux_linkage(values)


def circuit_impedance(values: SystemValues) -> np.ndarray:
    return _of_circuits(values.parts, impedance(values), read_circuit_impedance(values)[0])


def energy(values: SystemValues) -> float:
    """The energy or, where the currents oppose each other, the sum of the parts' own energies."""
    own = float(_own_energies(values).sum()) + _applied_energy(values)
    return max(own, values.energy) if np.isfinite(values.energy) else own


def loss(values: SystemValues) -> Array:
    """(n,): all the losses or, where there are none, the reactive power."""
    total = np.nansum(values.losses) or 2 * np.pi * (values.frequency or 0.0) * energy(values)
    return np.full(len(values.parts), total)


def axial_force(values: SystemValues) -> Array:
    """(n,): the summed magnitudes of the pair forces, or the system's scale if they are all 0.

    Matter acts on every pair, so with it the scale is the system's, or its largest force.
    """
    system = values.parts
    if system.is_posed:
        return force(values)
    if not system.is_in_air or values.frequency is not None:
        largest = np.nan_to_num(abs(values.axial_forces), posinf=0).max()
        return np.full(len(system), max(largest, 1e-2 * _system_force(values)))
    bottoms, tops = np.array([(part.z_min, part.z_max) for part in system]).T
    live = (currents(values) != 0) & np.isfinite(tops - bottoms)
    bottoms, tops = np.where(live, bottoms, 0), np.where(live, tops, 0)
    middles, reach = (bottoms + tops) / 2, np.maximum(abs(bottoms), abs(tops))
    apart = abs(middles - middles[:, None]) > _SAME_PLANE * np.maximum(reach, reach[:, None])
    acting = apart & live & live[:, None]
    pairs = abs(values.pair_axial_forces)
    summed = np.where(acting & np.isfinite(pairs), pairs, 0).sum(axis=1)
    return np.where(summed > 0, summed, _system_force(values))


def force(values: SystemValues) -> Array:
    """(n,), for any component: the whole force, or the mutual energies over their distances."""
    system = values.parts
    if not system.is_posed:
        return axial_force(values)
    centres, reaches = np.array([part.centre for part in system]), _reaches(system)
    distances = np.linalg.norm(centres - centres[:, None], axis=2)
    distances += np.maximum.outer(reaches, reaches)
    amperes = abs(currents(values))
    energies = np.nan_to_num(abs(values.inductance), posinf=0) * np.outer(amperes, amperes)
    np.fill_diagonal(energies, 0)
    sizes = [(energies / distances).sum(axis=1)]
    for name, lengths in ("force", 1.0), ("torque", distances.max(axis=1)):
        for each in name, f"mutual_{name}":
            found = np.nan_to_num(loads(each)(values)[0], posinf=0, neginf=0)
            sizes.append(np.linalg.norm(found, axis=1) / lengths)
    largest = np.max(sizes, axis=0)
    return np.where(largest > 0, largest, _system_force(values))


def torque(values: SystemValues) -> Array:
    """(n,), for any component: the whole torque, or the force at the part's rim."""
    found = np.nan_to_num(loads("torque")(values)[0], posinf=0, neginf=0)
    return np.maximum(np.linalg.norm(found, axis=1), force(values) * _reaches(values.parts))


def pair_axial_force(values: SystemValues) -> Array:
    return np.repeat(axial_force(values)[:, None], len(values.parts), axis=1)


def radial_force(values: SystemValues) -> Array:
    """(n,): the force or, where its terms cancel, the part's own energy over its radius."""
    radii = np.array([part.r_outer for part in values.parts])
    forces = np.nan_to_num(abs(values.radial_forces), posinf=0)
    own = _own_energies(values) / radii
    return np.maximum(forces, np.where(own > 0, own, _system_force(values)))


def flux_density(values: SystemValues) -> float:
    """Of the field among the parts."""
    return float(np.sqrt(MU0 * energy(values) / _size(values.parts) ** 3))


def peak_flux_density(values: SystemValues) -> Array:
    return np.full(len(values.parts), flux_density(values))


def moment(values: SystemValues) -> Array:
    """(n,): its own or, where that is less, a hundredth of what would fill it with the field."""
    sizes = [min(_size(values.parts), max(p.r_outer, p.height)) for p in values.parts]
    filled = field_strength(values) * np.array(sizes) ** 3
    return np.fmax(abs(values.moments), 1e-2 * filled)


def field_strength(values: SystemValues) -> float:
    return flux_density(values) / MU0


def vector_potential(values: SystemValues) -> float:
    return flux_density(values) * _size(values.parts)


def flux(values: SystemValues) -> float:
    return vector_potential(values) * _size(values.parts)


def self_inductances(values: SystemValues) -> Array:
    """With μ0·radius·turns², less than any real wire has, in place of a loop's infinity."""
    nominal = [MU0 * part.r_outer * part.turns**2 if part.turns else 0.0 for part in values.parts]
    if values.frequency:
        own = values.impedance.diagonal().imag / (2 * np.pi * values.frequency)
    else:
        own = values.inductance.diagonal()
    return np.where(np.isfinite(own), abs(own), nominal)


def _largest_current(values: SystemValues) -> float:
    is_a_field = [part.source.is_applied for part in values.parts]
    return float(np.where(is_a_field, 0, abs(currents(values))).max())


def _applied_energy(values: SystemValues) -> float:
    """What an applied field has among the parts."""
    strength = sum(abs(part.current) for part in values.parts if part.source.is_applied)
    return MU0 * strength**2 * _size(values.parts) ** 3


def _own_energies(values: SystemValues) -> Array:
    return self_inductances(values) * abs(currents(values)) ** 2 / 2


def _geometric_means(own: Array) -> Array:
    return np.outer(np.sqrt(own), np.sqrt(own))


def _of_circuits(system: System, scales: np.ndarray, circuits: np.ndarray) -> np.ndarray:
    """From the circuits' own values or, where opposed windings cancel, the sums of their parts'."""
    summed = circuit_weights(system) ** 2 @ scales.diagonal()
    own = np.nan_to_num(circuits.diagonal(), posinf=0)
    real, imaginary = (_geometric_means(np.maximum(f(summed), f(own))) for f in (np.real, np.imag))
    return real + 1j * imaginary if np.iscomplexobj(summed) else real


def _reaches(system: System) -> Array:
    return np.minimum([np.hypot(p.r_outer, p.height / 2) for p in system], 2 * _size(system))


def _size(system: System) -> float:
    finite = [part for part in system if not part.is_endless]
    if not finite:
        return 1.0
    height = max(part.z_max for part in finite) - min(part.z_min for part in finite)
    return max(height, *(part.r_outer for part in finite))


def _system_force(values: SystemValues) -> float:
    return energy(values) / _size(values.parts)
