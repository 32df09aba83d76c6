"""A current through any outline, as a stack of sheets."""

import numpy as np

from analytic.kernels.field import section_fields
from analytic.kernels.pairs import interactions
from analytic.kernels.rows import (
    MUTUAL,
    R_INNER,
    R_ORIGIN,
    Z_MAX,
    Z_MIN,
    Z_ORIGIN,
    Array,
    Indices,
)
from analytic.outlines import ribbons
from analytic.outlines.emitter import SNAP_LOOPS, SNAP_SHEETS, Emitter, boxes_meet, without_strays
from analytic.outlines.stacks import Stack
from analytic.sections import row_width, section_rows
from coils import Part


class OutlineCoil(Emitter):
    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.stack = Stack(part.outlines[0], part.source.falls_with_radius)

    def respond(self, rows: Array, wanted: int) -> Array:
        out = np.empty((len(rows), row_width(wanted)))
        for some in self._batches(len(rows)):
            owner, sheets, currents = self._sheets_for(rows[some])
            both, index = np.vstack([sheets, rows[some]]), np.arange(len(owner))
            terms = interactions(both, owner + len(owner), index, wanted != MUTUAL)
            first = np.searchsorted(owner, np.arange(len(rows[some])))
            out[some] = np.add.reduceat(currents[:, None] * without_strays(terms, currents), first)
        return out

    def field(self, r: Array, z: Array, less_magnetization: bool) -> Array:
        out = np.empty((2, len(r)))
        for some in self._batches(len(r)):
            owner, sheets, currents = self._sheets_for(
                section_rows(r[some], r[some], z[some], z[some])
            )
            bounds = np.searchsorted(owner, np.arange(len(r[some]) + 1))
            out[:, some] = section_fields(sheets, currents, r[some], z[some], bounds=bounds)
        return out

    def elements(self, other: Emitter) -> tuple[Array, Array]:
        """Sheets and their currents, in a rule that suits the field of the other part."""
        stack, corners, tangents = self.stack, other.corners, None
        kinks = corners
        if other is not self and boxes_meet(self.part, other.part):
            edges = other.edges
            t = self.edges[:, None].crossings(edges[None]).reshape(len(self.edges), -1)
            curve, column = np.nonzero(~np.isnan(t))
            corners = np.append(corners, edges.anchor)
            kinks = np.append(corners, self.edges[curve].at(t[curve, column]))
            arcs = edges[edges.sweep != 0]
            turning = np.sign(arcs.at(0.5).real - arcs.centre.real) * arcs.length / abs(arcs.sweep)
            # The integrand has a half-integer power at the radius where a sheet is tangent to an
            # arc's circle. It matters only to sheets that are level with an end of the arc.
            ends = np.append(arcs.anchor.imag, arcs.at(1.0).imag)
            tangents = (np.tile(arcs.centre.real + turning, 2) + 1j * ends)[None] - stack.origin
        snap = SNAP_SHEETS if other.part.height else SNAP_LOOPS
        local = corners[None] - stack.origin, kinks[None, :, None] - stack.origin
        return stack.sheets(*local, snap, tangents)[1:]

    def _batches(self, count: int) -> list[slice]:
        return list(ribbons.batches(count, 4000 // len(self.stack.inner)))

    def _sheets_for(self, rows: Array) -> tuple[Indices, Array, Array]:
        origin = self.stack.origin
        r = (rows[:, [R_ORIGIN]] - origin.real) + rows[:, [R_INNER]]
        z = (rows[:, [Z_ORIGIN]] - origin.imag) + rows[:, [Z_MIN, Z_MAX]]
        loops = (z[:, 0] == z[:, 1]).all()
        ends = r + 1j * (z[:, :1] if loops else z)
        return self.stack.sheets(ends, ends[:, None], SNAP_LOOPS if loops else SNAP_SHEETS)
