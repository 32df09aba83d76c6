"""A uniform field from far away."""

import cmath
import math
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Self

from coils.constants import MU0
from coils.limits import MAX_EXCITATION
from coils.outline import Outline
from coils.parts.base import POSE_FIELDS, BasePart, Kind
from coils.parts.coil import Windings
from coils.physics import Material, Source
from coils.validation import check_texts, refuse, store_floats


@dataclass(frozen=True, repr=False)
class AppliedField(BasePart):
    """A uniform applied magnetic field along +z. It is listed among a system's parts.

    Like a body it has no turns, so its rows in the matrices are zero. The energy of a system with
    one is infinite.

    Args:
        flux_density: Bz far from the other parts, in tesla. At a frequency it is the peak
            amplitude.
        name: A label for reports and quantities.
        phase: The angle by which the field leads at a frequency, in degrees.
        group: The name of a set of parts that move as one.
        shift_x: Must be 0: a system with a shifted or tilted applied field is refused.
        shift_y: Likewise.
        tilt: Likewise.
        tilt_towards: Has no effect without a tilt.

    Examples:
        >>> import analytic
        >>> from coils import Body
        >>> ball = Body.sphere(0.01, permeability=4)
        >>> print(f"{analytic.flux_density([AppliedField(0.002), ball], 0, 0)[1]:.10f}")
        0.0040000000
    """

    flux_density: float
    name: str | None = None
    _: KW_ONLY
    phase: float = 0.0
    group: str | None = None
    shift_x: float = 0.0
    shift_y: float = 0.0
    tilt: float = 0.0
    tilt_towards: float = 0.0

    r_inner: ClassVar[float] = 0.0
    r_outer: ClassVar[float] = math.inf
    z_min: ClassVar[float] = -math.inf
    z_max: ClassVar[float] = math.inf
    outlines: ClassVar[tuple[Outline, ...]] = ()
    is_rectangle: ClassVar[bool] = False
    turns: ClassVar[float] = 0.0
    conductivity: ClassVar[float] = 0.0
    circuit: ClassVar[None] = None
    windings: ClassVar[Windings] = ()
    kind: ClassVar[Kind] = "applied-field"
    source: ClassVar[Source] = Source("applied", 1.0)
    material: ClassVar[Material] = Material()

    def __post_init__(self) -> None:
        check_texts(self, "name")
        self._check_pose()
        store_floats(self, "flux_density", "phase")
        if abs(self.current) > MAX_EXCITATION:
            refuse(self, "flux_density", "is too large")
        for field in POSE_FIELDS[:3]:
            if getattr(self, field):
                refuse(self, field, "must be 0: an applied field is uniform, and along the z axis")

    @property
    def current(self) -> float:
        """Its H in A/m, which is the current per length of the endless solenoid that makes it."""
        return self.flux_density / MU0

    @property
    def phasor(self) -> complex:
        return cmath.rect(self.current, math.radians(self.phase))

    def shifted(self, dz: float) -> Self:
        return self

    def mirrored(self, plane: float) -> Self:
        return self
