"""The error from a user's mesh that has polygons or parabolas where the parts have arcs."""

import numpy as np

from coils import MU0
from fem.interface import Array
from fem.triangles.elements import line_rule
from fem.triangles.matter import Matter
from fem.triangles.sources import Filaments, outline_of, tangents, unit_coercive_field
from fem.triangles.space import Space
from meshes.triangles.mesh import Indices, along_edge
from meshes.triangles.rims import misplaced_areas

# For the change of the field itself, which the first-order terms below leave out.
_SAFETY = 2.0


class Misfit:
    """The slivers between the arcs and the edges that stand for them."""

    def __init__(
        self, space: Space, matter: Matter, sources: list[list[Filaments]], is_foreign: bool
    ) -> None:
        self._space, self._matter, self._sources = space, matter, sources
        regions = [None, *range(len(sources))] if is_foreign else []
        slivers = {index: misplaced_areas(space.mesh, index) for index in regions}
        self._slivers = {index: found for index, found in slivers.items() if len(found[0])}
        self.matters = bool(self._slivers)

    def errors(self, u: Array, currents: Array, other_u: Array, other_currents: Array) -> Array:
        """How much the mutual energy of each row of `u`, with its `currents` in the parts, and
        each row of `other_u` could change if the slivers were filled as drawn."""
        errors = np.zeros((len(u), len(other_u)))
        for index, sliver in self._slivers.items():
            if index is not None and self._space.mesh.parts[index].source.is_current:
                errors += np.outer(abs(currents[:, index]), self._moved(index, other_u))
                errors += np.outer(self._moved(index, u), abs(other_currents[:, index]))
            else:
                ours = self._refilled(index, *sliver, u, currents)
                errors += ours @ self._refilled(index, *sliver, other_u, other_currents).T
        return errors

    def _moved(self, index: int, u: Array) -> Array:
        """The misplaced share of a current moves at most from its least to its largest flux."""
        mesh, part = self._space.mesh, self._space.mesh.parts[index]
        cells, _, areas = self._slivers[index]
        count = len(part.outlines)
        shares = np.bincount(outline_of(part, mesh.centres[cells]), areas, count)
        shares *= abs(part.source.turns_each) / np.array([each.area for each in part.outlines])
        low, high = np.full((count, len(u)), np.inf), np.full((count, len(u)), -np.inf)
        for piece in self._sources[index]:
            flux, outline = piece.at.flux(u), outline_of(part, mesh.centres[piece.cells])
            np.minimum.at(low, outline, flux.min(axis=2).T)
            np.maximum.at(high, outline, flux.max(axis=2).T)
        return shares @ (high - low)

    def _refilled(
        self,
        index: int | None,
        cells: Indices,
        sides: Indices,
        areas: Array,
        u: Array,
        currents: Array,
    ) -> Array:
        """(rows, terms), whose products give the change of energy in a sliver of matter or wall."""
        mesh, (nodes, weights) = self._space.mesh, line_rule(self._space.points)
        terms = []
        for side in np.unique(sides):
            at = self._space.samples(cells[sides == side], along_edge(side, nodes))
            tangent, b = tangents(mesh, at, side), at.flux_density(u)
            tangent /= np.hypot(*tangent)
            permeability = self._matter.permeability[at.cells, None]
            across = abs(b[0] * tangent[1] - b[1] * tangent[0])
            lengthwise = abs(b[0] * tangent[0] + b[1] * tangent[1]) / permeability
            # The other side may be air, and a wall's is not known at all.
            contrast = 1.0 if index is None else abs(1 - MU0 / permeability)
            fields = [
                across * (contrast / MU0) ** 0.5,
                lengthwise * (contrast * permeability) ** 0.5,
            ]
            if index is not None and (
                coercive := np.hypot(*unit_coercive_field(mesh.parts[index]))
            ):
                fields.append(lengthwise + coercive * abs(currents[:, index, None, None]))
                fields[-1] *= (2 * permeability) ** 0.5
            volumes = _SAFETY * 2 * np.pi * at.r * areas[sides == side, None] * weights
            terms += [(field * np.sqrt(volumes)).reshape(len(u), -1) for field in fields]
        return np.hstack(terms)
