"""The numbers in a table of results: real or complex, with their units, digits and frequency."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from coils.files.text import InputColumn, InputTable, units
from coils.files.text.cells import is_blank, text_of
from coils.files.text.complex_cells import split_complex
from coils.files.text.problems import Problems, listing, quote
from coils.files.text.table import Quantity, UnitsSeen
from coils.files.text.titles import Vocabulary, column_of
from compare.claims.claim import Claim
from compare.claims.conditions import frequency_column, refuse_settings
from compare.core.quantities import QUANTITIES
from compare.core.values import Where

_UNIT_IN_PROSE = re.compile(r"(?<![\w/])(?<!\d )[pnuµμmkM](?:[HNTΩ]|Wb)(?![\w/])")
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.I)
_COMPONENT = re.compile(
    r"(?<![^\W_])(?:(?P<real>real|re)|imaginary|imag|im)(?:[ _]part)?(?![^\W_])"
    r"(?:\s*[({](?P<of>[^(){}]*)[)}])?",
    re.I,
)
_NO_VALUE = re.compile("error|uncertainty|time", re.I)


class ResultCells:
    """Takes a table's imaginary parts and its frequencies out of `table.columns`, and reads them
    together with the values that they belong to."""

    def __init__(
        self, table: InputTable, vocabulary: Vocabulary, frequency: float | None, problems: Problems
    ) -> None:
        self.table, self.problems, self._frequency = table, problems, frequency
        self._imaginary: dict[int, InputColumn] = {}
        self._seen: dict[str, UnitsSeen] = {}
        self.frequencies: list[float] = []
        if column := frequency_column(table):
            is_stated = not all(is_blank(row.cells.get(column.index, "")) for row in table.rows)
            readings = table.gather([column], "Hz", None, problems)[0] if is_stated else []
            self.frequencies = [reading.value for reading in readings]
            if min(self.frequencies, default=0) < 0:
                problems.error(table.where(None, column), "a frequency must not be negative")
            table.columns = [each for each in table.columns if each.index != column.index]
        self._pair_columns(vocabulary)
        self._split_cells()
        self.prose_units = {
            unit: place for place, text in table.remarks for unit in _UNIT_IN_PROSE.findall(text)
        }

    @property
    def usual_matrix(self) -> str:
        """What the values for pairs of parts are, if nothing names them."""
        return "impedance" if self._imaginary else "inductance"

    def imaginary_of(self, column: InputColumn) -> InputColumn | None:
        return self._imaginary.get(column.index)

    def text(self, row: int, column: InputColumn | None) -> str:
        cell = self.table.rows[row].cells.get(column.index, "") if column else ""
        return "" if is_blank(cell) else str(text_of(cell))

    def is_filled(self, row: int, column: InputColumn) -> bool:
        """An imaginary part counts, so that a missing real part is refused and not passed over."""
        return bool(self.text(row, column) or self.text(row, self.imaginary_of(column)))

    def begin(self, values: Iterable[InputColumn], unknown: Iterable[InputColumn]) -> None:
        """Say which columns hold the results, and which have no known purpose."""
        values, unknown = list(values), list(unknown)
        imaginary = [self._imaginary[c.index] for c in values if c.index in self._imaginary]
        self._notation = self.table.notation_of(values + imaginary)
        refuse_settings(self.table, unknown, self.problems)
        if unknown:
            titles = listing(quote(column.title or column.index + 1) for column in unknown)
            self.problems.notice(self.table.source, f"unknown columns are not judged: {titles}")

    def own_unit(self, row: int, column: InputColumn) -> str | None:
        """The unit in the cell, or else in its column's title."""
        if _NOT_FINITE.fullmatch(self.text(row, column)):
            return column.unit
        cell = self.table.quantity(row, column, self._notation, self.problems)
        return cell.unit if cell else column.unit

    def claim(
        self, row: int, column: InputColumn, quantity: str, where: Where, unit: str | None = None
    ) -> Claim | None:
        """The value in a cell, in `unit` unless it has its own. None if it cannot be read."""
        si_unit, partner = QUANTITIES[quantity].unit, self.imaginary_of(column)
        is_complex = bool(self.text(row, partner))
        stated = self.frequencies[row] if row < len(self.frequencies) else None
        QUANTITIES[quantity].check_number(is_complex, self._frequency if stated is None else stated)
        parts = [
            self._read(row, each, si_unit, unit) for each in (column, partner)[: 1 + is_complex]
        ]
        if None in parts:
            return None
        values, resolutions, digits = zip(*filter(None, parts), strict=True)
        number = complex if is_complex else float
        place = self.table.where(row, column).removeprefix(self.table.source).lstrip(", ")
        return Claim(
            quantity, where, number(*values), number(*resolutions), max(digits), place, stated
        )

    def end(self) -> None:
        for seen in self._seen.values():
            for index, column, cause in seen.doubts():
                self.problems.error(self.table.where(index, column), f"{cause}; add its unit")

    def _read(
        self, row: int, column: InputColumn | None, si_unit: str, unit: str | None
    ) -> tuple[float, float, int] | None:
        """(value, resolution, digits)."""
        assert column
        if _NOT_FINITE.fullmatch(text := self.text(row, column)):
            return float(text), 0.0, 0
        cell = self.table.quantity(row, column, self._notation, self.problems)
        if cell is None or not self.table.check_unit(column, si_unit, self.problems):
            return None
        cell = Quantity(cell.number, cell.unit or unit or self._unit_from_prose(si_unit))
        reading = cell.reading(si_unit)
        self._seen.setdefault(si_unit, UnitsSeen(si_unit)).add(cell, row, column)
        resolution = reading.resolution if math.isfinite(reading.resolution) else 0.0
        return reading.value, resolution, len(cell.number.as_tuple().digits) if cell.number else 0

    def _unit_from_prose(self, si_unit: str) -> str | None:
        """A unit in the title is taken up: if wrongly, it shows as a disagreement by its factor."""
        source = self.table.source
        found = [unit for unit in self.prose_units if units.measures(unit, si_unit)]
        if len({units.factor(unit, si_unit) for unit in found}) > 1:
            cause = f"the text mentions {listing(found)}; put the unit in the header"
            self.problems.error(source, cause)
        elif found:
            remark = f"values without a unit are read in {found[0]}, as the text says"
            self.problems.notice(f"{source}, {self.prose_units[found[0]]}", remark)
        return found[0] if found else None

    def _pair_columns(self, vocabulary: Vocabulary) -> None:
        """Columns such as Re(Z) and Im(Z) become one column Z."""
        pairs: dict[str, dict[bool, InputColumn]] = {}
        for column in self.table.columns:
            found = _COMPONENT.search(column.title)
            if found and not (vocabulary(column.name, None) or _NO_VALUE.search(column.title)):
                inner = found["of"] or ""
                rest = f"({inner})" if units.is_exact(inner) else inner
                title = column.title.replace(found[0], rest, 1).strip(" _.,-")
                title = re.sub(r"^(?=[\[(]|$)", "value ", re.sub(r"[_.,]+ ", " ", title)).strip()
                bare = column_of(column.index, title, vocabulary, column.unit_below)
                pairs.setdefault(bare.key, {})[bool(found["real"])] = replace(
                    bare, title=column.title
                )
        for pair in pairs.values():
            if len(pair) < 2:
                cause = "give both the real and the imaginary part, or title a column R or X"
                self.problems.error(self.table.where(None, *pair.values()), cause)
                continue
            real, imaginary = pair[True], pair[False]
            self._imaginary[real.index] = imaginary
            kept = (each for each in self.table.columns if each.index != imaginary.index)
            self.table.columns = [real if each.index == real.index else each for each in kept]

    def _split_cells(self) -> None:
        """A cell such as 1+2j keeps its real part, and gives the other to a hidden column."""
        for column in self.table.columns:
            hidden = replace(column, index=-1 - column.index)
            for row in self.table.rows:
                cell = row.cells.get(column.index)
                if isinstance(cell, str) and (parts := split_complex(cell)):
                    *numbers, unit = parts
                    real, imaginary = (f"{number} {unit or ''}".strip() for number in numbers)
                    row.cells |= {column.index: real, hidden.index: imaginary}
                    self._imaginary[column.index] = hidden
