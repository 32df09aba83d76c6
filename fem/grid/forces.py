"""Forces between windings on one grid.

Virtual work differentiates the discrete energy of the potential with respect to a displacement of
a winding, at constant current. The Lorentz integral takes J × B with B from the complementary
solution, which has its own unknowns and the opposite condition on the far boundary.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np

from coils import MU0
from fem.grid.kronecker import Coupling, couple
from fem.grid.windings import Mask, Windings
from fem.interface import Array, Estimate
from meshes.grid import Grid

# Radii that differ by this share are equal but for rounding.
_TOUCHING = 4e-15


@dataclass(frozen=True)
class Forces:
    """(parts, parts), in newtons: the force on part i from part j."""

    virtual_work: Array
    lorentz: Array
    error: Array

    @property
    def net(self) -> Estimate:
        return Estimate(_add(self.virtual_work), self.error.sum(axis=1))

    @property
    def net_lorentz(self) -> Array:
        return _add(self.lorentz)

    @property
    def scales(self) -> Array:
        """The summed magnitudes of the terms of each net force.

        Where a part acts on itself, it is the larger of that force and the net one.
        """
        own, terms = abs(self.virtual_work.diagonal()), abs(self.virtual_work).sum(axis=1)
        return np.where(own > 0, np.maximum(own, abs(self.net.value)), terms)

    @property
    def relative_error(self) -> float:
        """The worst error of a finite net force, over its scale."""
        scale = self.scales
        judged = np.isfinite(scale) & (scale > 0)
        return float((self.net.error[judged] / scale[judged]).max(initial=0))

    def with_rows(self, rows: Mask, other: "Forces") -> "Forces":
        """These forces, but those of `other` on the parts in `rows`."""
        pairs = zip(astuple(other), astuple(self), strict=True)
        return Forces(*(np.where(rows[:, None], theirs, ours) for theirs, ours in pairs))


def axial_forces(grid: Grid, windings: Windings, tolerance: float) -> Forces:
    coupling = couple(grid, windings, "axial shift", slice(None), tolerance)
    # Nothing pushes between windings with one mid-plane, a winding and itself included.
    offset = mid_plane_offsets(windings)
    # The energy depends on the distance between two windings, so either may be the one that moves.
    work, field, error = (
        np.where(offset == 0, 0.0, table)
        for table in (
            (coupling.potential - coupling.potential.T) / 2,
            coupling.field,
            np.maximum(coupling.error, coupling.error.T),
        )
    )
    coincident = _loop_on_edge(windings, windings.is_loop) & ~np.eye(len(windings), dtype=bool)
    singular = np.where(coincident, np.nan, 0.0)
    pulled = _loop_on_edge(windings, (windings.width == 0) & (windings.height > 0))
    singular[pulled] = np.copysign(np.inf, -offset[pulled])
    return between_parts(Coupling(work, field, error), windings, singular)


def radial_forces(grid: Grid, windings: Windings, tolerance: float) -> Forces:
    """Each part's own field is included, on the diagonal."""
    coupling = couple(grid, windings, "radial shift", slice(None), tolerance)
    singular = np.where(_loop_on_edge(windings, windings.is_loop), np.nan, 0.0)
    singular[windings.is_loop, windings.is_loop] = np.inf
    pulled = _loop_on_edge(windings, (windings.width > 0) & (windings.height == 0))
    offset = windings.r.sum(axis=1)[:, None] - windings.r.sum(axis=1)
    singular[pulled] = np.copysign(np.inf, -offset[pulled])
    pull = _contact_pull(windings)
    coupling = Coupling(coupling.potential + pull, coupling.field + pull, coupling.error)
    return between_parts(coupling, windings, singular)


def _contact_pull(windings: Windings) -> Array:
    """(windings, windings): from the mean of Bz across a magnet's side to its value outside.

    That is where a sheet, a loop or another magnet lies if it touches the side. By Ampère's law,
    Bz jumps by the current per height.
    """
    radius, (bottom, top), height = windings.r[:, 1], windings.z.T, windings.height
    gap, side = radius - radius[:, None], np.sign(windings.outside[:, None] - windings.outside)
    owner, thin = abs(windings.signs).argmax(axis=0), windings.width == 0
    touching = (abs(gap) <= _TOUCHING * radius) & (side != 0) & np.outer(thin, thin)
    pull = np.zeros(gap.shape)
    for i, j in np.argwhere(touching & (owner[:, None] != owner)):
        short, tall = sorted(height[[i, j]])
        shared = min(top[i], top[j]) - max(bottom[i], bottom[j])
        if shared >= 0:
            on_rim = top[i] == top[j] or bottom[i] == bottom[j]
            share = shared / short if short else 0.5 if on_rim else 1.0
            pull[i, j] = (side[i, j] - np.sign(gap[i, j])) * radius[i] * share / (2 * tall)
    return pull


def compression(grid: Grid, windings: Windings, tolerance: float) -> Forces:
    """−∂W/∂(height) of each part's own energy, on the diagonal."""
    coupling = couple(grid, windings, "stretch", slice(None), tolerance)
    own = abs(windings.signs.T @ windings.signs)
    work, field, error = -own * coupling.potential, -own * coupling.field, own * coupling.error
    error += own * _stretch_rounding(windings)[:, None]
    for k in np.flatnonzero((windings.height == 0) & ~windings.is_loop):
        work[k, k] = field[k, k] = _pinch(windings.r[k, 0], windings.r[k, 1], windings.bitter[k])
        error[k, k] = 8 * np.spacing(work[k, k])
    singular = np.diag(np.where(windings.is_loop, np.inf, 0.0))
    return between_parts(Coupling(work, field, error), windings, singular)


def _stretch_rounding(windings: Windings) -> Array:
    """The compression is (flux at the ends − mean flux)/height, which cancels in a flat coil."""
    radius, height = windings.r[:, 1], np.where(windings.height > 0, windings.height, np.inf)
    # A rough upper estimate of the flux that the winding links.
    flux = radius * np.log1p(4 * radius / np.maximum(windings.width, height)) / (2 * math.pi)
    return 16 * np.finfo(float).eps * flux / height


def mid_plane_offsets(windings: Windings) -> Array:
    """(windings, windings): twice the height of i above j; zero only if it is exactly zero."""
    bottom, top = windings.z.T
    total = bottom + top
    lost = np.array([math.fsum(terms) for terms in zip(bottom, top, -total, strict=True)])
    return (total[:, None] - total) + (lost[:, None] - lost)


def _pinch(inner: float, outer: float, bitter: bool) -> float:
    """A disk's compression, ∫ j² r dr / 12: across a thin layer, Br is linear by Ampère's law."""
    if bitter:
        return 1 / (12 * math.log1p((outer - inner) / inner))
    return (outer + inner) / (24 * (outer - inner))


def _loop_on_edge(windings: Windings, others: Mask) -> Mask:
    """(windings, windings), symmetric: one is a loop, on a corner of one of the `others`."""
    r, z = ((edges[:, None, :1] == edges).any(axis=2) for edges in (windings.r, windings.z))
    meeting = r & z & windings.is_loop[:, None] & others
    return meeting | meeting.T


def between_parts(coupling: Coupling, windings: Windings, singular: Array | None = None) -> Forces:
    """Add up the windings of each part. Non-zero entries of `singular` replace computed ones."""
    currents = windings.signs * windings.drive[:, None]
    newtons = 2 * math.pi * MU0
    work, field = (
        newtons * currents @ table @ currents.T for table in (coupling.potential, coupling.field)
    )
    error = newtons * abs(currents) @ coupling.error @ abs(currents.T)
    owner, current = abs(windings.signs).argmax(axis=0), currents.sum(axis=0)
    singular = np.zeros_like(coupling.error) if singular is None else singular
    for on, source in np.argwhere(singular != 0):
        if current[on] and current[source]:
            pair = owner[on], owner[source]
            work[pair] = field[pair] = singular[on, source] * np.sign(current[[on, source]]).prod()
            error[pair] = 0
    return Forces(work, field, error)


def _add(pairs: Array) -> Array:
    with np.errstate(invalid="ignore"):  # opposite infinite forces leave the sum undefined
        return pairs.sum(axis=1)
