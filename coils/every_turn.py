"""Expand wound sections into their individual turns of round wire."""

import math
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coils.arguments import Array
from coils.errors import InputError
from coils.limits import MAX_WIRE_TURNS, check_limit
from coils.parts import Coil, Part, RoundWire
from coils.system import System, as_system, part_names


class MeshedTurns(NamedTuple):
    """`weights` (given parts, new parts) hold the current in each new part for one ampere in a
    given one. So the given parts have the impedances W·Z·Wᵀ and the flux linkages W·λ."""

    system: System
    weights: Array


def meshed_turns(parts: Part | Iterable[Part]) -> MeshedTurns:
    """Return the same system with every turn of its wound sections as solid round wire.

    This is what the homogenized model of a wound section is measured against. Each strand of litz
    becomes a turn with its share of the current. The new parts are in no circuit; `weights` joins
    them.

    Args:
        parts: A system, or parts. Those without a `wire_radius` and a conductivity stay.

    Returns:
        The new `system`, and the `weights` that lead back to the given parts.

    Examples:
        >>> coil = Coil(0.0065, 0.0083, 0, 0.0096, 48, wire_radius=0.25e-3, conductivity=58e6)
        >>> system, weights = meshed_turns(coil)
        >>> [(round(layer.radius, 4), layer.turns) for layer in system], weights
        ([(0.0068, 16), (0.0074, 16), (0.008, 16)], array([[1., 1., 1.]]))
    """
    system = as_system(parts)
    new: list[Part] = []
    shares: list[tuple[int, float]] = []
    for index, (name, part) in enumerate(zip(part_names(system), system, strict=True)):
        strands = part.material.strands
        if strands and part.circuit in system.parallel:
            raise InputError(f"the turns of {name!r} cannot be meshed: its circuit is in parallel")
        pieces: list[Part] = [*_wires(part, name)] if strands else [part]  # type: ignore[arg-type]
        new += pieces
        shares += len(pieces) * [(index, 1 / strands.per_turn if strands else 1.0)]
    weights = np.zeros((len(system), len(new)))
    for column, (index, share) in enumerate(shares):
        weights[index, column] = share
    return MeshedTurns(system.replace(new), weights)


def _wires(coil: Coil, name: str) -> list[RoundWire]:
    lattice = coil.lattice
    if lattice is None or lattice.count % 1 or coil.is_posed:
        raise InputError(
            f"the turns of {name!r} cannot be meshed: that takes a rectangular section on the "
            "axis, and a whole number of turns"
        )
    check_limit(round(lattice.count), MAX_WIRE_TURNS, f"strands in {name!r} to mesh one by one")
    runs = [
        (r, run)
        for r, column in groupby(lattice.centres(), key=lambda centre: centre[0])
        for run in _even_runs([z for _, z in column])
    ]
    return [
        RoundWire(
            coil.r_inner + r,
            lattice.diameter / 2,
            coil.z_min + (run[0] + run[-1]) / 2,
            turns=round(math.copysign(len(run), coil.turns)),
            pitch=max((run[-1] - run[0]) / max(len(run) - 1, 1), lattice.diameter),
            current=coil.current / coil.strands,
            name=f"{name} {number}",
            conductivity=coil.conductivity,
            phase=coil.phase,
            group=coil.group,
        )
        for number, (r, run) in enumerate(runs, 1)
    ]


def _even_runs(heights: list[float]) -> list[list[float]]:
    runs: list[list[float]] = []
    for z in heights:
        run = runs[-1] if runs else []
        if len(run) == 1 or (run and math.isclose(z - run[-1], run[1] - run[0])):
            run.append(z)
        else:
            runs.append([z])
    return runs
