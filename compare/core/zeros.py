"""When each kind of quantity is exactly zero: by symmetry, or because no current causes it."""

from collections.abc import Callable

import numpy as np

from coils import System
from coils.circuits import circuit_weights
from compare.core import mirrors, scales, symmetry
from compare.core.values import SystemValues, Where, members_of

Vanishes = Callable[[SystemValues, Where], bool]


def never(values: SystemValues, where: Where) -> bool:
    return False


def _solved(values: SystemValues) -> System:
    """The formulas may be evaluated at another frequency than their system's own."""
    system = values.parts
    is_own = system.frequency == values.frequency
    return system if is_own else system.replace(frequency=values.frequency)


def _unlinked(of_circuits: bool) -> Vanishes:
    """Between two parts or circuits, or between one and the currents of the whole system."""

    def vanishes(values: SystemValues, where: Where) -> bool:
        system = _solved(values)
        actual = list(scales.currents(values))
        if of_circuits:
            owners = list(circuit_weights(system)[list(where)])
        else:
            owners = [[members_of(x).get(k, 0.0) for k in range(len(system))] for x in where]
        first, second, *_ = *owners, actual
        if system.is_posed:
            return mirrors.link_no_flux(system, first, second)
        return symmetry.link_no_flux(system, first, second, actual)

    return vanishes


def no_voltage(unlinked: Vanishes, side: str = "") -> Vanishes:
    """Of an impedance, or of its "real" or "imaginary" side."""

    def vanishes(values: SystemValues, where: Where) -> bool:
        is_mutual = members_of(where[0]).keys().isdisjoint(members_of(where[1]))
        is_direct = not values.frequency
        is_lossless = not any(part.material.is_lossy_at(values.frequency) for part in values.parts)
        if is_direct and (is_mutual or side == "imaginary"):
            return True
        return (side == "real" and is_mutual and is_lossless) or unlinked(values, where)

    return vanishes


def no_axial_force(values: SystemValues, where: Where) -> bool:
    currents = scales.currents(values)
    if len(where) == 2:
        currents = currents * np.isin(
            range(len(currents)), [k for x in where for k in members_of(x)]
        )
    if values.parts.is_posed:
        return mirrors.has_no_load(
            _solved(values), list(currents), [*members_of(where[0])], False, 2
        )
    return symmetry.feels_no_axial_force(_solved(values), list(currents), *members_of(where[0]))


def no_load(is_torque: bool, axis: int) -> Vanishes:
    def vanishes(values: SystemValues, where: Where) -> bool:
        currents, members = list(scales.currents(values)), list(members_of(where[0]))
        return mirrors.has_no_load(_solved(values), currents, members, is_torque, axis)

    return vanishes


def no_current(values: SystemValues, where: Where) -> bool:
    currents = scales.currents(values)
    return not any(
        currents[k] or values.parts[k].material.is_lossy_at(values.frequency)
        for k in members_of(where[0])
    )


def no_moment(values: SystemValues, where: Where) -> bool:
    currents = list(scales.currents(values))
    return symmetry.has_no_moment(_solved(values), currents, *members_of(where[0]))


def _no_field(parity: int, on_axis: bool) -> Vanishes:
    def vanishes(values: SystemValues, where: Where) -> bool:
        (r, z), currents = where, list(scales.currents(values))
        return (on_axis and r == 0 and not values.parts.is_posed) or symmetry.parity(
            _solved(values), currents, z
        ) == parity

    return vanishes


def no_field_at_all(values: SystemValues, where: Where) -> bool:
    return RADIAL(values, where) and AXIAL(values, where)


OF_PARTS, OF_CIRCUITS = _unlinked(False), _unlinked(True)
RADIAL, AXIAL = _no_field(symmetry.EVEN, True), _no_field(symmetry.ODD, False)
AZIMUTHAL = _no_field(symmetry.ODD, True)
