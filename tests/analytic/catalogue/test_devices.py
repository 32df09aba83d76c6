"""The engineers' formulas against their printed forms, their limits and exact results."""

import inspect
import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy import special

from analytic.catalogue import FORMULAS, get
from analytic.catalogue.devices import DEVICES
from coils import MU0

COPPER = 5.8e7
WINDING = {"layers": 3, "turns": 10, "pitch": 1.25, "wire_radius": 5e-4, "radius": 0.02}
STEADY = 30 * 2 * math.pi * (0.02 + 1.25e-3) / (COPPER * math.pi * 5e-4**2)


def skin_depth(frequency, conductivity=COPPER):
    return 1 / math.sqrt(math.pi * frequency * MU0 * conductivity)


@pytest.mark.parametrize("name", [name for name, each in FORMULAS.items() if each.device])
def test_a_formula_and_its_device_take_the_same_parameters_at_every_corner(name):
    formula, device = get(name), DEVICES[get(name).device]
    assert set(device.ranges) == set(inspect.signature(device.build).parameters)
    assert formula.quantity == device.quantity
    for corner in itertools.product(*(np.atleast_1d(x).tolist() for x in device.ranges.values())):
        given = dict(zip(device.ranges, corner, strict=True))
        assert len(device.build(**given)) >= 1
        own = {key: given[key] for key in inspect.signature(formula.function).parameters}
        assert 0 < formula(**own) < math.inf


@pytest.mark.parametrize("frequency", [3e3, 1e5, 1e6])
def test_dowell_as_printed(frequency):
    x = (math.pi / 4) ** 0.75 * 1e-3 / skin_depth(frequency) / math.sqrt(1.25)
    skin = (math.sinh(2 * x) + math.sin(2 * x)) / (math.cosh(2 * x) - math.cos(2 * x))
    proximity = (math.sinh(x) - math.sin(x)) / (math.cosh(x) + math.cos(x))
    found = get("dowell")(frequency, conductivity=COPPER, **WINDING)
    assert found == pytest.approx(STEADY * x * (skin + 2 * 8 / 3 * proximity), rel=1e-12)


@pytest.mark.parametrize("frequency", [3e3, 1e5, 1e6])
def test_ferreira_as_printed(frequency):
    x = 1e-3 / (skin_depth(frequency) * math.sqrt(2))
    ber, bei, berp, beip = (f(x) for f in (special.ber, special.bei, special.berp, special.beip))
    skin = (ber * beip - bei * berp) / (berp**2 + beip**2)
    proximity = float(mpmath.ber(2, x) * berp + mpmath.bei(2, x) * beip) / (ber**2 + bei**2)
    factor = x / 2 * (skin - 2 * math.pi * (math.pi / 4 / 1.25**2) * (4 * 8 / 3 + 1) * proximity)
    found = get("ferreira")(frequency, conductivity=COPPER, **WINDING)
    assert found == pytest.approx(STEADY * factor, rel=1e-7)


@pytest.mark.parametrize("name", ["dowell", "ferreira"])
def test_a_winding_has_its_steady_resistance_at_no_frequency(name):
    assert get(name)(0, conductivity=COPPER, **WINDING) == pytest.approx(STEADY)


@pytest.mark.parametrize("name", ["ring-skin-depth", "ring-skin-annulus"])
def test_a_thin_skin_gives_the_straight_wires_resistance(name):
    ring = (1e12, 1e-3, 0.1, COPPER)
    assert get(name)(*ring) == pytest.approx(get("ring-straight-wire")(*ring), rel=1e-4)


@pytest.mark.parametrize(("aspect", "factor"), [(0.5, 0.5272), (1.0001, 0.33331), (10, 0.020286)])
def test_the_ellipsoids_demagnetizing_factor(aspect, factor):
    assert 1 / get("rod-permeability")(2 * aspect, 1e12, 1) == pytest.approx(factor, rel=1e-4)


@pytest.mark.parametrize("name", ["shield-thin-shell", "shield-kaden"])
def test_a_thin_iron_shell_shields_as_the_exact_one(name):
    mu, inner, outer = 1e5, 0.9995, 1.0005
    exact = 1 + 2 * (mu - 1) ** 2 / (9 * mu) * (1 - (inner / outer) ** 3)
    assert get(name)(0, 1e-3, 1, 0, mu) == pytest.approx(exact, rel=2e-3)


def test_the_two_shields_meet_where_the_wall_is_thinner_than_its_skin():
    wall = (1e3, 1e-5, 1, COPPER, 1)
    assert get("shield-kaden")(*wall) == pytest.approx(get("shield-thin-shell")(*wall), rel=1e-4)


def test_the_pull_is_the_slope_of_the_energy_of_the_gapped_core():
    pot = {"permeability": 1e12, "radius": 0.01, "window_width": 0.008, "window_height": 0.02}
    near, far = (get("gapped-core-reluctance")(g, turns=50, **pot) for g in (0.999e-3, 1.001e-3))
    pull = get("plunger-reluctance")(1e-3, clearance=0, turns=50, current=2, **pot)
    assert pull == pytest.approx(2**2 / 2 * (near - far) / 2e-6, rel=1e-5)
    assert pull == pytest.approx(get("plunger-ideal")(1e-3, 0.01, 50, 2))
