"""The geometry files of the Open FUSION Toolkit, in which a coil is one or several sections."""

from collections.abc import Iterator
from typing import Any

from coils.errors import InputError
from coils.files.machines.pieces import Assume, Circuits, exact, number, rectangle, refuse_strangers
from coils.files.text.problems import listing, located, quote
from coils.parallelograms import rotated_rectangle
from coils.parts import Coil

_SIZES = ("rc", "zc", "w", "h")
_ANGLES = ("rotdeg", "rot")
_KEYS = {"pts", "nturns", *_SIZES, *_ANGLES}


def recognises(root: dict[str, Any]) -> bool:
    coils = root.get("coils")
    if not isinstance(coils, dict) or root.keys() & {"length_unit", "unit", "units"}:
        return False
    sections = [s for coil in coils.values() for s in _listed(coil) if isinstance(s, dict)]
    # With a current or a circuit, it is a file of our own.
    if any(section.keys() & {"current", "circuit", "turns"} for section in sections):
        return False
    return any("pts" in s or ("limiter" in root and s.keys() >= {*_SIZES}) for s in sections)


def circuits(root: dict[str, Any], assume: Assume) -> Circuits:
    refuse_strangers(root, ["coils"])
    if others := [quote(key) for key in root if key != "coils"]:
        assume(f"only the coils are read, and not {listing(others)}")
    for name, coil in root["coils"].items():
        yield name, _sections(name, coil, assume)


def _listed(coil: Any) -> list[Any]:
    return coil if isinstance(coil, list) else [coil]


def _sections(name: str, coil: Any, assume: Assume) -> Iterator[Coil]:
    for position, section in enumerate(_listed(coil), 1):
        with located(f"coil {quote(name)}, section {position}"):
            turns = number(section, "nturns", default=1)
            refuse_strangers(section, _KEYS)
            if "nturns" not in section:
                assume("a section without nturns has one turn")
            if unknown := sorted(section.keys() - _KEYS):
                assume(f"unknown keys are ignored: {listing(map(quote, unknown))}")
            angles = {exact(section[key], key) for key in _ANGLES if section.get(key)}
            if len(angles) + ("pts" in section) > 1:
                raise InputError("its angle is given twice, or beside its corners; keep one")
            if "pts" in section:
                yield Coil.polygon(_corners(section["pts"]), float(turns))
            elif angles:
                r, z, w, h = (number(section, key) for key in _SIZES)
                sides = r - w / 2, r + w / 2, z - h / 2, z + h / 2
                bounds, outline = rotated_rectangle(*sides, float(angles.pop()))
                yield Coil(*bounds, float(turns), outline=outline)
            else:
                yield rectangle([number(section, key) for key in _SIZES], turns)


def _corners(points: Any) -> list[list[float]]:
    if not isinstance(points, list) or not all(isinstance(p, list) and len(p) == 2 for p in points):
        raise InputError("'pts' must be a list of pairs [r, z]")
    return [[float(exact(value, "pts")) for value in point] for point in points]
