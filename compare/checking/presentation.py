"""The report of a check: its summary, tables, error map and JSON document."""

import math
from collections.abc import Mapping
from typing import Any

from coils import as_system
from compare.checking.figures import error_figures
from compare.checking.findings import problem_type
from compare.checking.result import FINDINGS, CheckResult, Sample
from compare.core.frequencies import CONVENTIONS
from compare.reporting import methods, report_of
from compare.reporting.document import (
    Cell,
    Column,
    Number,
    Report,
    Section,
    Statement,
    Table,
)
from compare.reporting.geometry import describe
from compare.subjects.families import Range

_SHOWN_SAMPLES = 5
_NOTE = "The error is formula/FEM − 1."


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
        Section(FINDINGS, explanation(result), figures=error_figures(result)),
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
        data=check_data(result),
        parts=describe(result.worst.parts),
        parts_title="The worst case",
        methods=_methods(result),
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
            sample.signed_error,
            sample.verdict,
        ]
        rows.append(row)
    title = "Every sample that the FEM judged" if full else "The largest errors"
    return Table(key, title, columns, rows, _NOTE, terminal=not full)


def _labelled(result: CheckResult, name: str, value: float) -> Cell:
    labels = getattr(result.subject.parameters.get(name), "labels", ())
    return labels[int(value)] if labels else value


def _number(value: Any, digits: int) -> Cell:
    return f"{value:.{digits}g}" if isinstance(value, complex) else Number(value, digits)


def _methods(result: CheckResult) -> list[Statement]:
    guide = "closed forms" if result.map.against == "closed forms" else "interpolated errors"
    search = (
        f"The formula was evaluated at {result.screened:,} points"
        f"; the {guide} steered a search for its largest error, and the finite elements judged "
        f"{len(result.samples):,} points"
    )
    judged = [(sample.parts, sample.reference) for sample in result.samples]
    return [
        *methods.judged_methods(judged, result.tol),
        *methods.formula_source(result.method),
        Statement(search),
    ]


def check_data(result: CheckResult) -> dict[str, Any]:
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
        "signed_error": sample.signed_error,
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
            f"Its worst error is {worst.signed_error:+.2g} ({digits}), at {where}."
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
    fault = f"Its worst error is {worst.signed_error:+.2g} ({digits})"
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
        error = f"{largest.signed_error:+.2g}"
        lines.append(f"Where it gave a number, the worst error is {error}, at {where}.")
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
