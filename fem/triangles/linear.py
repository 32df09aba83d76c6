"""The sparse direct solver, with the unknowns inside each cell eliminated first."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from coils import InputError
from fem.interface import Amplitudes
from fem.threads import one_blas_thread
from fem.triangles.fronts import Elimination, FrontalCholesky
from meshes.triangles.mesh import Indices

# Unknowns on vertices and edges. A solve needs about 4 kB for each.
MAX_FACTORED_DOFS = 800_000

# Entries of cell matrices that are condensed at once, which keeps them in the cache.
_BATCH = 250_000
# Up to this size LAPACK inverts a matrix as fast as products of its blocks do.
_SMALL = 12

# Takes loads (unknowns, k) to solutions.
_Solve = Callable[[Amplitudes], Amplitudes]


class Factorization:
    """Solves K·u = f for the sum K of cell `matrices`, with u = 0 at the unknowns `fixed`.

    K is symmetric, and real or complex. The first `shared` functions of each cell may belong to
    other cells too; the rest are its own. The unknowns may be numbered in any order. With the
    `elimination` of their space, a real K is factored several times faster.
    """

    @one_blas_thread()
    def __init__(
        self,
        matrices: Amplitudes,
        dofs: Indices,
        shared: int,
        fixed: Indices,
        elimination: Elimination | None = None,
    ) -> None:
        self._rim, self._inner, self._fixed = dofs[:, :shared], dofs[:, shared:], fixed
        self._size = int(dofs.max()) + 1
        places = np.arange(self._rim.size + 1)
        self._gather = sparse.csc_array(
            (np.ones(self._rim.size), self._rim.ravel(), places), (self._size, self._rim.size)
        )
        try:
            self._inverse, self._response, condensed = _condensed(matrices, shared)
            self._free, self._solve = self._factored(condensed, elimination)
        except (np.linalg.LinAlgError, RuntimeError) as error:
            raise InputError(f"the equations on this mesh cannot be solved: {error}") from error

    @one_blas_thread()
    def __call__(self, loads: Amplitudes) -> Amplitudes:
        """The solutions (..., unknowns) for `loads` of that shape."""
        if np.iscomplexobj(loads) and not np.iscomplexobj(self._inverse):
            return self(loads.real) + 1j * self(loads.imag)
        columns = loads.reshape(-1, loads.shape[-1]).T.astype(self._inverse.dtype, order="C")
        inner = columns[self._inner]
        columns[: self._size] -= self._gather @ (self._response.mT @ inner).reshape(
            self._rim.size, -1
        )
        columns[self._fixed] = 0
        u = np.zeros_like(columns)
        u[self._free] = self._solve(columns[self._free])
        u[self._inner] = self._inverse @ inner - self._response @ u[self._rim]
        return np.ascontiguousarray(u.T).reshape(loads.shape)

    def _factored(
        self, condensed: Amplitudes, elimination: Elimination | None
    ) -> tuple[Indices, _Solve]:
        """Some of the shared unknowns, among them all that are free, and the solver for those."""
        is_fixed = np.isin(self._rim, self._fixed, kind="table")
        if elimination is not None and not np.iscomplexobj(condensed):
            cell, function = np.nonzero(is_fixed)
            condensed[cell, function] = condensed[cell, :, function] = 0
            condensed[cell, function, function] = 1
            # Rounding can make a pivot negative beside very thin or very permeable cells.
            with suppress(np.linalg.LinAlgError):
                return np.arange(elimination.size), FrontalCholesky(elimination, condensed).solve
        used = np.zeros(self._size, dtype=bool)
        used[self._rim[~is_fixed]] = True
        free, shared = np.flatnonzero(used), self._rim.shape[1]
        # The fixed unknowns all go to one extra column, which is then dropped.
        numbers = np.where(used, np.cumsum(used) - 1, len(free)).astype(np.int32)[self._rim]
        columns = np.repeat(numbers, shared, axis=0).ravel()
        starts = np.arange(numbers.size + 1, dtype=np.int32) * shared
        rows = sparse.csr_array((condensed.ravel(), columns, starts), (numbers.size, len(free) + 1))
        gather = self._gather.tocsr()[free]
        gather.indices, gather.indptr = (
            a.astype(np.int32) for a in (gather.indices, gather.indptr)
        )
        # Without pivoting this is Cholesky's method, which the mesh's range of sizes cannot upset.
        factors = splu(
            (gather @ rows).T[: len(free)],
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=4,
            panel_size=8,
            options={"SymmetricMode": True},
        )
        return free, factors.solve


def _condensed(matrices: Amplitudes, shared: int) -> tuple[Amplitudes, Amplitudes, Amplitudes]:
    """For each cell: the inverse of its inner block, that times the coupling to its rim, and the
    matrix that is left for the rim."""
    count, size = matrices.shape[:2]
    inner = size - shared
    inverse, response, condensed = (
        np.empty((count, *shape), matrices.dtype)
        for shape in ((inner, inner), (inner, shared), (shared, shared))
    )
    step = max(1, _BATCH // size**2)
    for start in range(0, count, step):
        cells = slice(start, start + step)
        coupling = matrices[cells, shared:, :shared]
        _invert(matrices[cells, shared:, shared:], inverse[cells])
        np.matmul(inverse[cells], coupling, out=response[cells])
        np.subtract(
            matrices[cells, :shared, :shared], coupling.mT @ response[cells], out=condensed[cells]
        )
    return inverse, response, condensed


def _invert(matrices: Amplitudes, out: Amplitudes) -> None:
    """For symmetric matrices that need no pivoting, by their Schur complements."""
    if (size := matrices.shape[1]) <= _SMALL:
        out[:] = np.linalg.inv(matrices)
        return
    first, second = slice(size // 2), slice(size // 2, size)
    _invert(matrices[:, first, first], out[:, first, first])
    response = out[:, first, first] @ matrices[:, first, second]
    _invert(
        matrices[:, second, second] - matrices[:, second, first] @ response, out[:, second, second]
    )
    corner = -response @ out[:, second, second]
    out[:, first, second], out[:, second, first] = corner, corner.mT
    out[:, first, first] -= corner @ response.mT
