"""A fast path to the bounds for a single winding, where Python's overhead is most of the time.

Its response to itself needs no back substitution, and its few cells need no condensing. Along z it
is symmetric, so that half of the cells will do. That leaves four chains of cells: the potential's
and the field's, along r and along z. They are padded to one length and swept together.
"""

from itertools import accumulate
from operator import truediv

import numpy as np

from fem.grid.cell_table import WIDEST, unit_cells
from fem.grid.ladder import LadderNetwork
from fem.grid.ports import Fractions, Ports
from fem.grid.shifts import Shifts
from fem.grid.windings import Windings
from meshes.grid import Grid

_MAX_CELLS = 60  # along an axis; beyond this, condensing them in pairs is faster
_SHORT_CIRCUIT = 1e150
# The terms of a port that has only a shunt at its right end, so that no node floats.
_PADDING = np.array([0, 0, 1, 0, 0, 0.0])[:, None]


def suits(grid: Grid, windings: Windings) -> bool:
    """For a uniform winding on a symmetric grid, which adaptive refinement need not leave."""
    if len(windings) > 1 or windings.ring[0] or windings.bitter[0]:
        return False
    radii = list(accumulate(grid.radial.widths[: _MAX_CELLS + 1].tolist()))
    if grid.longest_axis > _MAX_CELLS or max(map(truediv, radii[1:], radii)) > WIDEST:
        return False
    widths, nodes = grid.axial.widths.tolist(), grid.axial.line_nodes.tolist()
    mirrored = all(abs(a - b) <= 1e-14 * a for a, b in zip(widths, widths[::-1], strict=True))
    return mirrored and len(nodes) <= 4 and nodes[1] + nodes[-2] == len(widths)


def own_energies(grid: Grid, winding: Windings, rule: Shifts) -> tuple[float, float]:
    """The lower and the upper energy, before the rule's error."""
    (inner, outer), (bottom, top) = winding.r[0].tolist(), winding.z[0].tolist()
    lines, nodes = grid.radial.lines.tolist(), grid.radial.line_nodes.tolist()
    across = slice(nodes[lines.index(inner)], nodes[lines.index(outer)])
    along = slice(grid.axial.line_nodes[1], (grid.axial.widths.size + 1) // 2)
    ports = _four_chains(grid, rule, across, along)

    count, chains = rule.weights.size, (-1, 4, rule.weights.size)
    ladder = LadderNetwork(ports, (np.arange(4 * count) < 3 * count, True))
    loads = np.zeros(ladder.shunts.shape, complex)
    loads[:-1] = ports.left_loads[:, 0]
    loads[1:] += ports.right_loads[:, 0]
    if inner == outer:
        loads[across.start, : 2 * count] = 1
    if bottom == top:
        loads[along.start, 2 * count :] = 0.5
    first = min(across.start, along.start)
    ladder.eliminate(loads, first)
    loads *= loads
    loads *= ladder.compliance
    loads[1:] += ports.table[:, -1]
    responses = loads.real.reshape(chains).sum(axis=0)
    lower, upper = ((responses[:2] * responses[2:]) @ rule.weights).tolist()
    scale = 2 / ((outer - inner or 1.0) * (top - bottom or 1.0)) ** 2
    return scale * lower, scale * upper


def _four_chains(grid: Grid, rule: Shifts, across: slice, along: slice) -> Ports:
    """The chains side by side, as if they were further shifts. Only the winding is loaded."""
    radial, axial = grid.radial.widths, grid.axial.widths[: along.stop]
    # Arrays are (cells, axes), and then (problems, rows, modes) as in `unit_cells`.
    widths, weights, spans, loaded = np.zeros((4, max(radial.size, axial.size) + 1, 2))
    widths[:] = weights[:] = 1
    outer = radial.cumsum()
    widths[: radial.size, 0], widths[: axial.size, 1], weights[: radial.size, 0] = (
        radial,
        axial,
        1 / outer,
    )
    spans[1 : radial.size, 0] = np.log1p(radial[1:] / outer[:-1])
    loaded[across, 0] = loaded[along, 1] = 1
    admittance, load = weights / widths, loaded / widths
    scales = np.array([*3 * [admittance], load, load, loaded / admittance, widths**-2])
    cells = unit_cells(grid.order, spans) * scales.transpose(1, 2, 0)[:, :, None, :, None]
    cells[..., 0] *= (widths * widths)[..., None, None]
    terms, conductance = cells[..., :-1, :], cells[..., -1, 0] * admittance[..., None]

    # Each chain ends in a gap. Only the potential along r is held at zero there.
    terms[radial.size :, 0] = terms[axial.size :, 1] = _PADDING
    conductance[radial.size :, 0] = conductance[axial.size :, 1] = 0
    conductance[radial.size :, 0, 0] = _SHORT_CIRCUIT
    if grid.axial.widths.size % 2:
        # The middle cell has equal ends. Half of it is its left shunt and load, and no link.
        middle = terms[axial.size - 1, 1]
        middle[:, -1] /= 2
        middle[:, 0] = middle[:, 4] = conductance[axial.size - 1, 1] = 0
    chains = len(cells), 4
    fractions = Fractions(
        conductance.reshape(chains),
        cells[..., -1, 1:].reshape(*chains, -1),
        terms.reshape(*chains, len(_PADDING), -1),
        densities=1,
    )
    return fractions.ports(np.array([rule.radial, rule.radial, rule.axial, rule.axial]))
