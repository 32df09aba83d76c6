"""Families of shapes: one part or a pair, described by dimensionless parameters.

A *shape* gives each parameter a value and so fixes the geometry up to scale. A `Placement` adds
what the physics only scales with: size, position along the axis, turns and currents.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, Literal, Self

from coils import Coil, InputError, Magnet, Part, RoundWire
from coils.files.text import parse_quantity, suggest
from compare.core.frequencies import single_frequency
from compare.core.quantities import find_quantity

__all__ = [
    "FAMILY_NAMES",
    "Family",
    "Parameter",
    "Placement",
    "Quantity",
    "Range",
    "Shape",
    "get_family",
    "proportions",
]

Quantity = Literal[
    "self_inductance", "mutual_inductance", "axial_force", "radial_force",
    "force_x", "force_y", "torque_x", "torque_y", "torque_z",
]  # fmt: skip
Shape = Mapping[str, float]
Range = tuple[float, float]
GivenRanges = Mapping[str, Any]  # for each name (low, high), or one fixed value

# Beyond these ratios a double no longer holds a part's edges apart, or its fourth power.
_SMALLEST, _LARGEST = 1e-12, 1e12


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    default: Range
    limits: Range = (_SMALLEST, _LARGEST)  # closed
    integer: bool = False
    unit: str = ""  # SI; a value may then be text with another unit, such as "5 mm"
    labels: tuple[str, ...] = ()  # names for the values 0, 1, 2 and so on
    is_even: bool = False  # whether its values are evenly spaced, as angles are

    @property
    def is_free(self) -> bool:
        return self.default[0] < self.default[1]

    @cached_property
    def middle(self) -> float:
        """A round value in the middle of the default range."""
        low, high = self.default
        middle = math.sqrt(low * high) if low > 0 else (low + high) / 2
        return float(round(middle) if self.integer else f"{middle:.2g}")

    def checked(self, value: object) -> float:
        """`value` as a float, if this parameter can take it."""
        low, high = self.limits
        if isinstance(value, str) and self.labels:
            if (label := value.lower().replace("-", " ").replace("_", " ")) not in self.labels:
                raise InputError(f"{self.name} = {value!r} is none of {', '.join(self.labels)}")
            value = self.labels.index(label)
        if isinstance(value, str) and self.unit:
            value = (
                single_frequency(value) if self.unit == "Hz" else parse_quantity(value, self.unit)
            )
        if isinstance(value, bool) or not isinstance(value, (float, Real)):
            raise InputError(f"{self.name} = {value!r} is not a number")
        number = float(value)
        if not low <= number <= high:
            raise InputError(
                f"{self.name} = {number:g} is impossible: {self.meaning} "
                f"must be from {low:.13g} to {high:.13g}"
            )
        if self.integer and number != round(number):
            raise InputError(f"{self.name} = {number:g} must be a whole number")
        return number


@dataclass(frozen=True)
class Placement:
    """What turns a shape into real parts. A single part uses the first turns and current.

    A magnet has one turn, and a round wire's turns belong to its shape: both ignore `turns`.
    """

    size: float = 1.0  # the first part's mean radius, m
    z: float = 0.0  # the first part's centre, m
    turns: tuple[float, float] = (1.0, 1.0)
    currents: tuple[float, float] = (1.0, 1.0)  # A; for a magnet, magnetization × height
    below: bool = False  # whether the second part lies below the first

    @classmethod
    def at(cls, point: Mapping[str, float]) -> Self:
        """From parameters by name. A sweep gives only the size, and the turns of both parts."""
        turns = point.get("turns", 1)
        return cls(
            size=point["size"],
            z=point.get("offset", 0) * point["size"],
            turns=(turns, point.get("turns2", turns)),
            currents=(point.get("current", 1), point.get("current2", 1)),
            below=bool(point.get("below")),
        )


UNIT_PLACEMENT = Placement()


@dataclass(frozen=True)
class Family:
    """Parts of given kinds, with the parameters that span their shapes.

    >>> get_family("sheet").build({"height": 2}, Placement(size=0.5))[0].z_max
    0.5
    """

    name: str
    members: tuple[str, ...]  # the single-part family of each part
    parameters: Mapping[str, Parameter]

    @property
    def is_posed(self) -> bool:
        """Whether the second part may be shifted and tilted."""
        return self.is_pair and _POSES.keys() <= self.parameters.keys()

    def posed(self, names: Iterable[str]) -> "Family":
        """The pair in which those of shift, tilt and tilt_towards that are among `names` vary.

        >>> get_family("loop-pair").posed(["radius", "shift"]).name
        'shifted-loop-pair'
        """
        free = _POSES.keys() & set(names)
        if self.is_posed or not (self.is_pair and free):
            return self
        prefix = next(prefix for prefix, varied in _PREFIXES.items() if free <= varied)
        poses = {
            name: each if name in _PREFIXES[prefix] else replace(each, default=(0, 0))
            for name, each in _POSES.items()
        }
        return Family(prefix + self.name, self.members, {**self.parameters, **poses})

    @property
    def is_pair(self) -> bool:
        return len(self.members) == 2

    @property
    def needs_triangles(self) -> bool:
        """Whether its FEM answers need triangles. They are then far slower."""
        return "round-wire" in self.members

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """What can be asked of this family; the first is the default."""
        if self.is_pair:
            return "mutual_inductance", "axial_force", *(OF_POSES if self.is_posed else ())
        return "self_inductance", "radial_force"

    def quantity(self, name: str | None) -> Quantity:
        """The quantity that `name` means here: the default for None, or one of `quantities`."""
        wanted = (name or self.quantities[0]).lower().replace("-", "_")
        row = find_quantity(wanted) if self.is_posed else None
        wanted = {"torque": "torque_y"}.get(wanted, row.name if row else wanted)
        for quantity in self.quantities:
            if wanted == quantity or wanted in quantity.split("_"):
                return quantity
        remedy = "" if self.is_pair else f"; for two parts use {self.name + '-pair'!r}"
        raise InputError(
            f"the family {self.name!r} has no quantity {name!r}, "
            f"only {' and '.join(self.quantities)}{remedy}"
        )

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise InputError(
                f"the family {self.name!r} has no parameter {name!r}; "
                f"it has {', '.join(self.parameters)}"
                + (
                    ". For a frequency, give a model or a family such as ring"
                    * (name == "frequency")
                )
            )
        return self.parameters[name]

    def ranges(self, given: GivenRanges | None = None) -> dict[str, Range]:
        """The default ranges, with those `given` as (low, high) or as one fixed value."""
        ranges = {name: parameter.default for name, parameter in self.parameters.items()}
        for name, span in (given or {}).items():
            parameter = self.parameter(name)
            ends = [span] if isinstance(span, str) or not hasattr(span, "__len__") else list(span)
            if len(ends) not in (1, 2):
                raise InputError(f"the range of {name} must be (low, high) or a value: {span!r}")
            low, high = parameter.checked(ends[0]), parameter.checked(ends[-1])
            if low > high:
                raise InputError(f"the range of {name} is reversed: {low:g} is above {high:g}")
            ranges[name] = (low, high)
        return ranges

    def shape(self, given: Shape) -> dict[str, float]:
        """A whole, checked shape. A parameter not `given` is in the middle of its default range."""
        checked = {name: self.parameter(name).checked(given[name]) for name in given}
        return {name: checked.get(name, each.middle) for name, each in self.parameters.items()}

    def build(self, shape: Shape, placement: Placement = UNIT_PLACEMENT) -> tuple[Part, ...]:
        """The parts of one shape, in the order in which a formula takes them."""
        shape = self.shape(shape)
        size, z, turns, currents = placement.size, placement.z, placement.turns, placement.currents
        first = _part(self.members[0], shape, size, z, turns[0], currents[0])
        if not self.is_pair:
            return (first,)
        own = {name.removesuffix("2"): shape[name] for name in shape if name.endswith("2")}
        z += (-size if placement.below else size) * shape["distance"]
        second = _part(self.members[1], own, size * shape["radius"], z, turns[1], currents[1])
        if self.is_posed:
            second = second.moved(size * shape["shift"], 0, 0, shape["tilt"], shape["tilt_towards"])
        return first, second


def _part(member: str, shape: Shape, radius: float, z: float, turns: float, current: float) -> Part:
    width, height = radius * shape.get("width", 0), radius * shape.get("height", 0)
    if member == "round-wire":
        return RoundWire(radius, width / 2, z, int(shape["turns"]), width * shape["pitch"], current)
    section = (radius - width / 2, radius + width / 2, z - height / 2, z + height / 2)
    if member.endswith("magnet"):
        return Magnet(*section, magnetization=current / height)
    return Coil(*section, turns, current, "bitter" if member.startswith("bitter") else "uniform")


_WIDTH = Parameter("width", "the radial width over the mean radius", (0.01, 1.99), (_SMALLEST, 2))
_OFF_AXIS_WIDTH = replace(_WIDTH, limits=(_SMALLEST, 2 - _SMALLEST))
_HEIGHT = Parameter("height", "the height over the mean radius", (0.01, 100))
_RADIUS = Parameter("radius", "the second mean radius over the first", (0.25, 4))
_DISTANCE = Parameter(
    "distance",
    "the axial distance between the centres over the first mean radius",
    (0.1, 10),
    (0, _LARGEST),
)
_ANGLE: dict[str, Any] = {"limits": (-360, 360), "unit": "degree", "is_even": True}
_POSES = {
    each.name: each
    for each in (
        Parameter(
            "shift",
            "the second centre's shift along x over the first mean radius",
            (0, 4),
            (-_LARGEST, _LARGEST),
            is_even=True,
        ),
        Parameter("tilt", "the tilt of the second axis in degrees", (0, 90), **_ANGLE),
        Parameter("tilt_towards", "the tilt's azimuth in degrees from +x", (0, 360), **_ANGLE),
    )
}
# What varies in a pair whose name begins so. The rest is 0 unless it is given a range.
_PREFIXES = {
    "shifted-": {"shift"},
    "tilted-": {"tilt"},
    "shifted-tilted-": {"shift", "tilt"},
    "misaligned-": set(_POSES),
}
# The quantities that only a pose gives a pair. Like the axial force, they act on the first part.
OF_POSES: tuple[Quantity, ...] = ("force_x", "force_y", "torque_x", "torque_y", "torque_z")
_MEMBERS: Mapping[str, tuple[Parameter, ...]] = {
    "thick": (_WIDTH, _HEIGHT),
    "bitter": (_OFF_AXIS_WIDTH, _HEIGHT),
    "sheet": (replace(_HEIGHT, default=(0.001, 1000)),),
    "disk": (replace(_WIDTH, default=(0.001, 1.99)),),
    "bitter-disk": (replace(_OFF_AXIS_WIDTH, default=(0.001, 1.99)),),
    "magnet": (replace(_WIDTH, default=(2, 2)), _HEIGHT),
    "ring-magnet": (replace(_WIDTH, default=(0.1, 1.99)), _HEIGHT),
    "round-wire": (
        replace(
            _OFF_AXIS_WIDTH, meaning="the wire's diameter over the radius", default=(0.02, 0.5)
        ),
        Parameter("turns", "the number of turns", (1, 3), (1, 100_000), integer=True),
        Parameter("pitch", "the pitch over the wire's diameter", (1.1, 3), (1, _LARGEST)),
    ),
    "loop": (),
}
# A pair has up to six parameters, so each part keeps to everyday proportions.
_DEFAULTS_IN_A_PAIR: Mapping[str, Range] = {"width": (0.05, 1), "height": (0.05, 4)}

FAMILY_NAMES = (
    *(member for member in _MEMBERS if member != "loop"),
    *(f"{member}-pair" for member in _MEMBERS),
)


def get_family(name: str | Family) -> Family:
    """A family by name: "thick", two of a kind as "thick-pair", or any two as "thick+loop".

    A pair's name may begin with "shifted-", "tilted-", both of those, or "misaligned-".

    >>> list(get_family("sheet+loop").parameters)
    ['distance', 'radius', 'height']
    """
    if isinstance(name, Family):
        return name
    text = str(name).strip().lower().replace("_", "-")
    if prefix := re.match("|".join(reversed(_PREFIXES)), text):
        pair = get_family(text[prefix.end() :])
        if pair.is_posed or not pair.is_pair:
            raise InputError(f"only a pair can be {prefix[0][:-1]}, as in {prefix[0]}loop-pair")
        return pair.posed(_PREFIXES[prefix[0]])
    if text in ("pair", "pairs"):
        text = "thick-pair"
    members = [member.strip() for member in text.split("+")]
    if text.endswith("-pair"):
        members = 2 * [text.removesuffix("-pair")]
    if members == ["loop"]:
        raise InputError("a loop's self-inductance is infinite; use 'round-wire' or 'loop-pair'")
    if len(members) > 2 or not all(member in _MEMBERS for member in members):
        hint = suggest(text, FAMILY_NAMES) or "."
        raise InputError(
            f"unknown family {name!r}{hint} The "
            f"families are {', '.join(_MEMBERS)}, and pairs such as thick-pair, thick+loop or "
            "misaligned-loop-pair"
        )
    if len(members) == 1:
        return Family(text, (text,), {parameter.name: parameter for parameter in _MEMBERS[text]})
    first, second = members
    parameters = (_DISTANCE, _RADIUS, *_in_a_pair(first, ""), *_in_a_pair(second, "2"))
    return Family(
        f"{first}-pair" if first == second else f"{first}+{second}",
        (first, second),
        {parameter.name: parameter for parameter in parameters},
    )


def _in_a_pair(member: str, suffix: str) -> list[Parameter]:
    parameters = []
    for parameter in _MEMBERS[member]:
        keeps_default = member == "round-wire" or parameter.default[0] == parameter.default[1]
        parameters.append(
            replace(
                parameter,
                name=parameter.name + suffix,
                meaning=f"{parameter.meaning}, of the {'second' if suffix else 'first'} part",
                default=parameter.default if keeps_default else _DEFAULTS_IN_A_PAIR[parameter.name],
            )
        )
    return parameters


def proportions(parts: Sequence[Part]) -> dict[str, float]:
    """The ratios that `Formula.claimed_range` speaks of, measured on one part or a pair.

    >>> proportions([Coil(1, 3, 0, 4)])
    {'width': 1.0, 'height': 2.0}
    """
    radii = [(part.r_inner + part.r_outer) / 2 for part in parts]
    ratios = {}
    for part, radius, suffix in zip(parts, radii, ("", "2"), strict=False):
        ratios["width" + suffix] = part.width / radius
        ratios["height" + suffix] = part.height / radius
    if len(parts) == 2:
        a, b = parts
        ratios["distance"] = abs((b.z_min - a.z_min) + (b.z_max - a.z_max)) / 2 / radii[0]
        ratios["radius"] = radii[1] / radii[0]
    return ratios
