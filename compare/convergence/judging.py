"""Judge whether a sequence converges to the reference, by the rule of `compare.core.verdicts`."""

import math
from collections.abc import Sequence
from dataclasses import replace

from compare.convergence.behaviour import Behaviour, behaviours
from compare.convergence.result import DEFAULT_TOL, ROUNDING, Level
from compare.convergence.richardson import SAFETY_FACTOR
from compare.core.verdicts import Assessment, Doubt, Interval, assess

# Steps that do not shrink show no limit, unless this many of them would fit in the tolerance.
_NEGLIGIBLE_STEPS = 100
# In tolerances. With the value's own distance, our solver then vouches for the reference to three.
_OWN_ERROR = 2

_NOT_THERE_YET = Doubt("the finest value is not yet within the tolerance", "add finer levels")
_NO_LIMIT = Doubt("the sequence does not show what it converges to", "add finer levels")
_ELSEWHERE = Doubt(
    "the sequence seems to converge to another value, but has not settled enough to prove it",
    "add finer levels, and check the outer boundary and the model",
)
_HELD_BACK = Doubt(
    "the error that is left is within the solver's own estimate",
    "raise --levels or --order, or --refine in another way",
)
_TOO_FEW_DIGITS = Doubt("the values' digits are too few to show a limit", "print more of them")


def judged(
    levels: Sequence[Level],
    reference: Interval | None,
    tol: float | None,
    resolution: float,
    highest_order: float,
    *,
    has_estimates: bool = False,
    keeps_its_mesh: bool = False,
) -> tuple[list[Level], Assessment]:
    """Observed order, Richardson value and GCI at each level of a real quantity, and the verdict.

    `resolution` is one unit of the values' last digit. A solver that `has_estimates` counts its
    outer boundary in them. A study of the boundary that `keeps_its_mesh` keeps that mesh's error
    too, so it has an order if its limit is within the tolerance.
    """
    resolution = max(resolution, ROUNDING * abs(levels[-1].value) / 4)
    h, values = [level.h for level in levels], [level.value for level in levels]
    true, slack = (reference.value, reference.half_width) if reference else (None, 0.0)
    slack += keeps_its_mesh * (tol or DEFAULT_TOL) * abs(true or 0)
    traits = behaviours(h, values, true, resolution, highest_order, slack)
    found = [_earned(*each, reference, resolution) for each in zip(levels, traits, strict=True)]
    if reference is None:
        has_order = found[-1].order is not None
        return found, Assessment("not_applicable") if has_order else _undecided(_NO_LIMIT)
    if not bounds_hold(levels, reference):
        return found, Assessment("disagree")
    ending = _Ending(
        found, traits, reference, tol or DEFAULT_TOL, resolution, highest_order, has_estimates
    )
    return found, ending.assessed(may_be_on_its_way=tol is None)


def bounds_hold(levels: Sequence[Level], reference: Interval) -> bool:
    slack = ROUNDING * abs(reference.value) + reference.half_width
    bounds = filter(None, (level.bounds for level in levels))
    return not any(reference.value < a - slack or reference.value > b + slack for a, b in bounds)


class _Ending:
    """The last levels of a sequence, beside the reference."""

    def __init__(
        self,
        levels: Sequence[Level],
        traits: Sequence[Behaviour],
        reference: Interval,
        tol: float,
        resolution: float,
        formal_order: float,
        has_estimates: bool,
    ) -> None:
        self.has_estimates = has_estimates
        self.levels, self.traits, self.resolution = levels, traits, resolution
        self.finest, self.trend = levels[-1], traits[-1].trend
        self.reference, self.tol, self.formal_order = reference, tol, formal_order
        self.size = max(abs(reference.value), reference.floor)
        self.step = abs(self.finest.value - levels[-2].value) if len(levels) > 1 else math.inf

    def assessed(self, may_be_on_its_way: bool) -> Assessment:
        finest, own, arrives = self.finest, self._near(self.finest.value), self._arrives()
        # A value that is itself far less sure than the tolerance can meet the reference by chance.
        is_sure = finest.estimate is not None and self._tolerances(finest.estimate) < _OWN_ERROR
        if own.verdict == "agree" and (arrives or is_sure):
            return own
        if arrives and may_be_on_its_way and (finest.gci_ratio or 0) >= 1:
            return self._by_its_limit()
        if own.verdict == "inconclusive":
            return own
        if finest.status == "stalled_on_truncation" and own.verdict == "disagree":
            return self._stalled()
        return _undecided(self._doubt(arrives))

    def _by_its_limit(self) -> Assessment:
        """The extrapolated limit must be within the tolerance, wherever its own error puts it."""
        trend, earlier = self.trend, self.traits[-2].trend
        if trend is None:
            return _undecided(_NO_LIMIT)
        # Three levels always fit some limit, so nothing but the GCI vouches for it.
        error = trend.uncertainty
        if earlier:
            # The limits converge at least as fast as the values do.
            still_to_come = max(1 / 3, abs(trend.value - self.finest.value) / self.step)
            error = min(error, still_to_come * abs(trend.value - earlier.value))
        if self.formal_order < math.inf:  # on our own meshes, theory gives a second limit
            coarser, ratio = self.levels[-2].value, self.levels[-2].h / self.finest.h
            formal = self.finest.value + (self.finest.value - coarser) / (
                ratio**self.formal_order - 1
            )
            error = min(error, Interval(formal, abs(formal - trend.value)).half_width)
        if all(self._near(trend.value + side * error).verdict == "agree" for side in (-1, 1)):
            return Assessment("agree")
        cause = f"the limit is itself uncertain by {error / self.size:.2g} of the value"
        return _undecided(Doubt(cause, "add finer levels"))

    def _arrives(self) -> bool:
        """Whether what the sequence heads for is within the tolerance."""
        finest = self.finest
        if self._tolerances(self.step) * _NEGLIGIBLE_STEPS <= 1:
            return True
        if finest.bounds and finest.order is None:
            return False  # the bounds say more than a trend that was not earned
        if self.trend and finest.status != "stalled_on_rounding":
            return self._near(self.trend.value).verdict == "agree"
        if finest.status in ("oscillating", "stalled_on_rounding", "too_few_levels"):
            return self.step < math.inf and self._near(self.levels[-2].value).verdict == "agree"
        return self.step <= self.resolution

    def _stalled(self) -> Assessment:
        finest = self.finest
        if self.has_estimates:
            # Our own estimate counts the outer boundary too, so a stall within it is no surprise.
            limit, doubt = finest.value, _HELD_BACK
            error = math.inf if finest.estimate is None else finest.estimate
        else:
            limit, doubt = self.trend.value if self.trend else finest.value, _ELSEWHERE
            unsettled = 0 if self.traits[-1].is_steady else self.step
            error = max(SAFETY_FACTOR * abs(limit - finest.value), unsettled, self.resolution / 2)
        is_proved = self._near(limit, error).verdict == "disagree"
        return Assessment("disagree") if is_proved else _undecided(doubt)

    def _doubt(self, arrives: bool) -> Doubt:
        if self.finest.status == "stalled_on_rounding":
            return _TOO_FEW_DIGITS
        if arrives:
            return _NOT_THERE_YET
        if not (self.trend and (self.traits[-1].is_steady or self.finest.order)):
            return _NO_LIMIT
        miss = abs(self.trend.value - self.reference.value) / self.size
        cause = f"the last levels point to a limit that is {miss:.2g} from the true value"
        return Doubt(cause, _ELSEWHERE.remedy)

    def _near(self, value: float, error: float = 0.0) -> Assessment:
        """An estimated `error` of the value, with its margin, never counts against it."""
        return assess(value, self.reference, self.tol, rounding=Interval(value, error).half_width)

    def _tolerances(self, amount: float) -> float:
        return abs(amount) / (self.tol * self.size)


def _undecided(doubt: Doubt) -> Assessment:
    return Assessment("inconclusive", doubt)


def _earned(level: Level, trait: Behaviour, reference: Interval | None, resolution: float) -> Level:
    level, fit = replace(level, status=trait.status), trait.fit
    if fit:
        level = replace(level, order=fit.order, richardson=fit.value, gci=fit.gci)
    if reference is None:
        return level
    size = math.copysign(max(abs(reference.value), reference.floor), reference.value)
    level = replace(level, error=(level.value - reference.value) / size)
    if level.unbounded is not None:
        of_mesh, rest = level.unbounded - reference.value, level.value - level.unbounded
        level = replace(level, mesh_error=of_mesh / size, boundary_error=rest / size)
    true_error = abs(level.value - reference.value)
    if true_error <= resolution + reference.half_width:
        return level
    return replace(
        level,
        gci_ratio=fit.uncertainty / true_error if fit else None,
        estimate_ratio=None if level.estimate is None else level.estimate / true_error,
    )
