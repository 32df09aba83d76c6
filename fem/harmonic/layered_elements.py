"""The grid's elements as `layered` needs them: assembled along r, and on the unit cell along z."""

from functools import cache

import numpy as np

from fem.grid.element import element
from fem.grid.modes import axial_potential_modes, potential_basis, radial_weight
from fem.interface import Array
from meshes.grid import GridAxis


class RadialAxis:
    """Dense matrices. The unknowns are each cell's bubbles and then its outer node."""

    def __init__(self, axis: GridAxis, order: int) -> None:
        table, widths = element(order), axis.widths[:, None, None]
        values, slopes = potential_basis(order, len(widths), radial=True)
        shift = np.roll(np.arange(order), -1)
        values = np.concatenate([1 - values[:, :1], values[:, shift]], axis=1)
        slopes = np.concatenate([-slopes[:, :1], slopes[:, shift]], axis=1)
        weights = radial_weight(axis.widths, order) * table.weights / axis.widths.cumsum()[:, None]
        self.order, self.size = order, order * len(widths)
        self._mass = (values * weights[:, None]) @ values.mT * widths
        self._drift = (values * weights[:, None]) @ slopes.mT
        self._loads = values @ table.weights * widths[:, 0]
        self.stiffness = self._assembled((slopes * weights[:, None]) @ slopes.mT / widths)

    def mass(self, cells: slice = slice(None)) -> Array:
        return self._assembled(self._mass, cells)

    def drift(self, cells: slice) -> Array:
        """∫ R·R′/r dr, with the derivative on the columns' functions."""
        return self._assembled(self._drift, cells)

    def node(self, number: int) -> Array:
        """The value of each function at a node."""
        return 1.0 * (np.arange(1, self.size + 1) == number * self.order)

    def load(self, cells: slice) -> Array:
        load = np.zeros(self.size + 1)
        for cell in range(cells.start, cells.stop):
            load[self._places(cell)] += self._loads[cell]
        return load[1:]

    def _assembled(self, local: Array, cells: slice = slice(None)) -> Array:
        matrix = np.zeros((self.size + 1, self.size + 1))
        for cell in range(len(local))[cells]:
            matrix[self._places(cell), self._places(cell)] += local[cell]
        return matrix[1:, 1:]  # u vanishes on the axis

    def _places(self, cell: int) -> slice:
        return slice(cell * self.order, (cell + 1) * self.order + 1)


@cache
def unit_cell(order: int) -> tuple[Array, Array, Array]:
    """On [0, 1]: the stiffness, the mass and the integrals of the hats and the bubbles' modes."""
    values, slopes, weights = _unit_functions(order)
    stiffness, mass = ((each * weights) @ each.T for each in (slopes, values))
    return stiffness, mass, values @ weights


@cache
def unit_drift(order: int) -> Array:
    """∫ φ·φ′ dz over a cell, with the derivative on the columns' functions."""
    values, slopes, weights = _unit_functions(order)
    return (values * weights) @ slopes.T


def _unit_functions(order: int) -> tuple[Array, Array, Array]:
    table = element(order)
    shapes = axial_potential_modes(order).shapes[0]
    values, slopes = shapes @ table.values, shapes @ table.slopes
    return np.vstack([1 - values[0], values]), np.vstack([-slopes[0], slopes]), table.weights


@cache
def raising(order: int, higher: int) -> Array:
    """Takes the coefficients in an axial cell from one order to a `higher`."""
    low, high = (axial_potential_modes(each).shapes[0, 1:, 1:] for each in (order, higher))
    raised = np.zeros((higher + 1, order + 1))
    raised[:2, :2] = np.eye(2)
    raised[2:, 2:] = np.linalg.solve(high.T, np.pad(low.T, ((0, higher - order), (0, 0))))
    return raised
