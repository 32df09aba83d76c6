"""The tridiagonal solve along one axis, for many sources and shifts at once."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fem.grid.ports import Complex, Ports
from fem.interface import Array

# A shunt this many times a port's own admittance holds an end at zero, far below rounding.
_GROUND = 1e40

Grounded = NDArray[np.bool_] | bool


@dataclass(frozen=True)
class Profiles:
    """Linear functionals of u along one axis, one a row: Σ points·u + Σ densities·∫ wᵏ u.

    With these two terms alone a row is also a source. A probe may add Σ rises·(the change of u
    across a port) + Σ fluxes·(w u′ at a node, the mean of its two sides).
    """

    points: Array  # (rows, nodes)
    densities: Array  # (rows, ports, k)
    rises: Array | None = None  # (rows, ports)
    fluxes: Array | None = None  # (rows, nodes)

    def take(self, rows: NDArray[np.bool_] | slice) -> "Profiles":
        rises, fluxes = (None if term is None else term[rows] for term in (self.rises, self.fluxes))
        return Profiles(self.points[rows], self.densities[rows], rises, fluxes)

    def without_fluxes(self) -> "Profiles":
        return Profiles(self.points, self.densities, self.rises)

    def as_sources(self) -> "Profiles":
        """The same functionals, with each rise written as two opposite point terms."""
        rises = np.zeros_like(self.points[:, 1:]) if self.rises is None else self.rises
        return Profiles(self.points - np.diff(rises, prepend=0, append=0), self.densities)


class LadderNetwork:
    """A chain of ports, factorised. Arrays are (nodes or ports, shifts)."""

    def __init__(self, ports: Ports, grounded: tuple[Grounded, Grounded] = (True, True)) -> None:
        """`grounded` says, for each end and each shift, whether u = 0 there or else u′ = 0."""
        series = ports.series
        shunts = np.zeros((len(series) + 1, series.shape[1]), dtype=complex)
        shunts[:-1] = ports.left_shunt
        shunts[1:] += ports.right_shunt
        for end, held in zip((0, -1), grounded, strict=True):
            shunts[end] += held * _GROUND * (abs(series[end]) + abs(shunts[end]))
        compliance = np.empty_like(shunts)
        for link, shunt, following, pivot in zip(series, shunts, shunts[1:], compliance):  # noqa: B905
            np.reciprocal(link + shunt, out=pivot)
            following += link * (shunt * pivot)
        compliance[-1] = 1 / shunts[-1]
        self.ports = ports
        self.shunts = shunts  # to ground, through everything on the node's left
        self.compliance = compliance  # the inverse pivots
        self.transfer = series * compliance[:-1]

    @cached_property
    def _own_responses(self) -> Complex:
        """u at each node for a unit load there."""
        responses = self.compliance.copy()
        for node in range(len(self.transfer) - 1, -1, -1):
            responses[node] += self.transfer[node] ** 2 * responses[node + 1]
        return responses

    def window(self, first: int, last: int) -> "LadderNetwork":
        """The nodes from `first` to `last`, which respond to loads on them as the whole does."""
        window, nodes = copy(self), slice(first, last + 1)
        window.ports = Ports(self.ports.table[first:last], self.ports.densities)
        window.shunts, window.transfer = self.shunts[nodes], self.transfer[first:last]
        window.compliance = np.vstack([self.compliance[first:last], self._own_responses[last]])
        return window

    def eliminate(self, loads: Complex, first: int = 0) -> None:
        """Pass `loads` (nodes, ..., shifts) on to the right. They are zero before `first`."""
        loads = loads[first:]
        for load, following, transfer in zip(loads, loads[1:], self.transfer[first:], strict=False):
            following += transfer * load

    def substitute(self, loads: Complex, first: int = 0) -> Complex:
        """u at the nodes from `first` on. It eliminates the `loads` (nodes, sources, shifts)."""
        self.eliminate(loads, first)
        values = loads * self.compliance[:, None]
        for node in range(len(self.transfer) - 1, first - 1, -1):
            values[node] += self.transfer[node] * values[node + 1]
        return values


class Response:
    """The solution u of a ladder for some sources. Arrays are (nodes or ports, sources, shifts)."""

    def __init__(self, ladder: LadderNetwork, sources: Profiles) -> None:
        self._ladder, self._sources = ladder, sources
        loads = np.empty((len(ladder.shunts), len(sources.points), ladder.shunts.shape[1]), complex)
        loads[:] = sources.points.T[:, :, None]
        self._add_currents(loads[:-1], ladder.ports.left_loads)
        self._add_currents(loads[1:], ladder.ports.right_loads)
        self.loads, self.values = loads, ladder.substitute(loads)

    def _add_currents(self, total: Complex, per_density: Complex) -> None:
        """Add each source's share of a (ports, densities, shifts) term, on the ports it covers."""
        source, port, density = np.nonzero(self._sources.densities)
        amplitude = self._sources.densities[source, port, density]
        total[port, source] += amplitude[:, None] * per_density[port, density]

    def rises(self) -> Complex:
        """The change of u across each port, without subtracting neighbouring values."""
        excess = self._ladder.shunts[:-1, None] * self.values[1:] - self.loads[:-1]
        return excess * self._ladder.compliance[:-1, None]

    def fluxes(self) -> Complex:
        """w u′ at each node between the two ends, from the balance of the ports on its left."""
        ports = self._ladder.ports
        admittance = self._ladder.shunts[:-1] - ports.left_shunt
        fluxes = np.zeros_like(self.values)
        fluxes[:-1] = self._sources.points.T[:-1, :, None] / 2 - self.loads[:-1]
        self._add_currents(fluxes[:-1], ports.left_loads)
        fluxes[:-1] += admittance[:, None] * self.values[:-1]
        return fluxes

    def integrals(self, density: int) -> Complex:
        """∫ wᵏ u over each port, for k = `density`."""
        ports = self._ladder.ports
        total = ports.left_loads[:, density, None] * self.values[:-1]
        total += ports.right_loads[:, density, None] * self.values[1:]
        self._add_currents(total, ports.inner[:, density])
        return total

    def measure(self, probes: Profiles) -> Complex:
        """(probes, sources, shifts)"""
        total = np.zeros((len(probes.points), *self.values.shape[1:]), dtype=complex)
        if probes.points.any():
            _accumulate(total, probes.points, self.values)
        for density in np.flatnonzero(probes.densities.any(axis=(0, 1))).tolist():
            _accumulate(total, probes.densities[:, :, density], self.integrals(density))
        if probes.rises is not None and probes.rises.any():
            _accumulate(total, probes.rises, self.rises())
        if probes.fluxes is not None and probes.fluxes.any():
            _accumulate(total, probes.fluxes, self.fluxes())
        return total


def _accumulate(total: Complex, weights: Array, values: Complex) -> None:
    """total += weights @ values. A winding covers one run of ports, so the rest is skipped."""
    sums, terms = (array.reshape(len(array), -1).view(np.float64) for array in (total, values))
    used = weights != 0
    starts, stops = used.argmax(axis=1), used.shape[1] - used[:, ::-1].argmax(axis=1)
    for row in np.flatnonzero(used.any(axis=1)):
        run = slice(starts[row], stops[row])
        sums[row] += weights[row, run] @ terms[run]
