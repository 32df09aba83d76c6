"""A region that carries a current, as a stack of coaxial sheets.

The region is cut into slabs, each between two radii and between a lower and an upper edge. The
field of one sheet at a point is singular when one of its ends meets the point, and has a kink when
it passes through the point.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from analytic.errors import NoFormulaError
from analytic.kernels.rows import R_INNER, UNIFORM, Array, Indices
from analytic.outlines.curves import Paths, monotone_pieces
from analytic.outlines.rules import clustered_rule
from analytic.sections import section_rows
from analytic.torus import Points
from coils import Outline

MAX_EDGES = 500
DECAY = 30.0
# Nodes of less weight than this are left out: rounding may have put them on a singular point.
NEGLIGIBLE = 1e-14
_NOWHERE = 1e30
# Under an arc, the radius is substituted by sin² of the variable of integration. That grows off the
# real line, and slows a Gauss rule as much as a pole at this point would.
_GROWTH = 0.5 + 1.5j


class Stack:
    """One ampere-turn over an outline: uniform, or if `falling` in proportion to 1/r.

    Lengths are kept from a corner of the outline, so that a small one far away keeps its digits.
    """

    def __init__(self, outline: Outline, falling: bool = False) -> None:
        if len(outline.edges) > MAX_EDGES:
            raise NoFormulaError(
                f"an outline has {len(outline.edges):,} edges, and the formulas take {MAX_EDGES}"
            )
        self.origin = complex(*outline.rings[0][0][:2])
        local = tuple(
            tuple((r - self.origin.real, z - self.origin.imag, arc) for r, z, arc in ring)
            for ring in outline.rings
        )
        start, end, sweep = monotone_pieces(Outline(local).edges)
        self.curves, self.falling = Paths.between(start, end, sweep), falling
        self.inner, self.outer, self.sides = self._slabs(start.real, end.real)
        self.is_curved = (sweep[self.sides] != 0).any(axis=1)
        ends = [self._heights(self.sides, r[:, None]) for r in (self.inner, self.outer)]
        self.bottom, self.top = np.minimum(*ends)[:, 0], np.maximum(*ends)[:, 1]
        self._total = 1.0
        _, sheets, currents = self.sheets(
            np.empty((1, 0), complex), np.empty((1, 0, 1), complex), 0.0
        )
        self._total = currents.sum()
        self.mean_radius = self.origin.real + currents @ sheets[:, R_INNER] / self._total

    def sheets(
        self, corners: Points, kinks: Points, snap: float, tangents: Points | None = None
    ) -> tuple[Indices, Array, Array]:
        """Rules for many integrands: the integrand, row and current of each sheet.

        Row i of each array describes integrand i, in points measured from `origin`. It is singular
        when an end of a sheet meets one of the `corners`, as a logarithm that `snap` of a slab's
        width does not blur. It has a kink where a sheet passes one of `kinks`, each of which is a
        point or the two ends of a sheet; and a half-integer power at one of `tangents`.
        """
        count, slabs = len(corners), len(self.inner)
        radii = [self._meeting_radii(corners), np.broadcast_to(self._own_poles, (count, slabs, 5))]
        if tangents is not None:
            blurred = tangents.real[:, None] + 1e-6j * (self.outer - self.inner)[:, None]
            radii.append(np.where(self._passes(tangents[..., None]), blurred, _NOWHERE))
        growth = np.where(self.is_curved, _GROWTH, _NOWHERE)[:, None] + np.zeros((count, 1, 1))
        singular = np.concatenate([self._fraction(np.concatenate(radii, axis=2)), growth], axis=2)
        inside = np.clip(kinks.real[:, None, :, 0], self.inner[:, None], self.outer[:, None])
        breaks = np.where(self._passes(kinks), self._fraction(inside.astype(complex)).real, 0.0)
        breaks = np.concatenate([breaks, np.broadcast_to([0.0, 1.0], (count, slabs, 2))], axis=2)
        rows = count * slabs
        singular = singular.reshape(rows, -1).astype(complex, copy=False)
        rule = clustered_rule(breaks.reshape(rows, -1), singular, DECAY, snap)
        owner, slab = np.divmod(rule.owner, slabs)
        share, weight = rule.node, rule.weight
        if self.is_curved.any():
            curved = self.is_curved[slab]
            weight = np.where(curved, weight * np.pi / 2 * np.sin(np.pi * share), weight)
            share = np.where(curved, np.sin(np.pi / 2 * share) ** 2, share)
        kept = weight > NEGLIGIBLE
        owner, slab, share, weight = owner[kept], slab[kept], share[kept], weight[kept]
        width = (self.outer - self.inner)[slab]
        r = self.inner[slab] + width * share
        bottom, top = self._heights(self.sides[slab], r[:, None]).T
        currents = weight * width * (top - bottom) / self._total
        if self.falling:
            currents /= self.origin.real + r
        sheets = section_rows(r, r, bottom, top, UNIFORM, self.origin.real, self.origin.imag)
        filled = top > bottom
        return owner[filled], sheets[filled], currents[filled]

    def contains(self, points: Points) -> Array:
        """For points off the boundary, measured from `origin`."""
        r, z = points.real[:, None], points.imag[:, None]
        heights = self._heights(self.sides, np.clip(r, self.inner, self.outer)[..., None])
        within = (self.inner <= r) & (r < self.outer)
        return np.asarray((within & (heights[..., 0] < z) & (z < heights[..., 1])).any(axis=1))

    def _slabs(self, start: Array, end: Array) -> tuple[Array, Array, Indices]:
        """The inner and outer radius and the lower and upper edge of each slab."""
        radii = np.unique([start, end])
        low, high = np.minimum(start, end), np.maximum(start, end)
        slabs: list[list[float]] = []
        latest: dict[tuple[int, int], list[float]] = {}
        for inner, outer in pairwise(radii):
            if outer - inner < 1e-15 * np.ptp(radii):
                continue
            across = np.flatnonzero((low <= inner) & (high >= outer))
            across = across[np.argsort(self._heights(across, (inner + outer) / 2))]
            # The region is to the left of each edge, so one that runs outwards is a lower edge.
            outwards = end[across] > start[across]
            previous, latest = latest, {}
            for sides in zip(across[outwards], across[~outwards], strict=True):
                if sides not in previous:
                    slabs.append([inner, outer, *sides])
                latest[sides] = previous.get(sides, slabs[-1])
                latest[sides][1] = outer
        table = np.array(slabs)
        return table[:, 0], table[:, 1], table[:, 2:].astype(np.intp)

    def _heights(self, edges: Indices, r: Array) -> Array:
        """Where edges have the radii `r`. Seen from its middle, a flat arc keeps its digits."""
        middle, velocity = self.curves.at(0.5)[edges], self.curves.velocity_at(0.5)[edges]
        x, sweep = r - middle.real, self.curves.sweep[edges]
        if not sweep.any():
            return middle.imag + x * (velocity.imag / velocity.real)
        rise = x * (sweep * x + 2 * velocity.imag)
        root = np.sqrt(np.maximum(velocity.real**2 - sweep * rise, 0.0))
        return middle.imag + rise / (velocity.real + np.copysign(root, velocity.real))

    def _meeting_radii(self, corners: Points) -> Points:
        """(integrands, slabs, ·): the complex radii where an edge meets a corner or its image."""
        points = np.hstack([corners, -corners.conj() - 2 * self.origin.real])[:, None, None, :]
        sides = self.curves[self.sides[..., None]]
        t = sides.locate(points)
        if sides.sweep.any():  # keep the cosine of an arc's angle finite
            limit = 30 / np.maximum(abs(sides.sweep), 1e-30)
            t = t.real + 1j * np.clip(t.imag, -limit, limit)
        radii = (sides.at(t) + sides.at(t.conj()).conj()) / 2
        return radii.reshape(len(corners), len(self.inner), -1)

    @cached_property
    def _own_poles(self) -> Points:
        """(slabs, 5): the axis, and the radii at which the edges' circles turn back."""
        poles = np.full((len(self.inner), 5), _NOWHERE, complex)
        poles[:, 4] = -self.origin.real if self.falling else _NOWHERE
        slab, side = np.nonzero(self.curves.sweep[self.sides])
        arcs = self.curves[self.sides[slab, side]]
        for column, sign in enumerate((-1, 1)):
            turning = arcs.centre.real + sign * arcs.length / abs(arcs.sweep)
            # At the slab's own ends, the substitution of sin² has removed the square root.
            gap = np.minimum(abs(turning - self.inner[slab]), abs(turning - self.outer[slab]))
            at_end = gap < 1e-14 * abs(self.curves.anchor).max()
            poles[slab, 2 * side + column] = np.where(at_end, _NOWHERE, turning)
        return poles

    def _fraction(self, radii: Points) -> Points:
        """The variable of integration at these radii: share of the width, or its arcsine."""
        share = (radii - self.inner[:, None]) / (self.outer - self.inner)[:, None]
        if self.is_curved.any():
            share[:, self.is_curved] = 2 / np.pi * np.arcsin(np.sqrt(share[:, self.is_curved]))
        return share

    def _passes(self, points: Points) -> Array:
        """(integrands, slabs, points): whether sheets of the slab may be level with them."""
        low, high = points.imag.min(axis=2)[:, None], points.imag.max(axis=2)[:, None]
        slack = 1e-9 * (self.top - self.bottom)[:, None]
        return (low <= self.top[:, None] + slack) & (high >= self.bottom[:, None] - slack)
