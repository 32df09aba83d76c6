"""Solve both ways, judge each quantity, and refine while a verdict is in doubt."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

import analytic
from coils import Part, System, limits
from compare.core.asking import ask_all, omissions
from compare.core.frequencies import Hertz, systems_at
from compare.core.ladder import Ladder, Rung
from compare.core.questions import systems_of
from compare.core.referee import Referee, formulas_for, usual_questions
from compare.core.rows import CrossCheck, Row
from compare.core.verdicts import Assessment, check_tolerance, settle
from compare.crosscheck.turns import against_meshed_turns, has_a_model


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
    quantity: str | Iterable[str] | None = None,
) -> CrossCheck:
    """Judge the formulas for a system against the finite elements.

    `rtol`, `mesh`, `order`, `max_dofs`, `frequency` and `boundary` are those of `fem.solve`, but
    there may be several frequencies. `tol` defaults to 10·rtol for inductance and energy, and to
    100·rtol for forces; where iron needs the boundary integral method, to no less than 1e-5 and
    1e-4. Unless `refine` is false, a row in doubt is solved again at a smaller rtol. A system that
    has no second method, such as one that saturates, raises `analytic.NoFormulaError`. With
    wound sections at a frequency, their model is judged against every turn meshed.

    `quantity` is one or several names or expressions, such as "k(p, s)". The rows are then just
    those, and each is refined until it meets `rtol` relative to its own value.

    >>> from coils import Coil
    >>> cross_check([Coil(1, 2, 0, 1), Coil.solenoid(1, 2, 3)], rtol=1e-6).verdict
    'agree'
    """
    systems = systems_at(parts, frequency, boundary)
    limits.check_limit(len(systems[0]), limits.MAX_FEM_PARTS, "parts for the finite elements")
    if tol is not None:
        check_tolerance(tol)
    ladder = Ladder(rtol, refine, mesh, order, max_dofs)
    asked = [quantity] if isinstance(quantity, str) else list(quantity or ())
    rows: list[Row] = []
    notes: dict[str, None] = {}
    for system in systems:
        result = _cross_check(system, asked, ladder, tol)
        rows += result.rows
        notes |= dict.fromkeys([*(() if asked else omissions(system)), *result.notes])
    return replace(result, rows=tuple(rows), notes=tuple(notes))


def _cross_check(system: System, asked: list[str], ladder: Ladder, tol: float | None) -> CrossCheck:
    questions = ask_all(asked, system) if asked else usual_questions(system)
    if any(map(has_a_model, systems_of(questions))):
        return against_meshed_turns(system, questions, ladder, tol)
    try:
        formulas = formulas_for(questions)
    except analytic.NoFormulaError as error:
        walls = " --boundary open removes the walls." if system.enclosure else ""
        raise analytic.NoFormulaError(
            f"no second method exists, so there is nothing to compare: {str(error).rstrip('.')}. "
            f"`coilcheck solve` gives the finite elements' values with their errors.{walls}"
        ) from None

    def judged(rung: Rung) -> tuple[CrossCheck, list[Assessment], bool]:
        rtol = rung.solve_for(questions).first_rtol
        result, found = Referee(formulas, rtol, tol).cross_check(system, questions, rung)
        return (
            result,
            found,
            not asked or all(x.reference(rung.without_model_error).meets(rtol) for x in questions),
        )

    (result, *_), _ = settle(ladder.climb(judged), lambda x: x[1], enough=lambda x: x[2])
    return result
