"""A system as the grid sees it: signed windings of one ampere-turn, in units of its own size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from coils import InputError, Part
from fem.interface import Array

Mask = NDArray[np.bool_]

# Products of several lengths and their inverses must stay within the range of floats.
LENGTH_RANGE = 1e30


@dataclass(frozen=True, eq=False)
class Windings:
    """One entry for each coil, and for each cylindrical face of a magnet."""

    unit: float  # metres; a power of two, so that scaling rounds nothing
    r: Array  # (windings, 2): inner and outer radius
    z: Array  # (windings, 2)
    bitter: Mask
    ring: Mask  # two opposite sheets on the faces of the section; only after `joined`
    outside: Array  # for a magnet's face, the way out of the magnet along r: ±1; otherwise 0
    signs: Array  # (parts, windings): +1 for a part's first winding, −1 for a ring's inner face
    turns: Array  # (parts,): negative for a reversed winding or magnet
    drive: Array  # (parts,): ampere-turns

    @classmethod
    def of(cls, parts: Sequence[Part]) -> Self:
        owned = [(k, *winding) for k, part in enumerate(parts) for winding in part.windings]
        senses = [part.windings[0][0] for part in parts]
        signs = np.zeros((len(parts), len(owned)))
        for column, (owner, sign, _) in enumerate(owned):
            signs[owner, column] = sign * senses[owner]
        turns = np.array(
            [sign * first.turns for sign, first in (p.windings[0] for p in parts)], float
        )
        drive = turns * [part.current for part in parts]
        edges = [(c.r_inner, c.r_outer, c.z_min, c.z_max) for *_, c in owned]
        unit = math.ldexp(0.5, math.frexp(max(row[1] for row in edges))[1])
        _check_range(edges, unit)
        bitter = np.array([c.density == "bitter" and c.width > 0 for *_, c in owned])
        scaled = np.array(edges) / unit
        ring = np.zeros(len(owned), dtype=bool)
        outside = signs.sum(axis=0) * [not parts[k].source.is_current for k, *_ in owned]
        return cls(unit, scaled[:, :2], scaled[:, 2:], bitter, ring, outside, signs, turns, drive)

    def __len__(self) -> int:
        return len(self.r)

    def take(self, which: Mask | list[int]) -> Self:
        rows = {
            name: getattr(self, name)[which] for name in ("r", "z", "bitter", "ring", "outside")
        }
        return replace(self, **rows, signs=self.signs[:, which])

    def joined(self) -> Self:
        """One entry for each part. Taken apart, the faces of a thin ring magnet would cancel."""
        if len(self) == len(self.signs):
            return self
        whole = self.take(self.signs.argmax(axis=1).tolist())
        ring = self.signs.min(axis=1) < 0
        whole.r[ring, 0] = self.r[self.signs[ring].argmin(axis=1), 0]
        return replace(whole, ring=ring)

    @cached_property
    def width(self) -> Array:
        return self.r[:, 1] - self.r[:, 0]

    @cached_property
    def height(self) -> Array:
        return self.z[:, 1] - self.z[:, 0]

    @cached_property
    def is_loop(self) -> Mask:
        return (self.width == 0) & (self.height == 0)

    @cached_property
    def has_loops(self) -> bool:
        return bool(self.is_loop.any())

    @cached_property
    def densities(self) -> int:
        """How many of the radial current densities 1 and 1/r the cells must carry."""
        return 2 if self.bitter.any() else 1

    @property
    def extent(self) -> float:
        """The larger of the system's radius and its length."""
        return float(max(self.r.max(), self.z.max() - self.z.min()))

    def gaps(self) -> Array:
        """(windings, windings): the distance between two sections; zero where they meet."""
        beyond = (edges[:, None, 0] - edges[:, 1] for edges in (self.r, self.z))
        radial, axial = (np.maximum(np.maximum(gap, gap.T), 0) for gap in beyond)
        return np.hypot(radial, axial)

    def corner_distances(self, r: Array, z: Array) -> Array:
        """(points, windings): the distance to the nearest corner that is not the point itself."""
        radial, axial = r[:, None, None] - self.r, z[:, None, None] - self.z
        distances = np.hypot(radial[..., None], axial[..., None, :])
        return np.where(distances > 0, distances, np.inf).min(axis=(2, 3))


def _check_range(edges: Sequence[tuple[float, ...]], unit: float) -> None:
    inner, outer, bottom, top = zip(*edges, strict=True)
    for name, lines in (("r", {0.0, *inner, *outer}), ("z", {*bottom, *top})):
        for low, high in pairwise(sorted(lines)):
            if not 1 / LENGTH_RANGE < (high - low) / unit < LENGTH_RANGE:
                raise InputError(
                    f"the edges at {name} = {low!r} and {high!r} are out of scale with the largest "
                    f"radius, {max(outer):g}: the grid resolves distances within a factor "
                    f"of {LENGTH_RANGE:g} of it"
                )
