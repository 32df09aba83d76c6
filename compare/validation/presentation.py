"""The built-in suite as a report."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from compare.crosscheck.presentation import (
    ROW_COLUMNS,
    ROW_NOTE,
    VALUE_COLUMNS,
    cross_check_data,
    row_cells,
    tally,
)
from compare.reporting.document import (
    Axis,
    Column,
    Figure,
    LinePlot,
    Number,
    Report,
    Section,
    Series,
    Table,
)
from compare.validation.run import Checked, Closing, Validation


def validation_report(validation: Validation) -> Report:
    checked = validation.checked
    rows = [row for each in checked for row in each.result]
    summary = f"{len(checked)} systems. {tally(rows, 'quantities')}"
    if validation.left_out:
        summary += f" Left out, because gmsh is missing: {', '.join(validation.left_out)}."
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
            Section("Systems", tables=[_systems(checked), _papers(checked)]),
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


def _data(validation: Validation) -> dict[str, Any]:
    systems, rows = [], []
    for each in validation.checked:
        system: dict[str, Any] = {"name": each.case.name} | cross_check_data(each.result)
        rows += [{"system": each.case.name} | row for row in system.pop("rows")]
        if each.case.printed:
            system |= {"printed": each.case.printed, "printed_verdict": each.printed_verdict}
        systems.append(system)
    return {
        "schema": 1,
        "verdict": validation.verdict,
        "left_out": validation.left_out,
        "systems": systems,
        "convergence": validation.closings,
        "rows": rows,
    }


def _symbol(each: Checked) -> str:
    row = each.headline
    if row.quantity == "inductance":
        return "L" if len(set(row.parts)) == 1 else "M"
    return {"energy": "W", "axial_force": "Fz"}[row.quantity]


def _systems(checked: Sequence[Checked]) -> Table:
    return Table(
        "systems",
        "One quantity of each system",
        [Column("system"), Column("of"), *VALUE_COLUMNS, Column("verdict")],
        [
            [c.case.name, _symbol(c), *next(row_cells(c.headline))[2:-1], c.result.verdict]
            for c in checked
        ],
        "The verdict covers all of a system's inductances (L, M), forces (Fz, Fr) and energy (W).",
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


def _convergence(closings: Sequence[Closing]) -> Figure:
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
