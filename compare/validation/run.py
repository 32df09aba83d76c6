"""Running the built-in suite."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import analytic
import fem
from coils import as_system
from compare.against import judge_claims
from compare.claims.digits import tolerance
from compare.core.verdicts import Verdict, judge, overall
from compare.crosscheck import CrossCheck, Row, cross_check
from compare.validation.case import SuiteCase
from compare.validation.cases import suite
from compare.validation.third_opinion import ThirdOpinion, third_opinions
from meshes import gmsh_available

_FINEST_OTHER_RTOL = 1e-6  # for all but rectangles in air
_CLOSING_CASES = ("thick coil", "current sheet", "Bitter disk")
_CLOSING_RTOLS = tuple(10.0**-exponent for exponent in range(2, 11))


@dataclass(frozen=True)
class Checked:
    case: SuiteCase
    result: CrossCheck

    @property
    def headline(self) -> Row:
        rows = (row for row in self.result if row.quantity == self.case.quantity)
        return next(row for row in rows if self.case.of in ((), row.parts))

    @property
    def printed_verdict(self) -> Verdict:
        """On the paper's value: to a unit of its last digit, or to the row's tolerance."""
        if not self.case.printed:
            return "not_applicable"
        printed, row = self.case.printed, self.headline
        return judge(float(printed), row.lower, row.upper, max(tolerance(printed), row.tolerance))


@dataclass(frozen=True)
class BoundsSequence:
    """How the bounds on one self-inductance close on the formula."""

    name: str
    dofs: list[int]
    lower: list[float]  # bound / formula − 1
    upper: list[float]


@dataclass(frozen=True)
class Validation:
    checked: list[Checked]
    closings: list[BoundsSequence]
    textbook: list[ThirdOpinion] = field(default_factory=list)  # none without gmsh

    @property
    def verdict(self) -> Verdict:
        verdicts = [x for each in self.checked for x in (each.result.verdict, each.printed_verdict)]
        return overall([*verdicts, *(each.verdict for each in self.textbook)])


def validate(rtol: float | None, progress: Callable[[int, int], None]) -> Validation:
    cases = suite()
    checked, closings = [], []
    for done, case in enumerate(cases):
        progress(done, len(cases))
        is_plain = all(part.windings for part in case.parts)
        case_rtol = rtol if is_plain or rtol is None else max(rtol, _FINEST_OTHER_RTOL)
        result = _by_stored(case, case_rtol) if case.stored else cross_check(case.parts, case_rtol)
        checked.append(Checked(case, result))
        if case.name in _CLOSING_CASES:
            closings.append(_closing(case))
    return Validation(checked, closings, third_opinions() if gmsh_available() else [])


def _by_stored(case: SuiteCase, rtol: float | None) -> CrossCheck:
    entries, empty = judge_claims(as_system(case.parts), case.stored, rtol)
    rows = (replace(each, analytic=each.value, analytic_error=each.rounding) for each in entries)
    return replace(empty, rows=tuple(rows), method="stored values, computed with NGSolve")


def _closing(case: SuiteCase) -> BoundsSequence:
    formula = analytic.self_inductance(case.parts[0])
    solutions = [fem.solve(case.parts, rtol) for rtol in _CLOSING_RTOLS]
    return BoundsSequence(
        case.name,
        [each.dofs for each in solutions],
        [(each.inductance - each.inductance_error).item() / formula - 1 for each in solutions],
        [(each.inductance + each.inductance_error).item() / formula - 1 for each in solutions],
    )
