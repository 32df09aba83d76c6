"""Hold fixed the parameters that a function does not take."""

from collections.abc import Iterator
from numbers import Real

from coils import InputError
from compare.usercode.matching import Matching
from compare.usercode.meanings import AXIAL, RADIAL, STRENGTHS, Lexicon, PartMeasure

# The range to hold at one value, that value, and the sentence that says so.
Held = tuple[str, float, str]

_TURNS = ("turns", "ampere_turns", "current_density")
_HEIGHTS = ("z", "z_min", "z_max")


def held_ranges(found: Matching, lexicon: Lexicon, needs_currents: bool) -> Iterator[Held]:
    """A function that takes no turns is for one turn, and so on."""
    members = lexicon.members
    for part, (member, suffix) in enumerate(zip(members, ("", "2"), strict=False)):
        whose = f" in the {('first', 'second')[part]} part" if len(members) == 2 else ""
        own = Matching({n: s for n, s in found.meanings.items() if not _is_shared(s.measure)})
        own = own if len(members) == 2 else found
        if not member.endswith("magnet") and not own.tells(*_TURNS, part=part):
            turns = _constant(found, lexicon, "turns", part)
            yield "turns" + suffix, turns, f"{turns:g} turn{'s' * (turns != 1)}{whose}"
            if member == "round-wire" and turns == 1:
                yield "pitch" + suffix, 1.0, ""
        if needs_currents and not own.tells(*STRENGTHS, part=part):
            if member.endswith("magnet"):
                raise InputError(
                    f"the formula takes no magnetization{whose}. Give an argument the meaning "
                    f"magnetization{part + 1 if whose else ''} or remanence; for a value per unit "
                    "of one, give it as the unit, as in --unit remanence"
                )
            current = _constant(found, lexicon, "current", part)
            yield "current" + suffix, current, f"{current:g} A{whose}"
    if len(members) == 2:
        yield from _of_a_pair(found, needs_currents)
        yield from _of_the_pose(found) if lexicon.has_poses else ()
    elif lexicon.has_point:
        yield from _of_a_field(found)


def _of_a_pair(found: Matching, is_force: bool) -> Iterator[Held]:
    if any(each.field in RADIAL and each.part is None for each in found.measures):
        yield "radius", 1.0, "equal radii"
    placed = [found.tells(*_HEIGHTS, part=part) for part in (0, 1)]
    if not (any(placed) or found.tells("distance", "gap")):
        yield "distance", 0.0, "a common mid-plane"
    if placed[1] and not placed[0]:
        yield "offset", 0.0, "the first part centred on z = 0"
    if is_force and not any(placed):
        yield "below", 0.0, "the second part above the first, so that attraction is positive"


def _of_the_pose(found: Matching) -> Iterator[Held]:
    if not found.tells("shift"):
        yield "shift", 0.0, "no shift"
    if not found.tells("tilt"):
        yield "tilt", 0.0, "no tilt"
    if not found.tells("tilt_towards"):
        yield "tilt_towards", 0.0, "an axis that leans towards +x" * found.tells("tilt")


def _of_a_field(found: Matching) -> Iterator[Held]:
    if not found.tells(*_HEIGHTS):
        yield "offset", 0.0, "the part centred on z = 0"
    if not found.tells("point_r"):
        yield "place", 0.0, "points on the axis"
    if not found.tells("point_z"):
        raise InputError("a formula for a field needs the point's z; give it the meaning point_z")


def ignored_dimensions(found: Matching, lexicon: Lexicon) -> Iterator[str]:
    """Dimensions that vary although the function cannot know them."""
    for part, member in enumerate(lexicon.members):
        whose = f" of the {('first', 'second')[part]} part" if len(lexicon.members) == 2 else ""

        def count(side: tuple[str, ...], part: int = part) -> int:
            return sum(found.tells(field, part=part) for field in side)

        if member == "round-wire":
            if not found.tells("wire_radius", part=part) and count(RADIAL) < 2:
                yield "the wire's radius" + whose
            if found.tells("turns", part=part) and not found.tells("pitch", "dz", part=part):
                yield "the pitch" + whose
            continue
        if member not in ("sheet", "loop", "magnet") and count(RADIAL) < 2:
            yield "the width" + whose
        is_flat = member.endswith(("disk", "loop"))
        if not (is_flat or found.tells("dz", part=part) or count(AXIAL) >= 2):
            yield "the height" + whose


def _is_shared(measure: PartMeasure | None) -> bool:
    return measure is not None and measure.is_of_a_part and measure.part is None


def _constant(found: Matching, lexicon: Lexicon, field: str, part: int) -> float:
    """The constant given to an argument that is named for `field`, or else 1."""
    if any(_is_shared(each) and each.field == field for each in found.measures):
        return 3.0  # one argument serves both parts, and 1 would hide a wrong power of it
    for name, value in found.constants.items():
        measure = lexicon.symbol(name)
        is_named = isinstance(measure, PartMeasure) and measure.field == field
        if is_named and measure.part in (None, part) and isinstance(value, Real):  # type: ignore[union-attr]
            return float(value)
    return 1.0
