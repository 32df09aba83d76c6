"""Extended precision, for exact formulas that suffer cancellation in their printed form."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

# mpmath has no type information.
Context = Any
Real = Any

# Carried beyond what a formula cancels: those of a double, and a guard.
_DIGITS = 20
_MOST_HALVINGS = 14
# Nodes are kept to a multiple of this, so that integrals at similar precisions share them.
_NODE_BITS = 256

EXTENDED = "Evaluated in extended precision, since the printed form cancels in doubles."

_thread = threading.local()


@contextmanager
def extended_precision(lost_digits: float = 0) -> Iterator[Context]:
    """An mpmath context that still fills a double after `lost_digits` have cancelled.

    It belongs to the calling thread, since the precision of `mpmath.mp` is global.

    >>> with extended_precision(30) as mp:
    ...     float(1 + mp.mpf("1e-30") - 1)
    1e-30
    """
    if not hasattr(_thread, "context"):
        import mpmath

        _thread.context = mpmath.MPContext()
    digits = _DIGITS + math.ceil(lost_digits)
    with _thread.context.workdps(digits):
        yield _thread.context


def decades(large: float, small: float) -> float:
    """The powers of ten by which `large` exceeds `small`, or 0. The ratio itself may overflow."""
    return max(0.0, math.log10(large) - math.log10(small))


def elliptic_integrals(mp: Context, complement: Real) -> tuple[Real, Real]:
    """K and E from the complementary modulus k′, by the arithmetic-geometric mean.

    mpmath's `ellipe` differentiates K numerically, and loses the digits of E − 1 as k → 1.

    >>> with extended_precision(40) as mp:
    ...     float(elliptic_integrals(mp, mp.mpf("1e-20"))[1] - 1)
    2.346899811050...e-39
    """
    if complement == 0:
        return mp.inf, mp.one
    a, g = mp.one, abs(complement)
    total, weight = (1 + g * g) / 2, 1
    while a - g > 4 * mp.eps * a:
        total -= weight * ((a - g) / 2) ** 2
        a, g, weight = (a + g) / 2, mp.sqrt(a * g), 2 * weight
    return mp.pi / (2 * a), mp.pi / (2 * a) * total


def quarter_turn_integral(
    mp: Context, kernel: Callable[[Real, Real], Real], size: Real = 0
) -> Real:
    """∫ kernel(cos β, sin β) dβ over (0, π/2) by the tanh-sinh rule, to the working precision.

    Give the `size` of the kernel if the integral may be much smaller than that.

    mpmath's own `quad` extrapolates its error, and so stops before it has seen a narrow feature
    at an end. For a narrow disk that feature is all that is left after the cancellation.

    >>> with extended_precision() as mp:
    ...     float(quarter_turn_integral(mp, lambda cos, sin: -2 * mp.ln(sin) / mp.ln2))
    3.141592653589793
    """

    def weighted(t: float) -> Real:
        cos, sin, weight = _node(mp, t, _NODE_BITS * math.ceil(mp.prec / _NODE_BITS))
        return weight * (kernel(cos, sin) + kernel(sin, cos))

    end = math.asinh(mp.dps * math.log(10) / 2)
    return mp.pi * trapezoid(weighted, end, 1e9 * mp.eps, size)


@lru_cache(maxsize=20_000)
def _node(mp: Context, t: float, bits: int) -> tuple[Real, Real, Real]:
    """The cosine, the sine and the weight of one node, which cost as much as a kernel does."""
    with mp.workprec(bits):
        x = 1 / (1 + mp.exp(2 * mp.sinh(t)))
        return *mp.cos_sin(mp.pi / 2 * x), mp.cosh(t) * x * (1 - x)


def trapezoid(function: Callable[[float], Real], end: float, settled: Real, size: Real = 0) -> Real:
    """∫ of an even function from 0 to `end`, past which it is negligible.

    The step is halved until that changes the result by less than `settled`, relative to the result
    or to `size`. The error is then far smaller still, since it about squares with each halving.
    """
    step = 0.25
    total = function(0) / 2 + sum(function(k * step) for k in range(1, int(end / step) + 1))
    for _ in range(_MOST_HALVINGS):
        coarse, step = 2 * total, step / 2
        total += sum(function(k * step) for k in range(1, int(end / step) + 1, 2))
        if abs(total - coarse) <= settled * max(abs(total), size / step):
            return step * total
    raise ArithmeticError("the tanh-sinh rule does not settle")
