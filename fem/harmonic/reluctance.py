"""The magnetic term of the weak form, ∫ ν B(u)·B(v) dV, in which ν may be complex."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fem.interface import Amplitudes, Array
from fem.triangles.elements import lower_functions
from fem.triangles.matter import Matter
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices

# Square cells give two reluctivities that differ by rounding alone.
_ALIKE = 1e-11


@dataclass(frozen=True, eq=False)
class Reluctance:
    """Cell matrices (cells, functions, functions), both positive: where power is lost, B lags."""

    space: Space
    stiffness: Array  # from Re ν, in all cells
    lossy: Indices
    lag: Array  # from Im ν, in the `lossy` cells

    @classmethod
    def on(cls, space: Space) -> Self:
        nu = Matter(space.mesh).reluctivity
        stiffness, lossy = space.cell_matrices(nu[1].real), np.flatnonzero(nu.imag.any(axis=0))
        lag = stiffness[lossy] * (nu[1].imag / nu[1].real)[lossy, None, None]
        # Cells of a winding that are not square give Br another reluctivity than Bz.
        excess = nu[0] - nu[1]
        uneven = np.flatnonzero(abs(excess) > _ALIKE * abs(nu[1].imag))
        for cells in space.batches(uneven, space.dofs.shape[1]):
            radial = space.varying_matrices(
                space.samples(cells), np.diag([1.0, 0])[..., None, None]
            )
            stiffness[cells] += excess[cells, None, None].real * radial
            lag[np.searchsorted(lossy, cells)] += excess[cells, None, None].imag * radial
        return cls(space, stiffness, lossy, lag)

    def lowered(self, space: Space) -> Self:
        """The same on a `space` of lower degree."""
        kept = lower_functions(self.space.degree, space.degree)
        stiffness, lag = (each[:, kept[:, None], kept] for each in (self.stiffness, self.lag))
        return replace(self, space=space, stiffness=stiffness, lag=lag)

    def times(self, local: Amplitudes) -> Amplitudes:
        """For complex coefficients (rows, cells, functions)."""
        product = times_cells(self.stiffness, local)
        product[:, self.lossy] += 1j * times_cells(self.lag, local[:, self.lossy])
        return product


def times_cells(matrices: Array, local: Amplitudes) -> Amplitudes:
    """Each cell's real matrix times its complex coefficients (rows, cells, functions)."""
    columns = np.ascontiguousarray(local.transpose(1, 2, 0)).view(float)
    return (matrices @ columns).view(complex).transpose(2, 0, 1)
