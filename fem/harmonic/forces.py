"""Mean forces by the virtual work of `fem.triangles.virtual_work`, on all parts at once.

    F = −∫ T·∇V dV + ∫ (w − V)·f dV,

where w is 1 on the moving part and 0 elsewhere. There is one field here, and V is linear in each
cell. So the stress T and the force density f are summed once, against the hat function of each
vertex, and every part's force is a weighted sum of those.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from fem.harmonic.excitation import Excitation
from fem.interface import Array
from fem.triangles.corners import singular_vertices
from fem.triangles.faces import wall_edges
from fem.triangles.force_densities import ForceDensities, ForceDensity, MaxwellStress, lorentz_force
from fem.triangles.matter import Matter
from fem.triangles.motions import NO_SLIP, Carriage, Motion
from fem.triangles.samples import Samples
from fem.triangles.singularities import AXIAL, RADIAL, singular_forces
from meshes.triangles.mesh import TriangleMesh

# Points, and the mean force (2, cells, points) on each.
Pushes = Iterator[tuple[Samples, Array]]

_AXES = RADIAL, AXIAL


class Displacements:
    """V of every part on one mesh."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self.mesh, self._carriage = mesh, Carriage(mesh)

    @cached_property
    def speeds(self) -> list[sparse.csr_array]:
        """For each axis, (parts, vertices)."""
        return [self._speeds(axis) for axis in (RADIAL, AXIAL)]

    def _speeds(self, axis: int) -> sparse.csr_array:
        motions = (Motion((part,), axis) for part in range(len(self.mesh.parts)))
        rows = [sparse.csr_array(self._carriage.speeds(motion)[None]) for motion in motions]
        return sparse.csr_array(sparse.vstack(rows))

    def slowness(self) -> Array:
        """(2, parts): by what factor a force's error may exceed its change between two degrees.

        Where the mesh slips at a corner of iron, the force holds the integral of a stress that
        goes as ρ^(2λ − 2), and gains little from a degree.
        """
        mesh, (corners, exponents) = self.mesh, singular_vertices(self.mesh)
        sharp = exponents < 1
        factors, speeds = np.ones((2, len(mesh.parts))), self.speeds[AXIAL]
        for index, part in enumerate(mesh.parts):
            if part.material.is_magnetic:
                own = sharp & np.isin(corners, mesh.triangles[mesh.section(index)])
                slips = abs(speeds[:, corners[own]].toarray().T - np.eye(len(mesh.parts))[index])
                slow = 2 / (2 * exponents[own, None] - 1).clip(min=0.01) * (slips > NO_SLIP)
                factors[AXIAL] = np.maximum(factors[AXIAL], slow.max(axis=0, initial=1))
        on_walls = sharp & np.isin(corners, mesh.edges[wall_edges(mesh)])
        slow = 2 / (2 * exponents[on_walls] - 1).clip(min=0.01) * (speeds[:, corners[on_walls]] > 0)
        factors[AXIAL] = np.maximum(factors[AXIAL], slow.toarray().max(axis=1, initial=1))
        factors[RADIAL] = factors[AXIAL]
        return factors


def virtual_work(field: Excitation, speeds: list[sparse.csr_array]) -> Array:
    """(2, 2, parts): the radial and the axial force, and ∫ |T|·|∇V| dV, which they are part of."""
    mesh, densities = field.space.mesh, _densities(field)
    stress, energies = _nodal_stress(field, densities.matter)
    stress -= _nodal(mesh, _pushes(field, densities.on_walls))
    forces, on_currents = np.zeros((2, len(mesh.parts))), np.zeros(len(mesh.parts))
    for index in range(len(mesh.parts)):
        own = _nodal(mesh, _on_currents(field, densities, index))
        on_currents[index] = own[RADIAL].sum()
        own += _nodal(mesh, _pushes(field, densities.on_matter(index)))
        own += _nodal(mesh, _drag(field, densities.matter, index))
        stress -= own
        forces[:, index] = own.sum(axis=1)
    forces += [speeds[axis] @ stress[axis] for axis in (RADIAL, AXIAL)]
    # A radial force is that on the currents alone, without the pull that would stretch iron.
    permeable = np.array([part.material.is_magnetic for part in mesh.parts])
    forces[RADIAL] = np.where(permeable, on_currents, forces[RADIAL])
    return np.array(
        [forces + _on_loops(field), [_strains(mesh, each) @ energies for each in speeds]]
    )


def lorentz_forces(field: Excitation) -> Array:
    """(2, parts): ∫ J × B dV, which leaves out the pull on permeable matter."""
    forces, densities = _on_loops(field), _densities(field)
    for index in range(len(field.currents)):
        for _, push in _on_currents(field, densities, index):
            forces[:, index] += push.sum(axis=(1, 2))
    return forces


def _on_loops(field: Excitation) -> Array:
    """(2, parts): zero, but where a loop makes a force infinite or undefined."""
    parts, live = field.space.mesh.parts, field.currents != 0
    pairs = np.array([singular_forces(parts, axis) for axis in (RADIAL, AXIAL)])
    with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
        return np.where(live & live[:, None], pairs, 0).sum(axis=-1)


def _nodal(mesh: TriangleMesh, pushes: Pushes) -> Array:
    """(2, vertices): the forces, shared out by the hat functions."""
    totals = np.zeros((2, len(mesh.points)))
    for at, push in pushes:
        np.add.at(totals.T, mesh.triangles[at.cells].T, (push @ _hats(at).T).T)
    return totals


def _hats(at: Samples) -> Array:
    x, y = at.local
    return np.array([1 - x - y, x, y])


def _nodal_stress(field: Excitation, matter: Matter) -> tuple[Array, Array]:
    """−∫ T·∇V dV (2, vertices) with each hat function as V, and the mean energy in each cell."""
    space, mesh = field.space, field.space.mesh
    totals, energies = np.zeros((2, len(mesh.points))), np.zeros(len(mesh))
    for cells in space.batches(fields=8):
        at = space.samples(cells, points=space.points + 1)
        stress = MaxwellStress.in_matter(matter, at.flux_density(field.u), cells)
        slopes = np.array([-at.inverse.sum(axis=0), *at.inverse]).swapaxes(0, 1)
        for axis in _AXES:
            work = stress.work(axis, _hats(at)[:, None], slopes, at.r) * at.volumes
            np.add.at(totals[axis], mesh.triangles[cells].T, work.sum(axis=-1) / 2)
        energies[cells] = (stress.coenergy * at.volumes).sum(axis=1) / 2
    return totals, energies


def _strains(mesh: TriangleMesh, speeds: sparse.csr_array) -> sparse.csr_array:
    """(parts, cells): about |∇V|, as if the cells were straight."""
    corners = mesh.points[mesh.triangles]
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    slopes = opposite / (2 * mesh.signed_areas[:, None, None])
    places = mesh.triangles.ravel(), np.arange(len(mesh)).repeat(3)
    first, second = (speeds @ sparse.csr_array((each.ravel(), places)) for each in slopes.T.mT)
    return abs(first) + abs(second)


def _densities(field: Excitation) -> ForceDensities:
    return ForceDensities(field.space, Matter(field.space.mesh), field.sources)


def _pushes(field: Excitation, densities: Sequence[ForceDensity]) -> Pushes:
    for density in densities:
        b = density.at.flux_density(field.u)
        yield density.at, np.array([density(axis, b, field.currents) for axis in _AXES]) / 2


def _on_currents(field: Excitation, densities: ForceDensities, index: int) -> Pushes:
    """J × B in one part, on the driven and the induced currents."""
    yield from _pushes(field, densities.on_currents(index))
    space = field.space
    if space.mesh.parts[index].material.conductivity and field.omega:
        for cells in space.batches(space.mesh.section(index), 8):
            at = space.samples(cells, points=space.points + 1)
            current = field.induced[cells] @ at.table[0] * at.r * at.volumes
            b = at.flux_density(field.u)
            yield at, np.array([lorentz_force(axis, current, b) for axis in _AXES]) / 2


def _drag(field: Excitation, matter: Matter, index: int) -> Pushes:
    """A travelling field drags matter in which B lags, with the density −Im ν·Im(B*·∇B)/2."""
    space, material = field.space, field.space.mesh.parts[index].material
    if not (field.omega and (material.loss_tangent or material.strands)):
        return
    for cells in space.batches(space.mesh.section(index), 16):
        at = space.samples(cells, points=space.points + 1)
        # In a straight cell B is a polynomial of the space's own degree.
        roots = np.sqrt(at.weights)
        fit = roots[:, None] * np.linalg.pinv(at.table[0] * roots)
        b = at.flux_density(field.u)
        slopes = at.physical(np.array([b @ fit @ table for table in at.table[1:]]))
        lag = matter.reluctivity.imag[:, cells, None]
        yield at, -(lag * (b.conj() * slopes).imag).sum(axis=1) * at.volumes / 2
