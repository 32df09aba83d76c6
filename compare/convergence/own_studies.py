"""The studies of our own two solvers, one for each method that is compared."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace

from compare.convergence.conclusion import by_its_law, concluded
from compare.convergence.followed import true_value
from compare.convergence.methods import MethodLists
from compare.convergence.refining import solve_levels
from compare.convergence.result import (
    DEFAULT_TOL,
    Convergence,
)
from compare.convergence.wording import summary
from compare.core.questions import Question
from compare.core.verdicts import Doubt


def by_the_tuned_solver(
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
        yield concluded(study, reference, 0.0)


def by_the_textbook(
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
        yield _held_back(concluded(by_its_law(study), reference, 0.0))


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
