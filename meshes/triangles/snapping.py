"""Edges that differ only by rounding, as `r ± dr/2` leaves them, are made equal."""

import math
from dataclasses import replace

import numpy as np

from coils import InputError, Part, part_names
from coils.parts.base import SECTION_FIELDS
from coils.system import System, as_system, require_coaxial
from meshes.triangles.mesh import Array, enclosure_of, extent

# Both are fractions of the system's size.
_ROUNDING = 1e-12
_THINNEST = 1e-9
# In metres. Fifth powers of lengths must stay within the range of floats.
_LARGEST = 1e40


def rounding_length(parts: tuple[Part, ...]) -> float:
    """Coordinates that are closer than this are the same."""
    middle, size = extent(parts)
    if enclosure := enclosure_of(parts):
        _, r_outer, z_min, z_max = enclosure.outline.bounds
        middle = abs(middle) + max(r_outer, z_max - z_min)
    return _ROUNDING * size + 4 * float(np.spacing(abs(middle)))


def snapped(values: Array, targets: Array, tolerance: float) -> Array:
    """`values`, with each that is within `tolerance` of one of `targets` moved there."""
    targets = np.unique(targets)
    if not len(targets):
        return values
    nearest = targets[np.searchsorted((targets[1:] + targets[:-1]) / 2, values)]
    return np.where(abs(values - nearest) <= tolerance, nearest, values)


def merged(values: Array, tolerance: float) -> Array:
    """`values`, with each cluster of gaps below `tolerance` moved to its lowest member."""
    distinct = np.unique(values)
    lowest = np.append(distinct[:1], distinct[1:][np.diff(distinct) > tolerance])
    return lowest[np.searchsorted(lowest, values, "right") - 1]


def snapped_parts(parts: tuple[Part, ...]) -> System:
    """The parts as they are meshed. Refuses one too thin to tell from rounding."""
    require_coaxial(parts, "a mesh of the (r, z) half plane")
    size, rounding = extent(parts)[1], rounding_length(parts)
    if not 1 / _LARGEST < size < _LARGEST:
        raise InputError(f"a system of size {size:g} m is beyond the range of triangles")
    thinnest = rounding * _THINNEST / _ROUNDING
    for part, name in zip(parts, part_names(parts), strict=True):
        lengths = {"width": part.width, "height": part.height, "r_inner": part.r_inner}
        if part.outlines and not part.is_rectangle:
            outline = part.outlines[0]
            girth = sum(edge.length for edge in outline.edges)
            lengths = {"thickness": max(2 * outline.area / girth, math.ulp(girth))}
        for what, length in lengths.items():
            if 0 < length < thinnest:
                raise InputError(
                    f"part {name!r}: {what} = {length:g} m is too small for triangles in this "
                    f"system, which resolve {thinnest:.2g} m; make it zero (a sheet, disk or loop)"
                )
    radii = merged(np.array([(part.r_inner, part.r_outer) for part in parts]), rounding)
    heights = merged(np.array([(part.z_min, part.z_max) for part in parts]), rounding)
    system = as_system(parts)
    meshed = tuple(
        replace(part, **dict(zip(SECTION_FIELDS, [*r, *z], strict=True)))
        if part.is_rectangle
        else part
        for part, r, z in zip(system, radii, heights, strict=True)
    )
    return system if meshed == system else system.replace(meshed)
