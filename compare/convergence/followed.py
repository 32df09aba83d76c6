"""The one number of a system that a study follows, and what it should converge to."""

import cmath
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import analytic
from coils import InputError, System, part_names
from coils.files.text import suggest
from coils.files.text.problems import listing
from compare.core.ladder import finer_solutions, why_no_narrower
from compare.core.quantities import QUANTITIES, PhysicalQuantity, Where
from compare.core.verdicts import Interval, Scalar, settle
from fem.solution import Solution

Which = str | int | Sequence[str | int] | None

_NO_SECOND_METHOD = "finite elements on a mesh of their own, since there is no second method"


@dataclass(frozen=True)
class Followed:
    system: System
    quantity: PhysicalQuantity
    where: Where

    @property
    def label(self) -> str:
        words, owner = self.quantity.words, self.quantity.owner
        names = list(dict.fromkeys(self.quantity.labels(self.system, self.where)))
        if owner == "point":
            return f"{words if len(words) <= 2 else 'the ' + words} at {', '.join(names)}"
        if owner == "system":
            return f"the {words}"
        if self.quantity.name == "pair_axial_force":
            return f"the axial force on {' from '.join(names)}"
        if words.endswith("inductance") and (words == "inductance" or len(names) == 2):
            words = ("self-" if len(names) == 1 else "mutual ") + words
        return f"the {words} {'on' if self.quantity.unit == 'N' else 'of'} {' and '.join(names)}"

    def reference(self, accuracy: float) -> tuple[Interval, str]:
        """The true value and the method behind it. The FEM is asked for this relative accuracy."""
        with suppress(analytic.NoFormulaError):
            system, where = self._involved()
            formulas = analytic.evaluate(system)
            found = self.quantity.interval(formulas, where)
            if not cmath.isnan(found.value):
                return self._checked(
                    self.quantity.reference(formulas, where, found)
                ), formulas.method

        def by_fem(solution: Solution) -> Interval:
            found = self._checked(self.quantity.reference(solution, self.where))
            return replace(found, doubt=why_no_narrower(solution))

        references = map(by_fem, finer_solutions(self.system))
        best, _ = settle(references, lambda _: [], enough=lambda each: each.resolution <= accuracy)
        return best, _NO_SECOND_METHOD

    def measure(self, solution: Solution) -> tuple[Scalar, Scalar, tuple[float, float] | None]:
        """(value, its error by the solver, the solver's bounds if it has any) on one mesh."""
        found = self.quantity.interval(solution, self.where)
        if not cmath.isfinite(found.value):
            raise InputError(f"the FEM has no finite value for {self.label} on this mesh")
        if not found.is_bound:
            return found.value, found.error, None
        is_energy = self.quantity.unit in ("H", "J") and len(set(self.where)) <= 1
        # The grid gives the midpoint, which mixes two errors of opposite signs and can oscillate.
        # The lower bound of an energy is the classical Galerkin value, whose error keeps its sign.
        if is_energy and solution.discretization.mesh == "grid":
            return found.lower, 2 * found.error, (found.lower, found.upper)
        return found.value, found.error, (found.lower, found.upper)

    def _involved(self) -> tuple[System, Where]:
        """An inductance in air needs only its own parts, however many others there are."""
        system = self.system
        if self.quantity.name != "inductance" or not system.is_in_air or system.frequency:
            return system, self.where
        own = [system[k] for k in dict.fromkeys(self.where)]
        return system.replace(own, parallel=system.parallel), (0, len(own) - 1)

    def _checked(self, reference: Interval) -> Interval:
        if reference.value == 0 or not cmath.isfinite(reference.value):
            state = "zero" if reference.value == 0 else "infinite or undefined"
            raise InputError(f"{self.label} is {state}, so it has no relative error to follow")
        return reference


def usual_quantity(system: System, which: Which, at: Sequence[float] | None) -> str:
    """What is followed if nothing is named."""
    is_chosen = which not in (None, [], ())
    if at is not None and not is_chosen:
        return "bz"
    if not system.is_linear:
        return "flux_linkage" if is_chosen else "coenergy"
    if system.frequency:
        return "impedance" if is_chosen or _the_only(system, "impedance") else "energy"
    return "inductance" if is_chosen or sum(bool(p.turns) for p in system) == 1 else "energy"


def followed(system: System, name: str, which: Which, at: Sequence[float] | None) -> Followed:
    """The quantity `name` of the parts or circuits named by `which`, or at the point `at`."""
    quantity = QUANTITIES[name]
    quantity.check_defined(system)
    chosen = _indices(system, which, quantity.owner == "circuits")
    if name == "axial_force" and len(chosen) == 2:
        return followed(system, "pair_axial_force", which, at)
    if len(chosen) > quantity.rank:
        takes = ("no part", "one part", "one part or two")[quantity.rank]
        raise InputError(f"the quantity {name} takes {takes}, not {len(chosen)}")
    if (at is None) == (quantity.owner == "point"):
        fields = ", ".join(key for key, each in QUANTITIES.items() if each.owner == "point")
        raise InputError(f"a point (--at R,Z) goes with {fields}, and only them")
    if at is not None:
        if len(at) != 2 or not all(map(math.isfinite, at)):
            raise InputError(f"a point is two finite lengths, r and z, not {at!r}")
        return Followed(system, quantity, tuple(at))
    if not quantity.rank:
        return Followed(system, quantity, ())
    if not (chosen := chosen or _the_only(system, name)):
        raise InputError(
            f"say whose {name} with --part (part= in Python), twice for a mutual inductance: "
            + listing((*system.circuits, *part_names(system)), 20)
        )
    where = chosen[0], chosen[-1]
    if max(chosen) >= len(system) or quantity.owner == "circuits":
        name, where = f"circuit_{name.removeprefix('circuit_')}", _circuits(system, where)
        if name not in QUANTITIES or min(where) < 0:
            raise InputError(f"the {quantity.words} needs only parts, or else only circuits")
    return Followed(system, QUANTITIES[name], where[: quantity.rank])


def _circuits(system: System, where: Where) -> tuple[int, int]:
    return where[0] - len(system), where[1] - len(system)


def _the_only(system: System, name: str) -> list[int]:
    """The one part that has this quantity, or the one circuit that all such parts are in."""
    quantity = QUANTITIES[name]
    members = quantity.members(system)
    if quantity.owner == "circuits":
        return [len(system)] * (len(members) == 1)
    if len(members) == 1:
        return members
    circuits = {system[k].circuit for k in members}
    is_one_circuit = len(circuits) == 1 and all(circuits) and f"circuit_{name}" in QUANTITIES
    return [len(system)] * is_one_circuit


def _indices(system: System, which: Which, circuits_first: bool) -> list[int]:
    """A circuit's index follows those of all the parts."""
    names = (*part_names(system), *system.circuits)
    indices = []
    for item in [which] if isinstance(which, str | int) else which or []:
        if isinstance(item, int) and 0 <= item < len(system):
            indices.append(item + len(system) * (circuits_first and item < len(system.circuits)))
        elif item in names:
            is_circuit = circuits_first and item in system.circuits
            indices.append(names.index(item, len(system) * is_circuit))
        else:
            hint = suggest(str(item), names) or f"; there are {listing(names, 20)}"
            raise InputError(f"no part is called {item!r}{hint}")
    return indices
