"""Match a function's arguments to the dimensions of a shape, by --arg or else by their names."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from coils import MU0, InputError
from coils.files.text import suggest, units
from coils.files.text.problems import located
from coils.files.text.titles import key_of
from compare.usercode.convention import FixedArgument, constant_in
from compare.usercode.meanings import (
    AXIAL,
    POSES,
    RADIAL,
    ArgumentMeaning,
    Lexicon,
    PartMeasure,
    is_unclear,
)
from compare.usercode.signatures import Arguments

_CONSTANTS = {"mu0": MU0, "μ0": MU0}
# What handbooks usually mean by a letter. These are offered, and never assumed.
_USUAL = {
    "a": "radius wire_radius",
    "b": "height",
    "c": "width",
    "d": "diameter wire_diameter",
    "l": "height",
    "t": "width",
    "thickness": "width",
    "depth": "width",
}
_USUAL_IN_A_PAIR = {"a": "radius1", "b": "radius2", **dict.fromkeys("cdl", "distance")}
_USUAL_IN_A_PAIR |= {"ra": "radius1", "rb": "radius2", "rp": "radius1", "rs": "radius2"}
_USUAL_OF_A_LOOP = {"a": "radius", "b": "z"}


@dataclass
class Matching:
    """What each argument gets: a meaning, or a constant."""

    meanings: dict[str, ArgumentMeaning] = field(default_factory=dict)
    constants: dict[str, Any] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)  # arguments that need a meaning

    @property
    def measures(self) -> list[PartMeasure]:
        """All that the function is told of the parts."""
        symbols = (symbol for meant in self.meanings.values() for symbol in meant.symbols)
        return [symbol for symbol in symbols if isinstance(symbol, PartMeasure)]

    def tells(self, *fields: str, part: int | None = None) -> bool:
        """Whether the function gets any of `fields`, of this part or of any."""
        return any(
            each.field in fields and (part is None or each.part in (None, part))
            for each in self.measures
        )


def match(arguments: Arguments, args: Mapping[str, Any], lexicon: Lexicon) -> Matching:
    found = Matching()
    for name, meaning in args.items():
        if name not in arguments.names and not arguments.takes_any_keyword:
            hint = suggest(name, arguments.names) or f"; it has {', '.join(arguments.names)}"
            raise InputError(f"--arg {name}: the formula has no such argument{hint}")
        with located(f"--arg {name}"):
            if isinstance(constant := constant_in(meaning), FixedArgument):
                found.constants[name] = constant.value
            else:
                found.meanings[name] = lexicon.read_meaning(meaning)
    for name in (name for name in arguments.names if name not in args):
        if key_of(name) in _CONSTANTS and name in arguments.required:
            found.constants[name] = _CONSTANTS[key_of(name)]
        elif _has_a_third(name, arguments):
            found.unknown.append(name)
        elif arguments.are_named and (meant := lexicon.read_name(name)):
            is_a_pose = meant.measure and meant.measure.field in POSES
            # In a coaxial pair, an optional shift or tilt keeps its default.
            if lexicon.has_poses or name in arguments.required or not is_a_pose:
                found.meanings[name] = meant
        elif name in arguments.required or is_unclear(name):
            found.unknown.append(name)
    if lexicon.has_point:
        _find_the_point(found)
    _drop_conflicts(found, arguments)
    _inner_or_inches(found)
    _solid_magnets(found, lexicon)
    found.unknown.sort(key=arguments.names.index)
    return found


def _has_a_third(name: str, arguments: Arguments) -> bool:
    """Among r1 to r4, the digit does not tell the part."""
    return name[1:] in ("1", "2") and name[0] + "3" in arguments.names


def _inner_or_inches(found: Matching) -> None:
    """radius_in is an inner radius only beside an outer one or a width."""
    for name, meant in list(found.meanings.items()):
        inner = meant.measure
        if inner and name.lower().endswith("_in") and not (meant.is_stated or meant.unit):
            in_inches = any(each.unit == "in" for each in found.meanings.values())
            if in_inches or not found.tells("r_outer", "dr", part=inner.part):
                found.unknown.append(name)
                del found.meanings[name]


def _find_the_point(found: Matching) -> None:
    """For a field, a plain z is the point's. So is a plain r, if the part has another radius."""
    for name in ("r", "R", "z", "Z"):
        meant, field = found.meanings.get(name), f"point_{name.lower()}"
        if meant and not meant.is_stated and not found.tells(field):
            del found.meanings[name]
            if name in "zZ" or found.tells(*RADIAL[:3]) or (found.unknown and name == "r"):
                meant = replace(meant, symbols=(PartMeasure(field),))
            found.meanings[name] = meant
    if "x" in found.meanings and "y" in found.unknown:
        found.unknown.remove("y")
        found.constants["y"] = 0.0


def _drop_conflicts(found: Matching, arguments: Arguments) -> None:
    """Leave unmatched two names for one dimension, or three for the two ends of one side."""
    for rivals in list(_rivals(found)):
        rivals = [name for name in rivals if name in found.meanings]
        guessed = [name for name in rivals if not found.meanings[name].is_stated]
        optional = [name for name in guessed if name not in arguments.required]
        # One with a default, such as a count of terms called n, gives way to one without.
        giving_way = optional if len(optional) < len(rivals) else []
        for name in giving_way or guessed:
            del found.meanings[name]
        found.unknown += [] if giving_way else guessed


def _rivals(found: Matching) -> Iterator[list[str]]:
    groups: dict[Any, list[str]] = {}
    for name, meant in found.meanings.items():
        if measure := meant.measure:
            groups.setdefault((measure.field, measure.part), []).append(name)
            for side in (RADIAL, AXIAL):
                if measure.field in side:
                    groups.setdefault((side, measure.part), []).append(name)
        elif not meant.arithmetic:
            groups.setdefault((meant.symbols[0], None), []).append(name)
    for (what, _), names in groups.items():
        if len(names) > (2 if isinstance(what, tuple) else 1):
            yield names


def _solid_magnets(found: Matching, lexicon: Lexicon) -> None:
    """As in a table, a solid magnet's radius without a width is its outer one."""

    def outer(symbol: Any) -> Any:
        is_radius = isinstance(symbol, PartMeasure) and symbol.field == "r"
        if is_radius and lexicon.members[symbol.part or 0] == "magnet":
            has_width = found.tells("dr", part=symbol.part)
            return symbol if has_width else replace(symbol, field="r_outer")
        return symbol

    for name, meant in found.meanings.items():
        found.meanings[name] = replace(meant, symbols=tuple(map(outer, meant.symbols)))


def advice(found: Matching, lexicon: Lexicon, name: str, command: str) -> str:
    """The message for arguments without a meaning, with a command to correct and copy."""
    *others, last = found.unknown
    subject = f"{', '.join(others)} and {last}" if others else last
    guesses = guesses_for(found, lexicon)
    options = " ".join(f"--arg {_quoted(f'{n}={meaning}')}" for n, meaning in guesses.items())
    read = "; ".join(f"{n} = {lexicon.words(meant)}" for n, meant in found.meanings.items())
    lines = [
        f"{name}: {subject} could mean several things, and coilcheck does not guess. Say what, "
        "correcting this as needed:",
        f"  {command} {options}" if command else f"  {options}\nor in Python\n  args={guesses!r}",
        f"A meaning is one of {lexicon.choices}, or arithmetic on them. It may have a unit, as in "
        '"radius [in]". A number is passed as it is.',
    ]
    return "\n".join(lines + [f"The others were read as: {read}."] * bool(read))


def guesses_for(found: Matching, lexicon: Lexicon) -> dict[str, str]:
    """What handbooks usually mean by each unknown argument, or "MEANING"."""
    taken, guesses = {(each.field, each.part) for each in found.measures}, {}
    for name in found.unknown:
        guesses[name] = "pi*radius^2" if name in ("A", "area") and lexicon.members else "MEANING"
        stem, _, unit = name.rpartition("_")
        stem, unit = (stem, f" [{unit}]") if stem and units.dimension(unit) == "m" else (name, "")
        for word in _usual(stem.lower(), lexicon) if guesses[name] == "MEANING" else ():
            # A wire is no measure of the family that was supposed, but would change that.
            is_wire = word.startswith("wire") and not found.tells("dr", "r_inner", "r_outer")
            symbol = PartMeasure("wire_radius") if is_wire else lexicon.symbol(word)
            if isinstance(symbol, PartMeasure) and (symbol.field, symbol.part) not in taken:
                guesses[name] = word + unit
                taken.add((symbol.field, symbol.part))
                break
        if name == "I" and lexicon.parameters:  # as Mathematica writes it
            guesses[name] = "1j"
    return guesses


def _usual(name: str, lexicon: Lexicon) -> list[str]:
    if len(lexicon.members) == 2 and name[-1] in "12":
        return [word + name[-1] for word in _USUAL.get(name[:-1], "").split()]
    usual = _USUAL_IN_A_PAIR if len(lexicon.members) == 2 else _USUAL
    usual = _USUAL_OF_A_LOOP if lexicon.members == ("loop",) else usual
    return usual.get(name, name).split()


def _quoted(text: str) -> str:
    return text if text.replace("=", "").isidentifier() else shlex.quote(text)
