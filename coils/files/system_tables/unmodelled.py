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
from coils.files.text.words import words_of

_NOTHING = "0 no false off"


@dataclass(frozen=True)
class Concern:
    """`words` give it away in a title, and the `harmless` values leave the system as it is read."""

    what: str
    remedy: str
    words: str
    harmless: str = _NOTHING

    def objection(self, value: str) -> str:
        return f"{quote(value)} may be {self.what}, and is not read; {self.remedy}"


_COAXIAL = "all parts must share the z axis, so remove it if they do"
_BODY = "give iron a row of its own, with a 'permeability' and no turns"
_ANGLE = Concern(
    "an angle",
    f"{_COAXIAL}; a slanted section takes 'points', and a magnet a 'magnetization_angle'",
    "angle|angular|tilt(ed)?|yaw|roll|theta|phi|psi|[θφϕψ]|rot(ation|ated?|[xyz])?|skew|shear"
    "|slant|taper|inclination|euler|azimuth|elevation|quaternion|a(c|e|vs)2?|ang\\d?",
)
_OFF_AXIS = Concern(
    "a position off the axis",
    _COAXIAL,
    "d?[xy][c0-2]?|[xy](pos|position|off|offset|shift|cent(re|er)|min|max)|(pos|c)[xy]"
    "|eccentric(ity)?|misalign(ment|ed)?|lateral|transverse|offaxis|axisoff|radial(offset|shift)"
    "|(offset|shift|displacement)radial|radialdisplacement|origin|translation|location",
)
_FREQUENCY = Concern(
    "a frequency", "remove it, and give --frequency", "freq(uency|uencie)?|omega|ω|[km]?hz", "0 dc"
)
_PERMEABILITY = Concern(
    "a permeability",
    _BODY,
    "perm|permeab.*|[mμ]u?r(el)?[xyz]?(?<!mr)|mu[ixyz]?|μ|mueff",
    "1 air vacuum",
)
_IRON = Concern(
    "magnetic matter",
    _BODY,
    "susceptibility|chi|χ|iron|ferrite|ferromagnetic|core|yoke|shield(ing)?|plunger|saturation"
    "|[bjm]sat|bh|soft|hysteresis",
    f"{_NOTHING} air vacuum",
)
_DIRECTION = Concern(
    "another axis or direction",
    f"{_COAXIAL}; reverse a part by the sign of its turns or its magnetization",
    "axis|normal|orientation|direction|dir|polarity|sign|sense|handedness",
    "1 + z +z axial up positive ccw 0,0,1",
)
_CONDUCTIVITY = Concern(
    "a conductivity", "give a part's own as 'conductivity'", "conductivity|resistivity|eddy|shorted"
)
_CONCERNS = (
    _FREQUENCY,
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
        "describe its source as a part",
        "(background|external|applied|bias|ambient)(field|flux|b|bz)|bext",
    ),
)
# Titles of results, of other physics and of the conductor, whatever else they say.
_INNOCENT = re.compile(
    "thermal|temperature|heat|loss|mass|weight|cost|price|force|stress|strain|strand|cable"
    "|tolerance|colou?r|comment|note|remark|plot|label|grid|mesh|srf|resonant|resonance"
)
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
_MATERIALS = ("permeability", "magnetization", "remanence", "grade")


def concern_of(name: str, unit: str | None = None) -> Concern | None:
    """What a title that is not read may be about.

    >>> concern_of("Yaw").what, concern_of("XC").what, concern_of("thermal conductivity")
    ('an angle', 'a position off the axis', None)
    """
    words = words_of(name)
    if any(map(_INNOCENT.fullmatch, words)):
        return None
    # A capital F is a force.
    if (unit or "").casefold().endswith(("hz", "rad/s")) or (name in ("f", "f0") and not unit):
        return _FREQUENCY
    if units.measures(unit, "S/m") or units.measures(unit, "ohm*m"):
        return _CONDUCTIVITY
    if unit in ("rad", "mrad") or units.measures(unit, "degree"):
        return _ANGLE
    if words in (("alpha",), ("beta",), ("gamma",)) and not unit:
        return None  # the shape factors of a solenoid, far more often than Euler's angles
    joined = [*words, *(a + b for a, b in pairwise(words))]
    return next((c for c in _CONCERNS if any(re.fullmatch(c.words, w) for w in joined)), None)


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
    materials = [other.index for other, meaning in known.items() if meaning.field in _MATERIALS]
    for index, row in enumerate(table.rows):
        cell = row.cells.get(column.index, "")
        objection = _objection(concern or _concern_in(cell), cell)
        if describes and isinstance(cell, str) and not objection:
            stated = not all(is_blank(row.cells.get(other, "")) for other in materials)
            objection = _objection_to_words(column, cell, stated)
        if not objection and _is_off_axis(column, cell):
            objection = _OFF_AXIS.objection(text_of(cell))
        if objection:
            problems.error(table.where(index, column), objection)
    return len(problems) == errors


def objection_to(key: str, value: Any) -> str | None:
    """Why a key outside the parts cannot be ignored, if it cannot."""
    column, cell = column_of(0, key, None), cell_of(value)
    concern = concern_of(column.name, column.unit) or _concern_in(cell)
    if found := _objection(concern, cell):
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


def _concern_in(cell: Cell) -> Concern | None:
    """The unit of a value may give away what its title does not."""
    printed = scan(cell) if isinstance(cell, str) else None
    unit = cell.unit if isinstance(cell, Stored) else printed and printed.unit
    return concern_of("", unit) if unit else None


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
