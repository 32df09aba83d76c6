"""The material of each cell: its law between B and H, and that law's linearizations.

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
from fem.triangles.kernels import on_cubics
from fem.triangles.linear import CellMatrices
from fem.triangles.samples import Samples
from fem.triangles.space import Operator, Space
from meshes.triangles.mesh import Indices, Mask, TriangleMesh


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
        for curve, inside, field, size in self._on_curves(b, cells):
            h[..., inside, :] = field * ratio(_of_b(curve, size)[0], size, 0)
        return h

    def flux_density(self, h: Array, cells: Indices) -> Array:
        """The B that goes with the field strength `h` in `cells`."""
        b = h * self.permeability[cells, None]
        for curve, inside, field, size in self._on_curves(h, cells):
            b[..., inside, :] = field * ratio(_of_h(curve, size)[0], size, 0)
        return b

    def coenergy_density(self, h: Array, cells: Indices) -> Array:
        """∫ B dH up to the field strength `h`."""
        density = (h**2).sum(axis=0) * self.permeability[cells, None] / 2
        for curve, inside, _, size in self._on_curves(h, cells):
            density[..., inside, :] = _of_h(curve, size)[2]
        return density

    def energy_density(self, b: Array, cells: Indices) -> Array:
        """∫ H dB up to the flux density `b`."""
        density = (b**2).sum(axis=0) / self.permeability[cells, None] / 2
        for curve, inside, _, size in self._on_curves(b, cells):
            density[..., inside, :] = _of_b(curve, size)[2]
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
        for curve, inside, _, size in () if towards is None else self._on_curves(h, self.saturable):
            assert towards is not None
            end = np.maximum(towards[inside], size)
            b, end_b = _of_h(curve, size)[0], _of_h(curve, end)[0]
            rise = np.where(end_b - b > 1e-12 * b, end_b - b, 0)
            along[inside] = np.maximum(along[inside], ratio(end - size, rise, 0))
            across[inside] = np.maximum(across[inside], ratio(end, end_b, 0))
        heading = ratio(h, magnitude(h), 0)
        tensor = np.eye(2)[..., None, None] * across + heading * heading[:, None] * (along - across)
        return LinearLaw(1 / self.permeability, self.saturable, tensor)

    def _reluctivities(self, h: Array) -> Array:
        both = np.empty_like(h)
        for curve, inside, _, size in self._on_curves(h, self.saturable):
            b, slope, _ = _of_h(curve, size)
            both[:, inside] = ratio(size, b, 1 / slope), 1 / slope
        return both

    def _on_curves(
        self, field: Array, cells: Indices
    ) -> Iterator[tuple[BHCurve, Indices, Array, Array]]:
        for curve, filled in self.curves.items():
            if len(inside := np.flatnonzero(filled[cells])):
                there = field if len(inside) == len(cells) else field.take(inside, axis=-2)
                yield curve, inside, there, magnitude(there)


def _of_h(curve: BHCurve, h: Array) -> Array:
    """(3, ...): B, dB/dH and ∫ B dH, as the curve's own methods give them, but faster."""
    pieces, is_b_of_h = curve.pieces
    return _on_cubics(pieces, not is_b_of_h, h)


def _of_b(curve: BHCurve, b: Array) -> Array:
    """(3, ...): H, dH/dB and ∫ H dB."""
    return _on_cubics(*curve.pieces, b)


def _on_cubics(pieces: Array, is_inverse: bool, given: Array) -> Array:
    found = np.empty((3, *given.shape))
    on_cubics(
        pieces, is_inverse, given.ravel(), np.zeros(given.size, np.intp), found.reshape(3, -1)
    )
    return found


def _permeabilities(material: Material, frequency: float | None) -> Amplitudes:
    """In H/m, along r and z."""
    if frequency and material.strands:
        return 1 / np.array(homogenized(material.strands, frequency).reluctivity)
    return np.full(2, MU0 * material.permeability_at(frequency))


def magnitude(field: Array) -> Array:
    """Several times faster than `np.hypot`, and no field comes near overflow."""
    return np.sqrt(field[0] ** 2 + field[1] ** 2)


def ratio(numerator: Array, denominator: Array, otherwise: Array | float) -> Array:
    if denominator.all():
        return np.asarray(numerator / denominator)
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
            inside = np.flatnonzero(rows >= 0)
            is_whole = np.array_equal(rows[inside], np.arange(self.tensor.shape[2]))
            tensor = self.tensor if is_whole else self.tensor.take(rows[inside], axis=2)
            first, second = field.take(inside, axis=-2)
            for component, row in zip(product, tensor, strict=True):
                component[..., inside, :] = row[0] * first + row[1] * second
        return product

    def assembler(self, space: Space, operator: Operator) -> CellMatrices:
        uniform, count = space.assembler(self.uniform, operator), space.dofs.shape[1]

        def matrices(cells: Indices) -> Array:
            assert self.tensor is not None
            found, rows = np.empty((len(cells), count, count)), self._rows[cells]
            found[rows < 0] = uniform(cells[rows < 0])
            if len(varying := np.flatnonzero(rows >= 0)):
                at, tensor = (
                    space.everywhere.chosen(cells[varying]),
                    self.tensor.take(rows[varying], axis=2),
                )
                found[varying] = space.varying_matrices(at, tensor, operator)
            return found

        return uniform if self.tensor is None else matrices

    @cached_property
    def _rows(self) -> Indices:
        rows = np.full(len(self.uniform), -1)
        if self.varying is not None:
            rows[self.varying] = np.arange(len(self.varying))
        return rows
