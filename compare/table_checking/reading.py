"""A table for a family: the dimensions of its parts in some columns, and values in others."""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import Any

from coils import InputError, System
from coils.files.text import InputTable, parse_quantity
from coils.files.text.cells import text_of
from coils.files.text.problems import Problems, located
from compare.core.ladder import Ladder
from compare.core.quantities import UNITS, get_quantity
from compare.core.verdicts import Doubt, Interval
from compare.subjects.families import Family
from compare.subjects.places import jumps_at
from compare.table_checking import cells
from compare.table_checking.columns import Layout, is_known, layout_of
from compare.table_checking.shapes import parts_of
from compare.usercode.convention import Convention, split_unit
from compare.usercode.meanings import AXIAL, STRENGTHS, PartMeasure

_EXAMPLE = "radius [mm],width [mm],height [mm],turns,L [uH]"
_JUMPS = Doubt("this component has two values on the surface", "move the point to one side of it")


def read_shape_table(
    source: str,
    family: str | Family | None,
    quantity: str | None,
    convention: Convention,
    command: str,
) -> cells.ShapeTable:
    problems = Problems()
    table = cells.open_table(source, is_known, _EXAMPLE, problems)
    layout = layout_of(table, family, quantity, convention, command)
    numbers = _numbers(table, layout, problems)
    if problems:
        problems.settle()
    # Neighbouring values often belong to the same parts, and then share their solutions.
    solutions = lru_cache(2)(
        lambda parts, ladder: itertools.tee(ladder.climb(lambda rung: rung(parts)), 1)[0]
    )
    found = []
    for index, row in enumerate(table.rows):
        with problems.at(table.where(index)):
            densities = {
                part: text_of(row.cells.get(column.index, ""))
                for part, column in layout.densities.items()
            }
            given = {measure: values[index] for measure, values in numbers.items()}
            point = {each.field: given.pop(each) for each in numbers if each.is_of_the_point}
            if point.get("point_r", 0) < 0:
                raise InputError("the point's r must not be negative")
            parts = System(parts_of(layout.family.members, given, densities))
            for column, name in layout.values.items():
                references = partial(_references, solutions, parts, name, point)
                asked = cells.RowQuestion(parts, point, name, UNITS[name], references)
                found.append(
                    cells.printed_cell(
                        table, index, column, asked, layout.lexicon, convention.unit, problems
                    )
                )
    problems.settle()
    meanings = _meanings(layout, convention)
    return cells.ShapeTable(layout.family.name, meanings, _notes(layout), found)


def _references(
    solutions: Any, parts: System, name: str, point: Mapping[str, float], rtol: float
) -> Iterator[Interval]:
    quantity = get_quantity(name)
    where: tuple[float, ...] = (0, len(parts) - 1)[: quantity.rank]
    if quantity.owner == "point":
        where = point.get("point_r", 0.0), point["point_z"]
        if jumps_at(parts[0], name, *where):
            return iter([Interval(0.0, math.inf, doubt=_JUMPS)])
    shared = copy.copy(solutions(parts, Ladder.towards(parts, rtol)))
    return (quantity.reference(each, where) for each in shared)


def _numbers(
    table: InputTable, layout: Layout, problems: Problems
) -> dict[PartMeasure, list[float]]:
    numbers, bare_lengths, length_units = {}, [], set()
    for key, meant in layout.shape.meanings.items():
        if not (measure := meant.measure):
            raise InputError(f"--arg {key}: a column's meaning is one measure, not arithmetic")
        if key in layout.shape.constants:
            with located(f"--arg {key}"):
                text, unit = split_unit(str(layout.shape.constants[key]))
                numbers[measure] = [parse_quantity(text, measure.si_unit, unit)] * len(table.rows)
            continue
        column = layout.columns[key]
        (readings,) = table.gather([column], measure.si_unit, meant.unit, problems)
        numbers[measure] = [each.value for each in readings]
        if measure.si_unit == "m" and any(numbers[measure]):
            unit = column.unit or meant.unit or cells.unit_in_cells(table, column)
            length_units.add(unit)
            bare_lengths += [] if unit else [column]
    if len(numbers) < len(layout.shape.meanings):
        raise InputError(f"{table.where()}: two columns have one meaning; ignore one with --arg")
    if length_units == {None}:
        table.refuse_unit_in_remarks(problems)
    for column in bare_lengths if length_units - {None, "m"} else ():
        problems.error(table.where(None, column), "other lengths have a unit; give it one too")
    return numbers


def _meanings(layout: Layout, convention: Convention) -> dict[str, str]:
    meanings = {}
    for key, meant in layout.shape.meanings.items():
        if key in layout.shape.constants:
            meanings[key] = f"{layout.shape.constants[key]} in every row"
        else:
            meanings[layout.columns[key].name] = layout.lexicon.words(meant)
    for column, quantity in layout.values.items():
        unit = convention.unit or column.unit or UNITS[quantity]
        name = column.title if column.name in meanings else column.name
        meanings[name] = f"{_words(quantity)} [{unit}]"
    return meanings


def _words(quantity: str) -> str:
    return quantity.title() if len(quantity) == 2 else quantity.replace("_", " ")


def _notes(layout: Layout) -> list[str]:
    """What the table leaves unsaid."""
    members, shape = layout.family.members, layout.shape
    is_force = any(quantity.endswith("force") for quantity in layout.values.values())
    wound = [k for k, member in enumerate(members) if not member.endswith("magnet")]
    assumed = []
    if not all(shape.tells("turns", part=k) for k in wound):
        assumed.append("one turn where no turns are given")
    is_field = layout.lexicon.has_point
    if (is_force or is_field) and not all(shape.tells(*STRENGTHS, part=k) for k in wound):
        assumed.append("1 A where no current is given")
    if is_field and not shape.tells(*AXIAL[:3]):
        assumed.append("the part centred on z = 0")
    if is_field and not shape.tells("point_r"):
        assumed.append("points on the axis")
    if len(members) == 2 and not shape.tells("distance", "gap", "z", "z_min", "z_max"):
        assumed.append("a common mid-plane")
    if is_force and len(members) == 2:
        assumed.append("the force on the first part, along +z, with a distance measured upwards")
    return [f"It is read with {'; '.join(assumed)}."] * bool(assumed)
