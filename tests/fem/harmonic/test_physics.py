"""Laws that every solution at a frequency must obey."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import fem
from coils import MU0, Body, Coil, Magnet, RoundWire, System
from coils.outline import Outline
from coils.system import Enclosure

COPPER = 5.8e7
COIL = Coil(0.01, 0.014, 0.001, 0.004, turns=20, current=2.0)
TURN = Coil(0.016, 0.02, 0.0, 0.002, density="solid", conductivity=COPPER, phase=70)
CORE = Body(0, 0.006, -0.004, 0.003, permeability=30, conductivity=2e6)


@pytest.fixture(scope="module")
def mixed():
    wire = RoundWire(0.012, 0.001, 0.008, turns=-2, pitch=0.0025, conductivity=COPPER)
    return fem.solve([replace(COIL, conductivity=COPPER), TURN, wire, CORE], 1e-4, frequency=1e4)


def test_zero_frequency_gives_the_steady_field():
    parts = (
        COIL,
        replace(TURN, phase=0),
        Body.sphere(0.006, -0.004, permeability=30, conductivity=1),
    )
    solution, steady = fem.solve(parts, 1e-6, frequency=0), analytic.evaluate(parts)
    assert (abs(solution.inductance - steady.inductance) <= solution.inductance_error).all()
    resistance = 2 * math.pi / (COPPER * TURN.height * math.log(TURN.r_outer / TURN.r_inner))
    assert solution.impedance == pytest.approx(np.diag([0, resistance, 0]), rel=1e-10)
    # Amplitudes are peak values, so means over time are half of the steady values.
    assert solution.energy == pytest.approx(steady.energy / 2, rel=1e-6)
    assert solution.axial_forces == pytest.approx(steady.axial_forces / 2, rel=1e-4)
    assert solution.radial_forces[:2] == pytest.approx(steady.radial_forces[:2] / 2, rel=1e-4)


def test_the_impedance_is_symmetric_and_passive(mixed):
    impedance = mixed.impedance[:3, :3]
    assert (impedance == impedance.T).all()
    assert np.linalg.eigvalsh(impedance.real).min() > 0
    assert np.linalg.eigvalsh(impedance.imag).min() > 0
    assert not mixed.impedance[3].any()
    assert not mixed.is_bound.any()


def test_the_losses_add_up_to_the_power_put_in(mixed):
    currents = np.array([part.phasor for part in mixed.parts])
    assert (mixed.losses > 100 * mixed.loss_errors).all()
    power = (currents.conj() @ mixed.impedance @ currents).real / 2
    assert mixed.losses.sum() == pytest.approx(power, rel=1e-9)


def test_action_equals_reaction(mixed):
    assert abs(mixed.axial_forces.sum()) <= mixed.axial_force_errors.sum()
    assert mixed.axial_force_errors.sum() < 1e-2 * abs(mixed.axial_forces).sum()


def test_a_solid_turn_carries_its_current():
    solution = fem.solve(TURN, 1e-4, frequency=1e4)
    nodes, weights = np.polynomial.legendre.leggauss(30)
    density = solution.current_density(0.018 + 0.002 * nodes[:, None], 0.001 + 0.001 * nodes)
    assert 2e-6 * weights @ density @ weights == pytest.approx(TURN.phasor, rel=1e-5)
    heat = weights * (0.018 + 0.002 * nodes) @ abs(density) ** 2 @ weights
    assert 2e-6 * math.pi * heat / COPPER == pytest.approx(solution.losses[0], rel=1e-4)


@pytest.mark.parametrize("mesh", [None, "triangles"])
def test_a_perfect_conductor_gives_the_negative_image(mesh):
    floor = Body(0, np.inf, -np.inf, 0, conductivity=1e18)
    solution = fem.solve([COIL, floor], 1e-5, mesh=mesh, frequency=1e4)
    image = replace(COIL.mirrored(0), current=-COIL.current)
    own, mutual = analytic.inductance_matrix([COIL, image])[0]
    assert solution.inductance[0, 0] == pytest.approx(own - mutual, rel=1e-5)
    lift = analytic.axial_forces([COIL, image])[0] / 2
    assert solution.axial_forces == pytest.approx([lift, -lift], rel=1e-4)


@pytest.mark.parametrize("wall", ["flux-tight", "permeable"])
def test_a_wall_is_a_mirror(wall):
    box = Enclosure(Outline.rectangle(0, 2, 0, 2), (wall, *3 * ["flux-tight"]))
    turn = replace(TURN.shifted(0.001), phase=0)
    walled = fem.solve(System([turn], enclosure=box), 1e-4, frequency=1e4)
    image = replace(turn.mirrored(0), current=1 if wall == "permeable" else -1)
    pair = fem.solve([turn, image], 1e-4, frequency=1e4)
    assert walled.flux_linkage[0] == pytest.approx(pair.flux_linkage[0], rel=1e-4)
    assert walled.axial_forces[0] == pytest.approx(pair.axial_forces[0], rel=1e-3)


def test_halves_in_parallel_are_the_whole_turn():
    halves = [
        replace(TURN, r_inner=inner, r_outer=inner + 0.002, current=0.5, circuit="P")
        for inner in (0.016, 0.018)
    ]
    split = fem.solve(System(halves, parallel=["P"]), 1e-4, frequency=1e4)
    whole = fem.solve(TURN, 1e-4, frequency=1e4)
    assert split.circuit_impedance[0, 0] == pytest.approx(whole.impedance[0, 0], rel=1e-4)
    assert split.losses.sum() == pytest.approx(whole.losses[0], rel=2e-4)
    assert split.energy == pytest.approx(whole.energy, rel=1e-4)
    assert split.losses[0] > 1.5 * split.losses[1]


def test_a_body_is_a_shorted_turn():
    ring = Body(TURN.r_inner, TURN.r_outer, TURN.z_min, TURN.z_max, conductivity=COPPER)
    (own, mutual), (_, turn) = fem.solve([COIL, TURN], 1e-5, frequency=1e3).impedance
    shorted = fem.solve([COIL, ring], 1e-5, frequency=1e3).impedance[0, 0]
    assert shorted == pytest.approx(own - mutual**2 / turn, rel=1e-5)


def test_a_magnet_is_only_matter():
    section = CORE.r_inner, CORE.r_outer, CORE.z_min, CORE.z_max
    magnet = Magnet(*section, 1e6, permeability=30, conductivity=2e6)
    first, second = (fem.solve([COIL, each], 1e-4, frequency=1e3) for each in (magnet, CORE))
    assert first.impedance[0, 0] == pytest.approx(second.impedance[0, 0], rel=1e-4)
    assert first.losses == pytest.approx(second.losses, rel=2e-4)
    assert first.axial_forces == pytest.approx(second.axial_forces, rel=2e-3)


@pytest.mark.parametrize("permeability", [1, 3])
def test_touching_parts_get_the_limit_of_a_closing_gap(permeability):
    lower = Body(0, 0.008, -0.004, 0, permeability=permeability, conductivity=1e7)
    upper = Body(0, 0.008, 0, 0.003, permeability=permeability)
    coil = replace(COIL, r_inner=0.008)
    touching, apart = (
        fem.solve([coil, upper, lower.shifted(-gap)], 1e-4, frequency=1e3) for gap in (0, 1e-6)
    )
    allowed = touching.axial_force_errors + 3e-3 * abs(apart.axial_forces).max()
    assert (abs(touching.axial_forces - apart.axial_forces) <= allowed).all()
    assert (touching.axial_force_errors < 0.05 * abs(apart.axial_forces).max()).all()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-3, 3), st.floats(0, 6), st.floats(0, 360))
def test_similar_systems_have_similar_impedances(log_scale, log_frequency, phase):
    def solved(scale, frequency, phase):
        coil = Coil(*(scale * np.array([1, 2, 0.1, 1])), phase=phase)
        disk = Body(0, 2 * scale, -0.2 * scale, 0, conductivity=1 / (MU0 * frequency * scale**2))
        return fem.solve([coil, disk], 1e-5, frequency=frequency)

    scale, frequency = 10.0**log_scale, 10.0**log_frequency / 1e3
    expected = solved(1, 1, 0).flux_linkage[0] * cmath.rect(scale, math.radians(phase))
    assert solved(scale, frequency, phase).flux_linkage[0] == pytest.approx(expected, rel=1e-5)
