"""Regions of the (r, z) half plane, bounded by straight lines and circular arcs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from coils.edges import Edge, Point, Points, Ring, edges_of, reversed_ring, signed_area, traced

__all__ = ["Edge", "Outline", "Point", "Points"]


@dataclass(frozen=True)
class Outline:
    """The outline of a part's section: a connected region of the (r, z) plane.

    Make one with `polygon`, `rectangle` or `circle`. Only a rectangle may be endless, or have no
    width or height.

    Args:
        rings: Closed chains of points (r, z, degrees of arc to the next point), in metres. The
            first runs anticlockwise and those of the holes clockwise, so the region lies to the
            left of every edge.

    Examples:
        >>> Outline.polygon([(1, 0), (1, 2), (3, 0)]).area
        2.0
    """

    rings: tuple[Ring, ...]

    @classmethod
    def polygon(cls, points: Points, holes: Iterable[Points] = ()) -> Self:
        """From points (r, z), or (r, z, degrees of arc to the next), in either direction."""
        from coils.rings import checked_rings

        return cls(checked_rings(points, holes))

    @classmethod
    def rectangle(cls, r_inner: float, r_outer: float, z_min: float, z_max: float) -> Self:
        """Return the outline of a rectangle, from its edges in metres."""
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
        round_all_over = all(  # the inner face of a hollow ball turns the other way
            edge.sweep > 0 and math.dist(edge.centre, (0, z)) <= 1e-14 * (radius + abs(z))
            for edge in edges
        )
        return (z, radius) if round_all_over and r_inner == 0 else None

    @cached_property
    def area(self) -> float:
        """The area without the holes, in m²."""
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
