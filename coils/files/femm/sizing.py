"""Mesh sizes for a written model. FEMM's own leave its first-order answers a percent or two off.

FEMM has one size for each region, so the air is graded by boxes drawn round the parts.
"""

import math
from collections.abc import Iterable

import shapely

from coils.constants import MU0
from coils.outline import Outline, Point
from coils.parts import Part
from coils.polygons import as_shape
from coils.system import System

MAX_TRIANGLES = 400_000

# Each box lies this much further from the parts than the one within it.
_GROWTH = 2.5
_MAX_BOXES = 6
# Cells along the distance from the parts to a box, the root of a part's area, and a skin depth.
_ACROSS_AIR, _ACROSS_PART, _ACROSS_SKIN = 24, 50, 8
_ACROSS_FAR = 120
# The field is singular at the corners of iron, and crowds into its gaps.
_WITH_IRON = 0.55


class AirBoxes:
    """Nested boxes round all `outlines`, as far as they fit within the `border` of the model."""

    def __init__(self, outlines: list[Outline], border: Outline) -> None:
        inside = as_shape(border)
        r_inner, r_outer, z_min, z_max = border.bounds
        reach = max(r_outer - r_inner, (z_max - z_min) / 2)
        self.far_size = reach / _ACROSS_FAR
        bounds = [outline.bounds for outline in outlines]
        smallest = min(max(r1 - r0, z1 - z0) for r0, r1, z0, z1 in bounds)
        margin = float(f"{max(smallest / 8, reach / _GROWTH ** (_MAX_BOXES + 1)):.1g}")
        corners = (corner for each in (*outlines, border) for ring in each.rings for corner in ring)
        taken = {f"{x:.10g}": x for r, z, _ in corners for x in (r, z)}
        self._levels: list[tuple[shapely.Geometry, float]] = []
        self.outlines: list[Outline] = []
        while (size := margin / _ACROSS_AIR) < self.far_size:
            boxes = _boxes(bounds, margin, taken)
            fitting = [box for box in boxes if _fits(box, inside, size)]
            self.outlines += [Outline.polygon(box.exterior.coords) for box in fitting]
            self._levels.append((shapely.union_all(fitting), size))
            margin *= _GROWTH

    def size_at(self, point: Point) -> float:
        """In air."""
        around = (size for boxes, size in self._levels if boxes.contains(shapely.Point(point)))
        return next(around, self.far_size)


def part_size(part: Part, outline: Outline, frequency: float | None, in_air: float) -> float:
    """Iron holds little of the energy, so it need not be as fine as the air round it."""
    return min(
        math.sqrt(outline.area) / _ACROSS_PART,
        _skin_depth(part, frequency) / _ACROSS_SKIN,
        in_air * (2 if part.material.is_magnetic else 1),
    )


def scaling(system: System, regions: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """The factor on all sizes for regions of these (area, size), and how much of it is there only
    to keep them within `MAX_TRIANGLES`."""
    wanted = _WITH_IRON if any(part.material.is_magnetic for part in system) else 1.0
    # A size is the diameter of a circle as large as the largest cell; most are two thirds of that.
    cells = sum(area / (math.pi / 6 * (wanted * size) ** 2) for area, size in regions)
    excess = max(1.0, math.sqrt(cells / MAX_TRIANGLES))
    return wanted * excess, excess


def _skin_depth(part: Part, frequency: float | None) -> float:
    material = part.material
    if not (frequency and material.conductivity):
        return math.inf
    permeability = MU0 * material.initial_permeability
    return 1 / math.sqrt(math.pi * frequency * permeability * material.conductivity)


def _boxes(
    bounds: list[tuple[float, float, float, float]], margin: float, taken: dict[str, float]
) -> list[shapely.Polygon]:
    """On a grid, so that no two leave a sliver between them, and without holes.

    A line takes the last digits of a coordinate that is `taken`, which it would otherwise round.
    """
    step = margin / 2

    def line(x: float, side: int) -> float:
        exact = step * side * (math.ceil(side * x / step) + 2)
        return taken.get(f"{exact:.10g}", float(f"{exact:.12g}") + 0.0)

    boxes = [
        shapely.box(max(line(r0, -1), 0.0), line(z0, -1), line(r1, 1), line(z1, 1))
        for r0, r1, z0, z1 in bounds
    ]
    filled = [
        shapely.Polygon(each.exterior) for each in shapely.get_parts(shapely.union_all(boxes))
    ]
    return [each.simplify(0) for each in shapely.get_parts(shapely.union_all(filled))]


def _fits(box: shapely.Polygon, inside: shapely.Geometry, size: float) -> bool:
    _, z_min, r_max, z_max = box.bounds
    right_of_axis = shapely.box(0, z_min - size, r_max + size, z_max + size)
    return inside.contains(box.buffer(size, join_style="mitre") & right_of_axis)
