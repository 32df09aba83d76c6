"""The tables in a TOML or JSON document."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from coils import limits
from coils.files.text.cells import Cell, Nested, Quoted, Stored, Unreadable, trim
from coils.files.text.problems import quote
from coils.files.text.table import InputRow, InputTable
from coils.files.text.titles import Vocabulary, column_of

Record = dict[str, Any]

_MAX_KEYS = 2_000


def records_in(node: Any, max_rows: int = limits.MAX_TABLE_ROWS) -> list[Record] | None:
    """The rows of a list of objects, a list of lists under a header, or an object of columns."""
    if isinstance(node, list) and node:
        if all(isinstance(item, dict) for item in node):
            return node
        if _are_rows(node) and all(isinstance(title, str) for title in node[0]):
            return _under(node[0], node[1:])
    if not isinstance(node, dict):
        return None
    titles, data = node.get("columns"), node.get("data")
    if isinstance(titles, list) and isinstance(data, list) and _are_rows([titles, *data]):
        return _under(titles, data)
    # pandas writes each column as an object keyed by row number.
    numberings = {tuple(value) if isinstance(value, dict) else () for value in node.values()}
    if len(numberings) == 1 and "0" in numberings.pop():
        node = {title: list(value.values()) for title, value in node.items()}
    columns = [value for value in node.values() if isinstance(value, list)]
    flat = not any(isinstance(item, list | dict) for column in columns for item in column)
    if len(columns) == len(node) > 1 and flat and _are_rows(columns):
        limits.check_limit(len(columns[0]), max_rows, "rows")
        return _under(list(node), zip(*columns, strict=True))
    return None


def _are_rows(items: list[Any]) -> bool:
    return all(isinstance(item, list) and len(item) == len(items[0]) for item in items)


def _under(titles: list[Any], rows: Iterable[Any]) -> list[Record] | None:
    titles = list(map(str, titles))
    if len(set(titles)) < len(titles):
        return None
    return [dict(zip(titles, row, strict=True)) for row in rows]


def tables_in(node: Any, path: str = "") -> Iterator[tuple[str, list[Record]]]:
    """Every table in a document, with the keys that lead to it."""
    if found := records_in(node):
        yield path, found
    elif isinstance(node, dict):
        lists = {key: value for key, value in node.items() if isinstance(value, list)}
        if len(lists) < len(node) and (found := records_in(lists)):
            yield path, found
            return
        for key, child in node.items():
            yield from tables_in(child, f"{path}.{key}" if path else key)


def tabulate(
    source: str, records: Iterable[tuple[str, Record]], vocabulary: Vocabulary | None
) -> InputTable:
    """A table with a row for each record, at its place, and a column for each key."""
    indices: dict[str, int] = {}
    rows = []
    for place, record in records:
        cells = {indices.setdefault(key, len(indices)): cell_of(record[key]) for key in record}
        limits.check_limit(len(indices), _MAX_KEYS, "different keys")
        rows.append(InputRow(place, cells))
    columns = [column_of(index, trim(key), vocabulary) for key, index in indices.items()]
    return InputTable(source, "", columns, rows)


def remarks_in(node: Any) -> list[tuple[str, str]]:
    """The texts beside the tables of a document, each after its key, as in "length_unit: mm"."""
    remarks = []
    for key, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, str):
            is_prose = len(value.split()) > 1
            remarks.append((f"key {quote(key)}", value if is_prose else f"{key}: {value}"))
        remarks += remarks_in(value)
    return remarks


def is_quantity(value: Any) -> bool:
    """Whether `value` is an object such as {"value": 25, "unit": "mm"}."""
    return isinstance(value, dict) and set(value) in ({"value", "unit"}, {"value", "units"})


def cell_of(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str):
        return Quoted(trim(value))
    if isinstance(value, int) and value.bit_length() > 4 * limits.MAX_NUMBER_LENGTH:
        return Unreadable(f"the number is too long; the limit is {limits.MAX_NUMBER_LENGTH} digits")
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return Stored(Decimal(value))
    if isinstance(value, float):
        return Stored(Decimal(repr(value)))
    if is_quantity(value):
        number, unit = cell_of(value["value"]), value.get("unit", value.get("units"))
        if isinstance(number, Stored) and isinstance(unit, str):
            return Stored(number.value, trim(unit))
    shown = {"list": "a list", "dict": "a table"}.get(type(value).__name__) or str(value)
    reason = f'{quote(shown)} is not a number; write one number, or text such as "25 mm"'
    if isinstance(value, list | dict):
        return Nested(reason, shown, value)
    return Unreadable(reason, shown)
