"""Each value of a table against the FEM, to the digits that it prints."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import median
from typing import Any

from coils import InputError, System
from coils.files.text.problems import located
from compare.core.rows import Judged
from compare.core.verdicts import (
    Assessment,
    Doubt,
    Interval,
    Verdict,
    assess,
    check_tolerance,
    overall,
    settle,
)
from compare.subjects.families import Family
from compare.subjects.models import device_named, device_subject, model_subject
from compare.table_checking.cells import PrintedCell, ShapeTable
from compare.table_checking.parameters import read_model_table
from compare.table_checking.reading import read_shape_table
from compare.usercode.calling import UserCode
from compare.usercode.convention import Convention

# Digits beyond these are not judged unless a tolerance asks for them.
FINEST_TOL, FINEST_TOL_OF_AN_ESTIMATE = 1e-9, 1e-6

_COARSEST_RTOL = 1e-4
_MOST_ROUNDING = 0.05  # of a value: it has not even two digits to go by
_NONE = Doubt("the true value is infinite or undefined", "give the conductors their true section")
_EMPTY = Doubt("the cell is empty", "fill it in, or delete its row")


@dataclass(frozen=True)
class TableValue:
    """One printed value and the verdict on it, in SI units."""

    place: str
    column: str
    parts: System
    extras: Mapping[str, float]  # a field's point, or a model's parameters
    quantity: str
    unit: str
    printed: str
    value: float  # NaN where the table has no number
    unit_size: float  # of the unit that it is printed in
    reference: Interval
    verdict: Verdict
    doubt: Doubt | None

    @property
    def error(self) -> float:
        """Signed, and relative to the FEM's value."""
        size = max(abs(self.reference.value), self.reference.floor)
        return (self.value - self.reference.value) / size if size else math.nan


@dataclass(frozen=True)
class TableCheck(Judged):
    """The outcome of `check_table`. It is true if every value agrees."""

    source: str
    family: str
    tol: float | None  # None: right to the digits printed
    meanings: Mapping[str, str]
    notes: tuple[str, ...]
    rows: tuple[TableValue, ...] = field(repr=False)

    @property
    def verdict(self) -> Verdict:
        return overall(row.verdict for row in self.rows)


def check_table(
    path: str | os.PathLike[str],
    family: str | Family | None = None,
    tol: float | None = None,
    *,
    quantity: str | None = None,
    args: Mapping[str, object] | None = None,
    unit: str | None = None,
    model: Callable[..., Any] | str | None = None,
    part: Any = None,
    progress: Callable[[int, int], None] | None = None,
    command: str = "",
) -> TableCheck:
    """Judge a table with one shape in each row, and its inductance, force or field.

    Without `tol`, a value agrees if it is right to the digits printed. `args` gives a column a
    meaning, as it does an argument in `check`, or makes it the "value", or says to "ignore" it. A
    constant there stands for a column that the table lacks. `unit` is that of the values.
    With a `model`, or a family such as "gapped-core", the columns are its parameters.
    """
    if tol is not None:
        check_tolerance(tol)
    source = os.fsdecode(path)
    table = _read(source, family, quantity, Convention(args or {}, unit), model, part, command)
    if not any(cell.reading for cell in table.cells):
        raise InputError(f"{source}: the column of values is empty; fill it in first")
    printed = [_print_of(cell) for cell in table.cells if _print_of(cell)[0]] or [(0, 0)]
    usual = median(each[0] for each in printed), median(each[1] for each in printed)
    rows = []
    for cell in table.cells:
        with located(f"{source}, {cell.place}"):
            rows.append(_judged(cell, tol, usual))
        if progress:
            progress(len(rows), len(table.cells))
    return TableCheck(source, table.family, tol, table.meanings, tuple(table.notes), tuple(rows))


def _read(
    source: str,
    family: Any,
    quantity: str | None,
    convention: Convention,
    model: Any,
    part: Any,
    command: str,
) -> ShapeTable:
    if model is not None and family is not None:
        raise InputError("give a family or a model, not both")
    if model is not None:
        with UserCode(model, model) as code:
            _, signature = code.load()
            assert signature

            def own(ranges: Any, titled: str | None) -> Any:
                return model_subject(signature, code.build, ranges, quantity or titled, part)

            return read_model_table(source, signature.defaults, own, convention)
    if device := device_named(family):

        def ready(ranges: Any, titled: str | None) -> Any:
            is_its_own = device.quantity.endswith(titled or "")
            return device_subject(
                device, ranges, quantity or (None if is_its_own else titled), part
            )

        return read_model_table(source, device.ranges, ready, convention)
    if part is not None:
        raise InputError("--part chooses among the parts of a model; give one with --model")
    return read_shape_table(source, family, quantity, convention, command)


def _judged(cell: PrintedCell, tol: float | None, usual: tuple[float, float]) -> TableValue:
    value = cell.reading.value if cell.reading else math.nan
    rounding = cell.reading.resolution / 2 if cell.reading else 0.0
    # Much shorter than the others, it may have lost trailing zeros, and mean them.
    digits, last_place = _print_of(cell)
    is_clipped = 0 < digits <= usual[0] - 2 and last_place > usual[1]
    is_short = is_clipped or not rounding <= _MOST_ROUNDING * abs(value)
    asked = cell.question
    is_bounded = asked.unit == "H" and all(part.windings for part in asked.parts)
    is_bounded &= asked.parts.is_in_air and not asked.parts.frequency
    wanted = tol or (FINEST_TOL if is_bounded else FINEST_TOL_OF_AN_ESTIMATE)
    if is_clipped and not tol:
        wanted = max(wanted, 5 * 10.0 ** -usual[0])

    def assessed(reference: Interval) -> list[Assessment]:
        if cell.reading is None:
            return [Assessment("inconclusive", _EMPTY)]
        if not math.isfinite(reference.value):  # such as the self-inductance of a loop
            is_said = not math.isfinite(value)
            return [Assessment("not_applicable") if is_said else Assessment("inconclusive", _NONE)]
        suffice = not (tol or is_short)
        return [assess(value, reference, wanted, rounding=rounding, digits_suffice=suffice)]

    needed = max(wanted, rounding / abs(value) if value and not tol else 0) / 30
    references = asked.references(max(1e-12, min(needed, _COARSEST_RTOL)))
    reference, (found,) = settle(references, assessed)
    return TableValue(
        cell.place,
        cell.column,
        asked.parts,
        asked.extras,
        asked.quantity,
        asked.unit,
        cell.text,
        value,
        cell.unit_size,
        reference,
        found.verdict,
        found.doubt,
    )


def _print_of(cell: PrintedCell) -> tuple[int, int]:
    """Its digits, and the power of ten of the last. A zero, a blank or a failure has none."""
    if not (cell.reading and math.isfinite(cell.reading.value) and cell.reading.value):
        return 0, 0
    number = Decimal(cell.text).as_tuple()
    return len(number.digits), int(number.exponent)
