"""`fit`: choose the degrees, fit the rational remainder R, and round its coefficients."""

from numbers import Integral, Real
from typing import get_args

import numpy as np

from analytic.approximation import Minimax, Rational, best_rounding, chebyshev_expansion, minimax
from analytic.approximation.rational import Array, Bracket
from coils import InputError
from compare.core.verdicts import check_tolerance
from compare.fitting.families import FitFamily, get_family
from compare.fitting.measuring import fem_error, measure
from compare.fitting.problem import FIT_POINTS, FitProblem
from compare.fitting.result import REFERENCE_ACCURACY, Degrees, Fit, Method

MAX_DEGREE = 12  # of the numerator and the denominator together
MAX_DECIMALS = 30

_DEFAULT_DEGREES = {"minimax": (2, 1), "chebyshev": (3, 0)}
# Rounding the coefficients may raise the error by this factor.
_ROUNDING_COST = 1.01
_NARROWEST_SPAN = 1e-3


def fit(
    family: str,
    degree: int | Degrees | None = None,
    *,
    tol: float | None = None,
    span: Bracket | None = None,
    method: Method = "minimax",
    decimals: int | None = None,
) -> Fit:
    """Fit a short formula to a family of shapes with one parameter, and measure its error.

    Args:
        family: The family's name, such as "long-sheet" or "disk". `coilcheck fit` lists them.
        degree: The degree of a polynomial, or those of (numerator, denominator). Without it, the
            fewest coefficients that meet `tol` are taken; without either, three.
        tol: The relative error allowed.
        span: The range (low, high) of the family's dimensionless shape parameter s.
        method: "minimax", or "chebyshev" for a truncated series.
        decimals: The decimals of each coefficient. By default, the fewest that raise the error by
            under 1%.

    Returns:
        A `Fit`, with the formula as a `function` and as Python `source`, and its `worst_error`.

    Examples:
        >>> fit("long-sheet", (2, 1)).rational
        Rational(numerator=(1.0, 0.383901, 0.017108), denominator=(1.0, 0.258952))
    """
    chosen = get_family(family)
    problem = FitProblem(chosen, _checked_span(chosen, span))
    _check_options(tol, method, decimals)
    if degree is None and tol is not None:
        tried = _search(problem, method, tol)
    else:
        degrees = _DEFAULT_DEGREES[method] if degree is None else _checked_degrees(degree, method)
        tried = {degrees: _approximate(problem, method, degrees)}
    best = min(tried.values(), key=lambda found: found.error)
    rational = _rounded(problem, best, decimals)
    measurement = measure(problem, rational)
    shape, error = measurement.worst
    margin = abs(error) if tol is None else min(abs(error), abs(tol - abs(error)))
    return Fit(
        family=chosen,
        span=problem.span,
        method=method,
        rational=rational,
        measurement=measurement,
        fem_error=fem_error(problem, rational, shape, margin / 1000),
        least_possible=max(0.0, best.lower_bound - REFERENCE_ACCURACY),
        tried={degrees: found.error for degrees, found in tried.items()},
        tol=tol,
    )


def _search(problem: FitProblem, method: Method, tol: float) -> dict[Degrees, Minimax]:
    """Lundin's Walsh table, up to the first count of coefficients that meets `tol`."""
    tried = {}
    for total in range(MAX_DEGREE + 1):
        for q in range(total // 2 + 1 if method == "minimax" else 1):
            tried[total - q, q] = _approximate(problem, method, (total - q, q))
        least = min(found.error for found in tried.values())
        if _ROUNDING_COST * least <= max(tol, REFERENCE_ACCURACY):
            break
    return tried


def _approximate(problem: FitProblem, method: Method, degrees: Degrees) -> Minimax:
    (p, q), limit, interval = degrees, problem.family.limit, problem.interval
    if method == "chebyshev":
        series = chebyshev_expansion(problem.remainder, p, interval, points=FIT_POINTS)
        polynomial = Rational.from_series(series)
        return Minimax(polynomial, _error(problem, polynomial), lower_bound=0.0, alternations=())
    if limit is None or interval[0] > 0 or p < max(q, 1):
        return minimax(problem.remainder, degrees, interval, problem.weight, points=FIT_POINTS)

    # As in Lundin's section 2.5, R = limit + x·P/Q keeps the formula exact as s → 0.
    def slope(x: Array) -> Array:
        return (problem.remainder(x) - limit) / x

    best = minimax(slope, (p - 1, q), interval, lambda x: x * problem.weight(x), points=FIT_POINTS)
    pinned = best.rational.times_x_plus(limit)
    return Minimax(pinned, best.error, best.lower_bound, best.alternations)


def _rounded(problem: FitProblem, best: Minimax, decimals: int | None) -> Rational:
    x = problem.points
    samples = x, problem.remainder(x), problem.weight(x)
    if decimals is not None:
        rounded = best_rounding(best.rational, decimals, *samples)
        if rounded.has_pole(problem.interval):
            raise InputError(f"with {decimals} decimals the formula has a pole; ask for more")
        return rounded

    def costs_little(rational: Rational) -> bool:
        allowed = _ROUNDING_COST * best.error + REFERENCE_ACCURACY / 100
        return not rational.has_pole(problem.interval) and _error(problem, rational) <= allowed

    # Plain rounding finds a safe count cheaply. The search then often saves a decimal or two.
    counts = range(1, MAX_DECIMALS + 1)
    count = next((n for n in counts if costs_little(best.rational.rounded(n))), None)
    if count is None:
        return best.rational
    shortest = best.rational.rounded(count)
    for fewer in range(count, 0, -1):
        if not costs_little(searched := best_rounding(best.rational, fewer, *samples)):
            break
        shortest = searched
    return shortest


def _error(problem: FitProblem, rational: Rational) -> float:
    x = problem.points
    return float(np.abs(problem.weight(x) * (rational(x) - problem.remainder(x))).max())


def _checked_span(family: FitFamily, span: Bracket | None) -> Bracket:
    if span is None:
        return 0.0, float(family.default_high)
    if np.shape(span) != (2,) or not all(isinstance(end, Real) for end in span):
        raise InputError(f"the range must be two numbers, low and high, not {span!r}")
    low, high = map(float, span)
    if not 0 <= low < high <= family.highest:
        raise InputError(
            f"the range {low:g}:{high:g} must rise, and lie within 0:{family.highest:g}, "
            f"where {family.name} has s = {family.shape}"
        )
    if high - low < _NARROWEST_SPAN * (1 - 1e-9):
        raise InputError(f"the range {low:g}:{high:g} must be at least {_NARROWEST_SPAN:g} wide")
    return low, high


def _checked_degrees(degree: int | Degrees, method: Method) -> Degrees:
    pair = tuple(degree) if isinstance(degree, tuple | list) else (degree, 0)
    if len(pair) != 2 or not all(isinstance(n, Integral) and int(n) >= 0 for n in pair):
        raise InputError(f"the degree must be one or two whole numbers from 0 up, not {degree!r}")
    p, q = map(int, pair)
    if p + q > MAX_DEGREE:
        raise InputError(f"the degrees {p}/{q} add up to more than {MAX_DEGREE}")
    if q and method == "chebyshev":
        raise InputError(f"a Chebyshev series has no denominator; give a degree such as {p + q}")
    return p, q


def _check_options(tol: float | None, method: Method, decimals: int | None) -> None:
    if method not in get_args(Method):
        raise InputError(f"the method must be minimax or chebyshev, not {method!r}")
    if tol is not None:
        check_tolerance(tol)
    if decimals is not None and decimals not in range(1, MAX_DECIMALS + 1):
        raise InputError(f"decimals must be from 1 to {MAX_DECIMALS}, not {decimals!r}")
