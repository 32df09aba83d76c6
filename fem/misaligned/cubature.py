"""Adaptive integration over boxes, of a field that has errors of its own.

Each box is integrated twice: by a Gauss rule in the field, and by a lower rule in a coarser field.
The difference shows both the rule's error and the field's. Boxes are halved where it is largest,
across the direction in which the integrand's Legendre coefficients fall most slowly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import NDArray

from fem.interface import Amplitudes, Array

Indices = NDArray[np.intp]
# Of whether the field is the coarser, each point's patch, and its (3, points) coordinates in the
# unit cube: the (vectors, components, points) values, and the (vectors, points) sizes that they
# would have if their factors were aligned. All vectors are in one unit.
Integrand = Callable[[bool, Indices, Array], tuple[Amplitudes, Array]]

_ORDERS, _CHECK = (8, 8, 16), 0.75
_FIRST_BOXES = 4
_MARGIN = 4
# For two degrees. A series that falls more slowly has reached the noise of the field.
_SLOWEST_RATE = 0.55
_ROUNDING = 2e-14
_MOST_POINTS, _POINTS_AT_ONCE = 3_000_000, 200_000
# A sum far below the sizes of its terms is taken to be passing through zero.
_ZERO = 1e-3


@dataclass(frozen=True)
class Integral:
    """`value` is (vectors, components). Each vector has an `error`, and the `size` of its terms."""

    value: Amplitudes
    error: Array
    size: Array

    @property
    def relative_error(self) -> float:
        return float((self.error / self.scale).max())

    @property
    def scale(self) -> Array:
        """What the errors are relative to. A vector may be small beside the one before it."""
        own = np.maximum(np.linalg.norm(self.value, axis=1), _ZERO * self.size)
        return np.maximum.accumulate(own) + 1e-300


def integrate(
    integrand: Integrand, patches: int, extends: tuple[bool, bool], rtol: float
) -> Integral:
    """The sum over `patches` unit cubes, in whose first two directions it `extends` or is even."""
    orders = tuple(n if varies else 1 for n, varies in zip(_ORDERS, (*extends, True), strict=True))
    patch = np.arange(patches).repeat(_FIRST_BOXES)
    corner, sides = np.zeros((len(patch), 3)), np.ones((len(patch), 3))
    corner[:, 2], sides[:, 2] = (
        np.arange(len(patch)) % _FIRST_BOXES / _FIRST_BOXES,
        1 / _FIRST_BOXES,
    )
    boxes = [patch, corner, sides, *_measure(integrand, orders, patch, corner, sides)]
    points, gained_at, best = 0, len(patch), np.inf
    while True:
        patch, corner, sides, values, errors, sizes, tails = boxes
        size = sizes.sum(axis=0)
        result = Integral(values.sum(axis=0), _MARGIN * errors.sum(axis=0) + _ROUNDING * size, size)
        if result.relative_error < best / 2:
            gained_at, best = len(patch), result.relative_error
        # No rule errs by more than the tail of its series. The rest is the field's error.
        reducible = (_MARGIN * np.minimum(errors, tails.sum(axis=2)) / result.scale).max(axis=1)
        is_stuck = len(patch) > 8 * gained_at + 100 or points > _MOST_POINTS
        if is_stuck or not (result.relative_error > rtol and reducible.sum() > rtol / 4):
            return result
        worst = np.argsort(-reducible)
        left = reducible.sum() - reducible[worst].cumsum()
        worst = worst[: 1 + np.count_nonzero(left > max(rtol / 4, reducible.sum() / 10))]
        across = (tails[worst] / result.scale[:, None]).sum(axis=1).argmax(axis=1)
        half = sides[worst] * np.eye(3)[across] / 2
        new = [
            np.tile(patch[worst], 2),
            np.vstack([corner[worst], corner[worst] + half]),
            np.tile(sides[worst] - half, (2, 1)),
        ]
        new += _measure(integrand, orders, *new)
        boxes = [
            np.concatenate([np.delete(a, worst, 0), b]) for a, b in zip(boxes, new, strict=True)
        ]
        points += 2 * len(worst) * int(np.prod(orders))


def _measure(
    integrand: Integrand, orders: tuple[int, ...], patch: Indices, corner: Array, sides: Array
) -> list[Amplitudes]:
    """For each box and vector: the value, its error, its terms' size, and the three tails."""
    step = _POINTS_AT_ONCE // int(np.prod(orders))
    if len(patch) > step:
        batches = (slice(start, start + step) for start in range(0, len(patch), step))
        pieces = [_measure(integrand, orders, patch[b], corner[b], sides[b]) for b in batches]
        return [np.concatenate(each) for each in zip(*pieces, strict=True)]

    def terms(is_check: bool) -> tuple[Amplitudes, Array, Array]:
        nodes, weights = _rule(tuple(max(int(_CHECK * n), 1) if is_check else n for n in orders))
        points = corner.T[:, :, None] + sides.T[:, :, None] * nodes[:, None]
        found = integrand(is_check, patch.repeat(len(weights)), points.reshape(3, -1))
        values, sizes = (
            np.moveaxis(each.reshape(*each.shape[:-1], len(patch), -1) * volumes, -2, 0)
            for each in found
        )
        return values, sizes, weights

    volumes = sides.prod(axis=1)[:, None]
    (values, gross, weights), (check, _, check_weights) = terms(False), terms(True)
    sums, tails = values @ weights, np.zeros((*values.shape[:2], 3))
    missed = np.zeros(values.shape[:2])
    weighted = (values * weights).reshape(*values.shape[:3], *orders)
    for axis, order in enumerate(orders):
        if order > 1:
            last = np.tensordot(weighted, _last_polynomials(order), (3 + axis, 0))
            sizes = abs(last).sum(axis=(2, 3, 4))
            earlier, tails[..., axis] = sizes[..., :2].sum(axis=2), sizes[..., 2:].sum(axis=2)
            # Two rules may agree by accident. So the series is also continued, at the rate at which
            # it ends, to midway between the first degrees that the two rules miss.
            rate = np.minimum(tails[..., axis] / (earlier + 1e-300), _SLOWEST_RATE)
            missed += tails[..., axis] * rate ** (3 * order / 8) / _MARGIN
    errors = np.maximum(np.linalg.norm(sums - check @ check_weights, axis=2), missed)
    return [sums, errors, gross @ weights, tails]


@cache
def _rule(orders: tuple[int, ...]) -> tuple[Array, Array]:
    """The (3, points) nodes and the weights of a product rule on the unit cube."""
    nodes, weights = zip(*map(leggauss, orders), strict=True)
    grid = np.reshape(np.meshgrid(*nodes, indexing="ij"), (3, -1))
    return (grid + 1) / 2, reduce(np.multiply.outer, weights).ravel() / 8


@cache
def _last_polynomials(order: int) -> Array:
    """(nodes, 4): what takes the four highest Legendre coefficients from weighted values."""
    table = legvander(leggauss(order)[0], order - 1) * (2 * np.arange(order) + 1)
    return np.asarray(table[:, -4:], float)
