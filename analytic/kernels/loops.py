"""Maxwell's formula for arrays of pairs of loops."""

import math
from typing import Any

import numpy as np

from analytic.kernels.compilation import in_threads, kernel, scratch
from analytic.kernels.elliptic import BLOCK, LOOPS, evaluate_loops
from analytic.kernels.rows import Array

_SLICE = 262_144
_EXPONENT, _RECIPROCAL = 2047 << 52, 2046 << 52


def loop_mutuals(a: Array, b: Array, dz: Array, permeability: float) -> tuple[Array, bool]:
    """Mutual inductances for flat arrays of equal length, of any strides.

    The flag is whether all radii were positive and all numbers finite.
    """
    out, faults = np.empty(len(a)), []

    def work(part: slice) -> None:
        result = out[part]
        inputs = [
            np.require(each[part if each.strides[0] else slice(BLOCK)], requirements=["C", "A"])
            for each in (a, b, dz)
        ]
        for each in inputs:
            each.flags.writeable = False  # one type of array needs one compilation
        faults.append(_loop_mutuals(*inputs, permeability, result, scratch(LOOPS)[0]))

    in_threads(work, len(a), grain=50_000, most=_SLICE)
    return out, not any(faults)


def loop_interactions(a: Array, b: Array, x: Array, u: Array) -> Array:
    """(4, n): the columns MUTUAL to RADIAL_B of loops of radii a and b that are not coincident.

    The offset x = a − b is given apart, so that close loops keep its digits. The arrays are flat
    and contiguous, and fourth powers of their lengths must be within the range of a float.
    """
    out = np.empty((4, len(a)))
    _loop_interactions(a, b, x, u, *out, scratch(LOOPS)[0])
    return out


@kernel
def _loop_interactions(
    a: Any, b: Any, x: Any, u: Any, mutual: Any, axial: Any, by_a: Any, by_b: Any, loops: Any
) -> None:
    """The derivatives are those of `filaments`. Unsigned indices let the loops be vectorised."""
    for start in range(0, len(a), BLOCK):
        count = min(BLOCK, len(a) - start)
        for i in range(np.uint64(count)):
            k = np.uint64(start) + i
            loops.product[i] = a[k] * b[k]
            loops.near[i] = math.sqrt(x[k] * x[k] + u[k] * u[k])
            loops.far_squared[i] = (a[k] + b[k]) * (a[k] + b[k]) + u[k] * u[k]
        evaluate_loops(loops, count)
        for i in range(count):
            product, series, near = loops.product[i], loops.series[i], loops.near[i]
            common = loops.first_kind[i] * product / loops.far_squared[i]
            loops.tail[i] = common * (series - product * (4 - 2 * series) / (near * near))
            loops.arithmetic[i] = common * (2 + series)
        for i in range(np.uint64(count)):
            k = np.uint64(start) + i
            mutual[k] = loops.first_kind[i] * loops.series[i] * loops.product[i]
            axial[k] = u[k] * loops.tail[i]
        for i in range(np.uint64(count)):
            k = np.uint64(start) + i
            by_a[k] = b[k] * loops.arithmetic[i] + x[k] * loops.tail[i]
            by_b[k] = a[k] * loops.arithmetic[i] - x[k] * loops.tail[i]


@kernel
def _loop_mutuals(a: Any, b: Any, dz: Any, permeability: float, out: Any, loops: Any) -> int:
    """An input that is shorter than `out` is one block of a broadcast number."""
    faults = 0
    for start in range(0, len(out), BLOCK):
        first, second = a[start * (len(a) > BLOCK) :], b[start * (len(b) > BLOCK) :]
        offset, result = dz[start * (len(dz) > BLOCK) :], out[start : start + BLOCK]
        for i in range(len(result)):
            faults += not (
                (first[i] > 0) & (first[i] < math.inf) & (second[i] > 0) & (second[i] < math.inf)
                & (abs(offset[i]) < math.inf)
            )  # fmt: skip
            # Division is the slowest step, so the scale is a power of two, read from the bits.
            size = min(max(first[i], second[i], abs(offset[i]), 1e-300), 1e300)
            exponent = np.float64(size).view(np.int64) & _EXPONENT
            size = np.int64(exponent).view(np.float64)
            scale = np.int64(_RECIPROCAL - exponent).view(np.float64)
            r1, r2, u = first[i] * scale, second[i] * scale, abs(offset[i]) * scale
            x = (first[i] - second[i]) * scale
            loops.product[i] = r1 * r2
            loops.near[i] = math.sqrt(x * x + u * u) if x else u  # u² may underflow
            loops.far_squared[i] = (r1 + r2) ** 2 + u * u
            result[i] = size * loops.product[i]
        evaluate_loops(loops, len(result))
        for i in range(len(result)):
            value = result[i] * (permeability * loops.first_kind[i] * loops.series[i])
            result[i] = value if loops.near[i] else math.inf
    return faults
