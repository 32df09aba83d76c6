"""Bodies that are layers along one coordinate, with air between them."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from analytic.kernels.rows import Array, Indices
from analytic.media.medium import Medium, SourceModes
from analytic.media.spectrum import Octave, Values
from analytic.media.stack import Layer, Waves, waves
from coils import Part, System

# The most strips times wavenumbers in an octave. Only a slanted source on a body needs so many.
MOST_WORK = 2e7
# exp(−NEGLIGIBLE) is below rounding.
NEGLIGIBLE = 45.0


class Slab(NamedTuple):
    """One region: a body, given by its number, or air (−1)."""

    low: float
    high: float
    body: int = -1
    permeability: complex | float = 1.0
    eddy_factor: complex | float = 0.0

    def face(self, side: int) -> float:
        return self.high if side else self.low

    def rate(self, k: Array) -> Values:
        """κ, at which a mode of wavenumber k grows or decays across it."""
        return np.sqrt(k**2 + self.eddy_factor) if self.eddy_factor else k


class FaceWaves(NamedTuple):
    """The waves at one face of a body, for the parts' currents."""

    arriving: Values
    reflection: Values
    passed: Values  # from the sources behind the face
    wronskian: Array

    @property
    def flow(self) -> Values:
        """Of conj(arriving)·leaving, in a form that keeps the digits of a weak reflection. Its
        real part gives the pressure on the face, and its imaginary part the power through it."""
        echo = abs(self.arriving) ** 2 * self.reflection
        return self.wronskian * (echo + self.arriving.conj() * self.passed)

    def power(self, inwards: Array, outwards: Array) -> Values:
        """(2, modes): Ā·H on the face, which is the body's complex power, and the size of its
        terms. H/A is `inwards` in the arriving wave and `outwards` in the leaving one."""
        leaving = self.reflection * self.arriving + self.passed
        potential, lost = self.arriving + leaving, -self.flow.imag
        stored = (potential.conj() * (inwards * self.arriving + outwards * leaving)).real
        size = abs(potential) * (abs(inwards * self.arriving) + abs(outwards * leaving))
        return np.array([stored + 1j * lost, size + 1j * abs(lost)])


class LayeredMedium(Medium):
    """Touching bodies get air of no thickness between them, where stress and power are read."""

    start: ClassVar[float]  # where the coordinate begins

    def __init__(self, system: System, frequency: float | None) -> None:
        super().__init__(system, frequency)
        self.slabs: list[Slab] = []
        edge = self.start
        for number, body in sorted(enumerate(self.bodies), key=lambda pair: self.ends(pair[1])):
            low, high = self.ends(body)
            if low > self.start:
                # Edges that touch may cross by rounding.
                self.slabs.append(Slab(edge, low := max(edge, low)))
            material = body.material.permeability_at(frequency), self.eddy_factor(body)
            self.slabs.append(Slab(low, edge := high, number, *material))
        if edge < math.inf:
            self.slabs.append(Slab(edge, math.inf))
        self.homes = np.array([self._home(*self.ends(part)) for part in self.sources])
        self.chunk = max(64, 2**16 // (len(self.sources) * len(self.slabs)))

    def _home(self, low: float, high: float) -> int:
        air = [k for k, slab in enumerate(self.slabs) if slab.body < 0]
        return min(air, key=lambda k: max(self.slabs[k].low - low, high - self.slabs[k].high))

    @staticmethod
    @abstractmethod
    def ends(part: Part) -> tuple[float, float]:
        """A part's extent along the coordinate."""

    @abstractmethod
    def layer(self, slab: Slab, k: Array) -> Layer: ...

    @abstractmethod
    def moments(self, octave: Octave) -> Iterator[tuple[Array, Array, Array]]:
        """For each chunk, the wavenumbers, weights and moments of its modes."""

    def modes(self, octave: Octave) -> Iterator[SourceModes]:
        for k, weights, moments in self.moments(octave):
            layers = [self.layer(slab, k) for slab in self.slabs]
            at_home = [moments[0] * (self.homes == n)[:, None] for n in range(len(layers))]
            found = waves(layers, at_home)
            amplitudes = np.array([each.leaving for each in found])
            pulls = np.zeros((2, len(self.bodies), len(k)))
            powers = np.zeros(pulls.shape, complex)
            modes = SourceModes(weights, moments, amplitudes.copy(), amplitudes, powers, pulls)
            for region, side, body in self.faces():
                layer, each = layers[region], found[region]
                face_waves = FaceWaves(
                    self.currents @ each.arriving[side],
                    each.reflection[side, 0],
                    self.currents @ each.passed[side],
                    (layer.rising[side] - layer.falling[side]).real,
                )
                if self.bodies[body.body].material.is_lossy_at(self.frequency):
                    rising, falling = layer.rising[side].real, layer.falling[side].real
                    admittances = (-falling, -rising) if side else (rising, falling)
                    powers[:, body.body] += face_waves.power(*admittances)
                pulls[:, body.body] += self.pull(face_waves, k, side)
                self.adjust(modes, k, region, side, each)
            yield modes

    @abstractmethod
    def pull(self, face_waves: FaceWaves, k: Array, side: int) -> Array:
        """(2, modes): Maxwell's stress along z on the body at one side of a region of air, and the
        size of its terms."""

    @abstractmethod
    def adjust(self, modes: SourceModes, k: Array, region: int, side: int, found: Waves) -> None:
        """Prepare the waves that leave one face for their integration."""

    def faces(self) -> Iterator[tuple[int, int, Slab]]:
        """Each region of air, its lower (0) or upper (1) side, and the body there."""
        for region, slab in enumerate(self.slabs):
            for side, neighbour in enumerate((region - 1, region + 1)):
                if slab.body < 0 and 0 <= neighbour < len(self.slabs):
                    yield region, side, self.slabs[neighbour]

    def regions_along(self, x: Array) -> tuple[Indices, Indices]:
        cuts = [slab.high for slab in self.slabs[:-1]]
        return np.searchsorted(cuts, x, "left"), np.searchsorted(cuts, x, "right")
