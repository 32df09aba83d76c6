"""Geometry in a report: parts as data and as a table, and shapes along an axis."""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import Any

from coils import Outline, Part, System, part_names
from coils.files.text import parse_length
from coils.parts.base import POSE_FIELDS
from compare.reporting.document import Axis, Cell, Column, Report, Table

Described = dict[str, Any]  # one part, as `describe` gives it or as it was read back from JSON

_UNITS = {
    "name": "",
    "kind": "",
    "r_inner": "m",
    "r_outer": "m",
    "z_min": "m",
    "z_max": "m",
    "turns": "",
    "current": "A",
    "phase": "°",
    "circuit": "",
    "magnetization": "A/m",
    "angle": "°",
    "direction": "",
    "permeability": "",
    "loss_tangent": "",
    "conductivity": "S/m",
    "radius": "m",
    "wire_radius": "m",
    "strands": "",
    "pitch": "m",
    "flux_density": "T",
    "shift_x": "m",
    "shift_y": "m",
    "tilt": "°",
    "tilt_towards": "°",
}
_USUAL = {"phase": 0, "circuit": None, "angle": 90, "permeability": 1, "conductivity": 0}
_DIRECTIONS: dict[float, str] = {0: "outwards", 90: "+z", 180: "inwards", 270: "-z"}
_USUAL |= {"loss_tangent": 0, "wire_radius": None, "strands": 1} | dict.fromkeys(POSE_FIELDS, 0)
_ENDLESS = {"r_inner": 0.0, "r_outer": math.inf, "z_min": -math.inf, "z_max": math.inf}


def describe(parts: Iterable[Part]) -> list[Described]:
    """Each part's label, kind, extent, excitation and material, and an outline's own points.

    All is in SI units. `file_unit` is that of the file's lengths, in which people are shown them.
    """
    system = tuple(parts)
    unit = getattr(parts, "length_unit", None)
    echoed = {"file_unit": unit} if unit and parse_length("1", unit) != 1 else {}
    return [_described(*each) | echoed for each in zip(part_names(system), system, strict=True)]


def _described(name: str, part: Part) -> Described:
    fields = {key: getattr(part, key) for key in _UNITS if hasattr(part, key)} | {"name": name}
    fields = {key: x for key, x in fields.items() if key not in _USUAL or x != _USUAL[key]}
    if part.material.curve is not None:
        fields["permeability"] = "B-H curve"
    if part.source.distribution == "solid":
        fields["density"] = "solid"
    outline = getattr(part, "outline", None)
    return fields | ({"rings": outline.rings} if outline else {})


def bounds_of(part: Described) -> tuple[float, ...]:
    """(r_inner, r_outer, z_min, z_max). JSON has null for an endless body's infinities."""
    return tuple(far if part[key] is None else part[key] for key, far in _ENDLESS.items())


def outlines_of(part: Described, reach: float) -> list[Outline]:
    """What a part fills, with an endless one cut off at `reach` from the origin."""
    if "flux_density" in part:
        return []
    if "rings" in part:
        return [Outline(tuple(tuple(map(tuple, ring)) for ring in part["rings"]))]
    if part["kind"] == "round-wire":
        wire, turns = part["wire_radius"], range(abs(int(part["turns"])))
        heights = (part["z_min"] + wire + turn * part["pitch"] for turn in turns)
        return [Outline.circle(part["radius"], z, wire) for z in heights]
    return [Outline.rectangle(*(min(max(edge, -reach), reach) for edge in bounds_of(part)))]


def extent(parts: Sequence[Described]) -> tuple[float, float, float]:
    """(r_max, z_min, z_max) of all the finite edges."""
    edges = [bounds_of(part) for part in parts]
    radii = [r for each in edges for r in each[:2] if math.isfinite(r)]
    heights = [z for each in edges for z in each[2:] if math.isfinite(z)] or [0.0]
    return max(radii) or max(heights) - min(heights) or 1.0, min(heights), max(heights)


def walls_in_words(system: System) -> list[str]:
    """A model's walls change its values, and are not among its parts."""
    if not system.enclosure:
        return []
    _, radius, bottom, top = system.enclosure.outline.bounds
    return [
        f"The field is confined by the model's walls, within r ≤ {radius:.4g} m and {bottom:.4g} m "
        f"≤ z ≤ {top:.4g} m. `--boundary open` solves in open space."
    ]


def length_unit_of(parts: Sequence[Described]) -> tuple[str, float]:
    """That of the file which the parts came from, and its size in metres."""
    unit = next((part["file_unit"] for part in parts if "file_unit" in part), "m")
    return unit, parse_length("1", unit)


def direction_of(part: Described) -> complex:
    """Of a magnet's magnetization, as r + jz."""
    return cmath.rect(math.copysign(1, part["magnetization"]), math.radians(part.get("angle", 90)))


def geometry_table(report: Report) -> Table:
    parts, (unit, metres) = report.parts, length_unit_of(report.parts)
    cells = {key: [_cell(part, key) for part in parts] for key in _UNITS}
    cells = {key: column for key, column in cells.items() if any(x is not None for x in column)}
    for key in (key for key in cells if _UNITS[key] == "m" and metres != 1):
        cells[key] = [
            float(f"{x / metres:.15g}") if isinstance(x, float) else x for x in cells[key]
        ]
    note = "A polygon is given by the rectangle around it." * any("rings" in p for p in parts)
    return Table(
        "geometry",
        report.parts_title,
        [Column(key, unit if _UNITS[key] == "m" else _UNITS[key], digits=12) for key in cells],
        list(map(list, zip(*cells.values(), strict=True))),
        note,
    )


def _cell(part: Described, key: str) -> Cell:
    if "flux_density" in part and key in (*_ENDLESS, "turns", "current"):
        return None
    if key in _ENDLESS and part[key] in (None, math.inf, -math.inf):
        return "endless"
    if key == "kind" and "density" in part:
        return "solid " + ("turn" if part["kind"] == "bitter" else part["kind"])
    if key == "direction" and "magnetization" in part:
        degrees = round(math.degrees(cmath.phase(direction_of(part))), 9) % 360
        return _DIRECTIONS.get(degrees, f"{degrees:g}° from +r")
    has_no_turns = part["kind"] in ("body", "magnet") and key in ("turns", "current")
    return None if has_no_turns else part.get(key)


def shape_axis(name: str, log: bool) -> Axis:
    """The axis for a parameter of a family of shapes."""
    if name == "size":
        return Axis("mean radius", "m", log)
    if name.startswith(("width", "height", "distance", "shift")):
        return Axis(f"{name} / mean radius", log=log)
    if name.startswith("tilt"):
        return Axis(name.replace("_", " "), "°", log)
    return Axis("ratio of mean radii" if name == "radius" else name, log=log)
