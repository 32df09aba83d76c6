"""The forces and losses of a system with poses, each computed on first use."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NoReturn

import numpy as np

from coils import InputError, Part, System
from coils.loads import Loads
from coils.misalignment import Misalignment, Pair
from coils.system import require_coaxial
from fem.interface import Array, Estimate
from fem.misaligned.cubature import Integral
from fem.misaligned.pairs import Fields, Receiver, SolvedFields, fields_on_grid
from fem.part_values import steady_resistance
from fem.solution import Solution

# Solves a coaxial system to a tolerance, with the caller's other arguments.
Solver = Callable[[System, float | None], Solution]

# A force may miss rtol by this factor, as on the grid.
_FORCE_SLACK = 10


def shortfall(integral: Integral, rtol: float) -> str:
    if np.isnan(integral.value).any():
        return "has no value: one lies beyond the other's mesh; a smaller rtol widens it"
    return (
        f"reached {integral.relative_error:.1e} of itself, not {rtol:g}: the parts are too close "
        "or too far apart for the field's accuracy; use a larger rtol"
    )


class FramesField:
    """The forces of a system with poses. Its field has no one half plane, so points are refused."""

    def __init__(
        self, layout: Misalignment, frames: dict[int, Solution], rtol: float, coaxial: Solver,
        may_use_grid: bool,
    ) -> None:  # fmt: skip
        self.layout, self.frames, self.rtol = layout, frames, rtol
        self._coaxial, self._may_use_grid = coaxial, may_use_grid
        self._fields: dict[int, Fields] = {}
        self.pairs = layout.pairs(self._source_first)
        self.shortfalls: list[str] = []

    def names(self, pair: Pair) -> str:
        return " and ".join(repr(self.layout.names[k]) for k in sorted(pair))

    def receiver(self, source: int, receiver: int) -> Receiver:
        layout = self.layout
        if source not in self._fields:
            driven = layout.driven(source)
            on_grid = (
                self._may_use_grid and len(driven) == 1 and not layout.matter and driven[0].windings
            )
            self._fields[source] = (
                partial(fields_on_grid, driven[0])
                if on_grid
                else SolvedFields(driven, self._coaxial)
            )
        frame = layout.frames[layout.home[source]]
        return Receiver(layout.system[receiver], frame, self._fields[source])

    @cached_property
    def between(self) -> Loads:
        return self.layout.pair_loads(self.pairs, self._load)

    @cached_property
    def loads(self) -> Loads:
        self.layout.warn_of_partial_forces()
        axial = {f: (each.axial_forces, each.axial_force_errors) for f, each in self.frames.items()}
        return self.layout.net_loads(axial, self.between)

    def axial_forces(self) -> Estimate:
        value, error = (each[:, 0, 2] for each in self.loads)
        own = (note for frame in self.frames.values() for note in frame.axial_force_notes)
        return Estimate(value, error, notes=(*self.layout.notes, *self.shortfalls, *own))

    def maxwell_axial_forces(self) -> Array:
        return self._along_z("maxwell_axial_forces")

    def lorentz_forces(self) -> tuple[Array, Array]:
        radial = self._in_one_frame("lorentz_radial_forces")
        return radial, self._along_z("lorentz_axial_forces")

    def pair_axial_forces(self) -> Array:
        values = self.between.value[:, :, 0, 2].copy()
        for f, solution in self.frames.items():
            frame = self.layout.frames[f]
            values[np.ix_(frame.members, frame.members)] = (
                frame.axis[2] * solution.pair_axial_forces
            )
        return values + (np.nan if self.layout.matter else 0.0)

    def radial_forces(self) -> Estimate:
        """A hoop force is even round a part only if all share its axis."""
        return Estimate(
            self._in_one_frame("radial_forces"), self._in_one_frame("radial_force_errors")
        )

    def axial_compression(self) -> Estimate:
        names = "axial_compression", "axial_compression_errors"
        values, errors = (self.layout.by_part(self._each(name)) for name in names)
        return Estimate(values, errors)

    def losses(self) -> Estimate:
        return self._heat("losses", "loss_errors", in_windings=True)

    def losses_by_cause(self) -> Estimate:
        causes = [
            self._heat(f"{cause}_losses", f"{cause}_loss_errors", cause == "winding")
            for cause in ("winding", "eddy", "core")
        ]
        return Estimate(np.array([c.value for c in causes]), np.array([c.error for c in causes]))

    def incremental_inductance(self) -> Estimate:
        (frame,) = self.frames.values()  # nothing else may saturate
        return Estimate(frame.incremental_inductance, frame.incremental_inductance_error)

    def force_above(self, part: int, z: float) -> NoReturn:
        self._refuse("the force on a portion of a part")

    def potential(self, r: Array, z: Array) -> NoReturn:
        self._refuse("a field at points (r, z)")

    flux_density = field_errors = field_strength = current_density = potential

    def _refuse(self, what: str) -> NoReturn:
        require_coaxial(self.layout.system, what)
        raise InputError(f"{what} is not given for this system")

    def _source_first(self, i: int, j: int) -> Pair:
        """A thick part has the smoother field, and a thin one takes fewer points."""

        def rank(part: Part) -> tuple[bool, int, float]:
            extents = (part.width > 0 and part.source.is_current) + (part.height > 0)
            return bool(part.windings), extents, part.r_outer

        return (i, j) if rank(self.layout.system[i]) >= rank(self.layout.system[j]) else (j, i)

    def _load(self, source: int, receiver: int) -> Loads:
        part = self.receiver(source, receiver)
        found, units = part.loads(self.rtol), np.array([[1], [part.reach]])
        if not found.relative_error <= _FORCE_SLACK * self.rtol:
            missed = shortfall(found, _FORCE_SLACK * self.rtol)
            self.shortfalls.append(f"The force between {self.names((source, receiver))} {missed}.")
        return Loads(units * found.value, np.tile(units * found.error[:, None], 3))

    def _heat(self, name: str, error_name: str, in_windings: bool) -> Estimate:
        layout = self.layout
        squares = abs(layout.amplitudes) ** 2 / (2 if layout.frequency else 1)
        plain = in_windings * squares * [steady_resistance(part) for part in layout.system]
        return Estimate(
            layout.heat(self._each(name), plain), layout.heat(self._each(error_name), 1e-13 * plain)
        )

    def _each(self, name: str) -> dict[int, Array]:
        return {f: getattr(frame, name) for f, frame in self.frames.items()}

    def _in_one_frame(self, name: str) -> Array:
        return self.layout.by_part(self._each(name) if len(self.layout.frames) == 1 else {})

    def _along_z(self, name: str) -> Array:
        """The net forces, with the frames' own taken another way."""
        axial = {f: (forces, 0 * forces) for f, forces in self._each(name).items()}
        value, error = self.layout.net_loads(axial, self.between)
        return np.where(np.isinf(error), np.nan, value)[:, 0, 2]
