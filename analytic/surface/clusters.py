"""Clusters of well-separated faces, and the low-rank coupling between them.

Panels crowd into the corners of a body, but the field of another body is smooth along a whole
face. It is interpolated between Gauss nodes, and by reciprocity the face's current acts as loops
through those nodes would.
"""

import math

import numpy as np
from scipy.sparse import csgraph
from scipy.special import roots_sh_legendre

from analytic.kernels.rows import Array, Indices
from analytic.outlines.ribbons import BATCH, batches, legendre
from analytic.outlines.rules import convergence_rate
from analytic.surface.interfaces import AIR, Interfaces
from analytic.surface.panels import Panels
from analytic.torus import Points

# Faces are kept together if interpolation on either would gain less than this for each node.
_LEAST_RATE = 0.25
# A face is judged at this many points, and the rate is lowered for what lies between them.
_SAMPLES, _BETWEEN = 17, 0.95
# Below this many unknowns, one matrix is as fast.
_FEWEST_UNKNOWNS = 1500


class Separation:
    """The cluster of each face, and the rate at which other clusters' fields converge on it."""

    def __init__(self, interfaces: Interfaces) -> None:
        faces = interfaces.faces
        self.faces, self.cluster = faces, np.zeros(len(faces), np.intp)
        self.rates = np.full(len(faces), np.inf)
        if interfaces.is_open.any():
            return
        points = faces[:, None].at(np.linspace(0, 1, _SAMPLES))
        rates = np.empty((len(faces), len(faces)))
        for some in batches(len(faces), 10 * BATCH // points.size):
            rates[some] = convergence_rate(faces[some, None, None].locate(points)).min(axis=2)
        sides = interfaces.left, interfaces.right
        together = rates < _LEAST_RATE
        for side in sides:
            together |= (side[:, None] == interfaces.left) & (side[:, None] != AIR)
        self.cluster = csgraph.connected_components(together, directed=False)[1]
        apart = np.where(self.cluster[:, None] == self.cluster, np.inf, rates)
        # Far from the face, the growth of the kernel and an arc's own bend set the rate.
        self.rates = _BETWEEN * np.minimum(apart.min(axis=1), np.where(faces.sweep, 1.0, 2.0))


class Clusters:
    """For one set of panels: the cluster of each, and the nodes on each face for exp(−decay).

    Where that would save nothing, there is one cluster and no node.
    """

    def __init__(self, separation: Separation, panels: Panels, decay: float) -> None:
        self._faces, self._panels = separation.faces, panels
        self._of_face = separation.cluster
        self._counts: Indices = np.ceil(decay / separation.rates + 1).astype(np.intp)
        is_small = panels.unknowns < _FEWEST_UNKNOWNS
        if is_small or not self._of_face.any() or self.order > 0.8 * panels.unknowns:
            self._of_face, self._counts = 0 * self._of_face, 0 * self._counts

    def __len__(self) -> int:
        return int(self._of_face.max()) + 1

    @property
    def of_panel(self) -> Indices:
        return self._of_face[self._panels.face]

    @property
    def order(self) -> int:
        """Of one matrix that would take as much memory as all of these."""
        sizes = np.bincount(self.of_panel, self._panels.terms)
        return round(math.hypot(*sizes, self._counts.sum()))

    def loops(self, cluster: int, panels: Panels) -> tuple[Points, Points, Array]:
        """For a cluster and its own `panels`: the nodes, the tangents there, and (nodes, unknowns)
        the current that each polynomial puts into the loop through each node."""
        points, tangents, currents = [], [], []
        for k in np.flatnonzero(self._of_face == cluster).tolist():
            face, count = self._faces[k], int(self._counts[k])
            nodes, weights = roots_sh_legendre(count)
            points.append(face.at(nodes))
            tangents.append(face.velocity_at(nodes) / face.length)
            lagrange = legendre(nodes, count).T * np.outer(weights, 2 * np.arange(count) + 1)
            currents.append(lagrange @ _moments(panels, k, count))
        return np.concatenate(points), np.concatenate(tangents), np.vstack(currents)


def _moments(panels: Panels, face: int, count: int) -> Array:
    """(count, unknowns): each polynomial times each of the whole face's, integrated exactly."""
    own, most = np.flatnonzero(panels.face == face), panels.terms.max()
    t, weights = roots_sh_legendre((count + most) // 2 + 1)
    along = panels.start[own, None] + np.outer((panels.stop - panels.start)[own], t)
    along = np.where(panels.sense[own, None] > 0, along, 1 - along)
    table = legendre(along.ravel(), count).reshape(count, len(own), -1)
    table = table @ (legendre(t, most) * weights).T * panels.curves.length[own, None]
    moments = np.zeros((count, panels.unknowns))
    moments[:, panels.face[panels.panel] == face] = table[
        :, np.arange(most) < panels.terms[own, None]
    ]
    return moments
