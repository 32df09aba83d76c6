"""Where the formulas of cfsem, inductance and magpylib hold, by `compare.check`.

    python -m benchmarks.peer_formulas [FOLDER]

It needs the bench extra. A function of plain numbers is judged as it is, with no wrapper.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from typing import Any

import cfsem
import magpylib
import numpy as np
from inductance import filaments

import compare
from benchmarks.misaligned import cfsem_mutual, turn_of
from coils import MU0, Coil, Magnet
from compare.checking import CheckResult
from compare.checking.presentation import as_ranges, explanation
from compare.reporting import Report, write_report
from compare.reporting.document import Cell, Column, Figure, Section, Table
from compare.usercode.methods import Method, NeverRanError, resolve

COMMAND = "python -m benchmarks.peer_formulas"
APPROXIMATE, EXACT = 1e-3, 1e-6  # the tolerance for each kind of formula
FILAMENTS = 10  # each way
CHORDS = 1000
PLACES = ("place", "component")  # every one is tried


@dataclass(frozen=True)
class Peer:
    """`function` is the library's own, unless `wrapped` says why it cannot be."""

    name: str
    function: Callable[..., Any]
    tol: float = APPROXIMATE
    options: dict[str, Any] = field(default_factory=dict)
    wrapped: str = ""


def plain(path: str, tol: float = APPROXIMATE, **options: Any) -> Peer:
    module, name = path.split(":")
    return Peer(f"{module.partition('.')[0]}.{name}", resolve(path).function, tol, options)


def of_loops(name: str, function: Callable[..., float], **options: Any) -> Peer:
    def packed(r1: float, z1: float, n1: float, r2: float, z2: float, n2: float) -> float:
        return function(np.array([r1, z1, n1]), np.array([r2, z2, n2]))

    return Peer(name, packed, EXACT, options, "it takes each loop as an array (r, z, n)")


def cfsem_filaments(a: Coil, b: Coil) -> float:
    grids = []
    for coil in a, b:
        r, z = (coil.r_inner + coil.r_outer) / 2, (coil.z_min + coil.z_max) / 2
        section = r, z, coil.width, coil.height, coil.turns
        grids.append(cfsem.filament_coil(*section, FILAMENTS, FILAMENTS).T)
    return cfsem.mutual_inductance_of_cylindrical_coils(*grids, par=False)


def magpylib_cylinder(field: str) -> Peer:
    def of_a_magnet(magnet: Magnet, r: float, z: float) -> Any:
        size, polarization = (2 * magnet.r_outer, magnet.height), MU0 * magnet.magnetization
        return magpylib.func.cylinder_field(field, (r, 0, z), size, (0, 0, polarization))

    options = {"family": "magnet", "quantity": field, "ranges": {"offset": 0}}
    return Peer(f"magpylib.cylinder_field_{field}", of_a_magnet, EXACT, options, "it takes vectors")


def cfsem_chords(a: Coil, b: Coil) -> float:
    """A loop on the z axis, and another as a closed polygon."""
    ring = b.r_outer * np.exp(2j * np.pi * np.arange(CHORDS + 1) / CHORDS)
    corners = turn_of(b).apply(np.column_stack([ring.real, ring.imag, 0 * ring.real])) + b.centre
    starts, steps = (tuple(each.T.copy()) for each in (corners[:-1], np.diff(corners, axis=0)))
    loop = (np.array([each]) for each in (a.r_outer, a.z_min, a.turns))
    return b.turns * cfsem.mutual_inductance_circular_to_linear(*loop, starts, steps, par=False)


def cfsem_misaligned(a: Coil, b: Coil) -> float:
    return cfsem_mutual(a, b, FILAMENTS // 2, 64)


def magpylib_load(quantity: str, members: str, cells: int = 200) -> Peer:
    """The force Fx or the torque Ty on the second of two loops or magnets."""

    def source(part: Any) -> Any:
        placed = {"position": part.centre, "orientation": turn_of(part)}
        if part.source.is_current:
            current = part.turns * part.current
            return magpylib.current.Circle(diameter=2 * part.r_outer, current=current, **placed)
        size, strength = (2 * part.r_outer, part.height), (0, 0, part.magnetization)
        return magpylib.magnet.Cylinder(dimension=size, magnetization=strength, **placed)

    def load(a: Any, b: Any) -> float:
        force, torque = magpylib.getFT(source(a), source(b), meshing=cells, eps=1e-5 * a.r_outer)
        return force[0] if quantity == "Fx" else torque[1]

    options = {"family": f"shifted-tilted-{members}-pair", "quantity": f"{quantity}(b)"}
    name = f"magpylib.getFT_{members}s_{quantity}"
    wrapped = f"it takes objects, of which the second is cut into {cells} pieces"
    return Peer(name, load, APPROXIMATE, options | {"ranges": POSED}, wrapped)


# The second part is well above the first, and leans so that no value passes through zero.
POSED = {"distance": (3, 10), "radius": (0.25, 1), "shift": (0.1, 1), "tilt": (-10, 0)}
RINGS = {"width": (0.02, 1), "turns": 1, "pitch": 1}
FAR = {"distance": (0.1, 100)}
GREEN = {"a": "radius", "b": "z"}
IN_RADII = {"z0": "height / diameter", "r": "point_r / radius", "z": "point_z / radius"}
SERIAL = {"par": "False"}
PEERS = (
    plain("cfsem:self_inductance_lyle6"),
    plain("cfsem:self_inductance_circular_ring_wien", ranges=RINGS),
    of_loops(
        "cfsem.mutual_inductance_of_circular_filaments",
        partial(cfsem.mutual_inductance_of_circular_filaments, par=False),
        ranges=FAR,
    ),
    Peer(
        "cfsem.mutual_inductance_of_cylindrical_coils",
        cfsem_filaments,
        options={"family": "thick-pair"},
        wrapped="it takes arrays of filaments",
    ),
    plain("cfsem:flux_density_circular_filament", EXACT, args=SERIAL),
    plain("cfsem:vector_potential_circular_filament", EXACT, args=SERIAL),
    plain("cfsem:flux_circular_filament", EXACT, args=SERIAL),
    plain("inductance.self:L_maxwell"),
    plain("inductance.self:L_lyle4"),
    plain("inductance.self:L_lyle6"),
    plain("inductance.self:L_long_solenoid_butterworth", ranges={"height": (2, 100)}),
    plain("inductance.self:L_lorentz", EXACT),
    plain("inductance.self:L_round", args={"a": "wire_radius"}, ranges=RINGS),
    of_loops("inductance.mutual_inductance_fil", filaments.mutual_inductance_fil, ranges=FAR),
    of_loops("inductance.vertical_force_fil", filaments.vertical_force_fil),
    plain("inductance.mutual:mutual_rayleigh"),
    plain("inductance.mutual:mutual_lyles_method"),
    plain("inductance.filaments:AGreen", EXACT, args=GREEN),
    plain("inductance.filaments:BrGreen", EXACT, args=GREEN),
    plain("inductance.filaments:BzGreen", EXACT, args=GREEN),
    plain("magpylib.core:current_circle_Hfield", EXACT),
    plain(
        "magpylib.core:magnet_cylinder_axial_Bfield",
        EXACT,
        family="magnet",
        args=IN_RADII,
        unit="remanence",
    ),
    magpylib_cylinder("B"),
    magpylib_cylinder("H"),
    Peer(
        "cfsem.mutual_inductance_circular_to_linear",
        cfsem_chords,
        options={"family": "shifted-tilted-loop-pair", "ranges": POSED},
        wrapped=f"it takes a path, here {CHORDS:,} chords of the second loop",
    ),
    Peer(
        "cfsem.vector_potential_circular_filament_cartesian",
        cfsem_misaligned,
        options={"family": "shifted-tilted-thick-pair", "ranges": POSED},
        wrapped=f"M is its sum over {FILAMENTS // 2} × {FILAMENTS // 2} loops of 64 points",
    ),
    magpylib_load("Fx", "loop"),
    magpylib_load("Ty", "loop"),
    magpylib_load("Fx", "magnet"),
)


def overview_row(peer: Peer, result: CheckResult) -> list[Cell]:
    # Not the samples that agree: an exact formula would be charged with the FEM's own error.
    errors = [*result.map.errors, *(s.error for s in result.samples if s.verdict == "disagree")]
    largest = max(filter(math.isfinite, errors), default=None)
    where = as_ranges(result.map.holds) if result.map.holds else "no region found"
    places = [each.message for each in result.findings if each.message.startswith("It fails")]
    return [
        peer.name,
        "wrapped" if peer.wrapped else "as it is",
        result.subject.words,
        peer.tol,
        result.verdict,
        largest,
        math.floor(100 * result.map.share),
        "everywhere tried" if result.verdict == "agree" else next(iter(places), where),
    ]


def detail(peer: Peer, result: CheckResult) -> Section:
    report = result.report()
    shape = {name: result.ranges[name] for name in result.subject.shown if name not in PLACES}
    called = [f"It is wrapped, since {peer.wrapped}."] if peer.wrapped else result.arguments.lines
    text = [" ".join(called), report.summary, *explanation(result), f"Tried: {as_ranges(shape)}."]
    figures = [Figure(peer.name.replace(".", "-"), figure.panels) for figure in report.figures]
    return Section(peer.name, text, figures=figures)


def judged(peer: Peer) -> tuple[list[Cell], Section]:
    print(f"Checking {peer.name}", file=sys.stderr)
    try:
        result = compare.check(Method(peer.name, peer.function), tol=peer.tol, **peer.options)
    except NeverRanError as error:
        row: list[Cell] = [peer.name, "as it is", "", peer.tol, "never ran", None, None, ""]
        return row, Section(peer.name, [f"{error}."])
    return overview_row(peer, result), detail(peer, result)


def peer_report(peers: Sequence[Peer] = PEERS) -> Report:
    rows, sections = zip(*map(judged, peers), strict=True)
    columns = [Column("formula"), Column("called"), Column("for"), Column("tolerance", digits=1)]
    columns += [Column("verdict"), Column("largest error", digits=2), Column("holds at", "%")]
    note = (
        "Width and height are over the mean radius; a pair's distance and second radius are over "
        f"the first mean radius. Coils are cut into {FILAMENTS} × {FILAMENTS} filaments. Verdicts "
        "are the FEM's; errors, shares and ranges are against the closed forms. Each component of "
        "a field is judged at its own size, from 5e-7 radii off the axis to 3,000 sizes away, so "
        "a large error may be that of a very weak field. Inconclusive means that the FEM cannot "
        "resolve the weakest values to the tolerance."
    )
    table = Table("overview", "Overview", [*columns, Column("holds for")], list(rows), note)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("cfsem", "inductance", "magpylib"))
    return Report(
        command="check",
        title="Where other libraries' formulas hold",
        verdict="",
        summary=(
            f"The formulas of {libraries}, judged by compare.check. Many are approximations, and "
            "all are tried here far beyond the shapes and places that they are meant for: an error "
            "there marks a limit of use."
        ),
        sections=[Section("Overview", tables=[table]), *sections],
        data={"schema": 1, "rows": table.rows},
        reproduce=COMMAND,
    )


if __name__ == "__main__":
    print(
        write_report(peer_report(), sys.argv[1] if sys.argv[1:] else "coilcheck-out/peer-formulas")
    )
