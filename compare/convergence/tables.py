"""A sequence of meshes from another solver: a table of h, or a count of cells, and values."""

import cmath
import itertools
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from coils import InputError
from coils.files.text import InputColumn, InputTable, read_table
from coils.files.text.problems import Problems
from coils.limits import check_limit
from compare.claims.cells import ResultCells
from compare.claims.conditions import refuse_settings
from compare.convergence.columns import knows, lay_out, quantity_in
from compare.convergence.result import Level
from compare.core.quantities import QUANTITIES
from compare.core.verdicts import Scalar

TableSource = str | os.PathLike[str] | Mapping[str, Sequence[Scalar]]
Usual = Callable[[float | None], str | None]  # a system's usual quantity at a frequency

MAX_TABLE_LEVELS = 1000


@dataclass(frozen=True)
class TableLevels:
    levels: list[Level]  # coarsest first
    quantity: str | None
    source: str
    h_meaning: str
    resolution: Scalar = 0.0  # one unit of the last digit printed, in SI
    frequency: float | None = None  # if the table states it


def read_levels(
    source: TableSource,
    column: str | None,
    quantity: str | None,
    usual: Usual,
    dimension: int,
    at_a_point: bool,
    unit: str | None = None,
) -> TableLevels:
    """The levels of `quantity`, or else of the one that a heading names, or else of the `usual`.

    The values of an expression have no such name, and are in this SI `unit`.
    """
    problems = Problems()
    if isinstance(source, Mapping):
        found = _from_mapping(source, quantity or usual(None) if unit is None else None, dimension)
        places = [f"entry {k}" for k in range(1, len(found.levels) + 1)]
    else:
        table = read_table(source, max_rows=MAX_TABLE_LEVELS)
        found, places = _from_file(
            table, column, quantity, usual, dimension, at_a_point, unit, problems
        )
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
    key = "h" if "h" in columns else "cells"
    try:
        number = complex if any(isinstance(y, complex) for y in columns["value"]) else float
        rows = [(float(x), number(y)) for x, y in zip(columns[key], columns["value"], strict=True)]
    except (KeyError, TypeError, ValueError):
        raise InputError('a table needs "value", and as many numbers in "h" or "cells"') from None
    if not all(0 < x < math.inf and cmath.isfinite(y) for x, y in rows):
        raise InputError(f'a table needs finite values, and "{key}" above zero')
    if key == "h":
        return TableLevels([Level(*row) for row in rows], quantity, "a table", "mesh size")
    levels = [Level(cells ** (-1 / dimension), value, cells=round(cells)) for cells, value in rows]
    return TableLevels(levels, quantity, "a table", _root("cells", dimension))


def _from_file(
    table: InputTable,
    column: str | None,
    quantity: str | None,
    usual: Usual,
    dimension: int,
    at_a_point: bool,
    unit: str | None,
    problems: Problems,
) -> tuple[TableLevels, list[str]]:
    cells = ResultCells(table, knows, None, problems)
    if len(set(cells.frequencies)) > 1:
        problems.error(table.source, "the rows differ in frequency; keep those of one")
    frequency = next(iter(cells.frequencies), None)
    layout = lay_out(table, column, quantity, at_a_point)
    if unit is None:
        quantity = quantity or quantity_in(layout.values, at_a_point) or usual(frequency)
    if usual(frequency):
        refuse_settings(table, layout.unknown, problems)
    both = list(filter(None, (layout.values, cells.imaginary_of(layout.values))))
    readings = table.gather(
        both, QUANTITIES[quantity].unit if quantity else unit or None, None, problems
    )
    if layout.is_solid and dimension != 3 and not layout.size:
        problems.assume(table.source, f"{layout.measure.title!r} counts the cells of a 3-D mesh")
        dimension = 3
    counts = {
        each: _counts(table, each, problems)
        for each in (layout.dofs, layout.cells, layout.measure)
        if each and each is not layout.size
    }
    sizes = _sizes(table, layout.size, problems) if layout.size else []
    times = table.gather([layout.time], "s", None, Problems())[0] if layout.time else []
    if problems:
        problems.settle()
    number = complex if len(both) == 2 else float
    levels = [
        Level(
            h=sizes[row] if sizes else counts[layout.measure][row] ** (-1 / dimension),
            value=number(*(each[row].value for each in readings)),
            dofs=counts[layout.dofs][row] if layout.dofs else None,
            cells=counts[layout.cells][row] if layout.cells else None,
            seconds=times[row].value if len(times) == len(table.rows) else None,
        )
        for row in range(len(table.rows))
    ]
    # The finest of all: spreadsheets drop trailing zeros, so that some values look rounder.
    resolution = number(*(min(reading.resolution for reading in each) for each in readings))
    meaning = "mesh size" if layout.size else _root(layout.measure.name, dimension)
    places = [table.where(row, layout.measure) for row in range(len(levels))]
    return TableLevels(levels, quantity, table.source, meaning, resolution, frequency), places


def _sizes(table: InputTable, column: InputColumn, problems: Problems) -> list[float]:
    sizes = [reading.value for reading in table.gather([column], "m", None, problems)[0]]
    for row, size in enumerate(sizes if len(sizes) == len(table.rows) else ()):
        if size <= 0:
            problems.error(table.where(row, column), "a mesh's size must be above zero")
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
