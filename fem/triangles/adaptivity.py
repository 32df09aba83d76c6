"""Improving a plan where the error is, until some quantities are accurate enough."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from coils.limits import MAX_TRIANGLE_DOFS
from fem.interface import Array
from fem.triangles.design import Plan, far_share, improved
from fem.triangles.goal import Goal
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.refinement import extended
from meshes.triangles.snapping import rounding_length

AnyGoal = TypeVar("AnyGoal", bound=Goal)

# Steps in a row that may gain nothing.
_PATIENCE = 3
_FARTHEST_REACH = 1e12


def adapt(
    plan: Plan, measure: Callable[[Plan], AnyGoal], rtol: float, max_dofs: int, most_degree: int
) -> tuple[Plan, AnyGoal]:
    """Improve until the goal is met, the unknowns run out, or nothing more is gained."""
    best, idle = np.inf, 0
    while True:
        goal = measure(plan)
        remaining = np.log(goal.excess(rtol).clip(min=1)).sum()
        best, idle = (remaining, 0) if remaining < best - 0.1 else (best, idle + 1)
        if remaining == 0 or idle == _PATIENCE:
            return plan, goal
        options = _improvements(plan, goal.burden(rtol), most_degree)
        finer = next((new for new in options if fits(new.mesh, new.degree, max_dofs)), None)
        if finer is None or (len(finer.mesh), finer.degree) == (len(plan.mesh), plan.degree):
            return plan, goal
        plan = finer


def fits(mesh: TriangleMesh, order: int, max_dofs: int = MAX_TRIANGLE_DOFS) -> bool:
    """Whether the answer has at most `max_dofs` unknowns, and the factors fit in memory."""
    factored = count_shared_dofs(mesh, order + 1)
    return count_dofs(mesh, order) <= max_dofs and factored <= MAX_FACTORED_DOFS


def _improvements(plan: Plan, burden: Array, most_degree: int) -> Iterator[Plan]:
    """A step that should reach the goal, and then more modest ones."""
    mesh = plan.mesh
    # No cell can be cut that is as small as the rounding, so the others need not be much better.
    is_stuck = mesh.edge_lengths[mesh.cell_edges].min(axis=1) < 50 * rounding_length(mesh.parts)
    burden = np.where(is_stuck, 0, burden) / max(1, 0.3 * burden[is_stuck].sum())
    if burden.sum() <= 0.6:
        return
    far = far_share(plan, burden)
    # What the outer boundary cuts off falls eightfold when its distance doubles.
    doublings = int(np.ceil(np.log2(far / 0.1) / 3)) if far > max(0.2, burden.sum() / 100) else 0
    if plan.reach * 2**doublings > _FARTHEST_REACH:
        doublings = 0
    if doublings and far > 0.8 * burden.sum():
        burden = 0 * burden
    for most in dict.fromkeys(np.minimum([np.inf, 30, 3, 1], max(burden.sum(), 1))):
        better = improved(plan, burden * most / max(burden.sum(), 1), most_degree)
        for _ in range(doublings):
            better = replace(better, mesh=extended(better.mesh, 1), reach=2 * better.reach)
        yield better
