"""Endless rods and tubes: Fourier integrals along z, as in Dodd and Deeds' solution.

The modes are I1(κr) and K1(κr) times cos kz and sin kz, with κ² = k² + jωμσ.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from analytic.kernels.rows import Array, Indices
from analytic.media.bessel import scaled_i, scaled_k
from analytic.media.layered import MOST_WORK, NEGLIGIBLE, FaceWaves, LayeredMedium, Slab
from analytic.media.medium import SourceModes
from analytic.media.spectrum import NOISY_SHARE, Octave, Values, wavenumbers
from analytic.media.stack import Layer, Waves
from analytic.media.strips import PANEL_PHASE, Strips, strips_of
from coils import MU0, Part


class Rods(LayeredMedium):
    method = "Fourier integrals"
    start = 0.0

    @staticmethod
    def fits(bodies: list[Part], sources: list[Part]) -> bool:
        return all(body.z_min == -math.inf and body.z_max == math.inf for body in bodies)

    @staticmethod
    def ends(part: Part) -> tuple[float, float]:
        return part.r_inner, part.r_outer

    def octaves(self, r: Array | None = None, z: Array | None = None) -> Iterator[Octave]:
        axis = _ShortenedAxis(self.sources, np.empty(0) if z is None else z)
        span = axis.span(math.inf)
        radii = [x for part in self.system for x in self.ends(part) if math.isfinite(x)]
        for octave in wavenumbers(max(span, *radii, 0 if r is None else r.max()), span, axis.span):
            counts = (len(self._strips(n, octave.top).r) for n in range(len(self.sources)))
            if len(octave.nodes) > 4096 and max(counts) * len(octave.nodes) > MOST_WORK:
                return
            yield replace(octave, positions=partial(axis.positions, reach=octave.reach))

    def layer(self, slab: Slab, k: Array) -> Layer:
        rate = slab.rate(k)
        bounded = slab.low > 0 and math.isfinite(slab.high)
        # The axis and infinity are no faces. The other face's radius keeps their values finite.
        faces = (slab.low or slab.high, slab.high if math.isfinite(slab.high) else slab.low)
        x = np.multiply.outer(faces, rate)
        (i0, i1), (k0, k1) = scaled_i(x), scaled_k(x)
        rising, falling = x * i0 / i1 / slab.permeability, -x * k0 / k1 / slab.permeability
        depth = rate * (faces[1] - faces[0])
        log_ends = np.log(i1[0] / i1[1]) - depth, np.log(k1[1] / k1[0]) - depth
        return Layer(tuple(rising), tuple(falling), log_ends if bounded else None)

    def moments(self, octave: Octave) -> Iterator[tuple[Array, Array, Array]]:
        strips = [self._strips(n, octave.top) for n in range(len(self.sources))]
        for chunk in octave.chunks(self.chunk):
            k = chunk.nodes
            flux, radial = np.stack([self._moments(*x, chunk) for x in enumerate(strips)], axis=2)
            moments = _cosines_and_sines(np.array([flux, 1j * k * flux, radial]))
            yield np.tile(k, 2), 2 * MU0 * np.tile(chunk.weights, 2), moments

    def pull(self, face_waves: FaceWaves, k: Array, side: int) -> Array:
        """Currents out of phase make a travelling wave, which drags a conductor along."""
        cosine, sine = face_waves.arriving.reshape(2, -1)
        slope = k * np.r_[-sine, cosine].conj()
        leaving = face_waves.reflection * face_waves.arriving + face_waves.passed
        size = abs(slope) * (abs(leaving) + NOISY_SHARE * abs(face_waves.arriving))
        return face_waves.wronskian * np.array([-(slope * leaving).real, size])

    def adjust(self, modes: SourceModes, k: Array, region: int, side: int, found: Waves) -> None:
        """A weak reflection is a difference of Bessel functions, with their rounding."""
        sizes = modes.sizes[region, side].real
        sizes[:] = abs(sizes) + NOISY_SHARE * abs(found.arriving[side])

    def regions(self, r: Array, z: Array) -> tuple[Indices, Indices]:
        return self.regions_along(r)

    def shapes(self, region: int, octave: Octave, r: Array, z: Array) -> Iterator[Values]:
        slab = self.slabs[region]
        for chunk in octave.chunks(self.chunk):
            k = chunk.nodes
            potential, axial = np.tile(_profiles(slab, r, slab.rate(k)), 2) / (2 * math.pi)
            wave = np.exp(1j * np.outer(octave.positions(z), k))
            along, slope = _cosines_and_sines(wave), _cosines_and_sines(1j * k * wave)
            yield np.array([potential * along, -potential * slope, axial * along])

    def _moments(self, source: int, strips: Strips, chunk: Octave) -> Values:
        """(2, shapes, modes): the sums of r·A·exp(jkz) and of its derivative by r."""
        k, heights = chunk.nodes, strips.high - strips.low
        low, kept = chunk.positions(strips.low), heights
        if self.sources[source].windings:
            kept = np.where(heights > chunk.reach, chunk.positions(strips.high) - low, heights)
        # A strip that is shortened keeps its turns per length.
        turns = strips.turns * np.divide(kept, heights, out=np.ones_like(kept), where=heights > 0)
        along = np.exp(1j * np.outer(low + kept / 2, k)) * np.sinc(np.outer(kept, k / 2 / math.pi))
        return (turns * strips.r) @ (_profiles(self.slabs[self.homes[source]], strips.r, k) * along)

    def _strips(self, source: int, top: float) -> Strips:
        slab = self.slabs[self.homes[source]]
        inner = slab.low or -math.inf

        def clearance(r: Array) -> Array:
            return np.minimum(r - inner, slab.high - r)

        def longest(r: Array, *_: Array) -> Array:
            length = np.maximum(PANEL_PHASE / top, clearance(r) / 8)
            return np.minimum(length, r) if slab.low else length  # K1 is singular on the axis

        strips = strips_of(self.sources[source], longest)
        return strips.where(clearance(strips.r) * top < 4 * NEGLIGIBLE)


class _ShortenedAxis:
    """The z axis, with each stretch over which no source changes cut down to a given reach.

    Short waves see only the ends of windings, and ends that are out of reach do not interact. So a
    long coil costs no more than a short one, however near the rod it is.
    """

    def __init__(self, sources: list[Part], points: Array) -> None:
        self._marks = np.unique(np.r_[[z for p in sources for z in (p.z_min, p.z_max)], points])
        self._origin = np.searchsorted(self._marks, sources[0].z_min)
        self._is_rigid = np.zeros(len(self._marks) - 1, bool)
        for part in sources:
            if not part.windings:  # its section changes all along z
                self._is_rigid |= (self._marks[:-1] >= part.z_min) & (self._marks[1:] <= part.z_max)

    def span(self, reach: float) -> float:
        return float(self._steps(reach).sum())

    def positions(self, z: Array, reach: float) -> Array:
        """From the first source's lower end, for points that are marks or in a rigid stretch."""
        if reach == math.inf:
            return z - self._marks[self._origin]
        places = np.r_[0, np.cumsum(self._steps(reach))]
        nearest = abs(z[:, None] - self._marks).argmin(axis=1)
        return (places[nearest] - places[self._origin]) + (z - self._marks[nearest])

    def _steps(self, reach: float) -> Array:
        return np.minimum(np.diff(self._marks), np.where(self._is_rigid, math.inf, reach))


def _profiles(slab: Slab, r: Array, rate: Values) -> Values:
    """(2, shapes, points, modes): A and Bz of the falling and the rising shape."""
    x = np.outer(r, rate)
    profiles = np.zeros((2, 2, *x.shape), x.dtype)
    if slab.low:
        k0, k1 = scaled_k(x) * np.exp(np.outer(slab.low - r, rate)) / scaled_k(slab.low * rate)[1]
        profiles[:, 0] = k1, -rate * k0
    if math.isfinite(slab.high):
        i0, i1 = scaled_i(x) * np.exp(np.outer(r - slab.high, rate)) / scaled_i(slab.high * rate)[1]
        profiles[:, 1] = i1, rate * i0
    return profiles


def _cosines_and_sines(values: Values) -> Array:
    """Real modes, so that the imaginary unit is left to time."""
    return np.concatenate([values.real, values.imag], axis=-1)
