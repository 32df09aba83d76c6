"""Split a column title into a name and a unit."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from coils.files.text import units

# Whether a name, with the unit that would go with it, is one that the caller is looking for.
Vocabulary = Callable[[str, str | None], bool]

MAX_TITLE_LENGTH = 100

_BRACKETED = re.compile(r"(.*\S)\s*[\[({<]\s*(?:in\s+)?([^\[\](){}<>]*?)\s*[\])}>][\s*:]*", re.S)
_FIRM_BREAK = re.compile(r"\s*[,/]\s*|\s+in\s+", re.I)
_LOOSE_BREAK = re.compile(r"[\s_-]+")
_PUNCTUATION = re.compile(r"[\s_\-–.,:*$\\()\[\]{}\u00ad\u200b]+|^['\"](?=.)|(?<=[^'])'$")


@dataclass(frozen=True)
class InputColumn:
    """A column's `title` as written, and the `name` and `unit` in it.

    `unit_below` is its unit in a row of units, or in a remark that names it.
    """

    index: int
    title: str
    name: str
    title_unit: str | None = None
    unit_below: str | None = None

    @property
    def key(self) -> str:
        return key_of(self.name)

    @property
    def unit(self) -> str | None:
        return self.title_unit or self.unit_below


def key_of(name: str) -> str:
    """A name without its letter case, spaces and punctuation.

    >>> key_of("R_inner"), key_of("Z₁")
    ('rinner', 'z1')
    """
    return _PUNCTUATION.sub("", unicodedata.normalize("NFKC", name).casefold())


def recognise(title: str, vocabulary: Vocabulary | None) -> tuple[str, str | None] | None:
    """The first way to split `title` into a name and a unit that the vocabulary knows."""
    if vocabulary is None:
        return None
    return next((split for split in _splits(title) if vocabulary(*split)), None)


def column_of(
    index: int, title: str, vocabulary: Vocabulary | None, unit_below: str | None = None
) -> InputColumn:
    """The column under a title.

    >>> [column_of(0, title, None).unit for title in ("dZ (cm)", "I, kA", "r_mm", "mesh h")]
    ['cm', 'kA', 'mm', None]
    """
    name, unit = recognise(title, vocabulary) or next(_firm_splits(title), None) or (title, None)
    if name == title and not recognise(title, vocabulary):
        exact = (split for split in _loose_splits(title) if units.is_exact(split[1]))
        name, unit = next(exact, (title, None))
    return InputColumn(index, title, name, unit or None, unit_below)


def _splits(title: str) -> Iterator[tuple[str, str | None]]:
    """Likeliest first: "R (in)" is a radius in inches, but "R_in" is an inner radius."""
    firm = list(_firm_splits(title))
    yield from (split for split in firm if units.dimension(split[1]))
    yield title, None
    yield from firm
    yield from _loose_splits(title)


def _firm_splits(title: str) -> Iterator[tuple[str, str]]:
    if len(title) > MAX_TITLE_LENGTH:
        return
    # COMSOL puts the parameters of a solution after the unit: "mf.Bz (T) @ freq=50".
    quantity, at, parameters = title.partition(" @ ")
    if found := _BRACKETED.fullmatch(quantity):
        yield found[1].rstrip(",/_ ") + at + parameters, found[2]
        return
    for found in _FIRM_BREAK.finditer(title):
        unit = title[found.end() :]
        # "Turns in the first layer" has no unit.
        is_prose = "in" in found[0].lower() and " " in unit and not units.dimension(unit)
        if found.start() and unit and not is_prose:
            yield title[: found.start()], unit


def _loose_splits(title: str) -> Iterator[tuple[str, str]]:
    if len(title) > MAX_TITLE_LENGTH:
        return
    for found in _LOOSE_BREAK.finditer(title):
        unit = re.sub(r"[\s_]+per[\s_]+|(?<=[Aa])_(?=[Mm]$)", "/", title[found.end() :])
        if found.start() and units.dimension(unit):
            yield title[: found.start()], unit
