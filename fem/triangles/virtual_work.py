"""The change of co-energy when one part moves at constant current.

A virtual velocity V moves the mesh with its flux, and Maxwell's stress T does work on its gradient:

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

from fem.interface import Array
from fem.triangles.elements import orthonormal
from fem.triangles.force_densities import ForceDensities, ForceDensity, MaxwellStress
from fem.triangles.motions import NO_SLIP, Motion
from fem.triangles.problem import FieldPair
from fem.triangles.samples import Samples
from fem.triangles.singularities import RADIAL
from meshes.triangles.mesh import Indices, Mask


@dataclass(frozen=True, eq=False)
class _Term:
    at: Samples
    # Takes B (2, ..., cells, points) and the currents (..., parts) to each point's share.
    shares: Callable[[Array, Array], Array]
    fills_cells: bool = False
    tail: tuple[Indices, Array] | None = None  # as in `ForceDensity`


class Work:
    """The work of one `motion`, with the `speeds` at the mesh's vertices, in any steady field."""

    def __init__(self, densities: ForceDensities, motion: Motion, speeds: Array) -> None:
        self._space, self._matter = densities.space, densities.matter
        self._motion, self._axis = motion, motion.axis
        self._corners = speeds[self._space.mesh.triangles]
        # (cells,): the most that |T·∇V| can be, over B·H.
        self.strain = np.zeros(len(self._space.mesh))
        self._terms = [*self._stress_terms(), *self._slip_terms(densities)]
        # Whether the work is a continuous function of any field of finite energy.
        self.is_continuous = all(term.fills_cells for term in self._terms)

    def __call__(self, field: FieldPair, by_strength: bool = False) -> tuple[Array, Array]:
        """The work, and the sum of the sizes of its terms. Either potential can give the field."""
        total, gross = np.zeros((2, *field.currents.shape[:-1]))
        for term in self._terms:
            if by_strength:
                b = self._matter.flux_density(field.strength(term.at), term.at.cells)
            else:
                b = field.flux_density(term.at)
            shares = term.shares(b, field.currents)
            total, gross = total + shares.sum(axis=(-2, -1)), gross + abs(shares).sum(axis=(-2, -1))
        return total, gross

    def derivative(self, field: FieldPair) -> Array:
        """(2, cells, points): the density d for which the work changes by ∫ d·δB dV."""
        space = self._space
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
        mesh, total = self._space.mesh, 0.0
        vertices = np.zeros(len(mesh.points), dtype=bool)
        for term in self._terms:
            if not term.fills_cells and len(term.at.weights) > 1:
                at = term.at
                b = self._matter.flux_density(varied.strength(at), at.cells)
                changes = _slopes(term, about) * (b - varied.flux_density(at))
                total += abs(changes.sum(axis=2)).sum()
                vertices[mesh.triangles[at.cells]] = True
        return np.asarray(vertices[mesh.triangles].any(axis=1)), total

    def tail_differences(self, field: FieldPair) -> float:
        """How much the work changes, corner by corner, if it is extrapolated from farther out."""
        changes = np.zeros(len(self._space.mesh.points))
        for term in self._terms:
            if term.tail is not None and term.tail[1].any():
                shares = term.shares(field.flux_density(term.at), field.currents).sum(axis=1)
                np.add.at(changes, term.tail[0], shares * term.tail[1])
        return float(abs(changes).sum())

    def _stress_terms(self) -> Iterator[_Term]:
        space, corners = self._space, self._corners
        strained = corners.any(axis=1) if self._axis == RADIAL else np.ptp(corners, axis=1) > 0
        for cells in space.batches(np.flatnonzero(strained), 16):
            at = space.samples(cells)
            gradient = at.physical((corners[cells, 1:] - corners[cells, :1]).T[..., None])
            speed = self._speeds(at) if self._axis == RADIAL else np.zeros(1)
            self.strain[cells] = (np.hypot(*gradient) + abs(speed / at.r)).max(axis=1) / 2
            yield _Term(at, partial(self._stress, at, speed, gradient), fills_cells=True)

    def _stress(self, at: Samples, speed: Array, gradient: Array, b: Array, _: Array) -> Array:
        stress = MaxwellStress.in_matter(self._matter, b, at.cells)
        return stress.work(self._axis, speed, gradient, at.r) * at.volumes

    def _slip_terms(self, densities: ForceDensities) -> Iterator[_Term]:
        parts, motion = range(len(self._space.mesh.parts)), self._motion
        if motion.carries_mesh:
            pushed = [each for k in parts for each in densities.on_currents(k)]
            pushed += [each for k in parts for each in densities.on_matter(k)] + densities.on_walls
        else:
            pushed = [each for k in motion.parts for each in densities.on_currents(k)]
        for density in pushed:
            moves = density.part in motion.parts
            if moves or self._corners[density.at.cells].any():
                wanted = motion.speed(density.at.position[1]) if moves else 0
                slip = wanted - self._speeds(density.at)
                counts = (abs(slip) > NO_SLIP).any(axis=1) & density.acts_along(self._axis)
                if counts.any():
                    density = density.chosen(counts)
                    shares = partial(self._slipping, density, slip[counts])
                    yield _Term(density.at, shares, density.dimension == 2, density.tail)

    def _slipping(self, density: ForceDensity, slip: Array, b: Array, currents: Array) -> Array:
        return density(self._axis, b, currents) * slip

    def _speeds(self, at: Samples) -> Array:
        corners = self._corners[at.cells]
        return corners[:, :1] + (corners[:, 1:] - corners[:, :1]) @ at.local


def _slopes(term: _Term, field: FieldPair) -> Array:
    """(2, cells, points): of the shares by B. Central differences are exact for a linear law."""
    b = field.flux_density(term.at)
    size = abs(b).max(axis=(0, 2))[:, None]
    step = 1e-4 * (size + 1e-6 * size.max()) if size.any() else np.ones(1)
    nudges = np.array([[1, 0, -1, 0], [0, 1, 0, -1]])[..., None, None] * step
    shares = term.shares(b[:, None] + nudges, field.currents)
    return (shares[:2] - shares[2:]) / (2 * step)
