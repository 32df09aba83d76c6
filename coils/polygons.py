"""Outlines as shapely's polygons, to find where two of them overlap."""

import math

import shapely

from coils.outline import Outline, Point
from coils.rings import CHORD, TOUCHING

_SAGITTA = 1 - math.cos(math.radians(CHORD) / 2)


def overlap(first: Outline, second: Outline, reach: float) -> Point | None:
    """A point inside both, or None if they are apart or only touch.

    A line or a point overlaps a region that it enters. Endless ones are cut off at `reach`.
    """
    if first.is_rectangle and second.is_rectangle:
        return _overlap_of_rectangles(first, second, reach)
    if first.area < second.area:
        first, second = second, first
    smaller = max(map(abs, _cut(second, reach)))
    arcs = [edge for edge in first.edges + second.edges if edge.sweep]
    slack = TOUCHING * smaller + 2 * _SAGITTA * max((_bend(*arc) for arc in arcs), default=0)
    common = as_shape(first, reach).buffer(-slack, join_style="mitre") & as_shape(second, reach)
    return None if common.is_empty else common.representative_point().coords[0][:2]


def as_shape(outline: Outline, reach: float = math.inf) -> shapely.Geometry:
    """For shapely, with arcs as short chords and endless sides cut off at `reach`."""
    if outline.is_rectangle:
        r_inner, r_outer, z_min, z_max = _cut(outline, reach)
        return shapely.box(r_inner, z_min, r_outer, z_max).convex_hull
    outer, *inner = outline.traced(CHORD)
    return shapely.Polygon(outer, inner)


def _bend(start: Point, end: Point, sweep: float) -> float:
    """The radius of an arc, or less where the whole arc is flatter than one chord."""
    radius = math.dist(start, end) / abs(2 * math.sin(sweep / 2))
    return radius * min(1.0, (math.degrees(sweep) / CHORD) ** 2)


def _cut(outline: Outline, reach: float) -> list[float]:
    return [min(max(edge, -reach), reach) for edge in outline.bounds]


def _overlap_of_rectangles(first: Outline, second: Outline, reach: float) -> Point | None:
    a, b = _cut(first, reach), _cut(second, reach)
    middle = []
    for low, high in ((0, 1), (2, 3)):
        start, end = max(a[low], b[low]), min(a[high], b[high])
        slack = TOUCHING * max(abs(start), abs(end))
        if a[high] - b[low] <= slack or b[high] - a[low] <= slack:
            return None
        middle.append((start + end) / 2)
    return middle[0], middle[1]
