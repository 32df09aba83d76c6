"""Refinement where the error is, until some quantities are accurate enough."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from coils.limits import MAX_TRIANGLE_DOFS
from fem.solution import Array
from fem.triangles.level import Level
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.mesh import Mask, TriangleMesh
from meshes.triangles.refinement import refined
from meshes.triangles.snapping import rounding_length

MAX_ORDER = 4
# The most that one step marks, as a share of the error.
_BULK = 0.9


@dataclass(frozen=True, eq=False)
class _Goal:
    """Some quantities on one mesh, and where their error comes from. Arrays are shaped alike."""

    value: Array
    reducible: Array  # the error that refinement lowers
    floor: Array  # the error from rounding and from sections that are not quite round
    scale: Array  # what a relative tolerance refers to
    # For weights shaped like `value`: each cell's part in the weighted sum of `reducible`.
    indicator: Callable[[Array], Array]

    def stated_error(self, caution: float = 1) -> Array:
        """The whole estimate; zero where the value is infinite or undefined."""
        reducible = self.reducible * np.where(self.reducible > 0, caution, 1)
        return np.where(np.isfinite(self.value), reducible + self.floor, 0)

    def excess(self, rtol: float | Array) -> Array:
        """The reducible error over what is allowed, or over the floor if that is out of reach."""
        allowed = np.maximum(rtol * self.scale - self.floor, 0.3 * self.floor)
        counts = np.isfinite(self.value) & (allowed > 0)
        return np.divide(self.reducible, allowed, out=np.zeros_like(allowed), where=counts)


Goal = _Goal
AnyGoal = TypeVar("AnyGoal", bound=Goal)


def adapt(
    mesh: TriangleMesh,
    order: int,
    measure: Callable[[Level], AnyGoal],
    rtol: float | Array,
    max_dofs: int,
    *,
    free: bool = False,
    patience: int = 4,
) -> tuple[Level, AnyGoal]:
    """Refine until the goal is met, the unknowns run out, or `patience` steps gain nothing."""
    best, idle = np.inf, 0
    while True:
        level = Level(mesh, order, free=free)
        goal = measure(level)
        excess = goal.excess(rtol)
        remaining = np.log(excess.clip(min=1)).sum()
        best, idle = (remaining, 0) if remaining < best - 0.1 else (best, idle + 1)
        if remaining == 0 or idle == patience:
            return level, goal
        # Aim a little below the tolerance, so that the last step is not followed by a tiny one.
        bulk = min(_BULK, 1.25 * (1 - 0.7 / excess.max()))
        candidates = refinements_for(mesh, goal, excess > 1, bulk)
        finer = next((new for new in candidates if fits(new, order, max_dofs)), None)
        if finer is None:
            return level, goal
        mesh = finer
        del level, goal, candidates  # two sets of factors need not be held at once


def fits(mesh: TriangleMesh, order: int, max_dofs: int = MAX_TRIANGLE_DOFS) -> bool:
    """Whether the answer has at most `max_dofs` unknowns, and its companion fits in memory."""
    factored = count_shared_dofs(mesh, order + 1)
    return count_dofs(mesh, order) <= max_dofs and factored <= MAX_FACTORED_DOFS


def refinements_for(
    mesh: TriangleMesh, goal: Goal, wanted: Mask, bulk: float
) -> Iterator[TriangleMesh]:
    """The mesh refined in the fewest cells that hold `bulk` of the `wanted` quantities' error, and
    then a more modest refinement."""
    counts = wanted & (goal.reducible > 0)
    indicator = goal.indicator(
        np.divide(1, goal.reducible, out=np.zeros(counts.shape), where=counts)
    )
    indicator[mesh.diameters < 10 * rounding_length(mesh.parts)] = 0
    if not indicator.any():
        return
    ranking = np.argsort(-indicator, kind="stable")
    held = np.cumsum(indicator[ranking])
    for share in (bulk, bulk / 2):
        marked = np.zeros(len(mesh), dtype=bool)
        marked[ranking[: np.searchsorted(held, share * held[-1]) + 1]] = True
        yield refined(mesh, marked)
