"""What is refused at a frequency, the grid's shortcut, given meshes and studies."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import analytic
import fem
from coils import BHCurve, Body, Coil, InputError, Notice
from meshes.triangles.writing import write_mesh
from tests.meshes.triangles.samples import plain_mesh

COIL = Coil(0.01, 0.014, 0.001, 0.004, turns=20, name="coil")
PLATE = Body(0, np.inf, -0.002, 0, conductivity=3e7, name="plate")
DISK = replace(PLATE, r_outer=0.015, name="disk")


def test_a_curve_is_refused_with_the_reason():
    steel = replace(PLATE, permeability=BHCurve([0, 100, 1e4], [0, 1, 1.5]))
    with pytest.raises(InputError, match=r"'plate' has a B-H curve.*no sine wave"):
        fem.solve([COIL, steel], frequency=50)


def test_a_skin_below_rounding_is_refused():
    with pytest.raises(InputError, match="skin depth in 'plate'"):
        fem.solve([COIL, replace(PLATE, conductivity=1e30)], frequency=50)


@pytest.mark.parametrize("mesh", [None, "triangles"])
def test_a_short_wavelength_gets_a_notice(mesh):
    with pytest.warns(Notice, match="not small beside the wavelength") as notices:
        fem.solve(COIL, 1e-3, mesh=mesh, frequency=1e9)
    assert len(notices) == 1


def test_a_budget_that_is_too_small_is_reported():
    solution = fem.solve([COIL, PLATE], 1e-9, max_dofs=3000, frequency=1e3)
    missed = abs(solution.impedance - analytic.impedance_matrix([COIL, PLATE], 1e3))
    assert not solution.converged
    assert "max_dofs" in solution.notes[0]
    assert missed[0, 0] <= solution.impedance_error[0, 0]


def test_the_grid_agrees_with_the_triangles():
    second = Coil(0, 0.004, 0.005, 0.007, turns=-3, conductivity=5.8e7)
    ring = Body(0.016, 0.018, 0, 0.005, conductivity=5.8e7)
    parts = COIL, ring, second, DISK.shifted(0.01), replace(PLATE, permeability=8)
    grid, triangles = (fem.solve(parts, 1e-5, mesh=m, frequency=3e3) for m in ("grid", "triangles"))
    assert (grid.discretization.mesh, triangles.discretization.mesh) == ("grid", "triangles")
    difference = grid.impedance - triangles.impedance
    assert (abs(difference) <= grid.impedance_error + triangles.impedance_error).all()
    assert (abs(difference.real) <= grid.resistance_error + triangles.resistance_error).all()
    assert pickle.loads(pickle.dumps(grid)).losses == pytest.approx(triangles.losses)


def test_the_grid_leaves_a_strong_conductor_to_the_triangles():
    assert fem.solve([COIL, DISK], 1e-2, frequency=1e6).discretization.mesh == "triangles"
    with pytest.raises(InputError, match="use the mesh 'triangles'"):
        fem.solve([COIL, DISK], mesh="grid", frequency=1e6)


@pytest.mark.parametrize("frequency", [1e3, 1e6])
def test_a_given_mesh_that_misses_the_skin_says_so(tmp_path, frequency):
    write_mesh(tmp_path / "m.msh", plain_mesh((COIL, DISK)))
    given = fem.solve([COIL, DISK], mesh=tmp_path / "m.msh", order=2, frequency=frequency)
    truth = fem.solve([COIL, DISK], 1e-5, frequency=frequency)
    assert not given.converged
    missed = abs(given.impedance - truth.impedance)[0, 0]
    assert missed <= given.impedance_error[0, 0] < 2 * missed
    assert abs(given.losses - truth.losses)[1] <= given.loss_errors[1]
    assert (abs(given.axial_forces - truth.axial_forces) <= given.axial_force_errors).all()


@pytest.mark.parametrize("refine", ["uniform", "graded", "adaptive", "order", "boundary"])
def test_studies_converge_within_their_estimates(refine):
    truth = analytic.impedance_matrix([COIL, PLATE], 1e3)[0, 0]
    order = 5 if refine == "boundary" else None
    levels = list(fem.refinements([COIL, PLATE], refine, order=order, levels=3, frequency=1e3))
    missed = np.array([abs(level.impedance[0, 0] - truth) for level in levels])
    assert (missed <= [level.impedance_error[0, 0] for level in levels]).all()
    assert missed[2] < missed[0] / 4
