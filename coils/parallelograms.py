"""Sheared and rotated sections, as plasma codes describe them."""

import cmath
import math
from fractions import Fraction

from coils.errors import InputError
from coils.outline import Outline


def is_sheared(base: float, side: float) -> bool:
    return bool(base) or (side != 0 and side % 180 != 90)


def parallelogram(
    r_inner: float, r_outer: float, z_min: float, z_max: float, base: float, side: float
) -> Outline:
    """A rectangle sheared about its centre, which keeps its area.

    Either its `base` or its `side` is turned to that many degrees from +r. A `base` of 0 is level,
    and a `side` of 90, or of 0, is upright. As in EFIT, only the tangent of an angle counts, and a
    `base` other than 0 leaves the `side` upright.

    >>> parallelogram(1, 3, 0, 1, base=45, side=0).area
    2.0
    """
    leans = not base and is_sheared(0, side)
    if not math.isfinite(base + side) or base % 180 == 90 or (leans and side % 180 == 0):
        raise InputError(f"an angle of {base or side:g}° leaves no parallelogram")
    rise = math.tan(math.radians(math.remainder(base, 180))) * (r_outer - r_inner) / 2
    run = (
        math.tan(math.radians(math.remainder(90 - side, 180))) * (z_max - z_min) / 2
        if leans
        else 0.0
    )
    return Outline.polygon(
        [
            (r_inner - run, z_min - rise),
            (r_outer - run, z_min + rise),
            (r_outer + run, z_max + rise),
            (r_inner + run, z_max - rise),
        ]
    )


def rotated_rectangle(
    r_inner: Fraction | float,
    r_outer: Fraction | float,
    z_min: Fraction | float,
    z_max: Fraction | float,
    degrees: float,
) -> tuple[tuple[float, float, float, float], Outline | None]:
    """The bounds of a rectangle turned anticlockwise about its centre; and its outline, unless
    whole quarter turns leave it upright.

    >>> rotated_rectangle(2, 4, 0, 1, 90)
    ((2.5, 3.5, -0.5, 1.5), None)
    """
    if not all(-1e300 < x < 1e300 for x in (r_inner, r_outer, z_min, z_max, degrees)):
        raise InputError("a rotated section needs a finite size and angle")
    if r_outer < r_inner or z_max < z_min:
        raise InputError("a rotated section needs a positive width and height")
    r, z = (r_inner + r_outer) / 2, (z_min + z_max) / 2
    a, b = (r_outer - r_inner) / 2, (z_max - z_min) / 2
    if degrees % 90 == 0:
        a, b = (b, a) if degrees % 180 else (a, b)
        return (float(r - a), float(r + a), float(z - b), float(z + b)), None
    turn = cmath.rect(1, math.radians(degrees))
    corners = (
        complex(r, z) + turn * complex(x, y) for x, y in ((-a, -b), (a, -b), (a, b), (-a, b))
    )
    outline = Outline.polygon([(corner.real, corner.imag) for corner in corners])
    return outline.bounds, outline
