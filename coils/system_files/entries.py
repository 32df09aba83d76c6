"""Turn the cells of each row into exact SI values, and make sure that every unit is known."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from coils.errors import InputError
from coils.parsing import units
from coils.parsing.cells import Cell, Stored, Unreadable, is_blank, text_of
from coils.parsing.problems import Problems, listing, quote
from coils.parsing.table import Quantity, Table, UnitsSeen
from coils.parsing.titles import Column
from coils.system_files.roles import Roles
from coils.system_files.vocabulary import SI_UNITS, Meaning

_TOTAL = re.compile(r"(?:grand |sub-? ?)?(?:totals?|sum|summe|gesamt|σ|∑|average|mean)\b\W*", re.I)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
# No permanent magnet comes near, so a larger bare number is in mT or gauss.
_MAX_BARE_REMANENCE = 5
# Larger than any coil yet built, so that a bare radius above it is probably in millimetres.
_MAX_LIKELY_RADIUS = 30


@dataclass
class Entries:
    """One row by field. `sound` is false once an error in it has been recorded."""

    row: int
    numbers: dict[str, Fraction] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    blanks: dict[str, Column] = field(default_factory=dict)
    sound: bool = True


def read_entries(
    table: Table, roles: Roles, file_unit: str | None, option_unit: str | None, problems: Problems
) -> list[Entries]:
    """`file_unit` and then `option_unit` serve for the lengths that have no unit of their own."""
    reader = _Reader(table, roles, file_unit or option_unit, problems)
    rows = [reader.read(row) for row in range(len(table.rows)) if not reader.is_total(row)]
    reader.check_bare_numbers()
    lengths = reader.seen["m"]
    if option_unit:
        size = units.factor(option_unit, "m")
        stated = {*lengths.stated, file_unit or option_unit}
        if others := sorted(unit for unit in stated if units.factor(unit, "m") != size):
            problems.notice(
                table.source,
                f"the file gives lengths in {listing(others)}, and they are read so; "
                f"--length-unit {option_unit} applies only to lengths without a unit",
            )
    elif lengths.bare and not lengths.stated:
        table.refuse_unit_in_remarks(problems)
        radii = (row.numbers.get(name, 0) for row in rows for name in ("r", "r_outer"))
        if max(radii, default=0) > _MAX_LIKELY_RADIUS:
            problems.assume(
                table.source,
                f"the lengths have no unit and are read as metres, which makes a radius exceed "
                f"{_MAX_LIKELY_RADIUS} m; if they are millimetres, give --length-unit mm",
            )
    return rows


class _Reader:
    def __init__(
        self, table: Table, roles: Roles, length_unit: str | None, problems: Problems
    ) -> None:
        self.table, self.length_unit, self.problems = table, length_unit, problems
        self.texts = {c: m.field for c, m in roles.known.items() if m.field not in SI_UNITS}
        self.numeric = {c: m for c, m in roles.known.items() if m.field in SI_UNITS}
        self.notation = table.notation_of(self.numeric)
        self.wrong_unit = {
            column
            for column, meaning in self.numeric.items()
            if not table.check_unit(column, SI_UNITS[_field(meaning, column.unit)], problems)
        }
        self.seen = {si_unit: UnitsSeen(si_unit) for si_unit in SI_UNITS.values()}

    def is_total(self, row: int) -> bool:
        cells = self.table.rows[row].cells
        label = next(filter(None, map(text_of, cells.values())), "")
        if self.table.is_document or not _TOTAL.fullmatch(label):
            return False
        lengths = [c for c, meaning in self.numeric.items() if SI_UNITS[meaning.field] == "m"]
        place = self.table.where(row)
        if all(not is_blank(cells[column.index]) for column in lengths):
            self.problems.error(
                place, f"{quote(label)} may be a sum or a part; remove or rename it"
            )
        else:
            self.problems.notice(place, f"{quote(label)} is skipped as a row of totals")
        return True

    def read(self, row: int) -> Entries:
        entries, errors = Entries(row), len(self.problems)
        cells = self.table.rows[row].cells
        if fault := self.table.rows[row].fault:
            self.problems.error(self.table.where(row), fault)
            return Entries(row, sound=False)
        for column, name in self.texts.items():
            cell = cells.get(column.index, "")
            if cell != "" and (name == "name" or not is_blank(cell)):
                self._read_text(entries, column, name, cell)
        for column, meaning in self.numeric.items():
            if column.index not in cells:
                continue
            if is_blank(cells[column.index]):
                entries.blanks[_field(meaning, column.unit)] = column
            elif column in self.wrong_unit:
                entries.sound = False
            elif quantity := self.table.quantity(row, column, self.notation, self.problems):
                try:
                    self._read_number(entries, column, meaning, quantity)
                except InputError as error:
                    self.problems.error(self.table.where(row, column), str(error))
        entries.sound &= len(self.problems) == errors
        return entries

    def _read_text(self, entries: Entries, column: Column, name: str, cell: Cell) -> None:
        with self.problems.at(self.table.where(entries.row, column)):
            if isinstance(cell, Unreadable):
                raise InputError(cell.reason)
            if _UNPRINTABLE.search(text := str(text_of(cell))):
                raise InputError(f"{quote(text)} contains a control character; remove it")
            if name == "length_unit":
                units.factor(text, "m")
            self._claim(entries, name, column)
            entries.texts[name] = text

    def _read_number(
        self, entries: Entries, column: Column, meaning: Meaning, quantity: Quantity
    ) -> None:
        name = _field(meaning, quantity.unit)
        si_unit, unit = SI_UNITS[name], quantity.unit
        if si_unit == "m":
            unit = unit or entries.texts.get("length_unit")
        if si_unit == "m" and not unit and self.length_unit:
            value = Quantity(quantity.number, self.length_unit).exact(si_unit)
        else:
            quantity = Quantity(quantity.number, unit)
            value = quantity.exact(si_unit)
            self.seen[si_unit].add(quantity, entries.row, column)
        if name == "remanence" and not unit and abs(quantity.number) > _MAX_BARE_REMANENCE:
            raise InputError(f"{quantity.number} cannot be tesla; give its unit, such as mT")
        self._claim(entries, name, column)
        entries.numbers[name] = value / 2 if meaning.diameter else value

    def _claim(self, entries: Entries, name: str, column: Column) -> None:
        rival = entries.columns.setdefault(name, column)
        if rival is not column:
            entries.sound = False
            self.problems.error(
                self.table.where(entries.row if self.table.is_document else None),
                f"{quote(rival.title)} and {quote(column.title)} both give {name}; keep one",
            )

    def check_bare_numbers(self) -> None:
        for si_unit, seen in self.seen.items():
            for row, column, cause in seen.doubts():
                place, cell = (
                    self.table.where(row, column),
                    self.table.rows[row].cells[column.index],
                )
                # In TOML and JSON, a plain number is the usual way to write an SI value.
                if self.table.is_document and isinstance(cell, Stored):
                    self.problems.assume(place, f"{cause}, is read in {si_unit}")
                else:
                    option = ", or give --length-unit" if si_unit == "m" else ""
                    self.problems.error(place, f"{cause}; add its unit{option}")


def _field(meaning: Meaning, unit: str | None) -> str:
    """A unit can tell more than the title: a current in kAt is not the current of one turn."""
    if meaning.field == "current" and units.measures(unit, units.AMPERE_TURNS):
        return "ampere_turns"
    # Not gauss, in which both M and 4πM are quoted.
    if (
        meaning.field == "magnetization"
        and unit
        and units.measures(unit, "T")
        and "g" not in unit.lower()
    ):
        return "remanence"
    return meaning.field
