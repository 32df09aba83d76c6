"""Regions of the (r, z) half plane, bounded by straight lines and circular arcs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Point = tuple[float, float]
# (r, z, arc): the edge to the next vertex turns anticlockwise by `arc` degrees; 0 is straight.
Vertex = tuple[float, float, float]
Ring = tuple[Vertex, ...]
Points = Iterable[Sequence[float]]


class Edge(NamedTuple):
    """A straight line, or an arc that turns anticlockwise by `sweep` radians.

    >>> edge = Edge((1.0, 0.0), (1.0, 2.0), math.pi)
    >>> edge.radius, [round(x, 12) for x in edge.at(0.5)]
    (1.0, [2.0, 1.0])
    """

    start: Point
    end: Point
    sweep: float = 0.0

    @property
    def chord(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def radius(self) -> float:
        return self.chord / abs(2 * math.sin(self.sweep / 2)) if self.sweep else math.inf

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else self.chord

    @property
    def centre(self) -> Point:
        """Of an arc."""
        (r0, z0), (r1, z1) = self.start, self.end
        offset = 0.0 if abs(self.sweep) == math.pi else 0.5 / math.tan(self.sweep / 2)
        return (r0 + r1) / 2 - offset * (z1 - z0), (z0 + z1) / 2 + offset * (r1 - r0)

    @property
    def on_axis(self) -> bool:
        return self.start[0] == self.end[0] == 0 and not self.sweep

    def at(self, fraction: float) -> Point:
        """The point at a `fraction` of the length. A flat arc keeps its digits."""
        start, chord = complex(*self.start), complex(*self.end) - complex(*self.start)
        share = complex(fraction)
        if half := self.sweep / 2:
            turn = half * (fraction - 1)
            share = complex(math.cos(turn), math.sin(turn)) * math.sin(half * fraction)
            share /= math.sin(half)
        point = start + chord * share
        return point.real, point.imag

    def sample(self, fractions: "NDArray[np.float64]") -> "NDArray[np.complex128]":
        """(2, n): the points r + jz at `fractions` of the length, and their derivatives."""
        import numpy as np

        start, half = complex(*self.start), self.sweep / 2
        chord = (complex(*self.end) - start) / np.sinc(half / math.pi)
        share = (
            fractions * np.sinc(half * fractions / math.pi) * np.exp(1j * half * (fractions - 1))
        )
        return np.array([start + chord * share, chord * np.exp(1j * half * (2 * fractions - 1))])

    def extremes(self) -> Iterator[Point]:
        """The points inside an arc at which r or z is least or greatest."""
        if not self.sweep:
            return
        (r, z), radius = self.centre, self.radius
        first = math.atan2(self.start[1] - z, self.start[0] - r)
        for quarter, (dr, dz) in enumerate(((1, 0), (0, 1), (-1, 0), (0, -1))):
            turned = (quarter * math.pi / 2 - first) * math.copysign(1, self.sweep) % math.tau
            if 1e-8 < turned < abs(self.sweep) - 1e-8:
                yield r + dr * radius, z + dz * radius


@dataclass(frozen=True)
class Outline:
    """A connected region. Its first ring runs anticlockwise and those of its holes clockwise, so
    the region lies to the left of every edge.

    Only a rectangle may be endless, or have no width or height.

    >>> Outline.polygon([(1, 0), (1, 2), (3, 0)]).area
    2.0
    """

    rings: tuple[Ring, ...]

    @classmethod
    def polygon(cls, points: Points, holes: Iterable[Points] = ()) -> Self:
        """From points (r, z), or (r, z, degrees of arc to the next), in either direction."""
        from coils.polygons import checked_rings

        return cls(checked_rings(points, holes))

    @classmethod
    def rectangle(cls, r_inner: float, r_outer: float, z_min: float, z_max: float) -> Self:
        corners = (r_inner, z_min), (r_outer, z_min), (r_outer, z_max), (r_inner, z_max)
        return cls((tuple((r, z, 0.0) for r, z in corners),))

    @classmethod
    def circle(cls, r: float, z: float, radius: float) -> Self:
        """The section of a torus, or with r = 0 the half circle of a sphere."""
        return cls((((r, z - radius, 180.0), (r, z + radius, 180.0 if r else 0.0)),))

    @cached_property
    def ring_edges(self) -> tuple[tuple[Edge, ...], ...]:
        return tuple(edges_of(ring) for ring in self.rings)

    @property
    def edges(self) -> tuple[Edge, ...]:
        return tuple(edge for ring in self.ring_edges for edge in ring)

    @property
    def is_curved(self) -> bool:
        return any(arc for ring in self.rings for _, _, arc in ring)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """(r_inner, r_outer, z_min, z_max) of the rectangle around it."""
        outer = self.ring_edges[0]
        r, z = zip(*(p for edge in outer for p in (edge.start, *edge.extremes())), strict=True)
        return max(min(r), 0.0), max(r), min(z), max(z)

    @property
    def is_rectangle(self) -> bool:
        corners = Outline.rectangle(*self.bounds).rings[0]
        return len(self.rings) == 1 and sorted(self.rings[0]) == sorted(corners)

    @property
    def sphere(self) -> tuple[float, float] | None:
        """(z, radius) if this is the section of a ball, in however many arcs; otherwise None."""
        edges = [edge for edge in self.edges if not edge.on_axis]
        r_inner, _, z_min, z_max = self.bounds
        z, radius = (z_min + z_max) / 2, (z_max - z_min) / 2
        round_all_over = all(
            edge.sweep and math.dist(edge.centre, (0, z)) <= 1e-14 * (radius + abs(z))
            for edge in edges
        )
        return (z, radius) if round_all_over and r_inner == 0 else None

    @cached_property
    def area(self) -> float:
        if self.is_rectangle:
            r_inner, r_outer, z_min, z_max = self.bounds
            return (r_outer - r_inner) * (z_max - z_min)
        return sum(signed_area(ring) for ring in self.rings)

    def shifted(self, dz: float) -> Self:
        return type(self)(tuple(tuple((r, z + dz, a) for r, z, a in ring) for ring in self.rings))

    def mirrored(self, plane: float) -> Self:
        flipped = (tuple((r, 2 * plane - z, -arc) for r, z, arc in ring) for ring in self.rings)
        return type(self)(tuple(map(reversed_ring, flipped)))

    def traced(self, degrees: float = 2.0) -> list[list[Point]]:
        """Each ring as a polygon, with arcs cut into chords of at most `degrees`."""
        return [traced(ring, degrees) for ring in self.rings]


def edges_of(ring: Ring) -> tuple[Edge, ...]:
    return tuple(
        Edge((r, z), following[:2], math.radians(arc))
        for (r, z, arc), following in zip(ring, ring[1:] + ring[:1], strict=True)
    )


def reversed_ring(ring: Ring) -> Ring:
    return tuple((*ring[-k][:2], 0.0 - ring[-k - 1][2]) for k in range(len(ring)))


def signed_area(ring: Ring) -> float:
    """Positive if the ring runs anticlockwise."""
    r0, z0, _ = ring[0]
    total = 0.0
    for edge in edges_of(ring):
        (ra, za), (rb, zb) = edge.start, edge.end
        total += ((ra - r0) * (zb - z0) - (rb - r0) * (za - z0)) / 2
        if edge.sweep:
            total += edge.radius**2 * _angle_less_sine(edge.sweep) / 2
    return total


def traced(ring: Ring, degrees: float) -> list[Point]:
    points = []
    for edge in edges_of(ring):
        chords = math.ceil(abs(math.degrees(edge.sweep)) / degrees)
        points += [edge.start, *(edge.at(k / chords) for k in range(1, chords))]
    return points


def _angle_less_sine(x: float) -> float:
    if abs(x) > 0.5:
        return x - math.sin(x)
    return -sum((-1) ** k * x ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(1, 9))
