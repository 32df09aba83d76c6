"""Validity regions: a box of sampled points at all of which a method agrees."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_SEEDS = 24


def largest_box(points: Array, good: NDArray[np.bool_]) -> tuple[Array, Array] | None:
    """The corners of a box that holds many good rows of `points` and none of the others.

    It is grown from several seeds, so it is always clean and usually the fullest there is.

    >>> x = np.arange(6.0)[:, None]
    >>> largest_box(x, np.array([1, 0, 1, 1, 1, 0], dtype=bool))
    (array([2.]), array([4.]))
    """
    places = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    if not (good := good & ~np.isin(places, places[~good])).any():
        return None
    # In ranks, "near" means the same on every axis, however it is spaced.
    ranks = np.column_stack([_ranks(column) for column in points.T])
    inside, outside = ranks[good], ranks[~good]
    seeds = inside[np.unique(np.linspace(0, len(inside) - 1, _SEEDS).astype(int))]
    boxes = [_widened(*_carved(seed, inside, outside), outside) for seed in seeds]
    held = points[good][max((_within(inside, *box) for box in boxes), key=np.count_nonzero)]
    return held.min(axis=0), held.max(axis=0)


def _ranks(values: Array) -> Array:
    distinct, index = np.unique(values, return_inverse=True)
    return (index + 0.5) / len(distinct)


def _within(points: Array, low: Array, high: Array) -> NDArray[np.bool_]:
    return np.asarray(((points > low) & (points < high)).all(axis=1))


def _carved(seed: Array, good: Array, bad: Array) -> tuple[Array, Array]:
    """An open box around `seed`. Each bad point, nearest first, is cut off where it costs least."""
    low, high = np.zeros_like(seed), np.ones_like(seed)
    while len(bad):
        nearest = bad[np.argmin(np.square(bad - seed).sum(axis=1))]
        side = np.sign(seed - nearest)
        kept = np.count_nonzero(side * (good - nearest) > 0, axis=0)
        axis = np.argmax(kept)
        (low if side[axis] > 0 else high)[axis] = nearest[axis]
        good, bad = good[_within(good, low, high)], bad[_within(bad, low, high)]
    return low, high


def _widened(low: Array, high: Array, bad: Array) -> tuple[Array, Array]:
    """The box with each face moved out until it meets a bad point."""
    for axis in range(len(low)):
        others = np.arange(len(low)) != axis
        in_line = bad[_within(bad[:, others], low[others], high[others]), axis]
        low[axis] = in_line[in_line <= low[axis]].max(initial=0)
        high[axis] = in_line[in_line >= high[axis]].min(initial=1)
    return low, high
