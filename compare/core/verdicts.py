"""The one rule by which every command judges a value. docs/methods/verdicts.md explains it.

A value *agrees* if it is within the tolerance of everything in a trusted interval, relative to
the quantity's own size. It *disagrees* if it is within the tolerance of nothing there. Otherwise
the verdict is *inconclusive*, and comes with a cause and a remedy.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, NamedTuple, Self, TypeVar

from coils import InputError

Verdict = Literal["agree", "disagree", "inconclusive", "not_applicable"]
Scalar = Any  # a float, or at a frequency a complex number

SEVERITY = {"disagree": 3, "inconclusive": 2, "unconfirmed": 1}
MAX_DIGITS = 15.0
# An estimate can fall short of the true error, so it is trusted only at this many times its size.
ESTIMATE_MARGIN = 3.0
# A conviction that an estimate this many times wider would undo is worth a finer reference.
_SECOND_OPINION = 10.0


class Doubt(NamedTuple):
    """Why a verdict is inconclusive, and what would settle it."""

    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"


NO_REFERENCE = Doubt(
    "the reference has no error bar here", "move off edges and corners, or leave a small gap"
)
TOO_WIDE = Doubt("the reference is wider than the tolerance", "raise the tolerance")
NEAR_ZERO = Doubt(
    "the reference cannot tell this value from zero",
    "judge a larger one, such as that of the same parts closer together",
)
ON_THE_EDGE = Doubt("the error is about equal to the tolerance", "change the tolerance a little")
TOO_FEW_DIGITS = Doubt("too few digits are printed to tell", "print more, or raise the tolerance")


@dataclass(frozen=True)
class Interval:
    """What is known of a true value: `value` ± `error`, as a bound or else as an estimate.

    `lower` and `upper` are the ends that are trusted, so they include an estimate's margin. A
    tolerance is relative to the true value or, if that is larger, to `floor`, which is 0 unless the
    value is zero by symmetry. `doubt` says why the interval is no narrower, if that is known.

    With a complex `value`, `error` and `floor` may be complex too, and then hold one number for
    each of the `components`.

    >>> Interval(10.0, 1.0, is_bound=True).upper, Interval(10.0, 1.0).upper
    (11.0, 13.0)
    """

    value: Scalar
    error: Scalar
    is_bound: bool = False
    floor: Scalar = 0.0
    doubt: Doubt | None = None

    @property
    def half_width(self) -> Scalar:
        re, im = (part * self._margin for part in _pair(self.error))
        return complex(re, im) if isinstance(self.value, complex) else re

    @property
    def lower(self) -> Scalar:
        return self.value - self.half_width

    @property
    def upper(self) -> Scalar:
        return self.value + self.half_width

    @property
    def kind(self) -> Literal["bound", "estimate"]:
        return "bound" if self.is_bound else "estimate"

    @property
    def is_finite(self) -> bool:
        return cmath.isfinite(self.value) and cmath.isfinite(self.error)

    @property
    def is_exactly_zero(self) -> bool:
        return bool(self.value == 0 and self.error == 0)

    @property
    def relative_error(self) -> float:
        """`error` over the size, in the worse component; infinite where there is no size."""
        if not self.is_finite:
            return math.inf
        sizes = [(each.error, max(abs(each.value), each.floor)) for each in self.components]
        return max(error / size if size else math.inf for error, size in sizes)

    @property
    def resolution(self) -> float:
        """The smallest relative error that this interval can show."""
        return self._margin * self.relative_error

    @property
    def components(self) -> tuple[Self, ...]:
        """Itself, or the intervals of the real and the imaginary part."""
        return self._split() if isinstance(self.value, complex) else (self,)

    def scaled(self, factor: float) -> Self:
        size = abs(factor)
        return replace(
            self, value=factor * self.value, error=size * self.error, floor=size * self.floor
        )

    def with_floor(self, is_impedance: bool) -> Self:
        """A complex value is held to its modulus, since its phase depends on the origin of time.

        Each component of an impedance is held to its own size, unless it has none.
        """
        if not isinstance(self.value, complex):
            return self
        if not is_impedance:
            return replace(self, floor=abs(self.value))
        floors = (0.0 if each.value else abs(self.value) for each in self.components)
        return replace(self, floor=complex(*floors))

    def meets(self, rtol: float) -> bool:
        """Whether the error is within `rtol` of the size, or no finer solve could give a value."""
        return self.relative_error <= rtol or self.is_exactly_zero or not cmath.isfinite(self.value)

    def joined(self, other: "Interval") -> Self:
        """The narrowest interval that holds both, so that it is right if either one is."""
        middles, widths = [], []
        for a, b in zip(self.components, other.components, strict=False):
            lower, upper = min(a.lower, b.lower), max(a.upper, b.upper)
            middles.append((lower + upper) / 2)
            widths.append((upper - lower) / 2 / self._margin)
        if not (self.is_finite and other.is_finite):
            return replace(self, error=math.inf)
        number = complex if isinstance(self.value, complex) else float
        return replace(self, value=number(*middles), error=number(*widths))

    @property
    def _margin(self) -> float:
        return 1.0 if self.is_bound else ESTIMATE_MARGIN

    def _split(self) -> tuple[Self, ...]:
        values = self.value.real, self.value.imag
        return tuple(
            replace(self, value=value, error=error, floor=floor)
            for value, error, floor in zip(
                values, _pair(self.error), _pair(self.floor), strict=True
            )
        )


@dataclass(frozen=True)
class Assessment:
    verdict: Verdict
    doubt: Doubt | None = None  # of every inconclusive verdict, and of no other
    wants_narrower: bool = False  # whether a narrower reference might change the verdict
    by_rounding: bool = False  # whether it agrees only to the digits printed


def assess(
    value: Scalar,
    reference: Interval,
    tol: float,
    *,
    rounding: Scalar = 0.0,
    digits_suffice: bool = False,
) -> Assessment:
    """Judge `value` at the relative tolerance `tol`. NaN, for no value at all, disagrees.

    `rounding` is half a unit of a printed value's last digit. It never counts against the value.
    It counts for the value only if `digits_suffice`, which means that being right to the digits
    printed is enough. Both components of a complex value must agree, each at its own size.

    >>> weak = Interval(2e-12, 1e-15, is_bound=True)
    >>> [assess(value, weak, tol=0.03).verdict for value in (2.05e-12, 2.06e-12, -2e-12)]
    ['agree', 'inconclusive', 'disagree']
    """
    if isinstance(value, complex) and not isinstance(reference.value, complex):
        size = max(abs(reference.value), reference.floor)
        reference = replace(
            reference, value=complex(reference.value), floor=complex(reference.floor, size)
        )
    found = [
        _assess_real(part, interval, tol, slack, digits_suffice)
        for part, interval, slack in zip(
            (value.real, value.imag), reference.components, _pair(rounding), strict=False
        )
    ]
    verdict = overall(each.verdict for each in found)
    deciding = [each for each in found if each.verdict == verdict]
    return max(deciding, key=lambda each: (each.by_rounding, not each.wants_narrower))


Candidate = TypeVar("Candidate")


def settle(
    references: Iterable[Candidate],
    assessed: Callable[[Candidate], Sequence[Assessment]],
    *,
    enough: Callable[[Candidate], bool] = lambda _: True,
) -> tuple[Candidate, Sequence[Assessment]]:
    """Take ever narrower `references` until no verdict is in doubt, or they run out.

    A reference is whatever `assessed` judges against, such as an `Interval` or a whole solution.
    `enough` may ask for a narrower one than the verdicts need. There must be at least one.

    >>> references = (Interval(1.0, 10.0**-k, is_bound=True) for k in range(9))
    >>> last, [found] = settle(references, lambda each: [assess(1.0, each, tol=2e-3)])
    >>> last.error, found.verdict
    (0.001, 'agree')
    """
    for reference in references:
        found = assessed(reference)
        if not any(each.wants_narrower for each in found) and enough(reference):
            break
    return reference, found


def judge(value: float, lower: float, upper: float, tolerance: float) -> Verdict:
    """The same rule at an absolute `tolerance`, for an interval that is trusted as it is.

    >>> judge(1.0, 0.9, 1.1, 0.2), judge(2.0, 0.9, 1.1, 0.2), judge(1.2, 0.9, 1.1, 0.2)
    ('agree', 'disagree', 'inconclusive')
    """
    return _decide(value, lower, upper, lambda _: tolerance)


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The worst of many verdicts. Nothing judged is no agreement."""
    found = set(verdicts)
    if "disagree" in found:
        return "disagree"
    return "agree" if "agree" in found and "inconclusive" not in found else "inconclusive"


def confirmed_digits(value: Scalar, lower: Scalar, upper: Scalar) -> float:
    """The significant digits that `value` shares with every point of [lower, upper].

    >>> round(confirmed_digits(1.0, 0.999, 1.0001), 6)
    3.0
    """
    worst = max(abs(value - lower), abs(upper - value))
    if value == 0 or not all(map(cmath.isfinite, (value, lower, upper))) or worst >= abs(value):
        return 0.0
    return min(MAX_DIGITS, -math.log10(worst / abs(value))) if worst else MAX_DIGITS


def check_tolerance(tol: float, name: str = "tol") -> None:
    if not (isinstance(tol, Real) and 0 < tol < 1):
        raise InputError(
            f"{name} = {tol!r} must be a relative tolerance between 0 and 1, like 1e-3"
        )


def _assess_real(
    value: float, reference: Interval, tol: float, rounding: float, digits_suffice: bool
) -> Assessment:
    def verdict(slack: float, widening: float = 1.0) -> Verdict:
        width = widening * reference.half_width
        return _decide(
            value,
            reference.value - width,
            reference.value + width,
            lambda true: tol * max(abs(true), reference.floor) + slack,
            reference.floor,
        )

    lenient = verdict(rounding)
    if lenient == "disagree":
        is_close = not reference.is_bound and verdict(rounding, _SECOND_OPINION) != "disagree"
        return Assessment("disagree", wants_narrower=is_close)
    strict = verdict(0.0) if rounding else lenient
    if strict == "agree":
        return Assessment("agree")
    if lenient == "agree" and digits_suffice:
        return Assessment("agree", by_rounding=True)
    if lenient == "agree" and strict == "disagree":
        return Assessment("inconclusive", TOO_FEW_DIGITS)
    return Assessment("inconclusive", _doubt(reference, tol, rounding), wants_narrower=True)


def _doubt(reference: Interval, tol: float, rounding: float) -> Doubt:
    if not reference.is_finite:
        return reference.doubt or NO_REFERENCE
    if reference.resolution >= 1:
        return reference.doubt or NEAR_ZERO
    if rounding > 10 * reference.half_width and rounding > tol * abs(reference.value):
        return TOO_FEW_DIGITS
    return ON_THE_EDGE if reference.resolution < tol / 10 else reference.doubt or TOO_WIDE


def _decide(
    value: float, lower: float, upper: float, allowed: Callable[[float], float], floor: float = 0.0
) -> Verdict:
    """Whether `value` is within `allowed(true)` of all, none or some true values."""
    if not (math.isfinite(lower) and math.isfinite(upper) and lower <= upper):
        return "inconclusive"
    if not math.isfinite(value):
        return "disagree"
    # The excess over what is allowed is straight between these, so they hold its extremes.
    corners = [min(max(true, lower), upper) for true in (lower, upper, value, -floor, floor)]
    within = [abs(value - true) <= allowed(true) for true in corners]
    return "agree" if all(within) else "inconclusive" if any(within) else "disagree"


def _pair(number: Scalar) -> tuple[float, float]:
    """For the real and the imaginary part. A real number serves both."""
    return (number.real, number.imag) if isinstance(number, complex) else (number, number)
