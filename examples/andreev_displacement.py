"""Andreev's Figures 8 and 9, by his formulas and by finite elements.

One of three coaxial cylinders slides along the axis in the field of the other two. Everything is
shown in his definitions, where a mutual force or stress is half the physical one.
"""

import math
from dataclasses import replace

import numpy as np

import fem
from analytic.catalogue import andreev
from coils import Coil
from compare.core.verdicts import judge, overall
from compare.reporting import Report, write_report
from compare.reporting.document import Axis, Column, Figure, LinePlot, Section, Series, Table
from compare.reporting.geometry import describe
from compare.reporting.terminal import print_report

RTOL = 1e-9
TOL = 1e-6  # of the peak of each curve
CURVE_SHIFTS = np.linspace(-0.5, 0.5, 201).tolist()
FEM_SHIFTS = [-0.45, -0.3, -0.2, -0.1, 0.0, 0.05, 0.15, 0.25, 0.4]

LAYERS = [
    Coil.solenoid(radius, -0.1, 0.1, turns=100, current=5, name=str(number))
    for number, radius in enumerate((0.10, 0.15, 0.20), 1)
]
QUANTITIES = [
    Axis("Axial force", "N"),
    Axis("Mutual inductance", "mH"),
    Axis("Radial stress", "N/m²"),
    Axis("Axial stress", "N/m²"),
]


def displaced(layer: Coil, shift: float) -> tuple[Coil, list[Coil]]:
    moved = replace(layer, z_min=layer.z_min + shift, z_max=layer.z_max + shift)
    return moved, [other for other in LAYERS if other is not layer]


def by_formulas(moved: Coil, others: list[Coil]) -> list[float]:
    return [
        andreev.displacement_force(moved, others),
        1e3 * sum(andreev.mutual_inductance(moved, other) for other in others),
        andreev.mutual_radial_stress(moved, others),
        andreev.displacement_stress(moved, others),
    ]


def by_fem(moved: Coil, others: list[Coil], alone: fem.Solution) -> list[tuple[float, float]]:
    """Each quantity with its error. `alone` has the layer's own radial force, to be taken off."""
    solution = fem.solve([moved, *others], RTOL)
    force = np.array([solution.axial_forces[0], solution.axial_force_errors[0]]) / 2
    inductance = solution.inductance[0, 1:].sum(), solution.inductance_error[0, 1:].sum()
    radial = (
        solution.radial_forces[0] - alone.radial_forces[0],
        solution.radial_force_errors[0] + alone.radial_force_errors[0],
    )
    curved_area, end_area = 2 * math.pi * moved.r_outer * moved.height, math.pi * moved.r_outer**2
    scaled = force, 1e3 * np.array(inductance), np.array(radial) / 2 / curved_area, force / end_area
    return [(float(value), float(error)) for value, error in scaled]


series: list[list[Series]] = [[] for _ in QUANTITIES]
rows: list[list] = [[] for _ in QUANTITIES]
for colour, layer in enumerate(LAYERS[:2]):
    alone = fem.solve(layer, RTOL)
    curves = np.array([by_formulas(*displaced(layer, shift)) for shift in CURVE_SHIFTS])
    formulas = [by_formulas(*displaced(layer, shift)) for shift in FEM_SHIFTS]
    solved = [by_fem(*displaced(layer, shift), alone) for shift in FEM_SHIFTS]
    for k, curve in enumerate(curves.T):
        points = [case[k][0] for case in solved]
        series[k] += [
            Series(f"layer {layer.name}, formula", CURVE_SHIFTS, curve.tolist(), "line", colour),
            Series(f"layer {layer.name}, FEM", FEM_SHIFTS, points, "points", colour),
        ]
        for shift, formula, case in zip(FEM_SHIFTS, formulas, solved, strict=True):
            value, error = case[k]
            verdict = judge(formula[k], value - error, value + error, TOL * np.abs(curve).max())
            rows[k].append([layer.name, shift, formula[k], value, verdict])

panels, tables = [], []
for k, quantity in enumerate(QUANTITIES):
    panels.append(LinePlot(quantity.label, Axis("Displacement", "m"), quantity, series[k]))
    values = (Column(method, quantity.unit, digits=7) for method in ("Formula", "FEM"))
    columns = [Column("Layer"), Column("Displacement", "m", digits=2), *values, Column("Verdict")]
    key = quantity.label.lower().replace(" ", "-")
    tables.append(Table(key, quantity.label, columns, rows[k], terminal=k < 2))

figures = [
    Figure("figure-8", panels[:2], "Force and mutual inductance, as in Andreev's Figure 8."),
    Figure("figure-9", panels[2:], "Stresses, as in Andreev's Figure 9."),
]
report = Report(
    command="displacement",
    title="One of Andreev's three cylinders, displaced",
    verdict=overall(row[-1] for table in rows for row in table),
    summary=f"Judged to {TOL:g} of each curve's peak. Physical forces are twice these.",
    sections=[Section("Against displacement", tables=tables, figures=figures)],
    parts=describe(LAYERS),
)
print_report(report)
print(write_report(report, "coilcheck-out/andreev-displacement"))
if report.verdict != "agree":
    raise SystemExit(1)
