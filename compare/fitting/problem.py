"""The target of a fit: a family's exact values, and the remainder R that reproduces them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analytic.approximation import Rational, chebyshev_points
from analytic.approximation.rational import Array, Bracket
from coils import Coil
from compare.fitting.families import FitFamily
from compare.fitting.source import compiled
from compare.subjects.scaling import closed_form

FIT_POINTS = 1500


@dataclass
class FitProblem:
    """A family over a `span` of s. Each exact value is computed once."""

    family: FitFamily
    span: Bracket
    _exact: dict[float, float] = field(default_factory=dict)
    _terms_at: dict[bytes, tuple[Array, Array, Array]] = field(default_factory=dict)

    @property
    def interval(self) -> Bracket:
        """The span in x = s²."""
        return self.span[0] ** 2, self.span[1] ** 2

    @cached_property
    def points(self) -> Array:
        """The values of x that the fit uses."""
        return chebyshev_points(FIT_POINTS, self.interval)

    def dimension(self, s: float) -> float:
        """The length, width or distance at a radius of 1 m."""
        # Rounded so that the edges at 1 ± s/2 are exact, which a narrow coil needs.
        return self.family.size(float((2 + s) - 2))

    def parts(self, s: float) -> tuple[Coil, ...]:
        return self.family.parts(self.dimension(s))

    def exact(self, s: float) -> float:
        if s not in self._exact:
            self._exact[s] = closed_form(self.parts(s), self.family.quantity)
        return self._exact[s]

    def remainder(self, x: Array) -> Array:
        """The R that makes the family's form exact."""
        exact, known, slope = self._terms(x)
        return (exact - known) / slope

    def weight(self, x: Array) -> Array:
        """What turns an error in R into a relative error of the formula."""
        exact, _, slope = self._terms(x)
        return slope / exact

    def _terms(self, x: Array) -> tuple[Array, Array, Array]:
        """The exact value, the form at R = 0, and its slope in R."""
        if (key := x.tobytes()) not in self._terms_at:
            self._terms_at[key] = self._compute_terms(np.sqrt(x).tolist())
        return self._terms_at[key]

    def _compute_terms(self, shapes: list[float]) -> tuple[Array, Array, Array]:
        forms = (compiled(self.family, Rational((constant,))) for constant in (0.0, 1.0))
        known, with_one = (np.array([f(1.0, self.dimension(s)) for s in shapes]) for f in forms)
        return np.array([self.exact(s) for s in shapes]), known, with_one - known
