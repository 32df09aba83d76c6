"""What is asked of a model: a quantity, and the parts or circuits that it belongs to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from coils import InputError, System, part_names
from coils.files.text import suggest
from compare.core.quantities import PhysicalQuantity, get_quantity
from compare.core.verdicts import Interval

_OF_THE_IMPEDANCE = ("resistance", "reactance")
_RATIOS = ("shielding", "gain")
_NEED_A_FREQUENCY = (*_OF_THE_IMPEDANCE, "impedance", "loss")


@dataclass(frozen=True)
class Measurand:
    """Any quantity of `solve`, or one of these.

    `resistance` and `reactance` are the components of the impedance, and at a frequency the
    inductance is the reactance over ω. `shielding` is the coupling of two parts without the
    system's bodies over that with them, in magnitude, and `gain` is its reciprocal.
    """

    name: str
    owners: tuple[str, ...]  # by name, since a model may have more parts at another point
    of_circuits: bool

    @classmethod
    def of(cls, system: System, quantity: str | None, part: Any) -> Self:
        """By default the inductance, or the impedance, of the first part that has one."""
        name = quantity or ("inductance" if system.frequency is None else "impedance")
        name = str(name).strip().lower().replace("-", "_").replace(" ", "_")
        name = "axial_force" if name == "force" else name
        names, circuits = part_names(system), tuple(system.circuits)
        given = [] if part is None else list(part) if isinstance(part, list | tuple) else [part]
        of_circuits = name.startswith("circuit_") or any(
            each in circuits and each not in names for each in given
        )
        found = cls(name.removeprefix("circuit_"), (), of_circuits)
        row = found._row(system)
        if row.owner == "point":
            raise InputError(
                f"a model's {name} cannot be checked; `compare --against` judges fields"
            )
        if found.name in _NEED_A_FREQUENCY and system.frequency is None:
            raise InputError(f"the {name} needs a frequency: add --range frequency=LOW:HIGH")
        labels = circuits if of_circuits else names
        is_mutual = name in ("mutual_inductance", *_RATIOS, "pair_axial_force")
        where = [_position(each, labels) for each in given] or next(
            (list(each) for each in row.places(system) if not is_mutual or len(set(each)) == 2), []
        )
        if len(where) == 1 and row.rank == 2 and not is_mutual:
            where *= 2
        if len(where) != row.rank:
            owners = ("no part", "one part or circuit", "two parts or circuits")[row.rank]
            raise InputError(
                f"the {name} takes {owners} (--part); the model has the parts {_listed(names)} and "
                f"the circuits {_listed(circuits) or 'none'}"
            )
        if where and tuple(sorted(where)) not in row.places(system):
            raise InputError(f"a body has no {name}; choose among {_listed(labels)} with --part")
        return replace(found, owners=tuple(labels[index] for index in where))

    @property
    def unit(self) -> str:
        if self.name in _RATIOS:
            return ""
        return get_quantity("impedance" if self.name in _OF_THE_IMPEDANCE else self.name).unit

    @property
    def words(self) -> str:
        quantity = self.name.replace("self_", "self-").replace("_", " ")
        owners = "circuit " * self.of_circuits + " and ".join(dict.fromkeys(self.owners))
        return f"{quantity} of {owners}" if self.owners else quantity

    def interval(self, solve: Callable[[System], Any], system: System) -> Interval:
        """By a method that `solve`s a system, and gives a Solution or an Evaluation."""
        found = self._as_solved(solve, system)
        if self.name in _RATIOS:
            in_air = self._as_solved(solve, _without_bodies(system))
            return _ratio(found, in_air) if self.name == "gain" else _ratio(in_air, found)
        if self.name in _OF_THE_IMPEDANCE:
            found = replace(found, value=complex(found.value))
            return found.components[_OF_THE_IMPEDANCE.index(self.name)]
        if self.unit == "H" and system.frequency:
            return found.components[1].scaled(1 / (2 * math.pi * system.frequency))
        return found

    def defined(self, solve: Callable[[System], Any], system: System) -> Interval:
        """`interval`, or an InputError with the solver's reason where there is no such value."""
        solve = cache(solve)
        found = self.interval(solve, system)
        if math.isnan(found.value.real):
            raise InputError(" ".join([f"its {self.words} is not defined.", *solve(system).notes]))
        return found

    def alternatives(self, system: System) -> list[str]:
        """The other parts and circuits that have the same quantity."""
        names = part_names(system)
        parts = (names[k] for where in self._row(system).places(system) for k in where)
        circuits = system.circuits if self.unit in ("H", "Ω", "Wb") else ()
        everything = () if self.of_circuits else dict.fromkeys([*parts, *circuits])
        return [name for name in everything if name not in self.owners]

    def _row(self, system: System) -> PhysicalQuantity:
        name = "inductance" if self.name in _RATIOS else self.name
        if name in _OF_THE_IMPEDANCE or (
            system.frequency and get_quantity(name).name == "inductance"
        ):
            name = "impedance"
        row = get_quantity(name)
        if self.of_circuits and row.name not in ("inductance", "impedance", "flux_linkage"):
            raise InputError(f"a circuit has no {row.words}; name one of its parts with --part")
        return get_quantity("circuit_" + row.name) if self.of_circuits else row

    def _as_solved(self, solve: Callable[[System], Any], system: System) -> Interval:
        labels = tuple(system.circuits) if self.of_circuits else part_names(system)
        where = tuple(_position(owner, labels) for owner in self.owners)
        return self._row(system).reference(solve(system), where)


def _position(which: Any, labels: tuple[str, ...]) -> int:
    """Of a name, or of an index from 0."""
    if which in labels:
        return labels.index(which)
    if type(which) is int and -len(labels) <= which < len(labels):
        return which % len(labels)
    hint = suggest(str(which), labels) or f"; there are {_listed(labels) or 'none'}"
    raise InputError(f"the model has no part or circuit {which!r}{hint}")


def _listed(labels: tuple[str, ...]) -> str:
    return ", ".join(labels[:20])


def _without_bodies(system: System) -> System:
    named = (
        replace(part, name=name) for part, name in zip(system, part_names(system), strict=True)
    )
    return system.replace(part for part in named if part.turns)


def _ratio(above: Interval, below: Interval) -> Interval:
    """Of the magnitudes."""
    blur = [
        abs(each.error) / abs(each.value) if each.value else math.inf for each in (above, below)
    ]
    value = abs(above.value) / abs(below.value) if below.value else math.inf
    error = value * sum(blur) / (1 - blur[1]) if blur[1] < 0.3 else math.inf
    return Interval(value, error, above.is_bound and below.is_bound)
