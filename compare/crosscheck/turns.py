"""The model of wound sections, judged against the same windings with every turn meshed."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import replace

import fem
from coils import InputError, System, part_names
from compare.core.frequencies import in_words
from compare.core.ladder import Ladder, Rung
from compare.core.questions import Question, Solved, intervals, systems_of
from compare.core.rows import CrossCheck, Row, digits_of
from compare.core.verdicts import Assessment, Doubt, Interval, assess

METHOD = "the model of wound sections"
# 440 turns take 3.4 GB.
MAX_STRANDS = 500
_RTOL = 1e-3
_TOO_WIDE = Doubt("the solution with every turn meshed is not accurate enough", "lower --rtol")


def has_a_model(system: System) -> bool:
    return bool(system.frequency) and any(part.material.strands for part in system)


def against_meshed_turns(
    system: System, questions: Sequence[Question], ladder: Ladder, tol: float | None
) -> CrossCheck:
    """Without a `tol`, each value is held to the error that the model states for it."""
    if ladder.mesh or ladder.order:
        raise InputError("the turns of a wound section get their own mesh; drop --mesh and --order")
    for each in systems_of(questions):
        _check_size(each)
    rtol = ladder.rtol or min(_RTOL, (tol or 1) / 10)

    def solved(system: System) -> fem.Solution:
        solve = fem.solve_turns if has_a_model(system) else fem.solve
        return solve(system, rtol, max_dofs=ladder.max_dofs)

    model, turns = Rung(Ladder(), min(rtol, 1e-5)), Solved(solved)
    rows = tuple(
        _row(question, claim, question.reference(turns, found), tol, system)
        for question, claim, found in zip(
            questions, intervals(questions, model), intervals(questions, turns), strict=True
        )
    )
    held = "" if tol else " Each value is held to the error that the model states for it."
    notes = [
        f"The column 'formula' is {METHOD}, and 'FEM' has every turn meshed.{held}",
        *_differences(questions, rows),
        *(note for each in (*model, *turns) for note in each.notes),
    ]
    if any(x.per_turn > 1 for part in system if (x := part.material.strands)):
        notes.append("The strands of litz are meshed evenly spread, and not in round bundles.")
    solution = turns.get(system) or next(iter(turns))
    shown = tol or 0.0
    return CrossCheck(rows, rtol, shown, shown, solution, METHOD, notes=tuple(dict.fromkeys(notes)))


def _differences(questions: Sequence[Question], rows: Sequence[Row]) -> Iterator[str]:
    """Of each own impedance, whose digits in the table are cut to the model's stated error."""
    for question, row in zip(questions, rows, strict=True):
        is_own = question.is_complex and question.is_impedance and len(set(row.parts)) == 1
        if is_own and row.fem.real and row.fem.imag and cmath.isfinite(row.fem):
            real, imaginary = row.analytic.real / row.fem.real, row.analytic.imag / row.fem.imag
            label = question.label.removeprefix("the ")
            yield (
                f"At {in_words(row.frequency or 0)}, the model's {label} "
                f"is off by {real - 1:+.2%} in R and {imaginary - 1:+.2%} in X."
            )


def _check_size(system: System) -> None:
    named = zip(part_names(system), system, strict=True)
    wound = {name: abs(p.turns) * x.per_turn for name, p in named if (x := p.material.strands)}
    if has_a_model(system) and sum(wound.values()) > MAX_STRANDS:
        raise InputError(
            f"no formula covers the wound section {max(wound, key=wound.__getitem__)!r}, and "
            f"{sum(wound.values()):,.0f} strands are too many to mesh one by one; the limit is "
            f"{MAX_STRANDS}. `coilcheck solve` gives the model's values with their errors."
        )


def _row(
    question: Question, claim: Interval, truth: Interval, tol: float | None, system: System
) -> Row:
    sizes = [max(abs(each.value), each.floor) for each in truth.components]
    allowed = tol * (complex(*sizes) if len(sizes) == 2 else sizes[0]) if tol else claim.error
    found, note = Assessment("not_applicable"), "infinite or undefined"
    if claim.is_finite and cmath.isfinite(truth.value):
        truth = replace(truth, doubt=_TOO_WIDE)
        slack = 0.0 if tol else claim.error
        found = assess(claim.value, truth, tol or 0.0, rounding=slack, digits_suffice=True)
        note = str(_TOO_WIDE) * (found.verdict == "inconclusive")
    return Row(
        quantity=question.name,
        parts=question.owners,
        unit=question.unit,
        analytic=claim.value,
        fem=truth.value,
        lower=truth.lower,
        upper=truth.upper,
        interval=truth.kind,
        verdict=found.verdict,
        digits=digits_of(claim.value, truth),
        tolerance=allowed,
        analytic_error=claim.error,
        note=note,
        frequency=system.frequency,
    )
