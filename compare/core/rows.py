"""The rows that jobs return, and results as sequences of them."""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from compare.core.cases import CaseRecord, Variation
from compare.core.verdicts import Interval, Scalar, Verdict, confirmed_digits, overall
from compare.reporting import Report, Reportable

if TYPE_CHECKING:
    from fem import Solution

RowVerdict = Verdict | Literal["unconfirmed"]


class Judged(Reportable):
    """A result with a verdict. It is true only if that is "agree", so `assert result` can fail."""

    if TYPE_CHECKING:

        @property
        def verdict(self) -> Verdict: ...

    def __bool__(self) -> bool:
        return self.verdict == "agree"


class KeyedRow:
    """A value of some parts or circuits. `row.unit` and `row["unit"]` are the same."""

    quantity: str  # a name in `compare.core.quantities.QUANTITIES`, or the expression asked for
    parts: tuple[str, ...]  # or circuits or groups
    frequency: float | None

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]


RowType = TypeVar("RowType", bound=KeyedRow)


class RowSequence(Sequence[RowType], Reportable):
    """A result that reads as the sequence of its rows."""

    rows: tuple[RowType, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __iter__(self) -> Iterator[RowType]:
        return iter(self.rows)

    def _records(self) -> Iterator[Mapping[str, Any]]:
        return map(vars, self.rows)

    @property
    def frequencies(self) -> list[float | None]:
        """Those of its rows; None for a steady field."""
        rows = (row for row in self if not getattr(row, "problem", ""))
        return list(dict.fromkeys(row.frequency for row in rows))


@dataclass(frozen=True)
class Row(KeyedRow):
    """One quantity, both ways. `row.verdict` and `row["verdict"]` are the same.

    At a frequency the numbers may be complex. Their real and imaginary parts are judged apart.
    """

    quantity: str
    parts: tuple[str, ...]
    unit: str
    analytic: Scalar
    fem: Scalar
    lower: Scalar  # of the FEM's interval, with an estimate's margin
    upper: Scalar
    interval: Literal["bound", "estimate"]
    # "unconfirmed" is within the tolerance of the system's scale, but with no digit of its own.
    verdict: RowVerdict
    digits: float | None  # confirmed relative to the value itself; None if it is 0 or not finite
    tolerance: Scalar  # absolute, in `unit`
    analytic_error: Scalar = field(default=0.0, kw_only=True)  # an estimate
    note: str = field(default="", kw_only=True)  # for any doubt, its cause and remedy
    frequency: float | None = field(default=None, kw_only=True)
    # Of a case of `vary`: the varied values in SI units, and why it has no numbers, if it has none.
    parameters: Mapping[str, float] = field(default_factory=dict, kw_only=True, hash=False)
    problem: str = field(default="", kw_only=True)


JudgedRow = TypeVar("JudgedRow", bound=Row)


class JudgedRows(RowSequence[JudgedRow], Judged):
    @property
    def verdict(self) -> Verdict:
        return overall(row.verdict for row in self if row.verdict != "unconfirmed")


@dataclass(frozen=True)
class CrossCheck(JudgedRows[Row]):
    """A sequence of rows, with the finite-element solution that they were judged against."""

    rows: tuple[Row, ...]
    rtol: float  # as asked for; `solution.rtol` is smaller if the mesh had to be refined
    tol: float
    force_tol: float
    solution: "Solution" = field(repr=False)  # of the last case or frequency
    method: str = ""  # the second method, in words
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # of both methods
    varied: tuple[Variation, ...] = field(default=(), kw_only=True)
    cases: tuple[CaseRecord, ...] = field(default=(), kw_only=True, repr=False)

    def report(self, title: str = "Cross-check") -> Report:
        return super().report(title)


def digits_of(value: Scalar, interval: Interval) -> float | None:
    """Those that are confirmed, in the worse component. A zero has none to confirm."""
    if not cmath.isfinite(value):
        return None
    pairs = zip((value.real, value.imag), interval.components, strict=False)
    return min(
        (confirmed_digits(x, each.lower, each.upper) for x, each in pairs if x), default=None
    )
