"""Refinement indicators: what each row and column of a grid adds to the gap between the bounds."""

import numpy as np

from fem.grid.axis_problem import field_cells, potential_cells
from fem.grid.ladder import LadderNetwork, Response
from fem.grid.ports import Complex, Ports, real_product
from fem.grid.profiles import Spans
from fem.grid.shifts import shifts_for
from fem.grid.windings import Windings
from fem.interface import Array
from meshes.grid import Grid


def cell_errors(grid: Grid, windings: Windings) -> tuple[Array, Array]:
    """For the cells along r and along z: the sum over windings of the relative change in the lower
    bound, to first order, if that cell alone took the complementary discretisation."""
    shifts = shifts_for(grid, 1e-4, strict=False)
    radial, axial = np.zeros(grid.radial.widths.size), np.zeros(grid.axial.widths.size)
    for k in range(len(windings)):
        winding = windings.take([k])
        r_response, r_change = _sensitivity(grid, winding, True, shifts.radial)
        z_response, z_change = _sensitivity(grid, winding, False, shifts.axial)
        energy = (r_response * z_response) @ shifts.weights
        radial += abs((r_change * z_response) @ shifts.weights) / energy
        axial += abs((z_change * r_response) @ shifts.weights) / energy
    return radial, axial


def _sensitivity(
    grid: Grid, winding: Windings, radial: bool, shifts: Complex
) -> tuple[Array, Array]:
    """The real parts of a winding's response to itself, and of each cell's change to it."""
    densities = winding.densities if radial else 1
    source = Spans.on(grid, winding, radial, cells=True).currents(densities)
    ports = potential_cells(grid, radial, densities).ports(shifts)
    complementary = field_cells(grid, radial, densities, winding).ports(shifts)
    change = Ports(complementary.table - ports.table, densities)
    flux = Response(LadderNetwork(ports), source)
    left, right = flux.values[:-1, 0], flux.values[1:, 0]
    current = source.densities[0, :, None]
    loads = change.left_loads * left[:, None] + change.right_loads * right[:, None]
    loads = 2 * loads + real_product(current[:, None], change.inner)[:, :, 0]
    stored = change.series * flux.rises()[:, 0] ** 2
    stored += change.left_shunt * left**2 + change.right_shunt * right**2
    gained = real_product(current, loads)[:, 0] - stored
    return flux.measure(source)[0, 0].real, gained.real
