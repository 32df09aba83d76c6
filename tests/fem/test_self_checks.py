"""The laws that a solve checks, and the notes on forces that miss their tolerance."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem
from coils import Body, Coil, System
from fem.interface import Estimate
from fem.self_checks import with_force_balance

COIL = Coil(1, 1.5, 0.2, 0.7, 10, name="coil")
IRON = Body(0, 0.8, -1, 0.3, 100, 1e3, name="iron")


class Tampered:
    """A solver's field, in which the first entry of one quantity is 5% too large."""

    def __init__(self, field, quantity):
        self._field, self._quantity = field, quantity

    def __getattr__(self, name):
        if name != self._quantity:
            return getattr(self._field, name)
        right = getattr(self._field, name)()
        return lambda: replace(right, value=right.value * [1.05, 1])


@pytest.mark.parametrize(
    ("frequency", "quantity", "errors", "law"),
    [
        (None, "axial_forces", "axial_force_errors", "should add up to zero"),
        (50, "axial_forces", "axial_force_errors", "should add up to zero"),
        (50, "losses", "loss_errors", "should equal the power"),
    ],
)
def test_a_broken_law_widens_the_errors_and_leaves_a_note(frequency, quantity, errors, law):
    right = fem.solve([replace(COIL, conductivity=1e5), IRON], 1e-4, frequency=frequency)
    wrong = replace(right, discrete_field=Tampered(right.discrete_field, quantity))
    assert wrong.notes == ()
    missed = abs(getattr(wrong, quantity) - getattr(right, quantity))
    assert (missed <= getattr(wrong, errors)).all()
    assert missed[0] > 100 * getattr(right, errors)[0]
    assert [law in note for note in wrong.notes] == [True]
    assert not wrong.axial_force_is_bound.any()
    assert right.notes == ()


@given(st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=5), st.floats(-10, 10), st.data())
def test_the_balance_covers_any_one_wrong_force_and_leaves_right_ones(forces, fault, data):
    truth = np.append(forces, -np.sum(forces))
    errors, system = np.full(len(truth), 0.1), System([COIL])
    noise = np.array([data.draw(st.floats(-0.099, 0.099)) for _ in truth])
    right = Estimate(truth + noise, errors, True)
    assert with_force_balance(right, system) is right
    wrong = right.value + fault * (np.arange(len(truth)) == 0)
    checked = with_force_balance(replace(right, value=wrong), system)
    if abs(fault) > 2 * errors.sum():
        assert checked.notes
        assert (abs(wrong - truth) <= checked.error).all()


@pytest.mark.parametrize("frequency", [0, 1e3])
def test_parallel_turns_and_direct_currents_keep_the_power_balance(frequency):
    turn = Coil(1, 1.2, 0, 0.2, density="solid", conductivity=1e5, circuit="P")
    system = System([turn, turn.shifted(0.3), replace(COIL.shifted(1), phase=40)], parallel=["P"])
    solution = fem.solve(system, 1e-3, frequency=frequency)
    assert solution.losses.sum() > 0
    assert solution.loss_notes == ()


@pytest.mark.parametrize(
    ("parts", "options", "cause"),
    [
        ([COIL, IRON], {"rtol": 1e-5, "max_dofs": 5000}, "raise max_dofs"),
        ([COIL, IRON], {"rtol": 1e-6, "max_dofs": 6000, "frequency": 50}, "raise max_dofs"),
        ([COIL, IRON], {"rtol": 1e-3, "order": 2}, "raise the order"),
        ([COIL, COIL.shifted(1)], {"rtol": 1e-10, "max_dofs": 3000}, "allows no finer grid"),
    ],
)
def test_a_force_that_misses_its_tolerance_says_why_once_it_is_computed(parts, options, cause):
    solution = fem.solve(parts, **options)
    before = solution.notes
    assert "force" not in " ".join(before)
    assert solution.axial_force_errors.max() > options["rtol"] * abs(solution.axial_forces).max()
    (note,) = solution.axial_force_notes
    assert note.startswith("The axial force on '")
    assert cause in note
    assert solution.notes == (*before, note) == pickle.loads(pickle.dumps(solution)).notes


@pytest.mark.parametrize("frequency", [None, 50])
def test_forces_that_meet_their_tolerance_or_vanish_by_symmetry_have_no_note(frequency):
    for iron in IRON, replace(IRON, z_min=-0.1, z_max=1.0):
        solution = fem.solve([COIL, iron], 1e-4, frequency=frequency)
        assert solution.axial_force_notes + solution.radial_force_notes + solution.notes == ()


def test_a_force_that_is_lost_in_its_terms_says_so():
    solution = fem.solve([COIL, replace(IRON, z_min=-0.1, z_max=1 + 1e-7)], 1e-3)
    assert "cannot be told from zero" in solution.axial_force_notes[0]
