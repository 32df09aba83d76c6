"""One value gets the same verdict and the same interval from every job."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import analytic
import compare
from coils import Body, Coil, Notice, System
from compare.core.asking import ask
from compare.core.questions import Solved
from compare.core.verdicts import Interval

QUANTITIES = ("L(a)", "M(a, b)", "Fz(b)", "k(a, b)", "Bz(0, 0) / I(a)", "L(a) - leakage(a, b)")
# In tolerances. The ones beside ±1 need a reference that is a thousand times finer than that.
OFFSETS = (0, 0.5, -0.999, 0.999, -1.001, 1.001, 3, -20)


def pair(height):
    first = Coil(0.1, 0.13, -0.04, 0, 10, 2.0, name="a")
    return [first, Coil(0.05, 0.06, height, height + 0.02, 5, -3.0, name="b")]


def cored(height):
    return [pair(height)[0], Body(0, 0.05, height, height + 0.05, 50, name="b")]


def true_value(model, height, quantity):
    return ask(quantity, System(model(height))).interval(Solved(analytic.evaluate)).value


def by_every_job(model, height, quantity, value, tol):
    """For each job its verdict, and the ends of its interval."""

    def formula(height):
        return value

    parts, asked = model(height), {"quantity": quantity, "model": model}
    with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore", category=Notice):
        folder = Path(name)
        (folder / "against.csv").write_text(f'"{quantity}"\n{value:.16e}\n')
        (folder / "table.csv").write_text(f"height,value\n{height!r},{value:.16e}\n")
        (folder / "meshes.csv").write_text(
            "h,value\n" + "".join(f"{h},{value:.16e}\n" for h in "421")
        )
        (entry,) = compare.check_results(parts, folder / "against.csv", tol=tol)
        (row,) = compare.check_table(folder / "table.csv", tol=tol, **asked).rows
        checked = compare.check(formula, tol=tol, ranges={"height": height}, **asked)
        study = compare.converge(parts, table=folder / "meshes.csv", quantity=quantity, tol=tol)
        plan = {"tol": tol, "ranges": {"height": [height]}, "methods": [formula]}
        with ThreadPoolExecutor(1) as here:  # a process would take most of the test's time
            swept = compare.sweep(plan, folder / "sweep", executor=here, **asked)
        (case,) = swept.cases()
    intervals = {
        "table": (row.verdict, row.reference),
        "check": (checked.verdict, checked.worst.reference),
        "sweep": (swept.verdict, case.reference.interval),
        "converge": (study.verdict, Interval(study.reference, study.reference_error)),
    }
    found = {job: (verdict, each.lower, each.upper) for job, (verdict, each) in intervals.items()}
    return found | {"against": (entry.verdict, entry.lower, entry.upper)}


def assert_alike(height, quantity, tol, offset):
    value = true_value(pair, height, quantity) * (1 + offset * tol)
    found = by_every_job(pair, height, quantity, value, tol)
    verdict, low, high = found.pop("converge")
    (other,) = set(found.values())
    assert verdict == other[0] == ("agree" if abs(offset) < 1 else "disagree")
    assert other[1] <= (low + high) / 2 <= other[2]  # the closed form


cases = given(
    st.floats(0.01, 0.3),
    st.sampled_from(QUANTITIES),
    st.sampled_from([3e-2, 1e-3, 1e-5]),
    st.sampled_from(OFFSETS),
)


@settings(max_examples=2)
@cases
@example(0.05, "Bz(0, 0) / I(a)", 1e-3, 1.001)
def test_the_same_verdict_and_interval(height, quantity, tol, offset):
    assert_alike(height, quantity, tol, offset)


@pytest.mark.survey
@settings(max_examples=25)
@cases
def test_the_same_verdict_and_interval_at_length(height, quantity, tol, offset):
    assert_alike(height, quantity, tol, offset)


@pytest.mark.survey
@pytest.mark.parametrize(("offset", "verdict"), [(0.97, "agree"), (-1.03, "disagree")])
def test_with_iron_the_verdicts_are_the_same_and_the_intervals_overlap(offset, verdict):
    """There a solve is dear, so each job refines only as far as it needs to."""
    value = true_value(cored, 0.01, "dL(a)") * (1 + offset * 1e-2)
    verdicts, lows, highs = zip(
        *by_every_job(cored, 0.01, "dL(a)", value, 1e-2).values(), strict=True
    )
    assert set(verdicts) == {verdict}
    assert max(lows) <= min(highs)
