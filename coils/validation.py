"""Validation of the arguments of parts."""

import math
import unicodedata
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn

from coils.errors import InputError
from coils.limits import MAX_EXCITATION


def real_number(value: object) -> float | None:
    """`value` as a float, which may be infinite or NaN, or None if it is no real number."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real | Decimal):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.nan
    except ValueError:  # a signalling NaN
        return math.nan


def label(kind: type, name: object) -> str:
    return kind.__name__ + (f" {name!r}" if name else "")


def refuse(part: Any, field: str, reason: str) -> NoReturn:
    raise InputError(f"{label(type(part), part.name)}: {field} = {getattr(part, field)!r} {reason}")


def store_floats(part: Any, *fields: str, endless: bool = False) -> None:
    """Replace the `fields` of a frozen part by floats, which must be finite unless `endless`."""
    for field in fields:
        number = real_number(getattr(part, field))
        if number is None:
            refuse(part, field, "must be a real number")
        object.__setattr__(part, field, number)
        if math.isnan(number) or (math.isinf(number) and not endless):
            refuse(part, field, "must be a number" if endless else "must be finite")
        if field in ("turns", "current", "magnetization") and abs(number) > MAX_EXCITATION:
            refuse(part, field, f"is too large; the limit is {MAX_EXCITATION:.0e}")


def check_texts(part: Any, *fields: str) -> None:
    for field in fields:
        if not isinstance(getattr(part, field), str | None):
            refuse(part, field, "must be text")
        if text := getattr(part, field):
            # An accent may be a character of its own, or part of its letter.
            object.__setattr__(part, field, unicodedata.normalize("NFC", text))
