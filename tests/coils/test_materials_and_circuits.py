import dataclasses
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from coils import (
    MU0,
    BHCurve,
    Body,
    Coil,
    Enclosure,
    InputError,
    Magnet,
    Outline,
    System,
    as_system,
)
from coils.circuits import circuit_weights
from tests.reference_cases import soft_curve

steps = st.floats(-3, 3).map(lambda x: 10**x)
tables = st.lists(st.tuples(steps, steps), min_size=1, max_size=12).map(
    lambda rows: np.cumsum(rows, axis=0).T * [[100], [0.01]]
)


@given(tables)
def test_a_curve_rises_through_its_points_and_ends_with_slope_mu0(table):
    curve, (h, b) = BHCurve(*table), table
    between = np.concatenate([np.linspace(*ends, 30) for ends in zip([0, *h], h, strict=False)])
    assert curve.flux_density(h) == pytest.approx(b, rel=1e-12)
    assert (curve.slope(between) > 0).all()
    assert curve.slope(1.001 * h[-1]) == MU0
    assert curve.flux_density(h[-1] + 1e7) == pytest.approx(b[-1] + MU0 * 1e7, rel=1e-12)


@given(tables, st.sampled_from(["monotone", "femm"]), st.floats(0, 2))
def test_the_two_directions_and_the_two_energies_fit_each_other(table, interpolation, share):
    curve = BHCurve(*table, interpolation=interpolation)
    h = share * table[0, -1]
    b = curve.flux_density(h)
    assert curve.flux_density(curve.field_strength(b)) == pytest.approx(b, rel=1e-9)
    assert curve.energy_density(b) + curve.coenergy_density(h) == pytest.approx(h * b, rel=1e-9)


def test_coenergy_is_the_integral_of_b():
    curve = BHCurve([100, 1000, 10_000], [0.8, 1.5, 1.8])
    integral, _ = quad(curve.flux_density, 0, 3e4, points=curve.h)
    assert curve.coenergy_density(3e4) == pytest.approx(integral, rel=1e-12)


def test_straight_data_stay_straight_and_fine_data_give_their_function():
    assert BHCurve([1, 5, 100], [2e-3, 1e-2, 0.2]).flux_density(37.0) == pytest.approx(0.074)
    h = np.geomspace(1, 1e7, 500)
    exact = MU0 * h + 1.9 * h / np.hypot(h, 800)
    assert soft_curve(1.9, 800).flux_density(h) == pytest.approx(exact, rel=1e-7)


def test_femm_smooths_a_sharp_knee_and_keeps_its_last_slope():
    h, b = [100, 200, 300, 1e5], [0.5, 1.0, 1.5, 1.7]
    curve = BHCurve(h, b, interpolation="femm")
    assert curve.flux_density(300) < 1.4
    assert curve.flux_density(1e5) == pytest.approx(1.7)
    assert curve.slope(1e9) == pytest.approx(curve.slope(1e5 * (1 - 1e-9)))


@pytest.mark.parametrize(
    ("h", "b", "message"),
    [
        ([0, 10, 20, 30], [0, 1, 0.9, 2], "point 3, H = 20 A/m and B = 0.9 T"),
        ([10, 10], [1, 2], "point 2"),
        ([0, 10], [0.5, 2], "point 1"),
        ([0], [0], "at least one point"),
        ([1, 2], [1], "one length"),
        ([1, math.nan], [1, 2], "must be finite"),
    ],
)
def test_a_curve_that_falls_is_refused_with_the_place(h, b, message):
    with pytest.raises(InputError, match=message):
        BHCurve(h, b)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: Body(0, 1, 0, 1, 0.09), "permeability"),
        (lambda: Body(0, 1, 0, 1, 2e6), "permeability"),
        (lambda: Body(0, 1, 0, 1, "iron"), "permeability"),
        (lambda: Body(0, 1, 0, 1, conductivity=-1), "conductivity"),
        (lambda: Body(0, 1, 1, 1), "z_max"),
        (lambda: Body(0, 1, math.inf, math.inf), "z_max"),
        (lambda: Body(0, math.nan, 0, 1), "r_outer"),
        (lambda: Body.sphere(-1), "radius"),
        (lambda: Coil(1, 2, 0, 1, density="solid"), "conductivity"),
        (lambda: Coil(1, 2, 0, 1, 2, density="solid", conductivity=1), "turns"),
        (lambda: Coil.solenoid(1, 0, 1, conductivity=1), "r_outer"),
        (lambda: dataclasses.replace(Body.sphere(1), z_min=-2), "z_min"),
    ],
)
def test_impossible_matter_names_the_field(make, field):
    with pytest.raises(InputError, match=f": {field} = "):
        make()


def test_a_magnet_with_a_straight_curve_is_a_linear_one():
    straight = BHCurve([2e6], [2e6 * MU0 * 1.05])
    for permeability in (1.05, straight):
        material = Magnet(0, 1, 0, 1, 1e6, permeability=permeability).material
        assert material.coercive_field(1e6) == pytest.approx(1e6 / 1.05)


def test_parts_in_series_carry_one_current():
    with pytest.raises(InputError, match="'P' is in series, but 'a' carries 1 A and 'b' -1 A"):
        System([Coil.loop(1, name="a", circuit="P"), Coil.loop(2, 0, 1, -1, "b", circuit="P")])


def test_parts_in_parallel_share_the_current():
    parts = [Coil(1, 2, z, z + 1, current=i, circuit="P") for z, i in ((0, 1), (2, 3))]
    assert circuit_weights(System(parts, parallel=["P"])).tolist() == [[0.25, 0.75]]


def test_a_system_keeps_its_settings():
    walls = Enclosure(Outline.rectangle(0, 5, -5, 5), ("flux-tight",) * 4)
    system = System(
        [Body.sphere(1, permeability=soft_curve(1, 1, 5))], frequency=50, enclosure=walls
    )
    for same in (as_system(system), pickle.loads(pickle.dumps(system)), system.replace()):
        assert (same, same.frequency, same.enclosure) == (system, 50, walls)
    opened = system.with_boundary("open")
    assert (opened.frequency, opened.enclosure) == (50, None)
