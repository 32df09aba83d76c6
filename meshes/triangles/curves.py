"""Many straight lines and circular arcs at once. A point is the complex number r + jz."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from coils.outline import Edge

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Places = NDArray[np.complex128]

# Below this, trying every pair is quicker than building a tree.
_FEW_PAIRS = 20_000


@dataclass(frozen=True, eq=False)
class Curves:
    """Each turns anticlockwise by `sweep` radians from `start` to `end`.

    Methods take one point for each curve. They work from the chord and not from the centre, so a
    flat arc keeps its digits, and points on a line of constant r or z lie exactly on it.
    """

    start: Places
    end: Places
    sweep: Array

    @classmethod
    def of(cls, edges: Iterable[Edge]) -> Self:
        rows = np.array([(*edge.start, *edge.end, edge.sweep) for edge in edges]).reshape(-1, 5)
        return cls(as_places(rows[:, :2]), as_places(rows[:, 2:4]), rows[:, 4])

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Indices | Mask) -> Self:
        return type(self)(self.start[which], self.end[which], self.sweep[which])

    @cached_property
    def chord(self) -> Array:
        return np.abs(self.end - self.start)

    @cached_property
    def direction(self) -> Places:
        """Of the chord. Complex division would round a direction along an axis."""
        step = self.end - self.start
        return step.real / self.chord + 1j * (step.imag / self.chord)

    @cached_property
    def curvature(self) -> Array:
        return 2 * np.sin(self.sweep / 2) / self.chord

    @property
    def length(self) -> Array:
        return self.chord / np.sinc(self.sweep / (2 * np.pi))

    def at(self, fraction: Array | float) -> Places:
        """The points at a `fraction` of the length."""
        turns = self.sweep / (2 * np.pi)
        share = fraction * np.sinc(turns * fraction) / np.sinc(turns)
        return self.start + (self.end - self.start) * share * np.exp(
            0.5j * self.sweep * (fraction - 1)
        )

    def level(self, points: Places) -> tuple[Array, Places]:
        """A quadratic that vanishes on the whole line or circle, with a unit slope there that
        points to the right, and its gradient."""
        local, cosine = self._local(points), np.cos(self.sweep / 2)
        power = abs(local) ** 2 - self.chord**2 / 4
        value = self.curvature * power / 2 - local.imag * cosine
        return value, (self.curvature * local - 1j * cosine) * self.direction

    def foot(self, points: Places) -> Places:
        """The nearest points of the whole lines or circles."""
        value, gradient = self.level(points)
        slope = abs(gradient)
        normal = np.divide(gradient, slope, out=-1j * self.direction, where=slope > 0)
        return self.aligned(points - 2 * value / (1 + slope) * normal)

    def aligned(self, points: Places) -> Places:
        """Points that lie on the curves up to rounding, put exactly on those along an axis."""
        straight, step = self.sweep == 0, self.end - self.start
        r = np.where(straight & (step.real == 0), self.start.real, points.real)
        return r + 1j * np.where(straight & (step.imag == 0), self.start.imag, points.imag)

    def stations(self, points: Places) -> tuple[Array, Array]:
        """The lengths from the start to each point's foot, and from there to the end. One of them
        is negative if the foot lies beyond the curve."""
        back = self.direction.conj()
        before, after = ((points - self.start) * back).real, ((self.end - points) * back).real
        bent = self.sweep != 0
        if bent.any():
            local, curvature = self._local(points)[bent], self.curvature[bent]
            cosine, half = np.cos(self.sweep[bent] / 2), self.length[bent] / 2
            past = np.arctan2(curvature * local.real, cosine - curvature * local.imag) / curvature
            before[bent], after[bent] = half + past, half - past
        return before, after

    def distance(self, points: Places) -> Array:
        beside = np.minimum(*self.stations(points)) > 0
        to_ends = np.minimum(abs(points - self.start), abs(points - self.end))
        return np.where(beside, abs(points - self.foot(points)), to_ends)

    def boxes(self, margin: float) -> Array:
        """Rows (least r, least z, greatest r, greatest z) that hold each curve, with a margin."""
        ends = as_rows(np.stack([self.start, self.end]))
        bulge = (self.chord / 2 * abs(np.tan(self.sweep / 4)) + margin)[:, None]
        return np.hstack([ends.min(axis=0) - bulge, ends.max(axis=0) + bulge])

    def _local(self, points: Places) -> Places:
        """With the chord on the real axis, and its middle at the origin."""
        return (points - self.start) * self.direction.conj() - self.chord / 2


def crossings(first: Curves, second: Curves, tolerance: float) -> tuple[Indices, Places]:
    """(pair, point) wherever the two curves of a pair cross, or touch within `tolerance`.

    Curves that run along each other have no such point.
    """
    swap = abs(first.curvature) < abs(second.curvature)
    both = Curves(*(np.concatenate([getattr(first, f), getattr(second, f)]) for f in _FIELDS))
    count = np.arange(len(first))
    tight, wide = both[count + swap * len(first)], both[count + ~swap * len(first)]
    slanting = abs((tight.direction * wide.direction.conj()).imag) > 1e-14
    lines, arcs = np.flatnonzero((tight.sweep == 0) & slanting), np.flatnonzero(tight.sweep)
    touching, contacts, cutting, cuts = _circle_crossings(tight[arcs], wide[arcs], tolerance)
    pair, points = np.concatenate([lines, arcs[cutting]]), np.append(tight.start[lines], cuts)
    one, other = tight[pair], wide[pair]
    for _ in range(2):  # Newton's method, which finds the crossing of two lines in one step
        (f, df), (g, dg) = one.level(points), other.level(points)
        points = points + 1j * (f * dg - g * df) / (df.conj() * dg).imag
    pair, points = np.concatenate([pair, arcs[touching]]), np.append(points, contacts)
    one, other = tight[pair], wide[pair]
    points = one.aligned(other.aligned(points))
    on_both = np.maximum(one.distance(points), other.distance(points)) <= 2 * tolerance
    return pair[on_both], points[on_both]


_FIELDS = ("start", "end", "sweep")


def _circle_crossings(
    arcs: Curves, wider: Curves, tolerance: float
) -> tuple[Indices, Places, Indices, Places]:
    """The pairs that touch and where, and those that cross, twice over, and where."""
    radius = 1 / abs(arcs.curvature)
    centre = arcs.at(0.5) + 1j * arcs.direction / arcs.curvature
    foot, (value, gradient) = wider.foot(centre), wider.level(centre)
    gap, slope = abs(foot - centre) - radius, abs(gradient)
    eccentric = slope > 4 * tolerance * abs(wider.curvature)
    touching = np.flatnonzero(eccentric & (abs(gap) <= tolerance))
    cut = np.flatnonzero(eccentric & (gap < -tolerance))
    # Both crossings lie on a line across the gradient, this far from the centre.
    offset = -(value + wider.curvature * radius**2 / 2)[cut] / slope[cut]
    half = np.sqrt(abs(radius[cut] ** 2 - offset**2))
    points = centre[cut] + gradient[cut] / slope[cut] * (offset + [[1j], [-1j]] * half)
    return touching, foot[touching], np.tile(cut, 2), points.ravel()


def nearest_curves(curves: Curves, points: Places, reach: Array) -> Indices:
    """For each column of `points` (k, n), the curve with the least sum of distances from them.

    It is −1 if none comes within about `reach` of the column's first point.
    """
    first = as_rows(points[0])
    boxes = shapely.box(*(first - reach[:, None]).T, *(first + reach[:, None]).T)
    column, curve = shapely.STRtree(shapely.box(*curves.boxes(0).T)).query(boxes)
    near = curves[curve]
    order = np.lexsort((-np.sum([near.distance(row[column]) for row in points], axis=0), column))
    nearest = np.full(points.shape[1], -1)
    last = np.diff(column[order], append=-1) != 0
    nearest[column[order][last]] = curve[order][last]
    return nearest


def as_places(rows: Array) -> Places:
    return rows[..., 0] + 1j * rows[..., 1]


def as_rows(places: Places) -> Array:
    return np.array(places, complex, order="C")[..., None].view(float)


def within_reach(points: Places, centres: Places, radii: Array) -> tuple[Indices, Indices]:
    """(centre, point) for each of `points` in the circle around one of `centres`."""
    if len(points) * len(centres) < _FEW_PAIRS:
        centre, point = np.nonzero(np.abs(points - centres[:, None]) <= radii[:, None])
        return centre, point
    nearby = KDTree(as_rows(points)).query_ball_point(as_rows(centres), radii)
    centre = np.repeat(np.arange(len(centres)), [len(found) for found in nearby])
    return centre, np.fromiter(chain.from_iterable(nearby), np.intp, len(centre))
