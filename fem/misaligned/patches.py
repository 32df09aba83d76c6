"""A part's current as patches, each a smooth map of the unit square into its section."""

import math
from dataclasses import dataclass

import numpy as np

from coils import Part
from coils.edges import Edge
from fem.interface import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


@dataclass(frozen=True)
class Patch:
    """The first coordinate runs along an `edge`, and the second inwards from it to r = `inner`.

    Edges that run downwards count negatively, so those of an outline add up to its section. The
    current on the edge is `weights` · (dr, dz), and on an edge of no length it is their sum.
    """

    edge: Edge
    inner: float | None
    weights: tuple[float, float]
    falls_with_radius: bool

    @property
    def extends(self) -> tuple[bool, bool]:
        """Whether anything changes with each coordinate."""
        return self.edge.length > 0, self.inner is not None

    def sample(self, along: Array, inwards: Array) -> tuple[Array, Array, Array]:
        """r, z, and the current per unit of both coordinates."""
        place, slope = self.edge.sample(along)
        if not self.edge.length:
            slope = slope + (1 + 1j)
        r, current = place.real, self.weights[0] * slope.real + self.weights[1] * slope.imag
        if self.inner is not None:
            depth = r - self.inner
            r, current = r - inwards * depth, current * depth
        return r, place.imag, current / r if self.falls_with_radius else current


def patches_of(part: Part) -> list[Patch]:
    """The patches that carry one ampere in each turn."""
    source, falls = part.source, part.source.falls_with_radius and part.width > 0
    edges = [edge for outline in part.outlines for edge in outline.edges]
    if not source.is_current:  # M × n on a magnet's faces
        weights = source.direction[0] / part.height, source.direction[1] / part.height
        faces = [Patch(edge, None, weights, False) for edge in edges if not edge.on_axis]
        return [face for face in faces if _currents(face).any()]
    if part.width and part.height:
        patches = [Patch(edge, part.r_inner, (0.0, 1.0), falls) for edge in edges]
        patches = [patch for patch in patches if _currents(patch).any()]
    else:
        line = Edge((part.r_inner, part.z_min), (part.r_outer, part.z_max))
        patches = [Patch(line, None, (1.0, 1.0), falls)]
    scale = part.turns / sum(_total(patch) for patch in patches)
    return [
        Patch(p.edge, p.inner, (scale * p.weights[0], scale * p.weights[1]), falls) for p in patches
    ]


def _currents(patch: Patch) -> Array:
    return patch.sample((_NODES + 1) / 2, np.zeros(len(_NODES)))[2]


def _total(patch: Patch) -> float:
    """The patch's whole current. The radial integral of 1/r is taken in closed form."""
    r, _, current = patch.sample((_NODES + 1) / 2, np.zeros(len(_NODES)))
    if patch.falls_with_radius and patch.inner is None:
        inner = patch.edge.start[0]
        return math.log1p((patch.edge.end[0] - inner) / inner)
    if patch.falls_with_radius and patch.inner is not None:
        ratio = np.maximum((r - patch.inner) / patch.inner, 1e-300)
        current = current * r / patch.inner * np.log1p(ratio) / ratio
    return float(current @ _WEIGHTS) / 2
