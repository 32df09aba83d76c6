"""From the records of a study folder to each method's errors, cost and validity region."""

import math
from array import array
from collections import Counter
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from compare.core.verdicts import Assessment, Doubt, Verdict
from compare.subjects.regions import largest_box
from compare.sweeping.folder import StudyFolder
from compare.sweeping.judging import assessed, relative_error, resolution
from compare.sweeping.records import Case, Result
from compare.sweeping.result import MethodSummary, Region, SweepResult
from compare.sweeping.study import Study

Array = NDArray[np.float64]

_VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
_FAILURES_KEPT = 20
_IF_FAILED = "mend that or raise --timeout, and add --retry-failed"


def summarise(folder: StudyFolder) -> SweepResult:
    """Reads the records once, and keeps a few numbers of each."""
    study = folder.study
    varied, tallies = study.varied, [_Tally() for _ in study.methods]
    numbers, coordinates, widths, seconds = array("q"), array("d"), array("d"), array("f")
    failures: list[Case] = []
    counts: Counter[str] = Counter()
    for case in folder.cases():
        numbers.append(case.number)
        coordinates.extend(case.point[name] for name in varied)
        widths.append(resolution(case.reference) if case.reference else math.nan)
        if case.reference:
            seconds.append(case.reference.seconds)
            counts["estimates"] += not case.reference.bound
        elif not case.failure:
            counts["undefined"] += 1
        else:
            counts["failed"] += 1
            failures = sorted([*failures, case], key=lambda each: each.number)[:_FAILURES_KEPT]
        for index, tally in enumerate(tallies):
            tally.add(case, None if case.failure else case.results[index], study.tol)
    # In the study's order, so that nothing depends on which worker was quickest.
    order = np.argsort(numbers)
    points = np.asarray(coordinates).reshape(len(numbers), len(varied))[order]
    return SweepResult(
        folder=folder.path,
        study=study,
        methods={
            spec.label: tally.summary(spec.label, study, points, np.asarray(widths)[order], order)
            for spec, tally in zip(study.methods, tallies, strict=True)
        },
        runs=tuple(folder.runs()),
        recorded=len(numbers),
        failed=counts["failed"],
        failures=tuple(failures),
        undefined=counts["undefined"],
        estimates=counts["estimates"],
        reference_error=_median(widths),
        reference_seconds=_median(seconds),
        points=points,
    )


class _Tally:
    def __init__(self) -> None:
        self._errors, self._seconds, self._verdicts = array("d"), array("f"), array("b")
        self._problems = 0
        self._first_problem = (math.inf, "")
        self._first_doubt: tuple[float, Any] = (math.inf, None)

    def add(self, case: Case, result: Result | None, tol: float) -> None:
        failed = Assessment("inconclusive", Doubt(f"a case failed ({case.failure})", _IF_FAILED))
        found = assessed(result, case.reference, tol) if result else failed
        self._verdicts.append(_VERDICTS.index(found.verdict))
        if found.doubt:
            self._first_doubt = min(self._first_doubt, (case.number, found.doubt))
        self._errors.append(abs(relative_error(result, case.reference)) if result else math.nan)
        if result and result.value is not None:
            self._seconds.append(result.seconds)
        elif result and case.reference:
            self._problems += 1
            self._first_problem = min(self._first_problem, (case.number, result.problem))

    def summary(
        self, label: str, study: Study, points: Array, widths: Array, order: NDArray[np.intp]
    ) -> MethodSummary:
        verdicts, seen = np.asarray(self._verdicts)[order], np.asarray(self._errors)[order]
        # An error inside the reference's own interval is known only to be at most this.
        resolved = seen > 2 * widths
        errors = np.where(resolved, seen, seen + widths)
        worst = int(np.nanargmax(errors)) if (known := ~np.isnan(errors)).any() else None
        return MethodSummary(
            label=label,
            counts={name: int((verdicts == code).sum()) for code, name in enumerate(_VERDICTS)},
            problems=self._problems,
            first_problem=self._first_problem[1],
            worst_error=math.nan if worst is None else float(errors[worst]),
            worst_is_resolved=worst is not None and bool(resolved[worst]),
            worst_point={} if worst is None else _named(study, points[worst].tolist()),
            median_error=_median(errors),
            median_is_resolved=bool(2 * resolved.sum() > known.sum()),
            median_seconds=_median(self._seconds),
            region=_region(study, points, verdicts, widths),
            errors=errors,
            doubt=self._first_doubt[1],
        )


def _region(
    study: Study, points: Array, verdicts: NDArray[np.int8], widths: Array
) -> Region | None:
    # A case with no reference by nature is neutral; one that the method declined is not.
    judged = (verdicts != _VERDICTS.index("not_applicable")) | ~np.isnan(widths)
    points, good = points[judged], verdicts[judged] == _VERDICTS.index("agree")
    if not study.varied or (box := largest_box(points, good)) is None:
        return None
    low, high = box
    cases = int(((points >= low) & (points <= high)).all(axis=1).sum())
    return Region(_named(study, list(zip(low.tolist(), high.tolist(), strict=True))), cases)


def _named(study: Study, values: list[Any]) -> dict[str, Any]:
    return dict(zip(study.varied, values, strict=True))


def _median(values: Any) -> float:
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[~np.isnan(numbers)]
    return float(np.median(numbers)) if numbers.size else math.nan
