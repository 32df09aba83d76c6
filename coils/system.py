"""A system: its parts, and the frequency, enclosure and parallel circuits that they share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from coils.errors import InputError
from coils.outline import Outline
from coils.overlaps import clashing_parts
from coils.parts import Part
from coils.pictured import Pictured
from coils.validation import real_number
from coils.vectors import Vector, plus

Wall = Literal["flux-tight", "permeable"]
Boundary = Literal["drawn", "open"]


@dataclass(frozen=True)
class Enclosure:
    """The walls that bound the field, in place of open space.

    Args:
        outline: The region that holds the field.
        walls: The boundary condition on each of its edges: "flux-tight" for A = 0, or "permeable"
            for no tangential H. The entry for an edge on the axis is ignored.

    Examples:
        >>> box = Enclosure(Outline.rectangle(0, 1, -1, 1), ("flux-tight",) * 4)
        >>> box.outline.area
        2
    """

    outline: Outline
    walls: tuple[Wall, ...]

    def __post_init__(self) -> None:
        known = set(self.walls) <= {"flux-tight", "permeable"}
        if not known or len(self.walls) != len(self.outline.edges):
            raise InputError("an enclosure needs 'flux-tight' or 'permeable' for each of its edges")

    def obstacle_to_opening(self, parts: Sequence[Part]) -> str | None:
        """Why the parts in open space would be another device, if the walls show that."""
        if len(self.outline.rings) > 1:
            return "the model has a region without a mesh, whose material is unknown; fill it"
        walls = [
            pair for pair in zip(self.outline.edges, self.walls, strict=True) if not pair[0].on_axis
        ]
        differ = len({wall for _, wall in walls}) > 1
        for edge, wall in walls:
            (r0, z), (r1, other_z) = edge.start, edge.end
            if edge.sweep or z != other_z:
                continue
            for name, part in zip(part_names(parts), parts, strict=True):
                on_it = z in (part.z_min, part.z_max) and min(r0, r1) <= part.r_inner < max(r0, r1)
                # A yoke may well be the model's own edge, but no source is.
                if on_it and (part.turns or (differ and wall == "permeable")):
                    return (
                        f"{name!r} ends on the wall at z = {z:g} m, which is then a plane of "
                        "symmetry; draw the other half too"
                    )
        return None


class FileOrigin(NamedTuple):
    """How a system was read from a file with `[parameters]`, so that it can be read with others."""

    path: str
    length_unit: str | None
    given: Mapping[str, float | str]
    parameters: Mapping[str, Any]  # as `load_parameters` gives them


class System(tuple[Part, ...], Pictured):
    """A system of coils, magnets and bodies: a tuple of parts that has been checked.

    Args:
        parts: The parts.
        frequency: The frequency in hertz at which it is solved, unless another is asked for.
        enclosure: The walls that bound the field. Without them it is in open space.
        parallel: The names of the circuits whose parts are in parallel. The currents of those parts
            add up to the circuit's, and are its shares at zero frequency.
        length_unit: The unit of the lengths in its file. Reports repeat dimensions in it.
        steady_only: Why a frequency is refused, if its file has something that is modelled only in
            a steady field.

    Raises:
        InputError: If the parts cannot exist together, as when iron overlaps another part.

    Examples:
        >>> from coils import Coil
        >>> System([Coil.loop(1, circuit="pair"), Coil.loop(1, z=1, circuit="pair")]).circuits
        {'pair': (0, 1)}
    """

    frequency: float | None
    enclosure: Enclosure | None
    parallel: frozenset[str]
    length_unit: str | None = None
    steady_only: str | None = None
    origin: FileOrigin | None = None

    def __new__(
        cls,
        parts: Iterable[Part],
        *,
        frequency: float | None = None,
        enclosure: Enclosure | None = None,
        parallel: Iterable[str] = (),
        length_unit: str | None = None,
        steady_only: str | None = None,
    ) -> Self:
        system = super().__new__(cls, () if isinstance(parts, str) else parts)
        system.frequency = None if frequency is None else checked_frequency(frequency)
        system.enclosure, system.parallel = enclosure, frozenset(parallel)
        system.length_unit, system.steady_only = length_unit, steady_only
        system.check_frequency(system.frequency)
        if not system:
            raise InputError("a system needs at least one part; read a file with coils.load(path)")
        for number, part in enumerate(system, 1):
            if not isinstance(part, Part):
                raise InputError(
                    f"part {number} is {part!r}, not a Coil, Magnet, RoundWire or Body, "
                    "nor an AppliedField"
                )
        system._check_series()
        system._check_applied_field()
        system._check_matter()
        return system

    def __repr__(self) -> str:
        # Cached answers are keyed by this, so 0 Hz must differ from no frequency.
        settings = "".join(f", {key}={x!r}" for key, x in self._settings.items() if x or x == 0)
        return f"System({tuple(self)!r}{settings})" if settings else super().__repr__()

    def replace(self, parts: Iterable[Part] | None = None, **settings: Any) -> Self:
        """The same, with other parts or settings."""
        notes: dict[str, Any] = {"length_unit": self.length_unit, "steady_only": self.steady_only}
        found = type(self)(self if parts is None else parts, **self._settings | notes | settings)
        found.origin = self.origin if parts is None else None
        return found

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The `[parameters]` of the file that it was read from, each with a `value` and `unit`."""
        return self.origin.parameters if self.origin else {}

    def check_frequency(self, frequency: float | None) -> None:
        """Refuse a frequency at which something that the file says would be left out."""
        if frequency is not None and self.steady_only:
            raise InputError(
                f"{self.steady_only}, so only steady fields are solved: give no frequency"
            )

    def with_boundary(self, boundary: Boundary | str) -> Self:
        """As "drawn", or in "open" space without its enclosure."""
        if boundary not in ("drawn", "open"):
            raise InputError(f"boundary = {boundary!r} must be 'drawn' or 'open'")
        if boundary == "drawn" or not self.enclosure:
            return self
        if obstacle := self.enclosure.obstacle_to_opening(self):
            raise InputError(f"an open boundary has no meaning here: {obstacle}")
        return self.replace(enclosure=None)

    def moved(self, name: str | None = None, /, **motion: float) -> Self:
        """Return the system with one group, circuit or part moved as a rigid body.

        Args:
            name: What moves; by default all the parts. It is tilted about the point midway between
                its ends.
            **motion: `shift_x`, `shift_y` and `shift_z` in metres, and `tilt` and `tilt_towards` in
                degrees, as for a part's `moved`.

        Returns:
            A new system, with its parts in the same order.

        Examples:
            >>> from coils import Coil
            >>> pair = System([Coil.loop(1, z=-1, group="rotor"), Coil.loop(1, z=1, group="rotor")])
            >>> [part.centre for part in pair.moved("rotor", tilt=90)]
            [(-1.0, 0.0, 0.0), (1.0, 0.0, 0.0)]
        """
        sets = (
            {label: (k,) for k, label in enumerate(part_names(self))} | self.circuits | self.groups
        )
        if name is not None and name not in sets:
            known = ", ".join(map(repr, list(sets)[:20]))
            raise InputError(f"no group, circuit or part is called {name!r}; there are {known}")
        members = range(len(self)) if name is None else sets[name]
        pivot = centre_of([self[k] for k in members]) if len(members) > 1 else None
        return self.replace(
            part.moved(**motion, about=pivot) if k in members else part
            for k, part in enumerate(self)
        )

    @property
    def is_posed(self) -> bool:
        """Whether any part is shifted off the z axis, or tilted."""
        return any(part.is_posed for part in self)

    @property
    def is_linear(self) -> bool:
        return all(part.material.curve is None for part in self)

    @property
    def is_in_air(self) -> bool:
        """Whether a steady field meets neither permeable matter nor a wall."""
        return not (self.enclosure or any(part.material.is_magnetic for part in self))

    @property
    def circuits(self) -> dict[str, tuple[int, ...]]:
        """The positions of the parts of each circuit, in the order of their first parts."""
        return _members(part.circuit for part in self)

    @property
    def groups(self) -> dict[str, tuple[int, ...]]:
        """The positions of the parts of each group, which move as one, ordered like `circuits`."""
        return _members(part.group for part in self)

    @property
    def _settings(self) -> dict[str, Any]:
        parallel = sorted(self.parallel)
        return {"frequency": self.frequency, "enclosure": self.enclosure, "parallel": parallel}

    def _check_series(self) -> None:
        for name, (first, *others) in self.circuits.items():
            for other in () if name in self.parallel else others:
                a, b = self[first], self[other]
                if not same_current(a, b):
                    names = part_names(self)
                    raise InputError(
                        f"circuit {name!r} is in series, but {names[first]!r} carries "
                        f"{_amperes(a)} and {names[other]!r} {_amperes(b)}; give them one "
                        "current, and reverse a winding by the sign of its turns"
                    )

    def _check_applied_field(self) -> None:
        if not any(part.source.is_applied for part in self):
            return
        named = list(zip(part_names(self), self, strict=True))
        field, *others = (name for name, part in named if part.source.is_applied)
        obstacles = [f"{name!r} is one too; add them up" for name in others]
        obstacles += ["the walls of an enclosure would cut it off"] * bool(self.enclosure)
        for name, part in named:
            if part.is_posed:
                obstacles.append(f"{name!r} is shifted or tilted, which is not solved in one")
            elif part.is_endless and part.outlines:
                obstacles.append(f"the endless {name!r} would disturb it out to infinity")
        if obstacles:
            raise InputError(f"{field!r} is an applied field, but {obstacles[0]}")

    def _check_matter(self) -> None:
        if len(self) > 1 and (found := clashing_parts(self)):
            first, second, how = found
            names = part_names(self)
            raise InputError(f"{names[first]!r} and {names[second]!r} {how}")


def as_system(parts: Part | Iterable[Part]) -> System:
    """Return one part, or several, as a `System`.

    Args:
        parts: A system, one part, or a sequence of parts.

    Returns:
        The checked system. One that is a `System` already is returned as it is.

    Examples:
        >>> from coils import Coil
        >>> len(as_system(Coil.loop(1)))
        1
    """
    if isinstance(parts, System):
        return parts
    return System(parts if isinstance(parts, Iterable) else (parts,))


def part_names(parts: Iterable[Part]) -> tuple[str, ...]:
    """Return a distinct label for each part.

    Args:
        parts: A system, or a sequence of parts.

    Returns:
        Each part's name, or its position where it has none. A repeated name gets its position
        appended.

    Examples:
        >>> from coils import Coil
        >>> part_names([Coil.loop(1, name="A"), Coil.loop(2), Coil.loop(3, name="A")])
        ('A', 'part2', 'A#3')
    """
    labels: dict[str, None] = {}
    for number, part in enumerate(parts, 1):
        label = part.name or f"part{number}"
        while label in labels:
            label += f"#{number}"
        labels[label] = None
    return tuple(labels)


def require_coaxial(parts: Part | Iterable[Part], what: str) -> None:
    """Refuse `what`, such as "a mesh", if any part is shifted off the z axis or tilted."""
    parts = list(parts) if isinstance(parts, Iterable) else [parts]
    for k, part in enumerate(parts):
        if part.is_posed:
            raise InputError(
                f"{what} needs all parts on the z axis, but {part_names(parts)[k]!r} is shifted "
                "or tilted"
            )


def centre_of(parts: Iterable[Part]) -> Vector:
    """The middle of the box round the ends of the parts' axes: for coaxial parts, a part's rule."""
    ends = [
        plus(part.centre, part.axis, z - part.centre[2] if math.isfinite(z) else 0.0)
        for part in parts
        for z in (part.z_min, part.z_max)
    ]
    x, y, z = (min(each) / 2 + max(each) / 2 for each in zip(*ends, strict=True))
    return x, y, z


def same_current(a: Part, b: Part) -> bool:
    return abs(a.phasor - b.phasor) <= 1e-12 * abs(a.current)


def checked_frequency(frequency: object) -> float:
    hertz = real_number(frequency)
    if hertz is None or not 0 <= hertz < math.inf:
        raise InputError(f"frequency = {frequency!r} must be a finite number of hertz, 0 or more")
    return hertz


def _members(labels: Iterable[str | None]) -> dict[str, tuple[int, ...]]:
    members: dict[str, list[int]] = {}
    for index, name in enumerate(labels):
        if name:
            members.setdefault(name, []).append(index)
    return {name: tuple(indices) for name, indices in members.items()}


def _amperes(part: Part) -> str:
    return f"{part.current:g} A" + (f" at {part.phase:g}°" if part.phase else "")
