"""How much Q does litz wire gain in a gapped pot core, with the same copper?

The same from one command:

    coilcheck solve examples/systems/litz-pot-core.toml --quantity "Q(winding)" \\
        --vary strands=1,60 --vary frequency=10k:1M:13:log --rtol 1e-3
"""

from pathlib import Path

import coilcheck
from compare.reporting import write_report
from compare.reporting.document import Axis, LinePlot, Series

WIRES = {1: "0.5 mm solid wire", 60: "litz of 60 strands"}

solved = coilcheck.solve_system(
    Path(__file__).parents[1] / "systems/litz-pot-core.toml",
    rtol=1e-3,
    quantity="Q(winding)",
    vary={"strands": list(WIRES), "frequency": "10k:1M:13:log"},
    workers=1,
)

curves = []
for strands, wire in WIRES.items():
    rows = [row for row in solved if row.parameters["strands"] == strands]
    curves.append(Series(wire, [row.frequency for row in rows], [row.value for row in rows]))
    best = max(rows, key=lambda row: row.value)
    kilohertz = best.frequency / 1e3
    print(f"{wire}: the best Q is {best.value:.0f} ± {best.error:.0f}, near {kilohertz:.0f} kHz")

report = solved.report()
plot = LinePlot(
    "48 turns beside a gap of 0.5 mm", Axis("Frequency", "Hz", log=True), Axis("Q"), curves
)
flux_lines = next(figure for figure in report.figures if figure.key == "flux-lines")
flux_lines.panels = [flux_lines.panels[0], plot]
print(write_report(report, "coilcheck-out/litz"))
