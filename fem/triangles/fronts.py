"""A sparse Cholesky factorization that works on dense blocks: the multifrontal method.

Eliminating a vertex, with the unknowns on its edges, merges the cells around it into one larger
cell, whose matrix couples all the unknowns on its rim. That is repeated until no rim is left. Each
step is a *front*: a dense matrix, which LAPACK factors much faster than a sparse solver can.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from fem.interface import Array
from fem.triangles.elements import edge_functions
from meshes.triangles.mesh import CELL_EDGES, Indices


@dataclass(frozen=True, eq=False, slots=True)
class _Front:
    """Its rows are its `own` unknowns, which it eliminates, and then those of its `rim`."""

    own: slice
    rim: Indices
    cells: Indices
    cell_rows: Indices  # (cells, functions): where their matrices are added
    children: list[tuple[int, Indices]]  # earlier fronts, and where their rims stand here


class Elimination:
    """The order in which to eliminate the unknowns on vertices and edges, whatever the matrix.

    `dofs` (cells, 3·degree) numbers those unknowns from 0, the vertices first.
    """

    def __init__(self, dofs: Indices) -> None:
        degree, self.size = dofs.shape[1] // 3, int(dofs.max()) + 1
        of_vertex, parents = _vertex_fronts(dofs[:, :3], degree)
        at_corners, owners = of_vertex[dofs[:, :3]], np.empty(self.size, np.intp)
        owners[: len(of_vertex)] = of_vertex
        on_edges = dofs[:, edge_functions(degree)[:, 2:]]
        owners[on_edges] = at_corners[:, CELL_EDGES].min(axis=2)[..., None]
        self.order = np.argsort(owners, kind="stable")
        ranks = np.empty_like(self.order)
        ranks[self.order] = np.arange(self.size)

        homes, numbers = at_corners.min(axis=1), np.arange(len(parents) + 1)
        cells = np.argsort(homes, kind="stable")
        first_own = np.searchsorted(owners[self.order], numbers).tolist()
        first_cell = np.searchsorted(homes[cells], numbers).tolist()
        cell_ranks, rows = ranks[dofs[cells]], np.empty(self.size, np.intp)
        children: list[list[int]] = [[] for _ in numbers]
        self.fronts: list[_Front] = []
        for number, parent in enumerate(parents):
            own, held = (slice(*first[number : number + 2]) for first in (first_own, first_cell))
            rims = [self.fronts[child].rim for child in children[number]]
            met = np.concatenate([cell_ranks[held].ravel(), *rims])
            met.sort()
            met = np.concatenate([met[:1], met[1:][met[1:] != met[:-1]]])
            rows[met] = np.arange(len(met))
            below = [(child, rows[rim]) for child, rim in zip(children[number], rims, strict=True)]
            rim = met[own.stop - own.start :]
            self.fronts.append(_Front(own, rim, cells[held], rows[cell_ranks[held]], below))
            children[parent].append(number)


class FrontalCholesky:
    """The factors of the sum of cell `matrices`. Raises LinAlgError unless that is definite."""

    def __init__(self, elimination: Elimination, matrices: Array) -> None:
        self._order = elimination.order
        self._blocks: list[tuple[slice, Indices, Array, Array]] = []
        remainders: dict[int, Array] = {}
        for number, front in enumerate(elimination.fronts):
            own = front.own.stop - front.own.start
            size, rows = own + len(front.rim), front.cell_rows
            flat = np.zeros(size * size)
            places = size * rows[:, :, None] + rows[:, None]
            np.add.at(flat, places.ravel(), matrices[front.cells].ravel())
            # Rims are sorted, so lower triangles fall on lower triangles; the upper are not used.
            for child, rows in front.children:
                places = size * rows[:, None] + rows
                np.add.at(flat, places.ravel(), remainders.pop(child).T.ravel())
            dense = flat.reshape(size, size).T
            pivots, failure = lapack.dpotrf(dense[:own, :own], lower=1, clean=0)
            if failure:
                raise np.linalg.LinAlgError("the matrix is not positive definite")
            below = np.empty((0, own))
            if size > own:
                below = blas.dtrsm(1.0, pivots, dense[own:, :own], side=1, lower=1, trans_a=1)
                remainders[number] = blas.dsyrk(-1.0, below, 1.0, dense[own:, own:], lower=1)
            self._blocks.append((front.own, front.rim, pivots, below))

    def solve(self, loads: Array) -> Array:
        """For `loads` (unknowns, k)."""
        x = loads[self._order]
        if x.shape[1] == 1:
            self._substitute_one(x[:, 0])
        else:
            self._substitute(x)
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution

    def _substitute(self, x: Array) -> None:
        for own, rim, pivots, below in self._blocks:
            x[own] = blas.dtrsm(1.0, pivots, x[own].T, side=1, lower=1, trans_a=1).T
            x[rim] -= below @ x[own]
        for own, rim, pivots, below in reversed(self._blocks):
            x[own] = blas.dtrsm(1.0, pivots, (x[own] - below.T @ x[rim]).T, side=1, lower=1).T

    def _substitute_one(self, x: Array) -> None:
        """The same by the routines for vectors, which take a third of the time."""
        for own, rim, pivots, below in self._blocks:
            x[own] = part = blas.dtrsv(pivots, x[own], lower=1)
            x[rim] -= below.dot(part)
        for own, rim, pivots, below in reversed(self._blocks):
            x[own] = blas.dtrsv(pivots, x[own] - x[rim].dot(below), lower=1, trans=1)


def _vertex_fronts(triangles: Indices, degree: int) -> tuple[Indices, list[int]]:
    """The front that eliminates each vertex, and the later front that takes over each one's rim.

    The last has none, which is shown by −1.
    """
    count, (start, end) = int(triangles.max()) + 1, triangles[:, CELL_EDGES].reshape(-1, 2).T
    links = sparse.csc_array((np.ones(len(start)), (start, end)), shape=(count, count)).sign()
    both = links + links.T
    # Factoring a matrix with one unknown to a vertex gives the minimum-degree order and its fill.
    sketch = splu(
        sparse.diags_array(both.sum(axis=0) + 1e-3, format="csc") - both,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    ranks, lower = sketch.perm_c, sketch.L
    lower.sort_indices()
    neighbours = np.diff(lower.indptr) - 1
    following = lower.indices[lower.indptr[:-1] + (neighbours > 0)]
    parents = np.where(neighbours > 0, following, -1)
    edges = np.bincount(np.minimum(*(ranks[ends] for ends in links.nonzero())), minlength=count)
    owns, rims = (1 + (degree - 1) * edges).tolist(), (degree * neighbours).tolist()

    # A vertex joins the front after it wherever one larger front is cheaper than two.
    merged, costs = np.arange(count), list(map(_cost, owns, rims))
    for vertex, parent in enumerate(parents.tolist()):
        together = _cost(owns[vertex] + owns[parent], rims[parent])
        if parent >= 0 and together < costs[vertex] + costs[parent]:
            merged[vertex], costs[parent] = parent, together
            owns[parent] += owns[vertex]
    while (merged[merged] != merged).any():
        merged = merged[merged]
    kept, fronts = np.unique(merged, return_inverse=True)
    return fronts[ranks], np.where(parents[kept] < 0, -1, fronts[parents[kept]]).tolist()


def _cost(own: int, rim: int) -> float:
    """Microseconds, roughly: for Python's calls, the arithmetic, and moving the entries."""
    size = own + rim
    return 50 + own * (own * own / 3 + rim * size) / 16e3 + 3e-3 * rim * rim + 1e-3 * size * size
