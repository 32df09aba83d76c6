"""The field of one part, a component and a point at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from coils import InputError, Part
from compare.core.quantities import get_quantity
from compare.core.questions import Solve
from compare.core.verdicts import Interval
from compare.reporting.document import Axis
from compare.subjects.families import Family, Parameter, get_family
from compare.subjects.measured import MeasuredSubject
from compare.subjects.places import PLACES, jumps_at, star_around
from compare.subjects.subject import Point
from compare.usercode.results import FIELDS, field_named

_STEPS = 1000
_NAMES = tuple(place.__name__.replace("_", " ") for place in PLACES)
_EVERY_PLACE = (0, len(PLACES) - 1)
_PLACE = Parameter("place", "the kind of place", _EVERY_PLACE, _EVERY_PLACE, True, labels=_NAMES)
_NEARNESS = Parameter(
    "nearness", "how near the axis, the face, the edge or infinity", (1e-3, 1), (1e-9, 1)
)
_ALONG = Parameter("along", "thousandths along the place", (0, _STEPS), (0, _STEPS), integer=True)
_COMPONENT = Parameter("component", "the component", (0, 1), (0, 1), True, labels=("r", "z"))
# Deep in a longer coil the radial field is too weak for the FEM to resolve beside the axial one.
_USUAL = {"width": (0.02, 2.0), "height": (0.02, 20.0)}


def is_field(quantity: str | None) -> bool:
    return field_named(quantity) is not None


def field_subject(family: str | Family, quantity: str | None) -> "FieldSubject":
    """For "B", "H", "A", "flux", or one component such as "Bz"."""
    return FieldSubject(field_family(family), str(field_named(quantity)))


def field_family(name: str | Family) -> Family:
    """A family of one part. A loop is among them, since its field is finite."""
    if isinstance(name, str) and name.strip().lower() == "loop":
        return Family("loop", ("loop",), {})
    family = get_family(name)
    if family.is_pair:
        raise InputError(
            f"a field is that of one part, so use the family {family.members[0]!r}; "
            "`compare --against` judges the field of a whole system"
        )
    return family


class FieldSubject(MeasuredSubject):
    """Each component is judged at its own size, so a weak Br near the axis counts in full.

    Where it changes sign, that size is the smaller of those just to either side.
    """

    def __init__(self, family: Family, field: str) -> None:
        super().__init__(family, field)
        self.components = [get_quantity(name) for name in FIELDS[field]]
        self.unit = self.components[0].unit
        self.samples = 8 if family.needs_triangles else 40
        shape = map(_within_usual, family.parameters.values())
        axes = [_PLACE, _NEARNESS, *shape, _ALONG, *[_COMPONENT] * (len(self.components) - 1)]
        self.parameters = {each.name: each for each in axes}

    @property
    def shown(self) -> list[str]:
        return [name for name in self.parameters if name != "along"]

    def axis(self, name: str, log: bool) -> Axis:
        if name == "place":
            return Axis("place: 0–1 axis, 2–4 face, 5 edge, 6–7 away", None)
        return Axis(name, log=log) if name in ("nearness", "along") else super().axis(name, log)

    def where(self, point: Mapping[str, float]) -> str:
        """Lengths over the mean radius, with z from the part's centre."""
        r, z = self._position(self.family.build(self.shape(dict(point)))[0], point)
        shape = "".join(f", {name} = {point[name]:.12g}" for name in self.family.parameters)
        what = f"{self._component(point).words} {_NAMES[int(point['place'])]}"
        return f"r = {r:.8g}, z = {z:.8g} mean radii from the centre ({what}){shape}"

    def power(self, name: str) -> int | None:
        size, _ = self.components[0].powers or (None, None)
        return {"size": size, "turns": 1, "current": 1}.get(name)

    def parts(self, point: Point) -> Sequence[Part]:
        """None where the component has two values, or there is no current."""
        (part,) = parts = self.family.build(self.shape(point), self.placed(point))
        jumps = jumps_at(part, self._component(point).name, *self._position(part, point))
        return () if jumps or not part.current else parts

    def extras(self, point: Point) -> Mapping[str, float]:
        r, z = self._position(self.family.build(self.shape(point), self.placed(point))[0], point)
        is_axial = self._component(point).direction == "z"
        return {"point_r": r, "point_z": z, "component": int(is_axial)}

    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        quantity, values = self._component(point), solve(parts)
        r, z = self._position(parts[0], point)
        if quantity.vanishes(values, (r, z)):
            return quantity.reference(values, (r, z))
        found, errors, _ = quantity.arrays(values, *star_around(parts[0], r, z))
        # Without this floor the search would find a zero, where any value is infinitely wrong.
        sides = found[1:].reshape(2, 2)
        floor = max((min(abs(a), abs(b)) for a, b in sides if a * b < 0), default=0.0)
        return Interval(float(found[0]), float(errors[0]), floor=float(floor))

    def _component(self, point: Mapping[str, float]) -> Any:
        return self.components[int(point.get("component", 0))]

    def _position(self, part: Part, point: Mapping[str, float]) -> tuple[float, float]:
        return PLACES[int(point["place"])](part, point["along"] / _STEPS, point["nearness"])


def _within_usual(parameter: Parameter) -> Parameter:
    low, high = _USUAL.get(parameter.name, parameter.default)
    return replace(
        parameter, default=(max(low, parameter.default[0]), min(high, parameter.default[1]))
    )
