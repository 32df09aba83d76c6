"""The total field at the parts' own currents, as a sum of the fields of unit currents."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from coils import MU0, as_system
from fem.circuit_values import shared_currents
from fem.harmonic.phasors import Phasors, phasors_on
from fem.harmonic.reluctance import times_cells
from fem.harmonic.wound import InStrands
from fem.interface import Amplitudes, Array
from fem.part_values import source_moments
from fem.triangles.applied import whole_field
from fem.triangles.matter import Matter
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
    losses_by_cause: Array  # (3, parts): in windings, by eddy currents in bodies, and in cores
    supplied: float  # the mean power that all sources put in
    wound: dict[int, InStrands]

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
        losses = _losses(phasors, currents, u, w)
        supplied = (currents.conj() @ phasors.impedance @ currents).real * _mean_square(omega)
        whole = whole_field(space, u[: space.size], currents)
        by_part = phasors.inductance, losses, supplied, phasors.wound
        return cls(space, omega, currents, whole, induced, *by_part)

    @classmethod
    def on(cls, mesh: TriangleMesh, degree: int, *, held: bool = True) -> Self:
        return cls.of(phasors_on(mesh, degree, held=held))

    @property
    def losses(self) -> Array:
        """(parts,)"""
        return self.losses_by_cause.sum(axis=0)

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
        live = np.flatnonzero(self.currents).tolist()
        return {k: filaments(self.space, k) for k in live if self.space.mesh.parts[k].turns}

    @cached_property
    def moments(self) -> Amplitudes:
        """(2, parts): ∫ (r·J/2 + Bz/μ0 − Hz) dV, and the same of the sizes of its terms."""
        space, parts = self.space, self.space.mesh.parts
        matter, driven = Matter(space.mesh), source_moments(parts) * self.currents
        sums = np.array([driven, abs(driven)], complex)
        for index, part in enumerate(parts):
            reacts = part.material.is_magnetic or part.material.is_lossy_at(self.omega)
            for cells in space.batches(space.mesh.section(index), 8) if reacts else ():
                at = space.samples(cells, points=space.points + 1)
                axial = at.flux_density(self.u)[1]
                terms = axial * (1 / MU0 - matter.reluctivity[1, cells, None]) * at.volumes
                terms = [terms, self.induced[cells] @ at.table[0] * at.r**2 / 2 * at.volumes]
                sums[:, index] += np.sum(terms), np.abs(terms).sum()
        return np.where([part.is_endless for part in parts], np.nan, sums)


def _mean_square(omega: float) -> float:
    """Of cos ωt."""
    return 0.5 if omega else 1.0


def _losses(phasors: Phasors, currents: Amplitudes, u: Amplitudes, w: Amplitudes) -> Array:
    induction, omega, mesh = phasors.induction, phasors.omega, phasors.space.mesh
    count = len(mesh.parts)
    eddy = omega**2 * np.bincount(induction.owners, _squares(induction.mass, w), count)
    in_cells = np.zeros(len(mesh))
    in_cells[phasors.lossy] = omega * _squares(phasors.lag, u[phasors.space.dofs[phasors.lossy]])
    lags = [part.material.is_magnetic_at(omega) for part in mesh.parts]
    core = np.array([in_cells[mesh.section(k)].sum() if lags[k] else 0.0 for k in range(count)])
    # The induced current adds up to zero in a turn, so its heat adds to the steady current's.
    driven = phasors.resistances * abs(currents) ** 2
    for index, strands in phasors.wound.items():
        driven[index] -= omega * (currents.conj() @ strands.inductance @ currents).imag
    is_winding = np.array([part.source.is_current for part in mesh.parts])
    by_cause = [is_winding * (driven + eddy + core), ~is_winding * eddy, ~is_winding * core]
    return np.array(by_cause) * _mean_square(omega)


def _squares(matrices: Array, local: Amplitudes) -> Array:
    """(cells,): each cell's form, between its coefficients and their conjugates."""
    return np.asarray((local.conj() * times_cells(matrices, local[None])[0]).real.sum(axis=1))
