"""Sequences of meshes for convergence studies. Each changes one thing and holds the rest."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from coils import System
from fem.solution import Solution
from fem.triangles.adaptivity import fits
from fem.triangles.corners import singular_vertices
from fem.triangles.design import first_plan, reach_for
from fem.triangles.elements import MAX_ORDER
from fem.triangles.goal import Goal
from fem.triangles.matter import ratio
from fem.triangles.solver import MeshFile, SteadySolver, check_order
from meshes.triangles.cylinders import with_cylinders
from meshes.triangles.generation import generate
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.reading import read_mesh
from meshes.triangles.refinement import extended, refined
from meshes.triangles.skin import with_skin_layers
from meshes.triangles.snapping import rounding_length

_H_ORDER, _BOUNDARY_ORDER = 2, 8
# What a sequence holds fixed is made good to this, so that it does not stall the sequence.
_HELD = 1e-10
# A study of the boundary starts this many system sizes away, on cells that are good to _INSIDE.
_NEAR, _INSIDE = 2.0, 1e-8
_RINGS = 6
_MARKED_SHARE = 0.8
# Even the first mesh has cells as thin as the skin; without them no sequence would settle.
_SKIN_LEVELS = (1.0, 2.5, 6.0, 15.0)


def refinements(
    system: System,
    refine: str,
    *,
    mesh_file: MeshFile = None,
    order: int | None = None,
    levels: int = 5,
) -> Iterator[Solution]:
    """The triangles' share of `fem.refinements`. It ends early at the largest mesh allowed."""
    check_order(order)
    on_given = SteadySolver(system, None, mesh_file).on_given
    return sequence(system, refine, mesh_file, order, levels, on_given, fits)


def sequence(
    system: System,
    refine: str,
    mesh_file: MeshFile,
    order: int | None,
    levels: int,
    on_given: Callable[[TriangleMesh, int], tuple[Solution, Goal]],
    fits: Callable[[TriangleMesh, int], bool],
) -> Iterator[Solution]:
    """The meshes of a study, steady or at a frequency, each solved by `on_given`."""
    order = order or {"order": 1, "boundary": _BOUNDARY_ORDER}.get(refine, _H_ORDER)
    if mesh_file is not None:
        first = read_mesh(mesh_file, system)
    elif refine == "boundary":
        first = first_plan(system, _INSIDE, order, _NEAR).mesh
        for _ in range(int(np.ceil(np.log2(_BOUNDARY_ORDER / order)))):
            first = refined(first)
    else:
        first = with_cylinders(generate(system, _HELD, reach_for(system, _HELD)))
        first = with_skin_layers(first, system.frequency or 0.0, _SKIN_LEVELS)

    def solutions(mesh: TriangleMesh, order: int) -> Iterator[Solution]:
        for step in range(1, levels + 1):
            solution, goal = on_given(mesh, order)
            yield solution
            if step == levels:
                return
            if refine == "order":
                order += 1
            elif refine == "uniform":
                mesh = refined(mesh)
            elif refine == "graded":
                mesh = graded(first, order, step)
            elif refine == "boundary":
                mesh = extended(mesh, _RINGS)
            else:
                mesh = refined_where_wrong(mesh, goal)
            if order > MAX_ORDER or not fits(mesh, order):
                return

    return solutions(first, order)


def refined_where_wrong(mesh: TriangleMesh, goal: Goal) -> TriangleMesh:
    """The fewest cells are quartered that hold most of the goal's relative errors."""
    errors = goal.indicator(ratio(1.0 * np.isfinite(goal.value), goal.scale, 0))
    errors[mesh.diameters < 10 * rounding_length(mesh.parts)] = 0
    if not errors.any():
        return refined(mesh)
    ranking = np.argsort(-errors, kind="stable")
    count = np.searchsorted(np.cumsum(errors[ranking]), _MARKED_SHARE * errors.sum()) + 1
    return refined(mesh, np.isin(np.arange(len(mesh)), ranking[:count]))


def graded(mesh: TriangleMesh, order: int, halvings: int) -> TriangleMesh:
    """Halve a first mesh's cells, and towards corners as much more as keeps the full order.

    Near a corner the field goes as ρ^λ or ρ^λ·log ρ. Cells of size h·ρ^(1 − λ/(p + 1)) there give
    the energy the order 2p.
    """
    sides = mesh.patches.corners - np.roll(mesh.patches.corners, 1, axis=1)
    first_sizes, smallest = np.hypot(*sides.T).max(axis=0), 1e3 * rounding_length(mesh.parts)
    vertices, exponents = singular_vertices(mesh)
    exponents = exponents.round(1).clip(min=0.3)
    corners = {value: KDTree(mesh.points[vertices[exponents == value]]) for value in set(exponents)}
    for _ in range(halvings):
        mesh = refined(mesh)
    while fits(mesh, order):
        size, shrink = first_sizes[mesh.patch], np.ones(len(mesh))
        for exponent, tree in corners.items():
            distance = tree.query(mesh.centres)[0] / size
            shrink = np.minimum(shrink, (2 * distance) ** (1 - exponent / (order + 1)))
        marked = mesh.diameters > np.maximum(1.3 * size * shrink / 2**halvings, smallest)
        if not marked.any():
            break
        mesh = refined(mesh, marked)
    return mesh
