"""Build a part from the fields of a row, without guessing a value that may have been forgotten."""

from dataclasses import replace

from coils.constants import MU0
from coils.errors import InputError
from coils.files.system_tables import materials
from coils.files.system_tables.draft import BLANK, AlreadyReportedError, Draft
from coils.files.system_tables.entries import Entries
from coils.files.system_tables.excitation import (
    CURRENTS,
    EXCITATIONS,
    OtherWindings,
    count_turns,
    excitation,
)
from coils.files.system_tables.materials import CONDUCTIVITIES, PERMEABILITIES, STRENGTHS
from coils.files.system_tables.roles import Roles
from coils.files.system_tables.sections import section
from coils.files.system_tables.unmodelled import objection_to_material
from coils.files.system_tables.vocabulary import LENGTHS, OUTLINES
from coils.files.system_tables.wires import WIRE_FIELDS, round_wire, wound
from coils.files.text.cells import is_blank
from coils.files.text.problems import Problems, quote, suggest
from coils.files.text.table import InputTable
from coils.files.text.titles import key_of
from coils.parts import AppliedField, Body, Coil, Density, Magnet, Part
from coils.parts.base import MOTIONS

_DENSITIES: dict[str, Density] = {
    "uniform": "uniform",
    "constant": "uniform",
    "wound": "uniform",
    "stranded": "uniform",
    "bitter": "bitter",
    "1/r": "bitter",
    "solid": "solid",
    "massive": "solid",
}
_APPLIED = ("applied_field", "applied_field_strength")
_OF_WINDINGS = (*EXCITATIONS, "layers", "phase", "circuit", *WIRE_FIELDS, "pitch")


def assemble(
    table: InputTable, roles: Roles, rows: list[Entries], problems: Problems
) -> dict[int, Part]:
    """The parts, by row."""
    others = OtherWindings.of([row for row in rows if _is_wound(row)])
    sources = {*EXCITATIONS, *STRENGTHS, "grade", "kind", "circuit", *_APPLIED}
    has_sources = any(row.columns.keys() & sources for row in rows)
    parts = {}
    for entries in (row for row in rows if row.sound):
        try:
            draft = Draft(table, roles, entries, problems)
            parts[entries.row] = _placed(_part(draft, others, has_sources), draft)
        except AlreadyReportedError:
            continue
        except InputError as error:
            problems.error(table.where(entries.row), str(error))
    return parts


def _placed(part: Part, draft: Draft) -> Part:
    """In its group, and with its pose."""
    if group := draft.entries.texts.get("group"):
        part = replace(part, group=group)
    if draft.value("tilt"):
        draft.note("tilt", "the part's axis leans by this about its centre, towards +x by default")
    motion = {name: draft.value(name) for name in MOTIONS if draft.value(name)}
    return part.moved(**motion) if motion else part  # type: ignore[arg-type]


def _is_wound(row: Entries) -> bool:
    """Whether its turns and current, even zeros, are those of a winding."""
    if any(map(row.numbers.get, STRENGTHS)):
        return False
    is_matter = row.columns.keys() & {*PERMEABILITIES, *CONDUCTIVITIES}
    return not is_matter or any(map(row.numbers.get, EXCITATIONS))


def _part(draft: Draft, others: OtherWindings, has_sources: bool) -> Part:
    is_alone = draft.given & {*_APPLIED} and not draft.given & {*LENGTHS, *OUTLINES}
    if draft.kind == "applied-field" or is_alone:
        return _applied_field(draft)
    draft.forbid(
        _APPLIED, "a field from outside is the same for all parts; give it a row of its own"
    )
    strengths = [draft.numbers[name] for name in STRENGTHS if name in draft.numbers]
    # A spreadsheet may have zeros where a field does not apply.
    excited = any(draft.numbers.get(name) for name in EXCITATIONS)
    # N27 and its like are also soft ferrites.
    graded = materials.has_grade(draft) and not excited and draft.value("permeability") < 2
    if draft.kind == "magnet" or any(strengths) or (graded and not draft.entries.curve):
        return _magnet(draft)
    draft.forbid(("magnetization_angle",), "only a magnet has this; leave it blank")
    grade = draft.entries.texts.get("grade", "")
    if not draft.given & {*PERMEABILITIES} and (objection := objection_to_material(grade)):
        draft.refuse(draft.entries.columns["grade"], objection)
    if draft.kind in ("body", "sphere") or (not excited and _is_passive(draft, has_sources)):
        return _body(draft)
    if not (excited or draft.kind) and (strengths or grade):
        return _magnet(draft)
    strength = draft.blank(*STRENGTHS, "grade", *PERMEABILITIES)
    if strength and not (draft.kind or {*EXCITATIONS, "density", *PERMEABILITIES} & draft.given):
        draft.refuse(strength, f"{BLANK}, or give this part its turns")
    return _winding(draft, others)


def _applied_field(draft: Draft) -> AppliedField:
    if not draft.given & {*_APPLIED}:
        draft.lack(_APPLIED, "an applied field needs its flux density, as 'applied_field'")
    if draft.given >= {*_APPLIED}:
        draft.contradict(_APPLIED, "keep one")
    own = {*_APPLIED, *MOTIONS, "name", "kind", "group", "phase", "length_unit"}
    draft.forbid(
        tuple(sorted(draft.given - own)),
        "an applied field is uniform and along z; leave this blank",
    )
    flux_density = draft.value(_APPLIED[0]) + MU0 * draft.value(_APPLIED[1])
    return AppliedField(flux_density, draft.name, phase=draft.value("phase"))


def _is_passive(draft: Draft, has_sources: bool) -> bool:
    """For a row without turns or current. In a file of such rows only, conductors are coils."""
    if draft.kind or draft.given & {"density", "circuit", "wire_radius", "gauge", "strand_radius"}:
        return False
    if draft.entries.endless or "ball" in draft.given or materials.permeability(draft) != 1:
        return True
    is_matter = materials.conductivity(draft) or draft.numbers.get("permeability")
    return has_sources and bool(is_matter)


def _body(draft: Draft) -> Body:
    idle = draft.numbers.get("turns") == 1 and not any(map(draft.numbers.get, CURRENTS))
    draft.forbid(
        (*(name for name in _OF_WINDINGS if not (idle and name == "turns")), "density"),
        "a body carries no current of its own; leave this blank, or make it a coil with "
        "density = solid",
    )
    permeability, conductivity = materials.permeability(draft), materials.conductivity(draft)
    if not (draft.entries.curve or conductivity or any(map(draft.numbers.get, PERMEABILITIES))):
        draft.lack(PERMEABILITIES, "a body needs a permeability or a conductivity")
    drawn = draft.kind == "sphere" or draft.given & {"points", "ball", "z_min", "z_max", "dz"}
    if not drawn:
        draft.lack(("z_min", "dz"), "a body needs z_min and z_max, or points, or kind = sphere")
    edges, outline = section(draft, solid=True)
    loss = materials.loss_tangent(draft)
    return Body(*edges, permeability, conductivity, draft.name, outline=outline, loss_tangent=loss)


def _magnet(draft: Draft) -> Magnet:
    strength = materials.magnetization(draft)
    _mind_losses(draft)
    is_wound = draft.numbers.get("turns", 0) not in (0, 1) or _density(draft) != "uniform"
    if (
        is_wound
        or any(map(draft.numbers.get, (*CURRENTS, "turns_per_layer", "wire_radius")))
        or draft.kind not in (None, "magnet", "disk", "sphere")
    ):
        draft.refuse(
            next(draft.entries.columns[n] for n in (*STRENGTHS, "grade") if n in draft.given),
            "this row describes both a magnet and a winding or a body; leave blank what does not "
            "apply",
        )
    draft.forbid(("circuit", "phase"), "a magnet is in no circuit; leave this blank")
    cells = draft.table.rows[draft.entries.row].cells
    if (column := draft.table.find("angle")) and not is_blank(cells.get(column.index, "")):
        draft.refuse(column, "0 could be axial or radial; give magnetization_angle, 90 along +z")
    if "magnetization_angle" in draft.given:
        draft.note("magnetization_angle", "measured from +r towards +z, so that 90° is axial")
    edges, outline = section(draft, solid=True)
    return Magnet(
        *edges,
        strength,
        draft.name,
        permeability=materials.permeability(draft),
        conductivity=materials.conductivity(draft),
        angle=draft.value("magnetization_angle", 90.0),
        outline=outline,
    )


def _winding(draft: Draft, others: OtherWindings) -> Part:
    for name in draft.entries.endless:
        draft.refuse(draft.entries.columns[name], "must be finite; only a body may be endless")
    density, permeability = _density(draft), materials.permeability(draft)
    sectioned = draft.given & {"r_inner", "r_outer", "dr", "points"}
    sized = any(map(draft.numbers.get, ("wire_radius", "strand_radius"))) or "gauge" in draft.given
    is_wire = draft.kind == "round-wire" or (sized and not (sectioned or draft.kind))
    if permeability != 1 and (is_wire or density != "solid"):
        draft.forbid(
            PERMEABILITIES,
            "beside turns or a current this may mean a core; give the core a row of its own, "
            "without them",
        )
    count_turns(draft)
    _mind_losses(draft)
    if is_wire:
        _check_wire_density(draft, density)
        return round_wire(draft, others)
    return _coil(draft, others, density)


def _mind_losses(draft: Draft) -> None:
    for name in filter(draft.numbers.get, materials.LOSSES):
        draft.stop_at_a_frequency(name, "a magnetic loss is modelled only in a body")


def _check_wire_density(draft: Draft, density: Density) -> None:
    if density == "bitter":
        draft.refuse(draft.entries.columns["density"], "round wire has a uniform density")
    is_solid = bool(materials.conductivity(draft)) and draft.value("strands") <= 1
    if "density" in draft.given and (density == "solid") != is_solid:
        draft.refuse(
            draft.entries.columns["density"], "round wire is solid if it has a conductivity"
        )


def _coil(draft: Draft, others: OtherWindings, density: Density) -> Coil:
    if draft.numbers.get("pitch"):
        draft.note("pitch", "pitch is ignored for a part with a section of its own")
    if "layers" in draft.given and "turns_per_layer" not in draft.given:
        draft.note("layers", "ignored, as the turns are taken to be those of all layers")
    drawn = section(draft, solid=False)
    turns, current = excitation(draft, others, drawn.area)
    conductivity = materials.conductivity(draft)
    if conductivity and not drawn.area and density != "solid":
        conductivity = 0.0
        for name in draft.given & {*CONDUCTIVITIES}:
            draft.note(name, f"{name} is ignored for a winding without a volume")
    coil = Coil(
        *drawn.edges,
        turns,
        current,
        density,
        draft.name,
        circuit=draft.entries.texts.get("circuit"),
        conductivity=conductivity,
        permeability=materials.permeability(draft),
        phase=draft.value("phase"),
        outline=drawn.outline,
    )
    return wound(coil, draft)


def _density(draft: Draft) -> Density:
    implied: Density = "bitter" if draft.kind in ("bitter", "bitter-disk") else "uniform"
    if (text := draft.entries.texts.get("density")) is None:
        return implied
    density = _DENSITIES.get(key_of(text))
    if density is None:
        hint = suggest(text, ("uniform", "bitter", "solid"))
        draft.refuse(
            draft.entries.columns["density"],
            f"{quote(text)} must be 'uniform', 'bitter' or 'solid'{hint}",
        )
    if implied == "bitter" and density != implied:
        draft.contradict(("kind", "density"), "keep one")
    return density
