"""The values in a table of shapes, each with the system and the quantity that it is for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from coils import InputError, System
from coils.files.text import InputColumn, InputTable
from coils.files.text.formats import Expected
from coils.files.text.frames import TableSource
from coils.files.text.problems import Problems, located
from coils.files.text.titles import Vocabulary
from coils.limits import check_limit
from compare.claims.cells import ResultCells, open_table
from compare.claims.claim import Claim
from compare.claims.headings import may_be_a_name
from compare.core.questions import Question
from compare.usercode.binding import result_unit
from compare.usercode.meanings import ArgumentMeaning, Lexicon

MAX_ROWS = 10_000  # each takes a solve


@dataclass(frozen=True)
class ShapeCell:
    """One value of one shape. Its `claim` is None if the cell is empty."""

    place: str
    column: str
    parts: System
    extras: Mapping[str, float]  # a field's point, or a model's parameters
    quantity: str
    question: Question
    claim: Claim | None = None
    has_two_values: bool = False  # a component of a field, on a surface where it jumps


@dataclass(frozen=True)
class ShapeTable:
    family: str
    meanings: dict[str, str]  # of the columns, in words
    notes: list[str]
    cells: list[ShapeCell]
    is_assumed: bool  # whether we chose the quantity or its owner, for a single column of values
    has_unit: bool  # whether the table tells what its values measure
    is_of_a_family: bool
    is_unexplained: bool = False  # whether its values' heading, such as K, means nothing to us


def open_shapes(
    source: TableSource, is_known: Vocabulary, example: str, problems: Problems
) -> ResultCells:
    table = open_table(source, Expected(is_known, example, MAX_ROWS), problems)
    with located(table.source):
        check_limit(len(table.rows), MAX_ROWS, "rows")
    return ResultCells(table, is_known, may_be_a_name, problems, of_shapes=True)


def unit_in_cells(table: InputTable, column: InputColumn) -> str | None:
    found = table.quantity(0, column, table.notation, Problems())
    return found.unit if found else None


def filled(
    cell: ShapeCell,
    cells: ResultCells,
    row: int,
    column: InputColumn,
    lexicon: Lexicon,
    stated_unit: str | None,
) -> ShapeCell:
    """With its claim. Its unit may be one that depends on the shape, such as mu0*turns^2*radius."""
    if not cells.is_filled(row, column):
        return cell
    question, own, size = cell.question, cells.own_unit(row, column), None
    is_special = own and len(own) > 3 and ("*" in own or lexicon.symbol(own))
    if stated_unit or is_special or (own and question.known_unit is None):
        scale = result_unit(stated_unit or own, question.unit, lexicon)
        if isinstance(scale, ArgumentMeaning):
            scale = scale.value(cell.parts, cell.extras)
        elif own and result_unit(own, question.unit, lexicon) != scale:
            raise InputError(f"the table says {own}, and --unit {stated_unit}; keep one")
        size = float(scale)
    return replace(cell, claim=cells.claim(row, column, question, size))
