"""Expansion into Chebyshev polynomials (Lundin 1984, sections 2.7 and 2.8)."""

import math

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.fft import dct

from analytic.approximation.rational import Array, Bracket, Function
from coils import InputError


def chebyshev_points(count: int, interval: Bracket = (0.0, 1.0)) -> Array:
    """The zeros of a Chebyshev polynomial on `interval`, rising. The ends are not among them."""
    low, high = interval
    if not -math.inf < low < high < math.inf:
        raise InputError(f"an interval needs finite ends in rising order, not {interval!r}")
    return low + (high - low) * np.sin(np.pi * (np.arange(count) + 0.5) / (2 * count)) ** 2


def chebyshev_expansion(
    function: Function, degree: int, interval: Bracket = (0.0, 1.0), *, points: int = 256
) -> Chebyshev:
    """The Chebyshev series of a vectorized `function`, cut off after `degree`.

    The integral for each coefficient is taken over `points` points. Lundin's sums halve their first
    term, so his c₀ is twice `coef[0]`.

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
    """How many times the best polynomial's error a cut-off Chebyshev series can have, at most.

    This is Powell's u(n) of Lundin's Table 3: one more than the Lebesgue constant, by Fejér's sum.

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
