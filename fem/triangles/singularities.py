"""Where a field or a force is infinite or undefined. The geometry alone decides."""

import numpy as np

from coils import Part
from fem.interface import Array
from meshes.triangles.snapping import rounding_length

RADIAL, AXIAL = 0, 1
AXIS_NAMES = "radial", "axial"


def singular_fields(parts: tuple[Part, ...], r: Array, z: Array) -> Array:
    """(3, points): to add to A, Br and Bz; zero but on a loop or a sheet's or disk's edge."""
    rounding, added = rounding_length(parts), np.zeros((3, len(r)))
    with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
        for part in parts:
            added += _singular_field(part, r, z, rounding)
    return added


def _singular_field(part: Part, r: Array, z: Array, rounding: float) -> Array:
    added = np.zeros((3, len(r)))
    if part.current == 0:
        return added
    for sign, winding in part.windings:
        infinite = np.copysign(np.inf, sign * winding.current)
        first = np.hypot(r - winding.r_inner, z - winding.z_min) <= rounding
        last = np.hypot(r - winding.r_outer, z - winding.z_max) <= rounding
        if winding.is_loop:
            added[0, first], added[1:, first] = infinite, np.nan
        elif winding.width == 0:
            added[1, first], added[1, last] = -infinite, infinite
        elif winding.height == 0:
            added[2, first], added[2, last] = infinite, -infinite
    return added


def singular_forces(parts: tuple[Part, ...], axis: int) -> Array:
    """(n, n): the force on part i from part j where it is not finite, and zero elsewhere."""
    rounding, forces = rounding_length(parts), np.zeros((len(parts), len(parts)))
    loops = [k for k, part in enumerate(parts) if part.is_loop and part.current]
    r, z = np.array([(parts[k].r_outer, parts[k].z_min) for k in loops]).reshape(-1, 2).T
    signs = np.sign([parts[k].current for k in loops])
    for source, part in enumerate(parts if loops else ()):
        _, radial, axial = _singular_field(part, r, z, rounding)
        forces[loops, source] = signs * (axial if axis == RADIAL else -radial)
        forces[source, loops] = -forces[loops, source]
    forces[loops, loops] = np.inf if axis == RADIAL else 0
    return forces
