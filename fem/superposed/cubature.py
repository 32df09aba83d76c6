"""Gauss rules over the sections of many windings, in the field of one polygon.

That field is smooth but for kinks along the polygon's edges and weak singularities at its corners.
So sections are cut along those edges into trapezoids, which are halved towards the corners.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from coils import Part
from fem.interface import Array
from fem.triangles.elements import line_rule
from meshes.triangles.mesh import Indices

Points = NDArray[np.complex128]  # r + iz
# A patch is (2, 2) points: its inner and outer side, each from bottom to top. Those of a sheet, a
# disk or a loop have no width or no height.
Patches = Points


@dataclass(frozen=True)
class Cubature:
    """Arrays (patches, points). Over each winding, the `weights` add up to 1."""

    winding: Indices  # (patches,)
    r: Array
    z: Array
    weights: Array


class Sections:
    """The sections of windings that are rectangles or polygons with straight edges."""

    def __init__(self, windings: Sequence[Part]) -> None:
        self._windings = windings
        self._whole = [_patches(winding, np.empty((2, 0), complex)) for winding in windings]
        self._bounds = np.array([(w.r_inner, w.r_outer, w.z_min, w.z_max) for w in windings]).T
        self._falls = np.array([w.source.falls_with_radius for w in windings])
        self._extended = np.array([(w.width > 0, w.height > 0) for w in windings])

    def rules(self, source: Part, skipped: int, tolerance: float, *orders: int) -> list[Cubature]:
        """Rules of several `orders` on the same patches, over all windings but the `skipped`."""
        edges, (r_inner, r_outer, z_min, z_max) = _edges(source), self._bounds
        meets = (r_inner < source.r_outer) & (source.r_inner < r_outer)
        meets &= (z_min < source.z_max) & (source.z_min < z_max)
        each = [
            whole[:0] if k == skipped else _patches(self._windings[k], edges) if meets[k] else whole
            for k, whole in enumerate(self._whole)
        ]
        winding = np.repeat(np.arange(len(each)), [len(patches) for patches in each])
        # A last patch of size h leaves an error of h³ over a section, and of h² along a line.
        thickness = 2 * source.outlines[0].area / abs(edges[1] - edges[0]).sum()
        smallest = 3 * thickness * tolerance ** np.where(self._extended.all(axis=1), 1 / 3, 1 / 2)
        patches, winding = self._graded(np.concatenate(each), winding, edges[0], smallest)
        return [self._rule(patches, winding, order) for order in orders]

    def _graded(
        self, patches: Patches, winding: Indices, corners: Points, smallest: Array
    ) -> tuple[Patches, Indices]:
        """Halve each patch until it is no longer than its middle is far from a singularity."""
        done = []
        while len(patches):
            middle = patches.mean(axis=(1, 2))
            clear = np.maximum(abs(middle[:, None] - corners).min(axis=1), smallest[winding])
            clear = np.where(self._falls[winding], np.minimum(clear, middle.real / 2), clear)
            width, height = (abs(np.diff(patches, axis=k)).max(axis=(1, 2)) for k in (1, 2))
            split = np.maximum(width, height) > clear
            done.append((patches[~split], winding[~split]))
            wide, tall = split & (width >= height), split & (width < height)
            patches = np.concatenate([_halves(patches[wide]), _halves(patches[tall].mT).mT])
            winding = np.concatenate([np.tile(winding[wide], 2), np.tile(winding[tall], 2)])
        return np.concatenate([p for p, _ in done]), np.concatenate([w for _, w in done])

    def _rule(self, patches: Patches, winding: Indices, order: int) -> Cubature:
        nodes, shares = line_rule(order)
        columns = patches[:, :1] + nodes[:, None] * (patches[:, 1:] - patches[:, :1])
        rise = (columns[..., 1:] - columns[..., :1]).imag
        points = columns[..., :1] + 1j * rise * nodes
        has_width, has_height = self._extended[winding].T[..., None, None]
        run = (patches[:, 1:, :1] - patches[:, :1, :1]).real
        weights = np.where(has_width, run, 1) * np.where(has_height, rise, 1)
        weights = weights * np.outer(shares, shares)
        weights[self._falls[winding]] /= points.real[self._falls[winding]]
        weights /= np.bincount(winding, weights.sum(axis=(1, 2)))[winding, None, None]
        r, z, weights = (
            each.reshape(len(patches), -1) for each in (points.real, points.imag, weights)
        )
        return Cubature(winding, r, z, weights)


def _halves(patches: Patches) -> Patches:
    inner, outer = patches.copy(), patches.copy()
    inner[:, 1] = outer[:, 0] = patches.mean(axis=1)
    return np.concatenate([inner, outer])


def _edges(part: Part) -> Points:
    """(2, edges): their starts and ends. The section is on their left."""
    return np.array([(complex(*e.start), complex(*e.end)) for e in part.outlines[0].edges]).T


def _patches(winding: Part, cuts: Points) -> Patches:
    """Patches that fill a section, and that none of the edges in `cuts` runs through."""
    if winding.width and winding.height:
        return _trapezoids(_edges(winding), cuts)
    start, end = complex(winding.r_inner, winding.z_min), complex(winding.r_outer, winding.z_max)
    stops = np.sort([start, end, *_crossings(np.array([[start], [end]]), cuts)])
    pieces = np.array(list(pairwise(stops)))
    return np.stack([pieces, pieces], axis=2 if winding.width else 1)


def _trapezoids(edges: Points, cuts: Points) -> Patches:
    start, end = np.hstack([edges, cuts])
    radii = np.concatenate([start, _crossings(edges, cuts)]).real
    radii = np.unique(radii.clip(edges.real.min(), edges.real.max()))
    # Going upwards, an edge that runs outwards leads into the section.
    entering = np.sign((end - start).real) * (np.arange(len(start)) < edges.shape[1])
    low, high = np.minimum(start.real, end.real), np.maximum(start.real, end.real)
    patches = []
    for sides in pairwise(radii):
        across = np.flatnonzero((low <= sides[0]) & (sides[1] <= high))
        r, step = np.array(sides)[:, None], (end - start)[across]
        points = r + 1j * (start[across].imag + (r - start[across].real) / step.real * step.imag)
        order = np.argsort(points.imag.sum(axis=0))
        inside = np.flatnonzero(np.cumsum(entering[across[order]]) > 0)
        patches += [points[:, order[k : k + 2]] for k in inside]
    return np.array(patches)


def _crossings(edges: Points, others: Points) -> Points:
    step, other_step = (edges[1] - edges[0])[:, None], others[1] - others[0]
    offset, turn = others[0] - edges[0][:, None], (step.conj() * other_step).imag
    with np.errstate(divide="ignore", invalid="ignore"):  # parallel edges do not cross
        t, s = ((offset.conj() * each).imag / turn for each in (other_step, step))
        return np.asarray((edges[0][:, None] + t * step)[(t > 0) & (t < 1) & (s >= 0) & (s <= 1)])
