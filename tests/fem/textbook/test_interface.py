"""Users' own elements, meshes and forms, and what is refused."""

import dataclasses
import math

import meshio
import numpy as np
import pytest
import skfem

import analytic
import coils
from coils import MU0, BHCurve, Body, Coil, InputError, Magnet, Outline, System
from fem import textbook
from fem.textbook import forms, meshing

needs_gmsh = pytest.mark.gmsh
COIL = Coil(1, 2, 0, 1, 10, 3, name="coil")
BALL = [COIL, Body.sphere(0.7, 2, 50)]


class Hierarchical(skfem.ElementTriP2):
    """The space of P2, from the hats of P1 and a bubble for each edge."""

    def lbasis(self, X, i):
        return (skfem.ElementTriP1() if i < 3 else skfem.ElementTriP2()).lbasis(X, i)


@needs_gmsh
@pytest.mark.parametrize("outer", textbook.OUTER_BOUNDARIES)
def test_a_users_element_gives_what_its_space_gives(outer):
    own, usual = (textbook.solve(BALL, e, outer=outer, distance=2) for e in (Hierarchical(), None))
    assert (own.degree, own.dofs) == (2, usual.dofs)
    assert not np.allclose(own.potentials, usual.potentials, atol=0)
    np.testing.assert_allclose(own.inductance, usual.inductance, rtol=1e-10)
    np.testing.assert_allclose(own.axial_forces(), usual.axial_forces(), rtol=1e-9)


@needs_gmsh
def test_a_bubble_adds_energy_but_no_order():
    plain, rich = (textbook.solve(COIL, e()) for e in (skfem.ElementTriP1, skfem.ElementTriMini))
    assert (rich.degree, rich.energy_order) == (1, 2)
    assert plain.energy < rich.energy < analytic.energy(COIL)


@needs_gmsh
def test_users_go_on_in_scikit_fem():
    @skfem.Functional
    def energy(w):
        a, r = w.a, w.x[0]
        return (a.grad[1] ** 2 + (a.grad[0] + a / r) ** 2) / (2 * MU0) * 2 * np.pi * r

    t = textbook.solve(COIL)
    assert t.potentials.shape == (1, t.basis.N)
    assert energy.assemble(t.basis, a=t.currents @ t.potentials) == pytest.approx(t.energy, 1e-10)


@needs_gmsh
@pytest.mark.parametrize("unknown", forms.UNKNOWNS)
def test_the_file_for_paraview_holds_the_field(unknown, tmp_path):
    t = textbook.solve(COIL, skfem.ElementTriP4(), unknown, "kelvin", 2)
    t.save(tmp_path / "field.vtu")
    grid = meshio.read(tmp_path / "field.vtu")
    r, z, _ = grid.points.T
    a = analytic.vector_potential(COIL, r, z)
    np.testing.assert_allclose(grid.point_data["A"], a, atol=2e-3 * a.max())
    r, z, _ = grid.points[grid.cells_dict["triangle6"][:, :3]].mean(axis=1).T
    b = np.transpose([*analytic.flux_density(COIL, r, z), 0 * r])
    np.testing.assert_allclose(grid.cell_data["B"][0], b, atol=5e-3 * b.max())
    assert (grid.cell_data["part"][0] == ((abs(r - 1.5) < 0.5) & (abs(z - 0.5) < 0.5))).all()
    for path, cause in [("field.txt", "written as .vtu"), ("no/field.vtu", "cannot write")]:
        with pytest.raises(InputError, match=cause):
            t.save(tmp_path / path)


@needs_gmsh
@pytest.mark.parametrize("outer", ["dirichlet", "kelvin"])
def test_a_mesh_file_gives_what_the_same_mesh_gives(outer, tmp_path):
    mesh = meshing.generate(System(BALL), 2, 0)
    meshio.Mesh(np.pad(mesh.points, ((0, 0), (0, 1))), mesh.cells).write(tmp_path / "mine.vtu")
    for refine, rtol in [(0, 1e-9), (1, 1e-4)]:
        ours = textbook.solve(BALL, outer=outer, distance=2, refine=refine)
        theirs = textbook.solve(BALL, outer=outer, refine=refine, mesh=tmp_path / "mine.vtu")
        assert theirs.dofs == ours.dofs
        np.testing.assert_allclose(theirs.inductance, ours.inductance, rtol=rtol)


def test_a_box_from_a_file_needs_no_gmsh_and_takes_no_kelvin_image(tmp_path):
    r, z = [0, 0.5, 1, 1.5, 2, 3, 5, 9], [-8, -4, -2, -1, 0, 0.5, 1, 2, 3, 5, 9]
    box = skfem.MeshTri.init_tensor(np.array(r), np.array(z))
    file = tmp_path / "box.vtu"
    meshio.Mesh(np.pad(box.p.T, ((0, 0), (0, 1))), [("triangle", box.t.T)]).write(file)
    lower, upper = (
        textbook.solve(COIL, skfem.ElementTriP3(), outer=outer, mesh=file).energy
        for outer in ("dirichlet", "neumann")
    )
    assert 0.99 * upper < lower < analytic.energy(COIL) < upper
    with pytest.raises(InputError, match="half circle"):
        textbook.solve(COIL, outer="kelvin", mesh=file)
    with pytest.raises(InputError, match="'coil'"):
        textbook.solve(COIL.shifted(0.2), mesh=file)


@dataclasses.dataclass(frozen=True, repr=False)
class Twisted(Coil):
    twist: float = 0.0


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([COIL, Coil.loop(3, name="probe")], "a loop .* 'probe'"),
        ([COIL, Body(0, 0.5, 0, 1, BHCurve([0, 100], [0, 1]))], "B-H curve"),
        ([COIL, Body(0, math.inf, -2, -1, 100)], "endless"),
        (System([COIL], frequency=50), r"frequency \(50 Hz\)"),
        (
            System(
                [COIL],
                enclosure=coils.Enclosure(Outline.rectangle(0, 5, -5, 5), ("flux-tight",) * 4),
            ),
            "enclosure",
        ),
        ([COIL, coils.AppliedField(0.1)], "AppliedField's flux_density"),
        ([Twisted(1, 2, 0, 1, twist=3)], "twist = 3"),
    ],
)
def test_other_physics_is_refused_by_name(parts, cause):
    with pytest.raises(InputError, match=f"textbook solver does not take .*{cause}"):
        textbook.solve(parts)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"unknown": "psi"}, "unknown = 'psi' must be one of 'A', 'rA', 'A/r'"),
        ({"outer": "open"}, "outer = 'open'"),
        *(({"distance": bad}, "distance =") for bad in (1, math.nan, math.inf, "far")),
        *(({"refine": bad}, "refine =") for bad in (-1, 0.5, 10**9)),
        ({"mesh": "mine.msh", "distance": 5}, "its own boundary"),
        ({"mesh": "missing.msh"}, "missing.msh"),
        ({"element": skfem.ElementTriP2}, "must be an object"),
        ({"element": skfem.ElementTriCR()}, "not continuous"),
        ({"element": skfem.ElementTriP0()}, "not continuous"),
        ({"element": skfem.ElementQuad2()}, "ElementQuad2 is not"),
        ({"element": skfem.ElementTriN1()}, "ElementTriN1 is not"),
        ({"element": skfem.ElementTriArgyris()}, "ElementTriArgyris is not"),
        pytest.param({"refine": 8}, "cells", marks=needs_gmsh),
        pytest.param(
            {"refine": 5, "element": skfem.ElementTriP4()},
            "unknowns",
            marks=[needs_gmsh, pytest.mark.survey],
        ),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        textbook.solve(COIL, **settings)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([coils.RoundWire(1, 0.001, 0, 3000, 0.003)], "too many parts and turns"),
        pytest.param([COIL, Coil(1, 1 + 1e-9, 2, 2 + 1e-9)], "'part2'|gmsh", marks=needs_gmsh),
    ],
)
def test_what_cannot_be_meshed_is_refused(parts, cause):
    with pytest.raises(InputError, match=cause):
        textbook.solve(parts)


@needs_gmsh
def test_what_a_solution_does_not_have_is_refused():
    t = textbook.solve(Magnet(0, 1, 0, 1, 1e3), unknown="rA")
    with pytest.raises(InputError, match="route = 'stress'"):
        t.axial_forces("stress")
    with pytest.raises(InputError, match="no B on the axis"):
        t.flux_density(0, 0)
    for r in (-0.1, 12, 1e9, math.nan):
        with pytest.raises(InputError, match="outside the mesh"):
            t.flux_density(r, 0)
