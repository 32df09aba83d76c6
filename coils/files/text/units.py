"""Exact factors from units to SI. The usual units are tabulated; Pint supplies the rest."""

import math
import re
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.problems import quote

PURE = "1"
AMPERE_TURNS = "At"
# Apart from magnetization, which is never in oersteds: makers quote M and 4πM under one name.
FIELD_STRENGTH = "At/m"

_PREFIXES = {
    "": ("", 0),
    "p": ("pico", -12),
    "n": ("nano", -9),
    "u": ("micro", -6),
    "m": ("milli", -3),
    "c": ("centi", -2),
    "d": ("deci", -1),
    "k": ("kilo", 3),
    "M": ("mega", 6),
    "G": ("giga", 9),
}


def _prefixed(prefixes: str, symbols: str, names: str = "") -> dict[str, Fraction]:
    factors: dict[str, Fraction] = {}
    for prefix in ("", *prefixes):
        word, power = _PREFIXES[prefix]
        spellings = [prefix + symbol for symbol in symbols.split()]
        spellings += [word + name + plural for name in names.split() for plural in ("", "s")]
        factors |= dict.fromkeys(spellings, Fraction(10) ** power)
    return factors


def _spelled(spellings: str, factor: str) -> dict[str, Fraction]:
    return dict.fromkeys(spellings.split(), Fraction(factor))


def _per(currents: str, sizes: dict[str, str]) -> dict[str, Fraction]:
    return {
        f"{current}/{unit}": 10 ** {"k": 3, "M": 6}.get(current[0], 0) / Fraction(size)
        for current in currents.split()
        for unit, size in sizes.items()
    }


_AREAS = {
    unit + square: size
    for unit, size in {"m": "1", "cm": "1e-4", "mm": "1e-6", "in": "0.00064516"}.items()
    for square in ("2", "^2", "**2")
}
_OERSTEDS = _prefixed("mkM", "Oe", "oersted")
_GAUSS = {unit: size / 10**4 for unit, size in _prefixed("umkM", "G Gs", "gauss").items()}
# In another case these are masses, counts of turns, or words.
_CASE_MATTERS = frozenset(
    ["pT", "nT", "uT", "uG", "mG", "MG", "kG", "uGs", "mGs", "MGs", "G", "mOe", "MOe", "Nm"]
)
# Ansys Maxwell spells units out after their prefixes, as in mTesla and kA_per_meter.
_SPELLED_OUT = re.compile(r"([pnumk]|meg)(Tesla|Gauss|Newton|Henry|Weber|Watt|Joule|[oO]hm)")
_SYMBOLS = {"Weber": "Wb", "ohm": "Ω", "Ohm": "Ω"}
# The International Annealed Copper Standard.
_IACS, _COPPER = ("%IACS", "% IACS"), Fraction(58 * 10**6)
# Only prefixes that make sense for a coil are listed. That is what lets "MM" and "MT" be read,
# whatever their case, while "ma" and "mn" stay ambiguous.
_FACTORS = {
    "m": _prefixed("umcdk", "m", "metre meter")
    | _spelled("мм 毫米", "1e-3")
    | _spelled("см 厘米", "1e-2")
    | _spelled("micron microns мкм", "1e-6")
    | _spelled("in inch inches \" ” ''", "0.0254")
    | _spelled("ft foot feet", "0.3048")
    | _spelled("mil mils thou", "0.0000254"),
    "A": _prefixed("umkM", "A A/turn", "amp ampere"),
    AMPERE_TURNS: _prefixed("kM", "At Aturn Aturns", "ampturn ampereturn"),
    "A/m": _prefixed("kM", "A/m Am^-1 Am-1") | _spelled("emu/cm^3 emu/cm3 emu/cc", "1000"),
    "T": _prefixed("pnum", "T", "tesla") | _spelled("Wb/m2 Wb/m^2", "1") | _GAUSS,
    "H": _prefixed("pnum", "H", "henry henrie"),
    "N": _prefixed("umkMG", "N", "newton"),
    "J": _prefixed("umkMG", "J", "joule"),
    FIELD_STRENGTH: _prefixed(
        "kM", "A/m Am^-1 Am-1 At/m Aturn/m Aturns/m amp/m amps/m ampere/m amperes/m"
    )
    | _per("A At", {"cm": "0.01", "mm": "0.001", "in": "0.0254", "inch": "0.0254"})
    | {unit: size * 250 / Fraction(math.pi) for unit, size in _OERSTEDS.items()},
    "A/m^2": _per("A kA MA", _AREAS),
    "S/m": _prefixed("mkM", "S/m") | {"S/cm": Fraction(100)} | dict.fromkeys(_IACS, _COPPER / 100),
    "ohm*m": _prefixed("num", "Ωm ohmm Ohmm")
    | {unit: size / 100 for unit, size in _prefixed("um", "Ωcm ohmcm Ohmcm").items()}
    | _spelled("Ωmm^2/m Ωmm2/m ohmmm^2/m ohmmm2/m", "1e-6"),
    "Hz": _prefixed("mkMG", "Hz", "hertz"),
    "Ω": _prefixed("numkM", "Ω ohm Ohm ohms Ohms", "ohm"),
    "Wb": _prefixed("num", "Wb Wbt Wbturn Wbturns Vs", "weber"),
    "W": _prefixed("umkM", "W", "watt"),
    "T·m": _prefixed("um", "Tm Wb/m"),
    "N·m": _prefixed("umk", "Nm") | _spelled("Ncm", "0.01") | _spelled("Nmm", "0.001"),
    "degree": _spelled("° deg degree degrees", "1"),
    PURE: _spelled("1 - – — # turn turns t count none", "1"),
}
_MEANINGS = {
    "m": "length, such as m, mm or in",
    "A": "current, such as A or kA",
    AMPERE_TURNS: "ampere-turns, such as A, kA or kAt",
    "A/m": "magnetization, such as A/m or kA/m",
    "T": "flux density, such as T or mT",
    "H": "inductance, such as H, mH or µH",
    "N": "force, such as N or kN",
    "J": "energy, such as J or kJ",
    FIELD_STRENGTH: "field strength, such as A/m, A/cm or Oe",
    "A/m^2": "current density, such as A/mm2 or MA/m2",
    "S/m": "conductivity, such as S/m, MS/m or %IACS",
    "ohm*m": "resistivity, such as Ω·m or µΩ·cm",
    "Hz": "frequency, such as Hz or kHz",
    "Ω": "impedance, such as Ω, ohm or mΩ",
    "Wb": "flux, such as Wb or mWb",
    "W": "power, such as W or mW",
    "T·m": "vector potential, such as T·m or Wb/m",
    "N·m": "torque, such as N·m or mN·m",
    "degree": "angle, such as deg or rad",
    PURE: "a pure number",
}
_RESPELLING = str.maketrans(
    {"µ": "u", "μ": "u", "Μ": "u", "³": "^3", "⁻": "^-", "¹": "1", "−": "-", "″": '"'}
)
_FACTOR = r"[A-Za-zÅΩ_]+(?:(?:\^|\*\*)-?[1-9])?"
# Pint evaluates what it is given, 9**9**9 too, so it sees only a short product of powers of names.
_BOUNDED = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,{limits.MAX_UNIT_FACTORS - 1}}}")


@lru_cache(maxsize=1024)
def factor(unit: str, si_unit: str) -> Fraction:
    """How many `si_unit` one `unit` is.

    >>> factor("MM", "m"), factor("in", "m"), factor("MA", "A")
    (Fraction(1, 1000), Fraction(127, 5000), Fraction(1000000, 1))
    """
    if len(unit) > limits.MAX_UNIT_LENGTH:
        raise InputError(
            f"the unit {quote(unit)} is too long; the limit is {limits.MAX_UNIT_LENGTH} characters"
        )
    if unit == si_unit:
        return Fraction(1)
    found = _tabulated(unit, si_unit)
    if len(found) > 1:
        raise InputError(
            f"the unit {quote(unit)} could be {' or '.join(found.values())}; write one of those"
        )
    if found:
        return next(iter(found))
    if si_unit == AMPERE_TURNS and measures(unit, "A"):
        return factor(unit, "A")
    if si_unit == "A/m" and measures(unit, FIELD_STRENGTH):
        return factor(unit, FIELD_STRENGTH)
    misplaced = si_unit == PURE or (si_unit in _FACTORS and dimension(unit) is not None)
    # Pint takes radians for a pure number, so that ω would pass for f.
    misplaced |= si_unit == "Hz" and "rad" in unit.lower()
    converted = None if misplaced else _from_pint(unit, si_unit)
    if converted is None:
        raise InputError(f"{quote(unit)} is not a unit of {_MEANINGS.get(si_unit, si_unit)}")
    return converted


def measures(unit: str | None, si_unit: str) -> bool:
    """Whether `unit` is one of the usual spellings of a multiple of `si_unit`."""
    return unit is not None and bool(_tabulated(unit, si_unit))


def converts(unit: str, si_unit: str) -> bool:
    """As `measures`, but kA also serve for ampere-turns, and oersteds for A/m."""
    also = {AMPERE_TURNS: "A", "A/m": FIELD_STRENGTH}.get(si_unit, si_unit)
    return measures(unit, si_unit) or measures(unit, also)


def dimension(unit: str | None) -> str | None:
    """The SI unit of a usual unit that has a dimension, such as "m" for "mm"; otherwise None."""
    return next((si for si in _FACTORS if si != PURE and measures(unit, si)), None)


@lru_cache(maxsize=256)
def length_symbol(unit: str) -> str:
    """The symbol of a usual unit of length, and "m" for any other.

    >>> length_symbol("Millimetres"), length_symbol("microns"), length_symbol('"')
    ('mm', 'µm', 'in')
    """
    size = factor(unit, "m")
    return next((s for s in ("mm", "cm", "µm", "in", "mil", "ft") if factor(s, "m") == size), "m")


def is_exact(unit: str) -> bool:
    """Whether `unit` is a usual unit in its proper letter case."""
    return _normal(unit) in _FACTORS.get(dimension(unit) or "", ())


def _normal(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit.translate(_RESPELLING)).removesuffix(".")
    if spelled := _SPELLED_OUT.fullmatch(unit):
        return spelled[1].replace("meg", "M") + _SYMBOLS.get(spelled[2], spelled[2][0])
    unit = re.sub(r"(?i)(?<=/)met(?:er|re)", "m", re.sub(r"[_ ]per[_ ]", "/", unit))
    unit = re.sub(r"((?i:Ω|ohm|Wb)|V|T(?=.m$)|N(?=.[cm]?m$))[-·⋅*._ ]+", r"\1", unit)
    unit = re.sub(r"A[·⋅*. ]([cm]?m)\^?-2$", r"A/\1^2", unit)
    # "kA-turns" and "A·m⁻¹" lose their joints. "m·m" keeps its own, or it would be a millimetre.
    return re.sub(r"(?i)(?<=[aep])[-·⋅*._ ]+(?=t|m\^?-1)|\s+(?=/)|(?<=/)\s+", "", unit)


@lru_cache(maxsize=4096)
def _tabulated(unit: str, si_unit: str) -> dict[Fraction, str]:
    """Each factor that `unit` may stand for, with its proper spelling."""
    factors = _FACTORS.get(si_unit, {})
    if len(unit) > limits.MAX_UNIT_LENGTH:
        return {}
    unit = _normal(unit)
    if unit in factors:
        return {factors[unit]: unit}
    if unit == "KG":
        return _tabulated("kG", si_unit)
    return {factors[proper]: proper for proper in _by_lower_case(si_unit).get(unit.lower(), ())}


@cache
def _by_lower_case(si_unit: str) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for proper in _FACTORS.get(si_unit, {}):
        if proper not in _CASE_MATTERS:
            spellings.setdefault(proper.lower(), []).append(proper)
    return spellings


@lru_cache(maxsize=1024)
def base_powers(unit: str) -> tuple[int, ...] | None:
    """The powers of length, mass, time and current in any unit; None if it is no such unit.

    >>> base_powers("mm/s"), base_powers("pF"), base_powers("pieces")
    ((1, 0, -1, 0), (-2, -1, 4, 2), None)
    """
    expression = re.sub("[·⋅. ]", "*", _normal(unit).replace("²", "^2"))
    expression = re.sub(r"(?<=[a-z])(?=-?[1-9])", "^", expression)
    if len(unit) > limits.MAX_UNIT_LENGTH or not _BOUNDED.fullmatch(expression):
        return None
    try:
        found = dict(_registry().parse_units(expression).dimensionality)
    except Exception:  # as below
        return None
    powers = tuple(int(found.pop(f"[{base}]", 0)) for base in ("length", "mass", "time", "current"))
    return None if found else powers


def _from_pint(unit: str, si_unit: str) -> Fraction | None:
    expression = re.sub("[·⋅]", "*", unit.translate(_RESPELLING)).replace("²", "^2")
    if not _BOUNDED.fullmatch(expression):
        return None
    registry = _registry()
    try:
        size = registry.Quantity(1, registry.parse_units(expression)).m_as(si_unit)
        return Fraction(size) if size > 0 else None
    except Exception:  # Pint's parser raises built-in errors of many kinds besides its own.
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)
