"""The inductance matrix and the energy on one grid, with their bounds."""

import math
from dataclasses import dataclass

import numpy as np

from coils import MU0
from fem.grid.kronecker import ROUNDING, couple, energy_bounds
from fem.grid.windings import Mask, Windings
from fem.interface import Array
from meshes.grid import Grid


@dataclass(frozen=True)
class Inductances:
    """SI values, each with the half-width of its interval."""

    matrix: Array
    error: Array
    is_bound: Mask
    energy: float
    energy_error: float
    relative_error: float  # the largest error[i, j] / √(Lii·Ljj)

    @property
    def loop_error(self) -> float:
        """The largest error of a mutual inductance with a loop, relative to its own value."""
        if self.is_bound.all():
            return 0.0
        estimated = ~self.is_bound & (self.matrix != 0)
        return float((self.error[estimated] / abs(self.matrix[estimated])).max(initial=0))


def inductances(windings: Windings, grid: Grid, tolerance: float) -> Inductances:
    """`tolerance` only sets the accuracy of the linear solve, whose error is counted."""
    loops = abs(windings.signs) @ windings.is_loop > 0
    bounded = ~(loops[:, None] | loops)
    matrix, gap = _bounds(windings, grid, tolerance)
    own = matrix.diagonal()
    widths, rounding = np.sqrt(abs(gap.diagonal()) / 2), np.sqrt(ROUNDING * abs(own))
    # As a quadratic form, the truth is within gap/2 of the midpoint. Cauchy and Schwarz's
    # inequality turns that into a bound on each entry.
    error = widths[:, None] * widths + rounding[:, None] * rounding
    own = own - error.diagonal()
    if windings.has_loops:
        values, errors = _loop_mutuals(windings, grid, tolerance)
        matrix[loops], matrix[:, loops] = values, values.T
        error[loops], error[:, loops] = errors, errors.T
        # In place of its infinite self-inductance, a loop's scale is μ0 × radius.
        own[loops] = windings.r[windings.is_loop, 0] / (2 * math.pi)
    relative = (error / np.sqrt(own) / np.sqrt(own)[:, None]).max() if own.min() > 0 else math.inf

    henries = 2 * math.pi * MU0 * windings.unit
    turns, drive = windings.turns, windings.drive
    if windings.has_loops and drive[loops].any():
        opposed = np.isinf(matrix) & (np.outer(drive, drive) < 0)
        energy, energy_error = math.nan if opposed.any() else math.inf, 0.0
    else:
        energy = float(drive @ np.where(bounded, matrix, 0) @ drive) / 2
        rounded = float(abs(drive) @ rounding) ** 2 / 2
        energy_error = abs(float(drive @ gap @ drive)) / 4 + rounded
    scale = henries * (turns[:, None] * turns)
    energies = float(henries * energy), float(henries * energy_error)
    return Inductances(scale * matrix, abs(scale) * error, bounded, *energies, float(relative))


def _bounds(windings: Windings, grid: Grid, tolerance: float) -> tuple[Array, Array]:
    """For the parts: the midpoint of the bounds, and upper less lower. Loops are left at zero."""
    whole = windings.joined()
    if not whole.has_loops:
        lower, upper = energy_bounds(grid, whole, tolerance / 16)
    else:
        finite, (lower, upper) = ~whole.is_loop, np.zeros((2, len(whole), len(whole)))
        if finite.any():
            block = np.ix_(finite, finite)
            lower[block], upper[block] = energy_bounds(grid, whole.take(finite), tolerance / 16)
    return (lower + upper) / 2, upper - lower


def _loop_mutuals(windings: Windings, grid: Grid, tolerance: float) -> tuple[Array, Array]:
    """(loops, parts): the flux of each part through each loop, and an estimate of its error."""
    loops = windings.is_loop
    coupling = couple(grid, windings, "flux", loops, tolerance)
    values, errors = coupling.potential, coupling.error
    for table in (values, errors):
        table[:, loops] = (table[:, loops] + table[:, loops].T) / 2
    values, errors = values @ windings.signs.T, errors @ abs(windings.signs.T)
    coincident = (windings.gaps()[loops] == 0) & loops
    infinite = coincident @ windings.signs.T > 0
    return np.where(infinite, np.inf, values), np.where(infinite, 0.0, errors)
