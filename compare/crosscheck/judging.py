"""Our two methods against each other, row by row."""

import cmath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import analytic
from compare.core.ladder import why_no_narrower
from compare.core.quantities import QUANTITIES, PhysicalQuantity, Where
from compare.core.rows import listed_places
from compare.core.verdicts import (
    NEAR_ZERO,
    TOO_FEW_DIGITS,
    Assessment,
    Doubt,
    Interval,
    Scalar,
    assess,
    confirmed_digits,
)
from compare.crosscheck.result import CrossCheck, Row, RowVerdict
from fem.solution import Solution

_STEADY = (
    *("inductance", "axial_force", "radial_force", "energy"),
    *("circuit_inductance", "circuit_flux_linkage"),
)
_HARMONIC = ("impedance", "axial_force", "radial_force", "loss", "circuit_impedance")
_DIRECT = (*_HARMONIC, "inductance", "circuit_inductance")  # Z is then R alone
# What the boundary integral method can be held to, with a tenfold reserve.
_INEXACT_TOL, _INEXACT_FORCE_TOL = 1e-5, 1e-4
_ONE_DIGIT = 0.1
_LAST_DIGIT = 1e-12  # of the scale; no mesh confirms a smaller value, so none is tried
_FORMULAS_TOO_COARSE = Doubt("the second method's own error exceeds the tolerance", "raise --tol")
_ZERO = "zero by symmetry, or for want of a current"
_NO_DIGIT = "too small beside the system for the FEM to confirm a digit of it"


@dataclass(frozen=True)
class Referee:
    """The second method, if there is one, and the tolerances that every solution is held to."""

    formulas: analytic.Evaluation | None
    rtol: float
    asked_tol: float | None
    options: Mapping[str, Any]  # of `finer_solutions`

    def tol(self, unit: str) -> float:
        """Forces and values at points are derivatives, and get a digit less."""
        is_derived = unit in ("N", "T", "A/m", "T·m")
        usual = min(0.5, (100 if is_derived else 10) * self.rtol)
        if self.formulas and not self.formulas.is_exact:
            usual = max(usual, _INEXACT_FORCE_TOL if is_derived else _INEXACT_TOL)
        return self.asked_tol or usual

    def cross_check(self, solution: Solution) -> tuple[CrossCheck, list[Assessment]]:
        names = {None: _STEADY, 0.0: _DIRECT}.get(solution.frequency, _HARMONIC)
        judged = [each for name in names for each in self._rows(QUANTITIES[name], solution)]
        method = self.formulas.method if self.formulas else ""
        rows = tuple(row for row, _ in judged)
        result = CrossCheck(rows, self.rtol, self.tol("H"), self.tol("N"), solution, method)
        return result, [found for _, found in judged]

    def _rows(
        self, quantity: PhysicalQuantity, solution: Solution
    ) -> Iterator[tuple[Row, Assessment]]:
        places = listed_places(quantity, solution.parts)
        if not (self.formulas and places):
            return
        by_fem, by_formula = quantity.intervals(solution), quantity.intervals(self.formulas)
        scales, tol = np.asarray(quantity.scale(solution)), self.tol(quantity.unit)
        doubt = why_no_narrower(solution, **self.options)
        labels = quantity.labeller(solution.parts)
        for where in places:
            formula, scale = by_formula(where), scales[where].item()
            interval = replace(by_fem(where), doubt=doubt)
            verdict, found, note = _judge(quantity, solution, where, formula, interval, scale, tol)
            if self.asked_tol is None and verdict == "agree":
                found = replace(found, wants_narrower=False)
            is_judged = verdict != "not_applicable"
            row = Row(
                quantity=quantity.name,
                parts=labels(where),
                unit=quantity.unit,
                analytic=formula.value,
                fem=interval.value,
                lower=interval.lower,
                upper=interval.upper,
                interval=interval.kind if is_judged else "estimate",
                verdict=verdict,
                digits=None if note == _ZERO else digits_of(formula.value, interval),
                tolerance=tol * scale,
                analytic_error=formula.error,
                note=note,
                frequency=solution.frequency,
            )
            yield row, found


def digits_of(value: Scalar, interval: Interval) -> float | None:
    """Those that are confirmed, in the worse component. A zero has none to confirm."""
    if not cmath.isfinite(value):
        return None
    pairs = zip((value.real, value.imag), interval.components, strict=False)
    return min(
        (confirmed_digits(x, each.lower, each.upper) for x, each in pairs if x), default=None
    )


def _judge(
    quantity: PhysicalQuantity,
    solution: Solution,
    where: Where,
    formula: Interval,
    interval: Interval,
    scale: Scalar,
    tol: float,
) -> tuple[RowVerdict, Assessment, str]:
    if reason := _why_not_judged(formula, interval, solution):
        return "not_applicable", Assessment("not_applicable"), reason

    def judged(floor: Scalar, tol: float) -> Assessment:
        # The second method's own error, like a printed value's rounding, never counts against it.
        error = formula.half_width if formula.is_finite else 0.0
        found = assess(formula.value, replace(interval, floor=floor), tol, rounding=error)
        return (
            replace(found, doubt=_FORMULAS_TOO_COARSE) if found.doubt is TOO_FEW_DIGITS else found
        )

    is_zero = quantity.is_zero(solution, where, interval)
    floor = scale if is_zero else quantity.reference(solution, where, interval).floor
    own = judged(floor, tol)
    if own.verdict != "inconclusive":
        return own.verdict, own, _ZERO if is_zero and own.verdict == "agree" else ""
    found = judged(scale, tol)
    if found.verdict == "agree" and judged(floor, max(tol, _ONE_DIGIT)).verdict != "agree":
        remedy = (interval.doubt or NEAR_ZERO).remedy
        is_within_reach = abs(formula.value) > _LAST_DIGIT * abs(scale)
        return "unconfirmed", replace(own, wants_narrower=is_within_reach), f"{_NO_DIGIT}; {remedy}"
    # To agree only on the system's scale is second best, if a tolerance was asked for.
    return found.verdict, replace(found, wants_narrower=True), str(found.doubt or "")


def _why_not_judged(formula: Interval, interval: Interval, solution: Solution) -> str:
    has_formula, has_fem = cmath.isfinite(formula.value), cmath.isfinite(interval.value)
    if not (has_formula or has_fem):
        return "infinite or undefined by both methods"
    # For steady currents in air both methods have everything, so a gap in either is a fault.
    if (has_formula and has_fem) or (solution.parts.is_in_air and not solution.frequency):
        return ""
    return "not defined by the finite elements" if has_formula else "not given by the second method"
