"""A convergence study from start to end."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from coils import InputError, Part, System
from coils.limits import check_limit
from coils.wavelength import mind_wavelength
from compare.claims.claim import Claim
from compare.claims.headings import may_be_a_name
from compare.claims.labels import Labels
from compare.claims.meshes import MeshSource, read_levels
from compare.claims.readings import other_reading, refuse_reading
from compare.convergence.followed import true_value, usual_quantity
from compare.convergence.judging import bounds_hold, judged
from compare.convergence.refining import SHRINKING, refinement_name, solve_levels
from compare.convergence.result import DEFAULT_TOL, Convergence, ConvergenceByFrequency, Level
from compare.convergence.wording import summary
from compare.core.asking import ask, is_expression
from compare.core.frequencies import Hertz, system_at, systems_at
from compare.core.names import Which
from compare.core.quantities import find_definition, find_quantity, get_quantity
from compare.core.questions import Term
from compare.core.verdicts import SEVERITY, Interval, Scalar, check_tolerance

MAX_LEVELS = 40


def converge(
    parts: Part | Iterable[Part] | None = None,
    refine: str | None = None,
    *,
    quantity: str | None = None,
    part: Which = None,
    at: Sequence[float] | None = None,
    mesh: str | os.PathLike[str] | None = None,
    order: int | None = None,
    levels: int | None = None,
    table: MeshSource | None = None,
    column: str | None = None,
    dimension: int = 2,
    tol: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    frequency: Hertz = None,
    boundary: str = "drawn",
) -> Any:
    """Follow one quantity through a sequence of meshes: ours, or another solver's `table`.

    Returns a `Convergence`, or for several frequencies a `ConvergenceByFrequency`.

    Args:
        parts: the system. A table can do without, but is then not judged against a reference.
        refine: "uniform" (the default), "graded", "adaptive", "order" or "boundary".
        quantity: any of `solve_system`, a field such as "bz", or an expression such as
            "k(p, s)". By default the one that a table's heading names, else the inductance or
            impedance of a single or chosen part, else the energy.
        part: the name or index of a part, or the name of a circuit; two for a mutual value.
        at: (r, z) in metres, for a field.
        mesh: "grid", "triangles" or the path of a mesh.
        order: the polynomial degree.
        levels: how many meshes.
        table: a file, a DataFrame, or {"h": [...], "value": [...]} in SI, where "cells" can
            stand for "h".
        column: the table's column of values, if there are several.
        dimension: of the table's mesh, to turn a count of cells into a size. A count of
            tetrahedra or hexahedra means 3.
        tol: the relative error allowed in the finest value and in the limit that it heads for.
            Without it, that is 1e-3, but an asymptotic sequence need not have arrived.
        progress: called with (done, total) after each level.
        frequency: in hertz; one or several.
        boundary: "drawn", or "open" to drop a model's walls.
    """
    _check_options(tol, levels, dimension)
    systems = [] if parts is None else systems_at(parts, frequency, boundary)
    if table is not None:
        if any(option is not None for option in (refine, mesh, order, levels)):
            raise InputError("a table brings its own meshes: drop refine, mesh, order and levels")
        if len(systems) > 1:
            raise InputError("a table of meshes belongs to one frequency; give only that")
        is_fixed = frequency is not None
        return _of_table(table, systems, is_fixed, column, quantity, part, at, dimension, tol)
    if not systems:
        raise InputError("give a system of parts, a table of another solver's values, or both")
    if column is not None:
        raise InputError("a column belongs to a table; give that too")
    how, studies = refinement_name(refine or "uniform"), []
    for system in systems:
        goal = ask(quantity or usual_quantity(system, part, at), system, part, at)
        reference, method = true_value(goal, tol or DEFAULT_TOL)
        found, source = solve_levels(goal, how, mesh, order, levels, progress)
        study = Convergence(
            system, goal.label, goal.unit, how, source, SHRINKING[how].meaning, None, tol,
            tuple(found), verdict="not_applicable", method=method, frequency=system.frequency,
            is_impedance=isinstance(goal, Term) and goal.quantity.is_impedance,
        )  # fmt: skip
        studies.append(_judged(study, reference, 0.0))
    return studies[0] if len(studies) == 1 else ConvergenceByFrequency(tuple(studies))


def _of_table(
    table: MeshSource,
    systems: Sequence[System],
    has_fixed_frequency: bool,
    column: str | None,
    quantity: str | None,
    part: Which,
    at: Sequence[float] | None,
    dimension: int,
    tol: float | None,
) -> Convergence:
    system = systems[0] if systems else None

    def usual(frequency: float | None) -> str | None:
        return usual_quantity(system_at(system, frequency), part, at) if system else None

    def unit_of(expression: str) -> str | None:
        if not system:
            if quantity:
                raise InputError(f"the quantity {quantity} needs a system of parts")
            return None
        # Only the table may know the frequency, on which the unit does not depend.
        sample = system_at(system, 1.0 if system.frequency is None and system.is_linear else None)
        return ask(expression, sample, part, at).unit

    if quantity and not (system or is_expression(quantity) or find_definition(quantity)):
        get_quantity(quantity)
    is_name = Labels(system).is_name if system else may_be_a_name
    read = read_levels(table, column, quantity, usual, dimension, at is not None, unit_of, is_name)
    name, frequency, reference, method = read.quantity, read.frequency, None, None
    row = find_quantity(name or "")
    label, unit = (f"the {row.words}", row.unit) if row else (name or "the value", "")
    if system and name:
        stated = frequency if frequency is not None and has_fixed_frequency else None
        if stated is not None and not math.isclose(stated, system.frequency or 0, rel_tol=1e-9):
            raise InputError(f"{read.source} states another frequency than --frequency; drop that")
        system = system_at(system, frequency)
        goal, frequency = ask(name, system, part, at), system.frequency
        mind_wavelength(system)
        goal.check_number(isinstance(read.levels[0].value, complex))
        label, unit = goal.label, goal.unit
        reference, method = true_value(goal, tol or DEFAULT_TOL)
    study = Convergence(
        system or (), label, unit, "table", read.source,
        read.h_meaning, None, tol, tuple(Level(**each._asdict()) for each in read.levels),
        verdict="not_applicable", method=method, frequency=frequency,
    )  # fmt: skip
    study = _judged(study, reference, read.resolution)
    if system and reference and study.verdict == "disagree" and row and not quantity:

        def fits(other: str) -> bool:
            names = ask(other, system).owners[:1] if is_expression(other) else ()
            if names and part is not None and names != goal.owners[:1]:
                return False
            whose = None if is_expression(other) else part
            again = table, systems, has_fixed_frequency, column, other, whose, at, dimension, tol
            return _of_table(*again).verdict != "disagree"

        # The last step stands for what the finest value may still lack.
        *_, before, last = (each.value for each in read.levels)
        wrong = system, Claim(row.name, (), last, abs(last - before)), study.levels[-1].error or 0.0
        if other := other_reading([wrong], 1, tol or DEFAULT_TOL, unit):
            refuse_reading(read.source, other, "", fits, drop="--part" if part is not None else "")
    return study


def _judged(study: Convergence, reference: Interval | None, resolution: Scalar) -> Convergence:
    if reference:
        study = replace(study, reference=reference.value, reference_error=reference.error)
    if isinstance(study.levels[0].value, complex):
        return _joined(study, tuple(_components(study, reference, resolution)))
    if reference and isinstance(reference.value, complex):  # at zero frequency
        return _judged(study, reference.components[0], resolution)
    degree, is_h = study.levels[-1].degree, study.refine not in ("order", "boundary")
    highest_order = 2 * degree if degree and is_h else math.inf
    levels, found = judged(study.levels, reference, study.tol, resolution.real, highest_order)
    study = replace(study, levels=tuple(levels), verdict=found.verdict, doubt=found.doubt)
    study = replace(study, bounds_hold=not reference or bounds_hold(levels, reference))
    return replace(study, summary=summary(study))


def _components(
    study: Convergence, reference: Interval | None, resolution: Scalar
) -> Iterator[Convergence]:
    """A component that is zero throughout, such as a resistance in air, has nothing to show."""
    references = reference.components if reference else (None, None)
    for side, words, own in zip(("real", "imag"), ("real", "imaginary"), references, strict=True):

        def taken(number: Scalar, side: str = side) -> Any:
            return getattr(number, side) if isinstance(number, complex) else number

        levels = tuple(
            replace(x, value=taken(x.value), estimate=taken(x.estimate)) for x in study.levels
        )
        if any(x.value for x in levels) or (own and own.value) or not study.levels[-1].value:
            label = f"the {words} part of {study.quantity}"
            yield _judged(replace(study, levels=levels, quantity=label), own, taken(resolution))


def _joined(study: Convergence, components: tuple[Convergence, ...]) -> Convergence:
    def badness(each: Convergence) -> tuple[int, float]:
        return SEVERITY.get(each.verdict, 0), abs(each.levels[-1].error or each.gci or 0)

    def level(index: int, worse: Level) -> Level:
        value = study.levels[index].value
        limits: list[Any] = [each.levels[index].richardson for each in components]
        if None in limits:
            return replace(worse, value=value, richardson=None)
        both = [0.0, *limits] if len(limits) == 1 and not value.real else limits
        return replace(worse, value=value, richardson=complex(*both))

    worse = max(components, key=badness)
    return replace(
        study,
        levels=tuple(level(*each) for each in enumerate(worse.levels)),
        verdict=worse.verdict,
        doubt=worse.doubt,
        components=components,
        summary=" ".join(each.summary for each in components),
    )


def _check_options(tol: float | None, levels: int | None, dimension: int) -> None:
    if tol is not None:
        check_tolerance(tol)
    if levels is not None:
        if not isinstance(levels, Integral) or levels < 3:
            raise InputError(f"levels = {levels!r}: an order needs three levels or more")
        check_limit(levels, MAX_LEVELS, "levels")
    if dimension not in (1, 2, 3):
        raise InputError(f"dimension = {dimension!r} must be 1, 2 or 3")
