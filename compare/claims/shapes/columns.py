"""Which columns of a table describe the shape, and which hold the values to judge."""

import keyword
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coils import InputError
from coils.files.system_tables import vocabulary
from coils.files.text import InputTable, suggest, units
from coils.files.text.cells import is_blank
from coils.files.text.problems import listing, located, quote
from coils.files.text.titles import key_of
from compare.claims.cells import ResultCells
from compare.claims.headings import (
    BY_UNIT,
    REMARKS,
    expression_in,
    may_be_a_name,
    quantity_beside_dimensions,
    quantity_by_capital,
    role_of,
)
from compare.core.asking import is_expression
from compare.core.quantities import QUANTITIES, find_definition, find_quantity
from compare.subjects.families import Family, get_family
from compare.subjects.fields import field_family
from compare.usercode.convention import Convention, constant_in, split_unit, unit_size
from compare.usercode.inference import family_of, poses_among
from compare.usercode.matching import Matching, advice, match
from compare.usercode.meanings import STRENGTHS, ArgumentMeaning, Lexicon, measure_named, pose_named
from compare.usercode.results import FIELDS, field_named
from compare.usercode.signatures import Arguments, in_order

_FIELDS = [name for name, each in QUANTITIES.items() if each.owner == "point"]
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
    is_measure = measure_named(name, is_pair=True, has_point=False) or pose_named(name)
    return bool(is_measure) or _is_plain(name) or vocabulary.is_known(name, unit)


def layout_of(
    cells: ResultCells,
    family: str | Family | None,
    quantity: str | None,
    convention: Convention,
    command: str,
) -> Layout:
    columns = by_key(table := cells.table)
    args = {key_for(name): meaning for name, meaning in convention.args.items()}
    roles = {key: args.pop(key) for key in columns if args.get(key) in _ROLES}
    args |= {key: "inner_diameter" for key, c in columns.items() if _is_a_bore(key, c, args, roles)}
    values = _value_columns(cells, columns, roles, args, quantity)
    asked_field = FIELDS.get(field_named(quantity) or "", ())
    has_point = bool(asked_field or (set(_FIELDS) & {*values.values()} and not is_own(quantity)))
    densities: dict[int, Any] = {}
    for key, column in list(columns.items()):
        field = getattr(vocabulary.meaning_of(key.rstrip("_12")), "field", None)
        if field == "density":
            densities |= dict.fromkeys({"1": [0], "2": [1]}.get(key[-1], [0, 1]), column)
        is_text = field == "density" or is_remark(key, column)
        if key in roles or column in values or (is_text and key not in args):
            del columns[key]
    for key in args.keys() - columns.keys():
        if constant_in(args[key]) is None:
            hint = suggest(key, columns) or f"; there are {listing(columns)}"
            raise InputError(f"--arg {key}: {table.source} has no such column{hint}")
    # A constant stands for a column that the table lacks, so its name says what it is.
    stated = {key: meaning for key, meaning in args.items() if constant_in(meaning) is None}
    arguments = Arguments(in_order(list({**columns, **args})))
    label = " ".join([quantity or "", *values.values()])
    family = family or family_of(arguments, Convention(stated), has_point, label)
    chosen = field_family(family) if has_point else get_family(family)
    chosen = chosen.posed(poses_among(arguments, Convention(stated)))
    lexicon = Lexicon(chosen.members, has_point=has_point, has_poses=chosen.is_posed)
    shape = match(arguments, stated, lexicon)
    for key in shape.meanings.keys() & columns.keys():
        shape.meanings[key] = _in_its_unit(shape.meanings[key], table, columns[key])
    if shape.unknown:
        command = command or shlex.join(["coilcheck", "check", "--table", table.source])
        raise InputError(
            advice(shape, lexicon, table.where(), command)
            + "\nFor a column, the meaning may also be value or ignore. A column that changes the "
            "physics, such as a permeability, needs a --model, and so does a ratio such as D/l."
        )
    if has_point and not shape.tells("point_z"):
        raise InputError(f"{table.where()}: a field needs its point; add a column point_z")
    shape = replace(shape, constants={k: m for k, m in args.items() if k not in stated})
    if is_own(quantity) and len(values) > 1:
        raise InputError(
            f"{table.where()}: --quantity says what one column holds; head each with its own, or "
            "drop the others with --arg COLUMN=ignore"
        )
    asked = {
        column: _component(asked_field, named) if has_point else _quantity(chosen, quantity, named)
        for column, named in values.items()
    }
    return Layout(chosen, lexicon, shape, columns, asked, densities)


def is_remark(key: str, column: Any) -> bool:
    field = getattr(vocabulary.meaning_of(key.rstrip("_12")), "field", None)
    return not column.unit and (field in ("name", "label") or key_of(key) in REMARKS)


def is_own(quantity: str | None) -> bool:
    """Whether it is a user's own question, such as k or k(a, b), and no quantity of a family."""
    return bool(quantity and (is_expression(quantity) or find_definition(quantity)))


def titled_quantity(cells: ResultCells, column: Any) -> str:
    """The quantity that a column of values is named for, or ""."""
    named = cells.expression(column) or quantity_beside_dimensions(column.name)
    return named or quantity_by_capital(column.name) or _by_unit(column)


def _by_unit(column: Any) -> str:
    """The commonest quantity in its unit. A force may be axial or radial, as the family says."""
    row = find_quantity(BY_UNIT.get(units.dimension(column.unit) or "", ""))
    return "" if not row else "force" if row.is_force else row.name * row.is_pairwise


def _is_plain(name: str) -> bool:
    """Whether this title can only head values."""
    named = quantity_beside_dimensions(name) or expression_in(name, may_be_a_name)
    return bool(named) or role_of(name) == "value"


def _is_a_bore(key: str, column: Any, *taken: Mapping[str, Any]) -> bool:
    """ID is a label, unless it has a unit."""
    return bool(vocabulary.is_id(key) and column.unit and not any(key in each for each in taken))


def _in_its_unit(meant: ArgumentMeaning, table: InputTable, column: Any) -> ArgumentMeaning:
    if meant.measure and meant.unit and column.unit:
        with located(table.where(None, column)):
            if unit_size(column.unit, meant.measure.si_unit) != meant.size:
                raise InputError(f"the title says {column.unit}, and --arg {meant.unit}; keep one")
    if meant.measure and meant.measure.si_unit == "rad" and not (column.unit or meant.unit):
        raise InputError(f"{table.where(None, column)}: an angle needs its unit, [deg] or [rad]")
    return replace(meant, unit=column.unit or meant.unit)


def key_for(title: str) -> str:
    key = re.sub(r"\W+", "_", title).strip("_")
    return key if key.isidentifier() and not keyword.iskeyword(key) else f"column_{key}"


def by_key(table: InputTable) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for column in table.columns:
        if not column.title and all(map(is_blank, table.texts(column))):
            continue
        key = key_for(column.name or str(column.index + 1))
        # "L [mm]" may stand beside "L [uH]".
        key = key_for(column.title) if key in columns else key
        if key in columns:
            raise InputError(f"{table.where()}: two columns are called {quote(column.title)}")
        columns[key] = column
    return columns


def _value_columns(
    cells: ResultCells,
    columns: Mapping[str, Any],
    roles: Mapping[str, str],
    args: Mapping[str, Any],
    asked: str | None,
) -> dict[Any, str]:
    """With the quantity that each title names, or ""."""
    table = cells.table
    free = {key: c for key, c in columns.items() if key not in args and roles.get(key) != "ignore"}
    names = [str(args.get(key, key)) for key in columns if key_of(key) != "br"] + [*args]
    measures = (measure_named(split_unit(n)[0], is_pair=False, has_point=False) for n in names)
    has_strength = any(each and each.field in (*STRENGTHS, "turns") for each in measures)
    plain, lettered = {}, {}
    for key, column in free.items():
        if key_of(key) == "br" and key not in roles and not has_strength:
            raise InputError(
                f"{table.where(None, column)}: is it a magnet's remanence or the radial field? Say "
                f"which with --arg {key}=remanence or --arg {key}=value"
            )
        named = titled_quantity(cells, column)
        if key in roles or cells.expression(column) or _is_plain(column.name) or _by_unit(column):
            plain[column] = named
        elif named and not units.dimension(column.unit):
            lettered[column] = named
    if asked and not (plain or lettered):  # such as "k" or "coupling": the one that is no dimension
        others = (c for key, c in free.items() if not is_remark(key, c))
        lettered = {c: "" for c in others if not is_known(c.name, c.unit)}
    if not plain and len(lettered) != 1:
        raise InputError(
            f"{table.where()}: which column holds the values? Call it 'inductance', 'force' or "
            "'Bz', give it a unit, as in 'L [uH]', or name it with --arg COLUMN=value. A paper's "
            "own ratios and coefficients need a --model and a --quantity"
        )
    return plain or lettered


def _quantity(family: Family, asked: str | None, named: str) -> str:
    """What was asked for, unless the column's title says otherwise."""
    if is_own(asked or named):
        return asked or named
    quantity = family.quantity(named or asked)
    if asked and family.quantity(asked) != quantity:
        raise InputError(f"--quantity {asked} was asked for, but a column holds the {quantity}")
    return quantity


def _component(asked: tuple[str, ...], named: str) -> str:
    if is_own(named) or named in (asked or _FIELDS) or (not named and len(asked) == 1):
        return named or asked[0]
    raise InputError(
        "in a table of fields, each column of values holds one component, and is called "
        + " or ".join(name.title() if len(name) == 2 else name for name in asked or ("br", "bz"))
    )
