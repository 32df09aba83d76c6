"""The interface between the solvers and `Solution`."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Real in a steady field, and complex amplitudes at a frequency.
Amplitudes = NDArray[Any]


@dataclass(frozen=True)
class Estimate:
    """Values with their absolute error, which is an estimate except where `is_bound` is true.

    A value is NaN or infinite where the quantity is undefined or infinite. `notes` say why a
    tolerance was missed, or a check failed.
    """

    value: Amplitudes
    error: Array
    is_bound: NDArray[np.bool_] | bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def undefined(cls, *shape: int) -> "Estimate":
        return cls(np.full(shape, np.nan), np.full(shape, np.nan))


@dataclass(frozen=True)
class Discretization:
    """The mesh on which a solution was computed.

    Attributes:
        mesh: "grid", "triangles", "grid and triangles", or the path of the user's mesh file.
        order: The highest polynomial degree of its elements.
        cells: The number of cells.
        dofs: The number of unknowns.
        boundary: The distance from the system's centre to the outer boundary, in metres.

    Examples:
        >>> import coils, fem
        >>> fem.solve(coils.Coil(1, 3, 0, 2), rtol=1e-3).discretization.mesh
        'grid'
    """

    mesh: str  # "grid", "triangles", "grid and triangles", or the path of the user's mesh
    order: int  # the highest polynomial degree
    cells: int
    dofs: int
    boundary: float  # distance from the system's centre to the outer boundary, m

    @property
    def is_from_file(self) -> bool:
        return self.mesh not in ("grid", "triangles", "grid and triangles")


class DiscreteField(Protocol):
    """What a solver offers beyond the inductance matrix. Each is computed on first use.

    Points come as two flat arrays, and everything is at the parts' currents.
    """

    def potential(self, r: Array, z: Array) -> Amplitudes:
        """A_φ."""

    def flux_density(self, r: Array, z: Array) -> tuple[Amplitudes, Amplitudes]:
        """(Br, Bz)."""

    def field_errors(self, r: Array, z: Array) -> Array:
        """(3, points): estimates for A, Br and Bz; infinite where none can be given."""

    def pair_axial_forces(self) -> Array:
        """(n, n): the axial force on part i from part j."""

    def axial_forces(self) -> Estimate:
        """(n,): by virtual work, with each part moved along z at constant current."""

    def radial_forces(self) -> Estimate:
        """(n,): by virtual work, with each current filament of a part moved outwards."""

    def lorentz_forces(self) -> tuple[Array, Array]:
        """(radial, axial), each (n,): the integral of J × B over each part."""

    def force_above(self, part: int, z: float) -> float:
        """The axial force on the portion of a part that lies above the plane `z`."""

    def axial_compression(self) -> Estimate:
        """(n,): −∂W/∂(height) of each part's own energy at constant current; > 0 compresses."""


class MatterField(DiscreteField, Protocol):
    """What every solver but the grid offers too, as it takes matter."""

    def field_strength(self, r: Array, z: Array) -> Estimate:
        """(2, points): Hr and Hz. On an interface, the mean of its two sides."""

    def moments(self) -> Estimate:
        """(n,): each part's magnetic moment along the axis."""

    def maxwell_axial_forces(self) -> Array:
        """(n,): from Maxwell's stress in the air around each part."""

    def group_forces(self, moved: tuple[int, ...], rest: tuple[int, ...]) -> Estimate:
        """(2,): along z on some parts that move as one, and as a check on all the others."""


class SaturatedField(MatterField, Protocol):
    """With a B-H curve."""

    def incremental_inductance(self) -> Estimate:
        """(n, n): ∂λi/∂Ij."""


class AlternatingField(MatterField, Protocol):
    """At a frequency."""

    def losses(self) -> Estimate:
        """(n,): the mean power lost in each part."""

    def losses_by_cause(self) -> Estimate:
        """(3, n): its shares in windings, from eddy currents in bodies, and in cores."""

    def current_density(self, r: Array, z: Array) -> Amplitudes:
        """J_φ, driven and induced."""
