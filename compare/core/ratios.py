"""Relative errors for searches, maps and tables. Verdicts come from `verdicts.assess`."""

import cmath
import math
from typing import Any

from compare.core.verdicts import Interval

_LARGEST_RATIO = 1e100  # so that arithmetic on an absurd value cannot overflow


def worse_ratio(value: Any, true: Interval | float) -> float:
    """`value` over `true`; of an impedance, that of the component which is further off."""
    if not isinstance(true, Interval):
        ratio = value / true
    elif isinstance(true.value, complex):
        ratios = map(worse_ratio, (value.real, value.imag), true.components)
        ratio = max(ratios, key=lambda each: abs(each - 1))
    elif abs(true.value) > true.floor:
        ratio = value / true.value
    else:  # zero by symmetry, or all but zero
        ratio = 1 + (value - true.value) / (true.floor or 1e-300)
    return math.copysign(_LARGEST_RATIO, ratio) if abs(ratio) > _LARGEST_RATIO else ratio


def has_a_size(true: Interval | float) -> bool:
    """Whether a ratio to it means anything."""
    value, floor = (true.value, true.floor) if isinstance(true, Interval) else (true, 0)
    return bool(value or floor) and cmath.isfinite(value)
