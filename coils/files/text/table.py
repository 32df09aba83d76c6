"""A table with a header, whatever format it came from, and the numbers in its columns."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property

from coils.errors import InputError
from coils.files.text import units
from coils.files.text.cells import Cell, text_of
from coils.files.text.problems import Problems, RowPlace, listing, located, quote
from coils.files.text.quantities import Notation, to_float
from coils.files.text.remarks import StatedUnit, UnitsInRemarks, units_in
from coils.files.text.titles import InputColumn, column_of, key_of, recognise


@dataclass
class InputRow:
    """The cells of one row by column index. A key that a record omits has no cell."""

    place: str
    cells: dict[int, Cell]
    short: bool = False  # the line ended before the header did, so its cells may have slid left
    fault: str = ""  # why none of its cells can be trusted


@dataclass(frozen=True)
class Reading:
    """A value, and one unit of its last printed digit."""

    value: float
    resolution: float


@dataclass(frozen=True)
class Quantity:
    """A cell's number as printed, and the unit that the file gives it, if any."""

    number: Decimal
    unit: str | None

    def exact(self, si_unit: str) -> Fraction:
        number = Fraction(self.number)
        return number * units.factor(self.unit, si_unit) if self.unit else number

    def reading(self, si_unit: str | None) -> Reading:
        size = units.factor(self.unit, si_unit) if self.unit and si_unit else 1
        step = Fraction(10) ** int(self.number.as_tuple().exponent)
        reading = Reading(to_float(Fraction(self.number) * size), to_float(step * size))
        if not math.isfinite(reading.value):
            raise InputError("the number is outside the range of floating point")
        return reading


@dataclass
class UnitsSeen:
    """The units stated for one dimension, and the first row of each column that has none."""

    si_unit: str
    stated: set[str] = field(default_factory=set)
    bare: dict[InputColumn, int] = field(default_factory=dict)

    def add(self, quantity: Quantity, row: int, column: InputColumn) -> None:
        if quantity.unit:
            self.stated.add(quantity.unit)
        elif quantity.number:  # zero is the same in every unit
            self.bare.setdefault(column, row)

    def doubts(self) -> Iterator[tuple[int, InputColumn, str]]:
        """Beside numbers in mm, one without a unit may be in mm as well as in metres."""
        others = sorted(unit for unit in self.stated if units.factor(unit, self.si_unit) != 1)
        for column, row in self.bare.items() if others else ():
            yield row, column, f"a number without a unit, while others are in {listing(others)}"


@dataclass
class InputTable:
    """Titled columns and rows of cells. `remarks` are the titles, comments and notes, by place."""

    source: str
    header_place: str
    columns: list[InputColumn]
    rows: list[InputRow]
    remarks: list[tuple[str, str]] = field(default_factory=list)
    semicolons: bool = False

    @property
    def is_document(self) -> bool:
        """Whether the rows are records of TOML or JSON, each with its own keys."""
        return not self.header_place

    def where(self, row: int | None = None, column: InputColumn | None = None) -> str:
        """The place of `rows[row]`, or of the header, for a message."""
        place = self.header_place if row is None else self.rows[row].place
        word = "key" if self.is_document else "column"
        title = (
            f"{word} {quote(column.title) if column.title else column.index + 1}" if column else ""
        )
        if row is not None:
            return RowPlace(self.source, place, title)
        return ", ".join(filter(None, (self.source, place, title)))

    def find(self, *names: str) -> InputColumn | None:
        """The one column that has any of `names`, whatever its case and punctuation."""
        keys = set(map(key_of, names))

        def wanted(name: str, _: str | None) -> bool:
            return key_of(name) in keys

        found = [
            column_of(column.index, column.title, wanted, column.unit_below)
            for column in self.columns
            if recognise(column.title, wanted)
        ]
        if len(found) > 1:
            titles = " and ".join(quote(column.title) for column in found)
            raise InputError(f"{self.where()}: the columns {titles} mean the same; keep one")
        return found[0] if found else None

    def texts(self, column: InputColumn) -> list[str]:
        return [str(text_of(row.cells.get(column.index, ""))) for row in self.rows]

    def numbers(
        self, column: InputColumn, si_unit: str | None = None, unit: str | None = None
    ) -> list[float]:
        """A column in `si_unit`, or as printed without one. `unit` serves where none is given."""
        return [reading.value for reading in self.readings(column, si_unit, unit)]

    def readings(
        self, column: InputColumn, si_unit: str | None = None, unit: str | None = None
    ) -> list[Reading]:
        """As `numbers`, with the resolution that each was printed to."""
        problems = Problems()
        (readings,) = self.gather([column], si_unit, unit, problems)
        problems.settle()
        return readings

    def gather(
        self,
        columns: Sequence[InputColumn],
        si_unit: str | None,
        unit: str | None,
        problems: Problems,
    ) -> list[list[Reading]]:
        """As `readings`, for columns of one dimension, leaving what goes wrong in `problems`."""
        readings: dict[InputColumn, list[Reading]] = {column: [] for column in columns}
        sound = [c for c in columns if not si_unit or self.check_unit(c, si_unit, problems)]
        seen = UnitsSeen(si_unit or "")

        @cache
        def column_unit(column: InputColumn) -> str | None:
            return self.unit_of(column, si_unit, problems, unit) if si_unit else unit

        for index, row in enumerate(self.rows):
            if row.fault:
                problems.error(self.where(index), row.fault)
                continue
            for column in sound:
                if (found := self.quantity(index, column, self.notation, problems)) is None:
                    continue
                own = found.unit or (si_unit and self.unit_in_row(index, si_unit))
                # Asked of a titled column too, whose unit may conflict with a remark.
                usual = column_unit(column) if column.unit or not own else None
                quantity = Quantity(found.number, own or usual)
                try:
                    readings[column].append(quantity.reading(si_unit))
                except InputError as error:
                    problems.error(self.where(index, column), str(error))
                else:
                    seen.add(quantity, index, column)
        if si_unit:
            for index, column, cause in seen.doubts():
                problems.error(self.where(index, column), f"{cause}; add its unit")
        elif len(seen.stated) + bool(seen.bare) > 1:
            problems.error(self.where(None, columns[0]), "the units differ; use one throughout")
        return list(readings.values())

    def check_unit(self, column: InputColumn, si_unit: str, problems: Problems) -> bool:
        """Whether the units in and below a column's title measure `si_unit`, and agree."""
        with problems.at(self.where(None, column)):
            given = [unit for unit in (column.title_unit, column.unit_below) if unit]
            if len({units.factor(unit, si_unit) for unit in given}) > 1:
                raise InputError(f"the title says {given[0]}, the row below {given[1]}; keep one")
            return True
        return False

    def quantity(
        self, row: int, column: InputColumn, notation: Notation, problems: Problems
    ) -> Quantity | None:
        """One cell, or None after an error. Its own unit goes before the column's."""
        try:
            number, unit, remark = notation.read(self.rows[row].cells.get(column.index, ""))
        except InputError as error:
            problems.error(self.where(row, column), str(error))
            return None
        if remark:
            problems.notice(self.where(row, column), remark)
        if unit and column.unit and unit.lower() != column.unit.lower():
            remark = (
                f"a value in {unit} is read in that unit, although its column is in {column.unit}"
            )
            problems.notice(self.where(row, column), remark)
        return Quantity(number, unit or column.unit)

    @cached_property
    def notation(self) -> Notation:
        return self.notation_of(self.columns)

    def notation_of(self, columns: Iterable[InputColumn]) -> Notation:
        indices = {column.index for column in columns}
        cells = (cell for row in self.rows for index, cell in row.cells.items() if index in indices)
        return Notation.of(cells, self.semicolons)

    def refuse_unit_in_remarks(self, problems: Problems) -> None:
        """For lengths about to be read as metres. `gather` and `unit_of` see to this themselves."""
        if not self._stated("m"):
            self._mind_mentions("m", problems)

    def take_named_units(self, problems: Problems) -> None:
        """Give each column the unit that a remark states for it by name, as in "R in mm"."""
        for stated in (each for each in self.remarked.stated if each.indices):
            for k, column in enumerate(self.columns):
                if column.index not in stated.indices:
                    continue
                if not column.unit:
                    self.columns[k] = replace(column, unit_below=stated.unit)
                    self._say_taken(stated, problems)
                elif units.converts(column.unit, si_unit := units.dimension(stated.unit) or ""):
                    self._check_agreement(stated, column, si_unit, problems)

    def unit_of(
        self,
        column: InputColumn,
        si_unit: str,
        problems: Problems,
        default: str | None = None,
        *,
        adopt_mentions: bool = False,
    ) -> str | None:
        """Return the unit of a column whose numbers measure `si_unit`, wherever the file gives it.

        That is the title, a row of units or a remark; or else `default`, which may be None for
        bare numbers. Units that conflict are an error in `problems`. So is a unit that the text
        merely mentions beside bare numbers, unless the caller would `adopt_mentions`.
        """
        stated = self._stated(si_unit)
        if column.unit:
            for each in stated if units.converts(column.unit, si_unit) else ():
                self._check_agreement(each, column, si_unit, problems)
            return column.unit
        if not stated:
            return default or self._mind_mentions(si_unit, problems, adopt_mentions)
        first = stated[0]
        with problems.at(f"{self.source}, {first.place}"):
            size = units.factor(first.unit, si_unit)
            for other in (each for each in stated if units.factor(each.unit, si_unit) != size):
                raise InputError(
                    f"this says {first.unit}, and {other.place} {other.unit}; keep one, or put "
                    "each column's unit in its title"
                )
            if not default:
                self._say_taken(first, problems)
            elif units.factor(default, si_unit) != size:
                remark = f"the file says {first.unit}, so {default} is not applied"
                problems.notice(self.source, remark)
            return first.unit
        return None

    def unit_in_row(self, row: int, si_unit: str) -> str | None:
        """The unit of this dimension that a row has in a column of units, if any."""
        cells = self.rows[row].cells
        found = (text_of(cells.get(column.index, "")) for column in self._unit_columns)
        return next((unit for unit in found if units.converts(unit, si_unit)), None)

    @cached_property
    def remarked(self) -> UnitsInRemarks:
        return units_in(self.remarks, self.columns)

    @cached_property
    def _unit_columns(self) -> list[InputColumn]:
        return [c for c in self.columns if c.key.removesuffix("s") in ("unit", "lengthunit")]

    def _stated(self, si_unit: str) -> list[StatedUnit]:
        """For all columns of a dimension. Only a length can be stated in an unusual unit."""
        return [
            each
            for each in self.remarked.stated
            if not each.indices
            and (
                units.converts(each.unit, si_unit)
                or (si_unit == "m" and not units.dimension(each.unit))
            )
        ]

    def _check_agreement(
        self, stated: StatedUnit, column: InputColumn, si_unit: str, problems: Problems
    ) -> None:
        with problems.at(self.where(None, column)):
            sizes = {units.factor(unit, si_unit) for unit in (stated.unit, column.unit or "")}
            if len(sizes) > 1 and not stated.yields:
                raise InputError(
                    f"this is in {column.unit}, but {stated.place} says {stated.unit}; keep one"
                )

    def _say_taken(self, stated: StatedUnit, problems: Problems) -> None:
        si_unit = units.dimension(stated.unit) or "m"
        if units.factor(stated.unit, si_unit) != 1:
            remark = f"values without a unit are read in {stated.unit}, as the text says"
            problems.notice(f"{self.source}, {stated.place}", remark)

    def _mind_mentions(self, si_unit: str, problems: Problems, adopt: bool = False) -> str | None:
        """Prose is no unit, but cannot be overruled."""
        if si_unit in (units.PURE, "degree"):
            return None
        remedy = (
            "put it in the header, as in 'R1 [mm]', or give --length-unit (m, if they are metres)"
            if si_unit == "m"
            else "put the unit in the header, or with the value"
        )
        for name, place in self.remarked.unknown.items():
            cause = f"{quote(name)} is no known unit; put each column's unit in the header"
            problems.error(f"{self.source}, {place}", cause)
        found = {
            units.factor(unit, si_unit): StatedUnit(place, unit)
            for unit, place in self.remarked.mentioned.items()
            if units.converts(unit, si_unit)
        }
        if adopt and len(found) == 1:
            (only,) = found.values()
            self._say_taken(only, problems)
            return only.unit
        if found.keys() - {1} and (adopt or not (1 in found or self.remarked.says_si)):
            what = "the lengths have" if si_unit == "m" else "a column that it may be meant for has"
            mentioned = listing(quote(each.unit) for each in found.values())
            problems.error(
                f"{self.source}, {next(iter(found.values())).place}",
                f"the text mentions {mentioned}, but {what} no unit; {remedy}",
            )
        return None


def check_length_unit(length_unit: str | None) -> None:
    if length_unit is not None:
        with located("--length-unit"):
            units.factor(str(length_unit), "m")
