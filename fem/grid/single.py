"""A shorter way to the bounds for one winding alone, where Python's overhead is most of the time.

Its response to itself needs no back substitution, and its few cells need no condensing.
"""

import numpy as np

from fem.grid.axis_problem import field_cells, potential_cells
from fem.grid.ladder import Ladder
from fem.grid.ports import Complex, Ports
from fem.grid.shifts import Shifts
from fem.grid.windings import Windings
from fem.interface import Array
from meshes.grid import Grid

MAX_CELLS = 60  # along an axis; beyond this, condensing them in pairs is faster


def own_energies(grid: Grid, winding: Windings, rule: Shifts) -> Array:
    """The lower and the upper energy, before the rule's error. Not for a ring's two faces."""
    radial = _own_response(grid, winding, True, rule.radial).real
    axial = _own_response(grid, winding, False, rule.axial).real
    return (radial * axial).reshape(2, -1) @ rule.weights


def _own_response(grid: Grid, winding: Windings, radial: bool, shifts: Complex) -> Complex:
    """∫ j u along one axis: for the potential at each shift, and then for the field."""
    axis, (start, end) = grid.axis(radial), (winding.r if radial else winding.z)[0].tolist()
    densities = winding.densities if radial else 1
    both = potential_cells(grid, radial, densities), field_cells(grid, radial, densities, winding)
    ports = Ports(np.concatenate([cells.ports(shifts).table for cells in both], axis=2), densities)
    far = np.arange(2 * shifts.size) < shifts.size
    ladder = Ladder(ports, (radial or far, far))

    first, last = axis.line_nodes[axis.lines.searchsorted([start, end])].tolist()
    loads = np.zeros_like(ladder.shunts[first:])
    loads[0] = start == end
    loads[: last - first] = ports.left_loads[first:last, -1]
    loads[1 : last - first + 1] += ports.right_loads[first:last, -1]
    for load, following, transfer in zip(loads, loads[1:], ladder.transfer[first:], strict=False):
        following += transfer * load
    total = (loads * loads * ladder.compliance[first:]).sum(axis=0)
    total += ports.inner[first:last, -1, -1].sum(axis=0)
    current = np.log1p((end - start) / start) if densities > 1 else end - start
    return total / (current or 1.0) ** 2
