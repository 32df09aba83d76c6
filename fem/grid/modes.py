"""Each cell of an axis, diagonalised: once for the potential and once for the field.

Both axes pose −(w u′)′ + s w u = j, with w = 1/r along r and w = 1 along z. With u given at the two
ends of a cell, either discretisation reduces the cell's functional to

    g (u₁ − u₀)² + s uᵀ M u − 2 F·u + Σₖ (s eₖ² − 2 √λₖ fₖ eₖ − fₖ²) / (λₖ + s),   eₖ = endsₖ·u,

in which nothing cancels however small or large s is. Everything here is on the unit cell, with w
scaled to 1 at its right end. The current densities j are the powers w⁰, w¹, ….
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from fem.grid.element import element
from fem.interface import Array


@dataclass(frozen=True)
class CellModes:
    """The terms of the functional above. The first index of every array is the cell."""

    conductance: Array  # g
    eigenvalues: Array  # λ: (cells, modes)
    ends: Array  # (cells, 2, modes)
    loads: Array  # f: (cells, densities, modes)
    end_mass: Array  # M: (cells, 2, 2)
    end_loads: Array  # F: (cells, 2, densities)
    shapes: Array  # the ramp and the modes in the element's basis: (cells, order, order)

    @cached_property
    def port_terms(self) -> Array:
        """(cells, terms, 1 + modes): the `terms` of `ports.Fractions` on the unit cell."""
        cells, densities, modes = self.loads.shape
        ends, inner = self.ends, 3 + 2 * densities
        terms = np.zeros((cells, inner + densities**2, 1 + modes))
        terms[:, 0, 0], terms[:, 0, 1:] = -self.end_mass[:, 0, 1], -ends[:, 0] * ends[:, 1]
        terms[:, 1:3, 0] = self.end_mass[:, 0] + self.end_mass[:, 1]
        terms[:, 1:3, 1:] = ends * (ends[:, :1] + ends[:, 1:])
        drive = self.loads * np.sqrt(self.eigenvalues)[:, None]
        terms[:, 3:inner, 0] = self.end_loads.reshape(cells, -1)
        terms[:, 3:inner, 1:] = (ends[:, :, None] * drive[:, None]).reshape(cells, inner - 3, modes)
        products = self.loads[:, :, None] * self.loads[:, None]
        terms[:, inner:, 1:] = products.reshape(cells, densities**2, modes)
        return terms


def radial_weight(widths: Array, order: int) -> Array:
    """(cells, points): 1/r at the Gauss points, relative to its value at each cell's right end."""
    return 1 / (1 - (widths / widths.cumsum())[:, None] * (1 - element(order).points))


def potential_basis(order: int, cells: int, radial: bool) -> tuple[Array, Array]:
    """The values and slopes, each (cells, order, points), of the shape functions of the flux."""
    table = element(order)
    values, slopes = table.values[None].repeat(cells, 0), table.slopes[None].repeat(cells, 0)
    if radial:
        # The flux has finite energy only if it vanishes as r² on the axis.
        values[0] = table.points * table.values
        slopes[0] = table.values + table.points * table.slopes
    return values, slopes


def potential_modes(order: int, weight: Array, densities: int, radial: bool) -> CellModes:
    """Galerkin's method for u itself, which underestimates the energy."""
    table = element(order)
    values, slopes = potential_basis(order, len(weight), radial)
    measure = (weight * table.weights)[:, None]
    stiffness = _gram(slopes, slopes, measure)
    eigenvalues, vectors = _diagonalise(
        stiffness[:, 1:, 1:], _gram(values[:, 1:], values[:, 1:], measure)
    )
    shapes = np.zeros(stiffness.shape)
    shapes[:, 0, 0] = 1
    shapes[:, 1:, 1:] = vectors
    # The ramp is made orthogonal to the modes in energy.
    shapes[:, :1, 1:] = -(stiffness[:, :1, 1:] @ vectors.mT / eigenvalues[:, None]) @ vectors
    functions = shapes @ values
    ramp, modes = functions[:, :1], functions[:, 1:]
    hats = np.concatenate([1 - ramp, ramp], axis=1)
    overlap = _gram(hats, modes, measure)
    remainder = hats - overlap @ modes
    current = _densities(weight, densities)
    return CellModes(
        conductance=(shapes[:, 0] * stiffness[:, 0]).sum(axis=1),
        eigenvalues=eigenvalues,
        ends=overlap * np.sqrt(eigenvalues)[:, None],
        loads=_gram(current, modes, table.weights),
        end_mass=_gram(remainder, remainder, measure),
        end_loads=_gram(remainder, current, table.weights),
        shapes=shapes,
    )


def field_modes(order: int, weight: Array, densities: int, bitter: NDArray[np.bool_]) -> CellModes:
    """The complementary method for b = w u′, which overestimates the energy.

    The bound needs each current density to be the slope of some b. In the `bitter` cells the slopes
    are therefore polynomials times the last density, which include all of them if `order` is at
    least their number.
    """
    table = element(order)
    slopes = table.slopes[None]
    if densities > 1:
        slopes = slopes * np.where(bitter[:, None], weight ** (densities - 1), 1.0)[:, None]
    values = slopes @ table.to_integral
    measure = (table.weights / weight)[:, None]
    resistance = measure.sum(axis=2, keepdims=True)
    mean = values @ measure.mT / resistance
    values = values - mean
    eigenvalues, vectors = _diagonalise(
        _gram(slopes, slopes, measure), _gram(values, values, measure)
    )
    ends = np.concatenate([mean, slopes @ table.weights[:, None] - mean], axis=2)
    loads = _gram(_densities(weight, densities), slopes, measure) @ vectors.mT
    return CellModes(
        conductance=1 / resistance.ravel(),
        eigenvalues=eigenvalues,
        ends=(vectors @ ends).mT,
        loads=loads / np.sqrt(eigenvalues)[:, None],
        end_mass=np.zeros((len(weight), 2, 2)),
        end_loads=np.zeros((len(weight), 2, densities)),
        shapes=vectors,
    )


@cache
def axial_potential_modes(order: int) -> CellModes:
    """The modes of the unit cell, to which every cell along z is similar."""
    return potential_modes(order, np.ones((1, element(order).points.size)), 1, radial=False)


@cache
def axial_field_modes(order: int) -> CellModes:
    return field_modes(order, np.ones((1, element(order).points.size)), 1, np.array([False]))


def _densities(weight: Array, count: int) -> Array:
    return weight[:, None] ** np.arange(count)[:, None]


def _gram(left: Array, right: Array, measure: Array) -> Array:
    return (left * measure) @ right.mT


def _diagonalise(stiffness: Array, mass: Array) -> tuple[Array, Array]:
    """Eigenvalues, and eigenvectors of unit mass as rows.

    The stiffness is the matrix to factorise: in this basis it is close to the identity.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(stiffness))
    compliance, vectors = np.linalg.eigh(whiten @ mass @ whiten.mT)
    return 1 / compliance, vectors.mT @ whiten / np.sqrt(compliance)[:, :, None]
