"""Strict JSON, and report.json, from which a report is rebuilt."""

import json
import math
from pathlib import Path
from typing import Any

import msgspec

from coils import InputError
from compare.reporting.document import FORMAT_VERSION, INPUTS, Report


def plain(item: Any) -> Any:
    """`item` as JSON's own types: null for NaN and the infinities, [re, im] for a complex number.

    >>> plain({"a": (1.5, math.inf, 1 - 2j)})
    {'a': [1.5, None, [1.0, -2.0]]}
    """
    return _finite(msgspec.to_builtins(item, enc_hook=_builtin))


def strict_json(item: Any, indent: int | None = 1) -> str:
    """JSON in ASCII, which survives any terminal's encoding."""
    return json.dumps(plain(item), indent=indent, allow_nan=False)


def normalized(report: Report) -> Report:
    """The report as it would be read back, so that a rebuilt one is drawn alike."""
    return msgspec.convert(plain(report), Report)


def rerun_in_words(report: Report) -> str:
    """What a report says of its inputs."""
    if not (call := report.call):
        return ""
    if call.obstacle:
        return f"This folder cannot be rerun: {call.obstacle}."
    text = "coilcheck report FOLDER --rerun computes every value again, from this folder alone."
    if call.files:
        text += f" Its inputs are in {INPUTS}/: {', '.join(call.files)}."
    if call.runs_code:
        text += (
            " A rerun runs the formula stored in this folder, which is Python code, with your "
            "rights: rerun only a folder that you trust. Opening this report never does."
        )
    return text


def read_report(file: Path) -> Report:
    try:
        stored = json.loads(file.read_bytes())
        version = stored.get("format") if isinstance(stored, dict) else None
        if not isinstance(version, int):
            raise ValueError("it has no format version")
        if version > FORMAT_VERSION:
            raise ValueError(f"its format, {version}, needs a newer coilcheck")
        report = msgspec.convert(stored | {"store_inputs": None}, Report)
        for table in report.tables:
            if any(len(row) != len(table.columns) for row in table.rows):
                raise ValueError(f"the rows of table {table.key!r} do not match its columns")
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(f"{file} is not a report that can be rebuilt: {error}") from error
    return report


def _builtin(item: Any) -> Any:
    if isinstance(item, complex):
        return [float(item.real), float(item.imag)]
    if hasattr(item, "tolist"):  # NumPy's arrays and scalars
        return item.tolist()
    if isinstance(item, Path):
        return str(item)
    raise TypeError(f"cannot store {type(item).__name__} in a report")


def _finite(item: Any) -> Any:
    if isinstance(item, float):
        return item if math.isfinite(item) else None
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_finite(value) for value in item]
    return item
