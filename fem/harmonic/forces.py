"""Mean forces by the virtual work of `fem.triangles.virtual_work`, on all parts at once.

    F = −∫ T·∇V dV + ∫ (w − V)·f dV,

where w is 1 on the moving part and 0 elsewhere. There is one field here, and V is linear in each
cell. So the stress T and the force density f are summed once, against the hat function of each
vertex, and every part's force is a weighted sum of those.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from fem.circuit_values import weighted_sums
from fem.harmonic.excitation import Excitation
from fem.interface import Array
from fem.triangles.contacts import Groups
from fem.triangles.force_densities import ForceDensities, ForceDensity, MaxwellStress, lorentz_force
from fem.triangles.matter import Matter
from fem.triangles.motions import MeshVelocity, Motion
from fem.triangles.samples import Samples
from fem.triangles.singularities import AXIAL, RADIAL, singular_forces
from meshes.triangles.mesh import TriangleMesh

# Points, and the mean force (2, cells, points) on each.
Pushes = Iterator[tuple[Samples, Array]]

_AXES = RADIAL, AXIAL
# The rows of `virtual_work`.
VALUE, GROSS, TAILS = range(3)


class Displacements:
    """V on one mesh for some `groups` of parts. Only a single part is moved radially."""

    def __init__(self, mesh: TriangleMesh, groups: Groups) -> None:
        velocity = MeshVelocity(mesh)

        # (2, groups): where the work cannot be trusted.
        self.strains_a_loop = np.zeros((2, len(groups)), dtype=bool)

        def row(index: int, axis: int) -> sparse.csr_array:
            group = groups[index]
            speeds = velocity.speeds(
                Motion(group, axis, carries_mesh=axis == AXIAL or len(group) == 1)
            )
            self.strains_a_loop[axis, index] = velocity.strains_a_loop(speeds)
            return sparse.csr_array(speeds[None])

        # For each axis, (groups, vertices).
        self.speeds = [
            sparse.csr_array(sparse.vstack([row(k, axis) for k in range(len(groups))]))
            for axis in _AXES
        ]
        # (groups, parts): w.
        self.members = np.array([np.isin(np.arange(len(mesh.parts)), group) for group in groups])


def virtual_work(
    field: Excitation, moves: Displacements, sharp: dict[int, float] | None = None
) -> Array:
    """(3, 2, groups), radial and axial: the force; ∫ |T|·|∇V| dV, which it is part of; and the
    doubt in the tails at the `sharp` corners of `ForceDensities`."""
    mesh, densities, members = field.space.mesh, force_densities(field, sharp), moves.members
    stress, energies = _nodal_stress(field, densities.matter)
    stress -= _nodal(mesh, _pushes(field, densities.on_walls))
    totals, (on_currents, sizes) = np.zeros((2, 2, len(mesh.parts)))
    for index in range(len(mesh.parts)):
        own = _nodal(mesh, _on_currents(field, densities, index))
        on_currents[index], sizes[index] = own[RADIAL].sum(), abs(own[RADIAL]).sum()
        own += _nodal(mesh, _pushes(field, densities.on_matter(index)))
        own += _nodal(mesh, _drag(field, densities.matter, index))
        stress -= own
        totals[:, index] = own.sum(axis=1)

    found = np.zeros((3, 2, len(members)))
    for axis, speeds in enumerate(moves.speeds):
        found[VALUE, axis] = members @ totals[axis] + speeds @ stress[axis]
        found[GROSS, axis] = _strains(mesh, speeds) @ energies
    if sharp:
        found[TAILS, AXIAL] = _tail_doubts(field, densities, moves)
    # A radial force is that on the currents alone, without the pull that would stretch iron.
    permeable = members @ np.array([part.material.is_magnetic for part in mesh.parts])
    found[:TAILS, RADIAL, permeable] = np.array([on_currents, sizes]) @ members[permeable].T
    reacts = [
        part.material.is_magnetic or part.material.is_lossy_at(field.omega) for part in mesh.parts
    ]
    found[..., ~(members @ (reacts | (field.currents != 0)))] = 0
    found[VALUE] += weighted_sums(members, _on_loops(field).T).T
    return found


def _tail_doubts(field: Excitation, densities: ForceDensities, moves: Displacements) -> Array:
    """(groups,): how much the axial work changes if each tail is extrapolated from farther out."""
    mesh, doubts = field.space.mesh, np.zeros(len(moves.members))
    faces = [*map(densities.on_matter, range(len(mesh.parts))), densities.on_walls]
    for own, wanted in zip(faces, np.pad(moves.members.T, ((0, 1), (0, 0))), strict=True):
        changes = np.zeros(len(mesh.points))
        for density, (_, push) in zip(own, _pushes(field, own), strict=True):
            if density.tail:
                np.add.at(changes, density.tail[0], push[AXIAL].sum(axis=1) * density.tail[1])
        if len(corners := np.flatnonzero(changes)):
            slips = wanted[:, None] - moves.speeds[AXIAL][:, corners].toarray()
            doubts += abs(slips) @ abs(changes[corners])
    return doubts


def lorentz_forces(field: Excitation) -> Array:
    """(2, parts): ∫ J × B dV, which leaves out the pull on permeable matter."""
    forces, densities = _on_loops(field), force_densities(field)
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


def force_densities(field: Excitation, sharp: dict[int, float] | None = None) -> ForceDensities:
    return ForceDensities(field.space, Matter(field.space.mesh), field.sources, sharp)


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
