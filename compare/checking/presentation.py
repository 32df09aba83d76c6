"""The report of a check: its summary, tables, error map and JSON document."""

import math
from collections.abc import Mapping
from typing import Any

from coils import as_system
from compare.checking.findings import problem_type
from compare.checking.result import FINDINGS, CheckResult, Sample
from compare.core.frequencies import CONVENTIONS
from compare.reporting import report_of
from compare.reporting.document import (
    Axis,
    Cell,
    Column,
    Figure,
    LinePlot,
    MapPlot,
    Number,
    Report,
    Section,
    Series,
    Table,
)
from compare.reporting.geometry import describe
from compare.subjects.families import Range

_SHOWN_SAMPLES = 5
_SMALLEST_ERROR = 1e-16  # stands in for zero on a logarithmic scale
_MARK_COLOURS = {"FEM: agree": 5, "FEM: disagree": 1, "FEM: inconclusive": 3, "worst": 4}


@report_of.register
def check_report(result: CheckResult) -> Report:
    deciding_first = sorted(result.samples, key=lambda s: (s.verdict != result.verdict, -s.error))
    by_shape: dict[tuple[float, ...], Sample] = {}
    for sample in deciding_first:
        by_shape.setdefault(tuple(sample.shape.values()), sample)
    subject, worst = result.subject, result.worst
    overlaps = "" if subject.overlap or len(worst.parts) == 1 else " Overlaps were left out."
    conventions = [CONVENTIONS] * (as_system(worst.parts).frequency is not None)
    sections = [
        Section("How it was called", [*result.arguments.lines, *conventions]),
        Section(FINDINGS, explanation(result), figures=_figures(result)),
        Section(
            "The worst shapes",
            [f"# The worst parts\n{', '.join(map(repr, worst.parts))}"],
            tables=[_table(result, "worst", list(by_shape.values())[:_SHOWN_SAMPLES], full=False)],
        ),
        Section(
            "What was tried",
            [
                f"The search tried {result.screened:,} points, and the FEM judged "
                f"{len(result.samples)}, from these ranges: {as_ranges(result.ranges)}.{overlaps}"
            ],
            tables=[_table(result, "samples", deciding_first, full=True)],
        ),
    ]
    return Report(
        command="check",
        title=f"Check of {result.method}",
        verdict=result.verdict,
        summary=summary(result),
        sections=[s for s in sections if s.text or s.tables or s.figures],
        data=_data(result),
        parts=describe(result.worst.parts),
        parts_title="The worst case",
    )


def _table(result: CheckResult, key: str, samples: list[Sample], full: bool) -> Table:
    names = [n for n in result.ranges if full or n in result.subject.shown]
    unit = result.subject.unit
    units = {"size": "m", "current": "A", "current2": "A", "frequency": "Hz"}
    columns = [Column(name, units.get(name, "")) for name in names]
    columns += [Column("formula", unit), Column("FEM", unit), Column("FEM ±", "relative", 1)]
    columns += [Column("interval"), Column("error", "relative", 2), Column("verdict")]
    rows = []
    for sample in samples:
        reference = sample.reference
        digits = max(1, int(-math.log10(min(1, max(reference.resolution, 1e-16)))))
        row = [_labelled(result, name, sample.point[name]) for name in names]
        row += [
            problem_type(sample.problem) or _number(sample.value, digits),
            _number(reference.value, digits),
            reference.resolution,
            reference.kind,
            sample.error,
            sample.verdict,
        ]
        rows.append(row)
    title = "Every sample that the FEM judged" if full else "The largest errors"
    return Table(key, title, columns, rows, terminal=not full)


def _labelled(result: CheckResult, name: str, value: float) -> Cell:
    labels = getattr(result.subject.parameters.get(name), "labels", ())
    return labels[int(value)] if labels else value


def _number(value: Any, digits: int) -> Cell:
    return f"{value:.{digits}g}" if isinstance(value, complex) else Number(value, digits)


def _figures(result: CheckResult) -> list[Figure]:
    if not result.map.axes or not result.map.errors:
        return []
    plot = _line(result) if len(result.map.axes) == 1 else _map(result)
    caption = (
        f"The largest relative error in each cell against the {result.map.against}, over all that "
        f"else was varied, with the tolerance of {result.tol:g}. Errors above 1 are drawn as 1. "
        "The marks are the FEM's verdicts"
        + (
            ", and the errors between them are interpolated."
            if result.map.against == "FEM"
            else "."
        )
    )
    return [Figure("map", [plot], caption)]


def _axis(result: CheckResult, name: str) -> Axis:
    low, high = result.ranges[name]
    return result.subject.axis(name, log=low > 0 and high > 5 * low)


def _drawable(result: CheckResult) -> list[float | None]:
    errors = result.map.errors
    return [
        min(max(error, _SMALLEST_ERROR), 1) if math.isfinite(error) else None for error in errors
    ]


def _groups(result: CheckResult) -> dict[str, list[Sample]]:
    groups = {
        f"FEM: {verdict}": [s for s in result.samples if s.verdict == verdict and not s.problem]
        for verdict in ("agree", "disagree", "inconclusive")
    }
    return {label: group for label, group in (groups | {"worst": [result.worst]}).items() if group}


def _failed_cells(result: CheckResult) -> list[tuple[float, ...]]:
    cells = zip(result.map.centres, result.map.errors, strict=True)
    return [centre for centre, error in cells if math.isinf(error)]


def _line(result: CheckResult) -> LinePlot:
    (name,) = result.map.axes
    series = [
        Series("largest error", [x for (x,) in result.map.centres], _drawable(result), "line"),
        Series("tolerance", result.ranges[name], [result.tol] * 2, "dashed"),
    ]
    for label, group in _groups(result).items():
        # The FEM cannot see an error below its own half-width.
        errors = [min(max(sample.error, sample.reference.resolution), 1) for sample in group]
        series.append(Series(label, [sample.shape[name] for sample in group], errors, "points"))
    if failed := [x for (x,) in _failed_cells(result)]:
        series.append(Series("no value", failed, [1.0] * len(failed), "points"))
    return LinePlot("Where it holds", _axis(result, name), Axis("relative error", log=True), series)


def _map(result: CheckResult) -> MapPlot:
    x, y = result.map.axes
    marks = [
        Series(label, [s.shape[x] for s in group], [s.shape[y] for s in group], "points")
        for label, group in _groups(result).items()
    ]
    for mark in marks:
        mark.colour = _MARK_COLOURS[mark.label]
    if failed := _failed_cells(result):
        marks.insert(
            0, Series("no value", [c[0] for c in failed], [c[1] for c in failed], "points", 7)
        )
    return MapPlot(
        "Where it holds",
        _axis(result, x),
        _axis(result, y),
        Axis("relative error", log=True),
        xs=[centre[0] for centre in result.map.centres],
        ys=[centre[1] for centre in result.map.centres],
        values=_drawable(result),
        contours=[result.tol],
        marks=marks,
    )


def _data(result: CheckResult) -> dict[str, Any]:
    return {
        "schema": 1,
        "method": result.method,
        "family": result.family,
        "quantity": result.quantity,
        "unit": result.subject.unit,
        "tol": result.tol,
        "ranges": result.ranges,
        "overlap": result.overlap,
        "verdict": result.verdict,
        "doubt": result.doubt and result.doubt._asdict(),
        "arguments": result.arguments.as_dict(),
        "digits": result.digits,
        "screened": result.screened,
        "worst": _sample_data(result.worst) | {"parts": describe(result.worst.parts)},
        "findings": [
            {"kind": finding.kind, "message": finding.message, "parts": describe(finding.parts)}
            for finding in result.findings
        ],
        "map": vars(result.map),
        "rows": [_sample_data(sample) for sample in result.samples],
    }


def _sample_data(sample: Sample) -> dict[str, Any]:
    return {
        "shape": sample.shape,
        "placement": sample.placement,
        "value": sample.value,
        "problem": sample.problem or None,
        "fem": sample.reference.value,
        "lower": sample.reference.lower,
        "upper": sample.reference.upper,
        "interval": sample.reference.kind,
        "error": sample.error,
        "verdict": sample.verdict,
    }


_PLACES = {"place", "along", "component"}


def summary(result: CheckResult) -> str:
    claim = f"with the FEM to {result.tol:g} ({result.subject.words})"
    worst, count = result.worst, len(result.samples)
    deciding = sum(sample.verdict == result.verdict for sample in result.samples)
    where = result.subject.where(worst.point)
    digits = f"{math.floor(10 * result.digits) / 10:g} digits"
    if result.verdict == "agree":
        # An error within the FEM's own interval says only that the formula is at least as good.
        resolved = worst.error > 2 * worst.reference.resolution
        return f"{result.method} agrees {claim}. " + (
            f"Its worst error is {worst.error:.2g} ({digits}), at {where}."
            if resolved
            else f"The FEM confirms {digits} everywhere, and finds no error within its resolution."
        )
    if result.verdict == "inconclusive":
        detail = f" That is so at {deciding} of {count} samples, such as {where}." * bool(deciding)
        if deciding and not worst.problem:
            detail += (
                f" There the half-width is {worst.reference.resolution:.2g} of the value, and the "
                f"formula is {worst.error:.2g} from the middle."
            )
        return f"It is not certain whether {result.method} agrees {claim}: {result.doubt}.{detail}"
    fault = f"Its worst error is {worst.error:.2g} ({digits})"
    if worst.problem:
        fault = f"It {problem_type(worst.problem)}"
    return f"{result.method} does not agree {claim}. {fault}, at {where}."


def explanation(result: CheckResult) -> list[str]:
    """The findings, and where the formula holds."""
    lines = [finding.message for finding in result.findings]
    wrong = [s for s in result.samples if s.verdict == "disagree" and not s.problem]
    if wrong and result.worst.problem:
        largest = max(wrong, key=lambda sample: sample.error)
        where = result.subject.where(largest.point)
        lines.append(f"Where it gave a number, the worst error is {largest.error:.2g}, at {where}.")
    if result.verdict == "disagree":
        share = f"{result.tol:g} at {math.floor(1000 * result.map.share) / 10:g}% of the points"
        holds = {
            name: span
            for name, span in (result.map.holds or {}).items()
            if not (result.subject.parameters[name].integer and span == result.ranges[name])
        }
        # Of a field, the findings name the places better than their numbers do.
        box = "" if result.subject.members and holds.keys() & _PLACES else as_ranges(holds)
        if result.map.against == "FEM":
            box = box and f" The FEM confirms that at corners of the ranges {box}."
            lines.append(f"By interpolation it holds to {share}.{box}")
        else:
            lines.append(f"It holds to {share} tried{box and ', and at all those with '}{box}.")
    return lines


def as_ranges(ranges: Mapping[str, Range]) -> str:
    """
    >>> as_ranges({"width": (0.01, 0.5), "height": (2, 2)})
    'width 0.01 to 0.5, height 2'
    """
    return ", ".join(
        f"{name} {low:.12g}" + (f" to {high:.12g}" if high > low else "")
        for name, (low, high) in ranges.items()
    )
