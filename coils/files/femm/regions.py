"""Interpret a block label, its material and its circuit as FEMM does."""

import math
from dataclasses import dataclass
from typing import Literal

from coils.bh_curve import BHCurve
from coils.constants import MU0
from coils.errors import InputError
from coils.files.femm.records import Keys, Numbers, Records
from coils.files.text.problems import Problems, located, quote

Role = Literal["part", "air", "shell", "kelvin"]

MAGNET_WIRE, _BARE_STRANDS, LITZ_WIRE, _SQUARE_WIRE, _LAST_WIRE = 3, 4, 5, 6, 8
_CLAD_WIRES = (7, 8)
_EXTERNAL, _DEFAULT = 1, 2


@dataclass(frozen=True)
class Winding:
    """FEMM's LamType from 3 to 8, and the number and the diameter in metres of its strands."""

    kind: int
    strands: float
    diameter: float

    @property
    def metal_area(self) -> float:
        """Of one turn."""
        if self.kind == _SQUARE_WIRE:
            return self.diameter**2
        return max(self.strands, 1) * math.pi * self.diameter**2 / 4

    @property
    def round_strands(self) -> tuple[float, float] | None:
        """Their radius and number. FEMM takes bare strands for one wire of their area."""
        count = max(self.strands, 1)
        if self.kind == _SQUARE_WIRE or not self.diameter > 0:
            return None
        if self.kind == _BARE_STRANDS:
            return math.sqrt(count) * self.diameter / 2, 1
        return self.diameter / 2, count


@dataclass(frozen=True)
class FemmCircuit:
    """A circuit of FEMM, under a name that no other has."""

    name: str
    current: complex
    is_series: bool


@dataclass
class BlockLabel:
    """A block label, in SI units and as FEMM solves it.

    `part` is its position in the system. Air has none, nor has a region whose `role` is to stand
    for open space. A `wound` region carries no induced currents. `current_density` is the
    material's own. A solution adds `added_density` to it, or else has a `voltage_gradient`, which
    is −1/2π of the voltage round a turn. B falls behind H by `lag` degrees in a linear material.
    """

    line: int
    name: str
    point: tuple[float, float]
    permeability: float | BHCurve
    conductivity: float
    coercivity: float
    angle: float
    current_density: complex
    turns: int
    supply: FemmCircuit | None
    wire: Winding | None
    is_laminated: bool
    is_external: bool
    is_default: bool
    group: int
    part: int | None = None
    role: Role = "air"
    added_density: complex = 0j
    voltage_gradient: complex = 0j
    lag: float = 0.0

    @property
    def circuit(self) -> str | None:
        return self.supply.name if self.supply else None

    @property
    def wound(self) -> bool:
        return abs(self.turns) > 1 or self.wire is not None

    @property
    def is_source(self) -> bool:
        return bool(self.supply or self.current_density or self.coercivity)

    @property
    def bulk_conductivity(self) -> float:
        """That in which currents are induced."""
        return 0.0 if self.wound or self.is_laminated else self.conductivity

    @property
    def is_air(self) -> bool:
        return not (self.is_source or self.bulk_conductivity or self.permeability != 1 or self.lag)

    @property
    def place(self) -> str:
        return f"line {self.line}, the region of {quote(self.name)}"


def read_regions(records: Records, unit: str, source: str, problems: Problems) -> list[BlockLabel]:
    """One for each block label. Only the properties that they refer to are looked at."""
    frequency = records.header.number("frequency")
    supplies: dict[int, FemmCircuit] = {}
    permeabilities: dict[int, float | BHCurve] = {}
    regions = []
    for row in records.tables["numblocklabels"]:
        material = records.referred("blockprops", row, 2)
        if material is None:
            row.refuse("this block label has no material")
        if material.line not in permeabilities:
            with located(f"material {quote(material.name)}"):
                _check_material(material, frequency)
                if obstacle := _obstacle_at_a_frequency(material):
                    if frequency:
                        raise InputError(obstacle)
                    place = f"{source}, material {quote(material.name)}"
                    problems.stop_at_a_frequency(place, obstacle)
                permeabilities[material.line] = _permeability(material, source, problems)
        if (circuit := records.referred("circuitprops", row, 4)) and circuit.line not in supplies:
            supplies[circuit.line] = _supply(circuit, row, frequency, [*supplies.values()])
        if row.text and material.number("h_c"):
            row.refuse("a Lua expression gives the magnet's direction, and Lua is never evaluated")
        kind, flags = int(material.number("lamtype")), row.whole(8)
        strand = material.number("wired", scale="1e-3")
        imaginary = material.number("j_im", scale="1e6") if frequency else 0.0
        regions.append(
            BlockLabel(
                row.line,
                material.name,
                (row.number(0, scale=unit), row.number(1, scale=unit)),
                permeabilities[material.line],
                conductivity=material.number("sigma", scale="1e6"),
                coercivity=material.number("h_c"),
                angle=row.number(5),
                current_density=complex(material.number("j_re", scale="1e6"), imaginary),
                turns=row.whole(7, 1),
                supply=supplies[circuit.line] if circuit else None,
                wire=Winding(kind, material.number("nstrands"), strand) if kind else None,
                is_laminated=not kind and material.number("d_lam") > 0,
                is_external=bool(flags & _EXTERNAL),
                is_default=bool(flags & _DEFAULT),
                group=row.whole(6),
                lag=0.0 if kind or material.rows else material.number("phi_hx"),
            )
        )
    return regions


def _supply(
    circuit: Keys, row: Numbers, frequency: float, others: list[FemmCircuit]
) -> FemmCircuit:
    name = circuit.name or "circuit"
    if circuit.number("voltgradient_re") or circuit.number("voltgradient_im"):
        row.refuse(f"circuit {quote(name)} is driven by a voltage, which is not modelled")
    taken = {other.name for other in others}
    while name in taken:
        name += f"#{row.whole(4)}"
    imaginary = circuit.number("totalamps_im") if frequency else 0.0
    current = complex(circuit.number("totalamps_re"), imaginary)
    return FemmCircuit(name, current, circuit.number("circuittype") == 1)


def _check_material(material: Keys, frequency: float) -> None:
    kind, fill = material.number("lamtype"), material.number("lamfill", 1.0)
    if kind in (1, 2):
        raise InputError("laminations on edge are not modelled")
    if kind and kind not in range(MAGNET_WIRE, _LAST_WIRE + 1):
        raise InputError(f"LamType {kind:g} is not known")
    if material.number("sigma") < 0:
        raise InputError("its conductivity is negative")
    if kind:
        return
    if not 0 < fill <= 1:
        raise InputError(f"its stacking factor, {fill:g}, must be above 0 and at most 1")
    if not material.rows and material.number("mu_x", 1.0) != material.number("mu_y", 1.0):
        raise InputError("a permeability that differs along r and z (anisotropy) is not modelled")
    if frequency and material.rows:
        raise InputError("a B-H curve at a frequency is not modelled")


def _obstacle_at_a_frequency(material: Keys) -> str | None:
    if material.number("lamtype") in _CLAD_WIRES:
        return "copper-clad aluminium wire at a frequency is not modelled"
    if material.number("lamtype"):
        return None
    if not material.rows and material.number("phi_hx") != material.number("phi_hy"):
        return "hysteresis that differs along r and z is not modelled"
    if material.number("lamfill", 1.0) < 1 or material.number("d_lam") * material.number("sigma"):
        return "laminations at a frequency are not modelled"
    return None


def _permeability(material: Keys, source: str, problems: Problems) -> float | BHCurve:
    if material.number("lamtype"):
        return 1.0
    fill, place = material.number("lamfill", 1.0), f"{source}, material {quote(material.name)}"
    if fill < 1:
        problems.assume(place, "a stacking factor thins the material out, as in FEMM")
    if not material.rows:
        return fill * material.number("mu_x", 1.0)
    problems.assume(
        place,
        "B-H tables are read as FEMM reads them: as a smoothed spline, which may miss the points "
        "and goes on with its last slope",
    )
    h = [row.number(1) for row in material.rows]
    b = [
        fill * row.number(0) + (1 - fill) * MU0 * x for row, x in zip(material.rows, h, strict=True)
    ]
    return BHCurve(h, b, interpolation="femm")
