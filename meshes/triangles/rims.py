"""The boundary edges of a mesh region, and how far they deviate from the part's outline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from coils import Part
from coils.outline import Outline
from meshes.triangles.curves import Array, Curves, Indices, as_places, nearest_curves
from meshes.triangles.mesh import TriangleMesh, along_edge, enclosure_of


@dataclass(frozen=True, eq=False)
class Rim:
    """For each edge around some cells: its cell, its side 0 to 2 there, and its number."""

    cells: Indices
    sides: Indices
    edges: Indices
    curves: Curves  # the nearest edge of the outlines
    rings: Indices  # the ring that has it, counting through all outlines; −1 where none is near


def outlines_within(part: Part, box: Sequence[float]) -> tuple[Outline, ...]:
    """A part's outlines, with endless sides cut off at `box`: (r_outer, z_min, z_max)."""
    if not (part.is_endless and part.outlines):
        return part.outlines
    sides = part.r_outer, part.z_min, part.z_max
    cut = (side if np.isfinite(side) else limit for side, limit in zip(sides, box, strict=True))
    return (Outline.rectangle(part.r_inner, *cut),)


def outlines_in(mesh: TriangleMesh, index: int | None) -> tuple[Outline, ...]:
    """Those of a part, with endless sides beyond the mesh, or for None that of the enclosure."""
    if index is None:
        enclosure = enclosure_of(mesh.parts)
        return (enclosure.outline,) if enclosure else ()
    far = 2 * abs(mesh.points).max()
    return outlines_within(mesh.parts[index], (far, -far, far))


def rim_of(mesh: TriangleMesh, index: int | None) -> Rim:
    """Of a part's section, or for None of the whole mesh against its enclosure.

    A body has no rim where the end of the mesh cuts it off.
    """
    cells = np.arange(len(mesh)) if index is None else mesh.section(index)
    edges, first, count = np.unique(mesh.cell_edges[cells], return_index=True, return_counts=True)
    single = count == 1
    if index is not None and is_cut_off(mesh, index):
        single &= ~np.isin(edges, mesh.outer_edges)
    edges, (row, sides) = edges[single], np.divmod(first[single], 3)
    outlines = outlines_in(mesh, index)
    curves = Curves.of(edge for outline in outlines for edge in outline.edges)
    sizes = [len(ring) for outline in outlines for ring in outline.rings]
    owners = np.repeat(np.arange(len(sizes)), sizes)
    start, end = as_places(mesh.points[mesh.edges[edges]]).T
    # The ends count more than the middle, which a chord leaves far from its arc.
    probes = np.array([as_places(mesh.edge_middles[edges]), start, end, start, end])
    nearest = nearest_curves(curves, probes, mesh.edge_lengths[edges])
    return Rim(
        cells[row], sides, edges, curves[nearest], np.where(nearest < 0, -1, owners[nearest])
    )


def is_cut_off(mesh: TriangleMesh, index: int) -> bool:
    """Whether a part may reach beyond the mesh."""
    part = mesh.parts[index]
    return part.is_endless or bool(enclosure_of(mesh.parts) and part.source.distribution == "none")


def misplaced_areas(mesh: TriangleMesh, index: int | None) -> tuple[Indices, Indices, Array]:
    """(cell, side, area between it and the arc that it stands for), along the arcs of a part or,
    for None, of the enclosure. Straight edges are followed exactly in every mesh."""
    if not any(outline.is_curved for outline in outlines_in(mesh, index)):
        return np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)
    rim = rim_of(mesh, index)
    nodes, weights = legendre.leggauss(6)
    areas, on_arc = np.zeros(len(rim.cells)), rim.curves.sweep != 0
    for side in range(3):
        on = on_arc & (rim.sides == side)
        position, jacobian = mesh.map(rim.cells[on], along_edge(side, (nodes + 1) / 2))
        direction = np.diff(along_edge(side, np.array([0.0, 1.0])))[:, 0]
        speed = np.hypot(*np.einsum("ijcq,j->iqc", jacobian, direction))
        places = as_places(position.T)
        areas[on] = weights @ (abs(rim.curves[on].level(places)[0]) * speed) / 2
    return rim.cells[on_arc], rim.sides[on_arc], areas[on_arc]
