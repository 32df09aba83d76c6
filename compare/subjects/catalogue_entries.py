"""Finite-element references for catalogue entries that are no inductance, force or field.

Each is judged as its author defines it. docs/methods/andreev.md sets Andreev's definitions beside
the physical ones.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from coils import MU0, Coil, InputError, Magnet, Part
from compare.core.quantities import get_quantity
from compare.core.questions import Solve
from compare.core.verdicts import Interval
from compare.subjects.families import Family, get_family
from compare.subjects.fields import FieldSubject, field_family
from compare.subjects.measured import MeasuredSubject
from compare.subjects.subject import Point, Subject

if TYPE_CHECKING:
    from analytic.catalogue import Formula

Definition = Callable[..., Interval]  # of (solve, *parts)

_NO_VALUE = {
    "criterion": "yes or no, by the value that andreev-mean-factor gives; check that",
    "geometric_mean_distance": "a length of pure geometry; check lundin-torus, which uses it",
}


def _value(name: str, values: Any, *where: float) -> Interval:
    return get_quantity(name).interval(values, where)


def _sum(*terms: Interval) -> Interval:
    value, error = (sum(getattr(each, key) for each in terms) for key in ("value", "error"))
    return Interval(value, error, all(each.is_bound for each in terms))


def _end_area(part: Part) -> float:
    return math.pi * (part.r_outer**2 - (part.r_inner**2 if part.width else 0))


def _side_area(part: Part) -> float:
    return 2 * math.pi * part.r_outer * part.height


def _nagaoka(solve: Solve, part: Part) -> Interval:
    endless = MU0 * part.turns**2 * _end_area(part) / part.height
    return _value("inductance", solve([part]), 0, 0).scaled(1 / endless)


def _mean_factor(solve: Solve, part: Part) -> Interval:
    return _sum(Interval(1.0, 0.0, is_bound=True), _nagaoka(solve, part).scaled(-1))


def _normalized_inductance(solve: Solve, part: Part) -> Interval:
    return _value("inductance", solve([part]), 0, 0).scaled(1 / (part.turns**2 * part.r_inner))


def _energy(solve: Solve, part: Part) -> Interval:
    return _value("energy", solve([part]))


def _energy_by_radius(solve: Solve, part: Part) -> Interval:
    return _value("radial_force", solve([part]), 0)


def _energy_by_length(solve: Solve, part: Part) -> Interval:
    """At a fixed current density, dE/dh is 2E/h less the compression at a fixed current."""
    values = solve([part])
    compression = _value("axial_compression", values, 0)
    return _sum(_value("energy", values).scaled(2 / part.height), compression.scaled(-1))


def _mutual_energy(solve: Solve, on: Part, source: Part) -> Interval:
    return _value("inductance", solve([on, source]), 0, 1).scaled(on.current * source.current / 2)


def _mutual_by_position(solve: Solve, on: Part, source: Part) -> Interval:
    return _value("axial_force", solve([on, source]), 0).scaled(0.5)


def _mutual_by_radius(solve: Solve, on: Part, source: Part) -> Interval:
    """At equal ampere-turns, so that the part's own force does not swamp the source's."""
    pair = [Coil.solenoid(part.r_outer, part.z_min, part.z_max) for part in (on, source)]
    if source.width and source.r_inner:
        pair.append(Coil.solenoid(source.r_inner, source.z_min, source.z_max, current=-1))
    together, alone = (_value("radial_force", solve(each), 0) for each in (pair, pair[:1]))
    strength = on.turns * on.current * source.turns * source.current
    return _sum(together, alone.scaled(-1)).scaled(strength / 2)


def _mutual_by_length(solve: Solve, on: Part, source: Part) -> Interval:
    """The energy is half of M times the source's flux, summed along the part, which grows by half
    at each end."""
    values, magnetization = solve([source]), on.turns * on.current / on.height
    ends = [(sign, sheet.r_outer, z) for sign, sheet in on.windings for z in (on.z_min, on.z_max)]
    fluxes = (_value("flux", values, r, z).scaled(sign) for sign, r, z in ends)
    return _sum(*fluxes).scaled(magnetization / 4)


def _times(factor: Callable[[Part], float], of: Definition, solve: Solve, *parts: Part) -> Interval:
    return of(solve, *parts).scaled(factor(parts[0]))


_negated = partial(partial, _times, lambda part: -1)
_over_the_side = partial(partial, _times, lambda part: 1 / _side_area(part))
_over_an_end = partial(partial, _times, lambda part: 1 / _end_area(part))

# The default family, the unit and the definition of each.
_ENTRIES: Mapping[str, tuple[str, str, Definition]] = {
    "babic-disk-normalized": ("disk", "H/m", _normalized_inductance),
    "andreev-nagaoka": ("sheet", "", _nagaoka),
    "andreev-mean-factor": ("sheet", "", _mean_factor),
    "andreev-energies": ("sheet", "J", _energy),
    "andreev-radial-self-force": ("sheet", "N", _negated(_energy_by_radius)),
    "andreev-axial-self-force": ("sheet", "N", _negated(_energy_by_length)),
    "andreev-radial-self-stress": ("sheet", "N/m²", _over_the_side(_energy_by_radius)),
    "andreev-axial-self-stress": ("sheet", "N/m²", _over_an_end(_energy_by_length)),
    "andreev-mutual-energy": ("sheet-pair", "J", _mutual_energy),
    "andreev-mutual-radial-force": ("sheet-pair", "N", _mutual_by_radius),
    "andreev-mutual-axial-force": ("sheet-pair", "N", _mutual_by_length),
    "andreev-displacement-force": ("sheet-pair", "N", _mutual_by_position),
    "andreev-mutual-radial-stress": ("sheet-pair", "N/m²", _over_the_side(_mutual_by_radius)),
    "andreev-mutual-axial-stress": ("sheet-pair", "N/m²", _over_an_end(_mutual_by_length)),
    "andreev-displacement-stress": ("sheet-pair", "N/m²", _over_an_end(_mutual_by_position)),
}


class EntrySubject(MeasuredSubject):
    def __init__(self, family: Family, formula: "Formula", overlap: bool) -> None:
        super().__init__(family, formula.quantity, overlap)
        self.entry = formula.name
        _, self.unit, self._definition = _ENTRIES[formula.name]
        self.samples = 32

    @property
    def words(self) -> str:
        return f"{self.entry.partition('-')[2].replace('-', ' ')} as defined, family {self.name}"

    def power(self, name: str) -> int | None:
        return None

    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        return self._definition(solve, *parts)


class CylinderFieldSubject(FieldSubject):
    """H in Andreev's sense, which for a sheet is its equivalent magnet's; or N = −H/M."""

    def __init__(self, family: Family, as_factors: bool) -> None:
        super().__init__(family, "H")
        self.as_factors = as_factors
        self.unit = "" if as_factors else self.unit

    @property
    def words(self) -> str:
        what = "demagnetizing factors" if self.as_factors else "H of the equivalent magnet"
        return f"{what}, family {self.name}"

    def power(self, name: str) -> int | None:
        return 0 if self.as_factors else super().power(name)

    def parts(self, point: Point) -> Sequence[Part]:
        parts = super().parts(point)
        on_an_end = parts and self.extras(point)["point_z"] in (parts[0].z_min, parts[0].z_max)
        return () if on_an_end and point["component"] and not parts[0].width else parts

    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        magnet = self._magnet(parts[0])
        return super().measure(lambda _: solve([magnet]), parts, point)

    def _magnet(self, part: Part) -> Magnet:
        # With a magnetization of −1, H is −H/M itself.
        strength = -1.0 if self.as_factors else part.turns * part.current / part.height
        return Magnet(
            part.r_inner if part.width else 0, part.r_outer, part.z_min, part.z_max, strength
        )


def entry_subject(formula: "Formula", family: Any, overlap: bool) -> Subject | None:
    """The subject for an entry that needs a definition of its own. None for any other."""
    if formula.quantity in _NO_VALUE:
        raise InputError(
            f"{formula.name} has no value that a field solver measures: it gives "
            + _NO_VALUE[formula.quantity]
        )
    if formula.quantity == "flux_density":
        return FieldSubject(_applicable(formula, field_family(family or "magnet"), False), "B")
    if formula.quantity in ("field_strength", "demagnetizing_factors"):
        chosen = _applicable(formula, field_family(family or "magnet"), False)
        return CylinderFieldSubject(chosen, formula.quantity == "demagnetizing_factors")
    if formula.name not in _ENTRIES:
        return None
    usual = get_family(_ENTRIES[formula.name][0])
    chosen = _applicable(formula, get_family(family or usual), usual.is_pair)
    return EntrySubject(chosen, formula, overlap)


def _applicable(formula: "Formula", family: Family, is_pair: bool) -> Family:
    kinds = {member.removeprefix("ring-") for member in family.members}
    if family.is_pair != is_pair or not kinds <= set(formula.applies_to):
        raise InputError(
            f"{formula.name} applies to {'pairs of ' * is_pair}{', '.join(formula.applies_to)}, "
            f"not to {family.name}"
        )
    return family
