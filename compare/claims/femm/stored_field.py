"""The field that FEMM stored, evaluated by the rules of its own post-processor.

Those are not its solver's: A and J are taken as linear on a cell, and B as its value at the centre.
Other rules would differ from the numbers that the user sees by a share of the mesh's error.
"""

from functools import cached_property
from typing import Any

import numpy as np

from coils import MU0, BHCurve, InputError
from coils.files.femm import StoredSolution
from fem import Solution
from meshes.triangles.mesh import Array, Indices, cross

CENTRE = np.full((1, 3), 1 / 3)
# Barycentric points whose mean integrates a quadratic exactly.
_THREE_POINTS = (1 + 3 * np.eye(3)) / 6


class StoredField:
    """Arrays have a row for each cell, and are complex at a frequency."""

    def __init__(self, stored: StoredSolution) -> None:
        self.stored, self.omega = stored, 2 * np.pi * (stored.system.frequency or 0.0)
        self.corners = stored.nodes[stored.triangles]
        first, second, third = self.corners.transpose(1, 0, 2)
        self._twice_area = cross(second - first, third - first)
        self.areas, self.r = abs(self._twice_area) / 2, self.corners[..., 0].clip(min=0)
        self.volumes = 2 * np.pi * self.r.mean(axis=1) * self.areas
        order = np.argsort(stored.labels, kind="stable")
        ends = np.searchsorted(stored.labels[order], range(1, len(stored.regions)))
        self.cells: list[Indices] = np.split(order, ends)  # of each region
        self._check()

    @cached_property
    def inner_cells(self) -> Indices:
        """Those of the model proper, without the regions that stand for open space."""
        is_inner = np.array([region.role in ("part", "air") for region in self.stored.regions])
        return np.flatnonzero(is_inner[self.stored.labels])

    @cached_property
    def potential(self) -> Any:
        """(cells, 3): A at the corners."""
        flux, off_axis = self.stored.flux[self.stored.triangles], self.r > 1e-9 * self.r.max()
        return np.divide(flux, 2 * np.pi * self.r, out=np.zeros_like(flux), where=off_axis)

    @cached_property
    def current_density(self) -> Any:
        """(cells, 3): J at the corners, with the induced currents."""
        radii = np.where(self.r > 1e-9 * self.r.max(), self.r, self.r.mean(axis=1, keepdims=True))
        density = np.zeros(self.r.shape, complex)
        for region, cells in zip(self.stored.regions, self.cells, strict=True):
            density[cells] = region.current_density + region.added_density
            drop = region.voltage_gradient / radii[cells] + 1j * self.omega * self.potential[cells]
            density[cells] -= region.bulk_conductivity * drop
        return density if self.omega else density.real

    def integral(self, first: Any, second: Any, cells: Indices) -> Any:
        """∫ dV over some cells of the product of two linear functions, given at all corners."""
        u, v, r = first[cells], second[cells], self.r[cells]
        su, sv, sr = u.sum(axis=1), v.sum(axis=1), r.sum(axis=1)
        pairs = su * (v * r).sum(axis=1) + sv * (u * r).sum(axis=1) + sr * (u * v).sum(axis=1)
        means = (su * sv * sr + pairs + 2 * (u * v * r).sum(axis=1)) / 60
        return 2 * np.pi * (means @ self.areas[cells])

    def flux_density(self, weights: Array) -> Any:
        """(2, cells, points): Br and Bz at barycentric points (points, 3).

        The flux is the quadratic that is linear in r² along each edge.
        """
        flux = self.stored.flux[self.stored.triangles]
        flux_on, r_on = np.roll(flux, -1, axis=1), np.roll(self.r, -1, axis=1)
        radii = self.r + r_on
        lean = np.divide(self.r - r_on, radii, out=np.zeros_like(radii), where=radii > 0)
        # The edge from corner k to the next adds bubble[k] times the weights of both its ends.
        bubble = (flux_on - flux) * lean
        slopes = flux[:, None] + bubble[:, None] * np.roll(weights, -1, axis=1)
        slopes += np.roll(bubble[:, None] * weights, 1, axis=2)
        facing = np.roll(self.corners, -2, axis=1) - np.roll(self.corners, -1, axis=1)
        curl = np.einsum("cqk,cki->icq", slopes, facing / self._twice_area[:, None, None])
        return -curl / (2 * np.pi * self.r @ weights.T)

    def cell_errors(self, solution: Solution) -> Array:
        """½∫ ΔH·ΔB dV between this field and ours, in each of the `inner_cells`, and else zero.

        With straight edges and a steady field they add up to the error of the co-energy.
        """
        theirs, cells = self.flux_density(_THREE_POINTS), self.inner_cells
        ours = theirs.copy()
        r, z = np.einsum("qk,cki->icq", _THREE_POINTS, self.corners[cells])
        ours[:, cells] = solution.flux_density(r.clip(min=0), z)
        ours = np.where(np.isfinite(ours), ours, theirs)
        strengths = self._field_strength(theirs) - self._field_strength(ours)
        densities = (strengths * (theirs - ours).conj()).real.sum(axis=0) / 2
        return (densities * 2 * np.pi * (self.r @ _THREE_POINTS.T)).mean(axis=1) * self.areas

    def _field_strength(self, flux_density: Any) -> Any:
        """H plus any coercive field, for flux densities (2, cells, points)."""
        strength = np.empty_like(flux_density)
        for region, cells in zip(self.stored.regions, self.cells, strict=True):
            b = flux_density[:, cells]
            if isinstance(region.permeability, BHCurve):
                size = np.hypot(*b).clip(min=1e-300)
                strength[:, cells] = b / size * region.permeability.field_strength(size)
            else:
                strength[:, cells] = b / (MU0 * region.permeability)
        return strength

    def _check(self) -> None:
        if len(flat := np.flatnonzero(~(self.volumes > 0))):
            raise InputError(f"triangle {flat[0]} of the solution has no volume")
        meshed = {
            r.part for r, cells in zip(self.stored.regions, self.cells, strict=True) if len(cells)
        }
        for region in self.stored.regions:
            if region.part is not None and region.part not in meshed:
                raise InputError(f"{region.place}: the solution has no triangles there")
