"""Forces and fields of a machine, as sums over the pieces that it was solved in."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from coils import InputError, System
from fem.grid.discrete_field import GridField
from fem.interface import Array, Estimate
from fem.self_checks import with_shortfall
from fem.solution import Solution
from fem.superposed.couplings import AXIAL, FORCE_SLACK, RADIAL, Couplings, Machine, Pairs, pairs_of
from fem.triangles.portions import force_above

_WEAK = "a polygon's field is refined for its strongest forces; ask for a smaller rtol"


class Piece(NamedTuple):
    """Some of the parts, and their solution without the others."""

    members: list[int]
    solution: Solution


@dataclass(frozen=True, eq=False)
class SuperposedField:
    """There is a piece for each of the `polygons`, and then one for all other parts, if any."""

    system: System
    rtol: float
    pieces: list[Piece]
    machine: Machine
    polygons: dict[int, Couplings]

    def potential(self, r: Array, z: Array) -> Array:
        return self._of_polygons(r, z)[0, 0] + sum(f.potential(r, z) for _, f in self._upright)

    def flux_density(self, r: Array, z: Array) -> tuple[Array, Array]:
        total = self._of_polygons(r, z)[0, 1:]
        for _, field in self._upright:
            total += field.flux_density(r, z)
        return total[0], total[1]

    def field_errors(self, r: Array, z: Array) -> Array:
        errors = self._of_polygons(r, z)[1] + sum(f.field_errors(r, z) for _, f in self._upright)
        return np.where(np.isnan(errors), np.inf, errors)

    def pair_axial_forces(self) -> Array:
        pairs = self._pairs(AXIAL)[0]
        for members, field in self._upright:
            pairs[np.ix_(members, members)] = field.pair_axial_forces()
        return pairs

    def axial_forces(self) -> Estimate:
        return self._net(AXIAL, "axial force")

    def radial_forces(self) -> Estimate:
        return self._net(RADIAL, "radial force")

    def lorentz_forces(self) -> tuple[Array, Array]:
        """Where a polygon takes part, this integral is also what gave the force."""
        forces = np.array([self._pairs(axis)[0].sum(axis=1) for axis in (RADIAL, AXIAL)])
        for members, field in self._upright:
            forces[:, members] += field.lorentz_forces()
        return forces[0], forces[1]

    def axial_compression(self) -> Estimate:
        value, error = np.zeros((2, len(self.system)))
        for members, piece in self.pieces:
            value[members], error[members] = piece.axial_compression, piece.axial_compression_errors
        return Estimate(value, error)

    def force_above(self, part: int, z: float) -> float:
        count = len(self.system)
        if not -count <= part < count or math.isnan(z):
            raise InputError(f"force_above needs a height and one of the {count} parts")
        part, whole = part % count, self.system[part]
        if z >= whole.z_max:
            return 0.0
        if z <= whole.z_min:
            return float(self.axial_forces().value[part])
        if part in self.polygons:
            return force_above(whole, z, self.potential)
        ((members, field),) = self._upright
        by_polygons = force_above(whole, z, lambda r, z: self._of_polygons(r, z)[0, 0])
        return by_polygons + field.force_above(members.index(part), z)

    @property
    def _upright(self) -> list[tuple[list[int], GridField]]:
        on_grid = self.pieces[len(self.polygons) :]
        return [(members, cast(GridField, piece.discrete_field)) for members, piece in on_grid]

    @cached_property
    def _for_forces(self) -> Pairs:
        found = self.polygons.items()
        return pairs_of({k: self.machine.for_forces(k, each, self.rtol) for k, each in found})

    def _pairs(self, axis: int) -> tuple[Array, Array]:
        currents = np.array([part.current for part in self.system])
        products = np.outer(currents, currents)
        values, errors, _ = self._for_forces
        return values[axis] * products, errors[axis] * abs(products)

    def _net(self, axis: int, what: str) -> Estimate:
        pairs, errors = self._pairs(axis)
        value, error, scales = pairs.sum(axis=1), errors.sum(axis=1), abs(pairs).sum(axis=1)
        for members, field in self._upright:
            forces = field.radial_forces() if axis == RADIAL else field.axial_forces()
            value[members] += forces.value
            error[members] += forces.error
            scales[members] += field.force_scales(axis == RADIAL)
        net, aim = Estimate(value, error, notes=self._for_forces.notes), FORCE_SLACK * self.rtol
        return with_shortfall(net, scales, aim, self.system, what, lambda _: _WEAK)

    def _of_polygons(self, r: Array, z: Array) -> Array:
        """(2, 3, points): A, Br and Bz, then their errors."""
        total = np.zeros((2, 3, len(r)))
        for index, found in self.polygons.items():
            if current := self.system[index].current:
                total += found.field.at(r, z)[:, :3] * np.reshape(
                    [current, abs(current)], (2, 1, 1)
                )
        return total
