"""Rising piecewise cubics through (0, 0), with their inverses and integrals."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from coils.arguments import Array
from coils.errors import InputError

_NEWTON_STEPS, _PLAIN_STEPS = 80, 3
# A relative step after which Newton's method, doubling the digits, has left only rounding.
_SETTLED = 1e-9
_SMOOTHINGS = 10_000


class RisingCubic:
    """Hermite's cubics through (x, y) with the given `slopes`, and then a straight line."""

    def __init__(self, x: Array, y: Array, slopes: Array, last_slope: float) -> None:
        from scipy.interpolate import CubicHermiteSpline

        self._x, self._y = x, y
        self._curve = CubicHermiteSpline(x, y, slopes)
        self._curve.extend(np.array([[0.0], [0.0], [last_slope], [y[-1]]]), [2 * x[-1]])
        self._slope, self._integral = self._curve.derivative(), self._curve.antiderivative()
        self._widths = np.append(np.diff(x), np.inf)
        self._secants = np.append(np.diff(y) / np.diff(x), last_slope)

    @cached_property
    def pieces(self) -> Array:
        """(7, pieces), for compiled code: x, y and ∫ y dx at the start of each, its secant's slope,
        and the coefficients of its first, second and third power."""
        starts = self._x, self._y, self._integral.c[-1]
        return np.array([*starts, self._secants, *self._curve.c[2::-1]])

    def value(self, x: ArrayLike) -> Array:
        return self._curve(x)[()]

    def slope(self, x: ArrayLike) -> Array:
        return self._slope(x)[()]

    def integral(self, x: ArrayLike) -> Array:
        return self._integral(x)[()]

    def conjugate(self, y: ArrayLike) -> Array:
        """The integral of the inverse."""
        x = self.inverse(y)
        return x * np.asarray(y) - self.integral(x)

    def inverse(self, y: ArrayLike) -> Array:
        """By Newton's method within a piece, bisecting where a step would leave the bracket."""
        y = np.asarray(y, float)
        piece = (np.searchsorted(self._y, y.ravel(), "right") - 1).clip(0)
        rise = y.ravel() - self._y[piece]
        x, (a, b, c) = rise / self._secants[piece], self._curve.c[:3].take(piece, axis=1)
        low, high = np.zeros_like(x), self._widths[piece]
        # A few plain steps settle most points, at a fraction of the cost of guarded ones.
        for _ in range(_PLAIN_STEPS):
            at = a * x
            step = (((at + b) * x + c) * x - rise) / ((3 * at + 2 * b) * x + c)
            x = np.minimum(np.maximum(x - step, 0), high)
        live = np.flatnonzero((abs(step) > _SETTLED * x) & (piece < len(self._x) - 1))
        for _ in range(_NEWTON_STEPS):
            if not len(live):
                break
            (a, b, c, _), t = self._curve.c[:, piece[live]], x[live]
            excess = ((a * t + b) * t + c) * t - rise[live]
            low[live] = below = np.where(excess <= 0, t, low[live])
            high[live] = above = np.where(excess >= 0, t, high[live])
            new = t - excess / ((3 * a * t + 2 * b) * t + c)
            x[live] = new = np.where((below <= new) & (new <= above), new, (below + above) / 2)
            live = live[abs(new - t) > 1e-13 * new]
        return (self._x[piece] + x).reshape(y.shape)[()]


def monotone_slopes(x: Array, y: Array, floor: float) -> Array:
    """A spline's slopes, limited so that no cubic rises more slowly than `floor`, or than the
    slowest step of the data if that is less.

    Each stays between the secants on its two sides, so coarse data cause no ripple, and within
    Fritsch and Carlson's factor of 3. Fine, smooth data keep the spline's accuracy.
    """
    from scipy.interpolate import CubicSpline

    secants = np.diff(y) / np.diff(x)
    if len(x) == 2:
        return np.repeat(secants, 2)
    floor = min(floor, secants.min())
    # The curve is odd, so it has no curvature at the origin.
    slopes = CubicSpline(x, y, bc_type=("natural", "not-a-knot"))(x, 1) - floor
    sides = np.array([np.r_[secants[0], secants], np.r_[secants, secants[-1]]]) - floor
    least, most = sides.min(axis=0), np.minimum(sides.max(axis=0), 3 * sides.min(axis=0))
    least[0], least[-1] = least[0] / 3, 0
    most[0] *= 3 if secants[1] < secants[0] else 1
    most[-1] *= 3 if secants[-1] > secants[-2] else 1
    return floor + slopes.clip(least, most)


def femm_spline(x: Array, y: Array) -> RisingCubic:
    """FEMM's natural spline: inner points give way to three-point means until it is monotone."""
    from scipy.interpolate import CubicSpline

    points = np.array([x, y])
    for _ in range(_SMOOTHINGS):
        slope = CubicSpline(*points, bc_type="natural").derivative()
        if not len(slope.roots(extrapolate=False)):
            slopes = slope(points[0])
            return RisingCubic(points[0], points[1], slopes, slopes[-1])
        points[:, 1:-1] = (points[:, :-2] + points[:, 1:-1] + points[:, 2:]) / 3
    raise InputError("BHCurve: FEMM's smoothing does not make this curve monotone")
