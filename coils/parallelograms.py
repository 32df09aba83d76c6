"""Sheared sections, as EFIT describes them."""

import math

from coils.errors import InputError
from coils.outline import Outline


def is_sheared(base: float, side: float) -> bool:
    return bool(base) or side not in (0, 90, -90)


def parallelogram(
    r_inner: float, r_outer: float, z_min: float, z_max: float, base: float, side: float
) -> Outline:
    """A rectangle sheared about its centre, which keeps its area.

    Either its `base` or its `side` is turned to that many degrees from +r. A `base` of 0 is level,
    and a `side` of 90, or of 0, is upright.

    >>> parallelogram(1, 3, 0, 1, base=45, side=0).area
    2.0
    """
    leans = is_sheared(0, side)
    if base and leans:
        raise InputError("both angles shear the section; give one of them, or the corners")
    if not abs(base) < 90 or not abs(side) < 180:
        raise InputError(f"an angle of {base or side:g}° leaves no parallelogram")
    rise = math.tan(math.radians(base)) * (r_outer - r_inner) / 2
    run = math.tan(math.radians(90 - side)) * (z_max - z_min) / 2 if leans else 0.0
    return Outline.polygon(
        [
            (r_inner - run, z_min - rise),
            (r_outer - run, z_min + rise),
            (r_outer + run, z_max + rise),
            (r_inner + run, z_max - rise),
        ]
    )
