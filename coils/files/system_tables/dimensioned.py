"""Numbers with a dimension, for the arithmetic of a file's parameters.

Sums and products are exact, so that parts which touch on paper still do.
"""

import math
import operator
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from coils.arithmetic import Operand
from coils.arithmetic.functions import Operation, power
from coils.errors import InputError
from coils.files.text import units
from coils.files.text.problems import quote

# Of metres, kilograms, seconds, amperes and degrees.
Powers = tuple[Fraction | int, ...]

_BASES = ("m", "kg", "s", "A", "degree")
_POWERS: dict[str, Powers] = {
    units.PURE: (0, 0, 0, 0, 0),
    "m": (1, 0, 0, 0, 0),
    "degree": (0, 0, 0, 0, 1),
    "A": (0, 0, 0, 1, 0),
    units.AMPERE_TURNS: (0, 0, 0, 1, 0),
    "A/m": (-1, 0, 0, 1, 0),
    units.FIELD_STRENGTH: (-1, 0, 0, 1, 0),
    "A/m^2": (-2, 0, 0, 1, 0),
    "T": (0, 1, -2, -1, 0),
    "T·m": (1, 1, -2, -1, 0),
    "Wb": (2, 1, -2, -1, 0),
    "H": (2, 1, -2, -2, 0),
    "H/m": (1, 1, -2, -2, 0),
    "Ω": (2, 1, -3, -2, 0),
    "ohm*m": (3, 1, -3, -2, 0),
    "S/m": (-3, -1, 3, 2, 0),
    "Hz": (0, 0, -1, 0, 0),
    "N": (1, 1, -2, 0, 0),
    "J": (2, 1, -2, 0, 0),
    "W": (2, 1, -3, 0, 0),
}
_PURE, _ANGLE = _POWERS[units.PURE], _POWERS["degree"]
_LINEAR = (operator.add, operator.sub, operator.neg, operator.pos)
_MAX_BITS = 2_000
_MAX_EXACT_POWER = 8


@dataclass(frozen=True)
class Dimensioned(Operand):
    """A `value` in SI units, or in degrees."""

    value: Fraction
    powers: Powers = _PURE

    @classmethod
    def of(cls, number: Any, unit: str | None = None) -> Self:
        """A float counts as the decimal that it is printed as.

        >>> Dimensioned.of(0.1, "mm").value, Dimensioned.of(2, "kOe").unit
        (Fraction(1, 10000), 'A/m')
        """
        if isinstance(number, complex) or not math.isfinite(number):
            raise InputError(f"{number} is not a finite real number")
        value = Fraction(repr(float(number)) if isinstance(number, float) else number)
        if not unit:
            return cls(value)
        if usual := units.dimension(unit):
            return cls(value * units.factor(unit, usual), _POWERS[usual])
        for si_unit in _POWERS:
            with suppress(InputError):
                return cls(value * units.factor(unit, si_unit), _POWERS[si_unit])
        raise InputError(f"{quote(unit)} is not a unit of anything in a system")

    @property
    def unit(self) -> str:
        """The SI unit, which is "" for a pure number."""
        if self.powers == _PURE:
            return ""
        named = next((unit for unit, powers in _POWERS.items() if powers == self.powers), None)
        factors = zip(_BASES, self.powers, strict=True)
        return named or "*".join(base if n == 1 else f"{base}^{n}" for base, n in factors if n)

    @classmethod
    def apply(cls, function: Operation, operands: Sequence[Any]) -> Self:
        terms = [each if isinstance(each, cls) else cls.of(each) for each in operands]
        values = [term.value for term in terms]
        if function in (operator.mul, operator.truediv):
            sign = 1 if function is operator.mul else -1
            pairs = zip(*(term.powers for term in terms), strict=True)
            value, powers = function(*values), tuple(a + sign * b for a, b in pairs)
        elif function in _LINEAR:
            value, powers = function(*values), _common(terms)
        elif function is power:
            base, exponent = terms
            if exponent.unit:
                raise InputError(f"an exponent is in {exponent.unit}, and must be a pure number")
            n = exponent.value
            is_exact = n.denominator == 1 and abs(n) <= _MAX_EXACT_POWER
            value = base.value**n if is_exact else cls.of(power(*map(float, values))).value
            powers = tuple(each * n.limit_denominator(1000) for each in base.powers)
        else:
            value, powers = cls._of_floats(function, terms)
        is_long = value.numerator.bit_length() + value.denominator.bit_length() > _MAX_BITS
        return cls(Fraction(float(value)) if is_long else value, powers)

    @classmethod
    def _of_floats(cls, function: Operation, terms: list[Self]) -> tuple[Fraction, Powers]:
        powers, values = _common(terms), [float(term.value) for term in terms]
        order = _order(function, len(terms)) if powers != _PURE else Fraction(0)
        if order is None and powers != _ANGLE:
            unit = cls(Fraction(1), powers).unit
            raise InputError(f"a function that needs a pure number is given one in {unit}")
        value = function(*(values if order is not None else map(math.radians, values)))
        # min, max and abs give back what they are given.
        same = (t.value for t, x in zip(terms, values, strict=True) if x == value and order == 1)
        return next(same, cls.of(value).value), tuple(each * (order or 0) for each in powers)


def _common(terms: Sequence[Dimensioned]) -> Powers:
    """A plain zero is the same in every unit."""
    kinds = {term.powers: term.unit for term in terms if term.value or term.unit}
    if len(kinds) > 1:
        first, second = (
            f"in {unit}" if unit else "without a unit" for unit in [*kinds.values()][:2]
        )
        raise InputError(f"it joins a number {first} and one {second}; give them like units")
    return next(iter(kinds), _PURE)


def _order(function: Operation, count: int) -> Fraction | None:
    """The n of f(s·x) = sⁿ·f(x), as ½ for a square root; None if there is no such n."""
    probe = [0.37 + 0.1 * k for k in range(count)]
    try:
        plain, scaled = function(*probe), function(*(16 * x for x in probe))
    except (ArithmeticError, ValueError, TypeError):
        return None
    orders = (Fraction(n, 2) for n in range(3))
    return next((n for n in orders if plain and abs(scaled / plain - 16**n) < 1e-12), None)
