"""The series against reference values, and against the laws that tie their quantities together."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from analytic import air_fields
from analytic.media import reaction
from coils import MU0, BHCurve, Body, Coil, Magnet, RoundWire, System
from tests.reference_cases import EDDY, IRON

INF = math.inf
SOURCES = [
    Coil(1.2, 1.7, 0.2, 0.6, turns=3, current=2),
    Coil(1.3, 1.5, 0.8, 0.9, turns=-2, density="bitter", phase=40),
    Coil.solenoid(1.8, 0.3, 0.7, current=-1.5),
    Magnet(1.25, 1.4, 0.65, 0.75, 7),
]
MEDIA = {
    "plates": [
        Body(0, INF, -0.1, 0, 50, 2e5),
        Body(0, INF, -0.4, -0.1, 0.5, 1e6),
        Body(0, INF, 1.1, 1.2, 1000, 1e3),
        Body(0, INF, 1.5, INF, 1, 3e5),
    ],
    "rods": [
        Body(0, 0.5, -INF, INF, 80, 1e4),
        Body(0.8, 1, -INF, INF, 1, 1e6),
        Body(2, 2.1, -INF, INF, 500, 1e4),
    ],
    "sphere": [Body.sphere(1, 0.1, 20, 1e5)],
}
BEYOND = Coil(2.3, 2.6, 1.3, 1.4, current=0.7)
every_medium = pytest.mark.parametrize("medium", MEDIA)
static_and_not = pytest.mark.parametrize("frequency", [None, 30.0])


def system_in(medium, *others):
    return System([*SOURCES, BEYOND, *others, *MEDIA[medium]])


def currents_of(system, frequency):
    return np.array([p.current if frequency is None else p.phasor for p in system])


def total_fields(system, frequency, r, z):
    r, z, currents = np.array(r, float), np.array(z, float), currents_of(system, frequency)
    in_air = [
        np.vstack([air_fields.potential(system, c, r, z), MU0 * air_fields.field(system, c, r, z)])
        for c in (currents.real, currents.imag)
    ]
    return reaction(system, frequency).fields(r, z) + in_air[0] + 1j * in_air[1]


@pytest.mark.parametrize("name", [n for n in EDDY if "endless" in n or "ball" in n])
def test_reference_values(name):
    case = EDDY[name]
    system, frequency = System(case["parts"]), case["frequency"]
    found = reaction(system, frequency)
    inductance = analytic.inductance_matrix(system[:1])[0, 0] + found.inductance[0, 0]
    if not frequency:
        assert abs(inductance - case["inductance"]) < case["inductance_error"]
        return
    impedance = 2j * math.pi * frequency * inductance
    assert abs(impedance - complex(*case["impedance"])) < case["impedance_error"]
    if "axial_force" in case:
        assert abs(found.axial_forces[1] - case["axial_force"]) < case["axial_force_error"]


def test_the_iron_ball_is_within_its_reference_bounds():
    case = IRON["ball"]
    value = (
        analytic.inductance_matrix(case["parts"][:1])
        + reaction(System(case["parts"])).inductance[0, 0]
    )
    assert abs(value - case["inductance"]) < case["inductance_error"]


@every_medium
def test_bodies_that_are_all_but_air_add_nothing(medium):
    system = System(
        replace(p, permeability=1 + 3e-16, conductivity=0) if p.kind == "body" else p
        for p in system_in(medium)
    )
    found = reaction(system)
    assert abs(found.inductance).max() < 1e-13 * MU0
    assert abs(found.axial_forces).max() < 1e-11 * MU0
    r, z = np.array([0, 0.3, 0.9, 2.05]), np.array([0.1, -0.2, 1.15, 2])
    assert abs(found.fields(r, z)).max() < 1e-11 * MU0


@every_medium
@static_and_not
def test_action_equals_reaction(medium, frequency):
    forces = reaction(system_in(medium), frequency).axial_forces
    assert abs(forces.sum()) < 1e-11 * abs(forces).max()


@every_medium
def test_losses_add_up_to_the_power_put_in(medium):
    system = system_in(medium)
    found, currents = reaction(system, 30.0), currents_of(system, 30.0)
    power = -math.pi * 30.0 * (currents.conj() @ found.inductance @ currents).imag
    assert (found.losses[5:] > 0).all()
    assert found.losses.sum() == pytest.approx(power, rel=1e-12)


@pytest.mark.parametrize(
    ("medium", "moved"), [("plates", 0), ("plates", 3), ("plates", 7), ("rods", 1), ("sphere", 5)]
)
def test_force_is_the_slope_of_energy(medium, moved):
    system = system_in(medium)
    currents = currents_of(system, None)

    def energy(dz):
        parts = [p.shifted(dz) if k == moved else p for k, p in enumerate(system)]
        return currents @ reaction(System(parts)).inductance @ currents / 2

    h = 5e-4
    slope = (8 * (energy(h) - energy(-h)) - energy(2 * h) + energy(-2 * h)) / (12 * h)
    assert reaction(system).axial_forces[moved] == pytest.approx(slope, rel=1e-8)


@every_medium
@static_and_not
@pytest.mark.survey
def test_a_loop_feels_the_fields(medium, frequency):
    r, z = 1.9, 1.0
    system = system_in(medium, Coil.loop(r, z))
    found = reaction(system, frequency)
    potential, radial, axial = 2 * math.pi * r * found.fields(np.array([r]), np.array([z]))[:, 0]
    mean = 1 if frequency is None else 0.5
    linked = found.inductance[5] @ currents_of(system, frequency)
    assert potential == pytest.approx(linked, rel=1e-10, abs=0)
    assert -mean * radial.real == pytest.approx(found.axial_forces[5], rel=1e-10, abs=0)
    assert mean * axial.real == pytest.approx(found.radial_forces[5], rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("medium", "point", "normal", "mu"),
    [
        ("plates", (0.9, 0), (0, 1), 50),
        ("plates", (2.9, 1.1), (0, -1), 1000),
        ("rods", (0.5, 0.3), (1, 0), 80),
        ("rods", (2, -1), (-1, 0), 500),
        ("sphere", (0.6, -0.7), (0.6, -0.8), 20),
    ],
)
@static_and_not
def test_fields_cross_a_surface_as_they_must(medium, point, normal, mu, frequency):
    r, z = np.array(point)[:, None] + np.outer(normal, [1e-13, -1e-13])
    potential, *field = total_fields(system_in(medium), frequency, r, z)
    across, along = np.array([normal, [-normal[1], normal[0]]]) @ field
    size = abs(np.array(field)).max()
    assert potential[0] == pytest.approx(potential[1], rel=1e-9, abs=0)
    assert abs(across[0] - across[1]) < 1e-9 * size
    assert abs(along[0] - along[1] / mu) < 1e-9 * size


def test_the_centre_of_a_ball_has_the_field_of_a_uniform_one():
    system = System([Coil.loop(3), Body.sphere(1, 0, 7)])
    assert total_fields(system, None, [0], [0])[2, 0] == pytest.approx(MU0 / 6 * 21 / 9, rel=1e-13)


@every_medium
@pytest.mark.survey
def test_an_outline_and_its_complement_add_up_to_their_rectangle(medium):
    cut = [(1.2, 0.2, 50), (1.7, 0.6)]
    halves = [
        Coil.polygon([*cut, (1.2, 0.6)]),
        Coil.polygon([(1.2, 0.2), (1.7, 0.2), (1.7, 0.6, -50)]),
    ]
    halves = [replace(half, turns=half.outline.area / 0.2) for half in halves]
    bodies = [replace(body, permeability=1) for body in MEDIA[medium]]
    found = reaction(System([Coil(1.2, 1.7, 0.2, 0.6), *halves, *bodies]), 30.0)
    assert found.inductance[1:3, 1:3].sum() == pytest.approx(
        found.inductance[0, 0], rel=1e-12, abs=0
    )
    for forces in (found.axial_forces, found.radial_forces):
        assert abs(forces[1] + forces[2] - forces[0]) < 1e-11 * abs(found.radial_forces[0])


@every_medium
def test_thin_round_wire_acts_like_loops(medium):
    wire = RoundWire(1.5, 1e-6, 0.5, turns=-2, pitch=0.2)
    parts = [wire, Coil.loop(1.5, 0.4), Coil.loop(1.5, 0.6), *MEDIA[medium]]
    matrix = reaction(System(parts), 30.0).inductance
    assert matrix[0, 1] == pytest.approx(-matrix[1, 1:3].sum(), rel=1e-9, abs=0)


def test_a_perfect_conductor_gives_the_negative_image():
    coil = Coil(1, 2, 0.1, 0.5)
    found = reaction(System([coil, Body(0, INF, -1, 0, conductivity=1e36)]), 1.0)
    image = analytic.inductance_matrix([coil, coil.mirrored(0)])[0, 1]
    assert found.inductance[0, 0] == pytest.approx(-image, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("build", "frequency"),
    [
        (lambda gap: [Magnet(0, 1, gap, 1, 1), Body(0, INF, -0.01, 0, 1e6)], None),
        (lambda gap: [Coil.disk(0.5, 1, gap), Body(0, INF, -0.1, 0, 100)], None),
        (lambda gap: [Coil(0.5, 1, gap, 1), Body(0, INF, -0.1, 0, 100, 1e5)], 1e3),
        (lambda gap: [Coil.solenoid(1, gap, 1), Body(0, INF, -0.1, 0, 1, 1e7)], 1e3),
        (lambda gap: [Coil(1 + gap, 1.3, 0, 2), Body(0, 1, -INF, INF, 1e6)], None),
        (lambda gap: [Coil.solenoid(1 + gap, 0, 2), Body(0, 1, -INF, INF, 100)], None),
        (lambda gap: [Coil(1 + gap, 1.3, -0.2, 0.4), Body.sphere(1, 0, 100)], None),
    ],
)
@pytest.mark.survey
def test_touching_is_the_limit_of_a_closing_gap(build, frequency):
    touching, near, nearer = (reaction(System(build(g)), frequency) for g in (0, 2e-2, 2e-3))
    assert touching.inductance_error[0, 0] < 1e-10 * abs(touching.inductance[0, 0])
    for name in ("inductance", "axial_forces"):
        limit, far, close = (getattr(each, name).flat[0] for each in (touching, near, nearer))
        assert abs(close - limit) <= 0.25 * abs(far - limit) + 1e-13 * MU0


@settings(max_examples=15)
@given(
    mu=st.floats(-1, 6).map(lambda x: 10**x),
    sigma=st.floats(-2, 12).map(lambda x: 10**x),
    cut=st.floats(0.01, 0.99),
    tube=st.booleans(),
)
@pytest.mark.survey
def test_cutting_a_layer_in_two_changes_nothing(mu, sigma, cut, tube):
    def layer(low, high):
        section = (1 + low, 1 + high, -INF, INF) if tube else (0, INF, low, high)
        return Body(*section, mu, sigma)

    coils = [Coil(2.2, 2.5, 1.2, 1.5), Coil(0.2, 0.7, -0.6, -0.3)]
    whole = reaction(System([*coils, layer(0, 1)]), 1.0)
    pieces = reaction(System([*coils, layer(0, cut), layer(cut, 1)]), 1.0)
    assert abs(whole.inductance[:2, :2] - pieces.inductance[:2, :2]).max() < 1e-12 * MU0
    assert pieces.losses.sum() == pytest.approx(whole.losses[2], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "others",
    [
        [],
        [Body(0, 5, -1, 0, 100)],
        [Body(0.1, INF, -1, 0, 100)],
        [Body(0, INF, -1, 0, BHCurve([100], [1]))],
        [Body.sphere(0.1, 0, 5), Body.sphere(0.1, 1, 5)],
        [Body(0, INF, -1, 0, 100), Magnet(0, 0.5, 1, 2, 1e6, permeability=1.05)],
        [Body(0, INF, -1, 0, 100), RoundWire(3, 0.1, 1, conductivity=1e7)],
    ],
)
def test_other_systems_have_no_series(others):
    assert reaction(System([Coil(1, 2, 1, 2), *others]), 50.0) is None


@pytest.mark.parametrize("gap", [0, 1e-8, 1e-6, 1e-4])
def test_the_radial_force_on_a_sheet_near_a_rod_is_the_slope_of_its_inductance(gap):
    rod = Body(0, 1, -INF, INF, 100, 1e6)

    def sheet(gap):
        return analytic.evaluate([Coil.solenoid(1 + gap, 0, 1), rod], 10)

    step = 1e-6
    low, high = sheet(gap), sheet(gap + step)
    mean = (low.radial_forces[0] + high.radial_forces[0]) / 2
    assert low.radial_force_errors[0] < 1e-9 * abs(mean)
    slope = (high.inductance[0, 0] - low.inductance[0, 0]) / step
    assert mean == pytest.approx(slope / 4, rel=3e-6, abs=0)


@pytest.mark.survey
def test_a_long_coil_on_a_rod_is_the_sum_of_its_pieces():
    rod, cuts = Body(0, 1, -INF, INF, 100, 1e6), [0, 0.01, 3, 1000]
    whole = analytic.evaluate([Coil(1, 1.1, 0, 1000, 1000), rod], 10)
    pieces = analytic.evaluate([*(Coil(1, 1.1, a, b, b - a) for a, b in pairwise(cuts)), rod], 10)
    for quantity in ("impedance", "radial_forces", "losses"):
        expected = np.nansum(getattr(whole, quantity))
        assert np.nansum(getattr(pieces, quantity)) == pytest.approx(expected, rel=1e-10, abs=0)
    assert np.isnan(whole.radial_forces).tolist() == [False, True]
    # In its middle, H on the rod is that of an endless winding, but for the ends' 1/500².
    assert whole.field_strength(1 - 1e-9, 500)[1] == pytest.approx(1, rel=1e-4)


def test_a_bobbin_changes_nothing():
    parts = [Coil(1, 2, 0, 1), Body(0, INF, -1, 0, 100, 1e6)]
    with_bobbin = analytic.impedance_matrix([Body(0.5, 1, 0, 1), *parts], 1e3)
    assert with_bobbin[1, 1] == analytic.impedance_matrix(parts, 1e3)[0, 0]


def test_a_hollow_ball_is_no_ball():
    """It shields a uniform field by the factor of Maxwell's Treatise, as commonly quoted."""
    mu, bore, loop = 100, 0.9, Coil.loop(1e4)
    shell = Body.polygon([(0, -1, 180), (0, 1), (0, bore, -180), (0, -bore)], mu)
    inside = analytic.flux_density([loop, shell], 0, 0)[1] / analytic.flux_density(loop, 0, 0)[1]
    assert 1 / inside == pytest.approx(1 + 2 * (mu - 1) ** 2 * (1 - bore**3) / (9 * mu), rel=1e-6)


@pytest.mark.parametrize("far", [(30, 30), (0, 1e6), (1e9, 0.001)])
def test_a_far_point_does_not_spoil_a_near_one(far):
    plate = Body(0, np.inf, -np.inf, 0, conductivity=5.8e7)
    result = analytic.evaluate([Coil(0.01, 0.015, 0.002, 0.007, 10), plate], 1e3)
    together = result.flux_density(*np.transpose([(0.012, 0.001), far]))[1][0]
    assert together == pytest.approx(result.flux_density(0.012, 0.001)[1], rel=1e-10)
