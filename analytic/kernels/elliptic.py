"""The complete elliptic integrals of two coaxial loops, for a block of pairs at once.

Loops of radii a and b have the least distance q and the greatest distance p. Gauss's
arithmetic-geometric mean of p and q, with half-differences c₁, c₂, …, gives

    K/p = π / (2·AGM)        and        M/μ0 = (K/p) · Σ 2ⁿ⁻¹·cₙ².

This is Maxwell's formula with the difference of K and E taken beforehand: every term is positive.
Each step is one pass over the block, which the compiler turns into SIMD instructions.
"""

import math
from typing import Any

import numpy as np

from analytic.kernels.compilation import vectorized

# An odd number of cache lines, so that the columns of a block do not compete for cache sets.
BLOCK = 136

# A record rather than separate arrays: fixed offsets tell the compiler that no two overlap.
LOOPS = np.dtype(
    [
        (name, "f8", (BLOCK,))
        for name in (
            "product",  # in: a·b
            "near",  # in: q
            "far_squared",  # in: p²
            "first_kind",  # out: K/p
            "series",  # out: Σ 2ⁿ⁻¹·cₙ² / (a·b)
            "arithmetic",
            "geometric",
            "first_mean",
            "tail",
        )
    ],
    align=True,
)


def _maclaurin_series(terms: int) -> tuple[Any, Any]:
    """The coefficients, in the parameter m, of 2K/π and of 2(K − E)/(m·K)."""
    k = [(math.comb(2 * n, n) / 4**n) ** 2 for n in range(terms + 1)]
    ratio: list[float] = []
    for n in range(1, terms + 1):
        known = sum(c * k[n - 1 - power] for power, c in enumerate(ratio))
        ratio.append(k[n] * 4 * n / (2 * n - 1) - known)
    return np.array(k[:terms]), np.array(ratio)


# Once the means are in this ratio, m < 0.032, and the series are good to 1e-18.
_CONVERGED = 0.7
_K_SERIES, _TAIL_SERIES = _maclaurin_series(11)


@vectorized
def evaluate_loops(loops: Any, count: int) -> None:
    """Fill `first_kind` and `series` for the first `count` pairs."""
    pending = 0
    for i in range(count):
        far, near = math.sqrt(loops.far_squared[i]), loops.near[i]
        mean, geometric = 0.5 * (far + near), math.sqrt(far * near)
        loops.arithmetic[i], loops.geometric[i] = mean, geometric
        loops.first_mean[i] = mean
        loops.tail[i] = 0.0
        pending += geometric < _CONVERGED * mean
    weight = 2.0
    while pending and weight < 1e5:  # coincident loops never converge
        pending = 0
        for i in range(count):
            a, b = loops.arithmetic[i], loops.geometric[i]
            mean, geometric = 0.5 * (a + b), math.sqrt(a * b)
            loops.arithmetic[i], loops.geometric[i] = mean, geometric
            loops.tail[i] += 0.25 * weight * (a - b) * (a - b)
            pending += geometric < _CONVERGED * mean
        weight *= 2
    # The modulus is now so small that Maclaurin series replace the last three square roots.
    for i in range(count):
        a, b = loops.arithmetic[i], loops.geometric[i]
        mean, c = 0.5 * (a + b), 0.5 * (a - b)
        both = 1 / (mean * loops.first_mean[i])  # one division for two
        inverse, gap = both * loops.first_mean[i], both * mean
        m = (c * inverse) * (c * inverse)
        k = rest = 0.0
        for power in range(len(_K_SERIES) - 1, -1, -1):
            k, rest = k * m + _K_SERIES[power], rest * m + _TAIL_SERIES[power]
        tail = loops.tail[i] + weight * c * c * rest
        product = loops.product[i]
        lead = product * gap * gap  # c₁ = a·b/a₁, since p − q cancels for distant loops
        loops.first_kind[i] = 0.5 * math.pi * inverse * k
        # For distant loops the later terms are below rounding, and `tail` holds only noise.
        loops.series[i] = lead + (tail / product if lead > 3e-8 else 0.0)
