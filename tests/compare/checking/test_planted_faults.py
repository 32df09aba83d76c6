"""A wrong formula never agrees, and a right one never disagrees, in `check` and in `sweep`."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import compare
from compare.checking import search
from tests.compare.sweeping.support import Inline

# Weak couplings and small forces are among them, which must be judged at their own size.
SUBJECTS = [
    ("sheet", "self_inductance", "height", (0.01, 100)),
    ("disk", "self_inductance", "width", (0.01, 1.9)),
    ("loop-pair", "mutual_inductance", "distance", (3, 100)),
    ("sheet+loop", "axial_force", "distance", (3, 30)),
]
FAULTS = ["sign", "factor", "3 tol", "-3 tol", "rare value", "rare NaN", "rare exception"]

subjects = st.sampled_from(SUBJECTS)
tolerances = st.sampled_from([0.1, 0.03, 1e-3, 1e-5])
counts = pytest.mark.parametrize("count", [2, pytest.param(12, marks=pytest.mark.survey)])


def planted(right, fault, tol, call):
    """The formula, wrong always or on one call only."""
    calls = itertools.count(1)
    always = {"sign": -1, "factor": math.pi, "3 tol": 1 + 3 * tol, "-3 tol": 1 - 3 * tol}

    def formula(*parts):
        if fault in always:
            return always[fault] * right(*parts)
        if next(calls) != call:
            return right(*parts)
        if fault == "rare exception":
            raise ZeroDivisionError
        return math.nan if fault == "rare NaN" else (1 + 3 * tol) * right(*parts)

    return formula


def by_check(formula, subject, tol, folder):
    family, quantity, name, span = subject
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "SCREENED_POINTS", 128)
        return compare.check(
            formula, family, tol, quantity=quantity, ranges={name: span}, samples=3
        )


def by_sweep(formula, subject, tol, folder):
    family, quantity, name, span = subject
    ranges = {name: {"log": span, "count": 3}}
    study = {"family": family, "quantity": quantity, "tol": tol, "ranges": ranges}
    return compare.sweep(study, folder, methods=[formula], executor=Inline())


commands = pytest.mark.parametrize(("command", "calls"), [(by_check, 128), (by_sweep, 3)])


@counts
@commands
def test_a_planted_fault_never_agrees(command, calls, count, tmp_path_factory):
    @settings(max_examples=count // 2)
    @given(subjects, tolerances, st.integers(1, calls))
    def plant(fault, subject, tol, call):
        formula = planted(getattr(analytic, subject[1]), fault, tol, call)
        result = command(formula, subject, tol, tmp_path_factory.mktemp("study"))
        assert result.verdict == "disagree"

    for fault in FAULTS:
        plant(fault)


@counts
@commands
def test_a_right_formula_never_disagrees(command, calls, count, tmp_path_factory):
    @settings(max_examples=count)
    @given(subjects, tolerances | st.just(1e-9), st.floats(-0.9, 0.9))
    def judge(subject, tol, share):
        def formula(*parts):
            return getattr(analytic, subject[1])(*parts) * (1 + share * tol)

        verdict = command(formula, subject, tol, tmp_path_factory.mktemp("study")).verdict
        assert verdict == "agree" or (verdict == "inconclusive" and tol < 1e-3)

    judge()
