"""Find parts about different axes that cut each other. Parts may touch.

Two bodies of rectangular section cut each other only if one is entered by a corner circle of the
other, or by its section in the half planes of the axes' common perpendicular. Where such a curve
crosses a face follows from a polynomial, so no cut is too shallow to be found.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from coils.frames import POSE_ROUNDING, Frame
from coils.parts import Part
from coils.vectors import Vector, cross, dot, length, plus, square_to

Array = NDArray[np.float64]

_SAMPLES, _ZOOMS = 96, 6


def first_clash(parts: Sequence[Part], frames: Sequence[Frame]) -> tuple[int, int, Vector] | None:
    """Two parts in different frames that cut each other, and a point that they share."""
    for first, second in combinations(frames, 2):
        for i, j in product(first.placed, second.placed):
            if i in second.placed or j in first.placed:
                continue
            if point := common_point(parts[i], parts[j]):
                return min(i, j), max(i, j), point
    return None


def common_point(a: Part, b: Part) -> Vector | None:
    """A point inside both parts, or None if they are apart or only touch."""
    edges = (abs(edge) for p in (a, b) for edge in (p.r_inner, p.r_outer, p.z_min, p.z_max))
    size = length(a.centre) + length(b.centre) + max(filter(math.isfinite, edges))
    slack = 2 * POSE_ROUNDING * size
    if _is_clear_of(a, b, slack) or _is_clear_of(b, a, slack):
        return None
    first, second = _Ring(a, size, slack), _Ring(b, size, slack)
    point = first.entered_by(second) or second.entered_by(first)
    if point and not (a.is_rectangle and b.is_rectangle):
        return _deepest_point(first, second) or _deepest_point(second, first)
    return point


def _is_clear_of(a: Part, b: Part, slack: float) -> bool:
    """The usual cases, quickly: b is beyond an end of a, in its bore, or outside it."""
    if b.is_endless:
        return False
    offset, sine = plus(b.centre, a.centre, -1), length(cross(a.axis, b.axis))
    level, aside = a.centre[2] + dot(offset, a.axis), length(cross(offset, a.axis))
    along = abs(dot(a.axis, b.axis)) * b.height / 2 + sine * b.r_outer + slack
    across = sine * b.height / 2 + b.r_outer + slack
    beyond = level - along > a.z_max or level + along < a.z_min
    return beyond or aside + across < a.r_inner or aside - across > a.r_outer


class _Ring:
    """The rectangle round a part's section, turned about its axis. Lengths are over `unit`."""

    def __init__(self, part: Part, unit: float, slack: float) -> None:
        self.part, self.unit, self.slack = part, unit, slack / unit
        self.centre, self.axis = np.array(part.centre) / unit, np.array(part.axis)
        spans = np.array([[part.r_inner, part.r_outer], [part.z_min, part.z_max]])
        spans = ((spans - [[0], [part.centre[2]]]) / unit).clip(-1e3, 1e3)
        # Shrunk a little, parts that only touch come apart. A thin one gets a skin to be hit in.
        is_thin = np.diff(spans) <= 4 * self.slack
        self.core = spans + np.where(is_thin, 0, 2 * self.slack) * [1, -1]
        self.inside = self.core + is_thin * self.slack * [-1, 1]
        if part.r_inner == 0:
            self.inside[0, 0] = -1.0

    def coordinates(self, points: Array) -> Array:
        """(2, points): r and z, the latter from the centre."""
        offsets = points - self.centre
        return np.array([np.linalg.norm(np.cross(offsets, self.axis), axis=1), offsets @ self.axis])

    def half_plane(self, other: "_Ring") -> tuple[Array, Array]:
        """Two directions across the axis; the first is along the common perpendicular."""
        normal = cross(self.part.axis, other.part.axis)
        if length(normal) <= POSE_ROUNDING:
            normal = plus(other.part.centre, self.part.centre, -1)
        first = np.array(square_to(self.part.axis, normal))
        return first, np.cross(self.axis, first)

    def entered_by(self, other: "_Ring") -> Vector | None:
        points = np.concatenate(list(self._crossings(other)))
        places = self.coordinates(points)
        found = ((self.inside[:, :1] < places) & (places < self.inside[:, 1:])).all(axis=0)
        return _in_metres(points[found.argmax()], self.unit) if found.any() else None

    def _crossings(self, other: "_Ring") -> Iterator[Array]:
        """Points of the other's curves: where they cross a face, and midway between those."""
        first, second = other.half_plane(self)
        radii, heights = map(set, other.core.tolist())
        for r, z in product(radii, heights):
            middle = other.centre + z * other.axis
            # A circle is a polynomial in exp(jφ), from the power −1 to 1.
            turning = r * (first - 1j * second) / 2
            angles = np.angle(self._roots(np.array([turning, middle, turning.conj()]), 1))
            angles = _with_middles(np.append(angles, [-np.pi, np.pi]))[:, None]
            yield middle + r * (np.cos(angles) * first + np.sin(angles) * second)
        (inner, outer), (bottom, top) = other.core
        sides = [((r, bottom), (r, top)) for r in radii if bottom < top]
        sides += [((inner, z), (outer, z)) for z in heights if inner < outer]
        for side, sign in product(sides, (1, -1)):
            ends = np.array(side) @ [sign * first, other.axis]
            # From the end that is nearer the centre, which keeps an endless side's digits.
            start, end = sorted(ends, key=np.linalg.norm)
            line = np.array([end - start, other.centre + start])
            shares = _with_middles(np.append(self._roots(line, 0).real.clip(0, 1), [0, 1]))
            yield line[1] + shares[:, None] * line[0]

    def _roots(self, curve: NDArray[np.generic], lowest: int) -> NDArray[np.complex128]:
        """Where a curve meets the four faces. Its rows are coefficients down to power −`lowest`."""
        offset = np.array(curve, complex)
        offset[-1 - lowest] -= self.centre
        square = sum(np.convolve(each, each) for each in np.cross(offset, self.axis).T)
        roots = []
        for polynomial, constant, values in (
            (square, -1 - 2 * lowest, self.inside[0] ** 2),
            (offset @ self.axis, -1 - lowest, self.inside[1]),
        ):
            for value in values:
                shifted = np.array(polynomial)
                shifted[constant] -= value
                roots.append(
                    np.roots(np.where(abs(shifted) > 1e-17 * abs(shifted).max(), shifted, 0))
                )
        return np.concatenate(roots).astype(complex)


def _with_middles(values: Array) -> Array:
    values = np.sort(values)
    return np.append(values, (values[1:] + values[:-1]) / 2)


def _in_metres(point: Array, unit: float) -> Vector:
    x, y, z = (point.round(12) * unit + 0.0).tolist()
    return x, y, z


def _deepest_point(body: _Ring, other: _Ring) -> Vector | None:
    """For any outlines: search each face of `other` on grids that close in on the deepest point."""
    import shapely

    from coils.polygons import as_shape
    from coils.rings import CHORD

    part, unit = body.part, body.unit
    shape = shapely.union_all([as_shape(outline, 10 * unit) for outline in part.outlines])
    if not shape.area:  # a thin part is found by its own points
        return None
    bends = [
        min(edge.radius, edge.length)
        for each in (part, other.part)
        for edge in each.outlines[0].edges
        if edge.sweep
    ]
    slack = 4 * body.slack * unit + math.radians(CHORD) ** 2 * max(bends, default=0.0)
    rim, (first, second) = shape.boundary, other.half_plane(body)
    grid = np.linspace(-1, 1, _SAMPLES + 1)
    for outline in other.part.outlines:
        for ring in outline.traced(CHORD) if not other.part.is_endless else [_corners(other)]:
            path = np.array([complex(*point) for point in [*ring, ring[0]]])
            steps = np.append(0, abs(np.diff(path)).cumsum())
            middle, reach = np.array([steps[-1] / 2, 0.0]), np.array([steps[-1] / 2, np.pi])
            for zoom in range(_ZOOMS):
                along = middle[0] + reach[0] * grid
                if not zoom and len(steps) <= _SAMPLES:
                    along = np.append(along, steps)
                along, angle = (a.ravel() for a in np.meshgrid(along, middle[1] + reach[1] * grid))
                place = np.interp(along, steps, path, period=steps[-1] or None)[:, None] / unit
                outwards = np.cos(angle)[:, None] * first + np.sin(angle)[:, None] * second
                rise = place.imag - other.part.centre[2] / unit
                points = other.centre + place.real * outwards + rise * other.axis
                r, z = body.coordinates(points) * unit + np.array([[0], [part.centre[2]]])
                depth = shapely.distance(rim, shapely.points(r, z))
                depth *= np.where(shapely.contains_xy(shape, r, z), 1, -1)
                best = depth.argmax()
                if depth[best] > slack:
                    return _in_metres(points[best], unit)
                middle, reach = np.array([along[best], angle[best]]), reach * 4 / _SAMPLES
    return None


def _corners(ring: _Ring) -> list[tuple[float, float]]:
    """Of an endless part, cut off where it is well past the other."""
    (inner, outer), (bottom, top) = ring.core.clip(-2, 2) * ring.unit
    bottom, top = bottom + ring.part.centre[2], top + ring.part.centre[2]
    return [(inner, bottom), (outer, bottom), (outer, top), (inner, top)]
