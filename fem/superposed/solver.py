"""Solving a machine in pieces, and putting their inductances together."""

import numpy as np

from coils import MU0, System
from fem.grid import solver as grid_solver
from fem.interface import Array, Discretization
from fem.solution import Solution
from fem.superposed.couplings import AXIAL, MUTUAL, RADIAL, REACTION, Machine
from fem.superposed.discrete_field import Piece, SuperposedField
from fem.triangles import solver as triangle_solver

MESH = "grid and triangles"


def solve(system: System, rtol: float | None) -> Solution:
    """This route's share of `fem.solve`, which has seen that the system suits it."""
    rtol = rtol or triangle_solver.DEFAULT_RTOL
    upright = [k for k, part in enumerate(system) if part.windings]
    polygons = [k for k, part in enumerate(system) if not part.windings]
    pieces = [Piece([k], triangle_solver.solve(System([system[k]]), rtol)) for k in polygons]
    if upright:
        parts = tuple(system[k] for k in upright)
        pieces.append(Piece(upright, grid_solver.solve(parts, rtol, None, None)))
    matrix, error = np.zeros((2, len(system), len(system)))
    is_bound = np.zeros(matrix.shape, bool)
    for members, piece in pieces:
        block = np.ix_(members, members)
        matrix[block], error[block] = piece.inductance, piece.inductance_error
        is_bound[block] = piece.is_bound

    # In place of its infinite self-inductance, a loop's scale is μ0 × radius.
    nominal = [MU0 * part.r_outer * part.turns**2 for part in system]
    own = np.where(np.isfinite(matrix.diagonal()), matrix.diagonal(), nominal)
    machine = Machine(system)
    found = [machine.couplings(k, own, rtol) for k in polygons]
    rows = np.array([(each.values, each.errors) for each in found]).transpose(1, 2, 0, 3)
    (values, errors), notes = _between_pieces(rows, polygons)
    matrix, error = matrix + values[MUTUAL], error + errors[MUTUAL]

    currents = np.array([part.current for part in system])
    energy = sum(piece.energy for _, piece in pieces) + currents @ values[MUTUAL] @ currents / 2
    energy_error = sum(piece.energy_error for _, piece in pieces)
    energy_error += abs(currents) @ errors[MUTUAL] @ abs(currents) / 2
    reached = (error / np.sqrt(np.outer(own, own))).max()
    if reached > rtol:
        shortfall = (
            f"The inductances reached {reached:.1e}, not {rtol:g}: a machine that is solved in "
            "pieces allows no better; ask for less."
        )
        notes = (shortfall, *notes)
    fields = {k: each.field for k, each in zip(polygons, found, strict=True)}
    meshes = [piece.discretization for _, piece in pieces[len(polygons) :]]
    meshes += [
        Discretization(
            MESH, field.degree, len(field.mesh), field.dofs, field.mesh.boundary_distance
        )
        for field in fields.values()
    ]
    return Solution(
        parts=system,
        rtol=rtol,
        converged=bool(reached <= rtol),
        discretization=Discretization(
            MESH,
            max(mesh.order for mesh in meshes),
            sum(mesh.cells for mesh in meshes),
            sum(mesh.dofs for mesh in meshes),
            min(mesh.boundary for mesh in meshes),
        ),
        inductance=matrix,
        inductance_error=error,
        is_bound=is_bound,
        energy=float(energy),
        energy_error=float(energy_error),
        discrete_field=SuperposedField(system, rtol, pieces, fields, values, errors),
        notes=notes,
    )


def _between_pieces(rows: Array, polygons: list[int]) -> tuple[Array, tuple[str, ...]]:
    """From (2, 4, polygons, parts) to (2, 3, parts, parts): what part j does to part i.

    A pair of polygons has been integrated both ways round, on two meshes that have nothing in
    common. The narrower result is kept, and reciprocity checks it.
    """
    count = rows.shape[-1]
    direct, reverse = tables = np.zeros((2, 2, 3, count, count))
    direct[..., polygons] = rows[:, :REACTION].mT
    reverse[:, :, polygons] = rows[:, [MUTUAL, AXIAL, REACTION]]
    reverse[0, AXIAL] *= -1
    reverse[:, RADIAL, polygons, polygons] = direct[:, RADIAL, polygons, polygons]
    is_polygon = np.isin(np.arange(count), polygons)
    twice = np.outer(is_polygon, is_polygon)
    kept = np.where(is_polygon & ~(twice & (reverse[1] < direct[1])), direct, reverse)
    miss = twice * abs(direct[0] - reverse[0])
    missed = miss > tables[:, 1].sum(axis=0)
    kept[1] += missed * miss
    note = (
        "Some polygons act on each other unequally, by more than their errors. These have been "
        "widened to cover that."
    )
    return kept, (note,) * bool(missed.any())
