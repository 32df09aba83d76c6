"""Search for the shape at which a formula is worst.

The FEM is too slow to look everywhere, so thousands of points are screened against the closed
forms, and the error is climbed from the worst of them. Where there are no closed forms, as with
iron, the FEM's few solves go where the formula is not smooth, and where the error interpolated
between them is largest. Either way that only picks candidates: each verdict comes from the FEM.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from compare.checking.trial import Probe, Trial
from compare.core.ratios import worse_ratio
from compare.core.verdicts import Interval
from compare.subjects.domain import Cube, Domain
from compare.subjects.subject import Point

SCREENED_POINTS = 8192
SCREENING_SECONDS = 4.0

_CLIMBING_SECONDS = 1.0  # for each start
_STARTS = 4
_FIRST_STEP, _LAST_STEP = 1 / 8, 1 / 2048


def screen(trial: Trial, seconds: float = SCREENING_SECONDS) -> list[Probe]:
    """Probes all over the domain: fewer than `SCREENED_POINTS` if the formula is slow."""
    hurried = trial.within(seconds)
    return list(filter(None, map(trial.probe, in_time(hurried, screening_points(trial.domain)))))


def in_time(trial: Trial, points: Iterable[Point]) -> Iterator[Point]:
    """The distinct points, for as long as the trial lasts. They repeat where few axes vary."""
    seen = set()
    for point in points:
        if trial.is_over:
            return
        if (key := tuple(point.values())) not in seen:
            seen.add(key)
            yield point


def screening_points(domain: Domain) -> Iterator[Point]:
    yield from map(domain.point, domain.corners())
    for number, row in enumerate(domain.spread(SCREENED_POINTS)):
        yield domain.point(row)
        if number % 8 == 0:
            # Round numbers give the coincidences that users type, such as two equal radii.
            yield domain.point(row, digits=1)


def peaks(trial: Trial, probes: Sequence[Probe]) -> list[Probe]:
    """The points worth the FEM's time: where the error is largest, in regions far apart."""
    # Below this a climb would chase rounding, and cost new FEM solves for every right formula.
    notable = [probe for probe in worst_first(probes) if probe.error > trial.tol * 1e-4]
    starts = itertools.islice(_far_apart(trial.domain, notable), _STARTS)
    return [_climb(trial.within(_CLIMBING_SECONDS), start) for start in starts]


def worst_first(probes: Iterable[Probe]) -> list[Probe]:
    """Those that have a number."""
    return sorted((p for p in probes if not p.problem), key=lambda p: p.error, reverse=True)


def _far_apart(domain: Domain, probes: Sequence[Probe]) -> Iterator[Probe]:
    """The probes in order, without those whose shape is close to an earlier one's."""
    taken: list[np.ndarray] = []
    for probe in probes:
        shape = domain.cube(probe.point)[: len(domain.shape_axes)]
        if all(np.abs(shape - other).max(initial=0) > 2 * _FIRST_STEP for other in taken):
            taken.append(shape)
            yield probe


def _climb(trial: Trial, best: Probe) -> Probe:
    """A compass search, which needs no smoothness and follows the error into corners."""
    step = _FIRST_STEP
    while step >= _LAST_STEP and not trial.is_over:
        before = best
        for (name, axis), direction in itertools.product(trial.domain.axes.items(), (1, -1)):
            here = best.point[name]
            value = axis.value(axis.fraction(here) + direction * step)
            probe = trial.probe(best.point | {name: value}) if value != here else None
            if probe and not probe.problem and probe.error > best.error * (1 + 1e-6):
                best = probe
        if best is before:
            step /= 2
    return best


Array = NDArray[np.float64]

_MOST_CALLS = 2048
_ROUGH_POINTS, _PEAKS = 3, 8
_SOLVING_SECONDS = 15.0
_THINNINGS = (2, 16)  # the first shows jumps, and the second bumps that many calls resolve
_FEWEST_CALLS = 30  # from which to tell what is smooth
_BESIDE = 0.1  # of the ranges: nearer to a wrong sample than this, another tells little


def interpolated_search(trial: Trial) -> list[Probe]:
    """Has the FEM judge the likeliest points. Returns probes with interpolated ratios."""
    points = in_time(trial.within(SCREENING_SECONDS), screening_points(trial.domain))
    calls = list(islice(filter(None, map(trial.call, points)), _MOST_CALLS))
    for differing in islice(_unrepeated(trial.within(SCREENING_SECONDS), calls), _ROUGH_POINTS):
        for call in differing:
            trial.judge(call)
    failed = [trial.rated(call, 1.0) for call in calls if call.problem]
    if not (calls := [call for call in calls if not call.problem]):
        return failed
    cubes = np.array([trial.domain.cube(call.point) for call in calls])
    is_decided = any(sample.verdict == "disagree" for sample in trial.samples.values())
    hurried = trial.within(_SOLVING_SECONDS / (3 if is_decided else 1))
    for thinning in _THINNINGS:
        roughness = _roughness(cubes, calls, thinning)
        for _ in range(_ROUGH_POINTS):
            if roughness[index := np.argmax(roughness)] > trial.tol / 3 and not hurried.is_late():
                trial.judge(calls[index])
                roughness[np.linalg.norm(cubes - cubes[index], axis=1) < _BESIDE] = 0
    for _ in range(_PEAKS):
        ratios, distances = _between_samples(trial, cubes)
        errors = np.abs(ratios - 1)
        # Far from any sample the error may be larger than it seems.
        peak = np.argmax(errors * (1 + distances))
        is_known = distances[peak] < _BESIDE and errors[peak] > trial.tol
        if is_known or trial.has_judged(calls[peak]):
            peak = np.argmax(np.minimum(errors + trial.tol / 10, trial.tol) * distances)
        if hurried.is_late():
            break
        trial.judge(calls[peak])
    ratios = _between_samples(trial, cubes)[0].tolist()
    return failed + [replace(call, ratio=x) for call, x in zip(calls, ratios, strict=True)]


def _unrepeated(trial: Trial, calls: Sequence[Probe]) -> Iterator[tuple[Probe, Probe]]:
    """Pairs of calls at one point that differ, which shows a rare fault without any solve."""
    for first in calls:
        if trial.is_over:
            return
        if not first.problem and (second := trial.call(first.point, first.parts)):
            change = worse_ratio(second.outcome.value, Interval(first.outcome.value, 0.0)) - 1
            if not abs(change) <= trial.tol / 3:
                yield first, second


def _between_samples(trial: Trial, cubes: Cube) -> tuple[Array, Array]:
    """The ratio of formula to FEM at each point, and its distance from the nearest sample."""
    from scipy.spatial import KDTree  # slow to import, and bad input should not wait

    known = {
        tuple(trial.domain.cube(sample.point)): worse_ratio(sample.value, sample.reference)
        for sample in sorted(trial.samples.values(), key=lambda sample: sample.error)
        if not sample.problem
    }
    if not (known and cubes.shape[1]):
        return np.full(len(cubes), max(known.values(), default=1.0)), np.ones(len(cubes))
    places, ratios = np.array(list(known)), np.array(list(known.values()))
    logarithmic = (ratios > 0).all()
    between = _interpolated(places, np.log(ratios) if logarithmic else ratios, cubes, "cubic")
    between = np.exp(between.clip(-200, 200)) if logarithmic else between
    return between, KDTree(places).query(cubes)[0]


def _roughness(cubes: Cube, calls: Sequence[Probe], thinning: int) -> Array:
    """How far each value is from what one in `thinning` of the others suggest, relative to it."""
    values = np.array([call.outcome.value for call in calls])
    roughness = np.zeros(len(calls))
    if len(calls) < _FEWEST_CALLS * thinning:
        return roughness
    # Neighbours in Sobol's order lie far apart, so shares that are all spread need a shuffle.
    share = np.random.default_rng(0).permutation(len(calls)) % thinning
    for component in (values.real, values.imag)[: 1 + np.iscomplexobj(values)]:
        # The logarithm of the size, with a jump where the sign changes.
        size = np.log(np.abs(component).clip(1e-300)) + (component < 0)
        guesses = np.array(
            [
                _interpolated(cubes[share == k], size[share == k], cubes, "quintic")
                for k in range(thinning)
            ]
        )
        misses = np.abs(guesses - size)
        misses[share, np.arange(len(calls))] = np.nan
        roughness = np.maximum(roughness, np.nanmedian(misses, axis=0))
    return roughness


def _interpolated(places: Cube, values: Array, wanted: Cube, kernel: str) -> Array:
    from scipy.interpolate import NearestNDInterpolator, RBFInterpolator

    places, first = np.unique(places, axis=0, return_index=True)
    try:
        return RBFInterpolator(places, values[first], kernel=kernel, smoothing=1e-12)(wanted)
    except (ValueError, np.linalg.LinAlgError):  # too few places, or all in a plane
        return NearestNDInterpolator(places, values[first])(wanted)
