"""Composite Gauss rules whose panels shrink towards the singular points of each integrand."""

import math
from typing import Any

import numpy as np

from analytic.kernels.compilation import kernel, vectorized
from analytic.kernels.quadrature import LOG_RULE, MAX_ORDER, NODES, WEIGHTS
from analytic.kernels.rows import Array, Indices

# A panel's ends are together this many of its lengths from a singularity: an error of 3^(−2n).
CLEARANCE = 1.66
# The same for a panel that ends on one singularity, and its distance from the next.
_LOG_CLEARANCE = 6.0
# The finite part of ∫ dt/t is read off a node this near to the pole.
_POLE = 1e-20
_LOG_RULE_OF_POLE = float(LOG_RULE[:, 1] @ (1 / LOG_RULE[:, 0]))
# A cut leaves at most 3/4 of a panel, so after this many no float is between its ends.
_DEEPEST = 2700
_RUN = 256


def composite_rules(
    breaks: Array, singular: Array, settings: Array, decay: float
) -> tuple[Indices, Array, Array]:
    """The integral, position and weight of each node. See `outlines.rules.clustered_rule`.

    `breaks` is (integrals, ·) and sorted, `singular` (2, integrals, ·) holds real and imaginary
    parts, and `settings` (3, integrals) the snap, the degree, and the pole's scale or zero.
    """
    inputs = [np.require(each, float, ["C", "W"]) for each in (breaks, singular, settings)]
    room = 48 * len(breaks)
    while True:
        owner, (node, weight) = np.empty(room, np.intp), np.empty((2, room))
        count = _fill_rules(*inputs, float(decay), np.empty(_DEEPEST), owner, node, weight)
        if count <= room:
            return owner[:count], node[:count], weight[:count]
        room = count


def legendre_sums(owner: Indices, t: Array, values: Array, count: int, terms: int) -> Array:
    """(rows, count, terms): each row of `values` times Pk(2t − 1), summed over an owner's nodes."""
    out = np.zeros((len(values), count, terms))
    _legendre_sums(owner, t, np.ascontiguousarray(values), np.empty((2, _RUN)), out)
    return out


@kernel
def _fill_rules(
    breaks: Any, singular: Any, settings: Any, decay: float,
    stops: Any, owner: Any, node: Any, weight: Any,
) -> int:  # fmt: skip
    """Returns the number of nodes. Those for which there is no room are only counted."""
    count = 0
    for row in range(len(breaks)):
        snap, degree, pole = settings[0, row], settings[1, row], settings[2, row]
        for piece in range(breaks.shape[1] - 1):
            # `stops` is a stack of the right ends of the panels that are still to be judged.
            start, stops[0] = breaks[row, piece], breaks[row, piece + 1]
            depth = 0 if start < stops[0] else -1
            while depth >= 0:
                stop = stops[depth]
                length, at_start, at_stop = stop - start, False, False
                clearance, share = 1e100, 0.5
                for k in range(singular.shape[2]):
                    x, y = singular[0, row, k], singular[1, row, k]
                    along, beyond, across = (x - start) / length, (x - stop) / length, y / length
                    to_start = math.sqrt(along * along + across * across)
                    to_stop = math.sqrt(beyond * beyond + across * across)
                    if to_start * length <= snap or to_stop * length <= snap:
                        at_start |= to_start * length <= snap
                        at_stop |= to_stop * length <= snap
                    elif to_start + to_stop < clearance:
                        clearance = to_start + to_stop
                        share = 0.25 if along < 0.25 else 0.75 if along > 0.75 else along
                is_log = at_start or at_stop
                if is_log:
                    share = 0.5 + 0.25 * at_stop - 0.25 * at_start
                middle = start + share * length
                if (
                    (
                        (at_start and at_stop)
                        or clearance < (_LOG_CLEARANCE if is_log else CLEARANCE)
                    )
                    and length > 4 * snap
                    and start < middle < stop
                ):
                    depth += 1
                    stops[depth] = middle
                    continue

                order = len(LOG_RULE)
                if not is_log:
                    # A short panel of a bounded integrand adds little, and needs fewer digits.
                    needed = decay if pole else decay + math.log(length)
                    rate = math.acosh(clearance) if clearance > 1.55 else 1.0
                    nodes = (needed if needed > 0 else 0.0) / (2 * rate)
                    nodes += degree / 2 * math.sqrt(length) + 1.5
                    order = int(nodes) if nodes < MAX_ORDER else MAX_ORDER
                origin, step = (stop, -length) if at_stop else (start, length)
                for k in range(order + (is_log and pole != 0)):
                    if not is_log:
                        t, w = NODES[order, k], WEIGHTS[order, k]
                    elif k < order:
                        t, w = LOG_RULE[k, 0], LOG_RULE[k, 1]
                    else:
                        t, w = _POLE, _POLE * (math.log(length * pole) - _LOG_RULE_OF_POLE)
                    if count < len(owner):
                        owner[count], node[count], weight[count] = (
                            row,
                            origin + step * t,
                            length * w,
                        )
                    count += 1
                start = stop
                depth -= 1
    return count


@kernel
def _legendre_sums(owner: Any, t: Any, values: Any, table: Any, out: Any) -> None:
    first = 0
    while first < len(t):
        count = 1
        while count < _RUN and first + count < len(t) and owner[first + count] == owner[first]:
            count += 1
        _add_run(np.uint64(first), np.uint64(count), t, values, table, out, owner[first])
        first += count


@vectorized
def _add_run(first: Any, count: Any, t: Any, values: Any, table: Any, out: Any, owner: int) -> None:
    """`table` holds Pk and the polynomial before it. Unsigned indices let loops be vectorised."""
    for i in range(count):
        table[0, i], table[1, i] = 1.0, 0.0
    for k in range(out.shape[2]):
        for row in range(len(values)):
            total = 0.0
            for i in range(count):
                total += values[row, first + i] * table[0, i]
            out[row, owner, k] += total
        gain, loss = (2 * k + 1) / (k + 1), k / (k + 1)
        for i in range(count):
            now = table[0, i]
            table[0, i], table[1, i] = gain * (2 * t[first + i] - 1) * now - loss * table[1, i], now
