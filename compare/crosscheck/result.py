"""What a cross-check returns."""

from dataclasses import dataclass, field
from typing import Literal, TypeVar

from compare.core.rows import KeyedRow, RowSequence
from compare.core.verdicts import Scalar, Verdict, overall
from compare.reporting import Report
from fem.solution import Solution

RowVerdict = Verdict | Literal["unconfirmed"]


@dataclass(frozen=True)
class Row(KeyedRow):
    """One quantity, both ways. `row.verdict` and `row["verdict"]` are the same.

    At a frequency the numbers may be complex. Their real and imaginary parts are judged apart.
    """

    quantity: str  # a name in `compare.core.quantities.QUANTITIES`
    parts: tuple[str, ...]  # or circuits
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


JudgedRow = TypeVar("JudgedRow", bound=Row)


class JudgedRows(RowSequence[JudgedRow]):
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
    solution: Solution = field(repr=False)  # at the last frequency, if there are several
    method: str = ""  # the second method, in words

    def report(self, title: str = "Cross-check") -> Report:
        return super().report(title)
