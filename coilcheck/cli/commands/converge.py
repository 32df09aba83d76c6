from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.options import (
    Boundary,
    Frequencies,
    Json,
    LengthUnit,
    Mesh,
    OneQuantity,
    Out,
    Tol,
)
from coilcheck.cli.output import finish, prepare, progress


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A table of parts. It is optional with --table."),
    ] = None,
    refine: Annotated[
        str | None,
        typer.Option(
            "--refine",
            metavar="HOW",
            help="uniform (the default), graded, adaptive, order or boundary.",
        ),
    ] = None,
    quantity: OneQuantity = None,
    part: Annotated[
        list[str] | None,
        typer.Option("--part", metavar="NAME", help="A part or circuit; twice for a mutual value."),
    ] = None,
    at: Annotated[
        str | None, typer.Option("--at", metavar="R,Z", help="The point, for a field.")
    ] = None,
    mesh: Mesh = None,
    order: Annotated[
        str | None,
        typer.Option(
            "--order", metavar="P", help="Degree of the elements, or a list such as 1,2,3."
        ),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(
            "--solver",
            metavar="tuned|textbook",
            help="tuned is coilcheck's own; textbook is plain scikit-fem [tuned].",
        ),
    ] = None,
    unknown: Annotated[
        str | None,
        typer.Option(
            "--unknown", metavar="LIST", help="The textbook solver's unknown: A, rA or A/r [A]."
        ),
    ] = None,
    outer: Annotated[
        str | None,
        typer.Option(
            "--outer",
            metavar="LIST",
            help="The textbook solver's outer boundary: dirichlet, neumann, robin or kelvin.",
        ),
    ] = None,
    distance: Annotated[
        str | None,
        typer.Option(
            "--distance",
            metavar="LIST",
            help="Radius of that boundary, in sizes of the system [10].",
        ),
    ] = None,
    force_route: Annotated[
        str | None,
        typer.Option(
            "--force-route",
            "--force",
            metavar="LIST",
            help="The textbook solver's force formula: virtual-work, lorentz or maxwell.",
        ),
    ] = None,
    levels: Annotated[
        int | None, typer.Option("--levels", metavar="N", help="How many meshes; usually 5.")
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option(
            "--table",
            "--against",
            metavar="FILE",
            help="Another solver's values, against h, cells, the degree or the boundary.",
        ),
    ] = None,
    column: Annotated[
        str | None,
        typer.Option(
            "--column", metavar="NAME", help="The table's column of values, if it has several."
        ),
    ] = None,
    dimension: Annotated[
        int,
        typer.Option(
            "--dimension",
            metavar="D",
            help="2 or 3: the dimension of the mesh whose cells the table counts.",
        ),
    ] = 2,
    tol: Tol = None,
    frequency: Frequencies = None,
    boundary: Boundary = "drawn",
    length_unit: LengthUnit = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Show whether a mesh converges, ours or another solver's.

    For each level: the error against the closed form, the observed order, Richardson's value and
    the grid convergence index. Lists of orders, unknowns, boundaries or force routes are compared.
    """
    from coils import limits, load

    most = limits.MAX_PARTS if table else limits.MAX_FEM_PARTS
    parts = load(file, length_unit=length_unit, max_parts=most) if file else None

    from compare.convergence import converge
    from compare.core.frequencies import parse_frequencies
    from compare.fields.points import parse_point

    hertz = None if frequency is None else parse_frequencies(frequency)
    point = None if at is None else parse_point(at, "--at", length_unit)
    prepare(out)
    with progress("Refining") as advance:
        study = converge(
            parts,
            refine,
            quantity=quantity,
            part=part,
            at=point,
            mesh=mesh,
            order=order,
            levels=levels,
            table=table,
            column=column,
            dimension=dimension,
            tol=tol,
            progress=advance,
            frequency=hertz,
            boundary=boundary,
            solver=solver,
            unknown=unknown,
            outer=outer,
            force_route=force_route,
            distance=distance,
        )
    finish(study.report(), json=json, out=out)
