"""The names that people give to the fields of a part."""

import difflib
import re
from dataclasses import dataclass
from itertools import product

from coils.parsing import units
from coils.parsing.titles import key_of

LENGTHS = ("r_inner", "r_outer", "r", "dr", "z_min", "z_max", "z", "dz", "wire_radius", "pitch")
SI_UNITS = dict.fromkeys(LENGTHS, "m") | {
    "turns": units.PURE,
    "current": "A",
    "ampere_turns": units.AMPERE_TURNS,
    "magnetization": "A/m",
    "remanence": "T",
}


@dataclass(frozen=True)
class Meaning:
    field: str
    diameter: bool = False


def _joined(firsts: str, seconds: str) -> str:
    pairs = list(product(firsts.split(), seconds.split()))
    return " ".join(f"{a}{b} {b}{a}" for a, b in pairs)


_INNER = "inner inside internal interior in int inn min minimum"
_OUTER = "outer outside external exterior out ext max maximum"
_CENTRE = "centre center central mean mid middle avg average cen ctr"
_DIAMETER = "diameter dia diam ø ⌀"
_FIELDS = {
    "name": "name coilname partname magnetname",
    "label": "label coil part magnet winding id coilid partid tag designation element component",
    "kind": "kind type shape parttype coiltype",
    "density": "density distribution currentdistribution densityprofile densitytype",
    "length_unit": "lengthunit lengthunits unit units",
    "r_inner": "r1 ri radius1 bore_radius " + _joined("r radius rad", _INNER),
    "r_outer": "r2 ro ra radius2 " + _joined("r radius rad", _OUTER),
    "r": "r rc r0 radius rad majorradius loopradius " + _joined("r radius rad", _CENTRE),
    "dr": "dr w width deltar δr radialwidth radialthickness radialbuild radialdepth radialsize",
    "z_min": "z1 bottom " + _joined("z", "min minimum low lower lo bottom bot start begin"),
    "z_max": "z2 top " + _joined("z", "max maximum high upper hi top end stop"),
    "z": "z zc z0 zpos zposition zoffset axialposition position offset " + _joined("z", _CENTRE),
    "dz": "dz h height length len deltaz δz axiallength axialheight axialthickness axialsize",
    "wire_radius": "wireradius rwire rw conductorradius minorradius",
    "pitch": "pitch turnpitch",
    "turns": "turns n nt nturns nturn numturns numberofturns noofturns noturns turncount "
    "#turns #ofturns totalturns windings turn",
    "current": "current i amps amperes currentperturn turncurrent operatingcurrent iop",
    "ampere_turns": "ampereturns ampturns ni n·i n×i nxi at mmf totalcurrent",
    "magnetization": "magnetization magnetisation m mz",
    "remanence": "remanence br brem remanentfluxdensity remanentinduction residualinduction "
    "residualfluxdensity polarization polarisation mu0m μ0m",
}
_DIAMETERS = {
    "r_inner": "d1 di bore borediameter " + _joined(f"d {_DIAMETER}", _INNER),
    "r_outer": "d2 do da od " + _joined(f"d {_DIAMETER}", _OUTER),
    "r": f"{_DIAMETER} " + _joined(f"d {_DIAMETER}", _CENTRE),
    "wire_radius": "dw " + _joined(f"d {_DIAMETER}", "wire conductor"),
}
_MEANINGS = {
    key_of(name): Meaning(field, diameter)
    for diameter, names_by_field in ((False, _FIELDS), (True, _DIAMETERS))
    for field, names in names_by_field.items()
    for name in names.split()
} | dict.fromkeys(("l", "d", "thickness", "depth"), Meaning("unclear"))

# The names offered for a near miss, and the words that give away what a longer title holds.
_SUGGESTED = (
    "name r_inner r_outer z_min z_max radius width height length inner_radius outer_radius "
    "diameter inner_diameter outer_diameter wire_radius wire_diameter pitch turns nturns current "
    "ampere_turns density magnetization remanence length_unit"
)
_TELLTALES = {
    "turn": "turns",
    "curr": "current",
    "magneti": "magnetization",
    "reman": "remanence",
    "coerciv": "magnetization",
    "grade": "magnetization",
    "strength": "magnetization",
    "bitter": "density",
}
_INNOCENT = ("weight", "weights", "currency", "same", "game")
_FILLER = re.compile(r"\b(?:coil|winding|magnet|part|the)\b[\s_]+|^(?:coil|magnet)_", re.I)


def meaning_of(name: str) -> Meaning | None:
    """What a name means, also when it is given twice, as in "Inner radius R1".

    >>> meaning_of("Outer diameter"), meaning_of("Coil current (I)").field
    (Meaning(field='r_outer', diameter=True), 'current')
    """
    if found := _MEANINGS.get(key_of(name)):
        return found
    if len(name) > 100:
        return None
    name = _FILLER.sub("", name)
    for gap in re.finditer(r"[\s,(]+", name):
        words, symbol = key_of(name[: gap.start()]), key_of(name[gap.end() :])
        found = _MEANINGS.get(words)
        also = {"id": "di", "l": "dz", "d": "diameter"}.get(symbol, symbol)
        if found and words != symbol and found == _MEANINGS.get(also):
            return found
    return _MEANINGS.get(key_of(name))


def is_known(name: str, unit: str | None) -> bool:
    meaning = meaning_of(name)
    if meaning is None:
        return False
    # Text has no unit: "Coil A" and "Type, old" are other titles. "ID [mm]" is a diameter.
    return unit is None or meaning.field in (*SI_UNITS, "unclear") or key_of(name) == "id"


def misspelt(name: str) -> str | None:
    """The field name that `name` is probably a slip for.

    >>> misspelt("trns"), misspelt("weight")
    ('turns', None)
    """
    key = key_of(name)[:40]
    if key in _INNOCENT:
        return None
    candidates = {key_of(proper): proper for proper in _SUGGESTED.split()}
    for near in difflib.get_close_matches(key, candidates, cutoff=0.72):
        if _edits(key, near) <= (1 if len(near) < 8 else 2):
            return candidates[near]
    return None


def hinted(name: str, unit: str | None) -> str | None:
    """The field that an unknown title seems to be about."""
    if units.dimension(unit) in ("A", units.AMPERE_TURNS) or key_of(name) == "j":
        return "current"
    if units.dimension(unit) in ("A/m", "T") or name in ("B", "Hc"):
        return "magnetization"
    return next((field for word, field in _TELLTALES.items() if word in key_of(name)), None)


def _edits(word: str, other: str) -> int:
    """Letters to add, drop or replace; a swap of two counts once."""
    matching = difflib.SequenceMatcher(None, word, other).get_matching_blocks()
    return max(len(word), len(other)) - sum(block.size for block in matching)
