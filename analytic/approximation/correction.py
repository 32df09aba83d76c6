"""Rational approximation by differential correction.

Each step is a linear programme that lowers the worst error and keeps the denominator positive. It
is far slower than Remez's exchange, but converges from any start, so it gives Remez a first guess.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.linalg import qr, solve_triangular
from scipy.optimize import linprog

from analytic.approximation.rational import Array

_MAX_STEPS = 30
_SETTLED = 1e-3


def differential_correction(
    t: Array, values: Array, weights: Array, degrees: tuple[int, int], start: float
) -> tuple[Array, Array] | None:
    """The Chebyshev coefficients of P and Q on points `t` in [−1, 1].

    None if no P/Q was found whose weighted error is below `start`.
    """
    p, q = degrees
    top, bottom = chebvander(t, p), chebvander(t, q)
    residual = weights[:, None] * np.hstack([top, -values[:, None] * bottom])  # w·(P − f·Q)
    denominator = np.hstack([np.zeros_like(top), bottom])
    best, error, last = None, start, np.ones(len(t))
    for _ in range(_MAX_STEPS):
        found = _step(residual / (error * last[:, None]), denominator / last[:, None])
        if found is None or not ((last := denominator @ found) > 0).all():
            break
        before, error = error, float(np.abs(residual @ found / last).max())
        if error < before:
            best = found[: p + 1], found[p + 1 :]
        if not 0 < error < (1 - _SETTLED) * before:
            break
    return best


def _step(residual: Array, denominator: Array) -> Array | None:
    """The coefficients, of bounded size, that make the largest |residual| − denominator least."""
    rows = np.vstack([residual - denominator, -residual - denominator])
    # In an orthonormal basis the solver's tolerance is relative to the error, however small.
    basis, triangle = qr(rows, mode="economic")
    size = basis.shape[1]
    constraints = np.hstack([np.sqrt(len(rows)) * basis, -np.ones((len(rows), 1))])
    bounds = [(-1, 1)] * size + [(None, None)]
    result = linprog(np.eye(size + 1)[-1], constraints, np.zeros(len(rows)), bounds=bounds)
    if not (result.success and np.diag(triangle).all()):
        return None
    return solve_triangular(triangle, result.x[:-1])
