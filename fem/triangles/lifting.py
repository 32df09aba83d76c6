"""For each part, a field T whose curl is the part's current.

Every H that obeys Ampère's law is T plus a gradient. T is held in the reference cell, like the
slopes of a function, where circulations and currents are the same as in the real cell, curved or
not. It is the sum of:

- Whitney's edge fields, which lead each cell's current along a tree of cells to the axis or to a
  flux-tight wall, the only places where H may have any tangential part;
- in a cell with an uneven density, fields that have no tangential part on its edges;
- in a cell with a current along an edge, the jump that this current makes.

A density that is no polynomial leaves a remainder, which has a bound of its own.
"""

from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from coils import InputError
from fem.interface import Array
from fem.triangles.elements import cell_rule, line_rule, orthonormal
from fem.triangles.samples import Samples
from fem.triangles.sources import EDGE_SENSES, Filaments, orientations
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices, TriangleMesh, along_edge


class CurrentTree:
    """A path from every cell to the axis or a flux-tight wall."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self.mesh, count = mesh, len(mesh)
        self.senses = orientations(mesh)[:, None] * EDGE_SENSES
        self._curl = sparse.csc_array(
            (self.senses.ravel(), (np.repeat(np.arange(count), 3), mesh.cell_edges.ravel()))
        )
        first, last = (
            self._curl.indices[at] for at in (self._curl.indptr[:-1], self._curl.indptr[1:] - 1)
        )
        exits = np.setdiff1d(np.flatnonzero(first == last), closed_edges(mesh))
        if not len(exits):
            raise InputError(
                "an enclosure that does not reach the axis needs a flux-tight wall: inside "
                "permeable walls alone, a current has an infinite inductance"
            )
        pieces = _pieces(mesh, exits)
        self._other_exits = exits[np.unique(pieces, return_index=True)[1][1:]]
        exits = exits[pieces == pieces.min()]
        # Node `count` stands for the outside, and a cell needs only one way there.
        links = np.concatenate(
            [np.flatnonzero(first != last), exits[np.unique(first[exits], return_index=True)[1]]]
        )
        ends = first[links], np.where(first == last, count, last)[links]
        graph = sparse.csr_array((links + 1.0, ends), shape=(count + 1, count + 1))
        graph = graph + graph.T
        order, parents = csgraph.breadth_first_order(graph, count)
        if len(order) <= count:
            raise InputError("the region that holds the field must be in one piece")
        self._order = order[1:]
        self._links = np.ravel(graph[self._order, parents[self._order]]).astype(np.intp) - 1
        self._factors = splu(self._curl[:, self._links][self._order], permc_spec="NATURAL")

    def circulations(self, currents: Array) -> Array:
        """(k, cells, 3): ∫ T·dx along each cell's edges, for the `currents` (k, cells) in them."""
        return self._with_curl(-currents)[:, self.mesh.cell_edges]

    def free_circulations(self) -> Array:
        """(k, cells, 3): the fields without curl that are no gradients. There is one for each
        flux-tight wall that is apart from the first, as it may carry any current."""
        along = self._with_curl(-self._curl[:, self._other_exits].T.toarray())
        along[np.arange(len(along)), self._other_exits] = 1
        return along[:, self.mesh.cell_edges]

    def _with_curl(self, curls: Array) -> Array:
        along = np.zeros((len(curls), len(self.mesh.edges)))
        if len(curls):
            along[:, self._links] = self._factors.solve(curls.T[self._order]).T
        return along


def closed_edges(mesh: TriangleMesh) -> Indices:
    """Where H must have no tangential part. Beyond an open edge it then goes on as zero."""
    return np.concatenate([mesh.open_edges, mesh.permeable_edges])


def _pieces(mesh: TriangleMesh, edges: Indices) -> Indices:
    """A label for each of `edges` that is the same for those that hang together."""
    ends, size = mesh.edges[edges], len(mesh.points)
    graph = sparse.csr_array((np.ones(len(edges)), tuple(ends.T)), shape=(size, size))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1][ends[:, 0]])


def whitney_field(circulations: Array, local: Array) -> Array:
    """(2, ..., cells, q) in the reference cell, from `circulations` (..., cells, 3)."""
    x, y = local
    fields = circulations.reshape(-1, 3) @ np.array([[1 - y, -y, y], [x, x, 1 - x]])
    return fields.reshape(2, *circulations.shape[:-1], len(x))


class Lifting:
    """The fields T of some sources. `space` is that of the scalar potential."""

    def __init__(self, space: Space, tree: CurrentTree, sources: list[list[Filaments]]) -> None:
        self._space, self._senses, count = space, tree.senses, len(space.mesh)
        currents, jumps = np.zeros((len(sources), count)), np.zeros((len(sources), count, 3))
        uneven = []
        for index, source in enumerate(sources):
            for piece in source:
                currents[index, piece.cells] += (total := piece.turns.sum(axis=1))
                if piece.dimension == 1:
                    jumps[index, piece.cells, piece.side] += total
                if piece.dimension and not _is_even(piece):
                    uneven.append((index, piece))
        self._circulations = tree.circulations(currents) + tree.senses * jumps

        special = np.unique(np.concatenate([[], *(piece.cells for _, piece in uneven)]))
        self._rows = np.full(count, -1)
        self._rows[special.astype(np.intp)] = np.arange(len(special))
        self._edge_terms = 3 * (space.degree - 1)
        terms = self._edge_terms + space.degree * (space.degree + 1) // 2 - 1
        self._extras = np.zeros((len(sources), len(special), terms))
        # (sources, cells): |∫ (the density left out)·flux| ≤ remainder·√(∫ B² dV) in each cell.
        self.remainders = np.zeros((len(sources), count))
        for index, piece in uneven:
            add = self._add_jump if piece.dimension == 1 else self._add_bubbles
            self.remainders[index, piece.cells] += add(self._extras[index], piece) * _reach(piece)

    def slopes(self, currents: Array, at: Samples) -> Array:
        """(2, ..., cells, q) in the reference cell, for `currents` (..., sources)."""
        field = whitney_field(np.tensordot(currents, self._circulations[:, at.cells], 1), at.local)
        rows = self._rows[at.cells]
        if (rows >= 0).any():
            usual = at.local is self._space.nodes
            bubbles = self._usual_bubbles if usual else _bubbles(self._space.degree, at.local)
            table = np.hstack([at.table[1:, 3 : 3 + self._edge_terms], bubbles])
            extras = np.tensordot(currents, self._extras[:, rows[rows >= 0]], 1)
            field[..., rows >= 0, :] += np.array([extras @ table[0], extras @ table[1]])
        return field

    @cached_property
    def _usual_bubbles(self) -> Array:
        return _bubbles(self._space.degree, self._space.nodes)

    def _add_jump(self, extras: Array, piece: Filaments) -> Array:
        """Returns the norm of the remainder, times the constant of the trace inequality."""
        degree, (nodes, weights) = self._space.degree, line_rule(piece.turns.shape[1])
        modes = legendre.legvander(2 * nodes - 1, degree - 1)
        terms = piece.turns @ modes * (2 * np.arange(degree) + 1)
        columns = piece.side * (degree - 1) + np.arange(degree - 1)
        sense = self._senses[piece.cells, piece.side, None]
        # The slope of an edge's function is twice a Legendre polynomial.
        extras[self._rows[piece.cells, None], columns] += sense * terms[:, 1:] / 2
        return np.sqrt((piece.turns / weights - terms @ modes.T) ** 2 @ weights)

    def _add_bubbles(self, extras: Array, piece: Filaments) -> Array:
        """Returns the norm of the remainder, times the reference cell's Poincaré constant."""
        modes, weights = orthonormal(self._space.degree - 1, piece.at.local), piece.at.weights
        terms = piece.turns @ modes.T
        sense = self._senses[piece.cells, :1]
        extras[self._rows[piece.cells], self._edge_terms :] -= sense * terms[:, 1:]
        return np.sqrt((piece.turns / weights - terms @ modes) ** 2 @ weights) / np.pi


def _is_even(piece: Filaments) -> bool:
    density = piece.turns / piece.at.weights
    return bool((np.ptp(density, axis=1) <= 1e-14 * abs(density[:, 0])).all())


def _reach(piece: Filaments) -> Array:
    """(cells,): the most that the flux's reference slopes can be, as a norm, for ∫ B² dV = 1."""
    at = piece.at
    # Gauss's points stop short of the cell's largest radius.
    largest = at.r.max(axis=1) + np.ptp(at.r, axis=1)
    if piece.dimension == 1:
        largest = largest + (at.stretch * np.hypot(*at.inverse[:, 1])).max(axis=1)
    return np.sqrt(
        2 * np.pi * largest * (at.stretch * (at.inverse**2).sum(axis=(0, 1))).max(axis=1)
    )


def _bubbles(degree: int, local: Array) -> Array:
    """(2, terms, q): fields along no edge whose curls are the orthonormal polynomials below
    `degree`, but for the constant."""
    return _bubble_terms(degree) @ orthonormal(degree, local)


@cache
def _bubble_terms(degree: int) -> Array:
    (x, y), weights = nodes, _ = cell_rule(degree + 1)
    tests, step = orthonormal(degree - 1, nodes) * weights, 2.0**-100
    by_x = orthonormal(degree, np.array([x + 1j * step, y])).imag / step
    by_y = orthonormal(degree, np.array([x, y + 1j * step])).imag / step
    rows = [np.hstack([-tests @ by_y.T, tests @ by_x.T])]
    for side in range(3):
        step_along = np.diff(along_edge(side, np.array([0.0, 1.0])))[:, 0]
        values = orthonormal(degree, along_edge(side, line_rule(degree + 1)[0])).T
        rows.append(np.hstack([step_along[0] * values, step_along[1] * values]))
    conditions = np.vstack(rows)
    wanted = np.eye(len(conditions))[:, 1 : len(tests)]
    terms = np.linalg.pinv(conditions, 1e-11) @ wanted
    return terms.reshape(2, len(by_x), -1).transpose(0, 2, 1)
