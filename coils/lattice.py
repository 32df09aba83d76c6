"""The lattice of evenly spaced rows in which the strands of a wound section lie."""

import math
from dataclasses import dataclass

from coils.outline import Outline, Point

DENSEST_FILL = math.pi / math.sqrt(12)
# Lets a close-wound coil through when a change of unit has rounded its size.
_SLACK = 1 + 1e-12
# Rows of unequal length are chosen only for cells that are nearer to squares by this logarithm.
_UNEVEN = 0.3
# With more strands than this, their places hardly differ from an even current.
_MOST_PLACED = 20_000


@dataclass(frozen=True)
class Lattice:
    """`count` strands in a rectangle, in `rows` that run along the axis or else radially.

    In plain rows each strand is at the centre of an equal share of its row. Rows with `half_steps`
    places are staggered: they take every other place, and lie in each other's grooves.
    """

    width: float
    height: float
    diameter: float
    count: float
    rows: int
    is_axial: bool
    half_steps: int = 0

    @classmethod
    def fitted(cls, width: float, height: float, diameter: float, count: float) -> "Lattice | None":
        """The plain rows whose cells are nearest to squares, or else staggered ones, if any fit.

        >>> Lattice.fitted(1.8, 9.6, 0.5, 48).pitches
        (0.6, 0.6)
        """
        across, along = sorted([width, height])
        longest, most = (math.floor(side / diameter * _SLACK) for side in (along, across))
        if not most:
            return None
        fewest, most = math.ceil(count / longest), min(most, math.ceil(count))
        if fewest > most:
            fitting = (c for c in _staggered(width, height, diameter, count) if c.places >= count)
            return max(fitting, key=lambda each: each.spacing, default=None)
        square = math.sqrt(count * across / along)
        options = sorted({min(max(round(square) + step, fewest), most) for step in (-1, 0, 1)})
        rows = min(options, key=lambda k: 2 * abs(math.log(k / square)) + _UNEVEN * bool(count % k))
        return cls(width, height, diameter, count, rows, height >= width)

    @property
    def is_staggered(self) -> bool:
        return self.half_steps > 0

    @property
    def is_even(self) -> bool:
        """Whether all rows are full."""
        return self.count == self.places

    @property
    def places(self) -> int:
        if self.is_staggered:
            return (self.rows * self.half_steps + 1) // 2
        return self.rows * math.ceil(self.count / self.rows)

    @property
    def spacing(self) -> float:
        """Of staggered rows: the largest diameter that would fit their places."""
        across, along = self._sides
        low, high = self.diameter, across
        for _ in range(50):
            middle = (low + high) / 2
            step, half = (
                (across - middle) / (self.rows - 1),
                (along - middle) / (self.half_steps - 1),
            )
            nearest = math.hypot(step, half), 2 * half, 2 * step if self.rows > 2 else math.inf
            low, high = (middle, high) if min(nearest) >= middle else (low, middle)
        return low

    @property
    def _sides(self) -> tuple[float, float]:
        """Across the rows, and along them."""
        return (self.width, self.height) if self.is_axial else (self.height, self.width)

    @property
    def pitches(self) -> tuple[float, float]:
        """The radial and the axial size of a strand's cell. In unequal rows it is the mean."""
        (across, along), each = self._sides, self.count / self.rows
        steps = across / self.rows, along / each
        if self.is_staggered:
            spacing = self.spacing
            steps = (
                (across - spacing) / (self.rows - 1),
                2 * (along - spacing) / (self.half_steps - 1),
            )
        return steps if self.is_axial else steps[::-1]

    def displacement(self) -> tuple[Point, Point]:
        """The shift and the strain, along r and z, that give an even current over the section the
        centre and the spread of the strands' cells. They are zero for full, plain rows."""
        is_regular = self.is_even and not self.is_staggered
        if is_regular or self.count % 1 or self.count > _MOST_PLACED:
            return (0.0, 0.0), (0.0, 0.0)
        shifts, strains = [], []
        places = zip(*self.centres(), strict=True)
        for side, pitch, x in zip((self.width, self.height), self.pitches, places, strict=True):
            mean = math.fsum(x) / len(x)
            variance = math.fsum((each - mean) ** 2 for each in x) / len(x)
            shifts.append(mean - side / 2)
            strains.append(math.sqrt(12 * variance + pitch**2) / side - 1)
        return (shifts[0], shifts[1]), (strains[0], strains[1])

    def centres(self) -> list[Point]:
        """From the section's inner, lower corner. `count` must be whole."""
        (across, along), count, rows = self._sides, round(self.count), self.rows
        if self.is_staggered:
            d = self.spacing
            steps = (across - d) / (rows - 1), (along - d) / (self.half_steps - 1)
            places = [
                (d / 2 + row * steps[0], d / 2 + place * steps[1])
                for row in range(rows)
                for place in range(row % 2, self.half_steps, 2)
            ]
            centres = [places[(2 * k + 1) * len(places) // (2 * count)] for k in range(count)]
        else:
            ends = [(2 * count * row + rows) // (2 * rows) for row in range(rows + 1)]
            centres = [
                ((row + 0.5) * across / rows, (k + 0.5) * along / (ends[row + 1] - ends[row]))
                for row in range(rows)
                for k in range(ends[row + 1] - ends[row])
            ]
        return sorted(centres if self.is_axial else [(r, z) for z, r in centres])


def capacity(width: float, height: float, diameter: float) -> int:
    """The most strands that plain or staggered rows hold.

    >>> capacity(1.8, 9.6, 0.5)
    74
    """
    plain = math.floor(width / diameter * _SLACK) * math.floor(height / diameter * _SLACK)
    staggered = _staggered(width, height, diameter, math.inf) if plain else []
    return max([plain, *(each.places for each in staggered)])


def has_room_for(outline: Outline, diameter: float) -> bool:
    """Whether one wire fits somewhere in a section of any shape."""
    from coils.polygons import as_shape

    return not as_shape(outline).buffer(-0.499 * diameter).is_empty


def _staggered(width: float, height: float, diameter: float, count: float) -> list[Lattice]:
    """In both directions, with about as many rows as the densest packing has. Each has as few
    places as hold `count`, or else as many as fit."""
    found = []
    for is_axial in (True, False):
        across, along = ((side / diameter - 1) * _SLACK for side in (width, height))
        across, along = (across, along) if is_axial else (along, across)
        densest = 1 + math.floor(across / math.sqrt(0.75))
        even = round(math.sqrt(min(count * (across + 1) / (along + 1) / 0.75**0.5, densest**2)))
        options = {*range(densest - 1, densest + 3), *range(even - 2, even + 3)}
        for rows in sorted(each for each in options if each > 1):
            if (step := across / (rows - 1)) >= (0.5 if rows > 2 else 0.0):
                most = 1 + math.floor(along / math.sqrt(max(0.25, 1 - step**2)))
                half_steps = math.ceil(min(most, (2 * count - 1) / rows))
                found.append(Lattice(width, height, diameter, count, rows, is_axial, half_steps))
    return [each for each in found if each.half_steps > 1]
