"""Weighted minimax rational approximation by Remez's exchange (Lundin 1984, sections 2.4, 2.5).

The best P/Q of degrees (p, q) is the one whose weighted error reaches its largest size, with
alternating signs, at p + q + 2 points. Each step levels the error on such a reference of points,
then moves the reference to the peaks of the new error.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray
from scipy.linalg import eig, lstsq, qr

from analytic.approximation.chebyshev import chebyshev_points, sampled
from analytic.approximation.correction import differential_correction
from analytic.approximation.rational import Array, Bracket, Function, Rational
from coils import InputError

Indices = NDArray[np.intp]

_MAX_STEPS = 40
_LEVELLED = 1e-9
_NEARLY_BEST = 0.99
_ROUNDING = 1e-12
_CORRECTION_POINTS = 200


@dataclass(frozen=True)
class Minimax:
    """A rational approximation and its error: the result of `minimax`.

    Attributes:
        rational: The approximation P/Q.
        error: Its largest weighted error on the points of the fit.
        lower_bound: An error that no P/Q of the degrees asked for can beat, by de la Vallée
            Poussin's theorem.
        alternations: The x at which the error peaks with alternating signs.

    Examples:
        >>> best = minimax(np.exp, (1, 0), (-1, 1))
        >>> round(best.lower_bound, 4), len(best.alternations)
        (0.2788, 3)
    """

    rational: Rational
    error: float
    lower_bound: float
    alternations: tuple[float, ...]  # where the error peaks, with alternating signs

    @property
    def is_best(self) -> bool:
        """Whether `error` is proved to be within 1% of the least possible."""
        return self.lower_bound >= _NEARLY_BEST * self.error


def minimax(
    function: Function,
    degrees: tuple[int, int],
    interval: Bracket = (0.0, 1.0),
    weight: Function = np.ones_like,
    *,
    points: int = 4000,
) -> Minimax:
    """Return the minimax rational approximation of a function, by Remez's exchange algorithm.

    This is the P/Q without a pole that minimizes max |weight·(P/Q − function)|. If the error is
    down to rounding, or the best P/Q nearly has a pole, the result is the best one found. It may
    then have lower degrees, and `is_best` may be false.

    Args:
        function: A function of an array of x. It is called once.
        degrees: The degrees of P and of Q.
        interval: The ends (low, high) of the range of x.
        weight: A positive function of an array of x. It is called once.
        points: The number of points in the fit, all strictly inside the interval.

    Returns:
        A `Minimax`, with the `rational` function and its `error`.

    Examples:
        >>> best = minimax(np.exp, (1, 1), (-1, 1))
        >>> round(best.error, 5), best.is_best
        (0.02097, True)
    """
    if min(degrees) < 0 or sum(degrees) + 2 > points:
        raise InputError(f"degrees {degrees} are negative, or too high for {points} points")
    x = chebyshev_points(points, interval)
    weights = sampled(weight, x, "weight")
    if not (weights > 0).all():
        raise InputError("the weight must be positive inside the interval")
    return _Problem(x, sampled(function, x, "function"), weights, interval).solve(*degrees)


@dataclass(frozen=True)
class _Problem:
    x: Array
    values: Array
    weights: Array
    interval: Bracket

    def solve(self, p: int, q: int) -> Minimax:
        """Exchange from evenly spread points, and failing that from a corrected approximation."""
        # The first point is left out because a weight may vanish at that end.
        start = np.linspace(0, len(self.x) - 1, p + q + 3)[1:].round().astype(np.intp)
        found = self._exchange(start, p, q)
        if found and (found.is_best or p + q == 0):
            return found
        lower = self.solve(p, q - 1) if q else self.solve(p - 1, 0)
        best = _least(replace(lower, lower_bound=0.0), found)
        if q and best.error > _ROUNDING * np.abs(self.weights * self.values).max():
            best = _least(best, self._corrected(p, q, 2 * best.error))
        return best

    def _corrected(self, p: int, q: int, start: float) -> Minimax | None:
        # Chebyshev points of the indices: a nearby pole needs every point at the ends.
        some = np.unique(chebyshev_points(_CORRECTION_POINTS, (0, len(self.x))).astype(np.intp))
        samples = self._unit(some), self.values[some], self.weights[some]
        coefficients = differential_correction(*samples, (p, q), start)
        rational = self._rational(*coefficients) if coefficients else None
        if rational is None:
            return None
        found, peaks = self._assess(rational, p + q + 2)
        return _least(found, self._exchange(peaks, p, q)) if found.lower_bound else found

    def _exchange(self, reference: Indices, p: int, q: int) -> Minimax | None:
        best = None
        for _ in range(_MAX_STEPS):
            rational = self._level(reference, p, q)
            if rational is None:
                break
            found, peaks = self._assess(rational, len(reference))
            best = _least(found, best)
            levelled = found.lower_bound >= (1 - _LEVELLED) * found.error
            if levelled or len(peaks) < len(reference) or np.array_equal(peaks, reference):
                break
            reference = peaks
        return best

    def _assess(self, rational: Rational, count: int) -> tuple[Minimax, Indices]:
        """Its error and up to `count` peaks of it. With fewer, they bound nothing."""
        errors = self.weights * (rational(self.x) - self.values)
        peaks = _alternating_peaks(errors, count)
        bound = float(np.abs(errors[peaks]).min()) if len(peaks) == count else 0.0
        error = float(np.abs(errors).max())
        return Minimax(rational, error, bound, tuple(self.x[peaks].tolist())), peaks

    def _level(self, reference: Indices, p: int, q: int) -> Rational | None:
        """Solve w·(P − f·Q) = ±E·Q on the reference: once P is projected out, an eigenproblem."""
        t = self._unit(reference)
        weights, values = self.weights[reference, None], self.values[reference, None]
        weights = weights / weights.max()
        numerator_basis, basis = weights * chebvander(t, p), chebvander(t, q)
        signs = (-1.0) ** np.arange(len(reference))[:, None]
        across = qr(numerator_basis)[0][:, p + 1 :].T
        levels, vectors = eig(across @ (weights * values * basis), -across @ (signs * basis))
        for k in np.argsort(np.abs(levels)):
            if levels[k].imag or not np.isfinite(levels[k]):
                continue
            denominator = vectors[:, k].real
            target = (weights * values + levels[k].real * signs) * basis @ denominator
            numerator = lstsq(numerator_basis, target)[0]
            if rational := self._rational(numerator, denominator):
                return rational
        return None

    def _rational(self, numerator: Array, denominator: Array) -> Rational | None:
        """From Chebyshev coefficients. None if it has a pole."""
        series = (Chebyshev(c, domain=self.interval) for c in (numerator, denominator))
        with np.errstate(all="ignore"):
            rational = Rational.from_series(*series)
        finite = np.isfinite(rational.numerator + rational.denominator).all()
        return rational if finite and not rational.has_pole(self.interval) else None

    def _unit(self, indices: Indices) -> Array:
        """Those points, mapped to (−1, 1)."""
        low, high = self.interval
        return (2 * self.x[indices] - low - high) / (high - low)


def _least(first: Minimax, second: Minimax | None) -> Minimax:
    return second if second and second.error < first.error else first


def _alternating_peaks(errors: Array, count: int) -> Indices:
    """At most `count` peaks of alternating sign, with the largest among them."""
    sizes = np.abs(errors)
    runs = np.split(np.arange(len(errors)), np.flatnonzero(np.diff(errors > 0)) + 1)
    peaks = [run[np.argmax(sizes[run])] for run in runs]
    while len(peaks) > count:
        k = int(np.argmin(sizes[peaks]))
        if k in (0, len(peaks) - 1) or len(peaks) == count + 1:
            del peaks[0 if sizes[peaks[0]] <= sizes[peaks[-1]] else -1]
        else:
            # An inner peak goes with its smaller neighbour, which keeps the signs alternating.
            first = k - 1 if sizes[peaks[k - 1]] < sizes[peaks[k + 1]] else k
            del peaks[first : first + 2]
    return np.array(peaks, dtype=np.intp)
