"""What is read from another code's results, and what is found about it."""

import cmath
from dataclasses import dataclass, field

from compare.core.rows import CrossCheck, JudgedRows, Row
from compare.core.verdicts import Scalar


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


@dataclass(frozen=True)
class ResultsCheck(JudgedRows[Entry]):
    """A sequence of entries, with what the file leaves out and the reference behind them."""

    source: str
    rows: tuple[Entry, ...]
    missing: tuple[tuple[str, tuple[str, ...]], ...]  # (quantity, parts), of the file's quantities
    hints: tuple[str, ...]  # likely causes of the disagreements
    # At the file's last frequency. It has no rows if there is no second method.
    reference: CrossCheck = field(repr=False)
