"""From the text of a FEMM model to a system."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby

from coils import limits
from coils.errors import InputError
from coils.files.femm import own_files
from coils.files.femm.drawing import Stroke, planar
from coils.files.femm.faces import DrawnFace, Faces
from coils.files.femm.parts import parallel_shares, part_of, with_losses
from coils.files.femm.records import Keys, Records, parse_records
from coils.files.femm.regions import BlockLabel, read_regions
from coils.files.femm.surroundings import Device, Filling, surroundings
from coils.files.text.problems import Problems, located, quote
from coils.outline import Outline, Point
from coils.parts import Part
from coils.system import System

_UNITS = {
    "inches": "0.0254",
    "millimeters": "0.001",
    "centimeters": "0.01",
    "meters": "1",
    "mils": "0.0000254",
    "microns": "0.000001",
}
_SYMBOLS = dict(zip(_UNITS.values(), ("in", "mm", "cm", None, "mil", "µm"), strict=True))
_OTHER_PHYSICS = {
    "heat flow": r"<(?:kx|tset)>|\[dt\]",
    "current flow": r"<(?:ox|vsr)>",
    "electrostatics": r"<(?:ex|vs)>|\[conductorprops\]",
}
# Drawings whose lengths, or their squares, would leave the range of floating point.
_SIZES = 1e-30, 1e30
_FLATTEST_ARC = 1e-3

Drawn = list[tuple[BlockLabel, Outline]]


@dataclass(frozen=True)
class FemmModel:
    """A `system`, with a region for each block label, and the metres in the file's `unit`."""

    system: System
    regions: tuple[BlockLabel, ...]
    boundary: Device
    unit: float
    mixed: float | None
    kelvin: tuple[float, ...]


def read_model(
    source: str, text: str, problems: Problems, max_parts: int, *, is_solved: bool = False
) -> FemmModel:
    """Errors are raised without the `source`, one at a time."""
    _check_physics(text)
    records = parse_records(text)
    unit = _check_header(records.header)
    frequency = records.header.number("frequency")
    regions = read_regions(records, unit, source, problems)
    points, strokes = planar(*_drawing(records, unit))
    faces = Faces(points, strokes)
    if not faces.all:
        raise InputError("the model is empty: nothing is drawn that encloses a region")
    holes = [
        (r.number(0, scale=unit), r.number(1, scale=unit))
        for r in records.tables.get("numholes", [])
    ]
    filling = _filling(faces, regions, holes)
    around = surroundings(faces, strokes, filling)
    problems.assume(source, around.remark)

    filled = [face for face in around.inside if not filling[face].is_air]
    filled.sort(key=lambda face: filling[face].line)
    comment = records.header.text("comment")
    is_own, grouping = comment.startswith(own_files.COMMENT), own_files.Grouping.of(comment)
    limits.check_limit(len(filled), limits.MAX_PARTS if is_own else max_parts, "parts")
    drawn = [(filling[face], _outline(face, filling[face])) for face in filled]

    def leave_out(region: BlockLabel, cause: str) -> None:
        if frequency:
            raise InputError(cause)
        problems.stop_at_a_frequency(f"{source}, {region.place}", cause)

    parts, parallel = _parts(drawn, frequency, is_own, is_solved, grouping, leave_out)
    parts = _grouped(parts, drawn, is_own, grouping)
    limits.check_limit(len(parts), max_parts, "parts")
    _say_what_differs(source, drawn, frequency, is_own, is_solved, problems)
    system = System(
        parts,
        frequency=frequency or None,
        enclosure=around.enclosure,
        parallel=parallel,
        steady_only=problems.steady_only,
        length_unit=_SYMBOLS.get(unit),
    )
    kelvin = tuple(records.header.number(key, scale=unit) for key in ("extzo", "extri", "extro"))
    return FemmModel(system, tuple(regions), around.device, float(unit), around.mixed, kelvin)


def _check_physics(text: str) -> None:
    for physics, telltale in _OTHER_PHYSICS.items():
        if re.search(rf"^[ \t]*+(?:{telltale})", text, re.I | re.M):
            raise InputError(f"this is a FEMM problem of {physics}; only magnetics is modelled")


def _check_header(header: Keys) -> str:
    """Returns the metres in the file's unit."""
    if header.number("format") != 4 or "frequency" not in header.members:
        raise InputError("this is no magnetics problem in FEMM's format 4.0; save it with FEMM 4.2")
    if not header.text("problemtype").lower().startswith("axi"):
        raise InputError("this is a planar problem; only axisymmetric ones are modelled")
    if header.text("prevsoln").strip():
        raise InputError("a problem that builds on a previous solution is not modelled")
    unit = header.text("lengthunits").lower() or "inches"
    if unit not in _UNITS:
        raise InputError(f"the length unit {quote(unit)} is none of {', '.join(_UNITS)}")
    return _UNITS[unit]


def _drawing(records: Records, unit: str) -> tuple[list[Point], list[Stroke[Keys]]]:
    points = []
    for row in records.tables["numpoints"]:
        points.append((row.number(0, scale=unit), row.number(1, scale=unit)))
        keys = records.referred("pointprops", row, 2)
        if keys and (points[-1][0] or any(map(keys.number, ("a_re", "a_im")))):
            row.refuse("a current or a potential given at a point is not modelled")
    if points and not _SIZES[0] < max(abs(x) for point in points for x in point) < _SIZES[1]:
        raise InputError(f"the drawing's size must lie between {_SIZES[0]:g} and {_SIZES[1]:g} m")
    strokes = []
    for table, is_arc in (("numsegments", False), ("numarcsegments", True)):
        for row in records.tables[table]:
            ends, degrees = (row.whole(0), row.whole(1)), row.number(2) if is_arc else 0.0
            if not all(0 <= end < len(points) for end in ends):
                row.refuse(f"the points are numbered from 0 to {len(points) - 1}")
            if is_arc and not _FLATTEST_ARC <= degrees <= 360 - _FLATTEST_ARC:
                row.refuse(f"an arc of {degrees:g}° is too flat or too full to be drawn")
            strokes.append(Stroke(*ends, degrees, records.referred("bdryprops", row, 3 + is_arc)))
    return points, strokes


def _filling(faces: Faces[Keys], regions: list[BlockLabel], holes: list[Point]) -> Filling:
    """The region of each face that is meshed."""
    unmeshed = {faces.at(point) for point in holes}
    filling: Filling = {}
    for region in regions:
        face = faces.at(region.point)
        if face is None and region.is_source and not region.is_default:
            raise InputError(f"{region.place}: its label lies outside the drawing")
        if face is None or face in unmeshed:
            continue
        first = filling.setdefault(face, region)
        if first is not region and (
            first.supply or replace(region, line=first.line, point=first.point) != first
        ):
            raise InputError(
                f"{region.place}: its label shares a region with that of line {first.line}; "
                "remove one, or close the outline between them"
            )
    default = next((region for region in regions if region.is_default), None)
    for face in (face for face in faces.all if face not in filling and face not in unmeshed):
        if default is None:
            r, z = face.points[face.loops[0][0].start]
            raise InputError(f"the region with a corner at r = {r:g} m, z = {z:g} m has no label")
        if default.supply:
            raise InputError(f"{default.place}: a default label in a circuit is not modelled")
        filling[face] = default
    return filling


def _outline(face: DrawnFace[Keys], region: BlockLabel) -> Outline:
    outer, *holes = face.traced(lambda _: None)[0].rings
    with located(region.place):
        return Outline.polygon(outer, holes)


def _parts(
    drawn: Drawn,
    frequency: float,
    is_own: bool,
    is_solved: bool,
    grouping: own_files.Grouping | None,
    leave_out: Callable[[BlockLabel, str], None],
) -> tuple[list[Part], set[str]]:
    """The parts, and the names of the parallel circuits. Each region is told its part."""
    branches: dict[str, Drawn] = defaultdict(list)
    for region, outline in drawn:
        if region.supply and not region.supply.is_series:
            branches[region.supply.name].append((region, outline))
    shares: dict[int, float] = {}
    for name, members in branches.items():
        with located(f"circuit {quote(name)}"):
            lines = (region.line for region, _ in members)
            shares |= dict(zip(lines, parallel_shares(members, frequency), strict=True))
    pieces = []
    for (region, outline), name in zip(drawn, _names(drawn, is_own), strict=True):
        with located(region.place):
            part = part_of(region, outline, name, frequency, shares.get(region.line, 1.0))
            # FEMM's own results are judged without its model of the strands.
            if not is_solved:
                part, obstacle = with_losses(part, region, frequency, is_own)
            else:
                obstacle = "hysteresis is not modelled in FEMM's own results" * bool(region.lag)
            if obstacle:
                leave_out(region, obstacle)
        pieces.append((region, part))
    parts: list[Part] = []
    for _, alike in groupby(pieces, lambda piece: piece[1].name):
        regions, made = zip(*alike, strict=True)
        if is_own:
            is_wire = (
                len(parts) + 1 in grouping.wires if grouping else regions[0].group > len(drawn)
            )
            made = (*own_files.as_written(made, len(parts) + 1, is_wire, is_solved),)
        for k, region in enumerate(regions):
            region.part, region.role = len(parts) + min(k, len(made) - 1), "part"
        parts += made
    return parts, {name for name, members in branches.items() if len(members) > 1}


def _grouped(
    parts: list[Part], drawn: Drawn, is_own: bool, grouping: own_files.Grouping | None
) -> list[Part]:
    """Group 0 is FEMM's default. In a file of our own, each lone part has a number to itself."""
    numbers = {region.part: region.group for region, _ in drawn}
    sharing = Counter(number for number, _ in {(r.group, r.name) for r, _ in drawn})
    names = {n: f"group {n}" for n in sharing if n and (not is_own or sharing[n] > 1)}
    names |= grouping.names if grouping else {}
    return [
        replace(part, group=names[numbers[k]]) if numbers[k] in names else part
        for k, part in enumerate(parts)
    ]


def _names(drawn: Drawn, is_own: bool) -> list[str]:
    """After the circuit or else the material, and numbered where several share that."""
    stems = [(None if is_own else region.circuit) or region.name or "region" for region, _ in drawn]
    totals, seen = Counter(stems), Counter[str]()
    names = []
    for stem in stems:
        seen[stem] += 1
        names.append(stem if is_own or totals[stem] == 1 else f"{stem} {seen[stem]}")
    return names


def _say_what_differs(
    source: str, drawn: Drawn, frequency: float, is_own: bool, is_solved: bool, problems: Problems
) -> None:
    is_wound = any(region.wire for region, _ in drawn)
    if is_wound and frequency and not is_solved:
        problems.assume(source, "stranded wire is solved as a wound section, not by FEMM's fits")
    elif is_wound:
        changes = (
            "skin and proximity effect within the strands, which raise the resistance, many times "
            "over once they are thicker than the skin depth, and lower the inductance"
            if frequency
            else "the energy between the strands, which changes the flux linkage of a winding, "
            "usually by less than 1%"
        )
        problems.assume(source, f"FEMM's model of stranded wire is left out, and with it {changes}")
    if not is_own and any(outline.is_curved for _, outline in drawn):
        problems.assume(source, "arcs are solved as true arcs, where FEMM solves their chords")
