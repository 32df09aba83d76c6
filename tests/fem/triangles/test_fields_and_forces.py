import numpy as np
import pytest

import analytic
import fem
from coils import Coil, InputError, Magnet, RoundWire

PARTS = [
    Coil(1, 2, 0, 1, turns=3, density="bitter"),
    Coil.solenoid(3, -1, 0.5, current=-2),
    Magnet(0, 0.5, 1, 2, 2),
    RoundWire(2, 0.3, -1, current=1.5),
]


@pytest.fixture(scope="module")
def solution():
    return fem.solve(PARTS)


def test_fields_on_the_axis_inside_parts_and_on_a_jump(solution):
    r, z = np.random.default_rng(1).uniform([0, -2], [4, 3], (200, 2)).T
    r = np.concatenate([r, np.zeros(9), [1e-9, 3, 3, 2, 2.29]])
    z = np.concatenate([z, np.linspace(-2, 3, 9), [0.3, 0, -0.2, -1, -1]])
    expected = np.array(analytic.flux_density(PARTS, r, z))
    assert abs(np.array(solution.flux_density(r, z)) - expected).max() < 1e-5 * abs(expected).max()
    potential = analytic.vector_potential(PARTS, r, z)
    assert abs(solution.vector_potential(r, z) - potential).max() < 1e-6 * abs(potential).max()
    assert solution.flux_density(0, 0.3)[0] == 0


def test_singular_and_unmeshed_points_are_no_silent_numbers(solution):
    assert solution.flux_density(3, [-1, 0.5])[0].tolist() == [np.inf, -np.inf]
    assert np.isnan(solution.flux_density(1e300, 0)).all()
    assert solution.flux_density([], [])[0].shape == (0,)


def test_virtual_work_lorentz_and_formulas_agree():
    solution = fem.solve(PARTS, 1e-5)
    pairs = analytic.axial_force_matrix(PARTS)
    scale = abs(pairs).sum(axis=1)
    assert (abs(solution.axial_forces - pairs.sum(axis=1)) <= solution.axial_force_errors).all()
    assert (solution.axial_force_errors < 100 * solution.rtol * scale).all()
    assert (abs(solution.pair_axial_forces - pairs).max(axis=1) < 10 * solution.rtol * scale).all()
    assert (
        abs(solution.lorentz_axial_forces - pairs.sum(axis=1)) < 10 * solution.rtol * scale
    ).all()
    radial = analytic.radial_forces(PARTS)
    assert (abs(solution.radial_forces - radial) <= solution.radial_force_errors).all()
    assert solution.lorentz_radial_forces == pytest.approx(radial, rel=20 * solution.rtol, abs=0)


def test_compression(solution):
    missed = abs(solution.axial_compression - analytic.axial_compression(PARTS))
    assert (missed <= solution.axial_compression_errors).all()


@pytest.mark.parametrize(("index", "z"), [(0, 0.3), (1, 0.1), (2, 1.5)])
def test_force_above_a_plane_equals_the_grids(index, z):
    ours, grid = fem.solve(PARTS[index], mesh="triangles"), fem.solve(PARTS[index])
    assert ours.force_above(0, z) == pytest.approx(grid.force_above(0, z), rel=1e-4, abs=0)


def test_force_above_a_plane_through_round_wire():
    solution = fem.solve(RoundWire(1, 0.1, turns=2, pitch=0.3))
    between = analytic.axial_force(RoundWire(1, 0.1, 0.15), RoundWire(1, 0.1, -0.15))
    assert solution.force_above(0, 0) == pytest.approx(between, rel=1e-5, abs=0)
    # The mean squeeze over the height is the compression.
    nodes, weights = np.polynomial.legendre.leggauss(6)
    cut = sum(
        w * solution.force_above(0, 0.15 + 0.1 * x) for x, w in zip(nodes, weights, strict=True)
    )
    mean = -(2 * 0.1 * cut + 0.1 * between) / 0.5
    assert mean == pytest.approx(solution.axial_compression[0], rel=1e-2, abs=0)
    assert solution.force_above(0, 1) == 0
    with pytest.raises(InputError, match="one of the 1 parts"):
        solution.force_above(1, 0)


@pytest.mark.parametrize(
    "other", [Coil.loop(1, current=-1), Coil.solenoid(1, 0, 1), Coil.disk(0.5, 1, current=-1)]
)
def test_infinite_and_undefined_values_match_the_formulas(other):
    parts = [Coil.loop(1), other]
    solution = fem.solve(parts, 1e-2, mesh="triangles", max_dofs=5000)
    for ours, formula in [
        (solution.inductance, analytic.inductance_matrix(parts)),
        (solution.axial_forces, analytic.axial_forces(parts)),
        (solution.radial_forces, analytic.radial_forces(parts)),
    ]:
        np.testing.assert_array_equal(*(np.where(np.isfinite(v), 0, v) for v in (ours, formula)))
