"""One evaluation for every system: signs, solid turns, circuits, impedance and refusals."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytic
from coils import BHCurve, Body, Coil, Magnet, Outline, RoundWire, System
from coils.system import Enclosure

COIL = Coil(1, 2, 0, 1, turns=3, current=2)
POINTS = [0.0, 0.7, 1.5, 3.01], [0.3, 2.2, 0.5, 1.0]


def everything(parts):
    result = analytic.evaluate(parts)
    fields = *result.flux_density(*POINTS), *result.field_strength(*POINTS)
    forces = result.axial_forces, result.radial_forces, result.axial_compression
    return np.hstack([result.energy, *forces, *fields, result.vector_potential(*POINTS)])


@pytest.mark.parametrize(
    ("part", "reversed_by", "same_as"),
    [
        (Coil(3, 4, 1, 2, turns=5), {"turns": -5}, {"current": -1}),
        (RoundWire(3, 0.1, 1, turns=3, pitch=0.3), {"turns": -3}, {"current": -1}),
        (RoundWire(3, 0.1, 1), {"turns": -1}, {"current": -1}),
        (Magnet(0.5, 1, 2, 3, 7), {"angle": -90}, {"magnetization": -7}),
    ],
)
def test_a_reversed_part_acts_as_a_reversed_current(part, reversed_by, same_as):
    turned = [COIL, replace(part, **reversed_by)]
    assert_allclose(everything(turned), everything([COIL, replace(part, **same_as)]), rtol=1e-14)
    assert analytic.mutual_inductance(*turned) == -analytic.mutual_inductance(COIL, part)


def test_a_steady_solid_turn_is_a_bitter_coil():
    bitter = Coil(3, 4, 1, 2, density="bitter")
    solid = replace(bitter, density="solid", conductivity=2.0)
    assert (everything([COIL, solid]) == everything([COIL, bitter])).all()
    assert analytic.impedance_matrix(solid, 0)[0, 0] == pytest.approx(np.pi / np.log(4 / 3))


def test_a_body_that_is_not_magnetic_changes_nothing():
    result = analytic.evaluate([Body(0, np.inf, -2, -1, conductivity=1e6), COIL])
    assert result.inductance.tolist() == [[0, 0], [0, analytic.self_inductance(COIL)]]
    assert not result.axial_forces.any()
    assert result.flux_density(1, -1.5) == analytic.flux_density(COIL, 1, -1.5)


def test_circuits_sum_their_parts_and_keep_a_loop_apart():
    parts = [
        replace(COIL, circuit="P"),
        Coil.loop(5, circuit="probe", current=0),
        Coil(1, 2, 2, 3, turns=-2, current=2, circuit="P"),
    ]
    result = analytic.evaluate(parts)
    matrix = result.inductance
    own, mutual = matrix[::2, ::2].sum(), matrix[1, ::2].sum()
    assert result.circuit_names == ("P", "probe")
    assert_allclose(result.circuit_inductance, [[own, mutual], [mutual, np.inf]], rtol=1e-14)
    assert_allclose(result.circuit_flux_linkage, [2 * own, 2 * mutual], rtol=1e-14)
    assert 0 < result.circuit_inductance_error[0, 0] < 1e-11 * own


def test_wound_coils_at_a_frequency_have_mean_forces_and_losses():
    parts = [replace(COIL, conductivity=1e6), Coil(1, 2, 2, 3, phase=60), Magnet(0, 1, 4, 5, 1e6)]
    result = analytic.evaluate(System(parts, frequency=50))
    resistance = 9 * 3 * np.pi / 1e6
    expected = 100j * np.pi * analytic.inductance_matrix(parts) + np.diag([resistance, 0, 0])
    assert_allclose(result.impedance, expected, rtol=1e-14)
    assert_allclose(result.losses, [2 * resistance, 0, 0], rtol=1e-14)
    force = analytic.axial_force(*parts[:2]) / 4
    assert_allclose(result.axial_forces, [force, -force, 0], rtol=1e-14)
    each = [analytic.vector_potential(part, 1, 1) for part in parts[:2]]
    assert_allclose(result.vector_potential(1, 1), each[0] + each[1] * np.exp(1j * np.pi / 3))


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (System([COIL, Body(0, 1, 0, 1, BHCurve([0, 100], [0, 1]))]), "B-H curve of 'part2'"),
        (System([COIL, Body(0, 1, 0, 1, conductivity=1)], frequency=1), "induced in 'part2'"),
        (System([RoundWire(1, 0.1, conductivity=1)], frequency=1), "induced in 'part1'"),
        (
            System([COIL], enclosure=Enclosure(Outline.rectangle(0, 5, -5, 5), 4 * ("permeable",))),
            "enclosure",
        ),
    ],
)
def test_what_has_no_formula_is_refused(system, reason):
    with pytest.raises(analytic.NoFormulaError, match=reason):
        analytic.evaluate(system)
