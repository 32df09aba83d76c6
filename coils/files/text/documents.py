"""TOML and JSON, within limits on size and nesting."""

import json
import os
import re
import tomllib
from collections.abc import Callable
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.decoding import check_size, decode, read_bytes
from coils.files.text.problems import Problems, located, quote
from coils.files.text.remarks import InlineComment

_STRINGS_AND_COMMENTS = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+(?:"{3,5})?|'{3}(?:[^']++|'(?!''))*+(?:'{3,5})?'''
    r"""|"(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?|#[^\n]*""",
    re.S,
)
_LONG_DOTTED_KEY = re.compile(rf"\.(?:[\w \t-]*+\.){{{limits.MAX_NESTING}}}")
_TOML_START = re.compile(
    r"""(?:\s*+#[^\n]*+)*+\s*+(?:\[\[?[A-Za-z_][\w. "-]*\]\]?\s*[\n#]|\w+ *= *["'\[\d])"""
)
_JSON_START = re.compile(r"""\s*+(?:\{\s*+["}]|\[\s*+(?:\{|\[\s*+["\d-]))""")
_BRACKET = re.compile(r"\[(?=\s*+(?P<of_values>[-+.,\d]))|[\[\]{}]")
# Tables and lists that a document may have besides its records.
_SPARE_CONTAINERS = 100


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A TOML or JSON file as a dictionary. Anything that is not JSON is taken for TOML."""
    source = os.fsdecode(path)
    problems = Problems()
    with located(source):
        text = decode(read_bytes(source), source, problems)
        document = parse_document(text, document_format(source, text) or "TOML", float)
        if not isinstance(document, dict):
            raise InputError("the document must be an object with keys")
    problems.settle()
    return document


def document_format(source: str, text: str) -> str | None:
    """ "TOML" or "JSON", by the file's suffix or else by its beginning; None for a table."""
    suffix = os.path.splitext(source)[1].lower()
    if suffix in (".toml", ".json"):
        return suffix[1:].upper()
    if suffix in (".csv", ".tsv"):
        return None
    return "JSON" if _JSON_START.match(text) else "TOML" if _TOML_START.match(text) else None


def parse_document(
    text: str,
    form: str,
    parse_float: Callable[[str], Any],
    max_records: int = limits.MAX_TABLE_ROWS,
) -> Any:
    if form == "TOML":
        check_size(len(text), limits.MAX_TOML_BYTES, "the TOML file")
    _check_shape(text, form, max_records)
    try:
        if form == "TOML":
            return tomllib.loads(text, parse_float=parse_float)
        return json.loads(
            text, parse_float=parse_float, parse_constant=parse_float, object_pairs_hook=_object
        )
    except InputError:
        raise
    except (ValueError, ArithmeticError) as error:
        hint = (
            '; put a value with a unit in quotes, as in "25 mm"'
            if "Expected newline" in str(error)
            else ""
        )
        raise InputError(f"not valid {form}: {error}{hint}") from None


def comments_in(text: str) -> list[tuple[str, str]]:
    """The comments of a TOML document, by place."""
    comments = []
    number, position = 1, 0
    for found in _STRINGS_AND_COMMENTS.finditer(text):
        if found[0].startswith("#"):
            number += text.count("\n", position, found.start())
            position = found.start()
            beside = text[text.rfind("\n", 0, position) + 1 : position].strip()
            comments.append((f"line {number}", InlineComment(found[0]) if beside else found[0]))
    return comments


def _check_shape(text: str, form: str, max_records: int) -> None:
    """Measure the document without building it."""
    # Marks inside strings count too, which keeps this quick.
    values = max(*map(text.count, ",=#"), sum(map(text.count, "\"'")) // 4)
    limits.check_limit(values, limits.MAX_TABLE_CELLS, "values")
    bare = _STRINGS_AND_COMMENTS.sub("", text)
    too_deep = InputError(f"nested too deeply; the limit is {limits.MAX_NESTING} levels")
    if form == "TOML" and _LONG_DOTTED_KEY.search(bare):
        raise too_deep
    depth = 0
    opened = [0] * (limits.MAX_NESTING + 1)
    short_lists = 0
    for bracket in _BRACKET.finditer(bare):
        if bracket[0] in "]}":
            depth -= 1
            if depth < 0:
                return  # the parser stops here too, and says why
            continue
        depth += 1
        if depth > limits.MAX_NESTING:
            raise too_deep
        if bracket["of_values"] and depth > 1:  # such as the points of an outline or a curve
            short_lists += 1
            limits.check_limit(short_lists, limits.MAX_TABLE_ROWS, "lists")
            continue
        opened[depth] += 1
        if opened[depth] > max_records + _SPARE_CONTAINERS:
            raise InputError(f"too many entries; the limit is {max_records:,}")
    if form == "TOML":  # whose parser is much slower
        limits.check_limit(values, limits.MAX_TOML_VALUES, "values")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            name = dict(pairs).get("name")
            within = f"the object named {quote(name)}" if isinstance(name, str) else "one object"
            raise InputError(f"the key {quote(key)} stands twice in {within}; keep one")
        members[key] = value
    return members
