"""The resistance of windings to a steady current."""

import math

from analytic.outlines.stacks import Stack
from analytic.sections import is_wire
from coils import Part


def steady_resistance(part: Part) -> float:
    """∫ J²/σ dV for one ampere, in ohms. It is zero for a winding without a conductivity."""
    if not (part.source.is_current and part.conductivity):
        return 0.0
    if is_wire(part):
        radius, a = part.radius, part.wire_radius
        mean_radius = (radius + math.sqrt((radius - a) * (radius + a))) / 2
        return part.turn_count * 2 * mean_radius / (part.conductivity * a * a)
    if not part.is_rectangle:
        mean_radius = Stack(part.outlines[0], part.source.falls_with_radius).mean_radius
    elif part.source.falls_with_radius:
        mean_radius = part.width / math.log1p(part.width / part.r_inner)
    else:
        mean_radius = (part.r_inner + part.r_outer) / 2
    metal = part.fill_factor * part.outlines[0].area
    return part.turns**2 * 2 * math.pi * mean_radius / (part.conductivity * metal)
