"""Sequences of meshes for convergence studies. Each changes one thing and holds the rest."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from coils import Part, RoundWire
from fem.solution import Solution
from fem.triangles.adaptivity import MAX_ORDER, adapt, fits, refinements_for
from fem.triangles.inductance import inductances
from fem.triangles.solver import DEFAULT_RTOL, MeshFile, check_order, solve_on
from meshes.triangles.generation import generate
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.reading import read_mesh
from meshes.triangles.refinement import extended, refined
from meshes.triangles.snapping import rounding_length

_H_ORDER = 2
# What a sequence holds fixed is made good to this, so that it does not stall the sequence.
_HELD = 1e-10
# A study of the boundary starts this many system sizes away, on cells that are good to _INSIDE.
_NEAR, _INSIDE = 2.0, 1e-8
_RINGS = 6
_MARKED_SHARE = 0.8


def refinements(
    parts: tuple[Part, ...],
    refine: str,
    *,
    mesh_file: MeshFile = None,
    order: int | None = None,
    levels: int = 5,
) -> Iterator[Solution]:
    """The triangles' share of `fem.refinements`. It ends early at the largest mesh allowed."""
    check_order(order)
    order = order or {"order": 1, "boundary": MAX_ORDER}.get(refine, _H_ORDER)
    if mesh_file is not None:
        first = read_mesh(mesh_file, parts)
    elif refine == "boundary":
        near = generate(parts, _INSIDE, reach=_NEAR)
        first = adapt(near, order, inductances, _INSIDE, 40_000, free=True)[0].mesh
    else:
        first = generate(parts, _HELD)

    def solutions(mesh: TriangleMesh, order: int) -> Iterator[Solution]:
        for step in range(1, levels + 1):
            solution, goal = solve_on(parts, mesh, order, DEFAULT_RTOL, mesh_file)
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
                finer = refinements_for(mesh, goal, np.isfinite(goal.value), _MARKED_SHARE)
                mesh = next(finer, None) or refined(mesh)
            if order > MAX_ORDER or not fits(mesh, order):
                return

    return solutions(first, order)


def graded(mesh: TriangleMesh, order: int, halvings: int) -> TriangleMesh:
    """Halve an unrefined mesh's cells, and towards corners as much more as keeps the full order.

    Near a corner the field goes as ρ^s·log ρ, with s = 2 for a solid and s = 1 for a sheet or disk.
    Cells of size h·ρ^(1 − s/(p + 1)) there give the energy the order 2p.
    """
    first_sizes, smallest = mesh.diameters, 1e3 * rounding_length(mesh.parts)
    corners: dict[int, list[tuple[float, float]]] = {1: [], 2: []}
    for part in mesh.parts:
        for _, winding in () if isinstance(part, RoundWire) else part.windings:
            corners[2 if winding.width and winding.height else 1] += [
                (r, z)
                for r in (winding.r_inner, winding.r_outer)
                for z in (winding.z_min, winding.z_max)
            ]
    for _ in range(halvings):
        mesh = refined(mesh)
    while fits(mesh, order):
        size, shrink = first_sizes[mesh.patch], np.ones(len(mesh))
        for smoothness, points in corners.items():
            if points:
                distance = KDTree(points).query(mesh.centres)[0] / size
                shrink = np.minimum(shrink, (2 * distance) ** (1 - smoothness / (order + 1)))
        marked = mesh.diameters > np.maximum(1.3 * size * shrink / 2**halvings, smallest)
        if not marked.any():
            break
        mesh = refined(mesh, marked)
    return mesh
