"""Parse a .fem file into its raw settings, property lists and tables."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NoReturn

from coils import limits
from coils.errors import InputError
from coils.files.text.cells import trim
from coils.files.text.problems import quote

_LINE = re.compile(r"[^\n]+")
_SETTING = re.compile(r"\[(\w{1,40})\]\s*(?:=\s*(.*))?")
_MEMBER = re.compile(r"<(\w{1,40})>\s*(?:=\s*(.*))?")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_LISTS = ("pointprops", "bdryprops", "blockprops", "circuitprops")
# With the fewest columns that any version writes.
_TABLES = {
    "numpoints": 2,
    "numsegments": 4,
    "numarcsegments": 5,
    "numholes": 2,
    "numblocklabels": 5,
}


@dataclass
class Numbers:
    """A line of a table. `text` is whatever stands in quotes after its numbers."""

    line: int
    cells: list[str]
    text: str = ""

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"line {self.line}: {cause}")

    def number(self, column: int, default: float = 0.0, scale: str = "1") -> float:
        """Times `scale`, with one rounding, so that 0.1 mm is the same float as 0.0001 m."""
        if column >= len(self.cells):
            return default
        cell = self.cells[column]
        if len(cell) > limits.MAX_NUMBER_LENGTH or not _NUMBER.fullmatch(cell):
            self.refuse(f"{quote(cell)} is not a number")
        # FEMM prints 0.1 as 0.10000000000000001.
        short = f"{float(cell):.15g}"
        value = float(Decimal(short if float(short) == float(cell) else cell) * Decimal(scale))
        if not abs(value) <= limits.MAX_EXCITATION:
            self.refuse(f"{quote(cell)} is too large")
        return value + 0.0

    def whole(self, column: int, default: int = 0) -> int:
        value = self.number(column, default)
        if value != math.floor(value):
            self.refuse(f"{quote(self.cells[column])} is not a whole number")
        return int(value)


@dataclass
class Keys:
    """The header, or one property. Keys are in lower case, and `rows` are a B-H table."""

    line: int
    members: dict[str, Numbers] = field(default_factory=dict)
    rows: list[Numbers] = field(default_factory=list)

    def number(self, key: str, default: float = 0.0, scale: str = "1") -> float:
        return self.members[key].number(0, default, scale) if key in self.members else default

    def text(self, key: str) -> str:
        written = self.members[key].cells[0] if key in self.members else ""
        return written[1:-1] if len(written) > 1 and written[0] == written[-1] == '"' else written

    @property
    def name(self) -> str:
        return next((trim(self.text(key)) for key in self.members if key.endswith("name")), "")


@dataclass
class Records:
    header: Keys
    lists: dict[str, list[Keys]]
    tables: dict[str, list[Numbers]]

    def referred(self, kind: str, row: Numbers, column: int) -> Keys | None:
        """The property that a column counts to from 1; None for 0."""
        index, listed = row.whole(column), self.lists.get(kind, [])
        if not 0 <= index <= len(listed):
            row.refuse(f"there is no property {index} among the {len(listed)} of [{kind}]")
        return listed[index - 1] if index else None


def parse_records(text: str) -> Records:
    """Of the text before any [Solution]."""
    limits.check_limit(text.count("\n"), limits.MAX_TABLE_ROWS, "lines in a FEMM model")
    records = Records(Keys(1), {}, {})
    lines = _lines(text)
    for number, line in lines:
        found = _SETTING.fullmatch(line)
        if not found:
            raise InputError(f"line {number}: {quote(line)} stands where a [Key] = value should")
        key, value = found[1].lower(), Numbers(number, [found[2] or ""])
        if key in records.header.members:
            value.refuse(f"[{found[1]}] stands twice")
        records.header.members[key] = value
        if key in _LISTS:
            count = _count(value, limits.MAX_FEMM_ENTRIES, found[1])
            records.lists[key] = [_property(lines, value) for _ in range(count)]
        elif key in _TABLES:
            count = _count(value, limits.MAX_FEMM_ENTRIES, found[1])
            records.tables[key] = _table(lines, value, count, _TABLES[key])
    if missing := [key for key in _TABLES if key not in records.tables and key != "numholes"]:
        raise InputError(f"the file ends before its [{missing[0]}]; it may have been cut short")
    return records


def _lines(text: str) -> Iterator[tuple[int, str]]:
    number, position = 1, 0
    for found in _LINE.finditer(text):
        number += text.count("\n", position, found.start())
        position = found.start()
        limits.check_limit(len(found[0]), limits.MAX_LINE_LENGTH, f"characters in line {number}")
        if line := found[0].strip():
            yield number, line


def _count(value: Numbers, limit: int, what: str) -> int:
    count = value.whole(0)
    if count < 0:
        value.refuse("a count cannot be negative")
    limits.check_limit(count, limit, f"entries in {what}")
    return count


def _next(lines: Iterator[tuple[int, str]], opening: Numbers) -> tuple[int, str]:
    found = next(lines, None)
    if found is None or found[1].startswith("["):
        opening.refuse("fewer entries follow than this counts; the file may have been cut short")
    return found


def _property(lines: Iterator[tuple[int, str]], opening: Numbers) -> Keys:
    number, line = _next(lines, opening)
    if not line.lower().startswith("<begin"):
        raise InputError(f"line {number}: {quote(line)} stands where a property should begin")
    keys = Keys(number)
    while True:
        number, line = _next(lines, opening)
        found = _MEMBER.fullmatch(line)
        if not found or found[1].lower().startswith("begin"):
            raise InputError(f"line {number}: {quote(line)} stands where a <key> = value should")
        key = found[1].lower()
        if key.startswith("end"):
            return keys
        value = keys.members[key] = Numbers(number, [found[2] or ""])
        if key == "bhpoints":
            count = _count(value, limits.MAX_FEMM_CURVE_POINTS, "a B-H table")
            keys.rows = _table(lines, value, count, 2)


def _table(
    lines: Iterator[tuple[int, str]], opening: Numbers, count: int, least: int
) -> list[Numbers]:
    rows: list[Numbers] = []
    for _ in range(count):
        number, line = _next(lines, opening)
        numbers, _, quoted = line.partition('"')
        row = Numbers(number, numbers.split(maxsplit=12)[:12], quoted.rstrip('"').strip())
        # Old versions have fewer columns, but then in every row.
        if len(row.cells) < max(least, min(len(rows[0].cells), least + 3) if rows else 0):
            row.refuse("this row has too few numbers; the file may have been cut short")
        rows.append(row)
    return rows
