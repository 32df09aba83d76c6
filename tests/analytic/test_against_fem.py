"""Among iron, each method holds the other to its stated errors."""

from math import pi

import pytest

import analytic
import fem
from analytic.catalogue import andreev
from benchmarks.demagnetizing import factor
from benchmarks.iron_accuracy import FAMILIES, judge
from coils import MU0, Body, Coil, Magnet


def test_the_demagnetizing_factor_of_no_susceptibility_is_andreevs():
    found = factor(2.0, 0.0, rtol=1e-6)
    assert found.lower < andreev.mean_demagnetizing_factor(Magnet(0, 0.5, 0, 2, 1.0)) < found.upper


def test_the_demagnetizing_factor_gives_the_moment_in_an_applied_field():
    """The field is that at the centre of a large loop, and the moment is read from far away."""
    radius, susceptibility, volume = 1e4, 10.0, pi / 4
    loop, rod = Coil.loop(radius), Body(0, 0.5, -0.5, 0.5, 1 + susceptibility)
    found = factor(1.0, susceptibility, rtol=1e-6)
    assert found.lower - found.error < found.by_formulas < found.upper + found.error
    moment = volume * susceptibility / (1 + susceptibility * found.by_formulas) / (2 * radius)
    added = analytic.flux_density([loop, rod], 0, 300)[1] - analytic.flux_density(loop, 0, 300)[1]
    assert added == pytest.approx(MU0 * moment / (2 * pi * 300**3), rel=1e-4, abs=0)


def test_a_sheet_that_ends_at_a_joint_puts_no_current_on_it():
    parts = [Coil.disk(1, 1.8, 0), Body(0, 1, 0, 2, 1e6), Body(0, 1, -0.5, 0, 2e5)]
    formulas, solution = analytic.evaluate(parts), fem.solve(parts, 1e-7)
    errors = formulas.axial_force_errors + solution.axial_force_errors
    assert (abs(formulas.axial_forces - solution.axial_forces) <= errors).all()
    assert errors.max() < 1e-6 * abs(solution.axial_forces).max()


@pytest.mark.parametrize(
    "iron",
    [
        [Body(0, 1, -0.5, 0, 100)],
        [Body(0, 1 + 7e-13, -0.5, 0, 100)],
        pytest.param([Body(0, 2, -0.5, 0, 100)], marks=pytest.mark.survey),
        pytest.param([Body.polygon([(0, 0), (1, 0), (0, 1)], 0.1)], marks=pytest.mark.survey),
        pytest.param([Body(0, 1, 0, 2, 2e5), Body(0, 1, -0.5, 0, 1e6)], marks=pytest.mark.survey),
        pytest.param([Body(0, 1, 0, 2, 100), Body(0, 1.5, -0.5, 0, 100)], marks=pytest.mark.survey),
    ],
    ids=["corner", "a rounding from it", "face", "tip", "joint", "inner corner"],
)
def test_a_loop_on_iron_acts_on_another_coil(iron):
    parts = [Coil.loop(1, 0), Coil(2, 3, 0, 1), *iron]
    formulas, solution = analytic.evaluate(parts), fem.solve(parts, 1e-6)
    for name, error, entry in [
        ("inductance", "inductance_error", (0, 1)),
        ("axial_forces", "axial_force_errors", 1),
    ]:
        found, expected = (getattr(each, name)[entry] for each in (formulas, solution))
        assert abs(found - expected) <= sum(getattr(x, error)[entry] for x in (formulas, solution))
        assert found == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.survey
# 242: a sheet across a slit. 590: a sheet that ends at a joint.
@pytest.mark.parametrize("seed", [*range(2 * len(FAMILIES)), 242, 590])
def test_no_bound_or_estimate_is_violated(seed):
    figures, _ = judge(seed)
    assert figures
    assert max(figures.values()) <= 1, figures
