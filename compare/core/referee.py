"""Judge the formulas against the finite elements, row by row."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, replace

import analytic
from coils import System
from compare.core.asking import listed_forces, listed_terms
from compare.core.ladder import Rung
from compare.core.quantities import QUANTITIES
from compare.core.questions import Question, Solved, intervals, remarks, systems_of
from compare.core.rows import CrossCheck, Row, RowVerdict, digits_of
from compare.core.verdicts import (
    NEAR_ZERO,
    TOO_FEW_DIGITS,
    Assessment,
    Doubt,
    Interval,
    Scalar,
    assess,
)

Formulas = Solved[analytic.Evaluation]

# The forces come second.
_STEADY = ("inductance", "energy", "circuit_inductance", "circuit_flux_linkage")
_HARMONIC = ("impedance", "loss", "circuit_impedance")
_DIRECT = (*_HARMONIC, "inductance", "circuit_inductance")  # Z is then R alone
# What the boundary integral method can be held to, with a tenfold reserve.
_INEXACT_TOL, _INEXACT_FORCE_TOL = 1e-5, 1e-4
_ONE_DIGIT = 0.1
_LAST_DIGIT = 1e-12  # of the scale; no mesh confirms a smaller value, so none is tried
_FORMULAS_TOO_COARSE = Doubt("the second method's own error exceeds the tolerance", "raise --tol")
_ZERO = "zero by symmetry, or for want of a current"
_NO_DIGIT = "too small beside the system for the FEM to confirm a digit of it"


def usual_questions(system: System) -> list[Question]:
    """What both methods are compared on unless the user asks for something else."""
    names = {None: _STEADY, 0.0: _DIRECT}.get(system.frequency, _HARMONIC)
    names = (names[0], *listed_forces(system), *names[1:])
    if any(part.source.is_applied for part in system):
        names = (*names, "flux_linkage", "moment")
    return [term for name in names for term in listed_terms(QUANTITIES[name], system)]


def formulas_for(questions: Sequence[Question]) -> Formulas:
    """The second method for all that these need. It raises `analytic.NoFormulaError` if none is."""
    formulas = Solved(analytic.evaluate)
    for system in systems_of(questions):
        formulas(system)
    return formulas


def method_in_words(formulas: Formulas) -> str:
    return " and ".join(dict.fromkeys(each.method for each in formulas))


@dataclass(frozen=True)
class Referee:
    """The second method, if there is one, and the tolerances that every solution is held to."""

    formulas: Formulas | None
    rtol: float
    asked_tol: float | None

    def tol(self, is_derivative: bool) -> float:
        """Forces and values at points are derivatives, and get a digit less."""
        usual = min(0.5, (100 if is_derivative else 10) * self.rtol)
        if not all(each.is_exact for each in self.formulas or ()):
            usual = max(usual, _INEXACT_FORCE_TOL if is_derivative else _INEXACT_TOL)
        return self.asked_tol or usual

    def cross_check(
        self, system: System, questions: Sequence[Question], rung: Rung
    ) -> tuple[CrossCheck, list[Assessment]]:
        """With no second method there are no rows."""
        judged, method = [], ""
        if self.formulas:
            by_fem, by_formula = intervals(questions, rung), intervals(questions, self.formulas)
            doubt, method = rung.doubt, method_in_words(self.formulas)
            # For steady currents in air both methods have everything, so a gap is a fault.
            has_all = system.is_in_air and not system.frequency
            judged = [
                self._row(question, rung, formula, replace(fem, doubt=doubt), system, has_all)
                for question, formula, fem in zip(questions, by_formula, by_fem, strict=True)
            ]
        rows, solution = tuple(row for row, _ in judged), rung.get(system) or rung.limiting
        notes = dict.fromkeys(
            note for each in (*rung, *(self.formulas or ())) for note in each.notes
        ) | dict.fromkeys(remarks(questions, rung) if rows else ())
        tols = self.tol(False), self.tol(True)
        result = CrossCheck(rows, self.rtol, *tols, solution, method, notes=tuple(notes))
        return result, [found for _, found in judged]

    def _row(
        self,
        question: Question,
        rung: Rung,
        formula: Interval,
        fem: Interval,
        system: System,
        has_all: bool,
    ) -> tuple[Row, Assessment]:
        scale, tol = question.scale(rung), self.tol(question.is_derivative)
        verdict: RowVerdict = "not_applicable"
        found = Assessment("not_applicable")
        if not (note := _why_not_judged(formula, fem, has_all)):
            verdict, found, note = _judge(formula, fem, question.reference(rung, fem), scale, tol)
        if self.asked_tol is None and verdict == "agree":
            found = replace(found, wants_narrower=False)
        row = Row(
            quantity=question.name,
            parts=question.owners,
            unit=question.unit,
            analytic=formula.value,
            fem=fem.value,
            lower=fem.lower,
            upper=fem.upper,
            interval="estimate" if verdict == "not_applicable" else fem.kind,
            verdict=verdict,
            digits=None if note == _ZERO else digits_of(formula.value, fem),
            tolerance=tol * scale,
            analytic_error=formula.error,
            note=note,
            frequency=system.frequency,
        )
        return row, found


def _judge(
    formula: Interval, fem: Interval, reference: Interval, scale: Scalar, tol: float
) -> tuple[RowVerdict, Assessment, str]:
    def judged(floor: Scalar, tol: float) -> Assessment:
        # The second method's own error, like a printed value's rounding, never counts against it.
        error = formula.half_width if formula.is_finite else 0.0
        found = assess(formula.value, replace(fem, floor=floor), tol, rounding=error)
        return (
            replace(found, doubt=_FORMULAS_TOO_COARSE) if found.doubt is TOO_FEW_DIGITS else found
        )

    own = judged(reference.floor, tol)
    if own.verdict != "inconclusive":
        is_zero = reference.is_exactly_zero and own.verdict == "agree"
        return own.verdict, own, _ZERO if is_zero else ""
    found = judged(scale, tol)
    if (
        found.verdict == "agree"
        and judged(reference.floor, max(tol, _ONE_DIGIT)).verdict != "agree"
    ):
        remedy = (fem.doubt or NEAR_ZERO).remedy
        is_within_reach = abs(formula.value) > _LAST_DIGIT * abs(scale)
        return "unconfirmed", replace(own, wants_narrower=is_within_reach), f"{_NO_DIGIT}; {remedy}"
    # To agree only on the system's scale is second best, if a tolerance was asked for.
    return found.verdict, replace(found, wants_narrower=True), str(found.doubt or "")


def _why_not_judged(formula: Interval, fem: Interval, has_all: bool) -> str:
    has_formula, has_fem = cmath.isfinite(formula.value), cmath.isfinite(fem.value)
    if not (has_formula or has_fem):
        return "infinite or undefined by both methods"
    if (has_formula and has_fem) or has_all:
        return ""
    return "not defined by the finite elements" if has_formula else "not given by the second method"
