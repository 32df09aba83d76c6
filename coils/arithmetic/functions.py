"""The functions and constants that an expression may use."""

import cmath
import math
from collections.abc import Callable, Mapping
from typing import Any

from coils.constants import MU0

Operation = Callable[..., Any]

CONSTANTS: Mapping[str, float] = {
    **dict.fromkeys(("pi", "Pi", "PI", "π"), math.pi),
    **dict.fromkeys(("mu0", "mu_0", "μ0", "μ_0"), MU0),
}


def _elementary(name: str) -> Operation:
    """Real for a real number, so that the root of a negative one is an error and no surprise."""
    real, complex_ = getattr(math, name), getattr(cmath, name)
    return lambda x: complex_(x) if isinstance(x, complex) else real(x)


def _special(name: str) -> Operation:
    def function(*arguments: float) -> Any:
        from scipy import special  # slow to import, and most expressions do without

        return getattr(special, name)(*arguments).item()

    return function


def _third_kind(n: float, m: float) -> float:
    return _special("ellipk")(m) + n / 3 * _special("elliprj")(0, 1 - m, 1, 1 - n)


def _incomplete_third_kind(n: float, amplitude: float, m: float) -> float:
    """By Carlson's integrals, within half a period, and the complete one for the rest."""
    periods = round(amplitude / math.pi)
    sine, cosine = (f(amplitude - periods * math.pi) for f in (math.sin, math.cos))
    x, y = cosine**2, 1 - m * sine**2
    rest = sine * _special("elliprf")(x, y, 1)
    rest += n / 3 * sine**3 * _special("elliprj")(x, y, 1, 1 - n * sine**2)
    return rest + (2 * periods * _third_kind(n, m) if periods else 0)


def power(base: complex, exponent: complex) -> complex:
    """In floating point, which overflows at once where Python's integers would fill the memory."""
    if isinstance(base, complex) or isinstance(exponent, complex):
        return base**exponent
    return math.pow(base, exponent)


_INVERTIBLE = ("sin", "cos", "tan", "sinh", "cosh", "tanh")

# Each with its number of arguments. Names are matched in lower case.
FUNCTIONS: Mapping[str, tuple[Operation, int]] = {
    **{name: (_elementary(name), 1) for name in ("sqrt", "exp", "log", "log10", *_INVERTIBLE)},
    **{
        prefix + name: (_elementary("a" + name), 1)
        for name in _INVERTIBLE
        for prefix in ("a", "ar", "arc")
    },
    "ln": (_elementary("log"), 1),
    "coth": (lambda x: 1 / _elementary("tanh")(x), 1),
    "abs": (abs, 1),
    "sign": (lambda x: float((x > 0) - (x < 0)), 1),
    "real": (lambda x: x.real, 1),
    "imag": (lambda x: x.imag, 1),
    "atan2": (math.atan2, 2),
    "hypot": (math.hypot, 2),
    "min": (min, 2),
    "max": (max, 2),
    "k": (lambda k: _special("ellipk")(k * k), 1),
    "e": (lambda k: _special("ellipe")(k * k), 1),
    **dict.fromkeys(("ellipk", "elliptick"), (_special("ellipk"), 1)),
    **dict.fromkeys(("ellipe", "elliptice"), (_special("ellipe"), 1)),
    **dict.fromkeys(("ellippi", "ellipticpi"), (_third_kind, 2)),
    "ellipkinc": (_special("ellipkinc"), 2),
    "ellipeinc": (_special("ellipeinc"), 2),
    "ellippiinc": (_incomplete_third_kind, 3),
    "ellipkm1": (_special("ellipkm1"), 1),
    "elliprf": (_special("elliprf"), 3),
    "elliprd": (_special("elliprd"), 3),
    "elliprj": (_special("elliprj"), 4),
    # Bessel and Struve functions, with the order first, and Kelvin's of order zero.
    **{name: (_special(name), 2) for name in ("jv", "yv", "iv", "kv", "struve", "modstruve")},
    **{name: (_special(name), 1) for name in ("ber", "bei", "berp", "beip")},
    **{name: (_special(name), 1) for name in ("gamma", "log1p", "expm1", "log2", "cbrt")},
    "factorial": (lambda n: _special("gamma")(n + 1), 1),
    "floor": (lambda x: float(math.floor(x)), 1),
    "ceil": (lambda x: float(math.ceil(x)), 1),
}

# Books and languages differ on these, so a report says how each was read.
_MODULUS = "K(k) and E(k) take the modulus k; ellipk(m) and ellipe(m) take m = k²"
READINGS: Mapping[str, str] = {
    **dict.fromkeys(("k", "e", "ellipk", "ellipe", "elliptick", "elliptice"), _MODULUS),
    "log": "log is the natural logarithm; log10 is the decimal one",
    **dict.fromkeys(("jv", "yv", "iv", "kv"), "J0(x), I1(x) and the like are Bessel functions"),
    "struve": "H0(x) and H1(x) are Struve functions",
}
