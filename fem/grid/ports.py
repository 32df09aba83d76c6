"""Stretches of an axis with their inner unknowns eliminated, for many shifts s at once.

What is left of a stretch is a two-port: a series admittance between its ends, a shunt at each end,
and what each current density loads the ends with. Keeping the shunts apart from the series term,
instead of adding them into a matrix diagonal, is what lets cells differ in size without limit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.grid.modes import Modes
from fem.interface import Array

Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class Ports:
    """A chain of two-ports. `table` is (ports, terms, shifts); the properties name its terms."""

    table: Complex
    densities: int

    @property
    def series(self) -> Complex:
        return self.table[:, 0]

    @property
    def left_shunt(self) -> Complex:
        return self.table[:, 1]

    @property
    def right_shunt(self) -> Complex:
        return self.table[:, 2]

    @property
    def left_loads(self) -> Complex:
        """(ports, densities, shifts)"""
        return self.table[:, 3 : 3 + self.densities]

    @property
    def right_loads(self) -> Complex:
        return self.table[:, 3 + self.densities : 3 + 2 * self.densities]

    @property
    def inner(self) -> Complex:
        """(ports, densities, densities, shifts): ∫ jₖ uₗ with both ends held at zero."""
        shape = (len(self.table), self.densities, self.densities, -1)
        return self.table[:, 3 + 2 * self.densities :].reshape(shape)

    def take(self, which: NDArray[np.intp]) -> "Ports":
        return Ports(self.table[which], self.densities)


class Cells:
    """The two-ports of the cells of an axis, as rational functions of s."""

    def __init__(self, modes: Modes, widths: Array, weights: Array) -> None:
        """`weights` holds w at the right end of each cell."""
        count, self.densities = len(widths), modes.loads.shape[1]
        width, weight = widths[:, None, None], weights[:, None, None]
        density = weight ** np.arange(self.densities)[:, None]
        self.shapes = modes.shapes
        self.conductance = modes.conductance * weights / widths
        self.poles = modes.eigenvalues / width[:, 0] ** 2
        self.ends = modes.ends * np.sqrt(weight / width)
        self.loads = modes.loads * density * np.sqrt(width / weight)

        self._mass = modes.end_mass * (width * weight)
        self._end_loads = (modes.end_loads * (width * density.mT)).reshape(count, -1)

    def ports(self, shifts: Complex) -> Ports:
        """All the `shifts` must have one real part."""
        left, right = self.ends[:, :1], self.ends[:, 1:]
        drive = self.loads * np.sqrt(self.poles)[:, None]
        inner = [self.loads * self.loads[:, k, None] for k in range(self.densities)]
        admittances = [-left * right, self.ends * (left + right)]
        residues = np.concatenate([*admittances, drive * left, drive * right, *inner], axis=1)

        # 1/(x + iω) = (x − iω)/(x² + ω²), which real arithmetic gives several times faster.
        x, omega = self.poles + shifts[0].real, shifts.imag.copy()
        fractions = (x * x)[:, :, None] + omega * omega
        np.reciprocal(fractions, out=fractions)
        real = (residues * x[:, None]) @ fractions
        constants = [-self._mass[:, 0, 1:], self._mass.sum(axis=2), self._end_loads]
        real[:, : 3 + 2 * self.densities] += np.concatenate(constants, axis=1)[:, :, None]
        table = real.astype(complex)
        np.multiply(residues @ fractions, -omega, out=table.imag)
        table[:, :3] *= shifts
        table[:, 0] += self.conductance[:, None]
        return Ports(table, self.densities)


def real_product(real: Array, values: Complex) -> Complex:
    """real @ values, without making `real` complex."""
    return (real @ values.view(np.float64)).view(np.complex128)


def condense(ports: Ports, kept_nodes: NDArray[np.intp]) -> Ports:
    """Eliminate every node but the `kept_nodes`, by joining neighbours in pairs."""
    counts = np.diff(kept_nodes)
    while len(ports.table) > counts.size:
        starts = np.repeat(np.cumsum(counts) - counts, counts)
        place = np.arange(starts.size) - starts
        firsts = np.flatnonzero(place % 2 == 0)
        paired = place[firsts] + 1 < np.repeat(counts, counts)[firsts]
        joined = _join(ports.take(firsts[paired]), ports.take(firsts[paired] + 1))
        ports = ports.take(firsts)
        ports.table[paired] = joined.table
        counts = (counts + 1) // 2
    return ports


def _join(left: Ports, right: Ports) -> Ports:
    """The star-mesh transform of the node between two ports. It overwrites `left`."""
    shunt = left.right_shunt + right.left_shunt
    loads = left.right_loads + right.left_loads
    compliance = np.reciprocal(left.series + right.series + shunt)
    to_left, to_right = left.series * compliance, right.series * compliance
    left.series[:] *= to_right
    left.left_shunt[:] += to_left * shunt
    left.right_shunt[:] = right.right_shunt + to_right * shunt
    left.left_loads[:] += to_left[:, None] * loads
    left.right_loads[:] = right.right_loads + to_right[:, None] * loads
    left.inner[:] += right.inner + (loads * compliance[:, None])[:, None] * loads[:, :, None]
    return left
