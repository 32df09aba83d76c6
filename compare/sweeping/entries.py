"""Checks on the values in a study's definition, with messages that name the key."""

import math
import reprlib
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

from coils import InputError
from coils.files.text import suggest
from coils.files.text.problems import located


def field(
    document: Mapping[str, Any], key: str, check: Callable[[Any], Any], default: Any = None
) -> Any:
    """The checked value under `key`, or the `default`."""
    with located(key):
        return check(document[key]) if key in document else default


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    try:
        return reprlib.repr(value)
    except ValueError:  # an integer with too many digits to print
        return "a huge number"


def table(value: Any, keys: Collection[str]) -> Mapping[str, Any]:
    """`value`, if it is a table with none but these `keys`."""
    if not isinstance(value, Mapping):
        raise InputError(f"{shown(value)} is not a table of {', '.join(keys)}")
    for key in value:
        if key not in keys:
            hint = suggest(str(key), keys) or "."
            raise InputError(f"unknown key {shown(key)}{hint} The keys are {', '.join(keys)}")
    return value


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{shown(value)} is not a name or text in quotes")
    return value.strip().encode(errors="replace").decode()


def choice(value: Any, choices: Collection[str]) -> Any:
    word = text(value).lower()
    if word not in choices:
        listed = " or ".join(map(repr, choices))
        raise InputError(f"must be {listed}, not {shown(value)}{suggest(word, choices)}")
    return word


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        hint = "; write it without quotes, as in 1e-3" if isinstance(value, str) else ""
        raise InputError(f"{shown(value)} is not a number{hint}")
    if not abs(value) < 1e300:  # type: ignore[operator]
        raise InputError(f"{shown(value)} is not a finite number")
    return float(value)


def whole(value: Any, least: int = 1) -> int:
    found = number(value)
    if found != math.floor(found) or found < least:
        raise InputError(f"must be a whole number, {least} or more, not {shown(value)}")
    return int(found)


def tolerance(value: Any) -> float:
    if not 0 < number(value) < 1:
        raise InputError(f"must be between 0 and 1, not {shown(value)}; 0.1% is 1e-3")
    return float(value)
