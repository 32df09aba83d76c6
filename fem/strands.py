"""Homogenize the strands of a wound section, by solving one unit cell of their lattice.

The cell is plane, and a quarter of it is solved with quadratic elements, in units of the strand's
radius and μ0. With κ = ωμ0σa² in the metal and 0 around it, the weak form is

    ∫ ∇A·∇v + jκ ∫ w(A)·w(v) = f·v.

A mean flux density along each axis gives a complex reluctivity. A net current gives the cell's
inductance, and what the medium would not hold of that is put in series with each strand.
docs/methods/windings.md derives both.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem import Basis, BilinearForm, ElementQuad2, MeshQuad, MeshQuad2
from skfem.models import laplace

from coils import MU0
from coils.lattice import DENSEST_FILL
from coils.physics import StrandCell
from fem.interface import Amplitudes, Array

# Cells along each of the two sides that a quarter strand faces, and from there to the side.
_AROUND, _OUTWARDS = 8, 5
# Under the surface, each ring of cells is this much thicker than the one before.
_GROWTH = 1.4
# Strands that touch are taken to be this share of their radius apart.
_LEAST_GAP = 1e-3
# A lone row has no neighbours. Its cell is widened to this many pitches, where the field is even.
_CLEAR = 2.0


class Homogenized(NamedTuple):
    """The complex constants of the medium. A strand's steady resistance is not among them."""

    reluctivity: tuple[complex, complex]  # Hr/Br and Hz/Bz of the mean fields
    inductance: complex  # H/m, in series with each strand
    gradient_reluctivity: complex  # the same as the first, for a field that varies within a cell


class _Quarter(NamedTuple):
    """A quarter of a cell, with its matrices and the unknowns on its sides."""

    stiffness: Amplitudes
    mass: Amplitudes
    places: Array  # (2, unknowns)
    rim: Amplitudes  # the unknowns on the cell's outline, from the x axis to the y axis


@lru_cache(maxsize=256)
def homogenized(strands: StrandCell, frequency: float) -> Homogenized:
    """The medium of a lattice of strands at a `frequency` in Hz."""
    depths, order = strands.skin_depths(frequency), 1 if strands.is_axial else -1
    if strands.is_staggered:
        nu, inductance, varying = _of_round_cell(
            1 / math.sqrt(min(strands.fill, DENSEST_FILL)), depths
        )
        # Staggered rows leave a margin of air, through which the field runs beside them.
        nu = 2 * (1 / (1 + strands.coverage * (1 / nu[0] - 1)),)
        varying = 1 + strands.coverage * (varying - 1)
    else:
        across, along = np.array(strands.pitches[::order]) / (2 * strands.radius)
        nu, inductance, varying = _of_rectangle(across, along, strands.is_one_row, depths)
    radial, axial = nu[::order]
    return Homogenized((radial / MU0, axial / MU0), MU0 * inductance, varying / MU0)


def _of_rectangle(across: float, along: float, is_one_row: bool, depths: float) -> Homogenized:
    """For a cell of these half-sides. The rows run along y, as does the net current's field."""
    x, y = max(across, 1 + _LEAST_GAP, is_one_row * _CLEAR * along), max(along, 1 + _LEAST_GAP)
    corner, steps = math.atan2(y, x), np.linspace(0, 1, 2 * _AROUND + 1)
    angles = np.append(corner * steps, corner + (math.pi / 2 - corner) * steps[1:])
    cell = _quarter(angles, 1 / np.maximum(np.cos(angles) / x, np.sin(angles) / y), depths)
    side, top, area = cell.rim[: len(steps)], cell.rim[len(steps) - 1 :], across * y
    normal = 1 + _added(cell, cell.places[1], top, depths) / area
    # The air by which a lone row's cell was widened lies beside it in this field.
    widened = 1 + _added(cell, cell.places[0], side, depths) / (x * y)
    parallel = 1 / (1 + x / across * (1 / widened - 1))
    varying = _added(cell, cell.places.prod(axis=0), cell.rim, depths)
    in_medium = (x - across) / (4 * y) + across / (12 * y * parallel)
    return Homogenized(
        (normal, parallel),
        _inductance(cell, side, depths) - in_medium,
        1 + varying / (area * (across**2 + y**2) / 3),
    )


def _of_round_cell(radius: float, depths: float) -> Homogenized:
    """The hexagon around a staggered strand is all but the circle of its area."""
    angles, area = np.linspace(0, math.pi / 2, 4 * _AROUND + 1), math.pi * radius**2 / 4
    cell = _quarter(angles, np.full_like(angles, radius), depths)
    nu = 1 + _added(cell, cell.places[0], cell.rim, depths) / area
    varying = _added(cell, cell.places.prod(axis=0), cell.rim, depths) / (area * radius**2 / 2)
    # In a round cell an even current has the energy 1/8π, and in layers 1/12.
    in_medium = 1 / (8 * math.pi) + (1 / nu - 1) / 12
    return Homogenized((nu, nu), _inductance(cell, cell.rim, depths) - in_medium, 1 + varying)


def _quarter(angles: Array, reach: Array, depths: float) -> _Quarter:
    """The nodes lie on rays at `angles`, which leave the cell at the distances `reach`."""
    thickness, radii = min(0.1, 0.3 / max(depths, 1e-9)), [1.0]
    while radii[-1] > 1.5 * thickness:
        radii.append(radii[-1] - thickness)
        thickness = min(_GROWTH * thickness, 0.2)
    rings = len(radii)
    outwards = _OUTWARDS + math.ceil(3 * math.log(reach.max()))
    inner = np.interp(np.arange(2 * rings) / 2, np.arange(rings + 1), [0, *radii[::-1]])
    outer = reach ** np.linspace(0, 1, 2 * outwards + 1)[:, None]
    nodes = np.vstack([np.outer(inner, np.ones_like(reach)), outer]) * np.exp(1j * angles)

    grid = MeshQuad.init_tensor(*(np.arange(0.0, count, 2) for count in nodes.shape))
    ring, ray = Basis(grid, ElementQuad2()).doflocs.round().astype(int)
    places = np.array([nodes.real[ring, ray], nodes.imag[ring, ray]])
    basis = Basis(MeshQuad2(places, grid.t), ElementQuad2())
    mass = BilinearForm(lambda u, v, w: u * v * (np.hypot(*w.x) < 1)).assemble(basis)
    rim = np.flatnonzero(ring == ring.max())
    # The nodes of the innermost ring are one point, and so one unknown.
    joined = np.where(ring == 0, np.flatnonzero(ring == 0)[0], np.arange(len(ring)))
    used, numbers = np.unique(joined, return_inverse=True)
    join = sparse.csr_array((np.ones(len(ring)), (np.arange(len(ring)), numbers)))
    stiffness, mass = (join.T @ each @ join for each in (laplace.assemble(basis), mass))
    return _Quarter(stiffness, mass, places[:, used], numbers[rim[np.argsort(ray[rim])]])


def _added(cell: _Quarter, in_air: Array, side: Amplitudes, depths: float) -> complex:
    """What the strand adds to the form of a potential, held on a `side` and where it is 0."""
    free = np.setdiff1d(np.flatnonzero(in_air > 1e-12), side)
    eddy = 2j * depths**2 * cell.mass
    load = (eddy @ in_air)[free]
    reaction = spsolve(sparse.csc_array(cell.stiffness + eddy)[free][:, free], load)
    return complex(in_air @ (eddy @ in_air) - load @ reaction)


def _inductance(cell: _Quarter, side: Amplitudes, depths: float) -> complex:
    """For one ampere in the whole strand, with an even tangential H along a `side`."""
    shares = cell.mass.sum(axis=0) / cell.mass.sum()
    ends = cell.places[:, side]
    returning = np.zeros(len(shares))
    for first in range(0, len(side) - 2, 2):
        nodes = ends[:, first : first + 3]
        # Simpson's rule, with the slope of the parabola through the three nodes.
        slopes = nodes @ np.array([[-3, -1, 1], [4, 0, -4], [-1, 1, 3]])
        returning[side[first : first + 3]] += np.hypot(*slopes) * [1, 4, 1]
    load = (shares - returning / returning.sum()) / 4
    # w = A less its mean over the strand, so that the induced currents add up to zero.
    eddy = 2j * depths**2
    steady = np.append(load, 0)
    column = sparse.csc_array(-eddy * cell.mass.sum(axis=0)[:, None])
    matrix = sparse.block_array(
        [[cell.stiffness + eddy * cell.mass, column], [column.T, [[eddy * cell.mass.sum()]]]]
    )
    free = np.delete(np.arange(len(steady)), side[0])
    return complex(4 * steady[free] @ spsolve(matrix.tocsr()[free][:, free].tocsc(), steady[free]))
