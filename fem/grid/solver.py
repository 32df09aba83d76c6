"""Solving a system on graded grids until the bounds meet a tolerance."""

import warnings

from coils import Notice, Part, as_system
from fem.grid.design import FINEST, Budget, refine_until
from fem.grid.discrete_field import GridField
from fem.grid.inductance import Inductances, inductances
from fem.grid.windings import Windings
from fem.solution import Discretization, Solution
from meshes.grid import Grid

DEFAULT_RTOL = 1e-8
# A loop has no self-inductance to measure errors by, so its mutuals also aim at their own value.
_LOOP_SLACK = 10
_NEAR_ROUNDING = 1e-12


def solve(
    parts: tuple[Part, ...], rtol: float | None, order: int | None, max_dofs: int | None
) -> Solution:
    """The grid's share of `fem.solve`, which has checked the arguments."""
    rtol = rtol or DEFAULT_RTOL
    windings, budget = Windings.of(parts), Budget(order, max_dofs)

    def measure(grid: Grid, tolerance: float) -> tuple[tuple[Grid, Inductances], float]:
        result = inductances(windings, grid, tolerance)
        return (grid, result), max(result.relative_error, result.loop_error / _LOOP_SLACK) / rtol

    grid, result = refine_until(measure, windings, rtol, budget)
    if max_dofs and grid.dofs > max_dofs:
        message = f"max_dofs = {max_dofs:,} is below the coarsest grid's {grid.dofs:,}, now in use"
        warnings.warn(message, Notice, stacklevel=3)
    # Where the budget has stopped the solve, nothing else may have a finer grid either.
    exhausted = max_dofs is not None and result.relative_error > rtol
    field = GridField(parts, windings, rtol, budget, grid if exhausted else None)
    return _solution(field, grid, result)


def solve_on(parts: tuple[Part, ...], windings: Windings, grid: Grid) -> Solution:
    """Everything on one given grid. The solution's `rtol` is the one that the grid reaches."""
    result = inductances(windings, grid, FINEST)
    field = GridField(parts, windings, min(result.relative_error, 1), Budget(), grid)
    return _solution(field, grid, result)


def _solution(field: GridField, grid: Grid, result: Inductances) -> Solution:
    nearest_boundary = float(min(grid.radial.widths.sum(), grid.axial.widths.sum() / 2))
    boundary = field.windings.unit * nearest_boundary
    converged = result.relative_error <= field.rtol
    return Solution(
        parts=as_system(field.parts),
        rtol=field.rtol,
        converged=converged,
        discretization=Discretization("grid", grid.order, grid.cells, grid.dofs, boundary),
        inductance=result.matrix,
        inductance_error=result.error,
        is_bound=result.is_bound,
        energy=result.energy,
        energy_error=result.energy_error,
        discrete_field=field,
        notes=() if converged else (_shortfall(field, result),),
    )


def _shortfall(field: GridField, result: Inductances) -> str:
    if field.grid is not None:
        cause = "max_dofs allows no finer grid; raise it"
    elif field.budget.order and result.relative_error > _NEAR_ROUNDING:
        cause = f"order {field.budget.order} needs more cells than a grid may have; raise it"
    else:
        cause = "rounding allows no better; use a larger rtol"
    return f"The inductances reached {result.relative_error:.1e}, not {field.rtol:g}: {cause}."
