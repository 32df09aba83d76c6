"""The `pf_active` structure of IMAS, as OMAS and IMAS.jl write it in JSON."""

import cmath
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from coils.errors import InputError
from coils.files.machines.pieces import (
    Assume,
    Circuits,
    member,
    number,
    numbers,
    rectangle,
    refuse_strangers,
)
from coils.files.text.problems import located, quote
from coils.outline import Outline
from coils.parts import Coil

_GEOMETRIES = ("outline", "rectangle", "oblique", "arcs_of_circle", "annulus", "thick_line")
_OTHER_STRUCTURES = {"pf_passive", "dataset_description", "ids_properties", "core_profiles"}


def recognises(root: dict[str, Any]) -> bool:
    coils = root.get("coil")
    alone = isinstance(coils, list) and any(
        isinstance(coil, dict) and isinstance(coil.get("element"), list) for coil in coils
    )
    return alone or any(key.startswith("pf_active") or key in _OTHER_STRUCTURES for key in root)


def circuits(root: dict[str, Any], assume: Assume) -> Circuits:
    active = root.get("pf_active", root)
    if not isinstance(active, dict) or not isinstance(active.get("coil"), list):
        raise InputError(
            "this is IMAS data without a list pf_active.coil, which is all that is read"
        )
    if root.get("iron_core"):
        raise InputError("this machine has an iron_core, which is not read; give it as a table")
    if root.get("pf_passive"):
        assume("pf_passive is left out, which matters only at a frequency")
    if active.get("circuit"):
        assume(
            "each coil is a circuit of its own; the connections in pf_active.circuit are not read"
        )
    for position, coil in enumerate(active["coil"]):
        titles = (coil.get(key) for key in ("name", "identifier")) if isinstance(coil, dict) else ()
        name = next((t for t in titles if isinstance(t, str) and t.strip()), f"coil {position}")
        yield name, _elements(coil, f"pf_active.coil[{position}] ({quote(name)})", assume)


def _elements(coil: Any, place: str, assume: Assume) -> Iterator[Coil]:
    with located(place):
        elements, current = member(coil, "element"), _current(coil, assume)
        if not (isinstance(elements, list) and elements):
            raise InputError("it has no elements")
        refuse_strangers(coil, ("element", "geometry", "voltage"))
    for position, element in enumerate(elements):
        with located(f"{place}, element[{position}]"):
            if turns := number(element, "turns_with_sign"):
                refuse_strangers(element, ("geometry", "turns_with_sign"))
                yield _section(member(element, "geometry"), turns, current)


def _current(coil: dict[str, Any], assume: Assume) -> Fraction:
    data = coil["current"].get("data") if isinstance(coil.get("current"), dict) else None
    if isinstance(data, list) and data and all(value == data[0] for value in data):
        return number({"current": data[0]}, "current")
    if data:
        assume("a coil whose current changes with time is given 1 A")
    return Fraction(1)


def _section(geometry: Any, turns: Fraction, current: Fraction) -> Coil:
    drawn = [name for name in _GEOMETRIES if isinstance(geometry, dict) and geometry.get(name)]
    index = number(
        geometry, "geometry_type", _GEOMETRIES.index(drawn[0]) + 1 if len(drawn) == 1 else None
    )
    kind = dict(enumerate(_GEOMETRIES, 1)).get(int(index), "") if index.denominator == 1 else ""
    if kind in ("", "arcs_of_circle"):
        raise InputError(f"geometry_type {index} is not read; give the section as an outline")
    shape = member(geometry, kind)
    refuse_strangers(geometry, _GEOMETRIES)
    refuse_strangers(shape if isinstance(shape, dict) else {}, ())
    if kind == "rectangle":
        return rectangle([number(shape, k) for k in ("r", "z", "width", "height")], turns, current)
    outline = _annulus(shape) if kind == "annulus" else Outline.polygon(_corners(kind, shape))
    return Coil(*outline.bounds, float(turns), float(current), outline=outline)


def _corners(kind: str, shape: Any) -> list[tuple[float, float]]:
    if kind == "outline":
        r = numbers(shape, "r")
        return list(zip(map(float, r), map(float, numbers(shape, "z", len(r))), strict=True))
    if kind == "oblique":
        # From one corner: α turns a side from +r, and β the other from +z, both anticlockwise.
        start = _point(shape)
        along, across = (
            cmath.rect(number(shape, f"length_{angle}"), number(shape, angle))
            for angle in ("alpha", "beta")
        )
        across *= 1j
    else:
        first, second = (_point(member(shape, f"{end}_point")) for end in ("first", "second"))
        along = second - first
        across = cmath.rect(number(shape, "thickness"), cmath.phase(1j * along))
        start = first - across / 2
    return [
        (p.real, p.imag) for p in (start, start + along, start + along + across, start + across)
    ]


def _annulus(shape: Any) -> Outline:
    centre = _point(shape)
    outer, inner = (float(number(shape, f"radius_{side}")) for side in ("outer", "inner"))
    if not 0 <= inner < outer <= centre.real:
        raise InputError("an annulus needs 0 ≤ radius_inner < radius_outer ≤ r")
    rings = [Outline.circle(centre.real, centre.imag, a).rings[0] for a in (outer, inner) if a]
    return Outline.polygon(rings[0], rings[1:])


def _point(record: Any) -> complex:
    return complex(number(record, "r"), number(record, "z"))
