"""A sequence of meshes from our own solver."""

import cmath
import math
import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import fem
from coils import InputError, Notice, System
from coils.files.text import suggest
from compare.convergence.followed import value_on
from compare.convergence.result import EXPONENTIAL, Level
from compare.core.questions import Question, Solved, systems_of
from fem.solution import Discretization


@dataclass(frozen=True)
class SizeMeasure:
    """The h that one kind of refinement shrinks, and whose power the error should be."""

    meaning: str
    h: Callable[[Discretization], float]


_CELL_SIZE = SizeMeasure("1/√cells", lambda mesh: mesh.cells**-0.5)
SHRINKING = {
    "uniform": _CELL_SIZE,
    "graded": _CELL_SIZE,
    "adaptive": _CELL_SIZE,
    "order": SizeMeasure(EXPONENTIAL, lambda mesh: math.exp(-mesh.order)),
    "boundary": SizeMeasure("1 m/boundary", lambda mesh: 1 / mesh.boundary),
}
# Unless more were asked for, the levels on triangles end at the first beyond this.
_COSTLY_DOFS = 35_000
_SYNONYMS = {"h": "uniform", "p": "order"}


def refinement_name(name: str) -> str:
    key = _SYNONYMS.get(name.lower(), name.lower())
    if key not in SHRINKING:
        hint = suggest(key, list(SHRINKING)) or "."
        raise InputError(f"unknown refinement {name!r}{hint} Choose from {', '.join(SHRINKING)}")
    return key


def _usual_count(system: System, refine: str, mesh: str | os.PathLike[str] | None) -> int:
    """Five, but more where each step is small."""
    is_plain = all(part.windings for part in system) and system.frequency is None
    if mesh in (None, "grid") and is_plain and not system.enclosure:
        return 10 if refine == "adaptive" else 5
    return {"adaptive": 7, "order": 8}.get(refine, 5)


def solve_levels(
    question: Question,
    refine: str,
    mesh: str | os.PathLike[str] | None,
    order: int | None,
    count: int | None,
    progress: Callable[[int, int], None] | None,
) -> tuple[list[Level], str]:
    """The levels, coarsest first, and the kind of mesh that they were solved on."""
    levels: list[Level] = []
    # An expression may need the system in air too, which is then refined in step with it.
    systems = sorted(systems_of([question]), key=len, reverse=True)
    is_asked, count = count is not None, count or _usual_count(systems[0], refine, mesh)
    start = time.perf_counter()
    sequences = (fem.refinements(x, refine, mesh=mesh, order=order, levels=count) for x in systems)
    for solutions in zip(*sequences, strict=False):
        used, solve = solutions[0].discretization, Solved.of(zip(systems, solutions, strict=True))
        value, error, bounds = value_on(question, solve, used.mesh == "grid")
        level = Level(
            h=SHRINKING[refine].h(used),
            value=value,
            dofs=int(used.dofs),
            cells=int(used.cells),
            degree=int(used.order),
            seconds=time.perf_counter() - start,
            estimate=error if cmath.isfinite(error) else None,
            bounds=bounds,
        )
        if not levels or level.h < levels[-1].h:
            levels.append(level)
        if progress:
            progress(len(levels), count)
        if not is_asked and len(levels) >= 4 and used.mesh != "grid" and used.dofs > _COSTLY_DOFS:
            return levels, used.mesh
        start = time.perf_counter()
    if len(levels) < count:
        if not levels:
            raise InputError("even the coarsest mesh of this system is too large to solve")
        message = f"there are only {len(levels)} levels: the solver can refine no further"
        warnings.warn(message, Notice, stacklevel=3)
    return levels, used.mesh
