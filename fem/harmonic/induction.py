"""The currents that a changing flux induces in conductors.

With u = A/r they are J = −jωσ·r·w. In a closed ring w = u. A solid turn carries no net current
beyond the one that drives it, so there w = u − Φ·χ, with χ = 1/(2πr²). The unknown Φ is the flux
that the turn links, and jωΦ the voltage that this adds to its steady one.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem.interface import Amplitudes, Array
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices
from meshes.triangles.skin import conductors


class Induction:
    """The conducting cells of a space. The turns' fluxes follow the space's own unknowns."""

    def __init__(self, space: Space, frequency: float) -> None:
        parts, found = space.mesh.parts, conductors(space.mesh) if frequency else []
        counts = [len(conductor.cells) for conductor in found]
        is_turn = np.array([parts[each.part].source.is_current for each in found], dtype=bool)
        self.cells: Indices = np.concatenate([np.empty(0, np.intp), *(c.cells for c in found)])
        self.owners: Indices = np.repeat([each.part for each in found], counts).astype(np.intp)
        self.conductivity = np.array([part.material.conductivity for part in parts])[self.owners]
        self.turn_count = int(is_turn.sum())
        # Cells outside the turns all point at one more unknown, which is held at zero.
        self.spare = space.size + self.turn_count
        self.flux_dofs: Indices = np.repeat(
            np.where(is_turn, space.size + np.cumsum(is_turn) - 1, self.spare), counts
        )
        self.dofs = space.dofs[self.cells]
        self.mass = _mass_matrices(space, self.cells) * self.conductivity[:, None, None]
        self.unit_flux = np.zeros(self.dofs.shape)
        if self.turn_count:
            turns = self.flux_dofs != self.spare
            self.unit_flux[turns] = _unit_flux(space, self.cells[turns], self.flux_dofs[turns])

    def relative(self, u: Amplitudes) -> Amplitudes:
        """(..., cells, functions): the coefficients of w, from all the unknowns."""
        return u[..., self.dofs] - u[..., self.flux_dofs, None] * self.unit_flux

    def bordered_mass(self) -> Array:
        """∫ σ r² w·w dV as a form in each cell's flux, and then its own functions."""
        side = -self.mass @ self.unit_flux[:, :, None]
        corner = -self.unit_flux[:, None] @ side
        return np.block([[corner, side.mT], [side, self.mass]])


def _mass_matrices(space: Space, cells: Indices) -> Array:
    matrices = np.empty((len(cells), *2 * space.dofs.shape[1:]))
    place = np.empty(len(space.mesh), np.intp)
    place[cells] = np.arange(len(cells))
    for batch in space.batches(cells, space.dofs.shape[1] // 4 + 1):
        matrices[place[batch]] = space.mass_matrices(batch, np.square)
    return matrices


def _unit_flux(space: Space, cells: Indices, turns: Indices) -> Array:
    """(cells, functions): the polynomial that is closest to χ in each turn.

    Deep in a turn u equals Φ·χ. Against the true χ, the small error of a polynomial u would count
    as a current, and be magnified by (size / skin depth)².
    """
    mass, at = _mass_matrices(space, cells), space.samples(cells, points=space.points + 1)
    loads = (at.r * at.areas) @ at.table[0].T
    # Turns that touch are insulated from each other, so each has unknowns of its own here.
    numbers = np.unique(turns[:, None] * space.size + space.dofs[cells], return_inverse=True)[1]
    numbers = numbers.reshape(loads.shape)
    rows, columns = np.broadcast_arrays(numbers[:, :, None], numbers[:, None])
    matrix = sparse.csc_array((mass.ravel(), (rows.ravel(), columns.ravel())))
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.asarray(factors.solve(np.bincount(numbers.ravel(), loads.ravel()))[numbers])
