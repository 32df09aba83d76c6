import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from coilcheck.cli.formula_options import Args, Model, Unit
from coilcheck.cli.options import Json, Out, Tol, Vary, Workers
from coilcheck.cli.output import case_progress, command_line, finish, prepare, progress, say
from coils import InputError


def command(
    function: Annotated[
        str | None,
        typer.Argument(metavar="[FORMULA]", help="FILE.py:FUNC, or a name from the catalogue."),
    ] = None,
    formula: Annotated[
        str | None,
        typer.Option(
            "--formula", metavar="EXPRESSION", help="A formula such as 'mu0*n^2*pi*r^2/h'."
        ),
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option(
            "--table", metavar="TABLE", help="A table with one shape and its value in each row."
        ),
    ] = None,
    write_table: Annotated[
        Path | None,
        typer.Option(
            "--write-table", metavar="TABLE", help="Write shapes for --table, to be filled in."
        ),
    ] = None,
    args: Args = None,
    unit: Unit = None,
    model: Model = None,
    part: Annotated[
        list[str] | None,
        typer.Option("--part", metavar="NAME", help="A model's part or circuit; twice for a pair."),
    ] = None,
    family: Annotated[
        str | None,
        typer.Option(
            "--family",
            metavar="NAME",
            help="thick, bitter, sheet, disk, bitter-disk, magnet, ring-magnet, round-wire, a pair "
            "such as loop-pair or thick+loop, or a ready model such as gapped-core.",
        ),
    ] = None,
    tol: Tol = None,
    quantity: Annotated[
        str | None,
        typer.Option(
            "--quantity",
            metavar="Q",
            help="self_inductance or radial_force; for a pair, mutual_inductance or axial_force; "
            "B, H or A; for a model, any quantity of solve; or an expression such as 'k(a, b)', "
            "'Bz(0, 0)' or 'dZ(probe)'.",
        ),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="NAME=LOW:HIGH",
            help="The range of a parameter, such as height=0.8:10, or one value. Repeatable.",
        ),
    ] = None,
    vary: Vary = None,
    samples: Annotated[
        int | None,
        typer.Option(
            "--samples",
            metavar="N",
            min=1,
            help="Number of shapes to solve by FEM before the search for the worst.",
        ),
    ] = None,
    overlap: Annotated[
        bool, typer.Option("--overlap", help="Include pairs whose sections overlap.")
    ] = False,
    timeout: Annotated[
        float | None,
        typer.Option(
            "--timeout",
            metavar="SECONDS",
            help="Stop a call after this many seconds [10, or 100 times the slowest so far].",
        ),
    ] = None,
    workers: Workers = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Judge your own formula over a family of shapes, or on a model of your own.

    FUNC takes plain numbers such as (r, dr, dz, n), or a coils.Coil, or a pair (a, b), or a
    model's parameters. It returns henries, or the newtons on a along +z, unless --unit says
    otherwise. A family's lengths in --range are over the mean radius. --tol is 1e-3, or for a
    table the digits that it prints. --range says where to search; --vary names the exact cases.
    """
    if sum(each is not None for each in (function, formula, table, write_table)) != 1:
        raise InputError(
            "give one thing to check: FILE.py:FUNC, a catalogue name, --formula or --table; "
            "or else --write-table"
        )
    given = _parse_ranges(ranges or [])
    if write_table:
        _refuse("--write-table", arg=args, unit=unit, vary=vary, json=json, out=out)
        from compare.table_checking import write_shapes

        count = write_shapes(
            write_table,
            family,
            quantity=quantity,
            ranges=given,
            samples=samples,
            overlap=overlap,
            model=model,
            part=part,
        )
        then = ["coilcheck", "check", "--table", str(write_table)]
        then += ["--family", family] if family else ["--model", model] if model else []
        then += ["--quantity", quantity] if quantity else []
        then += [word for name in part or () for word in ("--part", name)]
        say(f"Wrote {count} shapes. Fill in the values, and run:\n  {shlex.join(then)}")
        return
    prepare(out)
    from compare.usercode import Convention, Expression

    meanings = Convention.parse(args or []).args
    typed = command_line()
    if table:
        _refuse("--table", range=given, vary=vary, samples=samples)
        from compare.table_checking import check_table

        with progress("Solving by finite elements") as advance:
            judged = check_table(
                table,
                family,
                tol,
                quantity=quantity,
                args=meanings,
                unit=unit,
                model=model,
                part=part,
                progress=advance,
                command=typed,
            )
        finish(judged.report(), json=json, out=out)
    from compare.checking import check

    with case_progress("Solving by finite elements", resumes=bool(vary)) as advance:
        result = check(
            function or Expression(formula or ""),
            family,
            tol or 1e-3,
            quantity=quantity,
            ranges=given,
            samples=samples,
            overlap=overlap,
            progress=advance,
            args=meanings,
            unit=unit,
            model=model,
            part=part,
            timeout=timeout,
            vary=vary,
            workers=workers,
            command=typed,
        )
    finish(result.report(), json=json, out=out)


def _refuse(mode: str, **options: Any) -> None:
    if given := [f"--{name}" for name, value in options.items() if value]:
        raise InputError(f"{mode} has no use for {' or '.join(given)}")


def _parse_ranges(texts: list[str]) -> dict[str, list[float | str]]:
    """An end that has a unit stays text, for the parameter to read."""
    ranges = {}
    for text in texts:
        name, _, span = (piece.strip() for piece in text.partition("="))
        if name in ranges:
            raise InputError(f"--range gives {name} twice")
        if not (name and span):
            raise InputError(
                f"--range {text}: expected NAME=LOW:HIGH or NAME=VALUE, such as height=0.8:10"
            )
        ranges[name] = list(map(_number_or_text, span.split(":")))
    return ranges


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
