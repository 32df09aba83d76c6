"""The demagnetizing factor of a cylinder of any susceptibility, bounded by the finite elements.

python -m benchmarks.demagnetizing [FOLDER]
"""

import math
import sys
from typing import NamedTuple

import analytic
import fem
from analytic.catalogue import andreev
from coils import MU0, Magnet
from compare.reporting import Report, write_report
from compare.reporting.document import (
    Axis,
    Column,
    Figure,
    LinePlot,
    Number,
    Section,
    Series,
    Table,
)

SUSCEPTIBILITIES = (-0.9, -0.5, 0.0, 1.0, 10.0, 100.0, 1e4, 999_999.0)
LENGTHS = (0.01, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 100.0)  # in diameters
RTOL = 1e-8
PLACES = 11

METHOD = (
    "A cylinder of susceptibility χ in a uniform axial field H0 has the mean magnetization "
    "χ·H0/(1 + χ·N). This N is the magnetometric demagnetizing factor: the mean of its own field "
    "is −N times its mean magnetization. At χ = 0 the magnetization is uniform, and N is "
    "Andreev's.",
    "No applied field has to be drawn. A magnet with the magnetization χ·H + M0 in open space is "
    "magnetized exactly as this cylinder is in the field H0 = M0/χ. Its energy W gives "
    "w = 2·(1 + χ)·W/(μ0·M0²·volume) = (1 − N)/(1 + χ·N). N falls as w rises, so the lower and "
    "upper bounds of the finite elements on W are bounds on N. They are rounded outwards.",
)


class Factor(NamedTuple):
    lower: float
    upper: float
    by_formulas: float
    error: float


def factor(length: float, susceptibility: float, rtol: float = RTOL) -> Factor:
    """For a cylinder that is `length` diameters long."""
    magnet = Magnet(0, 0.5, 0, length, 1.0, permeability=round(1 + susceptibility, 12))

    def from_inductance(henries: float) -> float:
        w = henries * magnet.current**2 * (1 + susceptibility) / (MU0 * math.pi / 4 * length)
        return float((1 - w) / (1 + susceptibility * w))

    solution, formulas = fem.solve(magnet, rtol), analytic.evaluate(magnet)
    if not solution.is_bound:
        raise RuntimeError(f"the finite elements gave no bounds for {magnet}")
    value, error = formulas.inductance[0, 0], formulas.inductance_error[0, 0]
    return Factor(
        from_inductance(solution.inductance_upper[0, 0]),
        from_inductance(solution.inductance_lower[0, 0]),
        from_inductance(value),
        from_inductance(value - error) - from_inductance(value),
    )


def _cells(found: Factor) -> list[Number | float]:
    def shown(value: float) -> Number:
        return Number(value, PLACES + 1 + math.floor(math.log10(value)))

    unit = 10**PLACES
    bounds = math.floor(found.lower * unit) / unit, math.ceil(found.upper * unit) / unit
    return [*map(shown, (*bounds, found.by_formulas)), found.error]


def demagnetizing_report() -> Report:
    found = {(g, chi): factor(g, chi) for g in LENGTHS for chi in SUSCEPTIBILITIES}
    outside = sum(
        not f.lower - f.error <= f.by_formulas <= f.upper + f.error for f in found.values()
    )
    widest = max(f.upper - f.lower for f in found.values())
    titles = "length / diameter", "χ", "lower bound", "upper bound", "surface currents"
    columns = [*map(Column, titles), Column("their estimated error", digits=1)]
    rows = [[*key, *_cells(each)] for key, each in found.items()]
    note = "At χ = 0 there are no induced currents, and the value is that of the formulas in air."
    table = Table("factors", "Magnetometric demagnetizing factor", columns, rows, note)
    uniform = [andreev.mean_demagnetizing_factor(Magnet(0, 0.5, 0, g, 1.0)) for g in LENGTHS]
    curves = [
        Series(
            f"χ = {chi:g}",
            LENGTHS,
            [found[g, chi].by_formulas / n for g, n in zip(LENGTHS, uniform, strict=True)],
        )
        for chi in SUSCEPTIBILITIES
    ]
    plot = LinePlot(
        "The factor over Andreev's, which is for a fixed magnetization",
        Axis("length / diameter", log=True),
        Axis("ratio"),
        curves,
    )
    return Report(
        command="solve",
        title="The demagnetizing factor of a cylinder of any susceptibility",
        verdict="",
        summary=(
            f"{len(found)} factors, with bounds at most {widest:.0e} apart. The surface currents "
            f"miss the bounds by more than their estimate in {outside} of them."
        ),
        sections=[
            Section("Method", METHOD),
            Section("Factors", tables=[table], figures=[Figure("ratio", [plot])]),
        ],
        data={"schema": 1, "rows": [[*key, *each] for key, each in found.items()]},
        reproduce="python -m benchmarks.demagnetizing",
    )


if __name__ == "__main__":
    folder = sys.argv[1] if sys.argv[1:] else "coilcheck-out/demagnetizing"
    print(write_report(demagnetizing_report(), folder))
