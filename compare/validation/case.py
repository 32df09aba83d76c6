"""One system of the built-in suite."""

from collections.abc import Sequence
from dataclasses import dataclass

from coils import Part
from compare.against import Claim


@dataclass(frozen=True)
class SuiteCase:
    name: str
    parts: Sequence[Part]
    # The row that stands for the case in the summary. Every row is judged.
    quantity: str = "inductance"
    of: tuple[str, ...] = ()  # the row's parts; the first row of that quantity by default
    printed: str = ""  # that row's value in a paper, in SI, digit for digit
    source: str = ""
    measured: str = ""  # likewise in an experiment, which is shown and not judged
    stored: Sequence[Claim] = ()  # NGSolve's values, for a system that has no formulas
