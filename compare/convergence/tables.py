"""A sequence of meshes from another solver: a table of h, or a count of cells, and values."""

import itertools
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from coils import InputError, Notice
from coils.limits import check_limit
from coils.parsing import InputColumn, InputTable, read_table, suggest, units
from compare.convergence.quantities import UNITS
from compare.convergence.result import Level

TableSource = str | os.PathLike[str] | Mapping[str, Sequence[float]]

MAX_TABLE_LEVELS = 1000

_SIZES = (
    *("h", "hmax", "dx", "size", "maxsize", "spacing", "gridspacing"),
    *("meshsize", "elementsize", "cellsize", "gridsize", "maxelementsize", "maximumelementsize"),
)
_CELLS = ("cells", "elements", "triangles", "tetrahedra", "tets", "elems", "meshelements")
_UNKNOWNS = ("dofs", "dof", "degreesoffreedom", "unknowns")
_TIMES = ("time", "seconds", "cputime", "solvetime", "solutiontime", "runtime")
_LABELS = ("level", "mesh", "grid", "pass", "run", "case", "name", "note", "notes", "comment")
_HEADINGS = {
    "inductance": ("l", "m", "inductance", "selfinductance", "mutualinductance", "coilinductance"),
    "energy": ("w", "wm", "energy", "magneticenergy", "storedenergy", "totalenergy"),
    "axial_force": ("fz", "force", "axialforce", "forcez"),
    "radial_force": ("fr", "radialforce", "hoopforce"),
    "br": ("br",),
    "bz": ("bz",),
    "flux": ("flux",),
}


@dataclass(frozen=True)
class TableLevels:
    levels: list[Level]  # coarsest first
    quantity: str | None
    source: str
    h_meaning: str
    resolution: float  # one unit of the last digit printed, in SI


def read_levels(
    source: TableSource,
    column: str | None,
    quantity: str | None,
    default: str | None,
    dimension: int,
) -> TableLevels:
    """The levels of `quantity`, or else of the one that a heading names, or else of `default`."""
    if isinstance(source, Mapping):
        found = _from_mapping(source, quantity or default, dimension)
        places = [f"entry {k}" for k in range(1, len(found.levels) + 1)]
    else:
        found, places = _from_file(source, column, quantity, default, dimension)
    if len(found.levels) < 2:
        raise InputError(f"{found.source}: a sequence needs two meshes or more, and an order three")
    check_limit(len(found.levels), MAX_TABLE_LEVELS, f"meshes in {found.source}")
    ordered = sorted(zip(found.levels, places, strict=True), key=lambda pair: -pair[0].h)
    for (coarse, _), (fine, place) in itertools.pairwise(ordered):
        if coarse.h < fine.h * (1 + 1e-9):
            raise InputError(f"{place}: two meshes have the same size; keep one row for each")
    if ordered[0][0].h < 1.3 ** min(2, len(ordered) - 1) * ordered[-1][0].h:
        message = f"{found.source}: the meshes are very alike; Celik et al. advise ratios above 1.3"
        warnings.warn(message, Notice, stacklevel=3)
    return replace(found, levels=[level for level, _ in ordered])


def _from_mapping(
    columns: Mapping[str, Sequence[float]], quantity: str | None, dimension: int
) -> TableLevels:
    key = "h" if "h" in columns else "cells"
    try:
        rows = [(float(x), float(y)) for x, y in zip(columns[key], columns["value"], strict=True)]
    except (KeyError, TypeError, ValueError):
        raise InputError('a table needs "value", and as many numbers in "h" or "cells"') from None
    if not all(0 < x < math.inf and math.isfinite(y) for x, y in rows):
        raise InputError(f'a table needs finite values, and "{key}" above zero')
    if key == "h":
        return TableLevels(
            [Level(h, value) for h, value in rows], quantity, "a table", "mesh size", 0
        )
    levels = [Level(cells ** (-1 / dimension), value, cells=round(cells)) for cells, value in rows]
    return TableLevels(levels, quantity, "a table", _root("cells", dimension), 0)


def _from_file(
    path: str | os.PathLike[str],
    column: str | None,
    quantity: str | None,
    default: str | None,
    dimension: int,
) -> tuple[TableLevels, list[str]]:
    table, name = read_table(path, max_rows=MAX_TABLE_LEVELS), os.fspath(path)
    size, time = table.find(*_SIZES), table.find(*_TIMES)
    cells, dofs, nodes = (_count(table, words) for words in (_CELLS, _UNKNOWNS, ("nodes",)))
    measure = size or cells or dofs or nodes or table.find("n")
    if measure is None:
        raise InputError(
            f"{name}: no column gives the meshes' sizes; head one h, cells, elements, nodes or "
            f"dofs. There are: {_titles(table.columns)}"
        )
    taken = {c.index for c in (size, time, cells, dofs, nodes, measure) if c}
    values = _value_column(
        name, [c for c in table.columns if c.index not in taken], column, quantity
    )
    named = _named_quantity(values)
    if quantity and named and named != quantity and column is None:
        raise InputError(
            f"{table.where(None, values)}: this heading suggests {named}, not {quantity}; "
            "if it is meant, name it with --column"
        )
    quantity = quantity or named or _quantity_of_unit(values) or default
    readings = table.readings(values, UNITS[quantity] if quantity else None)
    sizes = (
        _sizes(table, size) if size else [n ** (-1 / dimension) for n in _counts(table, measure)]
    )
    absent = [None] * len(sizes)
    rows = zip(
        sizes,
        (reading.value for reading in readings),
        _counts(table, dofs) if dofs else absent,
        _counts(table, cells) if cells else absent,
        absent,
        table.numbers(time, "s") if time else absent,
        strict=True,
    )
    # The finest of all: spreadsheets drop trailing zeros, so that some values look rounder.
    resolution = min((reading.resolution for reading in readings), default=0)
    meaning = "mesh size" if size else _root(measure.name, dimension)
    places = [table.where(row, measure) for row in range(len(sizes))]
    return TableLevels([Level(*row) for row in rows], quantity, name, meaning, resolution), places


def _count(table: InputTable, words: Sequence[str]) -> InputColumn | None:
    forms = ("{}", "n{}", "num{}", "numberof{}", "noof{}", "no.of{}", "#{}", "total{}", "{}count")
    stems = {stem for word in words for stem in (word, word.removesuffix("s"))} - {"cell", "node"}
    keys = {form.format(stem) for form in forms for stem in stems}
    return table.find(*keys, *(word.removesuffix("s") + "count" for word in words))


def _value_column(
    name: str, columns: Sequence[InputColumn], wanted: str | None, quantity: str | None
) -> InputColumn:
    if wanted is not None:
        matches = [
            c for c in columns if wanted.casefold() in (c.title.casefold(), c.name.casefold())
        ]
        if len(matches) != 1:
            hint = suggest(wanted, [c.name for c in columns]) or f"; there are {_titles(columns)}"
            raise InputError(f"{name}: no one column of values is headed {wanted!r}{hint}")
        return matches[0]
    others = [c for c in columns if c.key not in _LABELS]
    if not others:
        raise InputError(f"{name}: there is no column of values beside the meshes' sizes")
    named = [c for c in others if c.key == "value" or _named_quantity(c)]
    asked = [c for c in named if quantity and _named_quantity(c) == quantity]
    candidates = asked or named or others
    if len(candidates) > 1:
        raise InputError(f"{name}: choose the values with --column, from {_titles(candidates)}")
    return candidates[0]


def _named_quantity(column: InputColumn) -> str | None:
    key = column.key.rstrip("0123456789")
    return next((quantity for quantity, keys in _HEADINGS.items() if key in keys), None)


def _quantity_of_unit(column: InputColumn) -> str | None:
    """The commonest quantity in the column's unit."""
    si_unit = units.dimension(column.unit) if column.unit else None
    return {"H": "inductance", "J": "energy", "N": "axial_force", "Wb": "flux"}.get(si_unit or "")


def _sizes(table: InputTable, column: InputColumn) -> list[float]:
    sizes = table.numbers(column, "m")
    for row, size in enumerate(sizes):
        if size <= 0:
            raise InputError(f"{table.where(row, column)}: a mesh's size must be above zero")
    return sizes


def _counts(table: InputTable, column: InputColumn) -> list[int]:
    counts = table.numbers(column, None)
    for row, count in enumerate(counts):
        if count < 1 or count != round(count):
            raise InputError(
                f"{table.where(row, column)}: {count:g} is no count; "
                "write a whole number, without a thousands separator"
            )
    return [round(count) for count in counts]


def _root(count: str, dimension: int) -> str:
    return f"1/{('', '√', '∛')[dimension - 1]}{count}"


def _titles(columns: Sequence[InputColumn]) -> str:
    return ", ".join(repr(column.title) for column in columns)
