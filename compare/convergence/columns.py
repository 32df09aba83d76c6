"""What each column of a table of meshes is for."""

from collections.abc import Sequence
from dataclasses import dataclass

from coils import InputError
from coils.files.text import Glossary, InputColumn, InputTable, suggest, units
from coils.files.text.problems import listing, quote
from coils.files.text.titles import column_of
from compare.claims.headings import RESULTS, field_role_of, meaning_in, role_of
from compare.core.quantities import QUANTITIES

_MESH = Glossary(
    {
        "size": "h, dx, size, spacing, element size, element length, edge length, h size",
        "cells": "element",
        "solids": "tetrahedra, tetrahedra element",
        "dofs": "dof, degree freedom, unknown, equation",
        "nodes": "node, vertice, point",
        "time": "time, second",
    },
    synonyms={
        "element": "cell elem triangle tri quadrilateral quad",
        "tetrahedra": "tetrahedron tetrahedral tetra tet hexahedra hexahedron hexahedral hexa hex "
        "brick prism voxel",
    },
    fillers="number n total mesh grid finite domain solved for normalized normalised relative max "
    "maximum mean average global characteristic target cpu solve solution run wall elapsed real",
)
_LABELS = ("level", "mesh", "grid", "pass", "run", "case", "name", "note", "notes", "comment")
_BY_UNIT = {"H": "inductance", "J": "energy", "N": "axial_force", "W": "loss"}


@dataclass(frozen=True)
class MeshColumns:
    values: InputColumn
    measure: InputColumn  # the size, or else the count that stands for it
    size: InputColumn | None
    cells: InputColumn | None
    dofs: InputColumn | None
    time: InputColumn | None
    is_solid: bool  # whether the cells are those of a 3-D mesh
    unknown: list[InputColumn]


def knows(name: str, unit: str | None) -> bool:
    return bool(meaning_in(_MESH, name) or role_of(name) in RESULTS)


def lay_out(
    table: InputTable, wanted: str | None, quantity: str | None, at_a_point: bool
) -> MeshColumns:
    """`wanted` is the title of the values, if the user gave it."""
    roles: dict[str, InputColumn] = {}
    others = []
    for given in table.columns:
        column = column_of(given.index, given.title, knows, given.unit_below)
        role = None if _is_titled(column, wanted) else meaning_in(_MESH, column.name)
        if role is None:
            others.append(given)
        elif roles.setdefault(role, column) is not column and role == "size":
            titles = _titles([roles[role], column])
            raise InputError(f"{table.where()}: the columns {titles} mean the same; keep one")
    size, cells = roles.get("size"), roles.get("solids") or roles.get("cells")
    measure = size or cells or roles.get("dofs") or roles.get("nodes") or table.find("n")
    if measure is None:
        raise InputError(
            f"{table.source}: no column gives the meshes' sizes; head one h, cells, elements, "
            f"nodes or dofs. There are: {_titles(table.columns)}"
        )
    others = [column for column in others if column.index != measure.index]
    values = _value_column(table.source, others, wanted, quantity, at_a_point)
    named = _named_quantity(values, at_a_point)
    if quantity and named and not _is_a_kind_of(quantity, named) and wanted is None:
        raise InputError(
            f"{table.where(None, values)}: this heading suggests {named}, not {quantity}; "
            "if it is meant, name it with --column"
        )
    unknown = [c for c in others if c is not values and not quantity_in(c, at_a_point)]
    dofs, time = roles.get("dofs"), roles.get("time")
    return MeshColumns(values, measure, size, cells, dofs, time, "solids" in roles, unknown)


def quantity_in(column: InputColumn, at_a_point: bool) -> str | None:
    """The one that a column's heading names, or else the commonest in its unit."""
    si_unit = units.dimension(column.unit) if column.unit else None
    by_unit = _BY_UNIT | {"Wb": "flux" if at_a_point else "flux_linkage"}
    return _named_quantity(column, at_a_point) or by_unit.get(si_unit or "")


def _value_column(
    source: str,
    columns: Sequence[InputColumn],
    wanted: str | None,
    quantity: str | None,
    at_a_point: bool,
) -> InputColumn:
    if wanted is not None:
        matches = [column for column in columns if _is_titled(column, wanted)]
        if len(matches) != 1:
            hint = suggest(wanted, [c.name for c in columns]) or f"; there are {_titles(columns)}"
            raise InputError(f"{source}: no one column of values is headed {wanted!r}{hint}")
        return matches[0]
    others = {c: _named_quantity(c, at_a_point) for c in columns if c.key not in _LABELS}
    if not others:
        raise InputError(f"{source}: there is no column of values beside the meshes' sizes")
    named = [column for column, name in others.items() if name or column.key == "value"]
    asked = [c for c, name in others.items() if quantity and name and _is_a_kind_of(quantity, name)]
    candidates = asked or named or list(others)
    if len(candidates) > 1:
        raise InputError(f"{source}: choose the values with --column, from {_titles(candidates)}")
    return candidates[0]


def _named_quantity(column: InputColumn, at_a_point: bool) -> str | None:
    name = column.name.rstrip("0123456789_ ")
    field = field_role_of(name)
    if field in QUANTITIES and (at_a_point or field in ("br", "bz")):
        return field
    role = "energy" if name.lower() == "w" else role_of(name)
    is_position = column.unit and units.dimension(column.unit) in ("m", "%")
    return role if role in RESULTS and not (is_position or column.unit == "%") else None


def _is_a_kind_of(quantity: str, named: str) -> bool:
    """A circuit's inductance or an incremental one is headed L too."""
    return quantity == named or quantity.endswith("_" + named)


def _is_titled(column: InputColumn, wanted: str | None) -> bool:
    titles = column.title.casefold(), column.name.casefold()
    return wanted is not None and wanted.casefold() in titles


def _titles(columns: Sequence[InputColumn]) -> str:
    return listing(quote(column.title) for column in columns)
