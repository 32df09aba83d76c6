"""Double-double arithmetic: exact scaling by powers of two, and sums held as (high, low)."""

import math

from analytic.kernels.compilation import compiled

Exact = tuple[float, float]


@compiled
def unit_scale(length: float) -> float:
    """The power of two that takes `length` to between ½ and 1. Scaling by it does not round."""
    return math.ldexp(1.0, min(-math.frexp(length)[1], 1000))


@compiled
def scaled(length: float, scale: float) -> float:
    """A length in the units of `unit_scale`, kept from becoming too small to divide by."""
    return math.copysign(max(abs(length) * scale, 1e-302), length) if length else 0.0


@compiled
def two_sum(a: float, b: float) -> Exact:
    """a + b and its rounding error (Knuth)."""
    high = a + b
    part = high - a
    return high, (a - (high - part)) + (b - part)


@compiled
def subtract(a: Exact, b: Exact) -> Exact:
    high, low = two_sum(a[0], -b[0])
    tail, rest = two_sum(a[1], -b[1])
    high, low = two_sum(high, low + tail)
    return two_sum(high, low + rest)


@compiled
def negate(a: Exact) -> Exact:
    return -a[0], -a[1]


@compiled
def less(a: Exact, b: Exact) -> bool:
    return a[0] < b[0] or (a[0] == b[0] and a[1] < b[1])
