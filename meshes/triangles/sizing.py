"""The size field: the largest cell that is allowed at each point.

The field is smooth except at corners. Polynomials approximate it on an edge at a rate that is set
by the edge's length over the sum of its ends' distances from the nearest corner, so that ratio is
what is limited. Nothing asks for short cells along a narrow gap, away from its ends.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from meshes.triangles.arrangement import PlaneGraph
from meshes.triangles.curves import Array, Indices, Mask, Places, as_rows

# The longest edge, over the sum of the scales at its ends. Cells then grow fourfold at most.
LONGEST = 0.6
# A corner's scale, as a share of the distance to its nearest neighbour.
_AT_CORNER, _AT_BEND = 0.25, 0.85
# An outline that turns by less than this many radians has a bend and not a corner.
_BEND = 0.5


@dataclass(frozen=True, eq=False)
class SizeField:
    """The local scale: the least of scale + distance over some `places`."""

    places: Places
    scales: Array
    longest: float = LONGEST

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(as_rows(self.places))

    def nearest(self, points: Places) -> tuple[Array, Indices]:
        """The scale at each point, and the place that sets it."""
        ranks = list(range(1, min(4, len(self.places)) + 1))
        distance, place = self._tree.query(as_rows(points), k=ranks)
        scales = distance + self.scales[place]
        best = np.arange(len(points)), scales.argmin(axis=1)
        return scales[best], place[best]

    def __call__(self, points: Places) -> Array:
        return self.nearest(points)[0]


def size_field(graph: PlaneGraph, far: Mask) -> SizeField:
    """For a graph that has a point opposite each corner that is close to an edge.

    `far` has an entry for each of the first points, those of the outlines, and tells which of them
    only cut off open space.
    """
    count = len(graph.points)
    point, heading, opening, edge = graph.spokes()
    degree, kink, slant = np.bincount(point, minlength=count), np.zeros(count), np.zeros(count)
    np.maximum.at(kink, point, abs(opening - np.pi))
    # An edge that meets the axis squarely goes on smoothly in its mirror image.
    np.maximum.at(slant, point, abs(np.sin(2 * heading)))
    smooth = np.where(graph.points.real == 0, slant < 1e-9, (degree == 2) & (kink < 1e-9))
    smooth[: len(far)] |= far
    smooth[len(far) :] = True

    # Outlines that only touch leave a point in one direction and its opposite.
    askew = np.bincount(point, abs(np.sin(opening)) > 1e-6, count) > 0
    is_bend = np.where(degree == 2, kink < _BEND, (degree == 4) & ~askew)
    share = np.where(is_bend, _AT_BEND, _AT_CORNER)
    scales = np.where(smooth, np.inf, share * clearances(graph.points))
    bent = graph.sweeps[edge] != 0
    # Outside a round wire the field is that of a filament at its centre.
    np.minimum.at(scales, point[bent], 1 / abs(graph.curves.curvature[edge[bent]]))
    if np.isinf(scales).all():
        scales = clearances(graph.points)
    return SizeField(graph.points[scales < np.inf], scales[scales < np.inf])


def clearances(points: Places) -> Array:
    """The distance from each point to its nearest neighbour."""
    rows = as_rows(points)
    return KDTree(rows).query(rows, k=2)[0][:, 1]
