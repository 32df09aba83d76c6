"""Solve both ways, judge each quantity, and refine while a verdict is in doubt."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import analytic
from coils import System, limits
from compare.core.asking import ask_all, omissions
from compare.core.cases import CaseRecord, Vary
from compare.core.frequencies import Hertz
from compare.core.ladder import Ladder, Rung
from compare.core.questions import Question, systems_of
from compare.core.referee import Referee, formulas_for, usual_questions
from compare.core.rows import CrossCheck, Row
from compare.core.verdicts import Assessment, check_tolerance, settle
from compare.crosscheck.turns import against_meshed_turns, has_a_model
from compare.recording import recorded
from compare.reporting.rows import solution_data
from compare.subjects.varied_systems import SystemJob, run_cases
from compare.usercode.system_models import SystemSource, system_from
from compare.usercode.workers.sharing import Progress


@recorded
def cross_check(
    parts: SystemSource,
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
    vary: Vary = None,
    workers: int | None = None,
    progress: Progress | None = None,
    length_unit: str | None = None,
) -> CrossCheck:
    """Cross-check a system: compute its values by formulas and by finite elements, and judge each.

    With wound sections at a frequency, their homogenized model is judged against a solution with
    every turn meshed.

    Args:
        parts: A system, its parts, or the path of its file.
        rtol: The relative error asked of the finite elements, as for `fem.solve`.
        tol: The relative difference allowed. It defaults to 10·rtol for inductance and energy, and
            to 100·rtol for forces. Where iron needs the surface-current method, those are at least
            1e-5 and 1e-4.
        mesh: "grid", "triangles" or the path of a mesh file, as for `fem.solve`.
        order: The polynomial degree of the elements. By default the solver chooses it.
        max_dofs: The largest number of unknowns to use.
        refine: Whether a value that is in doubt is solved again at a smaller `rtol`.
        frequency: One frequency or several, in hertz; by default the system's own.
        boundary: "drawn", or "open" to solve without the system's enclosure.
        quantity: One or several names or expressions, such as "k(p, s)". The rows are then just
            those, and each is refined until it meets `rtol` relative to its own value.
        vary: The cases to compute, as for `solve_system`. A case that cannot exist is one row that
            is "not_applicable"; one that cannot be solved is "inconclusive".
        workers: The number of processes that share the cases; by default one for each core.
        progress: A function that is called with (done, total) as the work proceeds.
        length_unit: The unit of the lengths that have none, such as "mm".

    Returns:
        A `CrossCheck`: a sequence of rows in SI units, with a `verdict`. It is true only for
        "agree".

    Raises:
        NoFormulaError: If the system has no second method, as when it saturates.

    Examples:
        >>> from coils import Coil
        >>> cross_check([Coil(1, 2, 0, 1), Coil.solenoid(1, 2, 3)], rtol=1e-6).verdict
        'agree'
    """
    system = system_from(parts)
    limits.check_limit(len(system), limits.MAX_FEM_PARTS, "parts for the finite elements")
    if tol is not None:
        check_tolerance(tol)
    ladder = Ladder(rtol, refine, mesh, order, max_dofs)
    asked = [quantity] if isinstance(quantity, str) else list(quantity or ())
    job = _CrossChecking(tuple(asked), ladder, tol)
    varied, cases, rows, notes, last = run_cases(
        job, system, vary, frequency, boundary, workers, progress, length_unit
    )
    method = " and ".join(dict.fromkeys(each.method for each in cases if each.method))
    return replace(last, rows=rows, method=method, notes=notes, varied=varied, cases=cases)


@dataclass(frozen=True)
class _CrossChecking(SystemJob[CrossCheck]):
    tol: float | None

    def __call__(self, system: System) -> tuple[CrossCheck, CaseRecord]:
        result = _cross_check(system, list(self.asked), self.ladder, self.tol)
        record = CaseRecord(
            method=result.method,
            rtol=result.rtol,
            converged=bool(result.solution.converged),
            notes=(*(() if self.asked else omissions(system)), *result.notes),
            fem=solution_data(result.solution),
        )
        return result, record

    def row(self, **fields: Any) -> Row:
        return Row(**fields)

    def marked_row(self, question: Question | None, record: CaseRecord) -> Row:
        what = (question.name, question.owners, question.unit) if question else ("", (), "")
        nan = math.nan
        return Row(
            *what, nan, nan, nan, nan, "estimate",
            "inconclusive" if record.exists else "not_applicable", None, nan,
            note=record.problem if record.exists else "the case cannot exist",
            frequency=record.parameters.get("frequency"),
            parameters=record.parameters, problem=record.problem,
        )  # fmt: skip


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
