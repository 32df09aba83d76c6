"""The ports of a unit cell as functions of its shape, tabulated once for each order.

A radial cell from r₀ to r₁ depends on its place only through log(r₁/r₀), and analytically. An axial
cell is the limit 0 of that. A Chebyshev series therefore gives the modes of any cell to rounding,
without an eigenproblem. The cell on the axis has a shape of its own.
"""

import math
from functools import cache

import numpy as np

from fem.grid.element import element
from fem.grid.modes import field_modes, potential_modes
from fem.interface import Array

WIDEST = 5.1  # of r₁/r₀
_SPAN, _DEGREES = math.log(WIDEST), np.arange(24)


def unit_cells(order: int, spans: Array) -> Array:
    """(..., 2, 7, 1 + order) for cells with log(r₁/r₀) = `spans`, the first being on the axis.

    For the potential and for the field: the six `port_terms` of a uniform current density, and a
    row with the conductance and the eigenvalues.
    """
    series, on_axis = _tables(order)
    cells = np.cos(np.arccos(spans * (2 / _SPAN) - 1)[..., None] * _DEGREES).reshape(spans.size, -1)
    cells = (cells @ series).reshape(-1, *on_axis.shape)
    cells[0] = on_axis
    return cells.reshape(*spans.shape, *on_axis.shape)


def solved_cells(order: int, spans: Array) -> Array:
    """The same from each cell's eigenproblem. The first has an infinite span."""
    weight = 1 / (1 + np.expm1(-spans)[:, None] * (1 - element(order).points))
    both = potential_modes(order, weight, 1, True), field_modes(order, weight, 1, np.array([False]))
    cells = np.zeros((len(spans), 2, 7, 1 + order))
    cells[:, :, -1] = 1  # the potential has one mode less, and gets an idle one
    for k, modes in enumerate(both):
        count = 1 + modes.eigenvalues.shape[1]
        cells[:, k, :-1, :count] = modes.port_terms
        cells[:, k, -1, :count] = np.column_stack([modes.conductance, modes.eigenvalues])
    return cells


@cache
def _tables(order: int) -> tuple[Array, Array]:
    angles = (_DEGREES + 0.5) * math.pi / len(_DEGREES)
    cells = solved_cells(order, np.append(np.inf, (1 + np.cos(angles)) * _SPAN / 2))
    series = np.linalg.solve(np.cos(angles[:, None] * _DEGREES), cells[1:].reshape(len(angles), -1))
    return series.astype(float), cells[0]
