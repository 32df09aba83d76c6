"""The change of co-energy when one part moves at constant current.

A speed V carries the mesh and its flux along, and Maxwell's stress T works on its gradient:

    F = −∫ T·∇V dV + ∫ (w − V)·f dV.

Here w is the speed that each thing should have, and f the force density on it. The first term needs
no field on a sheet or at a corner, and converges as fast as the energy. The second remains only
where the mesh slips: in thick windings, and where parts touch. There f is what a thin gap of air
would pass on, so F is the limit of a closing gap.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from coils import MU0
from fem.interface import Array
from fem.triangles.elements import orthonormal
from fem.triangles.motions import Motion, wall_edges
from fem.triangles.problem import FieldPair, Problem
from fem.triangles.samples import Samples
from fem.triangles.singularities import AXIAL, RADIAL
from fem.triangles.sources import (
    EDGE_SENSES,
    Filaments,
    along,
    orientations,
    rim_senses,
    tangents,
    unit_coercive_field,
)
from fem.triangles.tails import tails
from meshes.triangles.mesh import Indices, Mask

# A slip below this is the rounding of V.
_NO_SLIP = 1e-12


@dataclass(frozen=True, eq=False)
class _Term:
    at: Samples
    # Takes B (2, ..., cells, points) and the currents (..., parts) to each point's share.
    shares: Callable[[Array, Array], Array]
    fills_cells: bool = False
    # For each cell: the corner whose tail it stands for, and how much of its share is in doubt.
    tail: tuple[Indices, Array] | None = None


class Work:
    """The work of one `motion`, with the `speeds` at the mesh's vertices, in any field.

    At the `sharp` vertices, which come with their exponents, a contact's pull is extrapolated.
    """

    def __init__(
        self, problem: Problem, motion: Motion, speeds: Array, sharp: dict[int, float] | None = None
    ) -> None:
        self._sharp = sharp or {}
        self._problem, self._motion, self._axis = problem, motion, motion.axis
        self._corners = speeds[problem.mesh.triangles]
        # A magnet pushes as its surface currents do, but for their share in a closing gap.
        as_matter = motion.axis == AXIAL and motion.carries_mesh
        self._matter = [
            index
            for index, part in enumerate(problem.parts)
            if motion.carries_mesh * part.material.is_magnetic
            or (as_matter and part.kind == "magnet")
        ]
        # (cells,): the most that |T·∇V| can be, over B·H.
        self.strain = np.zeros(len(problem.mesh))
        self._terms = [*self._stress_terms(), *self._current_terms(), *self._surface_terms()]
        # Whether the work is a continuous function of any field of finite energy.
        self.is_continuous = all(term.fills_cells for term in self._terms)

    def __call__(self, field: FieldPair, by_strength: bool = False) -> tuple[Array, Array]:
        """The work, and the sum of the sizes of its terms. Either potential can give the field."""
        total, gross = np.zeros((2, *field.currents.shape[:-1]))
        for term in self._terms:
            if by_strength:
                b = self._problem.matter.flux_density(field.strength(term.at), term.at.cells)
            else:
                b = field.flux_density(term.at)
            shares = term.shares(b, field.currents)
            total, gross = total + shares.sum(axis=(-2, -1)), gross + abs(shares).sum(axis=(-2, -1))
        return total, gross

    def derivative(self, field: FieldPair) -> Array:
        """(2, cells, points): the density d for which the work changes by ∫ d·δB dV."""
        space = self._problem.space
        density = np.zeros((2, len(space.mesh), len(space.weights)))
        for term in self._terms:
            at, weights = term.at, _slopes(term, field)
            if at.local is not space.nodes:
                modes = partial(orthonormal, space.points - 1)
                weights = weights @ modes(at.local).T @ (modes(space.nodes) * space.weights)
                at = space.samples(at.cells)
            density[:, at.cells] += weights / at.volumes
        return density

    def edge_mismatch(self, about: FieldPair, varied: FieldPair) -> tuple[Mask, float]:
        """The cells around the edges that have terms of their own; and by how much those terms,
        linearized `about` one field, differ edge by edge between the two potentials of another."""
        mesh, total = self._problem.mesh, 0.0
        vertices = np.zeros(len(mesh.points), dtype=bool)
        for term in self._terms:
            if not term.fills_cells and len(term.at.weights) > 1:
                at = term.at
                b = self._problem.matter.flux_density(varied.strength(at), at.cells)
                changes = _slopes(term, about) * (b - varied.flux_density(at))
                total += abs(changes.sum(axis=2)).sum()
                vertices[mesh.triangles[at.cells]] = True
        return np.asarray(vertices[mesh.triangles].any(axis=1)), total

    def tail_differences(self, field: FieldPair) -> float:
        """How much the work changes, corner by corner, if it is extrapolated from farther out."""
        changes = np.zeros(len(self._sharp) + 1)
        for term in self._terms:
            if term.tail is not None and term.tail[1].any():
                shares = term.shares(field.flux_density(term.at), field.currents).sum(axis=1)
                np.add.at(changes, term.tail[0], shares * term.tail[1])
        return float(abs(changes).sum())

    def _stress_terms(self) -> Iterator[_Term]:
        space, corners = self._problem.space, self._corners
        strained = corners.any(axis=1) if self._axis == RADIAL else np.ptp(corners, axis=1) > 0
        for cells in space.batches(np.flatnonzero(strained), 16):
            at = space.samples(cells)
            gradient = at.physical((corners[cells, 1:] - corners[cells, :1]).T[..., None])
            hoop = self._speeds(at) / at.r if self._axis == RADIAL else np.zeros(1)
            self.strain[cells] = (np.hypot(*gradient) + abs(hoop)).max(axis=1) / 2
            yield _Term(at, partial(self._stress, at, gradient, hoop), fills_cells=True)

    def _stress(self, at: Samples, gradient: Array, hoop: Array, b: Array, _: Array) -> Array:
        matter = self._problem.matter
        h = matter.strength(b, at.cells)
        pressure = matter.coenergy_density(h, at.cells) * (gradient[self._axis] + hoop)
        return (pressure - h[self._axis] * _dot(b, gradient)) * at.volumes

    def _current_terms(self) -> Iterator[_Term]:
        for index, source in enumerate(self._problem.sources):
            acts = self._problem.currents[index] and index not in self._matter
            for piece in source if acts else ():
                slip = self._slip(index, piece.at)
                if (slips := abs(slip).max(axis=1) > _NO_SLIP).any():
                    piece, slip = piece.chosen(slips), slip[slips]
                    shares = partial(self._lorentz, index, piece, slip)
                    yield _Term(piece.at, shares, fills_cells=piece.dimension == 2)

    def _lorentz(
        self, index: int, piece: Filaments, slip: Array, b: Array, currents: Array
    ) -> Array:
        at = piece.at
        if piece.dimension == 1 and self._problem.matter.is_permeable[at.cells].any():
            permeable = [k for k, p in enumerate(self._problem.parts) if p.material.is_magnetic]
            b = self._in_gap(at, _unit(self._outwards(at, piece.side)), permeable, b, currents)
        push = b[1] if self._axis == RADIAL else -b[0]
        return push * currents[..., index, None, None] * (2 * np.pi * at.r * piece.turns * slip)

    def _surface_terms(self) -> Iterator[_Term]:
        mesh = self._problem.mesh
        for index in self._matter:
            cells = mesh.section(index)
            rim = (rim_senses(mesh, cells) != 0) & (mesh.edge_middles[:, 0] > 0)
            rim[mesh.open_edges] = False
            yield from self._along(index, np.flatnonzero(rim), cells)
        yield from self._along(None, wall_edges(mesh), np.arange(len(mesh)))

    def _along(self, index: int | None, edges: Indices, cells: Indices) -> Iterator[_Term]:
        """On the rim of a part, from the side of its own `cells`, or for None on the walls."""
        problem = self._problem
        ending = tails(problem.mesh, edges, self._sharp)
        for side, at in along(problem.space, edges, problem.space.points + 2):
            slip, normal = self._slip(index, at), self._outwards(at, side)
            # Only a magnet's surface is pushed along itself.
            pushed = abs(normal[self._axis])
            if index is not None:
                radial, axial = unit_coercive_field(problem.parts[index])
                pushed = pushed + abs(radial * normal[1] - axial * normal[0])
            counts = ((abs(slip) > _NO_SLIP) & (pushed > 0)).any(axis=1) & np.isin(at.cells, cells)
            counts &= ending.factors[problem.mesh.cell_edges[at.cells, side]] != 0
            if counts.any():
                at, normal = at.chosen(counts), normal[:, counts]
                own = problem.mesh.cell_edges[at.cells, side]
                weights = 2 * np.pi * at.r * at.weights * np.hypot(*normal) * slip[counts]
                weights *= ending.factors[own, None]
                tail = ending.corners[own], ending.other_factors[own] / ending.factors[own] - 1
                yield _Term(
                    at, partial(self._traction, index, at, _unit(normal), weights), tail=tail
                )

    def _traction(
        self,
        index: int | None,
        at: Samples,
        normal: Array,
        weights: Array,
        b: Array,
        currents: Array,
    ) -> Array:
        """The stress in the gap, less that in the part. Beyond a wall there is none."""
        matter, axis = self._problem.matter, self._axis
        gap = self._in_gap(at, normal, self._matter if index is None else [index], b, currents)
        outside = (gap[axis] * _dot(gap, normal) - _dot(gap, gap) / 2 * normal[axis]) / MU0
        if index is None:
            return -outside * weights
        h = matter.strength(b, at.cells)
        inside = h[axis] * _dot(b, normal) - matter.coenergy_density(h, at.cells) * normal[axis]
        return (outside - inside) * weights

    def _in_gap(
        self, at: Samples, normal: Array, magnets: list[int], b: Array, currents: Array
    ) -> Array:
        """B in a thin gap beside the cells: it has their normal B and their true tangential H."""
        problem = self._problem
        h = problem.matter.strength(b, at.cells)
        for index in magnets:
            if (unit := unit_coercive_field(problem.parts[index])).any():
                inside = np.isin(at.cells, problem.mesh.section(index))[:, None]
                for axis in RADIAL, AXIAL:
                    h[axis] -= unit[axis] * inside * currents[..., index, None, None]
        surplus = _dot(b - MU0 * h, normal)
        return MU0 * h + np.array([surplus * normal[0], surplus * normal[1]])

    def _outwards(self, at: Samples, side: int) -> Array:
        """(2, c, q): the normal out of each cell, as long as the edge."""
        mesh = self._problem.mesh
        radial, axial = tangents(mesh, at, side) * orientations(mesh)[at.cells, None]
        return EDGE_SENSES[side] * np.array([axial, -radial])

    def _speeds(self, at: Samples) -> Array:
        corners = self._corners[at.cells]
        return corners[:, :1] + (corners[:, 1:] - corners[:, :1]) @ at.local

    def _slip(self, index: int | None, at: Samples) -> Array:
        wanted = self._motion.speed(at.position[1]) if index == self._motion.part else 0
        return wanted - self._speeds(at)


def _slopes(term: _Term, field: FieldPair) -> Array:
    """(2, cells, points): of the shares by B. Central differences are exact for a linear law."""
    b = field.flux_density(term.at)
    size = abs(b).max(axis=(0, 2))[:, None]
    step = 1e-4 * (size + 1e-6 * size.max()) if size.any() else np.ones(1)
    nudges = np.array([[1, 0, -1, 0], [0, 1, 0, -1]])[..., None, None] * step
    shares = term.shares(b[:, None] + nudges, field.currents)
    return (shares[:2] - shares[2:]) / (2 * step)


def _dot(first: Array, second: Array) -> Array:
    return first[0] * second[0] + first[1] * second[1]


def _unit(vectors: Array) -> Array:
    return vectors / np.hypot(*vectors)
