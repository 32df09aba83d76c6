"""The impedance matrix on one mesh, with an estimate of its error in every cell.

The error of a Galerkin value is the weak form of the errors of two fields: ΔLij = B(ei, ej). Here e
is the difference from a solution of another degree and the other condition on the far boundary.
Cauchy and Schwarz's inequality is applied in each cell, and to the real and imaginary parts of e
apart. Nothing can then cancel, and a small resistance gets an estimate as small as itself.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from coils import MU0
from fem.harmonic.induction import Induction
from fem.harmonic.phasors import Phasors, solve_phasors
from fem.harmonic.reluctance import Reluctance, times_cells
from fem.interface import Amplitudes, Array
from fem.triangles.elements import lower_functions
from fem.triangles.goal import Goal
from fem.triangles.space import Space
from meshes.triangles.mesh import TriangleMesh, extent

_ROUNDING = 4 * np.finfo(float).eps
LEAST_ERROR = 1e-13
# An applied field's accuracy is relative to at least this share of its energy around the parts.
_LEAST_MOMENT = 1e-3


@dataclass(frozen=True, eq=False)
class Comparison(Goal):
    """An `answer`, and the `check` that it is compared with.

    The goal's arrays are (2, parts, parts): Im Z/ω in henries, and Re Z in ohms.
    """

    answer: Phasors
    check: Phasors
    margin: float  # the cells' margins, weighted by their errors


def matrices(phasors: Phasors) -> Array:
    """(2, parts, parts): inductances and resistances. Loops in one place link an infinite flux."""
    parts = phasors.space.mesh.parts
    places = np.array([complex(p.r_outer, p.z_min) if p.is_loop else np.nan for p in parts])
    turns = np.array([part.turns for part in parts])
    infinite = np.copysign(np.inf, np.outer(turns, turns))
    inductance = np.where(places[:, None] == places, infinite, phasors.inductance.real)
    return np.array([inductance, phasors.impedance.real])


def scales(phasors: Phasors) -> Array:
    """√(Lii·Ljj) and √(Rii·Rjj). In place of its own inductance a loop has μ0 × radius."""
    own = np.einsum("kii->ki", matrices(phasors)).copy()
    for index, part in enumerate(phasors.space.mesh.parts):
        if part.is_loop:
            own[0, index] = MU0 * part.r_outer * part.turns**2
        elif part.source.is_applied:  # eddy currents may cancel the moment of iron
            volume = extent(phasors.space.mesh.parts)[1] ** 3
            own[0, index] = abs(phasors.inductance[index, index]) + _LEAST_MOMENT * MU0 * volume
    roots = np.sqrt(abs(own))
    return roots[:, :, None] * roots[:, None]


def _goal(answer: Phasors, check: Phasors, norms: Array, noise: Array) -> Goal:
    """`norms` are (2 terms of the form, real and imaginary e, parts, cells), and so is `noise`."""
    units, scale = np.array([1, answer.omega])[:, None, None], scales(answer)
    reducible, floor = (
        units * [summed_products(each, kind) for kind in (0, 1)] for each in (norms, noise)
    )
    unsettled = answer.unsettled * np.sqrt(abs(answer.inductance.diagonal()))
    floor += units * np.outer(unsettled, unsettled) + LEAST_ERROR * scale
    floor[1] += np.diag(abs(answer.resistances - check.resistances))
    return Goal(matrices(answer), reducible, floor, scale, partial(_cell_errors, norms, units))


def _cell_errors(norms: Array, units: Array, weights: Array) -> Array:
    return np.sum(
        [
            (((units * weights)[kind] @ left) * right).sum(axis=0)
            for kind in (0, 1)
            for left, right in _factors(norms, kind)
        ],
        axis=0,
    )


def _factors(norms: Array, kind: int) -> list[tuple[Array, Array]]:
    """The products in one part of the form. Its second term has a factor j, which swaps them."""
    return [
        (term[part], term[(part + kind + swap) % 2])
        for swap, term in enumerate(norms)
        for part in (0, 1)
    ]


def summed_products(norms: Array, kind: int) -> Array:
    """(parts, parts): the most that the real (`kind` 0) or imaginary part of B(ei, ej) can be."""
    return np.sum([left @ right.T for left, right in _factors(norms, kind)], axis=0)


def compared(mesh: TriangleMesh, degree: int, other: int, margins: Array) -> Comparison:
    """The answer of one `degree`, checked by the `other`. Each cell's error has its margin."""
    low, high = (Space(mesh, each) for each in sorted([degree, other]))
    induction, reluctance = Induction.on(high), Reluctance.on(high)
    stiffness, kept = reluctance.stiffness, lower_functions(high.degree, low.degree)
    fine = solve_phasors(induction, reluctance, held=degree > other)
    coarse = solve_phasors(induction.lowered(low), reluctance.lowered(low), held=degree < other)

    norms, noise = (np.zeros((terms, 2, len(mesh.parts), len(mesh))) for terms in (2, 1))
    driven, diagonals = np.flatnonzero(fine.u.any(axis=1)), np.einsum("caa->ca", stiffness)
    for rows in np.array_split(driven, 1 + len(driven) * high.dofs.size // 2_000_000):
        local, induced = fine.u[rows][:, high.dofs], fine.induction.relative(fine.u[rows])
        squares = np.array([local.real**2, local.imag**2])
        noise[0][:, rows] = np.sqrt(_ROUNDING * np.einsum("kpca,ca->kpc", squares, diagonals))
        local[..., kept] -= coarse.u[rows][:, low.dofs]
        induced[..., kept] -= coarse.induction.relative(coarse.u[rows])
        norms[0][:, rows] = _norms(stiffness, local)
        in_conductors = np.sqrt(fine.omega) * _norms(fine.induction.mass, induced)
        norms[1][:, rows[:, None], fine.induction.cells] = in_conductors
        # A lagging B takes power as an induced current does, so it belongs to the same term.
        lossy = np.s_[:, rows[:, None], reluctance.lossy]
        in_lag = _norms(reluctance.lag, local[:, reluctance.lossy])
        norms[1][lossy] = np.hypot(norms[1][lossy], in_lag)
    answer, check = (fine, coarse) if degree > other else (coarse, fine)
    plain = _goal(answer, check, norms, noise)
    counted = np.isfinite(plain.value) & (plain.scale > 0)
    shares = plain.indicator(counted / np.where(counted, plain.scale, 1))
    margin = float(margins @ shares / shares.sum()) if shares.any() else 1.0
    goal = _goal(answer, check, norms * np.sqrt(margins), noise)
    return Comparison(**vars(goal), answer=answer, check=check, margin=margin)


def _norms(cell_matrices: Array, local: Amplitudes) -> Array:
    """(2, rows, cells): of the real and the imaginary part."""
    product = times_cells(cell_matrices, local)
    pairs = (product.real, local.real), (product.imag, local.imag)
    return np.sqrt(abs(np.array([np.einsum("pca,pca->pc", *pair) for pair in pairs])))
