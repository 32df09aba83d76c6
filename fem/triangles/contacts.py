"""Detect contacts so sharp that the field or a force has no finite limit."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from coils import as_system, part_names
from fem.interface import Array
from fem.self_checks import group_name
from fem.triangles.corners import POINT_CONTACT
from fem.triangles.design import LAYER_RATIO, Plan
from fem.triangles.faces import edges_at, face_direction, face_edges, wall_edges
from fem.triangles.motions import is_live_loop
from fem.triangles.singularities import AXIAL, RADIAL, singular_forces
from fem.triangles.sources import unit_coercive_field
from meshes.triangles.layers import with_corner_layers
from meshes.triangles.mesh import Indices, Mask, TriangleMesh

# Below this exponent, the force across a corner is extrapolated, which takes at least these layers.
_TAIL_EXPONENT, _TAIL_LAYERS = 0.8, 9
# Below this one, so does the energy.
_IN_A_POINT = 0.3

# Below this rate, a corner is named as the cause of a force that misses its tolerance.
_SLOW_RATE = 0.3
# Below this exponent, no real gap comes near the force at contact.
_UNPHYSICAL_EXPONENT = 0.55
_NO_LIMIT = "where the pull grows without limit, or nearly so, as a gap closes"

# Sets of parts, each of which moves as one.
Groups = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Clash:
    """A contact at which the force on `part` from `other` has no value along one axis."""

    part: int
    other: int  # the number of parts stands for a wall
    axis: int
    cause: str


@dataclass(frozen=True, eq=False)
class Contacts:
    names: tuple[str, ...]
    clashes: tuple[Clash, ...]
    # The loops that lie on a sheet of current which presses on them along z.
    pressed: frozenset[int]
    vertices: Indices  # (corners,)
    places: Array  # (corners, 2)
    holds: Mask  # (parts and last the walls, corners): whose faces meet at each
    rates: Array  # (corners,): a cell of size h there leaves an error of h^(2·rate) in a force
    sharp: dict[int, float]  # the vertices where that rate is too slow, and their exponents
    points: Array  # (k, 2): where corners touch in a point

    def cause(self, axis: int, moved: Collection[int]) -> str | None:
        """Why the force on some parts that move together is not defined, if it is not."""
        own = (c for c in self.clashes if c.axis == axis and c.part in moved)
        return next((clash.cause for clash in own if clash.other not in moved), None)

    def undefined_group(self, moved: Sequence[int]) -> str | None:
        """The note for a group whose axial force is not defined."""
        cause, name = self.cause(AXIAL, moved), group_name(self.names, moved)
        return cause and f"The force on {name} is not defined: {cause}. Open a gap there."

    def undefined(self, axis: int) -> Mask:
        """(parts,)."""
        parts = [clash.part for clash in self.clashes if clash.axis == axis]
        return np.isin(np.arange(len(self.names)), parts)

    def slowness(self, moved: Collection[int], extrapolated: Collection[int]) -> float:
        """By what factor a force's error may exceed its change between two degrees, given the
        vertices at which the pull is `extrapolated`."""
        rates = np.where(np.isin(self.vertices, list(extrapolated)), 0.5, self.rates)
        return float(1 / rates[self._shared_with(moved)].min(initial=1))

    def slow_corner(self, moved: Collection[int], axis: int) -> str | None:
        """Why the force on some parts converges slowly, if a contact is the cause."""
        rates = np.where(self._shared_with(moved), self.rates, np.inf)
        if axis == RADIAL or rates.min(initial=1) >= _SLOW_RATE:
            return None
        return (
            "the contact force is concentrated in the corner at "
            f"{place(self.places[rates.argmin()])}"
            "; open a gap there, or ask for the force on the touching parts as one group"
        )

    def _shared_with(self, moved: Collection[int]) -> Mask:
        """(corners,): where these parts meet others."""
        moves = np.isin(np.arange(len(self.holds)), list(moved))
        return np.asarray(self.holds[moves].any(axis=0) & self.holds[~moves].any(axis=0))

    @property
    def notes(self) -> tuple[str, ...]:
        axial, radial = self.undefined(AXIAL), self.undefined(RADIAL)
        undefined = tuple(
            f"The {'' if axial[index] else 'radial '}force on {self.names[index]!r} is not "
            f"defined: {self.cause(AXIAL if axial[index] else RADIAL, [index])}. Open a gap there."
            for index in np.flatnonzero(axial | radial).tolist()
        )
        if not self.sharp or (exponent := min(self.sharp.values())) >= _UNPHYSICAL_EXPONENT:
            return undefined
        where = self.places[self.vertices == min(self.sharp, key=self.sharp.__getitem__)][0]
        return (
            *undefined,
            f"The force across the corner at {place(where)} is the limit of a closing gap, which "
            f"it nears only as the gap to the power {2 * exponent - 1:.2g}. Any real gap or "
            "rounded edge gives much less; draw one there.",
        )

    def for_forces(self, plan: Plan, rtol: float) -> Plan:
        """The stress goes as ρ^(2λ − 2) along a contact, which takes many more layers."""
        if not self.sharp and np.array_equal(self.rates, plan.exponents):
            return plan
        layers = _TAIL_LAYERS + max(0, round(-np.log10(rtol)) - 3)
        mesh = with_corner_layers(plan.mesh, list(self.sharp), layers, LAYER_RATIO)
        return replace(plan, mesh=mesh, exponents=self.rates)

    def layered(self, mesh: TriangleMesh, corners: Indices, rtol: float) -> TriangleMesh:
        """With the layers that forces need beyond the energy's, where no adjoint tells how many."""
        rates = np.where(self.holds.sum(axis=0) > 1, self.rates, 1).clip(_SLOW_RATE, 1)
        layers = np.log(rtol) / np.log(LAYER_RATIO) * (1 / rates - 1) / 2
        layers[np.isin(corners, list(self.sharp))] += _TAIL_LAYERS / 2
        return with_corner_layers(mesh, corners, np.ceil(layers), LAYER_RATIO)


def contacts(mesh: TriangleMesh, corners: Indices, exponents: Array) -> Contacts:
    """For the singular vertices of a mesh, and their exponents."""
    names, places = part_names(mesh.parts), mesh.points[corners]
    # For each part, and last for the walls: the corners on its faces, if those are pushed.
    holds = np.zeros((len(names) + 1, len(corners)), dtype=bool)
    holds[-1] = np.isin(corners, mesh.edges[wall_edges(mesh)])
    for index, part in enumerate(mesh.parts):
        if part.material.is_magnetic or part.source.distribution == "magnetization":
            holds[index] = np.isin(corners, mesh.triangles[mesh.section(index)])
        elif part.current and not (part.width and part.height):
            holds[index] = mesh.vertices_in(part)[corners]
    # On the axis the circles of contact shrink to a point, which leaves the force finite.
    shared = (holds.sum(axis=0) > 1) & (places[:, 0] > 0)
    permeable = np.array([*(part.material.is_magnetic for part in mesh.parts), True])
    # The force on a sheet or a rigid magnet is only linear in the iron's singular field.
    iron = holds & permeable[:, None]
    quadratic = shared & (iron.sum(axis=0) > 1)
    infinite = quadratic & (exponents <= POINT_CONTACT)

    clashes = [
        Clash(part, other, AXIAL, f"it touches iron or a wall in a corner at {where}, {_NO_LIMIT}")
        for corner in np.flatnonzero(infinite)
        for where in [place(places[corner])]
        for pair in combinations(np.flatnonzero(iron[:, corner]).tolist(), 2)
        for part, other in (pair, pair[::-1])
    ]
    loops = _LoopContacts(mesh)
    clashes += loops.clashes()
    rates = np.where(quadratic & ~infinite, exponents - 0.5, exponents / np.where(shared, 2, 1))
    slow = quadratic & ~infinite & (exponents < _TAIL_EXPONENT)
    slow &= as_system(mesh.parts).is_linear  # saturation blunts a corner
    sharp = dict(zip(corners[slow].tolist(), exponents[slow].tolist(), strict=True))
    points = places[exponents < _IN_A_POINT]
    pressed = frozenset(loops.pressed)
    return Contacts(names, tuple(clashes), pressed, corners, places, holds, rates, sharp, points)


class _LoopContacts:
    """Along a straight face a loop's field acts by its flux, which any mesh gives. Across the face
    it acts at the loop itself, where the loop's own field has to be left out."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self._mesh, self._system = mesh, as_system(mesh.parts)
        self._names = part_names(mesh.parts)
        self.pressed: set[int] = set()

    def clashes(self) -> list[Clash]:
        mesh, system = self._mesh, self._system
        loops = [index for index, part in enumerate(system) if is_live_loop(part)]
        if not loops:
            return []
        faces = {
            index: face_edges(mesh, index) for index in range(len(system)) if self._acts(index)
        }
        faces[len(system)] = wall_edges(mesh)
        singular = np.array([singular_forces(system, axis) for axis in (RADIAL, AXIAL)]) != 0
        found: list[Clash] = []
        for loop in loops:
            vertex = int(mesh.vertices_in(system[loop]).argmax())
            near = {index: edges_at(mesh, edges, vertex) for index, edges in faces.items()}
            touched = {index: edges for index, edges in near.items() if len(edges)}
            iron = [k for k in touched if k == len(system) or self._is_permeable(k)]
            # Only in a steady, linear field are the parts' fields taken one by one.
            is_split = system.is_linear and system.frequency is None and not iron
            for other, edges in touched.items():
                if other in iron:
                    found += self._on_iron(loop, other, edges)
                else:
                    axes = [axis for axis in (RADIAL, AXIAL) if not singular[axis, loop, other]]
                    found += self._on_current(loop, other, edges, vertex, axes, is_split)
        return found

    def _acts(self, index: int) -> bool:
        """Whether a part's faces are permeable or carry a current."""
        part = self._system[index]
        if part.width and part.height:
            is_magnetized = self._system.frequency is None and unit_coercive_field(part).any()
            return self._is_permeable(index) or bool(part.current and is_magnetized)
        return bool(part.current and (part.width or part.height))

    def _is_permeable(self, index: int) -> bool:
        return self._system[index].material.is_magnetic_at(self._system.frequency)

    def _on_iron(self, loop: int, other: int, edges: Indices) -> Iterator[Clash]:
        cause = f"it is a loop that lies on iron or a wall, {_NO_LIMIT}"
        yield Clash(loop, other, RADIAL, cause)
        if other == len(self._system) or not self._runs_along(AXIAL, edges):
            yield Clash(loop, other, AXIAL, cause)
            yield Clash(other, loop, AXIAL, f"{self._lies_on_it(loop)}, {_NO_LIMIT}")

    def _on_current(
        self, loop: int, other: int, edges: Indices, vertex: int, axes: list[int], is_split: bool
    ) -> Iterator[Clash]:
        part = self._system[other]
        # In air the end of a sheet counts with the mean of all sides, as on the grid.
        is_smooth = bool(part.windings) or face_direction(self._mesh, edges, vertex) is not None
        for axis in axes:
            if self._runs_along(axis, edges):
                continue
            if is_split and is_smooth:
                self.pressed |= {loop} if axis == AXIAL else set()
                continue
            why = "where the field has no limit"
            if is_smooth:
                why = "where the loop's own field cannot be separated from the rest"
            yield Clash(other, loop, axis, f"{self._lies_on_it(loop)}, {why}")
            if axis == AXIAL:
                cause = f"it is a loop that lies on {self._names[other]!r}, {why}"
                yield Clash(loop, other, axis, cause)

    def _runs_along(self, axis: int, edges: Indices) -> bool:
        mesh = self._mesh
        across = np.append(
            mesh.points[mesh.edges[edges], 1 - axis], mesh.edge_middles[edges, 1 - axis]
        )
        return not np.ptp(across)

    def _lies_on_it(self, loop: int) -> str:
        return f"the loop {self._names[loop]!r} lies on it"


def place(point: Array) -> str:
    return f"r = {point[0]:.6g} m, z = {point[1]:.6g} m"
