"""The wire of a winding, from a row: in a single layer, or wound into a section."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from coils.errors import InputError
from coils.files.system_tables import materials
from coils.files.system_tables.draft import Draft
from coils.files.system_tables.excitation import OtherWindings, excitation
from coils.files.system_tables.sections import ANGLES, axial_extent
from coils.files.system_tables.trade import awg_diameter
from coils.files.system_tables.vocabulary import OUTLINES
from coils.parts import Coil, RoundWire

WIRE_FIELDS = ("wire_radius", "gauge", "strand_radius", "strands")

# How far a winding's length may be from its turns times its pitch, in pitches.
_END_TURNS = Fraction(101, 100)


class WireSize(NamedTuple):
    """So many `strands` of a `radius`; of litz, perhaps with the radius of their `bundle`."""

    radius: float
    strands: float = 1
    bundle: float = 0.0


def wound(coil: Coil, draft: Draft) -> Coil:
    """The coil with the row's wire in its section, which has an effect only with a conductivity."""
    given = [n for n in WIRE_FIELDS if n in draft.given and draft.numbers.get(n) != 0]
    if not given or (given == ["strands"] and draft.value("strands") == 1):
        return coil
    if not materials.conductivity(draft):
        draft.note(given[0], f"{given[0]} is ignored for a part with a section and no conductivity")
        return coil
    if not (coil.width and coil.height) or coil.density != "uniform":
        cause = "is modelled only in a section with an area and a uniform density"
    elif given == ["strands"] or (draft.value("strand_radius") and "strands" not in given):
        cause = "needs both the number and the size of its strands"
    else:
        wire = _wire_size(draft)
        return replace(coil, wire_radius=wire.radius, strands=wire.strands)  # type: ignore[arg-type]
    draft.note(given[0], f"the wire is ignored, as it {cause}")
    draft.stop_at_a_frequency(given[0], f"the wire {cause}")
    return coil


def round_wire(draft: Draft, others: OtherWindings) -> RoundWire | Coil:
    """Litz has no solid turns, so its layer is a wound section."""
    numbers = draft.numbers
    for name in draft.given & {"r_inner", "r_outer", "dr", *OUTLINES}:
        draft.refuse(
            draft.entries.columns[name],
            "round wire takes radius, wire_radius, z, turns and a pitch or a length; leave this "
            "blank, or make its kind 'coil' to describe a wound section",
        )
    draft.forbid(ANGLES, "round wire has no angle; leave this blank")
    is_stacked = 0 < abs(draft.value("turns_per_layer")) < abs(draft.value("turns"))
    if numbers.get("layers", 1) != 1 or is_stacked:
        draft.refuse(
            draft.entries.columns["layers" if "layers" in numbers else "turns_per_layer"],
            "round wire is one layer; give each a row, or the section as r_inner and r_outer",
        )
    if "r" not in numbers:
        draft.lack(("r",), "round wire needs its radius")
    if draft.value("strand_radius") and not draft.value("strands"):
        draft.lack(("strands",), "the size of a strand needs the number of 'strands'")
    wire = _wire_size(draft)
    is_litz = wire.strands != 1 and bool(
        materials.conductivity(draft) or not draft.value("wire_radius")
    )
    wire_radius = wire.bundle or wire.radius
    if draft.given & {"z_min", "z_max", "dz"}:
        _spread(draft, wire_radius)
    elif "z" not in numbers:
        draft.assume_centred()
    area = math.pi * wire_radius * wire_radius * abs(draft.value("turns", 1.0))
    turns, current = excitation(draft, others, area)
    layer = RoundWire(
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
    return _litz_layer(draft, layer, wire) if is_litz else layer


def _litz_layer(draft: Draft, layer: RoundWire, wire: WireSize) -> Coil:
    width = 2 * wire.bundle or layer.pitch
    if not width:
        draft.lack(
            ("wire_radius", "pitch"), "litz wire needs its outer 'wire_diameter' or a 'pitch'"
        )
    height = layer.turn_count * (layer.pitch or width)
    draft.note(
        "strands",
        "a layer of litz wire is taken as a wound section, turns × pitch long, and as thick as the "
        "wire's outer diameter or else its pitch",
    )
    r, z = layer.radius, layer.z
    return Coil(
        *(r - width / 2, r + width / 2, z - height / 2, z + height / 2),
        layer.turns,
        layer.current,
        name=layer.name,
        circuit=layer.circuit,
        conductivity=layer.conductivity,
        phase=layer.phase,
        wire_radius=wire.radius,
        strands=wire.strands,  # type: ignore[arg-type]
    )


def _wire_size(draft: Draft) -> WireSize:
    """Beside a strand's size or gauge, the wire's own size is that of the bundle."""
    strands, own = draft.value("strands") or 1, draft.value("wire_radius")
    gauge = draft.entries.texts.get("gauge")
    if radius := draft.value("strand_radius"):
        return WireSize(radius, strands, own if strands != 1 else 0.0)
    if "wire_radius" in draft.numbers and (strands == 1 or not gauge) and (own or not gauge):
        if strands != 1 and materials.conductivity(draft):
            draft.note("wire_radius", "beside a number of strands, read as the size of one strand")
        return WireSize(own, strands)
    if not gauge:
        draft.lack(("wire_radius", "gauge"), "round wire needs its wire_radius")
    radius = awg_diameter(gauge) / 2
    draft.note(
        "gauge",
        f"read as the American gauge of {'the bare wire' if strands == 1 else 'one strand'}",
    )
    return WireSize(radius, strands, own)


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
