"""A correction to the homogenized model of a wound section, and the error that remains.

The medium is exact for long layers in a field along them. Elsewhere it errs because a strand
responds to the field at its centre, and the medium to the field all over the strand's cell. So the
variance of B in each cell, less that of long layers, gives a first-order correction.
docs/methods/windings.md has the survey against meshed turns that gave the margins on the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from coils import MU0, as_system
from coils.physics import StrandCell
from fem.interface import Amplitudes, Array
from fem.strands import homogenized
from fem.triangles.points import Probes
from fem.triangles.space import Space
from meshes.triangles.mesh import Mask

# The cells that are sampled along each side: at either end, beside a corner, and in between.
_AT_ENDS, _BETWEEN = 3, 10
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)

# The margins. Of the medium: shares of the correction, and of the response on the rim or all over.
_CORRECTED, _RIM, _DENSE_RIM, _RAGGED_RIM, _TOUCHING = 0.7, 0.006, 0.25, 0.4, 0.7
# Of the sources: in pitches by which a turn seems to move, in the spread of B or in B itself.
_SQUARE, _OBLONG, _RAGGED, _CURVED, _SHIFTED = 0.005, 0.2, 0.2, 0.1, 0.2
# Of a turn's own inductance, in μ0 per length.
_RIPPLE, _UNEVEN = 0.002, 0.02
_BUNDLE_FILL = 0.6


class InStrands(NamedTuple):
    """Of one wound section."""

    inductance: Amplitudes  # (parts, parts): what its strands add to that of the field
    error: Array  # (2, parts, parts): the model's, in the real and in the imaginary inductance
    steep: Array  # (parts,): the size of the correction to each part's own inductance


class WoundSection:
    """One wound part in the unit fields `u` (parts, unknowns) of all."""

    def __init__(self, space: Space, u: Amplitudes, index: int, length: float) -> None:
        """`length` is that of all its turns together."""
        system = as_system(space.mesh.parts)
        self._part, self._index, self._length = system[index], index, length
        strands = self._part.material.strands
        assert strands
        self._strands, self._medium = strands, homogenized(strands, system.frequency or 0.0)
        self._nu, self._along = np.array(self._medium.reluctivity), int(strands.is_axial)
        b, self._places, self._volumes, self._is_rim = _sampled(space, u, index, strands)
        self._mean = b.mean(axis=-1)
        self._varying = (b - self._mean[..., None]) / 2
        self._density = abs(self._part.turns) / self._part.outlines[0].area
        rise = self._density * strands.pitches[1 - self._along] / self._nu[self._along]
        self._in_layers = rise**2 / 12  # the variance of B in a cell of long layers

    def in_strands(self, resistance: float) -> InStrands:
        """`resistance` is the steady one, over ω."""
        error = self._of_medium() + self._of_sources()
        error[:, self._index, self._index] += self._of_own_turns(resistance)
        steep = self._corrected(abs(self._nu - 1 / MU0)) @ self._volumes
        return InStrands(self._inductance(), error, steep)

    def _inductance(self) -> Amplitudes:
        missed, varying = self._nu - self._medium.gradient_reluctivity, self._varying
        added = np.einsum(
            "a,aicq,ajcq,c->ij", missed, varying, varying, self._volumes, optimize=True
        )
        in_series = self._length / self._strands.per_turn * self._medium.inductance
        in_layers = missed[self._along] * self._in_layers * self._volumes.sum()
        added[self._index, self._index] += in_series - in_layers
        linked = self._by_displacement()
        added[self._index] += linked
        added[:, self._index] += linked
        return added

    def _by_displacement(self) -> Amplitudes:
        """(parts,): the flux gained where staggered or unequal rows are off the even current."""
        part, strands = self._part, self._strands
        centre = np.array([part.r_inner + part.r_outer, part.z_min + part.z_max]) / 2
        outwards, upwards = ((self._places.T - centre) * strands.strain + strands.shift).T
        radial, axial = self._mean[..., None] + 2 * self._varying
        gained = (outwards * axial - upwards * radial).mean(axis=-1) @ self._volumes
        return np.asarray(math.copysign(self._density, part.turns) * gained)

    def _of_medium(self) -> Array:
        """From the correction itself, and from the strands on the rim, which lack neighbours."""
        strands, errors = self._strands, []
        contrast = abs(1 / (MU0 * self._nu) - 1).max()
        on_rim = _RIM + _DENSE_RIM * contrast**4 + self._disorder * _RAGGED_RIM
        everywhere = strands.is_staggered * _TOUCHING * contrast**4
        level = abs(self._mean) ** 2
        for weights in abs(self._nu - 1 / MU0), self._nu.imag:
            cells = _CORRECTED * self._corrected(weights)
            cells += np.tensordot(weights, level, 1) * (on_rim * self._is_rim + everywhere)
            roots = np.sqrt(cells @ self._volumes)
            errors.append(np.outer(roots, roots))
        return np.array(errors)

    def _corrected(self, weights: Array) -> Array:
        """(parts, cells): the variances of Br and Bz, weighted, beyond that of long layers."""
        excess = np.tensordot(weights, (abs(self._varying) ** 2).sum(axis=-1), 1)
        excess[self._index] -= weights[self._along] * abs(self._in_layers)
        # A bundle of litz spans as many cells as it has strands.
        return self._strands.per_turn * abs(excess)

    def _of_sources(self) -> Array:
        """Wires link another flux than an even current does: in oblong cells, in ragged rows, and
        where the turns are not large beside the pitch."""
        strands, part = self._strands, self._part
        pitch = max(strands.pitches) * math.sqrt(strands.per_turn)
        oblong = 1 - (min(strands.pitches) / max(strands.pitches)) ** 2
        lengths = self._density * self._volumes * pitch
        errors = np.zeros((2, *2 * [self._mean.shape[1]]))
        for error, side in zip(errors, (np.real, np.imag), strict=True):
            spread = np.sqrt((side(self._varying) ** 2).sum(axis=(0, -1)) * strands.per_turn)
            size = np.hypot(*side(self._mean))
            shifted = (_OBLONG * oblong + _SQUARE + _RAGGED * self._disorder) * spread
            shifted += size * (_CURVED * pitch / part.r_outer + _SHIFTED * self._disorder**2)
            error[self._index] = shifted @ lengths
        return errors + errors.mT

    def _of_own_turns(self, resistance: float) -> Array:
        strands, mu = self._strands, 1 / self._nu[self._along]
        real = MU0 * (_RIPPLE + _UNEVEN * (self._disorder > 0)) / strands.per_turn
        imaginary = 0.0
        if strands.per_turn > 1:  # real litz is in round bundles, of which we know nothing
            bunching = max(1.0, _BUNDLE_FILL / strands.fill)
            real += MU0 * (0.04 + math.log(bunching) / (2 * math.pi))
            imaginary += abs(mu.imag) * (0.06 + 0.05 * bunching)
        slender = max(strands.pitches) / self._part.r_outer
        steady = resistance * slender * (_CURVED * slender + self._disorder)
        return self._length * np.array([real, imaginary]) + [0, steady]

    @property
    def _disorder(self) -> float:
        """About the share of a pitch by which the ends of the rows miss their places."""
        strands, part = self._strands, self._part
        counts = part.width / strands.pitches[0], part.height / strands.pitches[1]
        if strands.is_staggered or not part.is_rectangle:
            return 1 / math.sqrt(max(min(counts), 1))
        is_even = math.isclose(counts[self._along], round(counts[self._along]))
        return 0.0 if is_even else 1 / max(counts[self._along], 1)


def _sampled(
    space: Space, u: Amplitudes, index: int, strands: StrandCell
) -> tuple[Amplitudes, Array, Array, Array]:
    """B (2, parts, cells, 4) at points (2, cells, 4) in some cells of the lattice, the volume that
    each cell stands for, and whether it is on the section's rim."""
    parts = space.mesh.parts
    part = parts[index]
    corners = np.array([e.start for p in parts for each in p.outlines[:1] for e in each.edges])
    ends = (part.r_inner, part.r_outer), (part.z_min, part.z_max)
    (r, across, outer), (z, upwards, last) = (
        _cells_along(*ends[axis], strands.pitches[axis], corners[:, axis]) for axis in (0, 1)
    )
    shape = len(r), len(z), 2, 2
    places = np.broadcast_to(r[:, None, :, None], shape), np.broadcast_to(z[:, None], shape)
    probes = Probes(space.mesh, *(each.ravel() for each in places))
    inside = np.isin(probes.cells, space.mesh.section(index))
    fields = [probes.fields(space.degree, each[space.dofs])[1:] for each in u]
    b = probes.mean(np.stack(fields, axis=1), inside).reshape(2, len(parts), -1, 4)
    # A section that is no rectangle leaves some cells out, and cuts others.
    is_outside = np.isnan(b[0, 0])
    counts = np.maximum((~is_outside).sum(axis=-1, keepdims=True), 1)
    b = np.where(is_outside, np.nansum(b, axis=-1, keepdims=True) / counts, b)
    volumes = np.outer(2 * np.pi * r.mean(axis=1) * across, upwards).ravel()
    is_rim = (outer[:, None] | last).ravel() | is_outside.any(axis=-1)
    return b, np.reshape(places, (2, -1, 4)), volumes * (~is_outside).mean(axis=-1), is_rim


def _cells_along(
    low: float, high: float, pitch: float, corners: Array
) -> tuple[Array, Array, Mask]:
    """Gauss's two points in each chosen cell, the length it stands for, and if it is an end."""
    count = max(round((high - low) / pitch), 1)
    pitch, near = (high - low) / count, np.arange(-_AT_ENDS, _AT_ENDS)
    corners = np.unique(corners[(low <= corners) & (corners <= high)])[:_BETWEEN]
    marks = np.round((np.r_[low, high, corners] - low) / pitch)
    chosen = np.r_[np.add.outer(marks, near).ravel(), np.linspace(0, count - 1, _BETWEEN).round()]
    chosen = np.unique(chosen.clip(0, count - 1))
    lengths = pitch * np.diff(np.r_[-0.5, (chosen[1:] + chosen[:-1]) / 2, count - 0.5])
    return low + pitch * np.add.outer(chosen, _GAUSS), lengths, np.isin(chosen, [0, count - 1])
