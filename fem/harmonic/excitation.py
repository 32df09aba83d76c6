"""The one field that the parts' own currents make together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from coils import as_system
from fem.circuit_values import shared_currents
from fem.harmonic.induction import Induction
from fem.harmonic.phasors import Phasors, phasors_on, times_cells
from fem.interface import Amplitudes, Array
from fem.triangles.sources import Filaments, filaments
from fem.triangles.space import Space
from meshes.triangles.mesh import TriangleMesh


@dataclass(frozen=True, eq=False)
class Excitation:
    """It holds neither a factorization nor each part's field, so a solution stays small."""

    space: Space
    omega: float
    currents: Amplitudes  # (parts,), with parallel parts at one voltage
    u: Amplitudes  # the space's unknowns
    induced: Amplitudes  # (cells, functions): the coefficients of the induced J/r
    inductance: Amplitudes  # (parts, parts)
    losses: Array  # (parts,)

    @classmethod
    def of(cls, phasors: Phasors) -> Self:
        space, omega, induction = phasors.space, phasors.omega, phasors.induction
        system = as_system(space.mesh.parts)
        currents = np.array([part.phasor for part in system])
        if omega and system.parallel:
            currents = shared_currents(system, phasors.impedance, currents[None])[0]
        u = currents @ phasors.u
        w = induction.relative(u)
        induced = np.zeros(space.dofs.shape, complex)
        induced[induction.cells] = -1j * omega * induction.conductivity[:, None] * w
        # The induced current adds up to zero in a turn, so its heat adds to the steady current's.
        heat = omega**2 * _squares(induction, w, len(system))
        losses = (heat + phasors.resistances * abs(currents) ** 2) / 2
        return cls(space, omega, currents, u[: space.size], induced, phasors.inductance, losses)

    @classmethod
    def on(cls, mesh: TriangleMesh, degree: int, *, held: bool = True) -> Self:
        return cls.of(phasors_on(mesh, degree, held=held))

    @property
    def linkage(self) -> Amplitudes:
        return self.inductance @ self.currents

    @property
    def energy(self) -> float:
        """The mean over time."""
        return float((self.currents.conj() @ self.linkage).real / 4)

    @cached_property
    def sources(self) -> dict[int, list[Filaments]]:
        """The steady current of one ampere in each part that carries any."""
        return {k: filaments(self.space, k) for k in np.flatnonzero(self.currents).tolist()}


def _squares(induction: Induction, w: Amplitudes, parts: int) -> Array:
    """∫ σ r² |w|² dV over each part."""
    cells = (w.conj() * times_cells(induction.mass, w[None])[0]).real.sum(axis=1)
    return np.asarray(np.bincount(induction.owners, cells, parts), float)
