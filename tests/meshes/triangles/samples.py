"""Meshes for the tests: plain ones that need no gmsh, and ones made as a user would make them."""

import meshio
import numpy as np

from coils import Coil
from meshes.triangles.tensor import from_lines

COIL = Coil(0.1, 0.2, -0.05, 0.05, turns=10, name="coil")


def plain_mesh(parts=(COIL,), reach=30, ratio=2.0):
    """Lines through the parts' edges, and lines that spread by `ratio` out to `reach` radii."""
    radius = max(part.r_outer for part in parts)
    count = int(np.ceil(np.log(4 * reach) / np.log(ratio)))
    steps = radius * np.geomspace(0.25, reach, count + 1)
    r = np.unique([0, *(edge for part in parts for edge in (part.r_inner, part.r_outer))])
    z = np.unique([edge for part in parts for edge in (part.z_min, part.z_max)])
    r, z = (np.union1d(lines, (lines[1:] + lines[:-1]) / 2) for lines in (r, z))
    return from_lines(
        tuple(parts),
        np.concatenate([r, r[-1] + steps]),
        np.concatenate([z[0] - steps[::-1], z, z[-1] + steps]),
    )


def write_raw(path, points, cells, inside, name="coil", cell_type="triangle"):
    """A Gmsh 2.2 file of any points and cells, with the cells `inside` as one region."""
    tags = np.full(len(cells), 2)
    tags[inside] = 1
    mesh = meshio.Mesh(
        points,
        [(cell_type, cells)],
        cell_data={"gmsh:physical": [tags], "gmsh:geometrical": [tags]},
        field_data={name: [1, 2], "air": [2, 2]},
    )
    meshio.gmsh.write(path, mesh, "2.2", binary=False)
    return path


def write_with_gmsh(path, parts, *, reach=20.0, size=0.25, name_air=True, grouped=True, **options):
    """Parts in a half disc of air, by gmsh's own CAD kernel, mesher and writer.

    `size` is the cell size over each part's own; `options` are gmsh's "Mesh." options.
    """
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        occ, far = gmsh.model.occ, reach * max(part.r_outer for part in parts)
        disc, half = occ.addDisk(0, 0, 0, far, far), occ.addRectangle(0, -far, 0, far, 2 * far)
        air = occ.intersect([(2, disc)], [(2, half)])[0]
        shapes = [(part, shape) for part in parts for shape in _shapes(occ, part)]
        pieces = occ.fragment(air, [shape for _, shape in shapes])[1][1:]
        occ.synchronize()
        taken = set()
        for part in parts:
            own = [
                e for (p, _), found in zip(shapes, pieces, strict=True) if p is part for e in found
            ]
            gmsh.model.addPhysicalGroup(own[0][0], [tag for _, tag in own], name=part.name)
            scale = min(filter(None, (part.width, part.height, part.r_outer)))
            corners = gmsh.model.getBoundary(own, False, False, True) if own[0][0] else own
            gmsh.model.mesh.setSize(corners, size * scale)
            taken.update(own)
        if name_air:
            rest = [tag for dim, tag in gmsh.model.getEntities(2) if (dim, tag) not in taken]
            gmsh.model.addPhysicalGroup(2, rest, name="air")
        distance = gmsh.model.mesh.field.add("MathEval")
        gmsh.model.mesh.field.setString(distance, "F", f"{far / reach} / 3 + Sqrt(x^2 + y^2) / 3")
        gmsh.model.mesh.field.setAsBackgroundMesh(distance)
        if not grouped:
            gmsh.model.removePhysicalGroups()
        partitions = options.pop("partitions", 0)
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        if partitions:
            gmsh.model.mesh.partition(partitions)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    return path


def _shapes(occ, part):
    if part.kind == "round-wire":
        radius = part.wire_radius
        return [(2, occ.addDisk(part.radius, z, 0, radius, radius)) for z in part.turn_positions]
    if part.outline:
        return [(2, occ.addPlaneSurface([_loop(occ, ring) for ring in part.outline.ring_edges]))]
    if part.width and part.height:
        return [(2, occ.addRectangle(part.r_inner, part.z_min, 0, part.width, part.height))]
    start = occ.addPoint(part.r_inner, part.z_min, 0)
    if part.kind == "loop":
        return [(0, start)]
    return [(1, occ.addLine(start, occ.addPoint(part.r_outer, part.z_max, 0)))]


def _loop(occ, ring):
    points = [occ.addPoint(*edge.start, 0) for edge in ring]
    curves = []
    for edge, start, end in zip(ring, points, points[1:] + points[:1], strict=True):
        if edge.sweep:
            middle = occ.addPoint(*edge.at(0.5), 0)
            curves.append(occ.addCircleArc(start, middle, end, center=False))
            occ.remove([(0, middle)])
        else:
            curves.append(occ.addLine(start, end))
    return occ.addCurveLoop(curves)
