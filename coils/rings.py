"""Check that a ring of points bounds a valid region."""

import math
import re
from collections.abc import Iterable

import shapely

from coils import limits
from coils.edges import Points, Ring, edges_of, reversed_ring, signed_area, traced
from coils.errors import InputError
from coils.validation import real_number

# Arcs are checked as chords of this many degrees.
CHORD = 0.25
# Edges that were computed in floating point may cross by a few units in the last place.
TOUCHING = 1e-13


def checked_rings(points: Points, holes: Iterable[Points]) -> tuple[Ring, ...]:
    """The rings of an `Outline`, or an `InputError` that names the place at fault."""
    if isinstance(holes, str) or not isinstance(holes, Iterable):
        raise InputError("holes must be a list of lists of points")
    rings = [_ring("points", points), *(_ring(f"hole {k}", h) for k, h in enumerate(holes, 1))]
    limits.check_limit(sum(map(len, rings)), limits.MAX_OUTLINE_POINTS, "points in an outline")
    outer, *inner = (traced(ring, CHORD) for ring in rings)
    if reason := _fault(shapely.Polygon(outer, inner)):
        raise InputError(reason)
    return tuple(
        ring if (signed_area(ring) > 0) == (k == 0) else reversed_ring(ring)
        for k, ring in enumerate(rings)
    )


def _ring(label: str, points: Points) -> Ring:
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise InputError(f"{label} must be a list of points (r, z), not {points!r}")
    ring: list[tuple[float, float, float]] = []
    for number, point in enumerate(points, 1):
        limits.check_limit(number, limits.MAX_OUTLINE_POINTS, "points in an outline")
        place = f"{label}: point {number}"
        values = [] if isinstance(point, str) or not isinstance(point, Iterable) else list(point)
        if len(values) not in (2, 3):
            raise InputError(f"{place} is {point!r}, not (r, z) or (r, z, degrees of arc)")
        r, z, arc = (real_number(value) for value in [*values, 0.0][:3])
        if r is None or z is None or arc is None or not math.isfinite(r + z + arc):
            raise InputError(f"{place} is {point!r}, and must hold finite real numbers")
        if r < 0:
            raise InputError(f"{place}, ({r:g}, {z:g}), lies across the axis; r must be ≥ 0")
        if abs(arc) >= 360:
            raise InputError(f"{place} has an arc of {arc:g}°; draw a circle as two of 180°")
        if ring and ring[-1][:2] == (r, z):
            ring.pop()
        ring.append((r + 0.0, z + 0.0, arc + 0.0))
    if len(ring) > 1 and ring[0][:2] == ring[-1][:2]:
        ring.pop()
    if len(ring) < (2 if any(arc for _, _, arc in ring) else 3):
        raise InputError(f"{label} must enclose an area: give three points, or two and an arc")
    for edge in edges_of(tuple(ring)):
        for r, z in edge.extremes():
            if r < -TOUCHING * edge.radius:
                raise InputError(f"{label}: an arc crosses the axis, reaching ({r:g}, {z:g})")
    if len(ring) < 3 and all(abs(arc) <= CHORD for _, _, arc in ring):
        raise InputError(f"{label} enclose no area")
    return tuple(ring)


def _fault(polygon: shapely.Polygon) -> str | None:
    if polygon.is_valid:
        return None
    reason = shapely.is_valid_reason(polygon)
    found = re.search(r"\[(\S+) (\S+)\]", reason)
    place = f" at ({float(found[1]):g}, {float(found[2]):g})" if found else ""
    if "outside" in reason or "nested" in reason:
        return f"a hole lies outside the outline or inside another hole{place}"
    if "disconnected" in reason:
        return f"the holes cut the outline in two{place}"
    return f"the outline crosses or touches itself{place}"
