"""A sweep as a report: tables, figures and the JSON document."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from compare.core.asking import quantity_in_words
from compare.core.frequencies import CONVENTIONS
from compare.core.quantities import find_quantity
from compare.reporting import report_of
from compare.reporting.document import Cell, Column, Figure, Number, Report, Section, Table
from compare.reporting.geometry import describe
from compare.subjects.families import Placement, get_family
from compare.sweeping.export import CSV_NAME
from compare.sweeping.plots import cost_plot, error_curves, error_map
from compare.sweeping.result import MethodSummary, SweepResult
from compare.sweeping.study import Listed, Range, Spaced, Study

_MAPS_PER_FIGURE, _CURVES_PER_FIGURE = 4, 6
_LISTED_IN_FULL = 8


@report_of.register
def sweep_report(result: SweepResult) -> Report:
    study = result.study
    sections = [
        Section("The study", [_scope(result)], [_ranges_table(result)]),
        Section("Accuracy and cost", _troubles(result), [_methods(result)], _cost_figure(result)),
        Section("Where each method holds", [], _regions(result), _maps(result)),
        Section("Failed cases", [], _failures(result)),
        Section("Runs", [], [_runs(result)]),
    ]
    return Report(
        command="sweep",
        title=study.title,
        verdict=result.verdict,
        summary=_summary(result),
        sections=[section for section in sections if section.tables],
        data=_data(result),
        parts=_worst_parts(result),
        parts_title="The worst case",
        versions=result.runs[-1].versions if result.runs else {},
    )


def as_point(point: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {value:.4g}" for name, value in point.items())


def error_cell(error: float, resolved: bool) -> Cell:
    """An error that the reference could not see is shown as an upper limit."""
    if resolved or not math.isfinite(error):
        return Number(error, 2)
    unit = 10.0 ** math.floor(math.log10(error))
    return f"< {math.ceil(error / unit) * unit:.0e}"


def _summary(result: SweepResult) -> str:
    study = result.study
    groups: dict[str, list[str]] = {}
    for method in result.methods.values():
        groups.setdefault(_standing(method, study.tol), []).append(method.label)
    sentences = [f"{standing}: {', '.join(labels)}." for standing, labels in groups.items()]
    doubts = (each.doubt for each in result.methods.values() if each.verdict == "inconclusive")
    sentences += [f"It is open because {doubt}." for doubt in dict.fromkeys(doubts) if doubt]
    if result.failed:
        sentences.append(f"{result.failed:,} failed; --retry-failed computes them again.")
    if result.missing:
        sentences.append(f"{result.missing:,} are still missing; the same command resumes.")
    count = f"{result.recorded:,}" + (f" of {study.total:,}" if result.missing else "")
    return " ".join([f"{count} case{'s' * (study.total > 1)}.", *sentences])


def _standing(method: MethodSummary, tol: float) -> str:
    if method.verdict == "agree":
        return f"Within {tol:g} " + ("where it applies" if method.problems else "in every case")
    if method.verdict == "disagree":
        return f"Not always within {tol:g}"
    return "Undecided" if method.doubt else "Judged in no case, so try other ranges"


def _scope(result: SweepResult) -> str:
    study = result.study
    if study.reference == "analytic":
        reference = "the stable formulas, not the FEM; their accuracy is an estimate"
    else:
        kind = "estimates" if result.estimates else "bounds"
        reference = f"the FEM, whose intervals are {kind}"
    if math.isfinite(result.reference_error):
        reference += f" (median half-width {result.reference_error:.0e})"
    subject = f"{quantity_in_words(study.quantity)} of {study.family} shapes"
    return (
        f"The {study.model.words if study.model else subject}. The reference is {reference}. "
        + f"{CONVENTIONS} " * ("frequency" in study.ranges or _needs_a_frequency(study))
        + f"Every case is in {result.folder / CSV_NAME}."
    )


def _ranges_table(result: SweepResult) -> Table:
    rows = [
        ["size [m]" if name == "size" else name, _range_text(each, result.study.samples)]
        for name, each in result.study.ranges.items()
    ]
    return Table("ranges", "Ranges", [Column("parameter"), Column("values")], rows)


def _range_text(each: Range, samples: int) -> str:
    if isinstance(each, Listed):
        if each.count <= _LISTED_IN_FULL:
            return ", ".join(f"{value:.12g}" for value in each.values)
        return f"{min(each.values):.12g} to {max(each.values):.12g}, {each.count:,} listed values"
    count = f"{each.count:,} values" if isinstance(each, Spaced) else f"{samples:,} Sobol points"
    return f"{each.low:.12g} to {each.high:.12g}, {count}, {'log' if each.log else 'linear'}"


def _methods(result: SweepResult) -> Table:
    columns = [Column("method"), Column("agree"), Column("disagree"), Column("open")]
    columns += [Column("median error"), Column("worst error"), Column("time", "ms")]
    rows: list[list[Cell]] = [
        [
            each.label,
            *(each.counts[verdict] for verdict in ("agree", "disagree", "inconclusive")),
            error_cell(each.median_error, each.median_is_resolved),
            error_cell(each.worst_error, each.worst_is_resolved),
            float(f"{1e3 * each.median_seconds:.2g}"),
            each.verdict,
        ]
        for each in result.methods.values()
    ]
    note = '"<" marks a relative error too small for the reference to see. Times are medians.'
    return Table("methods", "Methods", [*columns, Column("verdict")], rows, note)


def _troubles(result: SweepResult) -> list[str]:
    lines = [
        f"{each.label} gave no number in {each.problems:,} of the cases. "
        f"In the first it {each.first_problem}."
        for each in result.methods.values()
        if each.problems
    ]
    if result.undefined:
        lines.append(
            f"In {result.undefined:,} of the cases the quantity is infinite, undefined or zero by "
            "symmetry. They have no relative error, and are not judged."
        )
    return lines


def _regions(result: SweepResult) -> list[Table]:
    if not (result.study.varied and result.recorded):
        return []
    rows: list[list[Cell]] = []
    for each in result.methods.values():
        region, worst = each.region, each.worst_point if each.worst_is_resolved else {}
        for name in result.study.varied:
            ends = region.ranges[name] if region else (None, None)
            rows.append([each.label, region.cases if region else 0, name, *ends, worst.get(name)])
    columns = [Column("method"), Column("cases"), Column("parameter")]
    columns += [Column(title, digits=4) for title in ("from", "to", "worst case")]
    note = "A box in which every sampled case agrees. `coilcheck check` searches between samples."
    return [Table("regions", f"Validity regions at {result.study.tol:g}", columns, rows, note)]


def _measured(result: SweepResult) -> list[MethodSummary]:
    return [each for each in result.methods.values() if math.isfinite(each.median_error)]


def _maps(result: SweepResult) -> list[Figure]:
    methods, varied = _measured(result), len(result.study.varied)
    if varied > 1:  # a map of upper limits alone would show the reference and not the method
        methods = [each for each in methods if each.worst_is_resolved or each.median_is_resolved]
    size = _CURVES_PER_FIGURE if varied == 1 else _MAPS_PER_FIGURE
    caption = "Relative error; where it is too small for the reference to see, its upper limit."
    if varied > 1:
        caption += " Colours, and the white line at the tolerance, are interpolated between cases."
    if varied > 2:
        caption += " Each point is the worst over the other parameters."
    figures = []
    for start in range(0, len(methods) if varied else 0, size):
        group = methods[start : start + size]
        panels: list[Any] = (
            [error_curves(result, group, "Error of each method")]
            if varied == 1
            else [error_map(result, each, each.label) for each in group]
        )
        figures.append(
            Figure(f"errors-{start // size + 1}" if start else "errors", panels, caption)
        )
    return figures


def _cost_figure(result: SweepResult) -> list[Figure]:
    caption = "Each method's median time, with a bar from its median error to its worst."
    return [Figure("cost", [cost_plot(result)], caption)] if _measured(result) else []


def _failures(result: SweepResult) -> list[Table]:
    rows: list[list[Cell]] = [
        [case.number, as_point({n: case.point[n] for n in result.study.varied}), case.failure]
        for case in result.failures
    ]
    note = f"The first {len(rows)} of {result.failed:,}." if result.failed > len(rows) else ""
    columns = [Column("case"), Column("point"), Column("cause")]
    return [Table("failures", "Failed cases", columns, rows, note)] if rows else []


def _runs(result: SweepResult) -> Table:
    rows: list[list[Cell]] = [
        [run.started, run.missing, ", ".join(map(" ".join, run.versions.items()))]
        for run in result.runs
    ]
    columns = [Column("started"), Column("cases missing"), Column("versions")]
    return Table("runs", "Runs", columns, rows, terminal=False)


def _worst_parts(result: SweepResult) -> list[dict[str, Any]]:
    """The parts of the case with the largest error, for the sketch."""
    if result.study.model or not (methods := _measured(result)):  # reading runs no model
        return []
    worst = max(methods, key=lambda each: each.worst_error).worst_point
    family = get_family(result.study.family)
    point = result.study.fixed | worst
    parts = family.build({name: point[name] for name in family.parameters}, Placement.at(point))
    names = ("worst case, first", "worst case, second") if family.is_pair else ("worst case",)
    return describe([replace(part, name=name) for part, name in zip(parts, names, strict=True)])


def _data(result: SweepResult) -> dict[str, Any]:
    return {
        "schema": 1,
        "folder": result.folder,
        "study": result.study,
        "unit": result.study.unit,
        "verdict": result.verdict,
        "total": result.study.total,
        "recorded": result.recorded,
        "missing": result.missing,
        "failed": result.failed,
        "computed": result.computed,
        "interval": "estimate" if result.estimates else "bound",
        "rows": [_method_data(each) for each in result.methods.values()],
        "failures": result.failures,
    }


def _method_data(method: MethodSummary) -> dict[str, Any]:
    fields = {key: value for key, value in vars(method).items() if key not in ("label", "errors")}
    doubt = method.doubt and method.doubt._asdict()
    return {"method": method.label, "verdict": method.verdict, **fields, "doubt": doubt}


def _needs_a_frequency(study: Study) -> bool:
    row = find_quantity(study.quantity)
    return study.is_complex or bool(row and row.needs_frequency)
