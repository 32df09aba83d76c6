import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compare.auditing.judging import Judge
from compare.auditing.papers import Cause, PrintedValue
from compare.auditing.recipe import Evidence, Recipe
from compare.claims.digits import matches, slip


def witness(value, error=1e-13):
    return lambda x: Evidence("a witness", value, error)


def judged(printed, witnesses=None, **fields):
    """π mH, with 22/7 for an approximate method."""
    witnesses = (witness(math.pi * 1e-3),) if witnesses is None else witnesses
    recipes = {
        "pi": Recipe(lambda x: x * math.pi * 1e-3, witnesses),
        "fraction": Recipe(lambda x: x * 22 / 7 * 1e-3),
    }
    value = PrintedValue(
        "S", "Table 1", "x = 1", "L", printed, "mH", 1e-3, "pi", {"x": 1}, **fields
    )
    return Judge(recipes)(value)


@given(st.floats(1e-30, 1e30), st.integers(1, 25))
def test_a_rounded_value_matches_and_one_three_units_away_does_not(value, digits):
    printed = f"{value:.{digits - 1}e}"
    assert matches(printed, value)
    assert not matches(printed, value * (1 + max(3 * 10.0 ** (1 - digits), 3e-12)))


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("3.1417381", ""),
        ("3.1419527", "swapped (95 for 59)"),
        ("3.1459265", "left out (1)"),
        ("3.1441593", "added (4)"),
        ("3.1415929", "last digit"),
        ("-3.1416", "minus"),
        ("3141.6", "factor 1e3"),
        ("3.2", ""),
    ],
)
def test_slips_are_named(printed, words):
    found = slip(printed, math.pi)
    assert words in found if words else not found


@pytest.mark.parametrize(
    ("printed", "fields", "verdict", "words"),
    [
        ("3.1416", {}, "confirmed", ""),
        ("3.1415", {}, "confirmed", "not the nearest"),
        ("3.141592653591000", {}, "confirmed", "off by +4e-13"),
        ("3.1426", {}, "discrepant", "3.14159 (by formula and by a witness)"),
        ("3.1429", {"method": "fraction"}, "approximation", "+4.2e-04"),
        ("3.1416", {"method": "fraction"}, "confirmed", "ascribed to gives 3.14286"),
        ("3.1422", {"method": "fraction"}, "discrepant", "method gives 3.14286"),
        ("3.2000", {"approximate": True}, "approximation", "+1.9e-02"),
        ("3.5000", {"approximate": True}, "discrepant", "right value"),
        ("3.1416", {"unchecked": "No radius is given."}, "not_checkable", "No radius"),
    ],
)
def test_verdicts(printed, fields, verdict, words):
    row = judged(printed, **fields)
    assert (row.verdict, row.undecided) == (verdict, False)
    assert words in row.note
    assert row.computed == (None if "unchecked" in fields else pytest.approx(math.pi))


@pytest.mark.parametrize(
    "witnesses",
    [
        (),
        (lambda x: None,),
        (witness(math.pi * 1e-3, error=1e-5),),
        (witness(math.nan),),
        (witness(3.1426e-3),),
        (witness(5e-3), witness(math.pi * 1e-3)),
    ],
    ids=["none", "declines", "too wide", "nan", "sides with the paper", "differs from both"],
)
def test_one_method_alone_convicts_nothing(witnesses):
    row = judged("3.1426", witnesses)
    assert (row.verdict, row.undecided) == ("not_checkable", True)


def test_a_later_witness_may_decide():
    witnesses = (lambda x: None, witness(3e-3, error=1e-3), witness(math.pi * 1e-3))
    assert judged("3.1426", witnesses).verdict == "discrepant"


def test_a_cause_is_given_only_if_it_reproduces_the_value():
    causes = (Cause("x was 5", given={"x": 5}), Cause("x was 3", given={"x": 3}))
    assert judged("9.4248", causes=causes).cause == "x was 3"
    assert judged("8.7654", causes=causes).cause == ""
