from pathlib import Path
from typing import Annotated, Any

import typer

from coilcheck.cli.options import (
    Boundary,
    Frequencies,
    Json,
    LengthUnit,
    MaxDofs,
    Mesh,
    Order,
    Out,
    Quantities,
    Rtol,
    SystemFile,
    Tol,
    Vary,
    Workers,
)
from coilcheck.cli.output import case_progress, command_line, finish, prepare


def command(
    file: SystemFile,
    quantity: Quantities = None,
    vary: Vary = None,
    rtol: Rtol = None,
    tol: Tol = None,
    mesh: Mesh = None,
    order: Order = None,
    max_dofs: MaxDofs = None,
    refine: Annotated[
        bool, typer.Option(help="Solve again at a smaller rtol while a row is in doubt.")
    ] = True,
    against: Annotated[
        Path | None,
        typer.Option(metavar="RESULTS", help="Judge another code's values or fields."),
    ] = None,
    frequency: Frequencies = None,
    boundary: Boundary = "drawn",
    length_unit: LengthUnit = None,
    workers: Workers = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Check a system's inductances, forces and energy, or its impedances and losses.

    Each is computed by formulas and by finite elements. The tolerance defaults to 10·rtol for
    inductance and energy, and to 100·rtol for forces. Of a solved FEMM model (.ans), it is FEMM's
    own values that are judged, by default to 1%.
    """
    from coils import InputError, limits, load
    from coils.files.femm import is_solution
    from compare.core.frequencies import parse_frequencies, single_frequency

    is_solved = against is None and is_solution(file)
    if quantity and is_solved:
        raise InputError(
            "of a solved FEMM model, the values that FEMM shows are judged; drop --quantity, or "
            "give it with the model's .fem file"
        )
    if vary and (against or is_solved):
        raise InputError(
            "--vary makes new cases, for which another code's results have no values; drop it, or "
            "judge a table of cases with `check --table TABLE --model FILE`"
        )
    if quantity and against and len(quantity) > 1:
        raise InputError("--quantity says what one column holds; head several with their own")
    read_frequency: Any = single_frequency if against or is_solved else parse_frequencies
    hertz = None if frequency is None else read_frequency(frequency)
    parts = () if is_solved else load(file, length_unit=length_unit, max_parts=limits.MAX_FEM_PARTS)
    prepare(out)

    from compare.crosscheck import cross_check

    solver: dict[str, Any] = {"mesh": mesh, "order": order, "max_dofs": max_dofs, "refine": refine}
    solver |= {"frequency": hertz, "boundary": boundary}
    with case_progress("Solving", resumes=bool(vary)) as advance:
        if is_solved:
            from compare.femm import check_femm_solution

            report = check_femm_solution(file, rtol, tol, **solver).report()
        elif against is None:
            solver |= {"vary": vary, "workers": workers, "length_unit": length_unit}
            result = cross_check(parts, rtol, tol, quantity=quantity, progress=advance, **solver)
            report = result.report(f"Cross-check of {file.name}")
        else:
            from compare.against import check_results

            solver |= {"length_unit": length_unit, "quantity": quantity[0] if quantity else None}
            report = check_results(
                parts, against, rtol, tol, command=command_line(), **solver
            ).report()
    finish(report, json=json, out=out)
