"""Evaluate a formula at a point, against the closed forms (a probe) or the FEM (a sample)."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coils import Part, as_system
from compare.checking.result import Sample
from compare.core.ratios import has_a_size, worse_ratio
from compare.core.verdicts import Assessment, Doubt, Interval, assess, settle
from compare.subjects.domain import Domain
from compare.subjects.subject import Point
from compare.usercode.calling import UserCode
from compare.usercode.methods import Outcome

_IF_IT_HUNG = "fix the endless loop, or allow a slow function more with --timeout"


@dataclass(frozen=True)
class Probe:
    """What the formula gave at a point, and its ratio to the truth. It never gives a verdict."""

    point: Point
    outcome: Outcome
    ratio: float = math.nan
    parts: Sequence[Part] = ()  # kept, since a model may be slow to build them

    @property
    def problem(self) -> str:
        return self.outcome.problem

    @property
    def error(self) -> float:
        return math.inf if self.problem else abs(self.ratio - 1)


@dataclass(frozen=True)
class Trial:
    """A formula, its domain and the tolerance. Copies share `samples` and `suspicious`."""

    code: UserCode
    domain: Domain
    tol: float
    guided: bool = True  # whether probes may use the closed forms, far cheaper than the FEM
    is_late: Callable[[], bool] = bool  # once it is, probes find nothing
    samples: dict[Any, Sample] = field(default_factory=dict)
    suspicious: list[Probe] = field(default_factory=list)  # failed, or missed the tolerance

    def within(self, seconds: float) -> "Trial":
        """With an allowance of CPU time, so that a busy machine searches as far as an idle one."""
        return replace(self, is_late=self.code.deadline(seconds))

    @property
    def is_over(self) -> bool:
        return self.code.is_exhausted or self.is_late()

    def call(self, point: Point, parts: Sequence[Part] | None = None) -> Probe | None:
        """The formula's outcome, with no ratio yet. None where there is nothing to judge."""
        subject = self.domain.subject
        if self.code.is_exhausted or not (parts := parts or subject.parts(point)):
            return None
        outcome = self.code.evaluate(parts, subject.extras(point))
        return None if outcome.declined else Probe(point, outcome, parts=parts)

    def probe(self, point: Point) -> Probe | None:
        """The outcome and its ratio. Call it within `silenced()`."""
        if self.is_over or not (parts := self.domain.subject.parts(point)):
            return None
        if not self.guided:
            probe = self.call(point, parts) if point in self.domain else None
            sample = probe and self.judge(probe)
            return self.rated(probe, sample.reference) if probe and sample else None
        true = self.domain.subject.guide(point, parts)
        probe = self.call(point, parts) if has_a_size(true) else None
        return probe and self.rated(probe, true)

    def rated(self, probe: Probe, true: Any) -> Probe:
        probe = replace(probe, ratio=worse_ratio(probe.outcome.value, true))
        if probe.error > self.tol and probe.point in self.domain:
            self.suspicious.append(probe)
        return probe

    def has_judged(self, probe: Probe) -> bool:
        return _key(probe) in self.samples

    def judge(self, probe: Probe) -> Sample | None:
        """The FEM's verdict on the very value that was seen, which a new call might not repeat."""
        if self.has_judged(probe):
            return self.samples[_key(probe)]
        sample = sample_of(self.domain, self.tol, probe)
        if sample and sample.verdict == "inconclusive" and not probe.problem:
            exact = self.domain.subject.exactly_placed(probe.point, self.domain.ranges, self.tol)
            if exact != probe.point and (again := self.call(exact)):
                sample = sample_of(self.domain, self.tol, again) or sample
        if sample:
            self.keep(probe, sample)
        return sample

    def keep(self, probe: Probe, sample: Sample) -> None:
        self.samples[_key(probe)] = sample


def sample_of(domain: Domain, tol: float, probe: Probe) -> Sample | None:
    """The FEM's verdict on a probe's value. None where the true value is not finite."""
    subject, point, outcome = domain.subject, probe.point, probe.outcome
    parts, shape = probe.parts, domain.shape(point)

    def assessed(reference: Interval) -> list[Assessment]:
        if not cmath.isfinite(reference.value):
            return [Assessment("not_applicable")]
        if outcome.hung:
            return [Assessment("inconclusive", Doubt(f"it {outcome.problem}", _IF_IT_HUNG))]
        return [assess(outcome.value, reference, tol)]

    def shows_the_error(reference: Interval) -> bool:
        error = abs(worse_ratio(outcome.value, reference) - 1)
        is_known = reference.resolution <= min(1, max(tol, error)) / 5
        return is_known or bool(outcome.problem) or not cmath.isfinite(reference.value)

    references = subject.references(point, parts, subject.accuracy(tol))
    reference, [found] = settle(references, assessed, enough=shows_the_error)
    if found.verdict == "not_applicable":
        return None
    rest = {name: value for name, value in point.items() if name not in shape}
    given = outcome.value, outcome.problem
    return Sample(shape, rest, as_system(parts), *given, reference, found.verdict, found.doubt)


def _key(probe: Probe) -> tuple[Any, ...]:
    return *probe.point.values(), probe.problem or probe.outcome.value
