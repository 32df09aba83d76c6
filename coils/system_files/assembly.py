"""Build a part from the fields of a row. Nothing is filled in that its author may have left out."""

from fractions import Fraction

from coils.constants import MU0
from coils.errors import InputError
from coils.parsing.problems import Problems, quote, suggest
from coils.parsing.quantities import to_float
from coils.parsing.table import Table
from coils.parsing.titles import key_of
from coils.parts import Coil, Density, Magnet, Part, RoundWire
from coils.system_files.draft import BLANK, CONSISTENT, AlreadyReportedError, Draft
from coils.system_files.entries import Entries
from coils.system_files.roles import Roles
from coils.system_files.sections import section

_STRENGTHS = ("magnetization", "remanence")
_EXCITATIONS = ("turns", "current", "ampere_turns")
_DENSITIES: dict[str, Density] = {
    "uniform": "uniform",
    "constant": "uniform",
    "bitter": "bitter",
    "1/r": "bitter",
}


def assemble(
    table: Table, roles: Roles, rows: list[Entries], problems: Problems
) -> tuple[Part, ...]:
    windings = [row for row in rows if not any(row.numbers.get(name) for name in _STRENGTHS)]
    filled = {name for row in windings for name in row.numbers}
    parts = []
    for entries in (row for row in rows if row.sound):
        try:
            parts.append(_part(Draft(table, roles, entries, problems), filled))
        except AlreadyReportedError:
            continue
        except InputError as error:
            problems.error(table.where(entries.row), str(error))
    return tuple(parts)


def _part(draft: Draft, filled: set[str]) -> Part:
    strengths = [draft.numbers[name] for name in _STRENGTHS if name in draft.numbers]
    # A spreadsheet may have zeros where a field does not apply.
    excited = any(draft.numbers.get(name) for name in _EXCITATIONS)
    if draft.kind == "magnet" or any(strengths) or (strengths and not (excited or draft.kind)):
        return _magnet(draft)
    strength = draft.blank(*_STRENGTHS)
    if strength and not (draft.kind or {*_EXCITATIONS, "density"} & draft.entries.columns.keys()):
        draft.refuse(strength, f"{BLANK}, or give this part its turns")
    sectioned = draft.numbers.keys() & {"r_inner", "r_outer", "dr"}
    if draft.kind == "round-wire" or (
        draft.numbers.get("wire_radius") and not (sectioned or draft.kind)
    ):
        return _wire(draft, filled)
    return _coil(draft, filled)


def _coil(draft: Draft, filled: set[str]) -> Coil:
    for name in ("wire_radius", "pitch"):
        if draft.numbers.get(name):
            place = draft.table.where(None, draft.entries.columns[name])
            draft.problems.assume(place, f"{name} is ignored for a part with a rectangular section")
    edges = section(draft, solid=False)
    turns, current = _excitation(draft, filled)
    return Coil(*edges, turns, current, _density(draft), draft.name)


def _magnet(draft: Draft) -> Magnet:
    given = [name for name in _STRENGTHS if name in draft.numbers]
    if not given:
        draft.lack(_STRENGTHS, "a magnet needs its magnetization, or its remanence in tesla")
    if len(given) > 1:
        draft.refuse(draft.entries.columns[given[1]], "the magnetization is given too; keep one")
    wound = draft.numbers.get("turns", 0) not in (0, 1) or _density(draft) == "bitter"
    if (
        wound
        or any(map(draft.numbers.get, ("current", "ampere_turns", "wire_radius")))
        or draft.kind not in (None, "magnet", "disk")
    ):
        draft.refuse(
            draft.entries.columns[given[0]],
            "this row describes both a magnet and a winding; leave blank what does not apply",
        )
    strength = to_float(draft.numbers[given[0]]) / (MU0 if given[0] == "remanence" else 1)
    return Magnet(*section(draft, solid=True), strength, draft.name)


def _wire(draft: Draft, filled: set[str]) -> RoundWire:
    for name in draft.numbers.keys() & {"r_inner", "r_outer", "dr", "z_min", "z_max", "dz"}:
        draft.refuse(
            draft.entries.columns[name],
            "round wire takes radius, wire_radius, z, turns and pitch; leave this blank, "
            "or remove the wire's size to describe a coil",
        )
    if _density(draft) == "bitter":
        draft.refuse(draft.entries.columns["density"], "round wire has a uniform density")
    for name, title in (("r", "radius"), ("wire_radius", "wire_radius")):
        if name not in draft.numbers:
            draft.lack((name,), f"round wire needs its {title}")
    if "z" not in draft.numbers:
        draft.assume_centred()
    radius, wire_radius, z, pitch = (
        to_float(draft.numbers.get(name, Fraction(0)))
        for name in ("r", "wire_radius", "z", "pitch")
    )
    turns, current = _excitation(draft, filled)
    return RoundWire(radius, wire_radius, z, turns, pitch, current, draft.name)  # type: ignore[arg-type]


def _excitation(draft: Draft, filled: set[str]) -> tuple[float, float]:
    """Turns, and the current in each. `filled` are the fields that any winding of the file has."""
    missing = [("turns",), ("current", "ampere_turns")]
    blanks = [(names, draft.blank(*names)) for names in missing if not draft.numbers.keys() & names]
    unsafe = []
    for names, column in blanks:
        if column and (filled & {*names} or draft.table.rows[draft.entries.row].short):
            unsafe.append(column)
        elif column:
            draft.problems.assume(
                draft.table.where(None, column), f"{names[0]} is blank throughout, and taken as 1"
            )
    for column in unsafe:
        draft.problems.error(draft.table.where(draft.entries.row, column), BLANK)
    if unsafe:
        raise AlreadyReportedError
    turns = draft.numbers.get("turns", Fraction(1))
    current = draft.numbers.get("current", Fraction(1))
    if (total := draft.numbers.get("ampere_turns")) is not None and turns:
        if "current" not in draft.numbers:
            current = total / turns
        elif abs(turns * current - total) > CONSISTENT * abs(total):
            draft.contradict(_EXCITATIONS, "keep the current or the ampere-turns")
    return to_float(turns), to_float(current)


def _density(draft: Draft) -> Density:
    implied: Density = "bitter" if draft.kind in ("bitter", "bitter-disk") else "uniform"
    if (text := draft.entries.texts.get("density")) is None:
        return implied
    density = _DENSITIES.get(key_of(text))
    if density is None:
        hint = suggest(text, ("uniform", "bitter"))
        draft.refuse(
            draft.entries.columns["density"], f"{quote(text)} must be 'uniform' or 'bitter'{hint}"
        )
    if implied == "bitter" and density != implied:
        draft.contradict(("kind", "density"), "keep one")
    return density
