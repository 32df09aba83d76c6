"""Energies, flux linkages and voltages of a stored solution, as FEMM shows them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from coils import MU0, BHCurve
from coils.files.femm import BlockLabel
from compare.claims.femm.stored_field import CENTRE, StoredField
from compare.claims.femm.strands import StrandedMedium, strands_of
from compare.core.verdicts import Scalar
from meshes.triangles.mesh import Array, Indices


@dataclass(frozen=True)
class StoredValue:
    """A number as FEMM has it `shown`, of which `of_strands` comes from its model of stranded wire.

    That share is known to within `doubt` + `coupled`·√L, with the L of the circuit itself.
    """

    shown: Scalar
    of_strands: Scalar = 0.0
    doubt: float = 0.0
    coupled: float = 0.0

    @property
    def value(self) -> Scalar:
        return self.shown - self.of_strands

    def over(self, divisor: Scalar) -> "StoredValue":
        doubts = self.doubt / abs(divisor), self.coupled / abs(divisor)
        return StoredValue(self.shown / divisor, self.of_strands / divisor, *doubts)


@dataclass(frozen=True, eq=False)
class _Block:
    region: BlockLabel
    cells: Indices
    area: float
    strands: StrandedMedium


class StoredIntegrals:
    def __init__(self, field: StoredField) -> None:
        self.field, self.stored, self.omega = field, field.stored, field.omega
        self.blocks = [
            _Block(region, cells, area, strands_of(region, area, self.omega))
            for region, cells in zip(self.stored.regions, field.cells, strict=True)
            if (area := float(field.areas[cells].sum()))
        ]
        self._ones = np.ones(field.r.shape)

    @cached_property
    def potential_times_current(self) -> Scalar:
        """∫ A·J* dV."""
        field = self.field
        cells = np.arange(len(field.areas))
        return field.integral(field.potential, field.current_density.conj(), cells).item()

    @cached_property
    def energies(self) -> tuple[StoredValue, StoredValue]:
        """∫∫ H dB and ∫∫ B dH over the mesh, as means over time at a frequency.

        The first is not FEMM's in a magnet, where that counts from another zero.
        """
        field, energy, coenergy, local = self.field, 0.0, 0.0, 0.0
        for block in self.blocks:
            b, volumes = self._flux_density[block.cells], field.volumes[block.cells]
            if block.region.is_external:
                volumes = volumes * self._kelvin_factors(block.cells)
            if isinstance(curve := block.region.permeability, BHCurve):
                stored = curve.energy_density(b)
                energy += volumes @ stored
                coenergy += volumes @ (b * curve.field_strength(b) - stored)
            else:
                stored = (
                    volumes @ b**2 / (2 * MU0) * (1 / (curve * block.strands.permeability)).real
                )
                energy, coenergy = energy + stored, coenergy + stored
            density = abs(field.current_density[block.cells].mean(axis=1))
            local += block.strands.inductance * (volumes @ density**2) / 2
        mean = 2 if self.omega else 1
        return (
            StoredValue(float(energy + local), float(local)).over(mean),
            StoredValue(float(coenergy + local), float(local)).over(mean),
        )

    def flux_linkage(self, circuit: str) -> StoredValue:
        current, field = self.stored.circuits[circuit], self.field
        blocks = [block for block in self.blocks if block.region.circuit == circuit]
        if not current and self.omega:
            return self.voltage(circuit).over(1j * self.omega)
        if not current:
            groups = [[b] for b in blocks] if self._is_series(blocks) else [blocks]
            return StoredValue(
                sum(group[0].region.turns * self._mean_flux(group) for group in groups)
            )
        density, conjugate = field.current_density, field.current_density.conj()
        linked = sum(field.integral(field.potential, conjugate, b.cells) for b in blocks)
        local = sum(
            b.strands.inductance * field.integral(density, conjugate, b.cells) for b in blocks
        )
        found = StoredValue(np.asarray(linked + local).item(), np.asarray(local).item())
        return found.over(current.conjugate() if self.omega else current.real)

    def voltage(self, circuit: str) -> StoredValue:
        """Without the doubt that the strands' permeability adds; see `strand_coupling`."""
        blocks = [block for block in self.blocks if block.region.circuit == circuit]
        shown, of_strands = 0j, 0j
        for block in blocks if self._is_series(blocks) else blocks[:1]:
            region, strands = block.region, block.strands
            if region.bulk_conductivity:
                shown -= 2 * np.pi * region.voltage_gradient * region.turns
                continue
            density = self.field.integral(self.field.current_density, self._ones, block.cells)
            per_resistivity = region.turns * density / block.area
            impedivity = strands.resistivity + 1j * self.omega * strands.inductance
            shown += (
                impedivity * per_resistivity
                + 1j * self.omega * region.turns * self._mean_flux([block])
            )
            of_strands += (impedivity - strands.steady_resistivity) * per_resistivity
        if self.omega:
            return StoredValue(complex(shown), complex(of_strands))
        return StoredValue(float(shown.real))

    def part_flux(self, part: int) -> Scalar | None:
        """The mean flux of a region with a given current density, if one label stands for it."""
        area = self.stored.system[part].outlines[0].area
        blocks = [block for block in self.blocks if block.region.part == part]
        is_its_own = len(blocks) == 1 and not blocks[0].region.is_default
        return self._mean_flux(blocks) if is_its_own and blocks[0].area < 2 * area else None

    @cached_property
    def strand_coupling(self) -> tuple[complex, float, float]:
        """With Δ = 1/μr − 1 of the strands: ∫ Δ·B·B dV/μ0, ∫ |Δ|·|B|² dV/μ0 and the largest |Δ|.

        By reciprocity, the first is what they take from Σ I·λ, to first order in Δ.
        """
        b, product, size, most = self._components, 0j, 0.0, 0.0
        for block in (block for block in self.blocks if block.strands.permeability != 1):
            excess, volumes = 1 / block.strands.permeability - 1, self.field.volumes[block.cells]
            product += excess * (b[:, block.cells] ** 2).sum(axis=0) @ volumes / MU0
            size += abs(excess) * self._flux_density[block.cells] ** 2 @ volumes / MU0
            most = max(most, abs(excess))
        return complex(product), float(size), most

    @cached_property
    def _components(self) -> Any:
        return self.field.flux_density(CENTRE)[..., 0]

    @cached_property
    def _flux_density(self) -> Array:
        return np.hypot(*abs(self._components))

    def _kelvin_factors(self, cells: Indices) -> Array:
        height, inner, own = self.stored.kelvin
        r, z = self.field.corners[cells].mean(axis=1).T
        return (r**2 + (z - height) ** 2) * (inner / own**3 if own else np.nan)

    def _mean_flux(self, blocks: list[_Block]) -> Scalar:
        """Of 2πrA, weighted as a steady current would spread over these blocks in parallel."""
        field, linked, weight = self.field, 0.0, 0.0
        for block in blocks:
            areas, radii = field.areas[block.cells], field.r[block.cells].mean(axis=1)
            if sigma := block.region.bulk_conductivity:
                linked += sigma * 2 * np.pi * field.potential[block.cells].mean(axis=1) @ areas
                weight += sigma * (areas / radii).sum()
            else:
                linked += field.integral(field.potential, self._ones, block.cells)
                weight += block.area
        return np.asarray(linked / weight).item()

    @staticmethod
    def _is_series(blocks: list[_Block]) -> bool:
        return all(block.region.supply and block.region.supply.is_series for block in blocks)
