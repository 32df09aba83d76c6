"""Turns of round wire as weighted sums of loops or of sheets.

A turn is a section row (see `kernels.rows`) with a round profile. Angles are measured at the
wire's centre from the outward direction.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic.graded import graded_rule
from analytic.kernels.rows import (
    PROFILE,
    R_ORIGIN,
    R_OUTER,
    ROUND_BITTER,
    UNIFORM,
    Z_MIN,
    Z_ORIGIN,
    Array,
    Indices,
)
from analytic.sections import section_rows, sections_of
from coils import RoundWire

Points = NDArray[np.complex128]

# Anything farther than this many wire radii from the centre is outside the wire.
SURFACE = 1 - 1e-13
_MOST_LOOPS = 400


def turn_offsets(wire: RoundWire) -> Array:
    """The height of each turn above `wire.z`."""
    return (np.arange(wire.turn_count) - (wire.turn_count - 1) / 2) * wire.pitch


def turn_rows(wire: RoundWire, offsets: ArrayLike = 0.0) -> Array:
    """Turns of this wire at the given heights above `wire.z`."""
    a, profile = wire.wire_radius, sections_of([wire])[0, PROFILE]
    return section_rows(-a, a, offsets, offsets, profile, wire.radius, wire.z)


def equivalent_loops(turns: Array, count: int) -> tuple[Array, Array]:
    """For each turn, count + 1 coplanar loops with its field outside the wire; and their currents.

    Where there is no current, flux is fixed by its values in the turn's plane. If these are
    (R² − r²)ⁿ, its mean over the wire's section of radius a is a²ⁿ·(−½)ₙ/(n + 1)!. Those are the
    moments of the finite-part weight τ^(−3/2)·(1 − τ)^(3/2), with r² = R² − a²τ, and this is a
    quadrature rule for that weight, exact for n ≤ 2·count − 2. A density that falls as 1/r has
    the weight τ^(−1/2)·(1 − τ)^(1/2)/r² instead. The currents have a row for each turn.
    """
    angle = (np.arange(count) + 0.5) * (np.pi / (2 * count))
    currents = -2 / (3 * count) * np.cos(angle) ** 4 / np.sin(angle) ** 2
    radius, wire_radius, z, height = (turns[:, [k]] for k in (R_ORIGIN, R_OUTER, Z_ORIGIN, Z_MIN))
    shift = (wire_radius / radius * np.append(np.sin(angle), 0.0)) ** 2
    r = -radius * shift / (1 + np.sqrt(1 - shift))
    loops = section_rows(r, r, height, height, UNIFORM, radius, z)
    solid = np.append(np.cos(angle) ** 2, 0.0) * (2 / count) / (1 - shift)
    solid *= _centre_density(radius, wire_radius)
    uniform = np.append(currents, 1 - math.fsum(currents))
    return loops, np.where(turns[:, [PROFILE]] == ROUND_BITTER, solid, uniform)


def _centre_density(radius: Array, wire_radius: Array) -> Array:
    """A density that falls as 1/r has this much of its mean at the wire's centre."""
    return (1 + np.sqrt(1 - (wire_radius / radius) ** 2)) / 2


def loops_needed(turns: Array, distance: Array) -> Indices:
    """The `count` for full precision at a `distance` from the wire's centre."""
    radius, wire_radius = turns[:, R_ORIGIN], turns[:, R_OUTER]
    near = np.clip(distance, wire_radius, radius + 1e15 * np.minimum(radius, 1e290)) / radius
    reach = near * np.maximum(near, 2 - near)  # the least |R² − r²|/R² of a singularity
    ratio = reach / np.maximum(wire_radius / radius, 1e-100) ** 2
    rate = np.arccosh(np.maximum(2 * ratio - 1, 1.0001))
    count = np.ceil((35 + np.log(np.maximum(reach, 1))) / (2 * rate) + 0.5)
    return np.clip(count, 2, _MOST_LOOPS).astype(np.intp)


def sheet_stacks(
    turns: Array, corners: Points, cuts: Points, finest: float
) -> tuple[Indices, Array, Array]:
    """Nested sheets that fill the section of each turn: their turn, their rows and their currents.

    Each turn has a row of `corners` and of `cuts`: points r + iz, measured from its centre.
    Its stack suits an integrand that is singular when a sheet's end meets a corner, and has a kink
    when it passes the radius or the height of a cut. `finest` is the least angle to resolve.
    """
    radius, a = turns[:, [R_ORIGIN]], turns[:, [R_OUTER]]
    axis = np.pi + 1j * np.arccosh(radius / np.maximum(a, radius / 2.5))
    depth = np.log(np.clip(abs(corners) / a, 1e-9, 1e9))
    singular = np.hstack([axis, abs(np.angle(corners)) + 1j * depth])
    level = np.arcsin(np.minimum(abs(cuts.imag), a) / a)
    breaks = [
        np.zeros_like(a),
        np.where(abs(singular.imag) < 0.3, singular.real, 0.0),
        axis.real,
        np.arccos(np.clip(cuts.real, -a, a) / a),
        level,
        np.pi - level,
    ]
    owner, angle, weight = graded_rule(np.hstack(breaks), singular, finest)
    _, _, a, z, height = turns[owner, : Z_MIN + 1].T
    r, half = a * np.cos(angle), a * np.sin(angle)
    sheets = section_rows(r, r, height - half, height + half, UNIFORM, radius[owner, 0], z)
    currents, centre = 2 / np.pi * weight * np.sin(angle) ** 2, radius[owner, 0]
    falling = _centre_density(centre, a) / (1 + r / centre)
    return owner, sheets, currents * np.where(turns[owner, PROFILE] == ROUND_BITTER, falling, 1.0)
