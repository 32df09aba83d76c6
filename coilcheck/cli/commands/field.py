from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.options import (
    Boundary,
    Frequency,
    Json,
    LengthUnit,
    Mesh,
    Order,
    Out,
    Rtol,
    SystemFile,
)
from coilcheck.cli.output import finish, prepare, progress


def command(
    file: SystemFile,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="R,Z", help="A point, such as 0,0.1 or '5 mm,2 cm'. Repeat for more."),
    ] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="A table of points, with columns r and z.")
    ] = None,
    line: Annotated[
        str | None, typer.Option(metavar="R,Z:R,Z", help="The two ends of a line [the axis].")
    ] = None,
    samples: Annotated[int, typer.Option(metavar="N", min=2, help="Points on the line.")] = 21,
    quantity: Annotated[
        list[str] | None,
        typer.Option(
            metavar="Q", help="Also this at each point, such as 'Bz / air(Bz)'. Repeatable."
        ),
    ] = None,
    rtol: Rtol = None,
    mesh: Mesh = None,
    order: Order = None,
    frequency: Frequency = None,
    boundary: Boundary = "drawn",
    length_unit: LengthUnit = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Give the field at points or along a line, with its estimated error.

    It is computed by finite elements and, where there are any, by formulas. --out adds pictures of
    the flux lines, |B| and the current density, and field.vtu for ParaView.
    """
    from coils import limits, load
    from compare.core.frequencies import single_frequency, system_at
    from compare.fields.points import choose_points

    hertz = single_frequency(frequency)
    parts = load(file, length_unit=length_unit, max_parts=limits.MAX_FEM_PARTS)
    parts = system_at(parts, hertz, boundary)
    r, z = choose_points(parts, at or (), points, line, samples, length_unit)
    prepare(out)

    import analytic
    import fem
    from compare.core.questions import Solved
    from compare.fields.expressions import answer_at_points, ask_at_points
    from compare.fields.presentation import field_report
    from compare.fields.sampling import sample_field, sample_plane, second_method
    from compare.fields.vtu import write_vtu

    asked = {text: ask_at_points(text, parts, r, z) for text in quantity or ()}
    with progress("Solving"):
        by_fem = Solved(lambda system: fem.solve(system, rtol, mesh=mesh, order=order))
        solution, by_formulas = by_fem(parts), Solved(analytic.evaluate)
        answers = [answer_at_points(*each, by_fem, by_formulas) for each in asked.items()]
        formulas, method = second_method(parts)
        values = sample_field(solution, formulas, r, z)
        plane = sample_plane(solution, formulas) if out else None
    if out and plane:
        write_vtu(plane, out)
    on_line = not (at or points)
    report = field_report(
        f"Field of {file.name}", solution, method, values, on_line, plane, answers
    )
    finish(report, json=json, out=out)
