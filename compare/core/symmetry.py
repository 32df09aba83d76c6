"""Which values a mirror plane makes zero. That is read from the parts, never from a small result.

Currents are *even* about a plane if the system's mirror image is the system itself, and *odd* if it
is the system with every current reversed.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from coils import Outline, Part, System

Currents = Sequence[complex]

EVEN, ODD, NEITHER = 1, -1, 0
# Lengths and currents this close, relative to their size, differ by rounding alone.
_ROUNDING = 8 * math.ulp(1.0)


def parity(system: System, currents: Currents, plane: float) -> int:
    """EVEN, ODD or NEITHER, for these currents in the parts, about the plane at that height.

    >>> from coils import Coil
    >>> pair = System([Coil.loop(1, z=0), Coil.loop(1, z=2)])
    >>> [parity(pair, currents, plane=1) for currents in ([1, 1], [1, -1], [1, 2])]
    [1, -1, 0]
    """
    if system.is_posed:
        return NEITHER
    if system.enclosure and not _walls_are_symmetric(system, plane):
        return NEITHER
    if system.frequency and system.parallel:  # currents then circulate between the branches
        return NEITHER
    acting = _acting(system, currents)
    acting.sort(key=lambda each: each[0].z_min)
    bottoms = [part.z_min for part, _ in acting]
    size = _reach(system)

    def starting_at(z: float) -> list[tuple[Part, complex]]:
        """With ample slack, since `_alike` decides; this only spares it all the other parts."""
        slack = 100 * _ROUNDING * (size + abs(plane))
        return acting[bisect_left(bottoms, z - slack) : bisect_right(bottoms, z + slack)]

    possible = {EVEN, ODD}
    for part, _ in acting:
        there = [x for x in starting_at(2 * plane - part.z_max) if _alike(part, x[0], size, plane)]
        if not (there and possible):
            return NEITHER
        here = [x for x in starting_at(part.z_min) if part is x[0] or _alike(part, x[0], size)]
        # A mirror keeps an axial magnetization, as it keeps a current, and reverses a radial one.
        (radial, axial), image = _strength(here), _strength(there)
        slack = _ROUNDING * (abs(radial) + abs(axial))
        possible = {
            sign
            for sign in possible
            if abs(radial + sign * image[0]) + abs(axial - sign * image[1]) <= slack
        }
    return max(possible, default=NEITHER)


def feels_no_axial_force(system: System, currents: Currents, *indices: int) -> bool:
    """Whether these parts are alone, or are their own image in a mirror plane of the system."""
    parts, own = [system[k] for k in indices], [currents[k] for k in indices]
    others = [x for x, _ in _acting(system, currents) if not any(x is part for part in parts)]
    if not (others or system.enclosure) or not (any(own) or any(reacts(system, x) for x in parts)):
        return True
    plane = _middle(parts if all(math.isfinite(part.height) for part in parts) else others)
    whole = parity(system, currents, plane)
    if len(parts) == 1:
        return whole != NEITHER and _alike(parts[0], parts[0], _reach(system), plane)
    return whole != NEITHER and parity(system.replace(parts), own, plane) == (
        whole if any(own) else EVEN
    )


def has_no_moment(system: System, currents: Currents, *indices: int) -> bool:
    """Whether these parts are their own image in a plane about which the currents are odd."""
    parts, own = [system[k] for k in indices], [currents[k] for k in indices]
    plane = _middle(parts)
    return parity(system, currents, plane) == ODD and parity(
        system.replace(parts, enclosure=None), own, plane
    ) == (ODD if any(own) else EVEN)


def link_no_flux(system: System, first: Currents, second: Currents, actual: Currents) -> bool:
    """Whether one set of currents is even and the other odd, as in a gradiometer.

    Saturating iron is its own image only if the `actual` currents, which saturate it, allow that.
    """
    plane = _middle(part for part, _ in _acting(system, first))
    if not system.is_linear and parity(system, actual, plane) == NEITHER:
        return False
    return parity(system, first, plane) * parity(system, second, plane) == ODD


def reacts(system: System, part: Part) -> bool:
    """A steady field does not notice a conductor."""
    return part.material.is_magnetic or part.material.is_lossy_at(system.frequency)


def _acting(system: System, currents: Currents) -> list[tuple[Part, complex]]:
    pairs = zip(system, currents, strict=True)
    return [(part, current) for part, current in pairs if current or reacts(system, part)]


def _middle(parts: Iterable[Part]) -> float:
    heights = [z for part in parts for z in (part.z_min, part.z_max) if math.isfinite(z)]
    return (min(heights, default=0.0) + max(heights, default=0.0)) / 2


def _reach(system: System) -> float:
    """Evenly spaced turns inherit the rounding of the farthest, even where they are near z = 0."""
    heights = (z for part in system for z in (part.z_min, part.z_max))
    return max((abs(z) for z in heights if math.isfinite(z)), default=0.0)


def _strength(parts: Sequence[tuple[Part, complex]]) -> tuple[complex, complex]:
    """The summed (radial, axial) ampere-turns of parts that fill the same space."""
    radial, axial = (
        sum(current * part.source.turns_each * part.source.direction[k] for part, current in parts)
        for k in (0, 1)
    )
    return radial, axial


def _alike(a: Part, b: Part, size: float, plane: float | None = None) -> bool:
    """Whether `b` differs only in its current from `a`, or from the image of `a` in `plane`."""
    bottom, top = (a.z_min, a.z_max) if plane is None else _images(plane, a.z_max, a.z_min)
    if not _same((bottom, top), (b.z_min, b.z_max), size):
        return False
    if not _same((a.r_inner, a.r_outer), (b.r_inner, b.r_outer), size):
        return False
    if (a.material, a.source.distribution) != (b.material, b.source.distribution):
        return False
    return _same_edges(_edges(a.outlines, plane), _edges(b.outlines), size)


def _walls_are_symmetric(system: System, plane: float) -> bool:
    assert system.enclosure
    outline, walls = system.enclosure.outline, system.enclosure.walls
    own, image = (
        [
            (*edge, float(wall == "permeable" and not drawn.on_axis))
            for edge, drawn, wall in zip(_edges([outline], at), outline.edges, walls, strict=True)
        ]
        for at in (None, plane)
    )
    return _same_edges(own, image, max(map(abs, outline.bounds)))


def _edges(outlines: Iterable[Outline], plane: float | None = None) -> Sequence[tuple[float, ...]]:
    """(r, z, r, z, sweep) of each. An image runs backwards, so the region stays on its left."""
    edges = [(*e.start, *e.end, e.sweep) for outline in outlines for e in outline.edges]
    if plane is None:
        return edges
    return [(r1, 2 * plane - z1, r0, 2 * plane - z0, sweep) for r0, z0, r1, z1, sweep in edges]


def _images(plane: float, *heights: float) -> tuple[float, ...]:
    return tuple(2 * plane - z for z in heights)


def _same_edges(
    first: Sequence[tuple[float, ...]], second: Sequence[tuple[float, ...]], size: float
) -> bool:
    if len(first) != len(second):
        return False
    return all(any(_same(edge, other, size) for other in second) for edge in first)


def _same(first: Iterable[float], second: Iterable[float], size: float) -> bool:
    return all(
        math.isclose(a, b, rel_tol=_ROUNDING, abs_tol=_ROUNDING * size)
        for a, b in zip(first, second, strict=True)
    )
