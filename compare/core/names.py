"""Resolve the names that users type to parts, circuits and groups."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from coils import InputError, System, part_names
from coils.circuits import circuit_weights
from coils.files.text import suggest
from coils.files.text.problems import listing, quote
from coils.files.text.titles import key_of
from coils.system import same_current
from compare.core.quantities import QUANTITIES, PhysicalQuantity
from compare.core.values import PartSet, Where

Which = str | int | Sequence[str | int] | None  # one or two names, or positions from 0


class Names:
    """The parts of a system, then its circuits, then its groups, numbered in that order.

    A name is matched as written, and then regardless of case and punctuation. `named` gives other
    names than the system's own, such as the numbers by which a file counts the parts.
    """

    def __init__(self, system: System, named: Iterable[tuple[str, int]] | None = None) -> None:
        self.system = system
        self.labels = (*part_names(system), *system.circuits, *system.groups)
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[str]] = defaultdict(list)
        for name, index in named or zip(self.labels, range(len(self.labels)), strict=True):
            if (name := unicodedata.normalize("NFC", name)) not in self._exact:
                self._loose[key_of(name)].append(name)
            self._exact[name].append(index)
        self.names = list(self._exact)

    @cached_property
    def circuits(self) -> range:
        return range(len(self.system), len(self.system) + len(self.system.circuits))

    @cached_property
    def _members(self) -> list[tuple[int, ...]]:
        parts = ((k,) for k in range(len(self.system)))
        return [*parts, *self.system.circuits.values(), *self.system.groups.values()]

    def members(self, index: int) -> tuple[int, ...]:
        """The positions of the parts that a part, circuit or group consists of."""
        return self._members[index]

    def matches(self, label: str) -> list[int]:
        """All that has this name: a part, a circuit and a group may share one."""
        name = unicodedata.normalize("NFC", label)
        # Without punctuation, "1.1" would be "11", and "PF-1" would be "PF1" as it should.
        if name not in self._exact and any(map(str.isalpha, name)):
            near = self._loose.get(key_of(name), [])
            name = near[0] if len(near) == 1 else name
        return self._exact.get(name, [])

    def find(self, label: str, circuits_first: bool = False) -> int | None:
        found = self.matches(label)
        return next((k for k in found if circuits_first and k in self.circuits), (*found, None)[0])

    def index(self, which: str | int, circuits_first: bool = False) -> int:
        """Of a name, or of a part's position from 0. It raises with the nearest valid name."""
        if type(which) is int:
            order = self.circuits if circuits_first else range(len(self.system))
            found = order[which] if -len(order) <= which < len(order) else None
        else:
            found = self.find(str(which), circuits_first)
        if found is None:
            known = f"; there are {listing(map(quote, self.names), 20)}"
            hint = suggest(str(which), self.names) or known
            raise InputError(f"no part, circuit or group is named {quote(which)}{hint}")
        return found

    def the_only(self, quantity: PhysicalQuantity) -> list[int]:
        """The one part that has this quantity, or the one circuit that all such parts are in."""
        members = quantity.members(self.system)
        if quantity.owner == "circuits":
            return list(self.circuits) if len(members) == 1 else []
        if len(members) == 1:
            return members
        circuits = {self.system[k].circuit for k in members}
        is_one_circuit = len(circuits) == 1 and all(circuits) and quantity.of_circuits
        return list(self.circuits) if is_one_circuit else []

    def place(
        self, quantity: PhysicalQuantity, indices: Sequence[int]
    ) -> tuple[PhysicalQuantity, Where]:
        """The row of the table that gives this quantity of these owners, and `where` in it."""
        if len(indices) == 2 and quantity.between:
            quantity = QUANTITIES[quantity.between]
        if len(indices) > quantity.rank or (quantity.rank and not indices):
            takes = ("no part", "one part, circuit or group", "one or two parts or circuits")
            raise InputError(
                f"the {quantity.words} takes {takes[quantity.rank]}, not {len(indices)}"
            )
        indices = (*indices, *indices)[: quantity.rank]
        if indices and quantity.of_circuits and all(k in self.circuits for k in indices):
            return quantity.of_circuits, tuple(k - len(self.system) for k in indices)
        if quantity.owner == "circuits":
            raise InputError(f"the {quantity.words} needs the name of a circuit, not of a part")
        return quantity, tuple(self._set(quantity, k) for k in indices)

    def _set(self, quantity: PhysicalQuantity, index: int) -> int | PartSet:
        system, name = self.system, self.labels[index]
        if index < len(system):
            return index
        what = f"the {'circuit' if index in self.circuits else 'group'} {quote(name)}"
        members = [k for k in self.members(index) if system[k].turns or quantity.of_bodies]
        if not (members and quantity.combines):
            raise InputError(f"{what} has no {quantity.words}; name one of the parts that have")
        if quantity.combines != "series":
            return PartSet(name, tuple((k, 1.0) for k in members))
        if index in self.circuits and not (system.frequency and name in system.parallel):
            weights = circuit_weights(system)[index - len(system)]
            return PartSet(name, tuple((k, float(weights[k])) for k in members))
        first = system[members[0]]
        if index in self.circuits or not all(
            system[k].circuit not in system.parallel and same_current(first, system[k])
            for k in members
        ):
            raise InputError(
                f"the windings of {what} are not in series, so it has no such {quantity.words}; "
                "name two circuits, or single parts"
            )
        return PartSet(name, tuple((k, 1.0) for k in members))


def listed(which: Which) -> list[str | int]:
    """None, one name or several, as a list."""
    return [] if which is None else [which] if isinstance(which, str | int) else list(which)
