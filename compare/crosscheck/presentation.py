"""A cross-check as a report."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from compare.core.frequencies import conventions
from compare.core.ladder import mesh_in_words, solution_data
from compare.core.rows import components, frequency_figures, omissions, or_words, row_tables, whose
from compare.core.verdicts import SEVERITY, confirmed_digits
from compare.crosscheck.result import CrossCheck, Row, RowVerdict
from compare.reporting import report_of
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
from compare.reporting.text import justified

VALUE_COLUMNS = tuple(map(Column, ("unit", "formula", "FEM", "±", "interval", "digits")))
ROW_COLUMNS = (Column("quantity"), Column("parts"), *VALUE_COLUMNS, Column("verdict"))
ROW_NOTE = "Digits are those confirmed by the whole interval, relative to the value itself."
# Thousands of markers make a heavy file and no clearer picture.
MAX_MARKERS = 2_000

_OTHER_VERDICTS: dict[RowVerdict, str] = {
    "disagree": "Disagreeing",
    "inconclusive": "Undecided",
    "unconfirmed": "Unconfirmed",
    "not_applicable": "Not judged",
}
_MAX_REASONS = 3


@report_of.register
def cross_check_report(result: CrossCheck, title: str = "Cross-check") -> Report:
    solution, frequencies = result.solution, result.frequencies
    # Whoever brings a mesh wants to see what it gives, however few of those digits are right.
    in_full = solution.discretization.mesh not in ("grid", "triangles")
    table = Table("compare", "Formulas against finite elements", ROW_COLUMNS, [], ROW_NOTE)
    tables = row_tables(table, result, lambda row: row_cells(row, in_full), _severity)
    kinds = "inductance and energy" if solution.frequency is None else "impedance and loss"
    settings = (
        f"{mesh_in_words(solution)} Second method: {result.method}. "
        f"Tolerance: {result.tol:.3g} for {kinds}, {result.force_tol:.3g} for forces."
    )
    text = [settings, *walls_in_words(solution.parts), *conventions(*frequencies)]
    text += [*omissions(solution.parts), *solution.notes]
    figures = frequency_figures(result, {"formula": "analytic", "FEM": "fem"})
    return Report(
        command="compare",
        title=title,
        verdict=result.verdict,
        summary=tally(result, "quantities"),
        sections=[Section("Results", text, tables, [*figures, _margin_figure(result)])],
        data={"schema": 1} | cross_check_data(result),
        parts=describe(solution.parts),
    )


def cross_check_data(result: CrossCheck) -> dict[str, Any]:
    solution, frequencies = result.solution, result.frequencies
    return {
        "verdict": result.verdict,
        "rtol": result.rtol,
        "tol": result.tol,
        "force_tol": result.force_tol,
        "method": result.method,
        "frequency": frequencies[0] if len(frequencies) == 1 else frequencies,
        "conventions": conventions(*frequencies),
        "fem": solution_data(solution),
        "geometry": describe(solution.parts),
        "rows": [vars(row) for row in result],
    }


def tally(rows: Iterable[Row], what: str) -> str:
    """How many rows have each verdict, with the reasons for those that have no clear one."""
    counts = Counter((row.verdict, row.note) for row in rows)
    totals = Counter(verdict for verdict, _ in counts.elements())
    sentences = [f"{totals['agree']} of {totals.total() - totals['not_applicable']} {what} agree."]
    for verdict, words in _OTHER_VERDICTS.items():
        reasons = [note for (each, note), _ in counts.most_common() if each == verdict and note]
        why = "".join(f" ({reason})" for reason in reasons[:_MAX_REASONS])
        sentences += [f"{words}: {totals[verdict]}{why}."] if totals[verdict] else []
    return " ".join(sentences)


def row_cells(row: Row, in_full: bool = False) -> Iterator[list[Cell]]:
    """A line of the table, or two for a complex value."""
    numbers = row.fem, row.analytic, row.analytic_error, row.lower, row.upper
    for words, fem, formula, formula_error, lower, upper in components(row, *numbers):
        error = (upper - lower) / 2
        has_digits = row.digits is not None and formula and math.isfinite(formula)
        yield [
            words,
            whose(row),
            row.unit,
            or_words(formula_number(formula, formula_error, row.unit)),
            or_words(Number(fem, 10) if in_full else justified(fem, error)),
            Number(error, 2),
            None if row.verdict == "not_applicable" else row.interval,
            math.floor(confirmed_digits(formula, lower, upper)) if has_digits else None,
            row.verdict.replace("_", " "),
        ]


def formula_number(value: float, error: float, unit: str) -> Number:
    return Number(value, min(justified(value, error).digits, 10 if unit == "N" else 12))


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
