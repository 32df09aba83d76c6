"""The parts' base classes. Solvers use `outlines`, `source` and `material`, never the class."""

import cmath
import dataclasses
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from coils import limits
from coils.errors import InputError
from coils.outline import Outline, Points
from coils.physics import Material, Source
from coils.pictured import Pictured
from coils.validation import check_texts, label, real_number, refuse, store_floats
from coils.vectors import Z_AXIS, Vector, plus, tilted

Kind = Literal[
    "thick", "bitter", "sheet", "disk", "bitter-disk", "loop", "polygon", "magnet", "round-wire",
    "body", "applied-field",
]  # fmt: skip

SECTION_FIELDS = ("r_inner", "r_outer", "z_min", "z_max")
POSE_FIELDS = ("shift_x", "shift_y", "tilt", "tilt_towards")
MOTIONS = ("shift_x", "shift_y", "shift_z", "tilt", "tilt_towards")


class BasePart(Pictured):
    """A part lies within r_inner ≤ r ≤ r_outer and z_min ≤ z ≤ z_max, until it is given a pose.

    A pose tilts its axis about its centre by `tilt` degrees towards the azimuth `tilt_towards`,
    counted from +x to +y, and then shifts it by `shift_x` and `shift_y`. Parts with one `group`
    move as one.
    """

    # Whether its outlines are equal circles at equal steps, one for each turn.
    is_round_wire: ClassVar[bool] = False

    if TYPE_CHECKING:
        # Fields in some parts and properties in others.
        @property
        def r_inner(self) -> float: ...
        @property
        def r_outer(self) -> float: ...
        @property
        def z_min(self) -> float: ...
        @property
        def z_max(self) -> float: ...
        @property
        def current(self) -> float: ...
        @property
        def phase(self) -> float: ...
        @property
        def source(self) -> Source: ...
        @property
        def material(self) -> Material: ...
        @property
        def shift_x(self) -> float: ...
        @property
        def shift_y(self) -> float: ...
        @property
        def tilt(self) -> float: ...
        @property
        def tilt_towards(self) -> float: ...
        def shifted(self, dz: float) -> Self: ...

    @property
    def width(self) -> float:
        return self.r_outer - self.r_inner

    @property
    def height(self) -> float:
        return self.z_max - self.z_min

    @property
    def is_loop(self) -> bool:
        """Whether it is a circular filament, whose own field has an infinite energy."""
        return self.source.is_current and not (self.width or self.height)

    @property
    def has_mirror_plane(self) -> bool:
        """Whether it is known to be its own image in the plane midway between its ends."""
        return False

    @property
    def is_endless(self) -> bool:
        return math.isinf(self.width) or math.isinf(self.height)

    @property
    def is_matter(self) -> bool:
        """Whether it fills its outline, so that nothing else may. Windings in air may overlap."""
        return self.material != Material() or self.source.distribution == "none"

    @property
    def fill_factor(self) -> float:
        """The share of its outlines that has its conductivity."""
        return 1.0

    @property
    def phasor(self) -> complex:
        """The current's complex peak amplitude at a frequency, at which a magnet has none."""
        return cmath.rect(self.current, math.radians(self.phase)) if self.source.is_current else 0j

    @property
    def pose(self) -> dict[str, Any]:
        """The four fields that take it off the z axis, by name."""
        return {field: getattr(self, field) for field in POSE_FIELDS}

    @property
    def is_posed(self) -> bool:
        """Whether it is shifted off the z axis, or tilted."""
        return bool(self.shift_x or self.shift_y or self.tilt % 360)

    @cached_property
    def centre(self) -> Vector:
        """(x, y, z) of the point on its axis midway between its ends, or at its only finite end."""
        ends = [z for z in (self.z_min, self.z_max) if math.isfinite(z)] or [0.0]
        return self.shift_x, self.shift_y, ends[0] / 2 + ends[-1] / 2

    @cached_property
    def axis(self) -> Vector:
        """The unit vector about which a positive current circles anticlockwise."""
        return tilted(Z_AXIS, self.tilt, self.tilt_towards)

    def moved(
        self,
        shift_x: float = 0,
        shift_y: float = 0,
        shift_z: float = 0,
        tilt: float = 0,
        tilt_towards: float = 0,
        *,
        about: Vector | None = None,
    ) -> Self:
        """Return the same part, tilted and then shifted from wherever it is.

        Args:
            shift_x: The shift along x, in metres.
            shift_y: The shift along y, in metres.
            shift_z: The shift along z, in metres.
            tilt: The angle by which it is turned, in degrees.
            tilt_towards: The azimuth to which +z leans, in degrees from +x to +y.
            about: The point (x, y, z) about which it is turned; by default its centre.

        Returns:
            A new part of the same class.

        Examples:
            >>> from coils import Coil
            >>> loop = Coil.loop(0.1).moved(shift_x=0.05, shift_z=0.2, tilt=90)
            >>> loop.centre, loop.axis
            ((0.05, 0.0, 0.2), (1.0, 0.0, 0.0))
        """
        part: Any = self
        given = (shift_x, shift_y, shift_z, tilt, tilt_towards)
        numbers = []
        for name, value in zip(MOTIONS, given, strict=True):
            if (number := real_number(value)) is None or not math.isfinite(number):
                owner = label(type(self), part.name)
                raise InputError(f"{owner}: {name} = {value!r} must be a finite number")
            numbers.append(number)
        x, y, z, tilt, towards = numbers
        if about is not None:
            arm = plus(self.centre, about, -1)
            x, y, z = plus((x, y, z), plus(tilted(arm, tilt, towards), arm, -1))
        if self.tilt and (not tilt or towards == self.tilt_towards):
            tilt, towards = self.tilt + tilt, self.tilt_towards
        elif self.tilt:
            east, north, up = tilted(self.axis, tilt, towards)
            tilt = math.degrees(math.atan2(math.hypot(east, north), up))
            towards = math.degrees(math.atan2(north, east))
        pose = zip(POSE_FIELDS, (self.shift_x + x, self.shift_y + y, tilt, towards), strict=True)
        return dataclasses.replace(part.shifted(z) if z else part, **dict(pose))

    def snapped(self, heights: Sequence[float], slack: float) -> Self:
        """The same part, with any corner within `slack` of one of the `heights` moved onto it."""
        return self

    def _check_pose(self) -> None:
        check_texts(self, "group")
        store_floats(self, *POSE_FIELDS)

    def __repr__(self) -> str:
        """Keyword-only fields are left out while they have their defaults."""
        part: Any = self
        shown = (
            f"{field.name}={getattr(self, field.name)!r}"
            for field in dataclasses.fields(part)
            if not field.kw_only or getattr(self, field.name) != field.default
        )
        return f"{type(self).__name__}({', '.join(shown)})"


class SectionPart(BasePart):
    """A part with one section: its rectangle, or the `outline` that fills that rectangle."""

    if TYPE_CHECKING:

        @property
        def outline(self) -> Outline | None: ...

    @property
    def outlines(self) -> tuple[Outline, ...]:
        """The regions that the part fills."""
        return (self.outline or Outline.rectangle(*(getattr(self, f) for f in SECTION_FIELDS)),)

    @property
    def is_rectangle(self) -> bool:
        return self.outline is None

    @property
    def has_mirror_plane(self) -> bool:
        return self.is_rectangle and not (self.source.direction[0] or self.is_endless)

    def shifted(self, dz: float) -> Self:
        """The same part, moved along the axis."""
        return self._placed(self.outlines[0].shifted(dz))

    def mirrored(self, plane: float) -> Self:
        """Its image in the plane z = `plane`, with the currents circling the same way."""
        part: Any = self._placed(self.outlines[0].mirrored(plane))
        return dataclasses.replace(part, tilt=-self.tilt) if self.tilt else part

    def snapped(self, heights: Sequence[float], slack: float) -> Self:
        def nearby(z: float) -> float:
            return next((height for height in heights if abs(height - z) <= slack), z)

        rings = self.outlines[0].rings
        return self._placed(
            Outline(tuple(tuple((r, nearby(z), arc) for r, z, arc in ring) for ring in rings))
        )

    def _placed(self, outline: Outline) -> Self:
        part: Any = self
        edges = dict(zip(SECTION_FIELDS, outline.bounds, strict=True))
        return dataclasses.replace(part, outline=self.outline and outline, **edges)

    @classmethod
    def _of_polygon(cls, points: Points, holes: Iterable[Points], **fields: Any) -> Self:
        try:
            outline = Outline.polygon(points, holes)
        except InputError as error:
            raise InputError(f"{label(cls, fields['name'])}: {error}") from None
        make: Any = cls
        return make(*outline.bounds, outline=outline, **fields)

    def _check_section(self, *, endless: bool = False) -> None:
        store_floats(self, "r_inner")
        store_floats(self, *SECTION_FIELDS[1:], endless=endless)
        if self.r_inner < 0:
            refuse(self, "r_inner", "must not be negative")
        if self.r_outer < self.r_inner:
            refuse(self, "r_outer", f"must not be less than r_inner = {self.r_inner!r}")
        if self.r_outer == 0:
            refuse(self, "r_outer", "must be positive")
        if self.z_max < self.z_min:
            refuse(self, "z_max", f"must not be less than z_min = {self.z_min!r}")
        if not (endless or math.isfinite(self.height)):
            refuse(self, "z_max", f"is too far from z_min = {self.z_min!r}")
        if self.outline is None:
            return
        if not isinstance(self.outline, Outline):
            refuse(self, "outline", "must be an Outline; `polygon` makes a part from points")
        for field, edge in zip(SECTION_FIELDS, self.outline.bounds, strict=True):
            if getattr(self, field) != edge:
                refuse(self, field, f"must be {edge!r}, as in the outline; `shifted` moves a part")
        if self.outline.is_rectangle:
            object.__setattr__(self, "outline", None)

    def _check_volume(self, what: str) -> None:
        if not self.width > 0:
            refuse(self, "r_outer", f"must exceed r_inner: {what} needs a volume")
        if not self.height > 0:
            refuse(self, "z_max", f"must exceed z_min: {what} needs a volume")


def check_conductivity(part: Any) -> None:
    store_floats(part, "conductivity")
    if part.conductivity < 0:
        refuse(part, "conductivity", "must not be negative")


def check_permeability(part: Any) -> None:
    if real_number(part.permeability) is None:
        from coils.bh_curve import BHCurve

        if not isinstance(part.permeability, BHCurve):
            refuse(part, "permeability", "must be a real number or a BHCurve")
        return
    store_floats(part, "permeability")
    least, most = limits.MIN_PERMEABILITY, limits.MAX_PERMEABILITY
    if not least <= part.permeability <= most:
        refuse(part, "permeability", f"must be from {least:g} to {most:g}; it is relative to μ0")
