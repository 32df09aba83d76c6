"""The complex fields of one ampere in each part, on one mesh and at one degree.

The weak form is the static one and the induced currents of `induction`:

    ∫ ν B(u)·B(v) dV + jω ∫ σ r² w(u)·w(v) dV = f·v.

It is complex symmetric. The load f is the part's steady current, so at ω = 0 nothing else is left.
"""

import math
from dataclasses import dataclass

import numpy as np

from coils import MU0, Part
from fem.harmonic.induction import Induction
from fem.interface import Amplitudes, Array
from fem.triangles.linear import Factorization
from fem.triangles.matter import Matter
from fem.triangles.sources import Filaments, filaments, unit_loads
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices, TriangleMesh

# Iterative refinement ends when an inductance changes by less than this share.
_SETTLED, _MOST_STEPS = 1e-9, 6
_HARMLESS = 300  # cancellation that stays within the allowance for rounding


@dataclass(frozen=True, eq=False)
class Phasors:
    """Z = diag(`resistances`) + jω·`inductance`."""

    induction: Induction
    u: Amplitudes  # (parts, unknowns), the turns' fluxes included
    inductance: Amplitudes
    resistances: Array  # to a steady current
    unsettled: Array  # (parts,): the share by which the last step of refinement changed Lii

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
    stiffness = space.cell_matrices(1 / Matter(mesh).permeability)
    return solve_phasors(Induction.on(space), stiffness, held=held)


def solve_phasors(induction: Induction, stiffness: Array, *, held: bool) -> Phasors:
    """Where open space is cut off, A is `held` at zero, or else the tangential H is."""
    space, mesh = induction.space, induction.space.mesh
    sources = [filaments(space, index) for index in range(len(mesh.parts))]
    loads = np.pad(unit_loads(space, sources), ((0, 0), (0, induction.turn_count + 1)))
    walls = np.append(mesh.flux_tight_edges, mesh.open_edges) if held else mesh.flux_tight_edges
    fixed = np.append(space.edge_dofs(walls), induction.spare)
    solver = _factorized(induction, stiffness, fixed)

    u, unsettled = np.zeros(loads.shape, complex), np.zeros(len(loads))
    driven = np.flatnonzero(loads.any(axis=1))
    for rows in np.array_split(driven, 1 + len(driven) * space.dofs.size // 2_000_000):
        u[rows] = solver(loads[rows])
        for _ in range(_MOST_STEPS if len(rows) and _cancels(induction) else 0):
            step = solver(loads[rows] - _applied(induction, stiffness, u[rows]))
            u[rows] += step
            change, own = ((each * loads[rows]).sum(axis=1) for each in (step, u[rows]))
            unsettled[rows] = abs(change / own)
            if unsettled[rows].max() < _SETTLED:
                break
    inductance = loads @ u.real.T + 1j * (loads @ u.imag.T)
    resistances = np.array([_resistance(*each) for each in zip(mesh.parts, sources, strict=True)])
    symmetric = (inductance + inductance.T) / 2
    return Phasors(induction, u, symmetric, resistances, unsettled)


def _cancels(induction: Induction) -> bool:
    """Eliminating a turn's flux cancels terms of ωμ0σ × its area, which a residual does not."""
    areas = abs(induction.space.mesh.signed_areas[induction.cells])
    terms = np.bincount(induction.turns, induction.omega * MU0 * induction.conductivity * areas)
    return bool((terms[: induction.turn_count] > _HARMLESS).any())


def _factorized(induction: Induction, stiffness: Array, fixed: Indices) -> Factorization:
    space, omega = induction.space, induction.omega
    if not induction.turn_count:
        matrices = stiffness.astype(complex) if len(induction.cells) else stiffness
        if len(induction.cells):
            matrices.imag[induction.cells] = omega * induction.mass
        return Factorization(matrices, space.dofs, space.shared, fixed[:-1])
    matrices = np.zeros((len(stiffness), *2 * [stiffness.shape[1] + 1]), complex)
    matrices.real[:, 1:, 1:] = stiffness
    matrices.imag[induction.cells] = omega * induction.bordered_mass()
    fluxes = np.full(len(stiffness), induction.spare)
    fluxes[induction.cells] = induction.flux_dofs
    return Factorization(matrices, np.column_stack([fluxes, space.dofs]), space.shared + 1, fixed)


def _applied(induction: Induction, stiffness: Array, u: Amplitudes) -> Amplitudes:
    """The left side of the weak form, for each row of `u`."""
    space, omega = induction.space, induction.omega
    local = times_cells(stiffness, u[:, space.dofs])
    induced = 1j * omega * times_cells(induction.mass, induction.relative(u))
    local[:, induction.cells] += induced
    net = -(induced * induction.unit_flux).sum(axis=-1)
    dofs = np.append(space.dofs, induction.flux_dofs)
    rows = np.hstack([local.reshape(len(u), -1), net])
    size = u.shape[1]
    return np.array(
        [np.bincount(dofs, row.real, size) + 1j * np.bincount(dofs, row.imag, size) for row in rows]
    )


def times_cells(matrices: Array, local: Amplitudes) -> Amplitudes:
    """Each cell's real matrix times its complex coefficients (rows, cells, functions)."""
    columns = np.ascontiguousarray(local.transpose(1, 2, 0)).view(float)
    return (matrices @ columns).view(complex).transpose(2, 0, 1)


def _resistance(part: Part, source: list[Filaments]) -> float:
    """∫ J²/σ dV of one steady ampere."""
    conductivity = part.conductivity if part.source.is_current else 0.0
    if not conductivity:
        return 0.0
    heat = sum((piece.turns**2 / piece.at.areas * piece.at.r).sum() for piece in source)
    return float(2 * math.pi * heat / conductivity)
