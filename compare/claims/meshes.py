"""Another solver's study: values against h, a count of cells, the degree or a distance."""

import cmath
import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from coils import InputError
from coils.files.text import InputColumn, InputTable, suggest, units
from coils.files.text.formats import Expected
from coils.files.text.frames import TableSource
from coils.files.text.problems import Problems, listing, quote
from coils.files.text.titles import column_of
from coils.limits import check_limit
from compare.claims.cells import ResultCells, open_table
from compare.claims.headings import (
    BY_UNIT,
    MESH_LABELS,
    RESULTS,
    UNMISTAKABLE_FIELDS,
    IsName,
    field_role_of,
    may_be_a_name,
    mesh_role_of,
    role_of,
)
from compare.claims.judging import finest_resolution
from compare.core.quantities import QUANTITIES, find_quantity
from compare.core.verdicts import Scalar

MeshSource = TableSource | Mapping[str, Sequence[Scalar]]
Usual = Callable[[float | None], str | None]  # a system's usual quantity at a frequency

Varied = Literal["mesh", "degree", "boundary"]

MAX_TABLE_LEVELS = 1000
_HIGHEST_DEGREE = 100
_BY_DISTANCE = "1/boundary"


class MeshRow(NamedTuple):
    h: float
    value: Scalar
    dofs: int | None = None
    cells: int | None = None
    seconds: float | None = None
    degree: int | None = None


@dataclass(frozen=True)
class TableLevels:
    levels: list[MeshRow]  # coarsest first
    quantity: str | None
    source: str
    h_meaning: str
    resolution: Scalar = 0.0  # one unit of the last digit printed, in SI
    frequency: float | None = None  # if the table states it
    varied: Varied = "mesh"


def read_levels(
    source: MeshSource,
    column: str | None,
    quantity: str | None,
    usual: Usual,
    dimension: int,
    at_a_point: bool,
    unit_of: Callable[[str], str | None] = lambda _: None,
    is_name: IsName = may_be_a_name,
) -> TableLevels:
    """The levels of `quantity`, or else of the one that a heading names, or else of the `usual`.

    `unit_of` gives the SI unit of an expression, if that is known.
    """
    problems = Problems()
    if isinstance(source, Mapping):
        found = _from_mapping(source, quantity or usual(None), dimension)
        places = [f"entry {k}" for k in range(1, len(found.levels) + 1)]
    else:
        table = open_table(source, Expected(max_rows=MAX_TABLE_LEVELS), problems)
        cells = ResultCells(table, _knows, is_name, problems)
        if len(set(cells.frequencies)) > 1:
            problems.error(table.source, "the rows differ in frequency; keep those of one")
        layout = _lay_out(cells, column, quantity, at_a_point)
        frequency = cells.frequency(0, layout.values)
        quantity = quantity or _quantity_in(cells, layout.values, at_a_point) or usual(frequency)
        if usual(frequency):
            cells.refuse_settings(layout.unknown)
        row = find_quantity(quantity or "")
        unit = row.unit if row else unit_of(quantity) if quantity else None
        found, places = _from_file(cells, layout, unit, dimension)
        found = replace(found, quantity=quantity, frequency=frequency)
    if len(found.levels) < 2:
        raise InputError(f"{found.source}: a sequence needs two meshes or more, and an order three")
    check_limit(len(found.levels), MAX_TABLE_LEVELS, f"meshes in {found.source}")
    ordered = sorted(zip(found.levels, places, strict=True), key=lambda pair: -pair[0].h)
    for (coarse, _), (fine, place) in itertools.pairwise(ordered):
        if coarse.h < fine.h * (1 + 1e-9):
            problems.error(place, "two meshes have the same size; keep one row for each")
    if ordered[0][0].h < 1.3 ** min(2, len(ordered) - 1) * ordered[-1][0].h:
        advice = "the meshes are very alike; Celik et al. advise ratios above 1.3"
        problems.notice(found.source, advice)
    problems.settle()
    return replace(found, levels=[level for level, _ in ordered])


def _from_mapping(
    columns: Mapping[str, Sequence[Scalar]], quantity: str | None, dimension: int
) -> TableLevels:
    key = next((k for k in ("h", "cells", "degree", "order", "p", "distance") if k in columns), "h")
    try:
        number = complex if any(isinstance(y, complex) for y in columns["value"]) else float
        rows = [(float(x), number(y)) for x, y in zip(columns[key], columns["value"], strict=True)]
    except (KeyError, TypeError, ValueError):
        raise InputError(
            'a table needs "value", and as many numbers in "h" or "cells", or in "degree" or '
            '"distance"'
        ) from None
    if not all(0 < x < math.inf and cmath.isfinite(y) for x, y in rows):
        raise InputError(f'a table needs finite values, and "{key}" above zero')
    if key == "h":
        return TableLevels([MeshRow(*row) for row in rows], quantity, "a table", "mesh size")
    if key == "distance":
        levels = [MeshRow(1 / distance, value) for distance, value in rows]
        return TableLevels(levels, quantity, "a table", _BY_DISTANCE, varied="boundary")
    if key != "cells":
        if not all(p.is_integer() and p <= _HIGHEST_DEGREE for p, _ in rows):
            raise InputError(f"a degree is a whole number from 1 to {_HIGHEST_DEGREE}")
        levels = [MeshRow(1 / p, value, degree=int(p)) for p, value in rows]
        return TableLevels(levels, quantity, "a table", "1/degree", varied="degree")
    levels = [
        MeshRow(cells ** (-1 / dimension), value, cells=round(cells)) for cells, value in rows
    ]
    return TableLevels(levels, quantity, "a table", _root("cells", dimension))


def _from_file(
    cells: ResultCells, layout: "_Layout", unit: str | None, dimension: int
) -> tuple[TableLevels, list[str]]:
    table, problems = cells.table, cells.problems
    cells.begin([layout.values])
    claims = []
    for row, each in enumerate(table.rows):
        with problems.at(table.where(row, layout.values)):
            if claim := cells.claim(row, layout.values, unit):
                if each.fault or not cmath.isfinite(claim.value):
                    raise InputError(each.fault or "a mesh needs a finite value; delete its row")
                claims.append(claim)
    cells.end()
    if layout.is_solid and dimension != 3 and not layout.size and layout.varied == "mesh":
        problems.assume(table.source, f"{layout.measure.title!r} counts the cells of a 3-D mesh")
        dimension = 3
    counts = {
        each: _counts(table, each, problems)
        for each in (layout.dofs, layout.cells, layout.measure)
        if each and each is not layout.size
    }
    sizes = _sizes(table, layout.size, problems) if layout.size else []
    if layout.varied != "mesh":  # a degree or a distance grows where h shrinks
        sizes, dimension = [1 / each for each in sizes if each > 0], 1
    times = table.gather([layout.time], "s", None, Problems())[0] if layout.time else []
    if problems:
        problems.settle()
    number = complex if any(isinstance(each.value, complex) for each in claims) else float
    levels = [
        MeshRow(
            h=sizes[row] if sizes else counts[layout.measure][row] ** (-1 / dimension),
            value=number(claims[row].value),
            dofs=counts[layout.dofs][row] if layout.dofs else None,
            cells=counts[layout.cells][row] if layout.cells else None,
            seconds=times[row].value if len(times) == len(table.rows) else None,
            degree=counts[layout.measure][row] if layout.varied == "degree" else None,
        )
        for row in range(len(table.rows))
    ]
    meaning = "mesh size" if layout.size else _root(layout.measure.name, dimension)
    meaning = _BY_DISTANCE if layout.varied == "boundary" else meaning
    places = [table.where(row, layout.measure) for row in range(len(levels))]
    resolution = finest_resolution(claims)
    return TableLevels(levels, None, table.source, meaning, resolution, None, layout.varied), places


def _sizes(table: InputTable, column: InputColumn, problems: Problems) -> list[float]:
    sizes = [reading.value for reading in table.gather([column], "m", None, problems)[0]]
    for row, size in enumerate(sizes if len(sizes) == len(table.rows) else ()):
        if size <= 0:
            problems.error(table.where(row, column), "a mesh's size or distance must be above zero")
    return sizes


def _counts(table: InputTable, column: InputColumn, problems: Problems) -> list[int]:
    counts = [reading.value for reading in table.gather([column], None, None, problems)[0]]
    for row, count in enumerate(counts if len(counts) == len(table.rows) else ()):
        if count < 1 or count != round(count):
            advice = "write a whole number, without a thousands separator"
            problems.error(table.where(row, column), f"{count:g} is no count; {advice}")
    return [round(count) for count in counts]


def _root(count: str, dimension: int) -> str:
    return f"1/{('', '√', '∛')[dimension - 1]}{f'({count})' if ' ' in count else count}"


@dataclass(frozen=True)
class _Layout:
    values: InputColumn
    measure: InputColumn  # the size, or else the count that stands for it
    size: InputColumn | None
    cells: InputColumn | None
    dofs: InputColumn | None
    time: InputColumn | None
    is_solid: bool  # whether the cells are those of a 3-D mesh
    unknown: list[InputColumn]
    varied: Varied


def _knows(name: str, unit: str | None) -> bool:
    return bool(mesh_role_of(name) or role_of(name) in RESULTS)


def _lay_out(
    read: ResultCells, wanted: str | None, quantity: str | None, at_a_point: bool
) -> _Layout:
    """`wanted` is the title of the values, if the user gave it."""
    table, others = read.table, []
    roles: dict[str, InputColumn] = {}
    for given in table.columns:
        column = column_of(given.index, given.title, _knows, given.unit_below)
        role = (
            None
            if _is_titled(column, wanted) or read.expression(given)
            else mesh_role_of(column.name)
        )
        if role is None:
            others.append(given)
        elif roles.setdefault(role, column) is not column and role == "size":
            titles = _titles([roles[role], column])
            raise InputError(f"{table.where()}: the columns {titles} mean the same; keep one")
    size, cells = roles.get("size"), roles.get("solids") or roles.get("cells")
    varied = _varied(table, roles, size, cells)
    if varied == "mesh" and _varies(table, roles.get("boundary")):
        raise InputError(
            f"{table.where(None, roles['boundary'])}: the boundary moves while the mesh changes "
            "too, so no one law fits; keep the rows of one study"
        )
    size = size if varied == "mesh" else roles.get("boundary") if varied == "boundary" else None
    measure = size or cells or roles.get("dofs") or roles.get("nodes") or table.find("n")
    measure = roles["degree"] if varied == "degree" else measure
    if measure is None:
        raise InputError(
            f"{table.source}: no column gives the meshes' sizes; head one h, cells, elements, "
            f"nodes, dofs, degree or boundary. There are: {_titles(table.columns)}"
        )
    others = [column for column in others if column.index != measure.index]
    values = _value_column(read, others, wanted, quantity, at_a_point)
    named = _named_quantity(read, values, at_a_point)
    is_listed = (
        quantity and named and find_quantity(quantity)
    )  # an expression overrules any heading
    if is_listed and not _is_a_kind_of(quantity, named) and wanted is None:
        raise InputError(
            f"{table.where(None, values)}: this heading suggests {named}, not {quantity}; "
            "if it is meant, name it with --column"
        )
    unknown = [c for c in others if c is not values and not _quantity_in(read, c, at_a_point)]
    dofs, time = roles.get("dofs"), roles.get("time")
    return _Layout(values, measure, size, cells, dofs, time, "solids" in roles, unknown, varied)


def _varied(
    table: InputTable,
    roles: Mapping[str, InputColumn],
    size: InputColumn | None,
    cells: InputColumn | None,
) -> Varied:
    """What the study varies. A larger domain has more cells, and a higher degree more unknowns."""
    degree = roles.get("degree")
    texts = table.texts(degree) if degree else []
    # A column "order" may also hold the order that was observed, which is no whole number.
    is_whole = all(re.fullmatch(r"[1-9]\d?(\.0*)?", text.strip()) for text in texts)
    by_degree = is_whole and _varies(table, degree)
    by_distance = _varies(table, roles.get("boundary"))
    if by_distance and not (by_degree or _varies(table, size)):
        return "boundary"
    is_fixed = not (by_distance or _varies(table, size) or _varies(table, cells))
    return "degree" if by_degree and is_fixed and len(set(texts)) == len(texts) else "mesh"


def _varies(table: InputTable, column: InputColumn | None) -> bool:
    return column is not None and len(set(table.texts(column))) > 1


def _quantity_in(cells: ResultCells, column: InputColumn, at_a_point: bool) -> str | None:
    """The one that a column's heading names, or else the commonest in its unit."""
    at_points = {QUANTITIES["flux"].unit: "flux"} if at_a_point else {}
    by_unit = (BY_UNIT | at_points).get(units.dimension(column.unit) or "")
    return _named_quantity(cells, column, at_a_point) or by_unit


def _value_column(
    cells: ResultCells,
    columns: Sequence[InputColumn],
    wanted: str | None,
    quantity: str | None,
    at_a_point: bool,
) -> InputColumn:
    source = cells.table.source
    if wanted is not None:
        matches = [column for column in columns if _is_titled(column, wanted)]
        if len(matches) != 1:
            hint = suggest(wanted, [c.name for c in columns]) or f"; there are {_titles(columns)}"
            raise InputError(f"{source}: no one column of values is headed {wanted!r}{hint}")
        return matches[0]
    others = {c: _named_quantity(cells, c, at_a_point) for c in columns if c.key not in MESH_LABELS}
    if not others:
        raise InputError(f"{source}: there is no column of values beside the meshes' sizes")
    named = [column for column, name in others.items() if name or column.key == "value"]
    asked = [c for c, name in others.items() if _is_a_kind_of(quantity, name)]
    candidates = asked or named or list(others)
    if len(candidates) > 1:
        raise InputError(f"{source}: choose the values with --column, from {_titles(candidates)}")
    return candidates[0]


def _named_quantity(cells: ResultCells, column: InputColumn, at_a_point: bool) -> str | None:
    if expression := cells.expression(column):
        return expression
    name = column.name.rstrip("0123456789_ ")
    field = field_role_of(name, column.unit)
    if field in QUANTITIES and (at_a_point or field in UNMISTAKABLE_FIELDS):
        return field
    role = "energy" if name.lower() == "w" else role_of(name)
    is_position = column.unit and units.dimension(column.unit) in ("m", "%")
    return role if role in RESULTS and not (is_position or column.unit == "%") else None


def _is_a_kind_of(quantity: str | None, named: str | None) -> bool:
    """A circuit's inductance or an incremental one is headed L too."""
    asked = row.name if (row := find_quantity(quantity or "")) else quantity or ""
    return "".join(asked.split()) == "".join(str(named).split()) or asked.endswith(f"_{named}")


def _is_titled(column: InputColumn, wanted: str | None) -> bool:
    titles = column.title.casefold(), column.name.casefold()
    return wanted is not None and wanted.casefold() in titles


def _titles(columns: Sequence[InputColumn]) -> str:
    return listing(quote(column.title) for column in columns)
