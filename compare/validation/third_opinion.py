"""The textbook solver, which shares no assembly with the tuned ones, against the formulas."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import analytic
from coils import Body, Coil, Magnet, Part
from compare.core.verdicts import Interval, Verdict, assess, overall

TOLERANCE = 1e-4

_COIL = Coil(1, 2, 0, 1)
_KELVIN_DISTANCE = 2
# Each with its degree, its unknown and how often its mesh is refined.
_SYSTEMS: dict[str, tuple[list[Part], int, str, int]] = {
    "thick coil": ([Coil(1, 3, 0, 2)], 4, "A", 0),
    "coil and Bitter coil": ([_COIL, Coil(0.5, 1.5, 2, 3, density="bitter")], 4, "rA", 1),
    "coil and iron sphere": ([_COIL, Body.sphere(0.7, 2, 50)], 4, "A/r", 0),
    "coil and magnet": ([_COIL, Magnet(0, 0.5, 2, 3, 1)], 4, "A", 2),
}


@dataclass(frozen=True)
class ThirdOpinion:
    """Every inductance of one system. The textbook solver has no error bar of its own."""

    name: str
    order: int
    unknown: str
    dofs: int
    difference: float  # the largest, relative to the formula's value
    verdict: Verdict


def third_opinions() -> list[ThirdOpinion]:
    """It needs gmsh."""
    from fem import textbook

    found = []
    for name, (parts, order, unknown, refine) in _SYSTEMS.items():
        element, formulas = textbook.ELEMENTS[order](), analytic.evaluate(parts)
        solution = textbook.solve(parts, element, unknown, "kelvin", _KELVIN_DISTANCE, refine)
        sources = [k for k, part in enumerate(parts) if part.turns]
        pairs = [
            (
                solution.inductance[at],
                Interval(formulas.inductance[at], formulas.inductance_error[at]),
            )
            for at in combinations_with_replacement(sources, 2)
        ]
        difference = max(abs(value / true.value - 1) for value, true in pairs)
        verdict = overall(assess(value, true, TOLERANCE).verdict for value, true in pairs)
        found.append(ThirdOpinion(name, order, unknown, solution.dofs, float(difference), verdict))
    return found
