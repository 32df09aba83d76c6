"""An applied field as the currents that make it uniform around the parts, and zero farther out.

The cutoff χ is 1 on the cells around the parts, 0 beyond the next ones, and linear between. The
potential A = χ·μ0·r/2 is a finite-element function, so its currents are exact: an even density in
each cell where χ falls, and sheets on their edges. The parts feel the applied field and no other.
What is missing farther out, (1 − χ) of it, is added to point values.
"""

from collections.abc import Iterator

import numpy as np

from coils import MU0, InputError
from fem.interface import Amplitudes, Array
from fem.triangles.space import Space
from meshes.triangles.mesh import TriangleMesh, cross, extent, in_rectangle


def cutoff(mesh: TriangleMesh) -> Array:
    """(cells, 3): χ at each cell's vertices. It is the same on every refinement of a mesh."""
    points, corners = np.unique(mesh.patches.corners.reshape(-1, 2), axis=0, return_inverse=True)
    corners, (middle, size) = corners.reshape(-1, 3), extent(mesh.parts)
    on_boundary = np.unique(mesh.edges[mesh.outer_edges])
    in_parts = [in_rectangle(part, points) for part in mesh.parts if part.outlines]
    in_box = abs(points - [0, middle]).max(axis=1) <= 1.001 * size
    on_parts = np.sum([np.zeros(len(points)), *in_parts], axis=0) > 0
    for covered in in_box | on_parts, on_parts:
        values = np.zeros(len(points))
        values[corners[covered[corners].any(axis=1)]] = 1
        of_patches = values[corners]
        of_cells = np.einsum("cvk,ck->cv", mesh.within, of_patches[mesh.patch])
        of_cells[of_patches[mesh.patch].all(axis=1)] = 1
        is_bent = mesh.patches.curved & (np.ptp(of_patches, axis=1) > 0)
        if not (is_bent.any() or (of_cells[np.isin(mesh.triangles, on_boundary)] > 1e-9).any()):
            return of_cells
    raise InputError(
        "an applied field needs two layers of straight cells of air between the parts and the "
        "mesh's outer boundary; move that farther out"
    )


def cutoff_slopes(mesh: TriangleMesh) -> Array:
    """(cells, 2): ∇χ."""
    values, corners = cutoff(mesh), mesh.points[mesh.triangles]
    rises, sides = values[:, 1:] - values[:, :1], corners[:, 1:] - corners[:, :1]
    normal = rises[:, :1] * sides[:, 1] - rises[:, 1:] * sides[:, 0]
    slopes = normal[:, ::-1] * [1, -1] / cross(sides[:, 0], sides[:, 1])[:, None]
    return np.where(rises.any(axis=1, keepdims=True), slopes, 0.0)


def cut_off_potential(space: Space) -> Array:
    """The unknowns of u = χ·μ0/2, which is the field of one A/m in air."""
    u = np.zeros(space.size)
    u[space.dofs[:, :3]] = cutoff(space.mesh) * MU0 / 2
    return u


def whole_field(space: Space, u: Amplitudes, currents: Amplitudes) -> Amplitudes:
    """The unknowns `u`, with the share of any applied field that the cutoff took out."""
    applied = sum(_applied(space, currents))
    if not applied:
        return u
    missing = np.zeros(len(u))
    missing[space.dofs[:, :3]] = (1 - cutoff(space.mesh)) * MU0 / 2
    return u + applied * missing


def _applied(space: Space, currents: Amplitudes) -> Iterator[complex]:
    return (c for part, c in zip(space.mesh.parts, currents, strict=True) if part.source.is_applied)
