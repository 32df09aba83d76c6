"""Format values as text, and escape users' text for output."""

import math
import re
import unicodedata
from numbers import Integral

from compare.reporting.document import NO_DIGIT, Axis, Cell, Column, Number, Table

MISSING = "–"
_UNSAFE_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
# Direction overrides could reorder the digits beside a name; the last two are not legal in XML.
_UNSAFE_CHARACTERS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff"


def printable(text: str) -> str:
    r"""`text` with its control characters spelt out.

    >>> print(printable("a\x1b[31m\n"))
    a\x1b[31m\n
    """
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in _UNSAFE_CATEGORIES or c in _UNSAFE_CHARACTERS
        else c
        for c in text
    )


def file_stem(text: str) -> str:
    """A name that is safe on every file system.

    >>> file_stem("../a b$")
    'a-b'
    """
    return re.sub(r"[^A-Za-z0-9_]+", "-", text).strip("-")[:80] or "unnamed"


def heading(item: Column | Axis) -> str:
    title = item.title if isinstance(item, Column) else item.label
    return printable(f"{title} [{item.unit}]" if item.unit else title)


def cell_text(cell: Cell, column: Column) -> str:
    """A cell as people read it. A Number keeps its trailing zeros, since they are justified.

    >>> [cell_text(cell, Column("")) for cell in (Number(1.5e-7, 4), 0.25, 12, None)]
    ['1.500e-07', '0.25', '12', '–']
    """
    if isinstance(cell, str):
        return printable(cell)
    if isinstance(cell, Integral):
        return str(cell)
    value = cell.value if isinstance(cell, Number) else cell
    if value is None or math.isnan(value):
        return MISSING
    if value == 0 or (isinstance(cell, Number) and cell.digits == NO_DIGIT):
        return "0"
    if isinstance(cell, Number):
        return re.sub(r"\.(?=e|$)", "", f"{value:#.{max(cell.digits, 1)}g}")
    return f"{value:.{column.digits}g}"


def text_rows(table: Table) -> list[list[str]]:
    return [
        [cell_text(cell, column) for cell, column in zip(row, table.columns, strict=True)]
        for row in table.rows
    ]


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold numbers, and so are set flush right."""
    return [
        any(not isinstance(row[index], str | None) for row in table.rows)
        for index in range(len(table.columns))
    ]


def justified(value: float, error: float) -> Number:
    """`value` down to the first digit that `error` makes uncertain.

    >>> justified(1234.5678, 0.02).digits
    6
    """
    if not (value and error > 0 and math.isfinite(value) and math.isfinite(error)):
        return Number(value, 15 if error == 0 else 3)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1
    return Number(value, min(max(digits, 1), 15))
