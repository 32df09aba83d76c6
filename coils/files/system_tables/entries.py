"""Turn the cells of each row into exact SI values, and make sure that every unit is known."""

import os
import re
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from coils.errors import InputError
from coils.files.system_tables.curves import CurveFiles
from coils.files.system_tables.roles import Roles
from coils.files.system_tables.vocabulary import LENGTHS, OUTLINES, SI_UNITS, Meaning
from coils.files.text import units
from coils.files.text.cells import Cell, Nested, Stored, Unreadable, is_blank, text_of
from coils.files.text.complex_cells import split_complex
from coils.files.text.problems import Problems, listing, quote
from coils.files.text.quantities import infinity_in, scan, to_float
from coils.files.text.table import InputTable, Quantity, UnitsSeen
from coils.files.text.titles import InputColumn
from coils.files.text.vertices import rings_in

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

_TOTAL = re.compile(r"(?:grand |sub-? ?)?(?:totals?|sum|summe|gesamt|σ|∑|average|mean)\b\W*", re.I)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
# No permanent magnet comes near, so a larger bare number is in mT or gauss.
_MAX_BARE_REMANENCE = 5
# A bare current density below this many A/m² is in A/mm² or A/cm².
_MIN_BARE_DENSITY = 10**5
# No metal conducts less, so a smaller bare number may be in MS/m.
_MIN_LIKELY_CONDUCTIVITY = 1000
_ZERO = Fraction(0)
_UNITS = SI_UNITS | dict.fromkeys(OUTLINES, "m")
_MAY_BE_ENDLESS = ("r_outer", "z_min", "z_max", "dr", "dz")
# Larger than any coil yet built, so that a bare radius above it is probably in millimetres.
_MAX_LIKELY_RADIUS = 30


@dataclass
class Entries:
    """One row by field. `sound` is false once an error in it has been recorded."""

    row: int
    numbers: dict[str, Fraction] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    endless: dict[str, float] = field(default_factory=dict)
    rings: dict[str, list[list[tuple[float, ...]]]] = field(default_factory=dict)
    curve: "BHCurve | None" = None
    columns: dict[str, InputColumn] = field(default_factory=dict)
    blanks: dict[str, InputColumn] = field(default_factory=dict)
    sound: bool = True


def read_entries(
    path: str,
    table: InputTable,
    roles: Roles,
    file_unit: str | None,
    option_unit: str | None,
    problems: Problems,
) -> tuple[list[Entries], str | None]:
    """The rows, and the unit that most of their lengths are written in, unless that is metres.

    `file_unit` and then `option_unit` serve for the lengths that have no unit of their own.
    """
    curve_files = CurveFiles(os.path.dirname(path), problems)
    reader = _Reader(table, roles, file_unit, option_unit, curve_files, problems)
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
        radii = [to_float(row.numbers.get(n, _ZERO)) for row in rows for n in ("r", "r_outer")]
        radii += [p[0] for row in rows for ring in row.rings.get("points", ()) for p in ring]
        if max(radii, default=0) > _MAX_LIKELY_RADIUS:
            problems.assume(
                table.source,
                f"the lengths have no unit and are read as metres, which makes a radius exceed "
                f"{_MAX_LIKELY_RADIUS} m; if they are millimetres, give --length-unit mm",
            )
    return rows, next((unit for unit, _ in reader.length_units.most_common(1) if unit != "m"), None)


class _Reader:
    def __init__(
        self,
        table: InputTable,
        roles: Roles,
        file_unit: str | None,
        option_unit: str | None,
        curve_files: CurveFiles,
        problems: Problems,
    ) -> None:
        self.table, self.file_unit, self.option_unit = table, file_unit, option_unit
        self._units: dict[tuple[InputColumn, str], str | None] = {}
        self.curve_files, self.problems = curve_files, problems
        self.length_units = Counter[str]()
        self.numeric = {c: m for c, m in roles.known.items() if m.field in _UNITS}
        self.texts = {c: m.field for c, m in roles.known.items() if c not in self.numeric}
        self.notation = table.notation_of(self.numeric)
        self.wrong_unit = {
            column
            for column, meaning in self.numeric.items()
            if not table.check_unit(column, _UNITS[_field(meaning, column.unit)], problems)
        }
        self.seen = {si_unit: UnitsSeen(si_unit) for si_unit in SI_UNITS.values()}

    def is_total(self, row: int) -> bool:
        cells = self.table.rows[row].cells
        label = next(filter(None, map(text_of, cells.values())), "")
        if self.table.is_document or not _TOTAL.fullmatch(label):
            return False
        lengths = [c for c, meaning in self.numeric.items() if meaning.field in LENGTHS]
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
            else:
                try:
                    self._read_value(entries, column, meaning, cells[column.index])
                except InputError as error:
                    self.problems.error(self.table.where(row, column), str(error))
        entries.sound &= len(self.problems) == errors
        return entries

    def _read_text(self, entries: Entries, column: InputColumn, name: str, cell: Cell) -> None:
        with self.problems.at(self.table.where(entries.row, column)):
            if isinstance(cell, Unreadable):
                raise InputError(cell.reason)
            if _UNPRINTABLE.search(text := str(text_of(cell))):
                raise InputError(f"{quote(text)} contains a control character; remove it")
            if name == "length_unit":
                units.factor(text, "m")
            self._claim(entries, name, column)
            entries.texts[name] = text

    def _read_value(
        self, entries: Entries, column: InputColumn, meaning: Meaning, cell: Cell
    ) -> None:
        name = meaning.field
        if name in OUTLINES:
            entries.rings[name] = [
                [self._read_point(entries, column, point) for point in ring]
                for ring in rings_in(cell, self.notation)
            ]
        elif name == "permeability" and isinstance(cell, str) and (parts := split_complex(cell)):
            real, imaginary = (Fraction(self.notation.read(text)[0]) for text in parts[:2])
            if parts[2] or _field(meaning, column.unit) != name:
                raise InputError("a complex permeability must be a relative one")
            entries.numbers |= {name: real, "loss_permeability": -imaginary}
            self._claim(entries, "loss_permeability", column)
        elif name == "permeability" and (curve := self.curve_files.curve_in(cell)):
            entries.curve = curve
        elif name in _MAY_BE_ENDLESS and (infinity := infinity_in(cell)):
            entries.endless[name] = infinity
        elif quantity := self.table.quantity(entries.row, column, self.notation, self.problems):
            name = _field(meaning, quantity.unit)
            self._check_fraction(entries, column, name, cell, quantity)
            value = self._exact(entries, column, name, quantity) * meaning.factor
            if name == "susceptibility":
                remark = "read as the volume susceptibility in SI, so that μr is 1 + χ"
                self.problems.assume(self.table.where(None, column), remark)
                name, value = "permeability", 1 + value
                if value <= 0:
                    raise InputError("a susceptibility of −1 or less is not modelled")
            entries.numbers[name] = value
        else:
            return
        self._claim(entries, name, column)

    def _read_point(
        self, entries: Entries, column: InputColumn, cells: list[Cell]
    ) -> tuple[float, ...]:
        """r and z, and perhaps the degrees of an arc."""
        values = []
        for index, cell in enumerate(cells):
            number, unit, remark = self.notation.read(cell)
            if remark:
                self.problems.notice(self.table.where(entries.row, column), remark)
            if index < 2:
                values.append(
                    self._exact(entries, column, "r", Quantity(number, unit or column.unit))
                )
            else:
                values.append(Quantity(number, unit).exact("degree"))
        return tuple(map(to_float, values))

    def _check_fraction(
        self, entries: Entries, column: InputColumn, name: str, cell: Cell, quantity: Quantity
    ) -> None:
        """Anywhere but in inches, 1/2 is as likely a date or a choice."""
        if isinstance(cell, str) and (printed := scan(cell)) and printed.is_fraction:
            unit = quantity.unit or entries.texts.get("length_unit") or self._unit_of(column, "m")
            if name not in LENGTHS or units.factor(unit or "m", "m") != units.factor("in", "m"):
                raise InputError(f"{quote(cell)} is a fraction, which only inches may be")

    def _exact(
        self, entries: Entries, column: InputColumn, name: str, quantity: Quantity
    ) -> Fraction:
        si_unit, unit = SI_UNITS[name], quantity.unit
        if si_unit == "m":
            unit = unit or entries.texts.get("length_unit")
        # Asked of a titled column too, whose unit may conflict with a remark.
        usual = (
            self._unit_of(column, si_unit)
            if column.unit or (quantity.number and not unit)
            else None
        )
        if si_unit == "m" and quantity.number:
            self.length_units[units.length_symbol(unit or usual or "m")] += 1
        if usual and not unit:
            return Quantity(quantity.number, usual).exact(si_unit)
        if name == "magnetization" and "oe" in (unit or "").lower():
            raise InputError(f"{quote(unit)} is not a unit of magnetization; it may be 4πM")
        quantity = Quantity(quantity.number, unit)
        value = quantity.exact(si_unit)
        self.seen[si_unit].add(quantity, entries.row, column)
        if unit or not value:
            return value
        if name == "remanence" and abs(value) > _MAX_BARE_REMANENCE:
            raise InputError(f"{quantity.number} cannot be tesla; give its unit, such as mT")
        if name == "current_density" and abs(value) < _MIN_BARE_DENSITY:
            raise InputError(f"{quantity.number} may not be in A/m2; give its unit, such as A/mm2")
        if name == "conductivity" and value < _MIN_LIKELY_CONDUCTIVITY:
            place = self.table.where(entries.row, column)
            self.problems.assume(place, "a bare conductivity is in S/m, of which copper has 5.8e7")
        return value

    def _unit_of(self, column: InputColumn, si_unit: str) -> str | None:
        if (column, si_unit) not in self._units:
            default = self.file_unit or self.option_unit if si_unit == "m" else None
            unit = self.table.unit_of(column, si_unit, self.problems, default)
            declared = self.file_unit if default and not column.unit else None
            if declared and unit and units.factor(unit, "m") != units.factor(declared, "m"):
                cause = f"the length unit is {declared}, but the text says {unit}; keep one"
                self.problems.error(self.table.source, cause)
            self._units[column, si_unit] = unit
        return self._units[column, si_unit]

    def _claim(self, entries: Entries, name: str, column: InputColumn) -> None:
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
                if self.table.is_document and isinstance(cell, Stored | Nested):
                    self.problems.assume(place, f"{cause}, is read in {si_unit}")
                else:
                    option = ", or give --length-unit" if si_unit == "m" else ""
                    self.problems.error(place, f"{cause}; add its unit{option}")


def _field(meaning: Meaning, unit: str | None) -> str:
    """A unit can tell more than the title: a current in kAt is not the current of one turn."""
    if meaning.field == "current" and units.measures(unit, units.AMPERE_TURNS):
        return "ampere_turns"
    if meaning.field == "permeability" and (unit or "").endswith(("H/m", "N/A^2")):
        return "absolute_permeability"
    if meaning.field == "applied_field" and units.measures(unit, units.FIELD_STRENGTH):
        return "applied_field_strength"
    # Not gauss, in which both M and 4πM are quoted.
    if (
        meaning.field == "magnetization"
        and unit
        and units.measures(unit, "T")
        and "g" not in unit.lower()
    ):
        return "remanence"
    return meaning.field
