"""A gapped pot core: two bounds close on its inductance, and a second method lands between them."""

from pathlib import Path

import coilcheck
from compare.reporting import write_report
from compare.reporting.document import Axis, LinePlot, Series

parts = coilcheck.load(Path(__file__).parents[1] / "systems/pot-core.csv")

by_formulas = coilcheck.inductance_matrix(parts)[1, 1]
levels = [coilcheck.solve(parts, rtol=10.0**-digits) for digits in (2, 4, 6, 8)]
for level in levels:
    print(f"{level.inductance_lower[1, 1]:.10e} < L < {level.inductance_upper[1, 1]:.10e} H")
print(f"By surface currents: {by_formulas:.10e} H")

unknowns = [level.dofs for level in levels]
above = [level.inductance_upper[1, 1] / by_formulas - 1 for level in levels]
below = [level.inductance_lower[1, 1] / by_formulas - 1 for level in levels]
bounds = LinePlot(
    f"The secondary has {1e6 * by_formulas:.5f} µH",
    Axis("Unknowns", log=True),
    Axis("Relative difference from surface currents"),
    [Series("upper bound", unknowns, above), Series("lower bound", unknowns, below)],
    linear_within=1e-10,
)

report = coilcheck.solve_system(parts).report()
report.figures[0].panels = [*report.figures[0].panels, bounds]
print(write_report(report, "coilcheck-out/pot-core"))
