"""The outlines of a system as one plane graph, whose edges meet only at their ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from coils.outline import Outline
from meshes.triangles.curves import Array, Curves, Indices, Places, as_rows, crossings
from meshes.triangles.snapping import merged, snapped


@dataclass(frozen=True, eq=False)
class PlaneGraph:
    """Lines and arcs between `points`. A loop is a point on no edge."""

    points: Places
    ends: Indices  # (edges, 2)
    sweeps: Array
    borders: Indices  # (edges,): each edge's entry in `outlines`
    outlines: tuple[frozenset[int], ...]  # those that one enters or leaves by crossing an edge
    tolerance: float  # points and curves that are closer are the same

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.points[self.ends[:, 0]], self.points[self.ends[:, 1]], self.sweeps)

    def split(self, edges: Indices, points: Places) -> "PlaneGraph":
        """With each of `edges`, which are distinct, cut in two at a point on it."""
        before, after = self.curves[edges].stations(points)
        new = len(self.points) + np.arange(len(edges))
        ends, sweeps = self.ends.copy(), self.sweeps.copy()
        ends[edges, 1] = new
        sweeps[edges] *= before / (before + after)
        return PlaneGraph(
            np.append(self.points, points),
            np.vstack([ends, np.column_stack([new, self.ends[edges, 1]])]),
            np.append(sweeps, self.sweeps[edges] - sweeps[edges]),
            np.append(self.borders, self.borders[edges]),
            self.outlines,
            self.tolerance,
        )

    def welded(self) -> "PlaneGraph":
        """With points made one where curves that graze each other have been cut side by side."""
        pairs = KDTree(as_rows(self.points)).query_pairs(self.tolerance / 2, output_type="ndarray")
        if not len(pairs):
            return self
        step, points = self.curves.end - self.curves.start, self.points.copy()
        aligned = set(self.ends[(self.sweeps == 0) & (step.real * step.imag == 0)].flat)
        target = np.arange(len(points))
        for old, new in sorted(pairs.tolist()):
            target[new] = target[old]
            if new in aligned:
                points[target[old]] = points[new]
        kept, number = np.unique(target, return_inverse=True)
        return replace(self, points=points[kept], ends=number[self.ends]).without_repeats()

    def without_repeats(self) -> "PlaneGraph":
        """One edge for those that several outlines share. A sheet's two sides cancel."""
        edges = np.flatnonzero(self.ends[:, 0] != self.ends[:, 1])
        sweeps = np.where(self.ends[:, 0] < self.ends[:, 1], self.sweeps, -self.sweeps)
        pairs = np.sort(self.ends, axis=1)
        edges = edges[np.lexsort((sweeps[edges], *pairs[edges].T))]
        pairs, sweeps = pairs[edges], sweeps[edges]
        apart = np.diff(sweeps, prepend=-np.inf) * self.curves.chord[edges] / 8 > 3 * self.tolerance
        is_first = apart | np.diff(pairs, axis=0, prepend=-1).any(axis=1)
        starts = np.flatnonzero(is_first)
        outlines: list[frozenset[int]] = [frozenset()] * len(starts)
        for edge, border in zip(np.cumsum(is_first) - 1, self.borders[edges], strict=True):
            outlines[edge] ^= self.outlines[border]
        straight = np.minimum.reduceat(abs(sweeps), starts) == 0
        sweeps = np.where(straight, 0.0, sweeps[starts])
        borders = np.arange(len(starts))
        return PlaneGraph(
            self.points, pairs[starts], sweeps, borders, tuple(outlines), self.tolerance
        )

    def spokes(self) -> tuple[Indices, Array, Array, Indices]:
        """For both ends of every edge, sorted anticlockwise around each point: the point, the
        direction in which the edge leaves it, the angle from there to the next, and the edge."""
        curves = self.curves
        turn = np.exp(0.5j * self.sweeps)
        heading = np.angle(np.append(curves.direction / turn, -curves.direction * turn))
        point = self.ends.T.ravel()
        order = np.lexsort((heading, point))
        point, heading = point[order], heading[order]
        last = np.append(point[1:] != point[:-1], True)
        following = np.where(last, heading[np.searchsorted(point, point)], np.roll(heading, -1))
        return point, heading, following - heading + 2 * np.pi * last, order % len(self.ends)


def arranged(outlines: Sequence[Outline], tolerance: float, exact: Array) -> PlaneGraph:
    """Points and curves within `tolerance` of each other become one.

    A coordinate that close to one in the rows (r, z) of `exact` takes its value.
    """
    owned = [(k, edge) for k, outline in enumerate(outlines) for edge in outline.edges]
    given = Curves.of(edge for _, edge in owned)
    ends = _rounded(np.stack([given.start, given.end]), exact, tolerance)
    kept = ends[0] != ends[1]
    curves = Curves(ends[0, kept], ends[1, kept], given.sweep[kept])
    owners = np.array([k for k, _ in owned])[kept]

    tree = shapely.STRtree(shapely.box(*curves.boxes(4 * tolerance).T))
    points = np.unique(ends)
    found = _new_crossings(curves, tree, points, tolerance)
    points = np.union1d(points, _rounded(found, as_rows(points), tolerance))
    curve, point = _incidences(curves, tree, points, tolerance)

    # On a very long line, a distance from its start could not tell close points apart.
    along = (points[point] * curves.direction[curve].conj()).real
    station = np.where(curves.sweep[curve], curves[curve].stations(points[point])[0], along)
    order = np.lexsort((station, curve))
    curve, point, station = curve[order], point[order], station[order]
    steps = np.flatnonzero(curve[1:] == curve[:-1])
    sweeps = np.diff(station)[steps] * curves.curvature[curve[steps]]
    pairs = np.column_stack([point[steps], point[steps + 1]])
    each = tuple(frozenset([k]) for k in range(len(outlines)))
    return PlaneGraph(
        points, pairs, sweeps, owners[curve[steps]], each, tolerance
    ).without_repeats()


def _rounded(points: Places, exact: Array, tolerance: float) -> Places:
    r, z = (
        snapped(merged(values, tolerance), targets, tolerance)
        for values, targets in zip((points.real, points.imag), exact.T, strict=True)
    )
    return r + 1j * z


def _incidences(
    curves: Curves, tree: shapely.STRtree, points: Places, tolerance: float
) -> tuple[Indices, Indices]:
    """(curve, point) for each point on a curve, its ends included."""
    point, curve = tree.query(shapely.points(as_rows(points)))
    near = curves[curve]
    # A point that differs from an end, yet is not beside the curve, must not prolong it.
    is_end = (points[point] == near.start) | (points[point] == near.end)
    beside = np.minimum(*near.stations(points[point])) > 0
    # Coordinates along the axes have been merged already, and those that remain apart are meant.
    slack = np.where((near.sweep == 0) & ((near.direction**2).imag == 0), 0, 3 * tolerance)
    on = is_end | (beside & (near.distance(points[point]) <= slack))
    return curve[on], point[on]


def _new_crossings(
    curves: Curves, tree: shapely.STRtree, points: Places, tolerance: float
) -> Places:
    """Where curves meet other than at `points`."""
    pairs = tree.query(tree.geometries)
    first, second = pairs[:, pairs[0] < pairs[1]]
    pair, found = crossings(curves[first], curves[second], tolerance)
    held: list[set[int]] = [set() for _ in range(len(curves))]
    for curve, point in zip(*_incidences(curves, tree, points, tolerance), strict=True):
        held[curve].add(point)
    # Rounding moves a shallow crossing along the curves by up to this much. Lines meet only once.
    bend = np.maximum(abs(curves.curvature[first]), abs(curves.curvature[second]))[pair]
    blur = 0.01 * np.sqrt(
        np.divide(tolerance, bend, out=np.full(len(pair), np.inf), where=bend > 0)
    )
    is_new = [
        all(abs(points[shared] - place) > reach for shared in held[a] & held[b])
        for a, b, place, reach in zip(first[pair], second[pair], found, blur, strict=True)
    ]
    return found[np.array(is_new, dtype=bool)]
