"""Solve a system by one method, and list what it gives."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from coils import InputError, System
from coils.wavelength import mind_wavelength
from compare.core.asking import ask_all, listed_forces, listed_terms, omissions
from compare.core.cases import CaseRecord, Vary
from compare.core.frequencies import Hertz
from compare.core.ladder import Ladder, Rung
from compare.core.quantities import QUANTITIES
from compare.core.questions import Question, Solve, Solved, Term, intervals, remarks
from compare.core.scales import self_inductances
from compare.core.values import SystemValues, peak_of
from compare.core.verdicts import Interval, check_tolerance, settle
from compare.recording import recorded
from compare.reporting.rows import solution_data
from compare.solving.result import SolvedSystem, SolvedValue
from compare.subjects.varied_systems import SystemJob, run_cases
from compare.usercode.system_models import SystemSource, system_from
from compare.usercode.workers.sharing import Progress

_FORMULAS_RTOL = 1e-6


@recorded
def solve_system(
    parts: SystemSource,
    rtol: float | None = None,
    *,
    method: str = "fem",
    frequency: Hertz = None,
    boundary: str = "drawn",
    mesh: str | PathLike[str] | None = None,
    order: int | None = None,
    max_dofs: int | None = None,
    quantity: str | Iterable[str] | None = None,
    vary: Vary = None,
    workers: int | None = None,
    progress: Progress | None = None,
    length_unit: str | None = None,
) -> SolvedSystem:
    """Return a system's inductances, flux linkages, forces and energy, each with its error.

    At a frequency there are impedances and losses too.

    Args:
        parts: A system, its parts, or the path of its file.
        rtol: The relative error asked for, as for `fem.solve`. The formulas take no tolerance:
            their errors are only compared with `rtol`, which then defaults to 1e-6.
        method: "fem" or "formulas".
        frequency: One frequency or several, in hertz; by default the system's own.
        boundary: "drawn", or "open" to solve without the system's enclosure.
        mesh: "grid", "triangles" or the path of a mesh file, as for `fem.solve`.
        order: The polynomial degree of the elements. By default the solver chooses it.
        max_dofs: The largest number of unknowns to use.
        quantity: One or several names or expressions, such as "k(p, s)". The rows are then just
            those, in that order, and each is refined until it meets `rtol` relative to its own
            value.
        vary: The cases to compute, as in `{"plunger.shift_z": "0:6mm:13", "coil.current": [1, 2]}`.
            A name is `PART.KEY`, `frequency` or a parameter of the system's file, and numbers are
            in SI units. The last name runs fastest, and each row has its `parameters`. A case that
            cannot exist is one row with a `problem`.
        workers: The number of processes that share the cases; by default one for each core.
        progress: A function that is called with (done, total) as the work proceeds.
        length_unit: The unit of the lengths that have none, such as "mm". It applies to text in
            `vary` too.

    Returns:
        A `SolvedSystem`: a sequence of rows, each with a `value` and an `error` in SI units.

    Examples:
        >>> from coils import Coil
        >>> coil = Coil(1, 3, 0, 2, name="a")
        >>> row = solve_system(coil)[0]
        >>> print(row.quantity, f"{row.value:.6e}", row.unit, row.interval)
        inductance 2.533007e-06 H bound
        >>> rows = solve_system(coil, quantity="L(a)", vary={"a.turns": "1,10"})
        >>> print(rows[1].parameters, f"{rows[1].value:.6e}")
        {'a.turns': 10.0} 2.533007e-04
    """
    if method not in ("fem", "formulas"):
        raise InputError(f"method = {method!r} must be 'fem' or 'formulas'")
    if method == "formulas" and (mesh or order or max_dofs):
        raise InputError("the formulas use no mesh: drop mesh, order and max_dofs")
    if rtol is not None:
        check_tolerance(rtol, "rtol")
    asked = [quantity] if isinstance(quantity, str) else list(quantity or ())
    job = _Solving(tuple(asked), Ladder(rtol, bool(asked), mesh, order, max_dofs), method)
    varied, cases, rows, notes, last = run_cases(
        job, system_from(parts), vary, frequency, boundary, workers, progress, length_unit
    )
    method = " and ".join(dict.fromkeys(each.method for each in cases if each.method))
    converged = all(each.converged for each in cases)
    rtol = max(each.rtol or 0.0 for each in cases)
    return SolvedSystem(
        rows, method, rtol, converged, notes, last.solution, varied=varied, cases=cases
    )


@dataclass(frozen=True)
class _Solving(SystemJob[SolvedSystem]):
    method: str

    def __call__(self, system: System) -> tuple[SolvedSystem, CaseRecord]:
        is_asked = bool(self.asked)
        questions = ask_all(self.asked, system) if is_asked else _usual_questions(system)
        if self.method == "fem":
            found = _by_fem(system, questions, self.ladder.aimed_at(questions), is_asked)
        else:
            found = _by_formulas(system, questions, self.ladder.rtol or _FORMULAS_RTOL, is_asked)
        answers = zip(questions, found.intervals, found.of_mesh, strict=True)
        rows = tuple(_row(*each, system, found.solve) for each in answers)
        left_out = [] if is_asked else omissions(system)
        notes = tuple(dict.fromkeys([*left_out, *found.notes, *remarks(questions, found.solve)]))
        solution: Any = found.values
        record = CaseRecord(
            method=found.method,
            rtol=found.rtol,
            converged=found.reached,
            notes=notes,
            missed=() if is_asked or self.method != "fem" else _missed_forces(solution, questions),
            fem=solution_data(solution) if self.method == "fem" else None,
        )
        return SolvedSystem(rows, found.method, found.rtol, found.reached, notes, solution), record

    def row(self, **fields: Any) -> SolvedValue:
        return SolvedValue(**fields)

    def marked_row(self, question: Question | None, record: CaseRecord) -> SolvedValue:
        what = (question.name, question.owners, question.unit) if question else ("", (), "")
        return SolvedValue(
            *what, math.nan, math.nan, "estimate", record.parameters.get("frequency"),
            parameters=record.parameters, problem=record.problem,
        )  # fmt: skip


def _missed_forces(solution: Any, questions: Sequence[Question]) -> tuple[str, ...]:
    """Why listed forces miss rtol, which `converged` does not speak of."""
    forces = [term for each in questions for term in each.terms if term.quantity.is_force]
    notes = [*solution.axial_force_notes, *solution.radial_force_notes] if forces else []
    return tuple(dict.fromkeys(notes))


class _Answers(NamedTuple):
    """What one method gives at one frequency."""

    solve: Solve
    intervals: list[Interval]
    of_mesh: list[Interval]  # the same without the error of any model
    values: SystemValues
    method: str
    rtol: float
    reached: bool
    notes: list[str]


def _by_fem(system: System, questions: list[Question], ladder: Ladder, is_asked: bool) -> _Answers:
    def answers(rung: Rung) -> _Answers:
        rtol = rung.solve_for(questions).first_rtol
        found = of_mesh = _read(questions, rung, is_asked)
        if any(each.without_model_error is not each for each in rung):
            of_mesh = _read(questions, rung.without_model_error, is_asked)
        solution, notes = (
            rung.get(system) or rung.limiting,
            [x for each in rung for x in each.notes],
        )
        reached = solution.converged
        if is_asked:
            cause = rung.doubt or "the finite elements can do no better in this system"
            missed = _missed(questions, of_mesh, rtol, str(cause))
            reached, notes = not missed, missed + notes
        return _Answers(
            rung, found, of_mesh, solution, "finite elements", rtol, bool(reached), notes
        )

    return settle(ladder.climb(answers), lambda _: [], enough=lambda each: each.reached)[0]


def _by_formulas(
    system: System, questions: list[Question], rtol: float, is_asked: bool
) -> _Answers:
    import analytic  # each method's users are spared the other's start-up time

    mind_wavelength(system)
    formulas = Solved(analytic.evaluate)
    try:
        found = _read(questions, formulas, is_asked)
    except analytic.NoFormulaError as error:
        raise analytic.NoFormulaError(f"{str(error).rstrip('.')}. Use --method fem.") from None
    values = formulas.get(system) or next(iter(formulas))
    if is_asked:
        missed = _missed(questions, found, rtol, "that is the formulas' own error")
    else:
        worst = _worst_error(values)
        missed = [f"The formulas are good to {worst:.2g} here."] * (not worst <= rtol)
    notes = missed + [note for each in formulas for note in each.notes]
    return _Answers(formulas, found, found, values, values.method, rtol, not missed, notes)


def _read(questions: Sequence[Question], solve: Solve, is_asked: bool) -> list[Interval]:
    """What is asked for has its own size, or is exactly zero where symmetry makes it so."""
    found = intervals(questions, solve)
    if not is_asked:
        return found
    return [each.reference(solve, x) for each, x in zip(questions, found, strict=True)]


def _missed(
    questions: Sequence[Question], found: Sequence[Interval], rtol: float, cause: str
) -> list[str]:
    """A sentence on the worst of those that miss `rtol`, if any does."""
    pairs = zip(questions, found, strict=True)
    missed = [(x.relative_error, each.label) for each, x in pairs if not x.meets(rtol)]
    if not missed:
        return []
    error, label = max(missed)
    known = f"is known only to {error:.2g} of itself" if error < 1 else "has no certain digit"
    others = f" So it is with {len(missed) - 1} more." * (len(missed) > 1)
    return [f"The value of {label} {known}: {cause}.{others}"]


def _worst_error(values: SystemValues) -> float:
    """Of the inductances, on the scale that `rtol` has for the finite elements."""
    roots, worst = np.sqrt(self_inductances(values)), 0.0
    # Row by row, since the whole matrix may take most of the memory.
    for root, found, errors in zip(roots, values.inductance, values.inductance_error, strict=True):
        counted = np.isfinite(found) & (root * roots > 0)
        shares = np.nan_to_num(errors[counted], nan=np.inf) / (root * roots[counted])
        worst = max(worst, float(shares.max(initial=0)))
    return worst


def _usual_questions(system: System) -> list[Question]:
    """With a B-H curve there are two inductances, and neither goes by the bare name."""
    linked = ["inductance"] if system.is_linear else ["secant_inductance", "incremental_inductance"]
    alternating = system.frequency is not None
    linked = [*["impedance"] * alternating, *linked, *["resistance"] * (not alternating)]
    linked += ["flux_linkage"]
    own = ["loss", *listed_forces(system), "energy", "coenergy"]
    own += ["moment"] * any(part.source.is_applied for part in system)
    names = linked + own + [f"circuit_{name}" for name in linked]
    return [term for name in names for term in listed_terms(QUANTITIES[name], system)]


def _row(
    question: Question, found: Interval, of_mesh: Interval, system: System, solve: Solve
) -> SolvedValue:
    errors = [each.error for each in found.components]
    of_model = [
        error - each.error if error > each.error else 0.0
        for error, each in zip(errors, of_mesh.components, strict=True)
    ]
    place = None
    if isinstance(question, Term) and question.quantity.is_peak:
        peak = peak_of(solve(question.system), question.where[0])[1]
        place = None if math.isnan(peak.r) else (peak.r, peak.z)
    return SolvedValue(
        question.name,
        question.owners,
        question.unit,
        found.value,
        errors[-1],
        found.kind if found.is_finite else "estimate",
        system.frequency,
        errors[0] if len(errors) == 2 else None,
        of_model[-1],
        of_model[0] if len(errors) == 2 else None,
        place,
    )
