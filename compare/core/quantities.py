"""The one table of quantities: the unit and scale of each, and how either method gives it.

`values` is a `fem.Solution` or an `analytic.Evaluation`, which use the same names. `where` holds
the positions of the parts or circuits that a quantity belongs to, or for a field a point (r, z).
"""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, permutations
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from coils import InputError, System, part_names
from coils.files.text import suggest
from compare.core import scales, zeros
from compare.core import values as readers
from compare.core.scales import Values
from compare.core.verdicts import Interval

Where = zeros.Where
Reader = Callable[..., tuple[Any, Any]]
Owner = Literal["system", "parts", "circuits", "point"]


@dataclass(frozen=True)
class PhysicalQuantity:
    """One row of the table. It belongs to `rank` of the parts or circuits, or to a point."""

    name: str
    unit: str
    owner: Owner
    rank: int
    read: Reader  # (value, error) from `values`, and for a field from the points too
    scale: Callable[[Values], Any]
    vanishes: zeros.Vanishes = zeros.never  # by symmetry
    is_bound: Callable[[Values], Any] = lambda values: False

    @property
    def words(self) -> str:
        return self.name.title() if len(self.name) <= 2 else self.name.replace("_", " ")

    def arrays(self, values: Values, *point: ArrayLike) -> tuple[Any, ...]:
        """(values, errors, whether each is a bound), for all parts or at the points (r, z)."""
        return tuple(np.broadcast_arrays(*self.read(values, *point), self.is_bound(values)))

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
        if self.is_zero(values, where, found):
            return Interval(0 * found.value, 0.0, True, self._scale_at(values, where))
        if not isinstance(found.value, complex):
            return found
        if self.unit != "Ω":  # any other phase is a matter of choosing the origin of time
            return replace(found, floor=abs(found.value))
        floors = (0.0 if each.value else abs(found.value) for each in found.components)
        return replace(found, floor=complex(*floors))

    def is_zero(self, values: Values, where: Where, found: Interval) -> bool:
        """Whether the value that was `found` is zero by symmetry, or for want of any current."""
        # There are many pairs, and those that are clearly not zero need no look at the geometry.
        if not cmath.isfinite(found.value) or (
            self.rank == 2 and abs(found.value) > 1e3 * abs(found.error) > 0
        ):
            return False
        return found.value == found.error == 0 or self.vanishes(values, where)

    def check_defined(self, system: System) -> None:
        """Refuse a system that has no such quantity."""
        if self.unit in ("Ω", "W") and system.frequency is None:
            raise InputError(f"the {self.words} needs a frequency: give --frequency (0 for DC)")
        if self.owner == "circuits" and not system.circuits:
            raise InputError(f"the {self.words} needs parts that name their circuit")
        is_plain = system.is_in_air and not system.frequency
        if self.name in ("pair_axial_force", "axial_compression") and not is_plain:
            raise InputError(
                f"the {self.words} is defined only for steady currents in air; "
                "use the axial force, which is the total on a part"
            )

    def check_kind(self, is_complex: bool, frequency: float | None) -> None:
        """A real number where a complex one belongs could be its modulus or its real part."""
        is_real = self.unit in ("H", "N", "J", "W") or self.name == "b"
        is_real = is_real or self.name.endswith(("resistance", "reactance"))
        if is_complex and is_real:
            raise InputError(f"the {self.words} is a real number; give impedances as complex ones")
        if is_complex and frequency is None:
            raise InputError("a complex value needs its frequency: give --frequency, or a column")
        if frequency and not (is_complex or is_real):
            raise InputError(
                f"at a frequency the {self.words} is complex; write it like 1.5+2.5j, or give "
                "columns for the real and the imaginary part"
            )

    def members(self, system: System) -> list[int]:
        """The circuits or parts that have it. A body has only a force and a loss."""
        if self.owner == "circuits":
            return list(range(len(system.circuits)))
        on_bodies = self.name in ("axial_force", "loss")
        return [k for k, part in enumerate(system) if part.turns or on_bodies]

    def places(self, system: System) -> Iterator[Where]:
        """Every `where` that a system has for it."""
        if self.name == "pair_axial_force":
            return permutations(self.members(system), 2)
        return combinations_with_replacement(self.members(system), self.rank)

    def labels(self, system: System, where: Where) -> tuple[str, ...]:
        """The names of the parts or circuits at `where`. A whole system's are all its parts'."""
        return self.labeller(system)(where)

    def labeller(self, system: System) -> Callable[[Where], tuple[str, ...]]:
        """`labels` for many places in one system."""
        if self.owner == "point":
            return lambda where: (f"r = {where[0]:g} m", f"z = {where[1]:g} m")
        names = tuple(system.circuits) if self.owner == "circuits" else part_names(system)
        return lambda where: tuple(names[k] for k in where) or names

    def _scale_at(self, values: Values, where: Where) -> Any:
        if self.owner != "point":
            return np.asarray(self.scale(values))[tuple(where)].item()
        # Beside the other component of the same field, where there is one.
        if other := _OTHER_COMPONENT.get(self.name):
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


_named, _part_of = readers.named, readers.part_of
_Z, _CIRCUIT_Z = readers.impedance, readers.circuit_impedance

# fmt: off
_TABLE: list[tuple[Any, ...]] = [
    ("inductance", "H", "parts", 2, _named("inductance"), scales.inductance, zeros.OF_PARTS,
     readers.flagged("is_bound")),
    ("secant_inductance", "H", "parts", 2, _named("inductance"), scales.inductance, zeros.OF_PARTS),
    ("incremental_inductance", "H", "parts", 2, readers.incremental_inductance, scales.inductance,
     zeros.OF_PARTS),
    ("impedance", "Ω", "parts", 2, _Z, scales.impedance, zeros.no_voltage(zeros.OF_PARTS)),
    ("resistance", "Ω", "parts", 2, _part_of(_Z, np.real),
     lambda values: scales.impedance(values).real, zeros.no_voltage(zeros.OF_PARTS, "real")),
    ("reactance", "Ω", "parts", 2, _part_of(_Z, np.imag),
     lambda values: scales.impedance(values).imag, zeros.no_voltage(zeros.OF_PARTS, "imaginary")),
    ("flux_linkage", "Wb", "parts", 1, _named("flux_linkage", "flux_linkage_errors"),
     scales.flux_linkage, zeros.OF_PARTS, readers.sums_are_bounds),
    ("axial_force", "N", "parts", 1, _named("axial_forces", "axial_force_errors"),
     scales.axial_force, zeros.no_axial_force, readers.flagged("axial_force_is_bound")),
    ("pair_axial_force", "N", "parts", 2, readers.pair_axial_force, scales.pair_axial_force,
     zeros.no_axial_force),
    ("radial_force", "N", "parts", 1, _named("radial_forces", "radial_force_errors"),
     scales.radial_force, zeros.no_current, readers.flagged("radial_force_is_bound")),
    ("axial_compression", "N", "parts", 1, _named("axial_compression", "axial_compression_errors"),
     scales.radial_force, zeros.no_current),
    ("loss", "W", "parts", 1, _named("losses", "loss_errors"), scales.loss, zeros.no_current),
    ("energy", "J", "system", 0, _named("energy"), scales.energy, zeros.never,
     readers.sums_are_bounds),
    ("coenergy", "J", "system", 0, _named("coenergy"), scales.energy, zeros.never,
     readers.flagged("coenergy_is_bound")),
    ("circuit_inductance", "H", "circuits", 2, readers.circuit_inductance,
     scales.circuit_inductance, zeros.OF_CIRCUITS, readers.sums_are_bounds),
    ("circuit_secant_inductance", "H", "circuits", 2, readers.circuit_inductance,
     scales.circuit_inductance, zeros.OF_CIRCUITS),
    ("circuit_incremental_inductance", "H", "circuits", 2, readers.circuit_incremental_inductance,
     scales.circuit_inductance, zeros.OF_CIRCUITS),
    ("circuit_flux_linkage", "Wb", "circuits", 1,
     _named("circuit_flux_linkage", "circuit_flux_linkage_errors"), scales.circuit_flux_linkage,
     zeros.OF_CIRCUITS, readers.sums_are_bounds),
    ("circuit_impedance", "Ω", "circuits", 2, _CIRCUIT_Z, scales.circuit_impedance,
     zeros.no_voltage(zeros.OF_CIRCUITS)),
    ("circuit_resistance", "Ω", "circuits", 2, _part_of(_CIRCUIT_Z, np.real),
     lambda values: scales.circuit_impedance(values).real,
     zeros.no_voltage(zeros.OF_CIRCUITS, "real")),
    ("circuit_reactance", "Ω", "circuits", 2, _part_of(_CIRCUIT_Z, np.imag),
     lambda values: scales.circuit_impedance(values).imag,
     zeros.no_voltage(zeros.OF_CIRCUITS, "imaginary")),
    ("br", "T", "point", 0, readers.component("flux_density", 0), scales.flux_density,
     zeros.RADIAL),
    ("bz", "T", "point", 0, readers.component("flux_density", 1), scales.flux_density, zeros.AXIAL),
    ("b", "T", "point", 0, readers.flux_density_magnitude, scales.flux_density,
     lambda values, where: zeros.RADIAL(values, where) and zeros.AXIAL(values, where)),
    ("hr", "A/m", "point", 0, readers.component("field_strength", 0), scales.field_strength,
     zeros.RADIAL),
    ("hz", "A/m", "point", 0, readers.component("field_strength", 1), scales.field_strength,
     zeros.AXIAL),
    ("vector_potential", "T·m", "point", 0, readers.vector_potential, scales.vector_potential,
     zeros.AZIMUTHAL),
    ("flux", "Wb", "point", 0, readers.flux, scales.flux, zeros.AZIMUTHAL),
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
