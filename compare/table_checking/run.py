"""Each value of a table of shapes against the FEM, to the digits that it prints."""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from coils import InputError, System
from coils.files.text.frames import TableSource, source_name
from coils.files.text.problems import located
from compare.claims.claim import Claim, relative_to, size_of
from compare.claims.judging import Precision, judge_claim, precisions
from compare.claims.readings import other_reading, refuse_reading
from compare.claims.shapes.cells import ShapeCell, ShapeTable
from compare.claims.shapes.families import read_shape_table
from compare.claims.shapes.models import read_model_table
from compare.core.ladder import Ladder, first_accuracy, suits_the_grid
from compare.core.questions import Question
from compare.core.rows import Judged
from compare.core.verdicts import (
    Assessment,
    Doubt,
    Interval,
    Scalar,
    Verdict,
    check_tolerance,
    overall,
)
from compare.recording import recorded
from compare.subjects.families import Family
from compare.usercode.convention import Convention

# Digits beyond these are rounding in any formula, and not judged unless a tolerance asks for them.
FINEST_TOL, FINEST_TOL_OF_AN_ESTIMATE = 1e-11, 1e-9
# A value with more digits than the FEM can give agrees if this much of it is confirmed.
_CONFIRMED = 1e-6
_COARSEST_ACCURACY = 1e-4

_NONE = Doubt("the true value is infinite or undefined", "give the conductors their true section")
_EMPTY = Doubt("the cell is empty", "fill it in, or delete its row")
_JUMPS = Doubt("this component has two values on the surface", "move the point to one side of it")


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
    value: Scalar  # NaN where the table has no number
    unit_size: float  # of the unit that it is printed in
    reference: Interval
    verdict: Verdict
    doubt: Doubt | None
    # If it agrees, and prints more digits than could be judged: how many were.
    judged_digits: int | None = field(default=None, kw_only=True)

    @property
    def error(self) -> float:
        """Signed, and relative to the FEM's value; of a complex one, in its worse component."""
        share = relative_to(self.value - self.reference.value, size_of(self.reference))
        return math.nan if share is None else max(share.real, share.imag, key=abs)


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


@recorded
def check_table(
    path: TableSource,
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
    """Check a table that has one shape in each row, with its inductance, force or other quantity.

    Args:
        path: A file or a DataFrame.
        family: The family of shapes, such as "thick" or "loop-pair". By default it follows from the
            columns.
        tol: The relative error allowed. Without it, a value must be right to the digits printed.
        quantity: A name, or an expression such as "k(a, b)". By default the values' heading.
        args: Gives a column a meaning, as it does an argument in `check`, or makes it the "value",
            or says to "ignore" it. A constant stands for a column that the table lacks.
        unit: The unit of the values, such as "uH/m".
        model: A function from the columns to parts. A family such as "gapped-core" is one too.
        part: In a model, the part or circuit whose quantity it is.
        progress: A function that is called with (done, total) as the work proceeds.
        command: The command line, for messages that suggest another one.

    Returns:
        A `TableCheck` in SI units, with a `verdict`. It is true only if every value agrees, so it
        can be asserted.

    Examples:
        >>> import pandas
        >>> row = {"r_inner [m]": 1, "r_outer [m]": 3, "height [m]": 2, "L [uH]": 2.533}
        >>> check_table(pandas.DataFrame([row])).verdict
        'agree'
    """
    if tol is not None:
        check_tolerance(tol)
    source, convention = source_name(path), Convention(args or {}, unit)

    def read(quantity: str | None) -> ShapeTable:
        found = read_model_table(path, family, model, quantity, part, convention)
        return found or read_shape_table(path, family, quantity, convention, command)

    table = read(quantity)
    if not any(cell.claim for cell in table.cells):
        raise InputError(f"{source}: the column of values is empty; fill it in first")
    rows: list[TableValue] = []
    for row in _judged(source, table.cells, tol):
        rows.append(row)
        if progress:
            progress(len(rows), len(table.cells))
    if table.is_assumed:
        wrong = [
            (cell.parts, cell.claim, row.error)
            for cell, row in zip(table.cells, rows, strict=True)
            if cell.claim and row.verdict == "disagree"
        ]
        si_unit = table.cells[0].question.known_unit if table.has_unit else None
        if other := other_reading(wrong, len(rows), tol, si_unit, table.is_of_a_family):
            refuse_reading(source, other, command, lambda x: _agrees(source, read(x), tol))
    if table.is_unexplained and not table.has_unit and all(map(_is_far_off, rows)):
        raise InputError(
            f"{source}: the column {rows[0].column!r} is nowhere near the {rows[0].quantity} that "
            "was assumed. Say what it holds with --quantity, such as 'L(coil) / L0', or give --unit"
        )
    return TableCheck(source, table.family, tol, table.meanings, tuple(table.notes), tuple(rows))


def _is_far_off(row: TableValue) -> bool:
    return not 0.5 < 1 + row.error < 2


def _agrees(source: str, table: ShapeTable, tol: float | None) -> bool:
    """In a few rows from all over the table."""
    some = [cell for cell in table.cells if cell.claim]
    verdicts = (row.verdict for row in _judged(source, some[:: 1 + len(some) // 6], tol))
    return sum(each == "disagree" for each in verdicts) <= (len(some) > 5)


def _judged(source: str, cells: Sequence[ShapeCell], tol: float | None) -> Iterator[TableValue]:
    """Neighbouring values often belong to the same parts, and then share their solutions."""
    printed = precisions(cell.claim for cell in cells if cell.claim)
    for (system, _), alike in groupby(cells, lambda cell: (cell.parts, cell.parts.frequency)):
        group, settled = list(alike), dict[int, TableValue]()
        needed = (_accuracy(cell.claim, system) for cell in group if cell.claim)
        accuracy = first_accuracy(system, tol) if tol else min(needed, default=_COARSEST_ACCURACY)
        ladder, in_doubt = Ladder.towards(system, accuracy), set(range(len(group)))
        with located(f"{source}, {group[0].place}"):
            for references in _references([cell.question for cell in group], ladder):
                for k in sorted(in_doubt):
                    precision = printed.get(group[k].question.name, Precision())
                    settled[k], wants_narrower = _row(group[k], references[k], tol, precision)
                    in_doubt -= set() if wants_narrower else {k}
                if not in_doubt:
                    break
        yield from settled.values()


def _accuracy(claim: Claim, system: System) -> float:
    """What the printed digits ask of the FEM at first."""
    share = abs(claim.resolution / claim.value) if claim.value and claim.resolution else 1.0
    return min(max(share / 60, first_accuracy(system, _CONFIRMED)), _COARSEST_ACCURACY)


def _references(questions: Sequence[Question], ladder: Ladder) -> Iterator[list[Interval]]:
    ladder = ladder.aimed_at(questions)
    if len(questions) == 1:  # so that it can be cached
        (only,) = questions
        return ([each] for each in ladder.references(only.reference, ("in a table", only.key)))
    return ladder.climb(
        lambda rung: [replace(each.reference(rung), doubt=rung.doubt) for each in questions]
    )


def _row(
    cell: ShapeCell, reference: Interval, tol: float | None, precision: Precision
) -> tuple[TableValue, bool]:
    """And whether a narrower reference might say more."""
    claim, digits = cell.claim, None
    if cell.has_two_values:
        reference, found = Interval(0.0, math.inf), Assessment("inconclusive", _JUMPS)
    elif claim is None:
        found = Assessment("inconclusive", _EMPTY)
    elif not cmath.isfinite(reference.value):  # such as the self-inductance of a loop
        is_said = not cmath.isfinite(claim.value)
        found = Assessment("not_applicable") if is_said else Assessment("inconclusive", _NONE)
    elif tol:
        found = judge_claim(claim, reference, tol, precision, digits_suffice=False)
    else:
        found, digits = _by_its_digits(claim, reference, precision, suits_the_grid(cell.parts))
    value, size = (claim.value, claim.unit_size) if claim else (math.nan, 1.0)
    row = TableValue(
        cell.place, cell.column, cell.parts, cell.extras, cell.quantity, cell.question.unit,
        claim.printed if claim else "", value, size, reference, found.verdict, found.doubt,
        judged_digits=digits,
    )  # fmt: skip
    return row, found.wants_narrower


def _by_its_digits(
    claim: Claim, reference: Interval, precision: Precision, is_cheap: bool
) -> tuple[Assessment, int | None]:
    """With the number of digits that were judged, if it agrees and they are not all."""
    tol = FINEST_TOL if reference.is_bound else FINEST_TOL_OF_AN_ESTIMATE
    found = judge_claim(claim, reference, tol, precision, digits_suffice=True)
    if found.wants_narrower and found.verdict == "inconclusive":
        coarser = judge_claim(claim, reference, _CONFIRMED, precision, digits_suffice=False)
        if coarser.verdict == "agree":
            tol = max(tol, 2 * reference.resolution)
            found = replace(coarser, wants_narrower=is_cheap and reference.is_bound)
    digits = math.floor(-math.log10(tol) + 1e-9)
    return found, digits if found.verdict == "agree" and claim.printed_digits > digits else None
