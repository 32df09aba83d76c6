"""A coarse mesh for high orders around any system of parts, made from their outlines."""

import math
from dataclasses import replace

import numpy as np

from coils import InputError, Part, part_names
from coils.limits import MAX_FEM_PARTS, MAX_FEM_WIRE_TURNS, check_limit
from coils.outline import Outline
from coils.system import System, as_system
from meshes.triangles import division
from meshes.triangles.arrangement import PlaneGraph, arranged
from meshes.triangles.curves import Indices, as_rows
from meshes.triangles.curving import arc_bulges, bent, folded_cells
from meshes.triangles.delaunay import TangledError
from meshes.triangles.filling import (
    DOMAIN,
    GMSH_LONGEST,
    Filler,
    gmsh_points,
    regions,
    triangulated,
)
from meshes.triangles.mesh import TriangleMesh, extent
from meshes.triangles.rims import outlines_within
from meshes.triangles.rows import row_points
from meshes.triangles.sizing import SizeField, size_field
from meshes.triangles.snapping import rounding_length, snapped_parts

# Meshings, each after halving the arcs that did not fit into the one before.
_ATTEMPTS = 25
# Curves that graze each other within a few roundings can leave no room for cells. They are then
# taken to touch, within these multiples of the rounding.
_SNAP_FACTORS = (1, 10, 100)
# Curves that leave a point within this many radians of each other touch there.
_TANGENT = 1e-5


def check_size(parts: tuple[Part, ...]) -> None:
    check_limit(len(parts), MAX_FEM_PARTS, "parts for the finite elements")
    turns = sum(int(abs(part.turns)) for part in parts if part.is_round_wire)
    check_limit(turns, MAX_FEM_WIRE_TURNS, "turns of round wire for the finite elements")


def generate(
    parts: tuple[Part, ...], rtol: float, reach: float | None = None, *, by_gmsh: bool = False
) -> TriangleMesh:
    """A mesh that fills the system's enclosure, or else a box that is large enough for `rtol`.

    The box lies `reach` times the system's size away; by default, where a dipole has lost all but
    a hundredth of `rtol` of its energy. Curved cells follow arcs to rounding. Where two curves
    touch, the cell between them ends in a cusp, at whose tip its Jacobian vanishes.

    With `by_gmsh`, pygmsh places the points between the outlines, and more of them.
    """
    check_size(parts)
    system = snapped_parts(as_system(parts))
    for blur in _SNAP_FACTORS:
        try:
            return _meshed(system, reach or default_reach(system, rtol), blur, by_gmsh)
        except TangledError as error:
            place = error.args[0]
    raise InputError(
        f"the mesh could not follow the edges near r = {place.real:.6g}, z = {place.imag:.6g}; "
        "look for edges that all but coincide, and make them equal or move them apart"
    )


def _meshed(system: System, reach: float, blur: float, by_gmsh: bool) -> TriangleMesh:
    tolerance = blur * rounding_length(system)
    graph, size, owners = divided_outlines(system, reach, tolerance)
    if by_gmsh:
        size = replace(size, longest=GMSH_LONGEST)
    for _ in range(_ATTEMPTS):
        graph = division.divided(graph, size)
        cells, unfit = triangulated(graph, row_points(system, graph))
        if by_gmsh and not len(unfit):
            cells, unfit = triangulated(graph, gmsh_points(graph, size))
        if not len(unfit):
            Filler(cells, graph, size).fill(np.vstack([*regions(cells, graph).values()]))
            mesh, unfit = _assembled(system, graph, cells.points, regions(cells, graph), owners)
            if not len(unfit):
                return mesh
        middles = graph.curves[unfit].at(0.5)
        # An arc that strays from its chord by a few roundings may as well be straight.
        sag = (abs(graph.sweeps) * graph.curves.chord / 8)[unfit]
        if len(flat := unfit[(sag > 0) & (sag < 30 * tolerance)]):
            graph = replace(
                graph, sweeps=np.where(np.isin(range(len(graph.sweeps)), flat), 0, graph.sweeps)
            )
        elif graph.curves.chord[unfit].min() < 10 * tolerance:
            break
        else:
            graph = division.cut(graph, unfit, middles)
    raise TangledError(middles[0])


def default_reach(system: System, rtol: float) -> float:
    """Endless iron carries the flux far from the parts before the field falls like a dipole's."""
    endless = [part for part in system if part.is_endless and part.material.is_magnetic]
    most = max((abs(p.material.permeability_at(system.frequency)) for p in endless), default=1.0)
    spread = 1.0
    if len(endless) > 1 and any(math.isinf(min(p.width, p.height)) for p in endless):
        spread = most
    elif len(endless) > 1 or any(math.isfinite(part.width) for part in endless):
        spread = 2 * math.sqrt(most)
    return max(4.0, max(1.0, spread) * (100 / rtol) ** (1 / 3))


def divided_outlines(
    system: System, reach: float, tolerance: float
) -> tuple[PlaneGraph, SizeField, list[int]]:
    """The graph of the domain and the parts, the cell sizes, and the part of each outline."""
    middle, size = extent(system)
    half = size * reach
    if system.enclosure:
        _, r_outer, z_min, z_max = system.enclosure.outline.bounds
        half = 2 * max(size, r_outer, z_max - middle, middle - z_min)
    bottom, top = middle - half, middle + half
    outlines = [
        system.enclosure.outline if system.enclosure else Outline.rectangle(0, half, bottom, top)
    ]
    owners, exact = [-1], [(0.0, top)]
    for index, part in enumerate(system):
        own = outlines_within(part, (half, bottom, top))
        if part.is_rectangle:
            exact += [edge.start for edge in own[0].edges]
        outlines += own
        owners += [index] * len(own)
    graph = arranged(outlines, tolerance, np.array(exact))
    r, z = graph.points.real, graph.points.imag
    far = (r == half) | (z == bottom) | (z == top)
    graph = division.with_partners(division.with_short_arcs(graph))
    return graph, size_field(graph, far), owners


def _assembled(
    system: System,
    graph: PlaneGraph,
    points: list[complex],
    inside: dict[frozenset[int], Indices],
    owners: list[int],
) -> tuple[TriangleMesh, Indices]:
    """The mesh, and the arcs of the graph that fold a cell."""
    used, triangles = np.unique(np.vstack([*inside.values()]), return_inverse=True)
    sections: list[list[int]] = [[] for _ in system]
    first = 0
    for outlines, cells in inside.items():
        for part in {owners[outline] for outline in outlines - {DOMAIN}}:
            sections[part] += range(first, first + len(cells))
        first += len(cells)
    mesh = TriangleMesh.straight(
        system,
        as_rows(np.array(points)[used]),
        triangles.reshape(-1, 3),
        [np.array(cells, dtype=np.intp) for cells in sections],
    )
    number = np.full(len(points), -1)
    number[used] = np.arange(len(used))
    ends = number[graph.ends]
    edges = np.where(ends.min(axis=1) >= 0, mesh.edge_numbers(ends), -1)
    if system.enclosure:
        _check_enclosed(mesh, graph, edges, owners)
    arcs = np.flatnonzero((graph.sweeps != 0) & (edges >= 0))
    if not len(arcs):
        return mesh, arcs
    sweeps = np.zeros(len(mesh.edges))
    sweeps[edges[arcs]] = (graph.sweeps * np.sign(ends[:, 1] - ends[:, 0]))[arcs]
    mesh = bent(mesh, arc_bulges(mesh, sweeps))
    tips = number[np.flatnonzero(division.cusps(graph, _TANGENT))]
    folded = folded_cells(mesh, np.isin(mesh.triangles, tips), least=0.15)
    return mesh, arcs[np.isin(edges[arcs], mesh.cell_edges[folded])]


def _check_enclosed(
    mesh: TriangleMesh, graph: PlaneGraph, edges: Indices, owners: list[int]
) -> None:
    """A body may reach beyond the walls, which then cut it off. A source may not."""
    outside = {owners[k] for border in graph.borders[edges < 0] for k in graph.outlines[border]}
    for index, (part, name) in enumerate(zip(mesh.parts, part_names(mesh.parts), strict=True)):
        if part.width and part.height:
            enclosed = index not in outside and len(mesh.sections[index]) > 0
        else:
            length = mesh.edge_lengths[mesh.edges_along(part)].sum()
            enclosed = bool(mesh.vertices_in(part).any()) and length >= (1 - 1e-9) * (
                part.width + part.height
            )
        if not enclosed and part.source.distribution != "none":
            raise InputError(f"part {name!r} does not lie within the enclosure")
