import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coils import Body, Coil, InputError, Magnet, Outline, RoundWire, System

INF = math.inf
SQUARE = [(1, 0), (3, 0), (3, 2), (1, 2)]
HOLE = [(1.5, 1, 180), (2.5, 1, 180)]


@st.composite
def stars(draw):
    """Points round (5, 0) at rising angles, joined by lines and flat arcs."""
    count = draw(st.integers(4, 9))
    radii = draw(st.lists(st.floats(2, 3), min_size=count, max_size=count))
    arcs = draw(st.lists(st.sampled_from([0, 1e-6, 20, -20]), min_size=count, max_size=count))
    angles = np.arange(count) * math.tau / count
    return list(zip(5 + radii * np.cos(angles), radii * np.sin(angles), arcs, strict=True))


@given(stars())
def test_area_and_bounds_are_those_of_the_traced_outline(points):
    outline = Outline.polygon(points)
    r, z = np.array(outline.traced(0.02)[0]).T
    assert outline.area == pytest.approx((r @ np.roll(z, -1) - z @ np.roll(r, -1)) / 2, rel=1e-6)
    assert outline.bounds == pytest.approx((r.min(), r.max(), z.min(), z.max()), abs=1e-6)


@given(stars())
def test_a_mirror_image_is_anticlockwise_too(points):
    outline = Outline.polygon(points)
    assert outline.mirrored(0).area == pytest.approx(outline.area, rel=1e-13)
    assert outline.mirrored(0).mirrored(0) == outline


def test_direction_and_a_closing_point_do_not_matter():
    forwards = Outline.polygon([(1, 0), (2, 0, 90), (1, 1), (1, 0)])
    backwards = Outline.polygon([(1, 0), (1, 1, -90), (2, 0)])
    assert forwards == backwards
    assert forwards.area == pytest.approx(math.pi / 4, rel=1e-15)


def test_a_hole_is_left_out():
    assert Outline.polygon(SQUARE, [HOLE]).area == pytest.approx(4 - math.pi / 4, rel=1e-15)


def test_a_polygon_that_is_a_rectangle_is_one():
    assert Coil.polygon(SQUARE[::-1], 5) == Coil(1, 3, 0, 2, 5)


def test_a_sphere_is_known_in_any_number_of_arcs():
    assert Body.polygon([(0, 0, 90), (1, 1, 90), (0, 2)]).outline.sphere == (1, 1)
    assert Body.polygon([(0, 0, 90), (1, 1), (0, 2)]).outline.sphere is None
    assert RoundWire(1, 0.1).outlines[0].sphere is None


@pytest.mark.parametrize(
    ("points", "holes", "message"),
    [
        ([(1, 0), (3, 2), (3, 0), (1, 2)], (), r"crosses or touches itself at \(2, 1\)"),
        ([(-1, 0), (3, 0), (3, 2)], (), r"point 1, \(-1, 0\), lies across the axis"),
        ([(0.5, 2, 180), (0.5, 0)], (), r"an arc crosses the axis, reaching \(-0.5, 1\)"),
        ([(1, 0), (2, 0)], (), "must enclose an area"),
        ([(1, 0), (2, 0), (3, 0)], (), "crosses or touches itself"),
        ([(1, 0), (2, math.nan), (3, 1)], (), "point 2"),
        ([(1, 0), (2, 0), "ab"], (), "point 3"),
        (7, (), "must be a list of points"),
        (SQUARE, [[(4, 0), (5, 0), (5, 1)]], "a hole lies outside"),
    ],
)
def test_an_unsound_outline_is_refused_with_the_place(points, holes, message):
    with pytest.raises(InputError, match=f"Body 'yoke': .*{message}"):
        Body.polygon(points, 100, name="yoke", holes=holes)


@pytest.mark.parametrize(
    "parts",
    [
        [Body(1, 3, 0, 2, 100), Coil(2, 4, 1, 3)],
        [Body(1, 3, 0, 2), Coil.loop(2, 1)],
        [Body(0, INF, -INF, 0), Body(0, 1, -INF, INF)],
        [Body(0, INF, -1, 0), RoundWire(1, 0.1, 0.3, 3, 0.25)],
        [Body.sphere(1), Coil.solenoid(0.999, -1, 1)],
        [Body.polygon(SQUARE, holes=[HOLE]), RoundWire(2, 0.501, 1)],
        [Magnet(1, 3, 0, 2, 1, permeability=1.05), Coil(1, 3, 0, 2)],
        [Coil(1, 3, 0, 2, density="solid", conductivity=1e7), Coil(1, 2, 0, 1)],
    ],
)
def test_matter_shares_no_space(parts):
    with pytest.raises(InputError, match="'part1' and 'part2' overlap at r = "):
        System(parts)


@pytest.mark.parametrize(
    "parts",
    [
        [Body(0, 0.1 + 0.2, 0, 2, 100), Coil(0.3, 4, 1, 3)],
        [Body(1, 3, 0, 2), Coil.solenoid(3, 0, 1), Coil.disk(1, 3, 2)],
        [Body(0, INF, -1, 0), RoundWire(1, 0.1, 0.1)],
        [Body.sphere(1), Coil.solenoid(1, -1, 1), Body.sphere(2, 3)],
        [Body.polygon(SQUARE, holes=[HOLE]), RoundWire(2, 0.5, 1)],
        [Body.polygon([(0, 0), (1, 0), (0, 3)]), Body.polygon([(1, 0), (2 / 3, 1), (2, 2)])],
        [Magnet(1, 3, 0, 2, 1), Coil(1, 3, 0, 2)],
    ],
)
def test_matter_may_touch_and_windings_in_air_may_overlap(parts):
    assert System(parts) == tuple(parts)
