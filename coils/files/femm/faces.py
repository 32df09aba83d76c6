"""The faces of a planar drawing, with their holes and true arcs."""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic

import shapely

from coils import limits
from coils.files.femm.drawing import Mark, Stroke
from coils.outline import Edge, Outline, Point, Ring, signed_area


@dataclass(eq=False)
class DrawnFace(Generic[Mark]):
    """The region to the left of its `loops`: the outer one, then those of its holes."""

    points: Sequence[Point] = field(repr=False)
    loops: list[list[Stroke[Mark]]]

    @property
    def strokes(self) -> list[Stroke[Mark]]:
        return [stroke for loop in self.loops for stroke in loop]

    @cached_property
    def rim(self) -> Outline:
        """Without the holes."""
        return Outline((_ring(self.points, self.loops[0]),))

    def traced(self, kind: Callable[[Stroke[Mark]], object]) -> tuple[Outline, list[Stroke[Mark]]]:
        """The outline, and a stroke for each of its edges. Level or upright strokes of one `kind`
        that go on in a line make one edge, so that a rectangle is seen to be one."""
        loops = []
        for loop in self.loops:
            turning = [
                stroke
                for before, stroke in zip([loop[-1], *loop], loop, strict=False)
                if kind(before) != kind(stroke) or not self._in_line(before, stroke)
            ]
            first = min(range(len(turning)), key=lambda k: turning[k].start)
            loops.append(turning[first:] + turning[:first])
        loops[1:] = sorted(loops[1:], key=lambda loop: loop[0].start)
        rings = tuple(_ring(self.points, loop) for loop in loops)
        return Outline(rings), [stroke for loop in loops for stroke in loop]

    def _in_line(self, before: Stroke[Mark], after: Stroke[Mark]) -> bool:
        r, z = zip(*(self.points[k] for k in (before.start, after.start, after.end)), strict=True)
        return not (before.degrees or after.degrees) and min(len({*r}), len({*z})) == 1


class Faces(Generic[Mark]):
    """All the bounded faces. Strokes that lead nowhere, or only join two loops, bound none."""

    def __init__(self, points: Sequence[Point], strokes: Sequence[Stroke[Mark]]) -> None:
        both_ways = [way for stroke in strokes for way in (stroke, stroke.reversed())]
        self.all: list[DrawnFace[Mark]] = []
        islands = []
        for outer, holes in bounded_by(points, both_ways):
            if outer:
                self.all.append(DrawnFace(points, [outer, *holes]))
            elif holes:
                islands.append(holes)
        limits.check_limit(len(self.all), limits.MAX_PARTS, "regions")
        bounds = (face.rim.bounds for face in self.all)
        self._boxes = shapely.STRtree([shapely.box(r0, z0, r1, z1) for r0, r1, z0, z1 in bounds])
        self._edges_tried = 0
        self._beside = {_key(s): face for face in self.all for s in face.strokes}
        for loops in islands:
            # An island's own faces are no larger than it is.
            area = -sum(signed_area(_ring(points, loop)) for loop in loops)
            if around := self.at(points[loops[0][0].start], larger_than=area * (1 + 1e-12)):
                around.loops += loops
                self._beside |= {_key(s): around for loop in loops for s in loop}

    def at(self, point: Point, larger_than: float = 0.0) -> DrawnFace[Mark] | None:
        near = (self.all[k] for k in self._boxes.query(shapely.Point(point)))
        for face in sorted(near, key=lambda face: face.rim.area):
            self._edges_tried += len(face.loops[0])
            limits.check_limit(self._edges_tried, 10 * limits.MAX_FEMM_PAIRS, "nested edges")
            if face.rim.area > larger_than and _winding(face.rim.edges, point) > math.pi:
                return face
        return None

    def left_of(self, stroke: Stroke[Mark]) -> DrawnFace[Mark] | None:
        return self._beside.get(_key(stroke))

    def right_of(self, stroke: Stroke[Mark]) -> DrawnFace[Mark] | None:
        return self.left_of(stroke.reversed())


def bounded_by(
    points: Sequence[Point], strokes: Iterable[Stroke[Mark]]
) -> list[tuple[list[Stroke[Mark]], list[list[Stroke[Mark]]]]]:
    """Walk the strokes, always taking the sharpest turn to the left. Each walk gives its
    anticlockwise loop, which is empty round the outside of an island, and its clockwise ones."""
    leaving: dict[int, list[Stroke[Mark]]] = defaultdict(list)
    unwalked = {_key(stroke): stroke for stroke in strokes}
    for stroke in unwalked.values():
        leaving[stroke.start].append(stroke)
    walks = []
    while unwalked:
        walk = [unwalked.popitem()[1]]
        while _key(onward := _onward(points, walk[-1], leaving[walk[-1].end])) in unwalked:
            walk.append(unwalked.pop(_key(onward)))
        areas = [(signed_area(_ring(points, loop)), loop) for loop in _simple_loops(walk)]
        outer = next((loop for area, loop in areas if area > 0), [])
        walks.append((outer, [loop for area, loop in areas if area < 0]))
    return walks[::-1]


def _onward(
    points: Sequence[Point], arriving: Stroke[Mark], ways: list[Stroke[Mark]]
) -> Stroke[Mark]:
    back = arriving.reversed()
    others = [way for way in ways if _key(way) != _key(back)]
    if len(others) < 2:
        return others[0] if others else back
    limits.check_limit(len(others), limits.MAX_FEMM_STAR, "lines at one point")
    edges = [way.edge(points) for way in (back, *others)]
    # Headings are taken a little way along, which tells tangent arcs apart.
    step = 1e-3 * min(edge.length for edge in edges)
    behind, *headings = (
        cmath.phase(complex(*e.end) - complex(*e.start)) - e.sweep / 2 * (1 - step / e.length)
        for e in edges
    )
    return others[min(range(len(others)), key=lambda k: (behind - headings[k]) % math.tau)]


def _simple_loops(walk: list[Stroke[Mark]]) -> list[list[Stroke[Mark]]]:
    """Cut a walk wherever it returns to a point, leaving out each trip there and back."""
    loops = []
    path: list[Stroke[Mark]] = []
    reached: dict[int, int] = {}
    for stroke in walk:
        reached[stroke.start] = len(path)
        path.append(stroke)
        if (start := reached.get(stroke.end)) is not None:
            loop = path[start:]
            del path[start:]
            for done in loop:
                del reached[done.start]
            if len(loop) > 2 or _key(loop[0]) != _key(loop[-1].reversed()):
                loops.append(loop)
    return loops


def _winding(edges: Iterable[Edge], point: Point) -> float:
    """The angle through which the edges turn, seen from a point: 2π inside them and 0 outside."""
    total, at = 0.0, complex(*point)
    for edge in edges:
        angle = cmath.phase((complex(*edge.end) - at) * (complex(*edge.start) - at).conjugate())
        # From inside its circle, an arc is seen to turn its own way, even where its chord does not.
        if edge.sweep and math.dist(point, edge.centre) < edge.radius and angle * edge.sweep < 0:
            angle += math.copysign(math.tau, edge.sweep)
        total += angle
    return total


def _key(stroke: Stroke[Mark]) -> tuple[int, int, float]:
    return stroke.start, stroke.end, stroke.degrees


def _ring(points: Sequence[Point], loop: list[Stroke[Mark]]) -> Ring:
    return tuple((*points[stroke.start], stroke.degrees) for stroke in loop)
