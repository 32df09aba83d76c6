"""A mesh as a report: its figures, and pictures of the whole and of the parts."""

from collections.abc import Sequence

import numpy as np

from coils import Part
from compare.reporting.document import Column, Figure, MeshPlot, Report, Section, Table
from compare.reporting.geometry import describe
from fem import Solution
from meshes.triangles.mesh import Indices, TriangleMesh, along_edge, extent

# More cells than this cannot be told apart in a picture, and make its files huge.
MOST_DRAWN = 20_000
_SEGMENTS = 4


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


def around_parts(parts: tuple[Part, ...]) -> tuple[np.ndarray, float]:
    """The centre and half-size of a square that shows all finite sides of the parts."""
    middle, size = extent(parts)
    widest = max(r for part in parts for r in (part.r_inner, part.r_outer) if np.isfinite(r))
    return np.array([widest / 2, middle]), max(0.8 * widest, 1.2 * size)


def mesh_panel(
    title: str, mesh: TriangleMesh, centre: np.ndarray, half: float, filled: Indices
) -> MeshPlot:
    low = np.array([max(0, centre[0] - half), centre[1] - half])
    high = low + 2 * half
    corners = mesh.points[mesh.triangles]
    cells = np.flatnonzero(((corners.max(axis=1) > low) & (corners.min(axis=1) < high)).all(axis=1))
    cells = cells[np.argsort(-abs(mesh.signed_areas[cells]), kind="stable")[:MOST_DRAWN]]
    points, outlines = _outlines(mesh, cells, half / 100)
    return MeshPlot(
        title,
        r=points[:, 0].tolist(),
        z=points[:, 1].tolist(),
        cells=outlines,
        filled=np.flatnonzero(np.isin(cells, filled)).tolist(),
        window=[low[0], high[0], low[1], high[1]],
    )


def _outlines(
    mesh: TriangleMesh, cells: Indices, visible: float
) -> tuple[np.ndarray, list[list[int]]]:
    """Points, and each cell's among them. Curved cells above the size `visible` get more."""
    vertices, corners = np.unique(mesh.triangles[cells], return_inverse=True)
    outlines = corners.reshape(-1, 3).tolist()
    bent = np.flatnonzero(
        mesh.patches.curved[mesh.patch[cells]] & (mesh.diameters[cells] > visible)
    )
    steps = np.arange(_SEGMENTS) / _SEGMENTS
    around = np.hstack([along_edge(0, steps), along_edge(1, steps), along_edge(2, 1 - steps)])
    extra = mesh.map(cells[bent], around)[0].reshape(2, -1).T
    for row, numbers in zip(bent, np.arange(len(extra)).reshape(-1, 3 * _SEGMENTS), strict=True):
        outlines[row] = (len(vertices) + numbers).tolist()
    return np.vstack([mesh.points[vertices], extra]), outlines
