"""Our sparse factorization and our mesher beside well-kept libraries, by CPU time on one thread.

    python -m benchmarks.libraries

CHOLMOD is cvxopt's build. Summing the cell matrices into a sparse one is not timed for the
libraries, though our fronts do that as they go.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from cvxopt import cholmod, matrix, spmatrix
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay
from threadpoolctl import threadpool_limits

from benchmarks.grid_ngsolve import timed
from coils import Body, Coil, InputError, System
from fem.textbook import meshing
from fem.triangles.design import first_plan, reach_for
from fem.triangles.fronts import Elimination
from fem.triangles.linear import Factorization
from fem.triangles.space import Space
from meshes.triangles.generation import generate
from meshes.triangles.refinement import refined
from tests.reference_cases import IRON

POT_CORE = System(IRON["gapped pot core"]["parts"])


def least_times(sides: dict[str, Callable[[], Any]], repeats: int = 5) -> dict[str, float]:
    """The sides take turns."""
    times = [[timed(call)[0] for call in sides.values()] for _ in range(repeats)]
    return dict(zip(sides, np.min(times, axis=0).tolist(), strict=True))


def factorizations(degree: int, halvings: int) -> None:
    mesh = first_plan(POT_CORE, 1e-8, 10, reach_for(POT_CORE, 1e-8)).mesh
    for _ in range(halvings):
        mesh = refined(mesh)
    space, rim = Space(mesh, degree), 3 * degree
    matrices, fixed = space.cell_matrices(np.ones(len(mesh))), space.edge_dofs(mesh.open_edges)

    def condensed() -> np.ndarray:
        coupling = matrices[:, rim:, :rim]
        response = np.linalg.solve(matrices[:, rim:, rim:], coupling)
        return matrices[:, :rim, :rim] - coupling.mT @ response

    def summed(local: np.ndarray, dofs: np.ndarray) -> sparse.csc_array:
        rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None])
        whole = sparse.csc_array((local.ravel(), (rows.ravel(), columns.ravel())))
        free = np.setdiff1d(dofs, fixed)
        return whole[free][:, free]

    def for_cholmod(whole: sparse.csc_array) -> spmatrix:
        lower = sparse.tril(whole, format="coo")
        return spmatrix(matrix(lower.data), *(matrix(at.astype(int)) for at in lower.coords))

    def ours() -> None:
        Factorization(matrices.__getitem__, Elimination(mesh.triangles, degree, space.dofs), fixed)

    def by_cholmod(given: spmatrix) -> None:
        cholmod.numeric(given, cholmod.symbolic(given))

    edges = summed(condensed(), space.dofs[:, :rim])
    on_edges, on_all = for_cholmod(edges), for_cholmod(summed(matrices, space.dofs))
    pattern, symmetric = cholmod.symbolic(on_all), {"SymmetricMode": True}
    times = least_times(
        {
            "ours": ours,
            "CHOLMOD": lambda: by_cholmod(on_all),
            "CHOLMOD, condensed": lambda: (condensed(), by_cholmod(on_edges)),
            "SuperLU, condensed": lambda: (
                condensed(),
                splu(edges, "MMD_AT_PLUS_A", 0, relax=4, panel_size=8, options=symmetric),
            ),
            "ours again": lambda: Factorization(matrices.__getitem__, space.elimination, fixed),
            "CHOLMOD again": lambda: cholmod.numeric(on_all, pattern),
        }
    )
    first, again = times.pop("ours"), times.pop("ours again")
    print(f"Order {degree}, {space.size:,} unknowns: ours {first * 1e3:.0f} ms")
    for name, seconds in times.items():
        print(f"  {name}: {seconds / (again if 'again' in name else first):.1f} times ours")


def meshers() -> None:
    """Two poles across a narrow gap. gmsh has the settings of the textbook solver."""
    for gap in (1e-2, 1e-4, 1e-6):
        poles = Body(0, 1, gap, 1, 1000), Body(0, 0.8, -1, 0, 1000)
        system = System([Coil(1.2, 1.5, -0.5, 0.5), *poles])
        mesh = generate(system, 1e-8)
        lost = len(mesh.points) - len(np.unique(Delaunay(mesh.points).simplices))
        print(f"Gap {gap:g}: Qhull loses {lost} of our {len(mesh.points)} points")
        print(f"  ours: {_quality(mesh.points[mesh.triangles])}")
        try:
            theirs = meshing.generate(system, 10, 0)
        except InputError as error:
            print(f"  {error}")
        else:
            print(f"  gmsh: {_quality(theirs.points[theirs.cells[0].data[:, :3], :2])}")


def _quality(corners: np.ndarray) -> str:
    places = corners @ [1, 1j]
    angles = np.angle((np.roll(places, 1, 1) - places) / (np.roll(places, -1, 1) - places), True)
    return f"{len(corners):,} cells, widest angle {abs(angles).max():.3f}°"


if __name__ == "__main__":
    with threadpool_limits(1):
        for each in (5, 0), (10, 0), (6, 1):
            factorizations(*each)
        meshers()
