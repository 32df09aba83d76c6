"""A uniform applied field and magnetic moments, by both methods, against closed forms."""

import cmath
import math
from dataclasses import replace

import pytest
from scipy.optimize import brentq

import analytic
import fem
from benchmarks import demagnetizing
from coils import (
    MU0,
    AppliedField,
    Body,
    Coil,
    Enclosure,
    InputError,
    Magnet,
    Outline,
    RoundWire,
    System,
)
from fem.triangles.solver import mesh_of
from meshes.triangles.writing import write_mesh
from tests.reference_cases import soft_curve

A, B0 = 0.01, 0.002
FIELD, DIPOLE = AppliedField(B0), 4 * math.pi * A**3 * B0 / MU0
COIL = Coil(0.012, 0.014, 0.002, 0.006, 30, 0.5, conductivity=4e7)
METHODS = pytest.mark.parametrize("method", [fem.solve, analytic.evaluate])


def holds(value, error, truth, rtol):
    return abs(value - truth) <= error + 1e-15 * abs(truth) <= rtol * abs(truth)


@METHODS
@pytest.mark.parametrize("permeability", [0.5, 1000])
def test_a_sphere(method, permeability):
    values = method([FIELD, Body.sphere(A, 0.3, permeability)])
    share = (permeability - 1) / (permeability + 2)
    assert holds(values.moments[1], values.moment_errors[1], DIPOLE * share, 1e-6)
    # Inside, beside it, and where the currents that stand for the field have ended.
    for r, ratio in (0, 1 + 2 * share), (2 * A, 1 - share / 8), (30 * A, 1 - share / 30**3):
        axial, error = values.flux_density(r, 0.3)[1], values.flux_density_errors(r, 0.3)[1]
        assert holds(axial, error, B0 * ratio, 1e-4)
    assert (values.energy, values.coenergy) == (math.inf, math.inf)
    assert math.isnan(values.moments[0])
    assert not values.inductance.any()


@METHODS
def test_a_spherical_shell_shields(method):
    mu, inner = 1000, 0.9 * A
    values = method(
        [Body.polygon([(0, -A, 180), (0, A), (0, inner, -180), (0, -inner)], mu), FIELD]
    )
    factor = ((2 * mu + 1) * (mu + 2) - 2 * (inner / A) ** 3 * (mu - 1) ** 2) / (9 * mu)
    axial, error = values.flux_density(0, 0)[1], values.flux_density_errors(0, 0)[1]
    assert holds(axial, error, B0 / factor, 1e-4)


@METHODS
@pytest.mark.parametrize("depths", [0.3, 30])
def test_a_conducting_sphere(method, depths):
    frequency, x = 1e3, (1 + 1j) * depths
    ball = Body.sphere(A, conductivity=(depths / A) ** 2 / (math.pi * frequency * MU0))
    values = method([replace(FIELD, phase=90), ball], frequency=frequency)
    moment = -DIPOLE / 2 * (1 + 3 / x**2 - 3 / (x * cmath.tanh(x)))
    assert holds(
        values.moments[1], values.moment_errors[1] + 1e-12 * abs(moment), 1j * moment, 1e-5
    )
    loss = -math.pi * frequency * B0 * moment.imag
    assert holds(values.eddy_losses[1], values.eddy_loss_errors[1] + 1e-12 * loss, loss, 1e-5)
    assert values.losses[1] == pytest.approx(loss, rel=1e-6)
    assert not values.notes


@METHODS
def test_the_moment_of_a_cylinder_gives_its_demagnetizing_factor(method):
    """A magnet in open space is magnetized like it, which gives bounds by another route."""
    chi, volume = 100, math.pi * A**2 * 4 * A
    values = method([FIELD, Body(0, A, 0, 4 * A, 1 + chi)])
    found = FIELD.current * volume / values.moments[1] - 1 / chi
    assert found == pytest.approx(demagnetizing.factor(2, chi, 1e-7).lower, rel=1e-6)


def test_a_sphere_saturates():
    curve, applied = soft_curve(1.6, 3e4), 0.5
    solution = fem.solve([AppliedField(applied), Body.sphere(A, 0, curve)])
    inside = brentq(lambda h: curve.flux_density(h) + 2 * MU0 * h - 3 * applied, 0, 1e7, rtol=1e-14)
    moment = 4 * math.pi * A**3 * (applied / MU0 - inside)
    assert holds(solution.moments[1], solution.moment_errors[1], moment, 1e-5)
    assert not solution.incremental_inductance.any()


@METHODS
def test_in_air_it_only_adds_flux_and_hoop_force(method):
    alone, both = method(COIL), method([COIL, FIELD])
    area = math.pi * (0.012**2 + 0.012 * 0.014 + 0.014**2) / 3
    assert both.flux_linkage == pytest.approx([alone.flux_linkage[0] + 30 * area * B0, 0], rel=1e-6)
    hoop = alone.radial_forces[0] + 15 * 2 * math.pi * 0.013 * B0
    assert both.radial_forces == pytest.approx([hoop, 0], rel=1e-6)
    assert both.axial_forces == pytest.approx([0, 0], abs=1e-20)
    assert [both.moments[0], alone.moments[0]] == pytest.approx(2 * [15 * area], rel=1e-12)
    assert not both.notes


@METHODS
def test_it_may_be_alone(method):
    values = method(FIELD)
    assert values.flux_density(0.3, 0.2) == pytest.approx((0, B0), abs=1e-12)
    assert values.vector_potential(0.3, 0.2) == pytest.approx(0.15 * B0)


@pytest.mark.parametrize("frequency", [None, pytest.param(1e3, marks=pytest.mark.survey)])
def test_a_ferrite_antenna_among_other_parts(frequency):
    magnet = Magnet(0, 0.004, 0.025, 0.03, 1e4, permeability=1.1)
    parts = FIELD, Body(0, 0.005, -0.02, 0.02, 125), COIL, magnet
    ours, theirs = fem.solve(parts, 1e-4, frequency=frequency), analytic.evaluate(parts, frequency)
    for values in "flux_linkage", "moments", "axial_forces":
        errors = values.removesuffix("s") + "_errors"
        found, allowed = getattr(ours, values)[1:], getattr(ours, errors)[1:]
        assert (
            abs(found - getattr(theirs, values)[1:]) <= allowed + getattr(theirs, errors)[1:]
        ).all()
        assert allowed.max() < 1e-3 * abs(found).max()


def test_the_moments_of_currents_and_magnets_in_air():
    parts = (
        Coil.disk(1, 2, 9, 3, density="bitter"),
        Coil.polygon([(1, 0), (3, 0), (1, 2)], 7, density="bitter"),
        RoundWire(2, 0.3, 4, -2, 1, conductivity=1),
        Magnet.polygon([(1, -3, 90), (2, -2), (1, -2)], 5, angle=30),
    )
    ours, theirs = fem.solve(parts, 1e-2), analytic.evaluate(parts)
    assert ours.moments == pytest.approx(theirs.moments, rel=1e-10)
    assert ours.dc_resistances == pytest.approx(theirs.dc_resistances, rel=1e-12)


@pytest.mark.survey
def test_a_mesh_from_a_file_and_a_study(tmp_path):
    parts = FIELD, Body(0, A, -A, A, 50)
    truth, solution = analytic.evaluate(parts).moments[1], fem.solve(parts, 1e-3)
    write_mesh(path := tmp_path / "rod.msh", mesh_of(solution))
    *_, level = fem.refinements(parts, "order", levels=3)
    for each in fem.solve(parts, mesh=path, order=3), level:
        assert holds(each.moments[1], each.moment_errors[1], truth, 0.1)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: System([FIELD, FIELD]), "is one too"),
        (lambda: System([FIELD, Body(0, 1, -math.inf, math.inf, 9)]), "the endless 'part2'"),
        (lambda: System([FIELD, COIL.moved(tilt=3)]), "shifted or tilted"),
        (
            lambda: System(
                [FIELD], enclosure=Enclosure(Outline.circle(0, 0, 1), 2 * ("permeable",))
            ),
            "enclosure",
        ),
        (lambda: FIELD.moved(tilt=3), "along the z axis"),
        (lambda: AppliedField(math.inf), "finite"),
        (lambda: fem.solve([COIL, FIELD], mesh="grid"), "applied field"),
        (lambda: analytic.mutual_inductance(COIL, FIELD), "no inductance"),
        (lambda: analytic.evaluate([COIL, FIELD]).peak_flux_density(1), "no section"),
        (lambda: analytic.evaluate(COIL.moved(tilt=3)).moments, "a magnetic moment"),
    ],
)
def test_what_has_no_answer_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
