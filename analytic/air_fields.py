"""Fields of a system's sources at the points of two flat arrays, as if all matter were air."""

from collections.abc import Sequence

import numpy as np

from analytic.kernels.field import section_fields
from analytic.kernels.rows import MUTUAL, Array
from analytic.outlines.emitters import outline_emitter
from analytic.sections import (
    MAX_SPAN,
    interact,
    is_section,
    is_wire,
    section_rows,
    sections_of,
    strength,
)
from analytic.wire_field import wire_field
from analytic.wire_pairs import wire_with_sections
from coils import MU0, Part

_BATCH = 100_000


def field(
    system: Sequence[Part], currents: Array, r: Array, z: Array, less_magnetization: bool = False
) -> Array:
    """(2, n): B/μ0, or with `less_magnetization` H."""
    live = _live(system, currents)
    plain = [(part, amperes) for part, amperes in live if is_section(part)]
    sections, weights = sections_of(part for part, _ in plain), np.array([a for _, a in plain])
    total = section_fields(sections, weights, r, z, less_magnetization=less_magnetization)
    for part, amperes in live:
        if is_wire(part):
            total += amperes * wire_field(part, r, z)
        elif not is_section(part):
            total += amperes * outline_emitter(part).field(r, z, less_magnetization)
    return total


def potential(system: Sequence[Part], currents: Array, r: Array, z: Array) -> Array:
    """A_φ in T·m."""
    total = np.zeros(len(r))
    for start in range(0, len(r), _BATCH):
        batch = slice(start, start + _BATCH)
        for part, amperes in _live(system, currents):
            with np.errstate(invalid="ignore"):  # opposed infinities leave it undefined
                total[batch] += MU0 * amperes * _potential(part, r[batch], z[batch])
    return total


def _live(system: Sequence[Part], currents: Array) -> list[tuple[Part, float]]:
    """The parts that have a field, with the ampere-turns in each outline."""
    pairs = zip(system, currents, strict=True)
    return [(part, strength(part) * current) for part, current in pairs if current and part.turns]


def _potential(part: Part, r: Array, z: Array) -> Array:
    """The flux through a loop at each point, over its length."""
    # Beyond these distances the flux underflows. Near the axis, A is proportional to r.
    reach = 1e10 * MAX_SPAN * part.r_outer
    chosen = (r > 0) & (r < reach) & (z > part.z_min - reach) & (z < part.z_max + reach)
    r, z = r[chosen], z[chosen]
    radius = np.maximum(r, 1e-20 / MAX_SPAN * part.r_outer)
    loops = section_rows(radius, radius, z, z)
    if is_wire(part):
        flux = wire_with_sections(part, loops, MUTUAL)
    elif is_section(part):
        index = np.arange(len(r))
        sections = np.concatenate([loops, sections_of([part])])
        flux = interact(sections, index, np.full_like(index, len(r)), MUTUAL)
    else:
        flux = outline_emitter(part).respond(loops, MUTUAL)
    values = np.zeros(len(chosen))
    values[chosen] = (flux[:, MUTUAL] / radius) * (r / radius) / (2 * np.pi)
    return values
