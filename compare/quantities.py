"""The one table of quantities: the unit and scale of each, and how either method gives it.

`values` is a `fem.Solution` or an `analytic.Evaluation`, which use the same names. `where` holds
the positions of the parts or circuits that a quantity belongs to, or for a field a point (r, z).
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, permutations
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from coils import InputError, System, part_names
from coils.circuits import circuit_weights
from coils.parsing import suggest
from compare import scales, symmetry
from compare.scales import Values
from compare.verdicts import Interval

Where = tuple[Any, ...]
Owner = Literal["system", "parts", "circuits", "point"]


@dataclass(frozen=True)
class PhysicalQuantity:
    """One row of the table. It belongs to `rank` of the parts or circuits, or to a point."""

    name: str
    unit: str
    owner: Owner
    rank: int
    # The attributes of `values` that hold it and its error, and that say where that is a bound.
    attribute: str
    error_attribute: str
    bound_attribute: str | None
    scale: Callable[[Values], Any]
    # Whether symmetry makes it zero at `where`.
    vanishes: Callable[[Values, Where], bool] = lambda values, where: False
    component: int | None = None  # of a vector field: 0 is radial and 1 axial

    @property
    def words(self) -> str:
        is_symbol = self.component is not None
        return self.name.title() if is_symbol else self.name.replace("_", " ")

    def arrays(self, values: Values, *point: ArrayLike) -> tuple[Any, Any, Any]:
        """(values, errors, whether each is a bound), for all parts or at the points (r, z)."""
        value, error = getattr(values, self.attribute), getattr(values, self.error_attribute)
        if self.owner == "point":
            value, error = value(*point), error(*point)
        if self.component is not None:
            value, error = value[self.component], error[self.component]
        if self.name == "flux":
            value, error = (2 * np.pi * np.asarray(point[0]) * each for each in (value, error))
        if self.name == "impedance":
            error = _complex(values.resistance_error, error)
        return np.broadcast_arrays(value, error, self._is_bound(values))  # type: ignore[return-value]

    def intervals(self, values: Values) -> Callable[[Where], Interval]:
        """`interval` for many parts of one system, whose arrays are then fetched only once."""
        arrays = self.arrays(values)
        return lambda where: Interval(*(each[tuple(where)].item() for each in arrays))

    def interval(self, values: Values, where: Where = ()) -> Interval:
        """The value and error that a method gives, with NaN where it is not defined."""
        if self.owner == "point":
            return Interval(*(each.item() for each in self.arrays(values, *where)))
        return self.intervals(values)(where)

    def reference(
        self, values: Values, where: Where = (), interval: Interval | None = None
    ) -> Interval:
        """What another's value is judged against: `interval`, which by default is computed here.

        If symmetry makes the value zero, it is exactly that, with the scale as its floor.
        """
        found = interval or self.interval(values, where)
        if not np.isfinite(found.value):
            return found
        # There are many pairs, and those that are clearly not zero need no look at the geometry.
        may_be_zero = self.rank < 2 or not abs(found.value) > 1e3 * abs(found.error) > 0
        if may_be_zero and (found.value == found.error == 0 or self.vanishes(values, where)):
            return Interval(0 * found.value, 0.0, True, self._scale_at(values, where))
        if not isinstance(found.value, complex):
            return found
        if self.unit != "Ω":  # any other phase is a matter of choosing the origin of time
            return replace(found, floor=abs(found.value))
        floors = (0.0 if each.value else abs(found.value) for each in found.components)
        return replace(found, floor=complex(*floors))

    def places(self, system: System) -> Iterator[Where]:
        """Every `where` that a system has for it, but for a body's rows of zeros."""
        if self.owner == "circuits":
            members = list(range(len(system.circuits)))
        else:
            on_bodies = self.name in ("axial_force", "loss")
            members = [k for k, part in enumerate(system) if part.turns or on_bodies]
        if self.name == "pair_axial_force":
            return permutations(members, 2)
        return combinations_with_replacement(members, self.rank)

    def labels(self, system: System, where: Where) -> tuple[str, ...]:
        """The names of the parts or circuits at `where`. A whole system's are all its parts'."""
        if self.owner == "point":
            return (f"r = {where[0]:g} m", f"z = {where[1]:g} m")
        names = tuple(system.circuits) if self.owner == "circuits" else part_names(system)
        return tuple(names[k] for k in where) or names

    def _is_bound(self, values: Values) -> Any:
        is_bound = getattr(values, self.bound_attribute or "", False)
        if self.bound_attribute != "is_bound" or self.name == "inductance":
            return is_bound
        # A sum of inductances is bounded if all of them are.
        has_curve = not values.parts.is_linear and self.name != "coenergy"
        return bool(np.all(is_bound)) and not has_curve and values.frequency is None

    def _scale_at(self, values: Values, where: Where) -> Any:
        if self.owner != "point":
            return np.asarray(self.scale(values))[tuple(where)].item()
        # Beside the other component of the same field, where there is one.
        if self.component is not None:
            other = _OTHER_COMPONENT[self.name]
            size = abs(other.interval(values, where).value)
            if 0 < size < math.inf and not other.vanishes(values, where):
                return size
        return self.scale(values)


def get_quantity(name: str) -> PhysicalQuantity:
    """By its name, in any case and with blanks or hyphens.

    >>> get_quantity("Mutual inductance").unit, get_quantity("Bz").unit
    ('H', 'T')
    """
    key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    key = _SYNONYMS.get(key, key)
    if key not in QUANTITIES:
        hint = suggest(key, list(QUANTITIES)) or "."
        known = ", ".join(QUANTITIES)
        raise InputError(f"unknown quantity {name!r}{hint} The quantities are {known}")
    return QUANTITIES[key]


def _complex(real: Any, imaginary: Any) -> Any:
    """Without the NaN that 1j·inf would give."""
    joined = np.array(real, complex)
    joined.imag = imaginary
    return joined


def _unlinked(of_circuits: bool) -> Callable[[Values, Where], bool]:
    """Between two parts or circuits, or between one and the currents of the whole system."""

    def vanishes(values: Values, where: Where) -> bool:
        system = values.parts
        weights = circuit_weights(system) if of_circuits else np.eye(len(system))
        first, second, *_ = *weights[list(where)], scales.currents(values)
        return symmetry.link_no_flux(system, first, second)

    return vanishes


def _no_axial_force(values: Values, where: Where) -> bool:
    currents = scales.currents(values)
    if len(where) == 2:
        currents = currents * np.isin(range(len(currents)), where)
    return symmetry.feels_no_axial_force(values.parts, list(currents), where[0])


def _no_field(parity: int, on_axis: bool) -> Callable[[Values, Where], bool]:
    def vanishes(values: Values, where: Where) -> bool:
        (r, z), currents = where, list(scales.currents(values))
        return (on_axis and r == 0) or symmetry.parity(values.parts, currents, z) == parity

    return vanishes


_OF_PARTS, _OF_CIRCUITS = _unlinked(False), _unlinked(True)
_RADIAL, _AXIAL = _no_field(symmetry.EVEN, True), _no_field(symmetry.ODD, False)
_AZIMUTHAL = _no_field(symmetry.ODD, True)

# fmt: off
_TABLE: list[tuple[Any, ...]] = [
    ("inductance", "H", "parts", 2, "inductance", "inductance_error", "is_bound",
     scales.inductance, _OF_PARTS),
    ("secant_inductance", "H", "parts", 2, "secant_inductance", "secant_inductance_error", None,
     scales.inductance, _OF_PARTS),
    ("incremental_inductance", "H", "parts", 2, "incremental_inductance",
     "incremental_inductance_error", None, scales.inductance, _OF_PARTS),
    ("impedance", "Ω", "parts", 2, "impedance", "impedance_error", None,
     scales.impedance, _OF_PARTS),
    ("flux_linkage", "Wb", "parts", 1, "flux_linkage", "flux_linkage_errors", "is_bound",
     scales.flux_linkage, _OF_PARTS),
    ("axial_force", "N", "parts", 1, "axial_forces", "axial_force_errors", "axial_force_is_bound",
     scales.axial_force, _no_axial_force),
    ("pair_axial_force", "N", "parts", 2, "pair_axial_forces", "pair_axial_force_errors", None,
     scales.pair_axial_force, _no_axial_force),
    ("radial_force", "N", "parts", 1, "radial_forces", "radial_force_errors",
     "radial_force_is_bound", scales.radial_force),
    ("axial_compression", "N", "parts", 1, "axial_compression", "axial_compression_errors", None,
     scales.radial_force),
    ("loss", "W", "parts", 1, "losses", "loss_errors", None, scales.loss),
    ("energy", "J", "system", 0, "energy", "energy_error", "is_bound", scales.energy),
    ("coenergy", "J", "system", 0, "coenergy", "coenergy_error", "is_bound", scales.energy),
    ("circuit_inductance", "H", "circuits", 2, "circuit_inductance", "circuit_inductance_error",
     "is_bound", scales.circuit_inductance, _OF_CIRCUITS),
    ("circuit_flux_linkage", "Wb", "circuits", 1, "circuit_flux_linkage",
     "circuit_flux_linkage_errors", "is_bound", scales.circuit_flux_linkage, _OF_CIRCUITS),
    ("circuit_impedance", "Ω", "circuits", 2, "circuit_impedance", "circuit_impedance_error", None,
     scales.circuit_impedance, _OF_CIRCUITS),
    ("br", "T", "point", 0, "flux_density", "flux_density_errors", None,
     scales.flux_density, _RADIAL, 0),
    ("bz", "T", "point", 0, "flux_density", "flux_density_errors", None,
     scales.flux_density, _AXIAL, 1),
    ("hr", "A/m", "point", 0, "field_strength", "field_strength_errors", None,
     scales.field_strength, _RADIAL, 0),
    ("hz", "A/m", "point", 0, "field_strength", "field_strength_errors", None,
     scales.field_strength, _AXIAL, 1),
    ("vector_potential", "T·m", "point", 0, "vector_potential", "vector_potential_error", None,
     scales.vector_potential, _AZIMUTHAL),
    ("flux", "Wb", "point", 0, "vector_potential", "vector_potential_error", None,
     scales.flux, _AZIMUTHAL),
]
# fmt: on

QUANTITIES: Mapping[str, PhysicalQuantity] = {row[0]: PhysicalQuantity(*row) for row in _TABLE}
_SYNONYMS = {
    "self_inductance": "inductance",
    "mutual_inductance": "inductance",
    "co_energy": "coenergy",
    "losses": "loss",
}
UNITS: Mapping[str, str] = {name: get_quantity(name).unit for name in (*QUANTITIES, *_SYNONYMS)}
_OTHER_COMPONENT = {
    name: QUANTITIES[other]
    for name, other in {"br": "bz", "bz": "br", "hr": "hz", "hz": "hr"}.items()
}
