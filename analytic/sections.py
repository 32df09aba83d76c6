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
    R_OUTER,
    RADIAL_A,
    RADIAL_B,
    ROUND,
    ROUND_BITTER,
    UNIFORM,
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
    """Whether its outlines are equal circles at equal steps, which `torus` has shortcuts for."""
    return part.kind == "round-wire"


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
    return total


def _face(sections: Array, edge: int) -> Array:
    """The sections, with each magnet replaced by the sheet at one `edge`."""
    faces = sections.copy()
    magnet = sections[:, PROFILE] == MAGNET
    faces[magnet, R_INNER] = faces[magnet, R_OUTER] = sections[magnet, edge]
    faces[magnet, PROFILE] = UNIFORM
    return faces
