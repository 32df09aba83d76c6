"""Significant digits of a printed number, and typing errors such as two swapped digits.

A paper may have cut its digits off, so `matches` allows a whole unit of the last.
"""

import math
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal

# The formulas here are tested to this relative accuracy, so no smaller difference is judged.
RESOLUTION = 1e-12
RESOLVED_DIGITS = 12

_FACTORS = {"twice": 2.0, "half": 0.5, "4 times": 4.0, "a quarter of": 0.25, "minus": -1.0}
# With fewer digits than this, a pattern in them is too often chance.
_TELLING_DIGITS = 5


def significant_digits(printed: str) -> int:
    """
    >>> significant_digits("0.04380"), significant_digits("1.5e-3")
    (4, 2)
    """
    return len(Decimal(printed).as_tuple().digits)


def tolerance(printed: str) -> float:
    """One unit in the last digit, or our resolution if that is coarser.

    >>> tolerance("14.740"), tolerance("4.000000000000000")
    (0.001, 4e-12)
    """
    last_place = float(f"1e{Decimal(printed).as_tuple().exponent}")
    return max(last_place, RESOLUTION * abs(float(printed)))


def matches(printed: str, value: float) -> bool:
    """Whether `printed` is nearer to `value` than its tolerance.

    >>> matches("3.1416", math.pi), matches("3.1415", math.pi), matches("3.1417", math.pi)
    (True, True, False)
    """
    if not math.isfinite(value):
        return False
    return abs(Decimal(printed) - Decimal(repr(value))) < Decimal(repr(tolerance(printed)))


def shown_digits(printed: str) -> int:
    """The digits to show of a right value: enough to see how `printed` differs."""
    return min(significant_digits(printed), RESOLVED_DIGITS + 1) + 1


def shown_like(printed: str, value: float) -> str:
    """
    >>> shown_like("3.142", math.pi)
    '3.1416'
    """
    return f"{value:#.{shown_digits(printed)}g}".removesuffix(".")


def slip(printed: str, value: float) -> str:
    """How `printed` may have come from `value` by a slip, or "" if no simple one explains it.

    >>> slip("3.1425927", math.pi)
    'one digit is mistyped (2 for 1)'
    >>> slip("6.283", math.pi)
    'it is twice the right value'
    """
    if not math.isfinite(value) or value == 0 or significant_digits(printed) < 3:
        return ""
    for words, factor in _FACTORS.items():
        if matches(printed, factor * value):
            return f"it is {words} the right value"
    power = Decimal(printed).adjusted() - Decimal(value).adjusted()
    if power:
        return f"it is off by a factor 1e{power}" if matches(printed, value * 10.0**power) else ""
    if significant_digits(printed) < _TELLING_DIGITS:
        return ""
    near = abs(float(printed) - value) < 10 * tolerance(printed)
    if near and significant_digits(printed) <= RESOLVED_DIGITS:
        return "only the last digit is off"
    typed = _digits(Decimal(printed))[:RESOLVED_DIGITS]
    guesses = (_edit(typed, value, rounding) for rounding in (ROUND_HALF_EVEN, ROUND_DOWN))
    return next(filter(None, guesses), "")


def _edit(typed: str, value: float, rounding: str) -> str:
    def right(count: int) -> str:
        return _digits(Context(count, rounding).create_decimal(value)).ljust(count, "0")

    size = len(typed)
    same = right(size)
    wrong = [k for k in range(size) if typed[k] != same[k]]
    # Right digits must follow the slip, or a merely inaccurate value would look like one.
    if not wrong or wrong[0] > size - 3:
        return ""
    at = wrong[0]
    if len(wrong) == 1:
        return f"one digit is mistyped ({typed[at]} for {same[at]})"
    if typed == same[:at] + same[at + 1] + same[at] + same[at + 2 :]:
        return f"two digits are swapped ({typed[at : at + 2]} for {same[at : at + 2]})"
    if typed[at:] == right(size + 1)[at + 1 :]:
        return f"a digit is left out ({right(size + 1)[at]})"
    if typed[at + 1 :] == right(size - 1)[at:]:
        return f"a digit is added ({typed[at]})"
    return ""


def _digits(number: Decimal) -> str:
    return "".join(map(str, number.as_tuple().digits))
