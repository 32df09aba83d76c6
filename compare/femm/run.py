"""`check_femm_solution`: integrate FEMM's stored field, solve its model, and compare the two."""

import cmath
import math
import os
from dataclasses import replace
from typing import Any

import fem
from coils import InputError, System, limits
from coils.files.femm import StoredSolution, read_solution
from coils.files.text.problems import located
from compare.claims.claim import relative_to, size_of
from compare.claims.femm.boundaries import OuterBoundary
from compare.claims.femm.integrals import StoredIntegrals
from compare.claims.femm.questions import FemmQuestion, questions
from compare.claims.femm.stored_field import StoredField
from compare.core.frequencies import in_words
from compare.core.ladder import Ladder
from compare.core.quantities import QUANTITIES
from compare.core.rows import digits_of
from compare.core.verdicts import Assessment, Doubt, Scalar, assess, check_tolerance, settle
from compare.femm.result import FemmCheck, FemmEntry
from compare.recording import recorded

# FEMM's first-order cells seldom do much better, and its users' needs are seldom finer.
DEFAULT_TOL = 0.01
_STRANDS = Doubt(
    "FEMM's model of stranded wire, which we leave out, matters here",
    "draw each wire, or give the region LamType 0",
)
# A boundary that changes the energy by less is taken to change nothing.
_NEGLIGIBLE = 1e-5


@recorded
def check_femm_solution(
    path: str | os.PathLike[str],
    rtol: float | None = None,
    tol: float | None = None,
    *,
    mesh: str | os.PathLike[str] | None = None,
    order: int | None = None,
    max_dofs: int | None = None,
    refine: bool = True,
    frequency: float | None = None,
    boundary: str = "drawn",
) -> FemmCheck:
    """Check the flux linkages and energy, or the impedances, in a solution saved by FEMM.

    Args:
        path: FEMM's .ans file.
        rtol: The relative error asked of the finite elements, as for `fem.solve`.
        tol: The error allowed in each value, relative to that value; by default 1%.
        mesh: "grid", "triangles" or the path of a mesh file, as for `fem.solve`.
        order: The polynomial degree of the elements. By default the solver chooses it.
        max_dofs: The largest number of unknowns to use.
        refine: Whether a value that is in doubt is solved again at a smaller `rtol`.
        frequency: In hertz. If it is given, it must be the file's.
        boundary: "drawn" to judge the values within the model's walls, or "open" to judge them
            against open space.

    Returns:
        A `FemmCheck` with a `verdict`, and rows in SI units that split each difference into a
        `mesh_share` and a `boundary_share`.

    Examples:
        >>> check_femm_solution("examples/systems/coarse-solenoid.ans", 1e-3, tol=0.05).verdict
        'agree'
    """
    tol = DEFAULT_TOL if tol is None else tol
    check_tolerance(tol)
    stored = _with_femms_circuits(read_solution(path))
    system, source = stored.system.with_boundary(boundary), os.fsdecode(path)
    with located(source):
        if frequency is not None and not math.isclose(frequency, system.frequency or 0):
            raise InputError(
                f"FEMM solved it at {in_words(system.frequency or 0)}; drop --frequency, or give "
                "the model's .fem file"
            )
        limits.check_limit(len(system), limits.MAX_FEM_PARTS, "parts for the finite elements")
        integrals = StoredIntegrals(StoredField(stored))
    asked, edge = questions(integrals), OuterBoundary(integrals.field)
    rtol = rtol or max(min(tol, DEFAULT_TOL) / 100, 1e-7)

    (solution, _), found = settle(
        Ladder(rtol, refine, mesh, order, max_dofs).climb(lambda rung: (rung(system), rung.doubt)),
        lambda each: [_assessed(one, each[0], tol, each[1]) for one in asked],
    )
    posed, unbounded = (
        solution if other is system else _solved_if_possible(other, rtol)
        for other in (edge.posed_system(), system.with_boundary("open"))
    )
    work = edge.added_work(unbounded) if unbounded and not posed else None
    rows = []
    for question, assessment in zip(asked, found, strict=True):
        in_open = question.reference(unbounded).value if unbounded else math.nan
        if posed:
            as_posed = question.reference(posed).value
            as_posed -= edge.energy_left_out() if not QUANTITIES[question.quantity].rank else 0
        else:
            as_posed = in_open + _effect(question, work, integrals)
        rows.append(_entry(question, assessment, solution, tol, as_posed, in_open))
    shown = _shown(integrals)
    return FemmCheck(source, tuple(rows), tol, shown, integrals.field, solution, posed or solution)


def _with_femms_circuits(stored: StoredSolution) -> StoredSolution:
    """A file of our own reads back without the circuits that it made up, but FEMM solved those."""
    circuits = {region.part: region.circuit for region in stored.regions if region.circuit}
    parts: list[Any] = list(stored.system)
    named = (replace(p, circuit=circuits[k]) if k in circuits else p for k, p in enumerate(parts))
    return replace(stored, system=stored.system.replace(named))


def _solved_if_possible(system: System | None, rtol: float) -> fem.Solution | None:
    """For the shares, which the verdict can do without."""
    try:
        return fem.solve(system, rtol) if system else None
    except InputError:
        return None


def _assessed(
    question: FemmQuestion, solution: fem.Solution, tol: float, doubt: Doubt | None
) -> Assessment:
    reference = replace(question.reference(solution), doubt=doubt)
    if not (cmath.isfinite(reference.value) and cmath.isfinite(question.reading.value)):
        return Assessment("not_applicable")
    value, spread = question.reading.value, question.strand_doubt(solution)
    found = assess(value, reference, tol)
    if not spread:
        return found
    wider = replace(reference, error=reference.half_width + spread * (1 + 1j), is_bound=True)
    within = assess(value, wider, tol)
    if within.verdict == "inconclusive" and spread > abs(reference.half_width):
        return Assessment("inconclusive", _STRANDS)
    return within


def _effect(question: FemmQuestion, work: complex | None, integrals: StoredIntegrals) -> Scalar:
    """On one value, of a boundary that adds `work` to Σ I·λ; NaN if that does not tell."""
    if work is not None and question.per_work is not None:
        effect = work * question.per_work
        return effect if integrals.omega else effect.real
    is_negligible = work is not None and abs(work) < _NEGLIGIBLE * integrals.energies[1].shown
    return 0.0 if is_negligible else math.nan


def _entry(
    question: FemmQuestion,
    found: Assessment,
    solution: fem.Solution,
    tol: float,
    as_posed: Scalar,
    in_open: Scalar,
) -> FemmEntry:
    quantity, reference = QUANTITIES[question.quantity], question.reference(solution)
    value, size = question.reading.value, size_of(reference)
    undefined = "not defined here" if found.verdict == "not_applicable" else ""
    return FemmEntry(
        quantity=question.quantity,
        parts=quantity.labels(solution.parts, question.where),
        unit=quantity.unit,
        analytic=math.nan,
        analytic_error=math.nan,
        fem=reference.value,
        lower=reference.lower,
        upper=reference.upper,
        interval=reference.kind,
        verdict=found.verdict,
        digits=digits_of(value, reference) if reference.value else None,
        tolerance=tol * size,
        value=question.reading.shown,
        rounding=0.0,
        difference=relative_to(value - reference.value, size),
        place="[Solution]",
        note=str(found.doubt or undefined or question.note),
        frequency=solution.frequency,
        strands=question.reading.of_strands,
        mesh_share=None if found.doubt is _STRANDS else relative_to(value - as_posed, size),
        boundary_share=relative_to(as_posed - in_open, size),
    )


def _shown(integrals: StoredIntegrals) -> dict[str, Any]:
    stored, (energy, coenergy) = integrals.stored, integrals.energies
    circuits = {
        name: {
            "current": stored.circuits[name] if integrals.omega else stored.circuits[name].real,
            "voltage": integrals.voltage(name).shown,
            "flux_linkage": integrals.flux_linkage(name).shown,
        }
        for name in stored.system.circuits
    }
    return {
        "nodes": len(stored.nodes),
        "triangles": len(stored.triangles),
        "circuits": circuits,
        "energy": None if any(region.coercivity for region in stored.regions) else energy.shown,
        "coenergy": coenergy.shown,
        "a_dot_j": integrals.potential_times_current,
    }
