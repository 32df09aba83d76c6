"""Any linear matter: the values in air and those of its surface currents, at two resolutions."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from analytic import air
from analytic.errors import NoFormulaError
from analytic.kernels.rows import Array
from analytic.methods.in_air import Estimated, Values
from analytic.methods.matter import AmongMatter
from analytic.surface.currents import SurfaceCurrents
from analytic.surface.features import Junctions
from analytic.surface.interfaces import Interfaces
from analytic.surface.panels import Panels
from coils import System

MAX_UNKNOWNS = 9000
_MAX_ENTRIES = 10**7  # unknowns times sources
# The digits for which panels are planned: the first pair that is not too large, and then more.
_FINE_DIGITS, _STEP, _MOST_DIGITS = (8, 7, 6, 5), 2, 10
_AIM, _AFFORDABLE = 1e-6, 4000
# What rounding and the offset of a touching source leave of the terms of a sum.
_ROUNDING = 1e-12


class WithSurfaceCurrents(AmongMatter):
    """A value is the finer solution's, and its error is mostly the change from the coarser one."""

    name = "surface currents"
    is_exact = False

    def __init__(self, system: System, frequency: float | None) -> None:
        super().__init__(system, frequency)
        self._interfaces = Interfaces(system)
        self._junctions = Junctions(self._interfaces)
        self._panels: dict[tuple[int, bool], Panels] = {}
        self._solutions: dict[tuple[int, bool], SurfaceCurrents] = {}
        if not self._digits(for_forces=False):
            raise NoFormulaError(
                f"the surface currents need {self._plan(_FINE_DIGITS[-1], False).unknowns:,} unknowns for "
                f"{sum(bool(part.turns) for part in system):,} sources; the limits are {MAX_UNKNOWNS:,}, "
                f"and {_MAX_ENTRIES:,} for the product of the two"
            )

    @cached_property
    def inductance(self) -> Estimated:
        # A magnet links its coercive field with B, and that field is M/μr.
        weights = (self.gains / self._interfaces.permeability[:-1])[:, None]
        in_air, air_errors = (weights * each * self.gains for each in self.air_inductance)
        is_finite = np.isfinite(in_air)
        own = np.diag(is_finite)

        def compute(solution: SurfaceCurrents) -> Estimated:
            matrix = np.where(is_finite, in_air + weights * solution.linkages(), 0.0)
            return Estimated((matrix + matrix.T) / 2, abs(matrix - matrix.T))

        def scale(matrix: Array) -> Array:
            return np.maximum(abs(matrix), np.sqrt(np.outer(*2 * [abs(np.diag(matrix)) * own])))

        values, errors = self._settled(compute, scale, for_forces=False)
        return Estimated(np.where(is_finite, values, in_air), errors + np.maximum(air_errors, air_errors.T))

    def axial_forces(self) -> Estimated:
        return self._forces(super().axial_forces(), SurfaceCurrents.axial_forces, self._junctions.has_force)

    def radial_forces(self) -> Estimated:
        in_air = Estimated(*(each / self.gains for each in super().radial_forces()))
        # A permeable magnet's currents are partly its answer to the field, and J·Bz means nothing.
        defined = [p.source.is_current or not (p.turns and p.material.is_magnetic) for p in self.system]
        is_body = np.array([not part.turns for part in self.system])
        return self._forces(in_air, SurfaceCurrents.radial_forces, (self._junctions.has_force | is_body) & defined)

    def reaction_fields(self, r: Array, z: Array) -> Values:
        return self._fields(self._digits(False), r, z)

    def reaction_field_errors(self, r: Array, z: Array) -> Array:
        digits = self._digits(False)
        fine = self._fields(digits, r, z)
        errors = abs(fine - self._fields(digits - _STEP, r, z)) + 10.0**-digits * abs(fine)
        return np.array([errors[0], np.hypot(*errors[1:])])

    def _fields(self, digits: int, r: Array, z: Array) -> Values:
        solution = self._solution(digits, False)
        values = solution.fields(self.amplitudes.real, r, z)
        return values if self.frequency is None else values + 1j * solution.fields(self.amplitudes.imag, r, z)

    def _forces(
        self, in_air: Estimated, added: Callable[[SurfaceCurrents, Array], Array], defined: Values
    ) -> Estimated:
        finite = defined & np.isfinite(in_air.value)

        def compute(solution: SurfaceCurrents) -> Estimated:
            values, sizes = added(solution, self.currents.real) + added(solution, self.currents.imag)
            return Estimated(np.where(finite, in_air.value + values, 0.0), _ROUNDING * sizes * finite)

        if not (finite.any() and self._digits(True)):
            return Estimated(*np.full((2, len(self.system)), np.nan))
        values, errors = self._settled(compute, lambda forces: abs(forces).max(), for_forces=True)
        values, errors = np.where(finite, values, in_air.value), errors + in_air.error
        return Estimated(np.where(defined, values, np.nan), np.where(defined, errors, np.nan))

    def _settled(
        self, compute: Callable[[SurfaceCurrents], Estimated], scale: Callable[[Array], Array], for_forces: bool
    ) -> Estimated:
        digits = self._digits(for_forces)
        coarse = compute(self._solution(digits - _STEP, for_forces)).value
        while True:
            values, errors = compute(self._solution(digits, for_forces))
            change = abs(values - coarse)
            if (
                (change <= _AIM * scale(values) + errors).all()
                or digits + _STEP > _MOST_DIGITS
                or self._plan(digits + _STEP, for_forces).unknowns > _AFFORDABLE
            ):
                # The last term is for two solutions that agree by chance.
                return Estimated(values, errors + change + 10.0**-digits * scale(values))
            coarse, digits = values, digits + _STEP

    def _digits(self, for_forces: bool) -> int:
        """Of the finest plan within the limits, or 0 if there is none."""
        most = min(MAX_UNKNOWNS, _MAX_ENTRIES // sum(bool(part.turns) for part in self.system))
        return next((d for d in _FINE_DIGITS if self._plan(d, for_forces).unknowns <= most), 0)

    def _plan(self, digits: int, for_forces: bool) -> Panels:
        key = digits, for_forces and self._junctions.has_contacts
        if key not in self._panels:
            features = self._junctions.for_forces if key[1] else self._junctions.for_energy
            self._panels[key] = Panels(self._interfaces, features, digits)
        return self._panels[key]

    def _solution(self, digits: int, for_forces: bool) -> SurfaceCurrents:
        key = digits, for_forces and self._junctions.has_contacts
        if key not in self._solutions:
            self._solutions[key] = SurfaceCurrents(self._interfaces, self._plan(*key), self.gains, digits)
        return self._solutions[key]
