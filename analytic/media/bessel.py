"""Bessel functions in forms that SciPy lacks, or gives with too few digits or too little range."""

import math

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from analytic.kernels.rows import Array
from analytic.media.spectrum import Values
from analytic.media.strips import gauss_rule

# From here on the asymptotic series below reach rounding.
_LARGE_FOR_INTEGRAL, _LARGE_FOR_MODIFIED = 40.0, 500.0
_ODD_FACTORIALS = np.cumprod(np.r_[1.0, np.arange(1, 41, 2)])
_SIGNS = (-1.0) ** np.arange(20)


def integral_of_j0(x: Array) -> Array:
    """∫ J0 from 0 to x.

    >>> print(f"{integral_of_j0(np.array([1.0]))[0]:.14f}")
    0.91973041008976
    """
    large = np.maximum(x, _LARGE_FOR_INTEGRAL)
    even = polynomial.polyval(large**-2, _SIGNS * _ODD_FACTORIALS[:-1] ** 2)
    odd = polynomial.polyval(large**-2, _SIGNS * _ODD_FACTORIALS[:-1] * _ODD_FACTORIALS[1:])
    result = 1 + special.j1(large) * even - special.j0(large) * odd / large
    small = (x < _LARGE_FOR_INTEGRAL) & (x > 0)
    nodes, weights = gauss_rule(np.array([0.0, 1.0]), 32)
    result[small] = x[small] * (special.j0(np.outer(x[small], nodes)) @ weights)
    return np.where(x > 0, result, 0.0)


def scaled_i(x: Values) -> Values:
    """(I0, I1)·exp(−x), for x within 45° of the positive real axis."""
    if not np.iscomplexobj(x):
        return np.array([special.i0e(x), special.i1e(x)])
    small, large, is_large = _split(x)
    near = np.array([special.ive(n, small) for n in (0, 1)]) * np.exp(-1j * small.imag)
    far = np.array([_hankel_sum(n, large) for n in (0, 1)]) / np.sqrt(2 * math.pi * large)
    return np.where(is_large, far, near)


def scaled_k(x: Values) -> Values:
    """(K0, K1)·exp(x), likewise."""
    if not np.iscomplexobj(x):
        return np.array([special.k0e(x), special.k1e(x)])
    small, large, is_large = _split(x)
    near = np.array([special.kve(n, small) for n in (0, 1)])
    far = np.array([_hankel_sum(n, -large) for n in (0, 1)]) * np.sqrt(math.pi / (2 * large))
    return np.where(is_large, far, near)


def bessel_quotients(order: float, count: int, square: Values) -> Values:
    """x·I(ν+1, x)/I(ν, x) for `count` orders ν from `order` on, along a new last axis, from x².

    The continued fraction sees only x², so a small real or imaginary part keeps its own digits.
    """
    size = np.sqrt(abs(square))
    is_large = size > max(_LARGE_FOR_MODIFIED, count**2)
    result = np.zeros((count, *square.shape), square.dtype)
    if not square.any():
        return np.moveaxis(result, 0, -1)
    moderate, quotient = np.where(is_large, 0, square), np.zeros_like(square)
    reach = math.sqrt(count**2 + 60 * size.max(where=~is_large, initial=0))
    for step in range(math.ceil(reach) + 40, -1, -1):
        quotient = moderate / (2 * (order + step + 1) + quotient)
        if step < count:
            result[step] = quotient
    if is_large.any():
        # Upwards the recurrence is stable while ν² < |x|. It starts from Hankel's series.
        x = np.sqrt(square[is_large])
        quotient = x * _hankel_sum(order + 1, x) / _hankel_sum(order, x)
        for step in range(count):
            result[step, is_large] = quotient
            quotient = square[is_large] / quotient - 2 * (order + step + 1)
    return np.moveaxis(result, 0, -1)


def _hankel_sum(order: float, x: Values) -> Values:
    """The asymptotic series of I(x), which is that of K(−x)."""
    steps = [(4 * order**2 - (2 * m - 1) ** 2) / (8 * m) for m in range(1, 9)]
    return polynomial.polyval(-1 / x, np.cumprod([1.0, *steps]))


def _split(x: Values) -> tuple[Values, Values, Values]:
    is_large = abs(x) > _LARGE_FOR_MODIFIED
    return np.where(is_large, 1, x), np.where(is_large, x, 1), is_large
