"""The vertices at which the field is singular, and how strongly.

At a distance ρ from a corner the potentials go as ρ^λ, so a cell of size h there leaves an error
of h^(2λ) in the energy. λ is 2 at a winding's corner, 1 at the edge of a current sheet, about 2/3
at a right angle of iron, and near 0 where two corners of iron touch.
"""

import numpy as np

from fem.interface import Array
from fem.triangles.matter import Matter
from fem.triangles.sources import orientations
from meshes.triangles.mesh import REFERENCE_CORNERS, Indices, Mask, TriangleMesh

# At and below this exponent, the force across the corner is infinite, or has no digit.
POINT_CONTACT = 0.5005

_TRIALS = np.geomspace(1e-4, 1, 200)
_FLAT = 1e-6  # radians
# For each vertex of a cell: the other two, and the edges that lead to them.
_OTHERS = np.array([[1, 2], [2, 0], [0, 1]])
_SPOKES = np.array([[0, 2], [1, 0], [2, 1]])


def singular_vertices(mesh: TriangleMesh) -> tuple[Indices, Array]:
    """The vertices, and the exponent λ of each. Refinement keeps their numbers."""
    angles, permeability = _true_angles(mesh), Matter(mesh).permeability
    exponents = np.full(len(mesh.points), np.inf)
    on_axis = mesh.points[:, 0] == 0
    walls = np.concatenate([mesh.flux_tight_edges, mesh.permeable_edges])
    on_wall = np.isin(np.arange(len(mesh.points)), mesh.edges[walls])
    on_open_edge = np.isin(np.arange(len(mesh.points)), mesh.edges[mesh.open_edges])

    def bends(cells: Indices) -> Indices:
        """Where a region's outline is not smooth. It is smooth if it meets the axis squarely."""
        corners, count = mesh.triangles[cells].ravel(), len(mesh.points)
        filled = np.bincount(corners, angles[cells].ravel(), count) * np.where(on_axis, 2, 1)
        crooked = np.minimum(abs(filled - np.pi), abs(filled - 2 * np.pi)) > _FLAT
        # Two corners that touch may add up to a straight angle.
        rim = np.bincount(mesh.cell_edges[cells].ravel(), minlength=len(mesh.edges)) == 1
        crooked |= np.bincount(mesh.edges[rim].ravel(), minlength=count) > 2
        return np.flatnonzero(crooked & (np.bincount(corners, minlength=count) > 0) & ~on_open_edge)

    tight, permeable = mesh.edges[mesh.flux_tight_edges], mesh.edges[mesh.permeable_edges]
    candidates = [np.intersect1d(tight, permeable)]
    for value in np.unique(permeability):
        candidates.append(bends(np.flatnonzero(permeability == value)))
    for index, part in enumerate(mesh.parts):
        if part.source.distribution == "none":
            continue
        if part.width and part.height:
            corners, exponent = bends(mesh.section(index)), 2 if part.source.is_current else 1
        else:
            ends = [(part.r_inner, part.z_min), (part.r_outer, part.z_max)]
            corners = np.flatnonzero((mesh.points[:, None] == ends).all(axis=2).any(axis=1))
            exponent = 1
        exponents[corners] = np.minimum(exponents[corners], exponent)

    vertices = np.unique(np.concatenate(candidates))
    order = np.argsort(mesh.triangles.ravel(), kind="stable")
    starts = np.searchsorted(mesh.triangles.ravel()[order], [vertices, vertices + 1])
    anticlockwise = orientations(mesh) > 0
    for vertex, start, end in zip(vertices, *starts, strict=True):
        cells, corners = np.divmod(order[start:end], 3)
        spokes = mesh.cell_edges[cells[:, None], _SPOKES[corners]]
        spokes = np.where(anticlockwise[cells, None], spokes, spokes[:, ::-1])
        fan = _fan(spokes)
        sides = spokes[fan[0], 0], spokes[fan[-1], 1]
        held = np.isin(sides, mesh.permeable_edges) if on_wall[vertex] or on_axis[vertex] else None
        found = _exponent(angles[cells, corners][fan], permeability[cells][fan], held)
        exponents[vertex] = min(exponents[vertex], found)
    vertices = np.flatnonzero(np.isfinite(exponents))
    return vertices, exponents[vertices]


def _true_angles(mesh: TriangleMesh) -> Array:
    """(cells, 3), between the tangents of curved edges."""
    jacobian = mesh.map(np.arange(len(mesh)), REFERENCE_CORNERS)[1]
    steps = REFERENCE_CORNERS[:, _OTHERS] - REFERENCE_CORNERS[..., None]
    r, z = np.einsum("ijcv,jvs->iscv", jacobian, steps)
    return np.arctan2(abs(r[0] * z[1] - r[1] * z[0]), r[0] * r[1] + z[0] * z[1])


def _fan(spokes: Indices) -> list[int]:
    """The cells around a vertex in anticlockwise order, from the edges on their two sides."""
    following = {edge: cell for cell, edge in enumerate(spokes[:, 0].tolist())}
    unmatched = following.keys() - set(spokes[:, 1].tolist())
    fan = [following.pop(min(unmatched or following))]
    while (edge := int(spokes[fan[-1], 1])) in following:
        fan.append(following.pop(edge))
    return fan


def _exponent(angles: Array, permeabilities: Array, held: Mask | None) -> float:
    """The least λ ≤ 1 for which ψ = ρ^λ·f(θ) fits some sectors, as in a plane.

    They close around the vertex, or end at two walls, on which ψ is either `held` or free.
    """
    starts = np.flatnonzero(np.diff(permeabilities, prepend=0))
    sectors = np.add.reduceat(angles, starts), permeabilities[starts] / permeabilities[0]
    trials = _TRIALS
    for _ in range(2):
        misfit = _misfit(trials, *sectors, held)
        if not len(crossed := np.flatnonzero(misfit * misfit[0] <= 0)):
            return 1.0
        low, high = max(crossed[0] - 1, 0), crossed[0]
        share = misfit[low] / ((misfit[low] - misfit[high]) or 1)
        exponent = trials[low] + share * (trials[high] - trials[low])
        trials = np.linspace(trials[low], trials[high], len(trials))
    return float(exponent)


def _misfit(exponents: Array, angles: Array, permeabilities: Array, held: Mask | None) -> Array:
    """It changes sign at each exponent that fits."""
    a, b, c, d = 1.0, 0.0, 0.0, 1.0  # the matrix that carries f and μ·f′/λ across the sectors
    for angle, permeability in zip(angles, permeabilities, strict=True):
        cos, sin = np.cos(exponents * angle), np.sin(exponents * angle)
        up, down = sin / permeability, -sin * permeability
        a, b, c, d = cos * a + up * c, cos * b + up * d, down * a + cos * c, down * b + cos * d
    if held is None:
        return np.asarray(a + d - 2)
    return np.asarray(((a, b), (c, d))[0 if held[1] else 1][1 if held[0] else 0])
