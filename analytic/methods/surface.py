"""Any linear matter: the values in air and those of its surface currents, at two resolutions."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.errors import NoFormulaError
from analytic.kernels.rows import Array
from analytic.methods.in_air import Estimated, Values
from analytic.methods.laws import balanced_forces
from analytic.methods.matter import AmongMatter
from analytic.surface.clusters import Clusters, Separation
from analytic.surface.currents import SurfaceCurrents, interpolation_decay
from analytic.surface.features import Junctions
from analytic.surface.interfaces import Interfaces
from analytic.surface.panels import Panels
from coils import System, memory

MAX_UNKNOWNS = 12_000  # two matrices of this order take 2.3 GB
_ENTRY_BYTES = 230  # for each unknown and source
# Panels are planned for the first of these digits that fits in memory, and for _STEP fewer. While
# the two differ by more than _AIM, more digits follow, up to _AFFORDABLE unknowns.
_FINE_DIGITS, _STEP, _MOST_DIGITS = (7, 6, 5), 2, 9
_AIM, _AFFORDABLE = 1e-6, 4000
# The rounding error of a force, as a share of the summed sizes of its terms.
_ROUNDING = 1e-12
# A value within this many times its rounding is zero by symmetry, and calls for no finer solution.
_NOISE = 100


def _most_bytes() -> float:
    return min(16 * MAX_UNKNOWNS**2, memory.usable_bytes())


class _Trial(NamedTuple):
    """One solution's values, the errors that it shows alone, and what accuracy is relative to."""

    value: Array
    error: Array
    scale: Array


class WithSurfaceCurrents(AmongMatter):
    """A value is the finer solution's, and its error is mostly the change from the coarser one."""

    name = "surface currents"
    is_exact = False

    def __init__(self, system: System, frequency: float | None) -> None:
        super().__init__(system, frequency)
        self._interfaces = Interfaces(system)
        self._junctions = Junctions(self._interfaces)
        self._separation = Separation(self._interfaces)
        self.notes = self._junctions.notes
        # A magnet's flux linkage is the integral of B along its coercive field, which is M/μr.
        self._weights = (self.gains / self._interfaces.permeability[:-1])[:, None]
        self.gains = self.gains * self._junctions.loop_gains
        self._is_permeable_magnet = np.array(
            [p.source.distribution == "magnetization" and p.material.is_magnetic for p in system]
        )
        self._panels: dict[tuple[int, bool], Panels] = {}
        self._solutions: dict[tuple[int, bool], SurfaceCurrents] = {}
        self._sources = sum(bool(part.turns) for part in system)
        if not self._digits(for_forces=False):
            plan, needed = self._plan(_FINE_DIGITS[-1], False), self._bytes(_FINE_DIGITS[-1], False)
            raise NoFormulaError(
                f"the surface currents need {plan.unknowns:,} unknowns and about "
                f"{needed / 1e9:.2g} GB of memory, where {_most_bytes() / 1e9:.2g} GB may be used; "
                "merge some of the parts, or use the finite elements alone"
            )

    @cached_property
    def inductance(self) -> Estimated:
        in_air, air_errors = (self._weights * each * self.gains for each in self.air_inductance)
        is_finite = np.isfinite(in_air)
        in_air[:, self._is_permeable_magnet] = 0.0
        air_errors[:, self._is_permeable_magnet] = air_errors[self._is_permeable_magnet] = 0.0

        def compute(solution: SurfaceCurrents) -> _Trial:
            matrix = np.where(is_finite, in_air + self._weights * solution.linkages(), 0.0)
            roots = np.sqrt(abs(np.diag(matrix)))
            scale = np.maximum(abs(matrix), np.outer(roots, roots))
            return _Trial((matrix + matrix.T) / 2, abs(matrix - matrix.T), scale)

        values, errors = self._settled(compute, for_forces=False)
        return Estimated(
            np.where(is_finite, values, in_air), errors + np.maximum(air_errors, air_errors.T)
        )

    def axial_forces(self) -> Estimated:
        defined = self._junctions.has_force
        forces = self._forces(
            super().axial_forces(), SurfaceCurrents.axial_forces, defined, self._loop_handover()
        )
        if not np.isfinite(forces.value).all():
            return forces
        finest = self._solution(self._finest_for_forces, True)
        hidden = finest.self_force(self.currents.real) + finest.self_force(self.currents.imag)
        forces, notes = balanced_forces(forces, hidden)
        self.add_notes(notes)
        return forces

    def radial_forces(self) -> Estimated:
        in_air = Estimated(*(each / self.gains for each in super().radial_forces()))
        # A permeable magnet's currents are partly its answer to the field, and J·Bz means nothing.
        defined = self._junctions.has_radial_force & ~self._is_permeable_magnet
        return self._forces(in_air, SurfaceCurrents.radial_forces, defined)

    def moments(self) -> Estimated:
        in_air, handover = super().moments(), self._loop_handover()
        is_finite = np.array([not part.is_endless for part in self.system])

        def compute(solution: SurfaceCurrents) -> _Trial:
            values, sizes = solution.moments(self.amplitudes) * is_finite
            values = values + in_air.value
            values = values if handover is None else handover @ values
            return _Trial(
                values, (_ROUNDING + self._interfaces.depth_error) * sizes.real, sizes.real
            )

        values, errors = self._settled(compute, for_forces=False)
        return Estimated(values, errors + in_air.error)

    def _loop_handover(self) -> Array | None:
        """(n, n): a loop on matter gains a current that is the matter's, and so is its force."""
        if not self._junctions.mirrors:
            return None
        handover = np.eye(len(self.system))
        for (holder, loop), share in self._junctions.loop_shares.items():
            handover[holder, loop] += share
            handover[loop, loop] -= share
        return handover

    def reaction_fields(self, r: Array, z: Array) -> Values:
        return self._fields(self._digits(False), r, z)

    def reaction_field_errors(self, r: Array, z: Array) -> Array:
        digits = self._digits(False)
        fine = self._fields(digits, r, z)
        errors = abs(fine - self._fields(digits - _STEP, r, z)) + 10.0**-digits * abs(fine)
        unresolved = self._solution(digits, False).unresolved_fields(self.amplitudes, r, z)
        return np.array([errors[0], np.hypot(*errors[1:])]) + unresolved

    def _fields(self, digits: int, r: Array, z: Array) -> Values:
        solution = self._solution(digits, False)
        values = solution.fields(self.amplitudes.real, r, z)
        return (
            values
            if self.frequency is None
            else values + 1j * solution.fields(self.amplitudes.imag, r, z)
        )

    def _forces(
        self, in_air: Estimated, added: Callable[[SurfaceCurrents, Array], Array], defined: Values,
        handover: Array | None = None,
    ) -> Estimated:  # fmt: skip
        finite = defined & np.isfinite(in_air.value)

        def compute(solution: SurfaceCurrents) -> _Trial:
            found = added(solution, self.currents.real) + added(solution, self.currents.imag)
            found[0] += in_air.value
            found = np.where(finite, found, 0.0)
            values, sizes, doubts = found if handover is None else found @ handover.T
            # Accuracy is relative to the largest force, or to a force's own terms if they are less.
            scale = np.minimum(abs(values).max(), sizes)
            return _Trial(
                values, (_ROUNDING + self._interfaces.depth_error) * sizes + doubts, scale
            )

        if not (finite.any() and self._digits(True)):
            return Estimated(*(np.where(defined & ~finite, each, np.nan) for each in in_air))
        values, errors = self._settled(compute, for_forces=True)
        values, errors = np.where(finite, values, in_air.value), errors + in_air.error
        return Estimated(np.where(defined, values, np.nan), np.where(defined, errors, np.nan))

    @property
    def _finest_for_forces(self) -> int:
        apart = self._junctions.has_contacts
        return max(digits for digits, for_forces in self._solutions if for_forces == apart)

    def _settled(self, compute: Callable[[SurfaceCurrents], _Trial], for_forces: bool) -> Estimated:
        digits = self._digits(for_forces)
        coarse = compute(self._solution(digits - _STEP, for_forces)).value
        while True:
            values, errors, scale = compute(self._solution(digits, for_forces))
            change = abs(values - coarse)
            is_zero = np.maximum(change, abs(values)) <= _NOISE * errors
            if (
                ((change <= _AIM * scale + errors) | is_zero).all()
                or digits + _STEP > _MOST_DIGITS
                or self._plan(digits + _STEP, for_forces).unknowns > _AFFORDABLE
            ):
                # Both may be off alike: by chance, or where a sheet's field is taken behind a face.
                least = 10.0**-digits + self._interfaces.depth_error
                return Estimated(values, errors + change + least * scale)
            coarse, digits = values, digits + _STEP

    def _digits(self, for_forces: bool) -> int:
        """Of the finest plan within the limits, or 0 if there is none."""
        return next((d for d in _FINE_DIGITS if self._bytes(d, for_forces) <= _most_bytes()), 0)

    def _bytes(self, digits: int, for_forces: bool) -> float:
        """Of the two matrices, or of the sources' integrals if those are larger."""
        entries = self._plan(digits, for_forces).unknowns * self._sources
        return max(16 * self._clusters(digits, for_forces).order ** 2, _ENTRY_BYTES * entries)

    def _clusters(self, digits: int, for_forces: bool) -> Clusters:
        decay = interpolation_decay(digits, self._interfaces.contrast)
        return Clusters(self._separation, self._plan(digits, for_forces), decay)

    def _plan(self, digits: int, for_forces: bool) -> Panels:
        key = digits, for_forces and self._junctions.has_contacts
        if key not in self._panels:
            junctions = self._junctions
            features = junctions.for_forces(digits) if key[1] else junctions.for_energy
            self._panels[key] = Panels(self._interfaces, features, digits, junctions.mirrors)
        return self._panels[key]

    def _solution(self, digits: int, for_forces: bool) -> SurfaceCurrents:
        key = digits, for_forces and self._junctions.has_contacts
        if key not in self._solutions:
            self._solutions[key] = SurfaceCurrents(
                self._interfaces,
                self._plan(*key),
                self._clusters(*key),
                self.gains,
                digits,
                self._junctions.sharp,
            )
        return self._solutions[key]
