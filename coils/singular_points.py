"""The points of a part at which B is infinite. The geometry alone decides.

B grows as a power of the distance at a corner of permeable matter, and as its logarithm where a
current on a surface ends or turns.
"""

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coils.edges import Edge, Point
from coils.parts import Part
from coils.system import System, part_names

_TOUCHING, _STRAIGHT = 1e-12, 1e-6  # of the largest coordinate; in radians


class _Ray(NamedTuple):
    """An edge as it leaves a point. Its part lies anticlockwise of it if `sense` is 1."""

    direction: complex
    sense: int
    part: Part
    current: complex  # on it, per length


def singular_point(system: System, part: Part, frequency: float | None) -> tuple[Point, str] | None:
    """A point in or on `part` at which B has no finite limit, and what is there."""
    currents = [each.current if frequency is None else each.phasor for each in system]
    if not any(currents):
        return None
    ends = [x for each in system for x in (each.r_outer, each.z_min, each.z_max)]
    reach = max(abs(x) for x in ends if math.isfinite(x))
    slack, walls = _TOUCHING * reach, system.enclosure.outline.edges if system.enclosure else ()
    sharp = [
        (name, other, current)
        for name, other, current in zip(part_names(system), system, currents, strict=True)
        if other.material.is_magnetic or (current and _has_surface_current(other))
    ]
    for name, other, _ in sharp:
        for point in (edge.start for edge in other.outlines[0].edges):
            if not (np.isfinite(point).all() and _touches(part, point, slack, reach)):
                continue
            if not (other.width or other.height):
                return point, f"the loop {name!r}"
            # A wall mirrors a corner, which the errors of the field then show.
            if any(nearest_fraction(e, point)[1] <= slack for e in walls if not e.on_axis):
                continue
            rays = [
                ray for _, x, amperes in sharp for ray in _rays(x, amperes, point, slack, reach)
            ]
            if _is_corner_of_matter(rays, point[0] <= slack):
                return point, f"a corner of {name!r}"
            if _current_ends(rays, point[0] <= slack):
                return point, f"an edge of {name!r}"
    return None


def _has_surface_current(part: Part) -> bool:
    return bool(part.turns) and not (part.source.is_current and part.width and part.height)


def _finite_edges(part: Part, reach: float) -> list[Edge]:
    def cut(point: Point) -> Point:
        return min(point[0], 2 * reach), min(max(point[1], -2 * reach), 2 * reach)

    edges = [edge for outline in part.outlines for edge in outline.edges]
    return [Edge(cut(e.start), cut(e.end)) for e in edges] if part.is_endless else edges


def _touches(part: Part, point: Point, slack: float, reach: float) -> bool:
    r, z = point
    if not (part.r_inner - slack <= r <= part.r_outer + slack):
        return False
    if not (part.z_min - slack <= z <= part.z_max + slack):
        return False
    on_rim = any(nearest_fraction(e, point)[1] <= slack for e in _finite_edges(part, reach))
    return on_rim or bool(contains(part, np.array([complex(r, z)]))[0])


def _rays(part: Part, current: complex, point: Point, slack: float, reach: float) -> Iterator[_Ray]:
    edges = [edge for edge in _finite_edges(part, reach) if edge.chord and not edge.on_axis]
    is_thin = not (part.width and part.height)
    # A disk that reaches the axis has no other edge there, and a sheet's outline has it twice.
    for edge in edges[:1] if is_thin else edges:
        fraction, distance = nearest_fraction(edge, point)
        if distance > slack:
            continue
        tangent = complex(edge.sample(np.array([fraction]))[1, 0]) / edge.length
        density = 0.0
        if is_thin:
            density = part.turns / edge.length
            if part.source.falls_with_radius and part.width:
                density = part.turns / (point[0] * math.log1p(part.width / part.r_inner))
        elif part.source.distribution == "magnetization":
            along = (complex(*part.source.direction).conjugate() * tangent).real
            density = along * (abs(along) > _STRAIGHT) / part.height
            density /= part.material.initial_permeability
        for sense, left in ((1, 1 - fraction), (-1, fraction)):
            if left * edge.length > slack:
                yield _Ray(sense * tangent, sense, part, current * density)


def _is_corner_of_matter(rays: list[_Ray], on_axis: bool) -> bool:
    """Whether the faces across which the permeability changes are anything but one smooth face."""
    faces: list[tuple[complex, Counter[Any]]] = []
    for ray in (ray for ray in rays if ray.part.material.is_magnetic):
        alike = (face for face in faces if abs(face[0] - ray.direction) < _STRAIGHT)
        if not (face := next(alike, None)):
            faces.append(face := (ray.direction, Counter()))
        face[1][ray.part.material] += ray.sense
    jumps = [
        (direction, jump)
        for direction, materials in faces
        if abs(jump := sum(n * _log_permeability(each) for each, n in materials.items())) > 1e-12
    ]
    if on_axis:  # the tip of a cone is singular, and the bottom of a conical hollow is not
        return any(direction.imag * jump.real / abs(jump) > _STRAIGHT for direction, jump in jumps)
    return bool(jumps) and (len(jumps) != 2 or abs(jumps[0][0] + jumps[1][0]) > _STRAIGHT)


def _log_permeability(material: Any) -> complex:
    return cmath.log(material.permeability_at(1.0))


def _current_ends(rays: list[_Ray], on_axis: bool) -> bool:
    total = sum(abs(ray.current) for ray in rays)
    components = (
        sum(ray.current * getattr(ray.direction, axis) for ray in rays) for axis in ("real", "imag")
    )
    radial, axial = map(abs, components)
    return bool(radial + (0 if on_axis and not radial else axial) > _STRAIGHT * total)


def nearest_fraction(edge: Edge, point: Point) -> tuple[float, float]:
    """How far along an edge it comes nearest to a point, from 0 to 1, and the distance there."""
    start, place = complex(*edge.start), complex(*point)
    if not edge.chord:
        return 0.0, abs(place - start)
    if edge.sweep:
        centre = complex(*edge.centre)
        middle = complex(*edge.at(0.5)) - centre
        fraction = 0.5 + cmath.phase((place - centre) / middle) / edge.sweep
    else:
        fraction = ((place - start) / (complex(*edge.end) - start)).real
    fraction = min(max(fraction, 0.0), 1.0)
    return fraction, math.dist(edge.at(fraction), point)


def contains(part: Part, places: NDArray[np.complex128]) -> NDArray[np.bool_]:
    """Whether each point r + jz lies in a part, by the angle that its outlines fill around it."""
    r, z = places.real, places.imag
    inside = (part.r_inner <= r) & (r <= part.r_outer) & (part.z_min <= z) & (z <= part.z_max)
    if part.is_rectangle:
        return inside
    angles = np.zeros(places.shape)
    for outline in part.outlines:
        near = inside & (outline.bounds[2] <= z) & (z <= outline.bounds[3])
        for edge in outline.edges:
            start, end = (complex(*each) - places[near] for each in (edge.start, edge.end))
            seen = np.angle(end * start.conj())
            if edge.sweep:  # from within its circle, an arc is seen to turn its own way
                within = abs(places[near] - complex(*edge.centre)) < edge.radius
                seen += math.copysign(math.tau, edge.sweep) * (within & (seen * edge.sweep < 0))
            angles[near] += seen
    return np.asarray(angles > math.pi)
