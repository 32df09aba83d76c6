"""Find the parts, the unit and the format version in a TOML or JSON document."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from coils import limits
from coils.errors import InputError
from coils.files.system_tables.roles import kind_named
from coils.files.system_tables.unmodelled import concern_of, objection_to
from coils.files.system_tables.vocabulary import (
    LENGTHS,
    OUTLINES,
    SI_UNITS,
    is_known,
    meaning_of,
    misspelt,
)
from coils.files.text import units
from coils.files.text.cells import is_blank, text_of
from coils.files.text.problems import Problems, listing, located, quote
from coils.files.text.quantities import Notation
from coils.files.text.records import Record, cell_of, is_quantity, records_in, tabulate
from coils.files.text.table import InputTable, Quantity
from coils.files.text.titles import column_of, key_of, recognise
from coils.files.text.words import words_of
from coils.system import checked_frequency

if TYPE_CHECKING:
    from coils.files.system_tables.parameters import ParameterTable

# Version 1 has no matter, outlines or circuits, and its readers would skip them. Version 1.1 has no
# parameters, frequency, groups, poses, wires in a section or losses.
FORMAT_VERSION = Decimal("1.2")

_VERSION_KEYS = ("formatversion", "format", "schema", "version")
_PROSE_KEYS = ("title", "name", "description", "comment", "comments", "note", "notes", "source")
_COLLECTIONS = ("part", "parts", "system", "windings", "body", "bodies", "sphere", "spheres")
_IN_RADIANS = re.compile(r"\b(?:pi|π|a(?:rc)?(?:sin|cos|tan)2?)\b", re.I)
_VERSION_REMARK = re.compile(r"#\s*format[_ ]version\W+(\d{1,9}(?:\.\d)?)", re.I)


def check_version_in_remarks(table: InputTable) -> None:
    for _, text in table.remarks:
        if found := _VERSION_REMARK.match(text):
            check_version(found[1])


def check_version(version: Any) -> None:
    if isinstance(version, str) and re.fullmatch(r"\d{1,9}(\.\d)?", version):
        version = Decimal(version)
    number = isinstance(version, int | Decimal) and not isinstance(version, bool)
    if not number or version != version or not 1 <= version < 10**9:
        raise InputError(f"the format version must be a whole number, or {FORMAT_VERSION}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, but this coilcheck reads up to version "
            f"{FORMAT_VERSION}; upgrade coilcheck"
        )


class Described(NamedTuple):
    """A row for each part, and what a document says about all of them."""

    table: InputTable
    length_unit: str | None = None
    frequency: float | None = None


def parameter_table(
    source: str, document: Any, given: Mapping[str, Any]
) -> "ParameterTable | None":
    """None for a file without arithmetic. Before version 1.2, a key `parameters` that no part
    refers to is one like any other."""
    keys = document if isinstance(document, dict) else {}
    definitions = keys.get("parameters", {})
    version = next((str(v) for key, v in keys.items() if key_of(key) == "formatversion"), "")
    is_new = version == str(FORMAT_VERSION)
    if not (given or is_new or (definitions and isinstance(definitions, dict))):
        return None
    from coils.files.system_tables.parameters import ParameterTable, names_in

    others = {key: value for key, value in keys.items() if key != "parameters"}
    if not (given or is_new or names_in([*definitions]) & names_in(list(_numeric_values(others)))):
        return None
    return ParameterTable(source, definitions, given)


def _numeric_values(node: Any) -> Iterator[Any]:
    if isinstance(node, dict):
        for key, value in node.items():
            yield from [value] if _is_numeric(key) or _is_frequency(key) else _numeric_values(value)
    elif isinstance(node, list):
        for item in records_in(node) or node:
            yield from _numeric_values(item)


def _is_numeric(key: str) -> bool:
    return _field_of(key) in (*SI_UNITS, *OUTLINES, "unclear") or key_of(key) == "fluxdensity"


def _is_frequency(key: str) -> bool:
    return column_of(0, key, None).key == "frequency"


def parts_table(
    source: str, document: Any, problems: Problems, parameters: "ParameterTable | None" = None
) -> Described:
    walk, frequency = _Walk(source, problems), None
    if isinstance(document, dict):
        document = {k: v for k, v in document.items() if not (parameters and k == "parameters")}
        for key in [key for key in document if key_of(key) in _VERSION_KEYS]:
            # Under the shorter names, text and "2.1" are more likely the author's own.
            if key_of(key) == "formatversion" or isinstance(document[key], int):
                check_version(document.pop(key))
        for key in [key for key in document if _field_of(key) == "length_unit"]:
            if not isinstance(document[key], list):
                walk.declare_unit(key, document.pop(key))
        # In a table of columns, a list of frequencies would be those of its rows.
        if key := next(
            (k for k, v in document.items() if _is_frequency(k) and not isinstance(v, list)), ""
        ):
            with located(f"key {quote(key)}"):
                frequency = _frequency(key, document.pop(key), parameters)
    applied = list(_applied_fields(document)) if isinstance(document, dict) else []
    records = [*walk.parts(document, "", None), *applied]
    if parameters:
        records = [(place, walk.resolved(place, record, parameters)) for place, record in records]
    if not (records or problems):
        raise InputError(
            'no parts found; write each as a [[coil]] table, or in JSON as {"parts": [{...}]}, '
            "with the keys r_inner, r_outer, z_min and z_max"
        )
    limits.check_limit(len(records), limits.MAX_PARTS, "parts")
    if walk.ignored:
        problems.assume(source, f"keys outside the parts are ignored: {listing(walk.ignored)}")
    table = tabulate(source, records, is_known)
    table.remarks = walk.remarks
    return Described(table, walk.length_unit, frequency)


def _applied_fields(document: Record) -> Iterator[tuple[str, Record]]:
    """Takes them out of the document: a value at its top, or tables with a `flux_density`."""
    for key in [key for key in document if _field_of(key) == "applied_field"]:
        given = document[key] if isinstance(document[key], list) else [document[key]]
        if given is document[key] and not all(isinstance(each, dict) for each in given):
            continue  # a column
        del document[key]
        for each in filter(None, given):
            is_table = isinstance(each, dict) and not is_quantity(each)
            record = (
                {key if key_of(k) in ("fluxdensity", "b", "bz") else k: v for k, v in each.items()}
                if is_table
                else {key: each}
            )
            if is_table and len(record) < len(each):
                raise InputError(f"key {quote(key)}: its flux density is given twice; keep one")
            yield _printable(key), record | {"kind": "applied-field"}


def _frequency(key: str, value: Any, parameters: "ParameterTable | None") -> float | None:
    cell = cell_of(parameters.resolved(value) if parameters else value)
    if is_blank(cell) or text_of(cell).lower() in ("dc", "false"):
        return None
    number, unit, _ = Notation().read(cell)
    hertz = Quantity(number, unit or column_of(0, key, None).unit).reading("Hz").value
    return checked_frequency(hertz) or None


class _Walk:
    def __init__(self, source: str, problems: Problems) -> None:
        self.source, self.problems = source, problems
        self.length_unit: str | None = None
        self.ignored: list[str] = []
        self.remarks: list[tuple[str, str]] = []

    def declare_unit(self, key: str, value: Any) -> None:
        with located(f"key {quote(key)}"):
            if isinstance(value, dict):
                for name, unit in value.items():
                    if key_of(name) == "length":
                        self.declare_unit(name, unit)
                    elif unit not in SI_UNITS.values():
                        raise InputError(
                            f'give the unit of {quote(name)} with its values, as in "3 kA"'
                        )
                return
            if not isinstance(value, str):
                raise InputError('this must be a unit of length, such as "mm"')
            unit = "m" if value.strip().upper() == "SI" else value.strip()
            if units.factor(unit, "m") != units.factor(self.length_unit or unit, "m"):
                raise InputError("another key gives another length unit; keep one")
            self.length_unit = unit

    def resolved(self, place: str, record: Record, parameters: "ParameterTable") -> Record:
        """With numbers in place of its arithmetic."""
        record = dict(record)
        for key in filter(_is_numeric, record):
            where, written = f"{self.source}, {place}, key {quote(key)}", record[key]
            with self.problems.at(where):
                record[key] = parameters.resolved(written, _field_of(key) == "permeability")
            is_angle = SI_UNITS.get(_field_of(key) or "") == "degree"
            if is_angle and isinstance(record[key], Decimal) and _IN_RADIANS.search(str(written)):
                self.problems.error(where, "this may be in radians; end it with * 1 rad or * 1 deg")
        return record

    def parts(self, node: Any, path: str, kind: str | None) -> Iterator[tuple[str, Record]]:
        """The parts in `node`. The key above them may tell their kind, as in [[magnet]]."""
        records = records_in(node, limits.MAX_PARTS)
        if records and any(_is_part(r) or (_is_collection(path) and _is_drawn(r)) for r in records):
            for number, record in enumerate(records, 1):
                yield self._part(f"{_singular(path) or 'part'} {number}", record, kind)
        elif isinstance(node, list) and any(map(_is_part, node)):
            self._error(path, "every item of this list must be a table of keys and values")
        elif _is_part(node) and not any(map(_holds_parts, _plain_values(node))):
            yield self._part(path, node, kind)
        elif isinstance(node, dict) and (not path or _holds_parts(node)):
            yield from self._members(node, path, kind)
        elif node and isinstance(node, list | dict) and _is_collection(path):
            self._error(path, "no dimensions found; give r_inner, r_outer, z_min and z_max")
        else:
            self._other(path, node)

    def _members(self, node: Record, path: str, kind: str | None) -> Iterator[tuple[str, Record]]:
        for key, child in node.items():
            place = f"{path}.{key}" if path else key
            named = not _is_collection(key) and isinstance(child, dict)
            # Among tables keyed by name, one without dimensions is a broken part.
            if named and (_is_part(child) or (_is_collection(path) and not _holds_parts(child))):
                has_name = any(_field_of(inner) == "name" for inner in child)
                yield from [self._part(place, child if has_name else {"name": key} | child, kind)]
            else:
                yield from self.parts(child, place, kind_named(key) or kind)

    def _part(self, place: str, record: Record, kind: str | None) -> tuple[str, Record]:
        flat: Record = {}
        for key, value in record.items():
            grouped = isinstance(value, dict) and not is_quantity(value) and not _field_of(key)
            grouped = grouped and any(_field_of(inner) or concern_of(inner) for inner in value)
            # The `radius` within a `core` is not that of the part.
            members = value if grouped and not concern_of(key) else {key: value}
            for twice in members.keys() & flat.keys():
                self._error(place, f"{quote(twice)} is given twice; keep one")
            flat |= members
        # [[coil]] may list parts of any kind.
        wound = kind == "body" and any(_field_of(key) == "turns" for key in flat)
        if kind not in (None, "coil") and not wound and not _states_kind(flat):
            flat["kind"] = kind
        name = flat.get("name")
        return _printable(place) + (f" ({quote(name)})" if isinstance(name, str) else ""), flat

    def _other(self, path: str, node: Any) -> None:
        key = path.rpartition(".")[2]
        field = _field_of(key)
        if field in (*SI_UNITS, "density", "length_unit") or (
            isinstance(node, dict) and any(_field_of(k) in (*SI_UNITS, "length_unit") for k in node)
        ):
            self._error(
                path,
                "this stands outside the parts; give it in each part, or a length_unit at the top",
            )
        elif words_of(key) == ("circuit",) and _mentions_current(node):
            self._error(path, "this is not read; give a part of each 'circuit' its 'current'")
        elif misspelt(key) == "length_unit" or (
            isinstance(node, str) and units.measures(node, "m")
        ):
            self._error(path, "unknown key; did you mean 'length_unit'?")
        elif objection := objection_to(key, node):
            self._error(path, objection)
        elif isinstance(node, str) and key_of(key) in _PROSE_KEYS:
            self.remarks.append((f"key {quote(path)}", node))
        elif node not in ([], {}):
            self.ignored.append(quote(path))

    def _error(self, path: str, cause: str) -> None:
        self.problems.error(f"{self.source}, key {quote(path)}" if path else self.source, cause)


def _field_of(key: str) -> str | None:
    split = recognise(key, is_known)
    meaning = split and meaning_of(split[0])
    return meaning.field if meaning else None


def _mentions_current(node: Any) -> bool:
    if isinstance(node, list):
        return any(map(_mentions_current, node))
    return isinstance(node, dict) and any(
        _field_of(key) == "current" or _mentions_current(value) for key, value in node.items()
    )


def _states_kind(record: Record) -> bool:
    return any(
        key_of(key) == "kind" or (_field_of(key) == "kind" and kind_named(str(value)))
        for key, value in record.items()
        if isinstance(value, str)
    )


def _is_part(node: Any) -> bool:
    if not isinstance(node, dict):
        return False
    # Points alone may be those of a probe or a wall.
    if _is_drawn(node) and any(_field_of(key) in (*SI_UNITS, "kind", "grade") for key in node):
        return True
    return any(
        _field_of(key) in LENGTHS and (not isinstance(value, dict) or is_quantity(value))
        for key, value in node.items()
    )


def _is_drawn(record: Record) -> bool:
    return any(_field_of(key) in OUTLINES for key in record)


def _plain_values(record: Record) -> Iterator[Any]:
    """Without outlines and curves, whose r, z and h are no parts."""
    return (v for key, v in record.items() if _field_of(key) not in (*OUTLINES, "permeability"))


def _singular(path: str) -> str:
    return path.removesuffix("ies") + "y" if path.endswith("ies") else path.removesuffix("s")


def _holds_parts(node: Any) -> bool:
    if isinstance(node, list):
        return any(map(_is_part, records_in(node) or node))
    return isinstance(node, dict) and (
        _is_part(node) or any(map(_holds_parts, _plain_values(node)))
    )


def _is_collection(path: str) -> bool:
    key = path.rpartition(".")[2]
    return key_of(key) in _COLLECTIONS or (
        kind_named(key) in ("coil", "magnet", "round-wire", "loop") and key.islower()
    )


def _printable(text: str) -> str:
    return text if text.isprintable() and len(text) < 100 else quote(text)
