"""The self-inductance of a thick coil, with one dimension of quadrature saved.

It is 2/h² times the integral of (h − u)·n(a)·n(b)·M(a, b, u) over a box, with n the density of
turns. The terms in h and in u are each homogeneous in (a, b, u), so by Euler's theorem they are
integrals over the faces, divided by k and k + 1: k is 4, or 2 in a Bitter coil. The faces
a = r_inner and a = r_outer count twice, for those of b, and the top face is u = h.
"""

import math
from typing import Any

from analytic.kernels.compilation import compiled
from analytic.kernels.layers import INWARDS
from analytic.kernels.rows import R_INNER, R_ORIGIN, R_OUTER, Z_MAX, Z_MIN

_DECAY = 28.0
# Below this width over outer radius, the inner and outer faces cancel too much.
_THICK = 0.01


@compiled
def is_thick(section: Any) -> bool:
    width, outer = section[R_OUTER] - section[R_INNER], section[R_ORIGIN] + section[R_OUTER]
    return width > _THICK * outer and section[Z_MAX] - section[Z_MIN] > 1e-100 * outer


@compiled
def choose_face(section: Any, face: int, scale: float, plan: Any, cell: Any) -> Any:
    """The intervals r_a, z_a and z_b and the weight of the inner (0), outer (1) or top face."""
    origin, inner, outer = section[R_ORIGIN], section[R_INNER], section[R_OUTER]
    height, width = section[Z_MAX] - section[Z_MIN], outer - inner
    # In a thin coil the inner and outer faces nearly cancel, so each needs more digits.
    plan.decay = _DECAY + math.log((origin + outer) / width) / 2
    if face == 2:
        cell.narrow = width * scale
        return (origin, inner, outer), (0.0, height, height), (0.0, 0.0, 0.0), 2.0
    edge = outer if face else inner
    cell.narrow, plan.corner = 0.0, (origin + edge) * scale * (INWARDS if face else 1.0)
    plan.width = min(width * scale, plan.corner)
    plan.height = min(height * scale, plan.corner)
    if face == 0 and origin + inner:  # a wide coil's inner face adds little, so needs fewer digits
        power = 0.7 if cell.bitter_a else 2.5
        plan.decay += power * math.log((origin + inner) / (origin + outer))
    weight = (4 if face else -4) * (origin + edge) / width
    return (origin, edge, edge), (0.0, 0.0, height), (0.0, 0.0, 0.0), weight


@compiled
def weigh_face(axial: Any, cell: Any) -> None:
    """Replace the even spread over u by 1/k − u/((k + 1)·h)."""
    k = 2.0 if cell.bitter_a else 4.0
    axial.cover[1, 0] = axial.cover[1, 1] = 0.0
    axial.cover[0, 0] = axial.cover[0, 1] = 1 / k - 1 / (k + 1)
    if axial.start == 0:
        axial.cover[0, 0] = 1 / k
