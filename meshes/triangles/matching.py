"""The cells of a user's mesh that make each part, and whether they have its shape.

A part is found by its shape. A region of its name is only held against it, to catch a wrong file.
"""

import re

import numpy as np
import shapely

from coils import InputError, Part
from coils.outline import Outline
from coils.polygons import as_shape
from meshes.triangles.curves import as_places, as_rows
from meshes.triangles.mesh import Array, Indices, TriangleMesh, in_rectangle
from meshes.triangles.placement import UNITS, tolerance_of
from meshes.triangles.regions import Region
from meshes.triangles.rims import is_cut_off, outlines_in, rim_of
from meshes.triangles.snapping import snapped


def region_name(label: str) -> str:
    """A part's label as a mesh file can hold it.

    >>> region_name('coil "A"')
    'coil %22A%22'
    """
    return re.sub(r'["%\\\x00-\x1f]|:(?<=gmsh:)', lambda found: f"%{ord(found[0]):02X}", label)


def region_of(label: str, regions: dict[str, Region]) -> Region | None:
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
    if not (part.width and part.height):
        return np.empty(0, np.intp)
    cells = np.flatnonzero(in_rectangle(part, centres))
    if part.is_rectangle:
        return cells
    shapes = [as_shape(outline) for outline in part.outlines]
    inside = shapely.STRtree(shapely.points(centres[cells])).query(shapes, "contains")[1]
    return cells[np.unique(inside)]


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
    if (astray := (misses > tolerance + sag) | (rim.outlines < 0)).any():
        r, z = mesh.edge_middles[rim.edges[astray]][0]
        raise InputError(
            f"the cells do not follow the outline of {what} near r = {r:.6g}, z = {z:.6g}"
        )
    straight = curves.sweep == 0
    for end in ends:
        points[end[straight]] = curves[straight].foot(as_places(mesh.points)[end[straight]])
    for end in ends:
        for corner in curves.start, curves.end:
            at_corner = straight & (abs(points[end] - corner) <= 2 * tolerance)
            points[end[at_corner]] = corner[at_corner]
    if index is None or not is_cut_off(mesh, index):
        _check_covered(outlines, rim.outlines, mesh.edge_lengths[rim.edges], what)
    return as_rows(points)


def _check_covered(
    outlines: tuple[Outline, ...], owners: Indices, lengths: Array, what: str
) -> None:
    """A closed rim that lies on an outline runs all around it, unless a whole ring is missing."""
    covered = np.bincount(owners, lengths, len(outlines))
    for outline, length in zip(outlines, covered, strict=True):
        # The sides of a square are 0.9 of the circle around it.
        needed = sum(edge.length * (0.89 if edge.sweep else 0.999) for edge in outline.edges)
        if length < needed:
            r, z = outline.edges[0].start
            raise InputError(
                f"the cells follow only some of the outline of {what} that starts at r = {r:.6g}, "
                f"z = {z:.6g}"
            )


def _on_line(mesh: TriangleMesh, part: Part, what: str) -> Array:
    box = np.array([[part.r_inner, part.z_min], [part.r_outer, part.z_max]])
    points, tolerance = mesh.points.copy(), tolerance_of(part)
    near = ((box[0] - tolerance <= points) & (points <= box[1] + tolerance)).all(axis=1)
    for axis in 0, 1:
        points[near, axis] = snapped(points[near, axis], box[:, axis], tolerance[axis])
    ends = points[mesh.edges[near[mesh.edges].all(axis=1)]]
    length = abs(ends[:, 1] - ends[:, 0]).sum()
    if not near.any() or length < (part.width + part.height) * (1 - 1e-9):
        raise InputError(
            f"{what} does not lie along the edges and corners of the cells; embed it in the surface "
            "around it"
        )
    return points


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
                return f"the parts seem to be in {unit} but were read as metres; give their length unit"
    return "the mesh must hold the part, with x = r and y = z"
