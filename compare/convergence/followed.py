"""The quantity that a convergence study tracks, and its reference value."""

import cmath
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import analytic
from coils import InputError, System
from compare.core.ladder import Ladder, first_accuracy
from compare.core.names import Names, Which, listed
from compare.core.quantities import QUANTITIES
from compare.core.questions import Question, Solve, Term
from compare.core.referee import formulas_for, method_in_words
from compare.core.verdicts import Interval, Scalar, settle

_NO_SECOND_METHOD = "finite elements on a mesh of their own, since there is no second method"


def usual_quantity(system: System, which: Which, at: Sequence[float] | None) -> str:
    """What is followed if nothing is named."""
    is_chosen = bool(listed(which))
    if at is not None and not is_chosen:
        return "bz"
    if not system.is_linear:
        return "flux_linkage" if is_chosen else "coenergy"
    if system.frequency:
        has_one = Names(system).the_only(QUANTITIES["impedance"])
        return "impedance" if is_chosen or has_one else "energy"
    return "inductance" if is_chosen or sum(bool(p.turns) for p in system) == 1 else "energy"


def true_value(question: Question, tol: float) -> tuple[Interval, str]:
    """The reference for a study at `tol`, and the method behind it."""
    with suppress(analytic.NoFormulaError):
        reduced = _with_its_own_parts(question)
        formulas = formulas_for([reduced])
        if not cmath.isnan((found := reduced.reference(formulas)).value):
            return _checked(question, found), method_in_words(formulas)
    system = question.terms[0].system
    references = Ladder.towards(system, first_accuracy(system, tol)).references(
        lambda solve: _checked(question, question.reference(solve))
    )
    best, _ = settle(references, lambda _: [], enough=lambda each: each.resolution <= tol / 100)
    return best, _NO_SECOND_METHOD


def value_on(
    question: Question, solve: Solve, on_grid: bool
) -> tuple[Scalar, Scalar, tuple[float, float] | None]:
    """(value, its error by the solver, the solver's bounds if it has any) on one mesh."""
    found = question.interval(solve)
    if not cmath.isfinite(found.value):
        raise InputError(f"the FEM has no finite value for {question.label} on this mesh")
    if not found.is_bound:
        return found.value, found.error, None
    is_energy = isinstance(question, Term) and question.quantity.is_minimum
    # The grid gives the midpoint, which mixes two errors of opposite signs and can oscillate.
    # The lower bound of an energy is the classical Galerkin value, whose error keeps its sign.
    if on_grid and is_energy and len(set(question.terms[0].where)) <= 1:
        return found.lower, 2 * found.error, (found.lower, found.upper)
    return found.value, found.error, (found.lower, found.upper)


def _with_its_own_parts(question: Question) -> Question:
    """An inductance in air needs only its own parts, however many others there are."""
    if not isinstance(question, Term) or not all(type(k) is int for k in question.where):
        return question
    system = question.system
    if not (question.quantity.is_pairwise and system.is_in_air) or system.frequency:
        return question
    own = [system[k] for k in dict.fromkeys(question.where)]
    return replace(question, system=system.replace(own), where=(0, len(own) - 1))


def _checked(question: Question, reference: Interval) -> Interval:
    if reference.value == 0 or not cmath.isfinite(reference.value):
        state = "zero" if reference.value == 0 else "infinite or undefined"
        raise InputError(f"{question.label} is {state}, so it has no relative error to follow")
    return reference
