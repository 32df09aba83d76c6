"""`solve` and `refinements`: check the arguments, and choose between the grid and triangles."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from importlib import import_module
from numbers import Integral, Real
from typing import Literal, Protocol, cast, get_args

from coils import InputError, Part, System, as_system, limits, part_names
from coils.system import Boundary, require_coaxial
from fem.applied import with_applied_field
from fem.grid import refinement as grid_refinement
from fem.grid import solver as grid_solver
from fem.grid.design import MAX_ORDER
from fem.solution import Solution

# Stored answers are keyed by this. Raise it whenever the same arguments may give other numbers.
SOLVER_VERSION = 4
# Up to this many parts, one mesh of triangles is affordable, and it bounds every inductance.
_MOST_ON_ONE_MESH = 20

Mesh = str | os.PathLike[str] | None
Quantity = Literal[
    "coenergy", "energy", "flux_linkage", "inductance", "impedance", "loss", "force", "field"
]
Refine = Literal["uniform", "graded", "adaptive", "order", "boundary"]


def solve(
    parts: Part | Iterable[Part],
    rtol: float | None = None,
    *,
    mesh: Mesh = None,
    order: int | None = None,
    max_dofs: int | None = None,
    frequency: float | None = None,
    boundary: Boundary | str = "drawn",
    quantity: Quantity | str | Iterable[Quantity | str] | None = None,
) -> Solution:
    """Solve a system by finite elements, for its inductances, energy, forces and fields.

    If `rtol` cannot be reached, or not within `max_dofs` unknowns, the result has the errors that
    were reached, `converged` is false and `notes` say why.

    Parts that are shifted or tilted are solved axis by axis, and each field is integrated over the
    parts about the other axes. Those mutual values are estimates.

    Args:
        parts: A system, one part, or a sequence of parts.
        rtol: The error allowed in each inductance Lij, relative to √(Lii·Ljj). It defaults to 1e-8
            on the grid and 1e-6 on triangles. With a B-H curve it defaults to 1e-5, and holds for
            both energies and the flux linkages.
        mesh: "grid", "triangles" or the path of a mesh file. By default it is the grid for
            rectangular parts in air, and triangles for all else. Over 20 windings in air are shared
            out between the two, unless `order` or `max_dofs` is given.
        order: The polynomial degree of the elements. By default the solver chooses it.
        max_dofs: The largest number of unknowns to use.
        frequency: The frequency in hertz at which to solve for eddy currents; by default the
            system's own. Without either, the field is steady.
        boundary: "drawn", or "open" to solve without the system's enclosure.
        quantity: What must meet `rtol`, alone or in a list: "coenergy", "energy", "flux_linkage",
            "inductance", "impedance", "loss", "force" or "field". With a B-H curve that can save
            most of the time. All other values are still there, with errors that hold but may be
            larger, and `converged` says nothing of them.

    Returns:
        A `Solution` in SI units, in which every value has a bound or an estimate of its error.

    Examples:
        >>> from coils import Coil
        >>> s = solve(Coil(1, 3, 0, 2), rtol=1e-10)
        >>> print(f"{s.inductance_lower[0, 0]:.8e} {s.inductance_upper[0, 0]:.8e}")
        2.53300655e-06 2.53300655e-06
    """
    system = _checked_system(parts, frequency, boundary)
    if rtol is not None:
        if not isinstance(rtol, Real) or not 0 < rtol < 1:
            raise InputError(f"rtol = {rtol!r} must be a number between 0 and 1")
        rtol = float(rtol)
    order = None if order is None else _count("order", order)
    max_dofs = None if max_dofs is None else _count("max_dofs", max_dofs)
    quantities = _checked_quantities(quantity)
    if system.is_posed:
        if mesh not in (None, "grid", "triangles"):
            require_coaxial(system, "a mesh from a file")
        coaxial = partial(solve, mesh=mesh, order=order, max_dofs=max_dofs)
        return import_module("fem.misaligned").solve(system, rtol, coaxial, mesh != "triangles")
    may_choose = order is None and str(mesh or "grid") == "grid"
    if system.frequency is not None and may_choose:
        solution: Solution | None = import_module("fem.harmonic").on_grid(system, rtol, max_dofs)
        if solution:
            return solution
    if _on_grid(system, mesh, order):
        limits.check_limit(max_dofs or 0, limits.MAX_GRID_DOFS, "degrees of freedom")
        return grid_solver.solve(system, rtol, order, max_dofs)
    if (mesh, order, max_dofs) == (None, None, None) and _is_large_machine(system):
        return import_module("fem.superposed.solver").solve(system, rtol)
    solver = _general_solver(system).solve
    if not system.is_linear and system.frequency is None:  # all else is computed on first use
        solver = partial(import_module("fem.triangles").solve, quantities=quantities)
    found = solver(system, rtol, mesh_file=_file(mesh), order=order, max_dofs=max_dofs)
    return with_applied_field(found)


def refinements(
    parts: Part | Iterable[Part],
    refine: Refine | str,
    *,
    mesh: Mesh = None,
    order: int | None = None,
    levels: int = 5,
    frequency: float | None = None,
    boundary: Boundary | str = "drawn",
) -> Iterator[Solution]:
    """Solve a system on a sequence of ever finer meshes, for a convergence study.

    Args:
        parts: A system, one part, or a sequence of parts.
        refine: What changes from one level to the next. "uniform" halves every cell, "graded"
            refines more at the edges, "adaptive" refines where the error is, "order" raises the
            degree, and "boundary" moves the outer boundary outwards.
        mesh: "grid", "triangles" or the path of a mesh file, as for `fem.solve`.
        order: The polynomial degree of the elements, or the first degree if that is what is raised.
        levels: The number of meshes. The sequence ends early if a mesh would pass the size limits.
        frequency: The frequency in hertz; by default the system's own.
        boundary: "drawn", or "open" to solve without the system's enclosure.

    Returns:
        An iterator with a `Solution` for each level. Each is solved when it is asked for.

    Examples:
        >>> from coils import Coil
        >>> levels = refinements(Coil(1, 3, 0, 2), "order", levels=3)
        >>> [level.discretization.order for level in levels]
        [1, 2, 3]
    """
    system = _checked_system(parts, frequency, boundary)
    require_coaxial(system, "a convergence study")
    if refine not in get_args(Refine):
        raise InputError(f"refine = {refine!r} must be one of {', '.join(get_args(Refine))}")
    order = None if order is None else _count("order", order)
    levels = _count("levels", levels)
    if _on_grid(system, mesh, order):
        return grid_refinement.refinements(system, refine, order, levels)
    solver = _general_solver(system)
    found = solver.refinements(system, refine, mesh_file=_file(mesh), order=order, levels=levels)
    return (with_applied_field(each) for each in found)


class _GeneralSolver(Protocol):
    def solve(
        self,
        system: System,
        rtol: float | None,
        /,
        *,
        mesh_file: Mesh,
        order: int | None,
        max_dofs: int | None,
    ) -> Solution: ...

    def refinements(
        self, system: System, refine: str, /, *, mesh_file: Mesh, order: int | None, levels: int
    ) -> Iterator[Solution]: ...


def _general_solver(system: System) -> _GeneralSolver:
    """Imported on first use, which spares the grid's users scikit-fem's start-up time."""
    return import_module("fem.triangles" if system.frequency is None else "fem.harmonic")


def _checked_system(parts: Part | Iterable[Part], frequency: float | None, boundary: str) -> System:
    system = as_system(parts).with_boundary(boundary)
    if frequency is not None:
        system = system.replace(frequency=frequency)
    limits.check_limit(len(system), limits.MAX_FEM_PARTS, "parts for the finite elements")
    return system


def _checked_quantities(quantity: object) -> frozenset[str]:
    if quantity is None:
        return frozenset()
    is_list = isinstance(quantity, Iterable) and not isinstance(quantity, str)
    names = list(cast(Iterable[object], quantity)) if is_list else [quantity]
    for name in names:
        if not isinstance(name, str) or name not in get_args(Quantity):
            raise InputError(f"quantity = {name!r} must be one of {', '.join(get_args(Quantity))}")
    return frozenset(map(str, names))


def _count(name: str, value: object) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} = {value!r} must be a whole number, 1 or more")
    return int(value)


def _on_grid(system: System, mesh: Mesh, order: int | None) -> bool:
    """Whether the grid is to solve this. What it is asked for but cannot do is refused."""
    if not isinstance(mesh, str | os.PathLike | None):
        raise InputError(f"mesh = {mesh!r} must be 'grid', 'triangles' or the path of a mesh file")
    obstacle = _obstacle_to_grid(system)
    if mesh != "grid" and (mesh is not None or obstacle):
        return False
    if obstacle:
        raise InputError(f"{obstacle}; use the mesh 'triangles'")
    if order is not None and order > MAX_ORDER:
        raise InputError(f"order = {order} is above the grid's highest, {MAX_ORDER}")
    return True


def _obstacle_to_grid(system: System) -> str | None:
    if system.frequency is not None:
        return (
            "at a frequency the grid only solves for thick windings beside plates and weak "
            "conductors, and takes no convergence study or fixed order, so it cannot solve this"
        )
    if system.enclosure:
        return "the grid takes no enclosure"
    for name, part in zip(part_names(system), system, strict=True):
        if part.source.is_applied:
            return f"{name} is an applied field, which the grid does not take"
        if not part.is_rectangle:
            what = "round wire" if part.is_round_wire else "no rectangle"
            return f"{name} is {what}, which no grid fits"
        if not part.windings:
            return f"{name} is no winding or axial magnet in air, which is all that the grid takes"
    return None


def _is_large_machine(system: System) -> bool:
    """Whether it is many windings in air, of which those that no grid fits are polygons."""
    if len(system) <= _MOST_ON_ONE_MESH or system.frequency is not None or system.enclosure:
        return False
    return system.is_in_air and all(part.windings or _is_polygon(part) for part in system)


def _is_polygon(part: Part) -> bool:
    is_straight = all(not edge.sweep for outline in part.outlines for edge in outline.edges)
    return part.source.is_current and len(part.outlines) == 1 and is_straight


def _file(mesh: Mesh) -> Mesh:
    return None if mesh == "triangles" else mesh
