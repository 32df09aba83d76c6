"""Whether a sequence heads for the true value, by the rule of `compare.verdicts`."""

import math
from collections.abc import Sequence
from dataclasses import replace

from compare.convergence.behaviour import Behaviour, behaviours
from compare.convergence.result import DEFAULT_TOL, ROUNDING, Level
from compare.convergence.richardson import SAFETY_FACTOR
from compare.verdicts import Assessment, Doubt, Interval, assess

# Steps that do not shrink show no limit, unless this many of them would fit in the tolerance.
_NEGLIGIBLE_STEPS = 100
# Richardson's value errs by about a third of its last change, which may be this many tolerances.
_DRIFT = 3
# In tolerances. With the value's own distance, our solver then vouches for the reference to three.
_OWN_ERROR = 2

_NOT_THERE_YET = Doubt("the finest value is not yet within the tolerance", "add finer levels")
_NO_LIMIT = Doubt("the sequence does not show what it heads for", "add finer levels")
_ELSEWHERE = Doubt(
    "the sequence seems to head for another value, but has not settled enough to prove it",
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
) -> tuple[list[Level], Assessment]:
    """The levels of a real quantity with what each has earned, and the verdict on them.

    `resolution` is one unit of the values' last digit.
    """
    resolution = max(resolution, ROUNDING * abs(levels[-1].value) / 4)
    h, values = [level.h for level in levels], [level.value for level in levels]
    true, slack = (reference.value, reference.half_width) if reference else (None, 0.0)
    traits = behaviours(h, values, true, resolution, highest_order, slack)
    found = [_earned(*each, reference, resolution) for each in zip(levels, traits, strict=True)]
    if reference is None:
        has_order = found[-1].order is not None
        return found, Assessment("not_applicable") if has_order else _undecided(_NO_LIMIT)
    if not bounds_hold(levels, reference):
        return found, Assessment("disagree")
    return found, _verdict(found, traits, reference, tol, resolution)


def bounds_hold(levels: Sequence[Level], reference: Interval) -> bool:
    slack = ROUNDING * abs(reference.value) + reference.half_width
    bounds = filter(None, (level.bounds for level in levels))
    return not any(reference.value < a - slack or reference.value > b + slack for a, b in bounds)


def _verdict(
    levels: Sequence[Level],
    traits: Sequence[Behaviour],
    reference: Interval,
    asked: float | None,
    resolution: float,
) -> Assessment:
    finest, trait, tol = levels[-1], traits[-1], asked or DEFAULT_TOL
    allowed = tol * max(abs(reference.value), reference.floor)
    step = abs(finest.value - levels[-2].value) if len(levels) > 1 else math.inf

    def near(value: float, uncertainty: float = 0.0) -> Assessment:
        margin = Interval(value, uncertainty).half_width
        return assess(value, reference, tol, rounding=margin)

    own = near(finest.value)
    is_own_mesh, trend = finest.degree is not None, trait.trend
    if trend and finest.status != "stalled_on_rounding":
        arrives = near(trend.value).verdict == "agree"
    elif finest.status in ("oscillating", "stalled_on_rounding", "too_few_levels"):
        arrives = step < math.inf and near(levels[-2].value).verdict == "agree"
    else:
        arrives = step <= resolution
    arrives = arrives or _NEGLIGIBLE_STEPS * step <= allowed
    # A value that is itself far less sure than the tolerance can meet the reference by chance.
    is_sure = finest.estimate is not None and finest.estimate < _OWN_ERROR * allowed
    if finest.bounds and finest.order is None:
        arrives = _NEGLIGIBLE_STEPS * step <= allowed  # the bounds say more than an unearned trend
    if own.verdict == "agree" and (arrives or is_sure):
        return Assessment("agree")
    if arrives and asked is None and (finest.gci_ratio or 0) >= 1:
        earlier = traits[-2].fit
        is_settled = not (trend and earlier) or abs(trend.value - earlier.value) <= _DRIFT * allowed
        return Assessment("agree") if is_settled else _undecided(_NO_LIMIT)
    if own.verdict == "inconclusive":
        return own
    if finest.status == "stalled_on_truncation" and own.verdict == "disagree":
        if is_own_mesh:
            # The estimate counts the outer boundary too, so a stall within it is no surprise.
            error = math.inf if finest.estimate is None else finest.estimate
            found = near(finest.value, error)
            return Assessment("disagree") if found.verdict == "disagree" else _undecided(_HELD_BACK)
        limit = trend.value if trend else finest.value
        errors = SAFETY_FACTOR * abs(limit - finest.value), 0 if trait.is_steady else step
        if near(limit, max(*errors, resolution / 2)).verdict == "disagree":
            return Assessment("disagree")
        return _undecided(_ELSEWHERE)
    if arrives:
        return _undecided(_NOT_THERE_YET)
    if finest.status == "stalled_on_rounding":
        return _undecided(_TOO_FEW_DIGITS)
    if not (trend and (trait.is_steady or finest.order)):
        return _undecided(_NO_LIMIT)
    miss = abs(trend.value - reference.value) / allowed * tol
    cause = f"the last levels point to a limit that is {miss:.2g} from the true value"
    return _undecided(Doubt(cause, _ELSEWHERE.remedy))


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
    true_error = abs(level.value - reference.value)
    if true_error <= resolution + reference.half_width:
        return level
    return replace(
        level,
        gci_ratio=fit.uncertainty / true_error if fit else None,
        estimate_ratio=None if level.estimate is None else level.estimate / true_error,
    )
