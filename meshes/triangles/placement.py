"""Scale a user's mesh to metres, and mirror it if it is a half model."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from scipy.spatial import KDTree

from coils import InputError, Part
from meshes.triangles.curves import Curves, as_places, as_rows
from meshes.triangles.mesh import Array, enclosure_of, extent
from meshes.triangles.regions import PlaneMesh
from meshes.triangles.snapping import merged, rounding_length

# Each in metres, in the order in which they are tried.
UNITS = {
    "metres": 1.0,
    "millimetres": 1e-3,
    "centimetres": 1e-2,
    "micrometres": 1e-6,
    "inches": 0.0254,
    "mils": 0.0000254,
}


def placed(file: PlaneMesh, parts: tuple[Part, ...]) -> tuple[PlaneMesh, list[str]]:
    """The mesh, read so that it has nodes on most corners, and what was assumed for that."""
    used = file.points[np.unique(file.triangles[:, :3])]
    # Some programs take x for the axis. Of equal fits the first is taken.
    choices = product((1, -1), UNITS)
    order, unit = max(choices, key=lambda c: _features_met(used[:, :: c[0]] * UNITS[c[1]], parts))
    notes = [] if unit == "metres" else [f"the mesh fits the parts in {unit}, and is read that way"]
    notes += ["the mesh fits the parts with x as the axis, and is read that way"] * (order < 0)
    file = replace(file, points=file.points[:, ::order] * UNITS[unit])
    file = replace(file, points=_on_half_plane(file, parts))
    if (plane := _mirror_plane(file, parts)) is not None:
        file = _mirrored(file, plane)
        notes.append(f"the mesh is taken as half a model, and mirrored at z = {plane:.6g} m")
    return file, notes


def _features_met(points: Array, parts: tuple[Part, ...]) -> int:
    """How many of the parts' corners have a node. A round part counts if it has several."""
    tree, count = KDTree(points, balanced_tree=False), 0
    for part in parts:
        if part.is_endless:
            continue
        edges = [edge for outline in part.outlines for edge in outline.edges]
        corners = [b.start for a, b in pairwise(edges[-1:] + edges) if not (a.sweep and b.sweep)]
        if corners := [corner for corner in corners if corner[0] > 0]:
            count += int(np.count_nonzero(tree.query(corners)[0] <= tolerance_of(part).max()))
            continue
        arcs = Curves.of(edge for edge in edges if edge.sweep)
        nodes = as_places(
            points[tree.query(as_rows(arcs.at(np.linspace(0.1, 0.9, 5)[:, None])))[1]]
        )
        # Polygons of the circle's area have their corners a little outside it.
        on = abs(arcs.level(nodes)[0]) < 0.02 * arcs.chord
        count += len(np.unique(nodes[on])) >= 3
    return count


def tolerance_of(part: Part) -> Array:
    """How far a node may miss a part's edge in r and in z: seven digits, as in single precision,
    but never a visible share of a thin part."""
    box = np.array([(part.r_inner, part.z_min), (part.r_outer, part.z_max)])
    sizes, farthest = box[1] - box[0], abs(box[np.isfinite(box)]).max()
    sizes[sizes == 0] = sizes.max() or part.r_outer
    finite = np.where(np.isfinite(box), abs(box), 0).max(axis=0)
    return np.minimum(1e-6 * (finite + np.where(np.isfinite(sizes), sizes, farthest)), 1e-2 * sizes)


def _on_half_plane(file: PlaneMesh, parts: tuple[Part, ...]) -> Array:
    """The file's nodes, without the rounding that parts equal coordinates or blurs the axis."""
    middle, size = extent(parts)
    rounding = rounding_length(parts) / 10
    r, z = (merged(values, rounding) for values in file.points.T)
    r = np.where(abs(r) <= 1e-10 * (size + abs(z - middle)), 0.0, r)
    used = r[file.triangles[file.triangles >= 0]]
    if used.min() < 0:
        raise InputError(
            f"the mesh has points at r < 0, down to {used.min():.6g}; it must be the half plane "
            "x = r ≥ 0, with the axis at x = 0"
        )
    return np.column_stack([r, z])


def _mirror_plane(file: PlaneMesh, parts: tuple[Part, ...]) -> float | None:
    """The height of a flat end of the mesh, if a part or the enclosure goes on beyond it."""
    z = file.points[file.triangles[:, :3], 1]
    slack = 1e-6 * extent(parts)[1]
    if enclosure := enclosure_of(parts):
        *_, bottom, top = enclosure.outline.bounds
        bottom, top = bottom + 2 * slack, top - 2 * slack
    else:
        finite = [part for part in parts if not part.is_endless] or parts
        bottom, top = min(part.z_min for part in finite), max(part.z_max for part in finite)
    ends = [z.min()] * bool(bottom < z.min() + slack) + [z.max()] * bool(top > z.max() - slack)
    flat = [float(end) for end in ends if ((abs(z - end) <= 1e-4 * slack).sum(axis=1) == 2).any()]
    return flat[0] if len(ends) == len(flat) == 1 else None


def _mirrored(file: PlaneMesh, plane: float) -> PlaneMesh:
    """Regions stay those of the given half."""
    points = file.points.copy()
    on_plane = abs(points[:, 1] - plane) <= 1e-13 * np.ptp(points)
    points[on_plane, 1] = plane
    image = as_rows(points[:, 0] + 1j * (plane - (points[:, 1] - plane)))
    cells = np.where(file.triangles < 0, -1, file.triangles + len(points))
    return PlaneMesh(np.vstack([points, image]), np.vstack([file.triangles, cells]), file.regions)
