"""Triangles between the edges of a divided plane graph, and the outlines that each lies in."""

import cmath
import heapq
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from meshes.mesher import interior_points
from meshes.triangles.arrangement import PlaneGraph
from meshes.triangles.curves import Indices, Places, as_places, as_rows
from meshes.triangles.delaunay import Pair, TangledError, Triangulation, Triple
from meshes.triangles.sizing import LONGEST, SizeField

# The outline of everything that is meshed.
DOMAIN = 0

# Cells of this relative size suit elements of low order.
GMSH_LONGEST = 0.25

# A little more than on the graph, so that the diagonal of a long cell in a gap passes.
_LONGEST = 1.15 * LONGEST
_STEP = 2.5
_BLUNT = math.cos(math.radians(125))
# A new point sees no edge of the graph under a wider angle, and no arc closer to its tangent.
_WIDEST_VIEW, _LEAST_RISE = math.radians(115), math.radians(15)


def triangulated(graph: PlaneGraph, extra: Places) -> tuple[Triangulation, Indices]:
    """Through the points of the graph and `extra` ones, and the edges that could not be kept."""
    cells = Triangulation(np.append(graph.points, extra))
    tangled, (starts, ends) = [], graph.ends.T.tolist()
    # Lines first: where a chord crosses one, it is the arc that has to be divided.
    for edge in np.argsort(abs(graph.sweeps), kind="stable").tolist():
        try:
            cells.keep(starts[edge], ends[edge], edge)
        except TangledError:
            tangled.append(edge)
    return cells, np.array(tangled, dtype=np.intp)


def regions(cells: Triangulation, graph: PlaneGraph) -> dict[frozenset[int], Indices]:
    """The triangles (cells, 3) of the domain, anticlockwise, under the outlines that hold them."""
    triangles, count = cells.triangles(), len(cells.points)
    keys = (triangles * count + np.roll(triangles, -1, axis=1)).ravel()
    order = np.argsort(keys)

    def place_of(a: Indices, b: Indices) -> Indices:
        """Among the sides of all triangles."""
        return order.take(np.searchsorted(keys[order], a * count + b), mode="clip")

    a, b = np.divmod(keys, count)
    start, end = graph.ends.T
    on_frame = (cells.frame.start <= a) & (a < cells.frame.stop)
    across = place_of(b, a) // 3
    walls = place_of(start, end), place_of(end, start)
    for closed in (
        *walls,
        np.flatnonzero(on_frame & np.roll(on_frame.reshape(-1, 3), -1, 1).ravel()),
    ):
        across[closed] = closed // 3
    joined = sparse.csr_array(
        (np.ones(len(keys)), across, np.arange(0, len(keys) + 1, 3)), shape=(len(triangles),) * 2
    )
    face = connected_components(joined, directed=False)[1]

    beyond: defaultdict[int, dict[int, int]] = defaultdict(dict)
    sides = (face[side // 3].tolist() for side in walls)
    for left, right, border in zip(*sides, graph.borders.tolist(), strict=True):
        beyond[left][right] = beyond[right][left] = border
    pending = [int(face[on_frame.argmax() // 3])]
    inside: dict[int, frozenset[int]] = {pending[0]: frozenset()}
    while pending:
        here = pending.pop()
        for there, border in beyond[here].items():
            if there not in inside:
                inside[there] = inside[here] ^ graph.outlines[border]
                pending.append(there)
    numbers = {outlines: k for k, outlines in enumerate(dict.fromkeys(inside.values()))}
    label = np.array([numbers[inside[k]] for k in range(len(inside))])[face]
    groups = np.split(triangles[np.argsort(label, kind="stable")], np.cumsum(np.bincount(label)))
    return {outlines: groups[k] for outlines, k in numbers.items() if DOMAIN in outlines}


def gmsh_points(graph: PlaneGraph, size: SizeField) -> Places:
    """The points that gmsh puts between the edges of the graph."""
    low = complex(0, np.median(size.places.imag))
    unit = abs(size.places - low).max()
    scales = size.scales / unit
    # Sizes are rounded to half octaves, so that a few of gmsh's distance fields serve all.
    steps = np.round(2 * np.log2(scales))
    vertex = KDTree(as_rows(graph.points)).query(as_rows(size.places))[1]
    growth = 1.5 * size.longest
    sizes = [(growth * 2 ** (step / 2), vertex[steps == step]) for step in np.unique(steps)]
    added = interior_points(as_rows((graph.points - low) / unit), graph.ends, sizes, growth)
    return as_places(added) * unit + low


class Filler:
    """Adds points towards the circumcentres of large or blunt triangles, from the corners out.

    The graph's edges are never divided here, so a point that would crowd one is left out.
    """

    def __init__(self, cells: Triangulation, graph: PlaneGraph, size: SizeField) -> None:
        self.cells = cells
        scales, nearest = size.nearest(np.array(cells.points))
        self.scales: list[float] = scales.tolist()
        # A new point takes its scale from the corner of one of its neighbours.
        self.corners = list(
            zip(size.places[nearest].tolist(), size.scales[nearest].tolist(), strict=True)
        )
        self.bulges: dict[Pair, float] = {}  # the angle by which an arc leans to its left
        for (a, b), sweep in zip(graph.ends.tolist(), graph.sweeps.tolist(), strict=True):
            if sweep:
                self.bulges[(b, a) if sweep > 0 else (a, b)] = abs(sweep) / 2
        self.queue: list[tuple[float, Triple, bool]] = []

    def fill(self, triangles: Indices) -> None:
        self._enqueue(zip(*triangles.T.tolist(), strict=True))
        while self.queue:
            _, (a, b, c), is_blunt = heapq.heappop(self.queue)
            if self.cells.apex.get((a, b)) == c:
                self._improve(a, b, c, is_blunt)

    def _enqueue(self, triangles: Iterable[Triple]) -> None:
        points, scales = self.cells.points, self.scales
        for a, b, c in triangles:
            ab, bc, ca = (
                abs(points[a] - points[b]),
                abs(points[b] - points[c]),
                abs(points[c] - points[a]),
            )
            sa, sb, sc = scales[a], scales[b], scales[c]
            excess = max(ab / (sa + sb), bc / (sb + sc), ca / (sc + sa)) / _LONGEST
            short, middle, long = sorted((ab, bc, ca))
            blunt = short * short + middle * middle - long * long < 2 * short * middle * _BLUNT
            if excess > 1 or (blunt and excess > 0.3):
                heapq.heappush(self.queue, (min(sa, sb, sc), (a, b, c), blunt))

    def _improve(self, a: int, b: int, c: int, is_blunt: bool) -> None:
        points = self.cells.points
        u, v = points[b] - points[a], points[c] - points[a]
        if not (area := (u.conjugate() * v).imag):
            return
        point = points[a] + 0.5j * (u * abs(v) ** 2 - v * abs(u) ** 2) / area
        # Advancing from the short side in the longest steps that pass takes the fewest points.
        k, m = min((a, b), (b, c), (c, a), key=lambda e: abs(points[e[0]] - points[e[1]]))
        middle, step = (points[k] + points[m]) / 2, _STEP * min(self.scales[k], self.scales[m])
        if abs(point - middle) > step:
            point = middle + (point - middle) * step / abs(point - middle)
        if not self._added(point, (a, b)) and is_blunt:
            # A flat triangle's circumcentre is far away, perhaps behind an edge of the graph.
            k, m = max((a, b), (b, c), (c, a), key=lambda e: abs(points[e[0]] - points[e[1]]))
            self._added(points[k] + (0.5 - 0.25j) * (points[m] - points[k]), (a, b))

    def _added(self, point: complex, near: Pair) -> bool:
        cells = self.cells
        if (edge := cells.find(point, near)) is None:
            return False
        scale = nearest = math.inf
        for side in cells.horizon(point, edge):
            if side in cells.kept and self._crowds(point, side):
                return False
            place, least = self.corners[side[0]]
            if (own := abs(point - place) + least) < scale:
                scale, corner = own, (place, least)
            nearest = min(nearest, abs(point - cells.points[side[0]]))
        # Points stay apart by a share of the scale, so the filling comes to an end.
        if nearest < 0.1 * scale:
            return False
        self.corners.append(corner)
        self.scales.append(scale)
        self._enqueue(cells.around(cells.add(point, edge)))
        return True

    def _crowds(self, point: complex, edge: Pair) -> bool:
        start, end = (self.cells.points[k] for k in edge)
        first = cmath.phase((point - start) / (end - start))
        second = cmath.phase((start - end) / (point - end))
        if edge in self.bulges and min(first, second) < self.bulges[edge] + _LEAST_RISE:
            return True
        return min(first, second) <= 0 or math.pi - first - second > _WIDEST_VIEW
