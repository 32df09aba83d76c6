"""Decide what each column of a table of parts holds."""

import re
from dataclasses import dataclass

from coils.errors import InputError
from coils.files.system_tables.trade import GAUGE, GRADE
from coils.files.system_tables.unmodelled import check_column, could_be_a_length
from coils.files.system_tables.vocabulary import (
    LENGTHS,
    OUTLINES,
    Meaning,
    hinted,
    is_id,
    is_known,
    is_slip,
    meaning_of,
    misspelt,
)
from coils.files.text import units
from coils.files.text.cells import Nested, is_blank
from coils.files.text.problems import Problems, listing, quote
from coils.files.text.quantities import is_number, scan
from coils.files.text.table import InputTable
from coils.files.text.titles import InputColumn, key_of, recognise
from coils.files.text.vertices import lists_points
from coils.files.text.words import words_of

KINDS = {
    "coil": "coil thick uniform thickcoil rectangular",
    "bitter": "bitter bittercoil thickbitter",
    "sheet": "sheet solenoid currentsheet thinsolenoid",
    "disk": "disk disc pancake uniformdisk",
    "bitter-disk": "bitterdisk bitterdisc",
    "loop": "loop filament",
    "magnet": "magnet permanentmagnet pm ringmagnet",
    "round-wire": "roundwire wire torus",
    "body": "body bodies iron core yoke ferrite passive",
    "sphere": "sphere ball",
    "applied-field": "appliedfield uniformfield externalfield",
}
_UNCLEAR = {
    "d": "inner_diameter, outer_diameter, diameter, wire_diameter or z",
    "l": "length, or inductance",
    "thickness": "dr if it is radial, or dz if it is axial",
    "thk": "dr if it is radial, or dz if it is axial",
    "depth": "dr if it is radial, or dz if it is axial",
}
# For what an unknown title may be about: the fields that settle it, and what to give instead.
_ALTERNATIVES = {
    "turns": (
        {"turns", "turns_per_layer"},
        "the total of each part in a further column 'turns'",
    ),
    "current": (
        {"current", "ampere_turns", "current_density"},
        "'current', that of one turn, or 'ampere_turns' or 'current_density'",
    ),
    "density": ({"density"}, "'density', as 'uniform' or 'bitter'"),
    "magnetization": (
        {"magnetization", "remanence", "coercivity", "grade", "current", "turns"},
        "'magnetization' in A/m, or 'remanence', the material's Br, or a coercivity with its "
        "recoil 'permeability'",
    ),
}
_CENTRE = re.compile(
    r"([xy])(?:[c0]|cent(?:re|er)|pos(?:ition)?)?|(?:c|cent(?:re|er)|pos(?:ition)?)([xy])"
)
_BLUEMIRA_KEYS = {"ctype", "coiltypes", "jmax"}
_RADIAL = {"r", "r_inner", "r_outer"}
_STRENGTHS = {"magnetization", "remanence", "coercivity", "grade"}


@dataclass(frozen=True)
class Roles:
    """`known` columns with their meanings; and the ignored ones that could be dimensions."""

    known: dict[InputColumn, Meaning]
    suspects: list[InputColumn]
    refused: bool  # a column is in doubt, so that a missing field is no news


def kind_named(text: str) -> str | None:
    key = key_of(text)
    return next(
        (kind for kind, names in KINDS.items() if {key, key.removesuffix("s")} & {*names.split()}),
        None,
    )


def assign_roles(table: InputTable, problems: Problems) -> Roles:
    meanings = {c: _by_content(table, c) or meaning_of(c.name) for c in table.columns}
    fields = {meaning.field for meaning in meanings.values() if meaning}
    errors = len(problems)
    if not fields & {*LENGTHS, *OUTLINES} and table.columns:
        stubs = filter(None, (recognise(text, is_known) for text in table.texts(table.columns[0])))
        if len(list(stubs)) > 2:
            raise InputError(f"{table.where()}: each part must be a row; transpose the table")
    known: dict[InputColumn, Meaning] = {}
    unknown = []
    for column, meaning in meanings.items():
        meaning = meaning and _in_context(table, column, meaning, fields, problems)
        if meaning:
            known[column] = meaning
        else:
            unknown.append(column)
    unknown += _settle_names(table, known, unknown)
    known |= _x_as_radius(table, known, unknown, problems)
    known |= _x_and_y_as_shifts(table, known, unknown, problems)
    unknown += _drop_spares(known)
    _refuse_x_and_y(table, known, unknown)
    fields = {meaning.field for meaning in known.values()}
    ignored = [
        column
        for column in unknown
        if column not in known
        and check_column(table, column, known, problems)
        and _may_ignore(table, column, fields, problems)
    ]
    if ignored:
        titles = listing(
            quote(c.title) if c.title else f"{c.index + 1} (no title)" for c in ignored
        )
        word = "keys" if table.is_document else "columns"
        problems.assume(table.source, f"unknown {word} are ignored: {titles}")
    _check_capitals(table, known, problems)
    suspects = [
        column
        for column in ignored
        if could_be_a_length(table, column) and not _counts_rows(table, column)
    ]
    known = {column: meaning for column, meaning in known.items() if meaning.field != "unclear"}
    return Roles(known, suspects, len(problems) > errors)


def _in_context(
    table: InputTable, column: InputColumn, meaning: Meaning, fields: set[str], problems: Problems
) -> Meaning | None:
    """Short titles mean different things in different tables. None: nothing that we need."""
    key, place = column.key, table.where(None, column)
    unit = column.unit or _first_unit(table, column)
    is_length = units.measures(unit, "m")
    if is_id(column.name) and (is_length or ("r_inner" not in fields and _has_od(table))):
        return Meaning("r_inner", diameter=True)
    if (
        key in ("i", "n", "turn", "turn#", "turnno", "turnnumber", "layer")
        and not unit
        and column is table.columns[0]
        and _counts_rows(table, column)
    ):
        problems.error(place, f"this may number the rows; rename it to 'name' or {meaning.field!r}")
    if key == "r" and unit and unit.casefold().endswith(("ω", "ohm", "ohms")):
        return None
    if key == "j" and units.measures(unit, "T"):
        return Meaning("remanence")
    if meaning.field == "density" and units.measures(unit, "A/m^2"):
        return Meaning("current_density")
    if meaning.field == "current_density" and not unit and fields >= {"turns", "current"}:
        return None
    if _is_a_namesake(table, column, meaning.field, unit):
        return None
    if key == "m" and not unit:
        problems.assume(place, "read as the magnetization in A/m")
    elif key == "m" and units.dimension(unit) not in ("A/m", "T"):
        return None  # a mass, or a mutual inductance
    if key in ("z0", "position", "offset", "zoffset", "zpos", "zposition") and "dz" in fields:
        problems.assume(place, "read as the centre of a part, not as its end")
    if meaning.field == "kind" and key != "kind" and not any(map(kind_named, table.texts(column))):
        return None  # a conductor's type, say
    if meaning.field != "unclear":
        return meaning
    if unit and not is_length and not units.measures(unit, "A"):
        return None
    if key == "l" and (is_length or not (unit or fields & {"dz"} or fields >= {"z_min", "z_max"})):
        if not unit:
            problems.assume(place, "read as the axial length")
        return Meaning("dz")
    word = next((word for word in words_of(column.name) if word in _UNCLEAR), "d")
    is_magnet = fields & _STRENGTHS and not fields & {"turns", "current"}
    lacks_height = "dz" not in fields and not fields >= {"z_min", "z_max"}
    if word in ("thickness", "thk") and is_magnet and lacks_height:
        problems.assume(place, "read as the magnet's height along the axis")
        return Meaning("dz")
    problems.error(place, f"the title is ambiguous; rename it to {_UNCLEAR[word]}")
    return meaning


def _is_a_namesake(table: InputTable, column: InputColumn, field: str, unit: str | None) -> bool:
    """Whether a title means something else here: a stress σ, a pitch angle, a count of holes."""
    cells = [row.cells.get(column.index, "") for row in table.rows]
    if field in OUTLINES:
        return all(is_blank(cell) or is_number(cell) for cell in cells) or not any(
            isinstance(cell, Nested) or lists_points(cell, least=2) for cell in cells
        )
    if field == "density":  # of mass
        return (unit or "").lower().startswith(("kg/", "g/", "lb/"))
    if field == "pitch":
        return unit == "rad" or units.measures(unit, "degree")
    if field == "phase":  # of a three-phase supply
        return not unit and {*table.texts(column)} <= {*"123ABCUVW", "L1", "L2", "L3", ""}
    if field == "conductivity":
        return (unit or "").casefold().endswith(("pa", "psi", "ksi", "k", "k)"))
    if field == "coercivity":
        return units.measures(unit, "m") or (column.name == "hc" and not unit)
    if field == "grade":
        return not any(GRADE.fullmatch(text) for text in table.texts(column))
    return column.key == "j" and column is table.columns[0] and _counts_rows(table, column)


def _has_od(table: InputTable) -> bool:
    return any(words_of(column.name)[-1:] == ("od",) for column in table.columns)


def _by_content(table: InputTable, column: InputColumn) -> Meaning | None:
    """For the titles that leave their meaning to the unit or to the values."""
    if column.key in ("material", "magnetmaterial") and not table.find("grade"):
        return Meaning("grade")
    if column.key in ("fluxdensity", "b", "bz"):
        kinds = (c for c in table.columns if meaning_of(c.name) == Meaning("kind"))
        is_applied = any(kind_named(t) == "applied-field" for c in kinds for t in table.texts(c))
        return Meaning("applied_field") if is_applied else None
    if column.key in ("rho", "ρ") and units.measures(column.unit, "ohm*m"):
        return Meaning("resistivity")
    if column.key not in ("wire", "wiresize", "wirediameter", "wiredia"):
        return None
    texts = [text for text in table.texts(column) if not is_blank(text)]
    gauges = texts and all("awg" in text.lower() and GAUGE.fullmatch(text) for text in texts)
    if gauges or (column.unit or "").lower() == "awg":
        return Meaning("gauge")
    is_length = units.measures(column.unit or _first_unit(table, column), "m")
    return Meaning("wire_radius", diameter=True) if column.key == "wiresize" and is_length else None


def _x_as_radius(
    table: InputTable,
    known: dict[InputColumn, Meaning],
    unknown: list[InputColumn],
    problems: Problems,
) -> dict[InputColumn, Meaning]:
    """As plasma codes call it. Beside a radius or a Y, though, X is a place off the axis."""
    fields = {meaning.field for meaning in known.values()}
    found = {column: meaning for column in unknown if (meaning := _with_r_for_x(column))}
    placed = any(meaning.field != "dr" for meaning in found.values())
    if not placed or fields & _RADIAL or not fields & {"z", "z_min", "z_max"}:
        return {}
    keys = {column.key for column in unknown}
    if "dxc" in keys or ("dz" in fields and keys & _BLUEMIRA_KEYS):
        raise InputError(
            f"{table.where()}: bluemira's dx and dz are half sizes; title them 'half width' and "
            "'half height', or 'width' and 'height' if they are whole, and the radius 'r'"
        )
    sizes = ", and the sizes as whole widths and heights" if "dz" in fields else ""
    problems.assume(table.where(), f"X is read as the radius{sizes}")
    return found


def _x_and_y_as_shifts(
    table: InputTable,
    known: dict[InputColumn, Meaning],
    unknown: list[InputColumn],
    problems: Problems,
) -> dict[InputColumn, Meaning]:
    """Beside a radius, a pair of columns such as XC and YC is the place of the part's centre."""
    fields = {meaning.field for meaning in known.values()}
    found = {
        c: axis[1] or axis[2]
        for c in unknown
        if c not in known and (axis := _CENTRE.fullmatch(c.key))
    }
    if (
        sorted(found.values()) != ["x", "y"]
        or not fields & _RADIAL
        or fields & {"shift_x", "shift_y"}
    ):
        return {}
    if any(text.strip("0.-") for column in found for text in table.texts(column)):
        titles = " and ".join(quote(column.title) for column in found)
        problems.assume(table.where(), f"{titles} are read as each part's shift off the z axis")
    return {column: Meaning(f"shift_{axis}") for column, axis in found.items()}


def _with_r_for_x(column: InputColumn) -> Meaning | None:
    renamed = [re.sub(r"^([dδ]?)x", r"\1r", word) for word in words_of(column.name)]
    meaning = meaning_of(" ".join(renamed)) if tuple(renamed) != words_of(column.name) else None
    return meaning if meaning and meaning.field in (*_RADIAL, "dr") else None


def _refuse_x_and_y(
    table: InputTable, known: dict[InputColumn, Meaning], unknown: list[InputColumn]
) -> None:
    """Drawings call the section's plane so, but either of the two may be the axis."""
    placed = {*_RADIAL, *OUTLINES, "z", "z_min", "z_max"} & {m.field for m in known.values()}
    if not placed and {"x", "y"} <= {column.key[:1] for column in unknown}:
        raise InputError(f"{table.where()}: of X and Y, title the radius 'r' and the axial one 'z'")


def _drop_spares(known: dict[InputColumn, Meaning]) -> list[InputColumn]:
    """Take out the columns that only describe what another one gives, and return them."""
    fields = {meaning.field for meaning in known.values()}
    spare = set()
    # Without a recoil permeability, a coercivity does not tell a magnet's strength.
    if fields & _STRENGTHS - {"coercivity"} or not fields & {"permeability", "susceptibility"}:
        spare.add("coercivity")
    columns = [column for column, meaning in known.items() if meaning.field in spare]
    for column in columns:
        del known[column]
    return columns


def _settle_names(
    table: InputTable, known: dict[InputColumn, Meaning], unknown: list[InputColumn]
) -> list[InputColumn]:
    """Make a label the name where there is no better; return the labels left over."""
    labels = [column for column, meaning in known.items() if meaning.field == "label"]
    for column in labels:
        del known[column]
    if Meaning("name") not in known.values():
        untitled = [c for c in unknown if c is table.columns[0] and not c.title]
        worded = [c for c in labels + untitled if not all(map(is_number, table.texts(c)))]
        if chosen := worded or labels:
            known[chosen[0]] = Meaning("name")
    return labels


def _may_ignore(
    table: InputTable, column: InputColumn, fields: set[str], problems: Problems
) -> bool:
    place = table.where(None, column)
    if (meaning := meaning_of(column.name)) and meaning.field not in _STRENGTHS:
        return True
    # "Tmax [K]" is no slip for z_max.
    is_other = column.unit and not (units.dimension(column.unit) or is_blank(column.unit))
    proper = misspelt(column.name)
    proper = None if is_other and proper in LENGTHS else proper
    if proper and is_slip(column.name, proper):
        problems.error(place, f"unknown name; did you mean {proper!r}? If not, rename it")
    elif units.dimension(column.title) and len(column.title) > 1:
        problems.error(place, f"a unit alone; join it to its title, as in 'R1 [{column.title}]'")
    elif (field := hinted(column.name, column.unit)) and not fields & _ALTERNATIVES[field][0]:
        problems.error(
            place,
            f"this is not read, and nothing else gives the {field}; give {_ALTERNATIVES[field][1]}",
        )
    elif proper:
        problems.error(
            place, "this is not read, and may describe the part; if it does not, title it as a note"
        )
    else:
        return True
    return False


def _check_capitals(
    table: InputTable, known: dict[InputColumn, Meaning], problems: Problems
) -> None:
    """Beside "MM", which is not megametres, "MA" need not be mega-amperes."""
    given = {column: column.unit for column in known if column.unit}
    if any(u.isupper() and units.dimension(u) and not units.is_exact(u) for u in given.values()):
        for column in (column for column, unit in given.items() if unit == "MA"):
            problems.error(
                table.where(None, column),
                "the units are in capitals, so 'MA' could be mA or MA; write them in proper case",
            )


def _first_unit(table: InputTable, column: InputColumn) -> str | None:
    printed = (scan(text) for text in table.texts(column) if not is_blank(text))
    return next((number.unit for number in printed if number and number.unit), None)


def _counts_rows(table: InputTable, column: InputColumn) -> bool:
    texts, count = table.texts(column), len(table.rows)
    return count > 1 and any(texts == [str(first + k) for k in range(count)] for first in (0, 1))
