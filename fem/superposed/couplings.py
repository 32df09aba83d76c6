"""Mutual inductances ∫ A·J dV between each polygon and every part, and their derivatives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coils import System
from fem.interface import Array
from fem.superposed.alone import LoneField, Resolution
from fem.superposed.cubature import Cubature, Sections

# Each is for one ampere in both parts: the mutual inductance, the axial and the radial force on
# the part, and the radial force on the polygon.
MUTUAL, AXIAL, RADIAL, REACTION = range(4)
# A force's estimated error may be this many times rtol, relative to the sum of its pair forces.
FORCE_SLACK = 10

_RESOLUTIONS = (
    Resolution(0, 10, 5, 1e-4),
    Resolution(1, 10, 6, 1e-6),
    Resolution(1, 12, 8, 1e-8),
    Resolution(2, 12, 10, 1e-10),
)
# On a patch at a corner, a point less takes off only half of the error.
_RULE_SAFETY = 3.0
_POINTS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Couplings:
    """Of one polygon. Its entries for itself are zero, but for its hoop force in RADIAL."""

    field: LoneField
    resolution: Resolution
    values: Array  # (4, parts)
    errors: Array


class Pairs(NamedTuple):
    """(3, parts, parts): what part j does to part i, if either is a polygon, up to RADIAL."""

    values: Array
    errors: Array
    notes: tuple[str, ...]


class Machine:
    """The parts as windings, over which a polygon's field is integrated."""

    def __init__(self, system: System) -> None:
        self._system = system
        owned = [
            (k, sign, winding)
            for k, part in enumerate(system)
            for sign, winding in part.windings or ((1, part),)
        ]
        self._owners = np.array([k for k, _, _ in owned])
        self._turns = np.array([sign * winding.turns for _, sign, winding in owned], float)
        self._sections = Sections([winding for _, _, winding in owned])
        height = max(part.z_max for part in system) - min(part.z_min for part in system)
        self._span = max(height, *(part.r_outer for part in system))

    def for_inductances(self, polygon: int, own_inductances: Array, rtol: float) -> Couplings:
        """At the first resolution that reaches `rtol`, or else the finest."""
        aims = rtol * np.sqrt(own_inductances[polygon] * own_inductances)
        fine_enough = [each for each in _RESOLUTIONS if each.tolerance < 10 * rtol]
        for resolution in fine_enough or _RESOLUTIONS[-1:]:
            found = self._at(polygon, resolution)
            if (found.errors[MUTUAL] <= aims).all():
                break
        return found

    def for_forces(self, polygon: int, found: Couplings, rtol: float) -> Couplings:
        """What was `found` for the inductances, or as much finer as the forces need."""
        currents = np.array([abs(part.current) for part in self._system])
        for resolution in _RESOLUTIONS[_RESOLUTIONS.index(found.resolution) + 1 :]:
            pulls, doubts = (abs(x[AXIAL:]).sum(axis=0) for x in (found.values, found.errors))
            if not currents[polygon] or doubts @ currents <= FORCE_SLACK * rtol * pulls @ currents:
                break
            found = self._at(polygon, resolution)
        return found

    def _at(self, polygon: int, resolution: Resolution) -> Couplings:
        part, orders = self._system[polygon], (resolution.points, resolution.points - 1)
        field = LoneField.of(part, self._span, resolution)
        own = int(self._owners.searchsorted(polygon))
        rules = self._sections.rules(part, own, resolution.tolerance, *orders)
        (values, errors), (rougher, _) = (_integrals(field, rule) for rule in rules)
        errors += _RULE_SAFETY * abs(values - rougher)
        owners, turns = self._owners[rules[0].winding], self._turns[rules[0].winding]
        totals = np.zeros((2, 4, len(self._system)))
        np.add.at(totals.T, owners, np.array([values * turns, errors * abs(turns)]).T)
        totals[:, RADIAL, polygon] = field.hoop_force, field.hoop_force_error
        return Couplings(field, resolution, *totals)


def pairs_of(found: dict[int, Couplings]) -> Pairs:
    """From the couplings of each polygon.

    A pair of polygons has been integrated both ways round, on two meshes that have nothing in
    common. The narrower result is kept, and reciprocity checks it.
    """
    rows = np.array([(each.values, each.errors) for each in found.values()]).transpose(1, 2, 0, 3)
    polygons, count = list(found), rows.shape[-1]
    direct, reverse = tables = np.zeros((2, 2, 3, count, count))
    direct[..., polygons] = rows[:, :REACTION].mT
    reverse[:, :, polygons] = rows[:, [MUTUAL, AXIAL, REACTION]]
    reverse[0, AXIAL] *= -1
    reverse[:, RADIAL, polygons, polygons] = direct[:, RADIAL, polygons, polygons]
    is_polygon = np.isin(np.arange(count), polygons)
    twice = np.outer(is_polygon, is_polygon)
    kept = np.where(is_polygon & ~(twice & (reverse[1] < direct[1])), direct, reverse)
    miss = twice * abs(direct[0] - reverse[0])
    missed = miss > tables[:, 1].sum(axis=0)
    kept[1] += missed * miss
    note = (
        "For some pairs of polygons, the results computed in the two directions differ by more "
        "than their errors. The errors have been "
        "widened to cover that."
    )
    return Pairs(kept[0], kept[1], (note,) * bool(missed.any()))


def _integrals(field: LoneField, rule: Cubature) -> Array:
    """(2, 4, patches): the four couplings for one ampere-turn, and what the field's error adds."""
    sums = np.empty((2, 4, len(rule.r)))
    step = _POINTS_AT_ONCE // rule.r.shape[1]
    for some in (slice(start, start + step) for start in range(0, len(rule.r), step)):
        r, z = rule.r[some], rule.z[some]
        found = field.at(r.ravel(), z.ravel()).reshape(2, 4, *r.shape)
        sums[..., some] = (found * (2 * np.pi * r * rule.weights[some])).sum(axis=-1)
    sums[0, AXIAL] *= -1  # J × B has −J·Br along the axis
    return sums
