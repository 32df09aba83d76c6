"""The values of a table as they are printed, each with the means to find the true one."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from coils import InputError, System
from coils.files.text import InputTable, Reading
from coils.files.text.cells import is_blank, text_of
from coils.files.text.formats import Expected, read_expected_table
from coils.files.text.problems import Problems, located
from coils.files.text.table import Quantity
from coils.limits import check_limit
from compare.core.verdicts import Interval
from compare.usercode.binding import result_unit
from compare.usercode.meanings import ArgumentMeaning, Lexicon

MAX_ROWS = 10_000  # each takes a solve

# What MATLAB, NumPy, Mathematica and spreadsheets write where a formula has failed.
_FAILURE = re.compile(
    r"[-+]?(nan|inf|infinity|∞)|indeterminate|complexinfinity|#(num!|div/0!|value!|n/a)", re.I
)


class RowQuestion(NamedTuple):
    """What one value claims to be."""

    parts: System
    extras: Mapping[str, float]  # a field's point, or a model's parameters
    quantity: str
    unit: str  # SI
    references: Callable[[float], Iterator[Interval]]  # ever narrower, from about this rtol


@dataclass(frozen=True)
class PrintedCell:
    """One value, in SI units. `reading` is None for an empty cell, and NaN for a failure."""

    place: str
    column: str
    question: RowQuestion
    text: str
    reading: Reading | None
    unit_size: float  # of the unit that it is printed in


@dataclass(frozen=True)
class ShapeTable:
    family: str
    meanings: dict[str, str]  # of the columns, in words
    notes: list[str]
    cells: list[PrintedCell]


def open_table(
    source: str, is_known: Callable[[str, str | None], bool], example: str, problems: Problems
) -> InputTable:
    table = read_expected_table(source, Expected(is_known, example, MAX_ROWS), problems)
    with located(source):
        check_limit(len(table.rows), MAX_ROWS, "rows")
    for row in table.rows:  # Mathematica writes 1.5*^-6
        for key, cell in row.cells.items():
            row.cells[key] = cell.replace("*^", "e") if isinstance(cell, str) else cell
    return table


def unit_in_cells(table: InputTable, column: Any) -> str | None:
    found = table.quantity(0, column, table.notation, Problems())
    return found.unit if found else None


def printed_cell(
    table: InputTable,
    index: int,
    column: Any,
    question: RowQuestion,
    lexicon: Lexicon,
    stated_unit: str | None,
    problems: Problems,
) -> PrintedCell:
    cell = table.rows[index].cells.get(column.index, "")
    text, reading, size = text_of(cell), None, 1.0
    if _FAILURE.fullmatch(text):
        reading = Reading(math.nan, 0.0)
    elif not is_blank(cell) and (found := table.quantity(index, column, table.notation, problems)):
        scale = result_unit(stated_unit or found.unit, question.unit, lexicon)
        is_plain = found.unit and not isinstance(scale, ArgumentMeaning)
        if is_plain and result_unit(found.unit, question.unit, lexicon) != scale:
            raise InputError(f"the table says {found.unit}, and --unit {stated_unit}; keep one")
        size = (
            scale.value(question.parts, question.extras)
            if isinstance(scale, ArgumentMeaning)
            else scale
        )
        bare = Quantity(found.number, None).reading(None)
        text, reading = str(found.number), Reading(bare.value * size, bare.resolution * abs(size))
    return PrintedCell(table.rows[index].place, column.title, question, text, reading, size)
