"""The sheets of an xlsx workbook as lines of cells. Formulas are never evaluated."""

import datetime
import io
import re
import warnings
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from xml.parsers import expat

from coils import limits
from coils.errors import InputError
from coils.files.text import units
from coils.files.text.body import SPREADSHEET_ERROR
from coils.files.text.cells import Cell, Line, Quoted, Stored, Unreadable, text_of, trim
from coils.files.text.decoding import check_size
from coils.files.text.header import MAX_LINES_ABOVE
from coils.files.text.problems import quote

_MAX_MEMBERS = 2_000


@dataclass
class Sheet:
    name: str
    hidden: bool
    lines: list[Line]
    hidden_rows: list[int]


def read_sheets(data: bytes, max_rows: int) -> list[Sheet]:
    try:
        survey = _Survey(max_rows)
        survey.run(data)
        values = _open(data, data_only=True)
        formulas = _open(data, data_only=False) if survey.has_formulas else values
        return [
            _sheet(sheet, formulas[sheet.title], survey.never_calculated)
            for sheet in values.worksheets
        ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl in any number of ways.
        raise InputError(
            f"not a readable xlsx workbook ({quote(error)}); save it again as xlsx or CSV"
        ) from None


class _Survey:
    """One quick pass over the archive, which refuses what would be costly for openpyxl to open."""

    def __init__(self, max_rows: int) -> None:
        self.max_rows = max_rows
        self.has_formulas = self.never_calculated = self.row_is_empty = False
        self.elements = self.rows = 0

    def run(self, data: bytes) -> None:
        limits.check_limit(data.count(b"PK\x01\x02"), _MAX_MEMBERS, "files in the workbook")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member declares, so the declared sizes are safe.
            size = sum(member.file_size for member in archive.infolist())
            check_size(size, limits.MAX_UNPACKED_BYTES, "the unpacked workbook")
            for member in archive.infolist():
                self.rows = 0
                parser = expat.ParserCreate()
                parser.StartElementHandler = self._element
                parser.StartDoctypeDeclHandler = self._doctype
                # Pictures and printer settings are not XML; a broken sheet fails later.
                with archive.open(member) as stream, suppress(expat.ExpatError):
                    while block := stream.read(2**20):
                        parser.Parse(block)

    def _doctype(self, *_: object) -> None:
        raise InputError("the workbook declares XML entities, which no spreadsheet does")

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        if self.elements > limits.MAX_WORKBOOK_ELEMENTS:
            raise InputError(
                f"the workbook is too large; the limit is {limits.MAX_WORKBOOK_ELEMENTS:,} XML "
                "elements, about two for each cell; save the table alone, or as CSV"
            )
        name = name.rpartition(":")[2]
        if name == "row":
            self.row_is_empty = True
        elif name in ("v", "is") and self.row_is_empty:
            self.row_is_empty = False
            self.rows += 1
            if self.rows > self.max_rows + MAX_LINES_ABOVE:
                raise InputError(f"too many rows in a sheet; the limit is {self.max_rows:,}")
        elif name == "f":
            self.has_formulas = True
        elif name == "calcPr":
            self.never_calculated = attributes.get("fullCalcOnLoad") in ("1", "true")
        elif name in ("mergeCell", "hyperlink", "comment"):
            # openpyxl makes an object for every cell of such a range, at ten times the usual cost.
            self.elements += 10 * _area(attributes.get("ref", "A1"))
            self._element("", {})


def _area(reference: str) -> int:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    return (abs((right or 2**14) - (left or 1)) + 1) * (abs((bottom or 2**20) - (top or 1)) + 1)


def _open(data: bytes, data_only: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        return openpyxl.load_workbook(io.BytesIO(data), data_only=data_only, keep_links=False)


def _sheet(sheet: Any, formulas: Any, never_calculated: bool) -> Sheet:
    rows: dict[int, dict[int, Cell]] = {}
    # The public iterators fill the whole bounding box, which one stray cell can make enormous.
    for (row, column), cell in sheet._cells.items():
        formula = formulas._cells[row, column].data_type == "f"
        if (content := _content(cell, formula, never_calculated)) != "":
            rows.setdefault(row, {})[column] = content
    used = sorted({column for cells in rows.values() for column in cells})
    limits.check_limit(len(used) * len(rows), limits.MAX_TABLE_CELLS, "cells")
    for merged in sheet.merged_cells.ranges:
        covered = Unreadable(f"the cells {merged.coord} are merged; give each its own value")
        for row, column in list(merged.cells)[1:]:
            if row in rows and merged.min_col in rows.get(merged.min_row, ()):
                rows[row][column] = covered
    lines = [_line(row, [rows[row].get(column, "") for column in used]) for row in sorted(rows)]
    hidden = [row for row in sorted(rows) if getattr(sheet.row_dimensions.get(row), "hidden", 0)]
    return Sheet(sheet.title, sheet.sheet_state != "visible", lines, hidden)


def _line(number: int, cells: list[Cell]) -> Line:
    line = Line(number, cells)
    first, *others = line.filled or [""]
    # A cell cannot be quoted, so "#1" with numbers beside it has to be a name.
    numbered = bool(others) and bool(re.match(r"#\d", first))
    if first.startswith("#") and not numbered and not SPREADSHEET_ERROR.match(first):
        line.commented, line.text = True, " ".join(line.filled)
        at = next(index for index, cell in enumerate(cells) if text_of(cell))
        cells[at] = trim(first.lstrip("#"))
    return line


def _content(cell: Any, formula: bool, never_calculated: bool) -> Cell:
    value = cell.value
    # Some libraries store 0 for every formula, and leave the calculation to the spreadsheet.
    if formula and ((value is None and cell.data_type == "n") or (value == 0 and never_calculated)):
        return Unreadable(
            f"the formula in {cell.coordinate} has no stored value; open the workbook in a "
            "spreadsheet program and save it, or write the number",
            "=",
        )
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"{cell.coordinate} holds the error {value}; mend its formula", value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unreadable(
            f"{cell.coordinate} holds the date or time {value}; format the cell as a number "
            "and type its value again",
            str(value).removesuffix(" 00:00:00"),
        )
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(Decimal(repr(value)), _unit_in_format(cell.number_format))
    return Quoted(trim(str(value)))


def _unit_in_format(number_format: str) -> str | None:
    """The unit that a format such as `0.0 "mm"` shows after the number."""
    literal = re.sub(r'\[.*?\]|_.|[\\"]', "", number_format.split(";")[0])
    unit = re.split(r"[0#?]|General", literal)[-1].strip()
    return unit if units.dimension(unit) else None
