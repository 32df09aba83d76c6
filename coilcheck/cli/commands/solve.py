from typing import Annotated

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
    Vary,
    Workers,
)
from coilcheck.cli.output import case_progress, finish, prepare


def command(
    file: SystemFile,
    quantity: Quantities = None,
    vary: Vary = None,
    rtol: Rtol = None,
    frequency: Frequencies = None,
    method: Annotated[
        str,
        typer.Option(
            "--method", metavar="fem|formulas", help="Solve by finite elements or by formulas."
        ),
    ] = "fem",
    boundary: Boundary = "drawn",
    mesh: Mesh = None,
    order: Order = None,
    max_dofs: MaxDofs = None,
    length_unit: LengthUnit = None,
    workers: Workers = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Give a system's values and their errors, with no verdict.

    Inductances, flux linkages, forces and energy; at a frequency, impedances and losses too.
    With --quantity it gives just those, each to rtol of its own value. With --vary it gives
    them for each case, and after an interruption the same command resumes.
    The exit status is 0, or 3 if rtol was not reached.
    """
    from coils import limits, load
    from compare.core.frequencies import parse_frequencies

    hertz = None if frequency is None else parse_frequencies(frequency)
    parts = load(file, length_unit=length_unit)
    if method == "fem":
        what = "parts for the finite elements (--method formulas takes more)"
        limits.check_limit(len(parts), limits.MAX_FEM_PARTS, what)
    prepare(out)

    from compare.solving import solve_system

    with case_progress("Solving", resumes=bool(vary)) as advance:
        result = solve_system(
            parts, rtol, method=method, frequency=hertz, boundary=boundary,
            mesh=mesh, order=order, max_dofs=max_dofs, quantity=quantity,
            vary=vary, workers=workers, progress=advance, length_unit=length_unit,
        )  # fmt: skip
        report = result.report(f"Solution of {file.name}", pictures=out is not None)
    finish(report, json=json, out=out)
