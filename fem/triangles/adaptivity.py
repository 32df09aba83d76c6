"""Adaptive refinement of the mesh and the degree, until the goal quantities meet `rtol`."""

import logging
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from coils import Notice, System
from coils.limits import MAX_TRIANGLE_DOFS
from fem.interface import Array
from fem.threads import one_blas_thread
from fem.triangles.design import Plan, degree_for, far_share, first_plan, improved, reach_for
from fem.triangles.goal import Goal
from fem.triangles.level import State
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.cylinders import with_cylinders
from meshes.triangles.mesh import Mask, TriangleMesh
from meshes.triangles.refinement import extended, refined
from meshes.triangles.snapping import rounding_length

_log = logging.getLogger(__name__)

AnyGoal = TypeVar("AnyGoal", bound=Goal)
# Whether a mesh at a degree stays within so many unknowns, and within the memory.
Fits = Callable[[TriangleMesh, int, int], bool]

# Steps in a row that may gain nothing.
_PATIENCE = 3
_FARTHEST_REACH = 1e12
# Unknowns that a solve may spend unless the caller says otherwise: some tens of seconds. Orders
# below 4 get fewer, as each costs more. A system with a large first mesh gets more.
_USUAL_DOFS, _MOST_DOFS = 250_000, 750_000
# The order on a user's mesh, unless it is too large for that.
_USERS_ORDER = 4
# Rounding leaves no use for a more distant boundary or finer corners than this asks for.
_FINEST_RTOL = 1e-12
# Newton's steps on one mesh that the usual unknowns allow for, and the unknowns × further steps
# that one refinement may spend unless the caller says otherwise: a few seconds.
_USUAL_STEPS, _FURTHER_WORK = 15, 4_000_000


def fits(mesh: TriangleMesh, order: int, max_dofs: int = MAX_TRIANGLE_DOFS) -> bool:
    """Whether the answer has at most `max_dofs` unknowns, and the factors fit in memory."""
    factored = count_shared_dofs(mesh, order + 1)
    return count_dofs(mesh, order) <= max_dofs and factored <= MAX_FACTORED_DOFS


@dataclass(frozen=True)
class Allowance:
    """How far a mesh may be refined."""

    max_dofs: int
    most_degree: int
    is_fixed: bool  # whether the caller chose that degree
    is_usual: bool = False  # whether the caller left the unknowns to us


class Effort:
    """What one refinement has spent on a B-H curve for which Newton's method needs many steps."""

    def __init__(self, allowance: Allowance, share: float = 1.0) -> None:
        self._allowance, self._steps, self._ran_out = allowance, 0, False
        self._left = share * _FURTHER_WORK if allowance.is_usual else np.inf

    def adapt(
        self,
        plan: Plan,
        solve: Callable[[Plan], State],
        measure: Callable[[State], AnyGoal],
        rtol: float,
    ) -> tuple[Plan, AnyGoal]:
        def measured(plan: Plan) -> AnyGoal:
            state = solve(plan)
            self._steps, self._ran_out = max(state.steps - _USUAL_STEPS, 0), False
            self._left -= self._steps * state.problem.space.size
            return measure(state)

        limits = self._allowance.max_dofs, self._allowance.most_degree
        return adapt(plan, measured, rtol, *limits, self._affords)

    @property
    def limit(self) -> str:
        """What has ended the refinement, and the remedy."""
        if self._ran_out:
            return (
                "Newton's method needs many steps at the sharp knee of the B-H curve, so a finer "
                "mesh would take long; round the knee, or set max_dofs to allow it"
            )
        remedy = "raise max_dofs" + " or the order" * self._allowance.is_fixed
        return f"the mesh may not grow any further; {remedy}"

    def _affords(self, mesh: TriangleMesh, degree: int, max_dofs: int) -> bool:
        is_dear = self._steps * count_dofs(mesh, degree) > max(self._left, 0)
        self._ran_out |= is_dear
        return fits(mesh, degree, max_dofs) and not is_dear


def order_on(mesh: TriangleMesh, max_dofs: int | None, fits: Fits = fits) -> int:
    """For a user's mesh."""
    fitting = (p for p in range(_USERS_ORDER, 1, -1) if fits(mesh, p, max_dofs or _USUAL_DOFS))
    return next(fitting, 1)


def first_within(
    system: System,
    rtol: float,
    order: int | None,
    max_dofs: int | None,
    fits: Fits = fits,
    above: int = 0,
    slack: float = 1.0,
) -> tuple[Plan, int]:
    """The plan for `rtol`, or for the tightest tolerance that fits; else the coarsest. And the
    unknowns that its refinement may spend, on an answer whose degree is `above` the plan's.

    With `slack`, the degree and the layers are for so many times `rtol`.
    """
    rtol = max(rtol, _FINEST_RTOL)
    _log.info("meshing")
    while True:
        degree = order or (degree_for(slack * rtol) if rtol < 1 else 1)
        plan = first_plan(system, min(slack * rtol, 0.1), degree, reach_for(system, min(rtol, 0.1)))
        if rtol >= 1 or fits(plan.mesh, degree, max_dofs or _MOST_DOFS):
            break
        if not (order or system.frequency) and (lower := _lowered(plan, max_dofs or _MOST_DOFS)):
            plan = lower
            break
        rtol *= 10
    first = count_dofs(plan.mesh, plan.degree + above)
    if max_dofs and first > max_dofs:
        message = f"max_dofs = {max_dofs:,} is below the coarsest mesh's {first:,}, now in use"
        warnings.warn(message, Notice, stacklevel=4)
    usual = _USUAL_DOFS * min(order or 4, 4) // 4
    return plan, max_dofs or min(max(3 * first, usual), _MOST_DOFS)


def _lowered(plan: Plan, max_dofs: int) -> Plan | None:
    """A plan with hardly any layers at a degree that fits, which saves meshing many parts again.

    The few largest cells would then hold most of the error, so they are halved if there is room.
    """
    mesh = plan.mesh
    degrees = [degree for degree in range(3, plan.degree) if fits(mesh, degree, max_dofs)]
    if not degrees or len(mesh) > 1.05 * len(mesh.patches.corners):
        return None
    sizes = mesh.diameters
    options = (refined(mesh, sizes > np.quantile(sizes, share)) for share in (0.97, 0.99, 0.997))
    finer = next((new for new in options if fits(new, degrees[-1], max_dofs)), mesh)
    return replace(plan, mesh=finer, degree=degrees[-1])


def adapt(
    plan: Plan,
    measure: Callable[[Plan], AnyGoal],
    rtol: float,
    max_dofs: int,
    most_degree: int,
    fits: Fits = fits,
) -> tuple[Plan, AnyGoal]:
    """Improve until the goal is met, the unknowns run out, or nothing more is gained."""
    best, idle, so_far = np.inf, 0, ""
    while True:
        _log.info("%s cells of order %d%s", f"{len(plan.mesh):,}", plan.degree, so_far)
        with one_blas_thread():
            goal = measure(plan)
        remaining = np.log(goal.excess(rtol).clip(min=1)).sum()
        so_far = f", error {goal.excess(rtol).max(initial=0):.2g} × rtol"
        best, idle = (remaining, 0) if remaining < best - 0.1 else (best, idle + 1)
        if remaining == 0 or idle == _PATIENCE:
            return plan, goal
        options = improvements(plan, goal.burden(rtol), most_degree)
        finer = next((new for new in options if fits(new.mesh, new.degree, max_dofs)), None)
        if finer is None or (len(finer.mesh), finer.degree) == (len(plan.mesh), plan.degree):
            return plan, goal
        plan = finer


def are_stuck(mesh: TriangleMesh) -> Mask:
    """(cells,): whether each is too near the rounding of its coordinates to be cut."""
    return np.asarray(mesh.edge_lengths[mesh.cell_edges].min(1) < 50 * rounding_length(mesh.parts))


def improvements(plan: Plan, burden: Array, most_degree: int) -> Iterator[Plan]:
    """A step that should reach the goal, and then more modest ones."""
    # Where some error cannot be removed, the rest need not be much smaller.
    is_stuck = are_stuck(plan.mesh)
    stuck = burden[is_stuck].sum()
    burden = np.where(is_stuck, 0, burden) / (1 if stuck < 0.5 else 5 * stuck)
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
            better = replace(
                better, mesh=with_cylinders(extended(better.mesh, 1)), reach=2 * better.reach
            )
        yield better
