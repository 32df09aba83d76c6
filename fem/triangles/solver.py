"""Solve a system on triangles: adaptively on our own mesh, or once on a user's."""

import warnings
from os import PathLike, fspath

import numpy as np

from coils import InputError, Notice, Part
from coils.limits import MAX_TRIANGLE_DOFS, check_limit
from fem.solution import Discretization, Solution
from fem.triangles.adaptivity import MAX_ORDER, Goal, adapt, fits
from fem.triangles.calibration import caution
from fem.triangles.discrete_field import Target, TriangleField
from fem.triangles.inductance import inductances
from fem.triangles.level import Level
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.generation import generate
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.reading import read_mesh

MeshFile = str | PathLike[str] | None

DEFAULT_RTOL = 1e-6
# Unknowns that P4 may spend unless the caller says otherwise: some tens of seconds. Lower orders
# get fewer, as their companions are dearer. A system with a large first mesh gets more.
_USUAL_DOFS, _MOST_DOFS = 250_000, 750_000
# Rounding leaves no use for a more distant boundary or rounder sections than this asks for.
_FINEST_RTOL = 1e-12


def solve(
    parts: tuple[Part, ...],
    rtol: float | None = None,
    *,
    mesh_file: MeshFile = None,
    order: int | None = None,
    max_dofs: int | None = None,
) -> Solution:
    """The triangles' share of `fem.solve`."""
    check_order(order)
    check_limit(max_dofs or 0, MAX_TRIANGLE_DOFS, "degrees of freedom on triangles")
    rtol = rtol or DEFAULT_RTOL
    if mesh_file is not None:
        mesh = read_mesh(mesh_file, parts)
        order = order or _highest_order(mesh, max_dofs or _USUAL_DOFS)
        return solve_on(parts, mesh, order, rtol, mesh_file)[0]
    mesh = generate(parts, max(rtol, _FINEST_RTOL))
    order = order or _highest_order(mesh, max_dofs or _MOST_DOFS)
    _check_fit(mesh, order)
    first = count_dofs(mesh, order)
    if max_dofs and first > max_dofs:
        message = f"max_dofs = {max_dofs:,} is below the coarsest mesh's {first:,}, now in use"
        warnings.warn(message, Notice, stacklevel=3)
    target = Target(
        rtol, max_dofs or min(max(3 * first, _USUAL_DOFS * order // MAX_ORDER), _MOST_DOFS)
    )
    level, goal = adapt(mesh, order, inductances, rtol, target.max_dofs)
    return _solution(parts, goal, rtol, TriangleField(level.mesh, order, target), "triangles")


def solve_on(
    parts: tuple[Part, ...], mesh: TriangleMesh, order: int, rtol: float, mesh_file: MeshFile
) -> tuple[Solution, Goal]:
    """The answer on this very mesh, which came from `mesh_file` if there is one."""
    _check_fit(mesh, order)
    goal = inductances(Level(mesh, order))
    factor = 1.0 if mesh_file is None else caution(mesh, order, goal)
    name = "triangles" if mesh_file is None else fspath(mesh_file)
    return _solution(parts, goal, rtol, TriangleField(mesh, order, caution=factor), name), goal


def mesh_of(solution: Solution) -> TriangleMesh:
    """The mesh of a solution on triangles, with any cells that its forces add."""
    if not isinstance(solution.discrete_field, TriangleField):
        raise InputError("this solution was not computed on triangles")
    return solution.discrete_field.force_mesh


def check_order(order: int | None) -> None:
    if order is not None and not 1 <= order <= MAX_ORDER:
        raise InputError(f"order = {order} must be from 1 to {MAX_ORDER} on triangles")


def _check_fit(mesh: TriangleMesh, order: int) -> None:
    what = f"degrees of freedom on the triangles' edges at order {order} + 1"
    check_limit(count_shared_dofs(mesh, order + 1), MAX_FACTORED_DOFS, what)


def _highest_order(mesh: TriangleMesh, max_dofs: int) -> int:
    return next((order for order in range(MAX_ORDER, 1, -1) if fits(mesh, order, max_dofs)), 1)


def _solution(
    parts: tuple[Part, ...], goal: Goal, rtol: float, field: TriangleField, name: str
) -> Solution:
    mesh, order, error = field.mesh, field.order, goal.stated_error(field.caution)
    currents = np.array([part.current for part in parts])
    live = np.ix_(currents != 0, currents != 0)
    products = np.outer(currents, currents)[live] / 2
    finite = np.isfinite(goal.value[live]).all()
    return Solution(
        parts=parts,
        rtol=rtol,
        converged=bool((error <= rtol * goal.scale).all()),
        discretization=Discretization(
            name, order, len(mesh), count_dofs(mesh, order), mesh.boundary_distance
        ),
        inductance=goal.value,
        inductance_error=error,
        is_bound=np.zeros(error.shape, dtype=bool),
        energy=float((products * goal.value[live]).sum()) if finite else np.inf,
        energy_error=float((abs(products) * error[live]).sum()) if finite else 0.0,
        discrete_field=field,
    )
