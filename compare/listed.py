"""Which values of a system `solve` and `compare` list, and how such a value is set in a table."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from msgspec.structs import replace

from coils import System
from compare.quantities import QUANTITIES, PhysicalQuantity, Where
from compare.reporting.document import Cell, Number, Table
from compare.verdicts import Scalar

# Beyond this many parts, their own forces and couplings would be nearly all of the work and output.
_MAX_SINGLE_PARTS = 200
_MAX_PRINTED_ROWS = 300
_SHOWN_ROWS = 40


class ListedRow(Protocol):
    @property
    def quantity(self) -> str: ...
    @property
    def parts(self) -> tuple[str, ...]: ...


def listed_places(quantity: PhysicalQuantity, system: System) -> list[Where]:
    return [] if quantity.owner == "parts" and omissions(system) else list(quantity.places(system))


def omissions(system: System) -> list[str]:
    """The sentence that says what `listed_places` leaves out, if anything."""
    if len(system) <= _MAX_SINGLE_PARTS or any(part.turns and not part.circuit for part in system):
        return []
    return [
        f"With more than {_MAX_SINGLE_PARTS} parts, all of them in circuits, only the values of "
        "the circuits and of the whole system are given."
    ]


def whose(row: ListedRow) -> str:
    quantity = QUANTITIES[row.quantity]
    if quantity.owner == "system":
        return "all"
    return (" from " if quantity.unit == "N" else ", ").join(dict.fromkeys(row.parts))


def components(row: ListedRow, *numbers: Scalar) -> Iterator[tuple[Any, ...]]:
    """(the quantity in words, *real numbers) for each line: two if the first number is complex."""
    words = QUANTITIES[row.quantity].words
    if not isinstance(numbers[0], complex):
        yield words, *(getattr(number, "real", None) for number in numbers)
        return
    for side, label in (("real", "real"), ("imag", "imaginary")):
        parts = (getattr(n, side) if isinstance(n, complex) else n for n in numbers)
        yield f"{words}, {label}", *parts


def or_words(number: Number) -> Cell:
    value = number.value
    if value is None or math.isnan(value):
        return "undefined"
    return number if cmath.isfinite(value) else "infinite"


def shortened(table: Table, order: Sequence[Any], which: str) -> list[Table]:
    """A short table as it is. A long one goes to the files, and to the terminal go the rows that
    are highest in `order`, which are called the `which` ones."""
    if len(table.rows) <= _MAX_PRINTED_ROWS:
        return [table]
    ranked = sorted(range(len(table.rows)), key=order.__getitem__, reverse=True)
    shown = [table.rows[index] for index in ranked[:_SHOWN_ROWS]]
    title = f"The {which} {len(shown)} of {len(ranked)} rows (--json and --out give all)"
    return [replace(table, key=which, title=title, rows=shown), replace(table, terminal=False)]
