"""A system's values as a report."""

import cmath
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from compare.core.frequencies import conventions
from compare.core.quantities import QUANTITIES
from compare.reporting import report_of
from compare.reporting.document import Cell, Column, Number, Report, Section, Table
from compare.reporting.field_maps import field_figures
from compare.reporting.geometry import describe, walls_in_words
from compare.reporting.impedances import frequency_figures
from compare.reporting.rows import (
    components,
    mesh_in_words,
    or_words,
    row_tables,
    solution_data,
    what,
    whose,
)
from compare.reporting.text import cell_text, justified
from compare.solving.result import SolvedSystem, SolvedValue

if TYPE_CHECKING:
    from fem import Solution

_COLUMNS = tuple(map(Column, ("quantity", "parts", "unit", "value", "±", "interval")))
_NOTE = (
    "The true value is within ± of a bound, and should be of an estimate. "
    "Forces are positive along +z and outwards."
)
_SATURATING = (
    "With a B-H curve, the secant inductance holds B/H at its present value, so that λ = L·I, and "
    "the incremental inductance is ∂λ/∂I. Both hold only at these currents."
)


@report_of.register
def solve_report(result: SolvedSystem, title: str = "Solution", pictures: bool = True) -> Report:
    """Without `pictures` the field is not sampled, which can take longer than the solve."""
    values, system = result.solution, result.solution.parts
    frequencies = result.frequencies
    by_fem = cast("Solution", values) if hasattr(values, "discretization") else None
    table = Table("solve", "Values and errors", _COLUMNS, [], _NOTE)
    tables = row_tables(table, result, _cells, _rank, "main")
    text = [
        mesh_in_words(by_fem) if by_fem else f"Method: {result.method}.",
        *walls_in_words(system),
        *conventions(*frequencies),
        *([] if system.is_linear else [_SATURATING]),
        *result.notes,
    ]
    sections = [Section("Results", text, tables, frequency_figures(result, {"": "value"}))]
    if pictures and (figures := field_figures(values)):
        sections.append(Section("The field", figures=figures))
    data = {
        "schema": 1,
        "method": result.method,
        "rtol": result.rtol,
        "converged": result.converged,
        "frequency": frequencies[0] if len(frequencies) == 1 else frequencies,
        "conventions": conventions(*frequencies),
        "notes": result.notes,
        "fem": solution_data(by_fem) if by_fem else None,
        "geometry": describe(system),
        "rows": [vars(row) for row in result],
    }
    return Report("solve", title, "", _summary(result), sections, data, describe(system))


def _summary(result: SolvedSystem) -> str:
    finite = [row for row in result if cmath.isfinite(row.value)]
    bounds = sum(row.interval == "bound" for row in finite)
    kinds = f"{bounds:,} with bounds and {len(finite) - bounds:,} with estimates"
    sentences = [f"{len(finite):,} values by {result.method}, {kinds}."]
    if others := len(result) - len(finite):
        sentences.append(f"Infinite or undefined: {others:,}.")
    own = [row for row in finite if _is_of_one_winding(row)] if len(result) > 1 else finite
    if own and len(result.frequencies) == 1:
        sentences.append(_headline(max(own, key=_rank)))
    if result.converged:
        return " ".join([*sentences, f"rtol = {result.rtol:.3g} was reached."])
    missed = f"rtol = {result.rtol:.3g} was NOT reached; the errors are those that were."
    return " ".join([*sentences, missed, *result.notes])


def _headline(row: SolvedValue) -> str:
    numbers = [cell_text(cells[3], _COLUMNS[3]) for cells in _cells(row)]
    words = what(row.quantity)
    subject = f"The {words} of {whose(row)}" if row.quantity in QUANTITIES else words
    return f"{subject} is {' + j·'.join(numbers)} ± {row.error:.2g} {row.unit}".rstrip() + "."


def _is_of_one_winding(row: SolvedValue) -> bool:
    """Whether it is a self-inductance or the impedance of one part or circuit."""
    quantity = QUANTITIES.get(row.quantity)
    is_a_matrix = quantity and quantity.rank == 2 and not quantity.is_force
    return bool(is_a_matrix) and len(set(row.parts)) == 1


def _cells(row: SolvedValue) -> Iterator[list[Cell]]:
    error = row.error if row.real_error is None else complex(row.real_error, row.error)
    for words, value, half_width in components(row, row.value, error):
        is_finite = cmath.isfinite(value)
        yield [
            words,
            whose(row),
            row.unit,
            or_words(justified(value, half_width)),
            or_words(Number(half_width, 2)) if is_finite else None,
            row.interval if is_finite else None,
        ]


def _rank(row: SolvedValue) -> tuple[bool, bool]:
    """Where not all rows fit, those of single parts and the couplings give way."""
    if not (quantity := QUANTITIES.get(row.quantity)):
        return True, True
    return quantity.owner != "parts", quantity.rank < 2 or len(set(row.parts)) == 1
