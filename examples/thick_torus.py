"""How the thin-torus formula fails as the wire thickens.

The formula L = μ0·R·(ln(8R/a) − 7/4) is the limit of a thin wire. The finite elements solve the
real circular section, with a uniform current density.
"""

import math

import fem
from analytic.catalogue import lundin
from coils import RoundWire
from compare.reporting import Report, write_report
from compare.reporting.document import Axis, Column, Figure, LinePlot, Section, Series, Table
from compare.reporting.terminal import print_report

RATIOS = [0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9]  # the wire's radius a over the ring's radius R


def second_order_error(ratio: float) -> float:
    """What Rayleigh's next term, ε²·(ln(8/ε)/8 + 1/24), predicts for the relative error."""
    term = ratio**2 * (math.log(8 / ratio) / 8 + 1 / 24)
    return -term / (math.log(8 / ratio) - 7 / 4 + term)


rows = []
for ratio in RATIOS:
    wire = RoundWire(radius=0.1, wire_radius=0.1 * ratio)
    # Each error is wanted to three digits, and it goes as the square of the ratio.
    solution = fem.solve(wire, rtol=min(1e-6, 1e-3 * ratio**2))
    formula, solved = lundin.torus_inductance(wire), solution.inductance[0, 0]
    estimate = solution.inductance_error[0, 0] / solved
    rows.append([ratio, formula, solved, estimate, formula / solved - 1, second_order_error(ratio)])

columns = [
    Column("a/R", digits=2),
    Column("Formula", "H"),
    Column("FEM", "H"),
    Column("FEM's estimate", digits=1),
    Column("Formula's error", digits=3),
    Column("By the next term", digits=3),
]
plot = LinePlot(
    "The thin-torus formula is too low",
    Axis("Wire radius over ring radius", log=True),
    Axis("Relative error", log=True),
    [
        Series("against the FEM", RATIOS, [-row[4] for row in rows], "points"),
        Series("by the next term", RATIOS, [-row[5] for row in rows], "line"),
    ],
)
section = Section(
    "One turn of radius R = 0.1 m",
    tables=[Table("torus", "Inductance, and relative errors", columns, rows)],
    figures=[Figure("torus-error", [plot])],
)
summary = f"The formula is {-rows[3][4]:.2%} low at a/R = 0.1 and {-rows[-1][4]:.0%} low at 0.9."
report = Report(
    "thick-torus", "The thin-torus formula as the wire thickens", "", summary, [section]
)
print_report(report)
print(write_report(report, "coilcheck-out/thick-torus"))
