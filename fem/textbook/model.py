"""The parts on a scikit-fem mesh: where each lies, and its material and source there."""

import itertools
from functools import cached_property
from typing import Any

import meshio
import numpy as np
import shapely
from numpy.typing import NDArray
from skfem import Basis, Element, FacetBasis, MappingIsoparametric, MeshTri2
from skfem.quadrature import get_quadrature_tri

from coils import MU0, InputError, Part, System, part_names
from fem.textbook.forms import Array, current_load, magnet_load
from fem.textbook.meshing import shape_of

Indices = NDArray[np.intp]
CENTROID = np.full((2, 1), 1 / 3)


class _Mapping(MappingIsoparametric):
    def invF(self, x: Array, tind: Indices | None = None, **_: Any) -> Array:
        """Rounding in small cells defeats the default tolerance. Newton squares this one."""
        return super().invF(x, tind, newton_tol=1e-5)


class MeshedSystem:
    """A system on a `mesh`, with an `element` for the unknown u = A/rᵏ.

    Each part has its `cells` or, if it is a sheet or a disk, its `facets`.
    """

    def __init__(self, system: System, triangles: meshio.Mesh, element: Element, k: int) -> None:
        self.system, self.element, self.k = system, element, k
        self.mesh = mesh = _to_skfem(triangles)
        self.mapping = _Mapping(mesh, mesh.elem(), mesh.bndelem)
        self.cells = [self._cells_of(part) for part in system]
        self.facets = [self._facets_of(part) for part in system]
        self.permeability = np.ones(mesh.nelements)  # relative, in each cell
        for part, cells in zip(system, self.cells, strict=True):
            if part.material.is_magnetic:
                self.permeability[cells] = part.material.permeability
        outer = mesh.boundary_facets()
        on_axis = (mesh.p[0, mesh.facets[:, outer]] == 0).all(axis=0)
        self.axis, self.wall = outer[on_axis], outer[~on_axis]
        self._check()

    @cached_property
    def basis(self) -> Basis:
        return self.on_cells(None)

    @property
    def reluctivity(self) -> Array:
        """ν at the quadrature points."""
        return np.broadcast_to(1 / (MU0 * self.permeability[:, None]), self.basis.dx.shape)

    def on_cells(self, cells: Indices | None, points: Array | None = None) -> Basis:
        """The basis on some cells, at the quadrature's or at other reference `points`."""
        rule = _quadrature(self.element) if points is None else (points, np.ones(points.shape[1]))
        return Basis(self.mesh, self.element, self.mapping, elements=cells, quadrature=rule)

    def on_facets(self, facets: Indices, side: int = 0) -> FacetBasis:
        """The basis on one side of some facets. The normal points from side 0 to side 1."""
        order = 2 * self.element.maxdeg + 4
        return FacetBasis(self.mesh, self.element, self.mapping, order, facets=facets, side=side)

    def on_part(self, part: int, side: int = 0) -> Basis | FacetBasis:
        cells = self.cells[part]
        return self.on_cells(cells) if len(cells) else self.on_facets(self.facets[part], side)

    def vertices(self, part: int) -> Indices:
        return np.union1d(self.mesh.t[:, self.cells[part]], self.mesh.facets[:, self.facets[part]])

    def current_density(self, part: int, basis: Basis | FacetBasis) -> Array:
        """J for one ampere, at the quadrature points of the part's `basis`."""
        source, r = self.system[part].source, basis.global_coordinates()[0]
        profile = 1 / r if source.falls_with_radius else np.ones_like(r)
        turns = self.system[part].turns if source.is_current else 0
        return turns * profile / np.sum(profile * basis.dx)

    def coercive_field(self, part: int) -> Array:
        """(Hr, Hz) for one ampere. A magnet counts as a turn of magnetization × height."""
        it = self.system[part]
        is_magnet = it.source.distribution == "magnetization"
        strength = it.material.coercive_field(1 / it.height) if is_magnet else 0.0
        return strength * np.array(it.source.direction)

    def load(self, part: int) -> Array:
        """The right-hand side for one ampere in a part."""
        basis = self.on_part(part)
        if self.system[part].source.is_current:
            return current_load.assemble(basis, J=self.current_density(part, basis), k=self.k)
        radial, axial = self.coercive_field(part)
        return magnet_load.assemble(basis, Hc_r=radial, Hc_z=axial, k=self.k)

    def locate(self, point: Array) -> tuple[Indices, Array]:
        """The cell that holds a point (r, z), and the point's place in the reference triangle."""
        corners = self.mesh.p[:, self.mesh.t]
        low, high = corners.min(axis=1), corners.max(axis=1)
        slack = (high - low).max(axis=0) / 4  # for the bulge of a curved cell
        near = (low - slack <= point[:, None]) & (point[:, None] <= high + slack)
        cells = np.flatnonzero(near.all(axis=0))
        local = np.full((2, len(cells), 1), 1 / 3)
        mapping = _Mapping(self.mesh, self.mesh.elem())  # It keeps every Jacobian that it meets.
        for _ in range(6):  # Newton's method, kept close to each cell
            miss = point[:, None, None] - mapping.F(local, cells)
            step = np.einsum("ijcq,jcq->icq", mapping.invDF(local, cells), miss)
            local = (local + step).clip(-0.05, 1.05)
        depth = np.minimum(local.min(axis=0), 1 - local.sum(axis=0))[:, 0]
        if not depth.max(initial=-1) > -1e-6:
            raise InputError(f"r = {point[0]:g} m, z = {point[1]:g} m is outside the mesh")
        return cells[[depth.argmax()]], local[:, depth.argmax()]

    def _cells_of(self, part: Part) -> Indices:
        r, z = self._centroids
        inside = [shapely.contains_xy(shape_of(each, 0.25), r, z) for each in part.outlines]
        return np.flatnonzero(np.any(inside, axis=0) & (part.outlines[0].area > 0))

    def _facets_of(self, part: Part) -> Indices:
        if part.outlines[0].area:
            return np.array([], dtype=np.intp)
        nodes, line = shapely.points(self.mesh.p.T), shape_of(part.outlines[0], 0)
        on = shapely.dwithin(line, nodes, 1e-7 * line.length)
        return np.flatnonzero(on[self.mesh.facets].all(axis=0) & on[self.mesh.nvertices :])

    @cached_property
    def _centroids(self) -> Array:
        return self.mapping.F(CENTROID)[..., 0]

    def _check(self) -> None:
        """Refuse a mesh that has lost a piece of a part, or whose curved cells fold over."""
        jacobians = self.mapping.detDF(self.mesh.elem.doflocs.T)
        if (folded := jacobians.min(axis=1) * jacobians.max(axis=1) <= 0).any():
            r, z = self._centroids[:, folded.argmax()]
            raise InputError(
                f"a curved cell folds over near r = {r:.3g} m, z = {z:.3g} m, where an arc comes "
                "very close to another edge; use fem.solve"
            )
        areas = abs(jacobians[:, 3:]).mean(axis=1) / 2
        lengths = np.hypot(*np.diff(self.mesh.p[:, self.mesh.facets], axis=1)[:, 0])
        for index, (name, part) in enumerate(
            zip(part_names(self.system), self.system, strict=True)
        ):
            meshed = areas[self.cells[index]].sum() + lengths[self.facets[index]].sum()
            drawn = sum(each.area for each in part.outlines) or part.width + part.height
            # A file's straight cells may cut off some of an arc.
            if abs(meshed / drawn - 1) > (0.05 if part.outlines[0].is_curved else 1e-5):
                raise InputError(f"the mesh does not follow the outline of {name!r}; use fem.solve")


def _to_skfem(triangles: meshio.Mesh) -> MeshTri2:
    nodes = triangles.get_cells_type("triangle6")
    used, numbers = np.unique(nodes, return_inverse=True)
    points = np.ascontiguousarray(triangles.points[used].T)
    mesh = MeshTri2(points, np.ascontiguousarray(numbers.reshape(nodes.shape).T))
    # Elements with several unknowns on an edge need both its cells to run the same way along it.
    return MeshTri2(mesh.doflocs, np.sort(mesh.t, axis=0))


def _quadrature(element: Element) -> tuple[Array, Array]:
    """A rule with orders to spare for the powers of r. Some of scikit-fem's leave the triangle,
    and so would cross the axis."""
    for order in itertools.count(min(2 * element.maxdeg + 4, 19)):
        points, weights = get_quadrature_tri(order)
        if min(points.min(), 1 - points.sum(axis=0).max(), weights.min()) > 0:
            break
    return points, weights
