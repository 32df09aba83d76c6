"""The user's `--arg` and `--unit`: what a formula's arguments mean, and its result's unit."""

import ast
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from coils import InputError
from coils.files.text import parse_quantity, units
from coils.files.text.problems import quote
from coils.files.text.quantities import scan

_BRACKETED_UNIT = re.compile(r"(.*?)\s*\[([^\[\]]*)\]\s*|(.*?)\s+\(([^()]*)\)\s*", re.S)
_LITERAL = re.compile(r"""True|False|None|'[^'\\\n]*'|"[^"\\\n]*"|1j|[-+]?(?:0|[1-9]\d{0,17})""")


@dataclass(frozen=True)
class Convention:
    """`args` gives an argument a meaning, such as "radius [in]" or "height/2", or a constant.

    `unit` is that of the function's value, such as "uH". For a value that is normalized, it is
    what the value must be multiplied by, with the unit after it: "turns^2 * radius [uH/m]".
    """

    args: Mapping[str, Any] = field(default_factory=dict)
    unit: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.args, Mapping) or not all(isinstance(n, str) for n in self.args):
            raise InputError("args must map names to meanings, as in {'a': 'radius [in]'}")
        if not isinstance(self.unit, str | None):
            raise InputError(f"unit = {self.unit!r} must be a text, such as 'uH'")

    @classmethod
    def parse(cls, texts: Iterable[str], unit: str | None = None) -> Self:
        """From the values of --arg and --unit.

        >>> Convention.parse(["a = radius [in]", "terms=20"]).args
        {'a': 'radius [in]', 'terms': '20'}
        """
        args = {}
        for text in texts:
            name, _, meaning = (piece.strip() for piece in text.partition("="))
            if not (name and meaning):
                raise InputError(
                    f'--arg {quote(text)}: expected NAME=MEANING, such as "a=radius [in]" or n=1'
                )
            if name in args:
                raise InputError(f"--arg gives {name} twice")
            args[name] = meaning
        return cls(args, unit)


@dataclass(frozen=True)
class FixedArgument:
    """A value that is passed as it is. A number that was given with a unit is in SI."""

    value: Any


def constant_in(meaning: Any) -> FixedArgument | None:
    """
    >>> [constant_in(text).value for text in ("20", "1e-3", "5 mm", "False")], constant_in("2*r")
    ([20, 0.001, 0.005, False], None)
    """
    if not isinstance(meaning, str):
        return FixedArgument(meaning)
    if _LITERAL.fullmatch(meaning.strip()):
        return FixedArgument(ast.literal_eval(meaning.strip()))
    body, unit = split_unit(meaning)
    if not (printed := scan(body)) or re.search(r"[*+]", printed.unit or ""):
        return None
    unit = unit or printed.unit
    return FixedArgument(parse_quantity(body, si_unit_of(unit) if unit else units.PURE, unit))


def split_unit(text: str) -> tuple[str, str | None]:
    """
    >>> split_unit("radius [in]"), split_unit("height (cm)"), split_unit("2 * (r - dr)")
    (('radius', 'in'), ('height', 'cm'), ('2 * (r - dr)', None))
    """
    found = _BRACKETED_UNIT.fullmatch(text)
    if found and found[2] is not None:
        return found[1].strip(), found[2].strip() or None
    if found and units.dimension(found[4]):
        return found[3].strip(), found[4]
    return text.strip(), None


def si_unit_of(unit: str) -> str:
    """The SI unit that measures what `unit` does, where nothing else says what that is."""
    if found := units.dimension(unit):
        return found
    for si_unit in ("m^2", "m^3", "Hz", "S/m", "ohm", "ohm*m", "H/m", "A/m^2", "Wb", "T*m", "W"):
        try:
            units.factor(unit, si_unit)
        except InputError:
            continue
        return si_unit
    raise InputError(f"{quote(unit)} is not a unit that coilcheck knows here")


def unit_size(unit: str | None, si_unit: str | None = None) -> float:
    """How many SI units one `unit` is. It must measure `si_unit`, if that is known."""
    if not unit:
        return 1.0
    si_unit = {"": units.PURE, "Ω": "ohm", "T·m": "T*m"}.get(si_unit or "?", si_unit)
    return float(units.factor(unit, si_unit or si_unit_of(unit)))
