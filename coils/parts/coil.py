"""Windings and solid turns of rectangular or any other section."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from coils.lattice import DENSEST_FILL, Lattice, capacity, has_room_for
from coils.limits import MAX_STRANDS
from coils.outline import Outline, Points
from coils.parts.base import Kind, SectionPart, check_conductivity, check_permeability
from coils.physics import Material, Source, StrandCell
from coils.validation import check_texts, real_number, refuse, store_floats

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

Density = Literal["uniform", "bitter", "solid"]
Windings = tuple[tuple[int, "Coil"], ...]

_FINEST_WIRE = 1e-9


@dataclass(frozen=True, repr=False)
class Coil(SectionPart):
    """A circular coil, of rectangular section unless it is made by `polygon`.

    Zero width makes a current sheet, zero height a disk, and both a loop.

    Args:
        r_inner: The inner radius, in metres.
        r_outer: The outer radius, in metres.
        z_min: The position of the lower end, in metres.
        z_max: The position of the upper end, in metres.
        turns: The number of turns. Negative turns are wound the other way.
        current: The current in one turn, in amperes. At a frequency it is the peak amplitude.
        density: How the current spreads over the section. It is "uniform", or "bitter" to fall as
            1/r. A "solid" coil is one massive turn with a `conductivity`: like a Bitter coil at
            zero frequency, and with skin and proximity effect at any other.
        name: A label for reports and quantities.
        circuit: The name of a set of parts that are in series.
        conductivity: In S/m. With a `wire_radius` it is the metal's, and gives skin and proximity
            losses. In a winding without one it is the metal's times the fill factor, and gives only
            a resistance.
        permeability: The relative permeability, or a `BHCurve`.
        phase: The angle by which the current leads at a frequency, in degrees.
        outline: A section other than the rectangle. `polygon` sets it.
        wire_radius: The radius of one round strand, in metres. It makes the coil a wound section.
        strands: The number of strands in each turn: one for solid wire, and more for litz.
        group: The name of a set of parts that move as one.
        shift_x: The shift off the z axis along x, in metres.
        shift_y: The same along y.
        tilt: The tilt of its axis about its centre, in degrees.
        tilt_towards: The azimuth to which it leans, in degrees from +x to +y.

    Examples:
        >>> Coil(1, 2, 0, 0, density="bitter").kind
        'bitter-disk'
        >>> round(Coil(0.0065, 0.0083, 0, 0.0096, turns=48, wire_radius=0.25e-3).fill_factor, 3)
        0.545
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
    wire_radius: float | None = None
    strands: int = 1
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
        self._check_strands()
        if self.wire_radius is not None or self.strands != 1:
            self._check_wire()
            self._check_fit()

    def _check_strands(self) -> None:
        strands = real_number(self.strands)
        if strands is None or not 1 <= strands <= MAX_STRANDS or strands % 1:
            refuse(self, "strands", f"must be a whole number from 1 to {MAX_STRANDS:,}")
        object.__setattr__(self, "strands", int(strands))

    def _check_wire(self) -> None:
        if self.wire_radius is None:
            refuse(self, "strands", "needs a wire_radius, which is that of one strand")
        store_floats(self, "wire_radius")
        if not self.wire_radius > 0:
            refuse(self, "wire_radius", "must be positive")
        if self.density != "uniform":
            refuse(self, "density", "must be 'uniform' in a section that is wound with wire")
        if self.permeability != 1:
            refuse(self, "permeability", "must be 1 in a wound section; magnetic wire has no model")
        self._check_volume("a section that is wound with wire")
        if self.wire_radius < _FINEST_WIRE * max(self.width, self.height):
            refuse(self, "wire_radius", f"is below {_FINEST_WIRE:g} of the section's size")

    def _check_fit(self) -> None:
        diameter = 2 * (self.wire_radius or 0.0)
        if self.outline:
            fits = self.fill_factor <= DENSEST_FILL and has_room_for(self.outline, diameter)
            room = f"round wire fills {DENSEST_FILL:.0%} at most, and needs its own diameter"
        else:
            fits = self.lattice is not None
            room = f"it has room for {capacity(self.width, self.height, diameter):,}"
        if not fits:
            count = abs(self.turns) * self.strands
            refuse(
                self,
                "wire_radius",
                f"does not fit: {count:,.10g} {'turns' if self.strands == 1 else 'strands'} would "
                f"fill {100 * self.fill_factor:.3g}% of the section, and {room}",
            )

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
        """Return a thin solenoid: a cylindrical current sheet.

        Args:
            radius: The radius, in metres.
            z_min: The position of the lower end, in metres.
            z_max: The position of the upper end, in metres.
            turns: The number of turns. Negative turns are wound the other way.
            current: The current in one turn, in amperes. At a frequency it is the peak amplitude.
            name: A label for reports and quantities.
            **fields: Any other keywords of the class.

        Returns:
            A coil of zero width.

        Examples:
            >>> Coil.solenoid(0.15, 0, 0.4, turns=400).kind
            'sheet'
        """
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
        """Return a flat disk coil (a pancake).

        Args:
            r_inner: The inner radius, in metres.
            r_outer: The outer radius, in metres.
            z: Its position along the axis, in metres.
            turns: The number of turns. Negative turns are wound the other way.
            current: The current in one turn, in amperes. At a frequency it is the peak amplitude.
            density: "uniform", or "bitter" for a current density that falls as 1/r.
            name: A label for reports and quantities.
            **fields: Any other keywords of the class.

        Returns:
            A coil of zero height.

        Examples:
            >>> Coil.disk(0.01, 0.03, turns=20).kind
            'disk'
        """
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
        """Return a circular current loop: a filament.

        Args:
            radius: The radius, in metres.
            z: Its position along the axis, in metres.
            turns: The number of turns. Negative turns are wound the other way.
            current: The current in one turn, in amperes. At a frequency it is the peak amplitude.
            name: A label for reports and quantities.
            **fields: Any other keywords of the class.

        Returns:
            A coil of zero width and height, whose self-inductance is infinite.

        Examples:
            >>> Coil.loop(0.1, z=0.05).centre
            (0.0, 0.0, 0.05)
        """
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
        """Return a coil whose section is a polygon, which may have arcs and holes.

        Args:
            points: The corners in metres: (r, z), or (r, z, degrees of arc to the next point).
            turns: The number of turns. Negative turns are wound the other way.
            current: The current in one turn, in amperes. At a frequency it is the peak amplitude.
            name: A label for reports and quantities.
            holes: The points of each hole in the section.
            **fields: Any other keywords of the class.

        Returns:
            The coil. Its `r_inner`, `r_outer`, `z_min` and `z_max` are those of the bounding
            rectangle.

        Examples:
            >>> Coil.polygon([(1, 0), (3, 0), (1, 2)], turns=50).r_outer
            3.0
        """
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
        induced = self.conductivity if self.density == "solid" else 0.0
        return Material(self.permeability, induced, strands=self._strands)

    @property
    def fill_factor(self) -> float:
        """The wire's share of the section. Without a wire it is 1: `conductivity` includes it."""
        if self.wire_radius is None:
            return 1.0
        metal = abs(self.turns) * self.strands * math.pi * self.wire_radius * self.wire_radius
        return metal / self.outlines[0].area

    @cached_property
    def lattice(self) -> Lattice | None:
        """How the strands are taken to lie, in a rectangle with a wire."""
        if self.wire_radius is None or self.outline:
            return None
        count = abs(self.turns) * self.strands
        return Lattice.fitted(self.width, self.height, 2 * self.wire_radius, count)

    @cached_property
    def _strands(self) -> StrandCell | None:
        if self.wire_radius is None or not self.conductivity:
            return None
        strands = partial(StrandCell, self.wire_radius, self.conductivity, per_turn=self.strands)
        if lattice := self.lattice:
            pitches, (shift, strain) = lattice.pitches, lattice.displacement()
            covered = lattice.count * math.prod(pitches) / (self.width * self.height)
            return strands(
                pitches,
                is_axial=lattice.is_axial,
                is_staggered=lattice.is_staggered,
                is_one_row=lattice.rows == 1,
                coverage=covered if lattice.is_staggered else 1.0,
                shift=shift,
                strain=strain,
            )
        pitch = self.wire_radius * math.sqrt(math.pi / self.fill_factor)
        is_dense = pitch < 2 * self.wire_radius
        return strands((pitch, pitch), is_axial=self.height >= self.width, is_staggered=is_dense)

    @property
    def windings(self) -> Windings:
        """The signed rectangular coils in air that have the same steady field, if any do."""
        if self.outline or self.permeability != 1:
            return ()
        return ((1, replace(self, density="bitter") if self.density == "solid" else self),)
