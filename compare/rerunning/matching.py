"""Compare the numbers of a stored JSON document with those of a new one."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from compare.core.verdicts import ESTIMATE_MARGIN
from compare.rerunning.result import RerunValue

Row = Mapping[str, Any]

# What another processor or library may change by rounding, relative to the value. A formula
# states no error for that, and an iteration or a quadrature in it may stop a step sooner.
ROUNDING, FORMULAS_ROUNDING = 1e-12, 1e-10

# The keys that tell a row from the others.
_IDENTITY = (
    *("quantity", "parts", "frequency", "parameters", "shape", "placement"),
    *("place", "column", "point", "at"),
)


class _Number(NamedTuple):
    value: float | None
    error: float  # with its margin
    rounding: float


def compared(stored: Row, new: Row) -> Iterator[RerunValue]:
    """For each number of the stored rows. A search may add rows, and those are not counted."""
    now = dict(_rows(new))
    for key, row in _rows(stored):
        again = now.get(key, {})
        label, numbers = _label(key, row), dict(_numbers(again))
        for name, old in _numbers(row):
            fresh = numbers.get(name, _Number(None, 0.0, 0.0))
            allowed, is_same = 0.0, bool(again) and old.value == fresh.value
            if old.value is not None and fresh.value is not None:
                allowed = old.error + fresh.error + old.rounding * abs(old.value)
                is_same = abs(old.value - fresh.value) <= allowed
            if old.value is not None or not is_same:
                yield RerunValue(f"{label}: {name}", old.value, fresh.value, allowed, is_same)
        yield from reversal(label, row.get("verdict"), again.get("verdict"))


def reversal(label: str, stored: Any, new: Any) -> Iterator[RerunValue]:
    """A verdict that is now its opposite. One on the edge may come and go within the errors."""
    if (stored, new) in (("agree", "disagree"), ("disagree", "agree")):
        yield RerunValue(f"{label}: verdict", stored, new, 0.0, False)


def _rows(document: Row, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Row]]:
    """Each under a key that does not depend on the order of unlike rows."""
    if "reference" in document and "reference_error" in document:
        yield (path, "", 0), {key: document[key] for key in ("reference", "reference_error")}
    seen: Counter[str] = Counter()
    for row in () if document.get("studies") else document.get("rows", ()):
        names = {key: row[key] for key in _IDENTITY if key in row}
        if "interval" in row and "lower" not in row:  # its place, that of a peak, is a result
            names.pop("place", None)
        seen[identity := json.dumps(names, sort_keys=True)] += 1
        yield (path, identity, seen[identity]), row
    for number, study in enumerate(document.get("studies", ()), 1):
        yield from _rows(study, (*path, f"study {number}"))


def _label(key: tuple[Any, ...], row: Row) -> str:
    path, _, count = key
    words = [*path, row.get("quantity"), *(x for x in row.get("parts", ()) if isinstance(x, str))]
    words += [row[name] for name in ("place", "column") if isinstance(row.get(name), str)]
    case = {"frequency": row.get("frequency")} | (row.get("parameters") or row.get("shape") or {})
    words += [f"{name} = {x:.6g}" for name, x in case.items() if x is not None]
    words += [f"level {count}"] * ("h" in row)
    return ", ".join(filter(None, words)) or "the study"


def _numbers(row: Row) -> Iterator[tuple[str, _Number]]:
    if "fem" in row:
        ends = zip(_sides(row.get("lower")), _sides(row.get("upper")), strict=True)
        widths = [0.0 if None in (low, high) else (high - low) / 2 for low, high in ends]
        yield from _real("FEM", row["fem"], widths, 1, ROUNDING)
        if "analytic" in row:
            error = row.get("analytic_error")
            yield from _real("formula", row["analytic"], error, ESTIMATE_MARGIN, FORMULAS_ROUNDING)
        if "value" in row:
            yield from _real("value", row["value"], None, 1, FORMULAS_ROUNDING)
    elif "interval" in row:  # of `solve`
        errors = [row.get("real_error") or row.get("error"), row.get("error")]
        margin = 1 if row["interval"] == "bound" else ESTIMATE_MARGIN
        yield from _real("value", row["value"], errors, margin, ROUNDING)
    elif "value" in row:  # a level of `converge`
        yield from _real("value", row["value"], row.get("estimate"), 1, FORMULAS_ROUNDING)
    elif "reference" in row:
        error = row["reference_error"]
        yield from _real("reference", row["reference"], error, ESTIMATE_MARGIN, FORMULAS_ROUNDING)


def _real(
    name: str, value: Any, error: Any, margin: float, rounding: float
) -> Iterator[tuple[str, _Number]]:
    names = [f"{name}, real", f"{name}, imaginary"] if isinstance(value, list) else [name]
    for each, number, width in zip(names, _sides(value), _sides(error), strict=False):
        yield each, _Number(number, margin * abs(width or 0.0), rounding)


def _sides(number: Any) -> list[Any]:
    """JSON has a complex number as [re, im]. A real error serves both."""
    return number if isinstance(number, list) else [number, number]
