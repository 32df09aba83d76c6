"""The result of `check`."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from coils import Part
from compare.core.cases import CaseRecord, Variation
from compare.core.ratios import worse_ratio
from compare.core.rows import Judged, KeyedRow
from compare.core.verdicts import Doubt, Interval, Verdict, assess, overall
from compare.subjects.families import Range
from compare.subjects.subject import Subject

FindingKind = Literal[
    "failure",
    "constant_factor",
    "wrong_power",
    "dependence",
    "cancellation",
    "not_repeatable",
    "other_reading",
]

FINDINGS = "Findings"  # the title of the report's section that a result prints


@dataclass(frozen=True)
class Sample:
    """The formula's value for some parts, judged against the FEM's interval."""

    shape: Mapping[str, float]
    placement: Mapping[str, float]  # size, offset, turns, current and so on
    parts: tuple[Part, ...]
    value: Any  # complex for an impedance, and NaN where the formula gave no number
    problem: str  # why it gave none
    reference: Interval
    verdict: Verdict
    doubt: Doubt | None = None  # the cause and remedy of an inconclusive verdict

    @property
    def point(self) -> dict[str, float]:
        return {**self.shape, **self.placement}

    @property
    def error(self) -> float:
        """The distance from the middle of the FEM's interval, relative to it."""
        if self.problem or not math.isfinite(self.reference.relative_error):
            return math.inf
        return abs(worse_ratio(self.value, self.reference) - 1)

    @property
    def signed_error(self) -> float:
        """Formula/FEM − 1, so positive for a formula that is too large in size; NaN for none."""
        if math.isinf(self.error):
            return math.nan
        return worse_ratio(self.value, self.reference) - 1

    @property
    def digits(self) -> float:
        """The significant digits that the formula shares with the whole of the FEM's interval."""
        return max(0.0, -math.log10(max(self.error + self.reference.resolution, 1e-16)))

    def reference_admits(self, value: Any, tol: float) -> bool:
        value = value.value if isinstance(value, Interval) else value
        return cmath.isfinite(value) and assess(value, self.reference, tol).verdict != "disagree"


@dataclass(frozen=True)
class Finding:
    """A failure of the formula, or the likely cause of its error, with parts that show it."""

    kind: FindingKind
    message: str
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class ErrorMap:
    """The largest relative error in each cell of a grid over up to two of the shape's parameters.

    The error is the largest over all that else was varied, and infinite where the formula failed.
    """

    axes: tuple[str, ...]
    centres: tuple[tuple[float, ...], ...]  # of the cells that were tried
    errors: tuple[float, ...]
    against: Literal["closed forms", "FEM"]  # the FEM's errors are interpolated between samples
    share: float  # of the shapes tried, those within the tolerance
    holds: Mapping[str, Range] | None  # ranges in which a search of their own found it to hold
    # The extremes of formula/truth − 1 in each cell; NaN where the formula failed.
    lowest: tuple[float, ...] = field(default=(), kw_only=True)
    highest: tuple[float, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True, repr=False)
class CheckResult(Judged):
    """The result of `check`. It is true if the formula agrees, and prints as a summary.

    Attributes:
        method: The formula's name.
        family: The name of the family, or of the model.
        quantity: The quantity that was judged.
        tol: The relative error allowed.
        ranges: The range of each parameter.
        samples: The shapes that the finite elements judged.
        screened: The number of points at which the search for the worst shape called the formula.
        findings: The formula's failures, and the likely causes of its error.
        map: Its error over the shapes, and the ranges in which it holds.
    """

    method: str
    family: str
    quantity: str
    tol: float
    ranges: Mapping[str, Range]
    overlap: bool
    samples: tuple[Sample, ...] = field(repr=False)
    screened: int
    findings: tuple[Finding, ...]
    map: ErrorMap
    subject: Subject = field(kw_only=True, compare=False)
    arguments: Any = field(kw_only=True, compare=False)  # how the formula's arguments were read
    unfinished: Doubt | None = field(kw_only=True, default=None)  # why the search fell short

    @property
    def verdict(self) -> Verdict:
        verdicts = [sample.verdict for sample in self.samples]
        return overall([*verdicts, "inconclusive"] if self.unfinished else verdicts)

    @property
    def doubt(self) -> Doubt | None:
        """The cause and remedy of an inconclusive verdict."""
        return (self.worst.doubt or self.unfinished) if self.verdict == "inconclusive" else None

    @property
    def digits(self) -> float:
        """The significant digits that the FEM confirms for every sample."""
        return min(sample.digits for sample in self.samples)

    @property
    def worst(self) -> Sample:
        """The sample with the largest error, among those that decide the verdict."""
        verdict = self.verdict
        return max(self.samples, key=lambda sample: (sample.verdict == verdict, sample.error))

    def __repr__(self) -> str:
        report = self.report()
        findings = (
            text for each in report.sections if each.title == FINDINGS for text in each.text
        )
        parts = ", ".join(map(repr, self.worst.parts))
        return "\n".join([f"{self.verdict}: {report.summary}", *findings, f"Worst parts: {parts}"])


@dataclass(frozen=True)
class CheckedRow(KeyedRow):
    """The formula and the FEM in one case of `vary`, in SI units."""

    quantity: str
    parts: tuple[str, ...]
    unit: str
    parameters: Mapping[str, float] = field(hash=False)  # the varied values
    frequency: float | None
    value: Any  # the formula's
    fem: Any
    lower: Any  # of the FEM's interval, with an estimate's margin
    upper: Any
    interval: Literal["bound", "estimate"]
    signed_error: float  # relative to `fem`; of a complex value, in its worse component
    verdict: Verdict
    floor: Any = 0.0  # what the tolerance is relative to, where symmetry makes the value zero
    problem: str = ""  # why the case has no numbers at all
    failure: str = ""  # why the formula gave none
    note: str = ""  # the cause and remedy of an inconclusive verdict

    @property
    def error(self) -> float:
        return math.inf if self.failure else abs(self.signed_error)


@dataclass(frozen=True, repr=False)
class VariedCheck(CheckResult):
    """The outcome of `check` with `vary`. It has one row for each case, in their order."""

    rows: tuple[CheckedRow, ...] = field(kw_only=True)
    varied: tuple[Variation, ...] = field(kw_only=True)
    cases: tuple[CaseRecord, ...] = field(kw_only=True)

    @property
    def held(self) -> dict[str, float]:
        """The values of the parameters that were not varied."""
        names = {each.name for each in self.varied}
        return {name: low for name, (low, _) in self.ranges.items() if name not in names}
