"""Arrays of straight lines and circular arcs in the plane of r + iz."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, Self

import numpy as np

from analytic.kernels.rows import Array
from analytic.torus import Points
from coils.outline import Edge

# Rounding may move a point by this share of its coordinates.
ROUNDING = 2e-15
# An arc reaches its own centre only at an infinite imaginary angle, for which this stands in.
_FAR = 1e30


@dataclass(frozen=True)
class Paths:
    """A curve starts at anchor + offset with the `velocity` dζ/dt, and turns by `sweep` to t = 1.

    Points are given as an anchor and an offset too, so that those near one corner keep the digits
    of their distances. All methods broadcast; index first to choose and arrange the curves.
    """

    anchor: Points
    offset: Points
    velocity: Points
    sweep: Array

    @classmethod
    def between(cls, start: Points, end: Points, sweep: Array) -> Self:
        velocity = (end - start) * np.exp(-0.5j * sweep) / np.sinc(sweep / (2 * np.pi))
        return cls(start, np.zeros_like(start), velocity, sweep)

    @classmethod
    def of_edges(cls, edges: Iterable[Edge]) -> Self:
        return cls.between(*monotone_pieces(edges))

    def __len__(self) -> int:
        return len(self.sweep)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[index] for field in fields(self)))

    @property
    def length(self) -> Array:
        return np.abs(self.velocity)

    @property
    def centre(self) -> Points:
        """Of arcs."""
        return self.anchor + self.offset + 1j * self.velocity / self.sweep

    def velocity_at(self, t: Any) -> Points:
        if not self.sweep.any():
            return self.velocity * np.ones_like(t)
        return self.velocity * np.exp(1j * self.sweep * t)

    def offset_at(self, t: Any) -> Points:
        """From the anchor."""
        return self.offset + travel(self.velocity, self.sweep, t)

    def at(self, t: Any) -> Points:
        return self.anchor + self.offset_at(t)

    def between_fractions(self, start: Array, stop: Array) -> Self:
        share = stop - start
        velocity = self.velocity_at(start) * share
        return type(self)(self.anchor, self.offset_at(start), velocity, self.sweep * share)

    def locate(self, anchor: Any, offset: Any = 0.0) -> Points:
        """The complex t at which a curve, continued analytically, meets a point.

        A kernel of the distance to that point is singular there and at the conjugate.
        """
        t = (((anchor - self.anchor) + offset) - self.offset) / self.velocity
        if not self.sweep.any():
            return t
        sweep = np.where(self.sweep == 0, 1.0, self.sweep)
        x, y = -sweep * t.imag, sweep * t.real
        with np.errstate(divide="ignore", over="ignore"):
            growth = np.log1p(np.maximum(x * (2 + x) + y * y, -1.0)) / 2
        bent = (np.arctan2(y, 1 + x) - 1j * np.clip(growth, -_FAR, _FAR)) / sweep
        return np.where(self.sweep == 0, t, bent)

    def locate_mirrored(self, anchor: Any, offset: Any = 0.0) -> Points:
        """The same for the point's image in the axis, where a loop's kernel is singular too."""
        return self.locate(-np.conj(anchor), -np.conj(offset))

    def distance(self, points: Any) -> Array:
        t = np.clip(self.locate(points).real, 0, 1)
        return abs((points - self.anchor) - self.offset_at(t))

    def crossings(self, others: "Paths") -> Array:
        """(..., 2): the t at which these cross the others, or NaN. Arcs are of at most 180°."""
        # The other's circle is κ·|w|² = 2·Im w, for w measured along it from its start. This curve
        # is w = start + velocity·s/(1 − i·sweep·s/2), with s = (2/sweep)·tan(sweep·t/2).
        start = ((self.anchor - others.anchor) + (self.offset - others.offset)) / others.velocity
        half = -0.5j * self.sweep
        slope, bend = self.velocity / others.velocity + start * half, others.sweep
        a = bend * abs(slope) ** 2 - 2 * (slope * half.conj()).imag
        b = bend * (start * slope.conj()).real - (slope + start * half.conj()).imag
        c = bend * abs(start) ** 2 - 2 * start.imag
        with np.errstate(all="ignore"):
            q = -b - np.copysign(np.sqrt(b * b - a * c), b)
            s = np.stack([q / a, c / q], axis=-1)
            sweep = self.sweep[..., None]
            t = np.where(sweep == 0, s, 2 * np.arctan(sweep * s / 2) / sweep)
        t = np.where((t >= 0) & (t <= 1), t, np.nan)
        mine = self[..., None]
        along = others[..., None].locate(mine.anchor, mine.offset_at(np.nan_to_num(t))).real
        return np.where((along >= 0) & (along <= 1), t, np.nan)


def travel(velocity: Points, sweep: Array, t: Any) -> Points:
    """ζ(t) − ζ(0), with all its digits however small t is."""
    if not sweep.any():
        return velocity * t
    half = sweep * t / 2
    return velocity * t * np.exp(1j * half) * np.sinc(half / np.pi)


def monotone_pieces(edges: Iterable[Edge]) -> tuple[Points, Points, Array]:
    """The starts, ends and sweeps of the edges, with arcs cut where r or z turns back."""
    pieces: list[tuple[complex, complex, float]] = []
    for edge in edges:
        start, end = complex(*edge.start), complex(*edge.end)
        stops = [(0.0, start), (abs(edge.sweep), end)]
        for r, z in edge.extremes():
            centre, point = complex(*edge.centre), complex(r, z)
            turned = np.angle((point - centre) / (start - centre)) * np.sign(edge.sweep)
            stops.append((float(turned) % (2 * np.pi), point))
        stops.sort(key=lambda stop: stop[0])
        pieces += [
            (p, q, (b - a) * np.sign(edge.sweep)) for (a, p), (b, q) in pairwise(stops) if p != q
        ]
    table = np.array(pieces, dtype=complex).reshape(-1, 3)
    return table[:, 0], table[:, 1], table[:, 2].real
