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
from compare.convergence.methods import MethodLists, method_lists
from compare.convergence.refining import SHRINKING, refinement_name, solve_levels
from compare.convergence.result import (
    ALGEBRAIC,
    DEFAULT_TOL,
    EXPONENTIAL,
    Convergence,
    ConvergenceByFrequency,
    Level,
    MethodComparison,
)
from compare.convergence.richardson import order_drift
from compare.convergence.wording import summary
from compare.core.asking import ask, is_expression
from compare.core.frequencies import Hertz, system_at, systems_at
from compare.core.names import Which
from compare.core.quantities import find_definition, find_quantity, get_quantity
from compare.core.questions import Question, Term
from compare.core.verdicts import SEVERITY, Doubt, Interval, Scalar, check_tolerance
from compare.recording import recorded

MAX_LEVELS = 40

_VARIED: dict[str, Any] = {"order": "degree", "boundary": "boundary"}


@recorded
def converge(
    parts: Part | Iterable[Part] | None = None,
    refine: str | None = None,
    *,
    quantity: str | None = None,
    part: Which = None,
    at: Sequence[float] | None = None,
    mesh: str | os.PathLike[str] | None = None,
    order: int | Sequence[int] | str | None = None,
    levels: int | None = None,
    table: MeshSource | None = None,
    column: str | None = None,
    dimension: int = 2,
    tol: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    frequency: Hertz = None,
    boundary: str = "drawn",
    solver: str | None = None,
    unknown: str | Sequence[str] | None = None,
    outer: str | Sequence[str] | None = None,
    force_route: str | Sequence[str] | None = None,
    distance: float | Sequence[float] | str | None = None,
) -> Any:
    """Run a mesh convergence study of one quantity, on our meshes or on another solver's table.

    Args:
        parts: The system. A table can do without, but is then not judged against a reference.
        refine: "uniform" (the default), "graded", "adaptive", "order" or "boundary".
        quantity: Any of `solve_system`, a field such as "bz", or an expression such as "k(p, s)".
            By default the one that a table's heading names, else the inductance or impedance of a
            single or chosen part, else the energy.
        part: The name or index of a part, or the name of a circuit; two for a mutual value.
        at: (r, z) in metres, for a field.
        mesh: "grid", "triangles" or the path of a mesh.
        order: The polynomial degree, or several.
        levels: How many meshes.
        table: A file, a DataFrame, or {"h": [...], "value": [...]} in SI, where "cells", "degree"
            or the boundary's "distance" can stand for "h".
        column: The table's column of values, if there are several.
        dimension: Of the table's mesh, to turn a count of cells into a size. A count of tetrahedra
            or hexahedra means 3.
        tol: The relative error allowed in the finest value and in the limit that it heads for.
            Without it, that is 1e-3, but an asymptotic sequence need not have arrived.
        progress: Called with (done, total) after each level.
        frequency: In hertz; one or several.
        boundary: "drawn", or "open" to drop a model's walls.
        solver: "tuned", the default, or "textbook", which the next four arguments imply.
        unknown: "A" (the default), "rA" or "A/r".
        outer: The outer boundary: "dirichlet" (the default), "neumann", "robin" or "kelvin".
        force_route: "virtual-work" (the default), "lorentz" or "maxwell".
        distance: The boundary's radius, in sizes of the system; by default 10.

    Returns:
        A `Convergence` with the `verdict`, the observed `order`, the `richardson` value and the
        `gci`. Several frequencies give a `ConvergenceByFrequency`. Lists of orders, unknowns,
        boundaries, force routes or distances give a `MethodComparison`, with a study for each
        combination.

    Examples:
        >>> from coils import Coil
        >>> study = converge(Coil(1, 3, 0, 2), order=2)
        >>> study.verdict, round(study.order)
        ('agree', 4)
    """
    _check_options(tol, levels, dimension)
    own = {"unknown": unknown, "outer": outer, "distance": distance, "force_route": force_route}
    systems = [] if parts is None else systems_at(parts, frequency, boundary)
    if table is not None:
        if any(
            option is not None for option in (refine, mesh, order, levels, solver, *own.values())
        ):
            raise InputError(
                "a table brings its own meshes: drop refine, mesh, order, levels and the solver's "
                "settings"
            )
        if len(systems) > 1:
            raise InputError("a table of meshes belongs to one frequency; give only that")
        is_fixed = frequency is not None
        return _of_table(table, systems, is_fixed, column, quantity, part, at, dimension, tol)
    if not systems:
        raise InputError("give a system of parts, a table of another solver's values, or both")
    if column is not None:
        raise InputError("a column belongs to a table; give that too")
    how = refinement_name(refine or "uniform")
    lists = method_lists(solver, how, order=order, **own)
    if len(systems) > 1 and len(lists.methods) > 1:
        raise InputError("methods are compared at one frequency; give only one")
    studies: list[Convergence] = []
    for system in systems:
        goal = ask(quantity or usual_quantity(system, part, at), system, part, at)
        blank = Convergence(
            system, goal.label, goal.unit, how, "", SHRINKING[how].meaning, None, tol, (),
            verdict="not_applicable", frequency=system.frequency, solver=lists.solver,
            is_impedance=isinstance(goal, Term) and goal.quantity.is_impedance,
            varied=_VARIED.get(how, "mesh"),
        )  # fmt: skip
        by = _by_the_textbook if lists.solver == "textbook" else _by_the_tuned_solver
        studies += by(blank, goal, lists, mesh, levels, progress or (lambda done, total: None))
    if len(studies) == 1:
        return studies[0]
    return (ConvergenceByFrequency if len(systems) > 1 else MethodComparison)(tuple(studies))


def _by_the_tuned_solver(
    blank: Convergence,
    goal: Question,
    lists: MethodLists,
    mesh: str | os.PathLike[str] | None,
    count: int | None,
    progress: Callable[[int, int], None],
) -> Iterator[Convergence]:
    reference, method = true_value(goal, blank.tol or DEFAULT_TOL)
    for number, settings in enumerate(lists.methods):

        def advance(done: int, total: int, number: int = number) -> None:
            progress(number * total + done, len(lists.methods) * total)

        order = settings.get("order")
        found, source = solve_levels(goal, blank.refine, mesh, order, count, advance)
        study = replace(blank, source=source, levels=tuple(found), method=method, settings=settings)
        if order and blank.refine == "uniform" and not goal.is_derivative:
            study = replace(study, theoretical_order=2.0 * order)
        yield _judged(study, reference, 0.0)


def _by_the_textbook(
    blank: Convergence,
    goal: Question,
    lists: MethodLists,
    mesh: str | os.PathLike[str] | None,
    count: int | None,
    progress: Callable[[int, int], None],
) -> Iterator[Convergence]:
    from compare.convergence import textbook  # it loads scikit-fem and gmsh

    plans = textbook.plans(goal, lists, blank.refine, mesh, count)
    reference, method = true_value(goal, blank.tol or DEFAULT_TOL)
    series = textbook.TextbookSeries(goal, [*dict.fromkeys(each.route for each in plans)], mesh)
    blank = replace(blank, source=os.fsdecode(mesh or "pygmsh"), method=method)
    blank = replace(blank, h_meaning=textbook.H_MEANINGS[blank.refine])
    done, total = 0, sum(len(plan.steps) for plan in plans)
    for plan in plans:
        levels = []
        for level in series.levels(plan.steps, blank.refine, plan.route, count is not None):
            levels.append(level)
            progress(done + len(levels), total)
        done += len(plan.steps)
        theory = series.theoretical_order(plan.steps[0], blank.refine)
        study = replace(blank, levels=tuple(levels), settings=plan.shown, theoretical_order=theory)
        yield _held_back(_judged(_by_its_law(study), reference, 0.0))


def _held_back(study: Convergence) -> Convergence:
    """An error that is known, and that this refinement does not reach, convicts nothing."""
    last = study.levels[-1]
    error, cause, remedy = last.boundary_error, "outer boundary", "raise --distance or use kelvin"
    if study.varied == "boundary":
        error, cause, remedy = last.mesh_error, "mesh", "raise --order"
    if study.verdict == "agree" or abs(error or 0) < (study.tol or DEFAULT_TOL) / 2:
        return study
    doubt = Doubt(f"the {cause} alone causes an error of {abs(error or 0):.2g}", remedy)
    study = replace(study, verdict="inconclusive", doubt=doubt)
    return replace(study, summary=summary(study))


def _by_its_law(study: Convergence) -> Convergence:
    """A study in the degree with the h of which its error is most nearly a power.

    On a fixed mesh the error falls exponentially until the corners slow it to a power of the
    degree. Three levels fit both laws, and then the slower one is the safe one.
    """
    if study.varied != "degree":
        return study
    degrees, values = [x.degree or 1 for x in study.levels], [x.value for x in study.levels]
    laws = {ALGEBRAIC: [1 / p for p in degrees], EXPONENTIAL: [math.exp(-p) for p in degrees]}
    law = min(laws, key=lambda name: order_drift(laws[name], values))
    levels = tuple(replace(x, h=h) for x, h in zip(study.levels, laws[law], strict=True))
    return replace(study, h_meaning=law, levels=levels)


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
        verdict="not_applicable", method=method, frequency=frequency, varied=read.varied,
    )  # fmt: skip
    study = _judged(_by_its_law(study), reference, read.resolution)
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
    degree, is_h = study.levels[-1].degree, study.varied == "mesh"
    highest_order = 2 * degree if degree and is_h else math.inf
    is_ours = study.solver == "tuned"
    levels, found = judged(
        study.levels, reference, study.tol, resolution.real, highest_order,
        has_estimates=is_ours, keeps_its_mesh=study.varied == "boundary" and not is_ours,
    )  # fmt: skip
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
