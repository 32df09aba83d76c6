"""The radial stress on each of Andreev's three cylinders, by his formulas and by finite elements.

His mutual stresses are half the physical ones, so a layer's physical stress is its own plus twice
each mutual one. docs/methods/andreev.md explains the definitions.
"""

import math

import fem
from analytic.catalogue import andreev
from coils import Coil
from compare.core.verdicts import judge, overall
from compare.reporting import Report, write_report
from compare.reporting.document import Column, Section, Table
from compare.reporting.geometry import describe
from compare.reporting.terminal import print_report

RTOL = 1e-9
TOL = 1e-6  # of a layer's own stress

layers = [
    Coil.solenoid(radius, -0.1, 0.1, turns=100, current=5, name=str(number))
    for number, radius in enumerate((0.10, 0.15, 0.20), 1)
]


def fem_stress(parts: list[Coil]) -> tuple[float, float]:
    """The outward force on the first part over its curved surface, and its estimated error."""
    solution = fem.solve(parts, RTOL)
    area = 2 * math.pi * parts[0].r_outer * parts[0].height
    return solution.radial_forces[0] / area, solution.radial_force_errors[0] / area


rows, verdicts = [], []
for layer in layers:
    others = [other for other in layers if other is not layer]
    own = andreev.radial_self_stress(layer)
    alone, alone_error = fem_stress([layer])
    cases = [("itself", own, own, alone, alone_error)]
    for other in others:
        mutual = andreev.mutual_radial_stress(layer, other)
        paired, error = fem_stress([layer, other])
        cases.append((other.name, mutual, 2 * mutual, paired - alone, error + alone_error))
    mutual = andreev.mutual_radial_stress(layer, others)
    cases.append(("all", own + mutual, own + 2 * mutual, *fem_stress([layer, *others])))
    for source, his, physical, by_fem, error in cases:
        verdicts.append(judge(physical, by_fem - error, by_fem + error, TOL * own))
        rows.append([layer.name, source, his, physical, by_fem, verdicts[-1]])

columns = [
    Column("Layer"),
    Column("Field of"),
    *(Column(title, "N/m²", digits=7) for title in ("Andreev", "Physical", "FEM")),
    Column("Verdict"),
]
report = Report(
    command="stresses",
    title="Radial stresses in Andreev's three cylinders",
    verdict=overall(verdicts),
    summary=f"Positive outwards. The FEM judges the physical stress, to {TOL:g} of a layer's own.",
    sections=[Section("Stresses", tables=[Table("stresses", "Radial stress", columns, rows)])],
    parts=describe(layers),
)
print_report(report)
print(write_report(report, "coilcheck-out/andreev-layer-stresses"))
if report.verdict != "agree":
    raise SystemExit(1)
