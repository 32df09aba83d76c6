"""Gather everything that is wrong with a file, so that its author hears of it all at once."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from coils.errors import Assumption, InputError, Notice

MAX_LISTED = 200


class Problems:
    """Errors and notices in the order found. A repeated message counts once."""

    def __init__(self) -> None:
        self._errors: dict[str, None] = {}
        self._notices: dict[str, tuple[str, type[Notice]]] = {}

    def __len__(self) -> int:
        """The number of errors."""
        return len(self._errors)

    def error(self, place: str, cause: str) -> None:
        self._errors[f"{place}: {cause}"] = None

    def notice(self, place: str, text: str) -> None:
        """Keep the first place at which `text` applies."""
        self._notices.setdefault(text, (place, Notice))

    def assume(self, place: str, text: str) -> None:
        """A notice on which the system, and so any verdict on it, depends."""
        self._notices.setdefault(text, (place, Assumption))

    def settle(self) -> None:
        """Raise the errors as one; or, if there are none, issue the notices."""
        errors = list(self._errors)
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
        raise InputError(f"{place}: {error}") from None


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
