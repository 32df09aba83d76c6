"""What a file written by `save_femm` says in its names and groups, for which FEMM has no field.

FEMM solves such a file the same without them, and each is checked against the drawing.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from coils.outline import Outline
from coils.parts import Coil, Density, Part, RoundWire

COMMENT = "Written by coilcheck"
# FEMM counts turns only within a circuit, so a winding in none is given one of this name.
LONE_CIRCUIT = "{} (alone)"
# FEMM has whole turns only, and a 1/r density only in one solid turn. Any other winding is written
# as one turn that carries all its ampere-turns, in a circuit of its own with this name.
LUMPED_CIRCUIT = "{circuit}: {turns!r} {density} turns of {current!r} A as one, part {number}"
_LUMPED = re.compile(r"(.*): ([-+.e\d]+) (uniform|bitter) turns of ([-+.e\d]+) A as one, part \d+")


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
