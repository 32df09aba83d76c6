"""The sparse direct solver: K = L·D·Lᵀ, front by front."""

from collections.abc import Callable

import numpy as np

from coils import InputError
from fem.interface import Amplitudes
from fem.threads import one_blas_thread, stop_if_abandoned
from fem.triangles import kernels
from fem.triangles.fronts import Elimination
from meshes.triangles.mesh import Indices

# Unknowns on vertices and edges. A solve needs about 4 kB for each.
MAX_FACTORED_DOFS = 800_000

# Entries of cell matrices that are made at once. That keeps them in the cache, and lets Ctrl-C in.
_BATCH = 250_000
# Loads that pass through the factors together.
_LOADS = 16

# glibc hands large freed blocks back to the system, and must fetch the next ones page by page: a
# fifth of a solve's time. Once a block of some size has been freed, it keeps all smaller ones.
np.empty(16_000_000, np.uint8)

# Takes some cells to their matrices (cells, functions, functions).
CellMatrices = Callable[[Indices], Amplitudes]


class Factorization:
    """Solves K·u = f for the sum K of cell `matrices`, with u = 0 at the unknowns `fixed`.

    K is symmetric, and real or complex. Nothing is pivoted: as in Cholesky's method, the mesh's
    range of sizes then cannot upset it.
    """

    @one_blas_thread()
    def __init__(self, matrices: CellMatrices, elimination: Elimination, fixed: Indices) -> None:
        self._elimination, tree, cells = elimination, elimination.tree, elimination.cells
        is_fixed = np.zeros(elimination.size, dtype=bool)
        is_fixed[fixed[fixed < elimination.size]] = True
        step = max(1, _BATCH // elimination.dofs.shape[1] ** 2)
        firsts = [*elimination.leaves[::step].tolist(), len(tree.owns)]
        for start, first, last in zip(range(0, len(cells), step), firsts, firsts[1:], strict=False):
            stop_if_abandoned()
            batch = np.ascontiguousarray(matrices(cells[start : start + step]))
            if not start:
                self._factors = np.empty(tree.factor_starts[-1], batch.dtype)
                sizes = elimination.size, elimination.widest, elimination.stack
                work = kernels.workspace(batch.dtype, *sizes)
                gemm = kernels.matrix_product(np.iscomplexobj(batch))
            dofs = elimination.dofs[cells[start : start + step]]
            if not kernels.factor(
                gemm, tree, first, last, batch, dofs, is_fixed, work, self._factors
            ):
                raise InputError("the equations on this mesh cannot be solved: they are singular")

    def __call__(self, loads: Amplitudes) -> Amplitudes:
        """The solutions (..., unknowns) for `loads` of that shape."""
        elimination, dtype = self._elimination, self._factors.dtype
        if np.iscomplexobj(loads) and not np.iscomplexobj(self._factors):
            real, imaginary = self(np.array([loads.real, loads.imag]))
            return real + 1j * imaginary
        u = loads.reshape(-1, loads.shape[-1]).astype(dtype, order="C")
        u[:, elimination.size :] = u[:, np.flatnonzero(~elimination.is_used)] = 0
        local = np.empty(elimination.widest, dtype)
        for start in range(0, len(u), _LOADS):
            stop_if_abandoned()
            kernels.substitute(elimination.tree, self._factors, u[start : start + _LOADS], local)
        return u.reshape(loads.shape)
