"""Predicting a mesh and a degree from a tolerance and any skin depths, and improving them.

The rules here only predict. Whether a mesh is good enough is decided by the error measured on it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from coils import System
from fem.interface import Array
from fem.triangles.corners import singular_vertices
from fem.triangles.elements import MAX_ORDER
from fem.triangles.matter import Matter
from meshes.triangles.cylinders import with_cylinders
from meshes.triangles.generation import default_reach, generate
from meshes.triangles.layers import with_corner_layers, with_narrow_corners
from meshes.triangles.mesh import Indices, Mask, TriangleMesh, extent
from meshes.triangles.refinement import refined_repeatedly
from meshes.triangles.skin import skin_depth, with_skin_layers

# The answer and its check differ by this many degrees.
STEP = 2
LAYER_RATIO = 0.2
# On the mesher's cells, degree 4 leaves about this error, and each further one divides it by 7.
_AT_DEGREE_FOUR, _PER_DEGREE = 1.5e-3, 7.0
# The cells around a corner hold about this much of a steady field's energy.
_STEADY_CORNER_SHARE = 0.35
# A thin skin keeps the field out, so that it turns around a corner as it does around iron.
_SHIELDED_EXPONENT = 2 / 3
# Halving a cell leaves 4^−degree of its error, but hardly ever less than this.
_LEAST_LEFT = 1e-3
# At the knee of a B-H curve it leaves this share, so cells that hold more are halved twice.
_LEFT_AT_KNEE, _MOST_AT_KNEE = 0.2, 2.0


@dataclass(frozen=True, eq=False)
class Plan:
    """A mesh and a degree. At a frequency, that is the lower of the two degrees to solve at."""

    mesh: TriangleMesh
    degree: int
    reach: float
    corners: Indices
    exponents: Array  # near each corner the potential goes as this power of the distance

    @property
    def margins(self) -> Array:
        """(cells,): the error at the higher degree over its difference from the lower, at most.

        Where the field is smooth, two degrees take off far more than half of the error. In the
        cells at a corner it falls only as degree^(−4·exponent).
        """
        exponents = np.full(len(self.mesh.points), np.inf)
        exponents[self.corners] = self.exponents
        left = (self.degree / (self.degree + STEP)) ** (4 * exponents[self.mesh.triangles].min(1))
        return np.maximum(1, 3 * left / (1 - left))


def degree_for(rtol: float) -> int:
    degree = 4 + math.log(_AT_DEGREE_FOUR / rtol) / math.log(_PER_DEGREE)
    return min(max(math.ceil(degree), 3), MAX_ORDER - STEP)


def reach_for(system: System, rtol: float) -> float:
    """In an endless conductor the field falls like a dipole's only beyond the skin depth."""
    depths = [skin_depth(part, system.frequency or 0) for part in system if part.is_endless]
    deepest = max(filter(math.isfinite, depths), default=0.0)
    return default_reach(system, rtol) * min(max(1.0, deepest / extent(system)[1]), 10 / rtol, 1e6)


def skin_levels(degree: int, rtol: float) -> list[float]:
    """Depths in skin depths, down to where the field's energy has fallen well below `rtol`."""
    levels = [0.3 * max(degree, 2)]
    while levels[-1] < math.log(10 / rtol) / 2:
        levels.append(2.5 * levels[-1])
    return levels


def first_plan(system: System, rtol: float, degree: int, reach: float) -> Plan:
    mesh, frequency = with_cylinders(generate(system, rtol, reach)), system.frequency or 0.0
    corners, exponents, layers = _corner_layers(mesh, frequency, rtol, degree)
    if not frequency:
        mesh = with_narrow_corners(mesh, corners[exponents <= 1])
    mesh = with_corner_layers(mesh, corners, layers, LAYER_RATIO)
    mesh = with_skin_layers(mesh, frequency, skin_levels(degree, rtol))
    return Plan(mesh, degree, reach, corners, exponents)


def _corner_layers(
    mesh: TriangleMesh, frequency: float, rtol: float, degree: int
) -> tuple[Indices, Array, Indices]:
    """The singular vertices, their exponents, and the layers that each needs."""
    count = len(mesh.points)
    exponents, skins, sizes = np.full(count, np.inf), np.full(count, np.inf), np.zeros(count)
    vertices, static = singular_vertices(mesh)
    exponents[vertices] = static
    for index, part in enumerate(mesh.parts):
        if math.isfinite(depth := skin_depth(part, frequency)):
            own = np.intersect1d(mesh.corners, mesh.triangles[mesh.section(index)])
            skins[own], exponents[own] = np.minimum(skins[own], depth), exponents[own].clip(max=2)
    np.maximum.at(sizes, mesh.edges, mesh.edge_lengths[:, None])
    corners = np.flatnonzero(np.isfinite(exponents))
    exponents, outer = exponents[corners], np.log(np.maximum(sizes / skins, 1)[corners])
    # Down to the skin depth a corner keeps a share of the loss that falls only as its cube root.
    share = np.exp(-(2 * _SHIELDED_EXPONENT - 1) * outer)
    share *= 1 if frequency else _STEADY_CORNER_SHARE
    inner = np.log(share / (rtol * degree ** (4 * exponents))).clip(min=0) / (2 * exponents)
    layers = np.ceil((outer + inner) / -math.log(LAYER_RATIO) - 0.25).clip(0, 30)
    return corners, exponents, layers.astype(np.intp)


def far_share(plan: Plan, burden: Array) -> float:
    """The part of the `burden` that lies in the outer half of the box."""
    mesh = plan.mesh
    if not len(mesh.open_edges):
        return 0.0
    r, z = (mesh.points - [0, extent(mesh.parts)[0]]).T
    far = np.hypot(r, z) > mesh.boundary_distance / 2
    return float(burden[far[mesh.triangles].any(axis=1)].sum())


def improved(plan: Plan, burden: Array, most_degree: int) -> Plan:
    """A plan that should bring the sum of the cells' `burden` below 1."""
    mesh, corners = plan.mesh, plan.corners
    at_corners = np.bincount(mesh.triangles.ravel(), np.repeat(burden, 3))[corners]
    at_corner = np.isin(mesh.triangles, corners).any(axis=1)
    rest = np.where(at_corner, 0, burden)
    degree = plan.degree
    if rest.sum() > 0.6:
        wanted = math.ceil(math.log(rest.sum() / 0.4) / math.log(_PER_DEGREE))
        # An error that a few cells hold is cheaper to remove there.
        marked = _largest(rest, max(0.3, max(_LEAST_LEFT, 4.0**-degree) * rest.sum()))
        if degree + wanted <= most_degree and marked.sum() > len(mesh) / 20:
            degree += wanted
        else:
            rough, times = np.zeros(len(mesh)), marked.astype(np.intp)
            saturable = Matter(mesh).saturable
            rough[saturable] = rest[saturable]
            times += marked & _largest(rough, max(_MOST_AT_KNEE, _LEFT_AT_KNEE * rough.sum()))
            mesh = refined_repeatedly(mesh, times)
    excess = np.maximum(at_corners * (at_corners > 0.01).sum() / 0.2, 1)
    layers = np.ceil(np.log(excess) / (-2 * plan.exponents * math.log(LAYER_RATIO))).clip(0, 8)
    mesh = with_corner_layers(mesh, corners, layers.astype(np.intp), LAYER_RATIO)
    return replace(plan, mesh=mesh, degree=degree)


def _largest(shares: Array, left: float) -> Mask:
    """The fewest cells without which the `shares` add up to no more than `left`."""
    ranked, chosen = np.argsort(shares), np.zeros(len(shares), dtype=bool)
    chosen[ranked[np.cumsum(shares[ranked]) > left]] = True
    return chosen
