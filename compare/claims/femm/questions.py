"""The quantities to check in a FEMM solution: FEMM's value of each, and how to compute ours."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from coils import System
from coils.circuits import circuit_weights
from compare.claims.femm.integrals import StoredIntegrals, StoredValue
from compare.core.quantities import QUANTITIES
from compare.core.values import Where
from compare.core.verdicts import Interval
from fem import Solution

# FEMM's own field stands in for ours in the strands' loss, and is only this good on a poor mesh.
_COARSE_FIELD = 0.15


@dataclass(frozen=True)
class FemmQuestion:
    quantity: str
    where: Where
    reading: StoredValue
    reference: Callable[[Solution], Interval]
    # The change of the value for a unit change of Σ I·λ, where that alone decides it.
    per_work: complex | None = None
    note: str = ""

    def strand_doubt(self, solution: Solution) -> float:
        """How far FEMM's model of stranded wire may still move the value that is judged."""
        if not (self.reading.coupled and solution.frequency):
            return self.reading.doubt
        name = "impedance" if QUANTITIES[self.quantity].owner == "parts" else "circuit_impedance"
        reactance = QUANTITIES[name].interval(solution, self.where[:1] * 2).upper.imag
        return self.reading.coupled * math.sqrt(abs(reactance) / (2 * math.pi * solution.frequency))


def questions(integrals: StoredIntegrals) -> list[FemmQuestion]:
    ask = _at_a_frequency if integrals.omega else _steady
    return list(ask(integrals, integrals.stored.system))


def _steady(integrals: StoredIntegrals, system: System) -> Iterator[FemmQuestion]:
    def question(
        name: str, where: Where, reading: StoredValue, per_work: float | None
    ) -> FemmQuestion:
        return FemmQuestion(
            name, where, reading, partial(QUANTITIES[name].reference, where=where), per_work
        )

    sole = _sole_source(system) if system.is_linear else None
    for index, name in enumerate(system.circuits):
        per_work = 1 / integrals.stored.circuits[name].real if name == sole else None
        yield question("circuit_flux_linkage", (index,), integrals.flux_linkage(name), per_work)
    for index in _loose_sources(system):
        if (flux := integrals.part_flux(index)) is not None:
            per_work = 1 / system[index].current if index == sole else None
            yield question("flux_linkage", (index,), StoredValue(flux), per_work)
    energy, coenergy = integrals.energies
    has_magnets = any(region.coercivity for region in integrals.stored.regions)
    if not has_magnets:
        yield question("energy", (), energy, 0.5 if system.is_linear else None)
    if has_magnets or not system.is_linear:
        yield question("coenergy", (), coenergy, 0.5)


def _at_a_frequency(integrals: StoredIntegrals, system: System) -> Iterator[FemmQuestion]:
    """FEMM's impedance is V/I, with whatever the other sources induce."""
    sole, turning = _sole_source(system), 1j * integrals.omega
    for index, name in enumerate(system.circuits):
        current = integrals.stored.circuits[name]
        voltage = _with_proximity(integrals, integrals.voltage(name), current, name == sole)
        if name == sole:
            where, reading = (index, index), voltage.over(current)
            reference = partial(QUANTITIES["circuit_impedance"].reference, where=where)
            yield FemmQuestion("circuit_impedance", where, reading, reference, turning / current**2)
            continue
        quantity = "circuit_impedance" if current else "circuit_flux_linkage"
        reference = partial(_voltage, quantity=quantity, index=index, over=current or turning)
        note = "V/I, with all sources on" if current else "V/jω"
        yield FemmQuestion(
            quantity, (index,), voltage.over(current or turning), reference, note=note
        )
    for index in _loose_sources(system):
        if (flux := integrals.part_flux(index)) is not None:
            current = system[index].phasor
            voltage = _with_proximity(
                integrals, StoredValue(turning * flux), current, index == sole
            )
            reference = partial(_voltage, quantity="flux_linkage", index=index, over=turning)
            per_work = 1 / current if index == sole else None
            yield FemmQuestion("flux_linkage", (index,), voltage.over(turning), reference, per_work)


def _with_proximity(
    integrals: StoredIntegrals, voltage: StoredValue, current: complex, is_sole: bool
) -> StoredValue:
    """The strands' complex permeability is part of the stored field, so its share is estimated."""
    product, size, most = integrals.strand_coupling
    if not size:
        return voltage
    if not is_sole:
        # It depends on this circuit's own field, which was not stored: Schwarz's inequality.
        return replace(voltage, coupled=integrals.omega * math.sqrt(size * most))
    share = -1j * integrals.omega * product / current
    doubt = integrals.omega * size / abs(current) * (_COARSE_FIELD + 2 * most)
    return StoredValue(voltage.shown, voltage.of_strands + share, doubt)


def _voltage(solution: Solution, *, quantity: str, index: int, over: complex) -> Interval:
    """Of a circuit or a part, with every source on, and divided by `over`."""
    system, asked = solution.parts, QUANTITIES[quantity]
    weights, phasors = circuit_weights(system), np.array([part.phasor for part in system])
    if asked.owner == "circuits" and not _loose_sources(system):
        values, errors, _ = QUANTITIES["circuit_impedance"].arrays(solution)
        currents = [
            phasors[list(members if name in system.parallel else members[:1])].sum()
            for name, members in system.circuits.items()
        ]
        row, error, ratios = values[index], errors[index], np.array(currents) / over
    elif system.parallel:
        return Interval(complex(math.nan, math.nan), math.inf)
    else:
        values, errors, _ = QUANTITIES["impedance"].arrays(solution)
        turns = np.eye(len(system))[index] if asked.owner == "parts" else weights[index]
        row, error, ratios = turns @ values, turns @ errors, phasors / over
    along, across = abs(ratios.real), abs(ratios.imag)
    spread = complex(
        error.real @ along + error.imag @ across, error.imag @ along + error.real @ across
    )
    found = Interval(complex(row @ ratios), spread)
    if not asked.is_impedance:
        return asked.reference(solution, (index,), found)
    # Power that other sources give can cancel the resistance, or there may be none.
    return replace(found, floor=complex(0 if found.value.real else abs(found.value), 0))


def _loose_sources(system: System) -> list[int]:
    """The parts with a given current density."""
    return [k for k, part in enumerate(system) if part.source.is_current and not part.circuit]


def _sole_source(system: System) -> str | int | None:
    """The circuit or part that makes the whole field, if one does."""
    live = {
        part.circuit or index
        for index, part in enumerate(system)
        if (part.phasor if system.frequency else part.current)
    }
    return live.pop() if len(live) == 1 else None
