"""The error of a formula as printed, at shapes that its fit did not use."""

import numpy as np
from scipy.optimize import minimize_scalar

import fem
from analytic.approximation import Rational
from compare.core.verdicts import Interval
from compare.fitting.problem import FitProblem
from compare.fitting.result import Measurement
from compare.fitting.source import compiled

# A span from 0 is measured from here.
SMALLEST_SHAPE = 1e-9

_EVEN_POINTS = 2001
_END_POINTS = 200
_PEAKS_REFINED = 16


def measure(problem: FitProblem, rational: Rational) -> Measurement:
    """Scan evenly and towards both ends, then search around each of the highest peaks."""
    formula = compiled(problem.family, rational)

    def error(s: float) -> float:
        return formula(1.0, problem.dimension(s)) / problem.exact(s) - 1

    low, high = max(problem.span[0], SMALLEST_SHAPE), problem.span[1]
    near_ends = (high - low) * np.geomspace(SMALLEST_SHAPE, 0.1, _END_POINTS)
    # Where the denominator comes close to zero, a spike could fit between the other points.
    spikes = np.clip(np.sqrt(rational.denominator_extrema(problem.interval)), low, high)
    even = np.linspace(low, high, _EVEN_POINTS)
    scan = np.concatenate([even, low + near_ends, high - near_ends, spikes])
    shapes = np.setdiff1d(scan, np.sqrt(problem.points)).tolist()
    sizes = np.abs([error(s) for s in shapes])
    peaks = 1 + np.flatnonzero((sizes[1:-1] >= sizes[:-2]) & (sizes[1:-1] >= sizes[2:]))
    for k in peaks[np.argsort(-sizes[peaks])[:_PEAKS_REFINED]]:
        bounds = shapes[k - 1], shapes[k + 1]
        options = {"xatol": 1e-3 * (bounds[1] - bounds[0])}
        found = minimize_scalar(lambda s: -abs(error(s)), bounds=bounds, options=options)
        shapes.append(float(found.x))
    shapes = sorted(set(shapes))
    rounding = problem.weight(problem.points) * rational.rounding_error(problem.points)
    return Measurement(tuple(shapes), tuple(map(error, shapes)), float(rounding.max()))


def fem_error(problem: FitProblem, rational: Rational, s: float, resolution: float) -> Interval:
    """The formula's relative error at one shape by finite elements, to about `resolution`."""
    solution = fem.solve(problem.parts(s), rtol=min(max(resolution, 1e-11), 1e-6))
    exact, spread = float(solution.inductance[0, -1]), float(solution.inductance_error[0, -1])
    is_bound = bool(solution.is_bound[0, -1])
    if not spread < exact:
        return Interval(0.0, np.inf, is_bound)
    value = compiled(problem.family, rational)(1.0, problem.dimension(s))
    least, most = value / (exact + spread) - 1, value / (exact - spread) - 1
    return Interval((least + most) / 2, abs(most - least) / 2, is_bound)
