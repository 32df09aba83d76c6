"""Why a solve missed its tolerance, and what would help."""

from typing import Any

import numpy as np

from fem.triangles.contacts import Contacts, place
from fem.triangles.goal import Goal
from fem.triangles.level import State
from fem.triangles.matter import ratio
from fem.triangles.principles import Minimizer, VectorPotential


def shortfall(
    state: State,
    goal: Goal,
    rtol: float,
    contacts: Contacts,
    limit: str | None,
    what: str | None = None,
) -> str:
    """The note for the main quantities. `limit` is what ended the refinement, if there was any."""
    shares = ratio(goal.error, goal.scale, 0)
    worst = np.unravel_index(shares.argmax(), shares.shape)
    what = what or ("inductances" if state.is_linear else "energies and flux linkages")
    cause = cause_of(state, goal, worst, rtol, contacts, limit)
    return f"The {what} reached {shares[worst]:.1e} for a tolerance of {rtol:g}: {cause}."


def cause_of(
    state: State, goal: Goal, worst: Any, rtol: float, contacts: Contacts, limit: str | None
) -> str:
    """For the entry `worst` of a goal."""
    problem, shares = state.problem, ratio(goal.error, goal.scale, 0)
    if not state.has_settled:
        cause = (
            "Newton's method did not converge on the B-H curve; look for a kink or a jump in its "
            "table"
        )
    elif len(contacts.points):
        cause = (
            f"corners of iron touch in a point at {place(contacts.points[0])}, where no mesh "
            "converges; overlap them by a face, or open a gap"
        )
    elif goal.floor[worst] > goal.reducible[worst] and problem.misfit.matters:
        cause = "the mesh's edges miss the parts' arcs; use more of them, or second order"
    elif goal.floor[worst] > goal.reducible[worst] and state.is_linear:
        cause = "rounding allows no better; use a larger rtol"
    elif limit:
        cause = limit
    elif (cut_off := _truncation(state)) > max(rtol, shares[worst] / 3):
        cause = (
            f"the mesh's outer boundary, {problem.mesh.boundary_distance:.3g} m from the middle of "
            f"the parts, leaves {cut_off:.1e} open; move it outwards, as that falls with the cube "
            "of its distance"
        )
    else:
        cause = "the mesh's cells are too coarse; refine them at the corners, or raise the order"
    return cause


def _truncation(state: State) -> float:
    """The largest share by which a self-inductance grows if flux may cross the open edges."""
    problem, level = state.problem, state.level
    if not len(problem.mesh.open_edges):
        return 0.0
    free = VectorPotential(problem.space)
    free.fixed = problem.space.edge_dofs(problem.mesh.flux_tight_edges)
    grown = np.einsum("kd,kd->k", Minimizer(free, level.reluctivity)(problem.loads), problem.loads)
    return float(ratio(grown, level.own_inductances[problem.driven], 1).max() - 1)
