"""The self-inductance of a coil that is not much shorter than its radius.

Two level sheets of radii b ≤ a and height h have the mutual inductance

    M/μ0 = (2/h²) · (π·b²·h/2 − G + a²·b²·∫ sin²φ/(h + √(ρ² + h²)) dφ),    G = a²·b²·∫ sin²φ/ρ dφ,

with φ in (0, π) and ρ² = a² + b² − 2ab·cos φ. The first two terms are homogeneous in (a, b), so
their mean over the winding is a single integral over t = b/a. The last is smooth, with few nodes.
"""

import math
from typing import Any

import numpy as np

from analytic.kernels.compilation import compiled, vectorized
from analytic.kernels.elliptic import evaluate_loops
from analytic.kernels.quadrature import LOG_RULE, NODES, WEIGHTS, gauss_order
from analytic.kernels.rows import R_INNER, R_ORIGIN, R_OUTER, Z_MAX, Z_MIN

_DECAY = 36.0
# The least height, over the outer radius and over the width. Below, the three terms cancel, and the
# last is no longer smooth.
_PER_RADIUS, _PER_WIDTH = 0.15, 0.3
# The midpoint rule in φ: row n holds sin²(φ/2) at its 8·n nodes. The shortest coil needs row 16.
_HAVERSINES = np.array(
    [np.sin(np.pi / 2 * (np.arange(136) + 0.5) / (8 * max(n, 1))) ** 2 for n in range(18)]
)
# A share of the mean that is lost in rounding.
_NEGLIGIBLE = 1e-17


@compiled
def is_tall(section: Any) -> bool:
    width, outer = section[R_OUTER] - section[R_INNER], section[R_ORIGIN] + section[R_OUTER]
    return section[Z_MAX] - section[Z_MIN] >= max(_PER_RADIUS * outer, _PER_WIDTH * width)


@compiled
def tall_inductance(section: Any, scale: float, bitter: bool, queue: Any) -> float:
    """L/μ0 times `scale`. A Bitter coil's density is 1/r here, and is left to be normalised."""
    inner = (section[R_ORIGIN] + section[R_INNER]) * scale
    width = (section[R_OUTER] - section[R_INNER]) * scale
    height = (section[Z_MAX] - section[Z_MIN]) * scale
    bore, ends = _homogeneous_terms(inner, width, bitter, queue)
    smooth = _smooth_term(inner, width, height, bitter)
    return (math.pi * bore + 2 * (smooth - ends) / height) / height


@compiled
def _homogeneous_terms(inner: float, width: float, bitter: bool, queue: Any) -> tuple[float, float]:
    """The means of b² and of G, over s = (1 − t)·outer/width from 0 to 1."""
    outer, loops = inner + width, queue.loops
    thickness = width / outer
    fading = 2 if bitter else 3  # ratios below t have a share of t to this power
    bore = ends = start = 0.0
    # The first panel has the logarithm at t = 1. The others shrink towards the weight's pole at 0.
    stop = min(1.0, 0.25 / thickness)
    while start < 1 and (1 - start * thickness) ** fading > _NEGLIGIBLE:
        count = len(LOG_RULE)
        if start:
            distance = min(start, 1 / thickness - stop)
            decay = _DECAY + fading * math.log(1 - start * thickness)
            count = gauss_order(distance, 0.0, stop - start, decay + 4, math.inf)
        for i in range(count):
            s = start + (stop - start) * (NODES[count, i] if start else LOG_RULE[i, 0])
            t = 1 - s * thickness
            # G is level as the loops meet, though K is not, so 1e-9 apart stands for any nearer.
            loops.product[i], loops.near[i] = t, max(s * thickness, 1e-9)
            loops.far_squared[i] = (1 + t) ** 2
            # The range of a, over the width, is (1 − s)/t.
            queue.even[i] = (stop - start) * (WEIGHTS[count, i] if start else LOG_RULE[i, 1])
            queue.even[i] *= (1 - s) / t
        evaluate_loops(loops, count)
        for i in range(count):
            t = loops.product[i]
            g = loops.first_kind[i] * t * (4 * t - loops.series[i] * (1 + t * t)) / 3
            # Means of powers of a, between `least` and `outer`.
            least = inner / t
            first, second = (outer + least) / 2, (outer**2 + outer * least + least**2) / 3
            third = first * (outer**2 + least**2) / 2
            fourth = (4 * outer * third + least**4) / 5
            bore += queue.even[i] * (first * t if bitter else third * t * t)
            ends += queue.even[i] * g * (second / t if bitter else fourth)
        start = stop
        stop = min(1.0, stop + 0.7 * (1 / thickness - stop))
    return 2 * bore / outer, 2 * ends / outer


@vectorized
def _smooth_term(inner: float, width: float, height: float, bitter: bool) -> float:
    """The mean of the last term. Its singularities are where ρ = ±ih."""
    order = gauss_order(-width / 2, height, width, _DECAY, inner + width)
    total = 0.0
    for i in range(order):
        a = inner + width * NODES[order, i]
        strip = 2 * math.asinh(height / (2 * a))
        row = int((_DECAY / (2 * strip) + 1) / 8) + 1
        for j in range(i + 1):
            b = inner + width * NODES[order, j]
            least, spread = height * height + (a - b) * (a - b), 4 * a * b
            around = 0.0
            for k in range(8 * row):
                haversine = _HAVERSINES[row, k]
                around += (
                    haversine * (1 - haversine) / (height + math.sqrt(least + spread * haversine))
                )
            weight = WEIGHTS[order, i] * WEIGHTS[order, j] * (1 if i == j else 2)
            total += weight * (a * b if bitter else (a * b) ** 2) * around / row
    return math.pi / 2 * total
