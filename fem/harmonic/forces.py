"""Mean forces by virtual work, on all parts at once.

Let V be 1 on a part and fade to 0 around it. With Maxwell's stress T and the force density f,

    F = −∫ T·∇V dV + ∫ (1 − V)·f dV over the part − ∫ V·f dV over the other parts.

V is linear in each cell of the first mesh, so every integral is a sum over that mesh's vertices,
the *nodes*. The last two terms vanish unless parts touch. They then give the limit of a closing
gap, with f = J × B and the pull on a permeable surface.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from coils import MU0, part_names
from coils.physics import Material
from fem.harmonic.excitation import Excitation
from fem.interface import Amplitudes, Array
from fem.triangles.corners import POINT_CONTACT, singular_vertices
from fem.triangles.matter import Matter
from fem.triangles.samples import Samples
from fem.triangles.singularities import AXIAL, RADIAL, singular_forces
from fem.triangles.sources import along, rim_senses, tangents
from meshes.triangles.mesh import Indices, Mask, TriangleMesh

# Where parts touch, V follows the one whose own force density is the most singular.
_FILLED, _THIN, _LOOP, _PERMEABLE, _WALL = range(1, 6)


class Displacements:
    """V of each part on one mesh. With `padded`, V is still 1 in the cells next to the part."""

    def __init__(self, mesh: TriangleMesh, padded: bool = True) -> None:
        self.mesh, self._padded = mesh, padded
        places, numbers = np.unique(mesh.patches.corners @ [1, 1j], return_inverse=True)
        self.count, self.nodes = len(places), numbers.reshape(-1, 3)[mesh.patch]

    def _nodes_at(self, vertices: Indices) -> Indices:
        at_node = np.isin(self.mesh.triangles, vertices)[..., None] & (self.mesh.within == 1)
        return np.unique(self.nodes[at_node.any(axis=1)])

    @cached_property
    def _claims(self) -> list[tuple[int, Indices]]:
        """The rank and the nodes of each part, and last of the walls."""
        mesh, claims = self.mesh, []
        for index, part in enumerate(mesh.parts):
            if part.width and part.height:
                rank = _PERMEABLE if part.material.is_magnetic else _FILLED
                claims.append((rank, np.unique(self.nodes[mesh.section(index)])))
            else:
                own = self._nodes_at(np.flatnonzero(mesh.vertices_in(part)))
                if part.kind == "loop":  # its stress is too singular for any slope of V beside it
                    own = np.unique(self.nodes[np.isin(self.nodes, own).any(axis=1)])
                claims.append((_LOOP if part.kind == "loop" else _THIN, own))
        walls = np.append(mesh.flux_tight_edges, mesh.permeable_edges)
        return [*claims, (_WALL, self._nodes_at(mesh.edges[walls]))]

    @cached_property
    def speeds(self) -> sparse.csr_array:
        """(parts, nodes): V, which is 0 or 1."""
        highest = np.zeros(self.count, int)
        for rank, own in self._claims:
            highest[own] = np.maximum(highest[own], rank)
        pairs = np.repeat(self.nodes, 3, axis=1).ravel(), np.tile(self.nodes, 3).ravel()
        neighbours = sparse.csr_array((np.ones(len(pairs[0])), pairs))
        rim = self._nodes_at(self.mesh.edges[self.mesh.open_edges])
        rows = []
        for rank, own in self._claims[:-1]:
            moved = own[highest[own] == rank]
            if self._padded:
                near = np.setdiff1d(neighbours[moved].indices, rim)
                moved = np.union1d(moved, near[highest[near] == 0])
            rows.append(moved)
        starts = np.cumsum([0, *map(len, rows)])
        shape = len(rows), self.count
        return sparse.csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape=shape)

    @cached_property
    def contacts(self) -> list[Indices]:
        """For each part: its nodes if it is permeable and some V is neither its own 1 nor 0."""
        movers = self.speeds.sum(axis=0)
        return [
            own[(movers[own] != 1) | (self.speeds[[k]][:, own].toarray()[0] != 1)]
            if rank == _PERMEABLE
            else own[:0]
            for k, (rank, own) in enumerate(self._claims[:-1])
        ]

    @cached_property
    def contact_exponents(self) -> Array:
        """(parts,): of the worst corner at which a permeable part touches another or a wall."""
        exponents = np.ones(len(self.contacts))
        if any(map(len, self.contacts)):
            for vertex, exponent in zip(*singular_vertices(self.mesh), strict=True):
                node = self._nodes_at(vertex)
                touching = [np.isin(node, contact).any() for contact in self.contacts]
                exponents[touching] = np.minimum(exponents[touching], exponent)
        return exponents

    @cached_property
    def strain_a_loop(self) -> Mask:
        """(parts,): whether V has a slope at some loop, as a coarse mesh can force it to."""
        strained = np.zeros(self.speeds.shape[0], dtype=bool)
        for rank, own in self._claims:
            if rank == _LOOP:
                strained |= self.speeds[:, own].sum(axis=1) % len(own) != 0
        return strained

    def gathered(self, at: Samples, values: Array) -> Array:
        """(2, nodes): Σ values (2, c, q) × each node's hat function."""
        x, y = at.local
        return self.summed(at.cells, values @ np.array([1 - x - y, x, y]).T)

    def summed(self, cells: Indices, at_vertices: Array) -> Array:
        """(2, nodes), from the sums (2, c, 3) over the hat functions of the cells' vertices."""
        at_nodes = np.einsum("icv,cvn->icn", at_vertices, self.mesh.within[cells])
        nodes = self.nodes[cells].ravel()
        return np.array([np.bincount(nodes, each.ravel(), self.count) for each in at_nodes])


def virtual_work(field: Excitation, moves: Displacements) -> Array:
    """(2, 2, parts): the radial and the axial force, and the sizes of the terms that they sum."""
    stress, sizes = _nodal_stress(field, moves)
    forces, on_currents = np.zeros((2, len(field.currents))), np.zeros(len(field.currents))
    for index, part in enumerate(moves.mesh.parts):
        own = sum((moves.gathered(*each) for each in _densities(field, index)), 0 * stress)
        on_currents[index] = own[RADIAL].sum()
        if len(moves.contacts[index]):
            pulls = _surface_pull(field, moves.mesh.section(index), part.material)
            own += sum(moves.gathered(*each) for each in pulls)
        stress -= own
        forces[:, index] = own.sum(axis=1)
    forces += (moves.speeds @ stress.T).T
    # A radial force is that on the currents alone, without the pull that would stretch iron.
    permeable = np.array([part.material.is_magnetic for part in moves.mesh.parts])
    forces[RADIAL] = np.where(permeable, on_currents, forces[RADIAL])
    return np.array([forces + _singular(field, moves), (moves.speeds @ sizes.T).T])


def lorentz_forces(field: Excitation) -> Array:
    """(2, parts): ∫ J × B dV, which leaves out the pull on permeable matter."""
    forces = np.zeros((2, len(field.currents)))
    for index in range(len(field.currents)):
        for _, density in _densities(field, index):
            forces[:, index] += density.sum(axis=(1, 2))
    return forces + _on_loops(field)


def undefined_force_notes(moves: Displacements) -> tuple[str, ...]:
    names = np.array(part_names(moves.mesh.parts))[moves.contact_exponents <= POINT_CONTACT]
    return tuple(
        f"The force on {str(name)!r} is not defined: it touches iron at a corner where the "
        "stress has no finite integral. Open a gap there."
        for name in names
    )


def _singular(field: Excitation, moves: Displacements) -> Array:
    added = _on_loops(field)
    added[AXIAL, moves.contact_exponents <= POINT_CONTACT] = np.nan
    return added


def _on_loops(field: Excitation) -> Array:
    """(2, parts): zero, but where a loop makes a force infinite or undefined."""
    parts, live = field.space.mesh.parts, field.currents != 0
    pairs = np.array([singular_forces(parts, axis) for axis in (RADIAL, AXIAL)])
    with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
        return np.where(live & live[:, None], pairs, 0).sum(axis=-1)


def _nodal_stress(field: Excitation, moves: Displacements) -> Array:
    """(2, 2, nodes): −∫ T·∇V dV for each node's hat function, and the like for |T|."""
    space, permeability = field.space, Matter(field.space.mesh).permeability
    totals = np.zeros((2, 2, moves.count))
    for cells in space.batches(fields=8):
        at = space.samples(cells, points=space.points + 1)
        b, weights = at.flux_density(field.u), at.volumes / permeability[cells, None]
        radial, axial = abs(b) ** 2 * weights / 4
        shear = _mean(*b) * weights
        stress = np.array([[radial - axial, shear], [shear, axial - radial]])
        inverse = np.broadcast_to(at.inverse, stress.shape)
        slopes = np.array([-inverse.sum(axis=0), *inverse])
        totals[0] -= moves.summed(cells, np.einsum("ijcq,vjcq->icv", stress, slopes))
        # Moving outwards also stretches each circle, against the pressure B²/2μ.
        totals[0, RADIAL] += moves.gathered(at, ((radial + axial) / at.r)[None])[0]
        sizes = np.einsum("cq,vjcq->cv", radial + axial, abs(slopes))
        totals[1] += moves.summed(cells, sizes[None])
    return totals


def _densities(field: Excitation, index: int) -> Iterator[tuple[Samples, Array]]:
    """The force (2, c, q) J × B on the points of a part."""
    space = field.space
    part, section = space.mesh.parts[index], space.mesh.section(index)
    currents = [(p.at, field.currents[index] * p.turns) for p in field.sources.get(index, ())]
    for cells in space.batches(section, 8) if part.material.conductivity and field.omega else ():
        at = space.samples(cells, points=space.points + 1)
        currents.append((at, field.induced[cells] @ at.table[0] * at.r * at.areas))
    for at, current in currents:
        radial, axial = at.flux_density(field.u)
        yield at, 2 * np.pi * at.r * np.array([_mean(current, axial), -_mean(current, radial)])


def _surface_pull(
    field: Excitation, section: Indices, material: Material
) -> Iterator[tuple[Samples, Array]]:
    """The jump in Maxwell's stress from matter to air, from the field on the matter's side."""
    mesh, permeability = field.space.mesh, material.initial_permeability
    senses = rim_senses(mesh, section)
    for side, at in along(field.space, np.flatnonzero(senses), field.space.points + 2):
        inside: Mask = np.isin(at.cells, section)
        tangent = tangents(mesh, at, side) * senses[mesh.cell_edges[at.cells, side], None]
        normal, b = np.array([tangent[1], -tangent[0]]), at.flux_density(field.u)
        across, lengthwise = (abs((b * each).sum(axis=0)) ** 2 for each in (normal, tangent))
        pull = (1 - 1 / permeability) * (across + lengthwise / permeability) / (4 * MU0)
        weights = 2 * np.pi * at.r * at.weights * inside[:, None] / (tangent**2).sum(axis=0)
        yield at, normal * pull * weights


def _mean(first: Amplitudes, second: Amplitudes) -> Array:
    """The product of two sine waves, averaged over time."""
    return np.asarray((first * second.conj()).real / 2)
