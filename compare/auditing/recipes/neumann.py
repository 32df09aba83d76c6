"""A coil's self-inductance by direct quadrature of Neumann's integral.

After the two axial integrations and one by parts, two sheets of one turn, of radii a and b and of
one height h, have

    M = 2 μ0 a²b² ∫ sin²θ / (ρ² (ρ + √(ρ² + h²))) dθ,    ρ² = (a − b)² + 4ab sin²(θ/2),

for θ from 0 to π. The integrand is positive, so Gauss rules in doubles lose nothing to
cancellation, however thin the coil.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_legendre

from coils import MU0, Coil

Array = NDArray[np.float64]

# Covers the rounding of the Gauss nodes and of the sums.
_LEAST_ERROR = 3e-14


def neumann_self_inductance(coil: Coil, width: float | None = None) -> tuple[float, float]:
    """(value, estimated error) in henries, for r_inner > 0. `width` overrides the coil's own."""
    span = math.log1p((coil.width if width is None else width) / coil.r_inner)
    height = coil.height / coil.r_outer
    coarse, fine = (
        _winding(span, height, coil.source.falls_with_radius, points)
        if span
        else _sheet(height, points)
        for points in (12, 17)
    )
    scale = MU0 * coil.turns**2 * coil.r_outer
    return scale * fine, scale * (abs(fine - coarse) + _LEAST_ERROR * fine)


def _gauss(points: int) -> tuple[Array, Array]:
    nodes, weights = roots_legendre(points)
    return (1 + nodes) / 2, weights / 2


def _rule(scale: float, points: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1), for a function with singularities at ±i·scale."""
    scale = min(scale, 1) or 1
    length = math.asinh(1 / scale)
    # In panels, since the nodes of one long rule are too coarsely rounded near its ends.
    panels = math.ceil(length / 2)
    nodes, weights = _gauss(points + 2)
    y = (length / panels * (np.arange(panels)[:, None] + nodes)).ravel()
    return scale * np.sinh(y), scale * np.cosh(y) * length / panels * np.tile(weights, panels)


def _sheet(h: float, points: int) -> float:
    x, weights = _rule(h / math.pi, 2 * points)
    cos, sin = np.cos(np.pi * x / 2), np.sin(np.pi * x / 2)
    return 2 * math.pi * math.fsum(weights * cos**2 / (2 * sin + np.hypot(2 * sin, h)))


def _winding(span: float, h: float, bitter: bool, points: int) -> float:
    """L/μ0 at unit outer radius, with `span` = ln(r_outer/r_inner).

    With a = b·exp(−u), what is left after the integral over b is a rectangle in (u, θ) with a
    singular corner at the origin, which is removed by taking each half of it along rays (Duffy).
    """
    x, along = _rule(h / (math.pi + span), points + math.ceil(2 * span))
    (u, by_u), (theta, by_theta) = _rule(math.pi / span, points), _rule(span / math.pi, points)
    rays = [(u, np.ones_like(u), by_u), (np.ones_like(theta), theta, by_theta)]
    total = 0.0
    for u, theta, across in rays:
        density = _density(np.outer(x, u), math.pi * np.outer(x, theta), span, h, bitter, points)
        total += math.fsum((np.outer(x * along, across) * density).ravel())
    return 4 * math.pi * span * total / (span if bitter else math.expm1(-span)) ** 2


def _density(share: Array, theta: Array, span: float, h: float, bitter: bool, points: int) -> Array:
    """The integral over b, at u = `share` of the span. It is taken in ln b, where it is smooth."""
    u, length = span * share, span * (1 - share)
    t = np.exp(-u)
    p = 2 * np.sqrt(t) * np.hypot(np.sinh(u / 2), np.sin(theta / 2))  # ρ/b
    over_b = np.zeros_like(p)
    for node, weight in zip(*_gauss(points + math.ceil(4 * span)), strict=True):
        b = np.exp(-node * length)
        over_b += weight * length * (b**2 / t if bitter else b**4) / (p * b + np.hypot(p * b, h))
    return t**3 * (np.sin(theta) / p) ** 2 * over_b
