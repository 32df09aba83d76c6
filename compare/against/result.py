"""The result of `check_results`."""

from dataclasses import dataclass, field

from compare.claims.claim import Entry
from compare.core.rows import CrossCheck, JudgedRows


@dataclass(frozen=True)
class ResultsCheck(JudgedRows[Entry]):
    """The result of `check_results`: a sequence of judged values, with a `verdict`.

    Attributes:
        missing: (quantity, parts) for each value of the file's quantities that it leaves out.
        hints: Likely causes of the disagreements.
    """

    source: str
    rows: tuple[Entry, ...]
    missing: tuple[tuple[str, tuple[str, ...]], ...]
    hints: tuple[str, ...]
    # At the file's last frequency. It has no rows if there is no second method.
    reference: CrossCheck = field(repr=False)
