"""Split a system with shifted or tilted parts into coaxial systems and the pairs between them.

This is the bookkeeping that the formulas and the finite elements have in common: what can be had
without a 3-D solution, and how the pieces add up. Each method integrates its pairs by itself.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coils.arguments import Array
from coils.errors import InputError, Notice
from coils.frames import POSE_ROUNDING, frames_of
from coils.loads import Loads
from coils.parts import Part
from coils.system import System, part_names
from coils.vectors import cross, dot, length, plus

Values = NDArray[Any]  # real, or complex at a frequency
Pair = tuple[int, int]  # the source, and the receiver over which its field is integrated

# Faces this close, over the radius, are in contact: no mesh tells on which side a point is.
_FLUSH = 1e-9


class Misalignment:
    """The frames of a system, and which of them can be solved at a `frequency` or without one.

    Matter disturbs the field of every source. So a frame is `solvable` only if it holds all the
    matter, and any frame is if there is none.
    """

    def __init__(self, system: System, frequency: float | None) -> None:
        self.system, self.frequency = system, frequency
        self.names, self.frames = part_names(system), frames_of(system)
        self.home = {k: f for f, frame in enumerate(self.frames) for k in frame.members}
        self.matter = [k for k, part in enumerate(system) if _disturbs(part, frequency)]
        self.solvable = [
            f for f, frame in enumerate(self.frames) if set(self.matter) <= set(frame.members)
        ]
        self.amplitudes = np.array([p.current if frequency is None else p.phasor for p in system])
        self._sources = [k for k, part in enumerate(system) if part.turns]
        self._outsiders = [k for k in self._sources if self.home[k] not in self.solvable]
        self._contacts: list[str] = []
        self._refuse_what_is_3d()

    def coaxial(self, frame: int) -> System:
        """The parts of a frame as a system on the z axis."""
        members, parts = self.frames[frame].members, self.frames[frame].parts
        whole = len(self.frames) == 1
        named = [
            _changed(part, name=self.names[k], circuit=part.circuit if whole else None)
            for k, part in zip(members, parts, strict=True)
        ]
        return System(
            named, frequency=self.frequency, parallel=self.system.parallel if whole else ()
        )

    def driven(self, source: int) -> System:
        """One ampere in one part and none in the matter beside it, in their frame."""
        frame = self.home[source]
        parts = [
            carrying(part, float(k == source))
            for k, part in zip(self.frames[frame].members, self.coaxial(frame), strict=True)
            if k == source or k in self.matter
        ]
        return System(parts, frequency=self.frequency if self.matter else None)

    def pairs(self, choose: Callable[[int, int], Pair]) -> list[Pair]:
        """What couples the frames. In air, `choose` says which of two parts is the source."""
        found = []
        for i, j in combinations(self._sources, 2):
            if self.home[i] == self.home[j]:
                continue
            if self.matter:
                found += [pair for pair in ((i, j), (j, i)) if self._can_drive(pair[0])]
            else:
                found.append(choose(i, j))
        return found

    def matrix(self, blocks: Mapping[int, Values], mutuals: Mapping[Pair, Any]) -> Values:
        """(n, n), from the solvable frames' own matrices and the pairs. NaN where neither tells."""
        kind = np.result_type(float, *blocks.values(), np.array(list(mutuals.values())))
        matrix = np.zeros(2 * [len(self.system)], kind)
        matrix[np.ix_(self._sources, self._sources)] = np.nan * (1j if kind.kind == "c" else 1)
        for frame, block in blocks.items():
            matrix[np.ix_(*2 * [self.frames[frame].members])] = block
        for (i, j), value in mutuals.items():
            matrix[i, j] = matrix[j, i] = value
        return matrix

    def by_part(self, blocks: Mapping[int, Values]) -> Array:
        """(n,), from a value for each part of each frame."""
        values = np.full(len(self.system), np.nan)
        for frame, block in blocks.items():
            values[self.frames[frame].members] = block
        return values

    def heat(self, blocks: Mapping[int, Values], plain: Array | float = 0.0) -> Array:
        """(n,): the frames' losses, or the `plain` ones of the parts whose frame is not solved.

        Those of matter in which the fields of several frames add up are not known.
        """
        values = np.zeros(len(self.system)) + plain
        for frame, block in blocks.items():
            values[self.frames[frame].members] = block
        values[[k for k in self.matter if self.system[k].material.is_lossy_at(self.frequency)]] = (
            np.nan
        )
        if (frame := self._only_live_frame) in blocks:
            values[self.frames[frame].members] = blocks[frame]
        return values

    def pair_loads(self, pairs: Iterable[Pair], load: Callable[[int, int], Loads]) -> Loads:
        """(n, n, 2, 3): on part i from the current in part j of another frame.

        `load` gives that on a pair's receiver, for one ampere in each part.
        """
        count, live = len(self.system), self._live
        value, error = np.zeros((2, count, count, 2, 3))
        for i, j in product({*live, *self.matter}, live):
            if i not in self.frames[self.home[j]].placed:
                value[i, j] = error[i, j] = np.nan
        for source, receiver in pairs:
            mean = self.amplitudes[source] * self.amplitudes[receiver].conjugate()
            if not mean:
                continue
            mean /= 1 if self.frequency is None else 2
            if face := self._face_under(source, receiver):
                self._contacts.append(
                    f"The force on {self.names[receiver]!r} is not given: it and {face!r} have "
                    "currents in one plane, across which the field jumps. Leave a gap between them."
                )
            unit = Loads(*np.full((2, 2, 3), np.nan)) if face else load(source, receiver)
            force, torque = value[receiver, source] = (mean * unit.value).real
            error[receiver, source] = abs(mean) * unit.error
            if not self.matter:  # the source takes the whole reaction
                arm = np.subtract(self.system[receiver].centre, self.system[source].centre)
                value[source, receiver] = -force, -torque - np.cross(arm, force)
                error[source, receiver] = error[receiver, source]
                error[source, receiver, 1] += np.linalg.norm(arm) * error[receiver, source, 0].max()
        value[self.matter] = error[self.matter] = 0.0 if len(self.frames) == 1 else np.nan
        return Loads(value + 0.0, error)

    def net_loads(self, axial: Mapping[int, tuple[Array, Array]], between: Loads) -> Loads:
        """(n, 2, 3), from the frames' own axial forces with their errors, and `pair_loads`."""
        value, error = (each.sum(axis=1) for each in between)
        value[self.matter] = error[self.matter] = 0.0 if self._only_live_frame in axial else np.nan
        for f, (forces, errors) in axial.items():
            frame = self.frames[f]
            for k, force, its_error in zip(frame.members, forces, errors, strict=True):
                if k in self.matter and f != self._only_live_frame:
                    continue
                # Only an endless plate has its centre off the frame's axis.
                arm = np.cross(np.subtract(frame.anchor, self.system[k].centre), frame.axis)
                lever = np.array([frame.axis, arm if self.system[k].is_endless else 0 * arm])
                acts = lever != 0
                value[k][acts] += force * lever[acts]
                error[k][acts] += its_error * abs(lever[acts])
                if abs(frame.axis[2]) != 1 and np.isfinite(force):
                    error[k, 0] += POSE_ROUNDING * abs(force)
        for k in self.live_outsiders:
            # Its own field acts back on it through the matter, by an amount that is not known.
            error[k] = np.inf
            others = {self.home[other] for other in self._live if other != k}
            if not others or self.home[k] in others:
                value[k] = np.nan
        return Loads(value, np.where(np.isnan(value), np.nan, error))

    @property
    def notes(self) -> tuple[str, ...]:
        """What is not given, and why. Those on forces follow once `pair_loads` has been called."""
        return (*self._matter_notes, *self._contacts)

    @cached_property
    def _matter_notes(self) -> tuple[str, ...]:
        if len(self.frames) == 1 or not self.matter:
            return ()
        matter = self.names[self.matter[0]]
        if not self._outsiders:
            return (
                f"The force and the loss in {matter!r} are not given while parts about several "
                "axes carry current.",
            )
        outsiders = ", ".join(repr(self.names[k]) for k in self._outsiders[:5])
        outsiders += " and more" * (len(self._outsiders) > 5)
        return (
            f"The response of {matter!r} to the field of {outsiders}, off its axis, needs a 3-D "
            "solution. So such a part has no self-inductance here, and its current leaves the "
            "energy and the forces on the axis unknown. Of the force and torque on it, only the "
            "mutual ones are known (mutual_forces, or the quantities mutual_force_x and so on): "
            f"its own pull on {matter!r} is left out.",
        )

    def warn_of_partial_forces(self) -> None:
        if self.live_outsiders:
            warnings.warn(self.notes[0], Notice, stacklevel=2)

    @property
    def live_outsiders(self) -> list[int]:
        """The parts that carry current off the axis of the matter."""
        return [k for k in self._outsiders if self.amplitudes[k]]

    @cached_property
    def _live(self) -> list[int]:
        return [k for k in self._sources if self.amplitudes[k]]

    @cached_property
    def _only_live_frame(self) -> int:
        """The one frame in which currents flow, a solvable one if none do, and −1 if several."""
        frames = {self.home[k] for k in self._live} or {self.solvable[0]}
        return frames.pop() if len(frames) == 1 else -1

    def _face_under(self, source: int, receiver: int) -> str | None:
        """The name of a part whose flat face carries currents, if the receiver's lie on it."""
        part = self.system[receiver]
        for k in dict.fromkeys([source, *self.matter]):
            other = self.system[k]
            if length(cross(part.axis, other.axis)) > _FLUSH:
                continue
            offset = plus(part.centre, other.centre, -1)
            aside, sense = length(cross(offset, other.axis)), dot(part.axis, other.axis)
            for (inner, outer, z), (low, high, level) in product(*map(_flat_faces, (part, other))):
                gap = dot(offset, other.axis) + sense * z - level
                overlap = aside + outer > low and max(aside - outer, inner - aside) < high
                if overlap and abs(gap) <= _FLUSH * part.r_outer:
                    return self.names[k]
        return None

    def _can_drive(self, source: int) -> bool:
        alternates = self.frequency is None or self.system[source].source.is_current
        return self.home[source] in self.solvable and alternates

    def _refuse_what_is_3d(self) -> None:
        system, names = self.system, self.names
        posed = next(name for name, part in zip(names, system, strict=True) if part.is_posed)
        if system.enclosure:
            raise InputError(
                f"{posed!r} is shifted or tilted, which the walls of an enclosure do not allow; "
                "ask for the boundary 'open'"
            )
        if len(self.frames) == 1:
            return
        if not self.solvable:
            first, second = next(
                pair
                for pair in combinations(self.matter, 2)
                if not any(set(pair) <= set(frame.members) for frame in self.frames)
            )
            raise InputError(
                f"{names[first]!r} and {names[second]!r} are permeable or carry induced currents, "
                "and have different axes. That needs a 3-D solution: all such matter must share "
                "one axis"
            )
        if self._sources and self._outsiders == self._sources:
            raise InputError(
                f"{names[self._sources[0]]!r} is off the axis of {names[self.matter[0]]!r}, which "
                "is permeable or carries induced currents. That needs a 3-D solution: only mutual "
                "values with a coil on that axis can be given"
            )
        for name, part in zip(names, system, strict=True):
            if not part.outlines:
                raise InputError(
                    f"{name!r}, an applied field, is not solved beside misaligned parts such as "
                    f"{posed!r}; use a large pair of loops for it"
                )
            if self.frequency and part.material.strands:
                raise InputError(
                    f"{name!r} is wound with wire, whose eddy currents in the field of misaligned "
                    f"parts such as {posed!r} need a 3-D solution; leave out its wire_radius"
                )
            if part.material.curve is not None:
                raise InputError(
                    f"{name!r} saturates, which beside misaligned parts such as {posed!r} needs "
                    "a 3-D solution; give it a constant permeability"
                )
        if system.parallel and self.frequency is not None:
            raise InputError(
                f"circuit {min(system.parallel)!r} is in parallel, which is not solved at a "
                f"frequency beside misaligned parts such as {posed!r}"
            )


def _disturbs(part: Part, frequency: float | None) -> bool:
    return part.material.is_magnetic_at(frequency) or part.material.is_lossy_at(frequency)


def _flat_faces(part: Part) -> list[tuple[float, float, float]]:
    """(inner, outer, z from its centre) of each flat face with a current, free or bound."""
    if part.height and not (part.source.direction[0] or part.material.is_magnetic):
        return []
    return [
        (min(r0, r1), max(r0, r1), z0 - part.centre[2])
        for (r0, z0), (r1, z1), sweep in part.outlines[0].edges
        if z0 == z1 and not sweep
    ]


def _changed(part: Any, **fields: Any) -> Part:
    """With other values of some fields. One that it has already need not be a field of its kind."""
    changes = {key: value for key, value in fields.items() if getattr(part, key) != value}
    return replace(part, **changes) if changes else part


def carrying(part: Part, amperes: float) -> Part:
    """The same part with another current, or the magnetization that stands for it."""
    if part.source.is_current:
        return _changed(part, current=amperes, phase=0.0)
    return _changed(part, magnetization=amperes / part.height) if part.turns else part
