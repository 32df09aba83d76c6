"""The unit of an expression, from those of its terms."""

import operator
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from coils import InputError
from coils.arithmetic.functions import FUNCTIONS, Operation, power

# Such as "N/A²", with "" for a pure number. None is unknown, as a Python model's parameters are.
Unit = str | None
_Powers = dict[str, Fraction]

# In the powers of H, m, A and s. The first that fits names a product.
_NAMED = {
    **{"H": (1, 0, 0, 0), "m": (0, 1, 0, 0), "A": (0, 0, 1, 0), "s": (0, 0, 0, 1)},
    **{"Ω": (1, 0, 0, -1), "Wb": (1, 0, 1, 0), "T": (1, -2, 1, 0), "N": (1, -1, 2, 0)},
    **{"J": (1, 0, 2, 0), "W": (1, 0, 2, -1), "V": (1, 0, 1, -1), "Hz": (0, 0, 0, -1)},
    **{"S": (-1, 0, 0, 1), "A/m": (0, -1, 1, 0), "T·m": (1, -1, 1, 0), "": (0, 0, 0, 0)},
}
_SPELLINGS = {"ohm": "Ω", "At": "A", "1": "", "degree": ""}
_FACTOR = re.compile(r"([^\s·*/^()²³⁴]+)(?:\^\(?(-?\d+(?:/\d+(?=\)))?)\)?|([²³⁴]))?|(/)")
_RAISED = {1: "", 2: "²", 3: "³", 4: "⁴"}


def functions_named(names: str) -> set[Operation]:
    return {FUNCTIONS[name][0] for name in names.split() if name in FUNCTIONS}


SIGNS_AND_SUMS: set[Operation] = {operator.add, operator.sub, operator.neg, operator.pos}
_KEEP_THE_UNIT = SIGNS_AND_SUMS | functions_named("abs real imag conj min max hypot")
_CANCEL_THE_UNIT = functions_named("sign atan2 angle arg")


def unit_of(function: Operation, units: Sequence[Unit], exponent: float | None = None) -> Unit:
    """The unit of `function` of values in these `units`. `exponent` is a power's, if constant.

    >>> unit_of(operator.mul, ["H", "A"]), unit_of(operator.truediv, ["N", "A²"])
    ('Wb', 'N/A²')
    """
    known = [unit for unit in units if unit is not None]
    if function in _KEEP_THE_UNIT or function in _CANCEL_THE_UNIT:
        if len(set(map(_dimension, known))) > 1:
            unlike = " and ".join(unit or "a pure number" for unit in known)
            example = f"; give a number its unit, as in 1 {max(known)}" * (not all(known))
            raise InputError(f"{unlike} are unlike, and cannot be added or compared{example}")
        return "" if function in _CANCEL_THE_UNIT else next(iter(known), None)
    if function in (operator.mul, operator.truediv):
        return _product(units, (1, 1 if function is operator.mul else -1))
    if function is FUNCTIONS["sqrt"][0]:
        return _product(units, (0.5,))
    if function is power and exponent is not None and not units[1]:
        return _product(units[:1], (exponent,))
    for unit in filter(None, known):
        raise InputError(f"a function or an exponent needs a pure number, not a value in {unit}")
    return ""


def are_alike(first: Unit, second: Unit) -> bool:
    """Whether two SI units measure the same, as far as is known."""
    return first is None or second is None or _dimension(first) == _dimension(second)


def _product(units: Sequence[Unit], exponents: Sequence[float]) -> Unit:
    total: Counter[str] = Counter()
    for unit, exponent in zip(units, exponents, strict=True):
        if unit is None:
            return None
        times = Fraction(exponent).limit_denominator(100)
        total.update({symbol: times * each for symbol, each in _powers(unit).items()})
    written = _written({symbol: Fraction(each) for symbol, each in total.items() if each})
    if written in units:  # so that a torque times a number is not called an energy
        return written
    return next((name for name in _NAMED if _dimension(name) == _dimension(written)), written)


def _powers(unit: str) -> _Powers:
    found: _Powers = {}
    sign = 1
    for symbol, exponent, raised, stroke in _FACTOR.findall(unit):
        sign = -1 if stroke else sign
        if symbol := _SPELLINGS.get(symbol, symbol):
            size = Fraction(exponent or ("²³⁴".index(raised) + 2 if raised else 1))
            found[symbol] = found.get(symbol, Fraction(0)) + sign * size
    return found


def _dimension(unit: str) -> frozenset[tuple[str, Fraction]]:
    total: Counter[str] = Counter()
    for symbol, size in _powers(unit).items():
        base = dict(zip("HmAs", _NAMED[symbol], strict=True)) if symbol in _NAMED else {symbol: 1}
        total.update({name: size * each for name, each in base.items()})
    return frozenset((name, Fraction(each)) for name, each in total.items() if each)


def _written(powers: _Powers) -> str:
    def side(sign: int) -> list[str]:
        sizes = {symbol: sign * size for symbol, size in powers.items() if sign * size > 0}
        return [symbol + _RAISED.get(size, f"^({size})") for symbol, size in sizes.items()]  # type: ignore[call-overload]

    above, below = "·".join(side(1)), "·".join(side(-1))
    if not below:
        return above
    return f"{above or 1}/{f'({below})' if '·' in below else below}"
