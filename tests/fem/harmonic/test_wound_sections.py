"""The model of a wound section, against meshed turns and against the exact lone wire."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ive

import analytic
import fem
from benchmarks.winding_accuracy import judge
from coils import MU0, Coil
from coils.physics import StrandCell
from fem.strands import homogenized
from tests.reference_cases import WINDINGS

COIL = WINDINGS["48 turns in 3 layers, in air, at 20000 Hz"]["parts"][0]
DC = 48 * 2 * 0.0074 / (58e6 * 0.25e-3**2)


@pytest.mark.parametrize("name", WINDINGS)
def test_reference_cases(name):
    case = WINDINGS[name]
    solution = fem.solve(case["parts"], 1e-4, frequency=case["frequency"])
    (resistance, reactance), found = case["impedance"], solution.impedance[0, 0]
    omega = 2 * math.pi * case["frequency"]
    assert (solution.converged, solution.notes) == (True, ())
    assert abs(found.real - resistance) <= solution.resistance_error[0, 0] <= 0.03 * resistance
    assert abs(found.imag - reactance) <= omega * solution.inductance_error[0, 0] + 1e-4 * reactance
    assert omega * solution.inductance_error[0, 0] <= 0.005 * reactance
    assert solution.winding_losses.sum() == pytest.approx(found.real / 2, rel=1e-9)


def test_the_error_of_the_model_can_be_told_from_that_of_the_mesh():
    solution = pickle.loads(pickle.dumps(fem.solve(COIL, 1e-4, frequency=1e5)))
    mesh = solution.without_model_error
    assert (mesh.impedance == solution.impedance).all()
    assert (
        mesh.resistance_error <= 1e-4 * mesh.impedance.real < solution.resistance_model_error / 30
    )
    assert solution.inductance_model_error + mesh.inductance_error == solution.inductance_error
    assert solution.loss_errors == pytest.approx(solution.resistance_error[0] / 2, rel=0.05)
    assert not mesh.inductance_model_error.any()


@pytest.mark.parametrize("depths", [0.01, 1, 10])
@pytest.mark.parametrize("is_staggered", [False, True])
def test_strands_far_apart_are_lone_wires(depths, is_staggered):
    strands = StrandCell(1e-3, 58e6, (0.03, 0.03), is_staggered=is_staggered)
    frequency = (depths / strands.skin_depths(1)) ** 2
    medium, x = homogenized(strands, frequency), (1 + 1j) * depths
    susceptibility = 1 / (MU0 * np.array(medium.reluctivity)) - 1
    answer = -strands.fill * ive(2, x) / ive(0, x)
    assert susceptibility == pytest.approx(2 * answer / (1 - answer), rel=1e-3)
    lost = -2 * math.pi * frequency * (medium.inductance + MU0 * susceptibility[0] / 12).imag
    exact = analytic.wire_internal_impedance(1e-3, 58e6, [0, frequency]).real
    assert lost == pytest.approx(exact[1] - exact[0], rel=1e-2)


@pytest.mark.parametrize("strands", [1, 25])
def test_the_steady_resistance_is_that_of_the_wire(strands):
    coil = replace(COIL, strands=strands, wire_radius=COIL.wire_radius / strands**0.5, current=3)
    for values in (fem.solve(coil), fem.solve(coil, 1e-3, frequency=0), analytic.evaluate(coil)):
        assert values.dc_resistances == pytest.approx([DC], rel=1e-12)
        assert values.losses == pytest.approx([9 * DC], rel=1e-10)
    assert fem.solve(coil, 1e-3, frequency=1).impedance.real == pytest.approx(DC, rel=1e-7)


def test_litz_loses_in_proportion_to_the_area_of_a_strand():
    def excess(strands):
        coil = replace(COIL, strands=strands, wire_radius=COIL.wire_radius / strands**0.5)
        return fem.solve(coil, 1e-4, frequency=1e5).impedance[0, 0].real - DC

    assert excess(100) == pytest.approx(4 * excess(400), rel=0.01)


def test_what_was_not_measured_is_said():
    wire = {"wire_radius": 0.25e-3, "conductivity": 58e6, "name": "w"}
    wedge = Coil.polygon([(0.005, 0), (0.009, 0), (0.005, 0.006)], 20, **wire)
    (note,) = fem.solve(wedge, 1e-3, frequency=1e7).notes
    assert "'w' was not measured" in note
    assert "12 skin depths in radius, and its section is no rectangle" in note


def test_no_formula_and_no_grid_passes_over_the_wire():
    with pytest.raises(analytic.NoFormulaError, match="wound section 'winding'"):
        analytic.evaluate(COIL, 1e4)
    with pytest.raises(ValueError, match="use the mesh 'triangles'"):
        fem.solve(COIL, mesh="grid", frequency=1e4)


@pytest.mark.survey
@pytest.mark.parametrize("seed", [34, 37, 48, 54, 65, 94])
def test_the_stated_errors_cover_the_meshed_turns(seed):
    ratios = judge(seed)
    assert max(x for key, x in ratios.items() if key.islower()) < 1


def test_meshed_turns_are_gathered_for_the_parts_as_given():
    """At 1 Hz the strands of litz carry their shares as a steady current does."""
    litz = Coil(0.01, 0.0112, 0, 0.0012, -2, 3, wire_radius=0.25e-3, strands=2, conductivity=58e6)
    parts = litz, Coil(0.01, 0.012, 0.01, 0.012, 10)
    turns, steady = fem.solve_turns(parts, 1e-2, frequency=1), analytic.evaluate(parts)
    assert turns.impedance[0, 0].real == pytest.approx(steady.dc_resistances[0], rel=1e-3)
    assert turns.inductance[0, 1] == pytest.approx(steady.inductance[0, 1], rel=1e-3)
    assert turns.winding_losses == pytest.approx(steady.losses / 2, rel=1e-3)
    assert turns.moments == pytest.approx(steady.moments, rel=1e-3)
    assert turns.axial_forces == pytest.approx(steady.axial_forces / 2, rel=2e-3)
    assert not turns.notes
