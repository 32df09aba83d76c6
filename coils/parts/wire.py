"""Turns of round wire."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

from coils.outline import Outline
from coils.parts.base import BasePart, Kind, check_conductivity
from coils.parts.coil import Windings
from coils.physics import Material, Source
from coils.validation import check_texts, refuse, store_floats


@dataclass(frozen=True, repr=False)
class RoundWire(BasePart):
    """A single-layer coil of round wire, modelled as coaxial tori in series.

    Args:
        radius: The radius of the wire's centre line, in metres.
        wire_radius: The radius of the wire, in metres.
        z: The position of the coil's centre, in metres.
        turns: The whole number of turns. Negative turns are wound the other way.
        pitch: The distance between the centres of neighbouring turns, in metres.
        current: The current in one turn, in amperes. At a frequency it is the peak amplitude.
        name: A label for reports and quantities.
        circuit: The name of a set of parts that are in series.
        conductivity: In S/m. Without it the current density is uniform. With it the turns are
            solid: their current falls as 1/r at zero frequency, and has skin and proximity effect
            at any other.
        phase: The angle by which the current leads at a frequency, in degrees.
        group: The name of a set of parts that move as one.
        shift_x: The shift off the z axis along x, in metres.
        shift_y: The same along y.
        tilt: The tilt of its axis about its centre, in degrees.
        tilt_towards: The azimuth to which it leans, in degrees from +x to +y.

    Examples:
        >>> RoundWire(0.1, 0.001, z=1.0, turns=3, pitch=0.5).turn_positions
        (0.5, 1.0, 1.5)
    """

    radius: float
    wire_radius: float
    z: float = 0.0
    turns: int = 1
    pitch: float = 0.0
    current: float = 1.0
    name: str | None = None
    _: KW_ONLY
    circuit: str | None = None
    conductivity: float = 0.0
    phase: float = 0.0
    group: str | None = None
    shift_x: float = 0.0
    shift_y: float = 0.0
    tilt: float = 0.0
    tilt_towards: float = 0.0

    windings: ClassVar[Windings] = ()
    kind: ClassVar[Kind] = "round-wire"
    is_rectangle: ClassVar[bool] = False
    is_round_wire: ClassVar[bool] = True
    has_mirror_plane: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_texts(self, "name", "circuit")
        self._check_pose()
        store_floats(self, "radius", "wire_radius", "z", "turns", "pitch", "current", "phase")
        check_conductivity(self)
        for field in ("radius", "wire_radius"):
            if getattr(self, field) <= 0:
                refuse(self, field, "must be positive")
        if self.wire_radius >= self.radius:
            refuse(self, "wire_radius", f"must be less than radius = {self.radius!r}")
        if self.turns == 0 or self.turns != int(self.turns):
            refuse(self, "turns", "must be a whole number other than 0")
        object.__setattr__(self, "turns", int(self.turns))
        if self.pitch < 0:
            refuse(self, "pitch", "must not be negative")
        # The slack lets a close-wound coil through when a change of unit has rounded its pitch.
        if self.turn_count > 1 and self.pitch < 2 * self.wire_radius * (1 - 1e-14):
            refuse(self, "pitch", f"must be at least the wire's diameter, {self.width!r}")

    @property
    def turn_count(self) -> int:
        return abs(self.turns)

    @property
    def turn_positions(self) -> tuple[float, ...]:
        """The axial position of each turn's centre."""
        count = self.turn_count
        return tuple(self.z + (k - (count - 1) / 2) * self.pitch for k in range(count))

    @property
    def width(self) -> float:
        return 2 * self.wire_radius

    @property
    def height(self) -> float:
        return (self.turn_count - 1) * self.pitch + self.width

    @property
    def r_inner(self) -> float:
        return self.radius - self.wire_radius

    @property
    def r_outer(self) -> float:
        return self.radius + self.wire_radius

    @property
    def z_min(self) -> float:
        return self.z - self.height / 2

    @property
    def z_max(self) -> float:
        return self.z + self.height / 2

    @property
    def outlines(self) -> tuple[Outline, ...]:
        """A circle for each turn."""
        return tuple(Outline.circle(self.radius, z, self.wire_radius) for z in self.turn_positions)

    @property
    def source(self) -> Source:
        return Source("solid" if self.conductivity else "uniform", math.copysign(1, self.turns))

    @property
    def material(self) -> Material:
        return Material(1.0, self.conductivity)

    def shifted(self, dz: float) -> Self:
        """The same part, moved along the axis."""
        return replace(self, z=self.z + dz)

    def mirrored(self, plane: float) -> Self:
        """Its image in the plane z = `plane`, with the currents circling the same way."""
        return replace(self, z=2 * plane - self.z, tilt=0.0 - self.tilt)
