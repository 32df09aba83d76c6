"""Check a mesh for defects that would spoil a solution, and report where they are."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coils import InputError
from meshes.triangles.mesh import Array, TriangleMesh, enclosure_of


def check_cells(mesh: TriangleMesh) -> None:
    flat = abs(mesh.signed_areas) <= 1e-13 * mesh.diameters**2
    if flat.any():
        raise InputError(
            f"degenerate cells: {flat.sum()} with no area, the first {_near(mesh.centres[flat])}"
        )
    # The two cells at an edge lie on opposite sides of it.
    sides = np.sign(mesh.signed_areas)[:, None] * [1, 1, -1]
    uses = np.bincount(mesh.cell_edges.ravel())
    folded = (uses > 2) | (abs(np.bincount(mesh.cell_edges.ravel(), sides.ravel())) > 1)
    if folded.any():
        place = _near(mesh.points[mesh.edges[folded]].mean(axis=1))
        raise InputError(f"degenerate cells: some overlap or are turned over {place}")


def check_domain(mesh: TriangleMesh) -> None:
    """The cells must form one piece, without holes, that reaches the axis.

    With an enclosure, its outline says what shape the piece has.
    """
    cells = np.repeat(np.arange(len(mesh)), 3)
    incidence = sparse.csr_array((np.ones(len(cells)), (cells, mesh.cell_edges.ravel())))
    count, piece = connected_components(incidence @ incidence.T, directed=False)
    is_open = not enclosure_of(mesh.parts)
    if is_open and not (mesh.points[mesh.edges, 0] == 0).all(axis=1).any():
        raise InputError(
            f"the mesh begins at r = {mesh.points[:, 0].min():.6g} and has no edge on the axis; it "
            "must fill the air around the parts too (Gmsh saves only surfaces in a physical group)"
        )
    if count > 1:
        place = _near(mesh.centres[piece == np.bincount(piece).argmin()])
        raise InputError(
            f"the mesh falls into {count} pieces that share no edge, one {place}; neighbouring "
            "surfaces must share their boundary (in Gmsh, use BooleanFragments)"
        )
    if is_open and len(mesh.points) - len(mesh.edges) + len(mesh) != 1:
        rim = mesh.points[mesh.edges[mesh.outer_edges]].mean(axis=1)
        inmost = np.argsort(np.hypot(*(rim - np.median(mesh.centres, axis=0)).T))
        raise InputError(
            f"the mesh has a hole, or cells that meet a neighbour's edge halfway, perhaps "
            f"{_near(rim[inmost])}; every surface must be meshed and saved"
        )


def _near(points: Array) -> str:
    return f"near r = {points[0, 0]:.6g}, z = {points[0, 1]:.6g}"
