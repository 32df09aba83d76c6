"""Any source as a weighted sum of current sheets, over which each mode has a closed-form mean."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from analytic.kernels.rows import Array
from coils import Coil, Outline, Part
from coils.outline import Edge

# For sheets of radius r from z0 to z1, the longest panel of quadrature that is allowed there.
Resolution = Callable[[Array, Array, Array], Array]

PANEL_POINTS = 20
# So many points follow this many radians, or e-foldings, of a mode to rounding.
PANEL_PHASE = 16.0


class Strips(NamedTuple):
    """Cylindrical sheets from `low` to `high`, and the ampere-turns of each at one ampere."""

    r: Array
    low: Array
    high: Array
    turns: Array

    def where(self, chosen: NDArray[np.bool_]) -> "Strips":
        return Strips(*(column[chosen] for column in self))


def strips_of(part: Part, longest: Resolution) -> Strips:
    if part.windings:
        found = [_of_winding(sign, winding, longest) for sign, winding in part.windings]
    else:
        found = [_of_outline(part, outline, longest) for outline in part.outlines]
    return Strips(*map(np.concatenate, zip(*found, strict=True)))


def gauss_rule(edges: Array, points: int) -> tuple[Array, Array]:
    """Nodes and weights on the panels between `edges`."""
    nodes, weights = _unit_rule(points)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()


def mean_decay(x: Array) -> Array:
    """The mean of exp(−t) from t = 0 to x."""
    return np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x != 0)


@cache
def _unit_rule(points: int) -> tuple[Array, Array]:
    nodes, weights = legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def _of_winding(sign: int, coil: Coil, longest: Resolution) -> Strips:
    r, shares = np.array([coil.r_inner]), np.ones(1)
    if coil.width:
        edge = Edge((coil.r_inner, coil.z_min), (coil.r_outer, coil.z_min))
        place, step = _nodes(edge, coil, coil.z_max, longest)
        r = place.real
        shares = step.real / r if coil.source.falls_with_radius else step.real
    low, high = np.full_like(r, coil.z_min), np.full_like(r, coil.z_max)
    return Strips(r, low, high, sign * coil.turns * shares / shares.sum())


def _of_outline(part: Part, outline: Outline, longest: Resolution) -> Strips:
    source, middle = part.source, sum(outline.bounds[2:]) / 2
    radial, axial = source.direction if not source.is_current else (1.0, 0.0)
    # Skip edges that add nothing: those across a magnet's M, and a coil's that are parallel to z.
    edges = [
        edge
        for edge in outline.edges
        if edge.sweep
        or radial * (edge.end[0] - edge.start[0]) + axial * (edge.end[1] - edge.start[1])
    ]
    rules = [_nodes(edge, part, middle if source.is_current else None, longest) for edge in edges]
    place, step = map(np.concatenate, zip(*rules, strict=True))
    r, z = place.real, place.imag
    if not source.is_current:
        return Strips(r, z, z, (radial * step.real + axial * step.imag) / part.height)
    # Green's theorem: signed strips from the mid-plane to each edge add up to the section.
    shares = step.real * (middle - z) / (r if source.falls_with_radius else 1)
    turns = source.turns_each * shares / shares.sum()
    return Strips(r, np.minimum(z, middle), np.maximum(z, middle), turns)


def _nodes(edge: Edge, part: Part, other_end: float | None, longest: Resolution) -> Array:
    """(2, n): points r + jz along an edge, and their weighted tangents."""
    cuts = np.linspace(0, 1, 2 + int(abs(edge.sweep)))
    for _ in range(200):
        middles = (cuts[1:] + cuts[:-1]) / 2
        place = edge.sample(middles)[0]
        r, z = place.real, place.imag
        limit = longest(r, z, z if other_end is None else np.full_like(z, other_end))
        if part.source.falls_with_radius:
            limit = np.minimum(limit, r)
        split = np.diff(cuts) * edge.length > limit
        if not split.any():
            break
        cuts = np.union1d(cuts, middles[split])
    fractions, weights = gauss_rule(cuts, PANEL_POINTS)
    place, tangent = edge.sample(fractions)
    return np.array([place, tangent * weights])
