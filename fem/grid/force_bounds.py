"""Two-sided bounds on the forces that involve a thick coil.

Displacing a thick coil adds current on its leading face and removes it from the trailing one. The
force on it is therefore the mutual inductance between this pair of faces and the source. Both have
finite energy, so the bounds on inductances hold for it too.
"""

from dataclasses import dataclass

import numpy as np

from fem.grid.axis_problem import AxisProblem
from fem.grid.forces import Forces, between_parts, mid_plane_offsets
from fem.grid.kronecker import ROUNDING, Coupling, ladders, responses
from fem.grid.shifts import shifts_for
from fem.grid.windings import Mask, Windings
from fem.interface import Array
from meshes.grid import Grid


@dataclass(frozen=True)
class ForceBounds:
    """The rows of the parts that are `boundable` hold; the others mean nothing."""

    forces: Forces
    rounding: Array  # (parts,): the share of a net force's bound that no grid removes


def boundable(windings: Windings, radial: bool) -> Mask:
    """(parts,): whether every force on the part has a bound, or is zero by symmetry."""
    known = _has_probe(windings)
    if not radial:
        known = known | known.T | (mid_plane_offsets(windings) == 0)
        coincident = (windings.gaps() == 0) & np.outer(windings.is_loop, windings.is_loop)
        known &= ~coincident | np.eye(len(windings), dtype=bool)
    live = windings.drive @ windings.signs != 0
    return abs(windings.signs) @ (live & (live & ~known).any(axis=1)) == 0


def force_bounds(grid: Grid, windings: Windings, tolerance: float, radial: bool) -> ForceBounds:
    """`tolerance` only sets the accuracy of the linear solve, whose error is counted."""
    rule_error = tolerance / 16
    cross, probes, sources = (
        table / [1 + rule_error, 1 - rule_error]
        for table in _energies(grid, windings, radial, rule_error)
    )
    rounding = ROUNDING * np.sqrt(abs(np.outer(probes[:, 1], sources[:, 1])))
    # As for a mutual inductance: the truth is within √(Dii·Djj)/2 of the midpoint.
    width = np.sqrt(abs(np.outer(np.diff(probes), np.diff(sources)))) / 2 + rounding
    known, work, field = _has_probe(windings), cross[..., 0], cross[..., 1]
    middle, width = (work + field) / 2, np.where(known, width, np.inf)
    if not radial:
        # Action equals reaction, so each pair takes the narrower of its two intervals.
        own, pushes = width <= width.T, mid_plane_offsets(windings) != 0
        work, field, middle = (pushes * np.where(own, t, -t.T) for t in (work, field, middle))
        width, rounding = (np.where(pushes, np.where(own, t, t.T), 0) for t in (width, rounding))
        work = (work - work.T) / 2
    error = np.where(np.isfinite(width), width + abs(work - middle), 0.0)
    return ForceBounds(
        between_parts(Coupling(work, field, error), windings),
        between_parts(Coupling(work, field, rounding), windings).net.error,
    )


def excess(bounds: ForceBounds, wanted: Mask, rtol: float) -> float:
    """The widest bound over its aim, among the `wanted` parts for which rounding leaves room."""
    aims = rtol * bounds.forces.scales
    judged = wanted & (2 * bounds.rounding < aims)
    return float((bounds.forces.net.error[judged] / aims[judged]).max(initial=0))


def _has_probe(windings: Windings) -> Mask:
    """(windings, windings): the faces of i and the current of j both have finite energy."""
    return np.outer((windings.width > 0) & (windings.height > 0), ~windings.is_loop)


def _energies(
    grid: Grid, windings: Windings, radial: bool, rule_error: float
) -> tuple[Array, Array, Array]:
    """The faces of i with the current of j, the faces with themselves, and the currents with
    themselves. The last index takes the lower solution, then the upper."""
    count, densities = len(windings), windings.densities
    if radial and densities > 1:
        densities += 1  # moving a density 1/r brings in 1/r²
    along_r = AxisProblem((grid, grid), windings, True, densities)
    along_z = AxisProblem((grid, grid), windings, False, 1)
    moved, still = (along_r, along_z) if radial else (along_z, along_r)
    faces = moved.spans.shifted(densities if radial else 1).without_fluxes()
    cross, (probes, sources) = np.zeros((count, count, 2)), np.zeros((2, count, 2))
    rule = shifts_for(grid, rule_error, strict=True)
    for shifts, solvers, chunk in ladders(grid, along_r, along_z, rule):
        moving, resting = solvers if radial else solvers[::-1]
        across = responses(resting, still.sources.take(chunk), still.sources)[0].real
        own = moved.sources.take(chunk)
        pushed, linked = responses(moving, own, faces, own)
        (faced,) = responses(moving, faces.take(chunk).as_sources(), faces.take(chunk))
        cross[:, chunk] += (pushed.real * across) @ shifts.weights
        for total, table in ((probes, faced), (sources, linked)):
            total[chunk] += np.einsum("iiks,iiks->iks", table.real, across[chunk]) @ shifts.weights
    return cross, probes, sources
