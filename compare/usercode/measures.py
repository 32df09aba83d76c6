"""What an argument can stand for: a measure of a part, of a pair, or of the field's point."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coils import MU0, Part
from coils.files.system_tables import vocabulary
from coils.files.text import units
from coils.files.text.titles import key_of

RADIAL = ("r", "r_inner", "r_outer", "dr")
AXIAL = ("z", "z_min", "z_max", "dz")
STRENGTHS = ("current", "ampere_turns", "current_density", "magnetization", "remanence")


def _length(part: Any) -> float:
    return part.turn_count * part.pitch if part.kind == "round-wire" else part.height


def _centre(part: Part) -> float:
    return (part.z_min + part.z_max) / 2


def _gap(a: Part, b: Part) -> float:
    return max(b.z_min - a.z_max, a.z_min - b.z_max)


# Each field's words, its SI unit, and its value for a part. Most are the table reader's fields.
_OF_A_PART: Mapping[str, tuple[str, str, Callable[[Any], float]]] = {
    "r": ("mean radius", "m", lambda part: (part.r_inner + part.r_outer) / 2),
    "r_inner": ("inner radius", "m", lambda part: part.r_inner),
    "r_outer": ("outer radius", "m", lambda part: part.r_outer),
    "dr": ("radial width", "m", lambda part: part.width),
    "z": ("z of the centre", "m", _centre),
    "z_min": ("z of the bottom", "m", lambda part: part.z_min),
    "z_max": ("z of the top", "m", lambda part: part.z_max),
    "dz": ("height", "m", _length),
    "wire_radius": ("wire radius", "m", lambda part: part.wire_radius),
    "pitch": ("pitch", "m", lambda part: part.pitch),
    "turns": ("turns", units.PURE, lambda part: part.turns),
    "current": ("current", "A", lambda part: part.current),
    "ampere_turns": ("ampere-turns", units.AMPERE_TURNS, lambda part: part.turns * part.current),
    "current_density": ("current density", "A/m^2", lambda p: p.turns * p.current / _area(p)),
    "magnetization": ("magnetization", "A/m", lambda part: part.magnetization),
    "remanence": ("remanence", "T", lambda part: MU0 * part.magnetization),
}
_OF_A_PAIR: Mapping[str, tuple[str, Callable[[Part, Part], float]]] = {
    "distance": ("axial distance between the centres", lambda a, b: abs(_centre(b) - _centre(a))),
    "gap": ("axial gap between the faces", _gap),
}
_OF_THE_POINT = {"point_r": "r of the point", "point_z": "z of the point"}
_NAMES = {
    "distance": "distance dist separation sep spacing axialdistance axialseparation centredistance "
    "centerdistance",
    "gap": "gap airgap axialgap",
    "point_r": "pointr rpoint rho ρ robs obsr rprime rp x pointx xobs",
    "point_z": "pointz zpoint zobs obsz zprime zp",
    "current": "i0 ifil",
    "r": "rfil loopradius ringradius",
    "diameter": "loopdiameter ringdiameter",
    "z": "zfil",
}
_FIELD_OF = {name: field for field, names in _NAMES.items() for name in names.split()}
_ORDINAL = re.compile(
    r"(?<!\d)([12])(?!\d)|(?<![^\s_])(first|primary|tx|a|second|secondary|rx|b)(?![^\s_])", re.I
)


def _area(part: Part) -> float:
    return part.width * part.height


@dataclass(frozen=True)
class PartMeasure:
    """A `field`, of the part numbered `part`. In a pair, a `part` of None means both alike."""

    field: str
    part: int | None = None
    diameter: bool = False

    @property
    def si_unit(self) -> str:
        return _OF_A_PART[self.field][1] if self.is_of_a_part else "m"

    @property
    def is_of_a_part(self) -> bool:
        return self.field in _OF_A_PART

    @property
    def is_of_the_point(self) -> bool:
        return self.field in _OF_THE_POINT

    def value(self, parts: Sequence[Part], extras: Mapping[str, float]) -> float:
        if self.field in _OF_A_PAIR:
            return _OF_A_PAIR[self.field][1](*parts)
        if self.is_of_the_point:
            return extras[self.field]
        return (1 + self.diameter) * _OF_A_PART[self.field][2](parts[self.part or 0])

    def words(self, members: Sequence[str]) -> str:
        if not self.is_of_a_part:
            return _OF_THE_POINT.get(self.field) or _OF_A_PAIR[self.field][0]
        words, member = _OF_A_PART[self.field][0], members[self.part or 0]
        if self.field == "dz" and member == "round-wire":
            words = "turns × pitch"
        if self.field == "r" and member in ("sheet", "loop"):
            words = "radius"
        whose = {None: " of both parts", 0: " of the first part", 1: " of the second part"}
        words = words.replace("radius", "diameter") if self.diameter else words
        return words + (whose[self.part] if len(members) == 2 else "")

    def applies_to(self, members: Sequence[str]) -> bool:
        """Whether parts of these families have it."""
        member = members[self.part or 0]
        if self.field in ("magnetization", "remanence"):
            return member.endswith("magnet")
        if self.field in ("wire_radius", "pitch"):
            return member == "round-wire"
        return self.field != "current_density" or member == "thick"


def measure_named(name: str, *, is_pair: bool, has_point: bool) -> PartMeasure | None:
    """What a name means by itself, or None if that is unknown or ambiguous.

    >>> [measure_named("r2", is_pair=each, has_point=False).field for each in (False, True)]
    ['r_outer', 'r']
    """
    marks = list(_ORDINAL.finditer(name)) if is_pair else []
    if len(marks) == 1:
        (mark,) = marks
        rest = f"{name[: mark.start()]} {name[mark.end() :]}".replace("_", " ").strip()
        found = measure_named(rest, is_pair=False, has_point=False)
        is_first = mark[0].lower() in ("1", "first", "primary", "tx", "a")
        return found and replace(found, part=0 if is_first else 1)
    field = _FIELD_OF.get(key_of(name))
    if field == "diameter":
        return PartMeasure("r", diameter=True)
    if field in _OF_A_PART or (is_pair and field in _OF_A_PAIR):
        return PartMeasure(str(field))
    if has_point and field in _OF_THE_POINT:
        return PartMeasure(str(field))
    meaning = None if marks else vocabulary.meaning_of(name)
    if meaning and meaning.field in _OF_A_PART:
        return PartMeasure(meaning.field, diameter=meaning.diameter)
    return None


def is_unclear(name: str) -> bool:
    """Whether a name, such as l or d, is surely some length, though not which."""
    meaning = vocabulary.meaning_of(name.rstrip("_12"))
    return meaning is not None and meaning.field == "unclear"
