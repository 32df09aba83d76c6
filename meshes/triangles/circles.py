"""The turns of a round wire."""

import numpy as np

from coils import RoundWire
from meshes.triangles.mesh import Array, Indices


def turn_centres(wire: RoundWire, turns: Indices) -> Array:
    heights = np.array(wire.turn_positions)[turns]
    return np.stack([np.full_like(heights, wire.radius), heights], axis=-1)


def nearest_turn(wire: RoundWire, z: Array) -> Indices:
    heights = np.array(wire.turn_positions)
    return np.searchsorted((heights[1:] + heights[:-1]) / 2, z)
