"""Infer the family and the quantity from a function's name and arguments."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from coils import InputError
from coils.files.text import units
from compare.usercode.binding import takes_parts
from compare.usercode.convention import Convention, constant_in, split_unit
from compare.usercode.matching import Matching, guesses_for, match
from compare.usercode.meanings import AXIAL, POSES, RADIAL, Lexicon, measure_named
from compare.usercode.results import field_named
from compare.usercode.signatures import Arguments, arguments_of, in_order

_WORD_BREAK = re.compile(r"_|(?<=[a-z])(?=[A-Z])")
_BITTER = {"thick": "bitter", "disk": "bitter-disk"}
_WORDS = {"r": "radius", "dr": "width", "dz": "height"}
_FIELD_WORDS = (
    (r"\b([bh][rz])\b", None),
    (r"\b(h ?field|field strength)\b|^h\b", "H"),
    (r"\bvector potential\b|^a( |green|phi|theta|$)", "A"),
    (r"\b(b ?field|flux density|field)\b|^b\b", "B"),
)


def default_quantity(
    function: Callable[..., Any], convention: Convention, name: str = ""
) -> str | None:
    """A force or a field, if the unit of the value or the function's name says so."""
    label = _WORD_BREAK.sub(" ", name.rpartition(":")[2].rpartition(".")[2]).lower()
    arguments = arguments_of(function)
    named = [measure_named(n, is_pair=False, has_point=True) for n in _names(arguments, convention)]
    has_z = any(each and each.field in ("z", "point_z") for each in named)
    by_unit = {"N": "force", "T": "B", "A/m": "H"}.get(units.dimension(convention.unit) or "")
    if hasattr(function, "variables") or not has_z or re.search("induct|mutual|force", label):
        return by_unit
    for pattern, quantity in _FIELD_WORDS:
        if found := re.search(pattern, label):
            return quantity or field_named(found[1])
    if by_unit is None and any(each and each.field == "point_z" for each in named):
        if re.search(r"\b(flux|psi)\b", label):
            return "flux"
        raise InputError(f"{name} takes a point; say with --quantity if it gives B, H, A or flux")
    return by_unit


def default_family(
    function: Callable[..., Any],
    convention: Convention,
    quantity: str | None = None,
    name: str = "",
    count: int | None = None,
    may_be_loop: bool = False,
) -> str | None:
    """The simplest family with every dimension that it takes. None for a function of one part.

    `count` is the number of parts, if the quantity tells it. A lone part `may_be_loop` only if the
    quantity is finite for one.

    >>> def coil(r, h, n): ...
    >>> def loops(r1, r2, d): ...
    >>> default_family(coil, Convention()), default_family(loops, Convention())
    ('sheet', 'loop-pair')
    """
    arguments, has_point = arguments_of(function), field_named(quantity) is not None
    if count == 2 and takes_parts(arguments, convention, 2, has_point):
        return "thick-pair"
    if hasattr(function, "applies_to") or takes_parts(arguments, convention, 1, has_point):
        return None
    if not (arguments.are_named or set(convention.args) <= set(arguments.names)):
        arguments = Arguments(in_order([n for n in convention.args if n.isidentifier()]), False)
    label = f"{quantity} {name.rpartition(':')[2]}".lower()
    count = count or (2 if not has_point and poses_taken(function, convention) else None)
    count = count or (2 if not has_point and _is_pair(_names(arguments, convention), label) else 1)
    return _family_name(_members(arguments, convention, count, has_point, may_be_loop))


def poses_taken(function: Callable[..., Any], convention: Convention) -> tuple[str, ...]:
    """Those of a pair's shift, tilt and tilt_towards that a function cannot be called without.

    >>> def loops(r1, r2, d, offset): ...
    >>> poses_taken(loops, Convention())
    ('shift',)
    """
    arguments = arguments_of(function)
    if takes_parts(arguments, convention, 2, False):
        return ()
    if not (arguments.are_named or set(convention.args) <= set(arguments.names)):
        arguments = Arguments(in_order([n for n in convention.args if n.isidentifier()]), False)
    return poses_among(arguments, convention)


def poses_among(arguments: Arguments, convention: Convention) -> tuple[str, ...]:
    """The same for arguments or columns that are numbers."""
    kinds = ("loop", "thick", "ring-magnet", "round-wire")
    tried = (_matching(arguments, convention, Lexicon(pair)) for pair in product(kinds, kinds))
    found = next(filter(None, tried), Matching())
    if not found.tells(*RADIAL, part=1) and not found.tells("distance", "gap"):
        return ()  # an angle alone makes no pair
    return tuple(pose for pose in POSES if found.tells(pose))


def family_of(arguments: Arguments, convention: Convention, has_point: bool, label: str) -> str:
    """`label` holds the names of the quantity and of the function, which may tell of a pair."""
    names = _names(arguments, convention)
    is_posed = not has_point and poses_among(arguments, convention)
    count = 2 if is_posed or (not has_point and _is_pair(names, label.lower())) else 1
    return _family_name(_members(arguments, convention, count, has_point))


def plausible_calls(
    function: Callable[..., Any],
    convention: Convention,
    count: int,
    has_point: bool,
    may_be_loop: bool = False,
    members: tuple[str, ...] | None = None,
) -> list[tuple[str, dict[str, str]]]:
    """Each family of `count` parts that a function may be for, with the --arg that it then needs.

    If the family's `members` are known, only the arguments are in doubt.

    >>> def on_axis(i, a, x): ...
    >>> plausible_calls(on_axis, Convention(), 1, has_point=True)
    [('loop', {'a': 'radius', 'x': 'point_z'})]
    """
    arguments = arguments_of(function)
    if takes_parts(arguments, convention, count, has_point) or not arguments.are_named:
        if members or count == 2:
            return [(_family_name(members or ("thick", "thick")), {})]
        return [("thick", {}), ("bitter", {})]
    found = []
    for start in [members] if members else [(kind,) * count for kind in ("loop", "thick")]:
        guessed = _guessed(arguments, convention, Lexicon(start, {}, has_point))
        if guessed is None:
            continue
        stated = replace(convention, args={**convention.args, **guessed})
        inferred = members or _members(arguments, stated, count, has_point, may_be_loop)
        families = [inferred]
        if not members and (bitter := tuple(_BITTER.get(m, m) for m in inferred)) != inferred:
            families.append(bitter)
        for each in families:
            matching = _matching(arguments, stated, Lexicon(each, {}, has_point))
            owners = _other_owners(matching) if matching and count == 2 else [{}]
            found += [(_family_name(each), guessed | args) for args in owners]
    return [call for k, call in enumerate(found) if call not in found[:k]]


def _guessed(arguments: Arguments, convention: Convention, lexicon: Lexicon) -> Any:
    """The usual meanings of the unknown arguments, or None if one has none."""
    if not (found := _matching(arguments, convention, lexicon)):
        return None
    guessed = guesses_for(found, lexicon)
    if lexicon.has_point and not found.tells("point_z"):  # one coordinate is that along the axis
        names = [name for name, meaning in guessed.items() if meaning in ("MEANING", "z")]
        names += [n for n, m in found.meanings.items() if n == "x" and not m.is_stated]
        guessed |= dict.fromkeys((names or ["d"] * ("d" in guessed))[:1], "point_z")
    return None if "MEANING" in guessed.values() else guessed


def _other_owners(found: Matching) -> Iterator[dict[str, str]]:
    """The ways to share out a pair's arguments, beginning with no change."""
    choices: list[list[dict[str, str]]] = []
    exchanged = {}
    for name, meant in found.meanings.items():
        if meant.is_stated or not (measure := meant.measure):
            continue
        unit = f" [{meant.unit}]" if meant.unit else ""
        word = "2*" * measure.diameter + _WORDS.get(measure.field, measure.field)
        if measure.is_of_a_part and measure.part is not None:
            exchanged[name] = f"{word}{2 - measure.part}{unit}"
        elif measure.field in ("turns", "current"):
            choices.append([{}, {name: f"{word}1{unit}"}, {name: f"{word}2{unit}"}])
        elif measure.field == "distance" and name.partition("_")[0].lower() in ("d", "z"):
            choices.append([{}, {name: "gap" + unit}])
        elif measure.si_unit == "rad" and not unit:  # in degrees, or counted the other way
            others = (f"{sign}{word}{each}" for each in ("", " [deg]") for sign in ("", "-"))
            choices.append([{} if each == word else {name: each} for each in others])
    for chosen in product(*choices, [{}, exchanged]):
        yield {name: meaning for each in chosen for name, meaning in each.items()}


def _family_name(members: tuple[str, ...]) -> str:
    is_pair = len(members) == 2
    return "+".join(members) if len(set(members)) == 2 else members[0] + "-pair" * is_pair


def _members(
    arguments: Arguments,
    convention: Convention,
    count: int,
    has_point: bool,
    may_be_loop: bool = False,
) -> tuple[str, ...]:
    members = []
    for part in range(count):
        # Matched as each kind in turn, since a pitch or a remanence applies to only one.
        seen = {
            kind: _matching(arguments, convention, Lexicon((kind,) * count, {}, has_point))
            for kind in ("round-wire", "ring-magnet", "thick")
        }
        members.append(_member(seen, arguments, part, count == 2 or has_point or may_be_loop))
    return tuple(members)


def _matching(arguments: Arguments, convention: Convention, lexicon: Lexicon) -> Matching | None:
    try:
        found = match(arguments, convention.args, lexicon)
        if found.unknown and len(lexicon.members) == 2:  # beside a distance, an offset is a shift
            posed = match(arguments, convention.args, replace(lexicon, has_poses=True))
            return posed if len(posed.unknown) < len(found.unknown) else found
        return found
    except InputError:  # `bind` reports it if it holds for the family that is chosen
        return None


def _member(
    seen: dict[str, Matching | None], arguments: Arguments, part: int, may_be_loop: bool
) -> str:
    def needs(kind: str, *fields: str) -> bool:
        found = seen[kind] or Matching()
        optional = set(arguments.names) - set(arguments.required)
        meanings = {n: s for n, s in found.meanings.items() if s.is_stated or n not in optional}
        return Matching(meanings).tells(*fields, part=part)

    if needs("round-wire", "wire_radius", "pitch"):
        return "round-wire"
    is_magnet = needs("ring-magnet", "magnetization", "remanence")
    if (found := seen["ring-magnet" if is_magnet else "thick"]) is None:
        return "thick"
    # By custom, an argument that begins with an underscore is not used.
    found = Matching({name: each for name, each in found.meanings.items() if name[0] != "_"})
    has_width, has_height = (
        found.tells(side[3], part=part) or sum(found.tells(f, part=part) for f in side) >= 2
        for side in (RADIAL, AXIAL)
    )
    if is_magnet:
        return "ring-magnet" if has_width else "magnet"
    if has_width or has_height:
        return "thick" if has_width and has_height else "disk" if has_width else "sheet"
    return "loop" if may_be_loop else "thick"


def _names(arguments: Arguments, convention: Convention) -> list[str]:
    """The arguments' names, with those of their meanings in place of the ones that have any."""
    names = [name for name in arguments.names if name not in convention.args]
    for meaning in convention.args.values():
        try:
            is_constant = constant_in(meaning) is not None
        except InputError:
            continue
        if not is_constant:
            names += re.findall(r"[^\W\d][\w ]*\w|[^\W\d]", split_unit(meaning)[0])
    return names


def _is_pair(names: list[str], label: str) -> bool:
    """r1, r2, z1 and z2 are also the edges of one coil, so they alone do not make a pair."""
    if "mutual" in label or "axial_force" in label:
        return True
    if "self" in label or "radial_force" in label:
        return False
    in_a_pair = [measure_named(name, is_pair=True, has_point=False) for name in names]
    alone = [measure_named(name, is_pair=False, has_point=False) for name in names]
    if any(two and not one for two, one in zip(in_a_pair, alone, strict=True)):
        return True
    numbered = {(each.field, each.part) for each in in_a_pair if each}
    if not {("r", 0), ("r", 1)} <= numbered:
        return False
    if "d" in names or "force" in label or (("z", None) in numbered and len(names) == 3):
        return True
    if {("z", 0), ("z", 1)} <= numbered and len(names) == 4:
        raise InputError(
            f"({', '.join(names)}) could be the edges of one coil or the places of two loops; "
            "say which with --family thick or --family loop-pair"
        )
    return False
