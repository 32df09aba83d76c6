"""Maxwell's stress and the forces that balance it, for steady and alternating fields alike.

Parts that touch have a thin gap of air between them, which has the normal B and the true tangential
H of the matter beside it. Sheets, disks and loops lie in that gap, outside the currents on a
magnet's face. Every force is therefore the limit of a closing gap.

Fields are real, or complex amplitudes. For those a result is twice the mean over time.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from coils import MU0, as_system
from fem.interface import Amplitudes, Array
from fem.triangles.faces import face_direction, rim_edges, wall_edges
from fem.triangles.matter import Matter
from fem.triangles.samples import Samples
from fem.triangles.singularities import RADIAL
from fem.triangles.sources import (
    EDGE_SENSES,
    Filaments,
    along,
    orientations,
    radial_profile,
    tangents,
    unit_coercive_field,
)
from fem.triangles.space import Space
from fem.triangles.tails import tails
from meshes.triangles.mesh import Indices, Mask


@dataclass(frozen=True, eq=False)
class MaxwellStress:
    """T = H⊗B − ∫ B dH, with fields (2, ..., cells, points)."""

    b: Amplitudes
    h: Amplitudes
    coenergy: Array

    @classmethod
    def in_matter(cls, matter: Matter, b: Amplitudes, cells: Indices) -> Self:
        h = matter.strength(b, cells)
        if np.iscomplexobj(h):
            return cls(b, h, _product(h, b).sum(axis=0) / 2)
        return cls(b, h, matter.coenergy_density(h, cells))

    @classmethod
    def in_air(cls, b: Amplitudes) -> Self:
        return cls(b, b / MU0, _product(b, b).sum(axis=0) / (2 * MU0))

    def traction(self, axis: int, normal: Array) -> Array:
        """One component of T·`normal`."""
        return _product(self.h[axis], _dot(self.b, normal)) - self.coenergy * normal[axis]

    def work(self, axis: int, speed: Array, gradient: Array, r: Array) -> Array:
        """−T·∇V for a `speed` V along one axis. Moving outwards also stretches each circle."""
        work = -self.traction(axis, gradient)
        return work + self.coenergy * (speed / r) if axis == RADIAL else work


@dataclass(frozen=True, eq=False)
class ThinGap:
    """Beside some cells, along a face with the unit `normal` (2, cells, points) out of them."""

    matter: Matter
    normal: Array
    # For one ampere in each part: Hc (2, cells, 1) of the magnets that end at this face, ...
    magnets: dict[int, Array]
    # ... and the current per length (cells, points) of the sheets between it and a wall.
    sheets: dict[int, Array]

    def chosen(self, rows: Mask) -> "ThinGap":
        magnets = {index: field[:, rows] for index, field in self.magnets.items()}
        sheets = {index: density[rows] for index, density in self.sheets.items()}
        return ThinGap(self.matter, self.normal[:, rows], magnets, sheets)

    def field(
        self,
        b: Amplitudes,
        cells: Indices,
        currents: Amplitudes,
        magnets: float = 1.0,
        sheets: float = 0.0,
    ) -> Amplitudes:
        """B in the gap, from that in the cells, beyond these shares of the two kinds of current."""
        (radial, axial), (nr, nz) = self.matter.strength(b, cells), self.normal
        lengthwise = radial * nz - axial * nr
        for index, field in self.magnets.items() if magnets else ():
            density = magnets * (field[1] * nr - field[0] * nz)
            lengthwise = lengthwise + _current(currents, index) * density
        for index, density in self.sheets.items() if sheets else ():
            lengthwise = lengthwise + _current(currents, index) * (sheets * density)
        across, lengthwise = _dot(b, self.normal), MU0 * lengthwise
        return np.array([across * nr + lengthwise * nz, across * nz - lengthwise * nr])


@dataclass(frozen=True, eq=False)
class ForceDensity:
    """The force on points in cells (`dimension` 2), along edges (1) or at a vertex (0)."""

    at: Samples
    dimension: int
    weights: Amplitudes  # (cells, points)
    gap: ThinGap | None
    part: int
    # For each cell: the corner whose tail it stands for, and how much of its share is in doubt.
    tail: tuple[Indices, Array] | None = None

    def __call__(self, axis: int, b: Amplitudes, currents: Amplitudes) -> Array:
        """(..., cells, points) in newtons, for the cells' B and the `currents` (..., parts)."""
        raise NotImplementedError

    def acts_along(self, axis: int) -> Mask:
        """(cells,): false where that component vanishes in every field."""
        return np.ones(len(self.at.cells), dtype=bool)

    def chosen(self, rows: Mask) -> Self:
        return replace(
            self,
            at=self.at.chosen(rows),
            weights=self.weights[rows],
            gap=self.gap and self.gap.chosen(rows),
            tail=self.tail and (self.tail[0][rows], self.tail[1][rows]),
        )


class OnCurrent(ForceDensity):
    """J × B. The weights are the length of wire at each point."""

    def __call__(self, axis: int, b: Amplitudes, currents: Amplitudes) -> Array:
        if self.gap:
            b = self.gap.field(b, self.at.cells, currents, sheets=0.5)
        return lorentz_force(axis, _current(currents, self.part) * self.weights, b)


class OnMagnetFace(ForceDensity):
    """J × B of the current Hc × n on a magnet's face, which lies between its matter and the gap.

    The weights are areas, as on all faces.
    """

    def __call__(self, axis: int, b: Amplitudes, currents: Amplitudes) -> Array:
        assert self.gap
        current = _current(currents, self.part) * self._surface_current * self.weights
        return lorentz_force(axis, current, self.gap.field(b, self.at.cells, currents, magnets=0.5))

    def acts_along(self, axis: int) -> Mask:
        return np.asarray(self._surface_current.any(axis=1))

    @property
    def _surface_current(self) -> Array:
        assert self.gap
        radial, axial = self.gap.magnets[self.part]
        return np.asarray(axial * self.gap.normal[0] - radial * self.gap.normal[1])


class OnPermeableFace(ForceDensity):
    """The stress in the gap, less that in the matter."""

    def __call__(self, axis: int, b: Amplitudes, currents: Amplitudes) -> Array:
        assert self.gap
        gap, cells = self.gap, self.at.cells
        outside = MaxwellStress.in_air(gap.field(b, cells, currents, magnets=0))
        inside = MaxwellStress.in_matter(gap.matter, b, cells)
        jump = outside.traction(axis, gap.normal) - inside.traction(axis, gap.normal)
        return jump * self.weights

    def acts_along(self, axis: int) -> Mask:
        assert self.gap
        return np.asarray(self.gap.normal[axis].any(axis=1))


class OnWall(ForceDensity):
    """The stress in the gap before a wall, beyond which there is none."""

    def __call__(self, axis: int, b: Amplitudes, currents: Amplitudes) -> Array:
        assert self.gap
        b = self.gap.field(b, self.at.cells, currents, sheets=1.0)
        return -MaxwellStress.in_air(b).traction(axis, self.gap.normal) * self.weights

    def acts_along(self, axis: int) -> Mask:
        assert self.gap
        return np.asarray(self.gap.normal[axis].any(axis=1))


class ForceDensities:
    """All that is pushed on one mesh, given the `sources` of the parts that carry a current.

    At the `sharp` vertices, which come with their exponents, a contact's pull is extrapolated.
    """

    def __init__(
        self,
        space: Space,
        matter: Matter,
        sources: Mapping[int, list[Filaments]],
        sharp: dict[int, float] | None = None,
    ) -> None:
        self.space, self.matter, self._mesh = space, matter, space.mesh
        self._sources, self._sharp = sources, sharp or {}
        self._missed: set[int] = set()
        self._on_currents: dict[int, list[ForceDensity]] = {}
        self._on_matter: dict[int, list[ForceDensity]] = {}

    def on_currents(self, index: int) -> list[ForceDensity]:
        """Of one part. For a magnet those are the currents of its coercive field."""
        if index not in self._on_currents:
            self._on_currents[index] = list(self._currents_of(index))
        return self._on_currents[index]

    def on_matter(self, index: int) -> list[ForceDensity]:
        """Of one part. Its material is uniform, so only its faces are pulled."""
        if index not in self._on_matter:
            frequency = as_system(self._mesh.parts).frequency
            is_permeable = self._mesh.parts[index].material.is_magnetic_at(frequency)
            faces = self._faces_of(index, OnPermeableFace) if is_permeable else ()
            self._on_matter[index] = list(faces)
        return self._on_matter[index]

    @cached_property
    def on_walls(self) -> list[ForceDensity]:
        return list(self._along(wall_edges(self._mesh), None, OnWall, len(self._mesh.parts)))

    @cached_property
    def extrapolated(self) -> set[int]:
        """The sharp corners that have enough layers for it."""
        if self._sharp:
            _ = [*map(self.on_matter, range(len(self._mesh.parts))), self.on_walls]
        return set(self._sharp) - self._missed

    def _currents_of(self, index: int) -> Iterator[ForceDensity]:
        part = self._mesh.parts[index]
        if index in self._magnets:
            yield from self._faces_of(index, OnMagnetFace)
        is_current = part.source.is_current or part.source.is_applied
        for piece in self._sources.get(index, ()) if is_current else ():
            at, gap = piece.at, None
            if piece.dimension == 1:
                gap = self._gap(at, piece.side, self._outwards(at, piece.side))
            elif piece.dimension == 0:
                gap = self._gap_at_vertex(at, self._mesh.triangles[at.cells[0], piece.side])
            yield OnCurrent(at, piece.dimension, 2 * np.pi * at.r * piece.turns, gap, index)

    def _faces_of(self, index: int, law: type[ForceDensity]) -> Iterator[ForceDensity]:
        cells = self._mesh.section(index)
        return self._along(rim_edges(self._mesh, cells), cells, law, index)

    def _along(
        self, edges: Indices, cells: Indices | None, law: type[ForceDensity], index: int
    ) -> Iterator[ForceDensity]:
        """On some edges, from the side of the given `cells`."""
        # The force on a current is only linear in a corner's field, and has no tail to speak of.
        ending = tails(self._mesh, edges, {} if law is OnMagnetFace else self._sharp)
        self._missed |= ending.missed
        for side, at in along(self.space, edges, self.space.points + 2):
            counts = ending.factors[self._mesh.cell_edges[at.cells, side]] != 0
            if cells is not None:
                counts &= np.isin(at.cells, cells)
            if counts.any():
                at = at.chosen(counts)
                own, outwards = self._mesh.cell_edges[at.cells, side], self._outwards(at, side)
                areas = 2 * np.pi * at.r * at.weights * np.hypot(*outwards)
                tail = ending.corners[own], ending.other_factors[own] / ending.factors[own] - 1
                gap = self._gap(at, side, outwards)
                yield law(at, 1, areas * ending.factors[own, None], gap, index, tail)

    def _gap(self, at: Samples, side: int, outwards: Array) -> ThinGap:
        mesh, magnets, sheets = self._mesh, {}, {}
        edges = mesh.cell_edges[at.cells, side]
        for index, (inside, on_rim) in self._magnets.items():
            if (ends := inside[at.cells] & on_rim[edges]).any():
                magnets[index] = (
                    unit_coercive_field(mesh.parts[index])[:, None, None] * ends[:, None]
                )
        # Elsewhere the cells on the two sides of a sheet count half each, which gives the mean.
        for index, own in self._sheets_on_walls.items():
            if (holds := np.isin(edges, own)).any():
                part = mesh.parts[index]
                density = part.turns / (part.width + part.height) * radial_profile(part, at.r)
                sheets[index] = density * holds[:, None]
        return ThinGap(self.matter, outwards / np.hypot(*outwards), magnets, sheets)

    def _gap_at_vertex(self, at: Samples, vertex: int) -> ThinGap | None:
        """For a loop that lies on the smooth faces of magnets."""
        mesh, magnets, normal = self._mesh, {}, None
        for index, (inside, on_rim) in self._magnets.items():
            if direction := face_direction(mesh, np.flatnonzero(on_rim), vertex):
                normal = np.multiply.outer([direction.imag, -direction.real], np.ones_like(at.r))
                unit = unit_coercive_field(mesh.parts[index])
                magnets[index] = unit[:, None, None] * inside[at.cells, None]
        return None if normal is None else ThinGap(self.matter, normal, magnets, {})

    def _outwards(self, at: Samples, side: int) -> Array:
        """(2, c, q): the normal out of each cell, as long as the edge."""
        radial, axial = tangents(self._mesh, at, side) * self._orientations[at.cells, None]
        return EDGE_SENSES[side] * np.array([axial, -radial])

    @cached_property
    def _orientations(self) -> Array:
        return orientations(self._mesh)

    @cached_property
    def _magnets(self) -> dict[int, tuple[Mask, Mask]]:
        """The cells and the rim of each."""
        mesh, found = self._mesh, {}
        for index in self._sources:
            if unit_coercive_field(mesh.parts[index]).any():
                inside, on_rim = np.zeros(len(mesh), bool), np.zeros(len(mesh.edges), bool)
                cells = mesh.section(index)
                inside[cells] = on_rim[rim_edges(mesh, cells)] = True
                found[index] = inside, on_rim
        return found

    @cached_property
    def _sheets_on_walls(self) -> dict[int, Indices]:
        mesh, walls = self._mesh, wall_edges(self._mesh)
        thin = (k for k in self._sources if not (mesh.parts[k].width and mesh.parts[k].height))
        shared = {k: np.intersect1d(mesh.edges_along(mesh.parts[k]), walls) for k in thin}
        return {index: edges for index, edges in shared.items() if len(edges)}


def lorentz_force(axis: int, current: Amplitudes, b: Amplitudes) -> Array:
    """One component of J × B, for a `current` round the axis times the length of its path."""
    return _product(current, b[1] if axis == RADIAL else -b[0])


def _current(currents: Amplitudes, index: int) -> Amplitudes:
    return currents[..., index, None, None]


def _product(first: Amplitudes, second: Amplitudes) -> Array:
    return (first * second.conj()).real if np.iscomplexobj(second) else first.real * second


def _dot(first: Amplitudes, second: Array) -> Amplitudes:
    return first[0] * second[0] + first[1] * second[1]
