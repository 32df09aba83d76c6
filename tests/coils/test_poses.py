"""Poses, rigid motions, frames, and parts that cut each other."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from coils import Body, Coil, InputError, Magnet, RoundWire, System
from coils.frames import frames_of
from coils.overlaps import find_overlaps

ANGLES, SHIFTS = st.floats(-200, 200), st.floats(-3, 3)
MOTIONS = st.fixed_dictionaries(
    {
        "shift_x": SHIFTS,
        "shift_y": SHIFTS,
        "shift_z": SHIFTS,
        "tilt": ANGLES,
        "tilt_towards": ANGLES,
    }
)
PAD = System(
    [
        Coil(0.5, 1, 0, 0.3, group="pad"),
        Body(0, 1.2, -0.1, 0, 100, group="pad"),
        Body.polygon([(0, 0), (0.4, 0), (0, 0.7)], 50, group="pad"),
    ]
)


def rotation(tilt, tilt_towards, **_):
    hinge = [-math.sin(math.radians(tilt_towards)), math.cos(math.radians(tilt_towards)), 0]
    return Rotation.from_rotvec(math.radians(tilt) * np.array(hinge))


def shift(motion):
    return np.array([motion[f"shift_{axis}"] for axis in "xyz"])


@given(MOTIONS, MOTIONS)
@settings(max_examples=40)
def test_motions_follow_each_other(first, second):
    part = Magnet(0, 1, 1, 2, 1e5).moved(**first).moved(**second)
    axis = (rotation(**second) * rotation(**first)).apply([0, 0, 1])
    assert part.axis == pytest.approx(axis, abs=1e-14)
    assert part.centre == pytest.approx(
        np.add(shift(first) + shift(second), [0, 0, 1.5]), abs=1e-14
    )


@given(MOTIONS, MOTIONS)
@settings(max_examples=40)
def test_a_group_moves_as_one_body_and_still_touches(first, second):
    once = PAD.moved("pad", **first)
    pivot = np.array([0, 0, 0.3])
    for before, after in zip(PAD, once, strict=True):
        expected = pivot + rotation(**first).apply(before.centre - pivot) + shift(first)
        assert after.centre == pytest.approx(expected, abs=1e-14)
    (frame,) = frames_of(once.moved("pad", **second))
    coil, plate, cone = frame.parts
    assert coil.z_min == plate.z_max == cone.z_min


def test_only_the_named_parts_move():
    system = System([*PAD, Coil.loop(1, z=5, name="probe", circuit="P")])
    assert [part.shift_x for part in system.moved("probe", shift_x=1)] == [0, 0, 0, 1]
    assert system.moved("P", shift_x=1) == system.moved("probe", shift_x=1)
    with pytest.raises(InputError, match=r"no group, circuit or part is called 'rx'.*'pad'"):
        system.moved("rx", tilt=1)


@pytest.mark.parametrize("value", [math.nan, math.inf, "1", None])
def test_a_motion_is_made_of_numbers(value):
    with pytest.raises(InputError, match="'P': shift_z = "):
        Coil.loop(1, name="P").moved(shift_z=value)


def test_a_mirror_turns_the_tilt_over():
    for part in Coil(1, 2, 0, 1), RoundWire(1, 0.1):
        x, y, z = part.moved(tilt=30, tilt_towards=10).axis
        assert part.moved(tilt=30, tilt_towards=10).mirrored(0).axis == pytest.approx((-x, -y, z))


def test_a_part_turned_over_shares_the_frame_and_is_wound_backwards():
    (frame,) = frames_of([Coil.loop(1), Coil(1, 2, 1, 2, turns=5, tilt=180)])
    assert frame.parts[1] == Coil(1, 2, 1, 2, turns=-5)


def test_windings_overlap_only_about_one_axis():
    coil = Coil(1, 2, 0, 1)
    assert find_overlaps([coil, coil.moved(9), coil.moved(9, 0, 0.5)]) == (1, [(1, 2)])


THICK, SHEET = Coil(0.5, 1, -0.2, 0.2), Coil.solenoid(1, -5, 5)
CONE = Body.polygon([(0, 0), (1, 0), (0, 1)], 9)
# Each takes a clearance, and just touches at none.
CONTACTS = {
    "face to face": lambda gap: (THICK, THICK.moved(0.3, 0, 0.4 + gap)),
    "side by side": lambda gap: (THICK, THICK.moved(0, 2 + gap, 0.1)),
    "in the bore": lambda gap: (THICK, Magnet(0, 0.2, -3, 3, 1, shift_x=0.3 - gap)),
    "rim on a face": lambda gap: (THICK, Coil.loop(0.1, tilt=90).moved(0.7, 0, 0.3 + gap)),
    "crossed": lambda gap: (SHEET, Magnet(0, 1, -5, 5, 1).moved(0, 2 + gap, 0, 70)),
    "disk on a coil": lambda gap: (THICK, Coil.disk(0, 1, 0.2 + gap, shift_x=0.4)),
    "on a plate": lambda gap: (Body(0, math.inf, -math.inf, -1 - gap, 9), THICK.moved(tilt=90)),
    "beside a rod": lambda gap: (Body(0, 1, -math.inf, math.inf, 9), THICK.moved(2 + gap, 0, 7)),
}


@pytest.mark.parametrize("contact", CONTACTS)
def test_parts_may_touch_but_not_cut(contact):
    for turn in {}, {"tilt": 37, "tilt_towards": 111, "shift_x": 0.3}:
        for gap in 0, 1e-9:
            System(CONTACTS[contact](gap)).moved(**turn)
    for gap in -1e-9, -0.01:
        with pytest.raises(InputError, match="'part1' and 'part2' cut each other at x = "):
            System(CONTACTS[contact](gap))


@pytest.mark.parametrize(
    "parts",
    [
        (Coil.loop(1), Coil.loop(1, shift_x=0.5)),
        (Coil.loop(1), Coil.loop(1, tilt=20)),
        (Coil.disk(0, 9), Coil.solenoid(1, -3, 3, shift_x=4, tilt=20)),  # no rim meets anything
        (Magnet(0, 9, -9, 9, 1), Coil.loop(1, shift_x=3)),
        (CONE, Coil.loop(0.1, z=0.5, shift_x=0.599)),
        (Coil.disk(0, 2, 0.99, tilt=1), CONE),
        (RoundWire(1, 0.1), RoundWire(1, 0.1, z=0.199, shift_x=0.5)),
    ],
)
def test_cuts_are_found(parts):
    with pytest.raises(InputError, match="cut each other"):
        System(parts)


def test_near_misses_are_no_cuts():
    System([Coil.loop(1), Coil.loop(1, shift_x=1, tilt=90, tilt_towards=90)])  # links of a chain
    System([CONE, Coil.loop(0.1, z=0.5, shift_x=0.601)])
    System([RoundWire(1, 0.1), RoundWire(1, 0.1, z=0.201, shift_x=0.5)])


@pytest.mark.survey
def test_cuts_agree_with_points_thrown_at_the_parts():
    rng, counts = np.random.default_rng(1), [0, 0]
    for _ in range(300):
        a, b = (Coil(*np.sort(rng.uniform(0, 1, 2)), *np.sort(rng.uniform(-1, 1, 2))) for _ in "ab")
        motion = dict(zip(("tilt", "tilt_towards"), rng.uniform(0, 180, 2), strict=True))
        b = b.moved(*rng.uniform(-1, 1, 3), **motion)
        r, z, angle = (
            each.ravel()
            for each in np.meshgrid(
                np.linspace(b.r_inner, b.r_outer, 15),
                np.linspace(-b.height / 2, b.height / 2, 25),
                np.linspace(0, 2 * np.pi, 100),
            )
        )
        local = np.column_stack([r * np.cos(angle), r * np.sin(angle), z])
        x, y, z = (rotation(**motion).apply(local) + b.centre).T
        r = np.hypot(x, y)
        depth = np.min([r - a.r_inner, a.r_outer - r, z - a.z_min, a.z_max - z], axis=0).max()
        if depth > 0:
            counts[0] += 1
            with pytest.raises(InputError, match="cut each other"):
                System([a, b])
        elif depth < -0.07:  # the points are closer than twice this
            counts[1] += 1
            System([a, b])
    assert min(counts) > 50
