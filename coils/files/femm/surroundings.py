"""The outer boundary of a FEMM model: walls, or one of FEMM's open-boundary methods."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

from coils.constants import MU0
from coils.errors import InputError
from coils.files.femm.drawing import Stroke
from coils.files.femm.faces import DrawnFace, Faces, bounded_by
from coils.files.femm.records import Keys
from coils.files.femm.regions import BlockLabel
from coils.files.text.problems import quote
from coils.outline import Edge
from coils.system import Enclosure, Wall

Device = Literal["drawn", "shells", "kelvin", "mixed"]
Filling = dict[DrawnFace[Keys], BlockLabel]

_REFUSED = {1: "of small skin depth", 3: "of a dual image", 5: "antiperiodic"}
# FEMM's shells fill the tenth of the radius outside the model.
_SHELLS_REACH = 1.1
_ROUND = 1e-4


@dataclass(frozen=True)
class Surroundings:
    """The faces `inside`, and the `remark` to make on what is round them."""

    device: Device
    inside: list[DrawnFace[Keys]]
    enclosure: Enclosure | None
    remark: str
    mixed: float | None = None  # the c0 of a mixed condition, if all edges have the same


def surroundings(faces: Faces[Keys], strokes: list[Stroke[Keys]], filling: Filling) -> Surroundings:
    """Also gives their roles to the regions that stand for open space."""
    inside = _connected_to_sources(faces, filling)
    members = set(inside)
    for stroke in (stroke for stroke in strokes if stroke.mark):
        if faces.left_of(stroke) in members and faces.right_of(stroke) in members:
            _refuse(stroke, "lies within the model, where it is not modelled")
    # A stroke that bounds nothing may still carry a condition.
    for stroke in (s for s in strokes if s.mark and not (faces.left_of(s) or faces.right_of(s))):
        edge = stroke.edge(inside[0].points)
        if not edge.on_axis and faces.at(edge.at(0.5)) in members:
            _refuse(stroke, "lies within the model, where it is not modelled")
    if external := next((filling[face] for face in inside if filling[face].is_external), None):
        raise InputError(f"{external.place}: an external region must be drawn apart from the model")
    border = _border(faces, inside)
    conditions = {_condition(stroke) for stroke in border.strokes if not _on_axis(border, stroke)}
    if conditions <= {"flux-tight", "permeable"}:
        shells = _shells(faces, border, filling)
        if not shells:
            return _walled(border, inside, conditions)
        for face in shells:
            filling[face].role = "shell"
        inside = [face for face in inside if face not in shells]
        return _open("shells", f"the {len(shells)} outer shells stand", faces, inside, filling)
    if len(conditions) > 1:
        raise InputError(
            "the boundary is open or periodic on some edges and a wall on others, which is not "
            "modelled; draw the whole model, with one condition round it"
        )
    if conditions == {"mixed"}:
        found = _open("mixed", _mixed_words(border), faces, inside, filling)
        marks = (s.mark for s in border.strokes if not _on_axis(border, s))
        first, *others = {mark.number("c0") for mark in marks if mark}
        return replace(found, mixed=None if others else first)
    _claim_kelvin_region(border, members, filling)
    return _open("kelvin", "the Kelvin region stands", faces, inside, filling)


def _connected_to_sources(faces: Faces[Keys], filling: Filling) -> list[DrawnFace[Keys]]:
    """No field passes a line on which A = 0, so what lies beyond one is of no account."""
    sources = [face for face, region in filling.items() if region.is_source]
    if not sources:
        raise InputError("the model has no circuit, current density or magnet")
    reached, waiting = {sources[0]}, [sources[0]]
    while waiting:
        for stroke in waiting.pop().strokes:
            beyond = faces.right_of(stroke)
            if beyond in filling and beyond not in reached and _condition(stroke) != "flux-tight":
                reached.add(beyond)
                waiting.append(beyond)
    if apart := next((filling[face] for face in sources if face not in reached), None):
        raise InputError(f"{apart.place}: this source is cut off from the others; keep one model")
    return [face for face in filling if face in reached]


def _border(faces: Faces[Keys], inside: list[DrawnFace[Keys]]) -> DrawnFace[Keys]:
    """The faces as one."""
    members, points = set(inside), inside[0].points
    strokes = (s for face in inside for s in face.strokes if faces.right_of(s) not in members)
    walks = bounded_by(points, strokes)
    outer = [loop for loop, _ in walks if loop]
    if len(outer) != 1:
        raise InputError("the outer boundary is not one closed line")
    return DrawnFace(points, [*outer, *(hole for _, holes in walks for hole in holes)])


def _on_axis(face: DrawnFace[Keys], stroke: Stroke[Keys]) -> bool:
    return stroke.edge(face.points).on_axis


def _condition(stroke: Stroke[Keys]) -> str:
    keys = stroke.mark
    if keys is None:
        return "permeable"
    kind = keys.number("bdrytype")
    if kind == 0 and any(map(keys.number, ("a_0", "a_1", "a_2"))):
        _refuse(stroke, "prescribes a potential other than 0, and applied fields are not modelled")
    if kind == 2 and (keys.number("c0") < 0 or any(map(keys.number, ("c0i", "c1", "c1i")))):
        _refuse(stroke, "is a mixed one that does not stand for open space, and is not modelled")
    if kind == 2:
        return "mixed" if keys.number("c0") else "permeable"
    if kind not in (0, 4):
        _refuse(stroke, f"is {_REFUSED.get(int(kind), 'of an air gap')}, which is not modelled")
    return "periodic" if kind else "flux-tight"


def _refuse(stroke: Stroke[Keys], cause: str) -> None:
    raise InputError(f"the boundary condition {quote(stroke.mark and stroke.mark.name)} {cause}")


def _walled(
    border: DrawnFace[Keys], inside: list[DrawnFace[Keys]], conditions: set[str]
) -> Surroundings:
    def wall(stroke: Stroke[Keys]) -> Wall:
        tight = _on_axis(border, stroke) or _condition(stroke) == "flux-tight"
        return "flux-tight" if tight else "permeable"

    outline, strokes = border.traced(wall)
    walls = tuple(map(wall, strokes))
    if "flux-tight" not in walls:
        raise InputError("no edge has A = 0 or lies on the axis, so the field is not determined")
    words = {
        "flux-tight": "a wall with A = 0",
        "permeable": "an edge without a condition, which acts as perfect iron",
    }
    remark = " and ".join(words[condition] for condition in sorted(conditions))
    remark = f"the model ends at {remark}; that is kept as drawn, unless --boundary open is given"
    return Surroundings("drawn", inside, Enclosure(outline, walls), remark)


def _open(
    device: Device, words: str, faces: Faces[Keys], inside: list[DrawnFace[Keys]], filling: Filling
) -> Surroundings:
    border = _border(faces, inside)
    outer = [stroke for stroke in border.strokes if not _on_axis(border, stroke)]
    if len(border.loops) > 1 or (device == "shells" and len(_radii(border, outer)) != 1):
        raise InputError("an open model with a region that has no mesh is not modelled")
    remark = f"{words} for open space, in which the model is solved"
    beside = (filling[face] for face in map(faces.left_of, outer) if face)
    if matter := next((region for region in beside if not region.is_air), None):
        remark += f"; {quote(matter.name)} reaches the boundary, and is taken to end there"
    return Surroundings(device, inside, None, remark)


def _radii(face: DrawnFace[Keys], strokes: list[Stroke[Keys]]) -> list[float]:
    """The distinct radii of arcs round one point of the axis; none for any other strokes."""
    edges: list[Edge] = [s.edge(face.points) for s in strokes if not _on_axis(face, s)]
    if not edges or not all(edge.sweep for edge in edges):
        return []
    centre, radii = (0.0, edges[0].centre[1]), sorted(edge.radius for edge in edges)
    if any(math.dist(edge.centre, centre) > _ROUND * radii[0] for edge in edges):
        return []
    return [r for k, r in enumerate(radii) if not k or r > radii[k - 1] * (1 + _ROUND)]


def _shells(faces: Faces[Keys], border: DrawnFace[Keys], filling: Filling) -> list[DrawnFace[Keys]]:
    """From the outside in. A real shield is told from them by its name and its permeability."""
    outer = [stroke for stroke in border.loops[0] if not _on_axis(border, stroke)]
    radii = _radii(border, outer)
    face, shells = faces.left_of(outer[0]), []
    while len(radii) == 1 and face in filling and face not in shells:
        region, own = filling[face], _radii(face, face.strokes)
        if len(own) != 2 or region.is_source or region.bulk_conductivity:
            break
        shells.append(face)
        if math.isclose(own[0] * _SHELLS_REACH, radii[0], rel_tol=10 * _ROUND):
            regions = [filling[shell] for shell in shells]
            named = all(re.fullmatch(r"u\d+", region.name) for region in regions)
            unreal = any(
                isinstance(r.permeability, float) and r.permeability < 0.9 for r in regions
            )
            return shells if named or unreal else []
        inward = [s for s in face.strokes if s.degrees < 0]
        face = faces.right_of(inward[0]) if inward else None
    return []


def _mixed_words(border: DrawnFace[Keys]) -> str:
    radii = _radii(border, border.strokes)
    marks = [s.mark for s in border.strokes if s.mark and not _on_axis(border, s)]
    # Open space has c0·μ0·R = 2 for a dipole, and FEMM's own examples take 1.
    if len(radii) == 1 and all(0.5 <= m.number("c0") * MU0 * radii[0] <= 4 for m in marks):
        return "the mixed boundary condition stands"
    return "the mixed boundary condition does not suit its edge, but is taken to stand"


def _claim_kelvin_region(
    border: DrawnFace[Keys], inside: set[DrawnFace[Keys]], filling: Filling
) -> None:
    periodic = [stroke for stroke in border.strokes if not _on_axis(border, stroke)]
    marks = {stroke.mark.line for stroke in periodic if stroke.mark}
    partners = [
        face
        for face in filling
        if face not in inside and any(s.mark and s.mark.line in marks for s in face.strokes)
    ]
    round_ones = all(len(_radii(face, face.strokes)) == 1 for face in (border, *partners))
    if not (partners and round_ones and all(filling[face].is_air for face in partners)):
        _refuse(periodic[0], "is periodic, which is modelled only as a Kelvin region of air")
    for face in partners:
        filling[face].role = "kelvin"
