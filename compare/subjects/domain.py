"""Everything that a check varies, as a unit cube: the shape, and then the placement."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from compare.subjects.families import Family, GivenRanges, Parameter, Range
from compare.subjects.subject import Point, Subject

Cube = NDArray[np.float64]  # coordinates from 0 to 1 along the free axes, in the last dimension

_PLAIN_PLACEMENT = {"size": 1, "offset": 0, "turns": 1, "current": 1, "below": 0}
_SEED = 2008
_MOST_CORNERS, _MOST_AXES_LISTED = 256, 12
# The share of each axis, at either end, that is put on the face itself: formulas fail at limits.
_FACE = 0.04


@dataclass(frozen=True)
class Span:
    """A range, spaced logarithmically, or by asinh where it reaches zero."""

    parameter: Parameter
    low: float
    high: float

    @cached_property
    def _knee(self) -> float:
        """The value below which the spacing turns linear."""
        if self.parameter.is_even and self.low <= 0 <= self.high:
            return 1e3 * max(-self.low, self.high)
        if self.low > 0 or self.high < 0:
            return 1e-9 * min(abs(self.low), abs(self.high))
        return max(-self.low, self.high) * (1e-7 if "current" in self.parameter.name else 1e-2)

    @cached_property
    def _ends(self) -> Range:
        return math.asinh(self.low / self._knee), math.asinh(self.high / self._knee)

    @cached_property
    def digits(self) -> int:
        """Values are rounded to so many digits, so that a printed shape is the one judged."""
        narrowness = max(-self.low, self.high) / (self.high - self.low)
        return 5 + max(0, int(math.log10(narrowness)))

    def value(self, fraction: float, digits: int | None = None) -> float:
        """The value a `fraction` of the way along."""
        if not 0 < fraction < 1:
            return self.high if fraction > 0 else self.low
        start, end = self._ends
        value = self._knee * math.sinh(start + fraction * (end - start))
        if self.parameter.integer:
            value = round(value) if self.low else round(fraction * self.high)
        elif self.parameter.name.startswith("turns") and self.high - self.low >= 2:
            value = round(4 * value) / 4 if round(fraction * 1e4) % 8 == 0 else round(value)
        else:
            value = float(f"{value:.{digits or self.digits}g}")
        if value == 0 and "current" in self.parameter.name:
            value = self._knee  # energy over current squared is a fair way to an inductance
        return float(min(max(value, self.low), self.high))

    def fraction(self, value: float) -> float:
        if self.parameter.integer and not self.low:
            return value / self.high
        start, end = self._ends
        return (math.asinh(value / self._knee) - start) / (end - start)


class Domain:
    """The points of one subject within given ranges."""

    def __init__(self, subject: Subject, given: GivenRanges) -> None:
        self.subject = subject
        parameters = {**subject.parameters, **subject.placement}
        self.ranges = Family(subject.name, subject.members, parameters).ranges(given)
        self.axes = {
            name: Span(parameters[name], low, high)
            for name, (low, high) in self.ranges.items()
            if low < high
        }
        self.shape_axes = [name for name in self.axes if name in subject.parameters]
        self.placement_axes = [name for name in self.axes if name not in subject.parameters]

    def __contains__(self, point: Point) -> bool:
        return all(low <= point[name] <= high for name, (low, high) in self.ranges.items())

    def point(self, cube: Iterable[float], digits: int | None = None) -> Point:
        point = {name: low for name, (low, _) in self.ranges.items()}
        for (name, axis), fraction in zip(self.axes.items(), cube, strict=True):
            point[name] = axis.value(float(fraction), digits)
        return point

    def cube(self, point: Point) -> Cube:
        return np.array([axis.fraction(point[name]) for name, axis in self.axes.items()])

    def shape(self, point: Point) -> Point:
        return {name: point[name] for name in self.subject.parameters}

    def plainly_placed(self, point: Point) -> Point:
        """The same shape at 1 m, centred, with one turn and 1 A, as far as the ranges allow."""
        plain = dict(point)
        for name in self.placement_axes:
            low, high = self.ranges[name]
            plain[name] = float(
                min(max(_PLAIN_PLACEMENT.get(name.removesuffix("2"), point[name]), low), high)
            )
        return plain

    def spread(self, count: int) -> Cube:
        """`count` well-spread rows, some on faces and edges. More rows extend the same list."""
        from scipy.stats import qmc  # slow to import, and bad input should not wait

        sobol = qmc.Sobol(max(len(self.axes), 1), seed=_SEED)
        rows = sobol.random_base2(math.ceil(math.log2(count)))[:count, : len(self.axes)]
        return np.clip(rows * (1 + 2 * _FACE) - _FACE, 0, 1)

    def corners(self) -> Cube:
        """The corners of the shape's ranges in a shuffled order, each placed differently."""
        count, random = len(self.shape_axes), np.random.default_rng(_SEED)
        if count > _MOST_AXES_LISTED:
            corners = random.integers(2, size=(_MOST_CORNERS, count))
        else:
            corners = random.permutation(list(itertools.product((0, 1), repeat=count)))
        corners = corners[:_MOST_CORNERS]
        rows = self.spread(len(corners))
        rows[:, : len(self.shape_axes)] = corners
        return rows
