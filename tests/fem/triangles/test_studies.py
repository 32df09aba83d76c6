import numpy as np
import pytest

import analytic
import fem
from coils import Coil, RoundWire
from meshes.triangles.writing import write_mesh
from tests.meshes.triangles.samples import COIL, plain_mesh

SHEET = Coil.solenoid(1, 0, 2)


def study(part, refine, mesh="triangles", **options):
    levels = list(fem.refinements(part, refine, mesh=mesh, **options))
    errors = np.array([analytic.self_inductance(part) - s.inductance[0, 0] for s in levels])
    assert (errors <= [s.inductance_error[0, 0] for s in levels]).all()
    assert (np.diff(errors) < 0).all()
    assert errors[-1] > 0
    return levels, errors


@pytest.mark.parametrize(
    ("part", "refine", "rate"),
    [(RoundWire(1, 0.3), "uniform", 4), (SHEET, "uniform", 2), (SHEET, "graded", 4)],
)
def test_orders_of_p2_with_and_without_an_edge(part, refine, rate):
    _, errors = study(part, refine, levels=5 if rate == 2 else 4)
    assert np.log2(errors[-2] / errors[-1]) == pytest.approx(rate, abs=0.5)


def test_adaptive_refinement_recovers_the_full_order():
    levels, errors = study(SHEET, "adaptive", levels=8)
    rate = np.log(errors[-4] / errors[-1]) / np.log(levels[-1].dofs / levels[-4].dofs)
    assert rate > 1.7


def test_truncation_falls_as_the_cube_of_the_distance():
    levels, errors = study(RoundWire(1, 0.3), "boundary", levels=4)
    distances = [level.discretization.boundary for level in levels]
    assert np.diff(np.log2(distances)) == pytest.approx(1)
    assert errors[-2] / errors[-1] == pytest.approx(8, rel=0.02)


@pytest.mark.parametrize("refine", ["uniform", "graded", "adaptive", "order", "boundary"])
def test_every_study_starts_from_a_users_mesh(tmp_path, refine):
    mesh = plain_mesh(reach=2 if refine == "boundary" else 10)
    write_mesh(tmp_path / "m.msh", mesh)
    levels, _ = study(COIL, refine, tmp_path / "m.msh", levels=3, order=1)
    assert len(levels) == 3
    assert levels[0].discretization.cells == len(mesh)


def test_a_study_of_the_order_ends_at_the_highest(tmp_path):
    write_mesh(tmp_path / "m.msh", plain_mesh(reach=2))
    levels = fem.refinements(COIL, "order", mesh=tmp_path / "m.msh", order=10, levels=9)
    assert [level.discretization.order for level in levels] == [10, 11, 12]
