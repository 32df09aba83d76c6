"""One axis of a grid as a family of one-dimensional problems, with the windings as sources."""

import numpy as np

from fem.grid.ladder import LadderNetwork
from fem.grid.modes import (
    axial_field_modes,
    axial_potential_modes,
    field_modes,
    potential_modes,
    radial_weight,
)
from fem.grid.ports import Cells, Complex, Ports, condense
from fem.grid.profiles import Spans
from fem.grid.windings import Mask, Windings
from meshes.grid import Grid

_ALL = slice(None)


def potential_cells(grid: Grid, radial: bool, densities: int, axial: slice = _ALL) -> Cells:
    """The cells of one axis in the problem that gives the lower bound."""
    if not radial:
        widths = grid.axial.widths[axial]
        return Cells(axial_potential_modes(grid.order), widths, np.ones(widths.size))
    widths = grid.radial.widths
    modes = potential_modes(grid.order, radial_weight(widths, grid.order), densities, radial=True)
    return Cells(modes, widths, 1 / widths.cumsum())


def field_cells(
    grid: Grid, radial: bool, densities: int, windings: Windings, axial: slice = _ALL
) -> Cells:
    """The cells of one axis in the problem that gives the upper bound."""
    if not radial:
        widths = grid.axial.widths[axial]
        return Cells(axial_field_modes(grid.order), widths, np.ones(widths.size))
    widths = grid.radial.widths
    bitter: Mask = np.zeros(widths.size, dtype=bool)
    if densities > 1:
        covered = Spans.on(grid, windings, True, cells=True).covered()
        bitter |= covered[windings.bitter].any(axis=0)
    order = max(grid.order, densities) if densities > 1 and bitter.any() else grid.order
    modes = field_modes(order, radial_weight(widths, order), densities, bitter)
    return Cells(modes, widths, 1 / widths.cumsum())


class AxisProblem:
    """The potential on one grid and the field on another with the same lines, solved together."""

    def __init__(
        self, grids: tuple[Grid, Grid], windings: Windings, radial: bool, densities: int
    ) -> None:
        self.spans = Spans.on(grids[0], windings, radial)
        self.sources = self.spans.currents(densities)
        self._potential = potential_cells(grids[0], radial, densities)
        self._field = field_cells(grids[1], radial, densities, windings)
        self._line_nodes = [grid.axis(radial).line_nodes for grid in grids]

    def ladder(self, shifts: Complex) -> LadderNetwork:
        """Its shifts are these twice over: for the potential, then for the field."""
        stretches = [
            condense(cells.ports(shifts), nodes).table
            for cells, nodes in zip((self._potential, self._field), self._line_nodes, strict=True)
        ]
        ports = Ports(np.concatenate(stretches, axis=2), self._potential.densities)
        # On the far boundary the potential vanishes in one problem, and the field in the other.
        far = np.arange(2 * shifts.size) < shifts.size
        return LadderNetwork(ports, (self.spans.radial or far, far))
