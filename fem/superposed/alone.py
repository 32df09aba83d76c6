"""The field of one winding alone in air, accurate at points across a whole machine."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from coils import MU0, Part, System
from fem.interface import Array
from fem.threads import one_blas_thread
from fem.triangles.design import LAYER_RATIO, STEP, first_plan
from fem.triangles.elements import cell_rule
from fem.triangles.matter import LinearLaw
from fem.triangles.points import Probes
from fem.triangles.principles import Minimizer, VectorPotential
from fem.triangles.sources import filaments, unit_loads
from fem.triangles.space import Space, count_dofs
from meshes.triangles.layers import with_corner_layers
from meshes.triangles.mesh import REFERENCE_CORNERS, TriangleMesh, extent
from meshes.triangles.refinement import refined

# Next to a corner, two degrees may take off only a third of the error.
_SAFETY = 2.0
_ROUNDING = 1e-11
# Cells at the corners get the layers that an energy would need for this, at this degree.
_CORNER_RTOL, _CORNER_DEGREE = 1e-9, 8


class Resolution(NamedTuple):
    halvings: int  # of every cell of the first mesh
    degree: int
    points: int  # of Gauss's rule along each side of a patch
    tolerance: float  # about what it reaches, relative to √(Lii·Ljj)


@dataclass(frozen=True, eq=False)
class LoneField:
    """For one ampere: the field, and the rate at which it changes as the winding moves outwards.

    The error in a cell is taken from the largest change there when the degree is lowered by two.
    Unlike the change at one point, that does not vanish by chance.
    """

    mesh: TriangleMesh
    degree: int
    coefficients: Array  # (2, cells, functions): of u = A/r, and of its rate
    cell_errors: Array  # (3, cells): of u, of B, and of the rate of u
    hoop_force: float
    hoop_force_error: float

    @classmethod
    @one_blas_thread()
    def of(cls, part: Part, span: float, resolution: Resolution) -> Self:
        """`span` is the size of the machine, in metres."""
        system = System([part])
        distance = span * (1e3 / resolution.tolerance) ** (1 / 3)
        plan = first_plan(system, _CORNER_RTOL, _CORNER_DEGREE, distance / extent(system)[1])
        mesh = with_corner_layers(plan.mesh, plan.corners, 1, LAYER_RATIO)
        for _ in range(resolution.halvings):
            mesh = refined(mesh)
        fine, coarse = (_Solved(mesh, resolution.degree - less) for less in (0, STEP))
        safety = np.where(np.isin(mesh.triangles, plan.corners).any(axis=1), _SAFETY, 1.0)
        errors = safety[:, None] * abs(fine.samples - coarse.samples) + _ROUNDING * abs(
            fine.samples
        )
        u, rate, *density = errors.max(axis=2)
        # The far boundary adds a uniform field, about as strong as the winding's own is there.
        stray = 2 * MU0 * abs(part.turns) * part.r_outer**2 / mesh.boundary_distance**3
        cell_errors = [u + stray / 2, np.hypot(*density) + stray, rate + stray / part.r_outer]
        hoop_error = _SAFETY * abs(fine.hoop_force - coarse.hoop_force)
        hoop_error += 2 * np.pi * part.r_outer * abs(part.turns) * stray
        hoop_error += _ROUNDING * abs(fine.hoop_force)
        return cls(
            mesh, resolution.degree, fine.coefficients, np.array(cell_errors), fine.hoop_force,
            hoop_error,
        )  # fmt: skip

    @property
    def dofs(self) -> int:
        return count_dofs(self.mesh, self.degree)

    def at(self, r: Array, z: Array) -> Array:
        """(2, 4, points): A, Br, Bz and the rate of A, then their errors; NaN beyond the mesh."""
        probes = Probes(self.mesh, r, z)
        radius, (u, density, rate) = probes.places[:, 0], self.cell_errors[:, probes.cells]
        values = [
            *probes.fields(self.degree, self.coefficients[0]),
            radius * probes.polynomials(self.degree, self.coefficients[1])[0],
        ]
        return probes.mean(np.array([values, [radius * u, density, density, radius * rate]]))


class _Solved:
    """Galerkin's solution at one degree."""

    def __init__(self, mesh: TriangleMesh, degree: int) -> None:
        space = Space(mesh, degree)
        source = filaments(space, 0)
        # A filament that moves outwards gains flux at the rate 2πr·Bz.
        moved = sum(
            piece.at.flux_density_load(np.multiply.outer([0, 2 * np.pi], piece.at.r * piece.turns))
            for piece in source
        )
        solve = Minimizer(VectorPotential(space), LinearLaw(np.full(len(mesh), 1 / MU0)))
        u = solve(np.vstack([unit_loads(space, [source]), moved]))
        self.coefficients, self.hoop_force = u[:, space.dofs], float(u[0] @ moved)
        at = space.samples(np.arange(len(mesh)), np.hstack([cell_rule(7)[0], REFERENCE_CORNERS]))
        # (4, cells, points): u, its rate, Br and Bz
        self.samples = np.concatenate([at.values(u), at.flux_density(u[0])])
