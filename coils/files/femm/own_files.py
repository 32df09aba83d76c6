"""Data for which FEMM has no field, which `save_femm` stores in names and group numbers.

FEMM solves such a file the same without them, and each is checked against the drawing.
"""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote

from coils.outline import Outline
from coils.parts import Coil, Density, Part, RoundWire
from coils.system import System

COMMENT = "Written by coilcheck"
# FEMM counts turns only within a circuit, so a winding in none is given one of this name.
LONE_CIRCUIT = "{} (alone)"
# FEMM has whole turns only, and a 1/r density only in one solid turn. Any other winding is written
# as one turn that carries all its ampere-turns, in a circuit of its own with this name.
LUMPED_CIRCUIT = "{circuit}: {turns!r} {density} turns of {current!r} A as one, part {number}"
_GROUPS = re.compile(r"; groups: ([^;]*); round wire:([\d ]*)")
_LUMPED = re.compile(r"(.*): ([-+.e\d]+) (uniform|bitter) turns of ([-+.e\d]+) A as one, part \d+")


@dataclass(frozen=True)
class Grouping:
    """The `names` of the system's groups by FEMM's numbers, and the positions from 1 of the round
    `wires`. A file without groups has neither, and numbers its wires after all else."""

    names: dict[int, str]
    wires: frozenset[int]

    @classmethod
    def of(cls, comment: str) -> "Grouping | None":
        if not (found := _GROUPS.search(comment)):
            return None
        names = {int(n): unquote(name) for n, name in re.findall(r"(\d{1,9})=(\S+)", found[1])}
        return cls(names, frozenset(map(int, re.findall(r"\d{1,9}", found[2]))))

    @property
    def comment(self) -> str:
        names = " ".join(f"{n}={quote(name, errors='replace')}" for n, name in self.names.items())
        wires = " ".join(map(str, sorted(self.wires)))
        return f"{COMMENT}; groups: {names}; round wire: {wires}" if self.names else COMMENT


def group_numbers(system: System, labels: int) -> tuple[list[int], Grouping]:
    """FEMM's group for each part, by which FEMM selects it for its force."""
    wires = frozenset(k for k, part in enumerate(system, 1) if part.is_round_wire)
    if not system.groups:
        return [k + labels * (k in wires) for k in range(1, len(system) + 1)], Grouping({}, wires)
    numbered = (re.fullmatch(r"group ([1-9]\d{0,8})", name, re.A) for name in system.groups)
    taken: dict[str | int, int] = {found[0]: int(found[1]) for found in numbered if found}
    free = itertools.filterfalse({*taken.values()}.__contains__, itertools.count(1))
    for k, part in enumerate(system):
        if (part.group or k) not in taken:
            taken[part.group or k] = next(free)
    numbers = [taken[part.group or k] for k, part in enumerate(system)]
    return numbers, Grouping({taken[name]: name for name in system.groups}, wires)


def as_written(pieces: Sequence[Part], number: int, is_wire: bool, is_solved: bool) -> list[Part]:
    """The part at a position from 1, from the regions of its material.

    Beside FEMM's solution a lumped winding stays one turn, as FEMM's results are those of one.
    """
    if is_wire and (wire := _round_wire(pieces)):
        pieces = [wire]
    restored = []
    for part in pieces if is_solved else map(_unlumped, pieces):
        if part.circuit == LONE_CIRCUIT.format(part.name) and len(pieces) == 1:
            part = replace(part, circuit=None)  # type: ignore[arg-type]
        restored.append(replace(part, name=None) if part.name == f"part{number}" else part)
    return restored


def _unlumped(part: Part) -> Part:
    if not (isinstance(part, Coil) and (found := _LUMPED.fullmatch(part.circuit or ""))):
        return part
    try:
        turns, current = float(found[2]), float(found[4])
    except ValueError:
        return part
    density: Density = "bitter" if part.density == "solid" else "uniform"
    # It may have been edited in FEMM since.
    if (part.turns, density) != (1, found[3]) or not math.isclose(part.current, turns * current):
        return part
    return replace(
        part, turns=turns, current=current, density=density, circuit=found[1], conductivity=0.0
    )


def _round_wire(turns: Sequence[Part]) -> RoundWire | None:
    first, count = turns[0], len(turns)
    if not isinstance(first, Coil) or abs(first.turns) != 1 or first.permeability != 1:
        return None
    radius = first.outlines[0].rings[0][0][0]
    digits = 13 - math.ceil(math.log10(first.r_outer + max(abs(turn.z_max) for turn in turns)))
    low, high = ((turn.z_min + turn.z_max) / 2 for turn in (first, turns[-1]))
    sizes = first.height / 2, (low + high) / 2, (high - low) / max(count - 1, 1)
    wire_radius, z, pitch = (round(size, digits) + 0.0 for size in sizes)
    if not 0 < wire_radius < radius or (count > 1 and pitch < 2 * wire_radius):
        return None
    wire = RoundWire(
        radius,
        wire_radius,
        z,
        count * int(first.turns),
        pitch,
        first.current,
        first.name,
        circuit=first.circuit,
        conductivity=first.conductivity,
        phase=first.phase,
    )
    alike = all(
        (turn.source, turn.circuit) == (wire.source, wire.circuit)
        and _is_same(turn.outlines[0], circle, count * 10.0**-digits)
        for turn, circle in zip(turns, wire.outlines, strict=True)
    )
    return wire if alike else None


def _is_same(drawn: Outline, circle: Outline, slack: float) -> bool:
    close = all(abs(a - b) <= slack for a, b in zip(drawn.bounds, circle.bounds, strict=True))
    return close and math.isclose(drawn.area, circle.area, rel_tol=1e-6)
