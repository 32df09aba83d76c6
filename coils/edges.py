"""Straight lines and circular arcs in the (r, z) half plane, and closed rings of them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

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
