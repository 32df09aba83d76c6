"""Machines that are solved in pieces, against the formulas; and work that will not fit."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import analytic
import compare
import fem
from coils import Body, Coil, InputError, Magnet, System, memory
from fem.superposed import solver as in_pieces
from fem.superposed.alone import LoneField
from fem.superposed.cubature import Sections

TURNS = [Coil(0.14, 0.16, 0.03 * k, 0.03 * k + 0.028) for k in range(20)]
SHEARED = Coil.polygon([(0.4, 0.3), (0.6, 0.4), (0.6, 0.5), (0.4, 0.4)], turns=10, current=2)
# Each kind of neighbour overlaps the sheared winding, touches it, or all but does.
NEIGHBOURS = [
    Coil(0.5, 0.7, 0.25, 0.42, -3),
    Coil(0.6, 0.9, 0.45, 0.6, 2, density="bitter"),
    Coil.solenoid(0.45, 0.2, 0.6, 4, -1),
    Coil.disk(0.1, 0.55, 0.35, 5, density="bitter"),
    Coil.loop(0.4, 0.3, 2, 0),
    Magnet(0.2, 0.399, 0.36, 0.5, 50, angle=-90),
]
LEANING = Coil.polygon([(0.55, 0.3), (0.6, 0.3), (0.5, 0.7), (0.45, 0.7)], 3, -1, density="bitter")


def assert_errors_hold(solution, *names):
    exact = analytic.evaluate(solution.parts)
    for name in names:
        errors = name.removesuffix("s") + ("_errors" if name.endswith("s") else "_error")
        found, expected = (np.asarray(getattr(each, name)) for each in (solution, exact))
        finite = np.isfinite(expected)
        assert (found[~finite] == expected[~finite]).all()
        allowed = np.asarray(getattr(solution, errors) + getattr(exact, errors))[finite]
        assert (abs(found[finite] - expected[finite]) <= allowed).all(), name
        assert allowed.max() <= 100 * solution.rtol * abs(expected[finite]).max(), name


@pytest.fixture(scope="module")
def machine():
    return fem.solve([*TURNS[:14], SHEARED, *NEIGHBOURS, LEANING], 1e-4)


def test_values_lie_within_their_errors(machine):
    assert machine.converged
    assert_errors_hold(machine, "inductance", "energy", "axial_forces", "radial_forces")
    exact = analytic.evaluate(machine.parts)
    assert_allclose(machine.pair_axial_forces, exact.pair_axial_forces, rtol=1e-3, atol=1e-11)
    assert_allclose(machine.lorentz_axial_forces, exact.axial_forces, rtol=1e-3)
    assert not any("widened" in note for note in machine.notes)


def test_only_bounds_are_called_bounds(machine):
    assert machine.discretization.mesh == "grid and triangles"
    assert not machine.discretization.is_from_file
    assert machine.is_bound[:14, :14].all()
    assert np.flatnonzero(machine.is_bound[14]).tolist() == [14]
    assert (machine.is_bound == machine.is_bound.T).all()
    assert not machine.axial_force_is_bound.any()
    assert not machine.coenergy_is_bound


def test_fields_add(machine):
    exact = analytic.evaluate(machine.parts)
    r, z = np.array([0, 0.3, 0.52, 0.6, 3.0]), np.array([0.1, 0.4, 0.41, 0.4, -2])
    for name in ("flux_density", "field_strength"):
        expected = np.array(getattr(exact, name)(r, z))
        errors = np.array(getattr(machine, f"{name}_errors")(r, z))
        assert (abs(getattr(machine, name)(r, z) - expected) <= errors).all()
        assert errors.max() < 1e-2 * abs(expected).max()
    miss = abs(machine.vector_potential(r, z) - exact.vector_potential(r, z))
    assert (miss <= machine.vector_potential_error(r, z)).all()
    assert pickle.loads(pickle.dumps(machine)).flux(1, 1) == machine.flux(1, 1)


@pytest.mark.survey
def test_portions_and_compression_match_one_mesh():
    parts = System([SHEARED, NEIGHBOURS[0], TURNS[0]])
    pieces, whole = in_pieces.solve(parts, None), fem.solve(parts)
    assert_allclose(pieces.axial_compression, whole.axial_compression, rtol=1e-4)
    for part, z in ((0, 0.38), (1, 0.38), (-2, 0.0), (0, 1.0)):
        assert pieces.force_above(part, z) == pytest.approx(whole.force_above(part, z), rel=1e-4)


@pytest.mark.survey
@pytest.mark.parametrize("seed", range(8))
def test_random_machines(seed):
    random = np.random.default_rng(seed)

    def part(is_polygon):
        r, z, (w, h) = (
            random.uniform(0.3, 1),
            random.uniform(0, 1),
            10 ** random.uniform(-2.5, -0.3, 2),
        )
        rise, current = w * random.uniform(-2, 2), random.normal()
        if not is_polygon:
            return Coil(r, r + w, z, z + h, current=current)
        r *= seed != 0
        points = [(r, z), (r + w, z + rise), (r + w, z + rise + h), (r, z + h)]
        return Coil.polygon(points, current=current)

    solution = fem.solve([part(k < 3) for k in range(21)], (1e-4, 1e-6, 1e-5, 1e-8)[seed % 4])
    assert solution.converged
    assert_errors_hold(solution, "inductance", "energy", "axial_forces", "radial_forces")


@pytest.mark.survey
def test_compare_agrees_and_catches_a_wrong_formula(monkeypatch):
    parts = [*TURNS, SHEARED]
    assert compare.cross_check(parts).verdict == "agree"
    evaluate = analytic.evaluate
    moved = System([*TURNS, SHEARED.shifted(1e-4)])
    monkeypatch.setattr(analytic, "evaluate", lambda *_, **__: evaluate(moved))
    assert compare.cross_check(parts).verdict == "disagree"


def test_polygons_that_break_reciprocity_get_wider_errors(monkeypatch):
    parts, exact = System([SHEARED, LEANING]), LoneField.of

    def too_strong(part, *arguments):
        field = exact(part, *arguments)
        return replace(field, coefficients=field.coefficients * (1.01 if part is SHEARED else 1))

    monkeypatch.setattr(LoneField, "of", too_strong)
    solution = in_pieces.solve(parts, 1e-3)
    miss = abs(solution.inductance - analytic.inductance_matrix(parts))
    assert (miss <= solution.inductance_error).all()
    assert not solution.converged
    assert "widened" in solution.notes[-1]


@given(*2 * [st.integers(0, 20).map(lambda k: 0.3 + k / 50)], st.floats(0.01, 0.4))
def test_cutting_a_section_keeps_its_moments(r, z, size):
    corners = [(r, z), (r + size, z), (r + size / 2, z + size)]
    parts = [Coil.polygon(corners), Coil.solenoid(r, z, z + size), Coil.disk(r, r + size, z)]
    (rule,) = Sections(parts).rules(SHEARED, -1, 1e-4, 3)
    for values, means in ((rule.r - r, [1 / 2, 0, 1 / 2]), (rule.z - z, [1 / 3, 1 / 2, 0])):
        found = np.bincount(rule.winding, (values * rule.weights).sum(axis=1))
        assert_allclose(found / size, means, atol=1e-12)


def test_small_systems_and_those_that_ask_keep_one_mesh():
    assert fem.solve([TURNS[0], SHEARED], 1e-2).is_bound.all()
    assert fem.solve([*TURNS, SHEARED], 0.1, mesh="triangles").is_bound.all()


def test_work_that_will_not_fit_is_refused_with_a_remedy_that_works(monkeypatch):
    monkeypatch.setattr(memory, "MAX_BYTES", 5e7)
    parts = [*TURNS[:6], Body(0, 0.1, 0, 1, 100)]
    with pytest.raises(InputError, match=r"7 parts .* GB of memory, and 0\.05 GB") as refusal:
        fem.solve(parts, 1e-8)
    most = int(str(refusal.value).split()[-1].replace(",", ""))
    assert fem.solve(parts, 1e-8, max_dofs=most).dofs <= most
