"""A cross-check as a report."""

import math
from collections.abc import Sequence

from compare.core.frequencies import conventions
from compare.core.rows import CrossCheck, Row
from compare.core.verdicts import SEVERITY
from compare.reporting import methods, report_of
from compare.reporting.cases import (
    at_most,
    case_count,
    case_problems,
    case_tables,
    cases_data,
    meshes_in_words,
    parts_title,
    varies_only_frequency,
)
from compare.reporting.curves import compared_point, curve_sections
from compare.reporting.document import Axis, Figure, LinePlot, Report, Section, Series, Table
from compare.reporting.geometry import describe, walls_in_words
from compare.reporting.impedances import frequency_figures
from compare.reporting.rows import (
    MAX_MARKERS,
    ROW_COLUMNS,
    ROW_NOTE,
    cross_check_data,
    mesh_in_words,
    row_cells,
    tally,
)


@report_of.register
def cross_check_report(result: CrossCheck, title: str = "Cross-check") -> Report:
    solution, frequencies = result.solution, result.frequencies
    # Whoever brings a mesh wants to see what it gives, however few of those digits are right.
    in_full = solution.discretization.is_from_file
    table = Table("compare", "Formulas against finite elements", ROW_COLUMNS, [], ROW_NOTE)
    tables = case_tables(table, result, result, lambda row: row_cells(row, in_full), _severity)
    kinds = "inductance and energy" if solution.frequency is None else "impedance and loss"
    mesh = meshes_in_words(result.cases) if result.varied else mesh_in_words(solution)
    settings = f"{mesh} Second method: {result.method}."
    if result.tol:
        settings += f" Tolerance: {result.tol:.3g} for {kinds}, {result.force_tol:.3g} for forces."
    text = [settings, *walls_in_words(solution.parts), *conventions(*frequencies)]
    text[:0] = case_problems(result.varied, result.cases)
    text += at_most(result.notes) if result.varied else result.notes
    sources = {"formula": "analytic", "FEM": "fem"}
    figures = frequency_figures(result, sources) if varies_only_frequency(result) else []
    count = f"{case_count(result.cases)} " if result.varied else ""
    points = (compared_point(row, result.tol, result.force_tol) for row in result)
    sections = curve_sections(result.varied, points)
    return Report(
        command="compare",
        title=title,
        verdict=result.verdict,
        summary=count + tally(result, "quantities"),
        sections=[*sections, Section("Results", text, tables, [*figures, _margin_figure(result)])],
        data={"schema": 1} | cross_check_data(result) | cases_data(result.varied, result.cases),
        parts=describe(solution.parts),
        parts_title=parts_title(result),
        methods=methods.cross_check_methods(result),
    )


def _over_tolerance(amount: complex, row: Row) -> float:
    pairs = zip((amount.real, amount.imag), (row.tolerance.real, row.tolerance.imag), strict=True)
    shares = [abs(part) / allowed for part, allowed in pairs if allowed and math.isfinite(part)]
    return max(shares, default=0.0)


def _severity(row: Row) -> tuple[int, float]:
    farthest = max(_over_tolerance(row.analytic - end, row) for end in (row.lower, row.upper))
    return SEVERITY.get(row.verdict, 0), farthest


def _margin_figure(rows: Sequence[Row]) -> Figure:
    shown = sorted(enumerate(rows, 1), key=lambda each: _severity(each[1]))[-MAX_MARKERS:]
    numbers = [number for number, _ in shown]
    widths = [_over_tolerance((row.upper - row.lower) / 2, row) for _, row in shown]
    gaps = [_over_tolerance(row.analytic - row.fem, row) for _, row in shown]
    plot = LinePlot(
        "How much of the tolerance each row uses",
        Axis("row of the table"),
        Axis("fraction of the tolerance", log=True),
        [
            Series("half-width of the FEM interval", numbers, widths, "points"),
            Series("|formula − FEM|", numbers, gaps, "points"),
            Series("tolerance", [1, len(rows)], [1, 1], "dashed", colour=6),
        ],
    )
    return Figure("margins", [plot], "A row agrees when its two marks add up to 1 or less.")
