import numpy as np
import pytest

import analytic
import fem
from coils import Coil, InputError, Magnet

SHEET, DISK = Coil.solenoid(1, 0, 1), Coil.disk(1, 2)
CONTACTS = {
    "sheets end to end": [SHEET, Coil.solenoid(1, 1, 3)],
    "sheets overlapping": [SHEET, Coil.solenoid(1, 0.5, 3, current=-2)],
    "sheets one float apart": [SHEET, Coil.solenoid(np.nextafter(1, 2), 0, 0.7)],
    "disk on a sheet's end": [SHEET, DISK],
    "disks a hair apart": [DISK, Coil.disk(1.5, 3, 1e-18, density="bitter")],
    "stacked magnets": [Magnet(0, 1, 0, 1, 1e6), Magnet(0.5, 1, 1, 2, -1e6)],
    "Bitter coil in a coil": [Coil(0.1, 2, 0, 1, density="bitter"), Coil(0, 3, 0.5, 2)],
    "idle loop on a sheet's end": [Coil.loop(1, current=0), SHEET, Coil(2, 3, 1, 2)],
}


@pytest.mark.parametrize("name", CONTACTS)
def test_parts_in_contact(name):
    parts = CONTACTS[name]
    solution = fem.solve(parts)
    for truth, work, lorentz, error in (
        (
            analytic.axial_forces(parts),
            solution.axial_forces,
            solution.lorentz_axial_forces,
            solution.axial_force_errors,
        ),
        (
            analytic.radial_forces(parts),
            solution.radial_forces,
            solution.lorentz_radial_forces,
            solution.radial_force_errors,
        ),
    ):
        assert (abs(work - truth) <= error).all()
        assert (abs(lorentz - truth) <= error).all()
        assert (error <= 1e-6 * abs(truth)).all()


def test_the_lorentz_integral_is_a_second_computation():
    solution = fem.solve(CONTACTS["sheets end to end"], max_dofs=500)
    assert 1e-4 < abs(solution.lorentz_axial_forces[0] / solution.axial_forces[0] - 1) < 0.5


def test_virtual_work_is_the_slope_of_the_energy():
    def system(shift):
        return [Coil(1, 2, 0, 1), Coil(0.5, 1.5, 1.5 + shift, 2 + shift, current=-2)]

    step = 2.0**-12
    up, down = (fem.solve(system(shift), 1e-12).energy for shift in (step, -step))
    assert fem.solve(system(0)).axial_forces[1] == pytest.approx((up - down) / (2 * step), rel=1e-6)


@pytest.mark.parametrize("distance", [1e2, 1e5])
def test_a_distant_force_keeps_its_own_digits(distance):
    parts = [Coil(1, 2, 0, 1), Magnet(0, 0.5, distance, distance + 1, 1e6)]
    solution, truth = fem.solve(parts), analytic.axial_force(*parts)
    assert abs(solution.axial_forces[0] - truth) <= solution.axial_force_errors[0] <= 1e-6 * truth


def test_mid_planes_that_differ_by_rounding_give_no_exact_zero():
    parts = [Coil(1, 2, -1, 1), Coil.disk(3, 4, 1e-18)]
    solution = fem.solve(parts)
    truth = 1e-12 * analytic.axial_force(parts[0], Coil.disk(3, 4, 1e-6))
    assert abs(solution.axial_forces[0] - truth) <= solution.axial_force_errors[0] < 1e-18


def test_pair_forces():
    parts = [Coil(1, 2, 0, 1, 30), Magnet(0.2, 0.5, 0, 2, 1e3), Coil.loop(3, 0.5, current=-4)]
    pairs = fem.solve(parts).pair_axial_forces
    np.testing.assert_allclose(pairs, analytic.axial_force_matrix(parts), rtol=1e-7)
    assert pairs[0, 2] == 0


@pytest.mark.parametrize(
    "parts",
    [
        [Coil.loop(1), Coil.loop(1)],
        [Coil.loop(1), SHEET],
        [Coil.loop(1, 1, current=-1), SHEET],
        [Coil.loop(1), DISK],
        [Coil.loop(2), DISK],
        [Coil.loop(1), Magnet(1, 2, 0, 1, 1)],
        [Coil.loop(1, 1), SHEET, Coil.solenoid(1, 1, 2)],
        [Coil.loop(1, 0.3), SHEET],
        [Coil.loop(1.2), DISK],
    ],
)
def test_loops_on_other_parts_are_infinite_or_undefined_where_the_formulas_are(parts):
    solution = fem.solve(parts, 1e-6)
    np.testing.assert_allclose(solution.axial_forces, analytic.axial_forces(parts), rtol=1e-4)
    np.testing.assert_allclose(solution.radial_forces, analytic.radial_forces(parts), rtol=1e-4)


def test_axial_compression():
    parts = [
        Coil(1, 2, 0, 1e-3),
        SHEET,
        DISK,
        Coil.disk(1, 3, 2, density="bitter"),
        Magnet(0.5, 1, 3, 4, 2),
    ]
    solution, truth = fem.solve(parts), analytic.axial_compression(parts)
    errors = solution.axial_compression_errors
    assert (abs(solution.axial_compression - truth) <= errors + 1e-14 * truth).all()
    assert (errors <= 1e-6 * truth).all()
    assert fem.solve(Coil.loop(1)).axial_compression[0] == np.inf


@pytest.mark.parametrize(
    ("whole", "below", "above"),
    [
        (SHEET, Coil.solenoid(1, 0, 0.25, 0.25), Coil.solenoid(1, 0.25, 1, 0.75)),
        (Magnet(0.5, 1, 0, 1, 3), Magnet(0.5, 1, 0, 0.25, 3), Magnet(0.5, 1, 0.25, 1, 3)),
    ],
)
def test_force_above_a_plane(whole, below, above):
    other = Coil(1, 2, 2, 3)
    solution = fem.solve([whole, other])
    truth = analytic.axial_forces([above, below, other])[0]
    assert solution.force_above(0, 0.25) == pytest.approx(truth, rel=1e-7)
    assert solution.force_above(0, -1) == solution.axial_forces[0]
    assert solution.force_above(0, 1) == 0
    with pytest.raises(InputError, match="one of the 2 parts"):
        solution.force_above(2, 0.5)


@pytest.mark.parametrize(
    "coil", [Coil(1.17, 2.57, 0, 1.8e-8), Coil(1, 2700, 0, 1e-5, density="bitter")]
)
def test_a_flat_coils_compression_counts_its_rounding(coil):
    solution = fem.solve(coil, 1e-9)
    true, error = analytic.axial_compression(coil)[0], solution.axial_compression_errors[0]
    assert abs(solution.axial_compression[0] - true) < error < 1e-4 * true


def test_two_solutions_that_err_alike_do_not_hide_a_coarse_grids_error():
    sheet = Coil.solenoid(1, 0, 0.1)
    for level in fem.refinements(sheet, "graded", order=1, levels=3):
        assert abs(level.radial_forces - analytic.radial_forces(sheet)) < level.radial_force_errors


@pytest.mark.parametrize(
    ("part", "twin", "sign"),
    [
        (Coil(1, 2, 0, 1, turns=-3), Coil(1, 2, 0, 1, turns=3), -1),
        (Coil.loop(1, turns=-2), Coil.loop(1, turns=2), -1),
        (Magnet(0.5, 1, 0, 1, 7, angle=-90), Magnet(0.5, 1, 0, 1, 7), -1),
        (Magnet(0, 1, 0, 1, 7, angle=270), Magnet(0, 1, 0, 1, 7), -1),
        (Coil(1, 2, 0, 1, density="solid", conductivity=1), Coil(1, 2, 0, 1, density="bitter"), 1),
    ],
)
def test_a_part_acts_through_its_windings(part, twin, sign):
    other = Coil(1, 2, 2, 3)
    ours, theirs = (fem.solve([each, other], 1e-4) for each in (part, twin))
    np.testing.assert_array_equal(ours.inductance, [[1, sign], [sign, 1]] * theirs.inductance)
    np.testing.assert_array_equal(ours.inductance_error, theirs.inductance_error)
    np.testing.assert_array_equal(ours.axial_forces, sign * theirs.axial_forces)
    rest = fem.solve(twin, 1e-4).force_above(0, 0.4)
    assert ours.force_above(0, 0.4) - rest == pytest.approx(
        sign * (theirs.force_above(0, 0.4) - rest), rel=1e-3
    )
