"""Ever finer solutions for `verdicts.settle` to take while in doubt, and what to say of one."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import fem
from coils import System
from compare.core.verdicts import Doubt

_STEP = 100.0


def finer_solutions(
    system: System, rtol: float | None = None, *, refine: bool = True, **options: Any
) -> Iterator[fem.Solution]:
    """`fem.solve` at `rtol`, and then at smaller ones for as long as that can help."""
    solution = fem.solve(system, rtol, **options)
    yield solution
    while refine and _can_be_finer(solution):
        finer = fem.solve(system, max(_finest_rtol(solution), solution.rtol / _STEP), **options)
        if not finer.converged and finer.dofs < solution.dofs:  # a limit on size stopped it short
            return
        yield (solution := finer)


def why_no_narrower(solution: fem.Solution, *, refine: bool = True, **options: Any) -> Doubt | None:
    """What holds up the intervals of a solution that was asked for with these options.

    None if nothing does but the solver's own limit.
    """
    mesh, notes = solution.discretization, solution.notes
    if not solution.converged or mesh.mesh not in ("grid", "triangles"):
        given = [f"--{key.replace('_', '-')}" for key in ("max_dofs", "order") if options.get(key)]
        remedy = f"raise or drop {' and '.join(given)}" if given else "raise --tol"
        if mesh.mesh not in ("grid", "triangles"):
            cause = f"your mesh, whose outer boundary is {mesh.boundary:.3g} m away, is the limit"
            remedy = "refine it, move that boundary out, or raise --order or --tol"
        else:
            cause = f"the FEM did not reach rtol = {solution.rtol:.3g}"
        # The solver's first note has the cause, and most often a better remedy after a semicolon.
        if notes and not solution.converged:
            cause, _, own = notes[0].rstrip(".").partition("; ")
            cause, remedy = cause[0].lower() + cause[1:], own or remedy
        return Doubt(cause, remedy)
    if not refine and _can_be_finer(solution):
        return Doubt("the FEM's interval is too wide", "drop --no-refine, or lower --rtol")
    return None


def mesh_in_words(solution: fem.Solution) -> str:
    mesh = solution.discretization
    return (
        f"Mesh: {mesh.mesh}, order {mesh.order}, {mesh.dofs:,} degrees of freedom, "
        f"rtol = {solution.rtol:.3g}{'' if solution.converged else ' (not reached)'}."
    )


def solution_data(solution: fem.Solution) -> dict[str, Any]:
    return asdict(solution.discretization) | {
        "rtol": solution.rtol,
        "converged": solution.converged,
        "notes": solution.notes,
    }


def _can_be_finer(solution: fem.Solution) -> bool:
    return solution.converged and solution.rtol > _finest_rtol(solution) * (1 + 1e-9)


def _finest_rtol(solution: fem.Solution) -> float:
    """Below this, rounding or the cost outweighs what a smaller rtol gains."""
    if not solution.parts.is_linear:
        return 1e-7
    if solution.discretization.mesh == "grid":
        return 1e-12
    is_curved = any(outline.is_curved for part in solution.parts for outline in part.outlines)
    return 1e-8 if is_curved else 1e-10
