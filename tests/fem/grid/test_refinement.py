from itertools import pairwise

import numpy as np
import pytest

import analytic
import fem
from coils import Coil
from fem.grid.design import Budget, design_grid, refine_until
from fem.grid.windings import Windings

COIL, SHEET = Coil(1, 3, 0, 2), Coil.solenoid(1, 0, 2)


def widths(levels):
    return np.array([level.inductance_error[0, 0] for level in levels])


@pytest.mark.parametrize("refine", ["uniform", "graded", "adaptive", "order", "boundary"])
def test_every_level_holds_the_truth_and_narrows(refine):
    parts = [Coil(1, 2, 0, 1, density="bitter"), Coil.disk(0.5, 1.5, 1.5), Coil.loop(2.5, 0.2)]
    levels = list(fem.refinements(parts, refine, levels=3))
    mutuals, forces = analytic.inductance_matrix(parts)[0], analytic.axial_forces(parts)
    for level in levels:
        assert (abs(level.inductance[0] - mutuals) <= level.inductance_error[0]).all()
        assert (abs(level.axial_forces - forces) <= level.axial_force_errors).all()
    assert len(levels) == 3
    assert levels[2].rtol < levels[1].rtol < levels[0].rtol


@pytest.mark.parametrize(("part", "order", "rate"), [(COIL, 1, 2), (COIL, 4, 4), (SHEET, 3, 2)])
def test_uniform_levels_halve_every_cell_and_converge_as_the_edges_allow(part, order, rate):
    levels = list(fem.refinements(part, "uniform", order=order, levels=5))
    for coarse, fine in pairwise(level.discretization for level in levels):
        assert (fine.cells, fine.order) == (4 * coarse.cells, order)
        assert fine.boundary == pytest.approx(coarse.boundary, rel=1e-14)
    assert np.log2(widths(levels)[-2] / widths(levels)[-1]) == pytest.approx(rate, abs=0.1)


def test_grading_restores_the_full_order_on_a_sheet():
    errors = widths(fem.refinements(SHEET, "graded", order=3, levels=5))
    assert np.log2(errors[-2] / errors[-1]) > 5.5


def test_adaptive_levels_beat_uniform_ones():
    *_, uniform = fem.refinements(SHEET, "uniform", levels=4)
    adaptive = fem.refinements(SHEET, "adaptive", levels=20)
    assert next(level for level in adaptive if level.rtol < uniform.rtol).dofs < uniform.dofs / 10


def test_order_levels_keep_the_cells():
    meshes = [level.discretization for level in fem.refinements(COIL, "order", order=22, levels=9)]
    assert [mesh.order for mesh in meshes] == [22, 23, 24]
    assert len({mesh.cells for mesh in meshes}) == 1


def test_the_boundary_costs_the_inverse_cube_of_its_distance():
    levels = list(fem.refinements(COIL, "boundary", levels=6))
    assert [level.discretization.boundary for level in levels[:2]] == pytest.approx([6, 12])
    assert widths(levels)[-2] / widths(levels)[-1] == pytest.approx(8, rel=0.01)


def test_a_search_that_meets_the_budget_measures_no_coarser_grid():
    windings, tried = Windings.of([Coil(1, 3, 0, 2)]), []

    def measure(grid, tolerance):
        tried.append(tolerance)
        return grid, 5.0

    allowed = design_grid(windings, 1e-8, 4).dofs
    refine_until(measure, windings, 1e-8, Budget(4, allowed))
    assert tried[0] == 1e-8
    assert tried == sorted(set(tried), reverse=True)


@pytest.mark.parametrize(
    ("settings", "cause"), [({"max_dofs": 500}, "max_dofs"), ({"rtol": 1e-15}, "rounding")]
)
def test_a_solve_that_falls_short_says_why(settings, cause):
    (note,) = fem.solve(Coil(1, 2, 0, 1), **settings).notes
    assert cause in note
    assert fem.solve(Coil(1, 2, 0, 1)).notes == ()
