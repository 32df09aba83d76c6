"""Assemble, apply the boundary conditions, and solve."""

from collections.abc import Iterable
from os import PathLike

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu

from coils import MU0, InputError, Part, as_system
from coils.limits import check_limit
from fem.textbook import meshing, scope
from fem.textbook.forms import UNKNOWNS, Array, stiffness, surface_mass
from fem.textbook.model import Indices, MeshedSystem
from fem.textbook.solution import TextbookSolution

ELEMENTS = {
    1: skfem.ElementTriP1,
    2: skfem.ElementTriP2,
    3: skfem.ElementTriP3,
    4: skfem.ElementTriP4,
}
# With the power of the distance at which the error of each falls.
OUTER_BOUNDARIES = {"dirichlet": 3.0, "neumann": 3.0, "robin": 5.0, "kelvin": np.inf}
MAX_DOFS = 600_000


def solve(
    parts: Part | Iterable[Part],
    element: skfem.Element | None = None,
    unknown: str = "A",
    outer: str = "dirichlet",
    distance: float = 10,
    refine: int = 0,
    *,
    mesh: str | PathLike[str] | None = None,
) -> TextbookSolution:
    """Solve for the steady magnetic vector potential on one mesh, with no estimate of the error.

    Args:
        parts: Coils, magnets and linear iron of any outline, on one axis in open space.
        element: A continuous scikit-fem element on triangles; `skfem.ElementTriP2()` by default.
        unknown: What the element approximates: "A", "rA" or "A/r".
        outer: The outer boundary: "dirichlet" (A = 0), "neumann" (no tangential H), "robin" (the
            condition that a dipole meets) or "kelvin" (all of space, by inversion).
        distance: The boundary's radius, in sizes of the system. The size is the radius of the ball
            about the system's middle that holds the rectangles around its parts.
        refine: How many times every cell is cut into four.
        mesh: A mesh file to use instead of pygmsh's. It has its own boundary, and so takes no
            `distance`.

    Returns:
        The inductances in henries, the forces in newtons, and scikit-fem's basis and potentials.

    Examples:
        >>> from coils import Coil
        >>> t = solve(Coil(1, 3, 0, 2), skfem.ElementTriP4(), outer="kelvin")
        >>> print(f"{t.inductance[0, 0] * 1e6:.3f} µH")
        2.533 µH
    """
    system, element = as_system(parts), skfem.ElementTriP2() if element is None else element
    scope.check_system(system)
    scope.check_choice("unknown", unknown, UNKNOWNS)
    scope.check_choice("outer", outer, OUTER_BOUNDARIES)
    scope.check_mesh_settings(distance, refine, mesh)
    degree = scope.checked_degree(element)

    if mesh is None:
        triangles = meshing.generate(system, distance, refine)
    else:
        triangles = meshing.read(mesh, system, refine)
    model = MeshedSystem(system, triangles, element, UNKNOWNS[unknown])
    count = skfem.assembly.Dofs(model.mesh, element).N * (2 if outer == "kelvin" else 1)
    check_limit(count, MAX_DOFS, "unknowns for the textbook solver (refine less)")

    basis = model.basis
    matrix = stiffness.assemble(basis, nu=model.reluctivity, k=model.k)
    loads = np.column_stack([model.load(part) for part in range(len(system))])
    # A and rA vanish on the axis. A/r does not: there it is half of Bz.
    fixed = np.zeros(basis.N, dtype=bool)
    fixed[basis.get_dofs(model.axis).all()] = unknown != "A/r"
    if outer == "dirichlet":
        fixed[basis.get_dofs(model.wall).all()] = True
    elif outer == "robin":
        matrix += _dipole_energy(model)
    elif outer == "kelvin":
        matrix, fixed = _with_kelvin_image(model, matrix, fixed)
    # Neumann's condition is the natural one: it holds where nothing is asked.

    loads = np.pad(loads, ((0, len(fixed) - basis.N), (0, 0)))
    potentials = _solve_each(matrix, loads, np.flatnonzero(fixed))
    return TextbookSolution(
        model=model,
        potentials=potentials[: basis.N].T,
        inductance=potentials.T @ (matrix @ potentials),  # The energy is ½ Σ Lij·Ii·Ij.
        dofs=int(np.count_nonzero(~fixed)),
        degree=degree,
        boundary_order=OUTER_BOUNDARIES[outer],
    )


def _solve_each(matrix: sparse.csr_matrix, loads: Array, fixed: Indices) -> Array:
    """Solve for each column of `loads`, with one factorization."""
    free_matrix = skfem.condense(matrix, D=fixed, expand=False).tocsc()
    # The matrix is symmetric and positive definite, so its own diagonal gives the pivots.
    factors = splu(free_matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    systems = (skfem.condense(matrix, load, D=fixed) for load in loads.T)
    return np.column_stack(
        [skfem.solve(*each, solver=lambda _, load: factors.solve(load)) for each in systems]
    )


def _dipole_energy(model: MeshedSystem) -> sparse.csr_matrix:
    """∮ A·v dS / (μ0·R) on the sphere of radius R: for a dipole, twice the energy outside it."""
    mass = surface_mass.assemble(model.on_facets(model.wall), k=model.k)
    return mass / (MU0 * _wall_radius(model))


def _with_kelvin_image(
    model: MeshedSystem, matrix: sparse.csr_matrix, fixed: Array
) -> tuple[sparse.csr_matrix, Array]:
    """Add the space outside the sphere, turned inside out into a second ball of air.

    The image A′(ρ) = (R/ρ)·A(R²/ρ) is again a potential in air, and is smooth at the centre. The
    energy outside is the image's, less the term that the dipole's condition adds. The image uses
    the same mesh, and shares the unknowns on the sphere.
    """
    basis = model.basis
    outside = stiffness.assemble(basis, nu=1 / MU0, k=model.k) - _dipole_energy(model)
    own = basis.complement_dofs(basis.get_dofs(model.wall))
    numbers = np.arange(basis.N)
    numbers[own] = basis.N + np.arange(len(own))
    identity = sparse.identity(basis.N + len(own), format="csr")
    ball, image = identity[: basis.N], identity[numbers]
    joined = ball.T @ matrix @ ball + image.T @ outside @ image
    return joined.tocsr(), np.append(fixed, fixed[own])


def _wall_radius(model: MeshedSystem) -> float:
    r, z = model.mesh.p[:, model.mesh.facets[:, model.wall].ravel()]
    radii = np.hypot(r, z - (z.min() + z.max()) / 2)
    if np.ptp(radii) > 1e-4 * radii.max():
        raise InputError(
            "the 'robin' and 'kelvin' boundaries need a mesh that ends on a half circle, in "
            "second-order cells if it is refined; use 'dirichlet' or 'neumann' on this one"
        )
    return float(radii.mean())
