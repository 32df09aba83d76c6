"""Estimates for the fields at points, at a frequency.

Two degrees can agree at a point by accident, and at a corner all degrees miss the same peak. So the
differences at the point are backed by the largest one in its cell, which grows towards a corner.
"""

import numpy as np

from fem.harmonic.estimators import Estimator
from fem.harmonic.excitation import Excitation
from fem.harmonic.points import PhasorProbes
from fem.interface import Array
from fem.triangles.corners import singular_vertices
from fem.triangles.matter import Matter
from fem.triangles.point_errors import CellErrors, points_of_a_cell

# In the cells at a corner, a degree gains little.
_CORNER_MARGIN = 8.0


class PhasorErrors:
    def __init__(self, estimator: Estimator) -> None:
        self._estimator, (best, other) = estimator, estimator.last_degrees
        self._mesh = mesh = best.space.mesh
        margins = np.where(np.isin(mesh.triangles, mesh.corners).any(axis=1), _CORNER_MARGIN, 1.0)
        of_b = margins * _differences(best, other)
        self._in_cells = CellErrors(best.space, *singular_vertices(mesh), of_b)
        self._reluctivity = abs(Matter(mesh).reluctivity).max(axis=0)

    def __call__(self, r: Array, z: Array) -> Array:
        """(5, points), of `PhasorProbes.phasors`; NaN outside the mesh."""
        found = {mesh: PhasorProbes(mesh, r, z) for mesh in self._estimator.meshes}
        errors = self._estimator.measure(lambda field: found[field.space.mesh].phasors(field)).error
        # One component's differences may vanish by accident, which those of both hardly do.
        errors[1:3], errors[3:5] = np.hypot(*errors[1:3]), np.hypot(*errors[3:5])
        probes = found[self._mesh]
        of_a, of_b = self._in_cells.at(probes)
        of_h = of_b * self._reluctivity[probes.cells]
        return np.asarray(errors + probes.mean(np.array([of_a, of_b, of_b, of_h, of_h])))


def _differences(first: Excitation, second: Excitation) -> Array:
    """(cells,): the largest in B, between two fields on one mesh."""
    largest, local = np.zeros(len(first.space.mesh)), points_of_a_cell(first.space)
    for cells in first.space.batches(fields=8):
        fields = (each.space.samples(cells, local).flux_density(each.u) for each in (first, second))
        largest[cells] = np.hypot(*abs(np.subtract(*fields))).max(axis=1)
    return largest
