"""A report for people at a terminal. No cell is ever cut short."""

import shutil
import sys
import textwrap

import typer
from msgspec.structs import replace
from rich.cells import cell_len

from compare.reporting.document import Report, Table
from compare.reporting.geometry import geometry_table
from compare.reporting.text import heading, numeric_columns, printable, text_rows

_COLOURS = {
    "agree": "blue",
    "confirmed": "blue",
    "disagree": "red",
    "discrepant": "red",
    "refuted": "red",
    "reproduced": "blue",
    "not reproduced": "red",
    "inconclusive": "yellow",
}
_MAX_PARTS, _SHOWN_PARTS = 100, 10


def print_report(report: Report) -> None:
    blocks = [typer.style(printable(report.title), bold=True)]
    if report.parts:
        blocks.append(_table(_abridged(geometry_table(report))))
    for section in report.sections:
        blocks += map(_paragraph, section.text)
        blocks += [_table(table) for table in section.tables if table.terminal and table.rows]
    # Last, where the eye is when a long table has scrolled by.
    verdict = f"Verdict: {report.verdict}. " if report.verdict else ""
    colour = _COLOURS.get(report.verdict)
    blocks.append(typer.style(_paragraph(verdict + report.summary), bold=True, fg=colour))
    typer.echo("\n\n".join(blocks), file=sys.stdout)


def _abridged(parts: Table) -> Table:
    if len(parts.rows) <= _MAX_PARTS:
        return parts
    note = f"The first {_SHOWN_PARTS} of {len(parts.rows):,} parts; --json and --out give all."
    return replace(parts, rows=parts.rows[:_SHOWN_PARTS], note=note)


def _paragraph(text: str) -> str:
    if "\n" in text:  # set out by its author: code, for one
        return "\n".join(map(printable, text.split("\n")))
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    return textwrap.fill(printable(text), width, break_long_words=False, break_on_hyphens=False)


def _table(table: Table) -> str:
    header = [heading(column) for column in table.columns]
    rows = text_rows(table)
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    layout = list(zip(widths, numeric_columns(table), strict=True))

    def line(cells: list[str]) -> str:
        padded = (_cell(text, *column) for text, column in zip(cells, layout, strict=True))
        return "  ".join(padded).rstrip()

    lines = [typer.style(printable(table.title), bold=True), line(header)]
    lines += [line(["-" * width for width in widths]), *map(line, rows)]
    return "\n".join([*lines, _paragraph(table.note)] if table.note else lines)


def _cell(text: str, width: int, flush_right: bool) -> str:
    padding = " " * (width - cell_len(text))
    if text in _COLOURS:
        text = typer.style(text, fg=_COLOURS[text])
    return padding + text if flush_right else text + padding
