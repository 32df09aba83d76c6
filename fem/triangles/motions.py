"""Virtual displacements: how the mesh deforms when a part moves.

The virtual velocity V is 1 on the part, and falls to 0 before it reaches anything that must not
move: matter, a thin winding or a wall. It is linear in each cell of the first mesh, so its gradient
stays the same however small the cells at a corner become.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from coils import Part, as_system
from fem.interface import Array
from fem.triangles.faces import wall_edges
from fem.triangles.singularities import RADIAL
from meshes.triangles.mesh import Indices, Mask, TriangleMesh, cross, extent

# A slip below this is the rounding of V.
NO_SLIP = 1e-12


@dataclass(frozen=True)
class Motion:
    """Some parts move together along one axis, at a speed that is a function of z.

    The mesh may slip past a loop only if `drags_loops`: the force on that loop then needs the field
    at it, from which the loop's own must be left out.
    """

    parts: tuple[int, ...]
    axis: int
    speed: Callable[[Array], Array] = np.ones_like
    carries_mesh: bool = True
    drags_loops: bool = False


def is_thick_current(part: Part) -> bool:
    """Only J × B acts on it, which has a finite integral over any field of finite energy. So cells
    may slip in it."""
    is_thick = part.source.is_current and bool(part.width and part.height)
    return is_thick and not part.material.is_magnetic


def is_live_loop(part: Part) -> bool:
    return bool(part.current) and part.is_loop


class MeshVelocity:
    """The speeds at the vertices of one mesh, for any motion."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self.mesh = mesh
        cell, corner, place = np.nonzero(mesh.within == 1)
        corners = np.zeros(mesh.patches.corners.shape[:2], np.intp)
        corners[mesh.patch[cell], place] = mesh.triangles[cell, corner]
        # The first mesh's vertices are the nodes.
        self._vertices, numbers = np.unique(corners, return_inverse=True)
        self._patch_nodes, self._points = numbers.reshape(-1, 3), mesh.points[self._vertices]
        parts = mesh.parts
        frequency = as_system(parts).frequency
        is_pulled = np.array([part.material.is_magnetic_at(frequency) for part in parts])
        self._is_acting = is_pulled | [bool(part.current) for part in parts]
        self._is_thick = np.array([is_thick_current(part) for part in parts])
        self._ranks = np.array([abs(np.log(p.material.initial_permeability)) for p in parts])

    def speeds(self, motion: Motion) -> Array:
        mesh = self.mesh
        if not (motion.carries_mesh and any(mesh.parts[k].outlines for k in motion.parts)):
            return np.zeros(len(mesh.points))
        nodal = self._shares(motion) * motion.speed(self._points[:, 1])
        corners = nodal[self._patch_nodes[mesh.patch]]
        speeds = np.empty(len(mesh.points))
        # Differences keep a speed that is the same all over a patch exactly the same.
        rises = np.einsum("cvn,cn->cv", mesh.within, corners - corners[:, :1])
        speeds[mesh.triangles] = corners[:, :1] + rises
        for vertex, near, shares in self._around_loops:
            speeds[near] = speeds[vertex] + shares * (speeds[near] - speeds[vertex])
        return speeds

    def strains_a_loop(self, speeds: Array) -> bool:
        """As where two loops share a cell. The work then has no limit under refinement."""
        levels = (speeds[near[shares == 0]] for _, near, shares in self._around_loops)
        return any(np.ptp(level) > NO_SLIP for level in levels)

    @cached_property
    def _around_loops(self) -> list[tuple[int, Indices, Array]]:
        """V is levelled around each loop, whose stress has no finite integral: its vertex, those
        near it, and how much of V's rise each of them keeps."""
        mesh, found = self.mesh, []
        for part in mesh.parts:
            if is_live_loop(part):
                vertex = int(mesh.vertices_in(part).argmax())
                corners = mesh.patches.corners[mesh.patch[(mesh.triangles == vertex).any(axis=1)]]
                sides = corners - np.roll(corners, 1, axis=1)
                heights = abs(cross(sides[:, 0], sides[:, 1])) / np.hypot(*sides.T).max(axis=0)
                distance = np.hypot(*(mesh.points - mesh.points[vertex]).T) / heights.min()
                # The loop's own cells are level on any mesh, however few its layers.
                distance[mesh.triangles[(mesh.triangles == vertex).any(axis=1)]] = 0
                near = np.flatnonzero(distance < 1)
                found.append((vertex, near, (1.25 * distance[near] - 0.25).clip(0, 1)))
        return found

    def _shares(self, motion: Motion) -> Array:
        moves = np.isin(np.arange(len(self.mesh.parts)), motion.parts)
        parts = [self.mesh.parts[index] for index in motion.parts]
        acting, thick = self._is_acting & ~moves, self._is_thick
        # The nodes that should stay at rest, and those that had better.
        rigid = self._members[acting & ~thick].any(axis=0) | self._on_walls
        yielding = self._members[acting & thick].any(axis=0)
        size, reach = np.max([self._size_and_reach(part) for part in parts], axis=0)
        own = np.asarray(self._members[moves].any(axis=0))
        away, to_rigid = self._distance(own), self._distance(rigid)
        span = np.maximum(away + self._distance(yielding), size / 4)
        span = np.minimum(np.minimum(span, away + to_rigid), reach)
        faded = np.divide(away, span, out=np.zeros_like(away), where=away > 0)
        shares = ((0.8 - faded) / 0.6).clip(0, 1)
        if thick[moves].all():
            shares *= np.minimum(1, 4 * to_rigid / size)
        # Where parts touch, the mesh stays with the one that is least like air. The stress jumps
        # less on the other's surface, along which it slips.
        shares[self._members[self._ranks > self._ranks[moves].max()].any(axis=0)] = 0
        for index, node in self._loop_nodes.items():
            if moves[index] or not motion.drags_loops:
                shares[node] = moves[index]
        if motion.axis == RADIAL:
            (part,) = parts
            solid = part.r_outer / 2 if part.source.is_current else part.r_outer
            shares *= (1.25 * self._points[:, 0] / (part.r_inner or solid) - 0.25).clip(0, 1)
        return shares

    def _size_and_reach(self, part: Part) -> tuple[float, float]:
        if part.is_endless:
            return extent(self.mesh.parts)[1] / 5, np.inf
        size = min(max(part.width, part.height), part.r_outer) or part.r_outer / 2
        return size, 2 * max(part.height, part.r_outer)

    def _distance(self, nodes: Mask) -> Array:
        if not nodes.any():
            return np.full(len(nodes), np.inf)
        distance = np.zeros(len(nodes))
        distance[~nodes] = KDTree(self._points[nodes]).query(self._points[~nodes])[0]
        return distance

    @cached_property
    def _loop_nodes(self) -> dict[int, Mask]:
        loops = (each for each in enumerate(self.mesh.parts) if is_live_loop(each[1]))
        return {index: self.mesh.vertices_in(part)[self._vertices] for index, part in loops}

    @cached_property
    def _on_walls(self) -> Mask:
        return np.isin(self._vertices, self.mesh.edges[wall_edges(self.mesh)])

    @cached_property
    def _members(self) -> Mask:
        """(parts, nodes). A loop has the cells around it too, where its field is infinite."""
        mesh, members = self.mesh, np.zeros((len(self.mesh.parts), len(self._vertices)), bool)
        for index, part in enumerate(mesh.parts):
            if part.width and part.height:
                members[index, self._patch_nodes[mesh.sections[index]]] = True
            else:
                members[index] = mesh.vertices_in(part)[self._vertices]
        taken = members[~self._is_thick].any(axis=0)
        for index, part in enumerate(mesh.parts):
            if part.is_loop:
                near = self._patch_nodes[members[index, self._patch_nodes].any(axis=1)].ravel()
                members[index, near[~(taken | self._on_walls)[near]]] = True
        return members
