"""A first mesh for a B-H curve, from a cheap solve at a low degree.

Where the knee of the curve lies is known only from a solution, and the cells there gain little from
a higher degree. This only predicts: the error of the answer is measured on its own mesh.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.interface import Array
from fem.threads import one_blas_thread
from fem.triangles.adaptivity import Allowance, fits, improvements
from fem.triangles.design import Plan
from fem.triangles.goal import Goal
from fem.triangles.level import State
from fem.triangles.problem import MeshAndOrder

SCOUTING_DEGREE = 3
# What each further degree divides the error by, where the field is smooth.
_PER_DEGREE = 11.0
# Elsewhere it falls as a power of the degree: at a corner or a knee, and on a gently bent curve.
_ROUGH_POWER, _BENT_POWER = 2.5, 5.0
# The slope dH/dB varies by more than these factors across a cell at the knee, and a bent one.
_KNEE, _BENT = 3.0, 1.2


@one_blas_thread()
def scouted(
    plan: Plan,
    solve: Callable[[MeshAndOrder], State],
    measure: Callable[[State], Goal],
    rtol: float,
    allowance: Allowance,
) -> Plan:
    """The `plan`, refined where its error is expected to be."""
    state = solve(MeshAndOrder(plan.mesh, SCOUTING_DEGREE))
    goal = measure(state)  # its floor is that of an unfinished iteration, which will not stay
    burden = replace(goal, floor=0 * goal.floor).burden(rtol) * _shares_left(plan, state)
    options = improvements(plan, burden, plan.degree)
    return next((new for new in options if fits(new.mesh, new.degree, allowance.max_dofs)), plan)


def _shares_left(plan: Plan, state: State) -> Array:
    """(cells,): the share of each one's error that the plan's degree should leave."""
    mesh, medium, lowering = plan.mesh, state.level.reluctivity, SCOUTING_DEGREE / plan.degree
    contrast = np.ones(len(mesh))
    if medium.tensor is not None:
        slopes = np.trace(medium.tensor)
        contrast[medium.varying] = slopes.max(axis=1) / slopes.min(axis=1)
    is_rough = (contrast > _KNEE) | np.isin(mesh.triangles, plan.corners).any(axis=1)
    smooth = _PER_DEGREE ** (SCOUTING_DEGREE - plan.degree)
    shares = [lowering**_ROUGH_POWER, lowering**_BENT_POWER]
    return np.select([is_rough, contrast > _BENT], shares, smooth)
