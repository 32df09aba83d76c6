"""Judge each value, relative to itself, against the finite elements and the formulas."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import analytic
from coils import System
from compare.claims.claim import Claim, Entry, relative_to, size_of
from compare.claims.judging import Precision, judge_claim, precisions
from compare.core.ladder import Ladder, Rung, first_rtol
from compare.core.quantities import QUANTITIES
from compare.core.questions import Question, intervals
from compare.core.referee import Referee, formulas_for, usual_questions
from compare.core.rows import CrossCheck, digits_of
from compare.core.verdicts import Assessment, Doubt, Interval, assess, settle

# Unless a tolerance was asked for, a formula that the FEM confirms this far is trusted beyond.
_CONFIRMED = 1e-3
_METHODS_DIFFER = Doubt("our own two methods differ here", "run `compare` without --against")


def judge_claims(
    system: System,
    claims: Sequence[Claim],
    rtol: float | None = None,
    tol: float | None = None,
    **options: Any,
) -> tuple[list[Entry], CrossCheck]:
    """An entry for each claim, and our two methods against each other on the same solution.

    The reference is refined while a verdict is in doubt. Where there is no second method it is the
    finite elements alone. `options` are those of a `Ladder`.
    """
    questions = [claim.asked_of(system) for claim in claims]
    try:
        formulas = formulas_for(questions)
    except analytic.NoFormulaError:
        formulas = None
    by_formula = intervals(questions, formulas) if formulas else [None] * len(claims)
    prints = precisions(claims)
    if tol and not (rtol or options.get("mesh")):
        rtol = first_rtol(system, tol)

    def cases(rung: Rung) -> tuple[Rung, Referee, list[_Comparison]]:
        referee = Referee(formulas, rung.solve_for(questions).first_rtol, tol)
        found, doubt = intervals(questions, rung), rung.doubt
        by_fem = [replace(each, doubt=doubt) for each in found]
        both = zip(claims, questions, by_fem, by_formula, strict=True)
        return rung, referee, [_Comparison(*each, rung, referee, prints) for each in both]

    (rung, referee, compared), found = settle(
        Ladder(rtol, **options).climb(cases), lambda each: [one.assessed() for one in each[2]]
    )
    entries = [one.entry(verdict, system) for one, verdict in zip(compared, found, strict=True)]
    usual = usual_questions(system) if formulas and formulas.get(system) else []
    return entries, referee.cross_check(system, usual, rung)[0]


class _Comparison:
    """One claim beside what one solution, and the formula if there is one, give for it."""

    def __init__(
        self,
        claim: Claim,
        question: Question,
        fem: Interval,
        formula: Interval | None,
        rung: Rung,
        referee: Referee,
        prints: dict[str, Precision],
    ) -> None:
        self.claim, self.question, self.fem = claim, question, fem
        self.formula = None if formula is None or cmath.isnan(formula.value) else formula
        self.tol, self.is_strict = (
            referee.tol(question.is_derivative),
            referee.asked_tol is not None,
        )
        self.precision = prints[claim.quantity]
        self.reference = question.reference(rung, fem)
        self.is_zero = self.reference.value == 0 and self.reference.floor != 0
        if self.formula and not self.is_zero:
            # A formula's error may exceed the FEM's, and need not then widen the FEM's interval.
            own = replace(self.formula, error=0.0)
            if assess(own.value, fem, 0, rounding=self.formula.half_width).verdict == "disagree":
                self.reference = replace(self.reference.joined(own), doubt=_METHODS_DIFFER)

    def assessed(self) -> Assessment:
        if not cmath.isfinite((self.formula or self.fem).value):
            return Assessment("not_applicable")
        return self._against(self.reference)

    def entry(self, found: Assessment, system: System) -> Entry:
        claim, fem, formula = self.claim, self.fem, self.formula
        note = "to the printed digits" if found.by_rounding else str(found.doubt or "")
        if found.verdict == "not_applicable":
            note = "infinite or undefined here"
        elif found.verdict == "inconclusive" and (by_formula := self._by_confirmed_formula()):
            found, digits = by_formula, math.floor(-math.log10(self.reference.resolution))
            note = f"with the formula, of which the FEM confirms {digits} digits"
        true = 0 * fem.value if self.is_zero else (formula or fem).value
        size = size_of(replace(self.reference, value=true))
        difference = None if self.is_zero else relative_to(claim.value - true, size)
        return Entry(
            quantity=claim.quantity,
            parts=self.question.owners,
            unit=self.question.unit,
            analytic=formula.value if formula else math.nan,
            analytic_error=formula.error if formula else math.nan,
            fem=fem.value,
            lower=fem.lower,
            upper=fem.upper,
            interval=fem.kind,
            verdict=found.verdict,
            digits=digits_of(claim.value, self.reference) if difference is not None else None,
            tolerance=self.tol * size,
            value=claim.value,
            rounding=self.precision.rounding(claim),
            difference=difference,
            place=claim.place,
            note=note,
            frequency=system.frequency,
            point=claim.where
            if claim.where and QUANTITIES[claim.quantity].owner == "point"
            else None,
        )

    def _against(self, reference: Interval) -> Assessment:
        suffice = not self.is_strict
        return judge_claim(self.claim, reference, self.tol, self.precision, digits_suffice=suffice)

    def _by_confirmed_formula(self) -> Assessment | None:
        """Agreement with a formula that knows the value better than the FEM ever will."""
        is_confirmed = self.reference.resolution < _CONFIRMED
        if self.is_strict or not (self.formula and is_confirmed):
            return None
        found = self._against(replace(self.formula, floor=self.reference.floor))
        trusted = found.verdict == "agree" and self.reference.doubt is not _METHODS_DIFFER
        return found if trusted else None
