"""The two-dimensional solve, as a sum over shifts of products of solves along r and along z."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.grid import single
from fem.grid.axis_problem import AxisProblem
from fem.grid.ladder import LadderNetwork, Profiles, Response
from fem.grid.ports import Complex
from fem.grid.segments import mutual_energies
from fem.grid.shifts import Shifts, shifts_for
from fem.grid.windings import Mask, Windings
from fem.interface import Array
from meshes.grid import Grid

Probe = Literal["flux", "radial shift", "axial shift", "stretch"]

# Sources are taken in batches, so that no work array holds many more numbers than this.
_BATCH_NUMBERS = 1_500_000
# Against arbitrary-precision values, rounding has stayed below a tenth of this.
ROUNDING = 1e-13
# The shift rule's error is bounded relative to self-energies. Relative to a weak coupling's own
# terms it may be this many times larger; a tenth of that is the most that was seen.
_WEAK_COUPLING = 1e4


@dataclass(frozen=True)
class Coupling:
    """(probes, windings): what each probe measures of each winding's flux, in units of 2π μ0."""

    potential: Array  # from the Galerkin solution for the potential
    field: Array  # from the complementary solution for the field, on a finer grid of higher order
    error: Array  # an estimate that covers both


@dataclass(frozen=True)
class _Batch:
    """Responses along r and z, each (probes, sources, 2, shifts): the potential's, the field's."""

    shifts: Shifts
    sources: slice
    radial: Complex
    axial: Complex


def energy_bounds(grid: Grid, windings: Windings, rule_error: float) -> tuple[Array, Array]:
    """Matrices below and above the windings' inductance as quadratic forms, in units of 2π μ0."""
    rule = shifts_for(grid, rule_error, strict=True)
    if single.suits(grid, windings):
        lower, upper = single.own_energies(grid, windings, rule)
        return np.array([[lower / (1 + rule_error)]]), np.array([[upper / (1 - rule_error)]])
    total = mutual_energies(grid, windings, rule)
    if total is None:
        total = np.zeros((len(windings), len(windings), 2))
        for batch in _batches((grid, grid), windings, "flux", slice(None), rule):
            total[:, batch.sources] += (batch.radial.real * batch.axial.real) @ batch.shifts.weights
    total = (total + total.transpose(1, 0, 2)) / 2
    return total[..., 0] / (1 + rule_error), total[..., 1] / (1 - rule_error)


def couple(
    grid: Grid, windings: Windings, probe: Probe, rows: Mask | slice, tolerance: float
) -> Coupling:
    """Apply a probe on the windings in `rows` to the flux of every winding."""
    rule_error = max(tolerance, ROUNDING) / (10 * _WEAK_COUPLING)
    size = np.maximum(windings.width, windings.height)
    # The sum over shifts may take real or imaginary parts. Between distant windings the real parts
    # cancel and lose digits. The imaginary parts miss a local term, which matters only nearby.
    distant = (windings.gaps() > np.minimum.outer(size, size))[rows, :, None, None]
    total = np.zeros((*distant.shape[:2], 2))
    spread, magnitude = np.zeros((2, *distant.shape[:2]))
    # Only in an energy do the two solutions err in opposite directions. Here they may err alike, so
    # their difference measures the error of the first only if the second is much more accurate.
    finer = grid.enriched()
    rule = shifts_for(finer, rule_error, strict=False)
    for batch in _batches((grid, finer), windings, probe, rows, rule):
        weights, sources = batch.shifts.weights, batch.sources
        imaginary = batch.radial.imag * batch.axial.imag
        terms = np.where(distant[:, sources], imaginary, batch.radial.real * batch.axial.real)
        total[:, sources] += terms @ weights
        magnitude[:, sources] += abs(terms[:, :, 0]) @ weights
        # The two solutions are also compared shift by shift, so that their sums cannot agree by
        # accident. Small shifts reach the far boundary, where the two have opposite conditions.
        # The real parts would show that as a large difference that cancels in the sum.
        terms = np.where(abs(batch.shifts.axial) * windings.extent**2 < 1, imaginary, terms)
        spread[:, sources] += abs(terms[:, :, 0] - terms[:, :, 1]) @ weights
    rounding = (_WEAK_COUPLING * rule_error + ROUNDING / 10) * magnitude
    error = abs(total[..., 0] - total[..., 1]) + spread + rounding
    return Coupling(total[..., 0], total[..., 1], error)


def _batches(
    grids: tuple[Grid, Grid], windings: Windings, probe: Probe, rows: Mask | slice, rule: Shifts
) -> Iterator[_Batch]:
    densities = windings.densities
    if probe == "radial shift" and densities > 1:
        densities += 1  # moving a density 1/r brings in 1/r²
    radial = AxisProblem(grids, windings, True, densities)
    axial = AxisProblem(grids, windings, False, 1)
    probes = [radial.spans.linked(densities), axial.sources]
    if probe == "radial shift":
        probes[0] = radial.spans.shifted(densities)
    elif probe == "axial shift":
        probes[1] = axial.spans.shifted(1)
    elif probe == "stretch":
        probes[1] = axial.spans.stretched(1)
    probes = [profiles.take(rows) for profiles in probes]

    for shifts, solvers, chunk in ladders(grids[1], radial, axial, rule):
        (along_r,) = responses(solvers[0], radial.sources.take(chunk), probes[0])
        (along_z,) = responses(solvers[1], axial.sources.take(chunk), probes[1])
        yield _Batch(shifts, chunk, along_r, along_z)


def ladders(
    grid: Grid, radial: AxisProblem, axial: AxisProblem, rule: Shifts
) -> Iterator[tuple[Shifts, tuple[LadderNetwork, LadderNetwork], slice]]:
    """The work in batches: some of the shifts, both axes factorised for them, and some windings."""
    windings = len(radial.sources.points)
    lines = max(grid.radial.lines.size, grid.axial.lines.size, windings)
    for shifts in rule.batches(grid):
        solvers = radial.ladder(shifts.radial), axial.ladder(shifts.axial)
        count = max(_BATCH_NUMBERS // (2 * lines * shifts.weights.size), 4)
        for start in range(0, windings, count):
            yield shifts, solvers, slice(start, start + count)


def responses(ladder: LadderNetwork, sources: Profiles, *probes: Profiles) -> list[Complex]:
    """For each set of probes, (probes, sources, 2, shifts): the potential's, then the field's."""
    response = Response(ladder, sources)
    return [table.reshape(*table.shape[:2], 2, -1) for table in map(response.measure, probes)]
