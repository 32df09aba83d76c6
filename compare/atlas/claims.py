"""Test the accuracy that a source claims for its formula against the finite elements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from analytic.catalogue import Formula
from compare.checking import check
from compare.subjects.families import Range, get_family
from compare.sweeping import SweepResult
from compare.sweeping.judging import relative_error, resolution
from compare.sweeping.study import Listed, Study

Ruling = Literal["confirmed", "refuted", "inconclusive", "no figure"]

_RULINGS: Mapping[str, Ruling] = {"agree": "confirmed", "disagree": "refuted"}
_SEARCH_TOL = 1e-3  # how finely to look where a source gives a range and no accuracy


@dataclass(frozen=True)
class JudgedClaim:
    formula: str
    family: str
    ranges: Mapping[str, Range]  # the part of the claimed range that was searched
    accuracy: float | None  # None where the source gives no figure, or only names a `rival`
    rival: str
    ruling: Ruling
    error: float  # the largest found; against a rival, where the formula falls furthest behind
    error_half_width: float
    is_bound: bool
    shape: Mapping[str, float]
    rival_error: float | None = None
    holds: Mapping[str, Range] | None = None  # where a refuted claim is still true
    quoted: bool = False  # we have not read the source, so the ruling is on the quotation


def accuracy_claim(formula: Formula, plate: Study, accuracy: float | None) -> JudgedClaim:
    """Search the claimed range for the worst shape, and let the FEM judge that."""
    ranges = claimed_ranges(formula, plate)
    result = check(formula, plate.family, accuracy or _SEARCH_TOL, ranges=ranges, overlap=True)
    worst = result.worst
    holds = result.map.holds if accuracy and result.verdict == "disagree" else None
    # That box comes from the closed forms, so it needs the FEM's word too.
    if holds and not check(
        formula, plate.family, result.tol, ranges={**ranges, **holds}, overlap=True
    ):
        holds = None
    return JudgedClaim(
        formula=formula.name,
        family=plate.family,
        ranges=_varying(ranges),
        accuracy=accuracy,
        rival="",
        ruling=_RULINGS.get(result.verdict, "inconclusive") if accuracy else "no figure",
        error=worst.error,
        error_half_width=worst.reference.relative_error,
        is_bound=worst.reference.is_bound,
        shape={name: worst.shape[name] for name in _varying(ranges)},
        holds=holds,
        quoted=formula.quoted,
    )


def rival_claim(formula: Formula, rival: str, plate: SweepResult) -> JudgedClaim:
    """That `formula` is more precise than `rival`. One case where it is surely worse refutes it."""
    ranges = claimed_ranges(formula, plate.study)
    ours, theirs = (list(plate.methods).index(name) for name in (formula.name, rival))
    contests = []
    for case in plate.cases():
        if case.reference and all(a <= case.point[n] <= b for n, (a, b) in ranges.items()):
            error = abs(relative_error(case.results[ours], case.reference))
            rival_error = abs(relative_error(case.results[theirs], case.reference))
            contests.append((error - rival_error, error, rival_error, case.reference, case.point))
    deficit, error, rival_error, reference, point = max(contests, key=lambda contest: contest[0])
    ruling: Ruling = "inconclusive"
    if deficit > 2 * resolution(reference):
        ruling = "refuted"
    elif all(contest[0] < -2 * resolution(contest[3]) for contest in contests):
        ruling = "confirmed"
    return JudgedClaim(
        formula=formula.name,
        family=plate.study.family,
        ranges=_varying(ranges),
        accuracy=None,
        rival=rival,
        ruling=ruling,
        error=error,
        error_half_width=resolution(reference),
        is_bound=reference.bound,
        shape={name: point[name] for name in _varying(ranges)},
        rival_error=rival_error,
        quoted=formula.quoted,
    )


def claimed_ranges(formula: Formula, plate: Study) -> dict[str, Range]:
    """The shapes that are both on the plate and in the formula's claim."""
    ranges = {}
    for name in plate.ranges if plate.model else get_family(plate.family).parameters:
        span = plate.ranges[name]
        ends = span.values if isinstance(span, Listed) else (span.low, span.high)
        low, high = formula.claimed_range.get(name, (-math.inf, math.inf))
        ranges[name] = max(low, min(ends)), min(high, max(ends))
    return ranges


def _varying(ranges: Mapping[str, Range]) -> dict[str, Range]:
    return {name: (low, high) for name, (low, high) in ranges.items() if low < high}
