"""Passive parts: iron, ferrites and conductors."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from coils.errors import InputError
from coils.limits import MAX_LOSS_TANGENT
from coils.outline import Outline, Points
from coils.parts.base import Kind, SectionPart, check_conductivity, check_permeability
from coils.parts.coil import Windings
from coils.physics import Material, Source
from coils.validation import check_texts, label, real_number, refuse, store_floats

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve


@dataclass(frozen=True, repr=False)
class Body(SectionPart):
    """A passive part: iron, ferrite or a conductor.

    Its section is a rectangle, unless it is made by `polygon` or `sphere`.

    Args:
        r_inner: The inner radius, in metres.
        r_outer: The outer radius, in metres. `inf` makes an endless plate.
        z_min: The position of the lower end, in metres. An infinite end makes a half-space or an
            endless rod.
        z_max: The position of the upper end, in metres.
        permeability: The relative permeability, or a `BHCurve`.
        conductivity: The conductivity, in S/m. The body is a closed ring, which carries eddy
            currents at a frequency.
        name: A label for reports and quantities.
        outline: A section other than the rectangle. `polygon` sets it.
        loss_tangent: μ″/μ′. At a frequency the permeability is then μ′ − jμ″ = permeability·(1 −
            j·loss_tangent).
        group: The name of a set of parts that move as one.
        shift_x: The shift off the z axis along x, in metres.
        shift_y: The same along y.
        tilt: The tilt of its axis about its centre, in degrees.
        tilt_towards: The azimuth to which it leans, in degrees from +x to +y.

    Examples:
        >>> Body(0, math.inf, -math.inf, 0, permeability=1000).is_endless
        True
    """

    r_inner: float
    r_outer: float
    z_min: float
    z_max: float
    permeability: "float | BHCurve" = 1.0
    conductivity: float = 0.0
    name: str | None = None
    _: KW_ONLY
    outline: Outline | None = None
    loss_tangent: float = 0.0
    group: str | None = None
    shift_x: float = 0.0
    shift_y: float = 0.0
    tilt: float = 0.0
    tilt_towards: float = 0.0

    turns: ClassVar[float] = 0.0
    current: ClassVar[float] = 0.0
    phase: ClassVar[float] = 0.0
    circuit: ClassVar[None] = None
    windings: ClassVar[Windings] = ()
    kind: ClassVar[Kind] = "body"
    source: ClassVar[Source] = Source("none")

    def __post_init__(self) -> None:
        check_texts(self, "name")
        self._check_pose()
        self._check_section(endless=True)
        self._check_volume("a body")
        check_permeability(self)
        check_conductivity(self)
        self._check_loss()

    def _check_loss(self) -> None:
        store_floats(self, "loss_tangent")
        if self.loss_tangent < 0:
            refuse(self, "loss_tangent", "must not be negative; it is μ″/μ′, with μ = μ′ − jμ″")
        if self.loss_tangent > MAX_LOSS_TANGENT:
            refuse(self, "loss_tangent", f"is too large; the limit is {MAX_LOSS_TANGENT:g}")
        if self.loss_tangent and self.material.curve:
            refuse(self, "loss_tangent", "needs a constant permeability, not a B-H curve")

    @classmethod
    def polygon(
        cls,
        points: Points,
        permeability: "float | BHCurve" = 1.0,
        conductivity: float = 0.0,
        name: str | None = None,
        *,
        holes: Iterable[Points] = (),
        **fields: Any,
    ) -> Self:
        """Return a body whose section is a polygon, which may have arcs and holes.

        Args:
            points: The corners in metres: (r, z), or (r, z, degrees of arc to the next point).
            permeability: The relative permeability, or a `BHCurve`.
            conductivity: The conductivity, in S/m.
            name: A label for reports and quantities.
            holes: The points of each hole in the section.
            **fields: Any other keywords of the class.

        Returns:
            The body. Its `r_inner`, `r_outer`, `z_min` and `z_max` are those of the bounding
            rectangle.

        Examples:
            >>> Body.polygon([(0, 0), (0.01, 0), (0, 0.03)], permeability=1000).z_max
            0.03
        """
        return cls._of_polygon(
            points, holes, permeability=permeability, conductivity=conductivity, name=name, **fields
        )

    @classmethod
    def sphere(
        cls,
        radius: float,
        z: float = 0.0,
        permeability: "float | BHCurve" = 1.0,
        conductivity: float = 0.0,
        name: str | None = None,
        **fields: Any,
    ) -> Self:
        """Return a solid sphere on the axis.

        Args:
            radius: The radius, in metres.
            z: The position of its centre, in metres.
            permeability: The relative permeability, or a `BHCurve`.
            conductivity: The conductivity, in S/m.
            name: A label for reports and quantities.
            **fields: Any other keywords of the class.

        Returns:
            The body, whose section is a half circle.

        Examples:
            >>> Body.sphere(0.01, conductivity=58e6).z_min
            -0.01
        """
        size, centre = real_number(radius), real_number(z)
        if size is None or not 0 < size < math.inf:
            raise InputError(f"{label(cls, name)}: radius = {radius!r} must be a positive number")
        if centre is None or not math.isfinite(centre):
            raise InputError(f"{label(cls, name)}: z = {z!r} must be a finite number")
        outline = Outline.circle(0.0, centre, size)
        return cls(*outline.bounds, permeability, conductivity, name, outline=outline, **fields)

    @property
    def material(self) -> Material:
        return Material(self.permeability, self.conductivity, self.loss_tangent)
