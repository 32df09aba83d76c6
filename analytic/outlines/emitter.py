"""A part as a field source: its coupling to current sheets and loops.

All values are for μ0 = 1 and one ampere-turn, as rows (see `kernels.rows`) with the part as b.
"""

from functools import cached_property

import numpy as np

from analytic.kernels.pairs import interactions
from analytic.kernels.rows import (
    MUTUAL,
    Z_MAX,
    Z_MIN,
    Array,
)
from analytic.outlines.curves import Paths
from analytic.sections import exchanged, is_wire, section_rows, sections_of
from analytic.torus import Points
from analytic.wire_pairs import wire_with_sections
from coils import Part

# A singular point this near a path of integration, as a share of its length, counts as lying on it.
# A sheet's field is less singular than a loop's, so a larger distance does no harm.
SNAP_LOOPS, SNAP_SHEETS = 1e-12, 1e-7


class Emitter:
    """Any part with a source. Rectangles and round wire need no more than this class."""

    # How many times larger than their sum the contributions of its faces may be.
    cancellation = 1.0

    def __init__(self, part: Part) -> None:
        self.part = part
        if part.source.distribution == "magnetization":
            outline = part.outlines[0]
            rim = sum(edge.length for edge in outline.edges if not edge.on_axis)
            self.cancellation = rim * part.r_outer / outline.area

    @cached_property
    def edges(self) -> Paths:
        return Paths.of_edges(edge for outline in self.part.outlines for edge in outline.edges)

    @cached_property
    def corners(self) -> Points:
        """The points at which its field outside it cannot be continued."""
        part = self.part
        if is_wire(part):
            inner = np.sqrt((part.radius - part.wire_radius) * (part.radius + part.wire_radius))
            return np.add.outer([part.radius, inner], 1j * np.array(part.turn_positions)).ravel()
        vertices = [complex(r, z) for r, z, _ in part.outlines[0].rings[0]]
        return np.unique(np.append(vertices, self.edges.anchor))

    def respond(self, rows: Array, wanted: int) -> Array:
        """A row for each of the sheets or loops."""
        if is_wire(self.part):
            return exchanged(wire_with_sections(self.part, rows, wanted))
        index, own = np.arange(len(rows)), sections_of([self.part])
        faces = [(1.0, own)]
        if self.part.source.distribution == "magnetization":
            radii = ((1.0, self.part.r_outer), (-1.0, self.part.r_inner))
            faces = [(s, section_rows(r, r, *own[0, [Z_MIN, Z_MAX]])) for s, r in radii if r]
        last = np.full_like(index, len(rows))
        options = wanted != MUTUAL, len(faces) > 1
        terms = [s * interactions(np.vstack([rows, x]), index, last, *options) for s, x in faces]
        return np.sum(terms, axis=0)

    def on_loop(self, loop: Part, wanted: int) -> Array:
        """The row of a part that is one loop."""
        return self.respond(sections_of([loop]), wanted)


def boxes_meet(a: Part, b: Part) -> bool:
    slack = 1e-12 * max(a.r_outer, abs(a.z_min), abs(a.z_max))
    gaps = a.r_inner - b.r_outer, b.r_inner - a.r_outer, a.z_min - b.z_max, b.z_min - a.z_max
    return max(gaps) <= slack


def without_strays(terms: Array, currents: Array) -> Array:
    """An element of next to no current may have been rounded onto a singularity."""
    terms[~np.isfinite(terms) & (abs(currents) < 1e-10)[:, None]] = 0.0
    return terms
