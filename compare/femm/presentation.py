"""The judgement of a solution of FEMM as a report."""

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from compare.core.frequencies import CONVENTIONS, in_words
from compare.femm.result import FemmCheck, FemmEntry
from compare.reporting import methods, report_of
from compare.reporting.document import Cell, Column, Figure, Number, Report, Section, Table
from compare.reporting.geometry import describe
from compare.reporting.mesh_panels import MOST_DRAWN, around_parts, mesh_panel
from compare.reporting.rows import components, or_words, tally, whose
from compare.reporting.text import justified
from meshes.triangles.mesh import Indices, TriangleMesh

# The cells that are called too coarse hold this share of the error.
_MARKED_SHARE = 0.8
_MOST_REGIONS = 8
# The close-up reaches this many triangles to each side.
_DETAIL = 6
_IN_PROSE = {"circuit impedance, real": "resistance", "circuit impedance, imaginary": "reactance"}
_BOUNDARIES = {
    "drawn": "The walls",
    "shells": "The outer shells",
    "kelvin": "The Kelvin region",
    "mixed": "The mixed boundary condition",
}


@report_of.register
def femm_report(result: FemmCheck, title: str | None = None) -> Report:
    system = result.solution.parts
    conventions = [CONVENTIONS] if system.frequency else []
    at = f" at {in_words(system.frequency)}" if system.frequency else ""
    setting = (
        f"FEMM's solution{at} has {len(result.stored.nodes):,} nodes. It is judged against our "
        f"finite elements {'within the walls as drawn' if system.enclosure else 'in open space'}, "
        f"to {100 * result.tol:.3g}% of each value."
    )
    marked = _too_coarse(result)
    return Report(
        command="compare",
        title=title or f"Check of {os.path.basename(result.source)}",
        verdict=result.verdict,
        summary=" ".join([tally(result, "values"), *_findings(result)]),
        sections=[
            Section("Results", [setting, *conventions], [_values(result)]),
            Section("FEMM's mesh", [], [_regions(result, marked)], [_figure(result, marked)]),
        ],
        data={
            "schema": 1,
            "verdict": result.verdict,
            "against": result.source,
            "rtol": result.solution.rtol,
            "tol": result.tol,
            "conventions": conventions,
            "geometry": describe(system),
            "rows": [vars(row) for row in result],
            "boundary": result.stored.boundary,
            "femm": result.shown,
        },
        parts=describe(system),
        methods=methods.claim_methods(result, result.solution, "", result.tol, result.tol),
    )


def _values(result: FemmCheck) -> Table:
    has_strands = any(row.strands for row in result)
    shares = ["strands"] * has_strands + ["difference", "mesh", "boundary"]
    columns = [
        *map(Column, ("quantity", "of", "unit", "FEMM", "reference")),
        Column("±", digits=2),
        *(Column(share, "%", digits=3) for share in shares),
        Column("verdict"),
    ]
    note = (
        "'mesh' is what FEMM's mesh, with its chords for arcs, does to the value, and 'boundary' "
        "what its boundary does, compared with open space."
    )
    if has_strands:
        note += " 'strands' comes from FEMM's model of stranded wire, and is taken off first."
    rows = [cells for row in result for cells in _cells(row, has_strands)]
    return Table("against", "FEMM's values against the reference", columns, rows, note)


def _cells(row: FemmEntry, has_strands: bool) -> Iterator[list[Cell]]:
    numbers = row.value, row.fem, (row.upper - row.lower) / 2, row.strands
    shares = row.difference, row.mesh_share, row.boundary_share
    for words, value, reference, error, strands, *rest in components(row, *numbers, *shares):
        rest = [strands / abs(reference) if reference else None] * has_strands + rest
        yield [
            words,
            whose(row),
            row.unit,
            or_words(Number(value, 6)),
            or_words(justified(reference, max(error, 1e-6 * abs(reference)))),
            error if math.isfinite(error) else None,
            *(None if share is None else round(100 * share, 4) + 0.0 for share in rest),
            row.verdict.replace("_", " "),
        ]


def _findings(result: FemmCheck) -> Iterator[str]:
    lines: list[tuple[Any, ...]] = [
        (words, whose(row), *shares)
        for row in result
        if row.difference is not None
        for words, *shares in components(row, row.difference, row.mesh_share, row.boundary_share)
        if row.verdict == result.verdict != "inconclusive"
    ]
    if not lines:
        return
    words, owner, difference, of_mesh, of_boundary = max(lines, key=lambda line: abs(line[2]))
    words = _IN_PROSE.get(words, words.replace(", ", " (") + ")" * ("," in words))
    what = words if owner == "all" else f"{words} of {owner}"
    yield f"FEMM is {_percent(difference)} {'low' if difference < 0 else 'high'} in the {what}."
    cause = _BOUNDARIES[result.stored.boundary]
    if result.solution.parts.enclosure:
        yield "That is the error of its mesh and solver."
        if of_boundary is not None and abs(of_boundary) > result.tol / 10:
            yield (
                f"{cause} change it by a further {_percent(of_boundary, '+')} from its value in "
                "open space; if that is what they stand for, judge with --boundary open."
            )
    elif of_mesh is not None and of_boundary is not None:
        yield (
            f"Its mesh accounts for {_percent(of_mesh, '+')}, and {cause[0].lower()}{cause[1:]} "
            f"for {_percent(of_boundary, '+')}."
        )


def _percent(share: float, sign: str = "") -> str:
    value = round(100 * (share if sign else abs(share)), 4)
    return f"{value:{sign}.{3 if abs(value) < 100 else 6}g}%" if value else "0%"


def _too_coarse(result: FemmCheck) -> Indices:
    ranked = np.argsort(-result.cell_errors, kind="stable")
    held = np.cumsum(result.cell_errors[ranked])
    return ranked[: np.count_nonzero(held < _MARKED_SHARE * held[-1]) + 1]


def _regions(result: FemmCheck, marked: Indices) -> Table:
    stored = result.stored
    errors = np.bincount(stored.labels, result.cell_errors)
    corners = stored.nodes[stored.triangles[marked]]
    sizes = np.hypot(*(corners - np.roll(corners, 1, axis=1)).T).max(axis=0)
    rows: list[list[Cell]] = []
    for label in np.argsort(-errors, kind="stable")[:_MOST_REGIONS]:
        own, region = sizes[stored.labels[marked] == label], stored.regions[label]
        if len(own):
            cells = int(np.count_nonzero(stored.labels == label))
            share = float(100 * errors[label] / errors.sum()) if errors.any() else None
            rows.append([region.name, *region.point, share, cells, len(own), float(np.median(own))])
    columns = [
        Column("material"),
        Column("label's r", "m", digits=4),
        Column("label's z", "m", digits=4),
        Column("of the error", "%", digits=2),
        Column("triangles"),
        Column("coarse ones"),
        Column("their size", "m", digits=2),
    ]
    note = (
        "Halving the size of the coarse triangles takes off about three quarters of their error, "
        "and less at a corner of iron."
    )
    return Table("femm-regions", "Where the mesh's error lies", columns, rows, note)


def _figure(result: FemmCheck, marked: Indices) -> Figure:
    stored = result.stored
    mesh = TriangleMesh.straight(stored.system, stored.nodes, stored.triangles, [])
    centre, half = around_parts(stored.system)
    half = max(half, abs(mesh.centres[marked] - centre).max())
    overview = mesh_panel("Where the mesh is too coarse", mesh, centre, half, marked)
    if is_dense := len(overview.cells) == MOST_DRAWN:
        alone = TriangleMesh.straight(stored.system, stored.nodes, stored.triangles[marked], [])
        overview = mesh_panel(overview.title, alone, centre, half, np.arange(len(marked)))
    worst = marked[0]
    near = min(_DETAIL * mesh.diameters[worst], half / 2)
    detail = mesh_panel("Around the worst triangle", mesh, mesh.centres[worst], near, marked)
    caption = (
        f"FEMM's mesh. The {len(marked):,} filled triangles, of {len(mesh):,}, hold "
        f"{_MARKED_SHARE:.0%} of the energy of the difference between its field and ours."
    )
    omission = " On the left, the others are too many to be drawn." * is_dense
    return Figure("femm-mesh", [overview, detail], caption + omission)
