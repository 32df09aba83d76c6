"""The sparse direct solver, with the unknowns inside each cell eliminated first."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from coils import InputError
from fem.interface import Amplitudes
from meshes.triangles.mesh import Indices

# Unknowns on vertices and edges. A solve needs about 4 kB for each.
MAX_FACTORED_DOFS = 800_000


class Factorization:
    """Solves K·u = f for the sum K of cell `matrices`, with u = 0 at the unknowns `fixed`.

    K is symmetric, and real or complex. The first `shared` functions of each cell may belong to
    other cells too; the rest are its own. The unknowns may be numbered in any order.
    """

    def __init__(self, matrices: Amplitudes, dofs: Indices, shared: int, fixed: Indices) -> None:
        self._rim, self._inner = dofs[:, :shared], dofs[:, shared:]
        coupling = matrices[:, shared:, :shared]
        try:
            self._inverse = np.linalg.inv(matrices[:, shared:, shared:])
        except np.linalg.LinAlgError as error:
            raise InputError(f"the equations on this mesh cannot be solved: {error}") from error
        self._response = self._inverse @ coupling
        condensed = matrices[:, :shared, :shared] - coupling.transpose(0, 2, 1) @ self._response

        used = np.zeros(int(dofs.max()) + 1, dtype=bool)
        used[self._rim], used[fixed] = True, False
        self._free, size = np.flatnonzero(used), int(used.sum())
        # The fixed unknowns all go to one extra row and column, which are then dropped.
        numbers = np.where(used, np.cumsum(used) - 1, size).astype(np.int32)[self._rim]
        places = np.arange(numbers.size)
        self._gather = sparse.csr_array(
            (np.ones(len(places)), (numbers.ravel(), places)), shape=(size + 1, len(places))
        )[:size]
        columns = np.repeat(numbers, shared, axis=0).ravel()
        starts = np.arange(len(places) + 1, dtype=np.int32) * shared
        rows = sparse.csr_array((condensed.ravel(), columns, starts), shape=(len(places), size + 1))
        # Without pivoting this is Cholesky's method, which the mesh's range of sizes cannot upset.
        try:
            self._factors = splu(
                (self._gather @ rows).T[:size],
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                relax=4,
                panel_size=8,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise InputError(f"the equations on this mesh cannot be solved: {error}") from error

    def __call__(self, loads: Amplitudes) -> Amplitudes:
        """The solutions (..., unknowns) for `loads` of that shape."""
        if np.iscomplexobj(loads) and not np.iscomplexobj(self._inverse):
            return self(loads.real) + 1j * self(loads.imag)
        columns = loads.reshape(-1, loads.shape[-1]).T.astype(self._inverse.dtype)
        inner = columns[self._inner]
        passed = (self._response.transpose(0, 2, 1) @ inner).reshape(self._rim.size, -1)
        u = np.zeros_like(columns)
        u[self._free] = self._factors.solve(columns[self._free] - self._gather @ passed)
        u[self._inner] = self._inverse @ inner - self._response @ u[self._rim]
        return np.ascontiguousarray(u.T).reshape(loads.shape)
