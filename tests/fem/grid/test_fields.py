import numpy as np
import pytest

import analytic
import fem
from benchmarks.grid_accuracy import KINDS, random_part, random_system
from benchmarks.grid_estimates import random_points
from coils import MU0, Coil, InputError, Magnet


@pytest.mark.parametrize("kind", KINDS)
def test_field_and_potential_inside_outside_and_on_the_axis(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    part = random_part(rng, kind, 1.0, 0.3, 1.5)
    r = np.r_[rng.uniform(0, 4, 60), rng.uniform(part.r_inner, part.r_outer, 20), 0, 1e-12]
    z = np.r_[rng.uniform(-2, 3, 60), rng.uniform(part.z_min, part.z_max, 20), 0.35, 0.35]
    if kind == "loop":
        r[60:80] += 1e-6
    solution = fem.solve(part, 1e-9)
    field, truth = (
        np.array(solution.flux_density(r, z)),
        np.array(analytic.flux_density(part, r, z)),
    )
    assert abs(field - truth).max() <= 1e-7 * abs(truth).max()
    potential = analytic.vector_potential(part, r, z)
    np.testing.assert_allclose(solution.vector_potential(r, z), potential, rtol=1e-6)
    assert field[0, -2] == 0


def test_the_axis_of_a_loop_out_to_any_distance():
    z = np.array([0, 1, 1e3, -1e9])
    _, axial = fem.solve(Coil.loop(1)).flux_density(0, z)
    np.testing.assert_allclose(axial, MU0 / 2 / (1 + z**2) ** 1.5, rtol=1e-6)


def test_parts_add_up_and_points_broadcast():
    parts = [
        Coil(1, 2, 1e5, 1e5 + 1, 7, -2),
        Magnet(0.2, 0.6, 1e5, 1e5 + 2, 30),
        Coil.loop(3, current=0),
    ]
    r, z = np.linspace(0.05, 3, 70)[:, None], 1e5 + np.linspace(-1.01, 3, 71)
    solution, truth = fem.solve(parts), np.array(analytic.flux_density(parts, r, z))
    assert abs(np.array(solution.flux_density(r, z)) - truth).max() <= 1e-6 * abs(truth).max()
    assert solution.flux_density([], [])[0].shape == (0,)


def test_flux_is_the_mutual_inductance_with_a_loop():
    coil = Coil(1, 2, 0, 1, 10, current=3)
    truth = 3 * analytic.mutual_inductance(coil, Coil.loop(1.5, 0.7))
    assert fem.solve(coil).flux(1.5, 0.7) == pytest.approx(truth, rel=1e-8)


def test_a_jump_gives_the_mean_of_its_sides():
    inside, on, outside = fem.solve(Coil.solenoid(1, 0, 2)).flux_density(
        [1 - 1e-9, 1, 1 + 1e-9], 0.6
    )[1]
    assert inside - outside == pytest.approx(MU0 / 2, rel=1e-6)
    assert on == pytest.approx((inside + outside) / 2, rel=1e-6)


def test_singular_points_are_not_finite():
    assert fem.solve(Coil.solenoid(1, 0, 2)).flux_density(1, [0, 2])[0].tolist() == [
        -np.inf,
        np.inf,
    ]
    assert fem.solve(Coil.disk(0, 2)).flux_density([0, 2], 0)[1].tolist() == [np.inf, -np.inf]
    loop = fem.solve(Coil.loop(1))
    assert np.isnan(loop.flux_density(1, 0)).all()
    assert loop.vector_potential(1, 0) == np.inf


def test_a_fixed_grid_has_no_field_beyond_its_boundary():
    level = next(fem.refinements(Coil(1, 2, 0, 1), "boundary"))
    reach = level.discretization.boundary
    within, beyond = level.flux_density([0.9 * reach, 1.1 * reach], 0.5)[1]
    assert within < 0
    assert np.isnan(beyond)


def test_demagnetizing_factors():
    magnet = Magnet(0, 1, -1, 1, 8e5)
    solution = fem.solve(magnet)
    assert solution.demagnetizing_factors(0, 0)[1] == pytest.approx(1 - 2**-0.5, rel=1e-7)
    # Nagaoka's coefficient for a coil as long as it is wide is 0.688423.
    assert solution.mean_demagnetizing_factor() == pytest.approx(1 - 0.688423, abs=1e-6)


@pytest.mark.parametrize(
    ("r", "z", "message"),
    [
        (-1, 0, "r = -1.0 must not be negative"),
        ([1, np.nan], 0, r"r\[1\] = nan must be finite"),
        (1, np.inf, "z = inf must be finite"),
        (np.array([1 + 1j]), 0, "real number"),
        ("one", 0, "real number"),
        (np.ma.masked_equal([2, 3], 3), 0, "no mask"),
        ([1, 2], [1, 2, 3], "do not broadcast"),
    ],
)
def test_bad_points_are_refused(r, z, message):
    solution = fem.solve(Coil.loop(1), 1e-3)
    for function in (solution.flux_density, solution.flux, solution.field_strength):
        with pytest.raises(InputError, match=message):
            function(r, z)


@pytest.mark.parametrize("seed", [3, 11, 14])
def test_estimates_hold_and_are_small_beside_the_local_field(seed):
    part, rtol = random_system(seed)[0], 1e-6
    r, z = np.hstack(list(random_points(np.random.default_rng(seed), part).values()))
    truth = np.array([analytic.vector_potential(part, r, z), *analytic.flux_density(part, r, z)])
    r, z, truth = (each[..., np.isfinite(truth).all(axis=0)] for each in (r, z, truth))
    field = fem.solve(part, rtol).discrete_field
    values, errors = [field.potential(r, z), *field.flux_density(r, z)], field.field_errors(r, z)
    local = np.array([abs(truth[0]), *[np.hypot(*truth[1:])] * 2])
    assert (abs(values - truth) <= errors + 1e-11 * local).all()
    assert (errors <= 1e3 * rtol * local).all()


def test_a_coarse_levels_field_has_an_estimate_as_large_as_its_error():
    coil, r, z = Coil(1, 2, 0, 1), np.array([0.3, 1.0, 1.7]), np.array([0.2, -0.2, 0.9])
    field = next(fem.refinements(coil, "uniform", order=1)).discrete_field
    missed = abs(np.array(field.flux_density(r, z)) - analytic.flux_density(coil, r, z))
    errors = field.field_errors(r, z)[1:]
    assert ((missed < errors) & (errors < 5 * missed)).all()


def test_no_estimate_is_given_where_the_grid_cannot_resolve_an_edge():
    field = fem.solve(Coil.solenoid(1, 0, 2), 1e-3).discrete_field
    assert np.isinf(field.field_errors(np.ones(2), np.array([0, 1e-200]))[1]).all()
