"""The places around a part at which formulas for its field go wrong.

A point is given by its place, by how far `along` that place it lies, from 0 to 1, and by its
`nearness` to whatever is singular there, from 0 to 1.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from coils import Part
from compare.core.quantities import get_quantity

Position = tuple[float, float]
# A straight face: its ends, and its outward normal.
_Face = tuple[Position, Position, Position]
_Choice = TypeVar("_Choice")

_FARTHEST = 3  # in sizes of the part, times one over the nearness
_NEIGHBOUR = 0.1  # of the distance to the nearest edge


def on_the_axis(part: Part, along: float, nearness: float) -> Position:
    return 0.0, _height(part, along)


def near_the_axis(part: Part, along: float, nearness: float) -> Position:
    return part.r_outer * nearness**2 / 2, _height(part, along)


def on_a_face(part: Part, along: float, nearness: float) -> Position:
    return _beside(part, along, 0.0)


def beside_a_face(part: Part, along: float, nearness: float) -> Position:
    """Outside it for the first half of `along`, and then inside."""
    side, rest = _pick((1, -1), along)
    return _beside(part, rest, side * nearness * _smallest_side(part) / 2)


def in_line_with_a_face(part: Part, along: float, nearness: float) -> Position:
    """Beyond an edge, where a difference of radii or of heights is exactly zero."""
    lines = [
        (r, z, *step)
        for r, outward, z, upward in _corners(part)
        for step in ((outward, 0), (0, upward))
    ]
    (r, z, dr, dz), rest = _pick(lines, along)
    reach = nearness * (0.1 + 0.8 * rest) * (r if dr < 0 else 2 * part.r_outer)
    return r + dr * reach, z + dz * reach


def beside_an_edge(part: Part, along: float, nearness: float) -> Position:
    (r, _, z, _), rest = _pick(list(_corners(part)), along)
    angle, reach = 2 * math.pi * rest + 0.1, nearness * _smallest_side(part) / 2
    return abs(r + reach * math.cos(angle)), z + reach * math.sin(angle)


def nearby(part: Part, along: float, nearness: float) -> Position:
    """Nowhere special: out to three radii."""
    return part.r_outer * (0.05 - math.log10(nearness)), _height(part, along)


def far_away(part: Part, along: float, nearness: float) -> Position:
    distance = _FARTHEST * max(part.r_outer, part.height) / nearness
    angle = math.pi * (along - 0.5)
    r = distance * math.cos(angle) if 0 < along < 1 else 0.0
    return r, _centre(part) + distance * math.sin(angle)


PLACES: tuple[Callable[[Part, float, float], Position], ...] = (
    on_the_axis,
    near_the_axis,
    on_a_face,
    beside_a_face,
    in_line_with_a_face,
    beside_an_edge,
    nearby,
    far_away,
)


def jumps_at(part: Part, quantity: str, r: float, z: float) -> bool:
    """Whether a component has two values here, of which a formula may give either or the mean."""
    within = part.r_inner <= r <= part.r_outer and part.z_min <= z <= part.z_max
    if not (within and part.is_rectangle):
        return False
    row = get_quantity(quantity)
    if not part.source.is_current:  # in a magnet, Bz jumps at the sides and Hz at the ends
        on_a_side, on_an_end = (
            r > 0 and r in (part.r_inner, part.r_outer),
            z in (part.z_min, part.z_max),
        )
        return row.direction == "z" and (on_an_end if row.is_field_strength else on_a_side)
    # Across a sheet of current, the component along it jumps.
    thickness = {"z": part.width, "r": part.height, None: 1.0}[row.direction]
    return part.is_loop or not thickness


def star_around(part: Part, r: float, z: float) -> tuple[list[float], list[float]]:
    """The point, and its neighbours to the left, to the right, below and above it."""
    step = _NEIGHBOUR * min(math.hypot(r - a, z - b) for a, _, b, _ in _corners(part))
    return [r, max(r - step, r / 2), r + step, r, r], [z, z, z, z - step, z + step]


def _centre(part: Part) -> float:
    return (part.z_min + part.z_max) / 2


def _height(part: Part, along: float) -> float:
    """From two radii below the part to two above it, with the mid-plane itself at one half."""
    return _centre(part) + (2 * along - 1) * (part.height / 2 + 2 * part.r_outer)


def _smallest_side(part: Part) -> float:
    return min(side for side in (part.width, part.height, part.r_outer) if side)


def _pick(choices: Sequence[_Choice], along: float) -> tuple[_Choice, float]:
    """The choice whose equal share of (0, 1) holds `along`, and how far along that share it is."""
    index = min(int(along * len(choices)), len(choices) - 1)
    return choices[index], along * len(choices) - index


def _corners(part: Part) -> Iterator[tuple[float, int, float, int]]:
    """(r, outwards, z, upwards) of each corner of the section, off the axis."""
    for r, outward in ((part.r_outer, 1), (part.r_inner, -1))[: 1 + bool(part.r_inner)]:
        yield r, outward, part.z_max, 1
        yield r, outward, part.z_min, -1


def _beside(part: Part, along: float, offset: float) -> Position:
    """A point of the surface, moved along the normal."""
    if not part.is_rectangle:  # round wire
        z, rest = _pick(part.turn_positions, along)  # type: ignore[union-attr]
        reach, angle = part.width / 2 + offset, 2 * math.pi * rest
        r = (part.r_inner + part.r_outer) / 2 + reach * math.cos(angle)
        return abs(r), z + reach * math.sin(angle)
    faces: list[_Face] = []
    for r, outward, z, upward in _corners(part):
        if upward > 0 and (part.height or not part.width):
            faces.append(((r, part.z_min), (r, part.z_max), (outward, 0)))
        if outward > 0 and part.width:
            faces.append(((part.r_inner, z), (part.r_outer, z), (0, upward)))
    (start, end, normal), rest = _pick(faces, along)
    share = 0.02 + 0.96 * rest  # short of the edges, where a field may be infinite
    r, z = (a + share * (b - a) + offset * n for a, b, n in zip(start, end, normal, strict=True))
    return abs(r), z
