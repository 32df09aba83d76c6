"""Several methods' studies of one quantity as a report, with their true errors overlaid."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from compare.convergence.methods import method_label
from compare.convergence.presentation import study_data, study_sections, x_axis_of
from compare.convergence.result import Convergence, Level, MethodComparison
from compare.convergence.statements import study_methods
from compare.convergence.wording import reference_in_words
from compare.core.verdicts import SEVERITY
from compare.reporting import report_of
from compare.reporting.document import (
    Axis,
    Cell,
    Column,
    Figure,
    LinePlot,
    Report,
    Section,
    Series,
    Table,
)
from compare.reporting.geometry import describe

_COLUMNS = (
    Column("method"),
    Column("dofs"),
    Column("time", "s", 2),
    *(Column(title, digits=2) for title in ("error", "of the mesh", "of the boundary")),
    Column("observed order", digits=3),
    Column("in theory", digits=3),
    Column("verdict"),
)
_NOTE = (
    "Errors are those of the last level, relative and signed. The mesh's is what is left with "
    "Kelvin's exact boundary, and the boundary's is the rest. The observed order is that of the "
    "error that this refinement reduces, between the last two levels that resolve it."
)


@report_of.register
def comparison_report(result: MethodComparison) -> Report:
    studies, names = result.studies, _names(result)
    rows = [[name, *_cells(study)] for name, study in zip(names, studies, strict=True)]
    kept = [k for k in range(len(_COLUMNS)) if any(row[k] is not None for row in rows)]
    columns, rows = [_COLUMNS[k] for k in kept], [[row[k] for k in kept] for row in rows]
    first, summary = studies[0], _summary(result, names)
    shared = {k: x for k, x in first.settings.items() if all(s.settings[k] == x for s in studies)}
    text = (
        f"This follows {first.quantity} by {first.refine} refinement (mesh: {first.source}"
        f"{''.join(filter(None, ['; ' * bool(shared), method_label(shared)]))}), against the "
        f"{reference_in_words(first)}."
    )
    table = Table("methods", "The last level of each method", columns, rows, _NOTE)
    sections = [Section("Methods", [text], [table], _figures(result, names))]
    for k, (name, study) in enumerate(zip(names, studies, strict=True), 1):
        for section in study_sections(study, f"-{k}", name):
            section.figures = ()  # the overlay shows the same
            sections.append(section)
    documents = [{"label": name} | study_data(x) for name, x in zip(names, studies, strict=True)]
    data: dict[str, Any] = {"schema": 1, "verdict": result.verdict, "summary": summary}
    data["rows"] = [dict(x.settings) | asdict(level) for x in studies for level in x.levels]
    return Report(
        "converge", "Convergence of several methods", result.verdict, summary, sections,
        data | {"studies": documents}, describe(first.parts), methods=study_methods(studies),
    )  # fmt: skip


def _names(result: MethodComparison) -> list[str]:
    """By the settings in which they differ."""
    settings = [study.settings for study in result.studies]
    differing = [key for key in settings[0] if len({each[key] for each in settings}) > 1]
    return [method_label({key: each[key] for key in differing}) for each in settings]


def _cells(study: Convergence) -> list[Cell]:
    last = study.levels[-1]
    errors = last.error, last.mesh_error, last.boundary_error
    orders = study.observed_order, study.theoretical_order
    return [last.dofs, last.seconds, *errors, *orders, study.verdict]


def _summary(result: MethodComparison, names: list[str]) -> str:
    named = dict(zip(names, result.studies, strict=True))
    best = min(named, key=lambda name: abs(named[name].levels[-1].error or 0))
    worst = max(named, key=lambda name: SEVERITY.get(named[name].verdict, 0))
    agreeing, last = sum(map(bool, result.studies)), named[best].levels[-1]
    words = (
        f"{agreeing} of {len(names)} methods agree. The closest is {best}: "
        f"{abs(last.error or 0):.2g} from the {reference_in_words(named[best])}, with "
        f"{last.dofs:,} unknowns."
    )
    if not named[worst]:
        words += f" For {worst}, {named[worst].doubt or 'the limit is another value'}."
    return words


def _figures(result: MethodComparison, names: list[str]) -> list[Figure]:
    def panel(title: str, x: Axis, along: Callable[[Level], Any], error: str) -> LinePlot:
        series = [
            Series(
                name,
                list(map(along, study.levels)),
                [abs(getattr(level, error) or 0) or None for level in study.levels],
                colour=k,
            )
            for k, (name, study) in enumerate(zip(names, result.studies, strict=True))
        ]
        drawn = [each for each in series if any(each.y)]
        return LinePlot(title, x, Axis("relative error", log=True), drawn)

    axis, step = x_axis_of(result.studies[0])
    costs = {"unknowns": ("", "dofs"), "time": ("s", "seconds")}
    panels = [panel("", axis, step, "error")] + [
        panel("", Axis(label, unit, log=True), lambda level, key=key: getattr(level, key), "error")  # type: ignore[misc]
        for label, (unit, key) in costs.items()
    ]
    figures = [Figure("methods", panels, f"The true error of {result.studies[0].quantity}.")]
    parts = [
        panel(f"The {part}'s error", axis, step, f"{part}_error") for part in ("mesh", "boundary")
    ]
    if all(each.series for each in parts):
        figures.append(Figure("error-sources", parts, "The two errors that add up to the whole."))
    return figures
