"""The base class of the series solutions for plates, rods and the sphere."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import compress
from typing import ClassVar, NamedTuple

import numpy as np

from analytic.kernels.rows import Array, Indices
from analytic.media.spectrum import Octave, Values
from coils import MU0, Part, System


class SourceModes(NamedTuple):
    """The field of each source at one ampere, for some modes, which are the last axis.

    Space is cut into regions, in each of which a mode has up to two shapes.
    """

    weights: Array  # (2, modes), with the constants that make a sum an inductance
    # (3, shapes, sources, modes): over each source, the sum of its region's shapes of the flux,
    # and of their derivatives by z and by r.
    moments: Array
    amplitudes: Values  # (regions, shapes, sources, modes)
    sizes: Values  # the same before the images were taken out
    # (2, bodies, modes): ∫ (ν·|B|² + jωσ·|A|²) dV in each body, and the size of its terms. Its
    # imaginary part is the body's share of −Im(Iᴴ·L·I).
    powers: Values
    pulls: Array  # (2, bodies, modes): the axial force on each body, and the size of its terms


class AirSources(NamedTuple):
    """Parts whose field in air, times a factor each, completes the series in one region."""

    parts: list[Part]
    owners: Indices  # the source from which each takes its current
    factors: Values
    bodies: Indices  # the body that feels the reaction to each one's force, or −1


class Medium(ABC):
    """The bodies of a system, as a series of modes."""

    method: ClassVar[str]

    def __init__(self, system: System, frequency: float | None) -> None:
        self.system, self.frequency = system, frequency
        self.is_source = np.array([is_source(part) for part in system])
        self.is_body = np.array([reacts(part, frequency) for part in system])
        self.sources = list(compress(system, self.is_source))
        self.bodies = list(compress(system, self.is_body))
        self.currents = np.array(
            [part.current if frequency is None else part.phasor for part in self.sources]
        )
        self.angular_frequency = 2 * math.pi * (frequency or 0.0)
        self.homes: Indices = np.zeros(len(self.sources), np.intp)  # the region of each source

    def eddy_factor(self, body: Part) -> complex | float:
        """jωμσ, by which induced currents raise the square of a wavenumber."""
        material = body.material
        if not self.frequency:
            return 0.0
        rate = self.angular_frequency * MU0 * material.conductivity
        return 1j * rate * material.permeability_at(self.frequency)

    @staticmethod
    @abstractmethod
    def fits(bodies: list[Part], sources: list[Part]) -> bool:
        """Whether the bodies have this medium's shape."""

    @abstractmethod
    def octaves(self, r: Array | None = None, z: Array | None = None) -> Iterator[Octave]:
        """Enough modes for the sources, and for fields at the points (r, z)."""

    @abstractmethod
    def modes(self, octave: Octave) -> Iterator[SourceModes]:
        """The octave, in chunks."""

    @abstractmethod
    def regions(self, r: Array, z: Array) -> tuple[Indices, Indices]:
        """The regions on the two sides of each point, which differ on a surface."""

    @abstractmethod
    def shapes(self, region: int, octave: Octave, r: Array, z: Array) -> Iterator[Values]:
        """(3, shapes, points, modes): A, Br and Bz, in the same chunks as `modes`."""

    def air_sources(self, region: int) -> AirSources:
        """A region's series holds the whole field of the sources outside it, so that their field
        in air must be taken from it to leave what the bodies add."""
        owners = np.flatnonzero(self.homes != region)
        parts = [self.sources[k] for k in owners]
        return AirSources(parts, owners, -np.ones(len(owners)), np.full(len(owners), -1))


def is_source(part: Part) -> bool:
    return part.source.distribution != "none"


def reacts(part: Part, frequency: float | None) -> bool:
    """Whether its matter changes the field. A plastic bobbin's does not."""
    return part.material.is_magnetic or part.material.is_lossy_at(frequency)
