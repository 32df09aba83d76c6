"""Collect all the errors in a file, so that they are reported together."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

from coils.errors import Assumption, InputError, Notice

MAX_LISTED = 200

_FIRST_QUOTE = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")
_NUMERAL = re.compile(r"(?<![\w'])-?\d[\d.,]*(?:e[-+]?\d+)?")


class RowPlace(str):
    """The place of a row or a cell, which also knows the two apart."""

    row: str
    elsewhere: tuple[str, str]

    def __new__(cls, source: str, row: str, column: str = "") -> Self:
        place = super().__new__(cls, ", ".join(filter(None, (source, row, column))))
        place.row, place.elsewhere = row, (source, column)
        return place

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


class Problems:
    """Errors and notices in the order found. One cause gives one message, in however many rows."""

    def __init__(self) -> None:
        # By cause: the first message, and every row that has it.
        self._errors: dict[object, tuple[str, dict[str, None]]] = {}
        self._count = 0
        self._notices: dict[str, tuple[str, type[Notice]]] = {}
        self.steady_only: str | None = None

    def __len__(self) -> int:
        """How many errors have been recorded."""
        return self._count

    def error(self, place: str, cause: str) -> None:
        key: object = (place, cause)
        row = ""
        if isinstance(place, RowPlace):
            # Rows share a cause if their messages differ only in the row's own text and numbers.
            key, row = (
                (place.elsewhere, _NUMERAL.sub("", _FIRST_QUOTE.sub("", cause, count=1))),
                place.row,
            )
        self._errors.setdefault(key, (f"{place}: {cause}", {}))[1][row] = None
        self._count += 1

    def notice(self, place: str, text: str) -> None:
        """Keep the first place at which `text` applies."""
        self._notices.setdefault(text, (place, Notice))

    def assume(self, place: str, text: str) -> None:
        """A notice on which the system, and so any verdict on it, depends."""
        self._notices.setdefault(text, (place, Assumption))

    def stop_at_a_frequency(self, place: str, cause: str) -> None:
        """Something that is not modelled, but changes nothing for steady currents."""
        self.steady_only = self.steady_only or f"{place}: {cause}"

    def take_notices(self, other: "Problems") -> None:
        """Move the notices of a file that this one names to here."""
        self._notices = other._notices | self._notices
        other._notices = {}

    def settle(self) -> None:
        """Raise the errors as one; or, if there are none, issue the notices."""
        errors = [
            message + (f" (likewise in {listing(list(rows)[1:], 5)})" if len(rows) > 1 else "")
            for message, rows in self._errors.values()
        ]
        if len(errors) == 1:
            raise InputError(errors[0])
        if errors:
            more = [f"and {len(errors) - MAX_LISTED:,} more"] if len(errors) > MAX_LISTED else []
            raise InputError("\n  ".join([f"{len(errors):,} errors:", *errors[:MAX_LISTED], *more]))
        for text, (place, category) in self._notices.items():
            warnings.warn(f"{place}: {text}", category, stacklevel=3)
        self._notices.clear()

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Record an InputError of the block as an error at `place`, and go on."""
        try:
            yield
        except InputError as error:
            self.error(place, str(error))


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of an InputError of the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def quote(text: object, limit: int = 60) -> str:
    """Users' text for a message: quoted, escaped and cut short."""
    shown = str(text)
    return repr(shown if len(shown) <= limit else shown[: limit - 1] + "…")


def listing(items: Iterable[str], limit: int = 10) -> str:
    """The first few of `items`.

    >>> listing("abcd", limit=2)
    'a, b and 2 more'
    """
    every = list(items)
    more = f" and {len(every) - limit:,} more" if len(every) > limit else ""
    return ", ".join(every[:limit]) + more


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message that offers the nearest choice, or nothing if none is near.

    >>> suggest("trns", ["turns", "current"])
    "; did you mean 'turns'?"
    """
    folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word[:100].casefold(), folded, n=1)
    return f"; did you mean {folded[near[0]]!r}?" if near else ""
