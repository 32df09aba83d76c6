"""Interval arithmetic: propagate the error intervals of terms through an expression."""

import cmath
import math
import operator
from collections.abc import Sequence
from itertools import product

from coils.arithmetic.functions import Operation, power
from compare.core.dimensions import SIGNS_AND_SUMS, functions_named
from compare.core.verdicts import ESTIMATE_MARGIN, Interval, Scalar

# These have their extremes and poles only at the ends of an interval or at zero, which are the
# points that are tried. Of any other function the result is an estimate.
_EXTREME_AT_THE_ENDS = {power, operator.truediv, operator.mul, *SIGNS_AND_SUMS} | functions_named(
    "sqrt exp log log10 abs real imag conj min max hypot asin acos atan sinh cosh tanh asinh atanh"
)
_NO_VALUE = (ArithmeticError, ValueError, TypeError)


def propagated(function: Operation, operands: Sequence[Interval]) -> Interval:
    """The interval of `function(*operands)`: a bound if they all are, and NaN if it has no value.

    >>> ratio = propagated(operator.truediv, [Interval(6.0, 0.0, True), Interval(2.0, 1.0, True)])
    >>> ratio.value, round(ratio.upper, 9), ratio.kind
    (3.0, 6.0, 'bound')
    """
    is_bound = all(each.is_bound for each in operands) and function in _EXTREME_AT_THE_ENDS
    doubt = next((each.doubt for each in operands if each.doubt), None)
    try:
        value = function(*(each.value for each in operands))
    except _NO_VALUE:
        value = math.nan
    if not (cmath.isfinite(value) and all(cmath.isfinite(each.value) for each in operands)):
        return Interval(math.nan, math.nan, doubt=doubt)
    # The operands' trusted ends go through, so a pole within an estimate's margin is not missed.
    margin = 1.0 if is_bound else ESTIMATE_MARGIN
    try:
        gaps = [function(*x) - value for x in product(*(_tried(each, margin) for each in operands))]
    except _NO_VALUE:
        gaps = [math.nan]
    if not all(map(cmath.isfinite, gaps)):
        return Interval(value, math.inf, doubt=doubt)
    real, imaginary = (
        max(abs(side(gap)) for gap in gaps) / margin + math.ulp(1.0) * abs(side(value))
        for side in map(operator.attrgetter, ("real", "imag"))
    )
    error = complex(real, imaginary) if isinstance(value, complex) else real
    return Interval(value, error, is_bound, doubt=doubt)


def _tried(interval: Interval, margin: float) -> list[Scalar]:
    """The ends of each component, and zero where it lies between them."""
    sides = []
    for each in interval.components:
        low, high = each.value - margin * each.error, each.value + margin * each.error
        sides.append({low, high, *[0.0] * (low < 0 < high)})
    return [complex(*x) if len(x) == 2 else x[0] for x in product(*sides)]
