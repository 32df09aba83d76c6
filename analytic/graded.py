"""Composite Gauss quadrature graded towards singularities, for many integrals at once."""

import numpy as np
from numpy.typing import NDArray

from analytic.kernels.quadrature import MAX_ORDER, NODES, WEIGHTS
from analytic.kernels.rows import Array, Indices

# A panel's ends are together at least 1.8 of its lengths from a singularity: an error of 3.3^(−2n).
_CLEARANCE = 1.8
_ORDER = 15


def graded_rule(
    breaks: Array, singular: NDArray[np.complex128], finest: float, decay: float | None = None
) -> tuple[Indices, Array, Array]:
    """The integral, position and weight of each node, in the order of the integrals.

    Row i of `breaks` holds the limits and kinks of integral i, and row i of `singular` its complex
    singularities. Panels are halved until they are clear of these, or no longer than `finest`.
    With a `decay`, each panel has only the nodes that bring its error down to exp(−decay).
    """
    breaks = np.sort(breaks, axis=1)
    owner, column = np.nonzero(np.diff(breaks, axis=1))
    start, stop = breaks[owner, column], breaks[owner, column + 1]
    done = []
    while len(owner):
        points = singular[owner]
        clearance = (abs(points - start[:, None]) + abs(points - stop[:, None])).min(axis=1)
        middle = (start + stop) / 2
        split = stop - start > np.maximum(clearance / _CLEARANCE, finest)
        split &= (start < middle) & (middle < stop)
        done.append((owner[~split], start[~split], stop[~split], clearance[~split]))
        if not split.any():
            break
        owner, middle = np.tile(owner[split], 2), middle[split]
        start, stop = np.concatenate([start[split], middle]), np.concatenate([middle, stop[split]])
    owner, start, stop, clearance = (np.concatenate(column) for column in zip(*done, strict=True))
    order = np.argsort(owner, kind="stable")
    if decay is not None:
        rate = np.arccosh(np.maximum(clearance / (stop - start), _CLEARANCE))[order]
        # Two more for a polynomial weight, and one half to round.
        counts = np.minimum(decay / (2 * rate) + 2.5, MAX_ORDER).astype(int)
        panel, node = ragged(counts)
        count, panel = counts[panel], order[panel]
        span = (stop - start)[panel]
        return owner[panel], start[panel] + span * NODES[count, node], span * WEIGHTS[count, node]
    start, length = start[order, None], (stop - start)[order, None]
    nodes, weights = start + length * NODES[_ORDER, :_ORDER], length * WEIGHTS[_ORDER, :_ORDER]
    return owner[order].repeat(_ORDER), nodes.ravel(), weights.ravel()


def ragged(counts: Indices) -> tuple[Indices, Indices]:
    """The row and the column of each entry of a table with `counts` entries in its rows."""
    rows = np.arange(len(counts)).repeat(counts)
    return rows, np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
