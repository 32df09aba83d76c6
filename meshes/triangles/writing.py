"""Meshes written to files that other programs open and that `read_mesh` reads back."""

import html
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from coils import InputError, part_names
from meshes.triangles.matching import region_name
from meshes.triangles.mesh import Array, Indices, TriangleMesh

SUFFIXES = (".msh", ".vtu", ".xdmf")


def write_mesh(path: str | PathLike[str], mesh: TriangleMesh) -> None:
    """In metres, with x = r and y = z, and in second order if any cell is curved.

    A .msh file (Gmsh 2.2) has a physical group for each part. The others have an array of 0 and 1,
    on the cells for a section and on the nodes for a sheet, disk or loop.
    """
    import meshio

    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: meshes are written as {', '.join(SUFFIXES)}")
    points, triangles = _nodes(mesh)
    cell_type = "triangle" if triangles.shape[1] == 3 else "triangle6"
    names = [region_name(label) for label in part_names(mesh.parts)]
    if suffix == ".msh":
        cells, data = _physical_groups(mesh, cell_type, triangles, names)
        meshio.gmsh.write(path, meshio.Mesh(points, cells, **data), "2.2", binary=False)
    elif suffix == ".vtu":
        # meshio's VTU writer escapes nothing, and writes in the locale's encoding.
        names = [html.escape(name).encode("ascii", "xmlcharrefreplace").decode() for name in names]
        data = _masks(mesh, len(points), names)
        meshio.vtu.write(path, meshio.Mesh(points, [(cell_type, triangles)], **data))
    else:
        data = _masks(mesh, len(points), names)
        whole = meshio.Mesh(points, [(cell_type, triangles)], **data)
        meshio.xdmf.write(path, whole, data_format="XML")


def _nodes(mesh: TriangleMesh) -> tuple[Array, Indices]:
    """Points in three dimensions, and anticlockwise cells."""
    points, triangles = mesh.points, mesh.triangles
    if mesh.patches.curved.any():
        triangles = np.hstack([triangles, len(points) + mesh.cell_edges])
        points = np.vstack([points, mesh.edge_middles])
    mirrored = triangles[:, [0, 2, 1, 5, 4, 3][: triangles.shape[1]]]
    triangles = np.where(mesh.signed_areas[:, None] > 0, triangles, mirrored)
    return np.column_stack([points, np.zeros(len(points))]), triangles


def _physical_groups(
    mesh: TriangleMesh, cell_type: str, triangles: Indices, names: list[str]
) -> tuple[list[tuple[str, Indices]], dict[str, Any]]:
    lines, line_type = mesh.edges, "line"
    if cell_type == "triangle6":
        lines, line_type = (
            np.column_stack([lines, len(mesh.points) + np.arange(len(lines))]),
            "line3",
        )
    groups = []
    for index, (part, name) in enumerate(zip(mesh.parts, names, strict=True)):
        if part.width and part.height:
            groups.append((name, 2, cell_type, triangles[mesh.section(index)]))
        elif part.width or part.height:
            groups.append((name, 1, line_type, lines[mesh.edges_along(part)]))
        else:
            groups.append((name, 0, "vertex", np.flatnonzero(mesh.vertices_in(part))[:, None]))
    air = "air"
    while air in names:
        air += "_"
    groups.append(
        (air, 2, cell_type, triangles[~np.isin(mesh.patch, np.concatenate(mesh.sections))])
    )
    tags = [np.full(len(group[3]), tag) for tag, group in enumerate(groups, 1)]
    return [group[2:] for group in groups], {
        "cell_data": {"gmsh:physical": tags, "gmsh:geometrical": tags},
        "field_data": {group[0]: [tag, group[1]] for tag, group in enumerate(groups, 1)},
    }


def _masks(mesh: TriangleMesh, nodes: int, names: list[str]) -> dict[str, Any]:
    cell_data, point_data = {}, {}
    for part, section, name in zip(mesh.parts, mesh.sections, names, strict=True):
        if len(section):
            cell_data[name] = [np.isin(mesh.patch, section).astype(np.int32)]
        else:
            on = mesh.vertices_in(part).astype(np.int32)
            point_data[name] = np.pad(on, (0, nodes - len(on)))
    return {"cell_data": cell_data, "point_data": point_data}
