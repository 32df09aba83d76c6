"""Geometry in a report: parts as data and as a table, and shapes along an axis."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from coils import Outline, Part, System, part_names
from coils.system import require_coaxial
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
    "permeability": "",
    "loss_tangent": "",
    "conductivity": "S/m",
    "radius": "m",
    "wire_radius": "m",
    "strands": "",
    "pitch": "m",
    "flux_density": "T",
}
_USUAL = {"phase": 0, "circuit": None, "angle": 90, "permeability": 1, "conductivity": 0}
_USUAL |= {"loss_tangent": 0, "wire_radius": None, "strands": 1}
_ENDLESS = {"r_inner": 0.0, "r_outer": math.inf, "z_min": -math.inf, "z_max": math.inf}


def describe(parts: Iterable[Part]) -> list[Described]:
    """Each part's label, kind, extent, excitation and material, and an outline's own points."""
    system = tuple(parts)
    require_coaxial(system, "a report")
    return [_described(*each) for each in zip(part_names(system), system, strict=True)]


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


def geometry_table(report: Report) -> Table:
    parts = report.parts
    keys = [key for key in _UNITS if any(key in part for part in parts)]
    note = "A polygon is given by the rectangle around it." * any("rings" in p for p in parts)
    return Table(
        "geometry",
        report.parts_title,
        [Column(key, _UNITS[key], digits=12) for key in keys],
        [[_cell(part, key) for key in keys] for part in parts],
        note,
    )


def _cell(part: Described, key: str) -> Cell:
    if "flux_density" in part and key in (*_ENDLESS, "turns", "current"):
        return None
    if key in _ENDLESS and part[key] in (None, math.inf, -math.inf):
        return "endless"
    if key == "kind" and "density" in part:
        return "solid " + ("turn" if part["kind"] == "bitter" else part["kind"])
    return None if part["kind"] == "body" and key in ("turns", "current") else part.get(key)


def shape_axis(name: str, log: bool) -> Axis:
    """The axis for a parameter of a family of shapes."""
    if name == "size":
        return Axis("mean radius", "m", log)
    if name.startswith(("width", "height", "distance")):
        return Axis(f"{name} / mean radius", log=log)
    return Axis("ratio of mean radii" if name == "radius" else name, log=log)
