"""A check's outcome in sentences."""

import math
from collections.abc import Mapping

from compare.checking.result import CheckResult
from compare.checking.slips import problem_type
from compare.subjects.families import Range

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
        lines.append(f"Among its numbers the worst error is {largest.error:.2g}, at {where}.")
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
