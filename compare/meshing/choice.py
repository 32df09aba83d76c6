"""The mesh that `coilcheck mesh` writes, and the solution on it."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import fem
from coils import InputError, Part, System, as_system
from coils.limits import check_limit
from coils.system import require_coaxial
from fem import triangles
from fem.grid.design import MAX_ORDER, design_grid
from fem.grid.solver import solve_on
from fem.grid.windings import Windings
from meshes.grid import GridAxis
from meshes.triangles.generation import check_size, generate
from meshes.triangles.mesh import Array, TriangleMesh
from meshes.triangles.snapping import snapped_parts
from meshes.triangles.tensor import from_lines
from meshes.triangles.writing import write_mesh

# Other programs read these meshes, and few of them have higher orders.
DEFAULT_ORDER, DEFAULT_RTOL = 4, 1e-6
_MAX_GRID_CELLS = 500_000


def solved_mesh(
    parts: tuple[Part, ...], mesh: str | None, rtol: float | None, order: int | None
) -> tuple[TriangleMesh, fem.Solution]:
    """For the steady field. `mesh` is as for `fem.solve`, or "gmsh"; by default, "triangles"."""
    system = as_system(parts).replace(frequency=None)
    require_coaxial(system, "a mesh of the (r, z) half plane")
    if mesh == "grid" and system.is_in_air and all(part.windings for part in system):
        return _grid(system, rtol or DEFAULT_RTOL, order or DEFAULT_ORDER)
    if mesh == "grid":
        raise InputError("a grid is written only for rectangular parts in air; use triangles")
    if mesh == "gmsh":
        return _by_gmsh(system, rtol or DEFAULT_RTOL, order or DEFAULT_ORDER)
    if mesh in (None, "triangles"):
        mesh, order = "triangles", order or DEFAULT_ORDER
    solution = fem.solve(system, rtol, mesh=mesh, order=order)
    return triangles.mesh_of(solution), solution


def _by_gmsh(system: System, rtol: float, order: int) -> tuple[TriangleMesh, fem.Solution]:
    """It is not refined, and is solved as another program would get it: from its file."""
    mesh = generate(system, rtol, by_gmsh=True)
    with tempfile.TemporaryDirectory() as folder:
        write_mesh(Path(folder, "mesh.msh"), mesh)
        solution = fem.solve(system, rtol, mesh=Path(folder, "mesh.msh"), order=order)
    return mesh, replace(solution, discretization=replace(solution.discretization, mesh="gmsh"))


def _grid(parts: tuple[Part, ...], rtol: float, order: int) -> tuple[TriangleMesh, fem.Solution]:
    if order > MAX_ORDER:
        raise InputError(f"order = {order} is above the grid's highest, {MAX_ORDER}")
    check_size(parts)
    rectangles = snapped_parts(parts)
    windings = Windings.of(rectangles)
    # Asked of a low order, a small rtol would need more lines than could even be listed.
    check_limit(int(rtol ** (-1 / order)), _MAX_GRID_CELLS, "grid cells to write")
    grid = design_grid(windings, rtol, order)
    check_limit(grid.cells, _MAX_GRID_CELLS, "grid cells to write")
    r, z = (_nodes(axis) * windings.unit for axis in (grid.radial, grid.axial))
    return from_lines(rectangles, r, z), solve_on(rectangles, windings, grid)


def _nodes(axis: GridAxis) -> Array:
    """Positions in place of widths, with the given lines kept to the last digit."""
    given = np.isfinite(axis.lines)
    origin = axis.lines[given][0]
    nodes = axis.nodes_from(origin) + origin
    nodes[axis.line_nodes[given]] = axis.lines[given]
    return np.unique(nodes)
