"""The FEM's interval for one shape of a family, at any size, turns and currents.

Only the unit placement is ever solved and cached. Inductance is proportional to size and to the
turns of each part, and force to the ampere-turns of each part, so the rest follows exactly.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coils import Part, System
from compare.core.ladder import Ladder
from compare.core.quantities import PhysicalQuantity, get_quantity
from compare.core.questions import Term
from compare.core.verdicts import Interval
from compare.subjects.families import UNIT_PLACEMENT, Family, Placement, Shape, proportions

__all__ = ["Reference", "closed_form", "fem_reference", "tightening_references"]

# No quantity varies faster than a distant force, with the fourth power of a length.
_STEEPEST_POWER = 4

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
    unit, placed = System(family.build(shape)), family.build(shape, placement)
    term, rounding = family_term(unit, quantity), placement_rounding(unit, placed)
    factor = _scale_factor(unit, placed, term.quantity, placement)
    for found in Ladder.towards(unit, accuracy).references(term.interval, term if cache else None):
        yield replace(found, error=found.error + rounding * abs(found.value)).scaled(factor)


def family_term(parts: System, quantity: str) -> Term:
    """A quantity of a family's first part, or between its two."""
    row = get_quantity(quantity)
    return Term(parts, row, (0, len(parts) - 1)[: row.rank])


def closed_form(parts: Sequence[Part], quantity: str) -> float:
    """The same quantity by the stable formulas."""
    import analytic  # late, so that bad input is refused without the wait

    by_name = {
        "self_inductance": analytic.self_inductance,
        "mutual_inductance": analytic.mutual_inductance,
        "axial_force": analytic.axial_force,
        "radial_force": lambda *parts: analytic.radial_forces(parts)[0],
    }
    return float(by_name[quantity](*parts))  # type: ignore[operator]


def placement_rounding(unit: Sequence[Part], placed: Sequence[Part]) -> float:
    """How far, relatively, a quantity may have moved because the placed edges were rounded."""
    before, after = proportions(unit), proportions(placed)
    changes = (abs(after[name] / ratio - 1) for name, ratio in before.items() if ratio)
    return _STEEPEST_POWER * (sum(changes) + math.ulp(1.0))


def _scale_factor(
    unit: Sequence[Part], placed: Sequence[Part], quantity: PhysicalQuantity, placement: Placement
) -> float:
    turns = placed[0].turns / unit[0].turns * placed[-1].turns / unit[-1].turns
    currents = placed[0].current / unit[0].current * placed[-1].current / unit[-1].current
    of_size, of_current = quantity.powers or (0, 0)
    sign = -1 if placement.below and quantity.is_odd else 1
    return sign * turns * placement.size**of_size * (currents if of_current else 1)
