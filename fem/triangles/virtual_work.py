"""The change of energy when one part moves at constant current, with an estimate of its error.

A displacement V carries the mesh and its flux along. It follows the part and fades out around it,
and the energy changes by the work of Maxwell's stress on ∇V. That needs no field on a sheet or at
a corner, and it converges as fast as the energy. Where V takes other currents along too, or fails
to follow the part, the work of J × B on the difference is taken off again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coils import MU0, Magnet
from fem.solution import Array
from fem.triangles.level import SAFETY, Level
from fem.triangles.singularities import RADIAL
from meshes.triangles.mesh import Indices, Mask, distance_to_rectangle, extent


@dataclass(frozen=True)
class Motion:
    """A part moves along one axis, at a speed that is a function of z."""

    part: int
    axis: int
    speed: Callable[[Array], Array] = np.ones_like


@dataclass(frozen=True, eq=False)
class Work:
    pairs: Array  # (n,): done against the field of each part
    cell_errors: Array  # (cells,): they add up to the estimate for the sum of `pairs`
    floor: float  # the error that refinement does not lower


def virtual_work(level: Level, motion: Motion, sources: Mask) -> Work:
    """The work of `motion` in the fields of the parts `sources`, which may include the moved one.

    The work is bilinear in two fields. Its derivative by either is a load, and the error of that
    load's solution, times the error of the field, is the error of the work.
    """
    moved, fields = motion.part, level.fields
    currents = np.array([part.current for part in level.parts])
    others = np.where(sources & (np.arange(len(currents)) != moved), currents, 0)
    own = currents[moved] * fields.answer[:, moved]
    speeds = _vertex_speeds(level, motion)
    (own_stress, others_stress), strain = _stress_loads(
        level, motion.axis, speeds, [own, fields.answer @ others]
    )
    left_behind = currents[moved] * _lorentz_load(level, motion, -speeds)
    by_others = own_stress + left_behind
    pairs = (by_others @ fields.answer) * others
    by_own = others_stress
    for other in np.flatnonzero(others).tolist():
        if any(speeds[level.mesh.triangles[piece.cells]].any() for piece in level.sources[other]):
            resting = Motion(other, motion.axis, np.zeros_like)
            dragged = others[other] * _lorentz_load(level, resting, speeds)
            pairs[other] -= dragged @ own
            by_own = by_own - dragged
    own_error, others_error = (
        abs(currents[moved]) * fields.errors[:, moved],
        fields.errors @ abs(others),
    )
    second_order = strain * own_error * others_error
    if sources[moved]:
        pairs[moved] = (own_stress / 2 + left_behind) @ own
        by_own = by_own + by_others
        second_order += strain * own_error**2 / 2

    weights = np.array([np.eye(len(currents))[moved] * currents, others])
    first_order, floor = functional_errors(level, np.column_stack([by_own, by_others]), weights)
    return Work(pairs, first_order + SAFETY * second_order, floor)


def lorentz_work(level: Level, motion: Motion, sources: Mask) -> Work:
    """The same work from J × B on the moving part alone, with the mesh at rest."""
    currents = np.array([part.current for part in level.parts])
    load = currents[motion.part] * _lorentz_load(level, motion)
    weights = currents * sources
    return Work(
        load @ level.fields.answer * weights,
        *functional_errors(level, load[:, None], weights[None]),
    )


def functional_errors(level: Level, loads: Array, currents: Array) -> tuple[Array, float]:
    """The error in each cell, and its floor, of Σ loads[:, k]·(the field of currents[k])."""
    duals = level.solve(loads)
    cell_errors = SAFETY * (duals.errors * (level.fields.errors @ abs(currents.T))).sum(axis=1)
    norms = np.sqrt(abs(np.einsum("dk,dk->k", loads, duals.companion)))
    rounding = 4 * np.sqrt(level.rounding.max()) * norms @ abs(currents) @ level.noise
    shapes = sum(
        abs(currents[dual, part]) * level.shape_error(part, duals.companion[:, dual])
        for dual, part in np.argwhere(currents)
    )
    return cell_errors, float(rounding + 2 * shapes)


def _lorentz_load(level: Level, motion: Motion, speeds: Array | None = None) -> Array:
    """The vector f for which f·u is the work of J × B(u) on one ampere in the moving part.

    `speeds` at the mesh's vertices are added to the motion's own.
    """
    load = np.zeros(level.space.size)
    for piece in level.sources[motion.part]:
        speed = motion.speed(piece.at.position[1])
        if speeds is not None:
            speed = speed + _interpolated(speeds, level.mesh.triangles[piece.cells], piece.at.local)
        weights = np.zeros((2, *speed.shape))
        sign = 1 if motion.axis == RADIAL else -1
        weights[1 - motion.axis] = sign * 2 * np.pi * piece.at.r * piece.turns * speed
        load += piece.at.flux_density_load(weights)
    return load


def _interpolated(values: Array, triangles: Indices, local: Array) -> Array:
    corner = values[triangles]
    return corner[:, :1] + (corner[:, 1:] - corner[:, :1]) @ local


def _vertex_speeds(level: Level, motion: Motion) -> Array:
    """V at the vertices: the motion's own near the part, and zero before the next part if there is
    room. It is zero on the outer boundary, and nothing leaves the axis."""
    mesh, part = level.mesh, level.parts[motion.part]
    gaps = [
        np.hypot(
            max(0, other.r_inner - part.r_outer, part.r_inner - other.r_outer),
            max(0, other.z_min - part.z_max, part.z_min - other.z_max),
        )
        for index, other in enumerate(level.parts)
        if index != motion.part
    ]
    least = min(max(part.width, part.height), part.r_outer) / 4
    reach = max(min(gaps, default=2 * extent(level.parts)[1]), least) or part.r_outer / 10
    faded = ((distance_to_rectangle(part, mesh.points) / reach - 0.2) / 0.8).clip(0, 1)
    r, z = mesh.points.T
    speeds = motion.speed(z) * (1 - faded**2 * (3 - 2 * faded))
    if motion.axis == RADIAL:
        solid = part.r_outer if isinstance(part, Magnet) else part.r_outer / 2
        speeds *= np.minimum(1, r / (part.r_inner or solid))
    speeds[mesh.edges[mesh.outer_edges]] = 0
    return speeds


def _stress_loads(
    level: Level, axis: int, speeds: Array, fields: list[Array]
) -> tuple[Array, Array]:
    """For each field a, the load v ↦ −∫ (B(a)B(v) + B(v)B(a) − B(a)·B(v) 1) : ∇V dV / μ0; and the
    size of ∇V in each cell."""
    space, corner = level.space, speeds[level.mesh.triangles]
    strained = corner.any(axis=1) if axis == RADIAL else np.ptp(corner, axis=1) > 0
    loads, strain = np.zeros((len(fields), space.size)), np.zeros(len(corner))
    for cells in space.batches(np.flatnonzero(strained)):
        at = space.samples(cells)
        gradient = np.einsum("kicq,ck->icq", at.inverse, corner[cells, 1:] - corner[cells, :1])
        hoop = np.zeros_like(at.r)
        if axis == RADIAL:
            hoop = _interpolated(speeds, level.mesh.triangles[cells], space.nodes) / at.r
        strain[cells] = (np.hypot(*gradient) + abs(hoop)).mean(axis=1)
        for load, field in zip(loads, fields, strict=True):
            b = at.flux_density(field)
            traction = b * (gradient[axis] + hoop) - b[axis] * gradient
            traction[axis] -= (b * gradient).sum(axis=0)
            load += at.flux_density_load(traction * (at.volumes / MU0))
    return loads, strain
