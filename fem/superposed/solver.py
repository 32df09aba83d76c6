"""Solving a machine in pieces, and putting their inductances together."""

import numpy as np

from coils import MU0, System
from fem.grid import solver as grid_solver
from fem.interface import Discretization
from fem.solution import Solution
from fem.superposed.couplings import MUTUAL, Machine, pairs_of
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
    found = {k: machine.for_inductances(k, own, rtol) for k in polygons}
    values, errors, notes = pairs_of(found)
    matrix, error = matrix + values[MUTUAL], error + errors[MUTUAL]

    currents = np.array([part.current for part in system])
    energy = sum(piece.energy for _, piece in pieces) + currents @ values[MUTUAL] @ currents / 2
    energy_error = sum(piece.energy_error for _, piece in pieces)
    energy_error += abs(currents) @ errors[MUTUAL] @ abs(currents) / 2
    reached = (error / np.sqrt(np.outer(own, own))).max()
    if reached > rtol:
        shortfall = (
            f"The inductances reached {reached:.1e}, not {rtol:g}: a machine that is solved in "
            "pieces allows no better; use a larger rtol."
        )
        notes = (shortfall, *notes)
    meshes = [piece.discretization for _, piece in pieces[len(polygons) :]]
    meshes += [
        Discretization(
            MESH, field.degree, len(field.mesh), field.dofs, field.mesh.boundary_distance
        )
        for field in (each.field for each in found.values())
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
        discrete_field=SuperposedField(system, rtol, pieces, machine, found),
        notes=notes,
    )
