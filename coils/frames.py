"""Sort parts into frames: sets that share one axis, and so are a coaxial system of their own."""

import math
from bisect import bisect, insort
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from coils.limits import MAX_POSED_PARTS, check_limit
from coils.parts import Part
from coils.parts.base import POSE_FIELDS
from coils.vectors import Vector, cross, dot, length, plus

# What a few rigid motions leave of a direction, or of a position over its distance from the origin.
POSE_ROUNDING = 4e-15


@dataclass
class Frame:
    """An axis through the point `anchor`, at which the frame's own z is `level`."""

    anchor: Vector
    axis: Vector
    level: float
    placed: dict[int, Part] = field(default_factory=dict)  # by their positions in the system

    @classmethod
    def of(cls, part: Part) -> Self:
        """The empty frame in which a part keeps its own coordinates."""
        return cls(part.centre, part.axis, part.centre[2])

    def holds(self, part: Part) -> bool:
        """Whether the part is symmetric about this axis. An endless plate is so at any shift."""
        if length(cross(self.axis, part.axis)) > POSE_ROUNDING:
            return False
        aside = cross(self.axis, plus(part.centre, self.anchor, -1))
        return _is_plate(part) or length(aside) <= self._slack(part)

    @property
    def members(self) -> list[int]:
        """The positions of its parts in the system."""
        return sorted(self.placed)

    @cached_property
    def parts(self) -> list[Part]:
        """Its members as they lie in the frame: without a pose."""
        local: dict[int, Part] = {}
        heights: list[float] = []
        for index, part in self.placed.items():
            local[index], slack = without_pose(part), self._slack(part)
            if dot(self.axis, part.axis) < 0:
                local[index] = _reversed(local[index].mirrored(part.centre[2]))
            along = dot(plus(part.centre, self.anchor, -1), self.axis)
            if abs(rise := along - (part.centre[2] - self.level)) > slack:
                local[index] = local[index].shifted(rise)
            # Parts that touched before they were turned together touch again.
            low, high = local[index].z_min - slack, local[index].z_max + slack
            if part.tilt and (near := heights[bisect(heights, low) : bisect(heights, high)]):
                local[index] = local[index].snapped(near, slack)
            for outline in local[index].outlines:
                for z in {z for ring in outline.rings for _, z, _ in ring}:
                    insort(heights, z)
        return [local[index] for index in self.members]

    def _slack(self, part: Part) -> float:
        size = part.r_outer if math.isfinite(part.r_outer) else 0.0
        return POSE_ROUNDING * (length(self.anchor) + length(part.centre) + size)


def frames_of(parts: Sequence[Part]) -> list[Frame]:
    """The frames of a system. Only an endless plate may be in more than one.

    >>> from coils import Coil
    >>> ring = Coil.loop(1)
    >>> [frame.members for frame in frames_of([ring, ring.moved(3), ring.moved(3, 0, 1)])]
    [[0], [1, 2]]
    """
    if any(part.is_posed for part in parts):
        check_limit(len(parts), MAX_POSED_PARTS, "parts in a system with a shift or a tilt")
    frames: list[Frame] = []
    # Parts on the z axis come first, so that their coordinates stay exactly as they are.
    for index in sorted(range(len(parts)), key=lambda k: (_is_plate(parts[k]), parts[k].is_posed)):
        part = parts[index]
        homes = [frame for frame in frames if frame.holds(part)]
        if not homes:
            frames += (homes := [Frame.of(part)])
        for frame in homes if _is_plate(part) else homes[:1]:
            frame.placed[index] = part
    return frames


def without_pose(part: Part) -> Part:
    """The part as it is described, on the z axis."""
    nothing: dict[str, Any] = dict.fromkeys(POSE_FIELDS, 0.0)
    return replace(part, **nothing) if part.is_posed else part


def _is_plate(part: Part) -> bool:
    return part.r_inner == 0 and math.isinf(part.r_outer) and not part.turns


def _reversed(part: Any) -> Part:
    """With its currents circling the other way."""
    if part.source.is_current:
        return replace(part, turns=-part.turns)
    return replace(part, angle=part.angle - 180) if part.turns else part
