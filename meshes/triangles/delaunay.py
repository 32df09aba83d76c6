"""A constrained Delaunay triangulation, built by inserting points and flipping edges.

Qhull and gmsh lose points that are close together compared with the whole domain, and here lengths
span fifteen orders of magnitude. Orientations are decided exactly, so no cell ever turns over.
"""

from collections import deque
from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from meshes.triangles.curves import Indices, Places, as_rows

Pair = tuple[int, int]
Triple = tuple[int, int, int]


class TangledError(Exception):
    """An edge that was to be kept runs through a point, or across another such edge.

    Its argument, if it has one, is the place.
    """


def turn(a: complex, b: complex, c: complex) -> float:
    """Positive if the points run anticlockwise, and zero only if they are exactly in line."""
    u, v = b - a, c - a
    left, right = u.real * v.imag, u.imag * v.real
    if abs(left - right) >= 1e-15 * abs(left + right):
        return left - right
    # Over their largest denominator, which is a power of two, all coordinates are whole numbers.
    ratios = [x.as_integer_ratio() for x in (a.real, a.imag, b.real, b.imag, c.real, c.imag)]
    unit = max(below for _, below in ratios)
    ar, az, br, bz, cr, cz = (above * (unit // below) for above, below in ratios)
    return ((br - ar) * (cz - az) - (bz - az) * (cr - ar)) / unit**2


def in_circle(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether d, across the edge ab of the anticlockwise triangle abc, is clearly in its circle.

    That is so if the angles at c and d add up to more than 180°.
    """
    at_c, at_d = (b - c) * (a - c).conjugate(), (a - d) * (b - d).conjugate()
    first, second = at_c.imag * at_d.real, at_c.real * at_d.imag
    return first + second < -1e-9 * (abs(first) + abs(second))


class Triangulation:
    """Triangles through `points`, in a frame around them whose four corners are numbered next."""

    def __init__(self, points: Places) -> None:
        rows, count = as_rows(points), len(points)
        margin = np.ptp(rows, axis=0).max()
        (r0, z0), (r1, z1) = rows.min(axis=0) - margin, rows.max(axis=0) + margin
        frame = [complex(r0, z0), complex(r1, z0), complex(r1, z1), complex(r0, z1)]
        self.points: list[complex] = points.tolist() + frame
        # The third vertex of the triangle to the left of each directed edge.
        self.apex: dict[Pair, int] = {}
        # The edges that are kept, in both directions, with their numbers.
        self.kept: dict[Pair, int] = {}
        self._neighbour: dict[int, int] = {}
        self._add(count, count + 1, count + 2)
        self._add(count, count + 2, count + 3)
        self.frame = range(count, count + 4)

        # In a random order a point needs few flips, and from a near one it is found in few steps.
        order = np.random.default_rng(0).permutation(count)
        done = 0
        while done < count:
            batch = order[done : 2 * done + 8]
            near = order[KDTree(rows[order[:done]]).query(rows[batch])[1]] if done else None
            starts = [count] * len(batch) if near is None else near.tolist()
            for vertex, start in zip(batch.tolist(), starts, strict=True):
                edge = self.find(self.points[vertex], self.edge_from(start))
                if edge is None:
                    raise TangledError(self.points[vertex])
                self._insert(vertex, edge)
            done += len(batch)

    def triangles(self) -> Indices:
        """(cells, 3), anticlockwise."""
        edges = np.fromiter(chain.from_iterable(self.apex), np.intp).reshape(-1, 2)
        rows = np.column_stack([edges, np.fromiter(self.apex.values(), np.intp)])
        return rows[rows.argmin(axis=1) == 0]

    def edge_from(self, vertex: int) -> Pair:
        return vertex, self._neighbour[vertex]

    def find(self, point: complex, edge: Pair) -> Pair | None:
        """An edge of the triangle that holds `point`, walking from the triangle left of `edge`.

        None if a kept edge is in the way, or the point is a vertex already.
        """
        points, apex = self.points, self.apex
        a, b = edge
        for step in range(len(apex)):
            c = apex[a, b]
            # Varying the order keeps the walk from going round in a circle.
            sides = ((b, c), (c, a), (a, b)) if step % 3 else ((c, a), (b, c), (a, b))
            blocked = False
            for u, v in sides:
                if turn(points[u], points[v], point) < 0:
                    if (u, v) not in self.kept and (v, u) in apex:
                        a, b = v, u
                        break
                    blocked = True
            else:
                return None if blocked or point in (points[a], points[b], points[c]) else (a, b)
        return None

    def horizon(self, point: complex, edge: Pair) -> Iterator[Pair]:
        """The edges that would face `point`, which lies in the triangle left of `edge`."""
        points, apex = self.points, self.apex
        a, b = edge
        pending, seen = [(a, b), (b, apex[edge]), (apex[edge], a)], {a, b, apex[edge]}
        while pending:
            a, b = pending.pop()
            d = None if (a, b) in self.kept else apex.get((b, a))
            if d is None or d in seen or not in_circle(points[a], points[b], point, points[d]):
                yield a, b
            else:
                seen.add(d)
                pending += (a, d), (d, b)

    def add(self, point: complex, edge: Pair) -> int:
        """Insert a new point into the triangle left of `edge`, and return its number."""
        self.points.append(point)
        self._insert(len(self.points) - 1, edge)
        return len(self.points) - 1

    def around(self, vertex: int) -> Iterator[Triple]:
        """The triangles at a vertex other than the frame's."""
        first = b = self._neighbour[vertex]
        while True:
            c = self.apex[vertex, b]
            yield vertex, b, c
            if (b := c) == first:
                return

    def keep(self, a: int, b: int, number: int) -> None:
        """Make ab an edge for good, by flipping those that cross it."""
        if (a, b) in self.kept:
            raise TangledError
        points, changed = self.points, []
        crossing = deque(() if (a, b) in self.apex else self._crossing(a, b))
        while crossing:
            u, v = crossing.popleft()
            if not self._is_convex(u, v):
                crossing.append((u, v))
                continue
            c, d = self._flip(u, v)
            changed += [(c, d), (u, d), (d, v), (v, c), (c, u)]
            sides = turn(points[a], points[b], points[c]), turn(points[a], points[b], points[d])
            if min(sides) < 0 < max(sides):
                crossing.append((c, d))
        self.kept[a, b] = self.kept[b, a] = number
        self._restore(changed, everywhere=True)

    def _crossing(self, a: int, b: int) -> Iterator[Pair]:
        points = self.points
        start, end = points[a], points[b]
        for _, right, left in self.around(a):
            if turn(start, end, points[right]) < 0 < turn(start, end, points[left]):
                break
        else:
            raise TangledError
        while True:
            if (right, left) in self.kept:
                raise TangledError
            yield right, left
            if (ahead := self.apex[left, right]) == b:
                return
            if not (side := turn(start, end, points[ahead])):
                raise TangledError
            right, left = (right, ahead) if side > 0 else (ahead, left)

    def _add(self, a: int, b: int, c: int) -> None:
        apex, neighbour = self.apex, self._neighbour
        apex[a, b], apex[b, c], apex[c, a] = c, a, b
        neighbour[a], neighbour[b], neighbour[c] = b, c, a

    def _insert(self, vertex: int, edge: Pair) -> None:
        points, (a, b), c = self.points, edge, self.apex[edge]
        rim = []
        for u, v in (a, b), (b, c), (c, a):
            if turn(points[u], points[v], points[vertex]):
                rim.append((u, v))
            else:
                d = self.apex.pop((v, u))
                del self.apex[u, v]
                rim += (u, d), (d, v)
        for u, v in rim:
            self._add(u, v, vertex)
        self._restore(rim, everywhere=False)

    def _restore(self, pending: list[Pair], *, everywhere: bool) -> None:
        """Flip until the edges are Delaunay's. Those at a new point are so from the start."""
        points, apex, kept = self.points, self.apex, self.kept
        # Rounding could make flips go round in a circle.
        for _ in range(50 * len(points)):
            if not pending:
                return
            a, b = edge = pending.pop()
            if edge in kept or (c := apex.get(edge)) is None or (d := apex.get((b, a))) is None:
                continue
            if in_circle(points[a], points[b], points[c], points[d]) and self._is_convex(a, b):
                self._flip(a, b)
                pending += ((a, d), (d, b), (b, c), (c, a)) if everywhere else ((a, d), (d, b))

    def _is_convex(self, a: int, b: int) -> bool:
        points = self.points
        c, d = points[self.apex[a, b]], points[self.apex[b, a]]
        return turn(c, points[a], d) > 0 and turn(d, points[b], c) > 0

    def _flip(self, a: int, b: int) -> Pair:
        c, d = self.apex.pop((a, b)), self.apex.pop((b, a))
        self._add(a, d, c)
        self._add(d, b, c)
        return c, d
