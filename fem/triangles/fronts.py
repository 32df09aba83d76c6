"""The order of elimination for the multifrontal method, a sparse factorization by dense blocks.

Each cell first eliminates its inner unknowns. Eliminating a vertex, with the unknowns on its edges,
then merges the cells around it into one larger cell, whose matrix couples all the unknowns on its
rim. That is repeated until no rim is left. Each step is a *front*: a small dense matrix.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order
from scipy.sparse.linalg import splu

from fem.triangles.kernels import Tree, list_rows
from meshes.triangles.mesh import CELL_EDGES, Indices


class Elimination:
    """The fronts for any matrix on some `triangles`, whose cells have the unknowns `dofs`.

    The unknowns may be numbered in any order, and shared among any cells: each is eliminated by
    the first front that holds all of its cells. The `degree` only guides the size of the fronts.
    """

    def __init__(self, triangles: Indices, degree: int, dofs: Indices) -> None:
        self.dofs, self.size = dofs, int(dofs.max()) + 1
        parents, leaf_of_cell = _in_postorder(*_front_tree(triangles, degree))
        self.cells = np.argsort(leaf_of_cell)  # in the order in which they are needed
        self.leaves = leaf_of_cell[self.cells]
        count, numbers = len(parents), np.arange(len(parents) + 1)

        entries = dofs[self.cells].ravel()
        starts = np.arange(len(dofs) + 1) * dofs.shape[1]
        holders = sparse.csr_array((np.ones(len(entries), bool), entries, starts)).tocsc()
        leaves, leaf_starts = self.leaves[holders.indices], holders.indptr.astype(np.intp)
        self.is_used = np.diff(leaf_starts) > 0
        used = np.flatnonzero(self.is_used)
        owners, last = (
            leaves.take(at, mode="clip") for at in (leaf_starts[:-1], leaf_starts[1:] - 1)
        )
        rising = used
        while len(rising := rising[owners[rising] < last[rising]]):
            owners[rising] = parents[owners[rising]]

        paths = used[np.argsort(owners[used], kind="stable")], owners, leaves, leaf_starts, parents
        sizes = np.zeros(count, np.intp)
        list_rows(*paths, np.full(count, -1), sizes, np.empty(0, np.intp))
        row_starts, rows = _starts(sizes), np.empty(sizes.sum(), np.intp)
        list_rows(*paths, np.full(count, -1), row_starts[:-1].copy(), rows)

        owns = np.bincount(owners[used], minlength=count)
        remainders = (sizes - owns) * (sizes - owns + 1) // 2
        taken = np.bincount(parents, remainders)[:count].astype(np.intp)
        tops = np.cumsum(remainders - taken)
        children = np.argsort(parents, kind="stable")
        self.widest, self.stack = int(sizes.max()), int(tops.max())
        self.tree = Tree(
            rows,
            row_starts,
            owns,
            children,
            np.searchsorted(parents[children], numbers),
            _starts(sizes * (sizes + 1) // 2 - remainders),
            tops - remainders,
        )


def _starts(lengths: Indices) -> Indices:
    return np.concatenate([[0], np.cumsum(lengths)])


def _in_postorder(parents: Indices, cells: int) -> tuple[Indices, Indices]:
    """Renumber a tree so that each front comes straight after its descendants.

    The root is last, and `parents` are of all the others. Returns the new parents, with one past
    the end for the root, and the new numbers of the first fronts, which are the `cells`.
    """
    root = len(parents)
    links = sparse.csr_array((np.ones(root), (parents, np.arange(root))), (root + 1, root + 1))
    order = depth_first_order(links, root, return_predecessors=False)[::-1]
    numbers = np.empty(root + 1, np.intp)
    numbers[order] = np.arange(root + 1)
    return np.append(numbers[parents[order[:-1]]], root + 1), numbers[:cells]


def _front_tree(triangles: Indices, degree: int) -> tuple[Indices, int]:
    """The parent of each cell and then of each front, below a last one that joins separate
    pieces; and the number of cells."""
    vertices, corners = np.unique(triangles, return_inverse=True)
    triangles, count = corners.reshape(-1, 3), len(vertices)
    start, end = triangles[:, CELL_EDGES].reshape(-1, 2).T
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
    parents = np.where(neighbours > 0, following, count)
    edges = np.bincount(np.minimum(*(ranks[ends] for ends in links.nonzero())), minlength=count)
    owns, rims = (1 + (degree - 1) * edges).tolist(), (degree * neighbours).tolist()

    # A vertex joins the front after it wherever one larger front is cheaper than two.
    merged, costs = np.arange(count + 1), list(map(_cost, owns, rims))
    for vertex, parent in enumerate(parents.tolist()):
        if parent < count:
            together = _cost(owns[vertex] + owns[parent], rims[parent])
            if together < costs[vertex] + costs[parent]:
                merged[vertex], costs[parent] = parent, together
                owns[parent] += owns[vertex]
    while (merged[merged] != merged).any():
        merged = merged[merged]
    kept, fronts = np.unique(merged, return_inverse=True)
    above = np.concatenate([ranks[triangles].min(axis=1), parents[kept[:-1]]])
    return len(triangles) + fronts[above], len(triangles)


def _cost(own: int, rim: int) -> float:
    """Nanoseconds, roughly: for a front as such, its arithmetic, its factors and its remainder."""
    size = own + rim
    return 300 + own * (own * own / 3 + rim * size) / 30 + 3 * own * (rim + own / 2) + rim * rim / 2
