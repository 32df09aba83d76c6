"""What a part tells the solvers besides its outline: its source and its material."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from coils.constants import MU0

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

Distribution = Literal["uniform", "bitter", "solid", "magnetization", "none"]


@dataclass(frozen=True)
class Source:
    """How one ampere in a part is spread. Each of the part's outlines holds `turns_each` turns.

    "bitter" falls as 1/r. So does "solid" at zero frequency; at any other, the solver finds how
    it is spread. "magnetization" is uniform along `direction`, at 1/height for one ampere.
    """

    distribution: Distribution
    turns_each: float = 0.0
    direction: tuple[float, float] = (0.0, 1.0)

    @property
    def is_current(self) -> bool:
        return self.distribution in ("uniform", "bitter", "solid")

    @property
    def falls_with_radius(self) -> bool:
        """Whether a steady current's density goes as 1/r."""
        return self.distribution in ("bitter", "solid")


@dataclass(frozen=True)
class Material:
    """A relative `permeability` or a curve, and the `conductivity` in S/m of induced currents.

    A wound coil carries none, so its conductivity is 0 here.
    """

    permeability: "float | BHCurve" = 1.0
    conductivity: float = 0.0

    @property
    def curve(self) -> "BHCurve | None":
        return None if isinstance(self.permeability, float) else self.permeability

    @property
    def is_magnetic(self) -> bool:
        return self.permeability != 1.0

    @property
    def initial_permeability(self) -> float:
        """Relative, in a vanishing field."""
        if isinstance(self.permeability, float):
            return self.permeability
        return float(self.permeability.slope(0.0)) / MU0

    def coercive_field(self, magnetization: float) -> float:
        """Hc in A/m of a magnet whose remanence is μ0·`magnetization`: B is that of H + Hc."""
        if isinstance(self.permeability, float):
            return magnetization / self.permeability
        remanence = MU0 * abs(magnetization)
        return math.copysign(float(self.permeability.field_strength(remanence)), magnetization)

    def magnetization(self, coercive_field: float) -> float:
        """The inverse of `coercive_field`."""
        if isinstance(self.permeability, float):
            return coercive_field * self.permeability
        remanence = float(self.permeability.flux_density(abs(coercive_field)))
        return math.copysign(remanence / MU0, coercive_field)
