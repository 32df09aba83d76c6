"""A mesh as a report: its figures, and pictures of the whole and of the parts."""

from collections.abc import Sequence

import numpy as np

from compare.reporting.document import Column, Figure, MeshPlot, Report, Section, Table
from compare.reporting.geometry import describe
from compare.reporting.mesh_panels import around_parts, mesh_panel
from fem import Solution
from meshes.triangles.mesh import TriangleMesh, extent


def mesh_report(title: str, mesh: TriangleMesh, solution: Solution, files: Sequence[str]) -> Report:
    made = solution.discretization
    own = solution.inductance.diagonal()
    finite = np.isfinite(own) & (own > 0)
    errors = solution.inductance_error.diagonal()[finite] / own[finite]
    error = float(errors.max()) if finite.any() and np.isfinite(errors).all() else None
    smallest = float(mesh.edge_lengths.min())
    table = Table(
        "mesh-size",
        "Size and accuracy",
        [
            Column("Triangles"),
            Column("Vertices"),
            Column("Order"),
            Column("Shortest edge", "m", digits=3),
            Column("Boundary", "m", digits=3),
            Column("Relative error of L", digits=2),
        ],
        [[len(mesh), len(mesh.points), made.order, smallest, mesh.boundary_distance, error]],
        note="Each cell of the grid is written as two triangles." if made.mesh == "grid" else "",
    )
    figure = Figure("mesh-picture", _panels(mesh), "The cells that carry current are filled.")
    return Report(
        command="mesh",
        title=title,
        verdict="",
        summary=f"{len(mesh):,} triangles, written as {', '.join(files)}.",
        sections=[Section("The mesh", tables=[table], figures=[figure])],
        data={
            "schema": 1,
            "mesh": made.mesh,
            "triangles": len(mesh),
            "vertices": len(mesh.points),
            "order": made.order,
            "shortest_edge": smallest,
            "boundary": mesh.boundary_distance,
            "relative_error": error,
            "files": list(files),
        },
        parts=describe(solution.parts),
    )


def _panels(mesh: TriangleMesh) -> list[MeshPlot]:
    """The surroundings, and the first part's upper end at the scale of its section."""
    middle, size = extent(mesh.parts)
    first = next((part for part in mesh.parts if not part.is_endless), mesh.parts[0])
    detail = min(filter(None, (first.width, first.height, first.r_outer / 2, size)))
    corner = np.minimum([first.r_outer, first.z_max], [size, middle + size])
    solid = [mesh.section(k) for k, part in enumerate(mesh.parts) if part.source.is_current]
    filled = np.concatenate([np.empty(0, np.intp), *solid])
    return [
        mesh_panel("Around the parts", mesh, *around_parts(mesh.parts), filled),
        mesh_panel("Detail", mesh, corner - detail / 2, 1.5 * detail, filled),
    ]
