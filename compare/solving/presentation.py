"""A system's values as a report."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, cast

from coils import part_names
from compare.core.frequencies import conventions
from compare.core.quantities import QUANTITIES
from compare.core.questions import SECANT
from compare.reporting import methods, report_of
from compare.reporting.cases import (
    at_most,
    case_count,
    case_problems,
    case_tables,
    cases_data,
    meshes_in_words,
    parts_title,
    varies_only_frequency,
)
from compare.reporting.curves import curve_sections, solved_point
from compare.reporting.document import Cell, Column, Number, Report, Section, Statement, Table
from compare.reporting.field_maps import field_figures
from compare.reporting.geometry import describe, walls_in_words
from compare.reporting.impedances import frequency_figures
from compare.reporting.rows import (
    components,
    mesh_in_words,
    or_words,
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
    "The true value lies within ± if that is a bound, and is expected to if it is an estimate. "
    "Forces are positive along +z and outwards."
)
_SATURATING = (
    "With a B-H curve, the secant inductance holds B/H at its present value, so that λ = L·I, and "
    "the incremental inductance is ∂λ/∂I. Both hold only at these currents."
)
_MODEL = (
    "A wound section is solved as a homogenized medium. That model's own error is part of each ±, "
    "and no finer mesh removes it; `coilcheck compare` judges it against meshed turns."
)
_MAGNETS = "A magnet has no inductance to list. The JSON keeps that of its equivalent turn."


@report_of.register
def solve_report(result: SolvedSystem, title: str = "Solution", pictures: bool = True) -> Report:
    """Without `pictures` the field is not sampled, which can take longer than the solve."""
    values, system = result.solution, result.solution.parts
    frequencies = result.frequencies
    by_fem = cast("Solution", values) if hasattr(values, "discretization") else None
    has_model = any(row.model_error or row.real_model_error for row in result)
    columns = (*_COLUMNS, *[Column("of it, the model's")] * has_model)
    table = Table("solve", "Values and errors", columns, [], _NOTE)
    magnets = _magnets(result)
    listed = [row for row in result if not _is_of_a_magnet(row, magnets)] or result.rows
    tables = case_tables(table, result, listed, lambda row: _cells(row, has_model), _rank, "main")
    mesh = meshes_in_words(result.cases) if result.varied else by_fem and mesh_in_words(by_fem)
    text = [
        *case_problems(result.varied, result.cases),
        mesh or f"Method: {result.method}.",
        *walls_in_words(system),
        *conventions(*frequencies),
        *([] if system.is_linear else [_SATURATING]),
        *[_MODEL] * has_model,
        *[_MAGNETS] * (len(listed) < len(result)),
        *_losses_in_words(result),
        *(at_most(result.notes) if result.varied else result.notes),
    ]
    curves = frequency_figures(result, {"": "value"}) if varies_only_frequency(result) else []
    points = map(solved_point, listed)
    sections = curve_sections(result.varied, points, "FEM" if by_fem else "formulas")
    sections.append(Section("Results", text, tables, curves))
    if pictures and (figures := field_figures(values)):
        sections.append(
            Section("The field" + " of the last case" * bool(result.varied), figures=figures)
        )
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
        **cases_data(result.varied, result.cases),
        "rows": [vars(row) for row in result],
    }
    geometry = describe(system), parts_title(result)
    report = Report("solve", title, "", _summary(result), sections, data, *geometry)
    report.methods = _methods(result, by_fem, listed)
    return report


def _methods(
    result: SolvedSystem, by_fem: "Solution | None", rows: Sequence[SolvedValue]
) -> list[Statement]:
    system = result.solution.parts
    found = methods.physics(system, result.frequencies)
    if by_fem:
        # A value that was asked for may miss its tolerance on a mesh that meets its own.
        meshes = [
            {**each.fem, "converged": each.converged and not each.missed, "rtol": each.rtol}
            for each in result.cases
            if each.fem
        ]
        found += methods.finite_elements(system, meshes or [solution_data(by_fem)])
    else:
        found += methods.second_method(result.method, "The values were computed by")
    return found + methods.intervals(((x.interval, x.value, x.error) for x in rows), margin=False)


def _summary(result: SolvedSystem) -> str:
    finite = [row for row in result if cmath.isfinite(row.value)]
    bounds = sum(row.interval == "bound" for row in finite)
    kinds = f"{bounds:,} with bounds and {len(finite) - bounds:,} with estimates"
    values = "1 value" if len(finite) == 1 else f"{len(finite):,} values"
    sentences = [f"{values} by {result.method}, {kinds}."]
    sentences[:0] = [case_count(result.cases)] if result.varied else []
    if others := sum(not row.problem for row in result) - len(finite):
        sentences.append(f"Infinite or undefined: {others:,}.")
    own = [row for row in finite if _is_of_one_winding(row)] if len(result) > 1 else finite
    own = [row for row in own if not _is_of_a_magnet(row, _magnets(result))]
    if own and len(result.frequencies) == 1 and not result.varied:
        sentences.append(_headline(max(own, key=_rank)))
    sentences += [SECANT] * (SECANT in result.notes)
    return " ".join([*sentences, *_accuracy(result)])


def _accuracy(result: SolvedSystem) -> list[str]:
    rtol, solved = f"rtol = {result.rtol:.3g}", [each for each in result.cases if not each.problem]

    def where(count: int) -> str:
        return f" in {count:,} of the cases" * bool(result.varied)

    short = sum(not each.converged for each in solved)
    if short or not (result.converged or solved):
        missed = f"{rtol} was NOT reached{where(short)}; the errors are those that were."
        return [missed, *result.notes[: 3 if result.varied else None]]
    if forces := [each.missed for each in solved if each.missed]:
        return [f"{rtol} was reached, but NOT by every force{where(len(forces))}.", *forces[0]]
    return [f"{rtol} was reached{' in the others' * (not result.converged)}."]


def _headline(row: SolvedValue) -> str:
    numbers = [cell_text(cells[3], _COLUMNS[3]) for cells in _cells(row)]
    words = what(row.quantity)
    subject = f"The {words} of {whose(row)}" if row.quantity in QUANTITIES else words
    errors = [f"{error:.2g}" for error in (row.real_error, row.error) if error is not None]
    if row.real_model_error:  # the resistance is then the less certain, though it is the smaller
        return f"{subject} is {' + j·'.join(map('({} ± {})'.format, numbers, errors))} {row.unit}."
    return f"{subject} is {' + j·'.join(numbers)} ± {errors[-1]} {row.unit}".rstrip() + "."


def _magnets(result: SolvedSystem) -> set[str]:
    system = result.solution.parts
    named = zip(part_names(system), system, strict=True)
    return {name for name, part in named if part.turns and not part.source.is_current}


def _is_of_a_magnet(row: SolvedValue, magnets: set[str]) -> bool:
    """Whether it is an inductance, impedance or flux linkage of a magnet's equivalent turn."""
    quantity = QUANTITIES.get(row.quantity)
    is_linked = quantity and quantity.combines == "series" and quantity.owner == "parts"
    return bool(is_linked) and not magnets.isdisjoint(row.parts)


def _losses_in_words(result: SolvedSystem) -> list[str]:
    """By cause, if the losses are listed and have more than one."""
    values = result.solution
    if len(result.cases) > 1 or not any(row.quantity == "loss" for row in result):
        return []
    causes = {"winding": "in windings", "eddy": "by eddy currents", "core": "as core loss"}
    totals = {words: getattr(values, f"{cause}_losses").sum() for cause, words in causes.items()}
    shares = [f"{watts:.3g} W {words}" for words, watts in totals.items() if watts > 0]
    total = sum(totals.values())
    return [f"Of {total:.3g} W in all, there is lost: {', '.join(shares)}."] * (
        len(shares) > 1 and math.isfinite(total)
    )


def _is_of_one_winding(row: SolvedValue) -> bool:
    """Whether it is a self-inductance or the impedance of one part or circuit."""
    quantity = QUANTITIES.get(row.quantity)
    is_a_matrix = quantity and quantity.rank == 2 and not (quantity.is_force or quantity.is_ohmic)
    return bool(is_a_matrix) and len(set(row.parts)) == 1


def _cells(row: SolvedValue, with_model: bool = False) -> Iterator[list[Cell]]:
    error, of_model = (
        last if row.real_error is None else complex(first or 0.0, last)
        for first, last in ((row.real_error, row.error), (row.real_model_error, row.model_error))
    )
    for words, value, half_width, share in components(row, row.value, error, of_model):
        is_finite = cmath.isfinite(value)
        yield [
            words,
            whose(row),
            row.unit,
            or_words(justified(value, half_width)),
            or_words(Number(half_width, 2)) if is_finite else None,
            row.interval if is_finite else None,
            *[Number(share, 2) if is_finite else None] * with_model,
        ]


def _rank(row: SolvedValue) -> tuple[bool, bool]:
    """Where not all rows fit, those of single parts and the couplings give way."""
    if not (quantity := QUANTITIES.get(row.quantity)):
        return True, True
    return quantity.owner != "parts", quantity.rank < 2 or len(set(row.parts)) == 1
