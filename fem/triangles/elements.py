"""A hierarchical triangle of any degree, and the quadrature rules that go with it.

The functions are integrated Legendre polynomials along the edges and Jacobi polynomials inside.
They are nearly orthogonal in energy, so high degrees lose few digits, and those of one degree are
among those of every higher one.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi
from skfem import ElementH1
from skfem.refdom import RefTri

from fem.interface import Amplitudes, Array
from meshes.triangles.mesh import CELL_EDGES, Indices

MAX_ORDER = 12


class ElementTriHierarchical(ElementH1):
    """Vertices first, then each edge by rising degree, then the interior by rising degree.

    An edge runs from its lower vertex to its higher, so cells with sorted vertices agree on it.
    """

    nodal_dofs = 1
    refdom = RefTri

    def __init__(self, degree: int) -> None:
        self.maxdeg, self.facet_dofs = degree, degree - 1
        self.interior_dofs = (degree - 1) * (degree - 2) // 2
        self.dofnames = ["u"] * (1 + self.facet_dofs + self.interior_dofs)
        corners = RefTri.p.T
        middles = np.repeat(corners[CELL_EDGES].mean(axis=1), self.facet_dofs, axis=0)
        self.doflocs = np.vstack([corners, middles, np.full((self.interior_dofs, 2), 1 / 3)])

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        table = tabulate(self.maxdeg, X)[:, i]
        return table[0], table[1:]


def tabulate(degree: int, local: Array) -> Array:
    """(3, functions, ...): each shape function and its two derivatives at reference points."""
    # A tiny imaginary step differentiates a polynomial without any cancellation.
    step, (x, y) = 2.0**-100, local
    along_x, along_y = shapes(degree, x + 1j * step, y), shapes(degree, x, y + 1j * step)
    return np.array([along_x.real, along_x.imag / step, along_y.imag / step])


def shapes(degree: int, x: Amplitudes, y: Amplitudes) -> Amplitudes:
    """(functions, ...): their values alone."""
    shares = np.broadcast_arrays(1 - x - y, x, y)
    edges = [_edge_shapes(degree, shares[a], shares[b]) for a, b in CELL_EDGES]
    upwards = [jacobi(degree - 3 - i, 2 * i + 2, 1, 2 * shares[2] - 1) for i in range(degree - 2)]
    bubbles = [shape * shares[2] for shape in edges[0][:-1]]
    inner = [bubbles[i] * upwards[i][n - i] for n in range(degree - 2) for i in range(n + 1)]
    return np.array([*shares, *edges[0], *edges[1], *edges[2], *inner])


def _edge_shapes(degree: int, start: Amplitudes, end: Amplitudes) -> list[Amplitudes]:
    """∫ P_(n−1) for n = 2 to `degree` along the edge, which shrink to the opposite vertex."""
    values, squared = scaled_legendre(degree, end - start, start + end), (start + end) ** 2
    return [(values[n] - squared * values[n - 2]) / (2 * n - 1) for n in range(2, degree + 1)]


def scaled_legendre(degree: int, x: Amplitudes, scale: Amplitudes) -> list[Amplitudes]:
    """scaleⁿ·P_n(x/scale) for n = 0 to `degree`."""
    values, squared = [np.ones_like(x), x], scale**2
    for n in range(1, degree):
        values.append(((2 * n + 1) * x * values[n] - n * squared * values[n - 1]) / (n + 1))
    return values[: degree + 1]


def jacobi(degree: int, alpha: int, beta: int, x: Amplitudes) -> list[Amplitudes]:
    """P_n^(α, β)(x) for n = 0 to `degree`."""
    values = [np.ones_like(x), ((alpha + beta + 2) * x + alpha - beta) / 2]
    for n in range(2, degree + 1):
        m = 2 * n + alpha + beta
        ahead = (m - 1) * (m * (m - 2) * x + alpha**2 - beta**2) * values[n - 1]
        behind = 2 * (n + alpha - 1) * (n + beta - 1) * m * values[n - 2]
        values.append((ahead - behind) / (2 * n * (m - n) * (m - 2)))
    return values[: degree + 1]


def orthonormal(degree: int, local: Array) -> Array:
    """(functions, ...): Dubiner's polynomials by rising degree, orthonormal on the cell."""
    x, y = local
    across = scaled_legendre(degree, 2 * x + y - 1, 1 - y)
    upwards = [jacobi(degree - i, 2 * i + 1, 0, 2 * y - 1) for i in range(degree + 1)]
    return np.array(
        [
            np.sqrt(2 * (2 * i + 1) * (n + 1)) * across[i] * upwards[i][n - i]
            for n in range(degree + 1)
            for i in range(n + 1)
        ]
    )


def edge_functions(degree: int) -> Indices:
    """(3, degree + 1): the functions that do not vanish on each edge, its two vertices' first."""
    return np.hstack([CELL_EDGES, 3 + np.arange(3 * (degree - 1)).reshape(3, -1)])


def lower_functions(degree: int, lower: int) -> Indices:
    """Where the functions of the degree `lower` stand among those of `degree`, in their order."""
    edges = edge_functions(degree)[:, 2 : lower + 1].ravel()
    inner = 3 * degree + np.arange((lower - 1) * (lower - 2) // 2)
    return np.concatenate([np.arange(3), edges, inner])


@cache
def line_rule(count: int) -> tuple[Array, Array]:
    """Gauss's nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def cell_rule(count: int) -> tuple[Array, Array]:
    """`count`² nodes (2, q) and positive weights that are exact up to the degree 2·`count` − 1."""
    (x, across), (y, upwards) = line_rule(count), roots_jacobi(count, 1, 0)
    y = (y + 1) / 2
    nodes = np.array([np.outer(1 - y, x).ravel(), np.repeat(y, count)])
    return nodes, np.outer(upwards / 4, across).ravel()


@cache
def rule_table(degree: int, count: int) -> Array:
    return tabulate(degree, cell_rule(count)[0])
