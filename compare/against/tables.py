"""Read the values in a labelled matrix or a long table."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from coils import InputError
from coils.parsing import Column, Table, suggest, units
from coils.parsing.cells import is_blank, text_of
from coils.parsing.problems import Problems, listing, located, quote
from coils.parsing.quantities import is_number
from coils.parsing.table import Quantity, UnitsSeen
from compare.against.labels import Labels, role_of
from compare.against.result import UNITS, Claim

_UNIT_IN_PROSE = re.compile(r"(?<![\w/])(?<!\d )[pnuµμmkM][HN](?![\w/])")
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.I)
_BY_UNIT = {"H": "inductance", "N": "axial_force", "J": "energy"}


@dataclass
class _Layout:
    """What each column is for. A matrix has a column for each part."""

    parts: list[Column] = field(default_factory=list)
    matrix: list[Column] = field(default_factory=list)
    values: list[Column] = field(default_factory=list)
    quantity: Column | None = None
    unit: Column | None = None


def claims_in(table: Table, labels: Labels, problems: Problems) -> list[Claim]:
    layout = _lay_out(table, labels, problems)
    if not (layout.matrix or layout.values):
        problems.error(
            table.where(),
            "no results found; give a matrix with the parts' names along both sides, or columns "
            "such as 'part_a,part_b,inductance [mH]' or 'name,axial_force [N]'",
        )
        return []
    used = [text for column in layout.parts for text in table.texts(column) if not is_blank(text)]
    used += [column.name for column in layout.matrix]
    with located(table.where()):
        numbered = labels.by_position(used) if used else None
    if numbered:
        problems.notice(table.source, f"parts are matched by position, from {numbered.names[0]}")
    return _Reader(table, layout, numbered or labels, problems).claims()


def _lay_out(table: Table, labels: Labels, problems: Problems) -> _Layout:
    layout = _Layout()
    if not table.columns:
        return layout
    numeric = {column for column in table.columns if any(map(is_number, table.texts(column)))}
    worded = [
        column
        for column in table.columns
        if column not in numeric and any(labels.find(t) is not None for t in table.texts(column))
    ]
    first = (worded or table.columns)[0]
    named = [
        column
        for column in table.columns
        if column in numeric
        and column is not first
        and (labels.find(column.name) is not None or labels.is_position(column.name))
    ]
    # A part may be called L or M, so one such title does not make a matrix.
    if all(role_of(column.name) for column in named) and len(named) < len(labels.names):
        named = []
    unknown = []
    for column in table.columns:
        role = role_of(column.name)
        if column in named:
            layout.matrix.append(column)
        elif (column is first and named) or role in ("part", "source"):
            layout.parts.append(column)
        elif role in ("quantity", "unit"):
            setattr(layout, role, column)
        elif column in worded:
            layout.parts.append(column)
        elif role:
            layout.values.append(column)
        else:
            unknown.append(column)
    if first in unknown and first not in numeric and not layout.parts:
        layout.parts.append(first)
        unknown.remove(first)
    # Beside a matrix, or where nothing else is, a column of numbers must be meant as results.
    if layout.matrix or not layout.values:
        meant = [column for column in unknown if column in numeric and column.title]
        if not layout.matrix and len(meant) == 1 and units.measures(meant[0].unit, "H"):
            layout.values += meant
        elif len(layout.parts) == 1:
            layout.matrix += meant
        unknown = [column for column in unknown if column not in layout.matrix + layout.values]
    if len(layout.parts) > (1 if layout.matrix else 2):
        titles = listing(quote(column.title) for column in layout.parts)
        problems.error(table.where(), f"too many columns name parts: {titles}")
    layout.parts.sort(key=lambda column: role_of(column.name) == "source")
    if unknown:
        titles = listing(quote(column.title or column.index + 1) for column in unknown)
        problems.notice(table.source, f"unknown columns are not judged: {titles}")
    return layout


class _Reader:
    def __init__(self, table: Table, layout: _Layout, labels: Labels, problems: Problems) -> None:
        self.table, self.layout, self.labels, self.problems = table, layout, labels, problems
        self.notation = table.notation_of(layout.matrix + layout.values)
        self.seen = {unit: UnitsSeen(unit) for unit in UNITS.values()}
        self.prose_units = {
            unit: place for place, text in table.remarks for unit in _UNIT_IN_PROSE.findall(text)
        }
        # The corner of a matrix may hold its quantity, its unit or both.
        corner = layout.parts[0] if layout.matrix and layout.parts else None
        self.corner_role = role_of(corner.name) if corner else None
        words = (corner.unit, corner.title.strip("[]()")) if corner else ()
        self.corner_unit = next((word for word in words if units.dimension(word) in _BY_UNIT), None)
        if corner and corner.unit and not self.corner_unit and self.corner_role in UNITS:
            self.corner_unit = corner.unit

    def claims(self) -> list[Claim]:
        targets: dict[Column, tuple[int, ...]] = dict.fromkeys(self.layout.values, ())
        for column in self.layout.matrix:
            with self.problems.at(self.table.where(None, column)):
                targets[column] = (self.labels.index(column.name),)
        claims = []
        for index, row in enumerate(self.table.rows):
            with self.problems.at(self.table.where(index)):
                if row.fault:
                    raise InputError(row.fault)
                parts = tuple(self._parts(index))
                for column, second in targets.items():
                    if claim := self._claim(index, column, parts + second, in_matrix=bool(second)):
                        claims.append(claim)
        for seen in self.seen.values():
            for index, column, cause in seen.doubts():
                self.problems.error(self.table.where(index, column), f"{cause}; add its unit")
        return claims

    def _text(self, row: int, column: Column | None) -> str:
        cell = self.table.rows[row].cells.get(column.index, "") if column else ""
        return "" if is_blank(cell) else str(text_of(cell))

    def _parts(self, row: int) -> Iterator[int]:
        if role_of(self._text(row, self.layout.quantity)) == "energy":
            return
        for text in filter(None, (self._text(row, column) for column in self.layout.parts)):
            pair = re.split(r"\s*[,;/–-]\s*|\s+", text)
            split = (
                self.labels.find(text) is None
                and len(pair) == 2
                and None not in map(self.labels.find, pair)
            )
            yield from map(self.labels.index, pair if split else [text])

    def _claim(
        self, row: int, column: Column, parts: tuple[int, ...], in_matrix: bool
    ) -> Claim | None:
        if not (text := self._text(row, column)):
            return None
        place = self.table.where(row, column)
        finite = not _NOT_FINITE.fullmatch(text)
        cell = self.table.quantity(row, column, self.notation, self.problems) if finite else None
        if finite and cell is None:
            return None
        unit = cell.unit if cell else column.unit
        unit = (
            unit or self._text(row, self.layout.unit) or (self.corner_unit if in_matrix else None)
        )
        role = self.corner_role if in_matrix else role_of(column.name)
        quantity = self._quantity(row, role, unit, len(parts))
        parts = _checked_parts(quantity, parts, in_matrix)
        where = place.removeprefix(self.table.source).lstrip(", ")
        if cell is None:
            return Claim(quantity, parts, float(text), 0.0, 0, where)
        si_unit = UNITS[quantity]
        if not self.table.check_unit(column, si_unit, self.problems):
            return None
        cell = Quantity(cell.number, unit or self._unit_from_prose(si_unit))
        reading = cell.reading(si_unit)
        self.seen[si_unit].add(cell, row, column)
        resolution = reading.resolution if math.isfinite(reading.resolution) else 0.0
        digits = len(cell.number.as_tuple().digits) if cell.number else 0
        return Claim(quantity, parts, reading.value, resolution, digits, where)

    def _quantity(self, row: int, role: str | None, unit: str | None, count: int) -> str:
        stated = self._text(row, self.layout.quantity)
        if stated and (role := role_of(stated)) not in UNITS:
            hint = suggest(stated, UNITS) or f"; use {listing(UNITS)}"
            raise InputError(f"{quote(stated)} is not a quantity that can be judged{hint}")
        if role is not None and role in UNITS:
            return role
        units_seen = [unit] if unit else self.prose_units
        kinds = {_BY_UNIT.get(units.dimension(each) or "") for each in units_seen}
        if len(kinds) == 1 and (kind := kinds.pop()):
            return kind
        if count == 2:
            return "inductance"
        raise InputError(
            "the quantity is not named; title the column 'inductance' or 'axial_force'"
        )

    def _unit_from_prose(self, si_unit: str) -> str | None:
        """A unit in the title is taken up: if wrongly, it shows as a disagreement by its factor."""
        found = [unit for unit in self.prose_units if units.measures(unit, si_unit)]
        if len({units.factor(unit, si_unit) for unit in found}) > 1:
            self.problems.error(
                self.table.source, f"the text mentions {listing(found)}; put the unit in the header"
            )
        elif found:
            place = f"{self.table.source}, {self.prose_units[found[0]]}"
            self.problems.notice(
                place, f"values without a unit are read in {found[0]}, as the text says"
            )
        return found[0] if found else None


def _checked_parts(quantity: str, parts: tuple[int, ...], in_matrix: bool) -> tuple[int, ...]:
    if quantity == "energy":
        if parts:
            raise InputError("only the energy of the whole system can be judged; remove this one")
        return ()
    if not 1 + in_matrix <= len(parts) <= 2:
        raise InputError("name the one or two parts that this value belongs to")
    if quantity == "inductance":
        return parts[0], parts[-1]
    if quantity == "radial_force" and len(parts) == 2:
        raise InputError("a radial force can be judged only as the total on one part")
    return parts
