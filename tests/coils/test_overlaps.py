from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coils import Coil
from coils.overlaps import find_overlaps


@pytest.mark.parametrize(
    ("other", "overlaps"),
    [
        (Coil(1, 2, 0, 1), True),
        (Coil.loop(1.5, 0.5), True),
        (Coil.disk(0, 3, 0.5), True),
        (Coil(2, 3, 0, 1), False),
        (Coil(2 - 4e-16, 3, 0, 1), False),
        (Coil(1, 2, -1, 0), False),
        (Coil.disk(1, 2, 0), False),
        (Coil.solenoid(2, 0, 1), False),
    ],
)
def test_touching_is_not_overlapping(other, overlaps):
    assert find_overlaps([Coil(1, 2, 0, 1), other])[0] == overlaps


def spans(low, high):
    return st.tuples(st.integers(low, high), st.integers(low, high)).map(sorted)


def inner_points(low, high):
    return {2 * low} if low == high else set(range(2 * low + 1, 2 * high))


@given(st.lists(st.tuples(spans(1, 5), spans(-2, 2)), max_size=8))
def test_agrees_with_a_search_for_shared_points(sections):
    expected = [
        (i, j)
        for (i, first), (j, second) in combinations(enumerate(sections), 2)
        if all(inner_points(*a) & inner_points(*b) for a, b in zip(first, second, strict=True))
    ]
    parts = [Coil(*r, *z) for r, z in sections]
    assert find_overlaps(parts, shown=99) == (len(expected), expected)


def test_counts_fifty_million_pairs_without_listing_them():
    count, pairs = find_overlaps([Coil(1, 2, 0, 1)] * 10_000)
    assert (count, len(pairs)) == (49_995_000, 5)
