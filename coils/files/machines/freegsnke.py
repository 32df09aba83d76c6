"""FreeGSNKE's active coils: circuits of one or several coils, each a list of single turns."""

from collections.abc import Iterator
from typing import Any

from coils.files.machines.pieces import (
    Assume,
    Circuits,
    number,
    numbers,
    rectangle,
    refuse_strangers,
)
from coils.files.text.problems import located, quote
from coils.parts import Coil

_KEYS = ("R", "Z", "dR", "dZ", "polarity", "multiplier", "resistivity")


def recognises(root: dict[str, Any]) -> bool:
    return any(
        isinstance(coil, dict) and isinstance(coil.get("R"), list) and coil.keys() >= {*_KEYS[:5]}
        for circuit in root.values()
        for coil in _coils(circuit).values()
    )


def circuits(root: dict[str, Any], assume: Assume) -> Circuits:
    assume(
        "each turn is a part of its own, dR by dZ with a uniform current density, and counts "
        "polarity × multiplier times; the resistivity is not read"
    )
    for name, circuit in root.items():
        yield name, _turns(name, circuit)


def _coils(circuit: Any) -> dict[str, Any]:
    grouped = isinstance(circuit, dict) and circuit and not circuit.keys() & {"R", "Z"}
    return circuit if grouped else {"": circuit}


def _turns(name: str, circuit: Any) -> Iterator[Coil]:
    for key, coil in _coils(circuit).items():
        with located(f"circuit {quote(name)}" + (f", coil {quote(key)}" if key else "")):
            r = numbers(coil, "R")
            others = [numbers(coil, size, len(r)) for size in ("Z", "dR", "dZ")]
            turns = number(coil, "polarity") * number(coil, "multiplier", default=1)
            refuse_strangers(coil, _KEYS)
            yield from (rectangle(sizes, turns) for sizes in zip(r, *others, strict=True))
