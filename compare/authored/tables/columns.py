"""Which columns of a table describe the shape, and which hold the values to judge."""

import keyword
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coils import InputError
from coils.parsing import InputTable, suggest, units
from coils.parsing.cells import is_blank
from coils.parsing.problems import listing, quote
from coils.parsing.titles import key_of
from coils.system_files import vocabulary
from compare.authored.convention import Convention, constant_in
from compare.authored.inference import family_of
from compare.authored.matching import Matching, advice, match
from compare.authored.meanings import Lexicon
from compare.authored.measures import measure_named
from compare.authored.signatures import Arguments, in_order
from compare.families import Family, get_family

_QUANTITIES = {
    "self_inductance": "selfinductance",
    "mutual_inductance": "mutualinductance mutual m12",
    "inductance": "inductance",
    "axial_force": "axialforce fz",
    "radial_force": "radialforce hoopforce fr",
    "force": "force",
    "": "value result",
}
_QUANTITY_OF = {name: each for each, names in _QUANTITIES.items() for name in names.split()}
# In capitals only, and only if no column is plainer: l is a length.
_LETTERS = {"L": "self_inductance", "M": "mutual_inductance", "F": "force"}
_BY_UNIT = {"H": "inductance", "N": "force"}
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source", "case", "row")
_ROLES = ("value", "ignore")


@dataclass(frozen=True)
class Layout:
    family: Family
    lexicon: Lexicon
    shape: Matching  # by the keys of `columns`, or of constants that stand for missing ones
    columns: Mapping[str, Any]
    values: Mapping[Any, str]  # the quantity in each column of values
    densities: Mapping[int, Any]  # by part


def is_known(name: str, unit: str | None) -> bool:
    """The vocabulary by which the header is found."""
    is_measure = measure_named(name, is_pair=True, has_point=False) is not None
    return is_measure or key_of(name) in _QUANTITY_OF or vocabulary.is_known(name, unit)


def layout_of(
    table: InputTable, family: str | Family | None, quantity: str | None, convention: Convention
) -> Layout:
    columns = _by_key(table)
    args = {_key(name): meaning for name, meaning in convention.args.items()}
    roles = {key: args.pop(key) for key in columns if args.get(key) in _ROLES}
    values = _value_columns(table, columns, roles, args)
    densities: dict[int, Any] = {}
    for key, column in list(columns.items()):
        field = getattr(vocabulary.meaning_of(key.rstrip("_12")), "field", None)
        if field == "density":
            densities |= dict.fromkeys({"1": [0], "2": [1]}.get(key[-1], [0, 1]), column)
        is_text = field in ("name", "label", "density") or key_of(key) in _REMARKS
        if key in roles or column in values or (is_text and not column.unit and key not in args):
            del columns[key]
    for key in args.keys() - columns.keys():
        if constant_in(args[key]) is None:
            hint = suggest(key, columns) or f"; there are {listing(columns)}"
            raise InputError(f"--arg {key}: {table.source} has no such column{hint}")
    # A constant stands for a column that the table lacks, so its name says what it is.
    stated = {key: meaning for key, meaning in args.items() if constant_in(meaning) is None}
    arguments = Arguments(in_order(list({**columns, **args})))
    label = " ".join([quantity or "", *values.values()])
    chosen = get_family(family or family_of(arguments, Convention(stated), False, label))
    lexicon = Lexicon(chosen.members)
    shape = match(arguments, stated, lexicon)
    if shape.unknown:
        raise InputError(
            advice(shape, lexicon, table.where(), f"coilcheck check --table {table.source}")
            + "\nFor a column, the meaning may also be value or ignore."
        )
    shape = replace(shape, constants={k: m for k, m in args.items() if k not in stated})
    asked = {column: _quantity(chosen, quantity, named) for column, named in values.items()}
    return Layout(chosen, lexicon, shape, columns, asked, densities)


def _key(title: str) -> str:
    key = re.sub(r"\W+", "_", title).strip("_")
    return key if key.isidentifier() and not keyword.iskeyword(key) else f"column_{key}"


def _by_key(table: InputTable) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for column in table.columns:
        if not column.title and all(map(is_blank, table.texts(column))):
            continue
        key = _key(column.name or str(column.index + 1))
        # "L [mm]" may stand beside "L [uH]".
        key = _key(column.title) if key in columns else key
        if key in columns:
            raise InputError(f"{table.where()}: two columns are called {quote(column.title)}")
        columns[key] = column
    return columns


def _value_columns(
    table: InputTable, columns: Mapping[str, Any], roles: Mapping[str, str], args: Mapping[str, Any]
) -> dict[Any, str]:
    """With the quantity that each title names, or ""."""
    free = {key: c for key, c in columns.items() if key not in args and roles.get(key) != "ignore"}
    plain, lettered = {}, {}
    for key, column in free.items():
        dimension = units.dimension(column.unit)
        named = _QUANTITY_OF.get(key_of(column.name))
        letter = _LETTERS.get(re.split(r"[\W_]", column.name)[0])
        if key in roles or named is not None or dimension in _BY_UNIT:
            plain[column] = named or letter or _BY_UNIT.get(dimension or "", "")
        elif letter and not dimension:
            lettered[column] = letter
    if not plain and len(lettered) != 1:
        raise InputError(
            f"{table.where()}: which column holds the values? Call it 'inductance' or 'force', "
            "give it a unit, as in 'L [uH]', or name it with --arg COLUMN=value"
        )
    return plain or lettered


def _quantity(family: Family, asked: str | None, named: str) -> str:
    """What was asked for, unless the column's title says otherwise."""
    quantity = family.quantity(named or asked)
    if asked and family.quantity(asked) != quantity:
        raise InputError(f"--quantity {asked} was asked for, but a column holds the {quantity}")
    return quantity
