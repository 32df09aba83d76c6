"""Improving a plan until the impedance matrix meets a tolerance."""

import warnings

import numpy as np

from coils import Notice, System
from coils.limits import check_limit
from fem.harmonic.impedance import Comparison, compared
from fem.triangles.design import (
    STEP,
    Plan,
    degree_for,
    far_share,
    first_plan,
    improved,
    reach_for,
)
from fem.triangles.elements import MAX_ORDER
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.mesh import TriangleMesh

# Unknowns that a solve may spend unless the caller says otherwise. A large first mesh gets more.
_USUAL_DOFS, _MOST_DOFS = 250_000, 600_000
# Complex factors take twice the room of real ones, and every part's field is held at once.
_MAX_SHARED_DOFS, _MAX_COEFFICIENTS = MAX_FACTORED_DOFS // 2, 60_000_000
_FINEST_RTOL, _MOST_STEPS = 1e-12, 20


def fits(mesh: TriangleMesh, degree: int, max_dofs: int = _MOST_DOFS) -> bool:
    dofs = count_dofs(mesh, degree)
    within_memory = dofs * len(mesh.parts) <= _MAX_COEFFICIENTS
    return (
        within_memory and dofs <= max_dofs and count_shared_dofs(mesh, degree) <= _MAX_SHARED_DOFS
    )


def check_fit(mesh: TriangleMesh, degree: int) -> None:
    what = f"at a frequency and order {degree}"
    shared, dofs = count_shared_dofs(mesh, degree), count_dofs(mesh, degree)
    check_limit(shared, _MAX_SHARED_DOFS, f"degrees of freedom on the triangles' edges {what}")
    check_limit(dofs * len(mesh.parts), _MAX_COEFFICIENTS, f"parts × degrees of freedom {what}")


def measured(plan: Plan, answer_is_lower: bool) -> Comparison:
    degrees = plan.degree, plan.degree + STEP
    if answer_is_lower:
        return compared(plan.mesh, *degrees, margins=1 + plan.margins)
    return compared(plan.mesh, *degrees[::-1], margins=plan.margins)


def adapt(
    system: System, rtol: float, order: int | None = None, max_dofs: int | None = None
) -> tuple[Plan, Comparison]:
    """The last plan and its result. A given `order` is the answer's, and the check is above it."""
    aim = max(rtol, _FINEST_RTOL)
    plan = _affordable_plan(system, aim, order, max_dofs)
    first = count_dofs(plan.mesh, order or plan.degree + STEP)
    if max_dofs and first > max_dofs:
        message = f"max_dofs = {max_dofs:,} is below the coarsest mesh's {first:,}, now in use"
        warnings.warn(message, Notice, stacklevel=4)
    budget = max_dofs or min(max(3 * first, _USUAL_DOFS // (2 if order else 1)), _MOST_DOFS)
    result = measured(plan, bool(order))
    for _ in range(_MOST_STEPS):
        burden = result.goal.burden(rtol)
        if not burden.any():
            break
        if (far := far_share(plan, burden)) > max(0.3, burden.sum() / 2):
            options = [first_plan(system, aim, plan.degree, plan.reach * 3 * far ** (1 / 3))]
        else:
            most = order or MAX_ORDER - STEP
            # If the whole step is too dear, a part of it may not be.
            steps = (burden, burden * np.minimum(1, 3 / burden.sum()))
            options = [improved(plan, step, most) for step in steps]
        finer = next((p for p in options if _within(p, order, budget)), None)
        if finer is None or (len(finer.mesh), finer.degree) == (len(plan.mesh), plan.degree):
            break
        del result
        plan, result = finer, measured(finer, bool(order))
    return plan, result


def _within(plan: Plan, order: int | None, budget: int) -> bool:
    higher = plan.degree + STEP
    return fits(plan.mesh, higher, 4 * budget) and count_dofs(plan.mesh, order or higher) <= budget


def _affordable_plan(system: System, rtol: float, order: int | None, max_dofs: int | None) -> Plan:
    """The plan for `rtol`, or for the tightest tolerance within the budget; else the coarsest."""
    while True:
        degree = order or (degree_for(rtol) if rtol < 1 else 1)
        plan = first_plan(system, min(rtol, 0.1), degree, reach_for(system, min(rtol, 0.1)))
        if _within(plan, order, max_dofs or _MOST_DOFS):
            return plan
        if rtol >= 1:
            check_fit(plan.mesh, degree + STEP)
            return plan
        rtol *= 10
