"""A convergence study as a report: the table of levels, the figure and the JSON document."""

import math
from collections.abc import Callable
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from coils import as_system
from compare.convergence.methods import method_label
from compare.convergence.result import Convergence, ConvergenceByFrequency, Level
from compare.convergence.statements import study_methods
from compare.convergence.wording import reference_in_words
from compare.core.frequencies import conventions, in_words
from compare.core.verdicts import SEVERITY
from compare.reporting import report_of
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
from compare.reporting.geometry import describe, walls_in_words
from compare.reporting.impedances import impedance_figures
from compare.reporting.text import cell_text, justified


@report_of.register
def convergence_report(study: Convergence) -> Report:
    return Report(
        command="converge",
        title="Convergence study",
        verdict="" if study.verdict == "not_applicable" else study.verdict,
        summary=study.summary,
        sections=study_sections(study, ""),
        data={"schema": 1} | study_data(study),
        parts=describe(study.parts) if study.parts else (),
        methods=study_methods([study]),
    )


@report_of.register
def _frequencies_report(result: ConvergenceByFrequency) -> Report:
    studies = result.studies
    first, documents = studies[0], [study_data(study) for study in studies]
    said = conventions(*(study.frequency for study in studies))
    lines: list[list[Cell]] = [
        [x.frequency, x.quantity, x.levels[-1].error, x.order, x.gci, x.verdict]
        for study in studies
        for x in study.components or [study]
    ]
    columns = [Column("frequency", "Hz"), Column("of"), Column("error", "relative", 2)]
    columns += [Column("order", digits=3), Column("GCI", "relative", 2), Column("verdict")]
    table = Table("frequencies", "The finest mesh at each frequency", columns, lines)
    points = [(x.frequency or 0.0, (x.reference, x.levels[-1].value)) for x in studies]
    curves = {"": points} if first.is_impedance and first.components else {}
    figures = impedance_figures(curves, ("reference", "finest mesh"))
    details = [
        section
        for k, x in enumerate(studies, 1)
        for section in study_sections(x, f"-{k}", f"At {in_words(x.frequency or 0)}")
    ]
    worst = max(studies, key=lambda study: SEVERITY.get(study.verdict, 0))
    agreeing = sum(study.verdict == "agree" for study in studies)
    summary = f"{agreeing} of {len(studies)} frequencies agree."
    if worst.verdict != "agree":
        summary += f" At {in_words(worst.frequency or 0)}: {worst.summary}"
    data = {"schema": 1, "verdict": result.verdict, "summary": summary, "conventions": said}
    data["rows"] = [{"frequency": x["frequency"]} | row for x in documents for row in x["rows"]]
    sections = [Section("Frequencies", said, [table], figures), *details]
    return Report(
        "converge", "Convergence study", result.verdict, summary, sections,
        data | {"studies": documents}, describe(first.parts), methods=study_methods(studies),
    )  # fmt: skip


def study_sections(study: Convergence, suffix: str, one_of_many: str = "") -> list[Section]:
    """A study that is `one_of_many` has that title, and is kept out of the terminal."""
    terminal = not one_of_many
    how = f"from {study.source}"
    if study.refine != "table":
        how = f"by {study.refine} refinement (mesh: {study.source})"
    if study.solver == "textbook":
        how += f", with the textbook solver ({method_label(study.settings)})"
    walls = walls_in_words(as_system(study.parts)) if study.parts else []
    sections = []
    for number, each in enumerate(study.components or [study]):
        text = f"This follows {each.quantity} {how}."
        if each.reference is not None and reference_in_words(each) == "closed form":
            text += f" Its closed form is {each.reference:.12g} {each.unit}."
        elif each.reference is not None:
            error = each.reference_error or 0.0
            value = cell_text(justified(each.reference, error), Column(""))
            text += f" Its reference is {value} ± {error:.2g} {each.unit}, by {each.method}."
        tables, figure = [_levels_table(each), _estimates_table(each)], _figure(each)
        figure.key += suffix + "-imaginary" * number
        for table in tables:
            table.key, table.terminal = table.key + suffix + "-imaginary" * number, terminal
        notes = [text, *([] if number else [*walls, *conventions(study.frequency)])]
        title = "Levels" if terminal else f"{one_of_many}: {each.quantity}"
        sections.append(Section(title, notes if terminal else [], tables, [figure]))
    return sections


def _table(key: str, title: str, columns: list[tuple[Column, list[Any]]], note: str) -> Table:
    """A table with the levels numbered, and without the columns that would be empty."""
    filled = [(column, cells) for column, cells in columns if any(c is not None for c in cells)]
    rows = zip(*(cells for _, cells in filled), strict=True)
    headings = [Column("level"), *(column for column, _ in filled)]
    return Table(key, title, headings, [[k, *row] for k, row in enumerate(rows, 1)], note)


def _each(study: Convergence, field: str) -> list[Any]:
    return [getattr(level, field) for level in study.levels]


def _levels_table(study: Convergence) -> Table:
    columns = [
        (Column("h", digits=3), _each(study, "h")),
        (Column("degree"), _each(study, "degree")),
        (Column("cells"), _each(study, "cells")),
        (Column("dofs"), _each(study, "dofs")),
        (Column("time", "s", 2), _each(study, "seconds")),
        (Column("value", study.unit), [_value(study, level.value) for level in study.levels]),
        (Column("error", "relative", 2), _each(study, "error")),
        (Column("of the mesh", digits=2), _each(study, "mesh_error")),
        (Column("of the boundary", digits=2), _each(study, "boundary_error")),
    ]
    return _table("levels", "Values", columns, f"h = {study.h_meaning}.")


def _estimates_table(study: Convergence) -> Table:
    own = "bound" if all(_each(study, "bounds")) else "estimate"
    columns = [
        (Column("behaviour"), [_behaviour(level) for level in study.levels]),
        (Column("order", digits=3), _each(study, "order")),
        (Column("Richardson", study.unit), [_value(study, x.richardson) for x in study.levels]),
        (Column("GCI", "relative", 2), _each(study, "gci")),
        (Column("GCI/error", digits=3), _each(study, "gci_ratio")),
        (Column(f"{own}/error", digits=3), _each(study, "estimate_ratio")),
    ]
    note = (
        "A ratio below 1 means that the estimate understates the true error."
        if study.reference
        else ""
    )
    return _table("estimates", "Order and error estimates", columns, note)


def _behaviour(level: Level) -> str:
    if level.status == "too_few_levels":
        return ""
    return level.status.replace("pre_", "pre-").replace("_", " ")


def _value(study: Convergence, value: float | None) -> Cell:
    """A value with enough digits to show the last change of the sequence."""
    if value is None:
        return None
    values = _each(study, "value")
    change = abs(values[-1] - values[-2]) if len(values) > 1 else 0
    digits = 2 - math.floor(math.log10(change / abs(value))) if change and value else 12
    return Number(value, min(max(digits, 3), 13))


def x_axis_of(study: Convergence) -> tuple[Axis, Callable[[Level], Any]]:
    """The axis of what a study varies, and where a level lies on it."""
    if study.varied == "degree":
        return Axis("polynomial degree"), attrgetter("degree")
    return Axis(f"h = {study.h_meaning}", log=True), attrgetter("h")


def _figure(study: Convergence) -> Figure:
    def series(label: str, y: Callable[[Level], float | None], style: Any) -> Series:
        return Series(label, x, [abs(y(level) or 0) or None for level in study.levels], style)

    by_degree, (x_axis, step) = study.varied == "degree", x_axis_of(study)
    x = list(map(step, study.levels))
    values = [Series("value", x, _each(study, "value"))]
    for label, limit in (
        (reference_in_words(study), study.reference),
        ("Richardson", study.richardson),
    ):
        if limit is not None:
            values.append(Series(label, [x[0], x[-1]], [limit, limit], "dashed"))
    panels = [LinePlot("Value", x_axis, Axis("value", study.unit), values)]
    own = "solver's bound" if all(_each(study, "bounds")) else "solver's estimate"
    scale = abs(study.reference or 1)
    errors = [
        series("true error", lambda level: level.error, "line+points"),
        series(own, lambda level: (level.estimate or 0) / scale, "dashed"),
        series("the mesh's", lambda x: x.mesh_error if x.boundary_error else None, "dashed"),
        series("the boundary's", lambda level: level.boundary_error, "dashed"),
        series("GCI", lambda level: level.gci, "points"),
    ]
    if drawn := [curve for curve in errors if any(curve.y)]:
        slopes = [] if by_degree else _reference_slopes(study)
        panels.append(LinePlot("Error", x_axis, Axis("relative error", log=True), drawn, slopes))
    return Figure("convergence", panels, f"Convergence of {study.quantity}.")


def _reference_slopes(study: Convergence) -> list[float]:
    """The whole orders next to the observed one, or else the commonest."""
    if study.order is None:
        return [1, 2, 4]
    nearest = max(round(study.order), 1)
    return sorted(
        {nearest, max(math.floor(study.order + 0.2), 1), math.ceil(study.order - 0.2) or 1}
    )


def study_data(study: Convergence) -> dict[str, Any]:
    shown = ("quantity", "unit", "refine", "source", "h_meaning", "reference", "tol", "verdict")
    finest = ("status", "order", "richardson", "gci")
    more: tuple[str, ...] = (
        "summary",
        "method",
        "reference_error",
        "frequency",
        "varied",
        "solver",
    )
    more += ("observed_order", "theoretical_order")
    return {name: getattr(study, name) for name in shown + finest + more} | {
        "settings": dict(study.settings),
        "note": str(study.doubt or ""),
        "conventions": conventions(study.frequency),
        "rows": [asdict(level) for level in study.levels],
        "components": [study_data(each) for each in study.components],
    }
