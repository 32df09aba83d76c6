"""scikit-fem's hierarchical line element, tabulated once on the unit cell."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from fem.interface import Array

# The weight 1/r is no polynomial. No cell spans more than a factor of 5 in r, and there this many
# extra Gauss points integrate it to rounding.
_EXTRA_POINTS = 22


@dataclass(frozen=True)
class Element:
    """Shape functions at the Gauss points: the ramp x, then the bubbles of degree 2 and up."""

    points: Array
    weights: Array
    values: Array  # (order, points)
    slopes: Array  # (order, points)
    to_legendre: Array  # samples @ to_legendre are Legendre coefficients on the cell
    to_integral: Array  # samples @ to_integral are samples of the integral from 0


@cache
def element(order: int) -> Element:
    """The tables for one polynomial order."""
    from skfem import Basis, ElementLinePp, MeshLine  # slow to import, and needed only here

    # The basis is hierarchical, and scikit-fem logs a warning below order 3.
    basis = Basis(MeshLine(), ElementLinePp(max(order, 3)), intorder=2 * (order + _EXTRA_POINTS))
    shapes = [function for (function,) in basis.basis[1 : order + 1]]
    points, weights = basis.X[0], basis.W
    vander = legendre.legvander(2 * points - 1, points.size)
    to_legendre = np.linalg.inv(vander[:, :-1]).T
    antiderivative = legendre.legint(to_legendre, lbnd=-1, scl=0.5, axis=1).astype(float)
    return Element(
        points=points,
        weights=weights,
        values=np.array([np.asarray(shape)[0] for shape in shapes]),
        slopes=np.array([shape.grad[0, 0] for shape in shapes]),
        to_legendre=to_legendre,
        to_integral=antiderivative @ vander.T,
    )
