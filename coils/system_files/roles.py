"""Decide what each column of a table of parts holds."""

from dataclasses import dataclass

from coils.errors import InputError
from coils.parsing import units
from coils.parsing.cells import is_blank
from coils.parsing.problems import Problems, listing, quote
from coils.parsing.quantities import is_number, scan
from coils.parsing.table import Table
from coils.parsing.titles import Column, key_of, recognise
from coils.system_files.vocabulary import LENGTHS, Meaning, hinted, is_known, meaning_of, misspelt

KINDS = {
    "coil": "coil thick uniform thickcoil rectangular",
    "bitter": "bitter bittercoil thickbitter",
    "sheet": "sheet solenoid currentsheet thinsolenoid",
    "disk": "disk disc pancake uniformdisk",
    "bitter-disk": "bitterdisk bitterdisc",
    "loop": "loop filament",
    "magnet": "magnet permanentmagnet pm ringmagnet",
    "round-wire": "roundwire wire torus",
}
_UNCLEAR = {
    "d": "inner_diameter, outer_diameter, diameter, wire_diameter or z",
    "l": "length, or inductance",
    "thickness": "dr if it is radial, or dz if it is axial",
    "depth": "dr if it is radial, or dz if it is axial",
}
_ALTERNATIVES = {
    "turns": {"turns"},
    "current": {"current", "ampere_turns"},
    "density": {"density"},
    "magnetization": {"magnetization", "remanence", "current", "turns"},
    "remanence": {"magnetization", "remanence"},
}


@dataclass(frozen=True)
class Roles:
    """`known` columns with their meanings; and the ignored ones that could be dimensions."""

    known: dict[Column, Meaning]
    suspects: list[Column]
    refused: bool  # a column is in doubt, so that a missing field is no news


def kind_named(text: str) -> str | None:
    key = key_of(text)
    return next(
        (kind for kind, names in KINDS.items() if {key, key.removesuffix("s")} & {*names.split()}),
        None,
    )


def assign_roles(table: Table, problems: Problems) -> Roles:
    meanings = {column: meaning_of(column.name) for column in table.columns}
    fields = {meaning.field for meaning in meanings.values() if meaning}
    errors = len(problems)
    if not fields & {*LENGTHS} and table.columns:
        stubs = filter(None, (recognise(text, is_known) for text in table.texts(table.columns[0])))
        if len(list(stubs)) > 2:
            raise InputError(f"{table.where()}: each part must be a row; transpose the table")
    known: dict[Column, Meaning] = {}
    unknown = []
    for column, meaning in meanings.items():
        meaning = meaning and _in_context(table, column, meaning, fields, problems)
        if meaning:
            known[column] = meaning
        else:
            unknown.append(column)
    unknown += _settle_names(table, known, unknown)
    fields = {meaning.field for meaning in known.values()}
    ignored = [
        column
        for column in unknown
        if column not in known and _may_ignore(table, column, fields, problems)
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
        if ((column.title and column.unit is None) or units.measures(column.unit, "m"))
        and any(is_number(row.cells.get(column.index, "")) for row in table.rows)
        and not _counts_rows(table, column)
    ]
    known = {column: meaning for column, meaning in known.items() if meaning.field != "unclear"}
    return Roles(known, suspects, len(problems) > errors)


def _in_context(
    table: Table, column: Column, meaning: Meaning, fields: set[str], problems: Problems
) -> Meaning | None:
    """Short titles mean different things in different tables. None: nothing that we need."""
    key, place = column.key, table.where(None, column)
    unit = column.unit or _first_unit(table, column)
    is_length = units.measures(unit, "m")
    if key == "id" and (is_length or ("r_inner" not in fields and table.find("od"))):
        return Meaning("r_inner", diameter=True)
    if (
        key in ("i", "n", "turn")
        and not unit
        and column is table.columns[0]
        and _counts_rows(table, column)
    ):
        problems.error(place, f"this may number the rows; rename it to 'name' or {meaning.field!r}")
    if key == "r" and unit and unit.casefold().endswith(("ω", "ohm", "ohms")):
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
    problems.error(place, f"the title is ambiguous; rename it to {_UNCLEAR.get(key, 'say more')}")
    return meaning


def _settle_names(
    table: Table, known: dict[Column, Meaning], unknown: list[Column]
) -> list[Column]:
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


def _may_ignore(table: Table, column: Column, fields: set[str], problems: Problems) -> bool:
    place = table.where(None, column)
    if meaning_of(column.name):
        return True
    if proper := misspelt(column.name):
        problems.error(place, f"unknown name; did you mean {proper!r}? If not, rename or remove it")
    elif units.dimension(column.title) and len(column.title) > 1:
        problems.error(place, f"a unit alone; join it to its title, as in 'R1 [{column.title}]'")
    elif (field := hinted(column.name, column.unit)) and not fields & _ALTERNATIVES[field]:
        problems.error(
            place,
            f"unknown name, and nothing else gives the {field}; did you mean {field!r}? "
            "If not, rename or remove it",
        )
    else:
        return True
    return False


def _check_capitals(table: Table, known: dict[Column, Meaning], problems: Problems) -> None:
    """Beside "MM", which is not megametres, "MA" need not be mega-amperes."""
    given = {column: column.unit for column in known if column.unit}
    if any(u.isupper() and units.dimension(u) and not units.is_exact(u) for u in given.values()):
        for column in (column for column, unit in given.items() if unit == "MA"):
            problems.error(
                table.where(None, column),
                "the units are in capitals, so 'MA' could be mA or MA; write them in proper case",
            )


def _first_unit(table: Table, column: Column) -> str | None:
    printed = (scan(text) for text in table.texts(column) if not is_blank(text))
    return next((number.unit for number in printed if number and number.unit), None)


def _counts_rows(table: Table, column: Column) -> bool:
    texts, count = table.texts(column), len(table.rows)
    return count > 1 and any(texts == [str(first + k) for k in range(count)] for first in (0, 1))
