"""The potential and the flux density of one winding at points."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from fem.grid.axis_problem import potential_cells
from fem.grid.design import build_grid, far_margins, feature_sizes, order_and_ratio
from fem.grid.element import element
from fem.grid.ladder import LadderNetwork, Response
from fem.grid.modes import potential_basis
from fem.grid.ports import Complex, real_product
from fem.grid.profiles import Spans
from fem.grid.shifts import shifts_for
from fem.grid.windings import Windings
from fem.interface import Array
from meshes.grid import Grid

Side = Literal["left", "right"]
Indices = NDArray[np.intp]

SMALLEST_CELL = 1e-15  # of the winding's extent
_RATIO = 2.5
_POINTS_AT_ONCE = 4096
_CELLS_AT_ONCE = 128
_ALL = slice(None)


def field_grid(
    winding: Windings, r: Array, z: Array, tolerance: float, sharpness: float = 1.0
) -> Grid:
    """A grid for one winding that gives the field at these points to a relative `tolerance`.

    `sharpness` divides the cells at the edges, and so moves every node.
    """
    # A value at a point converges only as the square root of the energy, hence the finer grading.
    order = order_and_ratio(tolerance, None)[0] + 3
    nearest = min(winding.corner_distances(r, z).min(), feature_sizes(winding)[0])
    reach = max(winding.extent, r.max(), abs(z - winding.z[0, 0]).max())
    core = max(nearest / 1000, SMALLEST_CELL * winding.extent) / sharpness
    return build_grid(winding, order, _RATIO, np.array([core]), far_margins(reach, tolerance))


def winding_field(grid: Grid, winding: Windings, r: Array, z: Array, tolerance: float) -> Array:
    """(3, points): A, Br and Bz of one ampere-turn, in units of μ0; NaN outside the grid."""
    fields = np.zeros((3, r.size))
    # B jumps across a sheet or a disk, where it is given as the mean of the two sides.
    on_line = np.isin(r, winding.r) | np.isin(z, winding.z)
    for radial, axial in _factors(grid, winding, tolerance):
        fields += _evaluate(radial, axial, r, z, "right")
        fields[:, on_line] += _evaluate(radial, axial, r[on_line], z[on_line], "left")
    fields[:, on_line] /= 2
    _mark_singular(fields, winding, r, z)
    return fields


class WindingField:
    """`winding_field` for many sets of points, none of which is on a sheet or a disk."""

    def __init__(self, grid: Grid, winding: Windings, tolerance: float) -> None:
        self._factors = list(_factors(grid, winding, tolerance))

    def values(self, r: Array, z: Array, rows: slice) -> Array:
        """Those `rows` of A, Br and Bz."""
        return np.sum([_evaluate(*pair, r, z, "right", rows) for pair in self._factors], axis=0)


def term_sizes(grid: Grid, winding: Windings, r: Array, z: Array, tolerance: float) -> Array:
    """(3, points): the summed magnitudes of the terms of `winding_field`."""
    sizes = np.zeros((3, r.size))
    for radial, axial in _factors(grid, winding, tolerance):
        sizes += abs(_evaluate(radial.envelope(), axial.envelope(), r, z, "right"))
    return sizes


def _factors(
    grid: Grid, winding: Windings, tolerance: float
) -> Iterator[tuple["_Factor", "_Factor"]]:
    for shifts in shifts_for(grid, tolerance / 1e4, strict=False).batches(grid):
        radial = _Factor.solve(grid, winding, True, shifts.radial, shifts.weights)
        yield radial, _Factor.solve(grid, winding, False, shifts.axial, 1.0)


@dataclass(frozen=True)
class _Factor:
    """One axis's share of the flux: Legendre coefficients, each (cells, degree + 1, shifts).

    In the cell on the axis they describe u/r² and u′/r, so that nothing is divided by r there.
    """

    values: Array
    slopes: Array
    origin: float
    nodes: Array

    @classmethod
    def solve(
        cls, grid: Grid, winding: Windings, radial: bool, shifts: Complex, weights: Array | float
    ) -> "_Factor":
        densities = winding.densities if radial else 1
        spans = Spans.on(grid, winding, radial, cells=True)
        source, cells = spans.currents(densities), potential_cells(grid, radial, densities)
        widths, table = grid.axis(radial).widths, element(grid.order)
        flux = Response(LadderNetwork(cells.ports(shifts)), source)
        ends = np.stack([flux.values[:-1, 0], flux.values[1:, 0]], axis=1)
        loads = cells.loads.mT @ source.densities[0, :, :, None]
        poles = cells.poles[:, :, None]
        inertia = shifts * real_product(cells.ends.mT / np.sqrt(poles), ends)
        # The modes have unit mass on the true cell, and their shapes are those of the unit cell.
        masses = (widths / np.cumsum(widths) if radial else widths)[:, None, None]
        amplitudes = (loads - inertia) / (poles + shifts) / np.sqrt(masses)
        coefficients = np.concatenate([flux.rises(), amplitudes], axis=1).imag * weights

        values, slopes = potential_basis(grid.order, widths.size, radial)
        slopes /= widths[:, None, None]
        if radial:
            values[0] /= (widths[0] * table.points) ** 2
            slopes[0] /= widths[0] * table.points
        shapes, to_legendre = cells.shapes, table.to_legendre[:, : grid.order + 1]
        values, slopes = ((shapes @ f @ to_legendre).mT @ coefficients for f in (values, slopes))
        values[1:, 0] += ends[1:, 0].imag * weights
        origin = float(spans.edges[0, 0])
        return cls(values, slopes, origin, grid.axis(radial).nodes_from(origin))

    def envelope(self) -> "_Factor":
        """In each cell, a constant that the magnitude does not exceed."""
        values, slopes = (abs(f).sum(axis=1, keepdims=True) for f in (self.values, self.slopes))
        return replace(self, values=values, slopes=slopes)

    def locate(self, x: Array, side: Side) -> tuple[Indices, Array]:
        """Each point's cell, and its place there from −1 to 1; NaN beyond the boundary."""
        x = x - self.origin
        after = np.searchsorted(self.nodes, x, side)
        cell = np.clip(after - 1, 0, self.nodes.size - 2)
        place = 2 * (x - self.nodes[cell]) / (self.nodes[cell + 1] - self.nodes[cell]) - 1
        return cell, np.where((self.nodes[0] <= x) & (x <= self.nodes[-1]), place, np.nan)


def _evaluate(
    radial: _Factor, axial: _Factor, r: Array, z: Array, side: Side, wanted: slice = _ALL
) -> Array:
    (r_cell, r_place), (z_cell, z_place) = radial.locate(r, side), axial.locate(z, side)
    degree = radial.values.shape[1] - 1
    pairs = (
        (radial.values, axial.values),
        (radial.values, axial.slopes),
        (radial.slopes, axial.values),
    )[wanted]
    fields = np.zeros((3, r.size))
    # Points are taken tile by tile, and only the cells that hold points are multiplied out.
    tiles = r_cell // _CELLS_AT_ONCE * axial.nodes.size + z_cell // _CELLS_AT_ONCE
    for tile in np.unique(tiles):
        members = np.flatnonzero(tiles == tile)
        rows, row = np.unique(r_cell[members], return_inverse=True)
        columns, column = np.unique(z_cell[members], return_inverse=True)
        blocks = np.stack([np.tensordot(a[rows], b[columns], (2, 2)) for a, b in pairs], axis=1)
        blocks = np.ascontiguousarray(blocks.transpose(0, 3, 1, 2, 4))
        for start in range(0, members.size, _POINTS_AT_ONCE):
            batch = slice(start, start + _POINTS_AT_ONCE)
            points = members[batch]
            along_r, along_z = (legvander(place[points], degree) for place in (r_place, z_place))
            local = blocks[row[batch], column[batch]].reshape(points.size, -1, degree + 1)
            reduced = (local @ along_z[:, :, None]).reshape(points.size, len(pairs), -1)
            fields[wanted, points] = np.einsum("pfk,pk->fp", reduced, along_r)
    off_axis = r_cell > 0
    fields[:, off_axis] /= r[off_axis]
    fields[:2, ~off_axis] *= r[~off_axis]
    fields[1] *= -1
    return fields[wanted]


def _mark_singular(fields: Array, winding: Windings, r: Array, z: Array) -> None:
    """At the edge of a sheet or a disk one component is infinite; on a loop, B has no direction."""
    (r_edges,), (z_edges,) = winding.r, winding.z
    corner = np.isin(r, r_edges) & np.isin(z, z_edges)
    if winding.is_loop[0]:
        fields[0, corner], fields[1:, corner] = np.inf, np.nan
    elif winding.width[0] == 0:
        fields[1, corner] = np.where(z[corner] == z_edges[1], np.inf, -np.inf)
    elif winding.height[0] == 0:
        fields[2, corner] = np.where(r[corner] == r_edges[0], np.inf, -np.inf)
