"""Find the cells of each part in a user's mesh, and check that they follow its outline.

A part is found by its shape. A region with its name is only a check, to catch a wrong file.
"""

import re

import numpy as np
import shapely
from scipy.spatial import KDTree

from coils import InputError, Part
from coils.polygons import as_shape
from meshes.triangles.curves import Curves, as_places, as_rows, nearest_curves
from meshes.triangles.mesh import Array, Indices, TriangleMesh, in_rectangle
from meshes.triangles.placement import UNITS, tolerance_of
from meshes.triangles.regions import NamedRegion
from meshes.triangles.rims import is_cut_off, outlines_in, rim_of
from meshes.triangles.snapping import snapped


def region_name(label: str) -> str:
    """A part's label as a mesh file can hold it.

    >>> region_name('coil "A"')
    'coil %22A%22'
    """
    return re.sub(r'["%\\\x00-\x1f]|:(?<=gmsh:)', lambda found: f"%{ord(found[0]):02X}", label)


def region_of(label: str, regions: dict[str, NamedRegion]) -> NamedRegion | None:
    """The region of this name, or else the only one that differs just in case or padding."""
    alike = [name for name in regions if name.strip().casefold() == label.strip().casefold()]
    names = region_name(label), label, *(alike if len(alike) == 1 else ())
    return next((regions[name] for name in names if name in regions), None)


def check_extent(part: Part, label: str, points: Array, heights: Array) -> None:
    """Hold the `points` of a region against the part's extent between the file's own `heights`."""
    wanted = np.array([[part.r_inner, part.z_min], [part.r_outer, part.z_max]])
    found = np.array([points.min(axis=0), points.max(axis=0)])
    tolerance = tolerance_of(part)
    if curved := [edge.radius for edge in part.outlines[0].edges if edge.sweep]:
        tolerance = tolerance + 0.3 * min(max(curved), part.width)
    # A half model may end between two outlines of a part.
    checked = np.isfinite(wanted)
    checked[:, 1] &= (heights[0] <= wanted[:, 1]) & (wanted[:, 1] <= heights[1])
    if (abs(found - wanted) > tolerance)[checked].any():
        raise InputError(
            f"the extent of region {label!r} is {_span(found)}, but the part's is {_span(wanted)} "
            f"m; {_hint(wanted, found)}"
        )


def cells_within(mesh: TriangleMesh, index: int, centres: Array) -> Indices:
    part = mesh.parts[index]
    if not (part.width and part.height and part.outlines):
        return np.empty(0, np.intp)
    cells = np.flatnonzero(in_rectangle(part, centres))
    if part.is_rectangle:
        return cells
    shapes = [as_shape(outline) for outline in part.outlines]
    inside = np.zeros(len(cells), dtype=bool)
    inside[shapely.STRtree(shapely.points(centres[cells])).query(shapes, "contains")[1]] = True
    # The shapes have short chords for arcs, and a cell in a cusp can be thinner than their sag.
    curves = Curves.of(edge for outline in part.outlines for edge in outline.edges)
    places = as_places(centres[cells])
    near = curves[nearest_curves(curves, places[None], np.zeros(len(cells)))]
    level = near.level(places)[0]
    on_arc = (
        (near.sweep != 0)
        & (abs(level) < 1e-5 * near.length)
        & (np.minimum(*near.stations(places)) > 0)
    )
    return cells[np.where(on_arc, level < 0, inside)]


def fitted(mesh: TriangleMesh, index: int | None, what: str) -> Array:
    """The mesh's points, with those that miss the straight edges of a part, or for None of the
    enclosure, by a rounding put on them. Refuses cells that do not have its shape."""
    part = None if index is None else mesh.parts[index]
    if part and not (part.width and part.height):
        return _on_line(mesh, part, what)
    outlines, rim = outlines_in(mesh, index), rim_of(mesh, index)
    tolerance = tolerance_of(part).max() if part else 1e-6 * max(map(abs, outlines[0].bounds))
    if part:
        tolerance = min(tolerance, 1e-2 * part.width, 1e-2 * part.height)
    if not len(rim.edges):
        raise InputError(f"no cells lie in {what}")
    ends, curves = mesh.edges[rim.edges].T, rim.curves
    points = as_places(mesh.points)
    # A chord's ends may lie outside its arc by as much as its middle would lie inside.
    sag = abs(curves.curvature) * mesh.edge_lengths[rim.edges] ** 2 / 8
    misses = np.maximum(*(abs(points[end] - curves.foot(points[end])) for end in ends))
    if (astray := (misses > tolerance + sag) | (rim.rings < 0)).any():
        r, z = mesh.edge_middles[rim.edges[astray]][0]
        raise InputError(
            f"the cells do not follow the outline of {what} near r = {r:.6g}, z = {z:.6g}"
        )
    straight = curves.sweep == 0
    for end in ends:
        points[end[straight]] = curves[straight].foot(as_places(mesh.points)[end[straight]])
    # Only the nearest vertex goes to a corner, as a graded mesh has others within the tolerance.
    corners = np.unique([curves.start[straight], curves.end[straight]])
    vertices = np.unique(ends)
    distance, nearest = KDTree(mesh.points[vertices]).query(as_rows(corners))
    points[vertices[nearest[distance <= 2 * tolerance]]] = corners[distance <= 2 * tolerance]
    # A closed rim that lies on a ring runs all around it, unless it doubles back on a sliver.
    rings = [ring for outline in outlines for ring in outline.ring_edges]
    covered = np.bincount(rim.rings, mesh.edge_lengths[rim.edges], len(rings))
    cut_off = index is not None and is_cut_off(mesh, index)
    for ring, length in list(zip(rings, covered, strict=True))[cut_off:]:
        # The sides of a square are 0.9 of the circle around it.
        if length < sum(edge.length * (0.89 if edge.sweep else 0.999) for edge in ring):
            r, z = ring[0].start
            raise InputError(
                f"the cells do not go all around the outline of {what} through r = {r:.6g}, "
                f"z = {z:.6g}"
            )
    return as_rows(points)


def _on_line(mesh: TriangleMesh, part: Part, what: str) -> Array:
    box = np.array([[part.r_inner, part.z_min], [part.r_outer, part.z_max]])
    # The least tolerance that serves leaves the vertices of a graded mesh beside the line alone.
    for tolerance in np.outer([0, 1e-8, 1e-6, 1e-4, 1e-2, 1], tolerance_of(part)):
        points = mesh.points.copy()
        near = ((box[0] - tolerance <= points) & (points <= box[1] + tolerance)).all(axis=1)
        for axis in 0, 1:
            points[near, axis] = snapped(points[near, axis], box[:, axis], tolerance[axis])
        ends = points[mesh.edges[near[mesh.edges].all(axis=1)]]
        length = abs(ends[:, 1] - ends[:, 0]).sum()
        has_ends = (points[near, None] == box).all(axis=2).any(axis=0).all()
        if has_ends and length >= (part.width + part.height) * (1 - 1e-9):
            return points
    raise InputError(
        f"{what} does not lie along the edges and corners of the cells; embed it in the surface "
        "around it"
    )


def _span(box: Array) -> str:
    return f"r = {box[0, 0]:.8g} to {box[1, 0]:.8g}, z = {box[0, 1]:.8g} to {box[1, 1]:.8g}"


def _hint(wanted: Array, found: Array) -> str:
    def same(box: Array) -> bool:
        return bool(abs(box - wanted).max() <= 0.02 * abs(wanted).max() < np.inf)

    if not same(found):
        if same(found[:, ::-1]):
            return "r and z seem to be exchanged: the mesh needs x = r and y = z"
        for unit, metres in UNITS.items():
            if same(found * metres):
                return f"the mesh seems to be in {unit}, but even so it does not fit"
            if same(found / metres):
                return f"the parts seem to be in {unit}, not metres; give their length unit"
    return "the mesh must hold the part, with x = r and y = z"
