"""Solve both ways, judge each quantity, and refine while a verdict is in doubt."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from os import PathLike
from typing import Any

import analytic
from coils import Part, System, limits
from compare.core.frequencies import Hertz, systems_at
from compare.core.ladder import finer_solutions
from compare.core.verdicts import check_tolerance, settle
from compare.crosscheck.judging import Referee
from compare.crosscheck.result import CrossCheck, Row


def cross_check(
    parts: Part | Iterable[Part],
    rtol: float | None = None,
    tol: float | None = None,
    *,
    mesh: str | PathLike[str] | None = None,
    order: int | None = None,
    max_dofs: int | None = None,
    refine: bool = True,
    frequency: Hertz = None,
    boundary: str = "drawn",
) -> CrossCheck:
    """Judge the formulas for a system against the finite elements.

    `rtol`, `mesh`, `order`, `max_dofs`, `frequency` and `boundary` are those of `fem.solve`, but
    there may be several frequencies. `tol` defaults to 10·rtol for inductance and energy, and to
    100·rtol for forces; where iron needs the boundary integral method, to no less than 1e-5 and
    1e-4. Unless `refine` is false, a row in doubt is solved again at a smaller rtol. A system that
    has no second method, such as one that saturates, raises `analytic.NoFormulaError`.

    >>> from coils import Coil
    >>> cross_check([Coil(1, 2, 0, 1), Coil.solenoid(1, 2, 3)], rtol=1e-6).verdict
    'agree'
    """
    systems = systems_at(parts, frequency, boundary)
    limits.check_limit(len(systems[0]), limits.MAX_FEM_PARTS, "parts for the finite elements")
    if tol is not None:
        check_tolerance(tol)
    options = {"mesh": mesh, "order": order, "max_dofs": max_dofs, "refine": refine}
    rows: list[Row] = []
    for system in systems:
        result = _cross_check(system, rtol, tol, options)
        rows += result.rows
    return replace(result, rows=tuple(rows))


def _cross_check(
    system: System, rtol: float | None, tol: float | None, options: dict[str, Any]
) -> CrossCheck:
    try:
        formulas = analytic.evaluate(system)
    except analytic.NoFormulaError as error:
        walls = " --boundary open removes the walls." if system.enclosure else ""
        raise analytic.NoFormulaError(
            f"no second method exists, so there is nothing to compare: {str(error).rstrip('.')}. "
            f"`coilcheck solve` gives the finite elements' values with their errors.{walls}"
        ) from None
    solutions = finer_solutions(system, rtol, **options)
    first = next(solutions)
    referee = Referee(formulas, first.rtol, tol, options)
    judged = map(referee.cross_check, chain([first], solutions))
    (result, _), _ = settle(judged, lambda each: each[1])
    return result
