"""Each series against the textbook form for two loops, in arbitrary precision."""

import math
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest

from analytic.media import reaction
from analytic.media.bessel import integral_of_j0
from analytic.media.wire import wire_internal_impedance
from coils import MU0, Body, Coil, System

INF = math.inf
FREQUENCY = 1e3
# From nearly steady to nearly perfect conduction, in units of the loops' size.
DEPTHS = [1e4, 0.3, 1e-7]


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(25):
        yield


def conductivity(depth, mu):
    return 1 / (math.pi * FREQUENCY * MU0 * mu * depth**2)


def assert_both_parts(value, exact):
    assert value.real == pytest.approx(float(exact.real), rel=1e-10, abs=0)
    assert value.imag == pytest.approx(float(exact.imag), rel=1e-10, abs=0)


def gauss(f, edges):
    nodes, weights = np.polynomial.legendre.leggauss(14)
    return sum(
        (b - a) / 2 * w * f(mp.mpf(a + (b - a) * (x + 1) / 2))
        for a, b in pairwise(edges)
        for x, w in zip(nodes, weights, strict=True)
    )


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("mu", [1, 300])
def test_plate(depth, mu):
    plate = Body(0, INF, -0.2, 0, mu, conductivity(depth, mu))
    found = reaction(System([Coil.loop(1, 2), Coil.loop(0.7, 3), plate]), FREQUENCY)

    def term(k):
        rate = mp.sqrt(k**2 + 2j / mp.mpf(depth) ** 2)
        fresnel, back = (mu * k - rate) / (mu * k + rate), mp.exp(-2 * rate * 0.2)
        reflection = fresnel * (1 - back) / (1 - fresnel**2 * back)
        return reflection * mp.j1(k) * 0.7 * mp.j1(0.7 * k) * mp.exp(-5 * k)

    edges = [0, *np.geomspace(1e-11, 1, 30), *range(2, 9)]
    with mp.workdps(40):
        assert_both_parts(found.inductance[0, 1], mp.pi * MU0 * gauss(term, edges))


@pytest.mark.survey
@pytest.mark.parametrize(("depth", "mu"), [(1e3, 1), (0.3, 300), (1e-7, 1)])
def test_rod(depth, mu):
    rod = Body(0, 0.5, -INF, INF, mu, conductivity(depth, mu))
    found = reaction(System([Coil.loop(3, 0), Coil.loop(4, 1), rod]), FREQUENCY)

    def term(k):
        x, y = k / 2, mp.sqrt(k**2 + 2j / mp.mpf(depth) ** 2) / 2
        inner = y * mp.besseli(0, y) / mp.besseli(1, y) / mu
        reflection = (x * mp.besseli(0, x) - inner * mp.besseli(1, x)) / (
            x * mp.besselk(0, x) + inner * mp.besselk(1, x)
        )
        return reflection * 12 * mp.besselk(1, 3 * k) * mp.besselk(1, 4 * k) * mp.cos(k)

    edges = [0, *np.geomspace(1e-7, 1, 18), *range(2, 7)]
    exact = 2 * MU0 * gauss(term, edges)
    assert abs(found.inductance[0, 1] - complex(exact)) < found.inductance_error[0, 1]
    assert found.inductance_error[0, 1] < 1e-12 * MU0
    assert found.inductance[0, 1].imag == pytest.approx(float(exact.imag), rel=1e-10, abs=0)


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("mu", [1, 300])
def test_sphere(depth, mu):
    ball = Body.sphere(1, 0, mu, conductivity(depth, mu))
    found = reaction(System([Coil.loop(3, 4), Coil.loop(2, 0), ball]), FREQUENCY)
    with mp.workdps(50):
        x, exact = mp.sqrt(2j) / depth, 0
        for n in range(1, 20, 2):
            inner = (x * mp.besseli(n - 0.5, x) / mp.besseli(n + 0.5, x) - n) / mu
            first = mp.mpf(3) / 5 * mp.legenp(n, 1, mp.mpf(4) / 5) / 5**n
            second = mp.legenp(n, 1, 0) / 2**n
            exact += (n + 1 - inner) / (n + inner) * first * second / (n * (n + 1))
    assert_both_parts(found.inductance[0, 1], mp.pi * MU0 * exact)


@pytest.mark.parametrize("depths", np.geomspace(1e-6, 1e9, 16))
def test_straight_wire(depths):
    sigma = conductivity(1 / depths, 1)
    with mp.workdps(50):
        x = mp.sqrt(2j) * depths
        exact = x * mp.besseli(0, x) / mp.besseli(1, x) / (2 * mp.pi * sigma)
    assert_both_parts(wire_internal_impedance(1, sigma, FREQUENCY), exact)


def test_straight_wire_broadcasts_and_has_its_steady_resistance():
    values = wire_internal_impedance([[1e-3], [2e-3]], 5.8e7, [0, 50, 1e9])
    assert values.shape == (2, 3)
    assert values[0, 0] == pytest.approx(1 / (5.8e7 * math.pi * 1e-6), rel=1e-15)


@pytest.mark.parametrize("x", [1e-8, 3.0, 39.9, 40.1, 1e3])
def test_the_integral_of_j0(x):
    exact = x * mp.hyp1f2(0.5, 1, 1.5, -(mp.mpf(x) ** 2) / 4)
    assert integral_of_j0(np.array([x]))[0] == pytest.approx(float(exact), rel=2e-14)
