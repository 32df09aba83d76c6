import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import compare
import fem
from analytic.catalogue import lundin
from benchmarks.triangles import LUNDIN_COIL
from benchmarks.triangles_accuracy import SETTINGS, error_ratios, random_system
from coils import MU0, Coil, InputError, Magnet, Notice, RoundWire

KINDS = {
    "thick": Coil(1, 3, 0, 2, turns=7),
    "bitter": Coil(1, 3, 0, 0.2, density="bitter"),
    "sheet": Coil.solenoid(1, 0, 2),
    "disk": Coil.disk(0, 2),
    "bitter-disk": Coil.disk(1, 2, density="bitter"),
    "magnet": Magnet(0, 1, 0, 1, 1e6),
    "ring": Magnet(0.5, 1, 0, 1, -1e6),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_reaches_1e_6_and_agrees_with_the_grid(kind):
    ours, grid = fem.solve(KINDS[kind], mesh="triangles"), fem.solve(KINDS[kind], 1e-10)
    assert ours.converged
    assert ours.is_bound.all()
    assert ours.inductance_lower <= grid.inductance <= ours.inductance_upper
    assert abs(ours.inductance - grid.inductance) <= ours.inductance_error <= 1e-6 * grid.inductance
    assert abs(ours.energy - grid.energy) <= ours.energy_error
    assert abs(ours.radial_forces - grid.radial_forces) <= ours.radial_force_errors
    missed = abs(ours.axial_compression - grid.axial_compression)
    assert missed <= ours.axial_compression_errors <= 1e-4 * grid.axial_compression


@pytest.mark.parametrize(
    "seed", [0, 1, 3, 5, 6, 7, *(pytest.param(k, marks=pytest.mark.survey) for k in (2, 4))]
)
def test_estimates_hold_on_random_systems(seed):
    order, rtol = SETTINGS[seed % len(SETTINGS)]
    solution = fem.solve(random_system(seed), max(rtol, 1e-4), mesh="triangles", order=order)
    assert solution.converged
    assert max(error_ratios(solution).values()) <= 1


def test_thin_torus_formula_fails_by_the_known_second_order_term():
    """Rayleigh's ring: L = μ0·R·[(1 + ε²/8)·ln(8/ε) − 7/4 + ε²/24 + O(ε⁴)]."""
    ratio = 0.05
    solution = fem.solve(RoundWire(1, ratio), 1e-8)
    beyond = solution.inductance[0, 0] / MU0 - (np.log(8 / ratio) - 7 / 4)
    assert beyond == pytest.approx(ratio**2 * (np.log(8 / ratio) / 8 + 1 / 24), rel=2e-3)


def test_twenty_turns_of_lundins_coil_match_his_sum_over_tori():
    wire = replace(LUNDIN_COIL, turns=20)
    solved = fem.solve(wire, 1e-5).inductance[0, 0]
    assert solved == pytest.approx(lundin.tori_inductance(wire), rel=1e-5, abs=0)


def test_close_wound_wire_among_other_parts_agrees_on_every_row():
    parts = [
        RoundWire(0.11, 0.01, turns=3, pitch=0.02, current=5),
        Coil(0.08, 0.1, -0.02, 0.04, turns=20, current=-1),
        Magnet(0, 0.03, 0.05, 0.07, 1e3),
        Coil.loop(0.15, 0.01),
    ]
    verdicts = [row.verdict for row in compare.cross_check(parts, rtol=1e-5)]
    assert set(verdicts) == {"agree", "not_applicable"}
    assert verdicts.count("not_applicable") == 3


@settings(max_examples=3)
@given(st.floats(-6, 4), st.floats(-100, 100))
def test_scaling_and_translation(exponent, shift):
    scale, wire = 10**exponent, RoundWire(1, 0.2, turns=2, pitch=0.5)
    moved = RoundWire(scale, 0.2 * scale, shift * scale, 2, 0.5 * scale)
    solution = fem.solve(moved, 1e-4)
    missed = abs(solution.inductance[0, 0] - scale * analytic.self_inductance(wire))
    assert missed <= solution.inductance_error[0, 0]


def test_loops_a_millionth_apart():
    solution = fem.solve([Coil.loop(1), Coil.loop(1, 1e-6)], 1e-4, mesh="triangles")
    assert solution.converged
    assert max(error_ratios(solution).values()) <= 1


def test_too_few_unknowns_are_reported_with_an_honest_error():
    solution = fem.solve(KINDS["sheet"], mesh="triangles", order=1, max_dofs=1000)
    assert not solution.converged
    assert solution.dofs <= 1000
    assert 0.3 < error_ratios(solution)["inductance"] <= 1
    with pytest.warns(Notice, match="coarsest mesh"):
        fem.solve(KINDS["sheet"], mesh="triangles", max_dofs=5)


@pytest.mark.parametrize(
    ("options", "message"), [({"order": 13}, "from 1 to 12"), ({"max_dofs": 10**7}, "limit")]
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fem.solve(RoundWire(1, 0.1), **options)


def test_a_solution_can_be_sent_to_another_process():
    solution = fem.solve(RoundWire(1, 0.1), 1e-3)
    assert pickle.loads(pickle.dumps(solution)).radial_forces == solution.radial_forces


def test_a_loop_without_current_leaves_the_energy_finite():
    parts = [KINDS["thick"], Coil.loop(2, 3, current=0)]
    solution = fem.solve(parts, 1e-3, mesh="triangles")
    assert solution.inductance[1, 1] == np.inf
    assert solution.energy == pytest.approx(analytic.energy(parts), rel=1e-3)
    assert solution.axial_forces.tolist() == [0, 0]
    live = fem.solve([parts[0], replace(parts[1], current=1)], 1e-3, mesh="triangles")
    assert live.energy == np.inf
