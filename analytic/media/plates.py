"""Endless plates and half-spaces: Hankel integrals, as in Dodd and Deeds' solution, and images.

The modes are J1(kr)·exp(±κz), with κ² = k² + jωμσ. The image of each source in the surface beside
it is taken out of the integral and computed in air, so a source may touch a plate.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import j0, j1

from analytic.kernels.rows import Array, Indices
from analytic.media.bessel import integral_of_j0
from analytic.media.layered import MOST_WORK, NEGLIGIBLE, FaceWaves, LayeredMedium, Slab
from analytic.media.medium import AirSources, SourceModes
from analytic.media.spectrum import Octave, Values, rounded_size, wavenumbers
from analytic.media.stack import Layer, Waves
from analytic.media.strips import PANEL_PHASE, Strips, mean_decay, strips_of
from coils import MU0, Coil, Part

# Above this k·width, the closed integral of J1 over a winding no longer cancels, and is used.
_WIDE = 64.0


class Plates(LayeredMedium):
    method = "images and Hankel integrals"
    start = -math.inf

    @staticmethod
    def fits(bodies: list[Part], sources: list[Part]) -> bool:
        return all(body.r_inner == 0 and body.r_outer == math.inf for body in bodies)

    @staticmethod
    def ends(part: Part) -> tuple[float, float]:
        return part.z_min, part.z_max

    def octaves(self, r: Array | None = None, z: Array | None = None) -> Iterator[Octave]:
        radius = max(part.r_outer for part in self.sources)
        span = radius + (radius if r is None else r.max())
        heights = [z for part in self.system for z in self.ends(part) if math.isfinite(z)]
        for octave in wavenumbers(max(span, np.ptp(np.r_[heights, () if z is None else z])), span):
            slanted = [n for n, part in enumerate(self.sources) if not part.windings]
            work = (len(self._strips(n, octave.top).r) * len(octave.nodes) for n in slanted)
            if octave.top * radius > 1e3 and any(each > MOST_WORK for each in work):
                return
            yield octave

    def layer(self, slab: Slab, k: Array) -> Layer:
        rate, mu = slab.rate(k), slab.permeability
        admittance = rate / mu
        excess = (slab.eddy_factor + k**2 * (1 - mu) * (1 + mu)) / (mu * (rate + mu * k))
        thickness = slab.high - slab.low
        log_ends = (-rate * thickness,) * 2 if math.isfinite(thickness) else None
        return Layer((admittance,) * 2, (-admittance,) * 2, log_ends, excess)

    def moments(self, octave: Octave) -> Iterator[tuple[Array, Array, Array]]:
        makers = [self._moment_maker(n, octave.top) for n in range(len(self.sources))]
        for chunk in octave.chunks(min(self.chunk, 2048)):
            k = chunk.nodes
            flux, radial = np.stack([maker(k) for maker in makers], axis=2)
            axial = flux * k * np.array([-1, 1])[:, None, None]
            yield k, 2 * math.pi * MU0 * k * chunk.weights, np.array([flux, axial, radial])

    def pull(self, face_waves: FaceWaves, k: Array, side: int) -> Array:
        return k * np.array(
            [(1 - 2 * side) * face_waves.flow.real, rounded_size(face_waves.flow).real]
        )

    def adjust(self, modes: SourceModes, k: Array, region: int, side: int, found: Waves) -> None:
        """Take out the images, which `air_sources` puts back."""
        body = self.slabs[region - 1 + 2 * side]
        direct = modes.moments[0, side] * (self.homes == region)[:, None] / (2 * k)
        modes.amplitudes[region, side] -= _image_factor(body) * direct
        pressure = 2 * k**2 * _image_factor(body).real * abs(self.currents @ direct) ** 2
        modes.pulls[0, body.body] -= (1 - 2 * side) * pressure

    def air_sources(self, region: int) -> AirSources:
        parts, *columns = super().air_sources(region)
        rows = [
            (owner, _image_factor(body), body.body, self.slabs[region].face(side), side)
            for beside, side, body in self.faces()
            if beside == region and body.permeability != 1
            for owner in np.flatnonzero(self.homes == region)
        ]
        parts += [_image(self.sources[owner], plane, side) for owner, _, _, plane, side in rows]
        owners, factors, bodies = (
            np.append(column, [row[n] for row in rows]) if rows else column
            for n, column in enumerate(columns)
        )
        return AirSources(parts, owners, factors, bodies)

    def regions(self, r: Array, z: Array) -> tuple[Indices, Indices]:
        return self.regions_along(z)

    def shapes(self, region: int, octave: Octave, r: Array, z: Array) -> Iterator[Values]:
        slab = self.slabs[region]
        for chunk in octave.chunks(min(self.chunk, 2048)):
            k, rate = chunk.nodes, slab.rate(chunk.nodes)
            heights = np.zeros((2, len(z), len(k)), rate.dtype)
            for side, depth in enumerate((z - slab.low, slab.high - z)):
                if math.isfinite(slab.face(side)):
                    heights[side] = np.exp(-np.outer(depth, rate)) / (2 * math.pi)
            potential = j1(np.outer(r, k)) * heights
            radial = potential * rate * np.array([1, -1])[:, None, None]
            yield np.array([potential, radial, k * j0(np.outer(r, k)) * heights])

    def _moment_maker(self, source: int, top: float) -> partial[Array]:
        part, slab = self.sources[source], self.slabs[self.homes[source]]
        (_, winding), *_ = part.windings or [(0, None)]
        if winding and winding.width * top > _WIDE:
            return partial(_wide_moments, winding, slab)
        return partial(_strip_moments, self._strips(source, top), slab)

    def _strips(self, source: int, top: float) -> Strips:
        slab = self.slabs[self.homes[source]]

        def clearance(low: Array, high: Array) -> Array:
            return np.minimum(np.minimum(low, high) - slab.low, slab.high - np.maximum(low, high))

        strips = strips_of(
            self.sources[source], lambda _, *z: np.maximum(PANEL_PHASE / top, clearance(*z) / 8)
        )
        return strips.where(clearance(strips.low, strips.high) * top < 2 * NEGLIGIBLE)


def _image_factor(body: Slab) -> complex | float:
    return (body.permeability - 1) / (body.permeability + 1)


def _image(part: Part, plane: float, side: int) -> Part:
    image = part.mirrored(plane)
    if part.width and not part.height and image.z_min == part.z_min:
        # A disk on the surface gets the force of a closing gap, not the zero of coincidence.
        return image.shifted((2 * side - 1) * max(1e-16 * part.r_outer, math.ulp(plane)))
    return image


def _heights(slab: Slab, low: Array | float, high: Array | float, k: Array) -> Array:
    """(2, ..., modes): the means of the falling and the rising shape from `low` to `high`."""
    mean = mean_decay(np.multiply.outer(high - low, k))
    gaps = np.maximum(0, np.array([low - slab.low, slab.high - high]))
    return np.exp(-np.multiply.outer(gaps, k)) * mean


def _strip_moments(strips: Strips, slab: Slab, k: Array) -> Array:
    """(2, shapes, modes): the sums of r·J1(kr) and of its derivative by r."""
    x, heights = np.outer(strips.r, k), _heights(slab, strips.low, strips.high, k)
    weights = strips.turns * strips.r
    return np.array([weights @ (j1(x) * heights), k * (weights @ (j0(x) * heights))])


def _wide_moments(coil: Coil, slab: Slab, k: Array) -> Array:
    """The same for a winding that spans many waves."""
    x = np.outer([coil.r_inner, coil.r_outer], k)
    if coil.source.falls_with_radius:
        ends = np.array([-j0(x) / k, integral_of_j0(x)]) / math.log1p(coil.width / coil.r_inner)
    else:
        ends = np.array([(integral_of_j0(x) - x * j0(x)) / k**2, x * j1(x) / k]) / coil.width
    return coil.turns * np.diff(ends, axis=1) * _heights(slab, coil.z_min, coil.z_max, k)
