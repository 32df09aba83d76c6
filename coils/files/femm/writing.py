"""Write a system as a FEMM model."""

import math
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count
from pathlib import Path

from coils.bh_curve import BHCurve
from coils.errors import InputError, Notice
from coils.files.femm import own_files
from coils.files.femm.layout import FemmLayout, lay_out
from coils.files.femm.parts import area_over_radius, tidy
from coils.files.femm.regions import LITZ_WIRE, MAGNET_WIRE
from coils.files.femm.sizing import MAX_TRIANGLES
from coils.files.text.problems import quote
from coils.parts import Coil, Magnet, Part
from coils.physics import Material
from coils.system import System, as_system, checked_frequency, part_names, require_coaxial

Members = dict[str, object]

# FEMM solves an arc as chords of this many degrees.
_CHORD = 1
_MAX_NAME_LENGTH = 200
_MAX_TURNS = 2**31 - 1
_NOTABLY_COARSER = 1.3
_COPPER = 5.8e7


def save_femm(
    parts: Part | Iterable[Part], path: str | os.PathLike[str], *, frequency: float | None = None
) -> None:
    """Write a system as a FEMM model, which `load` reads back as the same system.

    Open space becomes a Kelvin region.

    Args:
        parts: A system, one part, or a sequence of parts.
        path: The .fem file to write.
        frequency: The frequency in hertz; by default the system's own.

    Raises:
        InputError: For what FEMM cannot express, such as a current sheet or an endless plate.

    Examples:
        >>> import coils, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     save_femm(coils.Coil(0.01, 0.02, 0, 0.01, turns=100), f"{folder}/coil.fem")
    """
    system = as_system(parts)
    require_coaxial(system, "a model for FEMM")
    if frequency is not None:
        system = system.replace(frequency=checked_frequency(frequency))
    names = _distinct(part_names(system))
    for part, name in zip(system, names, strict=True):
        if obstacle := _obstacle(part, system):
            raise InputError(f"{quote(name)} cannot be written for FEMM: {obstacle}")
    system = system.replace(map(_lumped, system, names, count(1)))
    for circuit in system.parallel & system.circuits.keys():
        _check_shares(circuit, [system[k] for k in system.circuits[circuit]])
    layout = lay_out(system, names)
    text = "".join(f"{line}\r\n" for line in _lines(system, names, layout))
    Path(os.fsdecode(path)).write_bytes(text.encode("utf-8", "replace"))
    if layout.coarsened > _NOTABLY_COARSER:
        warnings.warn(
            f"the mesh sizes are {layout.coarsened:.1f} times those that FEMM needs for 0.1%, to "
            f"keep its mesh to about {MAX_TRIANGLES:,} triangles",
            Notice,
            stacklevel=2,
        )
    curves = (part.material.curve for part in system)
    if any(curve and curve.interpolation != "femm" for curve in curves):
        warnings.warn(
            "FEMM joins the points of a B-H curve by a spline of its own, and goes on past the "
            "last with its last slope; give many points, reaching well into saturation",
            Notice,
            stacklevel=2,
        )


def _obstacle(part: Part, system: System) -> str | None:
    source = part.source
    if source.is_applied:
        return "it is an applied field, which FEMM's open boundary cannot hold; draw its coils"
    if part.is_endless:
        return "it is endless; give it edges far from the sources"
    if not (part.width and part.height):
        return "it has no volume; give it a small width and height"
    if source.distribution == "bitter" and system.frequency:
        return "at a frequency FEMM has no 1/r density; give density = solid, or uniform"
    if _needs_lumping(part) and (
        part.conductivity or part.phase or part.circuit in system.parallel
    ):
        return (
            "FEMM has only whole turns of a uniform density, so it must be written as one turn; "
            "that cannot have a conductivity or a phase, or be in parallel"
        )
    if (
        source.distribution == "uniform"
        and abs(source.turns_each) == 1
        and part.conductivity
        and not part.material.strands
    ):
        return "FEMM takes one turn with a conductivity for a solid one; remove the conductivity"
    if part.material.curve and system.frequency:
        return "a B-H curve at a frequency is not modelled"
    if part.material == Material() and source.distribution == "none":
        return "it is no different from air"
    if part.circuit in system.parallel and source.turns_each != 1:
        return "a part of a parallel circuit must have one turn"
    return None


def _needs_lumping(part: Part) -> bool:
    turns = part.source.turns_each
    return part.source.distribution == "bitter" or bool(turns % 1) or abs(turns) > _MAX_TURNS


def _lumped(part: Part, name: str, number: int) -> Part:
    """One turn with the same steady field, for a winding that FEMM has no turns for."""
    if not (isinstance(part, Coil) and _needs_lumping(part)):
        return part
    circuit = own_files.LUMPED_CIRCUIT.format(
        circuit=part.circuit or own_files.LONE_CIRCUIT.format(name),
        turns=part.turns,
        density=part.density,
        current=part.current,
        number=number,
    )
    turn = replace(part, turns=1, current=part.turns * part.current, circuit=circuit)
    return (
        replace(turn, density="solid", conductivity=_COPPER) if part.density == "bitter" else turn
    )


def _check_shares(circuit: str, members: list[Part]) -> None:
    """FEMM is given only the total."""
    weights = [
        part.material.conductivity * area_over_radius(outline)
        if part.material.conductivity
        else outline.area
        for part in members
        for outline in part.outlines
    ]
    total = sum(part.current for part in members)
    shares = [total * weight / sum(weights) for weight in weights]
    if len(shares) != len(members) or not all(
        math.isclose(part.current, share, rel_tol=1e-6)
        for part, share in zip(members, shares, strict=True)
    ):
        raise InputError(
            f"FEMM would divide the current of circuit {quote(circuit)} in another way"
        )


def _distinct(names: Sequence[str]) -> list[str]:
    """On one line each. FEMM's editor tells properties apart by their names."""
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = "".join(c if c.isprintable() else " " for c in name[:_MAX_NAME_LENGTH]).strip()
        while not name or name in taken:
            name += f"#{number}"
        taken[name] = None
    return list(taken)


def _lines(system: System, names: list[str], layout: FemmLayout) -> Iterable[str]:
    groups, grouping = own_files.group_numbers(system, len(layout.labels))
    yield from _settings(system, layout, grouping.comment)
    yield "[PointProps] = 0"
    kind = 4 if layout.kelvin else 0
    boundary: Members = {"BdryName": '"open space"' if kind else '"A = 0"', "BdryType": kind}
    yield from _properties("Bdry", [(boundary, [])])
    air = _distinct([*names, "Air"])[-1]
    materials = [
        _material(part, name, system.frequency) for part, name in zip(system, names, strict=True)
    ]
    yield from _properties("Block", [*materials, (_keys(air), [])])
    circuits, numbers = _circuits(system, names)
    yield from _properties("Circuit", [(circuit, []) for circuit in circuits])

    used = sorted({k for stroke in layout.strokes for k in (stroke.start, stroke.end)})
    index = {k: position for position, k in enumerate(used)}
    yield from _table("NumPoints", [(*layout.points[k], 0, 0) for k in used])
    strokes = [stroke.reversed() if stroke.degrees < 0 else stroke for stroke in layout.strokes]
    ends = [(index[stroke.start], index[stroke.end], stroke) for stroke in strokes]
    segments = [(a, b, -1, s.mark or 0, 0, 0) for a, b, s in ends if not s.degrees]
    arcs = [(a, b, s.degrees, _CHORD, s.mark or 0, 0, 0) for a, b, s in ends if s.degrees]
    yield from _table("NumSegments", segments)
    yield from _table("NumArcSegments", arcs)
    yield from _table("NumHoles", [(*point, 0) for point in layout.holes])

    labels = []
    for k, point in layout.labels:
        part = system[k]
        angle = getattr(part, "angle", 0)
        turns = int(part.source.turns_each) or 1
        labels.append((*point, k + 1, layout.sizes[point], numbers[k], angle, groups[k], turns, 0))
    labels += [
        (*point, len(system) + 1, layout.sizes[point], 0, 0, 0, 1, 0) for point in layout.air
    ]
    if layout.kelvin:
        z, radius, _ = layout.kelvin
        labels.append((radius / 2, z, len(system) + 1, layout.sizes[radius / 2, z], 0, 0, 0, 1, 1))
    yield from _table("NumBlockLabels", labels)


def _settings(system: System, layout: FemmLayout, comment: str) -> Iterable[str]:
    settings: Members = {
        "Format": "4.0",
        "Frequency": system.frequency or 0,
        "Precision": 1e-8,
        "MinAngle": 30,
        "DoSmartMesh": 1,
        "Depth": 1,
        "LengthUnits": "meters",
        "ProblemType": "axisymmetric",
        **dict(zip(("extZo", "extRo", "extRi"), layout.kelvin or (), strict=False)),
        "Coordinates": "cartesian",
        "ACSolver": 0,
        "Comment": f'"{comment}"',
    }
    return (f"[{key}] = {value}" for key, value in settings.items())


def _keys(
    name: str, permeability: float = 1.0, coercivity: float = 0.0, sigma: float = 0.0
) -> Members:
    return {
        "BlockName": f'"{name}"',
        "Mu_x": permeability,
        "Mu_y": permeability,
        "H_c": coercivity,
        "Sigma": f"{Decimal(repr(sigma)).scaleb(-6).normalize():f}",
        "LamType": 0,
        "LamFill": 1,
    }


def _material(
    part: Part, name: str, frequency: float | None
) -> tuple[Members, list[tuple[float, float]]]:
    material, rows = part.material, []
    if curve := material.curve:
        material = Material(BHCurve(curve.h, curve.b, interpolation="femm"))
        rows = list(zip(curve.b, curve.h, strict=True))
    coercivity = _coercivity(material, part.magnetization) if isinstance(part, Magnet) else 0.0
    keys = _keys(name, material.initial_permeability, coercivity, part.conductivity)
    if isinstance(part, Coil) and part.wire_radius:
        diameter = f"{(2000 * Decimal(repr(part.wire_radius))).normalize():f}"
        kind = MAGNET_WIRE if part.strands == 1 else LITZ_WIRE
        keys |= {"LamType": kind, "NStrands": part.strands, "WireD": diameter}
    if material.loss_tangent:
        size, lag = abs(material.permeability_at(frequency)), math.atan(material.loss_tangent)
        keys |= {"Mu_x": size, "Mu_y": size} | dict.fromkeys(
            ("Phi_hx", "Phi_hy"), math.degrees(lag)
        )
    return keys | {"BHPoints": len(rows)}, rows


def _coercivity(material: Material, magnetization: float) -> float:
    """Among the nearest floats, one from which the reader gets this very magnetization, if any."""
    nearest = material.coercive_field(magnetization)
    nearby = (nearest + steps * math.ulp(nearest) for steps in sorted(range(-8, 9), key=abs))
    return next((h for h in nearby if tidy(material.magnetization(h)) == magnetization), nearest)


def _circuits(system: System, names: list[str]) -> tuple[list[Members], list[int]]:
    """FEMM's circuits, and for each part the number of its own, or 0."""
    members: dict[str | int, list[int]] = {}
    for k, part in enumerate(system):
        if part.source.is_current:
            members.setdefault(part.circuit or k, []).append(k)
    titles = [own_files.LONE_CIRCUIT.format(names[k]) if isinstance(k, int) else k for k in members]
    circuits: list[Members] = []
    numbers = [0] * len(system)
    for title, (key, indices) in zip(_distinct(titles), members.items(), strict=True):
        in_parallel = key in system.parallel
        fed = [system[k] for k in (indices if in_parallel else indices[:1])]
        current = sum((part.phasor if system.frequency else part.current for part in fed), 0j)
        circuits.append(
            {
                "CircuitName": f'"{title}"',
                "TotalAmps_re": current.real,
                "TotalAmps_im": current.imag,
                "CircuitType": int(not in_parallel),
            }
        )
        for k in indices:
            numbers[k] = len(circuits)
    return circuits, numbers


def _properties(
    kind: str, entries: Sequence[tuple[Members, Sequence[Sequence[float]]]]
) -> Iterable[str]:
    yield f"[{kind}Props] = {len(entries)}"
    for members, rows in entries:
        yield f"  <Begin{kind}>"
        yield from (f"    <{key}> = {value}" for key, value in members.items())
        yield from ("      " + "\t".join(map(str, row)) for row in rows)
        yield f"  <End{kind}>"


def _table(key: str, rows: Sequence[Sequence[object]]) -> Iterable[str]:
    yield f"[{key}] = {len(rows)}"
    yield from ("\t".join(map(str, row)) for row in rows)
