"""Choosing a grid from a tolerance, and tightening it until a measured error is met.

The rules here only predict. Whether a grid is good enough is decided by the error measured on it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Literal, TypeVar

import numpy as np

from coils import limits
from fem.grid.windings import Windings
from fem.interface import Array
from meshes.grid import Grid, GridAxis, graded_axis

Result = TypeVar("Result")
Goal = Literal["inductance", "mutual forces", "all forces"]
Margins = tuple[float, float]  # from the outermost edges to the far boundary, along r and z

MAX_ORDER = 24
FINEST = 1e-15
_COARSEST = 0.25
_MAX_CELLS, _MAX_UNKNOWNS = 40_000, 500_000  # along one axis; time and memory follow these


@dataclass(frozen=True)
class Budget:
    """What the caller has fixed about the grids."""

    order: int | None = None
    max_dofs: int | None = None

    def admits(self, grid: Grid) -> bool:
        cells = grid.longest_axis
        within_limits = cells <= _MAX_CELLS and cells * grid.order <= _MAX_UNKNOWNS
        return within_limits and grid.dofs <= (self.max_dofs or limits.MAX_GRID_DOFS)


def build_grid(
    windings: Windings, order: int, ratio: float, cores: Array, margins: Margins
) -> Grid:
    """A grid graded towards each winding's edges, down to that winding's entry in `cores`."""
    radial = graded_towards(windings.r, cores, 0.0, ratio, margins[0])
    return Grid(radial, graded_towards(windings.z, cores, -np.inf, ratio, margins[1]), order)


def graded_towards(
    edges: Array, cores: Array, start: float, ratio: float, margin: float
) -> GridAxis:
    """An axis from `start`, which is 0 or −inf, through pairs of `edges` that have a core each."""
    least = {start: math.inf, math.inf: math.inf}
    for pair, core in zip(edges.tolist(), cores.tolist(), strict=True):
        least |= {edge: min(core, least.get(edge, core)) for edge in pair if math.isfinite(edge)}
    lines = sorted(least)
    if start == 0:
        # Off the axis, no cell may span a large factor in r.
        least = {line: min(least[line], max(line, lines[1] / 2)) for line in lines}
    return graded_axis(np.array(lines), np.array([least[line] for line in lines]), ratio, margin)


def far_margins(size: float, tolerance: float) -> Margins:
    """The distance to a boundary beyond which a dipole keeps `tolerance` of its energy."""
    margin = 2 * size / tolerance ** (1 / 3)
    return margin, margin


def order_and_ratio(tolerance: float, order: int | None) -> tuple[int, float]:
    """Elements that resolve a field to `tolerance` in energy, at every distance from an edge.

    A cell from d to ratio·d off a singularity leaves an error of ρ^(−2·order), where
    ρ = (√ratio + 1)/(√ratio − 1) measures the largest Bernstein ellipse; ρ is 3 at ratio 4.
    """
    decay = math.log(1 / tolerance)
    order = order or max(math.ceil(decay / (2 * math.log(3))), 1)
    ellipse = max(math.exp(decay / (2 * order)), 3)
    return order, ((ellipse + 1) / (ellipse - 1)) ** 2


def feature_sizes(windings: Windings) -> Array:
    """The longer side of each section; for a loop, its distance from the axis or another corner."""
    sizes = np.maximum(windings.width, windings.height)
    if windings.has_loops:
        loops = windings.is_loop
        r, z = windings.r[loops, 0], windings.z[loops, 0]
        sizes[loops] = np.minimum(r, windings.corner_distances(r, z).min(axis=1))
    return sizes


def design_grid(
    windings: Windings,
    tolerance: float,
    order: int | None,
    goal: Goal = "inductance",
    margins: Margins | None = None,
) -> Grid:
    """The grid that should give the `goal` to a relative `tolerance`."""
    order, ratio = order_and_ratio(tolerance, order)
    cores = edge_cores(windings, tolerance, order, ratio, goal)
    margins = margins or far_margins(windings.extent, tolerance)
    return build_grid(windings, order, ratio, cores, margins)


def edge_cores(
    windings: Windings, tolerance: float, order: int, ratio: float, goal: Goal = "inductance"
) -> Array:
    """For each winding: the distance from its edges at which the grading may stop."""
    long = feature_sizes(windings)
    slender = np.minimum(windings.width, windings.height) / long
    # The error at an edge is measured against the part's energy. That is small in a long coil, a
    # thin ring magnet or a wide Bitter coil, so their edges get a smaller share of the tolerance.
    # A ring magnet's two faces both get its wall's thickness, and any other winding its radius.
    thickness = abs(windings.signs @ windings.r[:, 1]) @ abs(windings.signs)
    thickness = np.where(windings.bitter, windings.r[:, 0], thickness)
    share = tolerance * np.minimum(thickness / long, 1)
    # An unresolved length ℓ at an edge costs ℓ² in the energy of a sheet or disk and ℓ⁴ in that of
    # a thick section. A force, or a loop, loses one more power.
    unresolved = long * np.maximum(share**0.5, slender**0.5 * share**0.25)
    if goal != "inductance" or windings.has_loops:
        sharp = long * np.maximum(share, (slender**2 * share) ** (1 / 3))
        # Windings that are apart feel each other's edges only down to a fraction of the gap.
        clearance = (windings.gaps() + np.diag(np.full(len(windings), np.inf))).min(axis=1)
        apart = np.maximum(sharp, clearance * tolerance ** max(0.25, 1 / order) / order**2)
        own = {"inductance": unresolved, "mutual forces": apart, "all forces": sharp}[goal]
        unresolved = np.where(windings.is_loop, apart, own)
    # A cell of width h resolves lengths down to about h/order² at its ends.
    return np.minimum(0.3 * order**2 * unresolved / (ratio - 1), long)


def refine_until(
    measure: Callable[[Grid, float], tuple[Result, float]],
    windings: Windings,
    tolerance: float,
    budget: Budget,
    goal: Goal = "inductance",
) -> Result:
    """The best result of `measure`, which also returns its error over the error allowed."""
    best, least, tried = None, math.inf, math.inf
    for attempt in count(1):
        tolerance = min(max(tolerance, FINEST), _COARSEST)
        grid, affordable = _affordable_grid(windings, tolerance, budget, goal)
        if affordable >= tried:  # the budget allows nothing finer than the last grid
            break
        result, excess = measure(grid, affordable)
        tried = affordable
        if best is None or excess < least:
            best, least = result, excess
        if not excess > 1 or affordable > tolerance or tolerance == FINEST:
            break
        # Growing steps end the search soon where rounding has stopped all progress.
        tolerance /= excess * 5**attempt
    assert best is not None
    return best


def _affordable_grid(
    windings: Windings, tolerance: float, budget: Budget, goal: Goal
) -> tuple[Grid, float]:
    """The grid for `tolerance`, or for the tightest one within the budget; else the coarsest."""
    # At a low order, the grid asked for may have more cells than could even be listed.
    if order_and_ratio(tolerance, budget.order)[1] > 1.5:
        grid = design_grid(windings, tolerance, budget.order, goal)
        if budget.admits(grid):
            return grid, tolerance
    grid, reached = design_grid(windings, _COARSEST, budget.order, goal), _COARSEST
    while reached > tolerance:
        trial = max(reached / 2, tolerance)
        finer = design_grid(windings, trial, budget.order, goal)
        if not budget.admits(finer):
            break
        grid, reached = finer, trial
    return grid, reached
