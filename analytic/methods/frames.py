"""Shifted and tilted parts: solve each coaxial subset, then add the pairs between subsets."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from analytic.kernels.rows import Array
from analytic.methods.in_air import Estimated, InAir, Values
from analytic.misaligned.pairs import MisalignedPair, is_better_receiver
from coils import System
from coils.loads import Loads
from coils.misalignment import Misalignment
from coils.system import require_coaxial

Chooser = Callable[[System, float | None], InAir]


class InFrames(InAir):
    def __init__(self, system: System, frequency: float | None, choose: Chooser) -> None:
        super().__init__(system, frequency)
        self.layout = layout = Misalignment(system, frequency)
        self._choose = choose
        self._frames = {f: choose(layout.coaxial(f), frequency) for f in layout.solvable}
        self._sources: dict[int, InAir] = {}
        self._pairs = layout.pairs(
            lambda i, j: (j, i) if is_better_receiver(system[i], system[j]) else (i, j)
        )
        methods = self._frames.values()
        self.name = ", ".join(dict.fromkeys(method.name for method in methods))
        self.is_exact = all(method.is_exact for method in methods)
        self.has_pair_forces = not layout.matter

    @property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self.layout.notes, *(n for method in self._frames.values() for n in method.notes))

    @cached_property
    def inductance(self) -> Estimated:
        own = {f: method.inductance for f, method in self._frames.items()}
        values = self.layout.matrix(
            {f: each.value for f, each in own.items()},
            {pair: each.value.item() for pair, each in self._mutuals.items()},
        )
        return Estimated(values, self._errors({f: each.error for f, each in own.items()}))

    @property
    def dissipation_error(self) -> Array:
        if not self.layout.matter:
            return super().dissipation_error
        return self._errors({f: method.dissipation_error for f, method in self._frames.items()})

    @cached_property
    def loads(self) -> Loads:
        self.layout.warn_of_partial_forces()
        axial = {f: method.axial_forces() for f, method in self._frames.items()}
        return self.layout.net_loads(axial, self._between)

    @property
    def mutual_loads(self) -> Loads:
        return Loads(*(each.sum(axis=1) for each in self._between))

    @cached_property
    def pair_forces(self) -> Estimated:
        values, errors = (each[:, :, 0, 2].copy() for each in self._between)
        for f, method in self._frames.items():
            frame = self.layout.frames[f]
            if upright := frame.axis[2]:
                block = np.ix_(frame.members, frame.members)
                values[block] = upright * method.pair_forces.value
                errors[block] = method.pair_forces.error
        return Estimated(values, errors)

    def axial_forces(self) -> Estimated:
        return Estimated(*(each[:, 0, 2] for each in self.loads))

    def radial_forces(self) -> Estimated:
        """A hoop force is even round a part only if all share its axis."""
        if len(self.layout.frames) == 1:
            return self._frames[0].radial_forces()
        return Estimated(*np.full((2, len(self.system)), np.nan))

    def induced_losses(self) -> Estimated:
        return self._heat({f: method.induced_losses() for f, method in self._frames.items()})

    def core_losses(self) -> Estimated:
        return self._heat({f: method.core_losses() for f, method in self._frames.items()})

    def fields(self, quantity: str, r: Array, z: Array) -> Values:
        require_coaxial(self.system, "a field at points (r, z)")
        return super().fields(quantity, r, z)

    def field_errors(self, quantity: str, r: Array, z: Array) -> Array:
        return self.fields(quantity, r, z)

    @cached_property
    def _mutuals(self) -> dict[tuple[int, int], Estimated]:
        once = {frozenset(pair): pair for pair in self._pairs}.values()
        return {pair: self._pair(*pair).estimate("inductance") for pair in once}

    @cached_property
    def _between(self) -> Loads:
        return self.layout.pair_loads(
            self._pairs, lambda *pair: Loads(*self._pair(*pair).estimate("loads"))
        )

    def _heat(self, own: dict[int, Estimated]) -> Estimated:
        return Estimated(
            *(self.layout.heat({f: each[k] for f, each in own.items()}) for k in (0, 1))
        )

    def _errors(self, blocks: dict[int, Array]) -> Array:
        mutuals = {pair: each.error.item() for pair, each in self._mutuals.items()}
        return self.layout.matrix(blocks, mutuals)

    def _pair(self, source: int, receiver: int) -> MisalignedPair:
        if source not in self._sources:
            driven = self.layout.driven(source)
            self._sources[source] = self._choose(driven, driven.frequency)
        frame = self.layout.frames[self.layout.home[source]]
        return MisalignedPair(self._sources[source], frame, self.system[receiver])
