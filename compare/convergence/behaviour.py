"""Classify a mesh sequence as asymptotic, oscillating and so on, before giving it an order."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from compare.convergence.richardson import Extrapolation, extrapolate

Status = Literal[
    "too_few_levels",
    "monotone",  # only three levels and no reference, so nothing can confirm the order
    "asymptotic",
    "pre_asymptotic",
    "oscillating",
    "diverging",
    "stalled_on_truncation",
    "stalled_on_rounding",
]

# Celik et al. advise ratios above this; below it, much of a change is the mesher's noise.
_SMALLEST_RATIO = 1.3
_ORDER_DRIFT = 0.1  # between successive fits, relative
_CONFIRMING_MISS = 0.2  # of Richardson's value from the reference, over the correction made
_RESOLVED_STEPS = 4  # a change of fewer units of resolution says nothing about an order
_USUAL_ORDERS = (0.5, 8.5)  # an unconfirmed order outside these is taken for chance
_LOWEST_ORDER = 0.2  # a logarithm, which has no limit, fits any lower one as well
_HIGHEST_GCI = 0.5  # a value that may be this far off has no digit to converge in
_NOISE = 1e-9  # relative; a solver's rounding is well above one unit in the last place


@dataclass(frozen=True)
class Behaviour:
    status: Status
    fit: Extrapolation | None = None  # if the sequence has earned it
    trend: Extrapolation | None = None  # what the last three values suggest, earned or not
    is_steady: bool = False  # whether the trend's order has stopped changing


def behaviours(
    h: Sequence[float],
    values: Sequence[float],
    reference: float | None,
    resolution: float,
    highest_order: float = math.inf,
    reference_error: float = 0.0,
) -> list[Behaviour]:
    """How the sequence behaves up to each level, coarsest first.

    Only the last unbroken run of asymptotic levels keeps its fits, so a sequence that ends in any
    other way shows no order at all. `resolution` is the rounding of the values, absolute.
    An order above the `highest_order` that the elements allow is taken for a transient.

    >>> [b.status for b in behaviours([8, 4, 2, 1], [164, 116, 104, 101], 100, 1e-9)][2:]
    ['asymptotic', 'asymptotic']
    """
    sequence = _Sequence(h, values, reference, resolution, highest_order, reference_error)
    statuses = [sequence.status(level) for level in range(len(values))]
    trusted = len(
        list(itertools.takewhile({"asymptotic", "monotone"}.__contains__, statuses[::-1]))
    )
    return [
        Behaviour(
            status,
            trend if level >= len(values) - trusted else None,
            trend,
            trend is not None and sequence.is_steady(level, trend.order),
        )
        for level, status in enumerate(statuses)
        for trend in [sequence.fit(level)]
    ]


@dataclass(frozen=True)
class _Sequence:
    h: Sequence[float]
    values: Sequence[float]
    reference: float | None
    resolution: float
    highest_order: float
    reference_error: float

    def triple(self, level: int) -> tuple[int, int, int]:
        """The levels to fit: neighbours, or further apart where the meshes are too alike."""
        medium = self._clearly_coarser(level)
        coarse = self._clearly_coarser(medium)
        return (coarse, medium, level) if coarse >= 0 else (level - 2, level - 1, level)

    def _clearly_coarser(self, level: int) -> int:
        far = (k for k in range(level) if self.h[k] >= _SMALLEST_RATIO * self.h[level])
        return max(far, default=-1)

    def fit(self, level: int) -> Extrapolation | None:
        if level < 2:
            return None
        triple = self.triple(level)
        fit = extrapolate([self.h[k] for k in triple], [self.values[k] for k in triple])
        return fit if fit and fit.order >= _LOWEST_ORDER else None

    def status(self, level: int) -> Status:
        if level < 2:
            return "too_few_levels"
        coarse, medium, _ = self.triple(level)
        value, fit = self.values[level], self.fit(level)
        before, last = self.values[medium] - self.values[coarse], value - self.values[medium]
        error = (
            0.0 if self.reference is None else abs(value - self.reference) - self.reference_error
        )
        floor = _RESOLVED_STEPS * self.resolution
        if abs(last) <= floor:
            far = error > max(10 * floor, _NOISE * abs(value))
            return "stalled_on_truncation" if far else "stalled_on_rounding"
        steps = [b - a for a, b in itertools.pairwise(self.values[coarse : level + 1])]
        oscillates = min(steps) < -floor and max(steps) > floor
        if fit and not oscillates:
            return self._status_of_fit(level, fit, abs(last))
        change = max(abs(before), abs(last))
        if max(change, error / 10) < _NOISE * abs(value):
            return "stalled_on_rounding"
        if oscillates:
            return "stalled_on_truncation" if error > 30 * change else "oscillating"
        if self.reference is not None and error > abs(self.values[medium] - self.reference):
            return "diverging"
        return "pre_asymptotic"

    def is_steady(self, level: int, order: float) -> bool:
        """Whether the order has all but stopped changing, and is not starting to run away."""
        earlier, earliest = self.fit(level - 1), self.fit(level - 2)
        if earlier is None:
            return False
        drift = abs(order - earlier.order)
        slowing = earliest is None or drift <= abs(earlier.order - earliest.order)
        return drift <= _ORDER_DRIFT * order / (1 if slowing else 4)

    def _status_of_fit(self, level: int, fit: Extrapolation, change: float) -> Status:
        steady = self.is_steady(level, fit.order)
        if self.reference is None:
            if fit.gci > _HIGHEST_GCI:
                return "pre_asymptotic"
            if len(self.values) == 3:
                return (
                    "monotone"
                    if _USUAL_ORDERS[0] <= fit.order <= _USUAL_ORDERS[1]
                    else "pre_asymptotic"
                )
            return "asymptotic" if steady else "pre_asymptotic"
        correction = abs(fit.value - self.values[level])
        miss = abs(fit.value - self.reference) - self.resolution - self.reference_error
        if miss <= (1 if steady else _CONFIRMING_MISS) * correction:
            is_possible = fit.order <= self.highest_order * (1 + _ORDER_DRIFT)
            is_possible = is_possible and fit.gci <= _HIGHEST_GCI
            return "asymptotic" if is_possible else "pre_asymptotic"
        # The values are settling, but somewhere else: refinement does not reach the main error.
        # One small step in an uneven sequence is no stall, so that needs a wider margin.
        margin = 3 if self.fit(level - 1) is None else 10
        if steady or miss > margin * max(correction, change):
            return "stalled_on_truncation"
        return "pre_asymptotic"
