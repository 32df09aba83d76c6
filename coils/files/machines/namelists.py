"""Fortran namelists. Only the wanted keys are kept, so that a repeat count cannot fill memory."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.problems import located, quote

_GROUP = re.compile(r"^[ \t]*+[&$](?!end\b)[a-z]\w*+(?=\s)", re.I | re.M)
_FIRST_KEY = re.compile(r"(?:\s++|![^\n]*+)*+[a-z]\w*+\s*+(?:\([^()\n]*+\)\s*+)?=", re.I)
_TOKEN = re.compile(
    r"""(?:\s++|![^\n]*+)*+(?:
        (?P<end>/|[&$](?:end\b|(?!\w)))
      | (?P<key>[a-z][\w%]*+)\s*+(?:\((?P<index>[^()\n]*+)\)\s*+)?=
      | (?P<comma>,)
      | (?:(?P<repeat>[0-9]{1,12})\*)?(?P<value>'(?:[^']++|'')*+'|"[^"]*+"|[^\s,/!&$'"=]++)
    )""",
    re.I | re.VERBOSE,
)
_REAL = re.compile(
    r"[-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[ed][-+]?[0-9]{1,3})?", re.I
)
_SKIPPED = re.compile(r"([0-9]{1,12})\*")


def is_namelist(text: str) -> bool:
    return any(_FIRST_KEY.match(text, group.end()) for group in _GROUP.finditer(text, 0, 100_000))


def read_namelists(text: str, wanted: Collection[str]) -> dict[str, list[Any]]:
    """The values of the `wanted` keys in all groups, by key in capitals. None marks a gap."""
    found: dict[str, list[Any]] = {}
    position, tokens = 0, 0
    while group := _GROUP.search(text, position):
        position = group.end()
        key, index, expecting = "", 0, True
        while (token := _TOKEN.match(text, position)) and not token["end"]:
            position, tokens = token.end(), tokens + 1
            limits.check_limit(tokens, limits.MAX_NAMELIST_VALUES, "values in a namelist")
            if token["key"]:
                key = token["key"].upper()
                index, expecting = _start(token["index"], key) if key in wanted else 0, True
            elif token["comma"]:
                # Two commas leave a value out.
                index, expecting = index + expecting, True
            elif nulls := _SKIPPED.fullmatch(token["value"]):
                index, expecting = index + int(nulls[1]), False
            else:
                count, expecting = int(token["repeat"] or 1), False
                if key in wanted:
                    _store(found.setdefault(key, []), index, count, token["value"], key)
                index += count
        if token is None:
            line = text.count("\n", 0, position) + 1
            raise InputError(
                f"line {line}: the group {quote(group[0].strip())} breaks off before its closing /"
            )
        position = token.end()
    return found


def _start(index: str | None, key: str) -> int:
    first = re.fullmatch(r"\s*([1-9][0-9]{0,8})\s*(?::\s*[0-9]*\s*)?", index or "1")
    if not first:
        raise InputError(f"the index of {key}({quote(index)}) is not read; list the values from 1")
    return int(first[1]) - 1


def _store(values: list[Any], index: int, count: int, written: str, key: str) -> None:
    with located(key):
        limits.check_limit(index + count, limits.MAX_PARTS, "values")
    value: Any = written
    if written[0] in "'\"":
        value = written[1:-1].replace("''", "'").strip()
    elif _REAL.fullmatch(written):
        value = Decimal(written.lower().replace("d", "e"))
    values += [None] * (index + count - len(values))
    values[index : index + count] = [value] * count
