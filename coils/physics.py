"""The source and the material of a part, as the solvers see them."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from coils.constants import MU0

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

Distribution = Literal["uniform", "bitter", "solid", "magnetization", "applied", "none"]


@dataclass(frozen=True)
class Source:
    """How one ampere in a part is spread. Each of the part's outlines holds `turns_each` turns.

    "bitter" falls as 1/r. So does "solid" at zero frequency; at any other, the solver finds how
    it is spread. "magnetization" is uniform along `direction`, at 1/height for one ampere.
    "applied" is a uniform field of one A/m along the axis.
    """

    distribution: Distribution
    turns_each: float = 0.0
    direction: tuple[float, float] = (0.0, 1.0)

    @property
    def is_current(self) -> bool:
        return self.distribution in ("uniform", "bitter", "solid")

    @property
    def is_applied(self) -> bool:
        return self.distribution == "applied"

    @property
    def falls_with_radius(self) -> bool:
        """Whether a steady current's density goes as 1/r."""
        return self.distribution in ("bitter", "solid")


@dataclass(frozen=True)
class StrandCell:
    """The round, insulated strands of a wound section, which all carry the same current.

    Each has a cell of the radial and axial `pitches` to itself. `per_turn` of them make one turn.
    The cells cover the share `coverage` of the section. The other fields are from their `Lattice`.
    """

    radius: float
    conductivity: float
    pitches: tuple[float, float]
    per_turn: int = 1
    is_axial: bool = True
    is_staggered: bool = False
    is_one_row: bool = False
    coverage: float = 1.0
    shift: tuple[float, float] = (0.0, 0.0)
    strain: tuple[float, float] = (0.0, 0.0)

    @property
    def fill(self) -> float:
        """The metal's share of a cell."""
        return math.pi * self.radius**2 / math.prod(self.pitches)

    def skin_depths(self, frequency: float) -> float:
        """A strand's radius over the skin depth."""
        return self.radius * math.sqrt(math.pi * frequency * MU0 * self.conductivity)


@dataclass(frozen=True)
class Material:
    """A relative `permeability` or a curve, and the `conductivity` in S/m of induced currents.

    A wound coil carries none from turn to turn, so its conductivity is 0 here. Those within its
    `strands`, if it has them, make it a lossy, diamagnetic medium at a frequency.
    """

    permeability: "float | BHCurve" = 1.0
    conductivity: float = 0.0
    loss_tangent: float = 0.0
    strands: StrandCell | None = None

    @property
    def curve(self) -> "BHCurve | None":
        return None if isinstance(self.permeability, float) else self.permeability

    @property
    def is_magnetic(self) -> bool:
        return self.permeability != 1.0 or self.loss_tangent > 0

    def is_magnetic_at(self, frequency: float | None) -> bool:
        """Whether B differs from μ0·H, which at a frequency it does in a wound section too."""
        return self.is_magnetic or bool(frequency and self.strands)

    def is_lossy_at(self, frequency: float | None) -> bool:
        """Whether it takes power from a field of that frequency."""
        return bool(frequency and (self.conductivity or self.loss_tangent or self.strands))

    def permeability_at(self, frequency: float | None) -> complex | float:
        """Relative: μ′ − jμ″ at a frequency, and μ′ in a steady field. It leaves out `strands`."""
        lags = frequency and self.loss_tangent
        return self.initial_permeability * (complex(1, -self.loss_tangent) if lags else 1.0)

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
