"""The result of `rerun`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from compare.reporting import Reportable


@dataclass(frozen=True)
class RerunValue:
    """One real number or verdict of the folder, and what it is now. None stands for no value."""

    what: str
    stored: float | str | None
    recomputed: float | str | None
    allowed: float  # the difference that the errors of both explain
    reproduced: bool


@dataclass(frozen=True)
class Rerun(Reportable):
    """The outcome of `rerun`. It is true only if every value is reproduced."""

    folder: str
    rows: tuple[RerunValue, ...] = field(repr=False)
    stored_verdict: str  # of the folder's own report; "" where nothing is judged
    new_verdict: str
    changed_inputs: tuple[str, ...]  # those that were edited after the folder was written
    versions: Mapping[str, tuple[str, str]]  # (then, now), of the packages that differ
    problem: str = ""  # why the computation gave no values this time

    @property
    def reproduced(self) -> bool:
        return bool(self.rows) and all(row.reproduced for row in self.rows)

    def __bool__(self) -> bool:
        return self.reproduced
