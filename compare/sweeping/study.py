"""A study with every default filled in, as study.json stores it, and the numbering of its cases.

The fields and the numbering are a stored format: see docs/reference/study-format.md before changing
either.
"""

import math
import random
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Annotated, Any, Literal, NamedTuple

from msgspec import Meta, Struct

from compare.core.quantities import find_quantity
from compare.subjects.expressions import family_subject
from compare.subjects.families import get_family
from compare.usercode.convention import Convention

Count = Annotated[int, Meta(ge=1)]
Fraction = Annotated[float, Meta(gt=0, lt=1)]
Point = dict[str, float]
# A user's function itself, or "FILE.py:FUNC" with an absolute path for each worker to load.
OwnFunction = Callable[..., Any] | str

_SOBOL_BLOCK = 1024
# The reference is this much finer than what it has to judge.
_MARGIN = 100


class Listed(Struct, frozen=True, tag="listed"):
    values: Annotated[tuple[float, ...], Meta(min_length=1)]

    @property
    def count(self) -> int:
        return len(self.values)

    @property
    def log(self) -> bool:
        """Whether the values are best drawn on a logarithmic axis."""
        return 0 < 20 * min(self.values) < max(self.values)

    def value(self, index: int) -> float:
        return self.values[index]


class Spaced(Struct, frozen=True, tag="spaced"):
    """`count` values from `low` to `high`, both included.

    >>> [Spaced(0.1, 10, log=True, count=3).value(index) for index in range(3)]
    [0.1, 1.0, 10]
    """

    low: float
    high: float
    log: bool
    count: Annotated[int, Meta(ge=2)]

    def value(self, index: int) -> float:
        return _between(self, index / (self.count - 1))


class Sobol(Struct, frozen=True, tag="sobol"):
    """One dimension of the study's Sobol sequence."""

    low: float
    high: float
    log: bool
    whole: bool = False

    def value(self, fraction: float) -> float:
        value = _between(self, fraction)
        return float(round(value)) if self.whole else value


Range = Listed | Spaced | Sobol


class MethodSpec(Struct, frozen=True, omit_defaults=True):
    """What is known of a method without running it. A "function" is never looked up by `name`."""

    label: str
    kind: Literal["catalogue", "analytic", "fem", "function"]
    name: str
    options: dict[str, int | float | str] = {}
    fingerprint: str = ""  # of a function's code
    args: dict[str, float | str] = {}
    unit: str | None = None

    @property
    def convention(self) -> Convention:
        return Convention(self.args, self.unit)


class ModelSpec(Struct, frozen=True, omit_defaults=True):
    """What is known of a model without running it. Its name is the study's `family`."""

    fingerprint: str  # of its code; empty for a ready one
    geometry: str  # a digest of the parts that it gives at a few points
    whole: tuple[str, ...]  # the parameters that it takes as integers
    owners: tuple[str, ...]  # the parts or circuits that the quantity belongs to
    of_circuits: bool
    words: str
    unit: str
    is_complex: bool = False  # said only of what is no plain impedance


class OwnCode(NamedTuple):
    """What a study only names, and a worker must be given."""

    functions: dict[str, OwnFunction]  # by label
    model: OwnFunction | None
    spread: list[Point]  # from all over the study, to tell a function that never runs
    quantity: str | None = None  # as the user stated it, if at all
    part: Any = None  # likewise


class Study(Struct, frozen=True, omit_defaults=True):
    title: str
    family: str
    quantity: str
    tol: Fraction
    rtol: Fraction
    reference: Literal["fem", "analytic"]
    methods: Annotated[tuple[MethodSpec, ...], Meta(min_length=1)]
    ranges: dict[str, Range]
    samples: Count  # points of the Sobol sequence; 1 where no range uses it
    model: ModelSpec | None = None

    @property
    def unit(self) -> str:
        if self.model:
            return self.model.unit
        return family_subject(get_family(self.family), self.quantity).unit

    @property
    def is_complex(self) -> bool:
        row = find_quantity(self.quantity)
        return bool((row and row.is_impedance) or (self.model and self.model.is_complex))

    @property
    def format_version(self) -> int:
        """The earliest that can hold it, so that earlier releases open what they can."""
        if not find_quantity(self.quantity) or (self.model and self.model.is_complex):
            return 3
        return 2 if self.model or any(each.args or each.unit for each in self.methods) else 1

    @property
    def total(self) -> int:
        """The number of cases."""
        return self.samples * math.prod(each.count for each in self._grid.values())

    @property
    def varied(self) -> list[str]:
        """The parameters that take more than one value."""
        return [name for name in self.ranges if name not in self.fixed]

    @property
    def fixed(self) -> Point:
        return {name: each.value(0) for name, each in self._grid.items() if each.count == 1}

    def points(self, skip: bytes | bytearray | None = None) -> Iterator[tuple[int, Point]]:
        """Each case's number and point, but for the cases whose byte in `skip` is not zero.

        Every Sobol sample is crossed with the whole grid, whose last parameter runs fastest.
        """
        grid, per_sample = self._grid, self.total // self.samples
        for sample, point in enumerate(self._sobol_points()):
            for number in range(sample * per_sample, (sample + 1) * per_sample):
                if skip and skip[number]:
                    continue
                rest = number
                for name in reversed(grid):
                    rest, index = divmod(rest, grid[name].count)
                    point[name] = grid[name].value(index)
                yield number, {name: point[name] for name in self.ranges}

    def spread(self, count: int) -> list[Point]:
        """Up to `count` points from all over the study."""
        skip = bytearray([1]) * self.total
        for number in random.Random(0).sample(range(self.total), min(count, self.total)):
            skip[number] = 0
        return [point for _, point in self.points(skip)]

    @property
    def _grid(self) -> dict[str, Listed | Spaced]:
        return {name: each for name, each in self.ranges.items() if not isinstance(each, Sobol)}

    def _sobol_points(self) -> Iterator[Point]:
        ranges = {name: each for name, each in self.ranges.items() if isinstance(each, Sobol)}
        if not ranges:
            yield from repeat({}, self.samples)
            return
        from scipy.stats import qmc

        # Not scrambled: the plain sequence does not depend on any library's random numbers.
        sequence = qmc.Sobol(len(ranges), scramble=False)
        for start in range(0, self.samples, _SOBOL_BLOCK):
            for row in sequence.random(_SOBOL_BLOCK)[: self.samples - start].tolist():
                yield {name: ranges[name].value(u) for name, u in zip(ranges, row, strict=True)}


def _between(span: Spaced | Sobol, fraction: float) -> float:
    low, high = span.low, span.high
    if fraction in (0, 1):
        return high if fraction else low
    value = low * (high / low) ** fraction if span.log else low + (high - low) * fraction
    # Rounded, so that a value meant to be 0.3 or 1 is just that, on every machine.
    return min(max(float(f"{value:.14g}"), low), high)


def default_rtol(tol: float, methods: tuple[MethodSpec, ...]) -> float:
    asked = [float(each.options.get("rtol", tol)) for each in methods if each.kind == "fem"]
    return float(f"{min([tol, *asked]) / _MARGIN:.6g}")
