"""The current of each part as weighted points: over cells, along edges, or at a vertex.

A magnet is the current Hc·dx along its outline, which has the same B as the magnet has.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from coils import Part
from fem.interface import Array
from fem.triangles.applied import cutoff_slopes
from fem.triangles.elements import line_rule
from fem.triangles.samples import Samples
from fem.triangles.space import Space
from meshes.triangles.mesh import REFERENCE_CORNERS, Indices, Mask, TriangleMesh, along_edge, cross

# Whether each of a cell's edges runs anticlockwise (+1) or clockwise in the reference cell.
EDGE_SENSES = np.array([1, 1, -1])
# Gauss's rule integrates 1/r to rounding with this many points times √(r_max/r_min), ...
_POINTS_PER_ROOT = 9
# ... which it gets up to this ratio.
WIDEST_RATIO = 36


@dataclass(frozen=True, eq=False)
class Filaments:
    """Circles through the same reference points of some cells, with the turns that each holds."""

    at: Samples
    turns: Array  # (c, q)
    dimension: int  # 2 if the points fill the cells, 1 along an edge, 0 at a vertex
    side: int = 0  # which edge or vertex

    @property
    def cells(self) -> Indices:
        return self.at.cells

    def chosen(self, rows: Mask) -> "Filaments":
        return replace(self, at=self.at.chosen(rows), turns=self.turns[rows])


def filaments(space: Space, index: int) -> list[Filaments]:
    """All the steady current of one part, for one ampere. A body has none.

    A line or a point is shared among the cells around it, so that a field that jumps there counts
    with the mean of its two sides.
    """
    part = space.mesh.parts[index]
    if part.source.distribution == "magnetization":
        return list(_rim(space, index))
    if part.source.is_applied:
        return list(_around_the_parts(space))
    if not part.source.is_current:
        return []
    if part.width and part.height:
        pieces = list(_section(space, index))
    else:
        pieces = list(_line(space, index) if part.width or part.height else _vertex(space, part))
    if part.source.falls_with_radius:
        pieces = [replace(piece, turns=piece.turns / piece.at.r) for piece in pieces]
    # Each turn of a wire carries the same current, even if a user's polygons differ in area.
    turns = np.concatenate([piece.turns.sum(axis=1) for piece in pieces])
    owners = outline_of(part, np.hstack([piece.at.position.mean(axis=2) for piece in pieces]).T)
    scales = part.source.turns_each / np.bincount(owners, turns)[owners]
    ends = np.cumsum([len(piece.cells) for piece in pieces])
    return [
        replace(piece, turns=piece.turns * scale[:, None])
        for piece, scale in zip(pieces, np.split(scales, ends[:-1]), strict=True)
    ]


def unit_loads(space: Space, sources: list[list[Filaments]]) -> Array:
    """(parts, unknowns): the vectors f for which f·u is the flux that u links with each part."""
    loads = np.zeros((len(sources), space.size))
    for load, source in zip(loads, sources, strict=True):
        for piece in source:
            load += piece.at.flux_load(piece.turns)
    return loads


def outline_of(part: Part, points: Array) -> Indices:
    """Which of a part's outlines holds each of `points` (n, 2), which lie in the part."""
    outlines = part.outlines
    if len(outlines) == 1:
        return np.zeros(len(points), np.intp)
    centres = np.array([outline.rings[0] for outline in outlines])[..., :2].mean(axis=1)
    return np.asarray(KDTree(centres).query(points)[1])


def unit_coercive_field(part: Part) -> Array:
    """(Hr, Hz) of a magnet for one ampere, and zero for any other part."""
    if part.source.distribution != "magnetization":
        return np.zeros(2)
    magnetization, material = part.current / part.height, part.material
    share = 1 / material.initial_permeability
    if magnetization:
        share = material.coercive_field(magnetization) / magnetization
    return np.array(part.source.direction) * share / part.height


def radial_ratio(mesh: TriangleMesh, index: int) -> float:
    """The largest r_max/r_min in any cell or edge of a part whose density is 1/r, and else 1."""
    part = mesh.parts[index]
    if not (part.source.falls_with_radius and part.width):
        return 1.0
    vertices = mesh.triangles[mesh.section(index)] if part.height else None
    r = mesh.points[mesh.edges[mesh.edges_along(part)] if vertices is None else vertices, 0]
    return float((r.max(axis=1) / r.min(axis=1)).max())


def _rule_size(space: Space, index: int) -> int:
    ratio = radial_ratio(space.mesh, index)
    if ratio == 1:
        return space.points
    return max(space.points + 2, round(_POINTS_PER_ROOT * min(ratio, WIDEST_RATIO) ** 0.5))


def _section(space: Space, index: int) -> Iterator[Filaments]:
    points = _rule_size(space, index)
    for cells in space.batches(space.mesh.section(index)):
        at = space.samples(cells, points=points)
        yield Filaments(at, np.broadcast_to(at.areas, at.r.shape), 2)


def along(space: Space, edges: Indices, points: int) -> Iterator[tuple[int, Samples]]:
    """For each side 0 to 2: Gauss's points, in the cells that have one of `edges` there."""
    nodes, weights = line_rule(points)
    wanted = np.isin(space.mesh.cell_edges, edges)
    for side in range(3):
        if len(cells := np.flatnonzero(wanted[:, side])):
            yield side, replace(space.samples(cells, along_edge(side, nodes)), weights=weights)


def tangents(mesh: TriangleMesh, at: Samples, side: int) -> Array:
    """(2, c, q): dx/ds along one side of some cells, as s goes from 0 to 1."""
    step = np.diff(along_edge(side, np.array([0.0, 1.0])))[:, 0]
    return np.einsum("ijcq,j->icq", mesh.map(at.cells, at.local)[1], step)


def orientations(mesh: TriangleMesh) -> Array:
    """(cells,): +1 where the vertices run anticlockwise, and −1 elsewhere."""
    jacobian = mesh.map(np.arange(len(mesh)), np.full((2, 1), 1 / 3))[1][..., 0]
    return np.sign(jacobian[0, 0] * jacobian[1, 1] - jacobian[0, 1] * jacobian[1, 0])


def rim_senses(mesh: TriangleMesh, cells: Indices) -> Array:
    """(edges,): +1 if an edge runs anticlockwise around `cells`, −1 if clockwise, and else 0."""
    senses = orientations(mesh)[cells, None] * EDGE_SENSES
    return np.asarray(np.bincount(mesh.cell_edges[cells].ravel(), senses.ravel(), len(mesh.edges)))


def _line(space: Space, index: int) -> Iterator[Filaments]:
    mesh, part = space.mesh, space.mesh.parts[index]
    shares = mesh.edge_lengths / np.bincount(mesh.cell_edges.ravel())
    points = _rule_size(space, index) + 2
    for side, at in along(space, mesh.edges_along(part), points):
        yield Filaments(at, np.outer(shares[mesh.cell_edges[at.cells, side]], at.weights), 1, side)


def _rim(space: Space, index: int) -> Iterator[Filaments]:
    mesh = space.mesh
    coercive = unit_coercive_field(mesh.parts[index])
    shares = rim_senses(mesh, mesh.section(index)) / np.bincount(mesh.cell_edges.ravel())
    chords = np.diff(mesh.points[mesh.edges], axis=1)[:, 0]
    bent = np.zeros(len(mesh.edges), dtype=bool)
    bent[mesh.cell_edges[space.curved]] = True
    carrying = (shares != 0) & (bent | (chords @ coercive != 0))
    carrying &= mesh.edge_middles[:, 0] > 0
    for side, at in along(space, np.flatnonzero(carrying), space.points + 2):
        current = np.tensordot(coercive, tangents(mesh, at, side), 1) * at.weights
        yield Filaments(at, current * shares[mesh.cell_edges[at.cells, side], None], 1, side)


def _around_the_parts(space: Space) -> Iterator[Filaments]:
    """The curl of H = χ·ẑ + r/2·(−∂χ/∂z, ∂χ/∂r), with the cutoff χ of `fem.triangles.applied`."""
    mesh, slopes = space.mesh, cutoff_slopes(space.mesh)
    for cells in space.batches(np.flatnonzero(slopes[:, 0])):
        at = space.samples(cells)
        yield Filaments(at, -1.5 * slopes[cells, :1] * np.broadcast_to(at.areas, at.r.shape), 2)
    # The tangential H jumps by r/2 times the jump in the normal slope.
    chords = np.diff(mesh.points[mesh.edges], axis=1)[mesh.cell_edges, 0]
    outflows = (orientations(mesh)[:, None] * EDGE_SENSES) * cross(slopes[:, None], chords)
    jumps, sizes = (
        np.bincount(mesh.cell_edges.ravel(), x.ravel()) for x in (outflows, abs(outflows))
    )
    carrying = (abs(jumps) > 1e-9 * sizes) & (mesh.edge_middles[:, 0] > 0)
    shares = jumps / np.bincount(mesh.cell_edges.ravel())
    for side, at in along(space, np.flatnonzero(carrying), space.points + 2):
        current = shares[mesh.cell_edges[at.cells, side], None] * at.r / 2 * at.weights
        yield Filaments(at, current, 1, side)


def _vertex(space: Space, loop: Part) -> Iterator[Filaments]:
    mesh = space.mesh
    at_loop = mesh.vertices_in(loop)[mesh.triangles]
    for corner in range(3):
        if len(cells := np.flatnonzero(at_loop[:, corner])):
            at = space.samples(cells, REFERENCE_CORNERS[:, corner, None])
            yield Filaments(at, mesh.corner_angles(cells)[:, corner, None], 0, corner)


def radial_profile(part: Part, r: Array) -> Array:
    """The current density of a rectangular part over its mean."""
    if part.source.falls_with_radius and part.width:
        return part.width / np.log1p(part.width / part.r_inner) / r
    return np.ones_like(r)
