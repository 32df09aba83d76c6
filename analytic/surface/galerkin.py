"""The double integrals of the loop's field between the polynomials of all pairs of panels."""

import numpy as np

from analytic.kernels.clustering import legendre_sums
from analytic.kernels.rows import AXIAL, RADIAL_A, RADIAL_B, Array, Indices
from analytic.outlines import ribbons
from analytic.outlines.rules import clustered_rule, convergence_rate
from analytic.surface.panels import Panels

# The ends of neighbouring panels agree to this share of their length.
_ADJACENT = 1e-12
_PAIRS_AT_ONCE = 2000


def field_matrices(panels: Panels, decay: float) -> tuple[Array, Array]:
    """For μ0 = 1, what the current of polynomial j does to polynomial i, to about exp(−decay).

    The first matrix holds the integral of i times the tangential field of j, and the second the
    axial force on i. On a panel itself the field is the mean of its two sides.
    """
    near = _near_pairs(panels, decay)
    along, axial = _by_nodes(panels, near)
    test, trial = np.nonzero(near)
    for some in ribbons.batches(len(test), _PAIRS_AT_ONCE):
        i, j = test[some], trial[some]
        blocks = _by_rules(panels, i, j, decay)
        rows, columns = np.arange(blocks.shape[2])[:, None], np.arange(blocks.shape[3])
        used = (rows < panels.terms[i, None, None]) & (columns < panels.terms[j, None, None])
        pair, row, column = np.nonzero(used)
        place = panels.first[i[pair]] + row, panels.first[j[pair]] + column
        along[place], axial[place] = blocks[:, used]
    return along, axial


def _near_pairs(panels: Panels, decay: float) -> Array:
    """Whether the Gauss nodes of either panel are too few at the other's distance."""
    curves = panels.curves
    # Faces do not cross, so two of them are nearest at an end, unless one is an arc.
    fractions = np.linspace(0, 1, 5 if curves.sweep.any() else 2)
    rates = [
        convergence_rate(curves[:, None].locate(curves.anchor, curves.offset_at(t)))
        for t in fractions
    ]
    # n nodes integrate a polynomial of degree p to exp(−rate·(2n − p)). Its coefficient is below
    # about exp(−p), which is allowed for.
    near = (
        np.min(rates, axis=0) * (2 * panels.counts - panels.terms)[:, None]
        < decay - panels.terms[:, None]
    )
    return near | near.T


def _by_nodes(panels: Panels, near: Array) -> tuple[Array, Array]:
    along, axial = np.empty((2, panels.unknowns, panels.unknowns))
    weighted = ribbons.legendre(panels.t, panels.terms.max()).T * panels.ds[:, None]
    turned = weighted * (panels.tangent / (2 * np.pi * panels.radius))[:, None]
    trial = (panels.basis * panels.ds).tocsr()
    stops = np.cumsum(panels.counts)
    for k, (first, terms) in enumerate(zip(panels.first, panels.terms, strict=True)):
        own = slice(stops[k] - panels.counts[k], stops[k])
        values = ribbons.pairs_of_loops(
            panels.anchor, panels.offset, panels.anchor[own], panels.offset[own]
        )
        values[:, near[k, panels.owner]] = 0.0
        # The test panel is section b here, so its axial force has the opposite sign.
        tested = values[AXIAL] @ np.hstack([turned[own, :terms].real, -weighted[own, :terms]])
        tested[:, :terms] += values[RADIAL_B] @ turned[own, :terms].imag
        along[first : first + terms], axial[first : first + terms] = np.split((trial @ tested).T, 2)
    return along, axial


def _by_rules(panels: Panels, i: Indices, j: Indices, decay: float) -> Array:
    """(2, pairs, terms, terms). A panel's field is analytic on another but for its two ends."""
    test, trial, terms = panels.curves[i], panels.curves[j], panels.terms[i]
    ends = [(trial.anchor, trial.offset_at(t)) for t in (0.0, 1.0)]
    singular = [locate(*end) for end in ends for locate in (test.locate, test.locate_mirrored)]
    singular.append(ribbons.polynomial_growth(test, terms))
    points = np.stack(singular, axis=1)
    # A neighbour's end that rounding has moved inside would cut off a sliver, with nodes on it.
    for end in (0.0, 1.0):
        points[abs(points - end) <= _ADJACENT] = end
    limits = np.tile([0.0, 1.0], (len(i), 1))
    owner, t, weight = clustered_rule(limits, points, decay, _ADJACENT, terms + 1)
    nodes = test[owner]
    offset = nodes.offset_at(t)
    slope_z, slope_r = ribbons.moments(
        trial[owner], panels.terms[j[owner]], nodes.anchor, offset,
        np.where(i == j, np.inf, 0.0)[owner], (AXIAL, RADIAL_A), decay,
    )  # fmt: skip
    turned = (
        panels.sense[i[owner]] * nodes.velocity_at(t) / (2 * np.pi * (nodes.anchor + offset).real)
    )
    along = slope_r * turned.imag[:, None] - slope_z * turned.real[:, None]
    both = np.vstack([along.T, slope_z.T * nodes.length]) * weight
    sums = legendre_sums(owner, t, both, len(i), terms.max())
    return np.moveaxis(sums.reshape(2, -1, *sums.shape[1:]), 1, 3)
