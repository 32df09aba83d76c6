"""The FEM's interval for one shape of a family, at any size, turns and currents.

Only the unit placement is ever solved and cached. Inductance is proportional to size and to the
turns of each part, and force to the ampere-turns of each part, so the rest follows exactly.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from coils import Part
from compare.core.cache import remembered, restored, stored
from compare.core.quantities import get_quantity
from compare.core.verdicts import Doubt, Interval
from compare.subjects.families import UNIT_PLACEMENT, Family, Placement, Shape, proportions

__all__ = ["Reference", "closed_form", "fem_reference", "tightening_references"]

# Few and fixed, so that checks at different tolerances share their cached answers.
_GRID_RTOLS = (1e-6, 1e-8, 1e-10, 1e-12)
_TRIANGLE_RTOLS = (1e-4, 1e-5, 1e-6, 1e-7)
# No quantity varies faster than a distant force, with the fourth power of a length.
_STEEPEST_POWER = 4
_IF_SHORT = "raise the tolerance, or narrow the ranges"

Solve = Callable[[Sequence[Part]], Any]  # gives a `fem.Solution` or an `analytic.Evaluation`
Reference = Interval  # its released name


def fem_reference(
    family: Family,
    shape: Shape,
    quantity: str,
    accuracy: float,
    placement: Placement = UNIT_PLACEMENT,
    *,
    cache: bool = True,
) -> Interval:
    """An interval whose half-width is `accuracy` of the value itself, or else the best there is."""
    references = tightening_references(family, shape, quantity, accuracy, placement, cache=cache)
    for reference in references:
        if reference.relative_error <= accuracy:
            break
    return reference


def tightening_references(
    family: Family,
    shape: Shape,
    quantity: str,
    accuracy: float,
    placement: Placement = UNIT_PLACEMENT,
    *,
    cache: bool = True,
) -> Iterator[Interval]:
    """Ever narrower intervals, from about `accuracy` to the solver's limit. There is at least one.

    The solver's `rtol` is relative to the self-inductances, so a weak coupling or force needs
    several steps before it has the same accuracy relative to itself.
    """
    unit, placed = family.build(shape), family.build(shape, placement)
    factor = _scale_factor(unit, placed, quantity, placement)
    rounding = placement_rounding(unit, placed)
    row = get_quantity(quantity)

    def answer(rtol: float) -> Interval:
        found = solved(
            lambda solve: row.interval(solve(unit), (0, -1)[: row.rank]),
            rtol,
            (quantity, unit) if cache else None,
        )
        return replace(found, error=found.error + rounding * abs(found.value)).scaled(factor)

    return narrowing(answer, _TRIANGLE_RTOLS if family.needs_triangles else _GRID_RTOLS, accuracy)


def narrowing(
    answer: Callable[[float], Interval], rtols: Sequence[float], accuracy: float
) -> Iterator[Interval]:
    """Each `answer(rtol)` that is narrower than the last, from the first rtol within `accuracy`."""
    best = None
    for rtol in [rtol for rtol in rtols if rtol <= accuracy * (1 + 1e-9)] or rtols[-1:]:
        found = answer(rtol)
        if best is None or found.relative_error < best.relative_error:
            yield (best := found)
        if found.doubt:  # a solve that fell short of this rtol would do no better at the next
            return


def solved(measure: Callable[[Solve], Interval], rtol: float, key: object) -> Interval:
    """What `measure` reads from solves at `rtol`. A `key` that tells all else caches it."""
    import fem

    def compute() -> list[Any]:
        notes: list[str] = []

        def solve(parts: Sequence[Part]) -> fem.Solution:
            solution = fem.solve(parts, rtol)
            notes.extend([] if solution.converged else solution.notes or ["no cause is known"])
            return solution

        found = measure(solve)
        numbers = [stored(number) for number in (found.value, found.error, found.floor)]
        return [numbers, found.is_bound, " ".join(notes)[:1000].rstrip(".")]

    name = repr(("interval", fem.SOLVER_VERSION, rtol, key))
    numbers, is_bound, notes = remembered(name, compute) if key else compute()
    value, error, floor = map(restored, numbers)
    doubt = Doubt(f"the FEM did not reach {rtol:g} ({notes})", _IF_SHORT) if notes else None
    return Interval(value, error, is_bound, floor, doubt)


def closed_form(parts: Sequence[Part], quantity: str) -> float:
    """The same quantity by the stable formulas."""
    import analytic  # late, like `fem` above, so that bad input is refused without the wait

    if quantity == "radial_force":
        return float(analytic.radial_forces(parts)[0])
    return float(getattr(analytic, quantity)(*parts))


def placement_rounding(unit: Sequence[Part], placed: Sequence[Part]) -> float:
    """How far, relatively, a quantity may have moved because the placed edges were rounded."""
    before, after = proportions(unit), proportions(placed)
    changes = (abs(after[name] / ratio - 1) for name, ratio in before.items() if ratio)
    return _STEEPEST_POWER * (sum(changes) + math.ulp(1.0))


def _scale_factor(
    unit: Sequence[Part], placed: Sequence[Part], quantity: str, placement: Placement
) -> float:
    turns = placed[0].turns / unit[0].turns * placed[-1].turns / unit[-1].turns
    if quantity.endswith("inductance"):
        return turns * placement.size
    currents = placed[0].current / unit[0].current * placed[-1].current / unit[-1].current
    return turns * (-currents if placement.below and quantity == "axial_force" else currents)
