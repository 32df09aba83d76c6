"""Tensor-product grids in (r, z), graded geometrically towards given lines."""

import math
from dataclasses import dataclass
from itertools import pairwise
from operator import sub

import numpy as np
from numpy.typing import NDArray

__all__ = ["Grid", "GridAxis", "graded_axis"]

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class GridAxis:
    """The cells along r or z.

    Widths are stored, not positions, so that a cell may be narrower than the spacing of floats at
    its place. `lines` are the coordinates that the grid passes through, with ±inf standing for the
    far boundary, and `line_nodes` are their node numbers.
    """

    lines: Array
    line_nodes: NDArray[np.intp]
    widths: Array

    def nodes_from(self, line: float) -> Array:
        """The position of every node, measured from one of the `lines`."""
        origin = self.line_nodes[np.searchsorted(self.lines, line)]
        below = np.cumsum(self.widths[:origin][::-1])[::-1]
        nodes = np.concatenate([-below, [0.0], np.cumsum(self.widths[origin:])])
        finite = np.isfinite(self.lines)
        nodes[self.line_nodes[finite]] = self.lines[finite] - line
        return np.maximum.accumulate(nodes)

    def bisected(self, marked: NDArray[np.bool_] | bool = True) -> "GridAxis":
        """This axis with the `marked` cells, by default all, cut in half."""
        pieces = 1 + np.broadcast_to(marked, self.widths.shape)
        renumbered = np.concatenate([[0], np.cumsum(pieces)])
        widths = np.repeat(self.widths / pieces, pieces)
        return GridAxis(self.lines, renumbered[self.line_nodes], widths)

    def sharpened(self) -> "GridAxis":
        """This axis with the cells on both sides of each finite line cut in half."""
        nodes = self.line_nodes[np.isfinite(self.lines)]
        return self.bisected(np.isin(np.arange(self.widths.size), [nodes - 1, nodes]))


@dataclass(frozen=True, eq=False)
class Grid:
    """The product of two axes, with elements of one polynomial `order`."""

    radial: GridAxis
    axial: GridAxis
    order: int

    @property
    def cells(self) -> int:
        return self.radial.widths.size * self.axial.widths.size

    @property
    def longest_axis(self) -> int:
        """The number of cells along the axis that has more."""
        return max(self.radial.widths.size, self.axial.widths.size)

    @property
    def dofs(self) -> int:
        """The unknowns of a potential that vanishes on the axis and the far boundary."""
        radial, axial = (self.order * axis.widths.size - 1 for axis in (self.radial, self.axial))
        return radial * axial

    def axis(self, radial: bool) -> GridAxis:
        return self.radial if radial else self.axial

    def bisected(self) -> "Grid":
        return Grid(self.radial.bisected(), self.axial.bisected(), self.order)

    def enriched(self) -> "Grid":
        """A grid whose error is several times smaller, in smooth fields and at edges alike."""
        radial, axial = (a.bisected().sharpened().sharpened() for a in (self.radial, self.axial))
        return Grid(radial, axial, self.order + 1)


def graded_axis(lines: Array, cores: Array, ratio: float, margin: float) -> GridAxis:
    """Cells that grow by `ratio` away from each of the sorted `lines`.

    A cell that starts a distance d from a line is at most (ratio − 1)·(d + core) wide. A line at
    ±inf is placed `margin` beyond its neighbour.

    >>> graded_axis(np.array([0, np.inf]), np.array([1, np.inf]), 2, 15).widths.round(9)
    array([1., 2., 4., 8.])
    """
    gaps = [margin if math.isinf(b - a) else b - a for a, b in pairwise(lines.tolist())]
    core = cores.tolist()
    for k, gap in enumerate(gaps):
        core[k + 1] = min(core[k + 1], core[k] + gap)
    for k, gap in reversed(list(enumerate(gaps))):
        core[k] = min(core[k], core[k + 1] + gap)
    widths: list[float] = []
    line_nodes = [0]
    for gap, (left, right) in zip(gaps, pairwise(core), strict=True):
        widths += _fill(gap, left, right, math.log(ratio))
        line_nodes.append(len(widths))
    return GridAxis(lines, np.array(line_nodes), np.array(widths))


def _fill(length: float, left: float, right: float, step: float) -> list[float]:
    """Widths across one gap, in steps of at most `step` in log(distance + core) from either end.

    Steps are exact near the ends and give way in the middle. The cells on the two sides of a line
    then mirror each other, so that a field that jumps there takes its mean value.
    """
    middle = min(max((length + (right - left)) / 2, 0.0), length)
    rise, fall = math.log1p(middle / left) / step, math.log1p((length - middle) / right) / step
    exact_left, exact_right = max(math.floor(rise - 0.25), 0), max(math.floor(fall - 0.25), 0)
    rest = rise + fall - exact_left - exact_right
    pieces = max(math.ceil(rest - 1e-9), 1)
    from_left = [left * math.expm1(step * t) for t in range(1, exact_left + 1)]
    from_right = [right * math.expm1(step * t) for t in range(1, exact_right + 1)]
    whole_steps = len(from_right)
    for k in range(1, pieces):
        if (t := exact_left + rest * k / pieces) <= rise:
            from_left.append(left * math.expm1(step * t))
        else:
            from_right.insert(whole_steps, right * math.expm1(step * (rise + fall - t)))
    from_left, from_right = [0.0, *from_left], [0.0, *from_right]
    between = length - from_left[-1] - from_right[-1]
    rising, falling = map(sub, from_left[1:], from_left), map(sub, from_right[1:], from_right)
    return [*rising, between, *reversed([*falling])]
