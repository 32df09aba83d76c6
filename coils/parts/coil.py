"""Windings and solid turns of rectangular or any other section."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from coils.outline import Outline, Points
from coils.parts.base import Kind, SectionPart, check_conductivity, check_permeability
from coils.physics import Material, Source
from coils.validation import check_texts, refuse, store_floats

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

Density = Literal["uniform", "bitter", "solid"]
Windings = tuple[tuple[int, "Coil"], ...]


@dataclass(frozen=True, repr=False)
class Coil(SectionPart):
    """A winding, of rectangular section unless it is made by `polygon`.

    Zero width makes a current sheet, zero height a disk, and both a loop. `current` is the current
    in one turn, and negative `turns` are wound the other way. Parts with one `circuit` are in
    series. At a frequency `current` is a peak amplitude, which leads by `phase` degrees.

    A "bitter" `density` falls as 1/r. A "solid" coil is one massive turn with a `conductivity` in
    S/m: like a Bitter coil at zero frequency, and with skin and proximity effect at any other. A
    wound coil carries no induced currents. Its `conductivity`, the wire's times the fill factor,
    only gives it a resistance.

    >>> Coil(1, 2, 0, 0, density="bitter").kind
    'bitter-disk'
    """

    r_inner: float
    r_outer: float
    z_min: float
    z_max: float
    turns: float = 1
    current: float = 1.0
    density: Density = "uniform"
    name: str | None = None
    _: KW_ONLY
    circuit: str | None = None
    conductivity: float = 0.0
    permeability: "float | BHCurve" = 1.0
    phase: float = 0.0
    outline: Outline | None = None
    group: str | None = None
    shift_x: float = 0.0
    shift_y: float = 0.0
    tilt: float = 0.0
    tilt_towards: float = 0.0

    def __post_init__(self) -> None:
        check_texts(self, "name", "circuit")
        self._check_pose()
        self._check_section()
        store_floats(self, "turns", "current", "phase")
        check_conductivity(self)
        check_permeability(self)
        if self.turns == 0:
            refuse(self, "turns", "must not be zero; switch a coil off by its current")
        if self.density not in get_args(Density):
            refuse(self, "density", "must be 'uniform', 'bitter' or 'solid'")
        if self.density != "uniform" and self.r_inner == 0:
            which = "a Bitter coil" if self.density == "bitter" else "a solid turn"
            refuse(self, "r_inner", f"must be positive in {which}, whose density is 1/r")
        if self.density == "solid" and abs(self.turns) != 1:
            refuse(self, "turns", "must be 1 or -1 in a solid turn; put several in a circuit")
        if self.density == "solid" and not self.conductivity:
            refuse(self, "conductivity", "must be positive in a solid turn; copper has 5.8e7 S/m")
        if self.conductivity or self.permeability != 1:
            self._check_volume("a coil with a material")

    @classmethod
    def solenoid(
        cls,
        radius: float,
        z_min: float,
        z_max: float,
        turns: float = 1,
        current: float = 1.0,
        name: str | None = None,
        **fields: Any,
    ) -> Self:
        """A cylindrical current sheet."""
        return cls(radius, radius, z_min, z_max, turns, current, name=name, **fields)

    @classmethod
    def disk(
        cls,
        r_inner: float,
        r_outer: float,
        z: float = 0.0,
        turns: float = 1,
        current: float = 1.0,
        density: Density = "uniform",
        name: str | None = None,
        **fields: Any,
    ) -> Self:
        """A flat winding (a pancake) of no height."""
        return cls(r_inner, r_outer, z, z, turns, current, density, name, **fields)

    @classmethod
    def loop(
        cls,
        radius: float,
        z: float = 0.0,
        turns: float = 1,
        current: float = 1.0,
        name: str | None = None,
        **fields: Any,
    ) -> Self:
        """A circular filament."""
        return cls(radius, radius, z, z, turns, current, name=name, **fields)

    @classmethod
    def polygon(
        cls,
        points: Points,
        turns: float = 1,
        current: float = 1.0,
        name: str | None = None,
        *,
        holes: Iterable[Points] = (),
        **fields: Any,
    ) -> Self:
        """A coil of any section. A point is (r, z), or (r, z, degrees of arc to the next point)."""
        return cls._of_polygon(points, holes, turns=turns, current=current, name=name, **fields)

    @property
    def kind(self) -> Kind:
        if self.outline:
            return "polygon"
        if self.width == 0:
            return "sheet" if self.height else "loop"
        if self.density != "uniform":
            return "bitter" if self.height else "bitter-disk"
        return "thick" if self.height else "disk"

    @property
    def source(self) -> Source:
        return Source(self.density, self.turns)

    @property
    def material(self) -> Material:
        return Material(self.permeability, self.conductivity if self.density == "solid" else 0.0)

    @property
    def windings(self) -> Windings:
        """The signed rectangular coils in air that have the same steady field, if any do."""
        if self.outline or self.permeability != 1:
            return ()
        return ((1, replace(self, density="bitter") if self.density == "solid" else self),)
