"""Running the built-in suite."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import analytic
import fem
import meshes
from coils import RoundWire
from compare.crosscheck import CrossCheck, Row, cross_check
from compare.validation.cases import SuiteCase, suite
from compare.verdicts import Verdict, judge, overall

_FINEST_TRIANGLE_RTOL = 1e-6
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
        printed, row = Decimal(self.case.printed), self.headline
        last_digit = 10.0 ** int(printed.as_tuple().exponent)
        return judge(float(printed), row.lower, row.upper, max(last_digit, row.tolerance))


@dataclass(frozen=True)
class Closing:
    """How the bounds on one self-inductance close on the formula."""

    name: str
    dofs: list[int]
    lower: list[float]  # bound / formula − 1
    upper: list[float]


@dataclass(frozen=True)
class Validation:
    checked: list[Checked]
    closings: list[Closing]
    left_out: list[str]  # the cases that need gmsh, where it is missing

    @property
    def verdict(self) -> Verdict:
        return overall(
            verdict
            for each in self.checked
            for verdict in (each.result.verdict, each.printed_verdict)
        )


def validate(rtol: float, progress: Callable[[int, int], None]) -> Validation:
    cases = suite()
    checked, closings, left_out = [], [], []
    for done, case in enumerate(cases):
        progress(done, len(cases))
        on_triangles = any(isinstance(part, RoundWire) for part in case.parts)
        if on_triangles and not meshes.gmsh_available():
            left_out.append(case.name)
            continue
        case_rtol = max(rtol, _FINEST_TRIANGLE_RTOL) if on_triangles else rtol
        checked.append(Checked(case, cross_check(case.parts, case_rtol)))
        if case.name in _CLOSING_CASES:
            closings.append(_closing(case))
    return Validation(checked, closings, left_out)


def _closing(case: SuiteCase) -> Closing:
    formula = analytic.self_inductance(case.parts[0])
    solutions = [fem.solve(case.parts, rtol) for rtol in _CLOSING_RTOLS]
    return Closing(
        case.name,
        [each.dofs for each in solutions],
        [(each.inductance - each.inductance_error).item() / formula - 1 for each in solutions],
        [(each.inductance + each.inductance_error).item() / formula - 1 for each in solutions],
    )
