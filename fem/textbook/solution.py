"""The result of the textbook solver."""

import warnings
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from coils import InputError, Notice, System, part_names
from fem.textbook import forces, forms, scope, theory
from fem.textbook.forms import Array
from fem.textbook.model import CENTROID, MeshedSystem


@dataclass(frozen=True, eq=False, repr=False)
class TextbookSolution:
    """The field on one mesh: the result of `textbook.solve`.

    No value has an error estimate. Refine the mesh to see how much it changes.

    Attributes:
        potentials: (parts, basis.N): the unknown's coefficients for one ampere in each part.
        inductance: (parts, parts), in henries. A magnet counts as a turn of magnetization × height.
        dofs: The number of equations, with those of a Kelvin image.
        degree: The highest degree p of which the element holds every polynomial.
        boundary_order: The power of the distance at which the outer boundary's error falls, in
            theory.

    Examples:
        >>> from coils import Coil
        >>> from fem import textbook
        >>> t = textbook.solve(Coil(1, 3, 0, 2), outer="robin", distance=3)
        >>> t.degree, t.boundary_order
        (2, 5.0)
    """

    model: MeshedSystem
    potentials: Array
    inductance: Array
    dofs: int
    degree: int
    boundary_order: float

    def __repr__(self) -> str:
        return f"<TextbookSolution: degree {self.degree}, {self.dofs:,} unknowns>"

    @property
    def parts(self) -> System:
        return self.model.system

    @property
    def basis(self) -> Basis:
        """scikit-fem's basis, on a mesh with x = r and y = z in metres."""
        return self.model.basis

    @property
    def currents(self) -> Array:
        """In amperes. `currents @ potentials` is the field of the whole system."""
        return np.array([part.current for part in self.parts])

    @property
    def energy(self) -> float:
        """½ Σ Lij·Ii·Ij, in joules."""
        return float(self.currents @ self.inductance @ self.currents / 2)

    @property
    def h(self) -> float:
        """The mesh size in metres: the longest edge in a part. Each refinement halves it."""
        model, mesh = self.model, self.model.mesh
        facets = np.append(mesh.t2f[:, np.concatenate(model.cells)], np.concatenate(model.facets))
        start, end = mesh.facets[:, facets]
        return float(np.hypot(*(mesh.p[:, end] - mesh.p[:, start])).max())

    @property
    def energy_order(self) -> float:
        """The power of h at which the mesh's error in the energy falls, in theory."""
        return theory.energy_order(self.model, self.degree)

    def axial_forces(self, route: str = "virtual-work") -> Array:
        """Return the axial force on each part, in newtons.

        Args:
            route: "virtual-work", "lorentz" or "maxwell".

        Returns:
            An (n,) array, positive along +z. A part that touches another gets NaN and a notice,
            except for the Lorentz force on a thick winding.

        Examples:
            >>> from coils import Coil
            >>> from fem import textbook
            >>> pair = [Coil(1, 2, 0, 1, current=1000), Coil(1, 2, 2, 3, current=1000)]
            >>> print(f"{textbook.solve(pair).axial_forces()[0]:.1f} N")
            0.4 N
        """
        scope.check_choice("route", route, forces.FORCE_ROUTES)
        u, found = self.currents @ self.potentials, np.full(len(self.parts), np.nan)
        for part, name in enumerate(part_names(self.parts)):
            if forces.applies(route, self.model, part):
                found[part] = forces.FORCE_ROUTES[route](self.model, u, part)
            else:
                why = f"no {route!r} force on {name!r}, which has no air all round it"
                warnings.warn(f"{why}; fem.solve takes parts that touch", Notice, stacklevel=2)
        return found

    def flux_density(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """Return the magnetic flux density (B-field) at points, in tesla.

        These are the cells' own values, with no smoothing. On the axis they are the limit, which
        the unknown rA does not have.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            (Br, Bz), each with the shape of the points.

        Examples:
            >>> from coils import Coil
            >>> from fem import textbook
            >>> t = textbook.solve(Coil(1, 3, 0, 2, current=1e6))
            >>> print(f"{t.flux_density(r=0.5, z=1)[1]:.1f} T")
            0.3 T
        """
        r, z = np.broadcast_arrays(np.asarray(r, dtype=float), np.asarray(z, dtype=float))
        u, k, found = self.currents @ self.potentials, self.model.k, np.empty((2, *r.shape))
        if k < 0 and (r == 0).any():
            raise InputError("the unknown rA gives no B on the axis, as it divides by r; use A/r")
        for at in np.ndindex(r.shape):
            field = self.model.on_cells(*self.model.locate(np.array([r[at], z[at]]))).interpolate(u)
            if r[at]:
                found[:, *at] = forms.flux_density(field, r[at], k).ravel()
            else:  # Bz is 2·A/r there.
                found[:, *at] = 0, 2 * (field if k else field.grad[0]).item()
        return found[0], found[1]

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .vtu file for ParaView: A at the nodes, and B, μr and the part in each cell.

        Parts count from 1, and air is 0.

        Args:
            path: The file to write. One of that name is replaced.

        Examples:
            >>> import coils, tempfile
            >>> from fem import textbook
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     textbook.solve(coils.Coil(1, 3, 0, 2)).save(f"{folder}/field.vtu")
        """
        if Path(path).suffix.lower() != ".vtu":
            raise InputError(f"{path}: the field is written as .vtu")
        model, mesh, u = self.model, self.model.mesh, self.currents @ self.potentials
        nodes, r = mesh.dofs.element_dofs.T, mesh.p[0]
        at_nodes = np.empty(len(r))
        at_nodes[nodes] = model.on_cells(None, mesh.elem.doflocs.T).interpolate(u)
        a = np.where(r > 0, forms.potential(at_nodes, np.where(r > 0, r, 1), model.k), 0)
        centres = model.on_cells(None, CENTROID)
        b = forms.flux_density(centres.interpolate(u), centres.global_coordinates()[0], model.k)
        owners = np.zeros(mesh.nelements, dtype=np.int32)
        for number, cells in enumerate(model.cells, 1):
            owners[cells] = number
        data = {"B": _in_space(b[..., 0]), "permeability": model.permeability, "part": owners}
        cell_data = {name: [values] for name, values in data.items()}
        grid = meshio.Mesh(_in_space(mesh.p), [("triangle6", nodes)], {"A": a}, cell_data)
        try:
            meshio.vtu.write(path, grid)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error


def _in_space(vectors: Array) -> Array:
    return np.pad(vectors.T, ((0, 0), (0, 1)))
