"""Estimates for the fields at points, at a frequency.

Two degrees can agree at a point by accident, and at a corner all degrees miss the same peak. So the
differences at the point are backed by the largest one in its cell, which grows towards a corner.
"""

from functools import cached_property

import numpy as np

from fem.harmonic.estimators import Estimator
from fem.harmonic.points import PhasorProbes
from fem.interface import Array
from fem.triangles.corners import singular_vertices
from fem.triangles.matter import Matter
from fem.triangles.point_errors import near_corners, points_of_a_cell

# On a cell's largest difference between the last two degrees. At a corner a degree gains little.
_SMOOTH_MARGIN, _CORNER_MARGIN = 1.0, 8.0


class PhasorErrors:
    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._fields = estimator.last_degrees
        self._mesh = mesh = self._fields[0].space.mesh
        self._exponents = np.full(len(mesh.points), np.inf)
        self._exponents[mesh.corners] = 2  # as at a conductor's corner
        vertices, exponents = singular_vertices(mesh)
        self._exponents[vertices] = exponents
        for part in mesh.parts:
            if part.phasor and not (part.width or part.height):
                self._exponents[mesh.vertices_in(part)] = 0

    def __call__(self, r: Array, z: Array) -> Array:
        """(5, points), of `PhasorProbes.phasors`; NaN outside the mesh."""
        found = {mesh: PhasorProbes(mesh, r, z) for mesh in self._estimator.meshes}
        errors = self._estimator.measure(lambda field: found[field.space.mesh].phasors(field)).error
        # One component's differences may vanish by accident, which those of both hardly do.
        errors[1:3], errors[3:5] = np.hypot(*errors[1:3]), np.hypot(*errors[3:5])
        probes = found[self._mesh]
        growth = near_corners(probes, self._exponents, self._fields[0].space.degree)
        of_a, of_b = self._spreads[:, probes.cells]
        of_a, of_b = of_a * (1 + np.log(growth.clip(max=1e20))), of_b * growth.clip(max=1e20)
        of_b[np.isinf(growth)] = np.inf
        of_h = of_b / self._permeability[probes.cells]
        return np.asarray(
            errors + probes.mean(np.array([of_a * probes.places[:, 0], of_b, of_b, of_h, of_h]))
        )

    @cached_property
    def _permeability(self) -> Array:
        return Matter(self._mesh).permeability

    @cached_property
    def _spreads(self) -> Array:
        """(2, cells): of A/r and of B."""
        space, spreads = self._fields[0].space, np.zeros((2, len(self._mesh)))
        local = points_of_a_cell(space)
        for cells in space.batches(fields=8):
            samples = [(each.space.samples(cells, local), each.u) for each in self._fields]
            spreads[0, cells] = abs(np.subtract(*(at.values(u) for at, u in samples))).max(axis=1)
            change = abs(np.subtract(*(at.flux_density(u) for at, u in samples)))
            spreads[1, cells] = np.hypot(*change).max(axis=1)
            # The error of A reaches farther than that of B, and may be the same at both degrees.
            swept = spreads[1, cells] * self._mesh.diameters[cells] / space.degree
            spreads[0, cells] += swept / samples[0][0].r.max(axis=1)
        at_corner = np.isfinite(self._exponents)[self._mesh.triangles].any(axis=1)
        return spreads * np.where(at_corner, _CORNER_MARGIN, _SMOOTH_MARGIN)
