"""Mean forces by the virtual work of `fem.triangles.virtual_work`, on all parts at once.

    F = −∫ T·∇V dV + ∫ (w − V)·f dV,

where w is 1 on the moving part and 0 elsewhere. There is one field here, and V is linear in each
cell. So the stress T and the force density f are summed once, against the hat function of each
vertex, and every part's force is a weighted sum of those.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from coils import MU0
from fem.harmonic.excitation import Excitation
from fem.interface import Amplitudes, Array
from fem.triangles.corners import singular_vertices
from fem.triangles.matter import Matter
from fem.triangles.motions import Carriage, Motion, wall_edges
from fem.triangles.samples import Samples
from fem.triangles.singularities import AXIAL, RADIAL, singular_forces
from fem.triangles.sources import EDGE_SENSES, along, orientations, rim_senses, tangents
from meshes.triangles.mesh import Indices, TriangleMesh

# Points, and the force (2, cells, points) on each.
Pushes = Iterator[tuple[Samples, Array]]

_NO_SLIP = 1e-12


class Displacements:
    """V of every part on one mesh."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self.mesh, self._carriage = mesh, Carriage(mesh)

    @cached_property
    def speeds(self) -> list[sparse.csr_array]:
        """For each axis, (parts, vertices)."""
        return [self._speeds(axis) for axis in (RADIAL, AXIAL)]

    def _speeds(self, axis: int) -> sparse.csr_array:
        motions = (Motion(part, axis) for part in range(len(self.mesh.parts)))
        rows = [sparse.csr_array(self._carriage.speeds(motion)[None]) for motion in motions]
        return sparse.csr_array(sparse.vstack(rows))

    def slowness(self) -> Array:
        """(2, parts): by what factor a force's error may exceed its change between two degrees.

        Where the mesh slips at a corner of iron, the force holds the integral of a stress that
        goes as ρ^(2λ − 2), and gains little from a degree. At a loop it has no such integral.
        """
        mesh, (corners, exponents) = self.mesh, singular_vertices(self.mesh)
        sharp = exponents < 1
        factors, speeds = np.ones((2, len(mesh.parts))), self.speeds[AXIAL]
        for index, part in enumerate(mesh.parts):
            if part.material.is_magnetic:
                own = sharp & np.isin(corners, mesh.triangles[mesh.section(index)])
                slips = abs(speeds[:, corners[own]].toarray().T - np.eye(len(mesh.parts))[index])
                slow = 2 / (2 * exponents[own, None] - 1).clip(min=0.01) * (slips > _NO_SLIP)
                factors[AXIAL] = np.maximum(factors[AXIAL], slow.max(axis=0, initial=1))
            elif part.kind == "loop" and part.current:
                around = mesh.triangles[mesh.vertices_in(part)[mesh.triangles].any(axis=1)].ravel()
                factors[AXIAL, np.ptp(speeds[:, around].toarray(), axis=1) > _NO_SLIP] = np.inf
        on_walls = sharp & np.isin(corners, mesh.edges[wall_edges(mesh)])
        slow = 2 / (2 * exponents[on_walls] - 1).clip(min=0.01) * (speeds[:, corners[on_walls]] > 0)
        factors[AXIAL] = np.maximum(factors[AXIAL], slow.toarray().max(axis=1, initial=1))
        factors[RADIAL] = factors[AXIAL]
        return factors


def virtual_work(field: Excitation, speeds: list[sparse.csr_array]) -> Array:
    """(2, 2, parts): the radial and the axial force, and ∫ |T|·|∇V| dV, which they are part of."""
    mesh = field.space.mesh
    stress, energies = _nodal_stress(field)
    stress -= _nodal(mesh, _on_faces(field, wall_edges(mesh), None))
    forces, on_currents = np.zeros((2, len(mesh.parts))), np.zeros(len(mesh.parts))
    for index, part in enumerate(mesh.parts):
        own = _nodal(mesh, _on_currents(field, index))
        on_currents[index] = own[RADIAL].sum()
        if part.material.is_magnetic:
            rim = np.flatnonzero(rim_senses(mesh, mesh.section(index)))
            own += _nodal(mesh, _on_faces(field, rim, mesh.section(index)))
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
    forces = _on_loops(field)
    for index in range(len(field.currents)):
        for _, push in _on_currents(field, index):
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


def _nodal_stress(field: Excitation) -> tuple[Array, Array]:
    """−∫ T·∇V dV (2, vertices) with each hat function as V, and the mean energy in each cell."""
    space, mesh = field.space, field.space.mesh
    permeability, totals = Matter(mesh).permeability, np.zeros((2, len(mesh.points)))
    energies = np.zeros(len(mesh))
    for cells in space.batches(fields=8):
        at = space.samples(cells, points=space.points + 1)
        b, weights = at.flux_density(field.u), at.volumes / permeability[cells, None]
        radial, axial = abs(b) ** 2 * weights / 4
        shear = _mean(*b) * weights
        stress = np.array([[radial - axial, shear], [shear, axial - radial]])
        inverse = np.broadcast_to(at.inverse, stress.shape)
        slopes = np.array([-inverse.sum(axis=0), *inverse])
        work = -np.einsum("ijcq,vjcq->icv", stress, slopes)
        # Moving outwards also stretches each circle, against the pressure B²/2μ.
        work[RADIAL] += (radial + axial) / at.r @ _hats(at).T
        energies[cells] = (radial + axial).sum(axis=1)
        np.add.at(totals.T, mesh.triangles[cells].T, work.T)
    return totals, energies


def _strains(mesh: TriangleMesh, speeds: sparse.csr_array) -> sparse.csr_array:
    """(parts, cells): about |∇V|, as if the cells were straight."""
    corners = mesh.points[mesh.triangles]
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    slopes = opposite / (2 * mesh.signed_areas[:, None, None])
    places = mesh.triangles.ravel(), np.arange(len(mesh)).repeat(3)
    first, second = (speeds @ sparse.csr_array((each.ravel(), places)) for each in slopes.T.mT)
    return abs(first) + abs(second)


def _on_currents(field: Excitation, index: int) -> Pushes:
    """J × B in one part."""
    space = field.space
    part, section = space.mesh.parts[index], space.mesh.section(index)
    currents = [(p.at, field.currents[index] * p.turns) for p in field.sources.get(index, ())]
    for cells in space.batches(section, 8) if part.material.conductivity and field.omega else ():
        at = space.samples(cells, points=space.points + 1)
        currents.append((at, field.induced[cells] @ at.table[0] * at.r * at.areas))
    for at, current in currents:
        radial, axial = at.flux_density(field.u)
        yield at, 2 * np.pi * at.r * np.array([_mean(current, axial), -_mean(current, radial)])


def _on_faces(field: Excitation, edges: Indices, matter: Indices | None) -> Pushes:
    """The pull across a thin gap of air: on the cells `matter`, or for None on the walls.

    The gap has the normal B and the tangential H of the cell beside it.
    """
    mesh = field.space.mesh
    permeability = Matter(mesh).permeability
    for side, at in along(field.space, edges, field.space.points + 2):
        if matter is not None:
            at = at.chosen(np.isin(at.cells, matter))
        tangent = tangents(mesh, at, side) * EDGE_SENSES[side] * orientations(mesh)[at.cells, None]
        outwards, b = np.array([tangent[1], -tangent[0]]), at.flux_density(field.u)
        mu = permeability[at.cells, None]
        across, lengthwise = (abs((b * each).sum(axis=0)) ** 2 for each in (outwards, tangent))
        in_gap, in_cell = across / MU0 - MU0 * lengthwise / mu**2, (across - lengthwise) / mu
        pull = -in_gap if matter is None else in_gap - in_cell
        yield at, outwards * pull * np.pi / 2 * at.r * at.weights / (tangent**2).sum(axis=0)


def _mean(first: Amplitudes, second: Amplitudes) -> Array:
    """The product of two sine waves, averaged over time."""
    return np.asarray((first * second.conj()).real / 2)
