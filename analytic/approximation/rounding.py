"""Coefficients with few decimals that lose little accuracy (Lundin 1984, section 2.5)."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from analytic.approximation.rational import Array, Rational

_MAX_REACH = 50
_MAX_CANDIDATES = 1_100_000


def best_rounding(
    rational: Rational, decimals: int, x: Array, values: Array, weights: Array
) -> Rational:
    """Return a rational function with its coefficients rounded so as to lose the least accuracy.

    Errors in the coefficients can offset each other, so plain rounding is seldom best. As in
    Lundin's search, each moves by up to 50 units of its last place; by fewer if there are more than
    three. The constant terms are only rounded, which keeps the value at x = 0.

    Args:
        rational: The function to round.
        decimals: The number of decimals in each coefficient.
        x: The points at which the error is measured.
        values: The exact values there.
        weights: The weight of the error at each point.

    Returns:
        The nearby `Rational` whose largest weighted error is least.

    Examples:
        >>> x = np.linspace(0, 1, 11)
        >>> best_rounding(Rational((1.0, 1 / 3)), 2, x, 1 + x / 3, np.ones(11)).numerator
        (1.0, 0.33)
    """
    size = len(rational.numerator)
    scale = 10.0**decimals
    rounded = np.round(np.array(rational.numerator + rational.denominator) * scale)
    free = [k for k in range(len(rounded)) if k not in (0, size)]

    def errors(coefficients: Array, at: int | slice) -> Array:
        with np.errstate(all="ignore"):
            ratio = polyval(x[at], coefficients[:size]) / polyval(x[at], coefficients[size:])
        return np.nan_to_num(np.abs(weights[at] * (ratio - values[at])), nan=np.inf)

    candidates = _lattice(rounded, free) / scale
    best, least = rounded / scale, errors(rounded / scale, slice(None)).max()
    # Each candidate's worst error so far, on the few points where an earlier one was worst.
    bounds = np.zeros(candidates.shape[1])
    while bounds.size:
        k = int(np.argmin(bounds))
        everywhere = errors(candidates[:, k], slice(None))
        if everywhere.max() < least:
            best, least = candidates[:, k], everywhere.max()
        bounds = np.maximum(bounds, errors(candidates, int(np.argmax(everywhere))))
        bounds[k] = np.inf
        candidates, bounds = candidates[:, bounds < least], bounds[bounds < least]
    return Rational(tuple(best[:size].tolist()), tuple(best[size:].tolist()))


def _lattice(centre: Array, free: list[int]) -> Array:
    """Columns of whole numbers around `centre`, which differ from it in the `free` rows alone."""
    reach = min(_MAX_REACH, int((_MAX_CANDIDATES ** (1 / max(len(free), 1)) - 1) / 2))
    side = 2 * reach + 1
    points = np.repeat(centre[:, None], side ** len(free), axis=1)
    for row, steps in zip(free, np.indices((side,) * len(free), dtype=np.int8), strict=True):
        points[row] += steps.ravel() - reach
    return points
