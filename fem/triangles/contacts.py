"""Where iron touches iron or a wall so sharply that the field or the force has no good limit."""

from dataclasses import dataclass, replace

import numpy as np

from coils import part_names
from fem.interface import Array
from fem.triangles.corners import POINT_CONTACT
from fem.triangles.design import LAYER_RATIO, Plan
from fem.triangles.motions import wall_edges
from meshes.triangles.layers import with_corner_layers
from meshes.triangles.mesh import Indices, Mask, TriangleMesh

# Below this exponent, the force across a corner is extrapolated, which takes at least these layers.
_SLOW, _TAIL_LAYERS = 0.8, 8
# Below this one, so does the energy.
_IN_A_POINT = 0.3


@dataclass(frozen=True, eq=False)
class Contacts:
    undefined: Mask  # (parts,): whether the force on each is not defined
    rates: Array  # (corners,): a cell of size h there leaves an error of h^(2·rate) in a force
    sharp: dict[int, float]  # the vertices where that rate is too slow, and their exponents
    points: Array  # (k, 2): where corners touch in a point
    notes: tuple[str, ...]

    def for_forces(self, plan: Plan, rtol: float) -> Plan:
        """The stress goes as ρ^(2λ − 2) along a contact, which takes many more layers."""
        if not self.sharp and np.array_equal(self.rates, plan.exponents):
            return plan
        layers = _TAIL_LAYERS + max(0, round(-np.log10(rtol)) - 3)
        mesh = with_corner_layers(plan.mesh, list(self.sharp), layers, LAYER_RATIO)
        return replace(plan, mesh=mesh, exponents=self.rates)


def contacts(mesh: TriangleMesh, corners: Indices, exponents: Array) -> Contacts:
    """For the singular vertices of a mesh, and their exponents."""
    names, places = part_names(mesh.parts), mesh.points[corners]
    # For each part, and last for the walls: the corners that it has, if it is matter.
    holds = np.zeros((len(names) + 1, len(corners)), dtype=bool)
    holds[-1] = np.isin(corners, mesh.edges[wall_edges(mesh)])
    for index, part in enumerate(mesh.parts):
        if part.material.is_magnetic or part.kind == "magnet":
            holds[index] = np.isin(corners, mesh.triangles[mesh.section(index)])
    # On the axis the circles of contact shrink to a point, which leaves the force finite.
    shared = (holds.sum(axis=0) > 1) & (places[:, 0] > 0)
    permeable = np.array([*(part.material.is_magnetic for part in mesh.parts), True])
    # A rigid magnet's force is only linear in the iron's singular field.
    holds[~permeable] = False
    quadratic = shared & (holds.sum(axis=0) > 1)
    infinite = quadratic & (exponents <= POINT_CONTACT)

    causes = {}
    for index, part in enumerate(mesh.parts):
        if (own := infinite & holds[index]).any():
            causes[index] = f"it touches iron or a wall in a corner at {place(places[own][0])}"
        elif part.kind == "loop" and part.current:
            for other in np.flatnonzero(permeable).tolist():
                if _holds_loop(mesh, other, index):
                    causes[index] = "it is a loop that lies on iron or a wall"
                    causes.setdefault(other, f"the loop {names[index]!r} lies on it")
    notes = [
        f"The force on {name!r} is not defined: {causes[index]}, where the pull grows without "
        "limit as a gap closes. Open a gap there."
        for index, name in enumerate(names)
        if index in causes
    ]
    undefined = np.isin(np.arange(len(names)), list(causes))
    rates = np.where(quadratic & ~infinite, exponents - 0.5, exponents / np.where(shared, 2, 1))
    slow = quadratic & ~infinite & (exponents < _SLOW)
    sharp = dict(zip(corners[slow].tolist(), exponents[slow].tolist(), strict=True))
    return Contacts(undefined, rates, sharp, places[exponents < _IN_A_POINT], tuple(notes))


def _holds_loop(mesh: TriangleMesh, holder: int, loop: int) -> bool:
    is_wall = holder == len(mesh.parts)
    vertices = mesh.edges[wall_edges(mesh)] if is_wall else mesh.triangles[mesh.section(holder)]
    return bool(mesh.vertices_in(mesh.parts[loop])[vertices].any())


def place(point: Array) -> str:
    return f"r = {point[0]:.6g} m, z = {point[1]:.6g} m"
