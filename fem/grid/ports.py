"""Static condensation of stretches of an axis into two-ports, for many shifts s at once.

What is left of a stretch is a two-port: a series admittance between its ends, a shunt at each end,
and what each current density loads the ends with. Keeping the shunts apart from the series term,
instead of adding them into a matrix diagonal, is what lets cells differ in size without limit.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fem.grid.modes import CellModes
from fem.interface import Array

Complex = NDArray[np.complex128]

_CACHED = 16_000  # numbers in a work array that stays in the processor's cache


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


@dataclass(frozen=True)
class Fractions:
    """The terms of some cells' ports as functions of s, in partial fractions.

    Each term is c + Σ aₖ/(λₖ + s), and `terms` (cells, chains, terms, 1 + modes) holds c and the
    aₖ. The three admittances are s times that, and the series one has the `conductance` added.
    """

    conductance: Array
    poles: Array  # λ: (cells, chains, modes)
    terms: Array
    densities: int

    def ports(self, shifts: Complex) -> Ports:
        """For several chains (cells, chains, ...), with a row of `shifts` each, the result has
        them side by side. A row has one real part, and all rows have the same imaginary parts."""
        (cells, chains, terms, _), omega = self.terms.shape, shifts[0].imag
        table = np.empty((cells, terms, chains, omega.size), complex)
        by_chain, x = table.transpose(0, 2, 1, 3), self.poles + shifts.real[:, :1]
        residues, squares, omega_squared = self.terms[..., 1:], (x * x)[..., None], omega * omega
        weighted, step = residues * x[:, :, None], _CACHED // (x[0].size * omega.size + 1) + 1
        for batch in (slice(start, start + step) for start in range(0, cells, step)):
            # 1/(x + iω) = (x − iω)/(x² + ω²), which real arithmetic gives several times faster.
            fractions = squares[batch] + omega_squared
            np.reciprocal(fractions, out=fractions)
            np.add(
                weighted[batch] @ fractions, self.terms[batch, ..., :1], out=by_chain[batch].real
            )
            np.multiply(residues[batch] @ fractions, -omega, out=by_chain[batch].imag)
        table[:, :3] *= shifts
        table[:, 0] += self.conductance[..., None]
        return Ports(table.reshape(cells, terms, -1), self.densities)


class Cells:
    """The modes of unit cells, scaled to the cells of an axis."""

    def __init__(self, modes: CellModes, widths: Array, weights: Array) -> None:
        """`weights` holds w at the right end of each cell."""
        self._modes, self._widths, self._weights = modes, widths[:, None], weights[:, None]
        self.densities, self.shapes = modes.loads.shape[1], modes.shapes
        self.poles = modes.eigenvalues / self._widths**2

    @property
    def ends(self) -> Array:
        return self._modes.ends * np.sqrt(self._weights / self._widths)[..., None]

    @property
    def loads(self) -> Array:
        scale = self._weights ** np.arange(self.densities) * np.sqrt(self._widths / self._weights)
        return self._modes.loads * scale[..., None]

    @property
    def fractions(self) -> Fractions:
        of_width, of_weight = _powers(self.densities)
        scale = self._widths**of_width * self._weights**of_weight
        terms = self._modes.port_terms * scale[..., None]
        terms[..., 0] *= self._widths**2
        conductance = self._modes.conductance[:, None] * scale[:, :1]
        return Fractions(conductance, self.poles[:, None], terms[:, None], self.densities)

    def ports(self, shifts: Complex) -> Ports:
        """All the `shifts` must have one real part."""
        return self.fractions.ports(shifts[None])


@cache
def _powers(densities: int) -> tuple[Array, Array]:
    """Of a cell's width and of its weight, in the aₖ of each term."""
    each = range(densities)
    loads, inner = [(-1, k) for k in each], [(1, k + m - 1) for k in each for m in each]
    of_width, of_weight = np.array(3 * [(-1, 1)] + 2 * loads + inner, float).T
    return of_width, of_weight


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
