"""A check at exactly the cases that `--vary` names, with no search."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from coils import InputError, as_system
from coils.files.text.problems import listing
from compare.checking.result import CheckedRow, Sample
from compare.checking.trial import Probe, Trial, sample_of
from compare.core.cases import CaseRecord, Variation, Vary, case_in_words, cases_of, variations
from compare.core.dimensions import Unit
from compare.core.ratios import worse_ratio
from compare.core.verdicts import Verdict
from compare.subjects.choosing import Interpretation, UserFormula
from compare.subjects.domain import Domain
from compare.subjects.families import Family, Parameter
from compare.subjects.models import ModelSubject, model_parameter_unit
from compare.subjects.subject import Point, Subject
from compare.usercode.methods import never_ran
from compare.usercode.silence import silenced
from compare.usercode.workers.sharing import Progress, shared_out

_NO_SHAPE = (
    "the parts overlap, which --overlap allows, or they have nothing to judge, as where symmetry "
    "makes a force zero"
)


def read_variations(formula: UserFormula, given: Interpretation, vary: Vary) -> Sequence[Variation]:
    """Read what is varied, and narrow the formula's ranges to the span of those values."""
    for name, span in formula.ranges.items():
        ends = [span] if isinstance(span, str) or not hasattr(span, "__len__") else list(span)
        if ends and ends[0] != ends[-1]:
            raise InputError(
                f"--range says where to search, and --vary names exact cases: give {name} one "
                f"value, or a list as in --vary {name}={ends[0]}:{ends[-1]}:5"
            )
    known: dict[str, Parameter] = {}
    if signature := formula.model:
        unit_of: Callable[[str], Unit] = partial(model_parameter_unit, signature)
    else:
        subject = formula.subject(given)
        known = {**subject.parameters, **subject.placement}
        unit_of = partial(_unit_in, subject, Family(subject.name, subject.members, known))
    system = signature and signature.system and signature.system.system
    varied = variations(vary, unit_of, files_unit=system.length_unit if system else None)
    if twice := [each.name for each in varied if each.name in formula.ranges]:
        raise InputError(f"both --range and --vary give {listing(twice)}; keep one")
    spans = {each.name: _span(each, known.get(each.name)) for each in varied}
    formula.ranges = {**formula.ranges, **spans}
    return varied


def held_fixed(domain: Domain, varied: Sequence[Variation]) -> Domain:
    """What is not varied is in the middle of its range, at 1 m, with one turn and 1 A."""
    middle = {
        name: replace(axis.parameter, default=(axis.low, axis.high)).middle
        for name, axis in domain.axes.items()
    }
    names, point = {each.name for each in varied}, domain.plainly_placed(middle)
    held = {
        name: min(max(point[name], axis.low), axis.high)
        for name, axis in domain.axes.items()
        if name not in names
    }
    return Domain(domain.subject, {**domain.ranges, **held})


def judge_cases(
    trial: Trial,
    name: str,
    varied: Sequence[Variation],
    workers: int | None,
    progress: Progress | None,
) -> tuple[list[CheckedRow], list[CaseRecord], list[Probe]]:
    """Each case's row and record, and the probes of those that were judged into `trial`."""
    cases, tried = cases_of(varied), list[Probe | CaseRecord]()
    for case in cases:
        tried.append(_called(trial, case))
        if trial.code.is_exhausted and not any(_has_a_number(each) for each in tried):
            break
    probes = [each for each in tried if isinstance(each, Probe)]
    if probes and not any(map(_has_a_number, probes)):
        where = case_in_words(varied, probes[0].point)
        raise never_ran(name, len(probes), probes[0].problem, where)

    work = partial(_judged, trial.domain, trial.tol)
    answers = iter(shared_out(work, probes, _lost, workers, progress))
    rows, records, rated = [], [], []
    for case, each in zip(cases, tried, strict=True):
        found = next(answers) if isinstance(each, Probe) else each
        record = found if isinstance(found, CaseRecord) else CaseRecord(method="finite elements")
        records.append(record := replace(record, parameters=case))
        rows.append(_row(trial.domain.subject, record, found))
        if isinstance(found, Sample) and isinstance(each, Probe):
            trial.keep(each, found)
            rated.append(trial.rated(each, found.reference))
    if not rated:
        first = max(records, key=lambda record: record.exists)
        where = case_in_words(varied, first.parameters)
        raise InputError(f"no case can be judged. At {where}: {first.problem}")
    return rows, records, rated


def _unit_in(subject: Subject, names: Family, name: str) -> Unit:
    """Of a family's parameter. Of a ready model's, only the frequency's is known."""
    if name == "frequency" and not subject.members:
        return "Hz"
    unit = names.parameter(name).unit
    return unit if subject.members else None


def _span(varied: Variation, parameter: Parameter | None) -> tuple[float, float]:
    """Of the values that the parameter can take. Each of the others is a marked row."""
    possible = []
    for value in varied.values:
        with suppress(InputError):
            possible.append(parameter.checked(value) if parameter else value)
    return min(possible or varied.values), max(possible or varied.values)


def _has_a_number(tried: Probe | CaseRecord) -> bool:
    return isinstance(tried, Probe) and not tried.problem


def _called(trial: Trial, case: Mapping[str, float]) -> Probe | CaseRecord:
    """What the formula gives in a case, or why there is no such case."""
    subject = trial.domain.subject
    known = {**subject.parameters, **subject.placement}
    point: Point = {name: low for name, (low, _) in trial.domain.ranges.items()}
    with silenced():
        exists = False
        try:
            point |= {name: known[name].checked(value) for name, value in case.items()}
            # A model in Python says with None that there is no such shape, so its error is a fault.
            exists = not subject.members
            parts = subject.parts(point)
        except InputError as error:
            return CaseRecord(exists=exists, problem=str(error), converged=not exists)
        if not parts:
            why = subject.why_none(point) if isinstance(subject, ModelSubject) else _NO_SHAPE
            return CaseRecord(exists=False, problem=why)
        outcome = trial.code.evaluate(parts, subject.extras(point))
    if outcome.declined:
        return CaseRecord(exists=False, problem=f"the formula is not for it: it {outcome.problem}")
    return Probe(point, outcome, parts=parts)


def _judged(domain: Domain, tol: float, probe: Probe) -> Sample | CaseRecord:
    try:
        found = sample_of(domain, tol, probe)
    except InputError as error:
        return CaseRecord(problem=str(error), converged=False)
    return found or CaseRecord(exists=False, problem="its true value is infinite or undefined")


def _lost(probe: Probe, cause: str) -> CaseRecord:
    return CaseRecord(problem=f"{cause}; try --workers 1", converged=False)


def _row(subject: Subject, record: CaseRecord, found: Sample | CaseRecord) -> CheckedRow:
    what = subject.quantity, tuple(getattr(subject, "owners", ())), subject.unit, record.parameters
    if isinstance(found, CaseRecord):
        verdict: Verdict = "inconclusive" if record.exists else "not_applicable"
        hertz, nan = record.parameters.get("frequency"), math.nan
        return CheckedRow(
            *what, hertz, nan, nan, nan, nan, "estimate", nan, verdict, problem=record.problem
        )
    true = found.reference
    error = math.nan if math.isinf(found.error) else worse_ratio(found.value, true) - 1
    return CheckedRow(
        *what, as_system(found.parts).frequency, found.value, true.value, true.lower, true.upper,
        true.kind, error, found.verdict, true.floor, failure=found.problem,
        note=str(found.doubt or ""),
    )  # fmt: skip
