"""An estimate of the error in one winding's field at points.

The error of a finite-element field changes sign within each cell, so at some points it equals that
of any one finer solution. Two finer solutions are therefore taken, which share no inner node, no
order and no far boundary with the first or with each other.
"""

import numpy as np

from fem.grid.fields import SMALLEST_CELL, field_grid, term_sizes, winding_field
from fem.grid.windings import Windings
from fem.interface import Array

_MARGIN = 3
_ROUNDING = 64 * np.finfo(float).eps


def winding_field_errors(
    field: Array, winding: Windings, r: Array, z: Array, tolerance: float
) -> Array:
    """(3, points): for the `field` that `winding_field` gave on any grid; NaN or inf if unknown."""
    grids = [field_grid(winding, r, z, tolerance / 10**k, sharpness=3.4**k) for k in (1, 2)]
    finer, finest = (winding_field(grid, winding, r, z, tolerance / 100) for grid in grids)
    with np.errstate(invalid="ignore"):  # at a singular point the fields are infinite
        errors = _MARGIN * (abs(field - finest) + abs(finer - finest))
    errors += _ROUNDING * term_sizes(grids[0], winding, r, z, tolerance)
    if not (winding.width * winding.height).any():
        # B is unbounded at the edge of a thin winding, so the rounding of a point's place counts.
        distance = winding.corner_distances(r, z)[:, 0]
        errors[1:] += _ROUNDING / 16 * (winding.extent / distance) * np.hypot(*finest[1:])
        errors[:, distance < 10 * SMALLEST_CELL * winding.extent] = np.inf
    return errors
