"""For each kind of quantity, when it is zero: by symmetry, or for want of a current."""

from collections.abc import Callable
from typing import Any

import numpy as np

from coils import System
from coils.circuits import circuit_weights
from compare.core import scales, symmetry
from compare.core.scales import Values

Where = tuple[Any, ...]
Vanishes = Callable[[Values, Where], bool]


def never(values: Values, where: Where) -> bool:
    return False


def _solved(values: Values) -> System:
    """The formulas may be evaluated at another frequency than their system's own."""
    system = values.parts
    is_own = system.frequency == values.frequency
    return system if is_own else system.replace(frequency=values.frequency)


def _unlinked(of_circuits: bool) -> Vanishes:
    """Between two parts or circuits, or between one and the currents of the whole system."""

    def vanishes(values: Values, where: Where) -> bool:
        system = _solved(values)
        weights = circuit_weights(system) if of_circuits else np.eye(len(system))
        first, second, *_ = *weights[list(where)], scales.currents(values)
        return symmetry.link_no_flux(system, first, second)

    return vanishes


def no_voltage(unlinked: Vanishes, side: str = "") -> Vanishes:
    """Of an impedance, or of its "real" or "imaginary" side."""

    def vanishes(values: Values, where: Where) -> bool:
        is_mutual, is_direct = where[0] != where[1], not values.frequency
        is_lossless = not any(part.material.is_lossy_at(values.frequency) for part in values.parts)
        if is_direct and (is_mutual or side == "imaginary"):
            return True
        return (side == "real" and is_mutual and is_lossless) or unlinked(values, where)

    return vanishes


def no_axial_force(values: Values, where: Where) -> bool:
    currents = scales.currents(values)
    if len(where) == 2:
        currents = currents * np.isin(range(len(currents)), where)
    return symmetry.feels_no_axial_force(_solved(values), list(currents), where[0])


def no_current(values: Values, where: Where) -> bool:
    is_induced = values.parts[where[0]].material.is_lossy_at(values.frequency)
    return not (is_induced or scales.currents(values)[where[0]])


def _no_field(parity: int, on_axis: bool) -> Vanishes:
    def vanishes(values: Values, where: Where) -> bool:
        (r, z), currents = where, list(scales.currents(values))
        return (on_axis and r == 0) or symmetry.parity(_solved(values), currents, z) == parity

    return vanishes


OF_PARTS, OF_CIRCUITS = _unlinked(False), _unlinked(True)
RADIAL, AXIAL = _no_field(symmetry.EVEN, True), _no_field(symmetry.ODD, False)
AZIMUTHAL = _no_field(symmetry.ODD, True)
