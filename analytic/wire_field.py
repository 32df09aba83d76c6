"""The flux density of round wire, inside the wire and out."""

import numpy as np

from analytic.kernels.field import section_fields
from analytic.kernels.rows import Z_ORIGIN, Array
from analytic.torus import (
    SURFACE,
    equivalent_loops,
    loops_needed,
    sheet_stacks,
    turn_offsets,
    turn_rows,
)
from coils import RoundWire

_STACKS_AT_ONCE = 1024


def wire_field(wire: RoundWire, r: Array, z: Array) -> Array:
    """(Br, Bz) over μ0, for one ampere in each turn, at the points of two flat arrays."""
    offsets = turn_offsets(wire)
    turns = turn_rows(wire, offsets)
    nearest = np.searchsorted((offsets[1:] + offsets[:-1]) / 2, z - wire.z)
    local = (r - wire.radius) + 1j * ((z - wire.z) - offsets[nearest])
    inside = abs(local) < wire.wire_radius * SURFACE
    field = np.zeros((2, len(r)))

    counts = loops_needed(turns[:1], abs(local))
    for count in np.unique(counts[~inside]):
        chosen = ~inside & (counts == count)
        field[:, chosen] = _from_outside(turns, count, r[chosen], z[chosen])

    within = np.flatnonzero(inside)
    for turn in np.unique(nearest[within]):
        chosen = within[nearest[within] == turn]
        others = np.delete(turns, turn, axis=0)
        field[:, chosen] = _from_outside(others, counts[chosen].max(), r[chosen], z[chosen])
    for start in range(0, len(within), _STACKS_AT_ONCE):
        chosen = within[start : start + _STACKS_AT_ONCE]
        field[:, chosen] += _from_inside(wire, r[chosen], local[chosen].imag)
    return field


def _from_outside(turns: Array, count: int, r: Array, z: Array) -> Array:
    loops, currents = equivalent_loops(turns, count)
    return section_fields(loops, currents.ravel(), r, z)


def _from_inside(wire: RoundWire, r: Array, height: Array) -> Array:
    """The field of a turn at points within it, at a `height` above its centre."""
    turns = turn_rows(wire, np.zeros(len(r)))
    turns[:, Z_ORIGIN] = 0.0
    points = ((r - wire.radius) + 1j * height)[:, None]
    owner, sheets, currents = sheet_stacks(turns, points, points, finest=1e-13)
    bounds = np.searchsorted(owner, np.arange(len(r) + 1))
    return section_fields(sheets, currents, r, height, bounds=bounds)
