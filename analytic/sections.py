"""Rectangular sections as rows of an array, and the interactions of pairs of them."""

from collections.abc import Iterable
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from analytic.extended import precise_interaction
from analytic.kernels.pairs import interactions
from analytic.kernels.rows import (
    AXIAL,
    BITTER,
    MAGNET,
    MUTUAL,
    PROFILE,
    R_INNER,
    R_ORIGIN,
    R_OUTER,
    RADIAL_A,
    RADIAL_B,
    ROUND,
    ROUND_BITTER,
    UNIFORM,
    Z_MAX,
    Z_MIN,
    Z_ORIGIN,
    Array,
    Indices,
)
from coils import Part, RoundWire

# Squares and cubes of ratios of lengths must stay within the range of a float.
MAX_SPAN = 1e100

_PROFILES = {"bitter": BITTER, "solid": BITTER, "magnetization": MAGNET}
# A ring's faces may be this many times their difference before extended precision takes over.
_CANCELLATION = 500
_FORCE_CANCELLATION = 5000
# Radii that differ by this share are equal but for rounding.
_TOUCHING = 4e-15


def section_rows(
    r_inner: ArrayLike,
    r_outer: ArrayLike,
    z_min: ArrayLike,
    z_max: ArrayLike,
    profile: ArrayLike = UNIFORM,
    r_origin: ArrayLike = 0.0,
    z_origin: ArrayLike = 0.0,
) -> Array:
    """One row for each element of the broadcast arguments."""
    columns = (r_origin, r_inner, r_outer, z_origin, z_min, z_max, profile)
    rows = np.empty((*np.broadcast(*columns).shape, len(columns)))
    for index, column in enumerate(columns):
        rows[..., index] = column
    return rows.reshape(-1, len(columns))


def sections_of(parts: Iterable[Part]) -> Array:
    """One row for each part. Round wire has the row of one turn at its centre."""
    return np.array([_row(part) for part in parts]).reshape(-1, PROFILE + 1)


def _row(part: Part) -> tuple[float, ...]:
    if is_wire(part):
        a, profile = part.wire_radius, ROUND_BITTER if part.source.falls_with_radius else ROUND
        return part.radius, -a, a, part.z, 0.0, 0.0, profile
    inner = part.r_inner if part.r_inner > part.r_outer / MAX_SPAN else 0.0
    profile = _PROFILES.get(part.source.distribution, UNIFORM) if part.width else UNIFORM
    return 0.0, inner, part.r_outer, 0.0, part.z_min, part.z_max, profile


def is_wire(part: Part) -> TypeGuard[RoundWire]:
    """Whether it is round wire, which `torus` has shortcuts for."""
    return part.is_round_wire


def is_section(part: Part) -> bool:
    """Whether one row describes it: a rectangle of current, or one magnetized along the axis."""
    return part.is_rectangle and not part.source.direction[0]


def strength(part: Part) -> float:
    """The signed ampere-turns in a part's row, or in each of its outlines, for one ampere."""
    source = part.source
    return source.turns_each * (source.direction[1] if is_section(part) else 1.0)


def exchanged(rows: Array) -> Array:
    """The same interactions as seen from section b."""
    if rows.shape[-1] > 1:
        rows[..., AXIAL] *= -1
        rows[..., [RADIAL_A, RADIAL_B]] = rows[..., [RADIAL_B, RADIAL_A]]
    return rows


def row_width(wanted: int) -> int:
    """The columns that come with the one that is `wanted`: inductance alone is quicker."""
    return 1 if wanted == MUTUAL else 5


def interact(sections: Array, a: Indices, b: Indices, wanted: int, fine: bool = False) -> Array:
    """`kernels.pairs.interactions`, where a magnet is its outer less its inner face.

    Full precision is promised for the `wanted` column, and with RADIAL_A for RADIAL_B too.
    """
    magnet, with_forces = sections[:, PROFILE] == MAGNET, wanted != MUTUAL
    if not magnet.any():
        return interactions(sections, a, b, with_forces, fine)
    ring = magnet & (sections[:, R_INNER] > 0)
    faces = np.concatenate([_face(sections, R_OUTER), _face(sections, R_INNER)])
    total, magnitude = np.zeros((2, len(a), row_width(wanted)))
    for inner_a, inner_b in ((0, 0), (0, 1), (1, 0), (1, 1)):
        chosen = np.flatnonzero((ring[a] >= inner_a) & (ring[b] >= inner_b))
        first, second = a[chosen] + inner_a * len(ring), b[chosen] + inner_b * len(ring)
        term = interactions(faces, first, second, with_forces, fine or bool(ring.any()))
        total[chosen] += term if inner_a == inner_b else -term
        magnitude[chosen] += abs(term)
    for column in (RADIAL_A, RADIAL_B) if wanted == RADIAL_A else (wanted,):
        allowed = _CANCELLATION if column == MUTUAL else _FORCE_CANCELLATION
        for pair in np.flatnonzero(magnitude[:, column] / allowed > abs(total[:, column])):
            total[pair, column] = precise_interaction(sections[a[pair]], sections[b[pair]], column)
    if with_forces:
        total[:, [RADIAL_A, RADIAL_B]] += np.outer(_contact_pull(sections, a, b), [1, -1])
    return total


def _contact_pull(sections: Array, a: Indices, b: Indices) -> Array:
    """What turns the radial force on a into that of a closing gap, where a magnet is touched.

    Bz jumps across a magnet's side, and the kernels give the mean there. But a sheet, a loop or
    another magnet on that side lies outside the magnet.
    """
    is_magnet, width = sections[:, PROFILE] == MAGNET, sections[:, R_OUTER] - sections[:, R_INNER]
    radii = sections[:, [R_ORIGIN]] + sections[:, [R_INNER, R_OUTER]]
    bottom, top = (sections[:, Z_ORIGIN] + sections[:, edge] for edge in (Z_MIN, Z_MAX))
    # For the inner and the outer face: its current, and the side of it on which its magnet is not.
    outside = np.outer(is_magnet, [-1, 1])
    currents = np.where(is_magnet[:, None], outside * (radii > 0), np.outer(width == 0, [0, 1]))
    slack = np.minimum(_TOUCHING * radii[:, 1], np.where(is_magnet, width / 4, np.inf))
    pull = np.zeros(len(a))
    for i, j in np.ndindex(2, 2):
        gap = radii[b, j] - radii[a, i]
        side = np.sign(outside[a, i] - outside[b, j])
        on = np.flatnonzero((abs(gap) <= np.minimum(slack[a], slack[b])) & (side != 0))
        first, second = a[on], b[on]
        density = _shared_density(bottom[first], top[first], bottom[second], top[second])
        jump = np.pi * radii[first, i] * currents[first, i] * currents[second, j] * density
        pull[on] += (side[on] - np.sign(gap[on])) * jump
    return pull


def _shared_density(low_a: Array, high_a: Array, low_b: Array, high_b: Array) -> Array:
    """∫ Ka·Kb dz for one ampere in each of two sheets, of which one may be a loop."""
    short, tall = np.sort([high_a - low_a, high_b - low_b], axis=0)
    shared = np.minimum(high_a, high_b) - np.maximum(low_a, low_b)
    on_rim = (low_a == low_b) | (high_a == high_b)
    of_loop = (shared == 0) * np.where(on_rim, 0.5, 1.0)
    return np.divide(shared.clip(min=0), short, out=of_loop, where=short > 0) / tall


def _face(sections: Array, edge: int) -> Array:
    """The sections, with each magnet replaced by the sheet at one `edge`."""
    faces = sections.copy()
    magnet = sections[:, PROFILE] == MAGNET
    faces[magnet, R_INNER] = faces[magnet, R_OUTER] = sections[magnet, edge]
    faces[magnet, PROFILE] = UNIFORM
    return faces
