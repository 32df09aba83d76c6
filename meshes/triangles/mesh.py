"""A conforming mesh of triangles in the (r, z) half plane, some of them curved."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from coils import Part
from coils.system import Enclosure
from meshes.triangles.curves import Array, Curves, Indices, Mask, as_places, nearest_curves
from meshes.triangles.patches import BULGE_TERMS, CELL_EDGES, REFERENCE_CORNERS, Patches


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """Triangles that follow the edges of `parts`, in metres."""

    parts: tuple[Part, ...]  # with edges that differ only by rounding made equal
    points: Array  # (vertices, 2)
    triangles: Indices  # (cells, 3), each row ascending
    patches: Patches
    patch: Indices  # (cells,): the patch that each cell lies in
    within: Array  # (cells, 3, 3): the barycentric coordinates of its vertices in that patch
    sections: tuple[Indices, ...]  # the patches that fill each part's section

    @classmethod
    def straight(
        cls, parts: tuple[Part, ...], points: Array, triangles: Indices, sections: list[Indices]
    ) -> Self:
        """An unrefined mesh with straight edges."""
        triangles = np.sort(triangles, axis=1)
        count = len(triangles)
        patches = Patches(points[triangles], np.zeros((count, 3, BULGE_TERMS, 2)))
        within = np.tile(np.eye(3), (count, 1, 1))
        return cls(parts, points, triangles, patches, np.arange(count), within, tuple(sections))

    def moved(self, points: Array) -> Self:
        """An unrefined mesh with its vertices elsewhere."""
        if np.array_equal(points, self.points):
            return self
        patches = Patches(points[self.triangles], self.patches.bulges)
        moved = replace(self, points=points, patches=patches)
        moved.__dict__["_numbered_edges"] = self._numbered_edges
        return moved

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def _numbered_edges(self) -> tuple[Indices, Indices]:
        keys, numbers = np.unique(self._keys(self.triangles[:, CELL_EDGES]), return_inverse=True)
        return np.column_stack(np.divmod(keys, len(self.points))), numbers.reshape(-1, 3)

    def _keys(self, pairs: Indices) -> Indices:
        return pairs.min(axis=-1) * len(self.points) + pairs.max(axis=-1)

    @property
    def edges(self) -> Indices:
        """(edges, 2) vertices, ascending."""
        return self._numbered_edges[0]

    @property
    def cell_edges(self) -> Indices:
        """(cells, 3) edge numbers, in the order of CELL_EDGES."""
        return self._numbered_edges[1]

    def edge_numbers(self, pairs: Indices) -> Indices:
        """The edge between each pair of vertices, or −1 where there is none."""
        keys, wanted = self._keys(self.edges), self._keys(pairs)
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    @cached_property
    def outer_edges(self) -> Indices:
        """The edges on the boundary, but for those on the axis."""
        single = np.flatnonzero(np.bincount(self.cell_edges.ravel()) == 1)
        return single[self.points[self.edges[single], 0].max(axis=1) > 0]

    @property
    def open_edges(self) -> Indices:
        """The outer edges that cut off open space: all of them, unless there is an enclosure."""
        return self.outer_edges[self._walls == "open"]

    @property
    def flux_tight_edges(self) -> Indices:
        """The outer edges on a wall with A = 0."""
        return self.outer_edges[self._walls == "flux-tight"]

    @property
    def permeable_edges(self) -> Indices:
        """The outer edges on a wall with no tangential H."""
        return self.outer_edges[self._walls == "permeable"]

    @cached_property
    def _walls(self) -> NDArray[np.str_]:
        enclosure = enclosure_of(self.parts)
        if enclosure is None:
            return np.full(len(self.outer_edges), "open")
        middles = as_places(self.edge_middles[self.outer_edges])
        lengths = self.edge_lengths[self.outer_edges]
        sides = nearest_curves(Curves.of(enclosure.outline.edges), middles[None], lengths)
        return np.array(enclosure.walls)[sides]

    @cached_property
    def edge_middles(self) -> Array:
        """(edges, 2). Those of an edge on a line of constant r or z stay exactly on that line."""
        middles = self.points[self.edges].mean(axis=1)
        if not len(bent := np.flatnonzero(self.patches.curved[self.patch])):
            return middles
        within = self.within[bent]
        weights = np.hstack([within, within[:, CELL_EDGES].mean(axis=2)]).transpose(2, 0, 1)
        offset = self.patches.bulge(self.patch[bent], weights)[0]
        sag = offset[..., 3:] - offset[..., CELL_EDGES].mean(axis=-1)
        middles[self.cell_edges[bent]] += sag.transpose(1, 2, 0)
        return middles

    @cached_property
    def corners(self) -> Indices:
        """The vertices at which outlines or walls end, meet or turn, but for those where they cut
        off open space or cross the axis squarely. Only there can the field be singular."""
        marks = np.zeros(len(self.edges), dtype=bool)
        marks[self.outer_edges] = True
        alone = np.zeros(len(self.points), dtype=bool)
        for index, part in enumerate(self.parts):
            if len(cells := self.section(index)):
                marks |= np.bincount(self.cell_edges[cells].ravel(), minlength=len(marks)) == 1
            elif not (part.width and part.height):
                marks[self.edges_along(part)] = True
                ends = [(part.r_inner, part.z_min), (part.r_outer, part.z_max)]
                alone |= (self.points[:, None] == ends).all(axis=2).any(axis=1)
        marks &= self.points[self.edges, 0].max(axis=1) > 0
        lines = self.edges[marks].T.ravel()
        # An arc leaves its chord by twice the angle at which its middle is seen.
        start, end = as_places(self.points[self.edges[marks]]).T
        bend = ((as_places(self.edge_middles[marks]) - start) / (end - start)) ** 2
        headings = np.append((end - start) * bend, (start - end) * bend.conj())
        total = np.zeros(len(self.points), dtype=complex)
        np.add.at(total, lines, headings / abs(headings))
        degree, on_axis = np.bincount(lines, minlength=len(total)), self.points[:, 0] == 0
        # The mirror image continues a line that meets the axis.
        total[on_axis] -= total[on_axis].conj()
        degree[on_axis] *= 2
        found = np.where(degree == 2, abs(total) > 1e-4, degree > 0) | (alone & ~on_axis)
        found[self.edges[self.open_edges]] = False
        changes = np.intersect1d(
            self.edges[self.flux_tight_edges], self.edges[self.permeable_edges]
        )
        return np.union1d(np.flatnonzero(found), changes)

    @cached_property
    def edge_lengths(self) -> Array:
        return np.hypot(*(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]).T)

    @property
    def diameters(self) -> Array:
        return self.edge_lengths[self.cell_edges].max(axis=1)

    @property
    def centres(self) -> Array:
        return self.points[self.triangles].mean(axis=1)

    @property
    def signed_areas(self) -> Array:
        """Of the straight triangles; positive where the vertices run anticlockwise."""
        first, second, third = self.points[self.triangles].transpose(1, 0, 2)
        return cross(second - first, third - first) / 2

    @property
    def boundary_distance(self) -> float:
        """From the middle of the parts, on the axis, to the nearest outer vertex."""
        r, z = self.points[self.edges[self.outer_edges].ravel()].T
        return float(np.hypot(r, z - extent(self.parts)[0]).min())

    def corner_angles(self, cells: Indices) -> Array:
        """(cells, 3), of the straight triangles."""
        corners = self.points[self.triangles[cells]]
        ahead, behind = (np.roll(corners, step, axis=1) - corners for step in (-1, 1))
        return np.arctan2(abs(cross(ahead, behind)), (ahead * behind).sum(axis=-1))

    def section(self, part: int) -> Indices:
        """The cells that fill the section of `parts[part]`; none for a sheet, disk or loop."""
        return np.flatnonzero(np.isin(self.patch, self.sections[part]))

    def edges_along(self, part: Part) -> Indices:
        """The edges that lie on a sheet or a disk."""
        return np.flatnonzero(self.vertices_in(part)[self.edges].all(axis=1))

    def vertices_in(self, part: Part) -> Mask:
        """Whether each vertex is in or on the rectangle around a part."""
        return in_rectangle(part, self.points)

    def map(self, cells: Indices, local: Array) -> tuple[Array, Array]:
        """Places (2, c, q) and Jacobians (2, 2, c, q) at reference points (2, q) or (2, c, q)."""
        return self.patches.map(self.patch[cells], self.within[cells], local)


def along_edge(edge: int, fractions: Array) -> Array:
    """The reference points (2, q) at `fractions` of the way along one of CELL_EDGES."""
    start, end = REFERENCE_CORNERS.T[CELL_EDGES[edge]]
    return start[:, None] + np.outer(end - start, fractions)


def determinant(jacobian: Array) -> Array:
    return jacobian[0, 0] * jacobian[1, 1] - jacobian[0, 1] * jacobian[1, 0]


def invert(jacobian: Array) -> Array:
    (a, b), (c, d) = jacobian
    return np.array([[d, -b], [-c, a]]) / determinant(jacobian)


def cross(first: Array, second: Array) -> Array:
    """Of plane vectors along the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def in_rectangle(part: Part, points: Array) -> Mask:
    r, z = points.T
    return (part.r_inner <= r) & (r <= part.r_outer) & (part.z_min <= z) & (z <= part.z_max)


def distance_to_rectangle(part: Part, points: Array) -> Array:
    nearest = points.clip([part.r_inner, part.z_min], [part.r_outer, part.z_max])
    return np.hypot(*(points - nearest).T)


def extent(parts: tuple[Part, ...]) -> tuple[float, float]:
    """The height of the system's middle, and the half-size of a square around that point.

    Endless bodies count with their finite sides.
    """
    heights = [z for part in parts for z in (part.z_min, part.z_max) if math.isfinite(z)] or [0.0]
    radii = [r for part in parts for r in (part.r_inner, part.r_outer) if math.isfinite(r)]
    bottom, top = min(heights), max(heights)
    return (bottom + top) / 2, max((top - bottom) / 2, *radii) or 1.0


def enclosure_of(parts: tuple[Part, ...]) -> Enclosure | None:
    return getattr(parts, "enclosure", None)
