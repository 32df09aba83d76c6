"""Read the numbers and the coil sections that all machine files have in common, in metres."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.system_tables.unmodelled import objection_to
from coils.files.text.cells import Stored
from coils.files.text.problems import located, quote
from coils.files.text.quantities import Notation
from coils.files.text.records import cell_of
from coils.parts import Coil

Assume = Callable[[str], None]
# A name, and the coils that are in series under it.
Circuits = Iterator[tuple[str, Iterable[Coil]]]

# IMAS fills what is empty with ±9e40.
_EMPTY = 10**40


def member(record: Any, key: str) -> Any:
    if not isinstance(record, dict) or record.get(key) is None:
        raise InputError(f"there is no {quote(key)}")
    return record[key]


def number(record: Any, key: str, default: int | None = None) -> Fraction:
    """Exactly as written, so that sections which touch on paper still do."""
    if default is not None and isinstance(record, dict) and key not in record:
        return Fraction(default)
    return exact(member(record, key), key)


def numbers(record: Any, key: str, count: int | None = None) -> list[Fraction]:
    """A list, which must have `count` items if that is given. One number then stands for all."""
    values = member(record, key)
    if not isinstance(values, list):
        return [exact(values, key)] * (count or 1)
    limits.check_limit(len(values), limits.MAX_PARTS, f"values of {quote(key)}")
    if count is not None and len(values) != count:
        raise InputError(f"{quote(key)} has {len(values)} values, where {count} are needed")
    return [exact(value, key) for value in values]


def exact(value: Any, key: str) -> Fraction:
    with located(quote(key)):
        cell = cell_of(value)
        if not isinstance(cell, Stored) or cell.unit:
            raise InputError(f"{quote(value)} is not a plain number")
        found = Fraction(Notation().read(cell)[0])
        if abs(found) >= _EMPTY:
            raise InputError("the value is empty, or too large")
    return found


def edges(
    r: Fraction, z: Fraction, width: Fraction, height: Fraction
) -> tuple[float, float, float, float]:
    """(r_inner, r_outer, z_min, z_max) from the centre and the whole sizes."""
    if min(width, height) < 0:
        raise InputError("a width or a height is negative")
    return float(r - width / 2), float(r + width / 2), float(z - height / 2), float(z + height / 2)


def rectangle(sizes: Sequence[Fraction], turns: Fraction, current: Fraction | int = 1) -> Coil:
    """`sizes` are r, z, width and height."""
    return Coil(*edges(*sizes), float(turns), float(current))


def refuse_strangers(record: dict[str, Any], known: Iterable[str]) -> None:
    """A key that the format does not have may be ignored only if it leaves the physics alone."""
    for key in sorted(record.keys() - {*known}):
        if objection := objection_to(key, record[key]):
            raise InputError(f"key {quote(key)}: {objection}")
