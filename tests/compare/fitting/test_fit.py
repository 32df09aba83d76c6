import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from analytic.approximation import Rational
from analytic.catalogue.lundin import sheet
from coils import Coil, InputError
from compare.fitting import FAMILIES, fit, problem
from compare.fitting.source import polynomial_text

# Each family at a radius of 0.3 m, from its shape s: the second argument, and the parts.
SHAPES = {
    "long-sheet": lambda s: (0.6 / s, [Coil.solenoid(0.3, 0, 0.6 / s, 7)]),
    "short-sheet": lambda s: (0.6 * s, [Coil.solenoid(0.3, 0, 0.6 * s, 7)]),
    "disk": lambda s: (0.3 * s, [Coil.disk(0.3 - 0.15 * s, 0.3 + 0.15 * s, turns=7)]),
    "bitter-disk": lambda s: (
        0.3 * s,
        [Coil(0.3 - 0.15 * s, 0.3 + 0.15 * s, 0, 0, 7, 1, "bitter")],
    ),
    "square": lambda s: (0.3 * s, [Coil(0.3 - 0.15 * s, 0.3 + 0.15 * s, 0, 0.3 * s, 7)]),
    "near-loops": lambda s: (0.6 * s, [Coil.loop(0.3, 0, 7), Coil.loop(0.3, 0.6 * s, 3)]),
    "far-loops": lambda s: (0.6 / s, [Coil.loop(0.3, 0, 7), Coil.loop(0.3, 0.6 / s, 3)]),
}


def pasted_errors(result, count=300):
    """The errors of the printed text, at another size, other turns and random shapes."""
    namespace = {}
    exec(result.source, namespace)
    quantity = result.family.quantity
    errors = []
    for s in np.random.default_rng(5).uniform(*result.span, count):
        dimension, parts = SHAPES[result.family.name](s)
        value = namespace[quantity](0.3, dimension, *(part.turns for part in parts))
        errors.append(value / getattr(analytic, quantity)(*parts) - 1)
    return np.abs(errors)


@pytest.fixture(scope="module")
def handbook():
    return fit("long-sheet", (2, 1))


def test_a_long_sheet_gets_lundins_handbook_formula(handbook):
    assert handbook.rational == Rational(sheet.F1_NUMERATOR, sheet.F1_DENOMINATOR)
    assert f"{handbook.worst_error:.2e}" == "2.50e-06"
    assert handbook.least_possible < handbook.worst_error < handbook.claimed_error
    assert handbook.verdict is None


def test_the_error_is_measured_away_from_the_points_of_the_fit(handbook):
    used = np.sqrt(problem.FitProblem(handbook.family, handbook.span).points)
    assert not np.isin(handbook.measurement.shapes, used).any()
    assert max(handbook.measurement.shapes) == 1


@pytest.mark.parametrize("family", FAMILIES)
def test_the_pasted_formula_has_the_stated_error(family):
    result = fit(family, (2, 1))
    assert 0.9 * result.worst_error < pasted_errors(result).max() <= result.claimed_error < 1e-3
    assert abs(result.fem_error.value) == pytest.approx(result.worst_error, rel=0.05)
    assert not result.methods_conflict


@pytest.mark.parametrize("family", [name for name in FAMILIES if FAMILIES[name].limit is not None])
def test_each_form_holds_its_limit_to_second_order(family):
    """A wrong factor of the logarithm would make the slope of R drift as ln s."""
    aim = problem.FitProblem(FAMILIES[family], (0, 1))
    x = np.array([1e-7, 1e-5])
    slopes = (aim.remainder(x) - FAMILIES[family].limit) / x
    assert slopes[0] == pytest.approx(slopes[1], abs=1e-3)


@settings(max_examples=6)
@given(
    family=st.sampled_from(["long-sheet", "short-sheet", "near-loops", "far-loops"]),
    degree=st.tuples(st.integers(0, 4), st.integers(0, 3)),
    low=st.just(0) | st.floats(0.01, 2),
    width=st.floats(0.05, 5),
)
def test_the_claim_holds_for_any_degree_and_range(family, degree, low, width):
    result = fit(family, degree, span=(low, low + width))
    assert pasted_errors(result, 100).max() <= result.claimed_error


@pytest.mark.parametrize(("degree", "method"), [((6, 6), "minimax"), (7, "chebyshev")])
def test_the_claim_holds_where_the_powers_of_x_cancel(degree, method):
    result = fit("long-sheet", degree, span=(1.999, 2), method=method)
    assert pasted_errors(result).max() <= result.claimed_error
    warned = "powers of x cancel" in " ".join(result.report().sections[1].text)
    assert warned == (result.worst_error > 1e-11)


def test_coarse_rounding_shows_in_the_error(handbook):
    coarse = fit("long-sheet", (2, 1), decimals=2)
    assert coarse.rational == coarse.rational.rounded(2)
    assert 10 * handbook.worst_error < pasted_errors(coarse).max() <= coarse.claimed_error


def test_a_tolerance_takes_the_fewest_coefficients(handbook):
    """The problem of Lundin's section 2.5."""
    result = fit("long-sheet", tol=5e-6)
    assert result.rational == handbook.rational
    assert all(error > 5e-6 for degrees, error in result.tried.items() if degrees != (2, 1))
    assert result.verdict == "agree"


def test_a_chebyshev_series_is_nearly_the_best_polynomial():
    series = fit("long-sheet", 5, span=(0.2, 1), method="chebyshev")
    best = fit("long-sheet", 5, span=(0.2, 1))
    assert best.worst_error < series.worst_error < 3 * best.worst_error


def test_wrong_exact_values_are_caught_by_the_fem(monkeypatch):
    true = problem.closed_form
    monkeypatch.setattr(problem, "closed_form", lambda *given: (1 + 1e-5) * true(*given))
    result = fit("long-sheet", (2, 1), span=(0.5, 1), tol=1e-3)
    assert result.verdict == "inconclusive"
    assert "contradicts" in " ".join(result.report().sections[1].text)


def test_a_missed_tolerance_is_a_disagreement(handbook):
    assert dataclasses.replace(handbook, tol=1e-6).verdict == "disagree"


@given(st.lists(st.floats(-1e20, 1e20), min_size=1, max_size=6))
def test_coefficients_read_back_as_printed(coefficients):
    expected = sum(c * 0.5**power for power, c in enumerate(coefficients))
    assert eval(polynomial_text(coefficients), {"x": 0.5}) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "dsk"}, "did you mean 'disk'"),
        ({"degree": (9, 9)}, "more than 12"),
        ({"degree": -1}, "whole numbers"),
        ({"degree": 2.5}, "whole numbers"),
        ({"degree": (2, 1), "method": "chebyshev"}, "no denominator"),
        ({"method": "taylor"}, "minimax or chebyshev"),
        ({"span": (0, 3)}, "within 0:2"),
        ({"span": (1, 0.5)}, "must rise"),
        ({"span": (0, math.nan)}, "must rise"),
        ({"span": (1, 1.00001)}, "wide"),
        ({"span": 1}, "two numbers"),
        ({"tol": 0}, "between 0 and 1"),
        ({"decimals": 0}, "decimals"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit(**{"family": "disk"} | options)
