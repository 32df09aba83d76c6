"""The parts that one row of a table describes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from coils import MU0, Coil, InputError, Magnet, Part, RoundWire
from compare.usercode.meanings import AXIAL, POSES, RADIAL, PartMeasure

_Numbers = dict[str, float]  # one part's fields, in SI units


def parts_of(
    members: Sequence[str], numbers: Mapping[PartMeasure, float], densities: Mapping[int, str]
) -> tuple[Part, ...]:
    """Without a position, a part is centred on z = 0, and a second one lies above the first."""
    if pose := {each.field: x for each, x in numbers.items() if each.field in POSES}:
        rest = {each: x for each, x in numbers.items() if each.field not in POSES}
        first, second = parts_of(members, rest, densities)
        angles = (math.degrees(pose.get(name, 0)) for name in POSES[1:])
        return first, second.moved(pose.get("shift", 0), 0, 0, *angles)
    of_both = {each.field: x for each, x in numbers.items() if not each.is_of_a_part}
    parts: list[Part] = []
    for index, member in enumerate(members):
        own = {
            each.field: x / (1 + each.diameter)
            for each, x in numbers.items()
            if each.is_of_a_part and each.part in (None, index)
        }
        density = densities.get(index) or ("bitter" if member.startswith("bitter") else "uniform")
        parts.append(_wire(own) if member == "round-wire" else _rectangle(member, own, density))
    if not of_both:
        return tuple(parts)
    first, second = parts
    if len(of_both) > 1 or any(each.field in AXIAL[:3] and each.part == 1 for each in numbers):
        raise InputError("the second part is placed twice; keep one of distance, gap and its z")
    if "gap" in of_both:
        return first, second.shifted(first.z_max + of_both["gap"] - second.z_min)
    return first, second.shifted((first.z_min + first.z_max) / 2 + of_both["distance"])


def _rectangle(member: str, own: _Numbers, density: str) -> Part:
    if member == "magnet" and own.keys() & RADIAL == {"r_outer"}:
        own["r_inner"] = 0.0
    if member in ("sheet", "loop") and len(own.keys() & RADIAL) == 1:
        own.setdefault("dr", 0.0)
    if member.endswith(("disk", "loop")) and len(own.keys() & AXIAL) < 2:
        own.setdefault("dz", 0.0)
    if own.keys() & AXIAL == {"dz"}:
        own["z"] = 0.0
    section = (*_edges(own, RADIAL, "radius and width"), *_edges(own, AXIAL, "height"))
    if member.endswith("magnet"):
        if not own.keys() & {"magnetization", "remanence"}:
            raise InputError("a magnet needs a magnetization or a remanence")
        return Magnet(*section, own.get("magnetization", own.get("remanence", 0) / MU0))
    coil = Coil(*section, own.get("turns", 1), density=density.lower())  # type: ignore[arg-type]
    if "current_density" in own:
        own["ampere_turns"] = own["current_density"] * coil.width * coil.height
    return replace(coil, current=_current(own))


def _wire(own: _Numbers) -> RoundWire:
    if not own.keys() >= {"r", "wire_radius"} or own.keys() & {*RADIAL[1:], "z_min", "z_max"}:
        raise InputError("round wire is given by its radius, wire_radius, turns, pitch and z")
    turns = own.get("turns", 1)
    pitch = own.get("pitch", own.get("dz", 0) / (abs(turns) or 1))
    return RoundWire(own["r"], own["wire_radius"], own.get("z", 0), turns, pitch, _current(own))  # type: ignore[arg-type]


def _current(own: _Numbers) -> float:
    if "ampere_turns" in own and "current" in own:
        raise InputError("both the current and the ampere-turns are given; keep one")
    if "ampere_turns" in own:
        return own["ampere_turns"] / (own.get("turns") or 1)
    return own.get("current", 1.0)


def _edges(own: _Numbers, side: Sequence[str], words: str) -> tuple[float, float]:
    match [own.get(field) for field in side]:
        case [None, float(low), float(high), None]:
            return low, high
        case [float(centre), None, None, float(size)]:
            return centre - size / 2, centre + size / 2
        case [None, float(low), None, float(size)]:
            return low, low + size
        case [None, None, float(high), float(size)]:
            return high - size, high
        case [float(centre), float(low), None, None]:
            return low, 2 * centre - low
        case [float(centre), None, float(high), None]:
            return 2 * centre - high, high
    raise InputError(
        f"a part needs its {words}, or both edges; add a column, or give one value for all rows, "
        "as in --arg height=0"
    )
