"""What fills each cell: the law between B and H, and the linear media that stand for it.

Here H includes a magnet's coercive field, whose curl counts among the currents.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coils import MU0, BHCurve, as_system
from coils.physics import Material
from fem.interface import Amplitudes, Array
from fem.strands import homogenized
from fem.triangles.linear import CellMatrices
from fem.triangles.samples import Samples
from fem.triangles.space import Operator, Space
from meshes.triangles.mesh import Indices, Mask, TriangleMesh

# Values of shape functions that are weighted at once, which keeps them in the cache.
_BATCH = 100_000


class Matter:
    """The materials of a mesh's cells. Fields are arrays (2, ..., cells, points)."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self.mesh = mesh
        # In H/m: the initial one where there is a curve, and the modulus of a complex one.
        self.permeability = np.full(len(mesh), MU0)
        self.is_permeable: Mask = np.zeros(len(mesh), dtype=bool)
        self.curves: dict[BHCurve, Mask] = {}
        self._lossy: list[tuple[Indices, Amplitudes]] = []
        frequency = as_system(mesh.parts).frequency
        for index, part in enumerate(mesh.parts):
            if part.material.is_magnetic_at(frequency):
                cells, permeability = mesh.section(index), _permeabilities(part.material, frequency)
                self.permeability[cells] = abs(permeability).mean()
                self.is_permeable[cells] = True
                if np.iscomplexobj(permeability):
                    self._lossy.append((cells, 1 / permeability))
                if curve := part.material.curve:
                    self.curves.setdefault(curve, np.zeros(len(mesh), dtype=bool))[cells] = True

    @cached_property
    def reluctivity(self) -> Amplitudes:
        """(2, cells): Hr/Br and Hz/Bz. They are complex in lossy ferrite and in wound sections."""
        both = np.array(2 * [1 / self.permeability], complex if self._lossy else float)
        for cells, reluctivity in self._lossy:
            both[:, cells] = reluctivity[:, None]
        return both

    @cached_property
    def saturable(self) -> Indices:
        return np.flatnonzero(sum(self.curves.values(), np.zeros(len(self.mesh))))

    def strength(self, b: Array, cells: Indices) -> Array:
        """The H that goes with the flux density `b` in `cells`."""
        if self._lossy:
            radial, axial = self.reluctivity[:, cells, None]
            return np.array([radial * b[0], axial * b[1]])
        h = b / self.permeability[cells, None]
        for curve, inside, size in self._on_curves(b, cells):
            h[..., inside, :] = b[..., inside, :] * ratio(curve.field_strength(size), size, 0)
        return h

    def flux_density(self, h: Array, cells: Indices) -> Array:
        """The B that goes with the field strength `h` in `cells`."""
        b = h * self.permeability[cells, None]
        for curve, inside, size in self._on_curves(h, cells):
            b[..., inside, :] = h[..., inside, :] * ratio(curve.flux_density(size), size, 0)
        return b

    def coenergy_density(self, h: Array, cells: Indices) -> Array:
        """∫ B dH up to the field strength `h`."""
        density = (h**2).sum(axis=0) * self.permeability[cells, None] / 2
        for curve, inside, size in self._on_curves(h, cells):
            density[..., inside, :] = curve.coenergy_density(size)
        return density

    def secant(self, h: Array) -> "LinearLaw":
        """The reluctivity H/B where `h` is the field strength in the `saturable` cells."""
        tensor = np.eye(2)[..., None, None] * self._reluctivities(h)[0]
        return LinearLaw(1 / self.permeability, self.saturable, tensor)

    def tangent(self, h: Array, towards: Array | None = None) -> "LinearLaw":
        """Likewise dH/dB, which is the curve's slope along the field and H/B across it.

        Where the field is heading `towards` a greater |H|, the chord up to there is taken instead.
        """
        across, along = self._reluctivities(h)
        for curve, inside, size in () if towards is None else self._on_curves(h, self.saturable):
            assert towards is not None
            end = np.maximum(towards[inside], size)
            b, end_b = curve.flux_density(size), curve.flux_density(end)
            rise = np.where(end_b - b > 1e-12 * b, end_b - b, 0)
            along[inside] = np.maximum(along[inside], ratio(end - size, rise, 0))
            across[inside] = np.maximum(across[inside], ratio(end, end_b, 0))
        heading = ratio(h, magnitude(h), 0)
        tensor = np.eye(2)[..., None, None] * across + heading * heading[:, None] * (along - across)
        return LinearLaw(1 / self.permeability, self.saturable, tensor)

    def _reluctivities(self, h: Array) -> Array:
        both = np.empty_like(h)
        for curve, inside, size in self._on_curves(h, self.saturable):
            along = 1 / curve.slope(size)
            both[:, inside] = ratio(size, curve.flux_density(size), along), along
        return both

    def _on_curves(self, field: Array, cells: Indices) -> Iterator[tuple[BHCurve, Mask, Array]]:
        for curve, filled in self.curves.items():
            if (inside := filled[cells]).any():
                yield curve, inside, magnitude(field[..., inside, :])


def _permeabilities(material: Material, frequency: float | None) -> Amplitudes:
    """In H/m, along r and z."""
    if frequency and material.strands:
        return 1 / np.array(homogenized(material.strands, frequency).reluctivity)
    return np.full(2, MU0 * material.permeability_at(frequency))


def magnitude(field: Array) -> Array:
    """Several times faster than `np.hypot`, and no field comes near overflow."""
    return np.sqrt(field[0] ** 2 + field[1] ** 2)


def ratio(numerator: Array, denominator: Array, otherwise: Array | float) -> Array:
    out = np.zeros(np.broadcast_shapes(numerator.shape, denominator.shape)) + otherwise
    return np.divide(numerator, denominator, out=out, where=denominator != 0)


@dataclass(frozen=True, eq=False)
class LinearLaw:
    """A linear law: a number for each cell, or in the cells `varying` a tensor at each point."""

    uniform: Array
    varying: Indices | None = None
    tensor: Array | None = None  # (2, 2, varying cells, quadrature points)

    @cached_property
    def inverse(self) -> "LinearLaw":
        if self.tensor is None:
            return LinearLaw(1 / self.uniform)
        (a, b), (c, d) = self.tensor
        return LinearLaw(
            1 / self.uniform, self.varying, np.array([[d, -b], [-c, a]]) / (a * d - b * c)
        )

    def times(self, field: Array, at: Samples) -> Array:
        """For a `field` (2, ..., cells, points) at the quadrature points."""
        product = field * self.uniform[at.cells, None]
        if self.tensor is not None:
            rows = self._rows[at.cells]
            tensor, (first, second) = self.tensor[:, :, rows[rows >= 0]], field[..., rows >= 0, :]
            product[..., rows >= 0, :] = [row[0] * first + row[1] * second for row in tensor]
        return product

    def assembler(self, space: Space, operator: Operator) -> CellMatrices:
        uniform, count = space.assembler(self.uniform, operator), space.dofs.shape[1]

        def matrices(cells: Indices) -> Array:
            assert self.tensor is not None
            found, rows = np.empty((len(cells), count, count)), self._rows[cells]
            found[rows < 0] = uniform(cells[rows < 0])
            varying = np.flatnonzero(rows >= 0)
            for some in np.array_split(
                varying, 1 + len(varying) * count * space.points**2 // _BATCH
            ):
                if len(some):
                    at, tensor = space.everywhere.chosen(cells[some]), self.tensor[:, :, rows[some]]
                    found[some] = space.varying_matrices(at, tensor, operator)
            return found

        return uniform if self.tensor is None else matrices

    @cached_property
    def _rows(self) -> Indices:
        rows = np.full(len(self.uniform), -1)
        if self.varying is not None:
            rows[self.varying] = np.arange(len(self.varying))
        return rows
