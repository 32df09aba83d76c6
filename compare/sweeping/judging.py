"""A method's result against the reference of its case."""

import math

from compare.core.ratios import worse_ratio
from compare.core.verdicts import Assessment, assess
from compare.sweeping.records import Result, StoredInterval


def assessed(result: Result, reference: StoredInterval | None, tol: float) -> Assessment:
    """At `tol`, relative to the true value. A method that gave no number disagrees.

    >>> assessed(Result(1.002, 0.0), StoredInterval(1.0, 1e-6, True, 0.0), tol=1e-3).verdict
    'disagree'
    """
    if reference is None or result.declined:
        return Assessment("not_applicable")
    return assess(result.number, reference.interval, tol)


def resolution(reference: StoredInterval) -> float:
    return reference.interval.resolution


def relative_error(result: Result, reference: StoredInterval | None) -> float:
    """Signed, from the middle of the reference. NaN where there is none."""
    return worse_ratio(result.number, reference.interval) - 1 if reference else math.nan
