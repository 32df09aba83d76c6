"""The faces of permeable matter, cut wherever anything touches them, with the part on each side."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.errors import NoFormulaError
from analytic.kernels.rows import Array, Indices
from analytic.outlines.curves import Paths, monotone_pieces
from analytic.outlines.emitters import emitter
from analytic.outlines.ribbons import BATCH, batches
from analytic.sections import is_wire
from analytic.torus import Points
from coils import Outline, Part, System, part_names
from coils.outline import Edge

AIR = -1
MAX_FACES = 1000
# Points this near, as a share of the largest coordinate, are one point.
_TOUCHING = 1.5e-13
# A plate guides flux for at most μr times the system's size, and a rod for about √μr times. They
# are cut off this much farther away.
_REACH = 1e3


class Approaches(NamedTuple):
    """The points at which arcs come nearest to other faces or to the axis."""

    point: Points
    gap: Array
    radius: Array


class Interfaces:
    """Face k runs from vertices[first[k]] to vertices[last[k]], with permeable matter on its left.

    `left` and `right` are indices of parts, or AIR. Where an endless face is cut off, its vertex
    `is_open`. `sheets` has the sources with surface currents that touch matter, and tells for each
    vertex whether they touch it.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        # AIR indexes the last entry.
        self.permeability = np.array([*(p.material.initial_permeability for p in system), 1.0])
        self.contrast = max(self.permeability.max(), 1 / self.permeability.min())
        bounds = np.array([(p.r_inner, p.r_outer, p.z_min, p.z_max) for p in system])
        # A loop that stands for an applied field is too far away to set any scale.
        matter = abs(bounds[[part.material.is_magnetic for part in system]])
        bounds = bounds[bounds[:, 0] <= 1e13 * (matter[np.isfinite(matter)].max() or np.inf)]
        radii, heights = (each[np.isfinite(each)] for each in (bounds[:, :2], bounds[:, 2:]))
        self.size = max(radii.max(), np.ptp(heights))
        self.tolerance = _TOUCHING * max(radii.max(), abs(heights).max())
        self._middle = (heights.min() + heights.max()) / 2
        has_plates = np.isinf(bounds[:, 1]).any()
        self._reach = _REACH * self.size * self.contrast ** (1.0 if has_plates else 0.5)

        pieces = [
            (k, monotone_pieces(self._edges(part)))
            for k, part in enumerate(system)
            if part.material.is_magnetic
        ]
        owner = np.concatenate([np.full(len(sweep), k) for k, (_, _, sweep) in pieces])
        start, end, sweep = (
            np.concatenate(each) for each in zip(*(p for _, p in pieces), strict=True)
        )
        if len(owner) > MAX_FACES:
            raise NoFormulaError(
                f"the matter has {len(owner):,} faces, and surface currents take {MAX_FACES:,}"
            )
        whole = Paths.between(start, end, sweep)
        self.approaches = _approaches(whole)
        tangent = self.approaches.point[self.approaches.gap <= self.tolerance]
        corners = [emitter(part).corners for part in system if part.turns and not is_wire(part)]
        others = np.concatenate([tangent, *corners])
        touching = others[_least_distances(whole, others) <= self.tolerance]
        self.vertices = self._distinct(np.concatenate([start, end, touching]))
        self.is_open = abs(self.vertices - 1j * self._middle) > self._reach / 2
        self._cut(whole, end, owner)
        self._refuse_crossings()
        contacts = (
            (k, _distances(part, self.vertices) <= 2 * self.tolerance)
            for k, part in enumerate(system)
            if has_surface_current(part)
        )
        self.sheets = {k: vertices for k, vertices in contacts if vertices.any()}

    def faces_under(self, sheet: int) -> NDArray[np.bool_]:
        """Those along which a sheet lies."""
        return _distances(self.system[sheet], self.faces.at(0.5)) <= 2 * self.tolerance

    @property
    def depth(self) -> float:
        """How far behind a face the field of a sheet that lies on it is taken."""
        return 3 * self.tolerance

    @property
    def depth_error(self) -> float:
        """The relative error that this leaves. It is largest where a sheet spans a narrow gap."""
        error = 0.0
        for k, touches in self.sheets.items():
            part, places = self.system[k], self.vertices[touches]
            spacings = abs(places[:, None] - self.vertices)
            lengths = [edge.length or self.size for edge in part.outlines[0].edges]
            shortest = min(*lengths, 6 * spacings[spacings > 0].min(initial=np.inf))
            # A loop's field is taken on the face itself, to which the loop is moved.
            moved = (_distances(part, places) + np.spacing(abs(places))).max()
            error = max(error, 30 * (moved if part.is_loop else self.depth) / shortest)
        return error

    def _edges(self, part: Part) -> Iterator[Edge]:
        """Those that are off the axis and not at infinity."""
        if not part.is_endless:
            yield from (edge for edge in part.outlines[0].edges if not edge.on_axis)
            return
        low, high = self._middle - self._reach, self._middle + self._reach
        box = (
            part.r_inner,
            min(part.r_outer, self._reach),
            max(part.z_min, low),
            min(part.z_max, high),
        )
        sides = part.z_min, part.r_outer, part.z_max, part.r_inner
        for edge, place in zip(Outline.rectangle(*box).edges, sides, strict=True):
            if edge.on_axis or np.isinf(place):
                continue
            if {edge.start[1], edge.end[1]} == {low, high}:  # panels start at vertices
                middle = edge.start[0], self._middle
                yield from (Edge(edge.start, middle), Edge(middle, edge.end))
            else:
                yield edge

    def _distinct(self, points: Points) -> Points:
        kept = np.ones(len(points), bool)
        for k, point in enumerate(points):
            if kept[k]:
                kept[k + 1 :] &= abs(points[k + 1 :] - point) > self.tolerance
        return np.where(points.real <= self.tolerance, 1j * points.imag, points)[kept]

    def _cut(self, whole: Paths, ends: Points, owner: Indices) -> None:
        """Cut each piece at the vertices on it. A face that two parts share is kept once."""
        faces: dict[tuple[int, int, float], list[float]] = {}
        for k in range(len(whole)):
            piece, sense = whole[k], 1
            if abs(piece.anchor - 1j * self._middle) > self._reach / 2:  # measure from the near end
                piece, sense = Paths.between(ends[k], piece.anchor, piece.sweep), -1
            on = piece.distance(self.vertices) <= 2 * self.tolerance
            on[[abs(self.vertices - p).argmin() for p in (whole.anchor[k], ends[k])]] = True
            t = sense * piece.locate(self.vertices[on]).real
            stops, t = np.flatnonzero(on)[np.argsort(t)], np.sort(t)
            for first, last, turn in zip(stops, stops[1:], np.diff(t) * piece.sweep, strict=False):
                twins = (
                    key for key in faces if key[:2] == (last, first) and abs(key[2] + turn) < 1e-9
                )
                if twin := next(twins, None):
                    faces[twin][1] = owner[k]
                else:
                    faces[first, last, turn] = [owner[k], AIR]
        first, last, sweep = np.array(list(faces)).reshape(-1, 3).T
        self.first, self.last, self.sweep = first.astype(np.intp), last.astype(np.intp), sweep
        self.left, self.right = np.array(list(faces.values()), np.intp).reshape(-1, 2).T
        # Each face as it leaves its first vertex, and then as it leaves its last.
        self.origins = np.append(self.first, self.last)
        self.rays = Paths.between(
            self.vertices[self.origins],
            self.vertices[np.append(self.last, self.first)],
            np.append(sweep, -sweep),
        )
        self.faces = self.rays[np.arange(len(sweep)) + len(sweep) * self.is_open[self.first]]

    def _refuse_crossings(self) -> None:
        """The check of the input takes arcs as chords, and lets them overlap a little."""
        for k in np.flatnonzero(self.sweep):
            others = np.flatnonzero((self.left != self.left[k]) & (self.right != self.left[k]))
            others = others[others != k]
            t = self.faces[[k]].crossings(self.faces[others])
            for other, column in zip(*np.nonzero(~np.isnan(t)), strict=True):
                point = self.faces[k].at(t[other, column])
                if abs(self.vertices - point).min() > 1e-6 * self.faces.length[k]:
                    a, b = (part_names(self.system)[i] for i in self.left[[k, others[other]]])
                    raise NoFormulaError(
                        f"the faces of {a!r} and {b!r} cross at r = {point.real:g} m, "
                        f"z = {point.imag:g} m; make them touch exactly, or leave a gap"
                    )


def has_surface_current(part: Part) -> bool:
    """Whether its source is a sheet or a loop, whose field jumps or has a pole."""
    return bool(part.turns) and not (part.source.is_current and part.width and part.height)


def _distances(part: Part, points: Points) -> Array:
    """From the points to the part's currents. A magnet's pole faces carry none."""
    source = emitter(part)
    if part.is_loop:
        return abs(points - source.corners[0])
    edges = source.edges
    if not part.source.is_current:
        along = (edges.velocity * complex(*part.source.direction).conjugate()).real
        edges = edges[(along != 0) | (edges.sweep != 0)]
    return _least_distances(edges, points)


def _least_distances(curves: Paths, points: Points) -> Array:
    """From each point to the nearest of the curves."""
    distances = np.empty(len(points))
    for some in batches(len(points), BATCH // len(curves)):
        distances[some] = curves.distance(points[some, None]).min(axis=1)
    return distances


def _approaches(curves: Paths) -> Approaches:
    found: list[tuple[complex, float, float]] = []
    is_arc = curves.sweep != 0
    centres = np.zeros(len(curves), complex)
    centres[is_arc] = curves[is_arc].centre
    for k in np.flatnonzero(is_arc):
        arc, radius = curves[k], curves.length[k] / abs(curves.sweep[k])
        # At the nearest point, the arc's normal is the line's, or points at the other's centre.
        normal = np.where(is_arc, centres - centres[k], 1j * curves.velocity)
        other = np.flatnonzero(abs(normal) > 1e-9 * radius * is_arc)
        for side in (radius, -radius):
            points = centres[k] + side * normal[other] / abs(normal[other])
            gaps = curves[other].distance(points)
            near = (arc.distance(points) < 1e-9 * radius) & (gaps < radius)
            found += [
                (point, gap, radius) for point, gap in zip(points[near], gaps[near], strict=True)
            ]
        innermost = centres[k] - radius
        if 0 < innermost.real < radius and arc.distance(innermost) < 1e-9 * radius:
            found.append((innermost, innermost.real, radius))
    point, gap, radius = np.array(found, complex).reshape(-1, 3).T
    return Approaches(point, gap.real, radius.real)
