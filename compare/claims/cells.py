"""Read printed values, real or complex, with their units, significant digits and frequency."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from coils import InputError
from coils.files.text import InputColumn, InputTable, parse_quantity, units
from coils.files.text.cells import is_blank, text_of
from coils.files.text.complex_cells import split_complex
from coils.files.text.decoding import read_bytes
from coils.files.text.documents import document_format
from coils.files.text.formats import Expected, parse_content, read_expected_table, unpack
from coils.files.text.frames import TableSource, is_frame, source_name
from coils.files.text.problems import Problems, listing, located, quote
from coils.files.text.quantities import is_number
from coils.files.text.table import Quantity, UnitsSeen
from coils.files.text.titles import Vocabulary, column_of
from compare.claims.claim import Claim
from compare.claims.headings import (
    HIDE_COMMAS,
    SHOW_COMMAS,
    IsName,
    expression_in,
    is_frequency,
    is_setting,
    is_symbol,
    role_of,
)
from compare.core.questions import Question, Term

# What MATLAB, NumPy, Mathematica, spreadsheets and our own tables write for no finite number.
_FAILURE = re.compile(
    r"(?P<infinite>[-+]?(?:inf|infinity|infinite|∞))|[-+]?nan|undefined|indeterminate"
    r"|complexinfinity|#(?:num!|div/0!|value!|n/a)",
    re.I,
)
_COMPONENT = re.compile(
    r"(?<![^\W_])(?:(?P<real>real|re)|imaginary|imag|im)(?:[ _]part)?(?![^\W_])"
    r"(?:\s*[({](?P<of>[^(){}]*)[)}])?",
    re.I,
)
_NO_VALUE = re.compile("error|uncertainty|time", re.I)
_PARTS_OF_ONE = {"%": -2, "percent": -2, "ppm": -6}  # as powers of ten
_CALL_WITH_A_COMMA = re.compile(r"(?<!\w)(\w{1,30})\([^(),\n]{1,50},[^()\n]{1,50}\)")


def open_table(source: TableSource, expected: Expected, problems: Problems) -> InputTable:
    """The one table in a file or a DataFrame, in which k(p, s) needs no quotation marks."""
    if not is_frame(source):
        with located(name := source_name(source)):
            text = unpack(read_bytes(name), name, Problems())
            is_text = isinstance(text, str) and not document_format(name, text)
            if is_text and (hidden := commas_hidden(str(text))) != text:
                table = parse_content(name, hidden, expected, problems)
                assert isinstance(table, InputTable)
                return commas_shown(table)
    return read_expected_table(source, expected, problems)


def commas_hidden(text: str) -> str:
    """The text of a table, in which the comma of k(p, s) no longer separates two cells."""
    return _CALL_WITH_A_COMMA.sub(
        lambda call: call[0].translate(HIDE_COMMAS) if is_symbol(call[1]) else call[0], text
    )


def commas_shown(table: InputTable) -> InputTable:
    """The reverse, once the text has been split into a table."""
    for k, each in enumerate(table.columns):
        title, name = each.title.translate(SHOW_COMMAS), each.name.translate(SHOW_COMMAS)
        table.columns[k] = replace(each, title=title, name=name)
    for row in table.rows:
        row.cells |= {
            k: x.translate(SHOW_COMMAS) for k, x in row.cells.items() if isinstance(x, str)
        }
    return table


class _Number(NamedTuple):
    value: float
    resolution: float
    digits: int
    printed: str
    unit_size: float


class ResultCells:
    """Takes a table's imaginary parts and its frequencies out of `table.columns`, and reads them
    together with the values that they belong to.

    In a table `of_shapes`, a frequency is a parameter like any other, and Re may be a radius.
    """

    def __init__(
        self,
        table: InputTable,
        vocabulary: Vocabulary,
        is_name: IsName,
        problems: Problems,
        *,
        of_shapes: bool = False,
    ) -> None:
        self.table, self.problems, self._is_name = table, problems, is_name
        self.frequencies: list[float] = []  # by row
        self._column_frequencies: dict[int, float] = {}
        self._expressions: dict[int, str] = {}
        self._imaginary: dict[int, InputColumn] = {}
        self._units: dict[tuple[int, str], str | None] = {}
        self._seen: dict[str, UnitsSeen] = {}
        if not of_shapes:
            self._take_frequencies()
        self._find_expressions()
        self._pair_columns(vocabulary, of_shapes)
        self._find_expressions()
        self._split_cells()
        self._pair_rows()

    @property
    def has_complex_values(self) -> bool:
        return bool(self._imaginary)

    def expression(self, column: InputColumn) -> str | None:
        """The one that heads a column, if any does."""
        return self._expressions.get(column.index)

    def frequency(self, row: int, column: InputColumn) -> float | None:
        """That which the table states for a cell."""
        of_row = self.frequencies[row] if row < len(self.frequencies) else None
        return self._column_frequencies.get(column.index, of_row)

    def text(self, row: int, column: InputColumn | None) -> str:
        cell = self.table.rows[row].cells.get(column.index, "") if column else ""
        text = str(text_of(cell))
        return "" if is_blank(cell) and not _FAILURE.fullmatch(text) else text

    def is_filled(self, row: int, column: InputColumn) -> bool:
        """An imaginary part counts, so that a missing real part is refused and not passed over."""
        return bool(self.text(row, column) or self.text(row, self._imaginary.get(column.index)))

    def begin(self, values: Iterable[InputColumn], unknown: Iterable[InputColumn] = ()) -> None:
        """Say which columns hold the results, and which have no known purpose."""
        values, unknown = list(values), list(unknown)
        imaginary = [self._imaginary[c.index] for c in values if c.index in self._imaginary]
        self._notation = self.table.notation_of(values + imaginary)
        self.refuse_settings(unknown)
        if unknown:
            titles = listing(quote(column.title or column.index + 1) for column in unknown)
            self.problems.notice(self.table.source, f"unknown columns are not judged: {titles}")

    def refuse_settings(self, unknown: Iterable[InputColumn]) -> None:
        """To ignore such a column would judge its rows against the wrong system."""
        for column in unknown:
            if is_setting(column.name) and any(map(is_number, self.table.texts(column))):
                self.problems.error(
                    self.table.where(None, column),
                    "this column could change the system, which only the file of parts describes; "
                    "keep the rows that belong to that file, and remove the column",
                )

    def own_unit(self, row: int, column: InputColumn) -> str | None:
        """The unit in the cell, or else that of its column."""
        if _FAILURE.fullmatch(self.text(row, column) or "nan"):
            return column.unit
        cell = self.table.quantity(row, column, self._notation, self.problems)
        return cell.unit if cell else column.unit

    def claim(
        self,
        row: int,
        column: InputColumn,
        asked: Question | str | None,
        unit: str | float | None = None,
    ) -> Claim | None:
        """The value in a cell, or None after an error in `problems`.

        Args:
            asked: Its question; or where that is not known yet, its SI unit, if that is.
            unit: Serves if the cell has none. A number is the unit's size, whatever the cell says.
        """
        question = asked if isinstance(asked, Question) else None
        si_unit = asked.unit if isinstance(asked, Question) else asked
        partner = self._imaginary.get(column.index)
        columns = [column, partner] if partner and self.text(row, partner) else [column]
        parts = [self._read(row, each, si_unit, unit) for each in columns]
        if None in parts:
            return None
        values, resolutions, digits, printed, sizes = zip(*filter(None, parts), strict=True)
        number = complex if len(parts) == 2 else float
        term = question if isinstance(question, Term) and not question.text else None
        # A failure, such as NaN, has no imaginary part to show.
        if question and math.isfinite(values[0]):
            if term:
                term.quantity.check_number(number is complex, term.system.frequency)
            else:
                question.check_number(number is complex)
        return Claim(
            question.name if question else "",
            term.where if term else (),
            number(*values),
            number(*resolutions),
            max(digits),
            self.table.where(row, column).removeprefix(self.table.source).lstrip(", "),
            self.frequency(row, column),
            question=question,
            printed="+".join(printed).replace("+-", "-") + "j" * (number is complex),
            unit_size=sizes[0],
        )

    def end(self) -> None:
        for seen in self._seen.values():
            for index, column, cause in seen.doubts() if seen.si_unit else ():
                self.problems.error(self.table.where(index, column), f"{cause}; add its unit")
            if not seen.si_unit and len(seen.stated) + bool(seen.bare) > 1:
                self.problems.error(self.table.source, "the units differ; use one throughout")

    def _read(
        self, row: int, column: InputColumn, si_unit: str | None, unit: str | float | None
    ) -> _Number | None:
        if failure := _FAILURE.fullmatch(text := self.text(row, column)):
            infinite = -math.inf if text.startswith("-") else math.inf
            return _Number(infinite if failure["infinite"] else math.nan, 0.0, 0, text, 1.0)
        if (cell := self.table.quantity(row, column, self._notation, self.problems)) is None:
            return None
        number, size = cell.number, 1.0
        if isinstance(unit, float):
            reading, size = cell.reading(None), unit
        elif si_unit == "" and (power := _PARTS_OF_ONE.get(cell.unit or unit or "")):
            reading, size = cell.reading(None), 10.0**power
        else:
            si_unit = units.PURE if si_unit == "" else si_unit
            if si_unit and not self.table.check_unit(column, si_unit, self.problems):
                return None
            # Asked of a titled column too, whose unit may conflict with a remark.
            is_open = si_unit and (column.unit or not (cell.unit or unit))
            usual = self._unit_of(column, si_unit) if si_unit and is_open else None
            cell = Quantity(number, cell.unit or unit or usual)
            reading, unit = (
                cell.reading(si_unit),
                Quantity(Decimal(1), cell.unit).reading(si_unit).value,
            )
            self._seen.setdefault(si_unit or "", UnitsSeen(si_unit or "")).add(cell, row, column)
        resolution = abs(size) * reading.resolution if math.isfinite(reading.resolution) else 0.0
        digits = len(number.as_tuple().digits) if number else 0
        unit_size = unit if isinstance(unit, float) else size
        return _Number(size * reading.value, resolution, digits, str(number), unit_size)

    def _unit_of(self, column: InputColumn, si_unit: str) -> str | None:
        """A unit that the text mentions is taken up: if wrongly, that shows by its factor."""
        if (key := (column.index, si_unit)) not in self._units:
            found = self.table.unit_of(column, si_unit, self.problems, adopt_mentions=True)
            self._units[key] = found
        return self._units[key]

    def _take_frequencies(self) -> None:
        table, problems = self.table, self.problems
        for column in table.columns:
            # COMSOL's "mf.Bz (T) @ freq=50"
            if conditions := column.title.partition(" @ ")[2]:
                with problems.at(table.where(None, column)):
                    name, _, number = conditions.partition("=")
                    if not is_frequency(name.strip(), "Hz") or "=" in number:
                        raise InputError(
                            f"{quote(conditions)} could change the system, which only the file of "
                            "parts describes; if that file has these values, remove them here"
                        )
                    self._column_frequencies[column.index] = parse_quantity(number.strip(), "Hz")
        columns = (column_of(c.index, c.title, is_frequency, c.unit_below) for c in table.columns)
        if found := next((each for each in columns if is_frequency(each.name, each.unit)), None):
            if not all(is_blank(row.cells.get(found.index, "")) for row in table.rows):
                readings = table.gather([found], "Hz", None, problems)[0]
                self.frequencies = [reading.value for reading in readings]
            table.columns = [each for each in table.columns if each.index != found.index]
        if min([*self.frequencies, *self._column_frequencies.values(), 0]) < 0:
            problems.error(table.where(None, found), "a frequency must not be negative")

    def _find_expressions(self) -> None:
        """In L(A) the bracket may hold a part, and in L(a)/I(a) the stroke is no unit's."""
        for k, column in enumerate(self.table.columns):
            named = expression_in(column.name, self._is_name)
            whole = expression_in(column.title, self._is_name)
            has_unit = named and units.dimension(column.title_unit) and column.title[-1] != ")"
            if whole and not has_unit:
                self.table.columns[k] = replace(column, name=whole, title_unit=None)
                self._expressions[column.index] = whole
            elif named:
                self._expressions[column.index] = named

    def _pair_columns(self, vocabulary: Vocabulary, may_be_alone: bool) -> None:
        """Columns such as Re(Z) and Im(Z) become one column Z."""
        pairs: dict[str, dict[bool, InputColumn]] = {}
        for column in self.table.columns:
            found = _COMPONENT.search(column.title)
            is_known = self.expression(column) or vocabulary(column.name, None)
            if found and not (is_known or _NO_VALUE.search(column.title)):
                inner = found["of"] or ""
                rest = f"({inner})" if units.is_exact(inner) else inner
                title = column.title.replace(found[0], rest, 1).strip(" _.,-")
                title = re.sub(r"[_.,]+ (?![^(]*\))", " ", title)
                title = re.sub(r"^(?=[\[(]|$)", "value ", title).strip()
                bare = column_of(column.index, title, vocabulary, column.unit_below)
                if expression_in(title, self._is_name):
                    bare = replace(bare, name=title, title_unit=None)
                bare = replace(bare, title=column.title)
                pairs.setdefault(bare.key, {})[bool(found["real"])] = bare
        for pair in pairs.values():
            if len(pair) == 2:
                real, imaginary = pair[True], pair[False]
                self._imaginary[real.index] = imaginary
                kept = (each for each in self.table.columns if each.index != imaginary.index)
                self.table.columns = [real if each.index == real.index else each for each in kept]
            elif not may_be_alone:
                cause = "give both the real and the imaginary part, or title a column R or X"
                self.problems.error(self.table.where(None, *pair.values()), cause)

    def _split_cells(self) -> None:
        """A cell such as 1+2j keeps its real part, and gives the other to a hidden column."""
        for column in self.table.columns:
            hidden = replace(column, index=-1 - column.index)
            for row in self.table.rows:
                if not isinstance(cell := row.cells.get(column.index), str):
                    continue
                row.cells[column.index] = cell = cell.replace("*^", "e")  # Mathematica's 1.5*^-6
                if parts := split_complex(cell):
                    *numbers, unit = parts
                    real, imaginary = (f"{number} {unit or ''}".strip() for number in numbers)
                    row.cells |= {column.index: real, hidden.index: imaginary}
                    self._imaginary[column.index] = hidden

    def _pair_rows(self) -> None:
        """Our own tables give "impedance, real" a row, and "impedance, imaginary" the next."""
        by_role = {role_of(column.name): column for column in self.table.columns}
        name, value, rows = by_role.get("quantity"), by_role.get("value"), self.table.rows
        if not (name and value):
            return
        for k in range(len(rows) - 1):
            text = self.text(k, name).removesuffix(", real")
            if self.text(k + 1, name) == f"{text}, imaginary":
                hidden = self._imaginary[value.index] = replace(value, index=-1 - value.index)
                imaginary = rows[k + 1].cells.pop(value.index, "")
                rows[k].cells |= {name.index: text, hidden.index: imaginary}
