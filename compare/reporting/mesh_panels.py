"""A window on a mesh of triangles, as a panel of a figure."""

import numpy as np

from coils import Part
from compare.reporting.document import MeshPlot
from meshes.triangles.mesh import Indices, TriangleMesh, along_edge, extent

# More cells than this cannot be told apart in a picture, and make its files huge.
MOST_DRAWN = 20_000
_SEGMENTS = 4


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
