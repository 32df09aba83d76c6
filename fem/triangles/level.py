"""One mesh, solved twice. The difference between the two solutions estimates the error.

The answer has degree p and A = 0 on the outer boundary, which can only lower the energy. Its
companion has degree p + 1 and a free boundary, which can only raise it. The first space lies in the
second, so their difference in energy holds both the discretization and the truncation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coils import MU0, RoundWire
from fem.solution import Array
from fem.triangles.linear import Factorization
from fem.triangles.sources import filaments, unit_loads
from fem.triangles.space import Space
from meshes.triangles.circles import nearest_turn
from meshes.triangles.curving import misplaced_shares
from meshes.triangles.mesh import TriangleMesh

# The companion has an error of its own. At worst, at the edge of a sheet with p = 4, it keeps
# (4/5)⁴ = 41% of the answer's, so the answer's is 1.7 times the difference.
SAFETY = 2.0


@dataclass(frozen=True, eq=False)
class Response:
    """The solutions for some loads, a column each, in the coefficients of the companion's space."""

    answer: Array
    companion: Array
    errors: Array  # (cells, loads): the energy norm of their difference in each cell


class Level:
    """The fields of all parts, for one ampere in each. A `free` boundary holds for both solutions,
    which leaves the truncation out of their difference."""

    def __init__(self, mesh: TriangleMesh, order: int, *, free: bool = False) -> None:
        self.mesh, self.order, self.parts = mesh, order, mesh.parts
        self.space = space = Space(mesh, order + 1)
        lower, none = Space(mesh, order), np.empty(0, np.intp)
        self._places, air = space.places_of(lower), np.full(len(mesh), 1 / MU0)
        fixed = none if free else lower.edge_dofs(mesh.outer_edges)
        self._answer = Factorization(lower.cell_matrices(air), lower.dofs, lower.shared, fixed)
        self._companion = Factorization(space.cell_matrices(air), space.dofs, space.shared, none)
        self.sources = [filaments(space, index) for index in range(len(self.parts))]
        self.loads = unit_loads(space, self.sources).T
        self.fields = self.solve(self.loads)

    def solve(self, loads: Array) -> Response:
        answer, companion = np.zeros_like(loads), self._companion(loads.T).T
        answer[self._places] = self._answer(loads[self._places].T).T
        return Response(answer, companion, np.sqrt(self._squares(companion - answer)))

    def _squares(self, u: Array) -> Array:
        at = self.space.everywhere
        return (
            np.array([(at.flux_density(x) ** 2 * at.volumes).sum(axis=(0, 2)) for x in u.T]).T / MU0
        )

    @cached_property
    def own_inductances(self) -> Array:
        """(n,) of the answer; finite even for a loop."""
        return np.einsum("dk,dk->k", self.loads, self.fields.answer)

    @cached_property
    def rounding(self) -> Array:
        """(n,): by how much of itself each field misses the identity f·u = ∫ B² dV / μ0."""
        linked = self.own_inductances
        missed = abs(self._squares(self.fields.answer).sum(axis=0) - linked)
        return 1e-13 + np.divide(missed, linked, out=np.zeros_like(missed), where=linked > 0)

    @property
    def noise(self) -> Array:
        """(n,): the rounding of each field, as an energy norm."""
        return np.sqrt(self.rounding * abs(self.own_inductances))

    @cached_property
    def _misplaced(self) -> dict[int, Array]:
        return {
            index: misplaced_shares(self.mesh, part, self.mesh.section(index))
            for index, part in enumerate(self.parts)
            if isinstance(part, RoundWire)
        }

    def shape_error(self, part: int, u: Array) -> float:
        """How much the flux of `u` through a wire could change if its sections were truly round.

        The misplaced share of each turn's current moves at most from its least to its largest flux.
        """
        wire = self.parts[part]
        if not isinstance(wire, RoundWire):
            return 0.0
        low, high = np.full(wire.turns, np.inf), np.full(wire.turns, -np.inf)
        for piece in self.sources[part]:
            flux = piece.at.flux(u)
            turn = nearest_turn(wire, piece.at.position[1].mean(axis=1))
            np.minimum.at(low, turn, flux.min(axis=1))
            np.maximum.at(high, turn, flux.max(axis=1))
        return float(self._misplaced[part] @ (high - low))
