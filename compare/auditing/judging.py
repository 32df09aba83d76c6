"""The verdict on one printed value. docs/methods/audit.md states the rules."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from compare.auditing.papers import Arguments, Cause, PrintedValue
from compare.auditing.recipe import Recipe
from compare.claims.digits import (
    RESOLUTION,
    matches,
    shown_like,
    significant_digits,
    slip,
    tolerance,
)
from compare.core.verdicts import judge

AuditVerdict = Literal["confirmed", "approximation", "discrepant", "not_checkable"]

# The largest relative error that passes for a result of a method that we cannot repeat exactly.
APPROXIMATION_LIMIT = 0.05
# Within the resolution, a difference above this is the paper's and not the rounding of our doubles.
_ROUNDING = 5e-14


@dataclass(frozen=True)
class AuditRow:
    """A printed value and the verdict on it. All numbers are in `unit`."""

    source: str
    location: str
    printed: str
    unit: str
    computed: float | None  # the true value
    verdict: AuditVerdict
    note: str
    block: str  # the table or example alone
    line: str  # the location without its column
    method_value: float | None = None  # what the approximate method behind it really gives
    witness: str = ""  # the second method that decided against it
    cause: str = ""
    undecided: bool = False  # not checkable through a shortcoming of ours
    slip: str = ""  # the slip that it shares with values elsewhere in its paper

    @property
    def error(self) -> float | None:
        """The relative error of the printed value."""
        return float(self.printed) / self.computed - 1 if self.computed else None


class Judge:
    """Judges printed values, and computes each distinct case once."""

    def __init__(self, recipes: Mapping[str, Recipe]) -> None:
        self._recipes = recipes
        self._results: dict[tuple[Any, ...], Any] = {}

    def __call__(self, value: PrintedValue) -> AuditRow:
        row = self._judge(value)
        return replace(row, note=" ".join(filter(None, (row.note, value.remark))))

    def _judge(self, value: PrintedValue) -> AuditRow:
        row = AuditRow(
            value.source,
            value.location,
            value.printed,
            value.unit,
            computed=None,
            verdict="not_checkable",
            note=value.unchecked,
            block=value.block,
            line=value.line,
        )
        if value.unchecked:
            return row
        true = self._compute(value, value.recipe)
        if not math.isfinite(true):
            return replace(row, note=f"The formula gives {true}.", undecided=True)
        by_method = self._compute(value, value.method) if value.method else None
        row = replace(row, computed=true, method_value=by_method)
        if matches(value.printed, true):
            return replace(row, verdict="confirmed", note=_confirmation(row, true))
        if by_method is not None and matches(value.printed, by_method):
            note = f"It is what its approximate method gives. {_true_error(row)}"
            return replace(row, verdict="approximation", note=note)
        if value.approximate and _roughly(value.printed, true):
            origin = "From an approximate method that we cannot repeat."
            if by_method is not None:
                given = shown_like(value.printed, by_method)
                origin = f"From an approximate method, which gives {given} in our evaluation."
            note = f"{origin} {_true_error(row)}"
            return replace(row, verdict="approximation", note=note)
        return self._contest(value, row)

    def _contest(self, value: PrintedValue, row: AuditRow) -> AuditRow:
        """The formula is against the value: see whether an independent method is too."""
        has_own_witness = value.method and self._recipes[value.method].witnesses
        recipe = value.method if has_own_witness else value.recipe
        expected = self._compute(value, recipe)
        for witness in self._recipes[recipe].witnesses:
            evidence = self._call(witness, value.arguments)
            if evidence is None:
                continue
            middle, error = evidence.value / value.scale, evidence.error / value.scale
            interval = middle - error, middle + error
            if judge(expected, *interval, RESOLUTION * abs(expected)) == "disagree":
                note = f"Our two methods differ: {middle:.12g} by {evidence.method}."
                return replace(row, note=note, undecided=True)
            if judge(float(value.printed), *interval, tolerance(value.printed)) == "disagree":
                return self._convict(value, row, evidence.method)
        note = "The formula differs, but no independent method settles it."
        return replace(row, note=note, undecided=True)

    def _convict(self, value: PrintedValue, row: AuditRow, witness: str) -> AuditRow:
        true = self._compute(value, value.recipe)
        meant = true if row.method_value is None else row.method_value
        stored = next((cause for cause in value.causes if self._holds(cause, value)), Cause(""))
        cause = stored.text or slip(value.printed, meant)
        note = f"The right value is {shown_like(value.printed, true)}"
        if shown_like(value.printed, meant) != shown_like(value.printed, true):
            note += f", and its approximate method gives {shown_like(value.printed, meant)}"
        note += f" (by formula and by {witness})."
        if cause:
            note += f" Likely cause: {cause}."
        return replace(
            row, verdict="discrepant", note=note, witness=witness, cause=cause, slip=stored.slip
        )

    def _holds(self, cause: Cause, value: PrintedValue) -> bool:
        if not (cause.recipe or cause.given):
            return True
        altered = replace(value, arguments=value.arguments | cause.given)
        result = self._compute(altered, cause.recipe or value.method or value.recipe)
        if value.approximate:
            return _roughly(value.printed, result)
        return matches(value.printed, result)

    def _compute(self, value: PrintedValue, recipe: str) -> float:
        return float(self._call(self._recipes[recipe].formula, value.arguments)) / value.scale

    def _call(self, function: Callable[..., Any], arguments: Arguments) -> Any:
        key = (function, *sorted(arguments.items()))
        if key not in self._results:
            self._results[key] = function(**arguments)
        return self._results[key]


def _roughly(printed: str, value: float) -> bool:
    return abs(float(printed) - value) <= APPROXIMATION_LIMIT * abs(value)


def _true_error(row: AuditRow) -> str:
    if row.error is None:
        return "The true value is zero."
    return f"Its true relative error is {row.error:+.1e}."


def _confirmation(row: AuditRow, true: float) -> str:
    digits = significant_digits(row.printed)
    if row.method_value is not None and not matches(row.printed, row.method_value):
        given = shown_like(row.printed, row.method_value)
        return f"It is the true value, although the method that it is ascribed to gives {given}."
    if tolerance(row.printed) == RESOLUTION * abs(float(row.printed)):
        note = f"Judged to {RESOLUTION:g}, not to all {digits} digits."
        if row.error and abs(row.error) > max(_ROUNDING, 10.0 ** (1 - digits)):
            note += f" It is off by {row.error:+.0e}."
        return note
    if abs(float(row.printed) - true) > tolerance(row.printed) / 2:
        return f"The last digit is not the nearest: {shown_like(row.printed, true)}."
    return ""
