"""Put the solutions of the frames and the integrals between them together."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, cast

import numpy as np

from coils import System
from coils.loads import Loads
from coils.misalignment import Misalignment, Pair
from coils.wavelength import mind_wavelength
from fem.circuit_values import weighted_sums
from fem.interface import Amplitudes, Array, Estimate
from fem.misaligned.cubature import Integral
from fem.misaligned.frames_field import FramesField, Solver, shortfall
from fem.solution import Solution


def solve(system: System, rtol: float | None, coaxial: Solver, may_use_grid: bool) -> Solution:
    """The share of `fem.solve` for a system with poses."""
    layout = Misalignment(system, system.frequency)
    frames = {f: coaxial(layout.coaxial(f), rtol) for f in layout.solvable}
    rtol = rtol or max(frame.rtol for frame in frames.values())
    if len(layout.frames) == 1:
        return _moved_as_one(layout, frames[0], coaxial)
    mind_wavelength(system)
    field = FramesField(layout, frames, rtol, coaxial, may_use_grid)
    once = {frozenset(pair): pair for pair in field.pairs}.values()
    mutuals = {pair: field.receiver(*pair).mutual_inductance(rtol) for pair in once}
    values = {pair: each.value.item() for pair, each in mutuals.items()}
    errors = {pair: each.error.item() for pair, each in mutuals.items()}

    def matrix(name: str, between: dict[Pair, Any], times: complex = 1) -> Amplitudes:
        own = {f: getattr(frame, name) for f, frame in frames.items()}
        return layout.matrix(own, {pair: times * value for pair, value in between.items()})

    inductance = matrix("inductance", values).real
    error = matrix("inductance_error", errors)
    known: dict[str, Any] = {}
    if system.frequency is not None:
        omega = 2 * math.pi * system.frequency
        known["known_impedance"] = Estimate(
            matrix("impedance", values, 1j * omega), matrix("impedance_error", errors, omega)
        )
        known["known_resistance_error"] = matrix(
            "resistance_error", errors, omega * bool(layout.matter)
        )
        known["known_flux_linkage"] = Estimate(*_linkages(layout, frames, values, errors))
    elif all(frame.has_bounds for frame in frames.values()):
        known["known_limits"] = tuple(
            matrix(name, {pair: values[pair] + sign * errors[pair] for pair in values})
            for name, sign in (("inductance_lower", -1), ("inductance_upper", 1))
        )
    currents = layout.amplitudes[None]
    share = 1 / 2 if system.frequency is None else 1 / 4
    energy, energy_error = (
        share * weighted_sums(weights.conj(), weighted_sums(weights, each)[0]).real.item()
        for weights, each in ((currents, inductance), (abs(currents), error))
    )
    missed = [
        f"The mutual inductance of {field.names(pair)} {shortfall(each, rtol)}."
        for pair, each in mutuals.items()
        if not each.error.item() <= rtol * _scale(inductance, pair, each)
    ]
    meshes = [frame.discretization for frame in frames.values()]
    return PosedSolution(
        parts=system,
        rtol=rtol,
        converged=not missed and all(frame.converged for frame in frames.values()),
        discretization=replace(
            max(meshes, key=lambda mesh: (mesh.mesh != "grid", mesh.order)),
            cells=sum(mesh.cells for mesh in meshes),
            dofs=sum(mesh.dofs for mesh in meshes),
        ),
        inductance=inductance,
        inductance_error=error,
        is_bound=matrix("is_bound", dict.fromkeys(values, 0)) == 1,
        energy=energy,
        energy_error=energy_error,
        discrete_field=field,
        notes=(*missed, *(note for each in frames.values() for note in each.notes), *layout.notes),
        frequency=system.frequency,
        **known,
    )


def _moved_as_one(layout: Misalignment, solution: Solution, coaxial: Solver) -> Solution:
    """With one frame, only the directions of the forces change."""
    values = {each.name: getattr(solution, each.name) for each in fields(Solution) if each.init}
    if plain := solution.known_without_model_error:
        values["known_without_model_error"] = _moved_as_one(layout, plain, coaxial)
    field = FramesField(layout, {0: solution}, solution.rtol, coaxial, may_use_grid=True)
    values.update(parts=layout.system, discrete_field=field)
    return PosedSolution(**values)


def _linkages(
    layout: Misalignment,
    frames: dict[int, Solution],
    values: dict[Pair, Any],
    errors: dict[Pair, Any],
) -> tuple[Amplitudes, Array]:
    """At a frequency: what each part links of its own frame's field, and of the others'."""
    sums = []
    for name, between, currents in (
        ("flux_linkage", values, layout.amplitudes),
        ("flux_linkage_errors", errors, abs(layout.amplitudes)),
    ):
        blocks = {f: np.zeros_like(frame.inductance) for f, frame in frames.items()}
        total = weighted_sums(currents[None], layout.matrix(blocks, between))[0]
        for f, frame in frames.items():
            total[layout.frames[f].members] += getattr(frame, name)
        sums.append(total)
    return sums[0], sums[1]


def _scale(inductance: Array, pair: Pair, mutual: Integral) -> float:
    """√(Lii·Ljj), or where that is not finite the size of the integral's terms."""
    own = math.sqrt(abs(math.prod(inductance[k, k].item() for k in pair)))
    return own if math.isfinite(own) else mutual.size.item()


@dataclass(frozen=True, eq=False)
class PosedSolution(Solution):
    """Values between parts about different axes are estimates, and so is the energy with them."""

    @property
    def energy_lower(self) -> float | None:
        return self._field.frames[0].energy_lower if len(self._field.layout.frames) == 1 else None

    @property
    def energy_upper(self) -> float | None:
        return self._field.frames[0].energy_upper if len(self._field.layout.frames) == 1 else None

    @property
    def _loads(self) -> Loads:
        value, error = (each.copy() for each in self._field.loads)
        error[:, 0, 2] = self.axial_force_errors  # with their self-check and their notes
        return Loads(value, error)

    @property
    def _mutual_loads(self) -> Loads:
        field = self._field
        loads = Loads(*(each.sum(axis=1) for each in field.between))
        vars(self)["notes"] = (*vars(self)["notes"], *field.layout.notes, *field.shortfalls)
        return loads

    @property
    def _field(self) -> FramesField:
        return cast(FramesField, self.discrete_field)
