"""Triangles on a half disk, from pygmsh or from a file, as a meshio mesh.

They are of second order, so that they follow arcs.
"""

import itertools
import math
from os import PathLike
from typing import Any

import meshio
import numpy as np
import shapely

from coils import InputError, Outline, System
from coils.edges import Edge, Point
from coils.limits import check_limit
from meshes.mesher import gmsh_model
from meshes.triangles.reading import read_mesh
from meshes.triangles.refinement import refined

GROWTH = 0.4  # of the cells' size, for each unit of distance from a part
MAX_CELLS, MAX_OUTLINES = 300_000, 200
_TRIANGLE6 = 9  # gmsh's number for the type
_OPTIONS = {
    "Geometry.Tolerance": 1e-8,
    "Mesh.Algorithm": 6,  # frontal, which gives the best shapes
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFromCurvature": 24,  # cells round a circle
    "Mesh.SecondOrderLinear": 0,
}


def bounding_ball(system: System) -> tuple[float, float]:
    """The height of the system's middle, and its size: the radius that holds it from there."""
    middle = (min(part.z_min for part in system) + max(part.z_max for part in system)) / 2
    corners = ((part.r_outer, z - middle) for part in system for z in (part.z_min, part.z_max))
    return middle, max(math.hypot(*corner) for corner in corners)


def shape_of(outline: Outline, degrees: float) -> shapely.Geometry:
    """The outline as a polygon whose chords span at most `degrees`, or as a line."""
    if not outline.area:
        r_inner, r_outer, z_min, z_max = outline.bounds
        return shapely.LineString([(r_inner, z_min), (r_outer, z_max)])
    shell, *holes = outline.traced(degrees)
    return shapely.Polygon(shell, holes)


def generate(system: System, distance: float, refine: int) -> meshio.Mesh:
    """Mesh a half disk of `distance` sizes of the system, and quarter its cells `refine` times."""
    middle, size = bounding_ball(system)
    outlines = [outline for part in system for outline in part.outlines]
    check_limit(len(outlines), MAX_OUTLINES, "parts and turns of wire for the textbook solver")
    shapes = np.array([shape_of(outline, 15) for outline in outlines])
    cell_sizes = np.array([_cell_size(outline) for outline in outlines])
    # Along each length of outline, the cells of all sizes number about ten.
    _check_cells(10 * float(sum(shapely.length(shapes) / cell_sizes)), 0)

    # gmsh's tolerances are absolute, so it sees a system of size 1 about the origin.
    def scaled(point: Point) -> Point:
        return point[0] / size, (point[1] - middle) / size

    def cell_size(dim: int, tag: int, x: float, y: float, z: float, wanted: float) -> float:
        away = shapely.distance(shapes, shapely.Point(x * size, y * size + middle))
        return min(wanted, (cell_sizes + GROWTH * away).min() / size)

    with gmsh_model(_OPTIONS) as (gmsh, pygmsh):
        geometry = pygmsh.occ.Geometry()
        air = _draw(geometry, Outline.circle(0, middle, distance * size), scaled)
        geometry.boolean_fragments(air, [_draw(geometry, each, scaled) for each in outlines])
        geometry.set_mesh_size_callback(cell_size, ignore_other_mesh_sizes=False)
        # An arc that passes close to another edge needs shorter cells, or they fold over.
        for per_circle in 24 * 2 ** np.arange(6):
            gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", per_circle)
            gmsh.model.mesh.clear()
            geometry.generate_mesh(dim=2, order=2)
            cells, _ = gmsh.model.mesh.getElementsByType(_TRIANGLE6)
            if min(gmsh.model.mesh.getElementQualities(cells, "minSJ"), default=0) > 0:
                break
        _check_cells(len(cells), refine)
        for _ in range(refine):
            gmsh.model.mesh.refine()  # Unlike scikit-fem's, it puts new nodes on the arcs.
        gmsh.model.mesh.setOrder(2)
        mesh = pygmsh.helpers.extract_to_meshio()
    points, nodes = mesh.points[:, :2], mesh.get_cells_type("triangle6")
    _check_filled(points[nodes[:, :3]])
    points[points[:, 0] < 1e-12 * distance, 0] = 0
    return meshio.Mesh(points * size + (0, middle), {"triangle6": nodes})


def read(path: str | PathLike[str], system: System, refine: int) -> meshio.Mesh:
    """The mesh in a file, checked against the parts, with its cells quartered `refine` times."""
    mesh = read_mesh(path, system)
    _check_cells(len(mesh), refine)
    for _ in range(refine):
        mesh = refined(mesh)
    nodes = np.hstack([mesh.triangles, len(mesh.points) + mesh.cell_edges])
    return meshio.Mesh(np.vstack([mesh.points, mesh.edge_middles]), {"triangle6": nodes})


def _cell_size(outline: Outline) -> float:
    """Half the side of a square section. A slender one gets at most 200 cells round it."""
    perimeter = sum(edge.length for edge in outline.edges)
    thickness = 2 * outline.area / perimeter or perimeter / 8
    return max(min(thickness, outline.bounds[1] / 2), perimeter / 200)


def _check_filled(triangles: np.ndarray) -> None:
    """Where gmsh fails it leaves a region empty, whose edge would pass for the outer boundary."""
    hull = shapely.MultiPoint(triangles.reshape(-1, 2)).convex_hull
    area = shapely.area(shapely.polygons(triangles)).sum()
    if not abs(area - hull.area) < 1e-11 * hull.area:
        raise InputError("gmsh could not mesh these parts; give a mesh of your own with mesh=")


def _check_cells(cells: float, refine: int) -> None:
    if cells * 4**refine > MAX_CELLS:
        raise InputError(
            f"the mesh would have about {cells * 4**refine:,.0f} cells, and the textbook solver "
            f"takes {MAX_CELLS:,}; refine less, or use fem.solve"
        )


def _draw(geometry: Any, outline: Outline, scaled: Any) -> Any:
    """Add an outline to pygmsh's geometry: a surface with its holes, or a sheet's line."""

    def point(place: Point) -> Any:
        return geometry.add_point(scaled(place))

    def loop(edges: tuple[Edge, ...]) -> Any:
        # gmsh draws only arcs of less than a half turn.
        pieces = [(e, t) for e in edges for t in ((0, 0.25, 0.5, 0.75) if e.sweep else (0,))]
        starts = [point(edge.at(fraction)) for edge, fraction in pieces]
        ends = itertools.pairwise([*starts, starts[0]])
        return geometry.add_curve_loop(
            [
                geometry.add_circle_arc(a, point(edge.centre), b)
                if edge.sweep
                else geometry.add_line(a, b)
                for (edge, _), (a, b) in zip(pieces, ends, strict=True)
            ]
        )

    if not outline.area:
        return geometry.add_line(*map(point, shape_of(outline, 0).coords))
    shell, *holes = map(loop, outline.ring_edges)
    return geometry.add_plane_surface(shell, holes)
