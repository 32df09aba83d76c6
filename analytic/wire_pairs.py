"""Interactions of whole windings of round wire, as sums over their turns."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from analytic.kernels.quadrature import LOG_RULE
from analytic.kernels.rows import (
    AXIAL,
    MUTUAL,
    R_INNER,
    R_ORIGIN,
    R_OUTER,
    RADIAL_A,
    RADIAL_B,
    STRETCH,
    UNIFORM,
    Z_MIN,
    Z_ORIGIN,
    Array,
)
from analytic.sections import is_wire, row_width, section_rows, sections_of
from analytic.torus import SURFACE, turn_offsets, turn_rows
from analytic.turn_pairs import clearance, interact_by_sheets, interact_turns, separation
from coils import Part, RoundWire
from coils.limits import check_limit

_BATCH = 50_000
_MAX_TURN_PAIRS = 100_000_000
# Up to this wire radius over radius, a turn's own inductance comes from the flux around its rim.
_SLENDER = 0.3


def wire_with_sections(wire: RoundWire, sections: Array, wanted: int) -> Array:
    """One row for each section, summed over the turns."""
    turns = turn_rows(wire, turn_offsets(wire))
    total = np.empty((len(sections), row_width(wanted)))
    step = max(1, _BATCH // wire.turn_count)
    for start in range(0, len(sections), step):
        some = sections[start : start + step]
        rows = interact_turns(
            np.tile(turns, (len(some), 1)), some.repeat(wire.turn_count, 0), wanted
        )
        total[start : start + step] = _add_rows(rows.reshape(len(some), wire.turn_count, -1))
    return total


def wire_with_part(wire: RoundWire, other: Part, wanted: int) -> Array:
    """The row of two different parts, summed over all turns of round wire."""
    row = _summed(wire, other, wanted)
    if wanted == AXIAL:
        ends = (other.z, other.z) if is_wire(other) else (other.z_min, other.z_max)
        offset = math.fsum([wire.z, -ends[0] / 2, -ends[1] / 2])
        step = _smooth_range(wire, other) / 100
        if offset == 0:
            row[AXIAL] = 0.0
        elif abs(offset) < step / 10:
            row[AXIAL] = _nearly_centred_force(wire, other, offset, step)
    return row


def wire_with_itself(wire: RoundWire, wanted: int) -> Array:
    solid = wire.source.falls_with_radius
    total = wire.turn_count * _own_turn(wire.radius, wire.wire_radius, solid)[: row_width(wanted)]
    if wire.turn_count == 1:
        return total
    steps = np.arange(1, wire.turn_count)
    turns, sources = turn_rows(wire, steps * wire.pitch), turn_rows(wire, 0 * steps)
    rows = interact_turns(turns, sources, wanted)
    if wanted != MUTUAL:
        rows[:, AXIAL] = 0.0
    if wanted == STRETCH and solid:
        rows = interact_by_sheets(turns, sources, wanted)
    elif wanted == STRETCH:
        # Over a disk, the mean of z·∂ψ/∂z is that of 2·sin²θ·ψ around its rim, less the mean of ψ.
        _, weighted = _rim_flux(turns, sources, wire.wire_radius / (steps * wire.pitch))
        rows[:, STRETCH] += 2 * (weighted - rows[:, MUTUAL])
    return total + _add_rows(2.0 * (wire.turn_count - steps)[:, None] * rows)


def _add_rows(rows: Array) -> Array:
    """NumPy adds pairwise only along a contiguous axis."""
    return np.ascontiguousarray(np.swapaxes(rows, -1, -2)).sum(axis=-1)


def _summed(wire: RoundWire, other: Part, wanted: int) -> Array:
    total = np.zeros(row_width(wanted))
    for turns, others, counts in _turn_pairs(wire, other):
        total += _add_rows(counts[:, None] * interact_turns(turns, others, wanted))
    return total


def _turn_pairs(wire: RoundWire, other: Part) -> Iterator[tuple[Array, Array, Array]]:
    """Batches of turns, the sections that they meet, and how often each such pair occurs."""
    if is_wire(other) and other.pitch == wire.pitch:
        total = wire.turn_count + other.turn_count
        steps = np.arange(1.0, total)
        counts = np.minimum(
            np.minimum(steps, total - steps), min(wire.turn_count, other.turn_count)
        )
        yield turn_rows(wire, (steps - total / 2) * wire.pitch), turn_rows(other, 0 * steps), counts
        return
    turns = turn_rows(wire, turn_offsets(wire))
    others = turn_rows(other, turn_offsets(other)) if is_wire(other) else sections_of([other])
    check_limit(len(turns) * len(others), _MAX_TURN_PAIRS, "pairs of turns of different pitch")
    step = max(1, _BATCH // len(turns))
    for start in range(0, len(others), step):
        some = others[start : start + step].repeat(len(turns), axis=0)
        yield np.tile(turns, (len(some) // len(turns), 1)), some, np.ones(len(some))


def _smooth_range(wire: RoundWire, other: Part) -> float:
    """How far the wire can move along z before its force on the other part is singular."""
    least = math.inf
    for turns, others, _ in _turn_pairs(wire, other):
        r, _ = separation(turns[:1], others[:1])
        can_collide = abs(np.clip(0, *r[0])) < wire.wire_radius * SURFACE
        least = min(least, clearance(turns, others).min() - can_collide * wire.wire_radius)
    return least


def _nearly_centred_force(wire: RoundWire, other: Part, offset: float, step: float) -> float:
    """The turns' forces cancel here, so force/offset, which is even, comes from larger offsets."""
    half = other.height / 2
    place: dict[str, Any] = {"z": 0.0} if is_wire(other) else {"z_min": -half, "z_max": half}
    centred = replace(other, **place)
    steps = np.arange(1, 5)
    slopes = [_summed(replace(wire, z=k * step), centred, AXIAL)[AXIAL] / k for k in steps]
    fit = np.polynomial.Polynomial.fit(steps**2, slopes, len(steps) - 1)
    return float(offset / step * fit((offset / step) ** 2))


@lru_cache(maxsize=4096)
def _own_turn(radius: float, wire_radius: float, solid: bool) -> Array:
    turn = turn_rows(RoundWire(radius, wire_radius, conductivity=float(solid)))
    if solid or wire_radius > _SLENDER * radius:
        row = interact_turns(turn, turn, STRETCH)[0]
        row[RADIAL_A] = row[RADIAL_B] = (row[RADIAL_A] + row[RADIAL_B]) / 2
        return row
    # With Ψ the mean flux around the rim, a·dL/da = 4·(Ψ − L), so that L = 4·∫ t³·Ψ(t·a) dt.
    t, weights = LOG_RULE.T
    cores = turn.repeat(len(t) + 1, axis=0)
    cores[:, [R_INNER, R_OUTER]] *= np.append(t, 1.0)[:, None]
    mean, weighted = _rim_flux(cores, cores, np.full(len(cores), wire_radius / radius))
    row = np.zeros(row_width(STRETCH))
    row[MUTUAL] = own = (4 * t**3 * weights) @ mean[:-1]
    row[RADIAL_A] = row[RADIAL_B] = (5 * own - 4 * mean[-1]) / (2 * radius)  # L is homogeneous
    row[STRETCH] = 2 * (weighted[-1] - own)
    return row


def _rim_flux(turns: Array, sources: Array, ratio: Array) -> tuple[Array, Array]:
    """The means of ψ and of 2·sin²θ·ψ around each turn's rim, for ψ the flux of its source.

    The harmonics of ψ around the rim fall as the powers of `ratio`.
    """
    counts = 4 * np.ceil(1 - 9 / np.log(np.maximum(ratio, 1e-30))).astype(int)
    mean, weighted = np.empty((2, len(turns)))
    for count in np.unique(counts):
        chosen = np.flatnonzero(counts == count)
        angle = 2 * np.pi / count * np.arange(count)
        radius, a, z, height = (
            turns[chosen, k, None] for k in (R_ORIGIN, R_OUTER, Z_ORIGIN, Z_MIN)
        )
        r, height = a * np.cos(angle), height + a * np.sin(angle)
        rim = section_rows(r, r, height, height, UNIFORM, radius, z)
        flux = interact_turns(sources[chosen].repeat(count, axis=0), rim, MUTUAL).reshape(-1, count)
        mean[chosen], weighted[chosen] = flux.mean(axis=1), flux @ (2 / count * np.sin(angle) ** 2)
    return mean, weighted
