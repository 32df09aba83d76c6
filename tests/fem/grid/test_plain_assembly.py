"""The Kronecker solve against ordinary two-dimensional assembly and a sparse direct solve."""

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad

from coils import Coil
from fem.grid.design import build_grid
from fem.grid.kronecker import energy_bounds
from fem.grid.windings import Windings

THICK = Coil(1, 1.5, 0, 0.75)
PARTS = [
    THICK,
    Coil(0.5, 1.25, 0.5, 1.5, density="bitter"),
    Coil(0, 0.5, -1, 0),
    Coil.solenoid(1.75, -1, 0.5),
    Coil.disk(1, 1.75, 1.5),
]


def discretise(parts, order):
    windings = Windings.of(parts)
    assert windings.unit == 1
    grid = build_grid(windings, order, 3.0, np.ones(len(parts)), (3.0, 3.0))
    r, z = grid.radial.nodes_from(0.0), grid.axial.nodes_from(0.0)
    element = {1: skfem.ElementQuad1, 2: skfem.ElementQuad2}.get(order)
    mesh = skfem.MeshQuad.init_tensor(r, z)
    basis = skfem.Basis(mesh, element() if element else skfem.ElementQuadP(order), intorder=30)
    return energy_bounds(grid, windings, 1e-15), basis, r


def covers(coil, r, z):
    return (coil.r_inner <= r) & (r <= coil.r_outer) & (coil.z_min <= z) & (z <= coil.z_max)


def load(coil, basis, cutoff):
    if coil.kind in ("sheet", "disk"):
        facets = basis.mesh.facets_satisfying(lambda x: covers(coil, *x))
        line = skfem.FacetBasis(basis.mesh, type(basis.elem)(), facets=facets, intorder=30)
        return skfem.LinearForm(lambda v, w: v / (coil.width + coil.height)).assemble(line)

    @skfem.LinearForm
    def current(v, w):
        r, z = w.x
        bitter = coil.density == "bitter"
        spread = r * np.log(coil.r_outer / coil.r_inner) if bitter else coil.width
        return covers(coil, r, z) * cutoff(r) * v / (spread * coil.height)

    return current.assemble(basis)


def galerkin_energy(form, loads, basis, held):
    stiffness = form.assemble(basis)
    solutions = [skfem.solve(*skfem.condense(stiffness, f, D=held)) for f in loads]
    return np.array(loads) @ np.array(solutions).T


@pytest.mark.parametrize(("order", "parts"), [(1, PARTS), (2, PARTS), (3, PARTS[:1])])
def test_the_lower_bound_is_the_galerkin_solution_for_the_flux(order, parts):
    (lower, _), basis, r_nodes = discretise(parts, order)

    def cutoff(r):
        """The flux is this times a finite-element function, so that it vanishes as r²."""
        return np.minimum(r / r_nodes[1], 1)

    @skfem.BilinearForm
    def energy(u, v, w):
        r = w.x[0]
        slope = np.array([(r < r_nodes[1]) / r_nodes[1], 0 * r])
        return dot(cutoff(r) * grad(u) + slope * u, cutoff(r) * grad(v) + slope * v) / r

    loads = [load(part, basis, cutoff) for part in parts]
    np.testing.assert_allclose(
        lower, galerkin_energy(energy, loads, basis, basis.get_dofs()), rtol=1e-11
    )


@pytest.mark.parametrize("order", [1, 2])
def test_the_upper_bound_is_the_least_energy_of_a_field_with_the_right_curl(order):
    """min ∫ |T − ∇ψ|² r dr dz, with T = (0, m(r)·h(z)) and ψ = 0 on the far boundary."""
    (_, upper), basis, _ = discretise([THICK], order)

    def axial_field(r, z):
        inside = (THICK.z_min < z) & (z < THICK.z_max)
        return inside * np.clip((THICK.r_outer - r) / THICK.width, 0, 1) / THICK.height

    whole = skfem.Functional(lambda w: axial_field(*w.x) ** 2 * w.x[0]).assemble(basis)
    charge = skfem.LinearForm(lambda v, w: axial_field(*w.x) * grad(v)[1] * w.x[0]).assemble(basis)
    energy = skfem.BilinearForm(lambda u, v, w: dot(grad(u), grad(v)) * w.x[0])
    far = basis.get_dofs(basis.mesh.facets_satisfying(lambda x: x[0] > 0, boundaries_only=True))
    assert upper == pytest.approx(whole - galerkin_energy(energy, [charge], basis, far), rel=1e-11)


@pytest.mark.parametrize("part", [*PARTS, Coil.disk(0.1, 1, density="bitter"), Coil.disk(0, 1)])
def test_one_winding_alone_has_the_bounds_that_it_has_among_others(part):
    pair = Windings.of([part, part])
    grid = build_grid(pair, 3, 3.0, np.full(2, 0.1), (9.0, 9.0))
    alone, together = (energy_bounds(grid, each, 1e-12) for each in (pair.take([0]), pair))
    np.testing.assert_allclose(np.ravel(alone), np.array(together)[:, 0, 0], rtol=1e-13)
