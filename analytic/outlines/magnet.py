"""A magnet of any outline and direction, as the current M·dl along its outline."""

import numpy as np
from numpy.typing import ArrayLike

from analytic.kernels.rows import (
    AXIAL,
    R_INNER,
    R_ORIGIN,
    RADIAL_A,
    STRETCH,
    UNIFORM,
    Z_MIN,
    Z_ORIGIN,
    Array,
)
from analytic.outlines import ribbons
from analytic.outlines.curves import ROUNDING, Paths, monotone_pieces
from analytic.outlines.emitter import SNAP_LOOPS, Emitter, boxes_meet
from analytic.outlines.regions import share_inside
from analytic.outlines.rules import clustered_rule
from analytic.outlines.stacks import NEGLIGIBLE
from analytic.sections import row_width, section_rows
from coils import Part

_ARC_TERMS = 16
_MAGNET_DECAY = 35.0


class OutlineMagnet(Emitter):
    def __init__(self, part: Part) -> None:
        super().__init__(part)
        outline = part.outlines[0]
        self.magnetization = complex(*part.source.direction) / part.height
        pieces = monotone_pieces(edge for edge in outline.edges if not edge.on_axis)
        self.faces = Paths.between(*pieces)
        self.terms = np.where(self.faces.sweep == 0, 1, _ARC_TERMS)
        _, t, weight = ribbons.gauss_nodes(np.array([_ARC_TERMS]))
        analysis = (
            ribbons.legendre(t, _ARC_TERMS) * weight * (2 * np.arange(_ARC_TERMS) + 1)[:, None]
        )
        series = self._density(self.faces[:, None], t) @ analysis.T
        self.series = (series * (np.arange(_ARC_TERMS) < self.terms[:, None]))[
            :, : self.terms.max()
        ]
        self.tolerance = ROUNDING * abs(self.faces.anchor).max()
        # Where the current or its direction jumps, the field is infinite.
        ends = np.concatenate(pieces[:2])
        flows = [self._density(self.faces, t) * self.faces.velocity_at(t) for t in (0.0, 1.0)]
        jumps = np.append(flows[0], -flows[1]) / np.tile(self.faces.length, 2)
        jumps = abs((ends[:, None] == ends) @ jumps) * part.height
        self._poles = ends[
            (jumps > 1e-13) & ((ends.real > 0) | (abs(np.concatenate(flows).imag) > self.tolerance))
        ]

    def respond(self, rows: Array, wanted: int) -> Array:
        """For loops only. STRETCH holds z·∂M/∂z twice, which is right in a sum over the magnet."""
        anchor = rows[:, R_ORIGIN] + 1j * rows[:, Z_ORIGIN]
        offset = rows[:, R_INNER] + 1j * rows[:, Z_MIN]
        out = np.empty((len(rows), STRETCH + 1))
        out[:, :STRETCH] = ribbons.respond(
            self.faces, self.series, self.terms, anchor, offset, self.tolerance, _MAGNET_DECAY
        ).T
        out[:, STRETCH] = 2 * ((anchor - self.faces.anchor[0]) + offset).imag * out[:, AXIAL]
        for pole in self._poles:
            out[(anchor == pole) & (offset == 0) | (anchor == 0) & (offset == pole), AXIAL:] = (
                np.nan
            )
        return out[:, : row_width(wanted)]

    def on_loop(self, loop: Part, wanted: int) -> Array:
        """The row of one loop. On a face, the loop lies just outside the magnet."""
        point, step = complex(loop.r_outer, loop.z_min), 0j
        touched = self.faces[self.faces.distance(point) <= self.tolerance]
        if len(touched) and point not in self._poles:
            t = np.clip(touched.locate(point).real, 0, 1)
            step = -8j * self.tolerance * (touched.velocity_at(t) / touched.length).mean()
        r, z = step.real, step.imag
        return self.respond(section_rows(r, r, z, z, UNIFORM, point.real, point.imag), wanted)

    def field(self, r: Array, z: Array, less_magnetization: bool) -> Array:
        part = self.part
        # Beyond this distance the field underflows. Near the axis Bz is level, and Br goes as r.
        near = np.hypot(r, z - part.z_min) < 1e60 * part.r_outer
        r, z = r[near], z[near]
        radius = np.maximum(r, 1e-30 * part.r_outer)
        rows = self.respond(section_rows(radius, radius, z, z), AXIAL)
        field = np.stack([-rows[:, AXIAL] * (r / radius), rows[:, RADIAL_A]]) / (2 * np.pi * radius)
        field[:, np.isin(r + 1j * z, self._poles)] = np.nan
        if less_magnetization:
            field -= np.outer(
                part.source.direction, share_inside(part.outlines[0], r, z) / part.height
            )
        out = np.zeros((2, len(near)))
        out[:, near] = field
        return out

    def elements(self, other: Emitter) -> tuple[Array, Array]:
        """Loops and their currents, in a rule that suits the field of the other part."""
        faces, corners = self.faces[:, None], other.corners
        breaks = np.tile([0.0, 1.0], (len(faces), 1))
        meet = other is not self and boxes_meet(self.part, other.part)
        if meet:
            corners = np.append(corners, other.edges.anchor)
            crossings = faces.crossings(other.edges[None]).reshape(len(faces), -1)
            breaks = np.hstack([breaks, np.nan_to_num(crossings)])
        singular = [faces.locate(corners), faces.locate_mirrored(corners)]
        singular.append(ribbons.polynomial_growth(faces, 0))
        rule = clustered_rule(breaks, np.hstack(singular), _MAGNET_DECAY, SNAP_LOOPS)
        owner, t, weight = (each[rule.weight > NEGLIGIBLE] for each in rule)
        nodes = self.faces[owner]
        offset = nodes.offset_at(t)
        if meet:
            # Move each loop just inside the magnet, so that contact is the limit of a closing gap.
            offset += 8j * self.tolerance * nodes.velocity_at(t) / nodes.length
        r, z, anchor = offset.real, offset.imag, nodes.anchor
        loops = section_rows(r, r, z, z, UNIFORM, anchor.real, anchor.imag)
        currents = self._density(nodes, t) * weight * nodes.length
        return loops[currents != 0], currents[currents != 0]

    def _density(self, faces: Paths, t: ArrayLike) -> Array:
        return (faces.velocity_at(t) * self.magnetization.conjugate()).real / faces.length
