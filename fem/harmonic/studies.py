"""Sequences of meshes at a frequency. Each changes one thing and holds the rest."""

from collections.abc import Iterator

import numpy as np

from coils import System
from fem.harmonic.adaptivity import fits
from fem.harmonic.impedance import compared
from fem.harmonic.solver import GivenMeshes, MeshFile, check
from fem.solution import Solution
from fem.triangles.design import STEP, first_plan, reach_for
from fem.triangles.elements import MAX_ORDER
from fem.triangles.studies import graded
from meshes.triangles.generation import generate
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.reading import read_mesh
from meshes.triangles.refinement import extended, refined
from meshes.triangles.skin import with_skin_layers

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
    """The share of `fem.refinements` for a system with a frequency."""
    check(system, order)
    order = order or {"order": 1, "boundary": _BOUNDARY_ORDER}.get(refine, _H_ORDER)
    if mesh_file is not None:
        first = read_mesh(mesh_file, system)
    elif refine == "boundary":
        first = first_plan(system, _INSIDE, order, _NEAR).mesh
    else:
        coarse = generate(system, _HELD, reach_for(system, _HELD))
        first = with_skin_layers(coarse, system.frequency or 0.0, _SKIN_LEVELS)
    given = GivenMeshes(system, mesh_file)

    def solutions(mesh: TriangleMesh, order: int) -> Iterator[Solution]:
        for step in range(1, levels + 1):
            yield given.solve(mesh, order)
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
                mesh = _refined_where_wrong(mesh, order)
            if order > MAX_ORDER or not fits(mesh, order):
                return

    return solutions(first, order)


def _refined_where_wrong(mesh: TriangleMesh, order: int) -> TriangleMesh:
    other = order + 1 if order < MAX_ORDER else order - STEP
    goal = compared(mesh, order, other, np.ones(len(mesh))).goal
    counted = np.isfinite(goal.value) & (goal.scale > 0)
    errors = goal.indicator(counted / np.where(counted, goal.scale, 1))
    ranking = np.argsort(-errors, kind="stable")
    count = np.searchsorted(np.cumsum(errors[ranking]), _MARKED_SHARE * errors.sum()) + 1
    return refined(mesh, np.isin(np.arange(len(mesh)), ranking[:count]))
