"""Permanent magnets."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from coils.outline import Outline, Points
from coils.parts.base import Kind, SectionPart, check_conductivity, check_permeability
from coils.parts.coil import Coil, Windings
from coils.physics import Material, Source
from coils.validation import check_texts, refuse, store_floats

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve


@dataclass(frozen=True, repr=False)
class Magnet(SectionPart):
    """A permanent magnet: a solid or ring cylinder with uniform magnetization.

    Inside it B = μ0·(μr·H + M). It enters every quantity as a winding of one turn that carries
    magnetization × height.

    Args:
        r_inner: The inner radius, in metres.
        r_outer: The outer radius, in metres.
        z_min: The position of the lower end, in metres.
        z_max: The position of the upper end, in metres.
        magnetization: M, in A/m. The remanence is μ0·M.
        name: A label for reports and quantities.
        permeability: The relative recoil permeability. A `BHCurve` here is the curve of the second
            quadrant, moved along H until it starts at (0, 0); μ0·M is still the remanence.
        conductivity: The conductivity, in S/m.
        angle: The direction of M, in degrees from +r towards +z.
        outline: A section other than the rectangle. `polygon` sets it.
        group: The name of a set of parts that move as one.
        shift_x: The shift off the z axis along x, in metres.
        shift_y: The same along y.
        tilt: The tilt of its axis about its centre, in degrees.
        tilt_towards: The azimuth to which it leans, in degrees from +x to +y.

    Examples:
        >>> Magnet(0, 0.01, 0, 0.02, magnetization=1e6).current
        20000.0
    """

    r_inner: float
    r_outer: float
    z_min: float
    z_max: float
    magnetization: float
    name: str | None = None
    _: KW_ONLY
    permeability: "float | BHCurve" = 1.0
    conductivity: float = 0.0
    angle: float = 90.0
    outline: Outline | None = None
    group: str | None = None
    shift_x: float = 0.0
    shift_y: float = 0.0
    tilt: float = 0.0
    tilt_towards: float = 0.0

    turns: ClassVar[float] = 1.0
    phase: ClassVar[float] = 0.0
    circuit: ClassVar[None] = None
    kind: ClassVar[Kind] = "magnet"

    def __post_init__(self) -> None:
        check_texts(self, "name")
        self._check_pose()
        self._check_section()
        store_floats(self, "magnetization", "angle")
        self._check_volume("a magnet")
        check_permeability(self)
        check_conductivity(self)
        if not math.isfinite(self.current):
            refuse(self, "magnetization", "overflows when multiplied by the height")

    @classmethod
    def polygon(
        cls,
        points: Points,
        magnetization: float,
        name: str | None = None,
        *,
        holes: Iterable[Points] = (),
        **fields: Any,
    ) -> Self:
        """Return a magnet whose section is a polygon, which may have arcs and holes.

        Args:
            points: The corners in metres: (r, z), or (r, z, degrees of arc to the next point).
            magnetization: The magnetization M, in A/m.
            name: A label for reports and quantities.
            holes: The points of each hole in the section.
            **fields: Any other keywords of the class.

        Returns:
            The magnet. Its `r_inner`, `r_outer`, `z_min` and `z_max` are those of the bounding
            rectangle.

        Examples:
            >>> Magnet.polygon([(0, 0), (0.01, 0), (0, 0.02)], magnetization=1e6).height
            0.02
        """
        return cls._of_polygon(points, holes, magnetization=magnetization, name=name, **fields)

    def mirrored(self, plane: float) -> Self:
        return replace(super().mirrored(plane), angle=180 - self.angle)

    @property
    def current(self) -> float:
        return self.magnetization * self.height

    @property
    def source(self) -> Source:
        quarters, rest = divmod(self.angle, 90)
        # Whole quarter turns are exact, so that an axial magnet has no radial share.
        direction = 1j ** (int(quarters) % 4)
        direction *= complex(math.cos(math.radians(rest)), math.sin(math.radians(rest)))
        return Source("magnetization", 1.0, (direction.real + 0.0, direction.imag + 0.0))

    @property
    def material(self) -> Material:
        return Material(self.permeability, self.conductivity)

    @property
    def windings(self) -> Windings:
        """The outer face, and a ring's inner face."""
        radial, axial = self.source.direction
        if self.outline or radial or self.permeability != 1:
            return ()
        face = (self.z_min, self.z_max, 1, self.current, self.name)
        return tuple(
            (sign, Coil.solenoid(radius, *face, **self.pose))
            for sign, radius in ((int(axial), self.r_outer), (-int(axial), self.r_inner))
            if radius > 0
        )
