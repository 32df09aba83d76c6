"""The column titles and keys that are recognized for each field of a part."""

import difflib
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import product

from coils.files.text import units
from coils.files.text.titles import MAX_TITLE_LENGTH, key_of
from coils.files.text.words import Glossary, words_of

LENGTHS = ("r_inner", "r_outer", "r", "dr", "z_min", "z_max", "z", "dz", "wire_radius", "pitch")
SI_UNITS = dict.fromkeys(LENGTHS, "m") | {
    "turns": units.PURE,
    "current": "A",
    "ampere_turns": units.AMPERE_TURNS,
    "magnetization": "A/m",
    "remanence": "T",
    "coercivity": units.FIELD_STRENGTH,
    "magnetization_angle": "degree",
    "turns_per_layer": units.PURE,
    "layers": units.PURE,
    "current_density": "A/m^2",
    "phase": "degree",
    "permeability": units.PURE,
    "absolute_permeability": "H/m",
    "conductivity": "S/m",
    "resistivity": "ohm*m",
    "shear": "degree",
    "side_angle": "degree",
    "section_angle": "degree",
    "susceptibility": units.PURE,
    "loss_tangent": units.PURE,
    "loss_permeability": units.PURE,
    "applied_field": "T",
    "applied_field_strength": units.FIELD_STRENGTH,
    "strands": units.PURE,
    "strand_radius": "m",
    **dict.fromkeys(("shift_x", "shift_y", "shift_z"), "m"),
    **dict.fromkeys(("tilt", "tilt_towards"), "degree"),
}
# Each of these holds several lengths.
OUTLINES = ("points", "holes", "ball")


@dataclass(frozen=True)
class Meaning:
    """A field, of which a title may give twice the value (a `diameter`) or `half` of it."""

    field: str
    diameter: bool = False
    half: bool = False

    @property
    def factor(self) -> Fraction:
        """From the value under the title to that of the field."""
        return Fraction(1 + self.half, 1 + self.diameter)


def _joined(firsts: str, seconds: str) -> str:
    pairs = list(product(firsts.split(), seconds.split()))
    return " ".join(f"{a}{b} {b}{a}" for a, b in pairs)


_INNER = "inner inside internal interior in int inn min minimum"
_OUTER = "outer outside external exterior out ext max maximum"
_CENTRE = "centre center central mean mid middle avg average cen ctr"
_DIAMETER = "diameter dia diam ø ⌀"
_FIELDS = {
    "name": "name coilname partname magnetname",
    "label": "label coil part magnet winding id coilid partid tag designation element component "
    "coil# coilno coilnumber part# partno partnumber magnet# magnetno",
    "kind": "kind type shape parttype coiltype",
    "density": "density distribution currentdistribution densityprofile densitytype",
    "length_unit": "lengthunit lengthunits unit units",
    "r_inner": "r1 ri ir radius1 bore_radius " + _joined("r radius rad", _INNER),
    "r_outer": "r2 ro or ra radius2 " + _joined("r radius rad", _OUTER),
    "r": "r rc r0 radius rad majorradius loopradius " + _joined("r radius rad", _CENTRE),
    "dr": "dr w width deltar δr radialwidth radialthickness radialbuild radialdepth radialsize",
    "z_min": "z1 bottom " + _joined("z", "min minimum low lower lo bottom bot start begin"),
    "z_max": "z2 top " + _joined("z", "max maximum high upper hi top end stop"),
    "z": "z zc z0 zpos zposition zoffset axialposition position offset " + _joined("z", _CENTRE),
    "dz": "dz h ht height length len deltaz δz axiallength axialheight axialthickness axialsize",
    "wire_radius": "wireradius rwire rw conductorradius minorradius",
    "pitch": "pitch turnpitch",
    "turns": "turns n nt nturns nturn numturns numberofturns noofturns noturns turncount "
    "#turns #ofturns totalturns windings turn",
    "current": "current i amps amperes currentperturn turncurrent operatingcurrent iop",
    "ampere_turns": "ampereturns ampturns ni n·i n×i nxi at mmf totalcurrent",
    "magnetization": "magnetization magnetisation m mz",
    "remanence": "remanence br brem remanentfluxdensity remanentinduction residualinduction "
    "residualfluxdensity polarization polarisation mu0m μ0m",
    "coercivity": "coercivity hc hcb bhc",
    "magnetization_angle": "magnetizationangle magnetisationangle",
    "turns_per_layer": "turnsperlayer",
    "layers": "layers nlayers",
    "current_density": "currentdensity j j0 je jeng jop javg jphi jφ jtheta jθ",
    "phase": "phase",
    "permeability": "permeability mu mur μ μr ur murel μrel murec μrec relativepermeability bh "
    "bhcurve bhtable bhfile",
    "conductivity": "conductivity sigma σ",
    "resistivity": "resistivity",
    "circuit": "circuit circuitname circuitid circuit#",
    "group": "group groupname groupid group#",
    "susceptibility": "susceptibility chi χ chim χm",
    "loss_tangent": "losstangent tandelta tand tanδ tandeltam tanδm tgδ",
    "applied_field": "appliedfield bext bapplied",
    "strands": "strands nstrands",
    "strand_radius": "strandradius",
    "shift_x": _joined("x", "shift offset displacement"),
    "shift_y": _joined("y", "shift offset displacement"),
    "shift_z": _joined("z", "shift"),
    "tilt": "tilt",
    "tilt_towards": "tilttowards tilttoward tiltazimuth",
    "gauge": "awg gauge gage wiregauge",
    "grade": "grade",
    "points": "points vertices corners polygon outline pts",
    "holes": "holes",
    "ball": "ball",
    # As in EFIT: the angle of a parallelogram's base, and that of its sides.
    "shear": "af",
    "side_angle": "af2",
    # As in the Open FUSION Toolkit: the section is turned anticlockwise about its centre.
    "section_angle": "sectionangle rotdeg",
}
_DIAMETERS = {
    "r_inner": "d1 di bore borediameter " + _joined(f"d {_DIAMETER}", _INNER),
    "r_outer": "d2 do da od " + _joined(f"d {_DIAMETER}", _OUTER),
    "r": f"{_DIAMETER} " + _joined(f"d {_DIAMETER}", _CENTRE),
    "wire_radius": "dw " + _joined(f"d {_DIAMETER}", "wire conductor"),
    "strand_radius": _joined(f"d {_DIAMETER}", "strand"),
}
_MEANINGS = {
    key_of(name): Meaning(field, diameter)
    for diameter, names_by_field in ((False, _FIELDS), (True, _DIAMETERS))
    for field, names in names_by_field.items()
    for name in names.split()
} | dict.fromkeys(("l", "d", "thickness", "thk", "depth"), Meaning("unclear"))

_HALVES = {"half width": Meaning("dr", half=True), "half height": Meaning("dz", half=True)}
_FILLERS = "coil winding magnet part solenoid body section nominal overall"
# Names of several words, which may come in any order and among fillers, as may those above.
_PHRASES = {
    "inner radius": "bore radius",
    "outer radius": "",
    "centre radius": "loop radius, major radius, radial position, centre r",
    "inner diameter": "bore diameter",
    "outer diameter": "",
    "centre diameter": "",
    "radial width": "radial thickness, radial build, radial depth, radial size, radial extent, "
    "r width, r size",
    "axial length": "axial height, axial thickness, axial size, axial extent, axial width, "
    "total length, total height, z length, z height, z width, z size",
    "z min": "z bottom, z start, axial start",
    "z max": "z top, z end, axial end",
    "z centre": "z position, axial position, axial centre, z centre position, z coordinate",
    "wire radius": "",
    "wire diameter": "bare wire diameter",
    "pitch": "turn pitch, wire pitch, axial pitch",
    "turns": "number turn, total turn, total number turn, n turn, turn per coil, "
    "number turn per coil, signed turn, turn with sign, turn in total",
    "turns per layer": "number turn per layer, turn in each layer, number turn in each layer, "
    "turn each layer, turn in one layer, turn in a layer",
    "layers": "number layer, total number layer",
    "current": "current per turn, operating current, wire current, dc current",
    "ampere turns": "amp turn, total current, total ampere turn, total amp turn",
    "current density": "engineering current density, centre current density",
    "phase": "phase angle, current phase",
    "remanence": "remanent flux density, residual flux density",
    "coercivity": "coercive field, coercive force, coercive field strength",
    "magnetization angle": "",
    "permeability": "relative permeability, recoil permeability, relative recoil permeability, "
    "magnetic permeability, relative magnetic permeability, relative perm, bh curve, b h curve",
    "conductivity": "electrical conductivity",
    "resistivity": "electrical resistivity",
    "gauge": "wire gauge, wire awg, strand gauge, strand awg",
    "strands": "number strand, strand per turn, strand per wire, number strand per turn",
    "applied field": "external field, background field, uniform field, applied flux density, "
    "applied magnetic field, external magnetic field",
    "strand radius": "",
    "strand diameter": "bare strand diameter",
    "loss tangent": "magnetic loss tangent, core loss tangent",
    "shift x": "x offset, lateral offset, lateral shift, lateral displacement, "
    "lateral misalignment",
    "shift y": "y offset",
    "shift z": "axial shift",
    "tilt": "tilt angle, angular misalignment",
    "tilt towards": "tilt direction",
    "circuit": "circuit name, circuit number",
    "group": "group name, group number, moving group",
    "susceptibility": "magnetic susceptibility, volume susceptibility, "
    "volume magnetic susceptibility",
    "section angle": "rotation section",
    "half width": "radial half width, radial half thickness",
    "half height": "half length, axial half length",
}


def _phrases() -> dict[str, list[str]]:
    # "Windings" are turns, but the "winding" of a longer title is only a filler.
    words = (key for key in _MEANINGS if key.isalnum() and key != "windings")
    phrases = {word: [word] for word in words if word not in _FILLERS.split()}
    for name, others in _PHRASES.items():
        phrases[name] = [name, *filter(None, others.split(","))]
    return phrases


_GLOSSARY = Glossary(
    {name: ",".join(phrases) for name, phrases in _phrases().items()},
    synonyms={
        "inner": "inside internal interior",
        "outer": "outside external exterior",
        "centre": _CENTRE,
        "radius": "rad",
        "diameter": _DIAMETER,
        "wire": "conductor",
        "relative": "rel",
        "electrical": "electric",
        "magnetization": "magnetisation",
        "min": "minimum lower lowest",
        "max": "maximum upper highest",
    },
    fillers=_FILLERS,
)

# The names offered for a near miss, and the words that give away what a longer title holds.
_SUGGESTED = (
    "name r_inner r_outer z_min z_max radius width height length inner_radius outer_radius "
    "diameter inner_diameter outer_diameter wire_radius wire_diameter pitch turns nturns current "
    "ampere_turns density magnetization remanence length_unit permeability conductivity "
    "resistivity circuit current_density susceptibility loss_tangent tilt_towards"
)
_TELLTALES = {
    "turn": "turns",
    "layer": "turns",
    "curr": "current",
    "magneti": "magnetization",
    "reman": "remanence",
    "coerciv": "magnetization",
    "grade": "magnetization",
    "strength": "magnetization",
    "bitter": "density",
}
_COMPLEX_PARTS = {
    "loss_permeability": re.compile(
        r"""(?<=\w)(?:''|["″”]|′′|’’|_?pp$)|(?<![^\W_])(?:im(?:ag(?:inary)?)?|double.?prime)"""
        r"(?:.part)?(?![^\W_])",
        re.I,
    ),
    "permeability": re.compile(r"(?<![^\W_])(?:re(?:al)?|prime)(?:.part)?(?![^\W_])", re.I),
}
_INNOCENT = ("weight", "weights", "currency", "same", "game")


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning | None:
    """What a name means by its words, also when it is given twice, as in "Inner radius R1".

    >>> meaning_of("Coil outside dia.").diameter, meaning_of("Total number of turns (N)").field
    (True, 'turns')
    """
    if (found := _complex_part(name) or _named(name)) or len(name) > MAX_TITLE_LENGTH:
        return found
    for gap in re.finditer(r"[\s,(]+", name):
        words, symbol = name[: gap.start()], key_of(name[gap.end() :])
        found = _named(words)
        also = {"id": "di", "l": "dz", "d": "diameter"}.get(symbol, symbol)
        if found and key_of(words) != symbol and found == _MEANINGS.get(also):
            return found
    return None


def _complex_part(name: str) -> Meaning | None:
    """μ′ and μ″, whose primes are no punctuation."""
    for field, mark in _COMPLEX_PARTS.items():
        rest = mark.sub(" ", name[:MAX_TITLE_LENGTH])
        if rest != name and _named(rest) == Meaning("permeability"):
            return Meaning(field)
    return None


def _named(name: str) -> Meaning | None:
    if found := _MEANINGS.get(key_of(name)):
        return found
    proper = _GLOSSARY.meaning(name)
    return _HALVES.get(proper) or _MEANINGS[key_of(proper)] if proper else None


def is_id(name: str) -> bool:
    """Whether a name is "ID", which may be a label or an inner diameter."""
    return words_of(name)[-1:] == ("id",) and meaning_of(name) == Meaning("label")


def is_known(name: str, unit: str | None) -> bool:
    meaning = meaning_of(name)
    if meaning is None:
        return False
    # Text has no unit: "Coil A" and "Type, old" are other titles. "ID [mm]" is a diameter.
    return unit is None or meaning.field in (*SI_UNITS, *OUTLINES, "unclear") or is_id(name)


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


def is_slip(name: str, proper: str) -> bool:
    """Whether a near miss has only wrong letters. Another word or a digit is there on purpose.

    >>> is_slip("trns", "turns"), is_slip("turns_z", "turns"), is_slip("y_min", "z_min")
    (True, False, False)
    """
    own, known = (set(words_of(re.sub(r"(?=\d)", " ", text))) for text in (name, proper))
    other_axis = key_of(name)[0] in "xy" and key_of(name)[1:] == key_of(proper)[1:]
    return not (other_axis or known < own)


def hinted(name: str, unit: str | None) -> str | None:
    """The field that an unknown title seems to be about."""
    if units.dimension(unit) in ("A", units.AMPERE_TURNS, "A/m^2"):
        return "current"
    if units.dimension(unit) in ("A/m", "T", units.FIELD_STRENGTH) or name in ("B", "Hc"):
        return "magnetization"
    return next((field for word, field in _TELLTALES.items() if word in key_of(name)), None)


def _edits(word: str, other: str) -> int:
    """Letters to add, drop or replace; a swap of two counts once."""
    matching = difflib.SequenceMatcher(None, word, other).get_matching_blocks()
    return max(len(word), len(other)) - sum(block.size for block in matching)
