"""A convergence study from start to end."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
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
from compare.convergence.conclusion import by_its_law, concluded
from compare.convergence.followed import true_value, usual_quantity
from compare.convergence.methods import method_lists
from compare.convergence.own_studies import by_the_textbook, by_the_tuned_solver
from compare.convergence.refining import SHRINKING, refinement_name
from compare.convergence.result import (
    DEFAULT_TOL,
    Convergence,
    ConvergenceByFrequency,
    Level,
    MethodComparison,
)
from compare.core.asking import ask, is_expression
from compare.core.frequencies import Hertz, system_at, systems_at
from compare.core.names import Which
from compare.core.quantities import find_definition, find_quantity, get_quantity
from compare.core.questions import Term
from compare.core.verdicts import check_tolerance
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
        by = by_the_textbook if lists.solver == "textbook" else by_the_tuned_solver
        studies += by(blank, goal, lists, mesh, levels, progress or (lambda done, total: None))
    if len(studies) == 1:
        return studies[0]
    return (ConvergenceByFrequency if len(systems) > 1 else MethodComparison)(tuple(studies))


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
    study = concluded(by_its_law(study), reference, read.resolution)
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


def _check_options(tol: float | None, levels: int | None, dimension: int) -> None:
    if tol is not None:
        check_tolerance(tol)
    if levels is not None:
        if not isinstance(levels, Integral) or levels < 3:
            raise InputError(f"levels = {levels!r}: an order needs three levels or more")
        check_limit(levels, MAX_LEVELS, "levels")
    if dimension not in (1, 2, 3):
        raise InputError(f"dimension = {dimension!r} must be 1, 2 or 3")
