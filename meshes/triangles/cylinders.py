"""Long thin cells around slender rods and windings.

Outside a tube of flux, A falls as 1/r. No polynomial follows that across a cell whose radii differ
many times, and halving such a cell again and again would also cut it up along the axis.
"""

import numpy as np

from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.skin import cut_edges

# An edge is cut if its radii differ by more than this, on cylinders whose radii differ by _STEP.
_WIDEST, _STEP = 2.8, 2.2
# A cut keeps this factor away from both ends.
_CLEARANCE = 1.4


def with_cylinders(mesh: TriangleMesh) -> TriangleMesh:
    """The new mesh is nested in the old, whose vertices keep their numbers."""
    r = mesh.points[:, 0]
    ends = r[mesh.edges]
    inner, outer = ends.min(axis=1), ends.max(axis=1)
    wide = np.flatnonzero((inner > 0) & (outer > _WIDEST * inner))
    if not len(wide):
        return mesh
    least, most = inner[wide].min(), outer[wide].max()
    radii = least * _STEP ** np.arange(1, np.log(most / least) / np.log(_STEP))
    crossed = (_CLEARANCE * inner[wide, None] < radii) & (radii < outer[wide, None] / _CLEARANCE)
    row, level = np.nonzero(crossed)
    edge, cuts = wide[row], radii[level]
    fractions = (cuts - ends[edge, 0]) / (ends[edge, 1] - ends[edge, 0])
    # Edges that reach the axis stay whole, so a vertex there counts as lying between the others.
    corners = r[mesh.triangles]
    corners = np.where(corners == 0, corners.sum(axis=1, keepdims=True) / 2, corners)
    order = np.argsort(corners, axis=1, kind="stable")
    return cut_edges(mesh, edge, fractions, order, np.concatenate([r, cuts]))
