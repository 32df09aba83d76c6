"""A uniform applied field, modelled as the field at the centre of a very large loop.

The same loop gives moments: the flux that a source sends through it is its moment times the
loop's own field per ampere.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.coupling import couple
from analytic.kernels.rows import MUTUAL, Array
from coils import MU0, Coil, Part, System, part_names

# The loop's radius over the system's size. Its field is uniform to (distance / radius)².
DISTANT = 1e15


def distant_loop(parts: Sequence[Part]) -> Coil:
    """The loop of which one ampere makes H = 1 A/m around the finite edges of `parts`."""
    edges = (x for part in parts for x in (part.r_inner, part.r_outer, part.z_min, part.z_max))
    radius = DISTANT * (max((abs(x) for x in edges if math.isfinite(x)), default=0) or 1)
    return Coil.loop(radius, turns=2 * radius)


def with_distant_loop(system: System) -> System:
    """The same system, with that loop in the place of an applied field."""
    if not any(part.source.is_applied for part in system):
        return system
    loop = distant_loop(system)
    return system.replace(
        replace(loop, current=part.current, phase=part.phase, name=name)
        if part.source.is_applied
        else part
        for name, part in zip(part_names(system), system, strict=True)
    )


def moments_in_air(parts: Sequence[Part]) -> Array:
    """In m²: the moment of one ampere in each part."""
    each = np.arange(len(parts))
    linked = couple([*parts, distant_loop(parts)], each, np.full_like(each, len(parts)), MUTUAL)
    return linked[:, MUTUAL] / MU0
