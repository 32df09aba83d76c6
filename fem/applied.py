"""A solution in an applied field, with the rows of that field's equivalent currents hidden."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from fem.interface import Amplitudes, Array, Estimate
from fem.solution import Solution


def with_applied_field(solution: Solution) -> Solution:
    """The same, but an applied field gets a body's zeros, and leaves no finite energy."""
    kept = np.array([not part.source.is_applied for part in solution.parts])
    if kept.all():
        return solution
    values = {each.name: getattr(solution, each.name) for each in fields(solution)}
    for name, value in values.items():
        if name in ("inductance", "inductance_error", "known_resistance_error"):
            values[name] = value if value is None else _only(kept, value)
    if limits := solution.known_limits:
        values["known_limits"] = tuple(_only(kept, each) for each in limits)
    if impedance := solution.known_impedance:
        values["known_impedance"] = _estimate(kept, impedance)
    if mesh_alone := solution.known_without_model_error:
        values["known_without_model_error"] = with_applied_field(mesh_alone)
    linkage = Estimate(solution.flux_linkage, solution.flux_linkage_errors)
    values["known_flux_linkage"] = _estimate(kept, linkage)
    if any(part.current for part in solution.parts if part.source.is_applied):
        values |= {"energy": math.inf, "energy_error": 0.0}
        values["known_coenergy"] = Estimate(np.array(math.inf), np.array(0.0))
    return InAppliedField(**values, with_its_currents=solution)


@dataclass(frozen=True, eq=False)
class InAppliedField(Solution):
    """A `Solution` of a system with an `AppliedField`."""

    with_its_currents: Solution = field(repr=False, kw_only=True)

    @cached_property
    def _kept(self) -> Amplitudes:
        return np.array([not part.source.is_applied for part in self.parts])

    @cached_property
    def _incremental(self) -> Estimate:
        return _estimate(self._kept, self.with_its_currents._incremental)

    @cached_property
    def _losses(self) -> Estimate:
        """The applied field supplies power too, which only its own rows show."""
        return self.with_its_currents._losses

    @cached_property
    def _axial(self) -> Estimate:
        return _estimate(self._kept, self.with_its_currents._axial)

    @cached_property
    def _radial(self) -> Estimate:
        return _estimate(self._kept, self.with_its_currents._radial)


def _only(kept: Amplitudes, values: Amplitudes) -> Array:
    return np.where(kept if np.ndim(values) == 1 else kept[:, None] & kept, values, 0)


def _estimate(kept: Amplitudes, found: Estimate) -> Estimate:
    return replace(found, value=_only(kept, found.value), error=_only(kept, found.error))
