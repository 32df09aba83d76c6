"""On a user's mesh the answer may be poor, but its estimate must say so."""

import numpy as np
import pytest

import analytic
import fem
from benchmarks.triangles_accuracy import error_ratios
from coils import Coil, RoundWire
from meshes.triangles.tensor import from_lines
from meshes.triangles.writing import write_mesh
from tests.meshes.triangles.samples import COIL, plain_mesh, write_with_gmsh

PAIR = (COIL, Coil.solenoid(0.15, 0.1, 0.2, name="sheet"))


@pytest.mark.parametrize("order", [1, 4])
@pytest.mark.parametrize("reach", [0.3, 3, 100])
def test_a_near_boundary_is_counted(tmp_path, reach, order):
    mesh = plain_mesh(PAIR, reach)
    write_mesh(tmp_path / "m.msh", mesh)
    solution = fem.solve(PAIR, mesh=tmp_path / "m.msh", order=order)
    assert solution.discretization.cells == len(mesh)
    assert not solution.converged
    ratios = error_ratios(solution)
    assert 0.05 < ratios["inductance"] <= 1
    assert max(ratios.values()) <= 1


def leaping(tmp_path):
    """Cells that leap from a small coil straight to the boundary."""
    small = Coil(1, 1.01, 0, 0.01, name="small")
    r, z = np.array([0, 1, 1.01, 10]), np.array([-10, 0, 0.01, 10])
    write_mesh(tmp_path / "m.vtu", from_lines((small,), r, z))
    return fem.solve(small, mesh=tmp_path / "m.vtu", order=3)


def test_an_error_that_thin_cells_hide_is_found_out(tmp_path):
    solution = leaping(tmp_path)
    assert solution.is_bound.all()
    assert max(error_ratios(solution).values()) <= 1


@pytest.mark.gmsh
@pytest.mark.parametrize(("geometry_order", "least", "most"), [(1, 1e-3, 0.1), (2, 0, 1e-3)])
def test_polygons_for_round_wire_are_counted(tmp_path, geometry_order, least, most):
    parts = (RoundWire(0.1, 0.01, turns=2, pitch=0.03, name="wire"), Coil.loop(0.1, 0.1, name="L"))
    path = write_with_gmsh(tmp_path / "m.msh", parts, reach=30, ElementOrder=geometry_order)
    solution = fem.solve(parts, mesh=path)
    assert least < solution.inductance_error[0, 0] / solution.inductance[0, 0] < most
    assert max(error_ratios(solution).values()) <= 1


def test_the_field_ends_with_the_mesh(tmp_path):
    write_mesh(tmp_path / "m.msh", plain_mesh(reach=10, ratio=1.5))
    solution = fem.solve(COIL, mesh=str(tmp_path / "m.msh"))
    inside, outside = solution.flux_density(0, [0.0, 10.0])[1]
    assert inside == pytest.approx(analytic.flux_density(COIL, 0, 0)[1], rel=2e-3)
    assert np.isnan(outside)
