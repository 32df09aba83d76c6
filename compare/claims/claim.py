"""A value reported by another code or a paper, and the row that holds its verdict."""

import cmath
import math
from dataclasses import dataclass, field

from coils import System
from compare.core.asking import ask
from compare.core.quantities import QUANTITIES
from compare.core.questions import Question, Term
from compare.core.rows import Row
from compare.core.values import Where
from compare.core.verdicts import Interval, Scalar


@dataclass(frozen=True)
class Claim:
    """One value of a file, in SI. A force on two parts is that on the first from the second."""

    quantity: str  # a name in `QUANTITIES`, or an expression, whose `where` is empty
    where: Where
    value: Scalar  # NaN where the other code has failed
    resolution: Scalar = 0.0  # one unit of the last printed digit
    printed_digits: int = 0
    place: str = ""
    frequency: float | None = None  # if the file states it
    question: Question | None = field(default=None, kw_only=True, repr=False, compare=False)
    printed: str = field(default="", kw_only=True, compare=False)  # without its unit
    unit_size: float = field(default=1.0, kw_only=True)  # of the unit that it is printed in

    def asked_of(self, system: System) -> Question:
        """The question that this number claims to answer."""
        if self.quantity not in QUANTITIES:
            return self.question or ask(self.quantity, system)
        QUANTITIES[self.quantity].check_defined(system)
        return Term(system, QUANTITIES[self.quantity], self.where)


@dataclass(frozen=True)
class Entry(Row):
    """One value of the file, judged. `verdict` and `digits` are the value's, not the formula's."""

    value: Scalar
    rounding: Scalar  # half a unit of its last printed digit
    # (value − reference) / |reference|, for each component; None if that is not finite
    difference: Scalar | None
    place: str
    note: str = field()  # positional here, unlike a row's
    point: tuple[float, float] | None = field(default=None, kw_only=True)  # (r, z) of a field

    @property
    def reference(self) -> Scalar:
        """The formula's value or, where there is none, the finite elements'."""
        return self.fem if cmath.isnan(self.analytic) else self.analytic


def size_of(reference: Interval) -> Scalar:
    """What a tolerance is relative to, for each component."""
    sizes = [max(abs(each.value), each.floor) for each in reference.components]
    return complex(*sizes) if len(sizes) == 2 else sizes[0]


def relative_to(gap: Scalar, size: Scalar) -> Scalar | None:
    """Each component of a difference over that of `size`; None if that is not finite.

    >>> relative_to(1 + 1j, 2 + 4j), relative_to(1.0, 0.0)
    ((0.5+0.25j), None)
    """
    sizes = (size.real, size.imag) if isinstance(size, complex) else (size,)
    if not (cmath.isfinite(gap) and all(0 < each < math.inf for each in sizes)):
        return None
    shares = [part / each for part, each in zip((gap.real, gap.imag), sizes, strict=False)]
    return complex(*shares) if len(shares) == 2 else float(shares[0])
