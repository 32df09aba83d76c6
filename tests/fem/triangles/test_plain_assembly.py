"""Both bounds against ordinary scikit-fem assembly of the weak forms, with its own elements."""

import numpy as np
import pytest
import skfem

from coils import MU0, Body, Coil, Magnet, System
from fem.triangles import forms
from fem.triangles.elements import ElementTriHierarchical
from fem.triangles.inductance import inductances
from fem.triangles.level import UnitFields
from fem.triangles.problem import MeshAndOrder, Problem
from fem.triangles.samples import curl_factors, gradient_factors
from fem.triangles.space import Space
from meshes.triangles.tensor import from_lines

COIL = Coil(1, 2, 0, 1, turns=3)
MAGNET = Magnet(0, 1, 2, 3, 1.0, permeability=1.25)
PARTS = System([COIL, MAGNET, Body(0, 2, -1, 0, 50)])
MESH = from_lines(PARTS, np.array([0, 0.5, 1, 2, 5.0]), np.array([-4, -1, 0, 1, 2, 3, 6.0]))
PLAIN = skfem.MeshTri(MESH.points.T.copy(), MESH.triangles.T.copy())
ELEMENTS = {
    2: skfem.ElementTriP2(),
    3: skfem.ElementTriP3(),
    4: skfem.ElementTriP4(),
    7: ElementTriHierarchical(7),
}


def inside(part, basis):
    r, z = basis.global_coordinates()
    return 1.0 * ((part.r_inner < r) & (r < part.r_outer) & (part.z_min < z) & (z < part.z_max))


def reluctivity(basis):
    return 1 / (MU0 * (1 + 0.25 * inside(MAGNET, basis) + 49 * inside(PARTS[2], basis)))


def solved(basis, matrix, load):
    outer = PLAIN.facets_satisfying(lambda x: x[0] > 0, boundaries_only=True)
    return load @ skfem.solve(*skfem.condense(matrix, load, D=basis.get_dofs(outer)))


@pytest.mark.parametrize("order", ELEMENTS)
@pytest.mark.parametrize("part", [0, 1])
def test_both_bounds_equal_plain_solves(order, part):
    basis = skfem.Basis(PLAIN, ELEMENTS[order], intorder=2 * order + 2)
    (r, z), nu = basis.global_coordinates(), reluctivity(basis)
    density = 3 * inside(COIL, basis) * (part == 0)
    coercive = np.array([0 * r, inside(MAGNET, basis) / 1.25 * part])
    load = forms.linked_flux.assemble(basis, current_density=density, coercive=coercive)
    lower = solved(basis, forms.magnetic_energy.assemble(basis, reluctivity=nu), load)

    # Unlike the solver's tree, this T leads the current straight to the axis.
    lifting = coercive + np.array(
        [0 * r, 3 * (2 - r).clip(0, 1) * (abs(z - 0.5) < 0.5) * (1 - part)]
    )
    load = forms.lifted_flux.assemble(basis, lifting=lifting, reluctivity=nu)
    upper = ((lifting**2).sum(axis=0) / nu * 2 * np.pi * r * basis.dx).sum()
    upper -= solved(basis, forms.magnetic_coenergy.assemble(basis, reluctivity=nu), load)

    bounds = inductances(UnitFields(Problem(MeshAndOrder(MESH, order))))
    assert bounds.lower[part, part] == pytest.approx(lower, rel=1e-11, abs=0)
    assert bounds.upper[part, part] == pytest.approx(upper, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("form", "operator"),
    [(forms.magnetic_energy, curl_factors), (forms.magnetic_coenergy, gradient_factors)],
)
def test_matrices_from_references_and_from_points_equal_the_forms(form, operator):
    space = Space(MESH, 5)
    basis = skfem.Basis(PLAIN, ElementTriHierarchical(5), intorder=12)
    expected = form.coo_data(basis, reluctivity=1.0).tolocal()
    tensor = np.eye(2)[..., None, None] * np.ones(space.everywhere.r.shape)
    for matrices in (
        space.cell_matrices(np.ones(len(MESH)), operator),
        space.varying_matrices(space.everywhere, tensor, operator),
    ):
        assert matrices == pytest.approx(expected, abs=1e-12 * abs(expected).max())
