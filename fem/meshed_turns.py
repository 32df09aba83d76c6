"""Wound sections solved turn by turn, with the values gathered for the parts as they were given."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from coils import Part, as_system, meshed_turns
from fem.circuit_values import both_sides, weighted_sums
from fem.interface import Array, DiscreteField, Estimate
from fem.solution import Solution
from fem.solver import solve

_RTOL = 1e-3


def solve_turns(
    parts: Part | Iterable[Part],
    rtol: float | None = None,
    *,
    frequency: float | None = None,
    max_dofs: int | None = None,
) -> Solution:
    """Solve a system with every turn of its wound sections meshed as round wire.

    This is the reference for the homogenized model of a winding. It takes a few thousand unknowns
    for each strand.

    Args:
        parts: A system whose wound sections are rectangles with whole numbers of turns.
        rtol: The relative error allowed, as for `solve`; by default 1e-3.
        frequency: In hertz; by default the system's own.
        max_dofs: The most unknowns that may be spent.

    Returns:
        A `Solution` with a row for each of the given parts.

    Examples:
        >>> from coils import Coil
        >>> coil = Coil(0.01, 0.0106, 0, 0.0024, 4, wire_radius=0.25e-3, conductivity=58e6)
        >>> print(f"{solve_turns(coil, frequency=1e5).impedance[0, 0].real:.3f} ohm")
        0.027 ohm
    """
    system = as_system(parts)
    system = system if frequency is None else system.replace(frequency=frequency)
    wires, weights = meshed_turns(system)
    turns = solve(wires, rtol or _RTOL, mesh="triangles", max_dofs=max_dofs)

    def joined(name: str) -> Any:
        return both_sides(weights, getattr(turns, name))

    linkage, error = (
        weighted_sums(weights, x) for x in (turns.flux_linkage, turns.flux_linkage_errors)
    )
    return _OfTurns(
        parts=system,
        rtol=turns.rtol,
        converged=turns.converged,
        discretization=turns.discretization,
        inductance=joined("inductance"),
        inductance_error=joined("inductance_error"),
        is_bound=np.zeros((len(system),) * 2, bool),
        energy=turns.energy,
        energy_error=turns.energy_error,
        discrete_field=cast(DiscreteField, _GatheredField(turns, 1.0 * (weights != 0))),
        notes=turns.notes,  # type: ignore[arg-type]
        frequency=system.frequency,
        known_coenergy=turns.known_coenergy,
        known_flux_linkage=Estimate(linkage, error),
        known_impedance=Estimate(joined("impedance"), joined("impedance_error")),
        known_resistance_error=joined("resistance_error"),
    )


@dataclass(frozen=True, eq=False)
class _GatheredField:
    """Point values are those of the `turns`. All else is summed by `owners` (parts, turns)."""

    turns: Solution = field(repr=False)
    owners: Array

    def __getattr__(self, name: str) -> Any:
        at_points = "potential flux_density field_errors field_strength current_density mesh"
        if name not in at_points.split():
            raise AttributeError(name)
        return getattr(self.turns.discrete_field, name)

    def summed(self, values: str, errors: str) -> Estimate:
        value, error = (
            weighted_sums(self.owners, getattr(self.turns, x)) for x in (values, errors)
        )
        return Estimate(value, error)

    def losses_by_cause(self) -> Estimate:
        causes = [
            self.summed(f"{x}_losses", f"{x}_loss_errors") for x in ("winding", "eddy", "core")
        ]
        return Estimate(np.array([x.value for x in causes]), np.array([x.error for x in causes]))

    def moments(self) -> Estimate:
        return self.summed("moments", "moment_errors")

    def axial_forces(self) -> Estimate:
        return self.summed("axial_forces", "axial_force_errors")

    def radial_forces(self) -> Estimate:
        return self.summed("radial_forces", "radial_force_errors")

    def group_forces(self, *groups: tuple[int, ...]) -> Estimate:
        turns = (tuple(np.flatnonzero(self.owners[list(each)].any(axis=0))) for each in groups)
        return cast(Any, self.turns.discrete_field).group_forces(*turns)

    def maxwell_axial_forces(self) -> Array:
        return weighted_sums(self.owners, self.turns.maxwell_axial_forces)

    def lorentz_forces(self) -> tuple[Array, Array]:
        radial, axial = self.turns.lorentz_radial_forces, self.turns.lorentz_axial_forces
        return weighted_sums(self.owners, radial), weighted_sums(self.owners, axial)

    def pair_axial_forces(self) -> Array:
        return both_sides(self.owners, self.turns.pair_axial_forces)

    def axial_compression(self) -> Estimate:
        return Estimate.undefined(len(self.owners))

    def incremental_inductance(self) -> Estimate:
        return Estimate.undefined(len(self.owners), len(self.owners))

    def force_above(self, part: int, z: float) -> float:
        turns = np.flatnonzero(self.owners[part]).tolist()
        return sum(self.turns.force_above(each, z) for each in turns)


class _OfTurns(Solution):
    @cached_property
    def _losses(self) -> Estimate:
        """The turns' own solution checks them against the power supplied."""
        gathered = cast(_GatheredField, self.discrete_field)
        return replace(gathered.summed("losses", "loss_errors"), notes=gathered.turns.loss_notes)
