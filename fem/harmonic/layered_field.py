"""Losses and forces from the layered grid, with their errors. All else is left to the triangles."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from coils import MU0, Part, System
from fem.harmonic.discrete_field import EddyField
from fem.harmonic.layered import FilledCells, LayeredField, LayeredProblem
from fem.harmonic.layered_values import DrivenLayers
from fem.interface import Amplitudes, Array, Estimate
from fem.part_values import steady_resistance
from fem.self_checks import aimed_scales
from fem.threads import one_blas_thread
from fem.triangles.design import STEP

_LOSSES, _FORCES, _TERMS = slice(0, 2), slice(2, 4), slice(4, 6)
# As on triangles: on the spread of three degrees, and the least share of the impedances' error.
_MARGIN, _LEAST, _ROUNDING = 2.0, 0.3, 1e-12
# A force is judged against at least these shares of the largest, and of its own part's other force.
_LEAST_OF_LARGEST, _LEAST_OF_OTHER = 0.1, 0.01
_FINER_GRIDS = 2
# The iteration's first residual is at most about this many times the induced field.
_SHIELDING = 50


@dataclass(frozen=True, eq=False)
class GriddedSystem:
    """A system on a grid."""

    problem: LayeredProblem
    unit: float  # of length
    blocks: list[FilledCells]  # of each part
    tolerance: float  # that it was designed for


@dataclass(frozen=True, eq=False)
class LayeredEddyField(EddyField):
    system: System
    layout: GriddedSystem
    first_fields: tuple[DrivenLayers, DrivenLayers]  # the answer, and its check
    accuracy: float  # of the impedances, relative
    noise: float  # the part of that which is rounding
    # Takes a tolerance to its layout, if that is affordable.
    design: Callable[[float], GriddedSystem | None]

    def losses(self) -> Estimate:
        if not (found := self._losses):
            return super().losses()
        return Estimate(found.value.sum(axis=0), found.error.sum(axis=0))

    def losses_by_cause(self) -> Estimate:
        return self._losses or super().losses_by_cause()

    def radial_forces(self) -> Estimate:
        return self._force(0) or super().radial_forces()

    def axial_forces(self) -> Estimate:
        return self._force(1) or super().axial_forces()

    @cached_property
    def _losses(self) -> Estimate | None:
        if not (found := self._first):
            return None
        in_wire = np.array([steady_resistance(p) * abs(p.phasor) ** 2 / 2 for p in self.system])
        values, errors = found.value[_LOSSES], found.error[_LOSSES]
        return Estimate(np.vstack([in_wire, values]), np.vstack([_ROUNDING * in_wire, errors]))

    def _force(self, axis: int) -> Estimate | None:
        found = self._refined
        if not found or _excess(found, self.estimator.rtol)[axis] > 1:
            return None
        return Estimate(found.value[_FORCES][axis], found.error[_FORCES][axis])

    @cached_property
    def _first(self) -> Estimate | None:
        if not self.system.frequency or any(_overlap(*two) for two in combinations(self.system, 2)):
            return None
        if not (between := self._solved(self.layout, 1)):
            return None
        return self._estimate(self.layout, [*self.first_fields, between], self.accuracy)

    @cached_property
    def _refined(self) -> Estimate | None:
        """Hysteresis drags on matter too, which only the triangles know."""
        if self.layout.problem.reluctivity.imag.any():
            return None
        found, tolerance = self._first, self.layout.tolerance
        for _ in range(_FINER_GRIDS):
            if not found or (excess := _excess(found, self.estimator.rtol).max()) <= 1:
                break
            tolerance /= min(3 * excess, 1e3)
            if not (layout := self.design(tolerance)):
                break
            fields = [self._solved(layout, lower) for lower in range(STEP + 1)]
            if not all(fields):
                break
            settled = [each for each in fields if each]
            noise = self.noise * settled[0].theta.max() / self.first_fields[0].theta.max()
            accuracy = max(self.accuracy * tolerance / self.layout.tolerance, noise)
            found = self._estimate(layout, settled, accuracy)
        return found

    @one_blas_thread()
    def _solved(self, layout: GriddedSystem, lower: int) -> DrivenLayers | None:
        """The lower degrees have the other condition on the far boundary, and so show its error."""
        currents, order = driving_currents(self.system), layout.problem.grid.order - lower
        field = LayeredField(layout.problem, order, held=lower > 0, currents=currents)
        return DrivenLayers.of(field, np.ones(1, complex)) if field.is_settled else None

    def _estimate(
        self, layout: GriddedSystem, fields: list[DrivenLayers], accuracy: float
    ) -> Estimate:
        """(6, parts), in the rows of `Readings`."""
        value, *others = (self._readings(layout, field) for field in fields)
        spread = abs(np.array(others) - value).max(axis=0)
        error = _MARGIN * spread + (_ROUNDING + _LEAST * accuracy) * abs(value)
        error[_FORCES] += _ROUNDING * value[_TERMS]
        if layout.problem.conductors:  # all degrees share the error of their iteration
            largest = abs(value).max(axis=1, keepdims=True)
            error += _SHIELDING * layout.problem.settled * largest * (value != 0)
        return Estimate(value, error)

    @one_blas_thread()
    def _readings(self, layout: GriddedSystem, field: DrivenLayers) -> Array:
        found = []
        for part, block in zip(self.system, layout.blocks, strict=True):
            if part.source.is_current:
                found.append(field.of_coil(block, part.phasor))
            elif part.is_endless:
                has_faces = math.isfinite(part.z_min), math.isfinite(part.z_max)
                found.append(field.of_plate(block, has_faces))
            else:
                found.append(field.of_conductor(block))
        values = math.pi * MU0 * np.array(found, float).T
        values[_LOSSES] *= 2 * math.pi * (self.system.frequency or 0.0) * layout.unit
        return values


def driving_currents(system: System) -> Amplitudes:
    return np.array([part.phasor for part in system if part.source.is_current])


def _excess(found: Estimate, rtol: float) -> Array:
    """For each axis: the largest error of a force over what is allowed."""
    values, errors = found.value[_FORCES], found.error[_FORCES]
    sizes = abs(values)
    least = np.maximum(
        _LEAST_OF_LARGEST * sizes.max(axis=1)[:, None], _LEAST_OF_OTHER * sizes[::-1]
    )
    allowed = rtol * np.array([*map(aimed_scales, values, errors, np.maximum(sizes, least))])
    excess = np.divide(errors, allowed, out=np.where(errors == 0, 0, np.inf), where=allowed > 0)
    return np.nan_to_num(excess, nan=np.inf, posinf=np.inf).max(axis=1)


def _overlap(a: Part, b: Part) -> bool:
    """Whether they share some area, and are not both windings."""
    across = max(a.r_inner, b.r_inner) < min(a.r_outer, b.r_outer)
    along = max(a.z_min, b.z_min) < min(a.z_max, b.z_max)
    return across and along and not (a.source.is_current and b.source.is_current)
