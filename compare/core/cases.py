"""The cases of `--vary`: each name's values, their combinations, and the outcome of each."""

import itertools
import math
import re
import statistics
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from coils import Assumption, InputError
from coils.files.text import parse_quantity, units
from coils.files.text.problems import located, quote
from coils.files.text.quantities import Notation
from coils.limits import MAX_VARIED_CASES, check_limit
from coils.validation import real_number
from compare.core.dimensions import Unit
from compare.core.frequencies import single_frequency

# For each name a number, text such as "0:6mm:13", or several of either. Or texts "NAME=VALUES".
Vary = Mapping[str, Any] | Sequence[str] | None

_SYNTAX = "a list such as 1,2,4, or LOW:HIGH:COUNT such as 0:6mm:13, with :log for equal ratios"


@dataclass(frozen=True)
class Variation:
    """One varied name and its `values`, in the SI `unit`. That is None where it is not known.

    People read it in `shown_unit`, as it was typed, of which one is `shown_size` in SI.
    """

    name: str
    values: tuple[float, ...]
    unit: Unit
    shown_unit: str = ""
    shown_size: float = 1.0
    is_log: bool = False  # whether its values suit a logarithmic axis

    def shown(self, value: float) -> float:
        return float(f"{value / self.shown_size:.14g}")


@dataclass(frozen=True)
class CaseRecord:
    """How one case was solved, or the `problem` for which it has no values."""

    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    exists: bool = True  # false if its parts cannot be, and true if they only were not solved
    problem: str = ""
    method: str = ""  # in words; of a cross-check, the second method
    rtol: float | None = None  # as asked for; `fem` has that of the mesh which was needed
    converged: bool = True
    notes: tuple[str, ...] = ()
    missed: tuple[str, ...] = ()  # those of the notes that say which listed value misses rtol
    fem: Mapping[str, Any] | None = field(default=None, hash=False)  # mesh, order, dofs and rtol


def named_values(vary: Vary) -> dict[str, Any]:
    """By name, in the order given.

    >>> named_values(["gap = 1,2", "coil.current=3"])
    {'gap': '1,2', 'coil.current': '3'}
    """
    if vary is None or isinstance(vary, Mapping):
        return {str(name).strip(): values for name, values in (vary or {}).items()}
    found = {}
    for text in vary if isinstance(vary, list | tuple) else [vary]:
        name, _, values = (piece.strip() for piece in str(text).rpartition("="))
        if not (name and isinstance(text, str)):
            raise InputError(f"--vary {quote(text)}: expected NAME=VALUES, with {_SYNTAX}")
        if name in found:
            raise InputError(f"--vary gives {name} twice; list all its values in one")
        found[name] = values
    return found


def variations(
    vary: Vary,
    unit_of: Callable[[str], Unit],
    length_unit: str | None = None,
    files_unit: str | None = None,
) -> tuple[Variation, ...]:
    """Read and check what is to be varied.

    Args:
        unit_of: Gives a name's SI unit, and refuses an unknown name.
        length_unit: That of lengths which are typed without one, in place of metres.
        files_unit: The one in which the system's file gives lengths, and they are shown.

    >>> [each.values for each in variations(["a=0:1mm:3,1cm", "b=1:100:3:log"], lambda name: "m")]
    [(0.0, 0.0005, 0.001, 0.01), (1.0, 10.0, 100.0)]
    """
    found = []
    for name, given in named_values(vary).items():
        with located("--vary"):
            reader = _Reader(unit_of(name), length_unit)
        with located(f"--vary {name}"):
            found.append(reader.variation(name, given, files_unit))
    count = math.prod(len(each.values) for each in found)
    check_limit(count, MAX_VARIED_CASES, "cases (the product of the counts in --vary)")
    return tuple(found)


def cases_of(varied: Sequence[Variation]) -> list[dict[str, float]]:
    """Every combination of the values. The last name runs fastest."""
    names = [each.name for each in varied]
    combinations = itertools.product(*(each.values for each in varied))
    return [dict(zip(names, values, strict=True)) for values in combinations]


def case_in_words(varied: Sequence[Variation], parameters: Mapping[str, float]) -> str:
    """Such as "plunger.shift_z = 2 mm, coil.current = 4 A"."""
    return ", ".join(
        f"{each.name} = {each.shown(parameters[each.name]):.12g} {each.shown_unit}".rstrip()
        for each in varied
    )


class _Reader:
    """Reads the values of one name, and remembers in which units they were typed."""

    def __init__(self, unit: Unit, length_unit: str | None) -> None:
        self._unit, self._bare_unit = unit, length_unit if unit == "m" else None
        self._typed, self._bare, self._is_log = "", "", False

    def variation(self, name: str, given: Any, files_unit: str | None) -> Variation:
        values: list[float] = []
        for item in self._items(given):
            is_range = isinstance(item, str) and ":" in item
            values += self._range(item) if is_range else [self._number(item)]
            check_limit(len(values), MAX_VARIED_CASES, "values")
        if not values:
            raise InputError(f"there are no values; give {_SYNTAX}")
        shown = self._typed or self._bare_unit or (self._unit == "m" and files_unit)
        shown, size = self._shown(shown or self._unit or "")
        if self._unit == "m" and self._bare and not self._bare_unit and size != 1:
            warnings.warn(
                f"--vary {name}: {self._bare} has no unit, so it is in metres and not in {shown}",
                Assumption,
                stacklevel=2,
            )
        low, high = min(values), max(values)
        is_spread = 0 < 100 * low <= high and statistics.median(values) < high / 5
        is_log = low > 0 and (self._is_log or is_spread)
        return Variation(name, tuple(values), self._unit, shown, size, is_log)

    def _shown(self, unit: str) -> tuple[str, float]:
        # Frequencies span decades, over which no one multiple suits.
        with suppress(InputError):
            if self._unit and self._unit != "Hz":
                return unit, float(units.factor(unit, self._unit))
        return self._unit or "", 1.0

    def _items(self, given: Any) -> Iterable[Any]:
        is_several = isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0
        for item in given if is_several and not isinstance(given, str | bytes | dict) else [given]:
            if not isinstance(item, str):
                yield item
            elif re.search(r"\d,0\d", item):
                raise InputError("a comma separates two values; write 1000 or 1.05")
            elif item.strip():
                yield from item.split(",")

    def _range(self, text: str) -> list[float]:
        found = re.fullmatch(r"([^:]+):([^:]+):\s*([0-9]{1,18})\s*(:\s*(?i:log)\s*)?", text)
        if not found:
            raise InputError(f"{quote(text)} is no range; give {_SYNTAX}")
        low, high, steps = self._number(found[1]), self._number(found[2]), int(found[3]) - 1
        check_limit(steps + 1, MAX_VARIED_CASES, "values")
        if not steps and low == high:
            return [low]
        if steps < 1 or low == high:
            raise InputError(
                f"the range {quote(text)} is empty: it needs two ends, and a COUNT of 2 or more"
            )
        if not found[4]:  # in decimals, so that a part which is moved onto another touches it
            start, end = Fraction(repr(low)), Fraction(repr(high))
            return [float(start + (end - start) * k / steps) for k in range(steps + 1)]
        if not (min(low, high) > 0 or max(low, high) < 0):
            raise InputError(f"the logarithmic range {quote(text)} must not reach zero")
        self._is_log = True
        sizes = (abs(low) ** (1 - k / steps) * abs(high) ** (k / steps) for k in range(1, steps))
        return [low, *(math.copysign(float(f"{size:.12g}"), low) for size in sizes), high]

    def _number(self, given: Any) -> float:
        if not isinstance(given, str):
            number = real_number(given)
            if number is None or not math.isfinite(number):
                raise InputError(f'{quote(given)} must be a finite number, or text such as "3 mm"')
            return number
        if not given.strip():
            raise InputError("a value is missing beside a comma")
        if self._unit == "Hz":
            return single_frequency(given) or 0.0
        printed, typed, _ = Notation().read(given.strip())
        if typed:
            self._typed = typed
            self._unit = units.dimension(typed) if self._unit is None else self._unit
        elif printed:
            self._bare = given.strip()
        return parse_quantity(given, self._unit or "1", self._bare_unit)
