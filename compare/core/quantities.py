"""The two tables of quantities: those that a method gives, and those defined by them.

All that the jobs need to know of a quantity is in its row, so nobody tests a name or a unit.
`where` holds the parts, circuits or `PartSet`s that a value belongs to, or for a field a point.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from itertools import combinations_with_replacement, permutations, product
from typing import Any, Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from coils import InputError, System, part_names
from coils.files.text import suggest
from compare.core import scales, zeros
from compare.core import values as read
from compare.core.values import PartSet, SystemValues, Where, members_of
from compare.core.verdicts import Interval

Owner = Literal["system", "parts", "circuits", "point"]

# A system may have a million values of one quantity, whose arrays are then fetched only once.
_fetched: WeakKeyDictionary[SystemValues, dict[tuple[str, str], Any]] = WeakKeyDictionary()


class Definition(NamedTuple):
    """A quantity of a, or of a and b, as an expression in the others."""

    words: str
    steady: str
    alternating: str = ""  # where it is another expression at a frequency


DEFINITIONS: Mapping[str, Definition] = {
    "k": Definition("coupling coefficient", "M(a, b) / sqrt(L(a) * L(b))"),
    "Q": Definition("quality factor", "X(a) / R(a)"),
    "leakage": Definition(
        "leakage inductance", "L(a) - M(a, b)^2 / L(b)", "imag(Z(a) - Z(a, b)^2 / Z(b)) / omega"
    ),
    "dZ": Definition("change of impedance", "Z(a) - air(Z(a))"),
    "dL": Definition("change of inductance", "L(a) - air(L(a))"),
    "shielding": Definition(
        "shielding", "abs(air(M(a, b))) / abs(M(a, b))", "abs(air(Z(a, b))) / abs(Z(a, b))"
    ),
    "gain": Definition("gain", "1 / shielding(a, b)"),
}


@dataclass(frozen=True, eq=False)
class PhysicalQuantity:
    """A quantity that both methods give. It belongs to `rank` parts or circuits, or to a point."""

    name: str
    symbol: str  # by which an expression calls it, as it may by its name
    unit: str
    owner: Owner
    rank: int
    read: Callable[..., read.Pair]  # (values, errors) by a method; for a field, at points too
    scale: Callable[[SystemValues], Any]
    vanishes: zeros.Vanishes = zeros.never  # by symmetry
    is_bound: Callable[[SystemValues], Any] = lambda values: False
    _: KW_ONLY
    # That of several parts is their "sum", the "largest", or that of their windings in "series".
    combines: Literal["sum", "largest", "series"] | None = None
    read_together: Callable[[SystemValues, PartSet], Interval | None] = lambda *_: None
    between: str | None = None  # the quantity that it is when a second part is named
    powers: tuple[int, int] | None = None  # of size and current that it goes as, in air
    direction: Literal["r", "z"] | None = None  # of a field's component
    is_field_strength: bool = False  # H, which unlike B leaves out the magnetization
    aim: str = "field"  # the `quantity` that `fem.solve` needs to converge for it
    is_phasor: bool = False  # complex at a frequency
    is_impedance: bool = False  # its real and imaginary parts mean something each
    is_force: bool = False  # it acts on its first part
    is_odd: bool = False  # it changes sign in a mirror
    is_derivative: bool = False  # of the potential or the energy, so it converges more slowly
    is_minimum: bool = False  # an energy, which Galerkin's method approaches from below
    is_pairwise: bool = False  # in air it depends on its own parts alone
    is_secant: bool = False  # with a B-H curve, though its name does not say so
    is_given: bool = False  # an input of the system, and no result
    is_mutual: bool = False  # a load of the currents about other axes alone
    of_bodies: bool = False
    needs_frequency: bool = False
    is_ohmic: bool = False  # a steady current has it too, in a winding with a conductivity
    needs_air: bool = False  # and steady currents

    def __reduce__(self) -> tuple[Any, ...]:
        return get_quantity, (self.name,)

    def __repr__(self) -> str:
        return f"get_quantity({self.name!r})"

    @property
    def words(self) -> str:
        return self.name.title() if len(self.name) <= 2 else self.name.replace("_", " ")

    @property
    def is_peak(self) -> bool:
        """Whether it is searched for in each part, and has a place."""
        return self.combines == "largest"

    @property
    def of_circuits(self) -> "PhysicalQuantity | None":
        """The same quantity of circuits, if the methods give that."""
        return QUANTITIES.get("circuit_" + self.name.removeprefix("circuit_"))

    def arrays(self, values: SystemValues, *point: ArrayLike) -> tuple[Any, ...]:
        """(values, errors, whether each is a bound), for all parts or at the points (r, z)."""
        return tuple(np.broadcast_arrays(*self.read(values, *point), self.is_bound(values)))

    def interval(self, values: SystemValues, where: Where = ()) -> Interval:
        """The value and error that a method gives, with NaN where it is not defined."""
        if self.owner == "point":
            return Interval(*(each.item() for each in self.arrays(values, *where)))
        if self.is_peak:
            return read.peak(values, where[0])
        if not any(isinstance(each, PartSet) for each in where):
            arrays = self._once(values, "arrays", self.arrays)
            return Interval(*(each[tuple(where)].item() for each in arrays))
        if found := self.read_together(values, where[0]):
            return found
        terms = [self.interval(values, each).scaled(weight) for each, weight in _spread(where)]
        value, error = (sum(getattr(each, key) for each in terms) for key in ("value", "error"))
        return Interval(value, error, all(each.is_bound for each in terms))

    def reference(
        self, values: SystemValues, where: Where = (), interval: Interval | None = None
    ) -> Interval:
        """What another's value is judged against: `interval`, which by default is computed here.

        If symmetry makes the value zero, it is exactly that, with the scale as its floor.
        """
        found = interval or self.interval(values, where)
        if self._is_zero(values, where, found):
            return Interval(0 * found.value, 0.0, True, self.scale_at(values, where))
        return found.with_floor(self.is_impedance)

    def scale_at(self, values: SystemValues, where: Where) -> Any:
        """The size that such a value has in this system, whatever it is itself."""
        if self.owner != "point":
            found = np.asarray(self._once(values, "scale", self.scale))
            return sum(abs(weight) * found[each].item() for each, weight in _spread(where))
        # Beside the other component of the same field, where there is one.
        if other := _OTHER_COMPONENT.get(self.name):
            size = abs(other.interval(values, where).value)
            if 0 < size < math.inf and not other.vanishes(values, where):
                return size
        return self.scale(values)

    def check_defined(self, system: System) -> None:
        """Refuse a system that has no such quantity."""
        is_known = self.is_ohmic and any(x.conductivity and x.source.is_current for x in system)
        if self.needs_frequency and system.frequency is None and not is_known:
            raise InputError(
                f"the {self.words} needs a frequency: give --frequency (0 for DC), or for a model "
                "--range frequency=LOW:HIGH"
            )
        if self.owner == "circuits" and not system.circuits:
            raise InputError(f"the {self.words} needs parts that name their circuit")
        if self._is_infinite_in(system):
            raise InputError(
                f"the {self.words} is infinite in an applied field, which fills all space"
            )
        if self.needs_air and (system.frequency or not system.is_in_air):
            raise InputError(
                f"the {self.words} is defined only for steady currents in air; "
                "use the axial force, which is the total on a part"
            )

    def check_number(self, is_complex: bool, frequency: float | None) -> None:
        """Refuse a real number for a complex one: it could be the modulus or the real part."""
        if is_complex and self.is_phasor and frequency is None:
            raise InputError("a complex value needs its frequency: give --frequency, or a column")
        check_number(f"the {self.words}", is_complex, self.is_phasor, frequency)

    def members(self, system: System) -> list[int]:
        """The circuits or parts that have it."""
        if self.owner == "circuits":
            return list(range(len(system.circuits)))
        return [k for k, x in enumerate(system) if x.turns or (self.of_bodies and x.outlines)]

    def places(self, system: System) -> Iterator[Where]:
        """Every `where` that a system has for it."""
        if self._is_infinite_in(system):
            return iter(())
        if self.is_force:
            return permutations(self.members(system), self.rank)
        return combinations_with_replacement(self.members(system), self.rank)

    def labels(self, system: System, where: Where) -> tuple[str, ...]:
        """The names of the parts or circuits at `where`. A whole system's are all its parts'."""
        return self.labeller(system)(where)

    def labeller(self, system: System) -> Callable[[Where], tuple[str, ...]]:
        """`labels` for many places in one system."""
        if self.owner == "point":
            return lambda where: (f"r = {where[0]:g} m", f"z = {where[1]:g} m")
        names = tuple(system.circuits) if self.owner == "circuits" else part_names(system)
        return lambda where: (
            tuple(k.name if isinstance(k, PartSet) else names[k] for k in where) or names
        )

    def _is_infinite_in(self, system: System) -> bool:
        return self.owner == "system" and any(x.current for x in system if x.source.is_applied)

    def _is_zero(self, values: SystemValues, where: Where, found: Interval) -> bool:
        # There are many pairs, and those that are clearly not zero need no look at the geometry.
        if not cmath.isfinite(found.value) or (
            self.rank == 2 and abs(found.value) > 1e3 * abs(found.error) > 0
        ):
            return False
        return found.value == found.error == 0 or self.vanishes(values, where)

    def _once(self, values: SystemValues, what: str, fetch: Callable[[SystemValues], Any]) -> Any:
        known = _fetched.setdefault(values, {})
        if (self.name, what) not in known:
            known[self.name, what] = fetch(values)
        return known[self.name, what]


def _spread(where: Where) -> Iterator[tuple[Where, float]]:
    """The places of single parts that add up to `where`, each with its weight."""
    for pairs in product(*(members_of(each).items() for each in where)):
        yield tuple(k for k, _ in pairs), math.prod(weight for _, weight in pairs)


def check_number(label: str, is_complex: bool, may_be: bool, frequency: float | None) -> None:
    """Refuse a number that `is_complex` unless it `may_be`, and at a frequency the reverse."""
    if is_complex and not may_be:
        raise InputError(f"{label} is a real number; give impedances as complex ones")
    if frequency and may_be and not is_complex:
        raise InputError(
            f"at a frequency {label} is complex; write it like 1.5+2.5j, or give "
            "columns for the real and the imaginary part"
        )


def key_of_quantity(name: str) -> str:
    """A name in lower case, with underscores for its blanks and hyphens."""
    return str(name).strip().lower().replace("-", "_").replace(" ", "_")


def find_quantity(name: str) -> PhysicalQuantity | None:
    """By its name or symbol, in any case and with blanks or hyphens."""
    return _BY_KEY.get(key_of_quantity(name))


def find_definition(name: str) -> str | None:
    """The key in `DEFINITIONS` of a symbol or of its words."""
    key = key_of_quantity(name)
    names = ((each, each.lower(), key_of_quantity(x.words)) for each, x in DEFINITIONS.items())
    return next((each for each, *keys in names if key in keys), None)


def get_quantity(name: str) -> PhysicalQuantity:
    """The same, or an InputError with the nearest name.

    >>> get_quantity("Mutual inductance").unit, get_quantity("Bz").unit
    ('H', 'T')
    """
    if found := find_quantity(name):
        return found
    symbols = ", ".join([*SYMBOLS, *DEFINITIONS])
    hint = suggest(key_of_quantity(name), [*QUANTITIES, *SYMBOLS, *DEFINITIONS]) or "."
    raise InputError(f"unknown quantity {name!r}{hint} The quantities are {symbols}")


def _circuits(of: PhysicalQuantity, *how: Any) -> PhysicalQuantity:
    """The same quantity of circuits, with its own read, scale, vanishes and is_bound."""
    fields = dict(zip(("read", "scale", "vanishes", "is_bound"), how, strict=False))
    fields.setdefault("is_bound", lambda values: False)
    name = "circuit_" + of.name
    return replace(of, name=name, symbol="", owner="circuits", is_pairwise=False, **fields)


def _load(name: str, axis: int) -> PhysicalQuantity:
    """A component of the "force" or "torque" on a part, or of its "mutual_" share."""
    is_torque, is_mutual, along = name.endswith("torque"), name.startswith("mutual"), "xyz"[axis]
    row = PhysicalQuantity(
        f"{name}_{along}",
        "" if is_mutual else name[0].upper() + along,
        "N·m" if is_torque else "N",
        "parts",
        1,
        read.load(name, axis),
        scales.torque if is_torque else scales.force,
        zeros.no_load(is_torque, axis),
        combines="sum",
        is_mutual=is_mutual,
        of_bodies=True,
        is_force=True,
        is_derivative=True,
        powers=(int(is_torque), 2),
    )
    return replace(row, read_together=read.torque_on(name, axis)) if is_torque else row


_Q, _named, _part_of = PhysicalQuantity, read.named, read.part_of
_LINKED: dict[str, Any] = {
    "combines": "series",
    "is_minimum": True,
    "powers": (1, 0),
    "aim": "inductance",
}
_OHMS: dict[str, Any] = {"combines": "series", "needs_frequency": True, "powers": (1, 0)}
_FORCE: dict[str, Any] = {"is_force": True, "is_derivative": True, "powers": (0, 2), "aim": "force"}
_HEAT: dict[str, Any] = {"combines": "sum", "of_bodies": True, "needs_frequency": True}
_FIELD: dict[str, Any] = {"is_derivative": True, "powers": (-1, 1)}

# fmt: off
_TABLE = [
    _L := _Q("inductance", "L", "H", "parts", 2, _named("inductance"), scales.inductance,
             zeros.OF_PARTS, read.flagged("is_bound"), is_pairwise=True, is_secant=True,
             **_LINKED),
    _SECANT := _Q("secant_inductance", "", "H", "parts", 2, _named("inductance"),
                  scales.inductance, zeros.OF_PARTS, **_LINKED),
    _INCREMENTAL := _Q("incremental_inductance", "", "H", "parts", 2, read.incremental_inductance,
                       scales.inductance, zeros.OF_PARTS, **_LINKED),
    _Z := _Q("impedance", "Z", "Ω", "parts", 2, read.impedance, scales.impedance,
             zeros.no_voltage(zeros.OF_PARTS), is_phasor=True, is_impedance=True, **_OHMS),
    _R := _Q("resistance", "R", "Ω", "parts", 2, _part_of(read.impedance, np.real),
             lambda values: scales.impedance(values).real,
             zeros.no_voltage(zeros.OF_PARTS, "real"), is_ohmic=True, **_OHMS),
    _X := _Q("reactance", "X", "Ω", "parts", 2, _part_of(read.impedance, np.imag),
             lambda values: scales.impedance(values).imag,
             zeros.no_voltage(zeros.OF_PARTS, "imaginary"), **_OHMS),
    _FLUX := _Q("flux_linkage", "flux_linkage", "Wb", "parts", 1,
                _named("flux_linkage", "flux_linkage_errors"), scales.flux_linkage, zeros.OF_PARTS,
                read.sums_are_bounds, combines="series", is_phasor=True, powers=(1, 1),
                aim="flux_linkage"),
    _Q("axial_force", "Fz", "N", "parts", 1, read.loads("axial_force"),
       scales.axial_force, zeros.no_axial_force, read.flagged("axial_force_is_bound"),
       combines="sum", read_together=read.axial_force_on, between="pair_axial_force", is_odd=True,
       of_bodies=True, **_FORCE),
    _Q("pair_axial_force", "", "N", "parts", 2, read.pair_axial_force, scales.pair_axial_force,
       zeros.no_axial_force, combines="sum", is_odd=True, needs_air=True, **_FORCE),
    _Q("radial_force", "Fr", "N", "parts", 1, _named("radial_forces", "radial_force_errors"),
       scales.radial_force, zeros.no_current, read.flagged("radial_force_is_bound"),
       combines="sum", **_FORCE),
    _Q("axial_compression", "", "N", "parts", 1,
       _named("axial_compression", "axial_compression_errors"), scales.radial_force,
       zeros.no_current, needs_air=True, **_FORCE),
    _load("force", 0), _load("force", 1),
    *(_load(name, k) for name in ("torque", "mutual_force", "mutual_torque") for k in range(3)),
    _Q("loss", "loss", "W", "parts", 1, _named("losses", "loss_errors"), scales.loss,
       zeros.no_current, is_ohmic=True, **_HEAT),
    *(_Q(f"{cause}_loss", "", "W", "parts", 1, _named(f"{cause}_losses", f"{cause}_loss_errors"),
         scales.loss, zeros.no_current, is_ohmic=cause == "winding", **_HEAT)
      for cause in ("winding", "eddy", "core")),
    _Q("moment", "moment", "A·m²", "parts", 1, _named("moments", "moment_errors"), scales.moment,
       zeros.no_moment, combines="sum", is_phasor=True, of_bodies=True, powers=(2, 1)),
    _Q("peak_flux_density", "Bmax", "T", "parts", 1, read.peaks, scales.peak_flux_density,
       combines="largest", of_bodies=True, **_FIELD),
    _I := _Q("current", "I", "A", "parts", 1, read.current, scales.current, zeros.never,
             lambda values: True, is_given=True, powers=(0, 1)),
    _Q("energy", "energy", "J", "system", 0, _named("energy"), scales.energy, zeros.never,
       read.sums_are_bounds, is_minimum=True, powers=(1, 2), aim="energy"),
    _Q("coenergy", "coenergy", "J", "system", 0, _named("coenergy"), scales.energy, zeros.never,
       read.flagged("coenergy_is_bound"), is_minimum=True, powers=(1, 2), aim="coenergy"),
    _circuits(_L, read.circuit_inductance, scales.circuit_inductance, zeros.OF_CIRCUITS,
              read.sums_are_bounds),
    _circuits(_SECANT, read.circuit_inductance, scales.circuit_inductance, zeros.OF_CIRCUITS),
    _circuits(_INCREMENTAL, read.circuit_incremental_inductance, scales.circuit_inductance,
              zeros.OF_CIRCUITS),
    _circuits(_FLUX, _named("circuit_flux_linkage", "circuit_flux_linkage_errors"),
              scales.circuit_flux_linkage, zeros.OF_CIRCUITS, read.sums_are_bounds),
    _circuits(_Z, read.circuit_impedance, scales.circuit_impedance,
              zeros.no_voltage(zeros.OF_CIRCUITS)),
    _circuits(_R, _part_of(read.circuit_impedance, np.real),
              lambda values: scales.circuit_impedance(values).real,
              zeros.no_voltage(zeros.OF_CIRCUITS, "real")),
    _circuits(_X, _part_of(read.circuit_impedance, np.imag),
              lambda values: scales.circuit_impedance(values).imag,
              zeros.no_voltage(zeros.OF_CIRCUITS, "imaginary")),
    _circuits(_I, read.circuit_current, scales.circuit_current, zeros.never, lambda values: True),
    _Q("br", "Br", "T", "point", 0, read.component("flux_density", 0), scales.flux_density,
       zeros.RADIAL, direction="r", is_phasor=True, **_FIELD),
    _Q("bz", "Bz", "T", "point", 0, read.component("flux_density", 1), scales.flux_density,
       zeros.AXIAL, direction="z", is_phasor=True, **_FIELD),
    _Q("b", "B", "T", "point", 0, read.magnitude("flux_density"), scales.flux_density,
       zeros.no_field_at_all, **_FIELD),
    _Q("hr", "Hr", "A/m", "point", 0, read.component("field_strength", 0), scales.field_strength,
       zeros.RADIAL, direction="r", is_field_strength=True, is_phasor=True, **_FIELD),
    _Q("hz", "Hz", "A/m", "point", 0, read.component("field_strength", 1), scales.field_strength,
       zeros.AXIAL, direction="z", is_field_strength=True, is_phasor=True, **_FIELD),
    _Q("h", "H", "A/m", "point", 0, read.magnitude("field_strength"), scales.field_strength,
       zeros.no_field_at_all, is_field_strength=True, **_FIELD),
    _Q("vector_potential", "A", "T·m", "point", 0, read.vector_potential, scales.vector_potential,
       zeros.AZIMUTHAL, is_phasor=True, is_derivative=True, powers=(0, 1)),
    _Q("flux", "flux", "Wb", "point", 0, read.flux, scales.flux, zeros.AZIMUTHAL, is_phasor=True,
       powers=(1, 1)),
]
# fmt: on

QUANTITIES: Mapping[str, PhysicalQuantity] = {row.name: row for row in _TABLE}
SYMBOLS: Mapping[str, PhysicalQuantity] = {row.symbol: row for row in _TABLE if row.symbol} | {
    "M": _L
}
# The names that need two different parts.
MUTUAL = frozenset({"m", "mutual_inductance", "circuit_mutual_inductance", "pair_axial_force"})
_SYNONYMS = {
    "self_inductance": "inductance",
    "mutual_inductance": "inductance",
    "circuit_self_inductance": "circuit_inductance",
    "circuit_mutual_inductance": "circuit_inductance",
    "co_energy": "coenergy",
    "force": "axial_force",
    "force_z": "axial_force",
    "losses": "loss",
    "magnetic_moment": "moment",
    "peak_field": "peak_flux_density",
}
_BY_KEY = {symbol.lower(): row for symbol, row in SYMBOLS.items()} | dict(QUANTITIES)
_BY_KEY |= {synonym: QUANTITIES[name] for synonym, name in _SYNONYMS.items()}
UNITS: Mapping[str, str] = {name: _BY_KEY[name].unit for name in (*QUANTITIES, *_SYNONYMS)}
_OTHER_COMPONENT = {
    name: QUANTITIES[other]
    for name, other in {"br": "bz", "bz": "br", "hr": "hz", "hz": "hr"}.items()
}
