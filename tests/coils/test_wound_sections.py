"""Wire in a section: whether it fits, and where its turns lie."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from coils import Body, Coil, InputError, System, meshed_turns
from coils.lattice import DENSEST_FILL, capacity

WIRE = {"wire_radius": 0.5, "conductivity": 58e6}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(1, 9), st.floats(1, 9), st.floats(0, 1))
def test_whatever_is_taken_lies_in_the_section_without_overlap(width, height, share):
    most = capacity(width, height, 1)
    count = math.ceil(most * share**0.3) or 1
    coil = Coil(5, 5 + width, 0, height, -count, current=2, **WIRE)
    wires, weights = meshed_turns(coil)
    centres = np.array([(wire.radius, z) for wire in wires for z in wire.turn_positions])
    assert sum(wire.turns for wire in wires) == -count
    assert (weights == 1).all()
    assert {wire.current for wire in wires} == {2}
    assert (centres >= np.array([5.5, 0.5]) - 1e-9).all()
    assert (centres <= np.array([4.5 + width, height - 0.5]) + 1e-9).all()
    assert pdist(centres).min(initial=1) >= 1 - 1e-9
    assert coil.fill_factor <= DENSEST_FILL
    with pytest.raises(InputError, match=f"does not fit.* room for {most}$"):
        Coil(5, 5 + coil.width, 0, height, most + 1, **WIRE)


def test_a_close_wound_coil_fits_in_any_unit():
    coil = Coil(6.5e-3, 6.5e-3 + 3 * 0.3e-3, 0.1, 0.1 + 17 * 0.3e-3, 51, wire_radius=0.15e-3)
    assert (coil.lattice.rows, coil.lattice.is_staggered) == (3, False)


def test_each_strand_of_litz_carries_its_share():
    core = Body(0, 4, 0, 6, 100)
    wires, weights = meshed_turns([core, Coil(5, 8, 0, 6, 2, strands=4, **WIRE)])
    assert wires[0] is core
    assert weights.tolist() == [[1, 0, 0], [0, 0.25, 0.25]]
    assert sum(wire.turns * wire.current for wire in wires) == 2


def test_a_coil_without_a_wire_keeps_its_meaning():
    coil = Coil(1, 2, 0, 1, 100, conductivity=4e7)
    assert (coil.is_matter, coil.fill_factor) == (False, 1)
    assert "wire" not in repr(coil)


def test_two_windings_cannot_fill_one_space():
    with pytest.raises(InputError, match="overlap"):
        System([Coil(5, 8, 0, 6, 12, **WIRE), Coil(6, 9, 0, 6, 12, **WIRE)])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Coil(5, 5.9, 0, 60, 1, **WIRE), "does not fit"),
        (lambda: Coil(5, 8, 0, 6, 3, strands=7, **WIRE), "21 strands would fill 91.6%"),
        (lambda: Coil.polygon([(5, 0), (50, 0), (5, 0.9)], **WIRE), "does not fit"),
        (lambda: Coil.solenoid(5, 0, 6, 3, wire_radius=0.5), "needs a volume"),
        (lambda: Coil(5, 8, 0, 6, strands=7), "needs a wire_radius"),
        (lambda: Coil(5, 8, 0, 6, strands=1.5, **WIRE), "whole number"),
        (lambda: Coil(5, 8, 0, 6, wire_radius=0), "must be positive"),
        (lambda: Coil(5, 8, 0, 6, wire_radius=1e-200), "of the section's size"),
        (lambda: Coil(5, 8, 0, 6, density="solid", **WIRE), "must be 'uniform'"),
        (lambda: Coil(5, 8, 0, 6, permeability=2, **WIRE), "magnetic wire"),
        (lambda: meshed_turns(Coil(5, 8, 0, 6, 2.5, **WIRE)), "whole number of turns"),
    ],
)
def test_bad_wire_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
