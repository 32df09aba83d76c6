"""The judgement of another code's results as a report."""

import math
import os
from collections.abc import Iterator

from compare.against.result import ResultsCheck
from compare.claims.claim import Entry
from compare.core.frequencies import conventions
from compare.core.quantities import QUANTITIES
from compare.core.verdicts import SEVERITY
from compare.reporting import methods, report_of
from compare.reporting.document import (
    Axis,
    Cell,
    Column,
    Figure,
    LinePlot,
    Number,
    Report,
    Section,
    Series,
    Table,
)
from compare.reporting.geometry import describe, walls_in_words
from compare.reporting.impedances import frequency_figures
from compare.reporting.rows import (
    MAX_MARKERS,
    components,
    formula_number,
    or_words,
    row_tables,
    tally,
    what,
    whose,
)

_COLUMNS = (
    *map(Column, ("quantity", "parts", "unit", "their value", "reference")),
    Column("difference", digits=2),
    Column("verdict"),
    Column("note"),
)


@report_of.register
def results_report(result: ResultsCheck, title: str | None = None) -> Report:
    reference, system = result.reference, result.reference.solution.parts
    how = "the formula, as confirmed by finite elements"
    if not reference.method:
        how = "the finite elements alone, since this system has no second method"
    note = f"The reference is {how}. Differences are relative to it."
    table = Table("against", "Their values against the reference", _COLUMNS, [], note)
    tables = row_tables(table, result, _cells, _severity)
    if result.missing:
        rows = [[what(name), ", ".join(parts)] for name, parts in result.missing]
        tables.append(Table("missing", "Not in the file", _COLUMNS[:2], rows, terminal=False))
    settings = (
        f"Tolerance: {reference.force_tol:.3g} for forces and fields, and {reference.tol:.3g} for "
        "the rest, relative to each value itself. A value disagrees only if it is further off than "
        "that and half a unit of its last printed digit."
    )
    said = conventions(*result.frequencies)
    points = ["Points are taken exactly as printed."] if any(row.point for row in result) else []
    text = [settings, *walls_in_words(system), *said, *points]
    figures = frequency_figures(result, {"ours": "fem", "theirs": "value"})
    return Report(
        command="compare",
        title=title or f"Check of {os.path.basename(result.source)}",
        verdict=result.verdict,
        summary=" ".join([tally(result, "values"), *_remarks(result), *result.hints]),
        sections=[Section("Results", text, tables, [*figures, _figure(result)])],
        data={
            "schema": 1,
            "verdict": result.verdict,
            "against": result.source,
            "rtol": reference.rtol,
            "tol": reference.tol,
            "force_tol": reference.force_tol,
            "method": reference.method or None,
            "conventions": said,
            "geometry": describe(system),
            "rows": [vars(row) for row in result],
            "missing": [{"quantity": name, "parts": parts} for name, parts in result.missing],
            "hints": result.hints,
        },
        parts=describe(system),
        methods=methods.claim_methods(
            result, reference.solution, reference.method, reference.tol, reference.force_tol
        ),
    )


def _remarks(result: ResultsCheck) -> Iterator[str]:
    if limited := sum(row.verdict == "agree" and bool(row.note) for row in result):
        yield f"{limited} of those that agree do so only with the reservation in their notes."
    if result.missing:
        yield f"Missing from the file: {len(result.missing)}."
    worst = max(result, key=_difference)
    if _difference(worst):
        named = f"the {what(worst.quantity)} {'at' if worst.point else 'of'} {whose(worst)}"
        named = named if worst.quantity in QUANTITIES else worst.quantity
        yield f"The largest difference is {_difference(worst):.2g} of the value, in {named}."


def _cells(row: Entry) -> Iterator[list[Cell]]:
    has_formula = row.reference is row.analytic
    error = row.analytic_error if has_formula else (row.upper - row.lower) / 2
    numbers = row.value, row.rounding, row.reference, error, row.difference
    for words, value, rounding, reference, error, difference in components(row, *numbers):
        printed = abs(value) / (2 * rounding) if rounding else 0
        digits = math.floor(math.log10(printed) + 1e-9) + 1 if 0 < printed < math.inf else 12
        known = formula_number(reference, error, row).digits
        yield [
            words,
            whose(row),
            row.unit,
            or_words(Number(value, min(max(digits, 1), 12))),
            or_words(Number(reference, min(max(digits + 2, 6), known))),
            difference,
            row.verdict.replace("_", " "),
            row.note if row.verdict != "inconclusive" else row.note.rpartition("; ")[0][:60],
        ]


def _difference(row: Entry) -> float:
    difference = row.difference or 0.0
    return max(abs(difference.real), abs(difference.imag))


def _severity(row: Entry) -> tuple[int, float]:
    return SEVERITY.get(row.verdict, 0), _difference(row)


def _figure(result: ResultsCheck) -> Figure:
    numbered = [(n, row) for n, row in enumerate(result, 1) if row.difference is not None]
    shown = sorted(numbered, key=lambda each: _severity(each[1]))[-MAX_MARKERS:]
    numbers = [number for number, _ in shown]
    allowed = [abs(row.tolerance + row.rounding) / abs(row.reference) for _, row in shown]
    plot = LinePlot(
        "How far each value is from the reference",
        Axis("row of the table"),
        Axis("relative to the reference", log=True),
        [
            Series("tolerance and rounding", numbers, allowed, "points"),
            Series("difference", numbers, [_difference(row) for _, row in shown], "points"),
        ],
    )
    return Figure(
        "differences", [plot], "A value disagrees where its difference lies above what is allowed."
    )
