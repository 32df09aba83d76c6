"""A sequence of meshes from our own solver."""

import math
import os
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import fem
from coils import InputError, Notice, Part
from coils.parsing import suggest
from compare.convergence.quantities import Target
from compare.convergence.result import Level
from fem.solution import Discretization


@dataclass(frozen=True)
class Measure:
    """The h that one kind of refinement shrinks, and whose power the error should be."""

    meaning: str
    h: Callable[[Discretization], float]


_CELL_SIZE = Measure("1/√cells", lambda mesh: mesh.cells**-0.5)
MEASURES = {
    "uniform": _CELL_SIZE,
    "graded": _CELL_SIZE,
    "adaptive": _CELL_SIZE,
    "order": Measure("exp(−degree)", lambda mesh: math.exp(-mesh.order)),
    "boundary": Measure("1 m/boundary", lambda mesh: 1 / mesh.boundary),
}
_SYNONYMS = {"h": "uniform", "p": "order"}


def refinement_name(name: str) -> str:
    key = _SYNONYMS.get(name.lower(), name.lower())
    if key not in MEASURES:
        hint = suggest(key, list(MEASURES)) or "."
        raise InputError(f"unknown refinement {name!r}{hint} Choose from {', '.join(MEASURES)}")
    return key


def default_levels(parts: Sequence[Part], refine: str, mesh: str | os.PathLike[str] | None) -> int:
    """Five, but more where each step is small, and four for the four degrees of triangles."""
    has_wire = any(part.kind == "round-wire" for part in parts)
    on_grid = mesh in (None, "grid") and not has_wire
    return ({"adaptive": 10} if on_grid else {"adaptive": 7, "order": 4}).get(refine, 5)


def solve_levels(
    parts: Sequence[Part],
    target: Target,
    refine: str,
    mesh: str | os.PathLike[str] | None,
    order: int | None,
    count: int,
    progress: Callable[[int, int], None] | None,
) -> tuple[list[Level], str]:
    """The levels, coarsest first, and the kind of mesh that they were solved on."""
    levels: list[Level] = []
    start = time.perf_counter()
    for solution in fem.refinements(parts, refine, mesh=mesh, order=order, levels=count):
        measured = target.measure(solution)
        used = solution.discretization
        if not math.isfinite(measured.value):
            raise InputError(f"the FEM has no finite value for {target.label} on this mesh")
        level = Level(
            h=MEASURES[refine].h(used),
            value=float(measured.value),
            dofs=int(used.dofs),
            cells=int(used.cells),
            degree=int(used.order),
            seconds=time.perf_counter() - start,
            estimate=float(measured.estimate) if math.isfinite(measured.estimate) else None,
            bounds=measured.bounds,
        )
        if not levels or level.h < levels[-1].h:
            levels.append(level)
        if progress:
            progress(len(levels), count)
        start = time.perf_counter()
    if len(levels) < count:
        if not levels:
            raise InputError("even the coarsest mesh of this system is too large to solve")
        message = f"there are only {len(levels)} levels: the solver can refine no further"
        warnings.warn(message, Notice, stacklevel=3)
    return levels, used.mesh
