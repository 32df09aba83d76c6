"""Rows of values and verdicts as tables, sentences and data, alike for every job."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from compare.core.frequencies import conventions
from compare.core.quantities import QUANTITIES
from compare.core.rows import CrossCheck, KeyedRow, Row, RowType, RowVerdict
from compare.core.verdicts import Scalar, confirmed_digits
from compare.reporting.document import Cell, Column, Number, Table
from compare.reporting.geometry import describe
from compare.reporting.text import justified

if TYPE_CHECKING:
    from fem import Solution

VALUE_COLUMNS = tuple(map(Column, ("unit", "formula", "FEM", "±", "interval", "digits")))
ROW_COLUMNS = (Column("quantity"), Column("parts"), *VALUE_COLUMNS, Column("verdict"))
ROW_NOTE = "Digits are those confirmed by the whole interval, relative to the value itself."
# Thousands of markers make a heavy file and no clearer picture.
MAX_MARKERS = 2_000

_OTHER_VERDICTS: dict[RowVerdict, str] = {
    "disagree": "Disagreeing",
    "inconclusive": "Undecided",
    "unconfirmed": "Unconfirmed",
    "not_applicable": "Not judged",
}
_MAX_REASONS = 3
_MAX_PRINTED_ROWS = 300
_SHOWN_ROWS = 60


def what(name: str) -> str:
    """A quantity of the table in words, and an expression as it was written."""
    return QUANTITIES[name].words if name in QUANTITIES else name


def whose(row: KeyedRow) -> str:
    quantity = QUANTITIES.get(row.quantity)
    if not row.parts or (quantity and quantity.owner == "system"):
        return "all"
    return (" from " if quantity and quantity.is_force else ", ").join(dict.fromkeys(row.parts))


def components(row: KeyedRow, *numbers: Scalar) -> Iterator[tuple[Any, ...]]:
    """(the quantity in words, *real numbers) for each line: two if the first number is complex."""
    words = what(row.quantity)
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
    return number if math.isfinite(value) else "infinite"


def shortened(table: Table, order: Sequence[Any], which: str) -> list[Table]:
    """A short table as it is. A long one goes to the files, and to the terminal go the rows that
    are highest in `order`, which are called the `which` ones."""
    if len(table.rows) <= _MAX_PRINTED_ROWS:
        return [table]
    ranked = sorted(range(len(table.rows)), key=order.__getitem__, reverse=True)
    shown = [table.rows[index] for index in ranked[:_SHOWN_ROWS]]
    title = f"The {which} {len(shown)} of {len(ranked):,} rows (--json and --out give all)"
    return [replace(table, key=which, title=title, rows=shown), replace(table, terminal=False)]


def row_tables(
    empty: Table,
    rows: Sequence[RowType],
    cells: Callable[[RowType], Iterable[list[Cell]]],
    rank: Callable[[RowType], Any],
    which: str = "worst",
) -> list[Table]:
    """The `empty` table with each row's lines, and their frequencies if they differ, shortened."""
    lines = [(row, line) for row in rows for line in cells(row)]
    table = replace(empty, rows=[line for _, line in lines])
    if len({row.frequency for row in rows}) > 1:
        table.columns = [Column("frequency", "Hz", 12), *table.columns]
        table.rows = [[row.frequency, *line] for row, line in lines]
    order = [rank(row) for row, _ in lines] if len(lines) > _MAX_PRINTED_ROWS else []
    return shortened(table, order, which)


def cross_check_data(result: CrossCheck) -> dict[str, Any]:
    solution, frequencies = result.solution, result.frequencies
    return {
        "verdict": result.verdict,
        "rtol": result.rtol,
        "tol": result.tol,
        "force_tol": result.force_tol,
        "method": result.method,
        "frequency": frequencies[0] if len(frequencies) == 1 else frequencies,
        "conventions": conventions(*frequencies),
        "notes": result.notes,
        "fem": solution_data(solution),
        "geometry": describe(solution.parts),
        "rows": [vars(row) for row in result],
    }


def tally(rows: Iterable[Row], what: str) -> str:
    """How many rows have each verdict, with the reasons for those that have no clear one."""
    counts = Counter((row.verdict, row.note) for row in rows)
    totals = Counter(verdict for verdict, _ in counts.elements())
    sentences = [f"{totals['agree']} of {totals.total() - totals['not_applicable']} {what} agree."]
    for verdict, words in _OTHER_VERDICTS.items():
        reasons = [note for (each, note), _ in counts.most_common() if each == verdict and note]
        why = "".join(f" ({reason})" for reason in reasons[:_MAX_REASONS])
        sentences += [f"{words}: {totals[verdict]}{why}."] if totals[verdict] else []
    return " ".join(sentences)


def row_cells(row: Row, in_full: bool = False) -> Iterator[list[Cell]]:
    """A line of the table, or two for a complex value."""
    numbers = row.fem, row.analytic, row.analytic_error, row.lower, row.upper
    for words, fem, formula, formula_error, lower, upper in components(row, *numbers):
        error = (upper - lower) / 2
        has_digits = row.digits is not None and formula and math.isfinite(formula)
        yield [
            words,
            whose(row),
            row.unit,
            or_words(formula_number(formula, formula_error, row)),
            or_words(Number(fem, 10) if in_full else justified(fem, error)),
            Number(error, 2),
            None if row.verdict == "not_applicable" else row.interval,
            math.floor(confirmed_digits(formula, lower, upper)) if has_digits else None,
            row.verdict.replace("_", " "),
        ]


def formula_number(value: float, error: float, row: KeyedRow) -> Number:
    """To the digits that the formulas are tested to."""
    quantity = QUANTITIES.get(row.quantity)
    most = 12 if quantity and not quantity.is_force else 10
    return Number(value, min(justified(value, error).digits, most))


def mesh_in_words(solution: "Solution") -> str:
    mesh = solution.discretization
    return (
        f"Mesh: {mesh.mesh}, order {mesh.order}, {mesh.dofs:,} degrees of freedom, "
        f"rtol = {solution.rtol:.3g}{'' if solution.converged else ' (not reached)'}."
    )


def solution_data(solution: "Solution") -> dict[str, Any]:
    return asdict(solution.discretization) | {
        "rtol": solution.rtol,
        "converged": solution.converged,
        "notes": solution.notes,
    }
