"""The fast assembly and the direct solver, against scikit-fem's plain assembly and SciPy."""

import gc
import pickle
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem import Basis, BilinearForm, MeshTri

import fem
from coils import Body, Coil, InputError, RoundWire
from fem.triangles import latest, linear
from fem.triangles.elements import ElementTriHierarchical
from fem.triangles.fronts import Elimination
from fem.triangles.linear import Factorization
from fem.triangles.samples import curl_factors, gradient_factors
from fem.triangles.space import Space
from meshes.triangles.generation import generate
from meshes.triangles.mesh import TriangleMesh


@cache
def scattered_mesh(seed, side=4, pieces=1):
    """Squares of jittered triangles beside each other, with their vertices in no order."""
    random, square = np.random.default_rng(seed), MeshTri.init_tensor(*2 * [np.arange(side + 1.0)])
    count = square.nvertices
    points = np.vstack([np.add(square.p.T, [1 + 2 * side * k, 0]) for k in range(pieces)])
    triangles = np.vstack([square.t.T + count * k for k in range(pieces)])
    order = random.permutation(len(points))
    points = points + random.uniform(-0.2, 0.2, points.shape)
    return TriangleMesh.straight((), points[order], np.argsort(order)[triangles], [])


def summed(space, matrices):
    rows, columns = np.broadcast_arrays(space.dofs[:, :, None], space.dofs[:, None])
    return sparse.csc_array((matrices.ravel(), (rows.ravel(), columns.ravel())))


def plainly_assembled(space, operator, tensor):
    def field(u, r):
        if operator is gradient_factors:
            return u.grad
        return np.array([-r * u.grad[1], 2 * u + r * u.grad[0]])

    @BilinearForm
    def energy(u, v, w):
        r = w.x[0]
        return 2 * np.pi * r * np.einsum("icq,ijcq,jcq->cq", field(u, r), tensor, field(v, r))

    mesh = MeshTri(space.mesh.points.T.copy(), space.mesh.triangles.T.copy())
    element = ElementTriHierarchical(space.degree)
    return energy.assemble(Basis(mesh, element, quadrature=(space.nodes, space.weights)))


@pytest.mark.parametrize("operator", [curl_factors, gradient_factors])
@pytest.mark.parametrize("degree", [1, 2, 5])
def test_cell_matrices_equal_plain_assembly(operator, degree):
    space, random = Space(scattered_mesh(0, 2), degree), np.random.default_rng(1)
    material = random.uniform(1, 9, len(space.mesh))
    shape = (2, 2, len(space.mesh), len(space.weights))
    uniform = np.broadcast_to(np.eye(2)[..., None, None] * material[:, None], shape)
    varying = random.normal(size=shape)
    varying += varying.swapaxes(0, 1)
    for matrices, tensor in (
        (space.cell_matrices(material, operator), uniform),
        (space.varying_matrices(space.everywhere, varying, operator), varying),
    ):
        plain = plainly_assembled(space, operator, tensor)
        assert abs(summed(space, matrices) - plain).max() < 1e-12 * abs(plain).max()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 3),
    degree=st.integers(1, 9),
    pieces=st.integers(1, 2),
    held=st.integers(0, 6),
    loads=st.sampled_from([(), (3,)]),
    factor=st.sampled_from([1.0, 1 + 2j, -1.0]),  # −1 stands for a pivot that rounding has spoilt
)
def test_the_solver_equals_scipys(seed, degree, pieces, held, loads, factor):
    space, random = Space(scattered_mesh(seed, 4, pieces), degree), np.random.default_rng(seed)
    matrices = factor * space.cell_matrices(10 ** random.uniform(0, 2, len(space.mesh)))
    edges = np.append(space.mesh.outer_edges, random.choice(len(space.mesh.edges), held))
    fixed = space.edge_dofs(edges)
    f, free = random.normal(size=(*loads, space.size)), np.setdiff1d(range(space.size), fixed)
    expected = np.zeros(f.shape, matrices.dtype)
    expected[..., free] = spsolve(summed(space, matrices)[free][:, free], f[..., free].T).T
    u = Factorization(matrices.__getitem__, space.elimination, fixed)(f)
    assert abs(u - expected).max() < 1e-8 * abs(expected).max()


@pytest.mark.parametrize("factor", [1.0, 1 + 2j])
def test_any_cells_may_share_an_unknown(factor, monkeypatch):
    monkeypatch.setattr(linear, "_BATCH", 5000)
    space, random = Space(scattered_mesh(0, 14, 2), 3), np.random.default_rng(0)
    extra = space.size + 2 * random.integers(0, 5, len(space.mesh))  # with gaps between them
    dofs = np.column_stack([extra, space.dofs])
    halves = random.normal(size=(*dofs.shape, dofs.shape[1]))
    matrices, f = factor * halves @ halves.mT, random.normal(size=(20, dofs.max() + 1))
    fronts = Elimination(space.mesh.triangles, 3, dofs)
    u = Factorization(matrices.__getitem__, fronts, np.zeros(0, int))(f)
    whole = summed(SimpleNamespace(dofs=dofs), matrices)
    assert whole @ u.T == pytest.approx((f * fronts.is_used).T, abs=1e-8)
    assert not u[:, ~fronts.is_used].any()


@pytest.mark.parametrize("degree", [2, 4])
def test_a_singular_matrix_is_refused(degree):
    space = Space(scattered_mesh(0), degree)
    matrices = space.cell_matrices(np.zeros(len(space.mesh)))
    with pytest.raises(InputError, match="cannot be solved"):
        Factorization(matrices.__getitem__, space.elimination, np.zeros(0, int))


def test_the_turns_of_a_winding_share_matrices_that_are_right_for_each():
    wire = RoundWire(0.05, 2e-4, turns=12, pitch=4.5e-4)
    space = Space(generate((wire,), 0.1), 3)
    material = np.where(space.mesh.centres[:, 1] > 1e-3, 2.0, 1.0)
    matrices = space.cell_matrices(material)
    tensor = np.eye(2)[..., None, None] * material[:, None]
    each = space.varying_matrices(space.everywhere, tensor)
    assert (abs(matrices - each).max(axis=(1, 2)) < 1e-9 * abs(each).max(axis=(1, 2))).all()
    assert len(np.unique(matrices[space.curved], axis=0)) < 0.8 * space.curved.sum()


def test_forces_are_the_same_with_and_without_the_last_factors():
    parts = [Coil(1, 2, 0, 1), Body(0, 0.5, 0.3, 2, 100)]
    solution = next(fem.refinements(parts, "uniform"))
    copy = pickle.loads(pickle.dumps(solution))
    assert np.array_equal(solution.axial_forces, copy.axial_forces)


def test_the_last_factors_go_with_their_solution():
    solution = fem.solve([Coil(1, 2, 0, 1), Body(0, 0.5, 0.3, 2, 100)], 1e-2)
    assert len(latest._LATEST) == 1
    del solution
    gc.collect()
    assert not latest._LATEST
