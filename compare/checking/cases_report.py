"""The report of a check at exact cases."""

import math
from collections.abc import Iterator

from coils import as_system
from compare.checking.findings import problem_type
from compare.checking.presentation import check_data
from compare.checking.result import FINDINGS, CheckedRow, VariedCheck
from compare.core.cases import case_in_words
from compare.core.frequencies import CONVENTIONS
from compare.core.verdicts import SEVERITY
from compare.reporting import methods, report_of
from compare.reporting.cases import case_count, case_problems, case_tables, cases_data
from compare.reporting.curves import CurvePoint, curve_sections
from compare.reporting.document import Cell, Column, Number, Report, Section, Table
from compare.reporting.geometry import describe
from compare.reporting.text import justified

_NOTE = "The error is that of the formula, relative to the middle of the FEM's interval."


@report_of.register
def varied_check_report(result: VariedCheck) -> Report:
    unit, worst, is_complex = result.subject.unit, result.worst, result.subject.is_complex
    columns = [Column("component")] * is_complex
    columns += [Column("formula", unit), Column("FEM", unit), Column("±", unit), Column("interval")]
    columns += [Column("error", "relative"), Column("verdict")]
    table = Table("cases", "The formula against finite elements", columns, [], _NOTE)
    tables = case_tables(table, result, result.rows, lambda row: _cells(row, is_complex), _severity)
    conventions = [CONVENTIONS] * (as_system(worst.parts).frequency is not None)
    points = [
        CurvePoint(
            row.parameters, row.quantity, "", row.unit, row.fem, (row.upper - row.lower) / 2,
            row.value, result.tol, row.floor, row.verdict,
        )
        for row in result.rows
    ]  # fmt: skip
    sections = [
        *curve_sections(result.varied, points),
        Section("How it was called", [*result.arguments.lines, *conventions]),
        Section(FINDINGS, [each.message for each in result.findings]),
        Section("Results", case_problems(result.varied, result.cases), tables),
    ]
    return Report(
        command="check",
        title=f"Check of {result.method}",
        verdict=result.verdict,
        summary=_summary(result),
        sections=[each for each in sections if each.text or each.tables or each.figures],
        data=_data(result),
        parts=describe(worst.parts),
        parts_title="The worst case",
        methods=[
            *methods.judged_methods([(x.parts, x.reference) for x in result.samples], result.tol),
            *methods.formula_source(result.method),
        ],
    )


def _severity(row: CheckedRow) -> tuple[int, float]:
    return SEVERITY.get(row.verdict, 0), 0.0 if math.isnan(row.error) else row.error


def _cells(row: CheckedRow, is_complex: bool) -> Iterator[list[Cell]]:
    for side, label in (("real", "real"), ("imag", "imaginary"))[: 1 + is_complex]:
        value, fem, lower, upper = (
            getattr(number, side) for number in (row.value, row.fem, row.lower, row.upper)
        )
        true = justified(fem, half_width := (upper - lower) / 2)
        is_worse = not is_complex or _is_worse(side, row)
        yield [
            *[label] * is_complex,
            problem_type(row.failure) or Number(value, min(max(true.digits, 4), 12)),
            true,
            Number(half_width, 2),
            row.interval,
            Number(row.signed_error, 2) if is_worse else None,
            row.verdict,
        ]


def _is_worse(side: str, row: CheckedRow) -> bool:
    """Whether the row's error is that of this component."""
    miss = row.value - row.fem
    real, imag = abs(miss.real * row.fem.imag), abs(miss.imag * row.fem.real)
    return (side == "real") == (real >= imag)


def _summary(result: VariedCheck) -> str:
    claim = f"with the FEM to {result.tol:g} ({result.subject.words})"
    worst, judged = result.worst, [row for row in result.rows if not row.problem]
    where = case_in_words(result.varied, worst.point)
    count = sum(row.verdict == result.verdict for row in result.rows)
    error = f"Its worst error is {worst.signed_error:+.2g}, at {where}."
    if result.verdict == "agree":
        if worst.error <= 2 * worst.reference.resolution:
            error = f"The FEM confirms {math.floor(10 * result.digits) / 10:g} digits in each."
        found = f"{result.method} agrees {claim} in the {len(judged):,} judged. {error}"
    elif result.verdict == "disagree":
        fault = f"It {problem_type(worst.problem)} at {where}." if worst.problem else error
        found = f"{result.method} does not agree {claim} in {count:,} of them. {fault}"
    else:
        doubt = f"in {count:,} of them: {result.doubt}"
        found = f"It is not certain whether {result.method} agrees {claim} {doubt}."
    held = ", ".join(f"{name} = {value:.12g}" for name, value in result.held.items())
    return f"{case_count(result.cases)} {found}" + f" Held fixed: {held}." * bool(held)


def _data(result: VariedCheck) -> dict[str, object]:
    rows = [
        vars(row) | {"error": row.error, "problem": row.problem or row.failure or None}
        for row in result.rows
    ]
    point = result.worst.point
    worst = next(
        x
        for x, row in zip(rows, result.rows, strict=True)
        if row.parameters.items() <= point.items()
    )
    own = {"held": result.held, "worst": worst | {"parts": describe(result.worst.parts)}}
    return check_data(result) | own | cases_data(result.varied, result.cases) | {"rows": rows}
