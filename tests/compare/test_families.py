import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coils import InputError
from compare.subjects.families import FAMILY_NAMES, Placement, get_family, proportions


@pytest.mark.parametrize("name", [*FAMILY_NAMES, "bitter-disk+ring-magnet", "loop+round-wire"])
def test_both_ends_of_the_default_ranges_build_parts_of_the_right_kind(name):
    family = pickle.loads(pickle.dumps(get_family(name)))
    for end in (0, 1):
        parts = family.build({key: span[end] for key, span in family.ranges().items()})
        assert [part.kind for part in parts] == [m.removeprefix("ring-") for m in family.members]


@given(
    shape=st.fixed_dictionaries(
        {name: st.floats(0.01, 2) for name in get_family("thick+ring-magnet").parameters}
    ),
    size=st.floats(1e-4, 100),
    offset=st.floats(-10, 10),
    below=st.booleans(),
)
def test_a_placement_keeps_the_shape(shape, size, offset, below):
    placement = Placement(size, offset * size, (7, 9), (2, -3), below)
    coil, magnet = get_family("thick+ring-magnet").build(shape, placement)
    assert proportions([coil, magnet]) == pytest.approx(shape, rel=1e-9)
    assert (coil.turns, coil.current, magnet.current) == pytest.approx((7, 2, -3))
    assert (magnet.z_min + magnet.z_max < coil.z_min + coil.z_max) == below


def test_a_width_of_two_reaches_the_axis():
    assert get_family("disk").build({"width": 2}, Placement(size=0.37))[0].r_inner == 0
    assert get_family("magnet").build({})[0].r_inner == 0


def test_names_of_pairs():
    assert get_family("Loop+loop") == get_family("loop_pair")
    assert get_family("pair").members == ("thick", "thick")
    assert get_family("bitter-disk").members == ("bitter-disk",)


@pytest.mark.parametrize(
    ("name", "ranges", "message"),
    [
        ("thik", {}, "did you mean 'thick'"),
        ("loop", {}, "infinite"),
        ("loop+loop+loop", {}, "unknown family"),
        ("sheet", {"width": 1}, "no parameter 'width'; it has height"),
        ("thick", {"width": (1, 3)}, "width = 3 is impossible"),
        ("bitter", {"width": 2}, "impossible"),
        ("thick", {"height": (0, 1)}, "impossible"),
        ("thick", {"height": float("nan")}, "impossible"),
        ("thick", {"height": (2, 1)}, "reversed"),
        ("thick", {"height": (1, 2, 3)}, r"\(low, high\)"),
        ("thick", {"height": "tall"}, "not a number"),
        ("round-wire", {"turns": 1.5}, "whole number"),
    ],
)
def test_bad_names_and_ranges_are_refused(name, ranges, message):
    with pytest.raises(InputError, match=message):
        get_family(name).ranges(ranges)
