"""Forces where parts touch, and on parts that are both a source and matter."""

from dataclasses import replace

import numpy as np
import pytest

import analytic
import fem
from coils import BHCurve, Body, Coil, InputError, Magnet, Outline, System
from coils.system import Enclosure

COIL = Coil(1, 1.5, 0.2, 0.7, 10)
RADIAL_MAGNET = Magnet(0.5, 1, 0, 0.5, 1e3, angle=0)
ROD = Body(0, 1, -1, 0, 30, name="rod")


def assert_within(solution, exact, name, rows=slice(None), share=1.0):
    values, errors = (getattr(solution, f"{name}_force{end}")[rows] for end in ("s", "_errors"))
    truth, slack = (share * getattr(exact, f"{name}_force{end}")[rows] for end in ("s", "_errors"))
    assert (abs(values - truth) <= errors + slack + 2e-6 * abs(truth)).all()
    assert (errors <= 3 * solution.rtol * abs(truth).max()).all()


@pytest.mark.parametrize("frequency", [None, 50])
def test_a_permeable_winding_and_the_iron_beside_it(frequency):
    parts = [replace(COIL, permeability=50), Body(0, 2, -1, 0, 1000)]
    solution, share = fem.solve(parts, 1e-3, frequency=frequency), 0.5 if frequency else 1
    assert solution.axial_forces == pytest.approx(share * np.array([-1.9035e-4, 1.9035e-4]), 1e-3)


def test_the_radial_force_on_a_permeable_winding_is_that_on_its_current():
    solution = fem.solve(replace(COIL, permeability=5), 1e-4)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    r = 1.25 + 0.25 * nodes[:, None]
    mean = (
        weights @ (2 * np.pi * r * solution.flux_density(r, 0.45 + 0.25 * nodes)[1]) @ weights / 4
    )
    assert solution.radial_forces[0] == pytest.approx(COIL.turns * mean, rel=1e-3)


@pytest.mark.parametrize(
    ("thin", "name", "expected"),
    [
        (Coil.disk(0.3, 0.7, 0, 100, 2), "axial", -0.092236),
        (Coil.solenoid(1, -0.7, -0.1, 100, 2), "radial", -0.115486),
    ],
)
def test_a_thin_winding_on_iron_at_a_frequency_feels_half_the_steady_force(thin, name, expected):
    solution = fem.solve([thin, ROD], 1e-3, frequency=50)
    error = getattr(solution, f"{name}_force_errors")[0]
    assert abs(getattr(solution, f"{name}_forces")[0] - expected) <= error + 1e-6
    assert error <= 1e-3 * abs(expected)


@pytest.mark.parametrize(
    ("parts", "opened"),
    [
        ([RADIAL_MAGNET, Coil.disk(0.5, 1, 0.5, 100, 2)], Coil.disk(0.5, 1, 0.5 + 1e-8, 100, 2)),
        ([RADIAL_MAGNET, Coil.loop(0.7, 0.5, 100, 2)], Coil.loop(0.7, 0.5 + 1e-8, 100, 2)),
    ],
)
def test_a_thin_winding_on_a_radial_magnet(parts, opened):
    assert_within(fem.solve(parts, 1e-3), analytic.evaluate([parts[0], opened]), "axial")


def test_a_sheet_lies_outside_the_currents_of_a_rigid_magnet():
    magnet, sheet = Magnet(0, 1, 0, 1, 1e3), Coil.solenoid(1, 0.2, 0.8, 100, 2)
    opened = analytic.evaluate([magnet, replace(sheet, r_inner=1 + 1e-8, r_outer=1 + 1e-8)])
    assert_within(fem.solve([magnet, sheet], 1e-3, mesh="triangles"), opened, "radial")


@pytest.mark.parametrize(
    ("wall", "sign", "frequency"),
    [("permeable", 1, None), ("permeable", 1, 50), ("flux-tight", -1, None)],
)
def test_a_disk_on_a_wall_feels_its_image_across_a_closing_gap(wall, sign, frequency):
    parts = [Coil.disk(0.4, 1, 0, 10, density="bitter"), COIL]
    box = Enclosure(Outline.rectangle(0, 300, 0, 300), (wall, *3 * ["flux-tight"]))
    lifted = [parts[0].shifted(1e-9), COIL]
    images = [replace(part.mirrored(0), current=sign) for part in lifted]
    solution = fem.solve(System(parts, enclosure=box), 1e-3, max_dofs=25_000, frequency=frequency)
    exact = analytic.evaluate(lifted + images)
    assert_within(solution, exact, "axial", slice(2), 0.5 if frequency else 1)


@pytest.mark.parametrize("frequency", [None, 50])
def test_a_loop_slides_along_a_rod_but_sticks_to_its_end(frequency):
    around = fem.solve([Coil.loop(1, -0.8, 100, 2), ROD], 1e-3, frequency=frequency)
    expected = 0.122452 * (0.5 if frequency else 1) * np.array([1, -1])
    assert (abs(around.axial_forces - expected) <= around.axial_force_errors + 1e-6).all()
    assert around.notes[0].startswith("The radial force on 'part1' is not defined")
    on_top = fem.solve([Coil.loop(0.5, 0), ROD], 1e-2, frequency=frequency)
    assert np.isnan(on_top.axial_forces).all()
    assert "The force on 'rod' is not defined: the loop 'part1' lies on it" in on_top.notes[1]


@pytest.mark.parametrize("rtol", [1e-2, 1e-4])
def test_loops_close_to_a_plate_and_to_each_other_on_a_mesh_with_few_layers(rtol):
    loop, plate = Coil.loop(0.0814, 0.00212), Body(0, np.inf, -0.031, 0, 1.455, 1.5e8)
    for other in Coil(0.082, 0.0922, 0.0078, 0.024, 5, phase=100), loop.shifted(0.002):
        solution = fem.solve([loop, other, plate], rtol, frequency=1e3)
        exact = analytic.evaluate(solution.parts)
        assert (
            abs(solution.axial_forces - exact.axial_forces) <= solution.axial_force_errors
        ).all()
        assert np.isfinite(solution.axial_force_errors).all()


def test_a_loop_on_a_disk_is_refused_where_the_fields_are_not_taken_apart():
    parts = [Coil.loop(0.7, name="loop"), Coil.disk(0.5, 1, name="disk"), COIL]
    solution = fem.solve(parts, 1e-2, frequency=50)
    assert np.isnan(solution.axial_forces).tolist() == [True, True, False]
    assert all(name in " ".join(solution.notes) for name in ("on 'loop' is", "on 'disk' is"))


@pytest.mark.parametrize("frequency", [None, 50])
def test_a_group_feels_none_of_its_inner_pulls(frequency):
    plunger = [Body(0, 0.5, -1, 0, 7), Body(0.5, 0.8, 0, 0.2, 7)]
    solution = fem.solve([COIL, *plunger], 1e-3, frequency=frequency)
    assert np.isnan(solution.axial_forces[1:]).all()
    force = solution.axial_force_on([1, -1])
    assert (
        abs(force.value + solution.axial_forces[0]) <= force.error + solution.axial_force_errors[0]
    )
    assert force.error <= 1e-3 * force.value
    assert not force.notes
    split = solution.axial_force_on([0, 1])
    assert np.isnan(split.value)
    assert split.notes[0].startswith("The force on 'part1' + 'part2' is not defined")
    assert split.notes[0] in solution.notes


def test_a_corner_that_holds_nearly_all_the_pull_is_within_its_error_on_any_mesh():
    parts = [Body(0, 1, 0, 1, 1e4), Body(0, 2, -1, 0, 300), Coil(1.5, 2, 0.2, 1, 100)]
    expected = -0.855896  # by surface currents
    fine, alternating = fem.solve(parts, 1e-2), fem.solve(parts, 1e-2, frequency=50)
    coarse = next(fem.refinements(parts, "graded", order=2))
    for solution, share in (fine, 1), (alternating, 0.5), (coarse, 1):
        assert abs(solution.axial_forces[0] - share * expected) <= solution.axial_force_errors[0]
        assert "Any real gap or rounded edge gives much less" in " ".join(solution.notes)
    assert fine.axial_force_errors[0] < 0.01


def test_a_group_in_air_is_the_sum_of_its_members():
    parts = [COIL, COIL.shifted(0.5), COIL.shifted(2)]
    solution = fem.solve(parts)
    force = solution.axial_force_on(range(2))
    assert abs(force.value + analytic.axial_forces(parts)[2]) <= force.error < 1e-6 * force.value
    for wrong in [], [3], ["a"], [0.5]:
        with pytest.raises(InputError, match="some of the 3 parts"):
            solution.axial_force_on(wrong)


def reaches_rtol_or_says_why(solution):
    worst = solution.axial_force_errors.max() / abs(solution.axial_forces).max()
    assert (worst <= solution.rtol) or solution.axial_force_notes
    assert set(solution.axial_force_notes) <= set(solution.notes)
    assert "add up" not in " ".join(solution.notes)
    return worst


@pytest.mark.survey
def test_a_halbach_stack_on_iron():
    rings = [
        Magnet(1, 1.5, 0.3 * k, 0.3 * k + 0.3, 1e6, permeability=1.05, angle=90 * k)
        for k in range(4)
    ]
    solution = fem.solve([*rings, Coil(0.6, 0.9, 0.2, 0.5), Body(1.5, 1.7, 0, 1.2, 1000)])
    assert reaches_rtol_or_says_why(solution) < 1e-5


@pytest.mark.survey
def test_iron_with_two_thousand_sides():
    turn = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    ring = Body.polygon(np.transpose([0.5 + 0.3 * np.cos(turn), 0.3 * np.sin(turn)]), 100)
    assert reaches_rtol_or_says_why(fem.solve([COIL, ring], 1e-4)) < 1e-4


@pytest.mark.survey
def test_a_core_with_a_square_loop():
    window = [(0.006, 0), (0.015, 0), (0.015, 0.01), (0.006, 0.01)]
    outline = [(0, -0.005), (0.02, -0.005), (0.02, 0.015), (0, 0.015)]
    core = Body.polygon(outline, BHCurve([0, 2], [0, 0.75]), holes=[window])
    solution = fem.solve([Coil(0.007, 0.014, 0.001, 0.005, 100, 0.01), core], 1e-2)
    assert solution.coenergy_error < 0.02 * solution.coenergy
    if reaches_rtol_or_says_why(solution) > 1e-2:
        assert "sharp knee of the B-H curve" in solution.notes[-1]
