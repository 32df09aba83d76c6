"""A check of the error estimate on a mesh that we did not make.

The estimate assumes that one more degree removes much of the error. Long thin cells, such as those
that fan out from a small coil to a distant boundary, can hide most of it from both solutions.
"""

import warnings
from dataclasses import replace

import numpy as np

from coils import Notice
from fem.triangles.adaptivity import MAX_ORDER, Goal, adapt, fits
from fem.triangles.inductance import inductances
from fem.triangles.level import Level
from fem.triangles.space import count_dofs
from meshes.triangles.mesh import TriangleMesh

# The longest edge over the height, up to which a cell is well shaped.
_SOUND_ASPECT = 8
# A reference that still moves by more than this may be hiding an error of its own.
_SETTLED = 3e-3
_REFERENCE_DOFS = 100_000


def caution(mesh: TriangleMesh, order: int, goal: Goal) -> float:
    """The factor, 1 or more, by which the estimate of `goal` must grow to hold on this mesh.

    It is found by refining the mesh until a reference is known much better than the answer,
    and is infinite if none can be had.
    """
    judged = np.isfinite(goal.value) & (goal.reducible > 0)
    sound = mesh.diameters**2 <= 2 * _SOUND_ASPECT * abs(mesh.signed_areas)
    if sound.all() or not judged.any():
        return 1.0
    higher = min(order + 1, MAX_ORDER)
    higher = higher if fits(mesh, higher, 4 * _REFERENCE_DOFS) else order
    rtol = np.minimum(0.1 * goal.reducible / goal.scale, 1e-3)
    max_dofs = max(_REFERENCE_DOFS, 2 * count_dofs(mesh, higher))
    # While refinement uncovers a hidden error, the estimate does not fall.
    reference = adapt(mesh, higher, _as_meshed, rtol, max_dofs, free=True, patience=40)[1]
    if (reference.reducible > _SETTLED * reference.scale)[judged].any():
        message = "the mesh has long thin cells that hide its error, so the estimate is infinite"
        warnings.warn(f"{message}; let the cells grow gradually", Notice, stacklevel=5)
        return np.inf
    missed = abs(reference.value[judged] - goal.value[judged]) + 2 * reference.reducible[judged]
    return max(1.0, float((missed / goal.reducible[judged]).max()))


def _as_meshed(level: Level) -> Goal:
    """The inductances, with coarse polygons being no reason to stop refining."""
    goal = inductances(level)
    return replace(goal, floor=np.minimum(goal.floor, 1e-3 * goal.scale))
