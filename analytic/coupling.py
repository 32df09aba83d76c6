"""Mutual inductance and forces for each pair of parts, of any kind."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from analytic.kernels.rows import PROFILE, ROUND, Array, Indices
from analytic.outlines.pairs import interact_outlines
from analytic.sections import (
    MAX_SPAN,
    exchanged,
    interact,
    is_section,
    is_wire,
    row_width,
    sections_of,
    strength,
)
from analytic.turn_pairs import interact_turns
from analytic.wire_pairs import wire_with_itself, wire_with_part
from coils import MU0, InputError, Part, System, as_system
from coils.limits import MAX_PARTS, MAX_WIRE_TURNS, check_limit

_BATCH = 250_000


def checked_system(parts: Part | Iterable[Part]) -> System:
    system = as_system(parts)
    check_limit(len(system), MAX_PARTS, "parts")
    turns = sum(part.turn_count for part in system if is_wire(part))
    check_limit(turns, MAX_WIRE_TURNS, "turns of round wire")
    finite = [part for part in system if not part.is_endless]
    if not finite:
        return system
    height = max(part.z_max for part in finite) - min(part.z_min for part in finite)
    radii = [part.r_outer for part in finite]
    radii += [part.r_inner for part in finite if part.source.falls_with_radius]
    if not max(height, *radii) / min(radii) < MAX_SPAN:
        raise InputError(f"the system is over {MAX_SPAN:g} times as large as its smallest radius")
    return system


def all_pairs(count: int, diagonal: bool = True) -> Iterator[tuple[Indices, Indices]]:
    """Batches of the index pairs i ≤ j, or i < j."""
    step = max(1, _BATCH // count)
    for start in range(0, count, step):
        rows = min(step, count - start)
        first, second = np.triu_indices(rows, 0 if diagonal else 1, count - start)
        yield first + start, second + start


def couple(system: Sequence[Part], first: Indices, second: Indices, wanted: int) -> Array:
    """A row (see `kernels.rows`) for each pair of indices, in SI units, at 1 A in every turn."""
    return couple_with_sizes(system, first, second, wanted)[0]


def couple_with_sizes(
    system: Sequence[Part], first: Indices, second: Indices, wanted: int
) -> Array:
    """(2, pairs, columns): the rows, and the sizes to which their errors are relative."""
    turns = np.array([strength(part) for part in system])
    regular = np.array([is_section(part) or is_wire(part) for part in system])
    live = (turns[first] != 0) & (turns[second] != 0)  # a body has no turns
    by_rows = live & regular[first] & regular[second]
    rows, sizes = both = np.zeros((2, len(first), row_width(wanted)))
    chosen = slice(None) if by_rows.all() else by_rows
    rows[chosen] = _couple_rows(system, first[chosen], second[chosen], wanted)
    np.abs(rows, out=sizes)
    for pair in np.flatnonzero(live & ~by_rows):
        both[:, pair] = interact_outlines(system[first[pair]], system[second[pair]], wanted)
    factors = (MU0 * (turns[first] * turns[second]))[:, None]
    rows *= factors
    sizes *= abs(factors)
    return both


def _couple_rows(system: Sequence[Part], first: Indices, second: Indices, wanted: int) -> Array:
    """Rectangles and round wire, for μ0 = 1 and one ampere-turn in each rectangle or turn."""
    sections = sections_of(system)
    is_round = sections[:, PROFILE] >= ROUND
    wired = is_round[first] | is_round[second]
    if not wired.any():
        rows = interact(sections, first, second, wanted)
    else:
        rows = np.empty((len(first), row_width(wanted)))
        rows[~wired] = interact(sections, first[~wired], second[~wired], wanted)
        wound = np.array([is_wire(part) and part.turn_count > 1 for part in system])
        single = wired & ~wound[first] & ~wound[second] & (first != second)
        rows[single] = interact_turns(sections[first[single]], sections[second[single]], wanted)
        for pair in np.flatnonzero(wired & ~single):
            rows[pair] = _with_winding(system, first[pair], second[pair], wanted)
    return rows


def _with_winding(system: Sequence[Part], i: int, j: int, wanted: int) -> Array:
    a, b = system[i], system[j]
    if is_wire(a):
        return wire_with_itself(a, wanted) if i == j else wire_with_part(a, b, wanted)
    return exchanged(_with_winding(system, j, i, wanted))
