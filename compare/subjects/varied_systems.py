"""Run a job on every case of a system: in parallel, and keeping each case as it finishes."""

import json
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

from coils import Assumption, InputError, Notice, System
from compare.core.asking import ask_all
from compare.core.cache import remembered, source_release
from compare.core.cases import (
    CaseRecord,
    Variation,
    Vary,
    case_in_words,
    cases_of,
    named_values,
    variations,
)
from compare.core.frequencies import Hertz, in_words, system_at, systems_at
from compare.core.ladder import Ladder
from compare.core.questions import Question
from compare.usercode.system_models import SystemModel, SystemSource
from compare.usercode.workers.sharing import Progress, shared_out

Result = TypeVar("Result", bound=Sequence[Any])  # the rows of one system
Parameters = Mapping[str, float]

_LONGEST_CASE = 2**24  # bytes in the cache


class CaseResults(NamedTuple):
    varied: tuple[Variation, ...]
    records: tuple[CaseRecord, ...]
    rows: tuple[Any, ...]
    notes: tuple[str, ...]
    last: Any  # the job's own result for the last case that has one


@dataclass(frozen=True)
class SystemJob(Generic[Result]):
    """What is asked of each system. Its repr must tell all that the answer depends on."""

    asked: tuple[str, ...]
    ladder: Ladder

    def __call__(self, system: System) -> tuple[Result, CaseRecord]:
        raise NotImplementedError

    def row(self, **fields: Any) -> Any:
        """One of its rows, from what `vars` gave."""
        raise NotImplementedError

    def marked_row(self, question: Question | None, record: CaseRecord) -> Any:
        """The one row of a case without values. `question` is the first that was asked."""
        raise NotImplementedError


def run_cases(
    job: SystemJob[Any],
    source: SystemSource,
    vary: Vary,
    frequency: Hertz,
    boundary: str,
    workers: int | None = None,
    progress: Progress | None = None,
    length_unit: str | None = None,
) -> CaseResults:
    """Each case is solved as if it stood alone, so that no order can change a value.

    With `vary`, a case that fails is one marked row, and several frequencies are the slowest of the
    varied names. Without it the cases are the frequencies, and any fault is raised.
    """
    model, named = SystemModel(source), named_values(vary)
    systems = systems_at(model.system, frequency, boundary)
    hertz = [each.frequency for each in systems]
    if not named:
        return _at_frequencies(job, systems, workers, progress)
    if frequency is not None and "frequency" in named:
        raise InputError("the frequency is given twice; keep --frequency or --vary frequency")
    named = {"frequency": hertz, **named} if len(hertz) > 1 else named
    units = length_unit, model.system.length_unit
    varied = variations(named, lambda name: model.setting(name).unit, *units)
    fixed = hertz[0] if frequency is not None and len(hertz) == 1 else None

    work, cases = _Work(job, _Builder(model, fixed, boundary), resumes=True), cases_of(varied)
    first = _first_question(work, cases, varied)
    found = shared_out(work, cases, _lost, workers, progress)
    solved = [case for case, each in zip(cases, found, strict=True) if not each.record.problem]
    tried = [case for case, each in zip(cases, found, strict=True) if each.record.exists]
    last = work.result((solved or tried)[-1])  # which raises if no case could be solved
    return _joined(job, varied, cases, found, last, first)


class _Outcome(NamedTuple):
    record: CaseRecord
    rows: Sequence[Mapping[str, Any]] = ()
    notices: Sequence[tuple[str, bool]] = ()  # each with whether it is an assumption
    frequency: float | None = None


@dataclass(frozen=True)
class _Builder:
    model: SystemModel
    frequency: float | None
    boundary: str

    def __call__(self, case: Parameters) -> System:
        return system_at(self.model.at(case), self.frequency, self.boundary)


@dataclass
class _Work:
    """Solves one case, here or in a worker. It keeps the whole of its first result."""

    job: SystemJob[Any]
    build: Callable[[Any], System]
    resumes: bool
    _kept: list[tuple[Any, Any]] = field(default_factory=list)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Work, (self.job, self.build, self.resumes)

    def __call__(self, case: Any) -> _Outcome:
        system, notices = None, list[tuple[str, bool]]()
        try:
            system = _noting(lambda: self.build(case), notices)
            answer = json.loads(self._remembered(case, system), object_hook=_restored)
        except InputError as error:
            if not self.resumes:
                raise
            exists = system is not None
            return _Outcome(CaseRecord({}, exists, str(error), converged=not exists))
        record, rows, later = answer
        return _Outcome(CaseRecord(**record), rows, [*notices, *later], system.frequency)

    def result(self, case: Any) -> Any:
        for kept, result in self._kept:
            if kept is case:
                return result
        return self.job(self.build(case))[0]

    def _remembered(self, case: Any, system: System) -> str:
        def compute() -> str:
            notices: list[tuple[str, bool]] = []
            result, record = _noting(lambda: self.job(system), notices)
            self._kept = self._kept or [(case, result)]
            rows = [vars(row) for row in result]
            return json.dumps([vars(record), rows, notices], default=_stored)

        if not self.resumes or self.job.ladder.mesh not in (None, "grid", "triangles"):
            return compute()  # a mesh file may have changed
        key = repr(("case", source_release(), self.job, system, system.parameters))
        return remembered(key, compute, _LONGEST_CASE)


def _at_frequencies(
    job: SystemJob[Any], systems: Sequence[System], workers: int | None, progress: Progress | None
) -> CaseResults:
    if len(systems) == 1:
        result, record = job(systems[0])
        return CaseResults((), (record,), tuple(result), record.notes, result)
    work = _Work(job, System.replace, resumes=False)
    found = shared_out(work, systems, lambda system, _: work(system), workers, progress)
    return _joined(job, (), [{}] * len(systems), found, work.result(systems[-1]))


def _first_question(
    work: _Work, cases: Sequence[Parameters], varied: Sequence[Variation]
) -> Question | None:
    """Refuses, before any work, a list in which no case exists or has the quantity."""
    unbuilt, unasked = list[InputError](), list[InputError]()
    for case in cases:
        try:
            with warnings.catch_warnings(action="ignore"):  # the case's own run gives them
                system = None
                system = work.build(case)
                return next(iter(ask_all(work.job.asked, system)), None)
        except InputError as error:
            (unasked if system else unbuilt).append(error)
    if unasked:
        raise unasked[0]
    raise InputError(f"no case can exist. At {case_in_words(varied, cases[0])}: {unbuilt[0]}")


def _joined(
    job: SystemJob[Any],
    varied: tuple[Variation, ...],
    cases: Iterable[Parameters],
    found: Sequence[_Outcome],
    last: Any,
    first: Question | None = None,
) -> CaseResults:
    rows, records, places = list[Any](), [], dict[str, list[str]]()
    for case, (record, stored_rows, _, hertz) in zip(cases, found, strict=True):
        records.append(record := replace(record, parameters=case))
        rows += (job.row(**{**row, "parameters": case}) for row in stored_rows)
        rows += [job.marked_row(first, record)] if record.problem else []
        for note in record.notes:
            place = case_in_words(varied, case) if varied else in_words(hertz or 0)
            places.setdefault(note, []).append(place)
    for text, is_assumption in dict.fromkeys(tuple(x) for each in found for x in each.notices):
        warnings.warn(str(text), Assumption if is_assumption else Notice, stacklevel=4)
    count = sum(not each.problem for each in records)
    notes = tuple(_placed(note, where, count) for note, where in places.items())
    return CaseResults(varied, tuple(records), tuple(rows), notes, last)


def _placed(note: str, places: Sequence[str], count: int) -> str:
    """A note that is true of all the cases needs no place."""
    others = f" and in {len(places) - 1:,} more" * (len(places) > 1)
    return note if len(places) == count else f"At {places[0]}{others}: {note}"


def _lost(case: Parameters, cause: str) -> _Outcome:
    return _Outcome(CaseRecord(problem=f"{cause}; try --workers 1", converged=False))


def _noting(call: Callable[[], Any], notices: list[tuple[str, bool]]) -> Any:
    """`call()`, with its notices added to the list, so that they outlast a worker and a cache."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        found = call()
    for each in caught:
        if isinstance(each.message, Notice):
            notices.append((str(each.message), isinstance(each.message, Assumption)))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return found


def _stored(item: Any) -> Any:
    return {"complex": [item.real, item.imag]} if isinstance(item, complex) else item.item()


def _restored(item: dict[str, Any]) -> Any:
    if item.keys() == {"complex"}:
        return complex(*item["complex"])
    return {key: tuple(x) if isinstance(x, list) else x for key, x in item.items()}
