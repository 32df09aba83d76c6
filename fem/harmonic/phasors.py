"""The complex fields of one ampere in each part, on one mesh and at one degree.

The weak form is the static one and the induced currents of `induction`:

    ∫ ν B(u)·B(v) dV + jω ∫ σ r² w(u)·w(v) dV = f·v.

It is complex symmetric. The load f is the part's steady current, so at ω = 0 nothing else is left.
ν is complex in lossy ferrite and in wound sections, whose strands also add an inductance in series.
"""

import math
from dataclasses import dataclass

import numpy as np

from coils import MU0, Part
from fem.harmonic.induction import Induction
from fem.harmonic.reluctance import Reluctance, times_cells
from fem.harmonic.wound import InStrands, WoundSection
from fem.interface import Amplitudes, Array
from fem.triangles.applied import cut_off_potential
from fem.triangles.fronts import Elimination
from fem.triangles.linear import Factorization
from fem.triangles.sources import Filaments, filaments, unit_loads
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices, TriangleMesh

# Iterative refinement ends when an inductance changes by less than this share.
_SETTLED, _MOST_STEPS = 1e-9, 6
_MAX_CANCELLATION = 300  # cancellation that stays within the allowance for rounding


@dataclass(frozen=True, eq=False)
class Phasors:
    """Z = diag(`resistances`) + jω·`inductance`."""

    induction: Induction
    u: Amplitudes  # (parts, unknowns), the turns' fluxes included
    inductance: Amplitudes
    resistances: Array  # to a steady current
    unsettled: Array  # (parts,): the share by which the last step of refinement changed Lii
    wound: dict[int, InStrands]  # the share of `inductance` that is not in the field
    lossy: Indices  # as in `Reluctance`, whose other matrices are let go
    lag: Array

    @property
    def space(self) -> Space:
        return self.induction.space

    @property
    def omega(self) -> float:
        return self.induction.omega

    @property
    def impedance(self) -> Amplitudes:
        return np.diag(self.resistances) + 1j * self.omega * self.inductance


def phasors_on(mesh: TriangleMesh, degree: int, *, held: bool = True) -> Phasors:
    space = Space(mesh, degree)
    return solve_phasors(Induction.on(space), Reluctance.on(space), held=held)


def solve_phasors(induction: Induction, reluctance: Reluctance, *, held: bool) -> Phasors:
    """Where open space is cut off, A is `held` at zero, or else the tangential H is."""
    space, mesh = induction.space, induction.space.mesh
    sources = [filaments(space, index) for index in range(len(mesh.parts))]
    loads = np.pad(unit_loads(space, sources), ((0, 0), (0, induction.turn_count + 1)))
    walls = np.append(mesh.flux_tight_edges, mesh.open_edges) if held else mesh.flux_tight_edges
    fixed = np.append(space.edge_dofs(walls), induction.spare)
    solver = _factorized(induction, reluctance, fixed)

    u, unsettled = np.zeros(loads.shape, complex), np.zeros(len(loads))
    driven = np.flatnonzero(loads.any(axis=1))
    for rows in np.array_split(driven, 1 + len(driven) * space.dofs.size // 2_000_000):
        u[rows] = solver(loads[rows])
        for _ in range(_MOST_STEPS if len(rows) and _cancels(induction) else 0):
            step = solver(loads[rows] - _applied(induction, reluctance, u[rows]))
            u[rows] += step
            change, own = ((each * loads[rows]).sum(axis=1) for each in (step, u[rows]))
            unsettled[rows] = abs(change / own)
            if unsettled[rows].max() < _SETTLED:
                break
    inductance = loads @ u.real.T + 1j * (loads @ u.imag.T)
    resistances = np.array([_resistance(*each) for each in zip(mesh.parts, sources, strict=True)])
    wound = {
        k: WoundSection(space, u, k, _length(sources[k])).in_strands(resistances[k] / omega)
        for k, part in enumerate(mesh.parts)
        if (omega := induction.omega) and part.material.strands
    }
    for index in (k for k, part in enumerate(mesh.parts) if part.source.is_applied):
        # Only what the parts add counts, as that is what the tolerance should be relative to.
        inductance[index, index] -= loads[index, : space.size] @ cut_off_potential(space)
    symmetric = (inductance + inductance.T) / 2 + sum(each.inductance for each in wound.values())
    return Phasors(
        induction, u, symmetric, resistances, unsettled, wound, reluctance.lossy, reluctance.lag
    )


def _cancels(induction: Induction) -> bool:
    """Eliminating a turn's flux cancels terms of ωμ0σ × its area, which a residual does not."""
    areas = abs(induction.space.mesh.signed_areas[induction.cells])
    terms = np.bincount(induction.turns, induction.omega * MU0 * induction.conductivity * areas)
    return bool((terms[: induction.turn_count] > _MAX_CANCELLATION).any())


def _factorized(induction: Induction, reluctance: Reluctance, fixed: Indices) -> Factorization:
    space, omega, stiffness = induction.space, induction.omega, reluctance.stiffness
    if not induction.turn_count:
        matrices = stiffness
        if len(induction.cells) or len(reluctance.lossy):
            matrices = stiffness.astype(complex)
            matrices.imag[induction.cells] = omega * induction.mass
            matrices.imag[reluctance.lossy] += reluctance.lag
        return Factorization(matrices.__getitem__, space.elimination, fixed)
    matrices = np.zeros((len(stiffness), *2 * [stiffness.shape[1] + 1]), complex)
    matrices.real[:, 1:, 1:] = stiffness
    matrices.imag[induction.cells] = omega * induction.bordered_mass()
    matrices.imag[reluctance.lossy, 1:, 1:] += reluctance.lag
    fluxes = np.full(len(stiffness), induction.spare)
    fluxes[induction.cells] = induction.flux_dofs
    fronts = Elimination(space.mesh.triangles, space.degree, np.column_stack([fluxes, space.dofs]))
    return Factorization(matrices.__getitem__, fronts, fixed)


def _applied(induction: Induction, reluctance: Reluctance, u: Amplitudes) -> Amplitudes:
    """The left side of the weak form, for each row of `u`."""
    space, omega = induction.space, induction.omega
    local = reluctance.times(u[:, space.dofs])
    induced = 1j * omega * times_cells(induction.mass, induction.relative(u))
    local[:, induction.cells] += induced
    net = -(induced * induction.unit_flux).sum(axis=-1)
    dofs = np.append(space.dofs, induction.flux_dofs)
    rows = np.hstack([local.reshape(len(u), -1), net])
    size = u.shape[1]
    return np.array(
        [np.bincount(dofs, row.real, size) + 1j * np.bincount(dofs, row.imag, size) for row in rows]
    )


def _length(source: list[Filaments]) -> float:
    """Of all turns together."""
    return float(2 * math.pi * abs(sum((piece.turns * piece.at.r).sum() for piece in source)))


def _resistance(part: Part, source: list[Filaments]) -> float:
    """∫ J²/σ dV of one steady ampere."""
    conductivity = part.conductivity * part.fill_factor if part.source.is_current else 0.0
    if not conductivity:
        return 0.0
    heat = sum((piece.turns**2 / piece.at.areas * piece.at.r).sum() for piece in source)
    return float(2 * math.pi * heat / conductivity)
