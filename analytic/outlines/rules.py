"""Quadrature along a curve past singular points, with no more nodes than each panel needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic.kernels.quadrature import LOG_RULE, MAX_ORDER, NODES, WEIGHTS
from analytic.kernels.rows import Array, Indices
from analytic.torus import Points

# A panel's ends are together this many of its lengths from a singularity: an error of 3^(−2n).
CLEARANCE = 1.66
# A panel that ends on a singularity is this many of its lengths from the next one.
_LOG_CLEARANCE = 3.5
# The finite part of ∫ dt/t is read off a node this near to the pole.
_POLE = 1e-20

# The logarithm's rule is the row after those of Gauss.
_LOG = MAX_ORDER + 1
_NODES, _WEIGHTS = (
    np.vstack([gauss, np.pad(log, (0, MAX_ORDER - len(log)))])
    for gauss, log in zip((NODES, WEIGHTS), LOG_RULE.T, strict=True)
)


class Rule(NamedTuple):
    """For each node its integral, position and weight. `owner` is sorted."""

    owner: Indices
    node: Array
    weight: Array


def convergence_rate(singular: Points) -> Array:
    """ln ρ of the Bernstein ellipse round [0, 1] through a point. Gauss's error is ρ^(−2n)."""
    return np.arccosh(np.clip(abs(singular) + abs(singular - 1), 1.0, 1e100))


def clustered_rule(
    breaks: Array,
    singular: Points,
    decay: float,
    snap: ArrayLike = 0.0,
    degree: ArrayLike = 3,
    pole_scale: Array | None = None,
) -> Rule:
    """Rules with errors of about exp(−decay), for many integrals over ranges of length 1.

    Row i of `breaks` holds the limits and kinks of integral i, and row i of `singular` its complex
    singularities. One within `snap` of the path is taken to be a logarithm on it. The integrand
    may hold a polynomial of the given `degree`. It is bounded but for logarithms, so that short
    panels need fewer digits, unless a `pole_scale` is given: then it may have a pole, whose finite
    part is taken in lengths of that scale times the variable.
    """
    count = len(breaks)
    snap, degree = (np.broadcast_to(each, count) for each in (snap, degree))
    low, high = breaks.min(axis=1, keepdims=True), breaks.max(axis=1, keepdims=True)
    nearest = np.clip(singular.real, low, high)
    on_path = abs(singular - nearest) <= snap[:, None]
    singular = np.where(on_path, nearest, singular)
    breaks = np.sort(np.hstack([breaks, np.where(on_path, nearest, low)]), axis=1)
    owner, start, stop, rate = _panels(breaks, singular, snap)

    length = abs(stop - start)
    needed = decay + (np.log(length) if pole_scale is None else 0.0)
    order = np.maximum(needed, 0) / (2 * np.maximum(rate, 1.0)) + degree[owner] / 2 * length**0.5
    row = np.where(rate == 0, _LOG, np.minimum(order + 1.5, MAX_ORDER).astype(np.intp))
    counts = np.where(row == _LOG, len(LOG_RULE) + (pole_scale is not None), row)
    first = np.cumsum(counts) - counts
    entry = np.arange(counts.sum()) + (row * MAX_ORDER - first).repeat(counts)
    nodes, weights = _NODES.take(entry), _WEIGHTS.take(entry)
    if pole_scale is not None:
        logs = row == _LOG
        missing = np.log(length[logs] * pole_scale[owner[logs]]) - LOG_RULE[:, 1] @ (
            1 / LOG_RULE[:, 0]
        )
        extra = first[logs] + len(LOG_RULE)
        nodes[extra], weights[extra] = _POLE, _POLE * missing
    nodes *= (stop - start).repeat(counts)
    nodes += start.repeat(counts)
    return Rule(owner.repeat(counts), nodes, weights * length.repeat(counts))


def _panels(breaks: Array, singular: Points, snap: Array) -> tuple[Indices, Array, Array, Array]:
    """Each panel's integral, ends and convergence rate. One that starts on a singularity has 0."""
    owner, column = np.nonzero(np.diff(breaks, axis=1))
    start, stop = breaks[owner, column], breaks[owner, column + 1]
    done = []
    while len(owner):
        points, length, slack = singular[owner], stop - start, snap[owner, None]
        to_start, to_stop = abs(points - start[:, None]), abs(points - stop[:, None])
        at_start, at_stop = to_start <= slack, to_stop <= slack
        left, right = at_start.any(axis=1), at_stop.any(axis=1)
        others = np.where(at_start | at_stop, np.inf, to_start + to_stop)
        which = others.argmin(axis=1)[:, None]
        clearance = np.take_along_axis(others, which, 1)[:, 0] / length
        along = (np.take_along_axis(points, which, 1)[:, 0].real - start) / length

        ends = left | right
        split = (left & right) | (clearance < np.where(ends, 2 * _LOG_CLEARANCE - 1, CLEARANCE))
        share = np.where(ends, 0.5 + 0.25 * right - 0.25 * left, np.clip(along, 0.25, 0.75))
        middle = start + share * length
        split &= (length > 4 * slack[:, 0]) & (start < middle) & (middle < stop)
        rate = np.where(ends, 0.0, np.arccosh(np.clip(clearance, 1.01, 1e100)))
        panel = owner, np.where(right, stop, start), np.where(right, start, stop), rate
        done.append([each[~split] for each in panel])
        owner, middle = np.tile(owner[split], 2), middle[split]
        start, stop = np.concatenate([start[split], middle]), np.concatenate([middle, stop[split]])
    owner, start, stop, rate = (np.concatenate(column) for column in zip(*done, strict=True))
    order = np.argsort(owner, kind="stable")
    return owner[order], start[order], stop[order], rate[order]
