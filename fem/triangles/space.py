"""Continuous polynomials of one degree on a mesh, and their cell matrices."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, lru_cache

import numpy as np
from skfem import MeshTri
from skfem.assembly import Dofs

from fem.interface import Array
from fem.triangles.elements import (
    ElementTriHierarchical,
    cell_rule,
    edge_functions,
    orthonormal,
    rule_table,
    tabulate,
)
from fem.triangles.fronts import Elimination
from fem.triangles.samples import Samples, curl_factors, gradient_factors
from meshes.triangles.mesh import Indices, Mask, TriangleMesh, determinant, invert

# Takes r and the inverse Jacobian to the factors of a field; see `curl_factors`.
Operator = Callable[[Array, Array], Array]

# Numbers in a temporary array, which bounds the memory and keeps it in the cache.
_BATCH = 400_000
# Up to this degree, the products of all shape functions at all points stay in the cache.
_MOST_TABULATED = 8
# Cells that differ by this share of their size have one matrix. Errors are measured on the true
# cells, so this cannot spoil a bound.
_ALIKE = 1e-10
# Ten points that determine a cubic, which multiplies the shape functions in a straight cell.
_CUBIC = np.array([(i, j) for i in range(4) for j in range(4 - i)]).T / 3
_TO_MODES = np.linalg.inv(orthonormal(3, _CUBIC))
# The six pairs among a function's value and its two derivatives.
_LEFT, _RIGHT = np.triu_indices(3)
# (pairs, 10): the modes of the cubic that each pair needs; 3, 6 and 10 reach the degrees 1 to 3.
_TERMS: dict[Operator, Mask] = {
    curl_factors: np.arange(10) < np.array([3, 6, 6, 10, 10, 10])[:, None],
    gradient_factors: np.arange(10) < np.array([0, 0, 0, 3, 3, 3])[:, None],
}


def count_dofs(mesh: TriangleMesh, degree: int) -> int:
    return count_shared_dofs(mesh, degree) + (degree - 1) * (degree - 2) // 2 * len(mesh)


def count_shared_dofs(mesh: TriangleMesh, degree: int) -> int:
    """The unknowns on vertices and edges."""
    return len(mesh.points) + (degree - 1) * len(mesh.edges)


class Space:
    """The unknowns on vertices and edges come first, in a cell and in the mesh alike.

    The quadrature rule has `points`² points. By default it is exact for the energy in a straight
    cell, and has two more each way if any cell is curved.
    """

    def __init__(self, mesh: TriangleMesh, degree: int, points: int | None = None) -> None:
        self.mesh, self.degree, self.size = mesh, degree, count_dofs(mesh, degree)
        self.curved: Mask = mesh.patches.curved[mesh.patch]
        self.points = points or degree + (3 if self.curved.any() else 1)
        self.nodes, self.weights = cell_rule(self.points)
        topology = MeshTri(mesh.points.T.copy(), mesh.triangles.T.copy(), validate=False)
        numbering = Dofs(topology, ElementTriHierarchical(degree)).element_dofs
        self.dofs: Indices = np.ascontiguousarray(numbering.T, dtype=np.intp)
        self._blocks: dict[int, list[Samples]] = {}
        self._shares: dict[Operator, Array] = {}

    def samples(
        self, cells: Indices, local: Array | None = None, *, points: int | None = None
    ) -> Samples:
        """At the reference points `local` (2, q), or at those of a quadrature rule."""
        if local is None:
            local, weights = cell_rule(points or self.points)
            table = rule_table(self.degree, points or self.points)
        else:
            weights, table = np.ones(local.shape[1]), tabulate(self.degree, local)
        position, jacobian = self._map(cells, local)
        inverse, stretch, dofs = invert(jacobian), abs(determinant(jacobian)), self.dofs[cells]
        return Samples(cells, local, weights, position, inverse, stretch, table, dofs, self.size)

    def _map(self, cells: Indices, local: Array) -> tuple[Array, Array]:
        if self.curved[cells].any():
            return self.mesh.map(cells, local)
        origin, jacobian = self.mesh.map(cells, np.zeros((2, 1)))
        return origin + jacobian[..., 0].transpose(0, 2, 1) @ local, jacobian

    @cached_property
    def everywhere(self) -> Samples:
        """The quadrature points of all cells."""
        return self.samples(np.arange(len(self.mesh)))

    @cached_property
    def elimination(self) -> Elimination:
        """What all factorizations on this space share."""
        return Elimination(self.mesh.triangles, self.degree, self.dofs)

    def batches(self, cells: Indices | None = None, fields: int = 1) -> list[Indices]:
        """Groups of cells, all straight or all curved, in which so many `fields` fit at once."""
        cells = np.arange(len(self.mesh)) if cells is None else cells
        step = max(16, _BATCH // (fields * len(self.weights)))
        groups = cells[~self.curved[cells]], cells[self.curved[cells]]
        return [group[k : k + step] for group in groups for k in range(0, len(group), step)]

    def blocks(self, fields: int = 1) -> list[Samples]:
        """The quadrature points of all cells, in `batches`. They are kept for the next call."""
        if fields * len(self.weights) * len(self.mesh) <= _BATCH and not self.curved.any():
            return [self.everywhere]
        fields = 4 ** ((fields.bit_length() + 1) // 2)
        if fields not in self._blocks:
            self._blocks[fields] = [self.samples(cells) for cells in self.batches(None, fields)]
        return self._blocks[fields]

    def resampled(self, at: Samples) -> Samples:
        """The points of `at`, which may come from a space of another degree on this mesh."""
        if at.table.shape[1] == self.dofs.shape[1]:
            return at
        usual = at.local is self.nodes
        table = rule_table(self.degree, self.points) if usual else tabulate(self.degree, at.local)
        return replace(at, table=table, dofs=self.dofs[at.cells], size=self.size)

    def edge_dofs(self, edges: Indices) -> Indices:
        """The unknowns that do not vanish on some of the mesh's edges."""
        cell, side = np.nonzero(np.isin(self.mesh.cell_edges, edges))
        return np.unique(self.dofs[cell[:, None], edge_functions(self.degree)[side]])

    def cell_matrices(self, material: Array, operator: Operator = curl_factors) -> Array:
        """(cells, functions, functions): ∫ material·B(u)·B(v) dV, with each cell's `material`."""
        return self.assembler(material, operator)(np.arange(len(self.mesh)))

    def assembler(self, material: Array, operator: Operator) -> Callable[[Indices], Array]:
        """Takes some cells to their `cell_matrices`, so that not all need be held at once.

        A straight cell's matrix is a sum of reference matrices, so one product gives them all.
        """
        count, terms = self.dofs.shape[1], _TERMS[operator]
        if operator not in self._shares:
            position, jacobian = self._straight_map
            factors = operator(position[0], invert(jacobian))
            weights = 2 * np.pi * position[0] * abs(determinant(jacobian))
            cubics = (factors[:, _LEFT] * factors[:, _RIGHT]).sum(axis=0) * weights
            # Each product of factors, times r, is a polynomial whose degree the operator sets.
            self._shares[operator] = (cubics @ _TO_MODES).transpose(1, 0, 2)[:, terms]
        shares, reference = self._shares[operator], _reference_matrices(self.degree)[terms]
        models, curved = np.arange(len(self.mesh)), np.flatnonzero(self.curved)
        if len(curved):
            models[curved] = curved[_first_of_its_kind(self._curved_shapes)]
        copied = np.flatnonzero(np.bincount(models) > 1)
        common = self._unit_matrices(copied, operator)

        def matrices(cells: Indices) -> Array:
            found = (shares[cells] * material[cells, None] @ reference).reshape(-1, count, count)
            if len(bent := np.flatnonzero(self.curved[cells])):
                is_copy = np.isin(models[cells[bent]], copied)
                copies, others = bent[is_copy], bent[~is_copy]
                found[copies] = common[np.searchsorted(copied, models[cells[copies]])]
                found[others] = self._unit_matrices(cells[others], operator)
                found[bent] *= material[cells[bent], None, None]
            return found

        return matrices

    def _unit_matrices(self, curved: Indices, operator: Operator) -> Array:
        count, unit = self.dofs.shape[1], np.eye(2)[..., None, None]
        batches = (self.samples(cells) for cells in self.batches(curved, count))
        found = [self.varying_matrices(at, unit, operator) for at in batches]
        return np.concatenate([np.empty((0, count, count)), *found])

    @cached_property
    def _curved_shapes(self) -> Array:
        """A row for each curved cell, which is the same for its copies along the axis, as in the
        turns of a winding."""
        cells = np.flatnonzero(self.curved)
        position, jacobian = self.mesh.map(cells, cell_rule(3)[0])
        quantum = 2 ** np.round(np.log2(_ALIKE * self.mesh.diameters[cells]))
        shapes = np.hstack([position[0], *jacobian[0], *jacobian[1]])
        return np.column_stack([quantum, np.round(shapes / quantum[:, None]) + 0.0])

    @cached_property
    def _straight_map(self) -> tuple[Array, Array]:
        """At the points of a cubic. The curved cells' values are finite, and not used."""
        origin, jacobian = self.mesh.map(np.arange(len(self.mesh)), np.full((2, 1), 1 / 3))
        return origin + jacobian[..., 0].transpose(0, 2, 1) @ (_CUBIC - 1 / 3), jacobian

    def varying_matrices(
        self, at: Samples, tensor: Array, operator: Operator = curl_factors
    ) -> Array:
        """∫ B(u)·tensor·B(v) dV over the cells of `at`, for a `tensor` (2, 2, c, q)."""
        factors, tensor = operator(at.r, at.inverse), tensor * at.volumes
        weighted = tensor[:, :1] * factors[0] + tensor[:, 1:] * factors[1]
        first = 0 if _TERMS[operator][0].any() else 1  # the values of the functions may not enter
        if at.local is self.nodes and self.degree <= _MOST_TABULATED:
            pairs = range(3 * first, 6)
            forms = np.empty((len(at.cells), len(pairs), len(self.weights)))
            for k, pair in enumerate(pairs):
                left, right = factors[:, _LEFT[pair]], weighted[:, _RIGHT[pair]]
                np.add(left[0] * right[0], left[1] * right[1], out=forms[:, k])
            products, places = _point_products(self.degree, self.points)
            upper = forms.reshape(len(forms), -1) @ products[3 * first * len(self.weights) :]
            return upper.take(places, axis=1)
        used = slice(first, 3)
        forms = np.einsum("ikcq,ilcq->qckl", factors[:, used], weighted[:, used])
        table = np.ascontiguousarray(at.table[used].transpose(2, 0, 1))
        points, kinds, count = table.shape
        # Every cell has the same table, so the sum over the points is one large product.
        right = (forms.transpose(0, 2, 1, 3) @ table[:, None]).reshape(points * kinds, -1)
        matrices = table.reshape(-1, count).T @ right
        return matrices.reshape(count, -1, count).transpose(1, 0, 2)


def _first_of_its_kind(rows: Array) -> Indices:
    """For each row, the first that is equal to it."""
    firsts: dict[bytes, int] = {}
    return np.array([firsts.setdefault(row.tobytes(), k) for k, row in enumerate(rows)], np.intp)


@lru_cache(4)
def _point_products(degree: int, points: int) -> tuple[Array, Indices]:
    """(pairs · points, entries): ∂φa·∂φb at a rule's points, made symmetric, for the entries of an
    upper triangle; and which of those each entry of the whole matrix is."""
    table = rule_table(degree, points).mT
    rows, columns = np.triu_indices(table.shape[2])
    products = table[_LEFT][..., rows] * table[_RIGHT][..., columns]
    mixed = _LEFT != _RIGHT
    products[mixed] += table[_RIGHT[mixed]][..., rows] * table[_LEFT[mixed]][..., columns]
    places = np.empty((table.shape[2],) * 2, np.intp)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return np.ascontiguousarray(products.reshape(-1, len(rows))), places


@cache
def _reference_matrices(degree: int) -> Array:
    """(pairs, 10, functions²): ∫ (each mode)·∂φa·∂φb over the reference cell, made symmetric."""
    (nodes, weights), table = cell_rule(degree + 2), rule_table(degree, degree + 2)
    weighted = table[_LEFT, None] * (orthonormal(3, nodes) * weights)[:, None]
    products = weighted @ table[_RIGHT, None].mT
    products[_LEFT != _RIGHT] += products[_LEFT != _RIGHT].mT
    return products.reshape(6, 10, -1)
