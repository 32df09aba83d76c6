"""Draw a system as FEMM needs it: one planar graph, with a label in every face."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import shapely

from coils.errors import InputError
from coils.files.femm import sizing
from coils.files.femm.drawing import Stroke, planar
from coils.files.femm.faces import DrawnFace, Faces
from coils.files.text.problems import quote
from coils.outline import Outline, Point, Ring
from coils.polygons import as_shape
from coils.system import System

# The Kelvin region is exact at any distance, so the model's half disc need not be large.
_MARGIN = 2.0
_KELVIN_RADIUS = 0.25
_BOUNDARY = 1


@dataclass(frozen=True)
class FemmLayout:
    """A stroke's mark is the number of its boundary condition. `labels` are by part's position,
    and `kelvin` is the height and radius of that region, and the radius of the model's.

    The `sizes` of the mesh at the labels are `coarsened` by this factor to limit its cells.
    """

    points: list[Point]
    strokes: list[Stroke[int]]
    labels: list[tuple[int, Point]]
    air: list[Point]
    holes: list[Point]
    kelvin: tuple[float, float, float] | None
    sizes: dict[Point, float]
    coarsened: float


def lay_out(system: System, names: Sequence[str]) -> FemmLayout:
    owned = [(k, outline) for k, part in enumerate(system) for outline in part.outlines]
    kelvin, marks = None, []
    if system.enclosure:
        borders = [system.enclosure.outline]
        marks = [wall == "flux-tight" for wall in system.enclosure.walls]
    else:
        borders, kelvin = _half_discs(system)
        marks = [True] * 4
    outlines = [outline for _, outline in owned]
    boxes = sizing.AirBoxes(outlines, borders[0])
    points, strokes = planar(*_strokes(outlines + boxes.outlines, borders, marks))
    faces = Faces(points, strokes)
    labels = [(k, _inner_point(outline)) for k, outline in owned]
    inside = as_shape(borders[0])
    taken: set[DrawnFace[int] | None] = set()
    for (k, outline), (_, point) in zip(owned, labels, strict=True):
        face = faces.at(point)
        whole = face and math.isclose(_outline(face).area, outline.area, rel_tol=1e-6)
        if face in taken or not whole or not inside.contains(shapely.Point(point)):
            raise InputError(
                f"{quote(names[k])} cannot be written for FEMM: it overlaps another part, or "
                "reaches beyond the enclosure"
            )
        taken.add(face)
    regions = {
        point: (
            outline.area,
            sizing.part_size(system[k], outline, system.frequency, boxes.size_at(point)),
        )
        for (k, outline), (_, point) in zip(owned, labels, strict=True)
    }
    if kelvin:
        z, small, radius = kelvin
        taken.add(faces.at((small / 2, z)))
        regions[small / 2, z] = math.pi * small**2 / 2, 2 * boxes.far_size * small / radius
    rest = [_outline(face) for face in faces.all if face not in taken]
    others = {_inner_point(outline): outline.area for outline in rest}
    air = [point for point in others if kelvin or inside.contains(shapely.Point(point))]
    regions |= {point: (others[point], boxes.size_at(point)) for point in air}
    factor, coarsened = sizing.scaling(system, regions.values())
    sizes = {point: float(f"{factor * size:.3g}") for point, (_, size) in regions.items()}
    holes = [point for point in others if point not in regions]
    return FemmLayout(points, strokes, labels, air, holes, kelvin, sizes, coarsened)


def _half_discs(system: System) -> tuple[list[Outline], tuple[float, float, float]]:
    """The model's, and above it the one onto which all the space outside is mapped."""
    z_min, z_max = min(part.z_min for part in system), max(part.z_max for part in system)
    reach = math.hypot(max(part.r_outer for part in system), (z_max - z_min) / 2)
    radius = float(f"{_MARGIN * reach:.2g}")
    z = round((z_min + z_max) / 2, 2 - math.floor(math.log10(radius)))
    small = _KELVIN_RADIUS * radius
    discs = [Outline.circle(0.0, z, radius), Outline.circle(0.0, z + radius + small, small)]
    return discs, (z + radius + small, small, radius)


def _strokes(
    outlines: list[Outline], borders: list[Outline], marks: list[bool]
) -> tuple[list[Point], list[Stroke[int]]]:
    rings = [ring for outline in outlines + borders for ring in outline.rings]
    numbers: dict[Point, int] = {}
    for point in [*_first_corners(rings), *(vertex[:2] for ring in rings for vertex in ring)]:
        numbers.setdefault(point, len(numbers))
    edges = [edge for outline in outlines + borders for edge in outline.edges]
    arcs = [arc for ring in rings for _, _, arc in ring]
    marks = [False] * (len(edges) - len(marks)) + marks
    strokes = []
    for edge, arc, marked in zip(edges, arcs, marks, strict=True):
        mark = _BOUNDARY if marked and not edge.on_axis else None
        # FEMM draws no arc of more than half a turn.
        stops = [edge.start, *([edge.at(0.5)] if abs(arc) > 180 else []), edge.end]
        ends = [numbers.setdefault(stop, len(numbers)) for stop in stops]
        strokes += [Stroke(a, b, arc / (len(ends) - 1), mark) for a, b in pairwise(ends)]
    return list(numbers), strokes


def _first_corners(rings: list[Ring]) -> list[Point]:
    """The reader starts a ring at its point of lowest number, so each first corner goes before
    those of other rings that lie on its own. Where no order does that, a ring starts elsewhere."""
    firsts = {ring[0][:2]: set[Point]() for ring in rings}
    for ring in (ring for ring in rings if not Outline((ring,)).is_rectangle):
        for r, z, _ in ring[1:]:
            firsts.get((r, z), set()).add(ring[0][:2])
    try:
        return list(TopologicalSorter(firsts).static_order())
    except CycleError:
        return list(firsts)


def _outline(face: DrawnFace[int]) -> Outline:
    return face.traced(lambda _: None)[0]


def _inner_point(outline: Outline) -> Point:
    """Well away from the edges, since FEMM looks for it among the chords of the arcs."""
    shape = shapely.make_valid(as_shape(outline))
    pieces = [piece for piece in shapely.get_parts(shape) if piece.geom_type == "Polygon"]
    if not pieces:
        raise InputError("two edges are too close together to be drawn for FEMM")
    largest = max(pieces, key=lambda piece: piece.area)
    # A region as thin as its mean thickness all over would vanish.
    core = largest.buffer(-largest.area / largest.length / 2, quad_segs=1)
    point = (largest if core.is_empty else core).representative_point()
    return point.x, point.y
