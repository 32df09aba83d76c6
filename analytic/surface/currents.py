"""The surface currents of each source on one set of panels, and what they add to the air values."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analytic.kernels.rows import AXIAL, MUTUAL, RADIAL_A, RADIAL_B, UNIFORM, Array
from analytic.outlines import ribbons
from analytic.outlines.emitters import emitter
from analytic.outlines.rules import convergence_rate
from analytic.sections import section_rows, strength
from analytic.surface.clusters import Clusters
from analytic.surface.equations import Equations
from analytic.surface.features import SharpContact
from analytic.surface.interfaces import AIR, Interfaces
from analytic.surface.panels import Panels
from analytic.surface.tails import sum_tails
from coils import MU0, Coil

# Integrals get this many digits more than the solution, and log₁₀ μr more again: a closed core
# amplifies their errors by μr.
_SPARE_DIGITS = 1.0
_MOST_DECAY = 33.0
_COEFFICIENT_DECAY = 0.1  # from one Legendre coefficient to the next, as a rule


def _decay(digits: float, contrast: float) -> float:
    return min((digits + _SPARE_DIGITS) * math.log(10) + math.log(contrast), _MOST_DECAY)


def interpolation_decay(digits: float, contrast: float) -> float:
    """Only the integral of the field round a body is amplified, and that has twice the digits."""
    return max(_decay(digits, 1.0), _decay(digits, contrast) / 2)


class SurfaceCurrents:
    """The solution for one ampere in each source, which acts as `gains` amperes would in air.

    A face carries (μr − 1)·H of the matter on its left, less that of the matter on its right, with
    H along the face. Axes of length 2 are for these two sides.
    """

    def __init__(
        self, interfaces: Interfaces, panels: Panels, clusters: Clusters, gains: Array,
        digits: float, sharp: Sequence[SharpContact] = (),
    ) -> None:  # fmt: skip
        self._interfaces, self.panels, self._digits, self._sharp = interfaces, panels, digits, sharp
        self._count = len(interfaces.system)
        self._sources = np.flatnonzero([part.turns for part in interfaces.system])
        self._gains = gains[self._sources]
        self._owners = np.array([panels.left, panels.right])[:, panels.panel]
        self._decay = _decay(digits, interfaces.contrast)
        # Each is (sides, unknowns, sources), integrated against the polynomials.
        self._flux, self._pull, self._spread, applied = np.stack(
            [self._source_integrals(k) for k in self._sources.tolist()], axis=-1
        )
        applied *= self._gains / panels.masses[:, None]

        equations = Equations(panels, clusters, self._decay)
        # A very permeable magnet's own currents nearly cancel those that they induce. Putting both
        # on the same panels makes their errors of discretization cancel too.
        magnetization = self._magnetization()
        self._sheets = magnetization[0] - magnetization[1]
        own = self._sheets.any(axis=0)
        applied[..., own] = (
            equations.field(self._sheets[:, own]) - magnetization.mean(axis=0)[:, own]
        )

        left, right = interfaces.permeability[self._owners][..., None]
        mean, free = (left + right) / 2, applied[0] - applied[1]
        reflection = (left - right) / mean
        # A free sheet on the face makes H jump by `free`, and draws a current of its own.
        known = reflection * applied.mean(axis=0) + (left * right / mean - 1) * free
        alike = reflection[:, 0] == 0
        self.total, unseen = equations.solve(reflection, known)

        # Split the current between the two sides, by H along the face. H follows from the current,
        # except between equal permeabilities, where it has to be summed from the field.
        field = (self.total - (mean - 1) * free) / np.where(alike[:, None], 1.0, left - right)
        field[alike] = (applied.mean(axis=0)[alike] + unseen) / mean[alike]
        share = (1 - right) * (field - free / 2)
        self._shares = np.array([self.total - share, share])
        # Action is made equal to reaction. What that takes out is kept for a check.
        felt, given = equations.pushes(self.total)
        self._pushes, self._self_forces = (felt + given) / 2, self.total.T @ felt

    def linkages(self) -> Array:
        """(n, n): the flux through source i of the surface currents of source j.

        For a permeable magnet j these include its own, so its flux in air is not to be added.
        """
        matrix = np.zeros((self._count, self._count))
        matrix[np.ix_(self._sources, self._sources)] = (
            MU0 * self._flux[0].T @ (self.total + self._sheets)
        )
        return matrix

    def axial_forces(self, currents: Array) -> Array:
        """(3, n): what is added to the forces, the sum of the sizes of its terms, and the error of
        the series at sharp contacts."""
        panels, amperes = self.panels, currents[self._sources]
        shares, driven = self._shares @ amperes, self._gains * amperes
        # Across a closing gap, the two sides' currents attract as parallel sheets do.
        left, right = (panels.basis.T @ each for each in shares)
        attraction = -np.pi * panels.radius * left * right * panels.tangent.real * panels.ds
        between = np.add.reduceat(shares * (self._pushes @ amperes), panels.first, axis=1)
        between += np.outer([1, -1], np.bincount(panels.owner, attraction))
        doubts = np.zeros_like(between)
        for contact in self._sharp:
            sum_tails(between, doubts, panels, contact.point, contact.cut(self._digits))
        sizes = abs(between) + np.bincount(panels.owner, abs(attraction))
        by_sources = shares[..., None] * self._pull * driven
        between += np.add.reduceat(by_sources.sum(axis=2), panels.first, axis=1)
        gross = abs(shares * (self._pushes @ amperes + self._pull @ driven))
        sizes += np.add.reduceat(gross, panels.first, axis=1)
        index = np.append(panels.left, panels.right) % (self._count + 1)
        forces = np.array(
            [np.bincount(index, x.ravel(), self._count + 1)[:-1] for x in (between, sizes, doubts)]
        )
        forces[:2, self._sources] += -by_sources.sum(axis=(0, 1)), abs(by_sources).sum(axis=(0, 1))
        return MU0 * forces

    def moments(self, currents: Array) -> Array:
        """(2, n): the moment of each part's surface currents, and the size of its terms."""
        panels = self.panels
        areas = panels.basis @ (np.pi * panels.radius**2 * panels.ds)
        terms = (self._shares @ currents[self._sources] * areas).ravel()
        sums = np.zeros((self._count + 1, 2), terms.dtype)  # the last is the air's
        np.add.at(sums, self._owners.ravel(), np.column_stack([terms, abs(terms)]))
        return sums[:-1].T

    def self_force(self, currents: Array) -> float:
        """Of all surface currents on themselves, which only the integrals' errors leave."""
        amperes = currents[self._sources]
        return float(MU0 * amperes @ self._self_forces @ amperes)

    def radial_forces(self, currents: Array) -> Array:
        """(3, n): likewise for the integral of J·Bz over each source."""
        amperes = currents[self._sources]
        terms = (self._shares @ amperes)[..., None] * self._spread * amperes
        forces = np.zeros((3, self._count))
        forces[:2, self._sources] = terms.sum(axis=(0, 1)), abs(terms).sum(axis=(0, 1))
        return MU0 * forces

    def fields(self, currents: Array, r: Array, z: Array) -> Array:
        """(3, points): A, Br and Bz. On a face, B is the mean of the two sides."""
        panels, size = self.panels, self._interfaces.size
        # Beyond this distance the field underflows. Near the axis Bz is level, and Br goes as r.
        near = np.hypot(r, z - panels.anchor[0].imag) < 1e60 * size
        radius = np.maximum(r[near], 1e-30 * size)
        rows = ribbons.respond(
            panels.curves, panels.series(self.total @ currents[self._sources]), panels.terms,
            radius + 1j * z[near], np.zeros(len(radius), complex), self._interfaces.tolerance / 50,
            _MOST_DECAY,
        ) * (MU0 / (2 * np.pi * radius))  # fmt: skip
        fields, share = np.zeros((3, len(r))), r[near] / radius
        fields[:, near] = rows[MUTUAL] * share, -rows[AXIAL] * share, rows[RADIAL_A]
        return fields

    def unresolved_fields(self, currents: Array, r: Array, z: Array) -> Array:
        """(2, points): about what the polynomials that each panel lacks would add to A and to B.

        The first of them is taken to be half as large as the last that it has. Its field falls
        off as the Bernstein ellipse through the point, to the power of its degree.
        """
        panels = self.panels
        sizes, last = abs(self.total @ currents[self._sources]), panels.first + panels.terms - 1
        # The last coefficient may vanish by chance or by symmetry.
        missing = MU0 / 4 * np.maximum(sizes[last], _COEFFICIENT_DECAY * sizes[last - 1])
        weights = np.array([missing * panels.curves.length / panels.terms, missing])
        errors = np.empty((2, len(r)))
        for some in ribbons.batches(len(r), ribbons.BATCH // len(panels)):
            rate = convergence_rate(panels.curves[:, None].locate((r + 1j * z)[some]))
            errors[:, some] = weights @ np.exp(-rate * (panels.terms[:, None] + 1))
        return errors

    def _magnetization(self) -> Array:
        """(sides, unknowns, sources): its component along the faces of permeable magnets."""
        panels = self.panels
        tangent = panels.basis @ (panels.tangent * panels.ds) / panels.masses
        parts = [self._interfaces.system[k] for k in self._sources]
        vectors = [
            0 if p.source.is_current else complex(*p.source.direction) / p.height for p in parts
        ]
        return np.outer(tangent.conj(), vectors).real * (self._owners[..., None] == self._sources)

    def _source_integrals(self, index: int) -> Array:
        """(4, sides, unknowns): a source's flux, its slopes by z and by the source's radius, and B.

        Where a sheet lies on a face, each side takes the field just within its own matter.
        """
        panels, part = self.panels, self._interfaces.system[index]
        touches, depth = self._interfaces.sheets.get(index), 0.0
        if touches is not None and part.is_loop:
            # Exactly on the vertex, its field crosses the faces there squarely. If it touches
            # several, the last is the one that gave its gain.
            at = complex(self._interfaces.vertices[touches][-1])
            part = Coil.loop(at.real, at.imag, part.turns)
        elif touches is not None:
            depth = self._interfaces.depth

        def respond(nodes: NDArray[np.bool_] | slice, side: int) -> Array:
            offset = (panels.offset + side * 1j * depth * panels.tangent)[nodes]
            r, z, anchor = offset.real, offset.imag, panels.anchor[nodes]
            r = np.maximum(r, panels.radius[nodes] / 2 - anchor.real)  # stay off the axis
            loops = section_rows(r, r, z, z, UNIFORM, anchor.real, anchor.imag)
            rows = strength(part) * emitter(part).respond(loops, AXIAL).T
            field = (1j * rows[RADIAL_A] - rows[AXIAL]) / (2 * np.pi * (anchor.real + r))
            along = (field * panels.tangent[nodes].conj()).real
            return np.array([rows[MUTUAL], rows[AXIAL], rows[RADIAL_B], along])

        values = np.stack(2 * [respond(slice(None), 1)], axis=1)
        if depth:
            # On any other face a difference of the two sides would pass for a sheet, times μr.
            carries = self._interfaces.faces_under(index)[panels.face] & (panels.right != AIR)
            if (shared := carries[panels.owner]).any():
                values[:, 1, shared] = respond(shared, -1)
        return (panels.basis @ (values * panels.ds).reshape(8, -1).T).T.reshape(4, 2, -1)
