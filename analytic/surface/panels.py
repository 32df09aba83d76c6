"""Boundary-element panels graded towards singular points, each with its polynomial degree."""

import math
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from analytic.kernels.clustering import CLEARANCE
from analytic.kernels.rows import Array, Indices
from analytic.outlines.curves import Paths
from analytic.outlines.ribbons import BATCH, batches, gauss_nodes, legendre
from analytic.outlines.rules import convergence_rate
from analytic.surface.features import Features
from analytic.surface.interfaces import Interfaces

# No panel is shorter than the tolerance to this power. A fixed least length would be the same in
# both solutions, and hide its error from their difference.
_DEEPEST = 2.5
_LEAST_RATE = math.acosh(CLEARANCE)
_FEWEST_TERMS, _MOST_TERMS, _FEWEST_NODES = 2, 14, 6


class Panels:
    """The current on panel k is a series of terms[k] Legendre polynomials, from unknown first[k].

    Each panel runs away from the vertex that is its anchor, along its face or, if `sense` is −1,
    against it. Its Gauss nodes serve wherever the integrand is smooth. Within the distances in
    `mirrors` of their vertices, all faces have the same panels, so that a pole there cancels.
    """

    def __init__(
        self, interfaces: Interfaces, features: Features, digits: float, mirrors: dict[int, float]
    ) -> None:
        self._interfaces = interfaces
        ray = np.flatnonzero(~interfaces.is_open[interfaces.origins])
        endless = interfaces.is_open[np.append(interfaces.last, interfaces.first)][ray]
        done = []
        start, stop = np.zeros(len(ray)), np.where(endless, 1.0, 0.5)
        reach = np.array([mirrors.get(vertex, 0.0) for vertex in interfaces.origins[ray].tolist()])
        split = reach > 0
        middle = (reach / interfaces.rays.length[ray])[split]
        ray, stop = np.append(ray, ray[split]), np.append(stop, middle)
        start[split] = middle
        start = np.append(start, 0 * middle)
        while len(ray):
            curves = interfaces.rays[ray].between_fractions(start, stop)
            share, terms = np.empty((2, len(ray)))
            for some in batches(len(ray), 4 * BATCH // len(features.point)):
                share[some], terms[some] = _judge(curves[some], features, digits)
            middle = start + share * (stop - start)
            split = (start < middle) & (middle < stop)
            done.append([each[~split] for each in (ray, start, stop, terms)])
            ray, middle = np.tile(ray[split], 2), middle[split]
            start, stop = np.append(start[split], middle), np.append(middle, stop[split])
        ray, start, stop, terms = (np.concatenate(each) for each in zip(*done, strict=True))
        self._lay_out(ray, start, stop, terms.astype(np.intp))

    def take(self, chosen: NDArray[np.bool_]) -> Self:
        some = copy(self)
        vars(some).pop("basis", None)
        some._lay_out(self.ray[chosen], self.start[chosen], self.stop[chosen], self.terms[chosen])
        return some

    def _lay_out(self, ray: Indices, start: Array, stop: Array, terms: Indices) -> None:
        interfaces, count = self._interfaces, len(self._interfaces.first)
        self.start, self.stop = start, stop  # as fractions of the ray
        self.curves = interfaces.rays[ray].between_fractions(start, stop)
        self.sense, self.terms = np.where(ray < count, 1.0, -1.0), terms
        self.ray, self.face = ray, ray % count
        self.left, self.right = interfaces.left[self.face], interfaces.right[self.face]
        self.first = np.cumsum(self.terms) - self.terms
        self.unknowns = int(self.terms.sum())
        # The panel and the degree of each unknown.
        self.panel: Indices = np.arange(len(ray)).repeat(self.terms)
        self.degree = np.arange(self.unknowns) - self.first[self.panel]

        self.counts = np.maximum(self.terms + 2, _FEWEST_NODES)
        self.owner, self.t, weight = gauss_nodes(self.counts)
        nodes = self.curves[self.owner]
        self.anchor, self.offset = nodes.anchor, nodes.offset_at(self.t)
        self.radius, self.ds = (self.anchor + self.offset).real, weight * nodes.length
        self.tangent = self.sense[self.owner] * nodes.velocity_at(self.t) / nodes.length

    def __len__(self) -> int:
        return len(self.terms)

    @cached_property
    def basis(self) -> sparse.csr_array:
        """(unknowns, nodes): each polynomial's values."""
        values = legendre(self.t, self.terms.max())
        degree, node = np.nonzero(np.arange(len(values))[:, None] < self.terms[self.owner])
        entries = values[degree, node], (self.first[self.owner[node]] + degree, node)
        return sparse.csr_array(entries, shape=(self.unknowns, len(self.t)))

    @property
    def masses(self) -> Array:
        """The integral of each polynomial's square along its panel."""
        return self.curves.length[self.panel] / (2 * self.degree + 1)

    def series(self, coefficients: Array) -> Array:
        """The unknowns as a table with a row for each panel."""
        table = np.zeros((len(self), self.terms.max()))
        table[self.panel, self.degree] = coefficients
        return table


def _judge(curves: Paths, features: Features, digits: float) -> tuple[Array, Array]:
    """The fraction at which to cut each curve, or 0; and the terms that it needs as it is."""
    decay = digits * math.log(10)
    t = curves[:, None].locate(features.point)
    rate, length = convergence_rate(t), curves.length[:, None]
    with np.errstate(divide="ignore"):
        depth = np.exp(-decay * np.minimum(1 / features.power, _DEEPEST))
    shortest = np.maximum(features.scale * depth, features.shortest)
    urgency = np.where((rate < _LEAST_RATE) & (length > shortest), rate, np.inf)
    nearest = urgency.argmin(axis=1)[:, None]
    share = np.clip(np.take_along_axis(t, nearest, 1)[:, 0].real, 0.25, 0.75)

    reach = length * np.maximum(abs(t), abs(t - 1)) / features.scale
    needed = decay + features.power * np.log(np.minimum(reach, 1.0))
    # An arc's own bend limits its polynomials as a feature one radius away would.
    bend = convergence_rate(0.5 + 1j / np.maximum(abs(curves.sweep), 1e-9))
    terms = np.maximum(
        (needed / (2 * np.maximum(rate, _LEAST_RATE))).max(axis=1), decay / (2 * bend)
    )
    terms = np.clip(np.ceil(terms + 0.5), _FEWEST_TERMS, _MOST_TERMS)
    return np.where(np.isfinite(urgency.min(axis=1)), share, 0.0), terms
