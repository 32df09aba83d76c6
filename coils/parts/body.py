"""Passive matter."""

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
    """Iron, ferrite or a conductor, with a relative `permeability` or a `BHCurve`.

    `r_outer` = inf is an endless plate, and an infinite z a half-space or an endless rod. With a
    `conductivity` in S/m it is a closed ring, which carries induced currents at a frequency. With a
    `loss_tangent`, the permeability at a frequency is μ′ − jμ″ = permeability·(1 − j·loss_tangent).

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
        """A body of any section. Points are as in `Coil.polygon`."""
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
        """A ball on the axis."""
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
