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
    """One quantity by both methods. `row.verdict` and `row["verdict"]` are the same.

    At a frequency the numbers may be complex. Their real and imaginary parts are judged apart.

    Attributes:
        analytic: The value by formulas, in `unit`.
        fem: The value by finite elements.
        lower: The lower end of the finite elements' interval, with an estimate's margin.
        upper: Its upper end.
        interval: Whether that is a "bound" or an "estimate".
        digits: The significant digits confirmed; None if the value is 0 or not finite.
        tolerance: The absolute difference allowed, in `unit`.
        analytic_error: An estimate of the formulas' own error.
        note: The cause of any doubt, and its remedy.
    """

    quantity: str
    parts: tuple[str, ...]
    unit: str
    analytic: Scalar
    fem: Scalar
    lower: Scalar
    upper: Scalar
    interval: Literal["bound", "estimate"]
    # "unconfirmed" is within the tolerance of the system's scale, but with no digit of its own.
    verdict: RowVerdict
    digits: float | None
    tolerance: Scalar
    analytic_error: Scalar = field(default=0.0, kw_only=True)
    note: str = field(default="", kw_only=True)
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
    """The result of `cross_check`: a sequence of rows, with a `verdict`.

    Attributes:
        rtol: The relative error asked for. `solution.rtol` is smaller if the mesh had to be
            refined.
        tol: The relative difference allowed in inductances and energies.
        force_tol: The same for forces.
        solution: The finite-element solution, of the last case or frequency.
        method: The second method, in words.
        notes: The notes of both methods.
    """

    rows: tuple[Row, ...]
    rtol: float
    tol: float
    force_tol: float
    solution: "Solution" = field(repr=False)
    method: str = ""
    notes: tuple[str, ...] = field(default=(), kw_only=True)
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
