"""A table for a family: the dimensions of its parts in some columns, and values in others."""

from collections.abc import Mapping
from dataclasses import replace

from coils import InputError, System
from coils.files.text import InputTable, parse_quantity
from coils.files.text.cells import text_of
from coils.files.text.frames import TableSource
from coils.files.text.problems import Problems, located
from compare.claims.shapes.cells import ShapeCell, ShapeTable, filled, open_shapes, unit_in_cells
from compare.claims.shapes.columns import Layout, is_known, is_own, layout_of
from compare.claims.shapes.parts import parts_of
from compare.core.asking import ask
from compare.core.quantities import get_quantity
from compare.core.questions import Constant, Question, Term
from compare.subjects.families import Family, proportions
from compare.subjects.places import jumps_at
from compare.subjects.scaling import family_term
from compare.usercode.convention import Convention, split_unit
from compare.usercode.meanings import AXIAL, STRENGTHS, PartMeasure

_EXAMPLE = "radius [mm],width [mm],height [mm],turns,L [uH]"


def read_shape_table(
    source: TableSource,
    family: str | Family | None,
    quantity: str | None,
    convention: Convention,
    command: str,
) -> ShapeTable:
    problems = Problems()
    cells = open_shapes(source, is_known, _EXAMPLE, problems)
    table, layout = cells.table, layout_of(cells, family, quantity, convention, command)
    numbers = _numbers(table, layout, problems)
    if problems:
        problems.settle()
    cells.begin(layout.values)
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
                question = _question(name, parts, point)
                cell = ShapeCell(row.place, column.title, parts, point, name, question)
                if point and not is_own(name):
                    jumps = jumps_at(parts[0], name, *question.terms[0].where)
                    cell = replace(cell, has_two_values=jumps)
                found.append(filled(cell, cells, index, column, layout.lexicon, convention.unit))
    cells.end()
    problems.settle()
    first, *others = layout.values
    questions = [cell.question for cell in found[: len(layout.values)]]
    return ShapeTable(
        layout.family.name,
        _meanings(layout, questions, convention),
        _notes(layout, questions),
        found,
        is_assumed=not (quantity or others or layout.lexicon.has_point or questions[0].text),
        has_unit=bool(convention.unit or unit_in_cells(table, first)),
        is_of_a_family=True,
    )


def _question(quantity: str, parts: System, point: Mapping[str, float]) -> Question:
    """An expression has the names that `check` gives it: the parts a and b, and the ratios."""
    if not is_own(quantity):
        if not point:
            return family_term(parts, quantity)
        return Term(parts, get_quantity(quantity), (point.get("point_r", 0.0), point["point_z"]))
    first = parts[0]
    known = {name: Constant(ratio) for name, ratio in proportions(parts).items()}
    known["size"] = Constant((first.r_inner + first.r_outer) / 2, "m")
    for part, suffix in zip(parts, ("", "2"), strict=False):
        known["turns" + suffix] = Constant(float(part.turns))
        known["current" + suffix] = Constant(float(part.current), "A")
    named = System(replace(part, name=name) for part, name in zip(parts, "ab", strict=False))
    centre = (first.z_min + first.z_max) / 2
    return ask(quantity, named, parameters=known, origin=centre, first=True)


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
            unit = column.unit or meant.unit or unit_in_cells(table, column)
            length_units.add(unit)
            bare_lengths += [] if unit else [column]
    if len(numbers) < len(layout.shape.meanings):
        raise InputError(f"{table.where()}: two columns have one meaning; ignore one with --arg")
    for column in bare_lengths if length_units - {None, "m"} else ():
        problems.error(table.where(None, column), "other lengths have a unit; give it one too")
    return numbers


def _meanings(layout: Layout, questions: list[Question], convention: Convention) -> dict[str, str]:
    meanings = {}
    for key, meant in layout.shape.meanings.items():
        if key in layout.shape.constants:
            meanings[key] = f"{layout.shape.constants[key]} in every row"
        else:
            meanings[layout.columns[key].name] = layout.lexicon.words(meant)
    for (column, quantity), question in zip(layout.values.items(), questions, strict=True):
        unit = convention.unit or column.unit or question.unit
        words = question.text or (
            quantity.title() if len(quantity) == 2 else quantity.replace("_", " ")
        )
        name = column.title if column.name in meanings else column.name
        meanings[name] = words + f" [{unit}]" * bool(unit)
    return meanings


def _notes(layout: Layout, questions: list[Question]) -> list[str]:
    """What the table leaves unsaid."""
    members, shape = layout.family.members, layout.shape
    is_force = any(term.quantity.is_force for each in questions for term in each.terms)
    wound = [k for k, member in enumerate(members) if not member.endswith("magnet")]
    assumed = []
    if not all(shape.tells("turns", part=k) for k in wound):
        assumed.append("one turn where no turns are given")
    is_field = layout.lexicon.has_point
    needs_currents = any(each.needs_currents for each in questions)
    if needs_currents and not all(shape.tells(*STRENGTHS, part=k) for k in wound):
        assumed.append("1 A where no current is given")
    if is_field and not shape.tells(*AXIAL[:3]):
        assumed.append("the part centred on z = 0")
    if is_field and not shape.tells("point_r"):
        assumed.append("points on the axis")
    if len(members) == 2 and not shape.tells("distance", "gap", "z", "z_min", "z_max"):
        assumed.append("a common mid-plane")
    if is_force and len(members) == 2 and not any(each.text for each in questions):
        assumed.append("the force on the first part, along +z, with a distance measured upwards")
    return [f"It is read with {'; '.join(assumed)}."] * bool(assumed)
