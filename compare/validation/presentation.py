"""The built-in suite as a report."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from compare.core.frequencies import CONVENTIONS
from compare.core.quantities import QUANTITIES
from compare.reporting.document import (
    Axis,
    Cell,
    Column,
    Figure,
    LinePlot,
    Number,
    Report,
    Section,
    Series,
    Table,
)
from compare.reporting.rows import (
    ROW_COLUMNS,
    ROW_NOTE,
    VALUE_COLUMNS,
    cross_check_data,
    row_cells,
    tally,
)
from compare.validation.run import BoundsSequence, Checked, Validation
from compare.validation.third_opinion import TOLERANCE, ThirdOpinion


def validation_report(validation: Validation) -> Report:
    checked = validation.checked
    rows = [row for each in checked for row in each.result]
    summary = f"{len(checked)} systems. {tally(rows, 'quantities')}"
    if opinions := validation.textbook:
        agreeing = sum(each.verdict == "agree" for each in opinions)
        summary += f" The textbook solver agrees on {agreeing} of {len(opinions)} systems."
    else:
        summary += " The textbook solver was left out, since gmsh cannot be loaded here."
    every_row = [
        [each.case.name, *cells]
        for each in checked
        for row in each.result
        for cells in row_cells(row)
    ]
    return Report(
        command="validate",
        title="Validation: formulas against finite elements",
        verdict=validation.verdict,
        summary=summary,
        sections=[
            Section(
                "Systems",
                [CONVENTIONS],
                [
                    _systems(checked),
                    _papers(checked),
                    _measurements(checked),
                    *_textbook(validation.textbook),
                ],
            ),
            Section("Convergence", figures=[_convergence(validation.closings)]),
            Section(
                "Every quantity",
                tables=[
                    Table(
                        "validate",
                        "Every quantity",
                        [Column("system"), *ROW_COLUMNS],
                        every_row,
                        ROW_NOTE,
                        terminal=False,
                    )
                ],
            ),
        ],
        data=_data(validation),
    )


def _textbook(opinions: Sequence[ThirdOpinion]) -> list[Table]:
    columns = [*map(Column, ("system", "element", "unknown", "dofs"))]
    columns += [Column("difference", digits=2), Column("verdict")]
    rows: list[list[Cell]] = [
        [x.name, f"P{x.order}", x.unknown, x.dofs, x.difference, x.verdict] for x in opinions
    ]
    note = f"With Kelvin's boundary. Every inductance must be within {TOLERANCE:g} of the formula."
    return [Table("textbook", "A third opinion: plain scikit-fem", columns, rows, note)] * bool(
        rows
    )


def _data(validation: Validation) -> dict[str, Any]:
    systems, rows = [], []
    for each in validation.checked:
        system: dict[str, Any] = {"name": each.case.name} | cross_check_data(each.result)
        rows += [{"system": each.case.name} | row for row in system.pop("rows")]
        if each.case.printed:
            system |= {"printed": each.case.printed, "printed_verdict": each.printed_verdict}
        if each.case.measured:
            system |= {"measured": float(each.case.measured), "source": each.case.source}
        systems.append(system)
    return {
        "schema": 1,
        "verdict": validation.verdict,
        "left_out": [] if validation.textbook else ["textbook solver"],
        "textbook": validation.textbook,
        "systems": systems,
        "convergence": validation.closings,
        "rows": rows,
    }


def _symbol(each: Checked) -> str:
    row = each.headline
    quantity = QUANTITIES[row.quantity]
    if quantity.is_pairwise and len(set(row.parts)) == 2:
        return "M"
    return "R X" if quantity.is_impedance else quantity.symbol.replace("energy", "W")


def _systems(checked: Sequence[Checked]) -> Table:
    return Table(
        "systems",
        "One quantity of each system",
        [Column("system"), Column("of"), *VALUE_COLUMNS, Column("verdict")],
        [
            [each.case.name, symbol, *cells[2:-1], each.result.verdict]
            for each in checked
            for symbol, cells in zip(_symbol(each).split(), row_cells(each.headline), strict=True)
        ],
        "The verdict covers all of a system's inductances (L, M), forces (Fz, Fr) and energy (W), "
        "or at a frequency its impedances (R + jX), losses and forces. With finite iron the "
        "formula is the surface-current method. TEAM 28 has none, so values that were computed "
        "with NGSolve stand in.",
    )


def _papers(checked: Sequence[Checked]) -> Table:
    rows = []
    for each in (each for each in checked if each.case.printed):
        unit, formula, *_ = next(row_cells(each.headline))[2:]
        printed = Decimal(each.case.printed)
        shown = Number(float(printed), min(len(printed.as_tuple().digits), 12))
        where = [each.case.name, each.case.source, _symbol(each)]
        rows.append([*where, unit, shown, formula, each.printed_verdict])
    titles = ("paper", "where", "of", "unit", "printed", "formula", "printed against FEM")
    return Table("papers", "The papers' worked examples", [*map(Column, titles)], rows)


def _measurements(checked: Sequence[Checked]) -> Table:
    rows: list[list[Cell]] = []
    for each in (each for each in checked if each.case.measured):
        measured, row = Decimal(each.case.measured), each.headline
        shown = Number(float(measured), len(measured.as_tuple().digits))
        values: list[Cell] = [Number(row.fem, 5), shown, f"{row.fem / float(measured) - 1:+.1%}"]
        rows.append([each.case.name, _symbol(each), row.unit, *values, each.case.source])
    titles = ("system", "of", "unit", "FEM", "measured", "difference", "what was measured")
    note = "Both are known at second hand and without an uncertainty, so they are not judged."
    return Table("measured", "Beside experiments", [*map(Column, titles)], rows, note)


def _convergence(closings: Sequence[BoundsSequence]) -> Figure:
    panels = [
        LinePlot(
            closing.name,
            Axis("degrees of freedom", log=True),
            Axis("bound / formula − 1"),
            [
                Series("upper bound", closing.dofs, closing.upper),
                Series("formula", closing.dofs, [0] * len(closing.dofs), "dashed", colour=6),
                Series("lower bound", closing.dofs, closing.lower, colour=1),
            ],
            linear_within=1e-11,
        )
        for closing in closings
    ]
    caption = "Both bounds on the self-inductance close on the formula, which they never use."
    return Figure("convergence", panels, caption)
