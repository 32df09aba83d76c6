"""Forces and fields of a solved system, each computed on first use."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coils import MU0, Coil, InputError, Part, as_system
from fem.grid import forces
from fem.grid.design import FINEST, Budget, Goal, refine_until
from fem.grid.field_errors import winding_field_errors
from fem.grid.fields import field_grid, winding_field
from fem.grid.force_bounds import ForceBounds, boundable, excess, force_bounds
from fem.grid.forces import Forces
from fem.grid.windings import LENGTH_RANGE, Mask, Windings
from fem.interface import Array, Estimate
from fem.self_checks import with_shortfall
from meshes.grid import Grid

ForceLaw = Callable[[Grid, Windings, float], Forces]

# A force's estimated error may be this many times rtol, relative to the sum of its pair forces.
_FORCE_SLACK = 10
# A bound is relative to the energy of a coil's faces, which is about this much above a force.
_FACES = 2000


@dataclass(frozen=True, eq=False)
class GridField:
    """With a `grid`, everything is computed on it. Otherwise each quantity gets a grid of its own,
    since forces and point values need finer cells at the edges than the energy does."""

    parts: tuple[Part, ...]
    windings: Windings
    rtol: float
    budget: Budget
    grid: Grid | None

    def potential(self, r: Array, z: Array) -> Array:
        return self._fields(r, z)[0]

    def flux_density(self, r: Array, z: Array) -> tuple[Array, Array]:
        radial, axial = self._fields(r, z)[1:] / self.windings.unit
        return radial, axial

    def field_errors(self, r: Array, z: Array) -> Array:
        errors = self._fields(r, z, errors=True)
        errors[1:] /= self.windings.unit
        return np.where(np.isnan(errors), np.inf, errors)

    def pair_axial_forces(self) -> Array:
        return self._axial[0].virtual_work

    def axial_forces(self) -> Estimate:
        return self._net(*self._axial, "axial force")

    def radial_forces(self) -> Estimate:
        return self._net(*self._radial, "radial force")

    def force_scales(self, radial: bool) -> Array:
        """(n,): what the tolerance of each net force is relative to."""
        return (self._radial if radial else self._axial)[0].scales

    def _net(self, found: Forces, is_bound: Mask, what: str) -> Estimate:
        net = replace(found.net, is_bound=is_bound)
        if self.grid is not None and not self.budget.max_dofs:  # a study has no tolerance to miss
            return net
        cause = "rounding, or the largest grid, allows no better; use a larger rtol"
        if self.budget.max_dofs:
            cause = "max_dofs allows no finer grid; raise it"
        elif self.budget.order:
            cause = f"order {self.budget.order} needs more cells than a grid may have; raise it"
        aim, system = _FORCE_SLACK * self.rtol, as_system(self.parts)
        return with_shortfall(net, found.scales, aim, system, what, lambda _: cause)

    def lorentz_forces(self) -> tuple[Array, Array]:
        return self._radial[0].net_lorentz, self._axial[0].net_lorentz

    def axial_compression(self) -> Estimate:
        return self._forces(forces.compression, "all forces").net

    def force_above(self, part: int, z: float) -> float:
        if not -len(self.parts) <= part < len(self.parts) or math.isnan(z):
            raise InputError(f"force_above needs a height and one of the {len(self.parts)} parts")
        whole = self.parts[part]
        if z >= whole.z_max:
            return 0.0
        if z <= whole.z_min:
            return float(self._axial[0].net.value[part])
        above = _portion(whole, z, whole.z_max)
        pieces = [*above, *_portion(whole, whole.z_min, z), *self.parts]
        del pieces[part % len(self.parts) - len(self.parts)]
        cut = replace(self, parts=tuple(pieces), windings=Windings.of(pieces), grid=None)
        return float(cut.axial_forces().value[: len(above)].sum())

    @cached_property
    def _axial(self) -> tuple[Forces, Mask]:
        return self._bounded_or_estimated(forces.axial_forces, "mutual forces", radial=False)

    @cached_property
    def _radial(self) -> tuple[Forces, Mask]:
        return self._bounded_or_estimated(forces.radial_forces, "all forces", radial=True)

    def _bounded_or_estimated(self, law: ForceLaw, goal: Goal, radial: bool) -> tuple[Forces, Mask]:
        """The forces, and the parts on which they are bounded."""
        possible = boundable(self.windings, radial)
        if not possible.any():
            return self._forces(law, goal), possible
        bounded = self._bounds(possible, radial).forces
        narrow = possible & (bounded.net.error <= _FORCE_SLACK * self.rtol * bounded.scales)
        if narrow.all():
            return bounded, narrow
        # A bound is relative to the self-energies, so a weak force may have digits only as an
        # estimate.
        estimated = self._forces(law, goal)
        narrow |= possible & (bounded.net.error <= estimated.net.error)
        return estimated.with_rows(narrow, bounded), narrow

    def _bounds(self, wanted: Mask, radial: bool) -> ForceBounds:
        if self.grid is not None:
            return force_bounds(self.grid, self.windings, FINEST, radial)

        def measure(grid: Grid, tolerance: float) -> tuple[ForceBounds, float]:
            result = force_bounds(grid, self.windings, tolerance, radial)
            return result, excess(result, wanted, self.rtol)

        return refine_until(measure, self.windings, self.rtol / _FACES, self.budget, "all forces")

    def _forces(self, law: ForceLaw, goal: Goal) -> Forces:
        if self.grid is not None:
            return law(self.grid, self.windings, FINEST)

        def measure(grid: Grid, tolerance: float) -> tuple[Forces, float]:
            result = law(grid, self.windings, tolerance)
            return result, result.relative_error / (_FORCE_SLACK * self.rtol)

        return refine_until(measure, self.windings, self.rtol / 10, self.budget, goal)

    def _fields(self, r: Array, z: Array, errors: bool = False) -> Array:
        """(3, points): A, and B times the unit of length, or their `errors`, over all windings."""
        total = np.zeros((3, r.size))
        unit = self.windings.unit
        within = np.maximum(r, abs(z - self.parts[0].z_min)) < LENGTH_RANGE * unit
        total[:, ~within] = np.nan
        r, z = r[within] / unit, z[within] / unit
        tolerance = min(max(self.rtol, 1e-12), 1e-3)
        for k, current in enumerate(self.windings.drive @ self.windings.signs):
            if current and r.size:
                winding = self.windings.take([k])
                grid = self.grid or field_grid(winding, r, z, tolerance)
                field = winding_field(grid, winding, r, z, tolerance)
                if errors:
                    field = np.sign(current) * winding_field_errors(field, winding, r, z, tolerance)
                with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
                    total[:, within] += MU0 * current * field
        return total


def _portion(part: Part, z_min: float, z_max: float) -> list[Coil]:
    """The windings of a part between two planes."""
    share = (z_max - z_min) / part.height
    return [
        replace(coil, z_min=z_min, z_max=z_max, turns=sign * share * coil.turns)
        for sign, coil in part.windings
    ]
