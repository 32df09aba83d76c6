"""Segments and arcs as a planar graph: they meet at their ends and nowhere else."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import shapely

from coils import limits
from coils.errors import InputError
from coils.outline import Edge, Point

# Coordinates that differ by this much of the drawing's size are taken as one.
_SAME = 1e-11

Mark = TypeVar("Mark")


@dataclass(frozen=True)
class Stroke(Generic[Mark]):
    """From point to point, turning anticlockwise by `degrees`, with a `mark` of the caller's."""

    start: int
    end: int
    degrees: float = 0.0
    mark: Mark | None = None

    def edge(self, points: Sequence[Point]) -> Edge:
        return Edge(points[self.start], points[self.end], math.radians(self.degrees))

    def reversed(self) -> "Stroke[Mark]":
        return Stroke(self.end, self.start, 0.0 - self.degrees, self.mark)


def planar(
    points: Sequence[Point], strokes: Sequence[Stroke[Mark]]
) -> tuple[list[Point], list[Stroke[Mark]]]:
    """The same drawing, with strokes cut where they meet and none drawn twice.

    Points keep their numbers, and one that lies on an earlier one is left unused.

    >>> cross = [(0, 0), (2, 2), (0, 2), (2, 0)], [Stroke(0, 1), Stroke(2, 3)]
    >>> points, strokes = planar(*cross)
    >>> points[4:], len(strokes)
    ([(1.0, 1.0)], 4)
    """
    used = {k for stroke in strokes for k in (stroke.start, stroke.end)}
    slack = _SAME * max((abs(x) for k in used for x in points[k]), default=0.0)
    points, strokes = _welded(list(points), strokes, slack)
    if not strokes:
        return points, []
    edges = [stroke.edge(points) for stroke in strokes]
    cuts: list[list[tuple[float, int]]] = [[] for _ in strokes]
    for i, j in _neighbours(edges, slack):
        meetings = [(strokes[a].start, b) for a, b in ((i, j), (j, i))]
        meetings += [(strokes[a].end, b) for a, b in ((i, j), (j, i))]
        for crossing in _crossings(edges[i], edges[j], slack):
            limits.check_limit(len(points), 2 * limits.MAX_FEMM_ENTRIES, "points and crossings")
            points.append(crossing)
            meetings += [(len(points) - 1, i), (len(points) - 1, j)]
        for point, k in meetings:
            if (fraction := _fraction_along(edges[k], points[point], slack)) is not None:
                cuts[k].append((fraction, point))
    pieces = [
        Stroke(a, b, stroke.degrees * (t - s), stroke.mark)
        for stroke, inner in zip(strokes, cuts, strict=True)
        for (s, a), (t, b) in pairwise([(0.0, stroke.start), *sorted({*inner}), (1.0, stroke.end)])
    ]
    return _welded(points, pieces, slack)


def _welded(
    points: list[Point], strokes: Sequence[Stroke[Mark]], slack: float
) -> tuple[list[Point], list[Stroke[Mark]]]:
    radii = _snapped([0.0, *(r for r, _ in points)], slack)
    heights = _snapped([z for _, z in points], slack)
    points = [(radii[r], heights[z]) for r, z in points]
    first: dict[Point, int] = {}
    numbers = [first.setdefault(point, k) for k, point in enumerate(points)]
    distinct: dict[tuple[int, int, float], Stroke[Mark]] = {}
    for stroke in strokes:
        a, b = numbers[stroke.start], numbers[stroke.end]
        key = (min(a, b), max(a, b), round(stroke.degrees if a < b else -stroke.degrees, 7))
        if a != b and (key not in distinct or distinct[key].mark is None):
            distinct[key] = Stroke(a, b, stroke.degrees, stroke.mark)
    return points, list(distinct.values())


def _snapped(values: list[float], slack: float) -> dict[float, float]:
    """Each value, and the one of fewest digits among those that differ from it by rounding."""
    groups: list[list[float]] = []
    for value in sorted(set(values)):
        if not groups or value - groups[-1][0] > slack:
            groups.append([])
        groups[-1].append(value)
    plainest = (min(group, key=lambda x: (x != 0, len(repr(x)))) for group in groups)
    return {x: plain for group, plain in zip(groups, plainest, strict=True) for x in group}


def _neighbours(edges: list[Edge], slack: float) -> Iterator[tuple[int, int]]:
    """The pairs whose rectangles meet."""
    boxes = []
    for edge in edges:
        r, z = zip(edge.start, edge.end, *edge.extremes(), strict=True)
        if min(r) < -slack:
            raise InputError(f"the drawing crosses the axis, reaching r = {min(r):g} m")
        boxes.append((min(r) - slack, min(z) - slack, max(r) + slack, max(z) + slack))
    shapes = shapely.box(*zip(*boxes, strict=True))
    tree, count = shapely.STRtree(shapes), 0
    for i, shape in enumerate(shapes):
        later = sorted(j for j in tree.query(shape).tolist() if j > i)
        count += len(later)
        limits.check_limit(count, limits.MAX_FEMM_PAIRS, "pairs of lines that come close")
        yield from ((i, j) for j in later)


def _fraction_along(edge: Edge, point: Point, slack: float) -> float | None:
    """Where a point lies on an edge; None if it is off it, or at one of its ends."""
    if point in (edge.start, edge.end):
        return None
    start, end, at = complex(*edge.start), complex(*edge.end), complex(*point)
    if edge.sweep:
        centre = complex(*edge.centre)
        turned = cmath.phase((at - centre) * (start - centre).conjugate())
        fraction = turned * math.copysign(1, edge.sweep) % math.tau / abs(edge.sweep)
    else:
        fraction = ((at - start) / (end - start)).real
    inside = slack < fraction * edge.length < edge.length - slack
    return fraction if inside and math.dist(edge.at(fraction), point) <= slack else None


def _crossings(first: Edge, second: Edge, slack: float) -> Iterator[Point]:
    """The points inside both edges at which they cross."""
    if first.sweep and not second.sweep:
        first, second = second, first
    ends = (first.start, first.end, second.start, second.end)
    # Edges that share an end and are tangent there, but for rounding, seem to cross close to it.
    shared = {*ends[:2]} & {*ends[2:]}
    near = 1e-4 * min(first.length, second.length)
    for found in _carriers_meet(first, second, slack):
        point = found.real, found.imag
        if any(math.dist(point, end) < near for end in shared):
            continue
        if all(_fraction_along(edge, point, slack) is not None for edge in (first, second)):
            yield point


def _carriers_meet(first: Edge, second: Edge, slack: float) -> list[complex]:
    """Where the whole lines or circles cross or touch. `first` is an arc only if both are."""
    start, along = complex(*first.start), complex(*first.end) - complex(*first.start)
    if not second.sweep:
        other, across = complex(*second.start), complex(*second.end) - complex(*second.start)
        skew = (along.conjugate() * across).imag
        if abs(skew) <= slack * (abs(along) + abs(across)):
            return []
        return [start + along * ((other - start).conjugate() * across).imag / skew]
    centre, radius = complex(*second.centre), second.radius
    if first.sweep:
        # Two circles meet on a line at right angles to that through their centres.
        apart = complex(*first.centre) - centre
        if abs(apart) <= slack:
            return []
        reach = (abs(apart) ** 2 + radius**2 - first.radius**2) / (2 * abs(apart))
        start, along = centre + reach * apart / abs(apart), 1j * apart
    along /= abs(along)
    foot = start + along * ((centre - start) * along.conjugate()).real
    depth = radius - abs(foot - centre)
    if depth <= slack:
        return [foot] if depth >= -slack else []
    half = math.sqrt(depth * (2 * radius - depth))
    return [foot - half * along, foot + half * along]
