"""A judged table as a report."""

import cmath
import math
from collections import Counter
from decimal import Decimal
from statistics import median
from typing import Any

from compare.claims.digits import slip
from compare.core.factors import name_of_factor
from compare.reporting import Report, methods, report_of
from compare.reporting.document import Axis, Cell, Column, Figure, LinePlot, Section, Series, Table
from compare.reporting.geometry import describe
from compare.reporting.rows import MAX_MARKERS
from compare.reporting.text import cell_text, justified
from compare.table_checking.run import TableCheck, TableValue

_MOST_SHOWN = 30
_ORDER = ("disagree", "inconclusive", "agree", "not_applicable")


@report_of.register
def table_report(result: TableCheck) -> Report:
    ranked = sorted(result.rows, key=lambda row: (_ORDER.index(row.verdict), -_size(row)))
    meanings = "; ".join(f"{name} = {words}" for name, words in result.meanings.items())
    text = [f"The columns are read as {meanings}.", *result.notes, *_common_factor(result)]
    is_short = len(result.rows) <= _MOST_SHOWN
    tables = [_table("values", "Every value", list(result.rows), is_short)]
    if not is_short:
        tables.insert(0, _table("worst", "The worst values", ranked[:10], True))
    return Report(
        command="check",
        title=f"Check of {result.source}",
        verdict=result.verdict,
        summary=_summary(result, ranked[0]),
        sections=[Section("Values", text, tables, [_figure(result)])],
        data={
            "schema": 1,
            "table": result.source,
            "family": result.family,
            "tol": result.tol,
            "arguments": dict(result.meanings),
            "verdict": result.verdict,
            "rows": list(map(_data, result.rows)),
        },
        parts=describe(ranked[0].parts),
        parts_title="The worst case",
        methods=methods.judged_methods(
            [(row.parts, row.reference) for row in result.rows], result.tol
        ),
    )


def _figure(result: TableCheck) -> Figure:
    numbered = list(enumerate(result.rows, 1))[:MAX_MARKERS]
    series = []
    for verdict, look in {"agree": 0, "disagree": 1, "inconclusive": 3}.items():
        if rows := [(number, row) for number, row in numbered if row.verdict == verdict]:
            errors = [row.error for _, row in rows]
            widths = [min(row.reference.resolution, 1) for _, row in rows]
            series.append(Series(verdict, [k for k, _ in rows], errors, "points", look, widths))
    plot = LinePlot("", Axis("value in the table", None), Axis("relative error"), series)
    plot.band = result.tol or 0
    return Figure("errors", [plot], "Each value's signed error, with the FEM's interval as a bar.")


def _size(row: TableValue) -> float:
    return abs(row.error) if math.isfinite(row.error) else math.inf


def _summary(result: TableCheck, worst: TableValue) -> str:
    counts = Counter(row.verdict for row in result.rows)
    to = f"to {result.tol:g}" if result.tol else "to the digits printed"
    text = f"{counts['agree']} of {len(result.rows)} values agree with the FEM {to}."
    if judged := [row.judged_digits for row in result.rows if row.judged_digits]:
        text += f" In {len(judged)} of them, digits beyond the first {min(judged)} may be unjudged."
    if counts["disagree"]:
        fault = f"is off by {worst.error:.2g}" if math.isfinite(worst.error) else "is no number"
        text += f" {counts['disagree']} disagree; the worst, in {worst.place}, {fault}."
    if doubtful := [row for row in result.rows if row.verdict == "inconclusive"]:
        text += f" {len(doubtful)} are inconclusive; in {doubtful[0].place}, {doubtful[0].doubt}."
    if counts["not_applicable"]:
        text += f" {counts['not_applicable']} are infinite or undefined for their parts."
    return text


def _common_factor(result: TableCheck) -> list[str]:
    """A unit or a constant that is wrong throughout."""
    ratios = [r.value / r.reference.value for r in result.rows if r.reference.value and r.value]
    ratios = [x.real for x in ratios if cmath.isfinite(x) and abs(x.imag) <= abs(x) / 10]
    if not ratios or any(row.verdict == "agree" for row in result.rows):
        return []
    factor = median(ratios)
    name = name_of_factor(factor, 0.02) if factor else ""
    if not name or any(abs(ratio / factor - 1) > 0.2 for ratio in ratios):
        return []
    return [f"The values are about {factor:.3g} times the true ones, which suggests {name}."]


def _note(row: TableValue) -> str:
    if row.judged_digits:
        return f"its first {row.judged_digits} digits are judged"
    is_real = not isinstance(row.value - row.reference.value, complex)
    if row.verdict == "disagree" and is_real and math.isfinite(row.value) and row.unit_size:
        true, printed = row.reference.value / row.unit_size, Decimal(row.printed)
        if 0 < (abs(true) - abs(float(printed))) / 10.0 ** int(printed.as_tuple().exponent) < 1:
            return "its last digit is cut off, not rounded" if true * row.value > 0 else ""
        return slip(row.printed, true)
    return str(row.doubt or "")


def _table(key: str, title: str, rows: list[TableValue], terminal: bool) -> Table:
    columns = [Column(name) for name in ("row", "column", "printed", "FEM", "interval")]
    columns += [Column("error", "relative", 2), Column("verdict"), Column("note")]
    cells: list[list[Cell]] = []
    for row in rows:
        shown = row.reference.scaled(1 / (row.unit_size or math.nan))
        true: Cell = justified(shown.value.real, shown.half_width.real)
        if isinstance(shown.value, complex):
            both = (justified(each.value, each.half_width) for each in shown.components)
            true = "+".join(cell_text(x, columns[3]) for x in both).replace("+-", "-") + "j"
        cells.append(
            [
                row.place,
                row.column,
                row.printed,
                true,
                shown.kind,
                row.error,
                row.verdict,
                _note(row),
            ]
        )
    return Table(key, title, columns, cells, "The FEM's value is in the table's unit.", terminal)


def _data(row: TableValue) -> dict[str, Any]:
    return {
        "place": row.place,
        "column": row.column,
        "parts": describe(row.parts),
        "at": dict(row.extras),
        "quantity": row.quantity,
        "unit": row.unit,
        "printed": row.printed,
        "value": row.value,
        "fem": row.reference.value,
        "lower": row.reference.lower,
        "upper": row.reference.upper,
        "interval": row.reference.kind,
        "error": row.error,
        "verdict": row.verdict,
        "note": _note(row),
    }
