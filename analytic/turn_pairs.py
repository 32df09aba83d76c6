"""Interactions of single turns of round wire with other sections, round or not."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from analytic.kernels.rows import (
    MUTUAL,
    PROFILE,
    R_INNER,
    R_ORIGIN,
    R_OUTER,
    RADIAL_A,
    ROUND,
    Z_MAX,
    Z_MIN,
    Z_ORIGIN,
    Array,
    Indices,
)
from analytic.sections import exchanged, interact, row_width
from analytic.torus import SURFACE, Points, equivalent_loops, loops_needed, sheet_stacks

# Wires that overlap by less than this fraction only touch. The error is its square or less.
_TOUCHING = 1 - 1e-9
_LOOPS_AT_ONCE = 100_000
_STACKS_AT_ONCE = 256


def interact_turns(a: Array, b: Array, wanted: int) -> Array:
    """`sections.interact` for each row of `a` with that row of `b`. Either may be round."""
    rows = np.empty((len(a), row_width(wanted)))
    first = a[:, PROFILE] >= ROUND
    second = ~first & (b[:, PROFILE] >= ROUND)
    plain = ~(first | second)
    if first.any():
        rows[first] = _turns_with(a[first], b[first], wanted)
    if second.any():
        rows[second] = exchanged(_turns_with(b[second], a[second], wanted))
    if plain.any():
        index = np.arange(np.count_nonzero(plain))
        both = np.concatenate([a[plain], b[plain]])
        rows[plain] = interact(both, index, index + len(index), wanted, fine=True)
    return rows


def interact_by_sheets(a: Array, b: Array, wanted: int) -> Array:
    """For turns that do not overlap. Unlike their equivalent loops, sheets give STRETCH too."""
    rows = np.empty((len(a), row_width(wanted)))
    for k in range(len(a)):
        r, z = separation(a[[k]], b[[k]])
        centre = r.mean(axis=1, keepdims=True) + 1j * z[:, :1]
        owner, sheets, currents = sheet_stacks(b[[k]], -centre, centre[:, :0], 1e-5)
        corners = (sheets[:, [R_ORIGIN]] - a[k, R_ORIGIN]) + sheets[:, [R_OUTER]] + 0j
        corners = corners + 1j * separation(a[k + owner], sheets)[1]
        rows[k] = currents @ _by_sheets(a[k + owner], sheets, corners, corners, 1e-7, wanted)
    return rows


def separation(turns: Array, others: Array) -> tuple[Array, Array]:
    """The radial and axial edges (n, 2) of the other sections, measured from the turns' centres."""
    r = others[:, [R_INNER, R_OUTER]] + (others[:, [R_ORIGIN]] - turns[:, [R_ORIGIN]])
    z = others[:, [Z_MIN, Z_MAX]] + (others[:, [Z_ORIGIN]] - turns[:, [Z_ORIGIN]])
    return r, z - turns[:, [Z_MIN]]


def clearance(turns: Array, others: Array) -> Array:
    """The distance from each turn's centre to the other section."""
    r, z = separation(turns, others)
    to_centre = np.hypot(others[:, R_ORIGIN] - turns[:, R_ORIGIN], z[:, 0])
    to_rectangle = np.hypot(np.clip(0, *r.T), np.clip(0, *z.T))
    return np.where(others[:, PROFILE] >= ROUND, to_centre - others[:, R_OUTER], to_rectangle)


def _turns_with(turns: Array, others: Array, wanted: int) -> Array:
    rows = np.empty((len(turns), row_width(wanted)))
    distance, is_round = clearance(turns, others), others[:, PROFILE] >= ROUND
    apart = distance >= turns[:, R_OUTER] * np.where(is_round, _TOUCHING, SURFACE)
    counts = loops_needed(turns, distance)
    for count in np.unique(counts[apart]):
        for chosen in _batches(apart & (counts == count), _LOOPS_AT_ONCE // count):
            rows[chosen] = _by_loops(turns[chosen], others[chosen], count, wanted)
    for chosen in _batches(~apart & ~is_round, _STACKS_AT_ONCE):
        r, z = separation(turns[chosen], others[chosen])
        corners = (r[:, :, None] + 1j * z[:, None, :]).reshape(-1, 4)
        # A loop's force on a sheet grows as a logarithm at its end. A sheet's stays finite.
        finest = 1e-7 if (z[:, 1] > z[:, 0]).all() else 1e-13
        rows[chosen] = _by_sheets(turns[chosen], others[chosen], corners, corners, finest, wanted)
    for chosen in _batches(~apart & is_round, 1):
        corners, cuts = _meeting_points(turns[chosen], others[chosen])
        rows[chosen] = _by_sheets(turns[chosen], others[chosen], corners, cuts, 1e-5, wanted)
    return rows


def _batches(mask: NDArray[np.bool_], size: int) -> Iterator[Indices]:
    index = np.flatnonzero(mask)
    return (index[start : start + size] for start in range(0, len(index), size))


def _by_loops(turns: Array, others: Array, count: int, wanted: int) -> Array:
    loops, currents = equivalent_loops(turns, count)
    terms = interact_turns(loops, others.repeat(count + 1, axis=0), wanted)
    if wanted != MUTUAL:
        # The loops lie at r² = R² − a²τ, so moving the wire out by dR moves each by dR·R/r. With a
        # density of 1/r, the force is the plain mean of Bz, which gives the factor r/R instead.
        ratio = 1 + loops[:, R_OUTER] / loops[:, R_ORIGIN]
        is_uniform = turns[:, PROFILE].repeat(count + 1) == ROUND
        terms[:, RADIAL_A] *= np.where(is_uniform, 1 / ratio, ratio)
    return (currents[:, None] @ terms.reshape(len(turns), count + 1, -1))[:, 0]


def _by_sheets(
    turns: Array, others: Array, corners: Points, cuts: Points, finest: float, wanted: int
) -> Array:
    owner, sheets, currents = sheet_stacks(turns, corners, cuts, finest)
    terms = currents[:, None] * interact_turns(sheets, others[owner], wanted)
    return np.add.reduceat(terms, np.searchsorted(owner, np.arange(len(turns))))


def _meeting_points(turn: Array, other: Array) -> tuple[Points, Points]:
    """The corners and cuts that one round section shows to the sheets of another."""
    r, z = separation(turn, other)
    a, b = turn[0, R_OUTER], other[0, R_OUTER]
    centre = complex(other[0, R_ORIGIN] - turn[0, R_ORIGIN], z[0, 0])
    if centre == 0 and a == b:
        return np.empty((1, 0), complex), np.empty((1, 0), complex)
    # A sheet grazes the other wire, or its end crosses the rim, at real or at complex angles.
    angles = list(np.arccos(r[0] / a + 0j))
    if distance := abs(centre):
        spread = np.arccos((distance / a + (a - b) / a * ((a + b) / distance)) / 2 + 0j)
        angles += [np.angle(centre) + spread, np.angle(centre) - spread]
    return np.array([[centre, *(a * np.exp(1j * np.array(angles)))]]), r + 1j * a
