"""The search for the worst shape.

The FEM is too slow to look everywhere, so thousands of points are screened against the closed
forms, and the error is climbed from the worst of them. That only nominates points: each verdict
still comes from the FEM, so a fault in the closed forms could not convict a formula.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from compare.checking.trial import Probe, Trial
from compare.subjects.domain import Domain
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
