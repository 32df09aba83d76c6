"""The two variational principles, and the minimum of either in a linear medium.

The first varies B = curl A, with A = 0 on open edges and flux-tight walls, and can only fall short
of the co-energy. The second varies H = T + ∇ψ, with no tangential H on open edges and permeable
walls, and can only exceed it. Both fields go on as zero beyond an open edge, so both statements
hold for all of space.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from fem.interface import Array
from fem.triangles.lifting import CurrentTree, closed_edges, whitney_field
from fem.triangles.linear import Factorization
from fem.triangles.matter import LinearLaw, ratio
from fem.triangles.samples import Samples, curl_factors, gradient_factors
from fem.triangles.space import Operator, Space
from meshes.triangles.mesh import Indices

# A given field (2, k, cells, points) that is added to the varied one.
Offset = Callable[[Samples], Array]

# The cells' aspect times the contrast of the media, up to which one direct solve is exact enough.
_WELL_POSED = 1e7
_CORRECTIONS = 30


class Principle(Protocol):
    space: Space
    size: int
    fixed: Indices
    operator: Operator

    def field(self, x: Array, at: Samples) -> Array:
        """(2, ..., cells, points) for the coefficients `x` (..., size)."""

    def load(self, weights: Array, at: Samples) -> Array:
        """The vector f with f·x = Σ weights·field(x)."""


class VectorPotential:
    """B from u = A/r."""

    def __init__(self, space: Space) -> None:
        mesh, self.space, self.size = space.mesh, space, space.size
        self.fixed = space.edge_dofs(np.concatenate([mesh.open_edges, mesh.flux_tight_edges]))
        self.operator: Operator = curl_factors

    def field(self, x: Array, at: Samples) -> Array:
        return at.flux_density(x)

    def load(self, weights: Array, at: Samples) -> Array:
        return at.flux_density_load(weights)


class ScalarPotential:
    """The fields H without curl. After those of ψ come the unknown currents in separate walls."""

    def __init__(self, space: Space, tree: CurrentTree) -> None:
        self._circulations = tree.free_circulations()
        self.space, self.size = space, space.size + len(self._circulations)
        fixed = space.edge_dofs(closed_edges(space.mesh))
        self.fixed = fixed if len(fixed) else np.zeros(1, np.intp)
        self.operator: Operator = gradient_factors

    def slopes(self, x: Array, at: Samples) -> Array:
        slopes = at.slopes(x)
        if len(self._circulations):
            along = np.tensordot(x[..., self.space.size :], self._circulations[:, at.cells], 1)
            slopes += whitney_field(along, at.local)
        return slopes

    def field(self, x: Array, at: Samples) -> Array:
        return at.physical(self.slopes(x, at))

    def load(self, weights: Array, at: Samples) -> Array:
        load = at.gradient_load(weights)
        if not len(self._circulations):
            return load
        walls = at.physical(whitney_field(self._circulations[:, at.cells], at.local))
        return np.concatenate([load, np.einsum("i...cq,iwcq->...w", weights, walls)], axis=-1)


class Minimizer:
    """Finds the x that makes ½∫ F·medium·F dV − load·x least, for F = offset + field(x)."""

    def __init__(self, principle: Principle, medium: LinearLaw) -> None:
        self._principle, self._medium, space = principle, medium, principle.space
        matrices = medium.assembler(space, principle.operator)
        self._factors = Factorization(matrices, space.elimination, principle.fixed)
        contrast = medium.uniform.max() / medium.uniform.min()
        aspect = (space.mesh.diameters**2 / abs(space.mesh.signed_areas)).max()
        self._is_delicate = contrast * aspect > _WELL_POSED
        # The unknowns of walls, each with the ψ that goes best with it, are solved for apart.
        self._walls = np.eye(principle.size - space.size, principle.size, space.size)
        if len(self._walls):
            self._walls[:, : space.size] -= self._factors(self._pull(self._walls)[:, : space.size])
            self._wall_inverse = np.linalg.inv(self._pull(self._walls) @ self._walls.T)

    def __call__(self, loads: Array, offset: Offset | None = None) -> Array:
        """A row of the result for each row of `loads`."""
        x = np.zeros_like(loads)
        residual = loads if offset is None else loads - self._pull(None, offset, len(x))
        x = self.direct(residual)
        if not self._is_delicate:
            return x
        # Rounding spoils the matrix of thin or very permeable cells, but not their fields, so
        # conjugate gradients on the fields themselves win the lost digits back.
        direction, last, energy = np.zeros_like(x), np.zeros(len(x)), self._energy(x, offset)
        for _ in range(_CORRECTIONS):
            residual = loads - self._pull(x, offset, len(x))
            step = self.direct(residual)
            size = np.einsum("kd,kd->k", step, residual)
            if (abs(size) <= 1e-15 * energy).all():
                break
            direction = step + ratio(size, last, 0)[:, None] * direction
            slope = np.einsum("kd,kd->k", direction, residual)
            length = ratio(slope, self._energy(direction), 0)
            x, last, energy = x + length[:, None] * direction, size, abs(energy - length * slope)
        return x

    def direct(self, loads: Array) -> Array:
        """One solve with the factors, without corrections."""
        x, size = np.zeros_like(loads), self._principle.space.size
        x[..., :size] = self._factors(loads[..., :size])
        if len(self._walls):
            x += loads @ self._walls.T @ self._wall_inverse @ self._walls
        return x

    def _field(self, x: Array | None, offset: Offset | None, at: Samples) -> Array:
        given: Array = np.zeros(()) if offset is None else offset(at)
        return given if x is None else given + self._principle.field(x, at)

    def _pull(self, x: Array | None, offset: Offset | None = None, count: int = 1) -> Array:
        """The gradient of ½∫ F·medium·F dV."""
        total = np.zeros(())
        for at in self._principle.space.blocks(count):
            weighted = self._medium.times(self._field(x, offset, at), at) * at.volumes
            total = total + self._principle.load(weighted, at)
        return total

    def _energy(self, x: Array, offset: Offset | None = None) -> Array:
        total = np.zeros(len(x))
        for at in self._principle.space.blocks(len(x)):
            field = self._field(x, offset, at)
            total += np.einsum("ikcq,ikcq->k", field, self._medium.times(field, at) * at.volumes)
        return total
