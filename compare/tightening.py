"""Ever finer solutions of one system, for `verdicts.settle` to take while it is in doubt."""

from collections.abc import Iterator
from typing import Any

import fem
from coils import System

_STEP = 100.0


def finer_solutions(
    system: System, rtol: float | None = None, **options: Any
) -> Iterator[fem.Solution]:
    """`fem.solve` at `rtol`, and then at smaller ones for as long as that can help."""
    solution = fem.solve(system, rtol, **options)
    yield solution
    finest = _finest_rtol(solution)
    while solution.converged and solution.rtol > finest * (1 + 1e-9):
        finer = fem.solve(system, max(finest, solution.rtol / _STEP), **options)
        if not finer.converged and finer.dofs < solution.dofs:  # a limit on size stopped it short
            return
        yield (solution := finer)


def _finest_rtol(solution: fem.Solution) -> float:
    """Below this, rounding or the cost outweighs what a smaller rtol gains."""
    if not solution.parts.is_linear:
        return 1e-7
    if solution.discretization.mesh == "grid":
        return 1e-12
    return 1e-10 if solution.has_bounds else 1e-8
