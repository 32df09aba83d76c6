"""Three routes to the axial force on a part. They agree only as the mesh is refined.

Each takes the unknowns `u` at the parts' currents. None of them takes out a part's force on
itself, which is zero only in the limit.
"""

import numpy as np
from scipy.spatial import KDTree
from skfem import Basis, ElementTriP1, FacetBasis
from skfem.helpers import dot, grad

from coils import MU0
from fem.textbook.forms import Array, flux_density
from fem.textbook.model import Indices, MeshedSystem


def lorentz(model: MeshedSystem, u: Array, part: int) -> float:
    """∫ J × B dV, over the currents and the currents that stand for the magnetization."""
    it, cells, mesh = model.system[part], model.cells[part], model.mesh
    mu = it.material.initial_permeability
    # A sheet feels the mean of the fields on its two sides.
    sides = [model.on_part(part, side) for side in (0, 1)]
    b_r = np.mean([_field(model, side, u)[0] for side in sides], axis=0)
    force = _integral(sides[0], -mu * it.current * model.current_density(part, sides[0]) * b_r)
    if not is_magnetized(model, part):
        return force

    # The surface carries the current M × n, where M = B/μ0 − H just inside it.
    inside = np.isin(mesh.f2t, cells)
    surface = np.setdiff1d(np.flatnonzero(inside[0] != inside[1]), model.axis)
    sides = [model.on_facets(surface, side) for side in (0, 1)]
    fields = [_field(model, side, u) for side in sides]
    first_is_inside = inside[0, surface, None]
    n_r, n_z = np.where(first_is_inside, 1, -1) * sides[0].normals
    coercive = it.current * model.coercive_field(part)[:, None, None]
    m_r, m_z = np.where(first_is_inside, *fields) * (1 - 1 / mu) / MU0 + coercive
    return force + _integral(sides[0], -(m_z * n_r - m_r * n_z) * np.mean(fields, axis=0)[0])


def maxwell(model: MeshedSystem, u: Array, part: int) -> float:
    """∮ T·n dS for Maxwell's stress T, along edges in the air around the part."""
    mesh = model.mesh
    enclosed = np.append(_displacement(model, part)[mesh.t].mean(axis=0) > 0.5, False)[mesh.f2t]
    contour = np.setdiff1d(np.flatnonzero(enclosed[0] != enclosed[1]), model.axis)
    sides = [model.on_facets(contour, side) for side in (0, 1)]
    normal = np.where(enclosed[0, contour, None], 1, -1) * sides[0].normals
    stress = np.mean([_axial_stress(_field(model, side, u)) for side in sides], axis=0)
    return _integral(sides[0], dot(stress, normal))


def virtual_work(model: MeshedSystem, u: Array, part: int) -> float:
    """The exact slope of the discrete co-energy, as the part moves and the air's cells stretch.

    For a displacement g along the axis, that slope is −∫ T·∇g dV.
    """
    basis = model.basis
    g = basis.with_element(ElementTriP1()).interpolate(_displacement(model, part))
    return -_integral(basis, dot(_axial_stress(_field(model, basis, u)), grad(g)))


FORCE_ROUTES = {"lorentz": lorentz, "maxwell": maxwell, "virtual-work": virtual_work}


def is_magnetized(model: MeshedSystem, part: int) -> bool:
    return model.system[part].material.is_magnetic or bool(model.coercive_field(part).any())


def applies(route: str, model: MeshedSystem, part: int) -> bool:
    """Only J × B in a plain winding does without air all round the part."""
    if route == "lorentz" and len(model.cells[part]) and not is_magnetized(model, part):
        # Iron shares no cell with a winding, and the field of other windings is continuous.
        return True
    return not np.isin(model.vertices(part), _vertices_held(model, part)).any()


def _vertices_held(model: MeshedSystem, part: int) -> Indices:
    """Those of the other parts, and of the outer boundary."""
    others = [model.vertices(other) for other in range(len(model.system)) if other != part]
    return np.concatenate([*others, model.mesh.facets[:, model.wall].ravel()])


def _displacement(model: MeshedSystem, part: int) -> Array:
    """At each vertex: 1 on and near the part, and 0 on and near everything else.

    It changes only in the middle of the gaps, away from the corners, where the field is worst.
    """
    points = model.mesh.p[:, : model.mesh.nvertices].T
    own = KDTree(points[model.vertices(part)]).query(points)[0]
    others = KDTree(points[_vertices_held(model, part)]).query(points)[0]
    return np.clip(2 * (others / (own + others) - 0.25), 0, 1)


def _axial_stress(b: Array) -> Array:
    """(Tzr, Tzz) of Maxwell's stress in air."""
    b_r, b_z = b
    return np.array([b_z * b_r, (b_z**2 - b_r**2) / 2]) / MU0


def _field(model: MeshedSystem, basis: Basis | FacetBasis, u: Array) -> Array:
    return flux_density(basis.interpolate(u), basis.global_coordinates()[0], model.k)


def _integral(basis: Basis | FacetBasis, values: Array) -> float:
    """Over the solid, or the surface, that the basis's cells or facets sweep round the axis."""
    return float(np.sum(values * 2 * np.pi * basis.global_coordinates()[0] * basis.dx))
