"""Test which points lie inside an outline."""

import numpy as np

from analytic.kernels.rows import Array
from analytic.outlines.curves import ROUNDING
from analytic.outlines.ribbons import BATCH, batches
from analytic.outlines.stacks import Stack
from coils import Outline


def share_inside(outline: Outline, r: Array, z: Array) -> Array:
    """1 for points in the region, 0 outside it, and ½ on its surface. The axis is no surface."""
    if outline.is_rectangle:
        r_inner, r_outer, z_min, z_max = outline.bounds
        depth = np.minimum.reduce([r - (r_inner or -1.0), r_outer - r, z - z_min, z_max - z])
        return (1 + np.sign(depth)) / 2
    stack = Stack(outline)
    points, shares = (r + 1j * z) - stack.origin, np.empty(len(r))
    faces = stack.curves[stack.curves.at(0.5).real + stack.origin.real > 0]
    tolerance = ROUNDING * abs(faces.anchor + stack.origin).max()
    # The innermost slab may start a rounding error away from the axis.
    inside = (np.maximum(r, tolerance) + 1j * z) - stack.origin
    for some in batches(len(r), BATCH // len(faces)):
        on_surface = (faces.distance(points[some, None]) <= tolerance).any(axis=1)
        shares[some] = np.where(on_surface, 0.5, stack.contains(inside[some]))
    return shares
