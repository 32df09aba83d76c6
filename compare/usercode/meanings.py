"""What an argument can mean: a dimension of a part or a pair, a point, or a model's parameter."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coils import MU0, InputError, Part
from coils.arithmetic.expression import Expression
from coils.files.system_tables import vocabulary
from coils.files.text import suggest, units
from coils.files.text.problems import quote
from coils.files.text.titles import column_of, key_of
from compare.usercode.convention import split_unit, unit_size

RADIAL = ("r", "r_inner", "r_outer", "dr")
AXIAL = ("z", "z_min", "z_max", "dz")
STRENGTHS = ("current", "ampere_turns", "current_density", "magnetization", "remanence")


def _length(part: Any) -> float:
    """A winding of separate turns is as long as their pitches together."""
    return part.turn_count * part.pitch if hasattr(part, "pitch") else part.height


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
    "shift": ("sideways shift of the second part", lambda a, b: b.shift_x),
    "tilt": ("tilt of the second part", lambda a, b: math.radians(b.tilt)),
    "tilt_towards": ("azimuth of the tilt", lambda a, b: math.radians(b.tilt_towards)),
}
_POSE_NAMES = {
    "shift": "shift shiftx lateral lateralshift lateraloffset lateraldisplacement lateraldistance "
    "lateralmisalignment radialoffset radialshift offset misalignment eccentricity dx",
    "tilt": "tilt theta θ angle tiltangle inclination angularmisalignment",
    "tilt_towards": "tilttowards azimuth",
}
POSES = tuple(_POSE_NAMES)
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
        if self.is_of_a_part:
            return _OF_A_PART[self.field][1]
        return "rad" if self.field in POSES[1:] else "m"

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


def pose_named(name: str) -> PartMeasure | None:
    """The shift or the tilt of a pair's second part, if that is what a name may mean."""
    fields = (field for field, names in _POSE_NAMES.items() if key_of(name) in names.split())
    return next(map(PartMeasure, fields), None)


def is_unclear(name: str) -> bool:
    """Whether a name, such as l or d, is surely some length, though not which."""
    meaning = vocabulary.meaning_of(name.rstrip("_12"))
    return meaning is not None and meaning.field == "unclear"


# A measure of the parts, or the name of a model's parameter.
Symbol = PartMeasure | str

_OF_ONE = "radius, diameter, inner_radius, outer_radius, width, height, z, turns, current"
_OF_TWO = (
    "distance, gap, shift, tilt, radius1, radius2, width1, height1, z1, turns1, current1 and so on"
)
_ALSO = {"magnet": "magnetization, remanence", "round-wire": "wire_radius, pitch"}


@dataclass(frozen=True)
class ArgumentMeaning:
    """What an argument gets: its one symbol, or arithmetic on several, in some `unit`."""

    symbols: tuple[Symbol, ...]
    unit: str | None = None
    size: float = 1.0  # of the unit, in SI
    arithmetic: Expression | None = None
    is_stated: bool = True  # by the user, and not read from the argument's name

    @property
    def measure(self) -> PartMeasure | None:
        """The one measure that it is, if it is no more."""
        lone = not self.arithmetic and self.symbols[0]
        return lone if isinstance(lone, PartMeasure) else None

    def value(self, parts: Sequence[Part], extras: Mapping[str, float]) -> float:
        values = [extras[s] if isinstance(s, str) else s.value(parts, extras) for s in self.symbols]
        return (self.arithmetic(*values) if self.arithmetic else values[0]) / self.size


@dataclass(frozen=True)
class Lexicon:
    """The valid meanings: dimensions of parts of the families `members`, or `parameters`."""

    members: tuple[str, ...] = ()
    parameters: Mapping[str, str | None] = field(default_factory=dict)  # with SI units, if known
    has_point: bool = False
    has_poses: bool = False  # whether a pair's second part is shifted or tilted

    def symbol(self, name: str) -> Symbol | None:
        if self.parameters:
            return self._parameter(name)
        is_pair = len(self.members) == 2
        found = measure_named(name, is_pair=is_pair, has_point=self.has_point)
        if is_pair and (self.has_poses or not found) and (pose := pose_named(name)):
            return pose
        if is_pair and (found is None or found.part is None) and self._is_distance(name, found):
            return PartMeasure("distance")
        if is_pair and found and found.part is None and found.field in (*STRENGTHS, "turns"):
            # Beside a magnet, the turns and the current can only be the coil's.
            is_magnetic = found.field in ("magnetization", "remanence")
            owners = [k for k in (0, 1) if self.members[k].endswith("magnet") == is_magnetic]
            found = replace(found, part=owners[0]) if len(owners) == 1 else found
        if found is None or not found.applies_to(self.members):
            return None
        # Two parts can be held to one radius, one number of turns and one current, but no more.
        if is_pair and found.is_of_a_part and found.part is None:
            return found if found.field in ("r", "turns", "current") else None
        return found

    def read_name(self, name: str) -> ArgumentMeaning | None:
        """What an argument's own name says, as in `radius` or `length_mm`."""
        if symbol := self.symbol(name):
            return ArgumentMeaning((symbol,), is_stated=False)
        title = column_of(0, name, None)
        if title.unit and (symbol := self.symbol(title.name)):
            try:
                return replace(self._lone(symbol, title.unit), is_stated=False)
            except InputError:
                return None
        return None

    def read_meaning(self, text: str) -> ArgumentMeaning:
        """A meaning that the user gave."""
        body, unit = split_unit(text)
        if not any(sign in body for sign in "*/+^(") and (symbol := self.symbol(body)):
            return self._lone(symbol, unit)
        if not any(sign in body for sign in "*/+-^(") and body != "pi":
            if not unit and (meant := self.read_name(body)):
                return replace(meant, is_stated=True)
            if body not in ("mu0", "μ0"):
                raise self._unknown(body)
        arithmetic = Expression(body)
        symbols = []
        for name in arithmetic.variables:
            if not (symbol := self.symbol(name)):
                raise self._unknown(name)
            symbols.append(symbol)
        is_an_angle = any(self._si_unit(symbol) == "rad" for symbol in symbols)
        is_an_angle &= unit == "rad" or units.measures(unit, "degree")
        size = unit_size(unit, "rad" if is_an_angle else None)
        return ArgumentMeaning(tuple(symbols), unit, size, arithmetic)

    def words(self, meant: ArgumentMeaning) -> str:
        """A meaning as the report shows it."""
        names = [s if isinstance(s, str) else s.words(self.members) for s in meant.symbols]
        if not meant.arithmetic:
            unit = meant.unit or self._si_unit(meant.symbols[0])
            return names[0] + (f" [{unit}]" if unit not in (None, "", "1") else "")
        read = zip(meant.arithmetic.variables, names, strict=True)
        where = ", ".join(f"{name} is the {words}" for name, words in read if name != words)
        text = meant.arithmetic.text + (f" [{meant.unit}]" if meant.unit else "")
        return f"{text}, where {where}" if where else text

    @property
    def choices(self) -> str:
        """The usual meanings, for a message."""
        if self.parameters:
            return ", ".join(self.parameters)
        also = [words for kind, words in _ALSO.items() if kind in "".join(self.members)]
        also += ["point_r, point_z"] * self.has_point
        return ", ".join([_OF_TWO if len(self.members) == 2 else _OF_ONE, *also])

    def _is_distance(self, name: str, found: PartMeasure | None) -> bool:
        """In a pair a lone z is the distance, and so is a height if neither part has one."""
        is_flat = all(member.endswith(("loop", "disk")) for member in self.members)
        fields = ("z", "dz") if is_flat else ("z",)
        return name == "d" or (found is not None and found.field in fields)

    def _parameter(self, name: str) -> str | None:
        if name in self.parameters:
            return name
        for reading in (key_of, vocabulary.meaning_of):
            wanted = reading(name)
            alike = [each for each in self.parameters if wanted and reading(each) == wanted]
            if len(alike) == 1 and getattr(wanted, "field", "") != "unclear":
                return alike[0]
        return None

    def _si_unit(self, symbol: Symbol) -> str | None:
        return self.parameters[symbol] if isinstance(symbol, str) else symbol.si_unit

    def _lone(self, symbol: Symbol, unit: str | None) -> ArgumentMeaning:
        return ArgumentMeaning((symbol,), unit, unit_size(unit, self._si_unit(symbol)))

    def _unknown(self, word: str) -> InputError:
        hint = suggest(word, self.choices.split(", ")) or "."
        return InputError(f"{quote(word)} has no meaning here{hint} Choose from {self.choices}")
