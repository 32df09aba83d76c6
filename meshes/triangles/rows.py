"""Regular rows of points beside long windings and rods, where they beat Delaunay refinement."""

import numpy as np
from scipy.spatial import KDTree

from coils import Part
from coils.outline import Outline
from meshes.triangles.arrangement import PlaneGraph
from meshes.triangles.curves import Array, Places, as_rows
from meshes.triangles.division import GROWTH, ROW_STEP, thinned, wide_views

_FEWEST_TURNS = 8
# Each row beside a winding lies this many times further out than the last, and is as much sparser.
_THINNING = 3


def row_points(parts: tuple[Part, ...], graph: PlaneGraph) -> Places:
    """Those that crowd neither the graph nor each other."""
    around = _around_the_axis(graph)
    found = [(around, 0.45 * around.real)]
    for part in parts:
        if len(turns := part.outlines) >= _FEWEST_TURNS:
            found.append(_beside_turns(part, turns))
    points, room = (np.concatenate(each) for each in zip(*found, strict=True))
    if not len(points):
        return points
    free = KDTree(as_rows(graph.points)).query(as_rows(points))[0] > room
    free[wide_views(graph.curves, points)[1]] = False
    order = np.flatnonzero(free)[np.argsort(room[free], kind="stable")]
    return points[order][thinned(points[order], room[order])]


def _around_the_axis(graph: PlaneGraph) -> Places:
    """Outside long, slender parts, where the flux inside makes A/r fall as 1/r²."""
    curves, reach = graph.curves, np.zeros(len(graph.points))
    for end in graph.ends.T:
        np.maximum.at(reach, end, abs((curves.end - curves.start).imag))
    start, found = graph.points, [np.empty(0, complex)]
    while (slender := (start.real > 0) & (4 * GROWTH * start.real < 3 * reach)).any():
        start, reach = start[slender] + (ROW_STEP - 1) * start[slender].real, reach[slender]
        found.append(start)
    return np.sort(np.concatenate(found))


def _beside_turns(winding: Part, turns: tuple[Outline, ...]) -> tuple[Places, Array]:
    """Points within and on both sides of a column of equal turns, and the room that each needs."""
    radius, count = (winding.r_inner + winding.r_outer) / 2, len(turns)
    _, _, bottom, top = turns[0].bounds
    pitch = (winding.z_max - top) / (count - 1)
    centres = (bottom + top) / 2 + pitch * np.arange(count)
    gaps = centres[1:] - pitch / 2
    points, room, stride = [radius + 1j * centres], [np.full(count, 0.4 * (top - bottom))], 1
    while 2 * stride < count:
        offset, heights = (
            max(0.6 * stride * pitch, 1.1 * (top - bottom)),
            gaps[stride // 2 :: stride],
        )
        for r in [radius + offset] + [radius - offset] * (1.5 * offset < radius):
            points.append(r + 1j * heights)
            room.append(np.full(len(heights), 0.5 * offset))
        stride *= _THINNING
    return np.concatenate(points), np.concatenate(room)
