"""The result of `check_results`."""

from dataclasses import dataclass, field

from compare.claims.claim import Entry
from compare.core.rows import CrossCheck, JudgedRows


@dataclass(frozen=True)
class ResultsCheck(JudgedRows[Entry]):
    """A sequence of entries, with what the file leaves out and the reference behind them."""

    source: str
    rows: tuple[Entry, ...]
    missing: tuple[tuple[str, tuple[str, ...]], ...]  # (quantity, parts), of the file's quantities
    hints: tuple[str, ...]  # likely causes of the disagreements
    # At the file's last frequency. It has no rows if there is no second method.
    reference: CrossCheck = field(repr=False)
