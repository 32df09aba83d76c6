"""Chebyshev interpolation of a smooth function of two variables, to full precision.

The plane is cut into squares. Where a square holds many points, the function is computed on a
Chebyshev grid instead, and the series is used if its last coefficients have fallen to rounding.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from analytic.kernels.rows import Array, Indices

_SIDE = 2.0
_ORDERS = (16, 26)
# A grid is tried if it has at most this share of the square's points.
_MAX_GRID_SHARE = 0.6
_SETTLED = 2e-15
_POINTS_AT_ONCE = 2000
FEWEST_POINTS = int(_ORDERS[0] ** 2 / _MAX_GRID_SHARE)


def interpolated(function: Callable[[Array, Array], Array], x: Array, y: Array) -> Array:
    """The positive `function` at finite points, or NaN where it is better computed directly."""
    values = np.full(len(x), np.nan)
    column, row = np.floor(x / _SIDE), np.floor(y / _SIDE)
    key = column * 2**20 + row
    order = np.argsort(key)
    squares = np.split(order, np.flatnonzero(np.diff(key[order])) + 1)
    for terms in _ORDERS:
        squares = [points for points in squares if terms**2 <= _MAX_GRID_SHARE * len(points)]
        if not squares:
            break
        centres = (np.array([[column[each[0]], row[each[0]]] for each in squares]) + 0.5) * _SIDE
        pending = []
        for points, centre, series in zip(
            squares, centres, _series(function, centres, terms), strict=True
        ):
            if max(abs(series[-1]).max(), abs(series[:, -1]).max()) <= _SETTLED * series[0, 0]:
                _sum_series(series, centre, x, y, points, values)
            else:
                pending.append(points)
        squares = pending
    return values


def _series(function: Callable[[Array, Array], Array], centres: Array, terms: int) -> Array:
    """(squares, terms, terms)."""
    nodes = chebpts1(terms)
    x, y = centres.T[:, :, None] + _SIDE / 2 * nodes
    x, y = np.broadcast_arrays(x[:, :, None], y[:, None, :])
    analysis = np.linalg.inv(chebvander(nodes, terms - 1))
    return analysis @ function(x.ravel(), y.ravel()).reshape(x.shape) @ analysis.T


def _sum_series(
    series: Array, centre: Array, x: Array, y: Array, points: Indices, out: Array
) -> None:
    for some in np.array_split(points, -(-len(points) // _POINTS_AT_ONCE)):
        across, along = (
            chebvander((each[some] - middle) * (2 / _SIDE), len(series) - 1).T
            for each, middle in zip((x, y), centre, strict=True)
        )
        out[some] = np.einsum("ip,ip->p", across, series @ along)
