"""Each winding's current along one axis, and how that changes under a virtual displacement.

A current density is a product j(r)·h(z), and each factor integrates to 1. A factor of no extent
is a point load, so sheets, disks and loops are exact.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.grid.ladder import Profiles
from fem.grid.windings import Mask, Windings
from fem.interface import Array
from meshes.grid import Grid


@dataclass(frozen=True)
class Spans:
    """Where the windings lie on a chain of ports along one axis."""

    edges: Array  # (windings, 2) coordinates
    nodes: NDArray[np.intp]  # (windings, 2) their nodes
    bitter: Mask  # the density along this axis is 1/r
    ring: Mask  # two opposite point loads at the edges: the faces of a ring magnet
    lines: Array  # the coordinate of each line of the axis
    ports: int
    radial: bool

    @classmethod
    def on(cls, grid: Grid, windings: Windings, radial: bool, cells: bool = False) -> "Spans":
        """The ports are the stretches between the lines of the axis, or else its `cells`."""
        axis = grid.axis(radial)
        edges = windings.r if radial else windings.z
        nodes = np.searchsorted(axis.lines, edges)
        if cells:
            nodes = axis.line_nodes[nodes]
        ports = axis.widths.size if cells else axis.lines.size - 1
        return cls(
            edges,
            nodes,
            windings.bitter & radial,
            windings.ring & radial,
            axis.lines,
            ports,
            radial,
        )

    @property
    def lengths(self) -> Array:
        return self.edges[:, 1] - self.edges[:, 0]

    def amplitudes(self) -> Array:
        """The factor of 1, or of 1/r, that makes each density integrate to 1; 0 for a point."""
        totals = self.lengths
        totals[self.bitter] = np.log1p(totals[self.bitter] / self.edges[self.bitter, 0])
        return np.divide(1, totals, out=np.zeros_like(totals), where=totals > 0)

    def covered(self) -> Mask:
        """(windings, ports)"""
        ports = np.arange(self.ports)
        return (self.nodes[:, :1] <= ports) & (ports < self.nodes[:, 1:])

    def at_edge(self, side: int) -> Mask:
        """(windings, nodes): the node of each winding's lower (0) or upper (1) edge."""
        return np.arange(self.ports + 1) == self.nodes[:, side, None]

    def currents(self, densities: int) -> Profiles:
        """The windings as sources."""
        lower, upper, ring = self.at_edge(0), self.at_edge(1), self.ring[:, None]
        points = np.where(ring, 1.0 * upper - lower, lower & upper)
        kind = np.arange(densities) == self.bitter[:, None]
        spread = (self.covered() & ~ring) * self.amplitudes()[:, None]
        return Profiles(points, spread[:, :, None] * kind[:, None])

    def linked(self, densities: int) -> Profiles:
        """The flux that each winding links, which is its current taken as a probe.

        A ring magnet links the flux at its outer face less that at its inner. In a thin ring the
        two nearly cancel, so the rises of the flux across its ports are summed instead.
        """
        currents, ring = self.currents(densities), self.ring[:, None]
        return Profiles(currents.points * ~ring, currents.densities, 1.0 * ring * self.covered())

    def shifted(self, densities: int) -> Profiles:
        """The rate at which the linked flux changes as a winding moves along the axis.

        That is ∫ j u′: the rise of u across a uniform density, and its slope at a point load.
        """
        currents = self.currents(densities)
        fluxes = currents.points * (self.edges[:, :1] if self.radial else 1.0)
        rises = currents.densities[:, :, 0].copy()
        points, spread = np.zeros_like(currents.points), np.zeros_like(currents.densities)
        if self.bitter.any():
            # A density 1/r needs ∫ u′/r. By parts, on a port from r₀ to r₁ that is
            # Δu/r₁ − u₀·(r₁ − r₀)/(r₀ r₁) + ∫ u/r², whose terms all shrink with the port's width.
            inner, outer = self.lines[1:-2], self.lines[2:-1]
            amplitude = currents.densities[:, 1:-1, 1]
            rises[:, 1:-1] += amplitude / outer
            points[:, 1:-2] = -amplitude * (outer - inner) / (inner * outer)
            spread[:, 1:-1, 2] = amplitude
        return Profiles(points, spread, rises, fluxes)

    def stretched(self, densities: int) -> Profiles:
        """The rate at which the linked flux changes with the length of a uniform winding.

        About a fixed middle, that is (the mean of u at the two ends − the mean of u) / length.
        """
        rate = self.amplitudes()[:, None]
        points = rate * (0.5 * self.at_edge(0) + 0.5 * self.at_edge(1))
        return Profiles(points, -rate[:, :, None] * self.currents(densities).densities)
