"""A system saved as JSON, field by field and in SI units, so that it reads back exactly."""

import dataclasses
import json
import math
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

from coils import limits
from coils.edges import signed_area
from coils.errors import InputError
from coils.files.system_tables.documents import FORMAT_VERSION, check_version
from coils.files.text.problems import located, quote, suggest
from coils.outline import Outline
from coils.parts import Part
from coils.system import Enclosure, System, as_system

_MARK = "saved_by"
_CLASSES = {kind.__name__: kind for kind in get_args(Part)}
_SETTINGS = ("frequency", "enclosure", "parallel", "length_unit", "steady_only")


def save_json(parts: Part | Iterable[Part], path: str | os.PathLike[str]) -> None:
    """Write a system as one JSON file, which `load` reads back equal to the last bit.

    The file needs no other: it holds the B-H curves, the frequency, the enclosure and the parallel
    circuits too. Its numbers are in SI units, under the names of the parts' fields.

    Args:
        parts: A system, or its parts.
        path: The file to write.

    Examples:
        >>> import coils, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     save_json(coils.Coil.loop(0.1, current=2), f"{folder}/loop.json")
        ...     coils.load(f"{folder}/loop.json")[0].current
        2.0
    """
    Path(os.fsdecode(path)).write_text(system_json(parts), "utf-8")


def system_json(parts: Part | Iterable[Part]) -> str:
    """The text that `save_json` writes, with a line for each part."""
    system = as_system(parts)
    head = {"format_version": float(FORMAT_VERSION), _MARK: "coilcheck"}
    for name in _SETTINGS:
        if (value := getattr(system, name)) or (name == "frequency" and value is not None):
            head[name] = _plain(value)
    rows = (json.dumps({"class": type(part).__name__} | _plain(part)) for part in system)
    return json.dumps(head)[:-1] + ', "parts": [\n  ' + ",\n  ".join(rows) + "\n]}\n"


def is_saved(root: Any) -> bool:
    return isinstance(root, dict) and root.get(_MARK) == "coilcheck"


def read_saved(root: dict[str, Any], max_parts: int) -> System:
    """Errors are raised without the file's name."""
    check_version(root.get("format_version"))
    _refuse_strangers(root, ("format_version", _MARK, "parts", *_SETTINGS))
    if not isinstance(records := root.get("parts"), list):
        raise InputError("there is no list of 'parts'")
    limits.check_limit(len(records), max_parts, "parts")
    parts = []
    for number, record in enumerate(records, 1):
        with located(f"part {number}"):
            name = record.get("class") if isinstance(record, dict) else None
            if not isinstance(name, str) or name not in _CLASSES:
                raise InputError(f"its 'class' must be one of {', '.join(_CLASSES)}")
            parts.append(_built(_CLASSES[name], {k: v for k, v in record.items() if k != "class"}))
    settings = {name: root[name] for name in _SETTINGS if root.get(name) is not None}
    if "enclosure" in settings:
        with located("enclosure"):
            settings["enclosure"] = _built(Enclosure, settings["enclosure"])
    parallel = settings.get("parallel", [])
    texts = [settings.get(name, "") for name in ("length_unit", "steady_only")]
    if not isinstance(parallel, list) or not all(isinstance(t, str) for t in (*parallel, *texts)):
        raise InputError("'parallel' is a list of names; 'length_unit' and 'steady_only' are text")
    return System(parts, **settings)


def _plain(value: Any) -> Any:
    if isinstance(value, Outline):
        return _plain(value.rings)
    if dataclasses.is_dataclass(value):
        fields = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {f.name: _plain(x) for f, x in fields if not (f.kw_only and x == f.default)}
    if isinstance(value, tuple | frozenset):
        return [_plain(item) for item in (sorted(value) if isinstance(value, frozenset) else value)]
    # JSON has no infinity.
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _built(kind: Any, record: Any) -> Any:
    if not isinstance(record, dict):
        raise InputError("this must be an object with keys")
    fields = {field.name: field for field in dataclasses.fields(kind)}
    _refuse_strangers(record, fields)
    for name, field in fields.items():
        if name not in record and field.default is dataclasses.MISSING:
            raise InputError(f"{quote(name)} is missing")
    values = {}
    for name, value in record.items():
        with located(f"key {quote(name)}"):
            values[name] = _restored(name, value)
    return kind(**values)


def _restored(name: str, value: Any) -> Any:
    if name == "outline":
        return value if value is None else _outline(value)
    if name == "permeability" and isinstance(value, dict):
        from coils.bh_curve import BHCurve

        return _built(BHCurve, value)
    if isinstance(value, list):
        if any(isinstance(item, list | dict) for item in value):
            raise InputError("this must be a list of plain values")
        return tuple(_restored("", item) for item in value)
    is_endless = name[:2] in ("r_", "z_") and value in ("inf", "-inf")
    return float(value) if isinstance(value, Decimal) or is_endless else value


def _outline(rings: Any) -> Outline:
    if not (isinstance(rings, list) and rings):
        raise InputError("an outline is a list of rings, each a list of points [r, z, arc]")
    outline = Outline.polygon(rings[0], rings[1:])
    # An enclosure's walls go with its edges, so these must not be reordered.
    for given, ring in zip(rings, outline.rings, strict=True):
        points = tuple((float(r), float(z), float(arc[0]) if arc else 0.0) for r, z, *arc in given)
        if len(points) != len(ring) or (signed_area(points) > 0) != (signed_area(ring) > 0):
            raise InputError("an outline runs anticlockwise, its holes clockwise, and none repeats")
    return outline


def _refuse_strangers(record: Mapping[str, Any], known: Iterable[str]) -> None:
    for key in sorted(record.keys() - {*known}):
        raise InputError(f"{quote(key)} is no key of a saved system{suggest(key, known)}")
