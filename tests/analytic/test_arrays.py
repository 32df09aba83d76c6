"""Functions of arrays: their values, their broadcasting and what they refuse."""

import numpy as np
import pytest

import analytic
from coils import Coil, InputError
from coils.limits import MAX_FIELD_POINTS
from tests.analytic.reference.torus import maxwell

COIL = Coil(1, 2, 0, 1)
FUNCTIONS = [
    lambda x, y: analytic.loop_mutual_inductance(x, 0.5, y),
    lambda x, y: analytic.coil_self_inductance(1, x, y),
    lambda x, y: analytic.coil_self_inductance(1, x, y, "bitter"),
    lambda x, y: analytic.flux_density(COIL, x, y)[1],
    lambda x, y: analytic.field_strength(COIL, x, y)[0],
    lambda x, y: analytic.vector_potential(COIL, x, y),
]


def test_loops_hold_fourteen_digits_from_contact_to_far_away():
    rng = np.random.default_rng(7)
    a = 10 ** rng.uniform(-3, 3, 400)
    b = a * np.where(
        rng.random(400) < 0.5, 1 + 10 ** rng.uniform(-16, 0, 400), 10 ** rng.uniform(-6, 6, 400)
    )
    dz = a * 10 ** rng.uniform(-16, 7, 400) * rng.choice([-1, 1], 400)
    expected = [maxwell(*row) for row in zip(a, b, dz, strict=True)]
    np.testing.assert_allclose(analytic.loop_mutual_inductance(a, b, dz), expected, rtol=1e-14)
    parts = [(Coil.loop(x), Coil.loop(y, z)) for x, y, z in zip(a, b, dz, strict=True)]
    np.testing.assert_allclose([analytic.mutual_inductance(*p) for p in parts], expected, 1e-14)


@pytest.mark.parametrize("density", ["uniform", "bitter"])
def test_the_short_cuts_of_a_self_inductance_agree_with_a_pair_of_equal_coils(density):
    rng = np.random.default_rng(8)
    outer, height = 1 + 10 ** rng.uniform(-9, 6, 400), 10 ** rng.uniform(-12, 7, 400)
    coils = [Coil(1, r, 0, h, density=density) for r, h in zip(outer, height, strict=True)]
    expected = [analytic.mutual_inductance(coil, coil) for coil in coils]
    own = analytic.coil_self_inductance(1, outer, height, density)
    np.testing.assert_allclose(own, expected, rtol=2e-13)


@pytest.mark.parametrize("scale", [1e-290, 1e290])
def test_any_scale(scale):
    for function in (analytic.loop_mutual_inductance, analytic.coil_self_inductance):
        assert function(scale, 2 * scale, scale) / scale == pytest.approx(
            function(1, 2, 1), 1e-13, 0
        )


def test_degenerate_shapes_mix_in_one_array():
    inner, outer, height = [1, 1, 1, 1, 0], [2, 1, 2, 1, 1], [1, 1, 0, 0, 1]
    shapes = zip(inner, outer, height, strict=True)
    expected = [analytic.self_inductance(Coil(a, b, 0, h)) for a, b, h in shapes]
    np.testing.assert_array_equal(analytic.coil_self_inductance(inner, outer, height), expected)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_broadcasting(function):
    x, y = np.array([[1], [2], [3]]), np.linspace(0.1, 2, 8, dtype=np.float32)[::-2]
    y.flags.writeable = False
    expected = [[function(float(i), float(j)) for j in y] for i in x[:, 0]]
    np.testing.assert_allclose(function(x, y), expected, rtol=1e-13)
    assert isinstance(function(2, 1), float)
    assert function(np.ones((0, 1)), y).shape == (0, 4)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([2, -1], 1, r"\[1\] = -1.0 must"),
        (2, [[1, np.nan]], r"\[0, 1\] = nan must be finite"),
        (np.inf, 1, "must be finite"),
        ("2", 1, "real number"),
        (2 + 1j, 1, "real number"),
        ([[2], [2, 3]], 1, "real number"),
        (np.ma.masked_equal([2, 3], 3), 1, "no mask"),
        ([2, 3], [1, 2, 3], "do not broadcast"),
    ],
)
def test_bad_arrays_are_refused(function, x, y, message):
    with pytest.raises(InputError, match=message):
        function(x, y)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 3], 2, 1), r"r_outer\[1\] = 2.0 must not be less than r_inner"),
        ((1, 2, -1), "height = -1.0"),
        ((1, 2, 1e200), "times r_outer"),
        ((0, 2, 1, "bitter"), "Bitter"),
        ((1, 2, 1, "radial"), "density"),
    ],
)
def test_impossible_coils_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        analytic.coil_self_inductance(*arguments)


def test_too_many_points_are_refused_before_they_are_allocated():
    with pytest.raises(InputError, match="too many field points"):
        analytic.flux_density(COIL, np.ones((MAX_FIELD_POINTS // 100, 1)), np.ones(100_000))


@pytest.mark.parametrize("density", ["uniform", "bitter"])
def test_many_coils_have_the_values_of_a_few(density):
    """Crowds of like shapes are interpolated, and stray or degenerate ones among them are not."""
    rng = np.random.default_rng(5)
    width, height = np.exp(rng.uniform(-2, 2, (2, 5000)) + np.array([[0], [-2]]))
    width[:3], height[2:5] = (0, 1e-9, 0), (0, 0, 1e9)
    inner = 10 ** rng.uniform(-3, 3, 5000)
    shapes = np.array([inner, inner * (1 + width), inner * height])
    many = analytic.coil_self_inductance(*shapes, density)
    few = analytic.coil_self_inductance(*shapes[:, :400], density)
    assert (many[5:400] != few[5:]).any()
    np.testing.assert_allclose(many[:400], few, rtol=1e-13)


@pytest.mark.parametrize("bad", [0.0, -1.0, np.inf, np.nan])
def test_one_bad_radius_among_many_is_named(bad):
    radii = np.ones(200_000)
    radii[150_001] = bad
    with pytest.raises(InputError, match=r"b\[150001\]"):
        analytic.loop_mutual_inductance(2.0, radii, 0.5)
    with pytest.raises(InputError, match=r"a\[50000\]"):
        analytic.loop_mutual_inductance(radii[1::3], 2.0, 0.5)
