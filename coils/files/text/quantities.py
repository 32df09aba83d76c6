"""Numbers with optional units, as printed in any locale, read without rounding."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from coils import limits
from coils.errors import InputError
from coils.files.text import units
from coils.files.text.cells import Cell, Stored, Unreadable, trim
from coils.files.text.complex_cells import split_complex
from coils.files.text.problems import located, quote

_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | dict(zip("０１２３４５６７８９．，＋’", "0123456789.,+'", strict=True))
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)[ ]?
    (?P<digits>[.,]?[0-9](?:[0-9.,]|[ '_](?=[0-9]))*+)
    (?: [eEdD](?P<power>[-+]?[0-9]+)
      | [ ]?[×x*·⋅][ ]?10(?:(?:\^|\*\*)(?P<caret>[-+]?[0-9]+)|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)) )?
    [ ]*(?P<unit>(?:[^\W\d_]|["″”'%°]).*)?""",
    re.VERBOSE,
)
# A whole part that is plain, or in groups of three; then the decimals, which may be spaced.
_DIGITS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{group} '_])[0-9]{{3}}(?:\2[0-9]{{3}})*)"
        rf"(?:[{mark}]([0-9]*|(?:[0-9]{{3}}[ _])+[0-9]{{1,4}}))?"
    )
    for mark, group in (".,", ",.")
}
# Most cells are like this, and need none of the above.
_PLAIN = re.compile(
    r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]+(?P<point>\.[0-9]+)?(?:[eE][-+]?[0-9]{1,3})?"
)
# As on an inch rule: 1/2, 1 1/2, 1-1/2 and 1½.
_FRACTION = re.compile(
    r"(?P<sign>[-+]?)(?:(?P<whole>[0-9]{1,6})[ -])?(?P<over>[0-9]{1,4})[/⁄]"
    r"(?P<under>2|4|8|16|32|64|128)(?![0-9])[ ]*(?P<unit>(?:[^\W\d_]|[\"″”']).*)?"
)
_VULGAR = re.compile("(?<=[0-9]) ?(?=[¼½¾⅛⅜⅝⅞])")
_FRACTION_SIGNS = str.maketrans(
    dict(zip("¼½¾⅛⅜⅝⅞", ["1/4", "1/2", "3/4", "1/8", "3/8", "5/8", "7/8"], strict=True))
)
_INFINITY = re.compile(r"([-+−]?) ?(?:inf|infinity|infinite|∞)(?: [a-zµ]+)?", re.I)
_MAX_EXPONENT = 400


@dataclass(frozen=True)
class Printed:
    """A number as written: its value under each decimal mark that makes sense of it."""

    values: dict[str, Decimal]
    unit: str | None
    is_fraction: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(self.values) > 1 and self.values["."] != self.values[","]


@lru_cache(maxsize=4096)
def scan(text: str) -> Printed | None:
    """The number that `text` spells, or None.

    >>> scan("−1.5D-3 mm").values, scan("1,234").ambiguous
    ({'.': Decimal('-0.0015')}, True)
    """
    if len(text) > limits.MAX_NUMBER_LENGTH:
        return None
    if plain := _PLAIN.fullmatch(text):
        return Printed(dict.fromkeys("." if plain["point"] else ".,", Decimal(text)), None)
    # Spreadsheets protect text with a leading apostrophe, and their CSV files with ="…".
    text = re.sub(r"""^=?"(.*)"$|^'(.*?)'?$""", lambda found: found[1] or found[2] or "", text)
    found = _NUMBER.fullmatch(text.translate(_SIGNS))
    if not found or (found["unit"] or "")[:1].isnumeric():
        return _fraction(text)
    power = int(
        (found["power"] or found["caret"] or found["raised"] or "0").translate(_SUPERSCRIPTS)
    )
    power = max(-10 * _MAX_EXPONENT, min(power, 10 * _MAX_EXPONENT))
    values = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(found["digits"]):
            whole, decimals = (re.sub(r"\D", "", digits[part] or "") for part in (1, 3))
            # Nobody groups thousands in scientific notation.
            if not (digits[2] in (".", ",") and found["power"]):
                values[mark] = Decimal(f"{found['sign']}{whole or 0}.{decimals}e{power}")
    return Printed(values, found["unit"]) if values else None


def _fraction(text: str) -> Printed | None:
    found = _FRACTION.fullmatch(_VULGAR.sub(" ", text).translate(_SIGNS | _FRACTION_SIGNS))
    if not found:
        return None
    size = Decimal(found["whole"] or 0) + Decimal(found["over"]) / Decimal(found["under"])
    value = -size if found["sign"] == "-" else size
    return Printed(dict.fromkeys(".,", value), found["unit"], is_fraction=True)


def infinity_in(cell: Cell) -> float | None:
    """±inf if the cell says so, as an endless body's edge may."""
    if isinstance(cell, Stored) and cell.value.is_infinite():
        return float(cell.value)
    if isinstance(cell, str) and (found := _INFINITY.fullmatch(cell)):
        return -math.inf if found[1] in ("-", "−") else math.inf
    return None


def is_number(cell: Cell) -> bool:
    """Whether a cell is a real or complex number, bare or with one of the usual units."""
    if not isinstance(cell, str):
        return isinstance(cell, Stored)
    if len(cell) <= limits.MAX_NUMBER_LENGTH and _PLAIN.fullmatch(cell):
        return True
    printed = scan(cell)
    if printed and (printed.unit is None or units.dimension(printed.unit)):
        return True
    parts = split_complex(cell)
    return parts is not None and (parts[2] is None or bool(units.dimension(parts[2])))


@dataclass(frozen=True)
class Notation:
    """What a file's own numbers say about its decimal mark."""

    marks: frozenset[str] = frozenset()
    semicolons: bool = False

    @classmethod
    def of(cls, cells: Iterable[Cell], semicolons: bool = False) -> "Notation":
        marks: set[str] = set()
        for cell in cells:
            # Only a cell with a mark that is not yet established can tell anything new.
            if isinstance(cell, str) and any(mark in cell for mark in {".", ","} - marks):
                printed = scan(cell)
                if printed and len(printed.values) == 1:
                    marks.update(printed.values)
        return cls(frozenset(marks), semicolons)

    def read(self, cell: Cell) -> tuple[Decimal, str | None, str]:
        """A cell's number, its own unit, and a remark if its reading rested on a clue."""
        if isinstance(cell, Unreadable):
            raise InputError(cell.reason)
        if isinstance(cell, Stored):
            return _in_range(cell.value), cell.unit, ""
        printed = scan(cell)
        if printed is None:
            raise InputError(_why_no_number(cell))
        if not printed.ambiguous:
            return _in_range(next(iter(printed.values.values()))), printed.unit, ""
        written = "," if "," in cell.translate(_SIGNS) else "."
        mark = self._mark(written)
        if mark is None:
            small, large = sorted(printed.values.values(), key=abs)
            raise InputError(
                f"{quote(cell)} could be {small} or {large}; write {small}0 or {large}"
            )
        remark = ""
        if mark != written:
            remark = f"{written!r} is read as grouping thousands, as the decimal mark is {mark!r}"
        elif self.semicolons and not self.marks:
            remark = "',' is read as the decimal mark, as the cells are separated by semicolons"
        return _in_range(printed.values[mark]), printed.unit, remark

    def _mark(self, written: str) -> str | None:
        if self.marks:
            return next(iter(self.marks)) if len(self.marks) == 1 else None
        expected = "," if self.semicolons else "."
        return expected if written == expected else None


def _why_no_number(text: str) -> str:
    if len(text) > limits.MAX_NUMBER_LENGTH:
        return f"{quote(text)} is too long; the limit is {limits.MAX_NUMBER_LENGTH} characters"
    if not text:
        return "the cell is blank; fill it in"
    if text.startswith("="):
        return f"{quote(text)} is a formula; write its value"
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        return f"{quote(text)} is not a finite number"
    return f"{quote(text)} is not a number; write it like 0.25, 1.5e-3 or 25 mm"


def _in_range(number: Decimal) -> Decimal:
    if not number.is_finite():
        raise InputError(f"{number} is not a finite number")
    if len(number.as_tuple().digits) > limits.MAX_NUMBER_LENGTH:
        raise InputError(f"the number is too long; the limit is {limits.MAX_NUMBER_LENGTH} digits")
    if abs(number.adjusted()) > _MAX_EXPONENT:
        raise InputError("the number is outside the range of floating point")
    return number


def to_float(number: Fraction | float) -> float:
    """The nearest float, or infinity."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def parse_quantity(text: str, si_unit: str, unit: str | None = None) -> float:
    """One value in `si_unit`. A bare number is in `unit`, or else already in SI.

    >>> parse_quantity("3 kA", "A")
    3000.0
    """
    number, own_unit, _ = Notation().read(trim(text))
    with located(quote(text)):
        value = to_float(Fraction(number) * units.factor(own_unit or unit or si_unit, si_unit))
        if not math.isfinite(value):
            raise InputError("the number is outside the range of floating point")
    return value


def parse_length(text: str, unit: str | None = None) -> float:
    """One length in metres. A bare number is in `unit`, or else in metres.

    >>> parse_length("1.5 in"), parse_length("25", "mm")
    (0.0381, 0.025)
    """
    return parse_quantity(text, "m", unit)
