"""Find the header among titles and comments, and the row of units below it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from coils.files.text import units
from coils.files.text.cells import Line, is_blank, text_of
from coils.files.text.quantities import is_number
from coils.files.text.titles import Vocabulary, recognise

MAX_LINES_ABOVE = 100

_UNIT_ROW_LABEL = re.compile(r"(units?|text|string|name)\W*", re.I)


class HeaderScore(NamedTuple):
    """How much a line looks like the header. Earlier fields count for more."""

    known: bool  # the vocabulary knows two of its titles, or its only one
    followed: bool  # by numbers: at once or, for known titles, within a few rows
    firm: bool  # not a comment
    score: float  # known titles, less half of the unknown ones
    numbers: int  # in the next row, under a title
    fits: bool  # as many cells as the next row
    position: int


def find_header(
    lines: Sequence[Line], vocabulary: Vocabulary | None
) -> tuple[HeaderScore, int] | None:
    """The likeliest header, as an index into `lines`."""
    plain = [index for index, line in enumerate(lines) if not line.commented][:MAX_LINES_ABOVE]
    # A commented header stands close to the first row, however long the comments above it are.
    near = {index - back for index in plain[:10] for back in range(1, 6) if index >= back}
    rated = [
        (merit, index)
        for index in {*plain, *near}
        if (merit := _merit(lines, index, [at for at in plain if at > index][:5], vocabulary))
    ]
    return max(rated, default=None)


def _merit(
    lines: Sequence[Line], index: int, following: list[int], vocabulary: Vocabulary | None
) -> HeaderScore | None:
    line = lines[index]
    titles = line.filled
    strangers = []
    for title in titles:
        if not recognise(title, vocabulary):
            if is_number(title):
                return None
            strangers.append(title)
    recognised = len(titles) - len(strangers)
    known = recognised >= 2 or (recognised == 1 and not strangers)
    below = [lines[at] for at in following]
    if below and is_unit_row(below[0]):
        del below[0]
    cells = below[0].cells if below else []
    numbers = sum(map(is_number, cells[: len(line.cells) + 1]))
    if not known and (len(titles) < 2 or not numbers):
        return None
    fits = len(cells) == len(line.cells)
    return HeaderScore(
        known=known and (recognised >= 2 or numbers > 0),
        followed=numbers > 0 or (known and any(is_number(c) for row in below for c in row.cells)),
        firm=not line.commented and (fits or recognised > len(strangers) or not numbers),
        score=recognised - len(strangers) / 2 if recognised else -len(lines),
        numbers=sum(map(is_number, cells[: len(line.cells)])),
        fits=fits,
        position=index if line.commented and not is_unit_row(line) else -index,
    )


def is_unit_row(line: Line) -> bool:
    cells = [text for text in line.filled if not is_blank(text)]
    if cells and _UNIT_ROW_LABEL.fullmatch(cells[0]):
        cells = cells[1:]
    elif cells == [text_of(line.cells[0])] and not units.measures(cells[0], "m"):
        return False  # a part named "A" whose numbers are missing
    if any(is_number(text) and text != "1" for text in cells):
        return False
    # A lone W is as often the title of a width.
    usual = sum(bool(units.dimension(unit_in(text))) for text in cells if text not in "Ww")
    others = sum(
        text[0] in "[(" or text == "W" or units.measures(text, units.PURE) for text in cells
    )
    if "1" in cells and usual < 2:
        return False
    bracketed = bool(cells) and all(text[0] in "[(" for text in cells)
    return bracketed or (usual > 0 and usual + others >= len(cells)) or 2 <= usual >= len(cells) / 2


def unit_in(text: str) -> str | None:
    """The unit in a cell of the unit row, without its brackets."""
    unit = re.sub(r"^in\s+", "", text.strip("[](){} "))
    return None if is_blank(unit) or _UNIT_ROW_LABEL.fullmatch(unit) else unit
