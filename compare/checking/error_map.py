"""Map a formula's error over the shapes, and find ranges in which it meets the tolerance."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from compare.checking.result import ErrorMap
from compare.checking.search import in_time, peaks, screen
from compare.checking.trial import Probe, Trial
from compare.subjects.domain import Domain, Span
from compare.subjects.families import Range
from compare.subjects.regions import largest_box

_MOST_CELLS_PER_AXIS = 96
_FEWEST_PROBES = 5
_SHRINKAGE = 0.025  # more at each attempt
_ATTEMPTS = 12
_SECONDS = 5.0
_CORNERS_SOLVED = 8


def error_map(trial: Trial, probes: Sequence[Probe]) -> ErrorMap:
    """The map over the first two parameters that vary. Call it within `silenced()`."""
    names = trial.domain.shape_axes[:2]
    axes = [trial.domain.axes[name] for name in names]
    # A cell needs more probes where it also spans parameters that the map does not show.
    probes_per_cell = 8 if names == trial.domain.shape_axes else 64
    side = int((len(probes) / probes_per_cell) ** (1 / max(len(axes), 1)))
    side = min(max(side, 3), _MOST_CELLS_PER_AXIS)
    signed: dict[tuple[float, ...], list[float]] = {}
    for probe in probes:
        cell = tuple(_centre(axis, probe.point[axis.parameter.name], side) for axis in axes)
        signed.setdefault(cell, []).append(math.nan if probe.problem else probe.ratio - 1)
    cells = sorted(signed)
    lowest, highest = (tuple(float(end(signed[x])) for x in cells) for end in (np.min, np.max))
    sizes = np.nan_to_num(np.maximum(np.abs(lowest), np.abs(highest)), nan=np.inf, posinf=np.inf)
    return ErrorMap(
        axes=tuple(names),
        centres=tuple(cells),
        errors=tuple(sizes.tolist()),
        lowest=lowest,
        highest=highest,
        against="closed forms" if trial.guided else "FEM",
        share=sum(probe.error <= trial.tol for probe in probes) / max(len(probes), 1),
        holds=_holding_region(trial, probes) if names and probes else None,
    )


def _centre(axis: Span, value: float, side: int) -> float:
    """Of the cell that holds a value. Named values, such as a field's places, never share one."""
    if axis.parameter.labels:
        return value
    return axis.value((min(int(axis.fraction(value) * side), side - 1) + 0.5) / side)


def _holding_region(trial: Trial, probes: Sequence[Probe]) -> dict[str, Range] | None:
    """Ranges in which a fresh search finds no error above the tolerance, if there are any."""
    domain, hurried = trial.domain, trial.within(_SECONDS)
    good = [probe.point for probe in probes if probe.error <= trial.tol]
    bad = [probe.point for probe in probes if probe.error > trial.tol]
    bad += [sample.point for sample in trial.samples.values() if sample.verdict == "disagree"]
    if not bad:
        return {name: domain.ranges[name] for name in domain.shape_axes}
    shapes = [domain.cube(point)[: len(domain.shape_axes)] for point in good + bad]
    for attempt in range(_ATTEMPTS):
        corners = largest_box(np.array(shapes), np.arange(len(shapes)) < len(good))
        if corners is None or hurried.is_over:
            break
        box = np.array(corners)
        if ((box[0] <= shapes) & (shapes <= box[1])).all(axis=1).sum() < _FEWEST_PROBES:
            break
        inner_sides = np.array([box[0] > 1e-9, box[1] < 1 - 1e-9])
        box += attempt * _SHRINKAGE * inner_sides * (box[::-1] - box)
        ranges = {
            name: _rounded_inwards(domain.axes[name], *ends)
            for name, ends in zip(domain.shape_axes, box.T, strict=True)
        }
        seen = len(trial.suspicious)
        if _holds_throughout(replace(trial, domain=Domain(domain.subject, domain.ranges | ranges))):
            return ranges
        shapes += [domain.cube(p.point)[: len(ranges)] for p in trial.suspicious[seen:]]
    return None


def _rounded_inwards(axis: Span, start: float, end: float) -> Range:
    def rounded(fraction: float, direction: str) -> float:
        value = axis.value(fraction)
        if value in (axis.low, axis.high):
            return value
        return float(Context(axis.digits - 3, direction).create_decimal(repr(value)))

    low, high = rounded(start, ROUND_CEILING), rounded(end, ROUND_FLOOR)
    return (low, high) if low <= high else (axis.value(start), axis.value(end))


def _holds_throughout(trial: Trial) -> bool:
    domain = trial.domain
    if not trial.guided:
        corners = in_time(trial, map(domain.point, domain.corners()[:_CORNERS_SOLVED]))
        return all(probe and probe.error <= trial.tol for probe in map(trial.probe, corners))
    # A glance rejects most boxes; with many parameters, one that passes needs a longer look.
    for seconds in (0.1, 2.0)[: 1 + (len(domain.shape_axes) > 2)]:
        probes = screen(trial, seconds)
        if not probes or any(probe.error > trial.tol for probe in probes):
            return False
        if any(peak.error > trial.tol for peak in peaks(trial, probes)):
            return False
    return True
