"""A table of shapes and values, as printed."""

import math
import re
from dataclasses import dataclass
from typing import Any

from coils import InputError, System
from coils.parsing import InputTable, Reading, parse_quantity
from coils.parsing.cells import is_blank, text_of
from coils.parsing.formats import Expected, read_expected_table
from coils.parsing.problems import Problems, located
from coils.parsing.table import Quantity
from compare.authored.binding import result_unit
from compare.authored.convention import Convention, split_unit
from compare.authored.meanings import Supply
from compare.authored.measures import STRENGTHS, Measure
from compare.authored.tables.columns import Layout, is_known, layout_of
from compare.authored.tables.shapes import parts_of
from compare.families import Family
from compare.quantities import UNITS

MAX_ROWS = 10_000  # each takes a solve

# What MATLAB, NumPy, Mathematica and spreadsheets write where a formula has failed.
_FAILURE = re.compile(
    r"[-+]?(nan|inf|infinity|∞)|indeterminate|complexinfinity|#(num!|div/0!|value!|n/a)", re.I
)


@dataclass(frozen=True)
class PrintedCell:
    """One value, in SI units. `reading` is None for an empty cell, and NaN for a failure."""

    place: str
    column: str
    parts: System
    quantity: str
    text: str
    reading: Reading | None
    unit_size: float  # of the unit that it is printed in


@dataclass(frozen=True)
class ShapeTable:
    family: str
    meanings: dict[str, str]  # of the columns, in words
    notes: list[str]
    cells: list[PrintedCell]


def read_shape_table(
    source: str, family: str | Family | None, quantity: str | None, convention: Convention
) -> ShapeTable:
    problems = Problems()
    expected = Expected(is_known, "radius [mm],width [mm],height [mm],turns,L [uH]", MAX_ROWS)
    table = read_expected_table(source, expected, problems)
    for row in table.rows:  # Mathematica writes 1.5*^-6
        row.cells = {k: c.replace("*^", "e") if "*^" in str(c) else c for k, c in row.cells.items()}  # type: ignore[union-attr]
    layout = layout_of(table, family, quantity, convention)
    numbers = _numbers(table, layout, problems)
    if problems:
        problems.settle()
    cells = []
    for index, row in enumerate(table.rows):
        with problems.at(table.where(index)):
            densities = {
                part: text_of(row.cells.get(column.index, ""))
                for part, column in layout.densities.items()
            }
            given = {measure: values[index] for measure, values in numbers.items()}
            parts = System(parts_of(layout.family.members, given, densities))
            for column in layout.values:
                cells.append(_cell(table, index, column, parts, layout, convention, problems))
    problems.settle()
    if not any(cell.reading for cell in cells):
        raise InputError(f"{table.source}: the column of values is empty; fill it in first")
    return ShapeTable(layout.family.name, _meanings(layout, convention), _notes(layout), cells)


def _numbers(table: InputTable, layout: Layout, problems: Problems) -> dict[Measure, list[float]]:
    numbers, bare_lengths, length_units = {}, [], set()
    for key, supply in layout.shape.supplies.items():
        if not (measure := supply.measure):
            raise InputError(f"--arg {key}: a column's meaning is one measure, not arithmetic")
        if key in layout.shape.constants:
            with located(f"--arg {key}"):
                text, unit = split_unit(str(layout.shape.constants[key]))
                numbers[measure] = [parse_quantity(text, measure.si_unit, unit)] * len(table.rows)
            continue
        column = layout.columns[key]
        (readings,) = table.gather([column], measure.si_unit, supply.unit, problems)
        numbers[measure] = [each.value for each in readings]
        if measure.si_unit == "m" and any(numbers[measure]):
            unit = column.unit or supply.unit or _unit_in_cells(table, column)
            length_units.add(unit)
            bare_lengths += [] if unit else [column]
    if len(numbers) < len(layout.shape.supplies):
        raise InputError(f"{table.where()}: two columns have one meaning; ignore one with --arg")
    if length_units == {None}:
        table.refuse_unit_in_remarks(problems)
    for column in bare_lengths if length_units - {None, "m"} else ():
        problems.error(table.where(None, column), "other lengths have a unit; give it one too")
    return numbers


def _unit_in_cells(table: InputTable, column: Any) -> str | None:
    found = table.quantity(0, column, table.notation, Problems())
    return found.unit if found else None


def _cell(
    table: InputTable,
    index: int,
    column: Any,
    parts: System,
    layout: Layout,
    convention: Convention,
    problems: Problems,
) -> PrintedCell:
    quantity, cell = layout.values[column], table.rows[index].cells.get(column.index, "")
    text, reading, size = text_of(cell), None, 1.0
    if _FAILURE.fullmatch(text):
        reading = Reading(math.nan, 0.0)
    elif not is_blank(cell) and (found := table.quantity(index, column, table.notation, problems)):
        unit = convention.unit or found.unit
        scale = result_unit(unit, UNITS[quantity], layout.lexicon)
        if isinstance(scale, Supply):
            size = scale.value(parts, {})
        elif found.unit and result_unit(found.unit, UNITS[quantity], layout.lexicon) != scale:
            raise InputError(f"the table says {found.unit}, and --unit says {unit}; keep one")
        else:
            size = scale
        bare = Quantity(found.number, None).reading(None)
        text, reading = str(found.number), Reading(bare.value * size, bare.resolution * abs(size))
    return PrintedCell(table.rows[index].place, column.title, parts, quantity, text, reading, size)


def _meanings(layout: Layout, convention: Convention) -> dict[str, str]:
    meanings = {}
    for key, supply in layout.shape.supplies.items():
        if key in layout.shape.constants:
            meanings[key] = f"{layout.shape.constants[key]} in every row"
        else:
            column = layout.columns[key]
            shown = Supply(supply.symbols, column.unit or supply.unit)
            meanings[column.name] = layout.lexicon.words(shown)
    for column, quantity in layout.values.items():
        unit = convention.unit or column.unit or UNITS[quantity]
        name = column.title if column.name in meanings else column.name
        meanings[name] = f"{quantity.replace('_', ' ')} [{unit}]"
    return meanings


def _notes(layout: Layout) -> list[str]:
    """What the table leaves unsaid."""
    members, shape = layout.family.members, layout.shape
    is_force = any(quantity.endswith("force") for quantity in layout.values.values())
    wound = [k for k, member in enumerate(members) if not member.endswith("magnet")]
    assumed = []
    if not all(shape.tells("turns", part=k) for k in wound):
        assumed.append("one turn where no turns are given")
    if is_force and not all(shape.tells(*STRENGTHS, part=k) for k in wound):
        assumed.append("1 A where no current is given")
    if len(members) == 2 and not shape.tells("distance", "gap", "z", "z_min", "z_max"):
        assumed.append("a common mid-plane")
    if is_force and len(members) == 2:
        assumed.append("the force on the first part, along +z, with a distance measured upwards")
    return [f"It is read with {'; '.join(assumed)}."] * bool(assumed)
