"""A pandas DataFrame as a table. pandas itself is never imported."""

import os
from decimal import Decimal
from numbers import Complex, Integral, Real
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.cells import Cell, Stored
from coils.files.text.header import unit_in
from coils.files.text.problems import located, quote
from coils.files.text.records import cell_of, remarks_in
from coils.files.text.table import InputRow, InputTable
from coils.files.text.titles import Vocabulary, column_of

# A path, or a DataFrame.
TableSource = str | os.PathLike[str] | Any

_NAME = "the DataFrame"


def is_frame(source: TableSource) -> bool:
    return all(hasattr(source, name) for name in ("columns", "iloc", "index", "attrs"))


def source_name(source: TableSource) -> str:
    """How messages call a table: by its path, or as "the DataFrame"."""
    if is_frame(source):
        return _NAME
    if not isinstance(source, str | bytes | os.PathLike):
        raise InputError(f"this needs the path of a file or a DataFrame, not {quote(source)}")
    return os.fsdecode(source)


def frame_table(
    frame: Any, vocabulary: Vocabulary | None, max_rows: int, nan_is_blank: bool
) -> InputTable:
    """A second level of the columns gives their units, and `frame.attrs` are the remarks.

    NaN among numbers is a failed value, unless it `nan_is_blank`.
    """
    with located(_NAME):
        limits.check_limit(len(frame), max_rows, "rows")
        limits.check_limit(frame.size, limits.MAX_TABLE_CELLS, "cells")
        if not frame.size:
            raise InputError("it is empty")
        if frame.columns.nlevels > 2:
            raise InputError("its columns may have two levels, a title and a unit; flatten them")
    series = [(label, frame.iloc[:, k]) for k, label in enumerate(frame.columns)]
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        if labels.name is not None or labels.dtype.kind not in "iu":
            series.insert(0, (labels.name if labels.name is not None else "", labels))
    columns = []
    rows = [InputRow(f"row {number}", {}) for number in range(1, len(frame) + 1)]
    for index, (label, values) in enumerate(series):
        title, unit = label if isinstance(label, tuple) and len(label) == 2 else (label, "")
        columns.append(column_of(index, str(title).strip(), vocabulary, unit_in(str(unit))))
        missing = "nan" if values.dtype.kind in "fc" and not nan_is_blank else ""
        for row, value, is_missing in zip(rows, values.array, values.isna(), strict=True):
            row.cells[index] = missing if is_missing else _cell(value)
    return InputTable(_NAME, "header", columns, rows, remarks_in(dict(frame.attrs)))


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, Integral):
        # As text, so that a float32 has only its own digits.
        return Stored(Decimal(str(value if hasattr(value, "dtype") else float(value))))
    if isinstance(value, Complex) and not isinstance(value, Real):
        return f"{float(value.real)!r}{float(value.imag):+}j"
    return cell_of(value.tolist() if hasattr(value, "tolist") else value)
