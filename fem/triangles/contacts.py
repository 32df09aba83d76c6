"""Where iron touches iron or a wall so sharply that the field or the force has no good limit."""

from dataclasses import dataclass

import numpy as np

from coils import part_names
from fem.interface import Array
from fem.triangles.corners import POINT_CONTACT
from fem.triangles.motions import wall_edges
from meshes.triangles.mesh import Indices, Mask, TriangleMesh


@dataclass(frozen=True, eq=False)
class Contacts:
    undefined: Mask  # (parts,): whether the force on each is not defined
    points: Array  # (k, 2): where corners touch in a point
    notes: tuple[str, ...]


def contacts(mesh: TriangleMesh, corners: Indices, exponents: Array) -> Contacts:
    """For the singular vertices of a mesh, and their exponents."""
    names, notes = part_names(mesh.parts), []
    undefined = np.zeros(len(names), dtype=bool)
    holders = np.zeros((len(names) + 1, len(mesh.points)), dtype=bool)
    holders[-1, mesh.edges[wall_edges(mesh)]] = True
    for index, part in enumerate(mesh.parts):
        if part.material.is_magnetic:
            holders[index, mesh.triangles[mesh.section(index)]] = True
    # On the axis the circles of contact shrink to a point, which leaves the force finite.
    sharp = corners[(exponents <= POINT_CONTACT) & (mesh.points[corners, 0] > 0)]
    shared = sharp[holders[:, sharp].sum(axis=0) > 1]
    for index, part in enumerate(mesh.parts):
        if len(own := shared[holders[index, shared]]):
            why = f"it touches iron or a wall at {place(mesh.points[own[0]])}, in a corner"
        elif part.kind == "loop" and part.current and holders[:, mesh.vertices_in(part)].any():
            undefined |= holders[:-1, mesh.vertices_in(part)].any(axis=1)
            why = "it is a loop that lies on iron or a wall"
        else:
            continue
        undefined[index] = True
        notes.append(
            f"The force on {names[index]!r} is not defined: {why}, where the pull grows without "
            "limit as a gap closes. Open a gap there."
        )
    return Contacts(undefined, mesh.points[corners[exponents < 0.3]], tuple(notes))


def place(point: Array) -> str:
    return f"r = {point[0]:.6g} m, z = {point[1]:.6g} m"
