"""Expansion into Chebyshev polynomials (Lundin 1984, sections 2.7 and 2.8)."""

import math

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.fft import dct

from analytic.approximation.rational import Array, Bracket, Function
from coils import InputError


def chebyshev_points(count: int, interval: Bracket = (0.0, 1.0)) -> Array:
    """Return the Chebyshev points of the first kind on an interval.

    Args:
        count: The number of points.
        interval: The ends (low, high) of the range of x.

    Returns:
        The zeros of the Chebyshev polynomial of that degree, in rising order. The ends of the
        interval are not among them.

    Examples:
        >>> chebyshev_points(2, (-1, 1)).round(4).tolist()
        [-0.7071, 0.7071]
    """
    low, high = interval
    if not -math.inf < low < high < math.inf:
        raise InputError(f"an interval needs finite ends in rising order, not {interval!r}")
    return low + (high - low) * np.sin(np.pi * (np.arange(count) + 0.5) / (2 * count)) ** 2


def chebyshev_expansion(
    function: Function, degree: int, interval: Bracket = (0.0, 1.0), *, points: int = 256
) -> Chebyshev:
    """Return the truncated Chebyshev series of a function.

    Args:
        function: A function of an array of x.
        degree: The highest degree that is kept.
        interval: The ends (low, high) of the range of x.
        points: The number of points in the integral for each coefficient.

    Returns:
        NumPy's `Chebyshev` series. Lundin's sums halve their first term, so his c₀ is twice
        `coef[0]`.

    Examples:
        >>> chebyshev_expansion(np.exp, 2, (-1, 1)).coef.round(6).tolist()
        [1.266066, 1.130318, 0.271495]
    """
    if not 0 <= degree < points:
        raise InputError(f"the degree must be from 0 to {points - 1}, not {degree}")
    values = sampled(function, chebyshev_points(points, interval), "function")
    coefficients = dct(values[::-1])[: degree + 1] / points
    coefficients[0] /= 2
    return Chebyshev(coefficients, domain=interval)


def worst_case_ratio(degree: int) -> float:
    """Return the most by which a truncated Chebyshev series can be worse than the best polynomial.

    This is Powell's u(n) of Lundin's Table 3: one more than the Lebesgue constant, by Fejér's sum.

    Args:
        degree: The degree of both.

    Returns:
        The largest possible ratio of their maximum errors.

    Examples:
        >>> round(worst_case_ratio(1), 3)
        2.436
    """
    k, terms = np.arange(1, degree + 1), 2 * degree + 1
    return float(1 + 1 / terms + 2 / np.pi * np.sum(np.tan(np.pi * k / terms) / k))


def sampled(function: Function, x: Array, name: str) -> Array:
    """`function` at `x`, refused where it is not finite."""
    values = np.broadcast_to(np.asarray(function(x), dtype=float), x.shape)
    if not np.isfinite(values).all():
        raise InputError(f"the {name} is not finite at x = {x[~np.isfinite(values)][0]:g}")
    return values
