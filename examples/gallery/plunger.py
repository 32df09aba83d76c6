"""A solenoid pulls on its plunger with the square of the current, until the steel saturates."""

from dataclasses import replace
from pathlib import Path

import coilcheck
from compare.reporting import write_report
from compare.reporting.document import Axis, LinePlot, Series

CURRENTS = [0.25, 0.5, 1, 2, 4, 8]

coil, yoke, plunger = coilcheck.load(Path(__file__).parents[1] / "systems/plunger.toml")

pulls = []
for current in CURRENTS:
    solution = coilcheck.solve([replace(coil, current=current), yoke, plunger], rtol=1e-4)
    pulls.append(-solution.axial_forces[2])
    print(
        f"{current:4} A  {pulls[-1]:8.4f} ± {solution.axial_force_errors[2]:.0e} N"
        f"  secant {1e3 * solution.secant_inductance[0, 0]:.2f} mH"
        f"  incremental {1e3 * solution.incremental_inductance[0, 0]:.2f} mH"
    )

unsaturated = [pulls[0] * (current / CURRENTS[0]) ** 2 for current in CURRENTS]
curve = LinePlot(
    "The pull on the plunger",
    Axis("Current", "A", log=True),
    Axis("Force", "N", log=True),
    [Series("steel", CURRENTS, pulls), Series("square law", CURRENTS, unsaturated, "dashed")],
)

report = coilcheck.solve_system([coil, yoke, plunger], rtol=1e-4).report()
report.figures[0].panels = [*report.figures[0].panels, curve]
print(write_report(report, "coilcheck-out/plunger"))
