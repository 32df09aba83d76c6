"""The result of a finite-element solve, the same on every kind of mesh."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from coils import MU0, InputError, System, as_system
from coils.loads import Loads, LoadValues
from coils.peaks import PeakValues
from coils.pictured import PicturedField
from fem.circuit_values import CircuitValues, shared_currents, weighted_sums
from fem.interface import (
    AlternatingField,
    Amplitudes,
    Array,
    DiscreteField,
    Discretization,
    Estimate,
    MatterField,
    SaturatedField,
)
from fem.part_values import PartValues
from fem.point_values import PointValues, is_rigid_axial_magnet
from fem.self_checks import GrowingNotes, with_force_balance, with_power_balance

__all__ = ["Array", "DiscreteField", "Discretization", "Estimate", "Solution"]


@dataclass(frozen=True, eq=False)
class Solution(PointValues, CircuitValues, PartValues, LoadValues, PeakValues, PicturedField):
    """A system's inductances, energy, forces and fields in SI units: the result of `solve`.

    A loop's self-inductance is infinite, a body's row is zero, and a quantity that is not defined
    is NaN. At a frequency, amplitudes are peak values for exp(+jωt), and forces and losses are
    means over time.

    Attributes:
        parts: The system.
        rtol: The relative error that was asked for.
        converged: Whether it was reached.
        discretization: The mesh.
        inductance: The (n, n) inductance matrix, in henries. With a B-H curve it is the secant
            inductance.
        inductance_error: The half-width of the interval around each entry, in henries.
        is_bound: Whether each interval is a bound. The others are estimates.
        energy: The magnetic energy at the parts' currents, in joules.
        energy_error: The half-width of its interval, in joules.
        notes: Why the solve did not converge, and which force is not defined. Forces and losses are
            computed on first use and add their notes then, so read `notes` last.
        frequency: In hertz, or None for a steady field.

    Examples:
        >>> import coils, fem
        >>> solution = fem.solve(coils.Coil(1, 3, 0, 2, turns=100), rtol=1e-6)
        >>> print(f"{solution.inductance[0, 0]:.5f} H", solution.is_bound[0, 0])
        0.02533 H True
    """

    parts: System
    rtol: float
    converged: bool
    discretization: Discretization
    inductance: Array
    inductance_error: Array
    is_bound: NDArray[np.bool_]
    energy: float
    energy_error: float
    discrete_field: DiscreteField = field(repr=False)
    _: KW_ONLY
    notes: tuple[str, ...] = cast(Any, GrowingNotes("_axial", "_radial", "_losses", "_groups"))
    frequency: float | None = None
    # What a solver knows beyond the inductance matrix, if anything.
    known_limits: tuple[Array, Array] | None = field(default=None, repr=False)
    known_coenergy: Estimate | None = field(default=None, repr=False)
    known_flux_linkage: Estimate | None = field(default=None, repr=False)
    known_impedance: Estimate | None = field(default=None, repr=False)
    known_resistance_error: Array | None = field(default=None, repr=False)
    known_without_model_error: "Solution | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", as_system(self.parts))

    @property
    def dofs(self) -> int:
        """The number of unknowns in the mesh."""
        return self.discretization.dofs

    @property
    def has_bounds(self) -> bool:
        """Whether the `_lower` and `_upper` values exist. See `is_bound` for each entry."""
        return not self._takes_matter or bool(self.is_bound.any())

    @property
    def inductance_lower(self) -> Array | None:
        """(n, n) lower ends of the intervals in H; None on triangles if nothing is a bound."""
        return self._limits[0] if self.has_bounds else None

    @property
    def inductance_upper(self) -> Array | None:
        """(n, n) upper ends of the intervals in H; None on triangles if nothing is a bound."""
        return self._limits[1] if self.has_bounds else None

    @property
    def _limits(self) -> tuple[Array, Array]:
        """On a given mesh `inductance` is that mesh's own value, which is not midway."""
        value, error = self.inductance, self.inductance_error
        return self.known_limits or (value - error, value + error)

    @property
    def secant_inductance(self) -> Array:
        """(n, n) secant inductance in H: with B/H held at its present value, so that λ = L·I."""
        return self.inductance

    @property
    def secant_inductance_error(self) -> Array:
        """(n, n) error of `secant_inductance`, in H."""
        return self.inductance_error

    @property
    def incremental_inductance(self) -> Array:
        """(n, n) ∂λi/∂Ij in H at the parts' currents. Without a B-H curve it is `inductance`."""
        return self._incremental.value

    @property
    def incremental_inductance_error(self) -> Array:
        """(n, n) error of `incremental_inductance`, in H."""
        return self._incremental.error

    @cached_property
    def _incremental(self) -> Estimate:
        if self.parts.is_linear:
            return Estimate(self.inductance, self.inductance_error)
        return cast(SaturatedField, self.discrete_field).incremental_inductance()

    @property
    def energy_lower(self) -> float | None:
        """The lower end of the energy's interval in J, or None without `has_bounds`."""
        return self.energy - self.energy_error if self.has_bounds else None

    @property
    def energy_upper(self) -> float | None:
        """The upper end of the energy's interval in J, or None without `has_bounds`."""
        return self.energy + self.energy_error if self.has_bounds else None

    @property
    def coenergy(self) -> float:
        """The co-energy ∫∫ B dH dV in J, with a magnet's coercive field counted in H.

        For a linear system it equals `energy`.
        """
        return float(self._coenergy.value)

    @property
    def coenergy_error(self) -> float:
        """The half-width of the co-energy's interval, in J."""
        return float(self._coenergy.error)

    @property
    def coenergy_is_bound(self) -> bool:
        """Whether that interval is a bound, and not an estimate."""
        return bool(self._coenergy.is_bound)

    @property
    def coenergy_lower(self) -> float:
        """The lower end of the co-energy's interval in J: a bound if `coenergy_is_bound`."""
        return self.coenergy - self.coenergy_error

    @property
    def coenergy_upper(self) -> float:
        """The upper end of the co-energy's interval in J: a bound if `coenergy_is_bound`."""
        return self.coenergy + self.coenergy_error

    @property
    def _coenergy(self) -> Estimate:
        if self.known_coenergy:
            return self.known_coenergy
        live = self._currents != 0
        is_bound = bool(self.is_bound[np.ix_(live, live)].all())
        return Estimate(np.array(self.energy), np.array(self.energy_error), is_bound)

    @property
    def flux_linkage(self) -> Amplitudes:
        """(n,) flux linkage of each part in Wb, at the parts' currents."""
        return self._linkage.value

    @property
    def flux_linkage_errors(self) -> Array:
        """(n,) errors of `flux_linkage`, in Wb."""
        return self._linkage.error

    @cached_property
    def _linkage(self) -> Estimate:
        if self.known_flux_linkage or self.frequency is not None:
            return self.known_flux_linkage or Estimate.undefined(len(self.parts))
        currents = self._currents[None]
        error = weighted_sums(abs(currents), self.inductance_error)[0]
        return Estimate(weighted_sums(currents, self.inductance)[0], error)

    @property
    def _currents(self) -> Array:
        return np.array([part.current for part in self.parts])

    @property
    def impedance(self) -> Amplitudes:
        """(n, n) complex impedance matrix in Ω, at a frequency."""
        return self._impedance.value

    @property
    def impedance_error(self) -> Array:
        """(n, n) estimated modulus of the error of `impedance`, in Ω."""
        return self._impedance.error

    @property
    def resistance_error(self) -> Array:
        """(n, n) estimated error of the real part of `impedance` alone, in Ω."""
        known = self.known_resistance_error
        return self.impedance_error if known is None else known

    @property
    def _impedance(self) -> Estimate:
        return self.known_impedance or Estimate.undefined(*self.inductance.shape)

    @property
    def losses(self) -> Array:
        """(n,) the mean power in W that each part turns into heat. A steady current loses I²R."""
        return self._losses.value

    @property
    def loss_errors(self) -> Array:
        """(n,) errors of `losses`, in W."""
        return self._losses.error

    @cached_property
    def _losses(self) -> Estimate:
        if self.frequency is None:
            return Estimate(self.winding_losses, self.winding_loss_errors)
        losses = cast(AlternatingField, self.discrete_field).losses()
        currents = np.array([[part.phasor for part in self.parts]])
        if self.frequency and self.parts.parallel:
            if not np.isfinite(self.impedance).all():  # a loop leaves the shares unknown here
                return losses
            currents = shared_currents(self.parts, self.impedance, currents)
        if not self.frequency:  # a direct current is its own r.m.s. value
            currents = currents * np.sqrt(2)
        return with_power_balance(losses, currents[0], self.impedance.real, self.resistance_error)

    @property
    def loss_notes(self) -> tuple[str, ...]:
        """Whether the losses fail to add up to the power that is supplied."""
        return self._losses.notes

    @cached_property
    def _axial(self) -> Estimate:
        return with_force_balance(self.discrete_field.axial_forces(), self.parts)

    @property
    def _loads(self) -> Loads:
        return Loads.along_z(self.axial_forces, self.axial_force_errors)

    @property
    def _mutual_loads(self) -> Loads:
        return Loads.along_z(*np.zeros((2, len(self.parts))))

    @cached_property
    def _radial(self) -> Estimate:
        return self.discrete_field.radial_forces()

    @cached_property
    def _compression(self) -> Estimate:
        return self.discrete_field.axial_compression()

    @cached_property
    def _lorentz(self) -> tuple[Array, Array]:
        return self.discrete_field.lorentz_forces()

    @property
    def axial_forces(self) -> Array:
        """(n,) net axial force on each part in N, by virtual work, positive along +z."""
        return self._axial.value

    @property
    def axial_force_errors(self) -> Array:
        """(n,) errors of `axial_forces`, in N."""
        return self._axial.error

    @property
    def axial_force_is_bound(self) -> NDArray[np.bool_]:
        """(n,) whether each of `axial_force_errors` is a bound, and not an estimate."""
        return self._are_bounds(self._axial)

    @property
    def axial_force_notes(self) -> tuple[str, ...]:
        """Why `axial_forces` miss `rtol`, and whether they fail to add up to zero."""
        return self._axial.notes

    def axial_force_on(self, parts: Iterable[int]) -> Estimate:
        """Return the net axial force on a set of parts that move as one, in newtons.

        The forces between the members never enter. So where they touch, this is much more accurate
        than the sum of their `axial_forces`, and has a value even if those have none.

        Args:
            parts: Their positions in the system.

        Returns:
            The force along +z as `value`, with its `error`, `is_bound` and `notes`.

        Examples:
            >>> from coils import Body, Coil
            >>> from fem import solve
            >>> plunger = [Body(0, 0.8, 0, 1, 1000), Body(0, 0.5, 1, 1.2, 50)]
            >>> solution = solve([Coil(1, 1.5, -1, 0, 100), *plunger], 1e-3)
            >>> print(f"{solution.axial_force_on([1, 2]).value:.4f}")
            -0.0036
        """
        moved, count = list(parts), len(self.parts)
        if not moved or not all(
            isinstance(k, Integral) and -count <= int(k) < count for k in moved
        ):
            raise InputError(f"axial_force_on needs the positions of some of the {count} parts")
        moved = sorted({int(k) % count for k in moved})
        is_pulled = any(self.parts[k].material.is_magnetic for k in moved)
        if len(moved) > 1 and is_pulled and hasattr(self.discrete_field, "group_forces"):
            return self._group_force(tuple(moved))
        with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
            value, error = self.axial_forces[moved].sum(), self.axial_force_errors[moved].sum()
        is_bound = bool(self.axial_force_is_bound[moved].all())
        return Estimate(value, error, is_bound, self.axial_force_notes)

    def _group_force(self, moved: tuple[int, ...]) -> Estimate:
        if moved not in self._groups:
            rest = tuple(sorted(set(range(len(self.parts))) - set(moved)))
            both = cast(MatterField, self.discrete_field).group_forces(moved, rest)
            both = with_force_balance(both, self.parts)
            self._groups[moved] = replace(both, value=both.value[0], error=both.error[0])
        return self._groups[moved]

    @cached_property
    def _groups(self) -> dict[tuple[int, ...], Estimate]:
        return {}

    @cached_property
    def maxwell_axial_forces(self) -> Array:
        """(n,) the axial forces once more, from Maxwell's stress in the air around each part.

        On the grid, where all is air, that stress adds up to the integral of J × B.
        """
        if not self._takes_matter:
            return self.lorentz_axial_forces
        return cast(MatterField, self.discrete_field).maxwell_axial_forces()

    @property
    def radial_forces(self) -> Array:
        """(n,) radial force ∫ J·Bz dV in N by virtual work, with its own field, outwards."""
        return self._radial.value

    @property
    def radial_force_errors(self) -> Array:
        """(n,) errors of `radial_forces`, in N."""
        return self._radial.error

    @property
    def radial_force_is_bound(self) -> NDArray[np.bool_]:
        """(n,) whether each of `radial_force_errors` is a bound, and not an estimate."""
        return self._are_bounds(self._radial)

    @property
    def radial_force_notes(self) -> tuple[str, ...]:
        """Why `radial_forces` miss `rtol`."""
        return self._radial.notes

    def _are_bounds(self, forces: Estimate) -> NDArray[np.bool_]:
        return np.broadcast_to(forces.is_bound, len(self.parts)).copy()

    @property
    def axial_compression(self) -> Array:
        """(n,) compressive force in N: −∂W/∂(height) of each part's own energy, at its current."""
        return self._compression.value

    @property
    def axial_compression_errors(self) -> Array:
        """(n,) errors of `axial_compression`, in N."""
        return self._compression.error

    @property
    def lorentz_radial_forces(self) -> Array:
        """(n,) radial forces in N from the integral of J × B, as a check on `radial_forces`."""
        return self._lorentz[0]

    @property
    def lorentz_axial_forces(self) -> Array:
        """(n,) axial forces in N from the integral of J × B, as a check on `axial_forces`."""
        return self._lorentz[1]

    @cached_property
    def pair_axial_forces(self) -> Array:
        """(n, n) axial force in N on part i from part j; NaN beside iron or a wall."""
        return self.discrete_field.pair_axial_forces()

    def force_above(self, part: int, z: float) -> float:
        """Return the axial force in N on the portion of `parts[part]` above the plane `z`."""
        return self.discrete_field.force_above(part, z)

    def mean_demagnetizing_factor(self, part: int = 0) -> float:
        """Nzz of the magnet `parts[part]`, averaged over its volume, from its own energy."""
        magnet = self.parts[part]
        if magnet.source.distribution != "magnetization":
            raise InputError(f"part {part} is not a magnet, so it has no demagnetizing factor")
        if not (is_rigid_axial_magnet(magnet) and magnet.is_rectangle and self.parts.is_in_air):
            raise InputError(
                "a mean demagnetizing factor needs an axial magnet of rectangular section, with "
                "nothing permeable in the system"
            )
        area = np.pi * magnet.width * (magnet.r_inner + magnet.r_outer)
        return float(1 - self.inductance[part, part] * magnet.height / (MU0 * area))
