import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import coils
import fem
from benchmarks.grid_accuracy import judge, random_system
from coils import Coil, Magnet, Notice

DATA = Path(__file__).parents[2] / "data"
SHAPES = {
    "thick": lambda aspect: Coil(1, 1 + aspect**0.5, 0, aspect**-0.5),
    "bitter": lambda aspect: Coil(1, 1 + aspect, 0, 1, density="bitter"),
    "full": lambda aspect: Coil(0, aspect, 0, 1),
    "sheet": lambda aspect: Coil.solenoid(aspect, 0, 1),
    "disk": lambda aspect: Coil.disk(1, 1 + aspect),
    "full-disk": lambda aspect: Coil.disk(0, aspect),
    "bitter-disk": lambda aspect: Coil.disk(1, 1 + aspect, density="bitter"),
    "slim-ring-magnet": lambda aspect: Magnet(1, 1 + 1e-5 * aspect, 0, 1e-5, 1e5),
    "magnet": lambda aspect: Magnet(0, aspect, 0, 1, 1e5),
    "ring-magnet": lambda aspect: Magnet(1, 1 + aspect**0.5, 0, aspect**-0.5, 1e5),
}
systems = st.integers(0, 10**6).map(random_system)


def reference(name):
    return json.loads((DATA / name).read_text())


def assert_contains(solution, truth):
    assert (solution.inductance_lower <= truth).all()
    assert (truth <= solution.inductance_upper).all()


@pytest.mark.parametrize("rtol", [1e-3, 1e-6, 1e-10])
@pytest.mark.parametrize("aspect", [1e-3, 1, 1e3])
@pytest.mark.parametrize("shape", SHAPES)
def test_bounds_contain_the_truth_and_meet_rtol(shape, aspect, rtol):
    part = SHAPES[shape](aspect)
    solution, truth = fem.solve(part, rtol), analytic.self_inductance(part)
    assert solution.converged
    assert solution.is_bound.all()
    assert_contains(solution, truth)
    assert solution.inductance_error[0, 0] <= rtol * truth
    assert solution.energy_lower <= truth * part.current**2 / 2 <= solution.energy_upper


@pytest.mark.parametrize("case", reference("extreme-shapes.json"))
def test_extreme_shapes_down_to_rounding(case):
    solution = fem.solve(Coil(**case["coil"]), 1e-16)
    assert not solution.converged
    assert_contains(solution, case["self_inductance"])
    assert solution.inductance_error[0, 0] < 2e-13 * case["self_inductance"]


@pytest.mark.parametrize("case", reference("pairs.json"))
def test_every_pair_of_kinds(case):
    parts = Coil(**case["a"]), Coil(**case["b"])
    solution, force = fem.solve(parts, 1e-9), case["axial_force_on_b"]
    assert solution.converged
    assert (
        abs(solution.inductance[0, 1] - case["mutual_inductance"])
        <= solution.inductance_error[0, 1]
    )
    assert solution.is_bound[0, 1] == all(part.kind != "loop" for part in parts)
    assert (
        abs(solution.axial_forces[1] - force) <= solution.axial_force_errors[1] <= 1e-7 * abs(force)
    )


@pytest.mark.parametrize("machine", ["iter", "ldx"])
def test_real_machines(machine):
    solution, truth = fem.solve(coils.load(DATA / f"{machine}.csv")), reference(f"{machine}.json")
    assert solution.converged
    assert_contains(solution, truth["inductance"])
    errors = solution.axial_force_errors
    assert (abs(solution.axial_forces - truth["axial_force"]) <= errors).all()
    assert (errors <= 1e-7 * abs(solution.pair_axial_forces).sum(axis=1)).all()


@pytest.mark.parametrize("seed", range(32))
def test_random_systems_are_honest_and_tight(seed):
    figures = judge(random_system(seed), 10.0 ** -(3 + seed % 8))
    assert max(figures.values()) <= 1, figures


@pytest.mark.parametrize("max_dofs", [200, 2000, 20_000])
def test_a_small_budget_gives_wide_but_valid_intervals(max_dofs):
    parts = [Coil(1, 2, 0, 1), Coil.solenoid(1.5, 1, 2, current=-3)]
    solution = fem.solve(parts, 1e-10, max_dofs=max_dofs)
    assert not solution.converged
    assert max_dofs / 3 < solution.dofs <= max_dofs
    assert_contains(solution, analytic.inductance_matrix(parts))
    assert solution.energy_lower <= analytic.energy(parts) <= solution.energy_upper
    assert (
        abs(solution.axial_forces - analytic.axial_forces(parts)) <= solution.axial_force_errors
    ).all()


def test_a_budget_below_the_coarsest_grid_is_noticed():
    coil = Coil(1, 2, 0, 1)
    with pytest.warns(Notice, match="coarsest grid"):
        assert_contains(fem.solve(coil, max_dofs=1), analytic.self_inductance(coil))


@pytest.mark.parametrize(("order", "rtol"), [(1, 1e-3), (2, 1e-6), (5, 1e-9), (24, 1e-10)])
def test_a_given_order_is_kept(order, rtol):
    disk = Coil.disk(1, 4, density="bitter")
    solution = fem.solve(disk, rtol, order=order)
    assert solution.converged
    assert solution.discretization.order == order
    assert_contains(solution, analytic.self_inductance(disk))


def test_edges_one_float_apart_need_no_merging():
    parts = [Coil(0.1, 0.1 + 0.2, 0, 0.3), Coil(0.3, 0.5, 0, 0.1 + 0.2)]
    solution = fem.solve(parts, 1e-10)
    assert solution.converged
    assert_contains(solution, analytic.inductance_matrix(parts))


def test_loops_leave_the_rest_of_the_system_computed():
    parts = [Coil.loop(1, 2, current=0), Coil(1, 2, 0, 1), Coil.loop(1, 2, current=0)]
    solution = fem.solve(parts)
    assert solution.converged
    assert np.isposinf(solution.inductance[np.ix_([0, 2], [0, 2])]).all()
    assert np.argwhere(solution.is_bound).tolist() == [[1, 1]]
    assert solution.energy_lower <= analytic.energy(parts[1]) <= solution.energy_upper
    assert fem.solve([Coil.loop(1), parts[1]]).energy == np.inf
    assert np.isnan(fem.solve([Coil.loop(1), Coil.loop(1, current=-1)]).energy)


@pytest.mark.parametrize("distance", [1e-9, 1, 1e6])
def test_loops_at_any_distance(distance):
    solution = fem.solve([Coil.loop(1), Coil.loop(1, distance)])
    truth = analytic.loop_mutual_inductance(1, 1, distance)
    assert abs(solution.inductance[0, 1] - truth) <= solution.inductance_error[0, 1] <= 1e-7 * truth


@settings(max_examples=15)
@given(systems, st.integers(-200, 200))
def test_scaling_by_a_power_of_two_is_exact(parts, power):
    # A magnet's current is its magnetization times its height, and must stay within the limit.
    parts = [replace(p, magnetization=1e-30) if p.kind == "magnet" else p for p in parts]
    fields = ("r_inner", "r_outer", "z_min", "z_max")
    scaled = [replace(p, **{name: getattr(p, name) * 2.0**power for name in fields}) for p in parts]
    np.testing.assert_array_equal(
        fem.solve(scaled, 1e-4).inductance, 2.0**power * fem.solve(parts, 1e-4).inductance
    )


@settings(max_examples=15)
@given(systems)
def test_the_matrix_is_symmetric_and_positive_definite(parts):
    solution = fem.solve(parts, 1e-5)
    np.testing.assert_array_equal(solution.inductance, solution.inductance.T)
    finite = np.flatnonzero(solution.is_bound.diagonal())
    block = solution.inductance[np.ix_(finite, finite)]
    roots = np.sqrt(block.diagonal())
    assert (np.linalg.eigvalsh(block / np.outer(roots, roots)) > 0).all()


@settings(max_examples=15)
@given(st.floats(0.01, 0.99), st.integers(-(10**6), 10**6))
def test_a_coil_cut_in_two_and_moved_keeps_its_energy(cut, offset):
    cut = (offset + cut) - offset
    halves = [Coil(1, 2, offset, offset + cut, cut), Coil(1, 2, offset + cut, offset + 1, 1 - cut)]
    split, whole = fem.solve(halves, 1e-9), fem.solve(Coil(1, 2, 0, 1), 1e-9)
    assert abs(split.energy - whole.energy) <= split.energy_error + whole.energy_error


def test_batches_do_not_change_the_answer(monkeypatch):
    parts = [Coil(1 + k / 7, 2 + k / 5, k, k + 0.8) for k in range(6)]

    def results():
        solution = fem.solve(parts, 1e-3)
        return np.r_[
            solution.inductance.ravel(), solution.radial_forces, solution.flux_density(1.5, 1)
        ]

    whole = results()
    monkeypatch.setattr("fem.grid.shifts._BATCH_NUMBERS", 20_000)
    monkeypatch.setattr("fem.grid.kronecker._BATCH_NUMBERS", 1)
    np.testing.assert_allclose(results(), whole, rtol=1e-12)
