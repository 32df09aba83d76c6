"""What the textbook solver shows about boundaries, unknowns, force formulas and corners.

python -m benchmarks.textbook [FOLDER]
"""

import functools
import math
import sys

import numpy as np

import analytic
import fem
from coils import Body, Coil, Part
from compare.reporting import Report, write_report
from compare.reporting.document import Axis, Column, Figure, LinePlot, Section, Series, Table
from fem import textbook

COIL = Coil(1, 2, 0, 1)
PAIR = (COIL, Coil(0.5, 1.5, 2, 3))
ROD = (COIL, Body(0, 0.6, 0.5, 2.5, 1000))
BALL = (COIL, Body.sphere(0.7, 1.2, 1000))
DISTANCES = (1.25, 1.6, 2, 3, 5, 8, 15, 30, 100)
LEVELS = range(4)
H = Axis("mesh size h", "m", log=True)
ERROR = Axis("relative error", log=True)

METHOD = (
    "The coil has r = 1 to 2 m and z = 0 to 1 m. The pair adds a coil with r = 0.5 to 1.5 m and "
    "z = 2 to 3 m. The rod has a radius of 0.6 m and z = 0.5 to 2.5 m, and the ball a radius of "
    "0.7 m about z = 1.2 m; both have μr = 1000. Unless a section says otherwise, the unknown is "
    "A, the boundary is Kelvin's at 2 sizes, and the mesh is refined 0 to 3 times.",
    "Errors are against the tuned solver at rtol = 1e-9, which the smallest of them approach, "
    "and those of fields against the formulas. "
    "An observed order is from the two finest meshes, unless its table says otherwise.",
)


@functools.cache
def reference(parts: tuple[Part, ...]) -> fem.Solution:
    return fem.solve(parts, 1e-9)


def ladder(parts: tuple[Part, ...], degree: int, unknown: str = "A") -> list:
    element = textbook.ELEMENTS[degree]()
    return [textbook.solve(parts, element, unknown, "kelvin", 2, refine) for refine in LEVELS]


def energy_error(t: textbook.TextbookSolution) -> float:
    return abs(t.energy / reference(tuple(t.parts)).energy - 1)


def observed_order(errors: list[float]) -> float:
    return math.log2(errors[-2] / errors[-1])


def boundaries() -> Section:
    curves, rows = [], []
    for outer, order in textbook.OUTER_BOUNDARIES.items():
        element = textbook.ELEMENTS[4]()
        errors = [energy_error(textbook.solve(PAIR, element, "A", outer, d, 1)) for d in DISTANCES]
        curves.append(Series(outer, DISTANCES, errors))
        at = dict(zip(DISTANCES, errors, strict=True))
        slope = math.log(at[2] / at[3]) / math.log(3 / 2)
        orders = [order, slope] if math.isfinite(order) else [None, None]
        rows.append([outer, *orders, *(_distance_for(errors, tol) for tol in (1e-2, 1e-3, 1e-4))])
    columns = [Column("boundary"), Column("order in theory"), Column("observed", digits=3)]
    columns += [Column(f"distance for {tol}", digits=2) for tol in ("1%", "0.1%", "0.01%")]
    note = "Distances are in sizes of the system. The order is observed from 2 to 3 sizes."
    plot = LinePlot(
        "Energy of the pair, at degree 4", Axis("distance / size", log=True), ERROR, curves
    )
    return Section(
        "How far must the boundary be?",
        [
            f"For 0.1%, a wall with A = 0 must be {rows[0][4]:.1f} sizes away, and each further "
            "digit takes 2.2 times the distance. It gives too little energy, and Neumann's wall "
            "about half as much too much. Robin's condition is exact for the dipole and leaves the "
            "quadrupole. Kelvin's has no error of its own: its curve is the error of the mesh, "
            "which is refined once, and is the floor for the others."
        ],
        [Table("boundaries", "The boundary's error", columns, rows, note)],
        [Figure("boundaries", [plot])],
    )


def _distance_for(errors: list[float], tolerance: float) -> float | str:
    if errors[0] < tolerance:
        return f"under {DISTANCES[0]}"
    falling = np.minimum.accumulate(errors)
    return math.exp(np.interp(-math.log(tolerance), -np.log(falling), np.log(DISTANCES)))


def unknowns() -> Section:
    radii, heights = np.geomspace(1e-3, 0.8, 10), np.linspace(-0.45, 1.45, 13)[:, None]
    true = analytic.flux_density(COIL, radii, heights)[1]
    panels, rows = [], []
    for degree in (1, 2):
        curves = []
        for unknown in textbook.UNKNOWNS:
            t = ladder((COIL,), degree, unknown)[2]
            worst = abs(t.flux_density(radii, heights)[1] - true).max(axis=0) / true[:, 0].max()
            curves.append(Series(unknown, radii.tolist(), worst.tolist()))
            rows.append([degree, unknown, float(worst[0]), float(worst[-1]), energy_error(t)])
        panels.append(
            LinePlot(f"Bz in the bore, degree {degree}", Axis("r", "m", log=True), ERROR, curves)
        )
    titles = "error of Bz at r = 1 mm", "at r = 0.8 m", "error of the energy"
    columns = [Column("degree"), Column("unknown"), *(Column(t, digits=2) for t in titles)]
    note = (
        "The coil alone, refined twice. The error of Bz is the worst of 13 heights, over the "
        "field at the centre."
    )
    return Section(
        "Which unknown is best near the axis?",
        [
            "A/r, which on the axis is half of Bz itself; with A, Bz is a slope, and loses an "
            "order. Avoid rA. It starts as r², and Bz is its slope over r, so any "
            "error in that slope grows as 1/r towards the axis. The energy hides this, since there "
            "is little volume there."
        ],
        [Table("unknowns", "The three unknowns", columns, rows, note)],
        [Figure("unknowns", panels)],
    )


def forces() -> Section:
    panels, rows = [], []
    for name, parts in {"second coil": PAIR, "ball": BALL, "rod": ROD}.items():
        levels, curves = ladder(parts, 2), []
        for route in textbook.FORCE_ROUTES:
            true = reference(parts).axial_forces[1]
            errors = [abs(float(t.axial_forces(route)[1] / true - 1)) for t in levels]
            curves.append(Series(route, [t.h for t in levels], errors))
            rows.append([name, route, errors[0], errors[-1], math.log2(errors[0] / errors[-1]) / 3])
        panels.append(LinePlot(f"Force on the {name}, degree 2", H, ERROR, curves))
    titles = "error, coarsest", "error, finest", "mean order"
    columns = [Column("force on the"), Column("route"), *(Column(t, digits=2) for t in titles)]
    note = "The order is the mean over all four meshes, since an error may change its sign."
    return Section(
        "Which force formula converges fastest?",
        [
            "Virtual work, which is the slope of the energy and converges as the energy does. On "
            "a winding J × B is about an order behind. Maxwell's stress samples B on one line, and "
            "has the larger and less regular error of the field. On iron, J × B acts on surface "
            "currents and samples B on the faces; with corners it hardly converges at all."
        ],
        [Table("forces", "The three routes", columns, rows, note)],
        [Figure("forces", panels)],
    )


def corners() -> Section:
    panels, rows = [], []
    for name, parts in {"ball": BALL, "rod": ROD}.items():
        curves = []
        for degree in textbook.ELEMENTS:
            levels = ladder(parts, degree)
            errors, last = list(map(energy_error, levels)), levels[-1]
            curves.append(Series(f"degree {degree}", [t.dofs for t in levels], errors))
            rows.append(
                [name, degree, last.energy_order, observed_order(errors), last.dofs, errors[-1]]
            )
        title = f"Energy of the coil with the {name}"
        panels.append(LinePlot(title, Axis("unknowns", log=True), ERROR, curves))
    columns = [Column("iron"), Column("degree"), Column("order in theory", digits=3)]
    columns += [Column("observed", digits=3), Column("unknowns"), Column("error", digits=2)]
    tuned = fem.solve(ROD, 1e-6)
    return Section(
        "What does a corner of iron cost?",
        [
            "The order. At a right angle of iron the energy's error falls as h^(4/3) whatever the "
            "degree, so each digit takes 32 times the unknowns. With a smooth ball it falls as h⁴ "
            "from degree 2 on, and a digit takes 3.2 times as many; the corners of the coil and "
            "the parabolas that stand for arcs allow no more.",
            "The cure is a mesh graded towards the corners. On one, the tuned solver bounds the "
            f"rod's energy to {tuned.energy_error / tuned.energy:.0e} with {tuned.dofs:,} "
            "unknowns.",
        ],
        [Table("corners", "Orders of the energy, and the finest mesh", columns, rows)],
        [Figure("corners", panels)],
    )


def textbook_report() -> Report:
    return Report(
        command="converge",
        title="Boundaries, unknowns, force formulas and corners",
        verdict="",
        summary="Four questions about finite elements for coils, put to the textbook solver.",
        sections=[boundaries(), unknowns(), forces(), corners(), Section("Method", METHOD)],
        data={"schema": 1},
        reproduce="python -m benchmarks.textbook",
    )


if __name__ == "__main__":
    folder = sys.argv[1] if sys.argv[1:] else "coilcheck-out/textbook"
    print(write_report(textbook_report(), folder))
