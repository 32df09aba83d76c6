"""M = ∫ A·J dV, F = ∫ J × B dV and the torque, over one part in the solved field of another."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from coils import MU0, Part, System
from coils.frames import Frame
from coils.vectors import cross, square_to
from fem.grid.fields import WindingField, field_grid
from fem.grid.windings import Windings
from fem.interface import Amplitudes, Array
from fem.misaligned.cubature import Indices, Integral, integrate
from fem.misaligned.patches import patches_of
from fem.solution import Solution

# A, Br and Bz at points (r, z). Each row is there at least if it is among those asked for.
Field = Callable[[Array, Array, slice], Amplitudes]
# Two fields of one source, the second coarser: from a tolerance, and some of the points to come.
Fields = Callable[[float, Array, Array], tuple[Field, Field]]

_POTENTIAL, _DENSITY = slice(0, 1), slice(1, 3)
_FINEST_GRID = 1e-13


def fields_on_grid(part: Part, tolerance: float, r: Array, z: Array) -> tuple[Field, Field]:
    """Of one ampere in a winding or axial magnet in air, on two grids that share no inner node."""
    windings = Windings.of([part])
    unit, tolerance = windings.unit, min(max(tolerance, _FINEST_GRID), 1e-4)
    scales = MU0 * np.array([[1], [1 / unit], [1 / unit]])

    def solved(tolerance: float, sharpness: float) -> Field:
        fields = []
        for k, turns in enumerate(windings.turns @ windings.signs):
            winding = windings.take([k])
            grid = field_grid(winding, r / unit, z / unit, tolerance, sharpness)
            fields.append((turns, WindingField(grid, winding, tolerance)))
        return lambda r, z, rows: (
            scales[rows]
            * sum(turns * field.values(r / unit, z / unit, rows) for turns, field in fields)
        )

    return solved(tolerance / 10, 3.4), solved(tolerance, 1.0)


class SolvedFields:
    """Of any source, with the matter beside it: two adaptive solutions, each made once."""

    def __init__(self, system: System, solve: Callable[[System, float], Solution]) -> None:
        self._system, self._solve = system, solve
        self._solutions: dict[float, Solution] = {}

    def __call__(self, tolerance: float, r: Array, z: Array) -> tuple[Field, Field]:
        fine, coarse = (self._solution(max(tolerance, 1e-9) * share) for share in (0.03, 1))
        if fine.converged and fine.dofs > coarse.dofs:
            return partial(_values, fine), partial(_values, coarse)
        # Both may have stopped on one mesh, so the finer one's own estimates have to serve.
        return partial(_values, fine), partial(_values, fine, spoilt=True)

    def _solution(self, rtol: float) -> Solution:
        if rtol not in self._solutions:
            self._solutions[rtol] = self._solve(self._system, rtol)
        return self._solutions[rtol]


def _values(
    solution: Solution, r: Array, z: Array, rows: slice, spoilt: bool = False
) -> Amplitudes:
    field = solution.discrete_field
    values = np.array([field.potential(r, z)] if rows == _POTENTIAL else field.flux_density(r, z))
    return values + field.field_errors(r, z)[rows] if spoilt else values


class Receiver:
    """A part in the field of a source that lies in another `frame`, for one ampere in each."""

    def __init__(self, part: Part, frame: Frame, fields: Fields) -> None:
        self._part, self._frame, self._fields = part, frame, fields
        self._patches = patches_of(part)
        self.reach = math.hypot(part.r_outer, part.height / 2)
        across = square_to(part.axis, (1.0, 0.0, 0.0))
        self._basis = np.array([across, cross(part.axis, across), part.axis]).T
        self._axis = np.array(frame.axis)[:, None]
        self._offset = np.subtract(part.centre, frame.anchor)[:, None]

    def mutual_inductance(self, rtol: float) -> Integral:
        return self._integral(_POTENTIAL, rtol)

    def loads(self, rtol: float) -> Integral:
        """The force, and the torque about its centre over its `reach`."""
        return self._integral(_DENSITY, rtol)

    def _integral(self, rows: slice, rtol: float) -> Integral:
        corners = np.meshgrid(range(len(self._patches)), *2 * [[0.01, 0.99]], np.arange(32) / 32)
        patch, *place = np.reshape(corners, (4, -1))
        _, _, r, z, _ = self._elements(patch.astype(int), np.array(place))
        results = []
        for tolerance in rtol / 10, rtol / 1e4:
            integrand = partial(self._integrand, self._fields(tolerance, r, z), rows)
            results.append(integrate(integrand, len(self._patches), self._patches[0].extends, rtol))
            if results[-1].relative_error <= rtol:
                break
        return min(results, key=lambda each: np.nan_to_num(each.relative_error, nan=np.inf))

    def _integrand(
        self, fields: tuple[Field, Field], rows: slice, is_check: bool, patch: Indices, place: Array
    ) -> tuple[Amplitudes, Array]:
        arm, element, r, z, outwards = self._elements(patch, place)
        values = fields[is_check](r, z, rows)
        size = np.linalg.norm(values, axis=0) * np.linalg.norm(element, axis=0)
        if rows == _POTENTIAL:
            along = (element * np.cross(self._axis, outwards, axis=0)).sum(axis=0)
            return (values * along)[None], size[None]
        force = np.cross(element, values[0] * outwards + values[1] * self._axis, axis=0)
        return np.array([force, np.cross(arm / self.reach, force, axis=0)]), np.array([size, size])

    def _elements(self, patch: Indices, place: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Each point from the part's centre, its J·dV, and its r, z and r̂ in the source's frame."""
        radius, height, current = samples = np.empty((3, len(patch)))
        for k in np.flatnonzero(np.bincount(patch)):
            samples[:, patch == k] = self._patches[k].sample(*place[:2, patch == k])
        cos, sin = np.cos(2 * np.pi * place[2]), np.sin(2 * np.pi * place[2])
        arm = self._basis @ np.array([radius * cos, radius * sin, height - self._part.centre[2]])
        element = self._basis[:, :2] @ np.array([-sin, cos]) * (2 * np.pi * radius * current)
        outwards = arm + self._offset
        z = (self._axis * outwards).sum(axis=0)
        outwards -= self._axis * z
        r = np.linalg.norm(outwards, axis=0)
        return arm, element, r, z + self._frame.level, outwards / (r + 1e-300)
