"""Linear matter: the reference cases, a second method, and what physics demands."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import fem
from coils import MU0, Body, Coil, InputError, Magnet, Outline, System
from coils.system import Enclosure
from meshes.triangles.generation import generate
from meshes.triangles.writing import write_mesh
from tests.reference_cases import IRON

COIL = Coil(1, 1.5, 0.2, 0.8, turns=10, current=2)
LINEAR = [name for name, case in IRON.items() if "inductance" in case]


def assert_contains_reference(solution, case):
    count, slack = len(case["inductance"]), np.array(case["inductance_error"])
    assert (solution.inductance_lower[:count, :count] - slack <= case["inductance"]).all()
    assert (case["inductance"] <= solution.inductance_upper[:count, :count] + slack).all()


@pytest.mark.parametrize("rtol", [1e-4, pytest.param(1e-9, marks=pytest.mark.survey)])
@pytest.mark.parametrize("name", LINEAR)
def test_bounds_contain_the_references(name, rtol):
    solution = fem.solve(IRON[name]["parts"], rtol)
    assert solution.converged
    assert_contains_reference(solution, IRON[name])
    assert solution.inductance_error[0, 0] <= rtol * solution.inductance[0, 0]
    assert solution.is_bound[0, 0] == (name != "ball")
    assert not solution.inductance[-1].any()


@pytest.mark.parametrize(
    ("name", "rtol"),
    [
        ("magnet over a steel disk", 1e-4),
        pytest.param("magnet over a steel disk", 1e-7, marks=pytest.mark.survey),
        pytest.param("conical plunger", 1e-7, marks=pytest.mark.survey),
    ],
)
def test_forces_match_the_references_and_their_reactions(name, rtol):
    case = IRON[name]
    solution = fem.solve(case["parts"], rtol)
    index = [part.name for part in case["parts"]].index(case["force_on"])
    forces, errors = solution.axial_forces, solution.axial_force_errors
    assert (
        abs(forces[index] - case["axial_force"]) <= errors[index] + 20 * case["axial_force_error"]
    )
    assert (errors <= rtol * abs(forces)).all()
    assert abs(forces.sum()) <= errors.sum()
    assert (abs(solution.maxwell_axial_forces - forces) <= 2 * errors).all()
    assert (solution.maxwell_axial_forces != forces).all()


@pytest.mark.parametrize(
    ("body", "rtol"),
    [
        (Body(0, inf, -inf, 0.2 - 1e-4, 1e6), 1e-4),
        (Body(0, inf, -0.1, 0, 0.1), 1e-4),
        pytest.param(Body(0, inf, -inf, 0.2, 1e6), 1e-8, marks=pytest.mark.survey),
        pytest.param(Body(0, 0.9, -inf, inf, 300), 1e-6, marks=pytest.mark.survey),
    ],
)
def test_thick_coils_beside_endless_iron_have_bounded_forces(body, rtol):
    solution, exact = fem.solve([COIL, body], rtol), analytic.evaluate([COIL, body])
    assert (
        solution.inductance_lower[0, 0] <= exact.inductance[0, 0] <= solution.inductance_upper[0, 0]
    )
    assert solution.axial_force_is_bound[0]
    assert solution.radial_force_is_bound[0]
    assert abs(solution.axial_forces - exact.axial_forces)[0] <= solution.axial_force_errors[0]
    missed, error = abs(solution.radial_forces - exact.radial_forces), solution.radial_force_errors
    assert missed[0] <= error[0] <= rtol * abs(exact.radial_forces[0])


def test_a_permeability_of_one_is_air():
    solution, air = fem.solve([COIL, Body(0, 0.9, -1, 0.5)], 1e-5), fem.solve(COIL)
    assert abs(solution.inductance[0, 0] - air.inductance[0, 0]) <= solution.inductance_error[0, 0]
    assert solution.axial_forces.tolist() == [0, 0]


@settings(max_examples=4, deadline=None)
@given(st.floats(-1, 2), st.floats(0.3, 4))
def test_inductance_rises_with_permeability(exponent, more):
    weaker, stronger = (
        fem.solve([COIL, Body(0, 0.9, -1, 0.5, 10**each)], 1e-4)
        for each in (exponent, exponent + more)
    )
    assert weaker.inductance_upper[0, 0] < stronger.inductance_lower[0, 0]


@pytest.mark.parametrize("moved", [1, 2])
def test_force_is_the_slope_of_the_coenergy(moved):
    parts = [COIL, Body(0, 0.9, -1, 0.3, 40), Magnet(0, 0.6, 1, 1.4, 30, permeability=3, angle=60)]

    def coenergy(dz):
        return fem.solve([*parts[:moved], parts[moved].shifted(dz), *parts[moved + 1 :]]).coenergy

    slope = (coenergy(0.01) - coenergy(-0.01)) / 0.02
    assert fem.solve(parts, 1e-3).axial_forces[moved] == pytest.approx(slope, rel=2e-3)


@pytest.mark.parametrize(
    "upper",
    [
        Magnet(0, 0.5, 0, 0.5, 1e3, permeability=1.05),
        pytest.param(Magnet(0.2, 0.5, 0, 0.5, 1e3, angle=20), marks=pytest.mark.survey),
        pytest.param(Body(0, 0.9, 0, 1, 5), marks=pytest.mark.survey),
    ],
)
def test_touching_parts_have_the_limit_of_a_closing_gap(upper):
    rest = [Body(0, 0.9, -0.5, 0, 20), COIL]
    touching, apart = (fem.solve([upper.shifted(gap), *rest], 1e-3) for gap in (0, 1e-5))
    assert touching.axial_forces == pytest.approx(apart.axial_forces, rel=2e-3)
    assert abs(touching.axial_forces.sum()) <= touching.axial_force_errors.sum()


def test_corners_that_touch_in_a_point_say_so():
    parts = [COIL, Body(0, 0.5, -1, 0, 1e4, name="a"), Body(0.5, 0.9, 0, 1, 1e4, name="b")]
    solution = fem.solve(parts, 1e-3)
    assert not solution.converged
    assert solution.is_bound.all()
    assert "touch in a point at r = 0.5 m, z = 0 m" in solution.notes[0]
    assert "The force on 'a' is not defined" in solution.notes[1]
    # Iron can only raise the inductance, so a bridge and a gap lie on either side.
    bridged = fem.solve([*parts, Body(0.4, 0.5, 0, 0.1, 1e4)], 1e-3)
    opened = fem.solve([*parts[:2], replace(parts[2], z_min=0.01)], 1e-3)
    assert opened.inductance_lower[0, 0] < solution.inductance_upper[0, 0]
    assert solution.inductance_lower[0, 0] < bridged.inductance_upper[0, 0]


def enclosed(parts, bounds, *walls):
    return System(parts, enclosure=Enclosure(Outline.rectangle(*bounds), walls))


@pytest.mark.parametrize("side", ["permeable", "flux-tight"])
def test_permeable_end_walls_make_a_solenoid_endless(side):
    sheet = Coil.solenoid(1, 0, 2, turns=5)
    solution = fem.solve(enclosed([sheet], (0, 2, 0, 2), "permeable", side, "permeable", side))
    exact = MU0 * 25 * np.pi / 2 * (1 if side == "permeable" else 3 / 4)
    assert solution.inductance_lower[0, 0] <= exact <= solution.inductance_upper[0, 0]
    assert solution.converged


@pytest.mark.parametrize(("wall", "sign"), [("permeable", 1), ("flux-tight", -1)])
def test_a_wall_acts_as_an_image(wall, sign):
    solution = fem.solve(enclosed([COIL], (0, 1e3, 0, 1e3), wall, *3 * ["flux-tight"]), 1e-4)
    pair = [COIL, replace(COIL.mirrored(0), current=sign * COIL.current)]
    exact = analytic.inductance_matrix(pair)[0] @ [1, sign]
    assert solution.inductance_lower[0, 0] <= exact <= solution.inductance_upper[0, 0]
    missed = abs(solution.axial_forces[0] - analytic.axial_forces(pair)[0])
    assert missed <= solution.axial_force_errors[0]


def test_a_ring_of_permeable_walls_is_refused():
    with pytest.raises(InputError, match="infinite inductance"):
        fem.solve(enclosed([COIL], (0.5, 2, 0, 1), *4 * ["permeable"]))


@pytest.mark.parametrize("order", [1, 3])
def test_a_users_coarse_mesh_has_bounds_too(tmp_path, order):
    case = IRON["charging pads"]
    write_mesh(tmp_path / "m.msh", generate(case["parts"], 1e-2, reach=4))
    solution = fem.solve(case["parts"], mesh=tmp_path / "m.msh", order=order)
    assert solution.is_bound.all()
    assert_contains_reference(solution, case)
    assert solution.inductance[0, 0] == pytest.approx(solution.inductance_lower[0, 0], rel=1e-9)
    assert ("outer boundary" in solution.notes[0]) == (order == 3)


def test_fields_in_and_around_matter_have_their_errors():
    parts = [Magnet(0, 0.8, 0.2, 1, 1e3), Body.sphere(0.6, -0.7, 30)]
    solution, exact = fem.solve(parts, 1e-3), analytic.evaluate(parts)
    r, z = np.random.default_rng(0).uniform([0, -2], [1.5, 1.5], (100, 2)).T
    for name, error in [
        ("flux_density", "flux_density_errors"),
        ("field_strength", "field_strength_errors"),
        ("vector_potential", "vector_potential_error"),
    ]:
        truth, errors = np.array(getattr(exact, name)(r, z)), getattr(solution, error)(r, z)
        assert (abs(getattr(solution, name)(r, z) - truth) <= errors).all()
        assert np.median(errors) < 1e-3 * abs(truth).max()
    assert solution.flux_density_errors([0.8, 1e9], [1, 0])[0].tolist() == [inf, inf]


def test_a_slender_rod_needs_few_cells():
    parts = [COIL, Body(0, 0.01, -inf, inf, 1e5)]
    solution, exact = fem.solve(parts, 1e-4), analytic.inductance_matrix(parts)[0, 0]
    assert solution.converged
    assert solution.inductance_lower[0, 0] <= exact <= solution.inductance_upper[0, 0]
    assert solution.discretization.cells < 2500


@pytest.mark.survey
def test_a_corner_in_a_contact_does_not_cost_digits():
    def pull(gap, rtol):
        solution = fem.solve([COIL, Body(0, 0.8, gap, 1, 20), Body(0, 2, -0.5, 0, 1e3)], rtol)
        return solution.axial_forces[1], solution.axial_force_errors[1]

    force, error = pull(0, 1e-6)
    assert error <= 1e-6 * abs(force)
    assert pull(1e-7, 1e-6)[0] == pytest.approx(force, rel=2e-5)


def test_a_loop_feels_its_image():
    parts = [Coil.loop(1, 0.5, current=2), Body(0, inf, -inf, 0, 100)]
    solution, exact = fem.solve(parts, 1e-3), analytic.axial_forces(parts)
    assert (abs(solution.axial_forces - exact) <= solution.axial_force_errors).all()
    assert (solution.axial_force_errors <= 1e-3 * abs(exact)).all()
