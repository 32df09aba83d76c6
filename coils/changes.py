"""Change a system by names such as `plunger.shift_z`, `coil.current` and `frequency`."""

import dataclasses
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from coils.constants import MU0
from coils.errors import InputError
from coils.files.text.problems import listing, located, quote, suggest
from coils.files.text.quantities import parse_quantity
from coils.outline import Outline
from coils.parts import Part
from coils.parts.base import MOTIONS, SECTION_FIELDS
from coils.system import System, as_system, centre_of, part_names
from coils.validation import real_number

_MOTIONS = {name: "m" if name.startswith("shift") else "degree" for name in MOTIONS}
# Along each axis, the two edges and then the centre and the size.
_RADIAL, _AXIAL = ("r_inner", "r_outer", "radius", "width"), ("z_min", "z_max", "z", "height")
_UNITS = {
    **dict.fromkeys((*_RADIAL, *_AXIAL, "wire_radius", "pitch"), "m"),
    **dict.fromkeys(("turns", "strands", "permeability", "loss_tangent"), ""),
    **dict.fromkeys(("phase", "magnetization_angle"), "degree"),
    "current": "A",
    "conductivity": "S/m",
    "magnetization": "A/m",
    **dict.fromkeys(("remanence", "flux_density"), "T"),
}
_SYNONYMS = {"r": "radius", "dr": "width", "dz": "height", "length": "height"} | {
    "angle": "magnetization_angle",
    "mu_r": "permeability",
}
_OF_A_CIRCUIT = ("current", "phase")


class Adjustable(NamedTuple):
    """A name's present `value` in its SI `unit`, which is "" for a plain number and "degree" for
    an angle. The value is NaN where there is none: for a B-H curve, or a steady field."""

    value: float
    unit: str


def adjustable(parts: Part | Iterable[Part], name: str) -> Adjustable:
    """Return the present value and the unit of a name that `changed` takes.

    Args:
        parts: A system, or its parts.
        name: `frequency`, or `PART.KEY` for a part, circuit or group. Any other is an `InputError`
            that offers the nearest valid one.

    Returns:
        The `value` in SI units (angles in degrees), and its `unit`.

    Examples:
        >>> from coils import Coil
        >>> adjustable(Coil(1, 2, 0, 3, name="a"), "a.height")
        Adjustable(value=3.0, unit='m')
    """
    system = as_system(parts)
    if name == "frequency":
        return Adjustable(math.nan if system.frequency is None else system.frequency, "Hz")
    key, members = _resolved(system, name)
    if key in _MOTIONS:
        return Adjustable(_pose([system[k] for k in members]).get(key, 0.0), _MOTIONS[key])
    values = [_values(system[k])[key] for k in members]
    is_shared = key == "current" and system[members[0]].circuit in system.parallel
    return Adjustable(sum(values) if is_shared else values[0], _UNITS[key])


def changed(parts: Part | Iterable[Part], values: Mapping[str, float | str]) -> System:
    """Return the system with other dimensions, materials, currents, positions or frequency.

    A key of a circuit or a group is set in each member that has it, if they now agree on it. Turns
    keep the sense of each winding relative to the first. A `width` or a `height` keeps the centre,
    unless an edge is set too. The current of a part in series is that of its whole circuit.
    `shift_z` moves parts from where they are. `shift_x`, `shift_y`, `tilt` and `tilt_towards` set
    the pose of a part; several are tilted as one rigid body from where they are.

    Args:
        parts: A system, or its parts.
        values: By name as in `adjustable`: numbers in SI units, or text such as "3 mm". All are set
            at once. A system that cannot exist is an `InputError`.

    Returns:
        A new system, with its parts in the same order.

    Examples:
        >>> from coils import Coil
        >>> coil = changed(Coil(1, 2, 0, 3, name="a"), {"a.shift_z": "50 cm", "a.turns": 20})[0]
        >>> coil.z_min, coil.turns
        (0.5, 20.0)
    """
    system = as_system(parts)
    settings: dict[str, float] = {}
    fields: dict[int, dict[str, float]] = defaultdict(dict)
    motions: dict[tuple[int, ...], dict[str, float]] = defaultdict(dict)
    for name, given in values.items():
        present = adjustable(system, name)
        with located(name):
            number = _number(given, present.unit)
        if name == "frequency":
            settings[name] = number
            continue
        key, members = _resolved(system, name)
        if key in _MOTIONS:
            motions[members][key] = number
            continue
        for k, value in zip(members, _shares(system, members, key, number), strict=True):
            if fields[k].setdefault(key, value) != value:
                raise InputError(f"{name}: another name sets this too; keep one")
    new = [_with(part, fields[k]) if k in fields else part for k, part in enumerate(system)]
    for members, motion in motions.items():
        for k, part in zip(members, _moved([new[k] for k in members], motion), strict=True):
            new[k] = part
    return system.replace(new, **settings)


def _number(given: Any, unit: str) -> float:
    if isinstance(given, str):
        return parse_quantity(given, unit or "1")
    if (number := real_number(given)) is None or math.isnan(number):
        raise InputError(f'{quote(given)} must be a number, or text such as "25 mm"')
    return number


def _resolved(system: System, name: str) -> tuple[str, tuple[int, ...]]:
    """The key, and the positions of the parts in which it is set."""
    owner, _, key = unicodedata.normalize("NFC", str(name)).strip().rpartition(".")
    kinds = (
        {label: (k,) for k, label in enumerate(part_names(system))},
        system.circuits,
        system.groups,
    )
    owners = [label for kind in kinds for label in kind]
    owner = owner if owner in owners else owner.strip("\"'")
    key = _SYNONYMS.get(key, key)
    if owner not in owners:
        names = ["frequency", *(f"{each}.{key}" for each in owners[:1000])]
        hint = suggest(f"{owner}.{key}" if owner else key, names)
        what = f"no part, circuit or group is called {quote(owner)}" if owner else "this is unknown"
        listed = (
            f"; write PART.KEY, where PART is one of {listing(map(quote, dict.fromkeys(owners)))}"
        )
        raise InputError(f"{quote(name)}: {what}{hint or listed}")
    with located(quote(name)):
        meanings = {_holders(system, kind[owner], key, owner) for kind in kinds if owner in kind}
        if len(meanings) > 1:
            raise InputError(f"{quote(owner)} names several sets of parts; rename one of them")
    return key, meanings.pop()


def _holders(system: System, members: tuple[int, ...], key: str, owner: str) -> tuple[int, ...]:
    if key in _MOTIONS:
        return members
    values = {k: _values(system[k]) for k in members}
    holders = tuple(k for k in members if key in values[k])
    if not holders:
        keys = dict.fromkeys([*(each for k in members for each in values[k]), *_MOTIONS])
        hint = suggest(f"{owner}.{key}", [f"{owner}.{each}" for each in keys])
        is_near = key not in _UNITS and suggest(key, keys)
        raise InputError(
            f"{quote(owner)} has no {quote(key)}"
            + (hint if is_near else f"; it has {listing(keys, 30)}")
        )
    circuits = {system[k].circuit for k in holders}
    if key in _OF_A_CIRCUIT:
        whole = tuple(
            k for k, p in enumerate(system) if k in holders or (p.circuit and p.circuit in circuits)
        )
        if circuits & system.parallel and (len(circuits) > 1 or whole != holders):
            raise InputError("a parallel circuit shares out its current; name the circuit alone")
        if circuits & system.parallel:
            return whole
    elif circuits & system.parallel and key != "z":
        raise InputError("this would change how a parallel circuit shares out its current")
    present = {repr(abs(values[k][key]) if key == "turns" else values[k][key]) for k in holders}
    if len(present) > 1:
        raise InputError(f"the parts of {quote(owner)} differ in {key}; name one of them")
    return whole if key in _OF_A_CIRCUIT else holders


def _shares(system: System, members: tuple[int, ...], key: str, number: float) -> list[float]:
    first = system[members[0]]
    if key == "turns":
        return [number if system[k].turns * first.turns > 0 else -number for k in members]
    if key == "current" and first.circuit in system.parallel:
        if not (total := sum(system[k].current for k in members)):
            raise InputError(f"circuit {quote(first.circuit)} has no current, so no known shares")
        return [number * system[k].current / total for k in members]
    return [number] * len(members)


def _values(part: Any) -> dict[str, float]:
    """What can be changed in a part, by key."""
    values = {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}
    if "angle" in values:
        values |= {"magnetization_angle": part.angle, "remanence": MU0 * part.magnetization}
    if "outline" in values:
        for low, high, centre, size in (_RADIAL, _AXIAL):
            if math.isfinite(values[high] - values[low]):
                a, b = _exact(values[low]), _exact(values[high])
                values |= {centre: float((a + b) / 2), size: float(b - a)}
        if part.outline:
            values = {k: v for k, v in values.items() if k == "z" or k not in _RADIAL + _AXIAL}
            values |= {"radius": part.outline.sphere[1]} if part.outline.sphere else {}
        elif part.r_inner == 0 and "radius" in values:  # of a solid cylinder, which has no mean
            values["radius"] = part.r_outer
    numbers = {key: real_number(value) for key, value in values.items() if key in _UNITS}
    return {key: math.nan if number is None else number for key, number in numbers.items()}


def _with(part: Any, values: dict[str, float]) -> Part:
    values = dict(values)
    if "magnetization_angle" in values:
        values["angle"] = values.pop("magnetization_angle")
    if "remanence" in values:
        if "magnetization" in values:
            raise InputError("the remanence and the magnetization are one thing; keep one")
        values["magnetization"] = values.pop("remanence") / MU0
    if getattr(part, "outline", None):
        present = _values(part)
        z, radius = values.pop("z", present["z"]), values.pop("radius", None)
        if radius is None:
            part = _shifted(part, float(_exact(z) - _exact(present["z"])))
        elif radius > 0:
            outline = Outline.circle(0.0, z, radius)
            part = _drawn(part, outline)
        else:
            raise InputError(f"the radius of a sphere must be positive, not {radius:g} m")
    elif hasattr(part, "outline"):
        radius = values.pop("radius", None) if part.r_inner == 0 else None
        if radius is not None and values.setdefault("r_outer", radius) != radius:
            raise InputError("the radius of a solid cylinder is its r_outer; keep one")
        for keys in (_RADIAL, _AXIAL):
            values |= _edges(part, keys, {key: values.pop(key) for key in keys if key in values})
    return dataclasses.replace(part, **values)


def _edges(part: Part, keys: tuple[str, ...], given: dict[str, float]) -> dict[str, float]:
    """The two edges along an axis, from up to two of its four measures."""
    low, high, centre, size = keys
    if given.keys() <= {low, high}:
        return given
    if len(given) > 2:
        raise InputError(f"{', '.join(given)} are too many; two of them give the others")
    a, b = _exact(getattr(part, low)), _exact(getattr(part, high))
    new = {key: _exact(value) for key, value in given.items()}
    middle, span = new.get(centre, (a + b) / 2), new.get(size, b - a)
    if low in new:
        a, b = new[low], new[low] + span if size in new else 2 * middle - new[low]
    elif high in new:
        a, b = new[high] - span if size in new else 2 * middle - new[high], new[high]
    elif low == "r_inner" and a == 0:
        b = span
    else:
        a, b = middle - span / 2, middle + span / 2
    return {low: float(a), high: float(b)}


def _pose(parts: list[Part]) -> dict[str, float]:
    """That of one part, or the shifts that several share. Any other motion starts from 0."""
    if len(parts) == 1:
        return parts[0].pose
    shifts = ((key, {part.pose[key] for part in parts}) for key in ("shift_x", "shift_y"))
    return {key: values.pop() for key, values in shifts if len(values) == 1}


def _moved(parts: list[Any], motion: dict[str, float]) -> list[Any]:
    motion, pose = dict(motion), _pose(parts)
    if not all(map(math.isfinite, motion.values())):
        raise InputError("a shift or a tilt must be finite")
    dz = motion.pop("shift_z", 0.0)
    parts = [_shifted(part, dz) for part in parts]
    if len(parts) == 1:
        return [dataclasses.replace(parts[0], **motion)]
    steps, pivot = {key: x - pose.get(key, 0.0) for key, x in motion.items()}, centre_of(parts)
    return [part.moved(**steps, about=pivot) if motion else part for part in parts]


def _shifted(part: Any, dz: float) -> Any:
    """In decimals, so that a part which is moved onto another touches it exactly."""

    def moved(z: float) -> float:
        return float(_exact(z) + _exact(dz)) if math.isfinite(z) else z

    if not dz or not hasattr(part, "outline"):
        return part.shifted(dz) if dz else part
    if not part.outline:
        return dataclasses.replace(part, z_min=moved(part.z_min), z_max=moved(part.z_max))
    rings = (tuple((r, moved(z), arc) for r, z, arc in ring) for ring in part.outline.rings)
    return _drawn(part, Outline(tuple(rings)))


def _drawn(part: Any, outline: Outline) -> Any:
    edges = dict(zip(SECTION_FIELDS, outline.bounds, strict=True))
    return dataclasses.replace(part, outline=outline, **edges)


def _exact(value: float) -> Fraction:
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite length")
    return Fraction(repr(value))
