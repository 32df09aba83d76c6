"""A system on one mesh, and the pair of primal and dual fields on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coils import as_system
from fem.interface import Array
from fem.triangles.lifting import CurrentTree, Lifting
from fem.triangles.matter import Matter
from fem.triangles.misfit import Misfit
from fem.triangles.principles import ScalarPotential, VectorPotential
from fem.triangles.samples import Samples
from fem.triangles.sources import WIDEST_RATIO, filaments, radial_ratio, unit_loads
from fem.triangles.space import Space
from meshes.triangles.mesh import Mask, TriangleMesh


@dataclass(frozen=True, eq=False)
class MeshAndOrder:
    """A mesh with the degree of A on it.

    On a mesh that `is_given`, by a user or a study, the mesh's own value is wanted and not the
    middle of the bounds. There ψ has one degree more, so that the bounds show the error of A.
    """

    mesh: TriangleMesh
    order: int
    is_given: bool = False
    is_foreign: bool = False  # whether it came from a file, and may miss the parts' arcs

    @property
    def dual_order(self) -> int:
        return self.order + 1 if self.is_given else max(self.order, 2)


class Problem:
    """Everything about a layout that does not depend on the media's state."""

    def __init__(self, layout: MeshAndOrder) -> None:
        self.layout, self.mesh, self.parts = layout, layout.mesh, layout.mesh.parts
        # The usual rule is exact for polynomials alone.
        polynomial = as_system(self.parts).is_linear and self._widest_ratio == 1
        points = None if polynomial else layout.dual_order + 3
        self.dual_space = self.space = Space(self.mesh, layout.dual_order, points)
        if layout.order != layout.dual_order:
            self.space = Space(self.mesh, layout.order, self.dual_space.points)
        self.matter = Matter(self.mesh)
        self.currents = np.array([part.current for part in self.parts])
        self.is_loop: Mask = np.array([part.is_loop for part in self.parts])
        self.sources = [filaments(self.space, index) for index in range(len(self.parts))]
        # The parts that have a source. Loads, liftings and unit fields have a row for each.
        self.driven = np.flatnonzero([bool(source) for source in self.sources])
        sources = [self.sources[index] for index in self.driven]
        self.loads = unit_loads(self.space, sources)
        tree = CurrentTree(self.mesh)
        self.lifting = Lifting(self.dual_space, tree, sources)
        self.primal, self.dual = VectorPotential(self.space), ScalarPotential(self.dual_space, tree)
        self.misfit = Misfit(self.space, self.matter, self.sources, layout.is_foreign)

    @cached_property
    def is_exact(self) -> bool:
        """Whether the cells are the parts' true shapes, and their integrals exact."""
        too_wide = self._widest_ratio > WIDEST_RATIO
        return not (self.space.curved.any() or self.misfit.matters or too_wide)

    @cached_property
    def _widest_ratio(self) -> float:
        return max(radial_ratio(self.mesh, index) for index in range(len(self.parts)))

    @property
    def is_in_air(self) -> bool:
        walls = len(self.mesh.outer_edges) - len(self.mesh.open_edges)
        return not (walls or self.matter.is_permeable.any())

    def strength(self, x: Array, currents: Array, at: Samples) -> Array:
        """T + ∇ψ for `currents` (..., driven), at samples of either space."""
        at = self.dual_space.resampled(at)
        return at.physical(self.dual.slopes(x, at) + self.lifting.slopes(currents, at))


@dataclass(frozen=True, eq=False)
class FieldPair:
    """One field, as B from the vector potential `u` and as H from the scalar potential `psi`.

    With the exact field, the errors of the two are orthogonal in energy. Their mismatch therefore
    bounds each of them.
    """

    problem: Problem
    u: Array
    psi: Array
    currents: Array  # (parts,)

    def flux_density(self, at: Samples) -> Array:
        return at.flux_density(self.u)

    def strength(self, at: Samples) -> Array:
        return self.problem.strength(self.psi, self.currents[..., self.problem.driven], at)

    @cached_property
    def errors(self) -> Array:
        """(cells,): the mismatch as an energy norm, with the currents that H leaves out."""
        problem, squares = self.problem, np.zeros(len(self.problem.mesh))
        for at in problem.space.blocks():
            b, h = self.flux_density(at), self.strength(at)
            missed_h = h - problem.matter.strength(b, at.cells)
            missed_b = problem.matter.flux_density(h, at.cells) - b
            squares[at.cells] = np.einsum("icq,icq->c", missed_h * at.volumes, missed_b)
        left_out = abs(self.currents[problem.driven]) @ problem.lifting.remainders
        return np.sqrt(abs(squares)) + left_out * np.sqrt(problem.matter.permeability)

    @cached_property
    def residual(self) -> Array:
        """What rounding or an unfinished iteration leaves of the equations for `u`."""
        problem = self.problem
        residual = self.currents[problem.driven] @ problem.loads
        for at in problem.space.blocks():
            h = problem.matter.strength(self.flux_density(at), at.cells)
            residual -= at.flux_density_load(h * at.volumes)
        return residual

    @property
    def has_loop(self) -> bool:
        """Whether its energy is infinite."""
        return bool(self.currents[self.problem.is_loop].any())
