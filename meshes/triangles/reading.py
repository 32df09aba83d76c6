"""A user's mesh file as a mesh for some parts. It needs no gmsh."""

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from coils import InputError, Notice, Part, part_names
from meshes.formats import read_contents
from meshes.triangles.curves import as_places
from meshes.triangles.curving import arc_bulges, curved
from meshes.triangles.generation import check_size
from meshes.triangles.matching import cells_within, check_extent, fitted, region_of
from meshes.triangles.mesh import CELL_EDGES, Array, TriangleMesh, enclosure_of
from meshes.triangles.placement import placed
from meshes.triangles.regions import PlaneMesh, plane_mesh
from meshes.triangles.rims import rim_of
from meshes.triangles.snapping import snapped_parts
from meshes.triangles.soundness import check_cells, check_domain

_PROBLEMS_SHOWN, _NAMES_SHOWN = 5, 12


def read_mesh(path: str | PathLike[str], parts: tuple[Part, ...]) -> TriangleMesh:
    """The mesh in a file, with x = r and y = z. A notice tells if it was scaled or mirrored."""
    check_size(parts)
    parts = snapped_parts(parts)
    try:
        given = plane_mesh(read_contents(Path(path)))
        file, notes = placed(given, parts)
        _check_regions(file, len(given.triangles), parts)
        mesh = _converted(file, parts)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    for note in notes:
        warnings.warn(f"{path}: {note}", Notice, stacklevel=2)
    return mesh


def _check_regions(file: PlaneMesh, given_cells: int, parts: tuple[Part, ...]) -> None:
    z = file.points[file.triangles[:given_cells, :3], 1]
    is_cut = given_cells < len(file.triangles)
    heights = np.array([z.min(), z.max()] if is_cut else [-np.inf, np.inf])
    problems = []
    for part, label in zip(parts, part_names(parts), strict=True):
        region = region_of(label, file.regions)
        if region is None or (enclosure_of(parts) and part.source.distribution == "none"):
            continue
        nodes = file.triangles[region.triangles, :3].ravel()
        try:
            check_extent(part, label, file.points[nodes if len(nodes) else region.nodes], heights)
        except InputError as error:
            problems.append(str(error))
    _refuse(problems)


def _converted(file: PlaneMesh, parts: tuple[Part, ...]) -> TriangleMesh:
    # Nodes at one place become one, and so do the copies of a cell that is in several regions.
    points, node = np.unique(file.points, axis=0, return_inverse=True)
    vertices, number = np.unique(node[file.triangles[:, :3]], return_inverse=True)
    corners = number.reshape(-1, 3)
    triangles = np.unique(np.sort(corners, axis=1), axis=0)
    mesh = TriangleMesh.straight(parts, points[vertices], triangles, [])
    check_cells(mesh)
    check_domain(mesh)

    sags, given = np.zeros((len(mesh.edges), 2)), file.triangles[:, 3:] >= 0
    edges = mesh.edge_numbers(corners[:, CELL_EDGES][given])
    sags[edges] = file.points[file.triangles[:, 3:][given]] - mesh.edge_middles[edges]
    # Beside an arc, a thin cell's straight centre can lie on the wrong side of it.
    centres = mesh.centres + 4 / 9 * sags[mesh.cell_edges].sum(axis=1)
    sections = [cells_within(mesh, index, centres) for index in range(len(parts))]
    mesh = _fitted(replace(mesh, sections=tuple(sections)), sorted(file.regions))
    check_cells(mesh)
    return curved(mesh, _bulges(mesh, sags))


def _fitted(mesh: TriangleMesh, names: list[str]) -> TriangleMesh:
    parts, labels, problems = mesh.parts, part_names(mesh.parts), []
    # Rectangles come last, as their edges are later told by exact comparisons.
    drawn = [index for index, part in enumerate(parts) if part.outlines]
    order = sorted(drawn, key=lambda index: parts[index].is_rectangle)
    for index in [None] * bool(enclosure_of(parts)) + order:
        what = "the enclosure" if index is None else f"part {labels[index]!r}"
        try:
            mesh = mesh.moved(fitted(mesh, index, what))
        except InputError as error:
            problems.append(str(error))
    (_, bottom), (reach, top) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    shown = ", ".join(map(repr, names[:_NAMES_SHOWN])) + ", …" * (len(names) > _NAMES_SHOWN)
    _refuse(
        problems,
        f"; the mesh reaches r = {reach:.6g} and z = {bottom:.6g} to {top:.6g} m, with "
        + (f"the regions {shown}" if names else "no named regions"),
    )
    return mesh


def _refuse(problems: list[str], ending: str = "") -> None:
    if problems:
        more = len(problems) - _PROBLEMS_SHOWN
        raise InputError(
            "\n".join(problems[:_PROBLEMS_SHOWN] + [f"and {more} more"] * (more > 0)) + ending
        )


def _bulges(mesh: TriangleMesh, sags: Array) -> Array:
    """A parabola through each edge's middle node, or the arc of an outline that holds all three."""
    ends, middles = mesh.points[mesh.edges], mesh.edge_middles + sags
    rounding = 4 * np.spacing(abs(middles).max(axis=1))
    straight = np.hypot(*sags.T) <= 1e-7 * mesh.edge_lengths + rounding
    straight |= (ends[..., 0] == 0).all(axis=1)
    sweeps = np.zeros(len(ends))
    for index in [None] * bool(enclosure_of(mesh.parts)) + list(range(len(mesh.parts))):
        if index is not None and not len(mesh.sections[index]):
            straight[mesh.edges_along(mesh.parts[index])] = True
            continue
        rim = rim_of(mesh, index)
        straight[rim.edges[rim.curves.sweep == 0]] = True
        start, end = as_places(ends[rim.edges]).T
        middle, curvature = as_places(middles[rim.edges]), abs(rim.curves.curvature)
        miss = abs(rim.curves.level(np.array([start, middle, end]))[0]).max(axis=0)
        on = (
            (miss * curvature < 1e-5)
            & (curvature > 0)
            & (miss < 0.1 * np.hypot(*sags[rim.edges].T))
        )
        sense = np.sign(((end - start) * (middle - start).conj()).imag)
        half_sine = (curvature * abs(end - start) / 2).clip(max=1)
        sweeps[rim.edges[on]] = (2 * sense * np.arcsin(half_sine))[on]
    bulges = arc_bulges(mesh, sweeps)
    parabolic = ~straight & (sweeps == 0)
    bulges[parabolic, 0] = 4 * sags[parabolic]
    return bulges
