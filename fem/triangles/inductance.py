"""Bounds on the inductance matrix of a level.

For any fields u, L = f·u + u·f − ∫ νB·B + E, where E holds the energy products of their errors.
E lies between zero and the like products G of the mismatches H − νB, so Eij is within ½√(Gii·Gjj)
of ½Gij. All are sums over the fields at points, so an inexact solve only widens the bounds.
"""

from dataclasses import dataclass

import numpy as np

from coils import MU0
from fem.interface import Array
from fem.triangles.goal import Goal
from fem.triangles.level import UnitFields
from meshes.triangles.mesh import Mask

# A loop's mismatch has no finite norm, so its products are estimated cell by cell.
CELLWISE_SAFETY = 3.0
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class MatrixBounds(Goal):
    """`value` ± `error` holds the interval from `lower` to `upper`, or more on one side."""

    lower: Array
    upper: Array
    is_bound: Mask
    energy: float
    energy_error: float


@dataclass(frozen=True, eq=False)
class _Sums:
    energies: Array  # ∫ νBi·Bj dV
    gaps: Array  # G
    errors: Array  # (cells, fields): the norm of the mismatch, with all that it leaves out
    rounding: Array  # (fields,): of the energies


def inductances(level: UnitFields) -> MatrixBounds:
    problem, sums = level.problem, _sums(level)
    parts, loop = [problem.parts[k] for k in problem.driven], problem.is_loop[problem.driven]
    unit, linked = np.eye(len(problem.parts))[problem.driven], problem.loads @ level.u.T
    own_value = linked + linked.T - sums.energies
    norms, gaps = np.sqrt((sums.errors**2).sum(axis=0)), np.sqrt(np.diag(sums.gaps))
    with_loop = loop[:, None] | loop
    shift = np.where(with_loop, 0, sums.gaps / 2)
    half = np.outer(norms, norms) - np.outer(gaps, gaps) / 2
    half = np.where(with_loop, CELLWISE_SAFETY * sums.errors.T @ sums.errors, half)
    floor = np.sqrt(np.outer(sums.rounding, sums.rounding))
    floor += problem.misfit.errors(level.u, unit, level.u, unit)

    nominal = np.array([MU0 * part.r_outer * part.turns**2 for part in parts])
    own = np.sqrt(np.where(loop, nominal, np.maximum(np.diag(own_value), 0) + np.diag(shift)))
    places = np.array([(part.r_outer, part.z_min) for part in parts]).reshape(-1, 2)
    turns = np.array([part.turns for part in parts])
    coincident = loop[:, None] & loop & (places[:, None] == places).all(axis=-1)
    own_value[coincident] = np.copysign(np.inf, np.outer(turns, turns))[coincident]
    half[coincident] = floor[coincident] = 0
    middle = own_value + shift
    value, reducible = (own_value, half + abs(shift)) if problem.layout.is_given else (middle, half)

    currents = problem.currents[problem.driven]
    if currents[loop].any():
        energy, energy_error = np.inf, 0.0
    else:
        energy = currents @ np.where(coincident, 0, value) @ currents / 2
        # The mismatch of all currents together is less than the sum where their fields cancel.
        gap = np.sqrt(abs(currents @ sums.gaps @ currents))
        spread = (gap + abs(currents) @ (norms - gaps).clip(0)) ** 2
        spread -= 0 if problem.layout.is_given else gap**2 / 2
        energy_error = (spread + abs(currents) @ floor @ abs(currents)) / 2

    block = np.ix_(problem.driven, problem.driven)

    def padded(matrix: Array) -> Array:
        full = np.zeros((len(problem.parts),) * 2)
        full[block] = matrix
        return full

    def indicator(weights: Array) -> Array:
        weights = weights[block] * np.divide(reducible, half, where=half > 0, out=0 * half)
        cellwise = (sums.errors @ (CELLWISE_SAFETY * weights * with_loop)) * sums.errors
        shares = (weights * half * ~with_loop).sum(axis=1) / np.where(norms > 0, norms, 1) ** 2
        return cellwise.sum(axis=1) + sums.errors**2 @ shares

    return MatrixBounds(
        padded(value),
        padded(reducible),
        padded(floor),
        padded(np.outer(own, own)),
        indicator,
        lower=padded(middle - half - floor),
        upper=padded(middle + half + floor),
        is_bound=padded((with_loop | (not problem.is_exact)).astype(float)) == 0,
        energy=float(energy),
        energy_error=float(energy_error),
    )


def unit_errors(level: UnitFields) -> Array:
    """(cells, driven parts): the mismatch of each part's field, as an energy norm."""
    return _sums(level).errors


def _sums(level: UnitFields) -> _Sums:
    level.solve()
    problem, space, count = level.problem, level.problem.space, len(level.u)
    energies, gaps = np.zeros((count, count)), np.zeros((count, count))
    cell_energies, squares = np.zeros((2, len(problem.mesh), count))
    crossed = np.zeros(count)
    for at in space.blocks(count) if count else ():
        b = at.flux_density(level.u)
        h_of_b = level.reluctivity.times(b, at)
        missed = problem.strength(level.psi, np.eye(count), at) - h_of_b
        b *= at.volumes
        weighted = level.permeability.times(missed, at) * at.volumes
        for total, cellwise, left, right in (
            (energies, cell_energies, b, h_of_b),
            (gaps, squares, weighted, missed),
        ):
            total += (left.reshape(2, count, -1) @ right.reshape(2, count, -1).swapaxes(1, 2)).sum(
                0
            )
            cellwise[at.cells] = np.einsum("ikcq,ikcq->ck", left, right)
        crossed += np.einsum("ikcq,ikcq->k", b, missed)

    left_out = problem.lifting.remainders.T * np.sqrt(problem.matter.permeability)[:, None]
    squares = (np.sqrt(abs(squares)) + left_out) ** 2
    # The integrand of a curved cell is no polynomial. A finer rule tells what that costs.
    for cells in space.batches(np.flatnonzero(space.curved), count) if count else ():
        if level.reluctivity.tensor is None:
            at = space.samples(cells, points=space.points + 3)
            finer = np.einsum("ikcq,cq->ck", at.flux_density(level.u) ** 2, at.volumes)
            finer *= level.reluctivity.uniform[cells, None]
            squares[cells] += 4 * abs(finer - cell_energies[cells])

    # ∫ H·B dV = f·u holds exactly for any two admissible fields, so its defect shows the rounding.
    linked = np.einsum("kd,kd->k", problem.loads, level.u)
    defect = np.where(problem.is_loop[problem.driven], 0, crossed + np.diag(energies) - linked)
    aspects = problem.mesh.diameters**2 / abs(problem.mesh.signed_areas)
    rounding = 2 * abs(defect) + _EPSILON * (100 + aspects) @ cell_energies
    return _Sums((energies + energies.T) / 2, (gaps + gaps.T) / 2, np.sqrt(squares), rounding)
