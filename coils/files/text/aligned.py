"""Columns separated by spaces, in which names, titles and values may contain spaces too."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from coils.files.text import units
from coils.files.text.cells import Cell, Line, Quoted, text_of, trim
from coils.files.text.header import is_unit_row, unit_in
from coils.files.text.quantities import is_number

_IN_QUOTES = r""""(?P<double>(?:[^"]|"")*+)"(?!\S)|'(?P<single>[^']*+)'(?!\S)"""
_WORD = re.compile(rf"{_IN_QUOTES}|[^ \t]+")
_PHRASE = re.compile(rf"{_IN_QUOTES}|[^ \t]+(?: [^ \t]+)*")
_COMMENT = re.compile(r"(?<=\d)\s*#(?=[^\d\s])(?![A-Z/0]+[!?]|N/A)|\s#(?:\s(?!of\b|turns\b)|$)")


class Word(NamedTuple):
    cell: str
    start: int
    end: int


Split = Callable[[str], list[Word]]


def wide(line: str) -> list[Word]:
    """Split at tabs and at runs of two or more spaces."""
    return list(_words(_PHRASE, line))


def narrow(line: str) -> list[Word]:
    """Split at every space, but keep a unit with the title or the number before it."""
    words: list[Word] = []
    for word in _words(_WORD, line):
        if words and _belongs(words[-1].cell, word.cell):
            words[-1] = Word(f"{words[-1].cell} {word.cell}", words[-1].start, word.end)
        else:
            words.append(word)
    return words


def align(header: Line, below: list[Line]) -> None:
    """Split each line anew, in the way that puts its cells under the header's titles."""
    text = _unmarked(header)
    titles = next(
        words for words in (wide(text), narrow(text)) if [w.cell for w in words] == header.cells
    )
    for line in below:
        line.cells = _under(titles, _unmarked(line))
    rows = (line for line in below if not line.commented and any(map(is_number, line.cells)))
    if all(is_number(line.cells[0]) for line in islice(rows, 1)):
        return
    # The first column holds names, which have no unit and may be of several words.
    for line in below:
        surplus = len(line.cells) - len(titles)
        if surplus < 0 and is_unit_row(line) and units.dimension(unit_in(line.filled[0])):
            line.cells.insert(0, "")
        elif surplus > 0 and len(titles) > 1 and is_number(line.cells[surplus + 1]):
            name = list(map(text_of, line.cells[: surplus + 1]))
            if not any(map(is_number, name)):
                line.cells[: surplus + 1] = [" ".join(name)]


def _under(titles: list[Word], line: str) -> list[Cell]:
    words: list[Word] = []
    for split in (wide, lambda text: list(_words(_WORD, text)), narrow):
        words = split(line)
        if split is not narrow and any(
            map(_is_several, words) if split is wide else map(_is_stray_unit, words, words[1:])
        ):
            continue
        if len(words) == len(titles):
            break
        if placed := _by_position(titles, words):
            return placed
    return [word.cell for word in words]


def _by_position(titles: list[Word], words: list[Word]) -> list[Cell] | None:
    """The cells of a row with gaps, if each word stands under exactly one title."""
    if len(words) > len(titles):
        return None
    cells: list[Cell] = [""] * len(titles)
    first = 0
    for word in words:
        while first < len(titles) and titles[first].end <= word.start:
            first += 1
        above = [title for title in titles[first : first + 2] if title.start < word.end]
        if len(above) != 1 or cells[first]:
            return None
        cells[first] = word.cell
    return cells


def _is_several(word: Word) -> bool:
    """Whether a phrase is really two numbers that stand close together."""
    return not isinstance(word.cell, Quoted) and sum(map(is_number, word.cell.split(" "))) > 1


def _is_stray_unit(before: Word, word: Word) -> bool:
    return len(word.cell) > 1 and _belongs(before.cell, word.cell) and is_number(before.cell)


def _words(pattern: re.Pattern[str], line: str) -> Iterator[Word]:
    line = line.expandtabs() if "\t" not in line else re.sub("\t", " \t", line).expandtabs()
    for found in pattern.finditer(line):
        if found["double"] is None and found["single"] is None:
            comment = _COMMENT.search(line, max(found.start() - 1, 0), found.end() + 7)
            if comment and comment.start() < found.end() and line[: comment.start()].strip():
                if text := trim(line[found.start() : comment.start()]):
                    yield Word(text, found.start(), comment.start())
                return
            yield Word(trim(found[0]), *found.span())
        else:
            text = found["single"] or (found["double"] or "").replace('""', '"')
            yield Word(Quoted(trim(text)), *found.span())


def _belongs(before: Cell, word: str) -> bool:
    previous = text_of(before)
    if word.startswith(("[", "(")):
        return not previous.endswith(("]", ")")) and previous.strip("-") != ""
    return bool(units.dimension(word)) and (
        previous.endswith(",") or (is_number(previous) and previous[-1] in "0123456789.")
    )


def _unmarked(line: Line) -> str:
    if not line.commented:
        return line.text
    return re.sub(r"^\s*[#%!/]+", lambda mark: " " * len(mark[0]), line.text)
