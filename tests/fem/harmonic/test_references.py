"""Values at a frequency against tests/data/eddy.json and against the formulas."""

import math

import numpy as np
import pytest

import analytic
import fem
from benchmarks.eddy_accuracy import judge
from coils import MU0, Body, Coil, RoundWire
from tests.reference_cases import EDDY

COIL = Coil(0.01, 0.014, 0.001, 0.004, turns=20)
CASES = [name for name, case in EDDY.items() if case["frequency"]]


@pytest.mark.parametrize(
    ("name", "mesh"), [*((name, None) for name in CASES), (CASES[0], "triangles")]
)
def test_reference_cases(name, mesh):
    case = EDDY[name]
    solution = fem.solve(case["parts"], 1e-7, mesh=mesh, frequency=case["frequency"])
    value, truth = solution.impedance[0, 0], complex(*case["impedance"])
    slack = case["impedance_error"]
    assert solution.converged
    assert abs(value - truth) - slack <= solution.impedance_error[0, 0] <= 1.5e-7 * abs(truth)
    assert (
        abs(value.real - truth.real) - slack <= solution.resistance_error[0, 0] <= 1e-7 * truth.real
    )
    if "axial_force" in case:
        force, truth = solution.axial_forces[-1], case["axial_force"]
        assert abs(force - truth) <= min(solution.axial_force_errors[-1], 1e-6 * truth)
        assert solution.maxwell_axial_forces[-1] == pytest.approx(truth, rel=1e-5)
        assert solution.lorentz_axial_forces[-1] == pytest.approx(truth, rel=1e-5)


def test_the_mesh_follows_the_skin_at_a_logarithmic_cost():
    cells = []
    for depth in (10.0, 1e-2, 1e-4, 1e-6):
        parts = COIL, Body.sphere(0.008, conductivity=1 / (math.pi * 1e3 * MU0 * depth**2))
        solution = fem.solve(parts, 1e-5, frequency=1e3)
        truth = analytic.impedance_matrix(parts, 1e3)[0, 0]
        assert solution.converged
        assert solution.impedance[0, 0].real == pytest.approx(truth.real, rel=1e-5)
        assert solution.impedance[0, 0].imag == pytest.approx(truth.imag, rel=1e-5)
        cells.append(solution.discretization.cells)
    assert cells[-1] < 3 * cells[0]


@pytest.mark.parametrize("depths", [0.3, 3, 300])
def test_a_wide_ring_of_wire_is_like_a_straight_one(depths):
    radius, conductivity = 1e-3, 5.8e7
    frequency = (depths / radius) ** 2 / (math.pi * MU0 * conductivity)
    scale = 1e-3 if depths > 100 else 1  # keeps the ring small beside the wavelength
    ring = RoundWire(1.0, radius, conductivity=conductivity / scale**2)
    solution = fem.solve(ring, 1e-5, frequency=frequency * scale**2)
    straight = analytic.wire_internal_impedance(radius, ring.conductivity, solution.frequency)
    # The ring's curvature adds about (a·ln(8R/a)/R)².
    assert solution.impedance[0, 0].real == pytest.approx(2 * math.pi * straight.real, rel=3e-4)


@pytest.mark.survey
def test_fields_at_points():
    parts = COIL, Body(0, np.inf, -0.002, 0, permeability=20, conductivity=1e7)
    solution, truth = fem.solve(parts, 1e-5, frequency=2e3), analytic.evaluate(parts, 2e3)
    r, z = np.array([0, 0.012, 0.012, 0.03, 0.02]), np.array([0.002, 0.002, -0.001, -0.01, 0.5])
    for name in ("flux_density", "field_strength"):
        values, exact = (np.array(getattr(side, name)(r, z)) for side in (solution, truth))
        errors = np.array(getattr(solution, f"{name}_errors")(r, z))
        assert (abs(values - exact) <= errors).all()
        assert (errors < 1e-2 * np.hypot(*abs(exact))).all()
    potential = truth.vector_potential(r, z)
    assert (
        abs(solution.vector_potential(r, z) - potential) <= solution.vector_potential_error(r, z)
    ).all()
    expected = [0, 20 / 12e-6, -2j * math.pi * 2e3 * 1e7 * potential[2], 0, 0]
    assert solution.current_density(r, z) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "seed", [12, *(pytest.param(seed, marks=pytest.mark.survey) for seed in range(1000, 1024))]
)
def test_estimates_hold_on_random_systems(seed):
    assert {name for name, ratios in judge(seed).items() if not (ratios <= 1).all()} == set()


@pytest.mark.parametrize("part", [Coil(1, 1.5, 0.2, 0.7, 10), Coil.solenoid(1, 0.2, 0.7, 10)])
def test_field_estimates_hold_near_corners(part):
    rng, count = np.random.default_rng(0), 1000
    away, angle = 10 ** rng.uniform(-6, -0.5, count), rng.uniform(0, 2 * np.pi, count)
    corners = [(r, z) for r in (part.r_inner, part.r_outer) for z in (part.z_min, part.z_max)]
    at = rng.choice(corners, count).T + away * np.array([np.cos(angle), np.sin(angle)])
    solution, exact = fem.solve(part, 1e-4, frequency=50, mesh="triangles"), analytic.evaluate(part)
    for name, error in [("flux_density", "_errors"), ("vector_potential", "_error")]:
        truth, errors = np.array(getattr(exact, name)(*at)), getattr(solution, name + error)(*at)
        assert (abs(getattr(solution, name)(*at) - truth) <= errors).all()
        assert np.median(np.compress(away > 0.03, errors, axis=-1)) < 0.01 * np.median(abs(truth))
