"""Sort the lines around a header into data rows and remarks, and report any row that is skipped."""

import re
from collections.abc import Sequence

from coils.files.text import units
from coils.files.text.cells import Cell, Line, Quoted, is_blank, text_of, trim
from coils.files.text.header import is_unit_row, unit_in
from coils.files.text.problems import Problems, quote
from coils.files.text.quantities import infinity_in, is_number
from coils.files.text.remarks import InlineComment
from coils.files.text.table import InputRow, InputTable
from coils.files.text.titles import Vocabulary, column_of
from coils.files.text.vertices import lists_points

SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]{3,}[!?]|#{2,}(?=\s*(?:[,;\t]|$)))")

_SURELY_NOTE = re.compile(
    r"[*†‡%!(]|//|(?:notes?|nb|sources?|remarks?|comments?|end(?= of|$)|eof|see|generated|units"
    r"|length unit|(?:all )?dimensions)\b",
    re.I,
)
_PROSE = re.compile(rf"{_SURELY_NOTE.pattern}|[^:]*:|(?:\S+\s+){{2}}\S", re.I)


def build_table(
    source: str, lines: Sequence[Line], at: int, vocabulary: Vocabulary | None, problems: Problems
) -> InputTable:
    """The table whose header is `lines[at]`."""
    header = lines[at]
    titles = [str(text_of(cell)) for cell in header.cells]
    below = list(lines[at + 1 :])
    above = list(lines[:at])
    unit_row = _take_unit_row(below) or _take_unit_row_above(above, len(titles), below)
    table = InputTable(source, f"row {header.number}", [], [])

    # A header may be repeated, as on each page of a printout.
    repeats = [header.filled, unit_row.filled if unit_row else None]
    plain = [line for line in below if not line.commented and line.filled not in repeats]
    for line in plain:
        _cut_comment(line, len(titles), table)
    counts = [sum(map(is_number, line.cells)) for line in plain]
    usual = sorted(counts)[len(counts) * 3 // 4] if counts else 0
    end = len(plain)
    while end > 1 and _is_note(plain[end - 1], usual, len(titles), (plain[0], plain[end - 2])):
        end -= 1
    table.rows = [_row(line, len(titles)) for line in plain[:end] if line.filled]
    _mind_spills([line for line in plain[:end] if line.filled], len(titles), table)

    for line in plain[end:]:
        text = line.text or " ".join(line.filled)
        evident = _SURELY_NOTE.match(text) or re.match(r"\D*:", text) or text.endswith(".")
        if text and (any(map(is_number, line.cells)) or not evident):
            problems.notice(_where(table, line), f"{quote(text)} is skipped as a note")
    comments = [line for line in below if line.commented]
    for line in (*lines[:at], *comments):
        _mind_skipped(line, usual, table, problems)
    remarks = (*above, *comments, *plain[end:])
    table.remarks += [
        (f"row {line.number}" if line.number else "the sheet's name", _prose(line))
        for line in remarks
    ]
    for line in (header, *plain[:end]):  # comments that were cut off when the line was split
        comment = line.text[1:].rpartition("#")[2].strip() if "#" in line.text[1:] else ""
        if comment and not any("#" in cell for cell in line.filled):
            table.remarks.append(
                (f"row {line.number}", comment if line is header else InlineComment(comment))
            )
    if unit_row and (only := _lone_unit(unit_row)):
        table.remarks.append((f"row {unit_row.number}", f"by default, all in {only}"))

    below_titles = dict(enumerate(map(text_of, unit_row.cells))) if unit_row else {}
    used = {index for row in table.rows for index, cell in row.cells.items() if _shows(cell)}
    table.columns = [
        column_of(index, title, vocabulary, unit_in(below_titles.get(index, "")))
        for index, title in enumerate(titles)
        if title or index in used
    ]
    if unit_row and any(map(text_of, unit_row.cells[len(titles) :])):
        problems.error(_where(table, unit_row), "there are more units than columns; align them")
    table.take_named_units(problems)
    return table


def _take_unit_row(lines: list[Line]) -> Line | None:
    for index, line in enumerate(lines[:5]):
        if is_unit_row(line) and not (line.commented and len(line.filled) < 2):
            return lines.pop(index)
        if not line.commented:
            break
    return None


def _take_unit_row_above(above: list[Line], width: int, below: list[Line]) -> Line | None:
    """A unit over each column. "Units,mm,kA" is no such row, but a remark."""
    first = next((line.cells[0] for line in below if not line.commented), "")
    for index in reversed(range(len(above))[-3:]):
        line = above[index]
        if len(line.cells) != width or len(line.filled) < 2 or not is_unit_row(line):
            continue
        found = [units.dimension(unit_in(text_of(cell))) for cell in line.cells]
        listed = [each for each in found if each]
        is_labelled = bool(text_of(line.cells[0])) and not found[0]
        is_list = found[1 : len(listed) + 1] == listed and len({*listed}) == len(listed)
        if not (is_labelled and (is_list or is_number(first))):
            return above.pop(index)
    return None


def _lone_unit(line: Line) -> str | None:
    """The mm of "Units,mm,,,", which is not meant for the second column alone."""
    label, unit, *others = [*map(text_of, line.cells), "", ""]
    return (
        unit
        if label.lower().startswith("unit") and units.dimension(unit) and not any(others)
        else None
    )


def _cut_comment(line: Line, width: int, table: InputTable) -> None:
    """Remove a comment that follows the data. In "Coil #2" and "#REF!" there is none."""
    for index, cell in enumerate(line.cells):
        if not isinstance(cell, str) or isinstance(cell, Quoted) or "#" not in cell:
            continue
        before, _, after = cell.partition("#")
        # In a full row, only the last cell can be the start of a comment.
        inner = index < width - 1 and len(line.cells) == width and not is_number(trim(before))
        spaced = not before[-1:].strip() and (index >= width or not after[:1].strip())
        if (
            SPREADSHEET_ERROR.match(cell)
            or inner
            or not any(map(is_number, [*line.cells[:index], trim(before)]))
        ):
            continue
        if spaced or (is_number(trim(before)) and index > 0):
            comment = " ".join([after, *map(text_of, line.cells[index + 1 :])])
            table.remarks.append((f"row {line.number}", InlineComment(comment)))
            line.cells[index:] = [trim(before)]
            return


def _is_note(line: Line, usual: int, width: int, rows: tuple[Line, Line]) -> bool:
    """Whether a line at the end is prose, and not a row that has lost its numbers.

    `usual` is how many numbers a row has; `rows` are the first row and the line before this one.
    """
    filled, numbers = line.filled, sum(map(is_number, line.cells))
    if not filled:
        return True
    if numbers >= max(2, usual):
        return False
    if _SURELY_NOTE.match(filled[0]) and not lists_points(filled[0]):
        return True
    # A body's row may have far fewer numbers than a coil's.
    if any(lists_points(cell) or infinity_in(cell) for cell in line.cells):
        return False
    if numbers >= max(min(2, usual), usual / 2, 1):
        return False
    words = _prose(line).split()
    aligned = len(filled) == len(words) and not (numbers and len(line.cells) == width)
    if line.text and aligned and _is_sentence(filled):
        return True
    if is_number(filled[0]):
        return False
    phrases = {text for text in filled if " " in text}
    if len(line.cells) == width and len(filled) > max(2, usual / 2, 2 * len(phrases)):
        return False
    if _PROSE.match(filled[0]):
        return True
    if numbers or len(filled) > max(2, usual - 1):
        return False
    stems = [re.split(r"[\d\s]", other.filled[0])[0] for other in (line, *rows) if other.filled]
    return stems[0] not in stems[1:] and (len(words) > 1 or line.number > rows[1].number + 1)


def _is_sentence(words: list[str]) -> bool:
    """For aligned text, in which every word of a note is a cell."""
    return len(set(words)) >= 3 and not is_number(words[1])


def _row(line: Line, width: int) -> InputRow:
    cells: dict[int, Cell] = dict(enumerate(line.cells[:width]))
    cells |= dict.fromkeys(range(len(cells), width), "")
    row = InputRow(f"row {line.number}", cells, short=len(line.cells) < width)
    if not all(is_blank(cell) for cell in line.cells[width:]):
        row.fault = _too_long(line, width)
    elif len(line.filled) == 1 and width > 2 and not any(map(_is_data, line.cells)):
        row.fault = f"{quote(line.filled[0])} has no numbers; fill them in, or start a note with #"
    return row


def _is_data(cell: Cell) -> bool:
    return is_number(cell) or lists_points(cell)


def _mind_spills(lines: list[Line], width: int, table: InputTable) -> None:
    """A bare decimal comma can push a number into a last column of text, and its blank beyond."""
    regular = [line for line in lines if len(line.cells) == width]
    if regular and not any(is_number(line.cells[-1]) for line in regular):
        for line, row in zip(lines, table.rows, strict=True):
            if len(line.cells) > width and is_number(line.cells[width - 1]):
                row.fault = _too_long(line, width)


def _too_long(line: Line, width: int) -> str:
    return (
        f"{len(line.cells)} cells under a header of {width}; add the missing title, or put "
        "quotes around a cell that contains the separator, such as a decimal comma"
    )


def _mind_skipped(line: Line, usual: int, table: InputTable, problems: Problems) -> None:
    """Speak up if a title or a comment looks like one of the rows."""
    numbers = sum(map(is_number, line.cells))
    if numbers < max(2, usual if line.commented else 0):
        return
    named = bool(table.rows) and not is_number(table.rows[0].cells[0])
    if not line.commented:
        if numbers * 2 > len(line.filled):
            report = problems.error if numbers >= min(usual, 3) else problems.notice
            report(
                _where(table, line),
                f"numbers above the header in {table.header_place} are not read; "
                "move them below it, or start the line with #",
            )
    elif named and re.match(r"#\d", line.text):
        problems.error(
            _where(table, line),
            "'#' starts a comment, but this looks like a numbered row; put the name in quotes, "
            "or a space after the '#'",
        )
    elif re.match(r"#\w", line.text):
        problems.notice(_where(table, line), "a row that starts with '#' is skipped as a comment")


def _shows(cell: Cell) -> bool:
    return bool(text_of(cell))


def _prose(line: Line) -> str:
    return line.text or "\t".join(line.filled)


def _where(table: InputTable, line: Line) -> str:
    return f"{table.source}, row {line.number}"
