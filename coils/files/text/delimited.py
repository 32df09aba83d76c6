"""Split text into cells: CSV with any separator, and columns aligned with spaces."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from coils import limits
from coils.errors import InputError
from coils.files.text import aligned, units
from coils.files.text.body import SPREADSHEET_ERROR
from coils.files.text.cells import Cell, Line, Quoted, text_of, trim
from coils.files.text.header import MAX_LINES_ABOVE, HeaderScore, find_header
from coils.files.text.quantities import is_number
from coils.files.text.titles import Vocabulary, recognise

# In order of preference, where two split the header equally well.
_SEPARATORS = ("\t", ";", ",", "|")
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=\n|$)', re.I)
# A line with something in it besides separators and the rules that are drawn around tables.
_CONTENT = re.compile(r'^(?=[-=+:_|,;"\t ]*+[^\n])[^\n]+', re.M)
_UNCOMMENTED = re.compile(r'^(?![\t ]*+#)(?=[-=+:_|,;"\t ]*+[^\n])', re.M)
_COMMENT = re.compile(r"\s*+(?:#+|%+\s|!+\s|//)\s*")
_QUOTED = re.compile(r' *"((?:[^"]++|"")*+)" *')
_HEAD_LINES = 3_000

Splitter = Callable[[str], Iterator[Line]]


def split_text(
    text: str, vocabulary: Vocabulary | None, max_rows: int, titles: tuple[str, ...] = ()
) -> tuple[list[Line], int, str] | None:
    """The lines, the index of the header among them, and the separator; None without a header.

    `titles` stand in for the header of a file that has nothing but numbers.
    """
    _check_size(text, max_rows)
    splitters: list[tuple[str, Splitter]]
    if declared := _SEP_LINE.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
        separators = [declared[1]]
    else:
        separators = [separator for separator in _SEPARATORS if separator in text]
    splitters = [(mark, partial(_delimited, separator=mark)) for mark in separators if mark != " "]
    if not declared or declared[1] == " ":
        splitters += [(" ", partial(_spaced, split=way)) for way in (aligned.wide, aligned.narrow)]

    best, regular, is_all_known = None, False, False
    for separator, splitter in splitters:
        # Spaces would find two titles in "strand diameter", where all are known already.
        if separator == " " and regular and is_all_known:
            break
        head = _head(splitter(text))
        first = next((line for line in head if not line.commented), None)
        if titles and first and len(first.cells) == len(titles) == sum(map(is_number, first.cells)):
            lines = list(splitter(text))
            header = _commented_header(lines[: head.index(first)], len(titles), vocabulary)
            others = (line for line in lines if not header or line.number != header.number)
            return [header or Line(first.number, list(titles)), *others], 0, separator
        found = find_header(head, vocabulary)
        # Where tabs give every title its cell, blanks that do not are within the titles.
        if separator == " " and best and best[2] == "\t" and best[0].fits:
            found = found if found and found[0].fits else None
        # Nor do blanks part titles within a bracket, as in L/(N² R), if another separator fits.
        if separator == " " and found and best and best[2] != " " and best[0].fits:
            is_cut = any(x.count("(") != x.count(")") for x in head[found[1]].filled)
            found = None if is_cut and not best[0].known and not found[0].fits else found
        # The last field only orders the lines of one splitter. Spaces find more numbers in a cell
        # such as "coil 2", which is no merit where every title already has its cell.
        fields = HeaderScore._fields.index("numbers") if regular and separator == " " else -1
        if found and (best is None or found[0][:fields] > best[0][:fields]):
            best, (merit, at) = (*found, separator, splitter), found
            regular = separator != " " and merit.known and merit.fits and all(head[at].cells[1:])
            is_all_known = merit.score == len(head[at].filled)
    if best is None:
        return None
    _, at, separator, splitter = best
    lines = list(splitter(text))
    if separator == " ":
        aligned.align(lines[at], lines[at + 1 :])
    _mend_header(lines[at], lines[at + 1 :], separator, vocabulary)
    return lines, at, separator


def _commented_header(
    comments: list[Line], width: int, vocabulary: Vocabulary | None
) -> Line | None:
    """The comment that names each column, with whichever separator."""
    for line in reversed(comments):
        text = line.text[_comment_mark(line.text) :]
        splits: list[Sequence[Cell]] = [line.cells]
        splits += [list(map(trim, text.split(mark))) for mark in _SEPARATORS]
        splits += [[word.cell for word in way(text)] for way in (aligned.wide, aligned.narrow)]
        for cells in splits:
            if len(cells) == width and all(recognise(text_of(c), vocabulary) for c in cells):
                return Line(line.number, list(cells))
    return None


def _check_size(text: str, max_rows: int) -> None:
    for pattern, limit, slack in (
        (_UNCOMMENTED, max_rows, MAX_LINES_ABOVE),
        (_CONTENT, limits.MAX_TABLE_ROWS, MAX_LINES_ABOVE),
    ):
        if next(islice(pattern.finditer(text), limit + slack, None), None):
            raise InputError(f"too many rows; the limit is {limit:,}")
    if re.search(rf"^.{{{limits.MAX_LINE_LENGTH + 1}}}", text, re.M):
        raise InputError(f"a line is too long; the limit is {limits.MAX_LINE_LENGTH:,} characters")
    cells = 0
    for found in _CONTENT.finditer(text):
        line = found[0]
        cells += max(len(line.split()), *map(line.count, _SEPARATORS))
        if cells > limits.MAX_TABLE_CELLS:
            raise InputError(f"too many cells; the limit is {limits.MAX_TABLE_CELLS:,}")


def _head(lines: Iterator[Line]) -> list[Line]:
    """Enough lines to hold the header, and no more than two full rows of a wide table."""
    head = []
    plain = numbers = 0
    for line in islice(lines, _HEAD_LINES):
        head.append(line)
        if not line.commented:
            plain += 1
            numbers += len(line.cells)
        if plain > MAX_LINES_ABOVE or (plain > 10 and numbers > 2_000):
            break
    return head


def _contents(text: str) -> Iterator[tuple[int, re.Match[str]]]:
    number, position = 1, 0
    for found in _CONTENT.finditer(text):
        number += text.count("\n", position, found.start())
        position = found.start()
        yield number, found


def _comment_mark(line: str) -> int:
    """The length of the mark that makes `line` a comment, or 0."""
    found = _COMMENT.match(line)
    return found.end() if found and not SPREADSHEET_ERROR.match(line) else 0


def _spaced(text: str, split: aligned.Split) -> Iterator[Line]:
    for number, found in _contents(text):
        mark = _comment_mark(found[0])
        yield Line(
            number, [word.cell for word in split(" " * mark + found[0][mark:])], mark > 0, found[0]
        )


def _delimited(text: str, separator: str) -> Iterator[Line]:
    """The csv module would do, but it neither tells which cells were quoted nor allows padding."""
    end = 0
    for number, found in _contents(text):
        if found.start() < end:
            continue  # inside a quoted cell of several lines
        line = found[0]
        mark = _comment_mark(line)
        if mark:
            # The space after the mark may be the tab that ends a first column titled "#".
            mark = len(line[:mark].rstrip())
            cells, _ = _quoted_cells(line, mark, separator)
        elif '"' in line:
            cells, end = _quoted_cells(text, found.start(), separator)
        else:
            cells = list(map(trim, line.split(separator)))
        if " # " in line:
            cells = _cut_header_comment(cells)
        # A spreadsheet puts quotes around COMSOL's mark too.
        if isinstance(first := cells[0], Quoted) and first.startswith("% "):
            cells[0], mark = trim(first[1:]), 1
        result = Line(number, cells, mark > 0, line.strip().rstrip(separator))
        filled = result.filled
        # A spreadsheet puts quotes around a comment that contains the separator.
        result.commented |= len(filled) == 1 and filled[0].startswith("#")
        if filled:
            yield result


def _quoted_cells(text: str, position: int, separator: str) -> tuple[list[Cell], int]:
    """The cells of the record that starts at `position`, and where it ends."""
    cells: list[Cell] = []
    plain = re.compile(rf"[^\n{re.escape(separator)}]*")
    while True:
        found = _QUOTED.match(text, position, position + limits.MAX_LINE_LENGTH)
        closed = found and text[found.end() : found.end() + 1] in (separator, "\n", "", "#")
        if found and closed and not _swallows_a_row(found[1], separator):
            cells.append(Quoted(trim(found[1].replace('""', '"'))))
        else:
            found = plain.match(text, position)
            assert found
            cells.append(trim(found[0]))
        position = found.end()
        if text[position : position + 1] not in (separator, "#"):
            return cells, position
        position += text[position] == separator


def _swallows_a_row(quoted: str, separator: str) -> bool:
    """Two stray quotes, such as ditto marks, would make one cell of the lines between them."""
    return (
        "\n" in quoted
        and sum(is_number(trim(text)) for text in re.split(f"[\n{re.escape(separator)}]", quoted))
        >= 2
    )


def _cut_header_comment(cells: list[Cell]) -> list[Cell]:
    """Rows keep theirs until the header is known, since a name may contain a "#"."""
    for index, cell in enumerate(cells):
        if is_number(cell):
            break
        if index and type(cell) is str and " # " in cell:
            title = trim(cell.partition(" # ")[0])
            if not is_number(title) and sum(map(is_number, cells)) < 2:
                return [*cells[:index], title]
    return cells


def _mend_header(
    header: Line, below: list[Line], separator: str, vocabulary: Vocabulary | None
) -> None:
    """Bring the header and the rows into step where the way of writing has shifted them."""
    rows = [line for line in below if not line.commented and any(map(is_number, line.cells))]
    if not rows:
        return
    if separator == "\t":
        _close_tab_gaps(header, rows)
    widest = max(len(line.cells) for line in rows)
    if separator == "," and len(header.cells) > widest:
        _join_units(header, vocabulary)
    # A matrix, or a table from R, has no title above its column of labels.
    labelled = all(not is_number(line.cells[0]) for line in rows)
    if widest == len(header.cells) + 1 and header.cells[0] and labelled:
        first = recognise(text_of(header.cells[0]), vocabulary)
        if first and first[0] in {text_of(line.cells[0]) for line in rows}:
            header.cells.insert(0, "")


def _close_tab_gaps(header: Line, rows: list[Line]) -> None:
    """Where several tabs serve to align the columns, they are one separator."""
    titled = [index for index, cell in enumerate(header.cells) if cell]
    for line in rows:
        filled = [index for index, cell in enumerate(line.cells) if cell]
        if (
            len(filled) == len(titled)
            and filled[0] >= titled[0]
            and is_number(line.cells[filled[-1]])
        ):
            moved = dict(zip(titled, (line.cells[index] for index in filled), strict=True))
            if not set(filled) <= set(titled):
                line.cells = [moved.get(index, "") for index in range(len(header.cells))]


def _join_units(header: Line, vocabulary: Vocabulary | None) -> None:
    """Undo the split of an unquoted title such as "I, kA"."""
    titles: list[Cell] = []
    for title in map(text_of, header.cells):
        spaced = f", {title}" in header.text and (
            len(title) > 1 or not recognise(title, vocabulary) or title == "m"
        )
        if titles and units.dimension(title) and spaced:
            titles[-1] = f"{titles[-1]}, {title}"
        else:
            titles.append(title)
    header.cells = titles
