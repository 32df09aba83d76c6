"""Surface currents against trusted values, the exact series, and what physics demands."""

from dataclasses import replace
from math import inf, pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import analytic
from analytic.methods.surface import WithSurfaceCurrents
from analytic.surface import clusters
from analytic.surface.features import corner_exponent
from coils import MU0, Body, Coil, Magnet, RoundWire, System
from tests.reference_cases import IRON

COIL = Coil(1, 2, 0, 1)
WINDOW = [(0.9, -0.2), (2.3, -0.2), (2.3, 1.3), (0.9, 1.3)]
survey = pytest.mark.survey


def by_surface_currents(parts):
    return WithSurfaceCurrents(System(parts), None)


def assert_within(estimated, expected, slack, most):
    """The estimate holds, and is no more than `most` of the largest value."""
    value, error = estimated
    assert (abs(value - expected) <= error + slack).all()
    assert np.max(error) <= most * np.max(np.abs(expected))


@pytest.mark.parametrize("name", [name for name in IRON if "saturating" not in name])
def test_trusted_values(name):
    case = IRON[name]
    method = by_surface_currents(case["parts"])
    if "inductance" in case:
        coils = np.s_[: len(case["inductance"]), : len(case["inductance"])]
        found = [each[coils] for each in method.inductance]
        assert_within(found, case["inductance"], case["inductance_error"], 1e-6)
        assert_allclose(found[0], case["inductance"], rtol=1e-7)
    if "force_on" in case:
        index = [part.name for part in case["parts"]].index(case["force_on"])
        found = [each[index] for each in method.axial_forces()]
        assert_within(found, case["axial_force"], case["axial_force_error"], 1e-6)


@pytest.mark.parametrize(
    "parts",
    [
        [COIL, Body(0, inf, -inf, 0, 1e6)],
        [COIL, Body(0, inf, -inf, -1e-4, 0.1)],
        [Magnet(0, 1, 0, 1, 1), Body(0, inf, -inf, 0, 1e3)],
        [Coil.disk(0.5, 1, 0), Body(0, inf, -inf, 0, 1e3)],
        [RoundWire(1, 0.1, 0.1, turns=-1), Body(0, inf, -1, 0, 1e3)],
        [COIL, Coil.polygon([(1, 2), (2, 2), (0, 3)], -2), Body.sphere(1, 0.3, 1e6)],
        pytest.param([COIL, Coil(1, 2, 3, 4), Body(0, 1, -inf, inf, 1e6)], marks=survey),
        pytest.param([COIL, Body(0, inf, -0.1, 0, 1e3), Body(0, inf, -1, -0.1, 9)], marks=survey),
    ],
)
def test_exact_series(parts):
    method, exact = by_surface_currents(parts), analytic.evaluate(parts)
    assert exact.is_exact
    assert_within(method.inductance, exact.inductance, exact.inductance_error, 2e-6)
    assert_within(method.axial_forces(), exact.axial_forces, exact.axial_force_errors, 2e-6)
    assert_within(method.radial_forces(), exact.radial_forces, exact.radial_force_errors, 2e-6)
    r, z = np.array([0, 0.3, 1.5, 2.2, 0.9]), np.array([0.3, -0.01, 0.2, -0.5, -0.7])
    expected = {"B": exact.flux_density, "H": exact.field_strength, "A": exact.vector_potential}
    for quantity, field in expected.items():
        found = method.fields(quantity, r, z), method.field_errors(quantity, r, z)
        assert_within(found, np.array(field(r, z)), 0, 1e-2)


@pytest.mark.parametrize("permeability", [0.1, 1.05, 1e3])
def test_a_permeable_magnetized_ball(permeability):
    ball = Magnet.polygon([(0, -1, 180), (0, 1)], 1.0, permeability=permeability)
    result, inside = analytic.evaluate(ball), 2 * MU0 / (permeability + 2)
    assert_allclose(result.flux_density([0, 0.5], 0.2)[1], inside, rtol=1e-7)
    assert_allclose(result.field_strength(0.5, 0.2)[1], -1 / (permeability + 2), rtol=1e-7)
    assert result.energy == pytest.approx(inside / permeability * 2 * pi / 3, rel=1e-7, abs=0)
    assert (result.method, result.is_exact) == ("surface currents", False)
    assert np.isnan(result.radial_forces).all()


def test_a_closed_core_obeys_amperes_law():
    """Its inductance is a·μr + b + O(1/μr), so a millionfold amplification would show."""
    box = [(0, -1), (3, -1), (3, 2), (0, 2)]
    low, middle, high = (
        analytic.inductance_matrix([COIL, Body.polygon(box, mu, holes=[WINDOW])])[0, 0]
        for mu in (1e4, 1e5, 1e6)
    )
    assert high == pytest.approx(middle + 10 * (middle - low), rel=1e-7)


def test_a_body_in_two_pieces_is_the_whole():
    whole = analytic.evaluate([COIL, Body(0, 1, -1, 1, 1e4)])
    cut = [(0, -1), (1, -1), (1, 0.5), (0, 0)], [(0, 0), (1, 0.5), (1, 1), (0, 1)]
    pieces = analytic.evaluate([COIL, *(Body.polygon(points, 1e4) for points in cut)])
    assert pieces.energy == pytest.approx(whole.energy, rel=1e-7, abs=0)


def test_force_is_the_slope_of_the_energy():
    magnet = Magnet.polygon([(0, 1.3), (0.8, 1.5), (0, 2)], 2.0, permeability=1.3, angle=60)
    coil, step = replace(COIL, permeability=3.0), 1e-3
    low, high = (analytic.energy([coil, magnet.shifted(dz)]) for dz in (-step, step))
    forces = analytic.axial_forces([coil, magnet])
    assert_allclose(forces, np.array([-1, 1]) * (high - low) / (2 * step), rtol=2e-5)


@survey
def test_a_magnet_on_steel_has_the_force_of_a_closing_gap():
    magnet, steel = Magnet(0, 1, 0, 1, 1, permeability=1.05), Body(0, 2, -0.5, 0, 500)
    touching, apart = (analytic.axial_forces([magnet.shifted(gap), steel]) for gap in (0, 1e-8))
    assert_allclose(touching, apart, rtol=1e-6)


def test_corners_that_touch_in_a_point():
    def corners(permeability):
        return [COIL, Body(0, 1, -1, 0, permeability), Body(1, 2, -2, -1, permeability)]

    with pytest.raises(analytic.NoFormulaError, match=r"'part2' and 'part3' touch .* r = 1 m"):
        analytic.evaluate(corners(1e4))
    result = analytic.evaluate(corners(10))
    assert np.isnan(result.axial_forces).tolist() == [False, True, True]
    assert "no force where 'part2' and 'part3' touch" in result.notes[0]


@given(st.floats(0.1, 1e3))
def test_the_exponent_of_a_chequerboard(permeability):
    exact = 4 / pi * np.arctan(min(permeability, 1 / permeability) ** 0.5)
    found = corner_exponent(np.full(4, pi / 2), np.array(2 * [permeability, 1.0]))
    assert exact - 0.006 < found < exact + 0.006


@settings(max_examples=5)
@given(st.floats(1.01, 1e5), st.floats(-2, 2), st.floats(1e-3, 1e3))
def test_inductance_rises_with_permeability_and_scales_with_size(permeability, z, scale):
    def inductance(mu, size):
        parts = Coil(size, 2 * size, 0, size), Body(0, size, z * size, (z + 1) * size, mu)
        return analytic.inductance_matrix(parts)[0, 0] / size

    found = inductance(permeability, 1.0)
    assert inductance(1.0, 1.0) < found < inductance(10 * permeability, 1.0)
    assert inductance(permeability, scale) == pytest.approx(found, rel=1e-7, abs=0)


def test_iron_without_conductivity_follows_the_current_at_a_frequency():
    parts = [replace(COIL, phase=30), Body(0, 0.5, 0.5, 2, 50)]
    steady, alternating = analytic.evaluate(parts), analytic.evaluate(parts, 10)
    assert_allclose(alternating.impedance, 20j * pi * steady.inductance)
    assert_allclose(alternating.axial_forces, steady.axial_forces / 2)
    assert_allclose(
        alternating.vector_potential(3, 0), steady.vector_potential(3, 0) * 1j ** (1 / 3)
    )


@survey
def test_what_iron_leaves_undefined_is_refused():
    parts = [COIL, Body(0, 0.5, 0.5, 2, 50)]
    for quantity in (analytic.axial_force_matrix, analytic.axial_compression):
        with pytest.raises(analytic.NoFormulaError, match="among permeable matter"):
            quantity(parts)
    with pytest.raises(analytic.NoFormulaError, match=r"unknowns .* GB of memory"):
        analytic.evaluate([COIL, *(Body(3, 4, k, k + 0.99, 100) for k in range(100))])


@pytest.mark.parametrize(
    "others",
    [[], pytest.param([Body(3, 3.7, 1, 1.4, 1e6), Body(3, 3.7, 1.4, 1.7, 1e6)], marks=survey)],
)
def test_bodies_that_lie_apart_give_the_same_in_clusters(others, monkeypatch):
    magnet = Magnet(3, 3.7, 0, 0.7, 2, permeability=1.2, angle=40)
    parts = [COIL, magnet, Body(0, 0.5, 1, 2, 30), *others]
    monkeypatch.setattr(clusters, "_FEWEST_UNKNOWNS", inf)
    whole = by_surface_currents(parts)
    expected = whole.inductance, whole.axial_forces()
    monkeypatch.setattr(clusters, "_FEWEST_UNKNOWNS", 0)
    apart = by_surface_currents(parts)
    assert len(apart._clusters(7, True)) == 2 + bool(others)
    for found, (value, error) in zip(
        (apart.inductance, apart.axial_forces()), expected, strict=True
    ):
        assert (abs(found.value - value) <= error / 10).all()
        assert (found.error <= 2 * error).all()


def test_arcs_that_cross_a_little_are_refused():
    ring = Body.polygon([(3, -1e-7, 180), (3, 2, 180)], 10)
    with pytest.raises(analytic.NoFormulaError, match="faces of 'part2' and 'part3' cross"):
        analytic.evaluate([COIL, ring, Body(0, 5, -1, 0, 10)])


def test_a_sharp_edge_on_a_magnets_pole_has_a_force():
    magnet, wedge = Magnet(0, 2, 0, 1, 1), Body.polygon([(0, 0), (0, -1), (1, 0)], 1e3)
    touching, apart = (analytic.axial_forces([magnet.shifted(gap), wedge]) for gap in (0, 1e-8))
    assert_allclose(touching, apart, rtol=1e-6)


def test_panels_that_overlap_by_rounding():
    coil = Coil(0.0785513120331823, 0.09534971446914729, 0, 0.007005846519477265)
    radii = 0.06140416517777188, 0.07675520647221484
    tube = Body(*radii, -0.047556263461550924, 0.03291357975935523, 2)
    assert analytic.energy([coil, tube]) > analytic.energy(coil)
