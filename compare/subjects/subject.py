"""What `check` and `sweep` judge a formula on: one quantity of parts that depend on parameters."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coils import Part, System
from coils.clashes import common_point
from compare.core.asking import quantity_in_words
from compare.core.ladder import first_accuracy
from compare.core.quantities import find_quantity
from compare.core.questions import Question, Solved
from compare.core.verdicts import Interval
from compare.reporting.document import Axis
from compare.reporting.geometry import shape_axis
from compare.subjects.families import Family, Parameter, Placement, Range
from compare.subjects.scaling import (
    closed_form,
    family_term,
    placement_rounding,
    tightening_references,
)
from compare.usercode.methods import as_values

Point = dict[str, float]  # a value for every parameter

_SIZE = Parameter("size", "the first mean radius in metres", (1e-4, 100), unit="m")
_OFFSET = Parameter("offset", "the first centre's z over the size", (-10, 10), (-1e12, 1e12))
_TURNS = Parameter("turns", "the number of turns", (1, 10_000))
_CURRENT = Parameter("current", "the current in amperes", (-1e5, 1e5), (-1e12, 1e12), unit="A")
_BELOW = Parameter("below", "1 if the second part is below the first", (0, 1), (0, 1), True)


class Subject(ABC):
    """A family of shapes, a user's model, or the field of either."""

    name: str
    quantity: str
    unit: str
    parameters: Mapping[str, Parameter]  # those of the shape, over which errors are mapped
    placement: Mapping[str, Parameter] = {}  # varied too, but the true value only scales with them
    members: tuple[str, ...] = ()  # the family of each part, where a formula takes parts
    example: Sequence[Part]  # the parts at some point
    other_owners: Sequence[str] = ()  # the parts and circuits that --part could choose instead
    samples = 128  # how many points the FEM surveys
    is_complex = False
    needs_currents: bool | None = None  # whether the true value depends on them, if that is known
    overlap = True  # whether parts may share space

    @property
    def words(self) -> str:
        """The quantity and what has it, for a summary."""
        return f"{quantity_in_words(self.quantity)}, family {self.name}"

    @property
    def context(self) -> dict[str, Any]:
        """What `usercode.bind` must know to make a user's function one of (parts, extras)."""
        names = () if self.members else tuple(self.parameters)
        return {
            "members": self.members,
            "parameters": names,
            "quantity": self.quantity,
            "unit": self.unit,
            "is_complex": self.is_complex,
            "needs_currents": self.needs_currents,
        }

    @property
    def meanings(self) -> dict[str, str]:
        """What each parameter of a family means. Those of a model mean what its author does."""
        known = {**self.parameters, **self.placement} if self.members else {}
        return {name: each.meaning for name, each in known.items()}

    @property
    def shown(self) -> list[str]:
        """The parameters that tell shapes apart in a short table."""
        return list(self.parameters)

    def axis(self, name: str, log: bool) -> Axis:
        return shape_axis(name, log)

    def where(self, point: Mapping[str, float]) -> str:
        """A point's shape in words."""
        return as_values({name: point[name] for name in self.shown})

    def power(self, name: str) -> int | None:
        """The power of "size", "turns" or "current" that the true value goes as, if it is known."""
        return None

    @abstractmethod
    def parts(self, point: Point) -> Sequence[Part]:
        """The parts at a point, or none if there is nothing to judge there."""

    @abstractmethod
    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        """A number or an `Interval` by a quick closed form, or NaN. It only steers a search."""

    @abstractmethod
    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        """The FEM's ever narrower intervals, from about `accuracy`. There is at least one."""

    def accuracy(self, tol: float) -> float:
        """What a check at `tol` asks of the FEM at first."""
        return first_accuracy(System(self.example), tol)

    def extras(self, point: Point) -> Mapping[str, float]:
        """What a formula is told besides the parts."""
        return {}

    def exactly_placed(self, point: Point, ranges: Mapping[str, Range], tol: float) -> Point:
        """The point, or its shape placed so that rounding cannot blur a verdict at `tol`."""
        return point

    def question(self, point: Point, parts: Sequence[Part]) -> Question:
        """What is asked of the parts at a point."""
        return family_term(System(parts), self.quantity)

    def by_formula(self, point: Point, parts: Sequence[Part]) -> Any:
        """The value by `analytic`, as a method of a sweep."""
        return closed_form(parts, self.quantity)

    def by_fem(self, solve: Callable[..., Any], point: Point, parts: Sequence[Part]) -> Any:
        """The value of one solve, as a method of a sweep."""
        return self.question(point, parts).reference(Solved(solve)).value


class FamilySubject(Subject):
    """The shapes of a family, at any size, position, turns and currents."""

    def __init__(self, family: Family, quantity: str, overlap: bool = False) -> None:
        self.family, self.quantity, self.overlap = family, quantity, overlap
        self.name, self.members, self.parameters = family.name, family.members, family.parameters
        self.row = find_quantity(quantity)  # None for what a subclass measures in its own way
        self.unit = self.row.unit if self.row else ""
        # At this distance no tilt makes the parts of a pair meet.
        self.example = family.build({"distance": 10} if family.is_posed else {})
        self.samples = 8 if family.needs_triangles else 128
        placement = [_SIZE, _OFFSET]
        for member, suffix in zip(family.members, ("", "2"), strict=False):
            if member != "round-wire" and not member.endswith("magnet"):
                placement.append(replace(_TURNS, name="turns" + suffix))
            placement.append(replace(_CURRENT, name="current" + suffix))
        placement += [_BELOW] * (family.is_pair and not family.is_posed)
        self.placement = {each.name: each for each in placement}

    @property
    def context(self) -> dict[str, Any]:
        return super().context | ({"has_poses": True} if self.family.is_posed else {})

    def shape(self, point: Point) -> Point:
        return {name: point[name] for name in self.family.parameters}

    def placed(self, point: Point) -> Placement:
        return Placement.at(point)

    def parts(self, point: Point) -> Sequence[Part]:
        """None if they overlap unasked, or if symmetry makes their force zero."""
        names = ("current", "current2", *["distance"] * (not self.family.is_posed))
        factors = (point.get(name, 1) for name in names)
        if self.row and self.row.is_force and not all(factors):
            return ()
        parts = self.family.build(self.shape(point), self.placed(point))
        if parts[-1].is_posed:
            return () if common_point(*parts) else parts
        return parts if self.overlap or len(parts) == 1 or not _share_space(*parts) else ()

    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        return closed_form(parts, self.quantity)

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        shape, placement = self.shape(point), self.placed(point)
        return tightening_references(
            self.family, shape, self.quantity, accuracy, placement, cache=cache
        )

    def power(self, name: str) -> int | None:
        if not (self.row and self.row.powers):
            return None
        of_size, of_current = self.row.powers
        if name == "size" or (name == "current" and not of_current):
            return of_size if name == "size" else 0
        return (1 if self.family.is_pair else 2) if name in ("turns", "current") else None

    def exactly_placed(self, point: Point, ranges: Mapping[str, Range], tol: float) -> Point:
        """Centred and given a size that is a power of two, which rounds nothing."""
        build, shape = self.family.build, self.shape(point)
        if placement_rounding(build(shape), build(shape, self.placed(point))) <= tol / 100:
            return point
        exact = {"size": 2.0 ** round(math.log2(point["size"])), "offset": 0.0}
        return point | {n: x for n, x in exact.items() if ranges[n][0] <= x <= ranges[n][1]}


def _share_space(a: Part, b: Part) -> bool:
    radially = _intersect((a.r_inner, a.r_outer), (b.r_inner, b.r_outer))
    return radially and _intersect((a.z_min, a.z_max), (b.z_min, b.z_max))


def _intersect(a: Range, b: Range) -> bool:
    """Whether two intervals share more than an end. One of no length shares its only point."""
    start, end = max(a[0], b[0]), min(a[1], b[1])
    if a[0] == a[1] or b[0] == b[1]:
        return start <= end
    return end - start > 4 * math.ulp(max(abs(start), abs(end)))
