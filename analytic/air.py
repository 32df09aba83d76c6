"""Inductances and forces of a system's sources, as if all matter were air.

Bodies have zero rows. `currents` holds each part's steady current, or its complex r.m.s. value.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.coupling import all_pairs, couple, couple_with_sizes
from analytic.kernels.rows import AXIAL, MUTUAL, RADIAL_A, RADIAL_B, STRETCH, Array, Indices
from coils import MU0, Part

Currents = NDArray[Any]

# Below this height over width, a coil is a disk to every digit, and its stretch would underflow.
_FLAT = 1e-30


def inductances(system: Sequence[Part]) -> Array:
    """(2, n, n): the matrix, and the sizes to which its errors are relative."""
    matrices = np.empty((2, len(system), len(system)))
    for first, second in all_pairs(len(system)):
        values = couple_with_sizes(system, first, second, MUTUAL)[..., MUTUAL]
        matrices[:, first, second] = matrices[:, second, first] = values
    return matrices


def pair_forces(system: Sequence[Part], currents: Currents) -> Array:
    """(2, n, n): the axial force on part i from part j, and the sizes as in `inductances`."""
    matrices = np.zeros((2, len(system), len(system)))
    for first, second in all_pairs(len(system), diagonal=False):
        slopes, sizes = couple_with_sizes(system, first, second, AXIAL)[..., AXIAL]
        forces = at_currents(slopes, currents[first], currents[second])
        sizes = at_currents(sizes, abs(currents[first]), abs(currents[second]))
        matrices[:, first, second], matrices[:, second, first] = (
            (forces, sizes),
            (0.0 - forces, sizes),
        )
    return matrices


def radial_forces(system: Sequence[Part], currents: Currents) -> tuple[Array, Array]:
    """The force on each part, and the sum of the sizes of the pair forces that make it up."""
    is_loop = np.array([part.is_loop for part in system])
    total, size = np.zeros((2, len(system)))
    for first, second in all_pairs(len(system)):
        rows, sizes = couple_with_sizes(system, first, second, RADIAL_A)
        own = first == second
        rows[own, RADIAL_B] = sizes[own, RADIAL_B] = 0.0
        rows[own & is_loop[first], RADIAL_A] = sizes[own & is_loop[first], RADIAL_A] = np.inf
        for column, target in ((RADIAL_A, first), (RADIAL_B, second)):
            forces = at_currents(rows[:, column], currents[first], currents[second])
            gross = at_currents(sizes[:, column], abs(currents[first]), abs(currents[second]))
            size += np.bincount(target, gross, len(system))
            with np.errstate(invalid="ignore"):  # opposed infinities leave it undefined
                total += np.bincount(target, forces, len(system))
    return total, size


def axial_compression(system: Sequence[Part], currents: Currents) -> Array:
    index: Indices = np.arange(len(system))
    stretch = couple(system, index, index, STRETCH)[:, STRETCH]
    slopes = [
        _flat_slope(part)
        if part.is_rectangle and part.source.is_current and part.height <= _FLAT * part.width
        else value / part.height
        for part, value in zip(system, stretch, strict=True)
    ]
    return at_currents(-0.5 * np.array(slopes), currents, currents)


def at_currents(values: Array, first: Currents, second: Currents) -> Array:
    """`values` times the mean product of two currents. None has no effect, even at a pole."""
    if np.iscomplexobj(first):
        first, second = (first * second.conj()).real, np.ones(1)
    return np.where((first != 0) & (second != 0), values, 0.0) * first * second + 0.0


def exact_sums(matrix: Array) -> Array:
    """Of each row. Forces that balance by symmetry add up to exactly zero."""
    return np.array(
        [math.fsum(row.tolist()) if np.isfinite(row).all() else sum(row.tolist()) for row in matrix]
    )


def _flat_slope(coil: Part) -> float:
    """dL/dh at h = 0, which is −(π/3)·μ0·∫ n(r)²·r dr for n turns per unit of radius."""
    if coil.width == 0:
        return -math.inf
    if coil.source.falls_with_radius:
        moment = 1 / math.log1p(coil.width / coil.r_inner)
    else:
        moment = (coil.r_inner + coil.r_outer) / (2 * coil.width)
    return -math.pi / 3 * MU0 * coil.turns**2 * moment
