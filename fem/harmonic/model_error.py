"""The error of the medium that stands for a wound section, which no finer mesh removes.

The medium is exact for long layers in a field along them. Elsewhere it errs because a strand feels
the field at its centre, and the medium the field all over the strand's cell. So the variance of B
in each cell, less that of long layers, measures the error. docs/methods/windings.md has the survey
against meshed turns that gave the margins.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from coils import MU0, Part, System, as_system, part_names
from coils.physics import Strands
from fem.harmonic.phasors import Phasors
from fem.interface import Amplitudes, Array
from fem.strands import homogenized
from fem.triangles.points import Probes

# The cells that are sampled along each side: at either end, beside a corner, and in between.
_AT_ENDS, _BETWEEN = 3, 10
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


def features(phasors: Phasors, index: int):
    mesh = phasors.space.mesh
    system = as_system(mesh.parts)
    part, frequency = system[index], system.frequency or 0.0
    strands = part.material.strands
    nu = np.array(homogenized(strands, frequency).reluctivity)
    b, volumes, is_rim = _sampled(phasors, index, strands)
    mean = b.mean(axis=-1, keepdims=True)
    variance, level = (abs(b - mean) ** 2).mean(axis=-1), abs(mean[..., 0]) ** 2
    along = int(strands.is_axial)
    density = abs(part.turns) / part.outlines[0].area
    layered = abs(density * strands.pitches[1 - along] / nu[along]) ** 2 / 12
    out = []
    for weights in (abs(nu - 1 / MU0), nu.imag):
        found = np.tensordot(weights, variance, 1)
        found[index] -= weights[along] * layered
        whole = np.tensordot(weights, level, 1)
        out.append([abs(found) @ volumes, found @ volumes, weights[along] * layered * volumes.sum() * (np.arange(len(system)) == index), whole @ (volumes * is_rim), whole @ volumes])
    return np.array(out), volumes.sum() * density / strands.per_turn


def _sampled(phasors: Phasors, index: int, strands: Strands) -> tuple[Amplitudes, Array, Array]:
    """B (2, parts, cells, 4) in some cells of the lattice, the volume that each stands for, and
    whether it is on the section's rim."""
    space, parts = phasors.space, phasors.space.mesh.parts
    part = parts[index]
    corners = np.array([e.start for p in parts for each in p.outlines[:1] for e in each.edges])
    ends = (part.r_inner, part.r_outer), (part.z_min, part.z_max)
    (r, across, outer), (z, upwards, last) = (
        _cells_along(*ends[axis], strands.pitches[axis], corners[:, axis]) for axis in (0, 1)
    )
    shape = len(r), len(z), 2, 2
    places = np.broadcast_to(r[:, None, :, None], shape), np.broadcast_to(z[:, None], shape)
    probes = Probes(space.mesh, *(each.ravel() for each in places))
    inside = np.isin(probes.cells, space.mesh.section(index))
    fields = [probes.fields(space.degree, u[space.dofs])[1:] for u in phasors.u]
    b = probes.mean(np.stack(fields, axis=1), inside).reshape(2, len(parts), -1, 4)
    # A section that is no rectangle leaves some cells out, and cuts others.
    is_outside = np.isnan(b[0, 0])
    counts = np.maximum((~is_outside).sum(axis=-1, keepdims=True), 1)
    b = np.where(is_outside, np.nansum(b, axis=-1, keepdims=True) / counts, b)
    volumes = np.outer(2 * np.pi * r.mean(axis=1) * across, upwards).ravel()
    is_rim = (outer[:, None] | last).ravel() | is_outside.any(axis=-1)
    return b, volumes * (~is_outside).mean(axis=-1), is_rim


def _cells_along(
    low: float, high: float, pitch: float, corners: Array
) -> tuple[Array, Array, Array]:
    """Gauss's two points in each chosen cell, the length that it stands for, and if it is an end."""
    count = max(round((high - low) / pitch), 1)
    pitch, near = (high - low) / count, np.arange(-_AT_ENDS, _AT_ENDS)
    corners = np.unique(corners[(low <= corners) & (corners <= high)])[:_BETWEEN]
    marks = np.round((np.r_[low, high, corners] - low) / pitch)
    chosen = np.r_[np.add.outer(marks, near).ravel(), np.linspace(0, count - 1, _BETWEEN).round()]
    chosen = np.unique(chosen.clip(0, count - 1))
    lengths = pitch * np.diff(np.r_[-0.5, (chosen[1:] + chosen[:-1]) / 2, count - 0.5])
    return low + pitch * np.add.outer(chosen, _GAUSS), lengths, np.isin(chosen, [0, count - 1])
