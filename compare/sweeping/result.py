"""The result of `sweep`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from compare.core.rows import Judged
from compare.core.verdicts import Doubt, Verdict, overall
from compare.subjects.families import Range
from compare.sweeping.folder import StudyFolder
from compare.sweeping.records import Case, Run
from compare.sweeping.study import Point, Study


@dataclass(frozen=True)
class Region:
    """A box of the varied parameters in which all the `cases` that were sampled agree."""

    ranges: Mapping[str, Range]
    cases: int


@dataclass(frozen=True)
class MethodSummary:
    """One method over the recorded cases. Errors are relative, and NaN where there are none."""

    label: str
    counts: Mapping[Verdict, int]  # failed cases are inconclusive
    problems: int  # cases where it gave no number: it disagrees there, unless it declined
    first_problem: str
    worst_error: float
    worst_is_resolved: bool  # if not, the reference saw no error there, and it is an upper limit
    worst_point: Point
    median_error: float
    median_is_resolved: bool
    median_seconds: float
    region: Region | None
    errors: NDArray[np.float64] = field(repr=False, compare=False)  # by row of `SweepResult.points`
    doubt: Doubt | None = None  # the cause and remedy of its first inconclusive case

    @property
    def verdict(self) -> Verdict:
        return overall(verdict for verdict, count in self.counts.items() if count)


@dataclass(frozen=True, eq=False)
class SweepResult(Judged):
    """The result of `sweep`: the summary of a study folder, which may be unfinished.

    Attributes:
        methods: Each method's errors, time and validity region, by its label.
        recorded: The number of cases in the folder.
        failed: How many cases failed.
        failures: The first few of those.
        undefined: The number of cases in which the quantity has no relative error.
        estimates: The number of references that are estimates and not bounds.
        reference_error: The references' median relative half-width.
        reference_seconds: Their median time.
        computed: The number of cases computed by the call that returned this.
    """

    folder: Path
    study: Study
    methods: Mapping[str, MethodSummary]
    runs: tuple[Run, ...]
    recorded: int
    failed: int
    failures: tuple[Case, ...]
    undefined: int
    estimates: int
    reference_error: float
    reference_seconds: float
    points: NDArray[np.float64] = field(
        repr=False
    )  # a row a case, a column for each of study.varied
    computed: int = 0

    @property
    def missing(self) -> int:
        return self.study.total - self.recorded

    @property
    def verdict(self) -> Verdict:
        """The worst of the methods' verdicts. An unfinished study never agrees."""
        verdicts = [method.verdict for method in self.methods.values()]
        return overall([*verdicts, "inconclusive"] if self.missing else verdicts)

    def cases(self) -> Iterator[Case]:
        """Every recorded case, read from the folder one at a time, in no set order."""
        return StudyFolder(self.folder).cases()
