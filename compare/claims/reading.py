"""From a file of results, in any of its shapes, to claims."""

import re

from coils import InputError, System, limits
from coils.files.text import InputColumn, InputTable
from coils.files.text.cells import text_of
from coils.files.text.decoding import read_bytes
from coils.files.text.delimited import split_text
from coils.files.text.documents import document_format
from coils.files.text.formats import Document, Expected, parse_content, read_content, unpack
from coils.files.text.frames import TableSource, is_frame, source_name
from coils.files.text.problems import Problems, located
from coils.files.text.records import remarks_in
from coils.files.text.table import InputRow, check_length_unit
from coils.files.text.titles import column_of
from compare.claims.cells import ResultCells, commas_hidden, commas_shown
from compare.claims.claim import Claim
from compare.claims.documents import tables_of
from compare.claims.labels import Labels
from compare.claims.tables import claims_in, field_claims, is_field_table
from compare.core.frequencies import MAX_FREQUENCIES

_starts_with_a_number = re.compile(r"\s*[\"(]?[-+−]?(?:[.,]?\d|(?:nan|inf)\b)", re.I).match


def read_claims(
    path: TableSource, system: System, length_unit: str | None, quantity: str | None = None
) -> list[Claim]:
    """The values in a file or a DataFrame. `quantity` says what they are, whatever their title."""
    check_length_unit(length_unit)
    source, labels, problems = source_name(path), Labels(system), Problems()
    content = _content(path, labels, bool(quantity), problems)
    if isinstance(content, InputTable):
        tables = [content]
    else:
        with located(source):
            tables = tables_of(source, content.root, labels, system.frequency, problems)
        for table in tables:
            table.remarks = content.remarks + remarks_in(content.root)
            table.take_named_units(problems)
    if quantity and len(tables) > 1:
        raise InputError(f"{source} holds several results, and --quantity can say what one is")
    claims = []
    for table in tables:
        known = len(problems)
        cells = ResultCells(table, labels.knows, labels.is_name, problems)
        if len(problems) > known:  # its columns could not be paired, and all else would follow
            continue
        limits.check_limit(len(set(cells.frequencies)), MAX_FREQUENCIES, f"frequencies in {source}")
        if is_field_table(cells, quantity):
            claims += field_claims(cells, labels, length_unit, quantity)
        else:
            claims += claims_in(cells, labels, quantity)
    if not (claims or problems):
        problems.error(source, "there are no values to judge")
    problems.settle()
    return claims


def _content(
    path: TableSource, labels: Labels, is_named: bool, problems: Problems
) -> InputTable | Document:
    """A file of numbers under no title that is known is a bare matrix."""
    source, expected = source_name(path), Expected(labels.knows, "part_a,part_b,inductance")
    if is_frame(path):
        frame = read_content(path, expected, problems)
        assert isinstance(frame, InputTable)
        return _with_row_labels(frame, labels)
    with located(source):
        given = text = unpack(read_bytes(source), source, problems)
        if is_bare := isinstance(text, str) and not document_format(source, text):
            text = commas_hidden(str(text))
            is_bare = not _has_a_header(text, labels, is_named)
    if is_bare and (table := _bare_matrix(source, str(text), labels, is_named)):
        return table
    with located(source):
        content = parse_content(source, text, expected, problems)
    if isinstance(content, Document):
        return content
    return _with_row_labels(content if text == given else commas_shown(content), labels)


def _has_a_header(text: str, labels: Labels, is_named: bool) -> bool:
    """With a title over each cell, unlike a caption such as "Inductance matrix in mH"."""
    found = split_text(text, labels.knows, limits.MAX_TABLE_ROWS)
    if found is None:
        return False
    lines, at, _ = found
    if all(_starts_with_a_number(str(text_of(cell))) for cell in lines[at].cells):
        return False
    below = [line.cells for line in lines[at + 1 :] if not line.commented][:2]
    firsts = (cells[0] for cells in below if cells)
    if any(cell and not _starts_with_a_number(str(text_of(cell))) for cell in firsts):
        return True  # rows that begin with a name are no bare matrix
    titles = [column_of(0, str(text_of(cell)), labels.knows) for cell in lines[at].cells]
    known = sum(labels.knows(title.name, title.unit) for title in titles)
    return known > 1 or (bool(known or is_named) and [len(titles)] == [len(c) for c in below[:1]])


def _bare_matrix(source: str, text: str, labels: Labels, is_named: bool) -> InputTable | None:
    """A block of nothing but numbers, with its rows and columns numbered. None if there is none."""
    lines = [(f"row {n}", line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    numbers = [(place, line) for place, line in lines if _starts_with_a_number(line)]
    if not numbers:
        return None
    limits.check_limit(len(numbers) - 1, limits.MAX_FEM_PARTS, f"rows in the matrix of {source}")
    separator = next((mark for mark in "\t;,|" if mark in numbers[0][1]), None)
    rows = [
        (place, [cell.strip(' "') for cell in line.rstrip(" \r\t;,|").split(separator, 2000)])
        for place, line in numbers
    ]
    size = len(rows[0][1])
    counting = ([str(k + first) for k in range(size)] for first in (0, 1))
    rows = rows[1:] if len(rows) == size + 1 and rows[0][1] in counting else rows
    is_one_value = is_named and size == len(rows) == 1
    is_square = [len(cells) for _, cells in rows] == [size] * size
    if not (is_one_value or (is_square and size in labels.matrix_sizes)):
        wanted = labels.matrix_sizes[0]
        raise InputError(
            f"{source}: there is no header such as 'part_a,part_b,inductance', and a bare matrix "
            f"needs {wanted} rows of {wanted} numbers"
        )
    titles = ["value"] if is_one_value else [str(k + 1) for k in range(size)]
    table = InputTable(
        source,
        rows[0][0],
        [InputColumn(k, title, title) for k, title in enumerate(titles)],
        [InputRow(place, dict(enumerate(cells))) for place, cells in rows],
        [line for line in lines if not _starts_with_a_number(line[1])],
        semicolons=separator == ";",
    )
    return table if is_one_value else _labelled(table)


def _with_row_labels(table: InputTable, labels: Labels) -> InputTable:
    """A square table with names or numbers only along its top has them down its side too."""
    names = [column.name for column in table.columns]
    is_counted = names == [str(k) for k in range(len(names))] and len(names) in labels.matrix_sizes
    if not (len(table.rows) == len(names) > 1 and (is_counted or all(map(labels.is_name, names)))):
        return table
    texts = (text for column in table.columns for text in table.texts(column))
    return table if any(map(labels.is_name, texts)) else _labelled(table)


def _labelled(table: InputTable) -> InputTable:
    index = max(column.index for column in table.columns) + 1
    for row, column in zip(table.rows, table.columns, strict=True):
        row.cells[index] = column.name
    table.columns.insert(0, InputColumn(index, "", ""))
    return table
