import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compare.core.verdicts import (
    ESTIMATE_MARGIN,
    NEAR_ZERO,
    TOO_FEW_DIGITS,
    Interval,
    assess,
    confirmed_digits,
    judge,
    overall,
    settle,
)


@given(st.integers(-9, 9), st.integers(-9, 9), st.integers(0, 9), st.integers(0, 9))
def test_verdicts_follow_their_definition(value, lower, width, tolerance):
    near = [abs(point - value) <= tolerance for point in range(lower, lower + width + 1)]
    expected = "agree" if all(near) else "inconclusive" if any(near) else "disagree"
    assert judge(value, lower, lower + width, tolerance) == expected


@pytest.mark.parametrize("interval", [(math.nan, 1), (-math.inf, math.inf), (2, 0)])
def test_a_broken_interval_decides_nothing(interval):
    assert judge(1, *interval, 10) == "inconclusive"


def test_a_formula_that_gives_nan_disagrees():
    assert judge(math.nan, 0, 1, 10) == "disagree"


def test_the_worst_verdict_counts():
    assert overall(["agree", "not_applicable"]) == "agree"
    assert overall(["agree", "inconclusive"]) == "inconclusive"
    assert overall(["inconclusive", "disagree"]) == "disagree"
    assert overall(["not_applicable"]) == overall([]) == "inconclusive"


def test_an_interval_that_holds_zero_confirms_no_digit():
    assert confirmed_digits(1e-20, -1e-12, 1e-12) == 0


SIZES = st.floats(-30, 30).map(lambda power: 10**power)
SIGNS = st.sampled_from([-1, 1])
TOLS = st.floats(-10, -1).map(lambda power: 10**power)


@st.composite
def references(draw):
    """A true value, and an interval of any width that holds it."""
    true = draw(SIGNS) * draw(SIZES)
    error = abs(true) * 10 ** draw(st.floats(-13, 2))
    is_bound = draw(st.booleans())
    off = draw(st.floats(-0.99, 0.99)) * error * (1 if is_bound else ESTIMATE_MARGIN)
    return true, Interval(true + off, error, is_bound)


@given(references(), TOLS, st.sampled_from([-1, 0, 2, 0.5, 1e3, math.nan]), SIGNS)
def test_a_wrong_value_never_agrees(reference, tol, factor, sign):
    true, interval = reference
    for value in (factor * true, true * (1 + sign * 1.01 * tol)):
        assert assess(value, interval, tol).verdict != "agree"


@given(references(), TOLS, st.floats(-0.99, 0.99))
def test_a_right_value_never_disagrees_and_doubt_has_a_reason(reference, tol, share):
    true, interval = reference
    found = assess(true * (1 + share * tol), interval, tol)
    assert found.verdict != "disagree"
    assert (found.doubt is not None) == (found.verdict == "inconclusive")
    if interval.resolution < 1e-3 * tol:
        assert found.verdict == "agree"


def test_an_estimate_convicts_only_beyond_its_margin():
    assert assess(1.02, Interval(1.0, 0.01, is_bound=True), 1e-3).verdict == "disagree"
    assert assess(1.02, Interval(1.0, 0.01), 1e-3).verdict == "inconclusive"
    close, far = (assess(value, Interval(1.0, 0.01), 1e-3) for value in (1.04, 2.0))
    assert (close.verdict, close.wants_narrower) == ("disagree", True)
    assert (far.verdict, far.wants_narrower) == ("disagree", False)


def test_only_a_floor_lets_a_value_agree_with_zero():
    assert assess(1e-9, Interval(0.0, 1e-12), 1e-3).verdict == "disagree"
    assert assess(0.0, Interval(0.0, 1e-12), 1e-3).doubt == NEAR_ZERO
    zero = Interval(0.0, 0.0, True, floor=1.0)
    assert [assess(value, zero, 1e-3).verdict for value in (9e-4, 2e-3)] == ["agree", "disagree"]


def test_a_small_resistance_is_judged_against_its_own_size():
    impedance = Interval(1e-3 + 100j, 1e-9 + 1e-5j)
    assert assess(1.0001e-3 + 100.01j, impedance, 1e-3).verdict == "agree"
    for wrong in (2e-3 + 100j, 1e-3 - 100j, 100j, 1e-3):
        assert assess(wrong, impedance, 1e-3).verdict == "disagree"


def test_printed_digits_never_convict_and_acquit_only_on_request():
    pi = Interval(math.pi, 1e-12, True)
    assert assess(3.14, pi, 1e-6, rounding=0.005).doubt == TOO_FEW_DIGITS
    assert assess(3.14, pi, 1e-6, rounding=0.005, digits_suffice=True).by_rounding
    assert assess(3.15, pi, 1e-6, rounding=0.005, digits_suffice=True).verdict == "disagree"


def test_settling_stops_at_the_first_reference_that_decides():
    taken = []

    def assessed(reference):
        taken.append(reference)
        return [assess(1.0, reference, 0.02), assess(1.5, reference, 0.02)]

    _, found = settle((Interval(1.0, 10.0**-k, True) for k in range(9)), assessed)
    assert ([each.verdict for each in found], len(taken)) == (["agree", "disagree"], 3)
