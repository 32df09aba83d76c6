"""Detect a file's format, and read its table or its document."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.body import build_table
from coils.files.text.cells import Line
from coils.files.text.decoding import decode, read_bytes
from coils.files.text.delimited import split_text
from coils.files.text.documents import comments_in, document_format, parse_document
from coils.files.text.frames import TableSource, frame_table, is_frame, source_name
from coils.files.text.header import find_header
from coils.files.text.printouts import without_brackets
from coils.files.text.problems import Problems, listing, located, quote
from coils.files.text.records import remarks_in, tables_in, tabulate
from coils.files.text.table import InputTable
from coils.files.text.titles import Vocabulary
from coils.files.text.workbook import read_sheets


@dataclass(frozen=True)
class Expected:
    """What the caller is looking for in a file."""

    vocabulary: Vocabulary | None = None
    example: str = ""  # a header to show if none is found
    max_rows: int = limits.MAX_TABLE_ROWS
    titles: tuple[str, ...] = ()  # for a file of nothing but numbers, if that is allowed
    nan_is_blank: bool = False  # in a DataFrame, where it is otherwise a value that has failed


@dataclass(frozen=True)
class Document:
    """TOML or JSON, whose floats are decimals as written. `remarks` are its comments, by place."""

    root: Any
    remarks: list[tuple[str, str]]


def read_table(path: TableSource, max_rows: int = limits.MAX_TABLE_ROWS) -> InputTable:
    """The one table in a CSV, TSV, aligned text, xlsx, TOML or JSON file, or in a DataFrame."""
    problems = Problems()
    table = read_expected_table(path, Expected(max_rows=max_rows), problems)
    problems.settle()
    return table


def read_expected_table(path: TableSource, expected: Expected, problems: Problems) -> InputTable:
    content, source = read_content(path, expected, problems), source_name(path)
    if isinstance(content, InputTable):
        return content
    with located(source):
        found = list(tables_in(content.root))
        if not found:
            raise InputError("no table found; give a list of objects, or lists of equal length")
        if len(found) > 1:
            raise InputError(f"several tables: {listing(quote(key) for key, _ in found)}; keep one")
        key, records = found[0]
        places = (f"{key or 'entry'} {number}" for number in range(1, len(records) + 1))
        table = tabulate(source, zip(places, records, strict=True), expected.vocabulary)
    table.remarks = content.remarks + remarks_in(content.root)
    table.take_named_units(problems)
    return table


def read_content(
    path: TableSource, expected: Expected, problems: Problems
) -> InputTable | Document:
    """A table with at least one row, or a document."""
    if is_frame(path):
        table = frame_table(path, expected.vocabulary, expected.max_rows, expected.nan_is_blank)
        table.take_named_units(problems)
        return table
    source = source_name(path)
    with located(source):
        return parse_content(
            source, unpack(read_bytes(source), source, problems), expected, problems
        )


def unpack(data: bytes, source: str, problems: Problems) -> str | bytes:
    """A file's text, or the bytes of a workbook."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an xls or password-protected workbook; save it as plain xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return data
    text = decode(data, source, problems)
    if not text.strip():
        raise InputError("the file is empty")
    return text if source.lower().endswith((".json", ".toml")) else without_brackets(text)


def parse_content(
    source: str, content: str | bytes, expected: Expected, problems: Problems
) -> InputTable | Document:
    if isinstance(content, bytes):
        table = _workbook_table(source, content, expected, problems)
    elif form := document_format(source, content):
        root = parse_document(content, form, Decimal, expected.max_rows)
        return Document(root, comments_in(content) if form == "TOML" else [])
    else:
        table = _text_table(source, content, expected, problems)
    if not table.rows:
        raise InputError(f"there are no rows below the header in {table.header_place}")
    return table


def _text_table(source: str, text: str, expected: Expected, problems: Problems) -> InputTable:
    found = split_text(text, expected.vocabulary, expected.max_rows, expected.titles)
    if found is None:
        raise _no_header(expected)
    lines, at, separator = found
    table = build_table(source, lines, at, expected.vocabulary, problems)
    table.semicolons = separator == ";"
    return table


def _workbook_table(source: str, data: bytes, expected: Expected, problems: Problems) -> InputTable:
    sheets = [sheet for sheet in read_sheets(data, expected.max_rows) if sheet.lines]
    # A sheet ranks by whether it has known titles, has numbers below them, and is visible.
    ranked = [
        ((found[0].known, found[0].followed, not sheet.hidden), found[1], sheet)
        for sheet in sheets
        if (found := find_header(sheet.lines, expected.vocabulary))
    ]
    if not ranked:
        raise _no_header(expected)
    top = max(rank for rank, _, _ in ranked)
    best = [(at, sheet) for rank, at, sheet in ranked if rank == top]
    if len(best) > 1:
        names = listing(quote(sheet.name) for _, sheet in best)
        raise InputError(f"the sheets {names} each hold a table; hide or delete all but one")
    at, sheet = best[0]
    if len(sheets) > 1:
        others = listing(quote(other.name) for other in sheets if other is not sheet)
        problems.notice(source, f"the sheet {quote(sheet.name)} is read, and not {others}")
        source = f"{source}, sheet {quote(sheet.name)}"
    if sheet.hidden_rows:
        problems.notice(source, f"hidden rows are read too: {listing(map(str, sheet.hidden_rows))}")
    name = [Line(0, [sheet.name], commented=True, text=sheet.name)]
    return build_table(source, name + sheet.lines, at + 1, expected.vocabulary, problems)


def _no_header(expected: Expected) -> InputError:
    example = f", such as '{expected.example}'" if expected.example else ""
    return InputError(f"no header found; put a row of column names above the numbers{example}")
