"""A permeable, conducting ball: a series of multipoles.

Outside, the flux of degree n has the shape sin²θ·P′n(cos θ)·(a/ρ)ⁿ, with ρ taken from the centre.
"""

import math
from collections.abc import Iterator

import numpy as np

from analytic.kernels.rows import Array, Indices
from analytic.media.bessel import bessel_quotients
from analytic.media.medium import Medium, SourceModes
from analytic.media.spectrum import Octave, Values, degrees
from analytic.media.strips import PANEL_PHASE, Strips, gauss_rule, strips_of
from coils import MU0, Part, System

OUTSIDE, INSIDE = 0, 1


class Sphere(Medium):
    method = "multipole series"

    def __init__(self, system: System, frequency: float | None) -> None:
        super().__init__(system, frequency)
        (ball,) = self.bodies
        self._centre, self._radius = (ball.z_min + ball.z_max) / 2, ball.r_outer
        self._permeability = ball.material.permeability_at(frequency)
        self._square = np.array([self.eddy_factor(ball) * self._radius**2])

    @staticmethod
    def fits(bodies: list[Part], sources: list[Part]) -> bool:
        ball, *others = bodies
        if others or not (sphere := ball.outlines[0].sphere):
            return False
        # The strips of an outline start on its mid-plane, where the series must converge too.
        return all(
            math.hypot(r_inner, (z_min + z_max) / 2 - sphere[0]) >= sphere[1] * (1 - 1e-14)
            for part in sources
            if part.source.is_current and not part.windings
            for r_inner, _, z_min, z_max in (outline.bounds for outline in part.outlines)
        )

    def octaves(self, r: Array | None = None, z: Array | None = None) -> Iterator[Octave]:
        return degrees()

    def modes(self, octave: Octave) -> Iterator[SourceModes]:
        n = octave.nodes
        moments = np.stack([self._moments(part, n) for part in self.sources], axis=1)[:, None]
        quotient = bessel_quotients(0.5, int(n[-1]) + 1, self._square)[0, -len(n) :]
        mu = self._permeability
        total = mu * n + n + 1 + quotient
        passed = mu * (2 * n + 1) / total
        reflection = ((mu - 1) * (n + 1) - quotient) / total
        if self.frequency:
            # 1 + reflection keeps the digits of the loss beside a nearly perfect conductor.
            reflection = reflection.real + 1j * passed.imag
        amplitudes = np.array([reflection, passed])[:, None, None] * moments[0]
        flux, axial = self.currents @ moments[0, 0], self.currents @ moments[1, 0]
        stored = (abs(passed) ** 2 * (n + 1 + quotient) / (mu * (2 * n + 1))).real
        power = abs(flux) ** 2 * (stored - 1j * reflection.imag)
        pull = -((axial.conj() * flux) * reflection).real
        weights = math.pi * MU0 * self._radius / (n * (n + 1)) * octave.weights
        pulls = np.array([[pull], [abs(pull)]])
        yield SourceModes(
            weights, moments, amplitudes, amplitudes, np.array([[power], [power]]), pulls
        )

    def regions(self, r: Array, z: Array) -> tuple[Indices, Indices]:
        distance = np.hypot(r, z - self._centre)
        return (distance < self._radius).astype(np.intp), (distance <= self._radius).astype(np.intp)

    def shapes(self, region: int, octave: Octave, r: Array, z: Array) -> Iterator[Values]:
        n, (r, z) = octave.nodes, self._scaled(r, z)
        z = np.where((r == 0) & (z == 0), 1e-100, z)
        distance = np.hypot(r, z)
        # The flux's radial factor over ρ², and ρ times that factor's logarithmic derivative.
        if region == OUTSIDE:
            factor, rate = distance[:, None] ** (-n - 2), -n
        else:
            factor, rate = self._inner_factors(distance, n)
        sine, cosine = (r / distance)[:, None], (z / distance)[:, None]
        legendre, slope = (table[:, 1:-1] for table in _legendre(cosine[:, 0], n))
        outwards, round_ = n * (n + 1) * legendre * factor, -sine * slope * factor * rate
        fields = [
            self._radius * distance[:, None] * sine * slope * factor,
            outwards * sine + round_ * cosine,
            outwards * cosine - round_ * sine,
        ]
        yield np.array(fields)[:, None] / (2 * math.pi * self._radius**2)

    def _inner_factors(self, distance: Array, n: Array) -> tuple[Values, Values]:
        """ρ·iₙ(κρ), relative to its value on the surface, by its steps from degree to degree."""
        every = np.arange(1, int(n[-1]) + 1)
        quotients = bessel_quotients(0.5, len(every) + 1, self._square * np.r_[distance, 1] ** 2)
        inner, surface = quotients[:-1, 1:], quotients[-1, 1:]
        steps = (2 * every + 1 + surface) / (2 * every + 1 + inner)
        steps[:, 1:] *= distance[:, None]
        if x := np.sqrt(self._square[0]):
            # In logarithms, since sinh may underflow where the steps would overflow.
            logs = np.log(steps)
            logs[:, 0] += x * (distance - 1)
            sinh = np.expm1(-2 * x * distance) / np.expm1(-2 * x) / distance
            factors = sinh[:, None] * np.exp(np.cumsum(logs, axis=1))
        else:
            factors = np.cumprod(steps, axis=1)
        return factors[:, -len(n) :], n + 1 + inner[:, -len(n) :]

    def _scaled(self, r: Array, z: Array) -> tuple[Array, Array]:
        return r / self._radius, (z - self._centre) / self._radius

    def _distance(self, r: Array, low: Array, high: Array) -> Array:
        """From the centre to the nearer end of each strip."""
        return np.hypot(r, np.minimum(abs(low - self._centre), abs(high - self._centre)))

    def _moments(self, part: Part, n: Array) -> Values:
        """(3, modes): the sums of the outer shape and of its derivatives by z and by r."""

        def longest(*strip: Array) -> Array:
            distance = self._distance(*strip)
            resolved = np.maximum(PANEL_PHASE * distance / n[-1], (distance - self._radius) / 8)
            return np.minimum(resolved, distance / 2)

        strips = strips_of(part, longest)
        nearest = np.hypot(strips.r, self._centre - np.clip(self._centre, strips.low, strips.high))
        # A difference between the ends of a short strip would cancel, and a few points suffice.
        short = (strips.high - strips.low) * (n[-1] + 2) < nearest
        moments = self._of_short(strips.where(short), n) + self._of_long(strips.where(~short), n)
        return moments / [[1], [self._radius], [self._radius]]

    def _of_short(self, strips: Strips, n: Array) -> Array:
        nodes, weights = gauss_rule(
            np.array([0.0, 1.0]), 8 if (strips.high > strips.low).any() else 1
        )
        z = strips.low[:, None] + np.outer(strips.high - strips.low, nodes)
        r, z = self._scaled(np.repeat(strips.r, len(nodes)), z.ravel())
        turns = np.outer(strips.turns, weights).ravel()
        flux, potential = _harmonics(r, z, turns, n)
        return np.array([flux[1:-1], -n * flux[2:], n * (n + 1) * potential[2:]])

    def _of_long(self, strips: Strips, n: Array) -> Array:
        """Each solid harmonic is the derivative by z of the one below it."""
        r, z = self._scaled(np.tile(strips.r, 2), np.r_[strips.high, strips.low])
        density = strips.turns * self._radius / (strips.high - strips.low)
        flux, potential = _harmonics(r, z, np.r_[density, -density], n)
        integral = -flux[:-2] / np.maximum(n - 1, 1)
        if n[0] == 1:
            sines, cosines = (np.array([r, z]) / np.hypot(r, z)).reshape(2, 2, -1)
            one_side = cosines[0] * cosines[1] > 0
            rise = (sines[1] ** 2 - sines[0] ** 2) / np.where(one_side, cosines.sum(axis=0), 1)
            integral[0] = density @ np.where(one_side, rise, cosines[0] - cosines[1])
        return np.array([integral, flux[1:-1], -n * potential[1:-1]])


def _harmonics(r: Array, z: Array, weights: Array, n: Array) -> tuple[Array, Array]:
    """The sums of sin²θ·P′m/ρᵐ and of sin θ·Pm/ρᵐ, for m from one below `n` to one above."""
    distance = np.hypot(r, z)
    felt = (n[0] - 1) * np.log(distance) < 100
    sine, cosine, distance = r[felt] / distance[felt], z[felt] / distance[felt], distance[felt]
    legendre, slope = _legendre(cosine, n)
    powers = distance[:, None] ** -np.arange(n[0] - 1, n[-1] + 2)
    weights = weights[felt] * sine
    return (weights * sine) @ (slope * powers), weights @ (legendre * powers)


def _legendre(x: Array, n: Array) -> tuple[Array, Array]:
    """(points, degrees): Pm and P′m for m from one below `n` to one above."""
    first, last = int(n[0]) - 1, int(n[-1]) + 1
    tables = np.empty((2, last - first + 1, len(x)))
    before, value, slope = np.zeros_like(x), np.ones_like(x), np.zeros_like(x)
    for m in range(last + 1 if len(x) else 0):
        if m >= first:
            tables[:, m - first] = value, slope
        slope = x * slope + (m + 1) * value
        before, value = value, ((2 * m + 1) * x * value - m * before) / (m + 1)
    return tables[0].T, tables[1].T
