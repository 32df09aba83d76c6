"""The edges of a plane graph, divided into those of a mesh.

Curves that run close together get their points opposite each other. The cells between them can
then be as long as the field allows, and still have no angle near 180°.
"""

import numpy as np
from scipy.spatial import KDTree

from coils import InputError
from meshes.triangles.arrangement import PlaneGraph
from meshes.triangles.curves import Array, Curves, Indices, Mask, Places, as_rows, within_reach
from meshes.triangles.sizing import LONGEST, SizeField

_LONGEST_ARC = np.pi / 4
# A point that sees an edge under a wider angle gets a partner on it.
_WIDEST_VIEW = np.radians(120)
# Curves that leave a point at less than this many radians to each other form a cusp.
_CUSP = 0.1
GROWTH = (1 + LONGEST) / (1 - LONGEST)
ROW_STEP = 0.8 * GROWTH
# Partners of partners can spiral for ever into a point where many edges meet.
_ROUNDS = 60
_MOST_EDGES = 100_000


def with_short_arcs(graph: PlaneGraph) -> PlaneGraph:
    """With each arc cut into equal ones that a cell can follow."""
    while True:
        pieces = np.ceil(abs(graph.sweeps) / _LONGEST_ARC - 1e-6)
        long = np.flatnonzero(pieces > 1)
        if not len(long):
            return graph
        graph = graph.split(long, graph.curves[long].at(pieces[long] // 2 / pieces[long]))


def with_partners(graph: PlaneGraph) -> PlaneGraph:
    """With a point on each edge opposite any point that is close to it."""
    for _ in range(_ROUNDS):
        edge, point, view = wide_views(graph.curves, graph.points)
        if not len(edge):
            break
        order = np.lexsort((-view, edge))
        widest = order[np.unique(edge[order], return_index=True)[1]]
        edge, point = edge[widest], point[widest]
        graph = graph.split(edge, graph.curves[edge].foot(graph.points[point])).welded()
    return graph


def divided(graph: PlaneGraph, size: SizeField) -> PlaneGraph:
    """With no edge longer than `size` allows, and no arc that bulges across a gap."""
    for _ in range(4 * _ROUNDS):
        curves = graph.curves
        first, second = size(graph.points)[graph.ends].T
        long = curves.length > size.longest * (first + second)
        inner, outer = np.sort([curves.start.real, curves.end.real], axis=0)
        spans = (outer > 2 * GROWTH * inner) & (inner > 0) & (curves.start.imag == curves.end.imag)
        edges = np.flatnonzero(
            (long | spans | _cramped(graph)) & (curves.chord > 10 * graph.tolerance)
        )
        if not len(edges):
            break
        if len(curves) + len(edges) > _MOST_EDGES:
            place = curves[edges].at(0.5)[len(edges) // 2]
            raise InputError(
                f"the outlines need more than {_MOST_EDGES:,} edges, many of them near r = "
                f"{place.real:.6g}, z = {place.imag:.6g}; look for arcs that all but coincide, and "
                "make them equal or move them apart"
            )
        graded = _graded_cuts(curves[edges], first[edges], second[edges])
        points = np.where(long[edges], graded, curves[edges].at(0.5))
        # Where a rod ends on the boundary, the points match the rows around it.
        wide = edges[(spans & ~long)[edges]]
        steps = np.round(np.log(outer[wide] / inner[wide]) / np.log(ROW_STEP) / 2)
        points.real[(spans & ~long)[edges]] = inner[wide] * ROW_STEP**steps
        graph = cut(graph, edges, points)
    return graph


def cut(graph: PlaneGraph, edges: Indices, points: Places) -> PlaneGraph:
    """With `edges` cut at `points`. Of two cuts that nearly face each other, one is made and the
    other becomes its partner."""
    curves = graph.curves[edges]
    room = np.minimum(abs(points - curves.start), abs(points - curves.end))
    kept = thinned(points, 0.4 * room)
    return with_partners(graph.split(edges[kept], points[kept]).welded())


def cusps(graph: PlaneGraph, angle: float) -> Mask:
    """The points that two edges leave within `angle` of each other."""
    point, _, opening, _ = graph.spokes()
    return np.isin(np.arange(len(graph.points)), point[opening < angle])


def wide_views(curves: Curves, points: Places) -> tuple[Indices, Indices, Array]:
    """(curve, point, angle) for the points that see a curve under too wide an angle."""
    curve, point = within_reach(points, curves.at(0.5), 0.5 * curves.length)
    near, places = curves[curve], points[point]
    before, after = near.stations(places)
    distance = abs(places - near.foot(places))
    view = np.arctan2(before, distance) + np.arctan2(after, distance)
    wide = (view > _WIDEST_VIEW) & (places != near.start) & (places != near.end)
    return curve[wide], point[wide], view[wide]


def _cramped(graph: PlaneGraph) -> Mask:
    """The arcs that turn too far for the gap beside them. In a cusp all do, and need not fit."""
    if not graph.sweeps.any():
        return np.zeros(len(graph.sweeps), dtype=bool)
    gap = _gaps(graph)[graph.ends].min(axis=1)
    in_cusp = cusps(graph, _CUSP)[graph.ends].any(axis=1)
    return (abs(graph.sweeps) * graph.curves.chord > 1.4 * gap) & ~in_cusp


def _gaps(graph: PlaneGraph) -> Array:
    """From each point to the nearest that an arc does not join it to."""
    rows, count = as_rows(graph.points), len(graph.points)
    distance, other = KDTree(rows).query(rows, k=[2, 3, 4])
    arcs = graph.ends[graph.sweeps != 0]
    joined = np.isin(
        np.arange(count)[:, None] * count + other, [arcs @ [count, 1], arcs @ [1, count]]
    )
    joined[:, -1] = False
    return distance[np.arange(count), joined.argmin(axis=1)]


def _graded_cuts(curves: Curves, first: Array, second: Array) -> Places:
    """The middle one of the points that would grade each curve from the scales at both its ends."""
    length = curves.length
    peak = np.maximum((length + first + second) / 2, np.maximum(first, second))
    rise, fall = np.log(peak / first), np.log(peak / second)
    pieces = np.ceil((rise + fall) / np.log(GROWTH)).clip(min=2)
    # The odd piece goes to the same side whichever way the curve runs.
    share = np.where(first <= second, pieces // 2, pieces - pieces // 2) / pieces
    ahead, behind = share * (rise + fall), (1 - share) * (rise + fall)
    forwards = curves.at((first * np.expm1(ahead) / length).clip(max=0.75))
    reverse = Curves(curves.end, curves.start, -curves.sweep)
    backwards = reverse.at((second * np.expm1(behind) / length).clip(max=0.75))
    return np.where(ahead <= rise, forwards, backwards)


def thinned(points: Places, radii: Array) -> Mask:
    """Keeps each point unless an earlier one that is kept lies within its radius."""
    kept = np.ones(len(points), dtype=bool)
    centre, other = within_reach(points, points, radii)
    for later, earlier in zip(centre[other < centre], other[other < centre], strict=True):
        kept[later] &= not kept[earlier]
    return kept
