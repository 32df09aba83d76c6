"""Separate the error due to FEMM's outer boundary from the error due to its mesh.

Walls and the mixed condition are solved a second time as FEMM poses them. Shells and the Kelvin
region act on each multipole at their inner sphere by a factor that is known in closed form.
"""

import math
from functools import cached_property
from typing import cast

import numpy as np
from numpy.polynomial import legendre
from scipy.special import lpmv

from coils import MU0, BHCurve, Body, InputError, System
from coils.files.femm import BlockLabel
from coils.outline import Outline
from coils.system import Enclosure
from compare.claims.femm.stored_field import StoredField
from fem import Solution
from meshes.triangles.mesh import Array, Indices

_MULTIPOLES = np.arange(1, 41)
# The thickness, over the radius, of the shell that acts as a mixed condition.
_SKIN = 3e-3
# How far, relative to the radius, a node may be from a sphere that it belongs to.
_ROUND = 4e-3


class OuterBoundary:
    """Of the model proper."""

    def __init__(self, field: StoredField) -> None:
        self.field, self.stored = field, field.stored
        self._edges = self._rim(field.inner_cells)

    @cached_property
    def sphere(self) -> tuple[float, float] | None:
        """(z, radius), if the boundary is one."""
        r, z = self.stored.nodes[np.unique(self._edges)].T
        centre, radius = (z.max() + z.min()) / 2, np.ptp(z) / 2
        is_round = (abs(np.hypot(r, z - centre) - radius) < _ROUND * radius).all()
        return (float(centre), float(radius)) if is_round else None

    def posed_system(self) -> System | None:
        """The problem that FEMM's mesh stands for, if it can be put to our solver."""
        system, c0 = self.stored.system, self.stored.mixed
        if self.stored.boundary == "drawn":
            return system
        if not (c0 and self.sphere):
            return None
        # In a thin shell within a flux-tight wall, B = A/thickness, so that H = c0·A.
        (z, inner), outer = self.sphere, self.sphere[1] * (1 + _SKIN)
        points = [(0, z - outer, 180), (0, z + outer), (0, z + inner, -180), (0, z - inner)]
        wall = Enclosure(Outline.circle(0, z, outer), ("flux-tight",) * 2)
        try:
            shell = Body.polygon(points, 1 / (MU0 * c0 * (outer - inner)))
            return system.replace([*system, shell], enclosure=wall)
        except InputError:  # no permeability suits this c0, or a part reaches the boundary
            return None

    def energy_left_out(self) -> float:
        """What a mixed condition stores, and FEMM's integral over its mesh lacks: ½∮ c0·A² dS."""
        r = self.stored.nodes[self._edges, 0].mean(axis=1)
        lengths = np.hypot(*np.diff(self.stored.nodes[self._edges], axis=1)[:, 0].T)
        flux = abs(self.stored.flux[self._edges].mean(axis=1))
        return float((self.stored.mixed or 0.0) / 2 * (flux**2 / (2 * np.pi * r)) @ lengths)

    def added_work(self, in_open_space: Solution) -> complex | None:
        """The change of Σ I·λ, or twice that of the co-energy, from shells or a Kelvin region.

        By reciprocity it is ∮ A·H' − A'·H dS, between the stored field and that in open space.
        """
        if not self.sphere or (slopes := self._slopes()) is None:
            return None
        (centre, radius), nodes = self.sphere, np.unique(self._edges)
        cosines, weights = legendre.leggauss(2 * len(_MULTIPOLES))
        sines = np.sqrt(1 - cosines**2)
        r, z = self.stored.nodes[nodes].T
        # A/r is smooth, even at the poles.
        order = np.argsort(z[r > _ROUND * radius])
        r, z, flux = (each[r > _ROUND * radius][order] for each in (r, z, self.stored.flux[nodes]))
        theirs = np.interp(centre + radius * cosines, z, flux / (2 * np.pi * r**2)) * radius * sines
        ours = in_open_space.vector_potential(radius * sines, centre + radius * cosines)
        shapes = lpmv(1, _MULTIPOLES[:, None], cosines)
        products = (
            (shapes @ (weights * theirs)) * (shapes @ (weights * ours)) / (shapes**2 @ weights)
        )
        return complex(2 * np.pi * radius / MU0 * (_MULTIPOLES - slopes) @ products)

    def _slopes(self) -> Array | None:
        """−(ρ/ψ)·∂ψ/∂ρ inside the sphere, for the flux ψ of each multipole n. In open space, n."""
        assert self.sphere
        outside = [
            (region, cells)
            for region, cells in zip(self.stored.regions, self.field.cells, strict=True)
            if region.role in ("shell", "kelvin") and len(cells)
        ]
        if not outside or any(isinstance(region.permeability, BHCurve) for region, _ in outside):
            return None
        if self.stored.boundary == "kelvin":
            return self._kelvin_slopes(outside)
        spans = [self._distances(cells, self.sphere[0]) for _, cells in outside]
        rim = self._rim(np.arange(len(self.field.areas)))
        n = _MULTIPOLES
        flux = np.full(len(n), float(self.stored.flux[rim].any()))
        slope = 1 - flux
        radii = [*sorted((float(span.max()) for span in spans), reverse=True), self.sphere[1]]
        shells = sorted(zip(spans, outside, strict=True), key=lambda each: -each[0].max())
        for (_, (region, _)), outer, inner in zip(shells, radii, radii[1:], strict=False):
            mu, step = cast(float, region.permeability), inner / outer
            rising = (n * flux - mu * slope) / (2 * n + 1)
            rising, falling = rising * step ** (n + 1), (flux - rising) * step**-n
            flux, slope = rising + falling, (n * falling - (n + 1) * rising) / mu
        return np.asarray(slope / flux)

    def _kelvin_slopes(self, outside: list[tuple[BlockLabel, Indices]]) -> Array | None:
        """The file's radii scale the region's reluctivity, whether or not they are as drawn."""
        assert self.sphere
        height, inner, own = self.stored.kelvin
        z = self.field.corners[np.concatenate([cells for _, cells in outside]), :, 1]
        radius = np.ptp(z) / 2
        is_centred = math.isclose(z.min() + radius, height, abs_tol=_ROUND * radius)
        if not (own and is_centred and all(region.is_external for region, _ in outside)):
            return None
        return _MULTIPOLES * (inner / self.sphere[1]) * (radius / own) ** 3

    def _distances(self, cells: Indices, centre: float) -> Array:
        corners = self.field.corners[cells]
        return np.hypot(corners[..., 0], corners[..., 1] - centre)

    def _rim(self, cells: Indices) -> Indices:
        """(edges, 2): the nodes of the edges around some cells, but for those on the axis."""
        pairs = np.sort(self.stored.triangles[cells][:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        keys, counts = np.unique(pairs @ [len(self.stored.nodes), 1], return_counts=True)
        edges = np.column_stack(np.divmod(keys[counts == 1], len(self.stored.nodes)))
        return edges[self.stored.nodes[edges, 0].max(axis=1) > 1e-9 * self.field.r.max()]
