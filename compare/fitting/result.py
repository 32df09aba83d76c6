"""The result of `fit`: the formula and its measured error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_UP, Context
from typing import Literal

from analytic.approximation import Rational
from analytic.approximation.rational import Bracket
from compare.core.verdicts import Interval, Verdict, judge
from compare.fitting.families import FitFamily
from compare.fitting.source import compiled, python_source
from compare.reporting import Reportable

Degrees = tuple[int, int]
Method = Literal["minimax", "chebyshev"]

# Of the exact formulas that errors are measured against.
REFERENCE_ACCURACY = 1e-12


@dataclass(frozen=True)
class Measurement:
    """Signed relative errors at values of s."""

    shapes: tuple[float, ...] = field(repr=False)
    errors: tuple[float, ...] = field(repr=False)
    rounding: float  # what summing R in doubles may add, which sampling can miss

    @property
    def worst(self) -> tuple[float, float]:
        """(s, error) where the error is largest in size."""
        return max(zip(self.shapes, self.errors, strict=True), key=lambda point: abs(point[1]))


@dataclass(frozen=True)
class Fit(Reportable):
    """The result of `fit`: a short formula and its measured error. `source` is ready to paste.

    Attributes:
        span: The range of the shape parameter s in which it holds.
        rational: The fitted remainder R, with the coefficients as printed.
        fem_error: The signed relative error at the worst shape, measured again by finite elements.
        least_possible: The least error of any R of these degrees that keeps the same limit; 0 if it
            is not known.
        tried: The error of each degree that was tried, before rounding.
    """

    family: FitFamily
    span: Bracket
    method: Method
    rational: Rational
    measurement: Measurement
    fem_error: Interval
    least_possible: float
    tried: Mapping[Degrees, float]
    tol: float | None

    @property
    def worst_error(self) -> float:
        """The largest relative error of the formula as printed."""
        return abs(self.measurement.worst[1])

    @property
    def worst_shape(self) -> float:
        return self.measurement.worst[0]

    @property
    def claimed_error(self) -> float:
        """`worst_error`, widened for rounding and for the reference, and rounded up."""
        widened = self.worst_error + self.measurement.rounding + REFERENCE_ACCURACY
        return float(Context(2, ROUND_UP).create_decimal_from_float(widened))

    @property
    def span_text(self) -> str:
        low, high = self.span
        return f"{low:.15g} {'<=' if low else '<'} s <= {high:.15g}"

    @property
    def source(self) -> str:
        claim = f"Within {self.claimed_error:.1e}, relatively, for {self.span_text}."
        return python_source(self.family, self.rational, claim)

    @property
    def function(self) -> Callable[..., float]:
        """The function that `source` defines."""
        return compiled(self.family, self.rational)

    @property
    def methods_conflict(self) -> bool:
        """Whether the FEM contradicts the error that was measured against the exact formulas."""
        fem, measured = self.fem_error, self.measurement.worst[1]
        return judge(measured, fem.lower, fem.upper, REFERENCE_ACCURACY) == "disagree"

    @property
    def verdict(self) -> Verdict | None:
        """The FEM's verdict at `tol` on the worst shape. None without `tol`, unless in conflict."""
        if self.methods_conflict:
            return "inconclusive"
        if self.tol is None:
            return None
        return judge(0.0, self.fem_error.lower, self.fem_error.upper, self.tol)

    def __bool__(self) -> bool:
        """Like every result with a verdict, it is true only if that is "agree"."""
        return self.verdict in (None, "agree")
