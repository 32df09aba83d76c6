"""Matrices whose rows have no labels, and perhaps nor their columns."""

import re

from coils import InputError, limits
from coils.files.text import InputColumn, InputTable
from coils.files.text.table import InputRow
from compare.claims.labels import Labels

starts_with_a_number = re.compile(r"\s*[\"(]?[-+−]?(?:[.,]?\d|(?:nan|inf)\b)", re.I).match


def bare_matrix(source: str, text: str, labels: Labels) -> InputTable | None:
    """A block of nothing but numbers, with its rows and columns numbered. None if there is none."""
    lines = [(f"row {n}", line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    numbers = [(place, line) for place, line in lines if starts_with_a_number(line)]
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
    if size not in labels.matrix_sizes or [len(cells) for _, cells in rows] != [size] * size:
        wanted = labels.matrix_sizes[0]
        raise InputError(
            f"{source}: there is no header such as 'part_a,part_b,inductance', and a bare matrix "
            f"needs {wanted} rows of {wanted} numbers"
        )
    table = InputTable(
        source,
        rows[0][0],
        [InputColumn(k, str(k + 1), str(k + 1)) for k in range(size)],
        [InputRow(place, dict(enumerate(cells))) for place, cells in rows],
        [line for line in lines if not starts_with_a_number(line[1])],
        semicolons=separator == ";",
    )
    return _labelled(table)


def with_row_labels(table: InputTable, labels: Labels) -> InputTable:
    """A square table with names only along its top has them down its side too."""
    is_square = len(table.rows) == len(table.columns) > 1
    if not is_square or any(labels.find(column.name) is None for column in table.columns):
        return table
    texts = (text for column in table.columns for text in table.texts(column))
    return table if any(labels.find(text) is not None for text in texts) else _labelled(table)


def _labelled(table: InputTable) -> InputTable:
    index = max(column.index for column in table.columns) + 1
    for row, column in zip(table.rows, table.columns, strict=True):
        row.cells[index] = column.name
    table.columns.insert(0, InputColumn(index, "", ""))
    return table
