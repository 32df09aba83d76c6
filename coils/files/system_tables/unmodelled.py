"""Columns and keys that are not read, but must not be ignored: they could change the physics."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from coils.files.system_tables.vocabulary import Meaning, meaning_of
from coils.files.text import units
from coils.files.text.cells import Cell, Nested, Stored, is_blank, text_of
from coils.files.text.problems import Problems, quote
from coils.files.text.quantities import is_number, scan
from coils.files.text.records import cell_of
from coils.files.text.table import InputTable
from coils.files.text.titles import InputColumn, column_of
from coils.files.text.words import words_of, words_of_list

_NOTHING = "0 no false off"


@dataclass(frozen=True)
class Concern:
    """`words` give it away in a title, and the `harmless` values leave the system as it is read.

    It may matter only `at_a_frequency`, only to a row `with_any` of some fields, or only to one
    `without` others.
    """

    what: str
    remedy: str
    words: str
    harmless: str = _NOTHING
    at_a_frequency: bool = False
    with_any: tuple[str, ...] = ()
    without: tuple[str, ...] = ()

    def objection(self, value: str) -> str:
        remedy = self.remedy and f"; {self.remedy}"
        return f"{quote(value)} may be {self.what}, and is not read{remedy}"

    def applies_to(self, fields: set[str]) -> bool:
        has_any = not self.with_any or fields.intersection(self.with_any)
        return bool(has_any) and not fields.intersection(self.without)


_BODY = "give iron a row of its own, with a 'permeability' and no turns"
_POINTS = "give the section's corners as 'points'"
_MAGNETS = ("magnetization", "remanence", "coercivity", "grade")
_CONDUCTORS = ("conductivity", "resistivity")
_WIRES = ("wire_radius", "gauge", "strand_radius")
_ANGLE = Concern(
    "an angle",
    "a leaning axis takes 'tilt' and 'tilt_towards', a turned section 'section_angle' or 'points', "
    "and a magnet a 'magnetization_angle'",
    "angle|angular|tilt(ed)?|yaw|roll|theta|phi|psi|[θφϕψ]|rot(ation|ated?|[xyz])?|skew|shear"
    "|slant|taper|inclination|euler|azimuth|elevation|quaternion|a(c|e|vs)2?|ang\\d?"
    "|\\w*deg(ree)?|\\w+angle(?<!rectangle)(?<!triangle)|rotrad",
)
_OFF_AXIS = Concern(
    "a position off the axis",
    "give a part's place as 'shift_x' and 'shift_y'",
    "d?[xy][c0-2]?|[xy](pos|position|off|offset|shift|cent(re|er)|min|max)|(pos|c)[xy]"
    "|eccentric(ity)?|misalign(ment|ed)?|lateral|transverse|offaxis|axisoff|radial(offset|shift)"
    "|(offset|shift|displacement)radial|radialdisplacement|origin|translation|location",
)
_FREQUENCY = Concern(
    "a frequency", "move it to --frequency", "freq(uency|uencie)?|omega|ω|[km]?hz", "0 dc"
)
_MOTION = Concern(
    "a motion", "only parts at rest are modelled", "velocity|speed|rpm|acceleration|moving|v[rz]"
)
_TRANSIENT = Concern(
    "a change in time",
    "only steady and sinusoidal currents are modelled",
    "waveform|pulsed?|ramp|risetime|didt|diperdt",
    f"{_NOTHING} dc ac sine sinusoidal steady",
)
_PERMEABILITY = Concern(
    "a permeability",
    _BODY,
    "perm|permeab.*|[mμ]u?r(el)?[xyz]?(?<!mr)|mu[ixyz]?|μ|mueff|[mμ]u?[12](?<!m[12])",
    "1 air vacuum",
)
_IRON = Concern(
    "magnetic matter",
    _BODY,
    "susceptibility|chi|χ|iron|ferrite|ferromagnetic|core|yoke|shield(ing)?|plunger|saturation"
    "|[bjm]sat|bh|soft|hysteresis|anisotrop(y|ic)|reluctivity",
    f"{_NOTHING} air vacuum",
)
_DIRECTION = Concern(
    "another axis or direction",
    "a magnet takes a 'magnetization_angle', 0 if it is radial and 90 along +z, and a winding is "
    "reversed by the sign of its turns",
    "axis|normal|orientation|oriented|direction|dir|polarity|sign|sense|handedness"
    "|magneti[sz]ed|polari[sz]ed|poled|north|south",
    "1 + z +z axial axially up positive ccw 0,0,1 yes true",
)
_CONDUCTIVITY = Concern(
    "a conductivity", "give a part's own as 'conductivity'", "conductivity|resistivity|eddy|shorted"
)
_DRIVE = Concern(
    "what drives the part",
    "give its 'current' too",
    "voltage|volt|emf",
    without=(*_MAGNETS, "current", "ampere_turns", "current_density"),
)
_LOSS = Concern(
    "a loss in the material",
    "",
    "steinmetz|lossangle|lossfactor|coreloss|ironloss|tan[dδ]|tandelta|dissipation",
    at_a_frequency=True,
    with_any=("permeability", "susceptibility"),
    without=("loss_tangent", "loss_permeability"),
)
_CAPACITANCE = Concern(
    "a capacitance",
    "",
    "capacit(ance|or)|permittivity|dielectric|epsr|εr|epsilon",
    f"{_NOTHING} 1",
    True,
)
_CUT = Concern(
    "a cut in the path of eddy currents",
    "",
    "laminat(ed|ion)|lam|slit(ted)?|slotted|segment(ed)?",
    f"{_NOTHING} 1 solid",
    at_a_frequency=True,
    with_any=_CONDUCTORS,
)
_STRANDS = Concern(
    "stranded wire",
    "",
    "litz|strand(ed)?|bundle|(bi|tri|multi)?filar",
    f"{_NOTHING} 1 solid",
    at_a_frequency=True,
    with_any=_CONDUCTORS,
    without=("strands",),
)
_CONDUCTOR_SIZE = Concern(
    "the size of a conductor or a lamination",
    "",
    "wire|conductor|foil|tape|sheet|strip",
    at_a_frequency=True,
    with_any=_CONDUCTORS,
    without=_WIRES,
)
_ALTERNATING = Concern(
    "a load, or a current that is no peak value",
    "",
    "load|burden|termination",
    f"{_NOTHING} open inf",
    at_a_frequency=True,
)
_SATURATION = Concern(
    "where the material saturates",
    "give a B-H curve as its 'permeability'",
    "",
    with_any=("permeability", "susceptibility"),
    without=_MAGNETS,
)
_SHIFT = Concern(
    "a shift of the part",
    "give it as 'shift_z', 'shift_x' or 'shift_y'",
    "offset|shift|displacement|liftoff",
)
_ELECTRIC = Concern("an electric or magnetic property", "it is not modelled", "")
# Whatever else their titles say, as in "loss factor" and "strand insulation".
_FIRST_CONCERNS = (_LOSS, _CUT, _STRANDS, _CAPACITANCE)
_CONCERNS = (
    _FREQUENCY,
    _MOTION,
    _TRANSIENT,
    _PERMEABILITY,
    _IRON,
    _DIRECTION,
    _ANGLE,
    _OFF_AXIS,
    Concern(
        "a reversal, a copy or an omission",
        "give each part a row of its own, with the sign in its turns",
        "reversed?|invert(ed)?|flip(ped)?|mirror(ed)?|symmetr(y|ic)|disabled?|antiseries",
    ),
    Concern(
        "a factor on the part",
        "give each part a row of its own, with its own sizes, turns and current",
        "multiplier|scale|scaling|copie|repeat|quantity|qty|enabled?|numbercoil|ncoil|coilnumber",
        "1 true yes",
    ),
    Concern(
        "a connection in parallel",
        "parts with one 'circuit' are in series; give others their own currents",
        "parallel|connection|wiring",
        f"{_NOTHING} 1 series",
    ),
    _CONDUCTIVITY,
    Concern(
        "a field from outside",
        "give a uniform one as the 'applied_field' of a row of its own",
        "(background|external|applied|bias|ambient|uniform|earth)(field|flux|magnetic|[bh]z?)"
        "|[bh]z?(ext|app|bias|external|applied|background)",
    ),
    Concern(
        "a change of the section",
        _POINTS,
        "chamfer|fillet|bevel|cornerradius|radiuscorner|groove|notch|recess|counterbore|hollow",
    ),
    Concern(
        "a gap or a hole in matter",
        f"give each piece a row of its own, or {_POINTS}",
        "(air)?gap|hole|wall",
        with_any=(*_MAGNETS, "permeability", "susceptibility"),
    ),
    Concern(
        "the share of the section that is filled",
        "multiply the part's conductivity or permeability by it, or give a winding its wire's size",
        "fill|lamfill|fillfactor|packing|stacking",
        "1",
        with_any=(*_CONDUCTORS, "permeability", "susceptibility"),
        without=_WIRES,
    ),
    _DRIVE,
)
# By the powers of length, mass, time and current. Any other unit with a current in it is suspect.
_BY_UNIT: dict[tuple[int, ...], Concern] = {
    (1, 0, -1, 0): _MOTION,
    (1, 0, -2, 0): _MOTION,
    (0, 0, -1, 0): _FREQUENCY,
    (0, 0, -1, 1): _TRANSIENT,
    (0, 1, -3, -1): _TRANSIENT,
    (2, 1, -3, -1): _DRIVE,
    (2, 0, 0, 1): _DRIVE,
    (1, 1, -2, -2): _PERMEABILITY,
    (-3, -1, 3, 2): _CONDUCTIVITY,
    (3, 1, -3, -2): _CONDUCTIVITY,
    (-2, -1, 4, 2): _CAPACITANCE,
    (-3, -1, 4, 2): _CAPACITANCE,
    (2, 0, -3, 0): _LOSS,
    (-1, 1, -3, 0): _LOSS,
}
# What a part gives, not what it is: Ω/m, T/m, T/A, N/A and the like.
_OF_RESULTS = {
    (length, 1, time, current)
    for length in range(-2, 4)
    for time, current in ((-3, -2), (-2, -1), (-2, -2))
}
# Titles of results, of other physics and of the conductor, whatever else they say.
_INNOCENT = re.compile(
    "thermal|temperature|heat|loss|mass|weight|cost|price|force|stress|strain|strand|cable"
    "|tolerance|colou?r|comment|note|remark|plot|label|grid|mesh|srf|resonant|resonance"
    "|coolant|cooling|water|helium|flow|supplier|inductance|resistance|insulation|rated|breakdown"
)
_NOTES = frozenset(("comment", "note", "remark", "supplier"))
_DERIVED = frozenset(words_of_list("length max maximum peak mean average centre center result"))
_NOT_AXIAL = re.compile(
    r"\bradial(?:ly)?\b(?!\s+(?:clear|gap|build|thick|width|size|force|play))|diametr|halbach"
    r"|multi.?pole|\b(?:in|out|down)wards?\b",
    re.I,
)
_WORDS_IN_CELLS = {
    re.compile(r"\blitz", re.I): _STRANDS,
    re.compile(r"\blaminated|\bslit\b", re.I): _CUT,
    re.compile(r"^rms$", re.I): _ALTERNATING,
}
_FREQUENCY_STATED = re.compile(r"\W*(?:f|freq(?:uency)?)\W+(\d[\d.,e+]*\W*[kMG]?Hz)\W*", re.I)
_NO_LENGTH = re.compile("fill|factor|packing|ratio|resistance|inductance|voltage|power|pancake")
_DESCRIPTIVE = re.compile("material|type|shape|geometry|form|section|medium")
_MAGNETIC_MATTER = re.compile(
    r"iron|ferrit|(?<!stainless )steel|permalloy|mu.?metal|permendur|metglas|nickel"
    r"|hiperco|vacoflux|armco|supermalloy|somaloy|finemet|nanocryst|sendust|kovar|invar"
    r"|\b(?:Fe|Ni|FeSi|SiFe|FeCo|CoFe|NiFe|FeNi|MnZn|NiZn|SMC|(?:SUS|SS|AISI) ?4\d\d)\b"
    r"|ndfeb|neodym|smco|samarium|alnico|\b(?:10[012]\d|M-?\d\d|3C\d\d|N\d\d)\b",
    re.I,
)
_NOT_ROUND = re.compile(
    r"race.?track|saddle|toroid|ellip|oval|\bcon(?:e|ical)|taper|d.shape|cub(?:e|oid)|block|\bbar\b"
    r"|trapez|triang|parallelogram|dipole|quadrupole|\bTF\b",
    re.I,
)
_PLACES = ("location", "origin")
_MATERIALS = ("permeability", "susceptibility", "magnetization", "remanence", "grade")


def concern_of(name: str, unit: str | None = None) -> Concern | None:
    """What a title that is not read may be about, by its unit or else by its words.

    >>> concern_of("Yaw").what, concern_of("u", "km/h").what, concern_of("thermal conductivity")
    ('an angle', 'a motion', None)
    """
    words = words_of(name)
    if _NOTES.intersection(words):
        return None
    joined = [*words, *(a + b for a, b in pairwise(words)), "".join(words)]
    by_unit = _concern_of_unit(unit) if unit else None
    if any(map(_INNOCENT.fullmatch, words)):
        is_result = units.dimension(unit) in ("W", "J", "N", "H", "Ω")
        found = by_unit if by_unit is _LOSS else _concern_of_words(_FIRST_CONCERNS, joined)
        return None if is_result else found
    # A capital F is a force.
    if name in ("f", "f0") and not unit:
        return _FREQUENCY
    if words in (("alpha",), ("beta",), ("gamma",)) and not unit:
        return None  # the shape factors of a solenoid, far more often than Euler's angles
    found = by_unit or _concern_of_words(_CONCERNS + _FIRST_CONCERNS, joined)
    if found or _DERIVED.intersection(words):
        return found
    # Words that matter only with such a unit.
    if units.dimension(unit) in ("T", "A/m", units.FIELD_STRENGTH):
        return _SATURATION
    by_dimension = {"m": (_SHIFT, _CONDUCTOR_SIZE), "Ω": (_ALTERNATING,)}
    return _concern_of_words(by_dimension.get(units.dimension(unit) or "", ()), joined)


def _concern_of_words(concerns: tuple[Concern, ...], words: list[str]) -> Concern | None:
    return next((c for c in concerns if any(re.fullmatch(c.words, w) for w in words if w)), None)


def _concern_of_unit(unit: str) -> Concern | None:
    if unit.casefold().endswith(("hz", "rad/s")):
        return _FREQUENCY
    if unit.casefold() == "rpm":
        return _MOTION
    if units.measures(unit, "S/m") or units.measures(unit, "ohm*m"):
        return _CONDUCTIVITY
    if unit in ("rad", "mrad") or units.measures(unit, "degree"):
        return _ANGLE
    # Lone capitals are more often degrees Celsius and Fahrenheit than coulombs and farads.
    if units.dimension(unit) or re.fullmatch(r"(?:deg\W*|°)?[CFK]|k?g", unit):
        return None
    if not (powers := units.base_powers(unit)):
        return None
    return _BY_UNIT.get(powers, _ELECTRIC if powers[3] and powers not in _OF_RESULTS else None)


def check_column(
    table: InputTable, column: InputColumn, known: Mapping[InputColumn, Meaning], problems: Problems
) -> bool:
    """Whether a column that is not read leaves the physics alone. If not, that is an error."""
    errors = len(problems)
    concern = concern_of(column.name, column.unit)
    # Without nz they count filaments, and with it they may be the part's normal.
    if column.key in ("nx", "ny") and any(other.key == "nz" for other in table.columns):
        concern = _OFF_AXIS
    in_words = not any(map(str.isdigit, "".join(table.texts(column)))) and not table.is_document
    if meaning_of(column.name) == Meaning("label") or (in_words and column.key in _PLACES):
        concern = None
    describes = any(map(_DESCRIPTIVE.fullmatch, words_of(column.name)))
    for index, row in enumerate(table.rows):
        cell = row.cells.get(column.index, "")
        if is_blank(cell):
            continue
        fields = {m.field for c, m in known.items() if not is_blank(row.cells.get(c.index, ""))}
        found = concern or _concern_in(column.name, cell)
        if isinstance(cell, str) and fields.intersection(_MAGNETS) and _NOT_AXIAL.search(cell):
            found = None if "magnetization_angle" in fields else _DIRECTION
        objection = _objection(found, cell) if found and found.applies_to(fields) else None
        if objection and found and found.at_a_frequency:
            problems.stop_at_a_frequency(table.where(index, column), objection)
            objection = None
        if describes and isinstance(cell, str) and not objection:
            objection = _objection_to_words(column, cell, bool(fields.intersection(_MATERIALS)))
        if not objection and _is_off_axis(column, cell):
            objection = _OFF_AXIS.objection(text_of(cell))
        if objection:
            problems.error(table.where(index, column), objection)
    return len(problems) == errors


def mind_frequency_in_remarks(table: InputTable, problems: Problems) -> None:
    for place, text in table.remarks:
        if found := _FREQUENCY_STATED.fullmatch(text[:100]):
            remark = f"the frequency of {quote(found[1])} here is not applied; give --frequency"
            problems.assume(f"{table.source}, {place}", remark)


def objection_to(key: str, value: Any) -> str | None:
    """Why a key outside a table of parts cannot be ignored, if it cannot."""
    column, cell = column_of(0, key, None), cell_of(value)
    concern = concern_of(column.name, column.unit) or _concern_in(column.name, cell)
    # Whether these matter depends on a part's other fields, and machines' files are full of them.
    if (
        concern
        and not (concern.with_any or concern.without)
        and (found := _objection(concern, cell))
    ):
        return found
    # Deeper down, x and angles are those of probes and plots.
    for inner, child in value.items() if isinstance(value, dict) else ():
        deeper = isinstance(child, dict) or concern_of(inner) in (_FREQUENCY, _PERMEABILITY, _IRON)
        if deeper and (found := objection_to(inner, child)):
            return found
    return None


def could_be_a_length(table: InputTable, column: InputColumn) -> bool:
    """Whether a column that is not read might hold a dimension that is missing."""
    cells = [row.cells.get(column.index, "") for row in table.rows]
    if column.key.startswith(("x", "y")) and all(v == "0" for c in cells for v in _values(c)):
        return False
    other = any(map(_NO_LENGTH.fullmatch, words_of(column.name)))
    bare = column.title and column.unit is None and not other
    return bool(bare or units.measures(column.unit, "m")) and any(map(is_number, cells))


def _is_off_axis(column: InputColumn, cell: Cell) -> bool:
    """Whether a cell is a centre (x, y, z) away from the axis."""
    if not {"center", "centre", "centroid", "pos", "xyz", "coordinate"} & {*words_of(column.name)}:
        return False
    pieces = re.split(r"[\s,;]+", cell.strip("()[] ")) if isinstance(cell, str) else [cell]
    values = [value for piece in pieces for value in _values(piece)]
    return len(values) == 3 and values[:2] != ["0", "0"]


def _concern_in(name: str, cell: Cell) -> Concern | None:
    """The unit or the words of a value may give away what its title does not."""
    printed = scan(cell) if isinstance(cell, str) else None
    if unit := cell.unit if isinstance(cell, Stored) else printed and printed.unit:
        found = concern_of(name, unit)
        # In "3V" or "1C" a letter after a digit may as well be a label.
        return None if found is _ELECTRIC and " " not in text_of(cell) else found
    return next((c for words, c in _WORDS_IN_CELLS.items() if words.search(text_of(cell))), None)


def _objection(concern: Concern | None, cell: Cell) -> str | None:
    if concern is None:
        return None
    values, harmless = list(_values(cell)), concern.harmless.split()
    if ",".join(values) in harmless or all(value in harmless for value in values):
        return None
    return concern.objection(text_of(cell))


def _objection_to_words(column: InputColumn, text: str, has_material: bool) -> str | None:
    if _NOT_ROUND.search(text) and not {"wire", "conductor"} & {*words_of(column.name)}:
        return f"{quote(text)} is a shape that is not read; parts are round, and may have 'points'"
    return None if has_material else objection_to_material(text)


def objection_to_material(text: str) -> str | None:
    """For a part without a permeability or a magnetization."""
    if _MAGNETIC_MATTER.search(text):
        return (
            f"{quote(text)} may be magnetic, and is not read; give the part a 'permeability' "
            "(1 if it is not) or a 'remanence'"
        )
    return None


def _values(cell: Cell) -> Iterator[str]:
    """In lower case, with numbers as "0", "1" or anything else."""
    if isinstance(cell, Nested):
        for item in cell.value.values() if isinstance(cell.value, dict) else cell.value:
            yield from _values(cell_of(item))
    elif not is_blank(cell):
        printed = scan(cell) if isinstance(cell, str) else None
        numbers = [*printed.values.values()] if printed else []
        numbers += [cell.value] if isinstance(cell, Stored) and cell.value.is_finite() else []
        whole = next((str(k) for k in (0, 1) if numbers and all(n == k for n in numbers)), None)
        yield whole or text_of(cell).casefold()
