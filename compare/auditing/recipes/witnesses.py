"""Independent checks of an inductance, which share no code with the catalogue's formulas."""

import fem
from coils import Coil, Part
from compare.auditing.recipe import Evidence
from compare.auditing.recipes.neumann import neumann_self_inductance

_FEM_RTOL = 1e-10
# Below this ratio of a side to the radius the grid grows large, and the integral is the quicker.
_THINNEST_FOR_FEM = 1e-4


def fem_inductance(*parts: Part) -> Evidence | None:
    """The self-inductance of one part, or the mutual inductance of two."""
    sides = [side / part.r_outer for part in parts for side in (part.width, part.height) if side]
    if min(sides, default=1) < _THINNEST_FOR_FEM:
        return None
    solution = fem.solve(parts, _FEM_RTOL)
    method = "FEM bounds" if solution.is_bound[0, -1] else "an FEM estimate"
    value, error = solution.inductance[0, -1], solution.inductance_error[0, -1]
    return Evidence(method, float(value), float(error))


def integral_inductance(coil: Coil, width: float | None = None) -> Evidence | None:
    """A coil's self-inductance. `width` stands in for one too small for r_outer to hold."""
    if coil.r_inner == 0:
        return None
    return Evidence("a direct integral", *neumann_self_inductance(coil, width))
