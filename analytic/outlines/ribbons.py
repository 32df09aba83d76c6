"""Surface currents on the ribbons that curves sweep out round the axis, and their flux at points.

On each curve the current per length is a series in Legendre polynomials of 2t − 1. Results are for
μ0 = 1, in the columns of `kernels.rows`, with a loop through the point as section a.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from analytic.kernels.clustering import legendre_sums
from analytic.kernels.loops import loop_interactions
from analytic.kernels.quadrature import NODES, WEIGHTS
from analytic.kernels.rows import Array, Indices
from analytic.outlines.curves import Paths, travel
from analytic.outlines.rules import clustered_rule, convergence_rate
from analytic.torus import Points

# Arrays of about this many numbers stay in the processor's cache.
BATCH = 30_000
_POINTS_AT_ONCE = 1500


def gauss_nodes(counts: Indices) -> tuple[Indices, Array, Array]:
    """The curve, t and weight of each node, with a Gauss rule of counts[k] nodes on curve k."""
    owner = np.arange(len(counts)).repeat(counts)
    place = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    return owner, NODES[counts[owner], place], WEIGHTS[counts[owner], place]


def legendre(t: Array, terms: int) -> Array:
    """(terms, n)."""
    return np.asarray(legvander(2 * t - 1, terms - 1).T, float)


def polynomial_growth(curves: Paths, terms: ArrayLike) -> Points:
    """A point that limits a rule on each curve as much as its polynomials and its bend do."""
    return 0.5 + 1j / np.maximum(np.maximum(np.divide(terms, 6), abs(curves.sweep)), 0.01)


def pairs_of_loops(
    anchor: Points, offset: Points, other_anchor: Points, other_offset: Points
) -> Array:
    """(4, n, m): the interactions of the loops through n points with those through m others."""
    shape = len(anchor), len(other_anchor)
    x, u = (
        (np.subtract.outer(part(anchor), part(other_anchor)) + part(offset)[:, None])
        - part(other_offset)
        for part in (np.real, np.imag)
    )
    a = (anchor + offset).real.repeat(shape[1])
    b = np.tile((other_anchor + other_offset).real, shape[0])
    return loop_interactions(a, b, x.ravel(), u.ravel()).reshape(4, *shape)


def moments(
    curves: Paths, terms: Indices, anchor: Points, offset: Points, on_curve: ArrayLike,
    columns: Sequence[int], decay: float,
) -> Array:  # fmt: skip
    """(columns, n, most terms): what each polynomial on curve i does at point i, however near.

    A point within the distance `on_curve` gets the mean of the two sides.
    """
    out = np.zeros((len(columns), len(curves), terms.max(initial=1)))
    on_curve = np.broadcast_to(on_curve, len(curves))
    order = np.argsort(terms, kind="stable")
    for start in range(0, len(order), _POINTS_AT_ONCE):
        some = order[start : start + _POINTS_AT_ONCE]
        out[:, some, : terms[some].max()] = _moments(
            curves[some], terms[some], anchor[some], offset[some], on_curve[some], columns, decay
        )
    return out


def _moments(
    curves: Paths, terms: Indices, anchor: Points, offset: Points, on_curve: Array,
    columns: Sequence[int], decay: float,
) -> Array:  # fmt: skip
    # Integrate from the nearest point of the curve, so that short distances keep their digits.
    foot = np.clip(curves.locate(anchor, offset).real, 0.0, 1.0)
    gap = ((anchor - curves.anchor) + offset) - curves.offset_at(foot)
    on = abs(gap) <= on_curve
    gap[on] = 0.0
    for end in (0.0, 1.0):
        foot[
            on & (abs(foot - end) * curves.length <= np.minimum(on_curve, 1e-9 * curves.length))
        ] = end
    onwards = Paths(0 * gap, 0 * gap, curves.velocity_at(foot), curves.sweep)
    radius = (anchor + offset).real
    singular = [onwards.locate(gap), onwards.locate(gap - 2 * radius)]
    singular.append(polynomial_growth(curves, terms) - foot)
    rule = clustered_rule(
        np.stack([-foot, 1 - foot], axis=1), np.stack(singular, axis=1), decay,
        degree=terms + 1, pole_scale=curves.length,
    )  # fmt: skip
    owner = rule.owner
    step = travel(onwards.velocity[owner], curves.sweep[owner], rule.node)
    a, x, u = radius[owner], gap.real[owner] - step.real, gap.imag[owner] - step.imag
    # The ribbon's own radius is not a − x, which has no digits if the point is far away.
    b = np.maximum(curves.at(foot).real[owner] + step.real, 0.0)
    values = loop_interactions(a, b, x, u)[list(columns)] * rule.weight
    sums = legendre_sums(owner, foot[owner] + rule.node, values, len(curves), terms.max())
    return sums * curves.length[:, None]


def respond(
    curves: Paths, series: Array, terms: Indices, anchor: Points, offset: Points,
    on_curve: ArrayLike, decay: float,
) -> Array:  # fmt: skip
    """(4, n) at n points, for the coefficients `series` (curves, most terms) of a current."""
    counts = np.maximum(terms + 1, 6)
    owner, t, weight = gauss_nodes(counts)
    nodes = curves[owner]
    density = (series[owner] * legendre(t, series.shape[1]).T).sum(axis=1)
    currents, node_offset = density * weight * nodes.length, nodes.offset_at(t)
    out = np.zeros((4, len(anchor)))
    on_curve = np.broadcast_to(on_curve, len(anchor))
    for block in batches(len(anchor), 20 * BATCH // len(curves)):
        rate = convergence_rate(curves.locate(anchor[block, None], offset[block, None]))
        near = rate * (2 * counts - terms) < decay
        point, curve = np.nonzero(near)
        point += block.start
        each = moments(
            curves[curve],
            terms[curve],
            anchor[point],
            offset[point],
            on_curve[point],
            range(4),
            decay,
        )
        np.add.at(out.T, point, (each * series[curve, : each.shape[2]]).sum(axis=2).T)
        for rows in batches(len(near), BATCH // len(owner)):
            here = anchor[block][rows], offset[block][rows]
            values = pairs_of_loops(*here, nodes.anchor, node_offset)
            out[:, block][:, rows] += np.where(near[rows][:, owner], 0.0, values) @ currents
    return out


def batches(count: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, start + size) for start in range(0, count, size))
