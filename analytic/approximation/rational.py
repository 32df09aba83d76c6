"""A ratio of two polynomials."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Function = Callable[[Array], Array]
Bracket = tuple[float, float]


@dataclass(frozen=True)
class Rational:
    """A rational function P(x)/Q(x). Call it on numbers or arrays.

    Args:
        numerator: The coefficients of P, in rising powers.
        denominator: Those of Q.

    Examples:
        >>> float(Rational((1.0, 2.0), (1.0, 1.0))(3))
        1.75
    """

    numerator: tuple[float, ...]
    denominator: tuple[float, ...] = (1.0,)

    @classmethod
    def from_series(cls, numerator: Chebyshev, denominator: Chebyshev | None = None) -> Self:
        """The ratio of two Chebyshev series, scaled so that Q(0) = 1."""
        p = _powers(numerator)
        q = np.ones(1) if denominator is None else _powers(denominator)
        return cls(tuple((p / q[0]).tolist()), tuple((q / q[0]).tolist()))

    @property
    def degrees(self) -> tuple[int, int]:
        return len(self.numerator) - 1, len(self.denominator) - 1

    def __call__(self, x: ArrayLike) -> Array:
        x = np.asarray(x, dtype=float)
        return np.asarray(polyval(x, self.numerator) / polyval(x, self.denominator))[()]

    def rounded(self, decimals: int) -> "Rational":
        """With each coefficient rounded on its own. `best_rounding` does better."""
        return Rational(
            tuple(round(c, decimals) for c in self.numerator),
            tuple(round(c, decimals) for c in self.denominator),
        )

    def times_x_plus(self, constant: float) -> "Rational":
        """constant + x·P/Q, which has exactly that value at x = 0.

        >>> Rational((2.0,), (1.0, 3.0)).times_x_plus(1.0)
        Rational(numerator=(1.0, 5.0), denominator=(1.0, 3.0))
        """
        numerator = np.zeros(max(len(self.numerator) + 1, len(self.denominator)))
        numerator[1 : len(self.numerator) + 1] = self.numerator
        numerator[: len(self.denominator)] += constant * np.array(self.denominator)
        return Rational(tuple(numerator.tolist()), self.denominator)

    def has_pole(self, interval: Bracket) -> bool:
        """Whether Q vanishes somewhere on the closed `interval`, or may do so by rounding."""
        x = self.denominator_extrema(interval)
        values, noise = polyval(x, self.denominator), _noise(self.denominator, x)
        return not ((values > noise).all() or (values < -noise).all())

    def rounding_error(self, x: Array) -> Array:
        """How far the value at `x` may be off when it is summed in doubles."""
        noise = _noise(self.numerator, x) + np.abs(self(x)) * _noise(self.denominator, x)
        return noise / np.abs(polyval(x, self.denominator))

    def denominator_extrema(self, interval: Bracket) -> Array:
        """Points of the closed `interval`, among them all where Q is locally least or greatest."""
        flat = Polynomial(self.denominator).deriv().roots().real
        return np.append(np.clip(flat, *interval), interval)


def _noise(coefficients: tuple[float, ...], x: Array | float) -> Array:
    """A bound on the rounding error of a polynomial."""
    sizes = polyval(np.abs(x), np.abs(coefficients))
    return np.asarray(len(coefficients) * np.finfo(float).eps * sizes)


def _powers(series: Chebyshev) -> Array:
    powers = series.convert(kind=Polynomial).coef
    return np.pad(powers, (0, len(series.coef) - len(powers)))
