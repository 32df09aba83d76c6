"""A single layer of round wire, from a row."""

import math
from fractions import Fraction

from coils.errors import InputError
from coils.files.system_tables import materials
from coils.files.system_tables.draft import Draft
from coils.files.system_tables.excitation import OtherWindings, excitation
from coils.files.system_tables.sections import ANGLES, axial_extent
from coils.files.system_tables.trade import awg_diameter
from coils.files.system_tables.vocabulary import OUTLINES
from coils.parts import RoundWire

# How far a winding's length may be from its turns times its pitch, in pitches.
_END_TURNS = Fraction(101, 100)


def round_wire(draft: Draft, others: OtherWindings) -> RoundWire:
    numbers = draft.numbers
    for name in draft.given & {"r_inner", "r_outer", "dr", *OUTLINES}:
        draft.refuse(
            draft.entries.columns[name],
            "round wire takes radius, wire_radius, z, turns and a pitch or a length; leave this "
            "blank, or make its kind 'coil' to describe a wound section",
        )
    draft.forbid(ANGLES, "round wire has no angle; leave this blank")
    is_stacked = 0 < abs(numbers.get("turns_per_layer", 0)) < abs(numbers.get("turns", 0))
    if numbers.get("layers", 1) != 1 or is_stacked:
        draft.refuse(
            draft.entries.columns["layers" if "layers" in numbers else "turns_per_layer"],
            "round wire is one layer; give each a row, or the section as r_inner and r_outer",
        )
    if "r" not in numbers:
        draft.lack(("r",), "round wire needs its radius")
    wire_radius = _wire_radius(draft)
    if draft.given & {"z_min", "z_max", "dz"}:
        _spread(draft, wire_radius)
    elif "z" not in numbers:
        draft.assume_centred()
    area = math.pi * wire_radius * wire_radius * abs(draft.value("turns", 1.0))
    turns, current = excitation(draft, others, area)
    return RoundWire(
        draft.value("r"),
        wire_radius,
        draft.value("z"),
        turns,  # type: ignore[arg-type]
        draft.value("pitch"),
        current,
        draft.name,
        circuit=draft.entries.texts.get("circuit"),
        conductivity=materials.conductivity(draft),
        phase=draft.value("phase"),
    )


def _wire_radius(draft: Draft) -> float:
    if "wire_radius" in draft.numbers:
        return draft.value("wire_radius")
    if not (gauge := draft.entries.texts.get("gauge")):
        draft.lack(("wire_radius", "gauge"), "round wire needs its wire_radius")
    diameter = awg_diameter(gauge)
    draft.note("gauge", "read as the American gauge of the bare wire")
    return diameter / 2


def _spread(draft: Draft, wire_radius: float) -> None:
    """Put z, the pitch and the turns among the numbers, from the winding's length."""
    numbers = draft.numbers
    low, high = (Fraction(edge) for edge in axial_extent(draft))
    length, numbers["z"] = high - low, (low + high) / 2
    given = next(name for name in ("dz", "z_max", "z_min") if name in draft.given)
    if pitch := numbers.get("pitch"):
        if "turns" not in numbers and (length / pitch).denominator == 1:
            numbers["turns"] = length / pitch
            draft.note(given, "the turns of round wire are taken as length ÷ pitch")
        if abs(length - abs(numbers.get("turns", Fraction(1))) * pitch) > _END_TURNS * pitch:
            draft.contradict((given, "turns", "pitch"), "give the turns, and one of the others")
        return
    if not numbers.get("turns"):
        draft.lack(("turns",), "round wire with a length needs its turns")
    pitch = numbers["pitch"] = length / abs(numbers["turns"])
    if abs(numbers["turns"]) > 1 and pitch < 2 * wire_radius * (1 - 1e-14):
        raise InputError(
            f"{abs(draft.value('turns')):g} turns of wire {2 * wire_radius:g} m thick do not fit "
            "into one layer of this length; give the winding's section as r_inner and r_outer"
        )
    draft.note(given, "the pitch of round wire is taken as length ÷ turns")
