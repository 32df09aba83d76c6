"""An expression such as Bz / air(Bz) at each point of a field."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import analytic
from coils import InputError, System
from coils.limits import MAX_EXPRESSION_POINTS, check_limit
from compare.core.asking import ask
from compare.core.questions import Question, Solve, intervals
from compare.core.verdicts import Interval
from fem.solution import Array


class ExpressionAtPoints(NamedTuple):
    """One quantity at every point. `formula` is empty where there is no second method."""

    text: str
    unit: str
    fem: Sequence[Interval]
    formula: Sequence[Interval]


def ask_at_points(text: str, system: System, r: Array, z: Array) -> list[Question]:
    """A field that is written without its point, as Bz is, is taken at each of these."""
    check_limit(len(r), MAX_EXPRESSION_POINTS, "points for --quantity")
    with suppress(InputError):
        ask(text, system)
        text = ""
    if not text:
        raise InputError(
            "this quantity is the same at every point; write a field without its point, as in "
            "'Bz / air(Bz)', or use `coilcheck solve`"
        )
    return [ask(text, system, at=point) for point in zip(r.tolist(), z.tolist(), strict=True)]


def answer_at_points(
    text: str, questions: Sequence[Question], by_fem: Solve, by_formulas: Solve
) -> ExpressionAtPoints:
    formula: list[Interval] = []
    with suppress(analytic.NoFormulaError):
        formula = _answers(questions, by_formulas)
    return ExpressionAtPoints(text, questions[0].unit, _answers(questions, by_fem), formula)


def _answers(questions: Sequence[Question], solve: Solve) -> list[Interval]:
    """Each is exactly zero where symmetry makes it so, or rounding could pass for a ratio."""
    pairs = zip(questions, intervals(questions, solve), strict=True)
    return [each.reference(solve, found) for each, found in pairs]
