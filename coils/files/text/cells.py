"""The raw cells and lines of a table, before they are interpreted."""

import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any


class Quoted(str):
    """Text that stood in quotes, in which `#` is never a comment."""


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no usable value, such as a date. It is an error only if it is needed."""

    reason: str
    shown: str = ""


@dataclass(frozen=True)
class Nested(Unreadable):
    """A list or an object of TOML or JSON, which is no number but may be an outline or a curve."""

    value: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class Stored:
    """A number that the file stores as a number, so that its decimal mark is not in question."""

    value: Decimal
    unit: str | None = None


Cell = str | Stored | Unreadable

_PLACEHOLDERS = frozenset({"", "-", "--", "---", "–", "—", "−", "n/a", "na", "none", "null"})


@dataclass
class Line:
    """One row of a sheet, or one record of a text file, with its number there."""

    number: int
    cells: list[Cell]
    commented: bool = False
    text: str = ""

    @property
    def filled(self) -> list[str]:
        return [text for text in map(text_of, self.cells) if text]


def text_of(cell: Cell) -> str:
    if isinstance(cell, Stored):
        return str(cell.value)
    return cell.shown if isinstance(cell, Unreadable) else cell


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or holds one of the marks that people write for "nothing"."""
    return isinstance(cell, str) and cell.lower() in _PLACEHOLDERS


def trim(text: str) -> str:
    """Without padding, the invisible kinds that come with pasted text included, and with accents
    in their composed form."""
    text = unicodedata.normalize("NFC", text)
    return text.strip().strip("\u200b\u200e\u200f\u2060\u202a\u202c").strip().replace("\u00a0", " ")
