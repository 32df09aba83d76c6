from typing import Annotated

import typer

from coilcheck.cli.options import Json, Out, Tol
from coilcheck.cli.output import finish, prepare, progress
from coils import InputError


def command(
    formula: Annotated[
        str, typer.Argument(metavar="FORMULA", help="FILE.py:FUNC, or a name from the catalogue.")
    ],
    family: Annotated[
        str | None,
        typer.Option(
            "--family",
            metavar="NAME",
            help="thick (the default), bitter, sheet, disk, bitter-disk, magnet, ring-magnet, "
            "round-wire, or a pair such as loop-pair, thick-pair or thick+loop.",
        ),
    ] = None,
    tol: Tol = 1e-3,
    quantity: Annotated[
        str | None,
        typer.Option(
            "--quantity",
            metavar="Q",
            help="self_inductance or radial_force; for a pair, mutual_inductance or axial_force.",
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
    samples: Annotated[
        int | None,
        typer.Option("--samples", metavar="N", min=1, help="Shapes that the FEM surveys."),
    ] = None,
    overlap: Annotated[
        bool, typer.Option("--overlap", help="Include pairs whose sections overlap.")
    ] = False,
    json: Json = False,
    out: Out = None,
) -> None:
    """Judge your own formula over a family of shapes.

    FUNC takes a coils.Coil and returns henries. For a pair it takes (a, b), and returns henries,
    or the newtons on a along +z. Lengths in --range are over the mean radius.
    """
    from compare.checking import check

    given = _parse_ranges(ranges or [])
    prepare(out)
    with progress("Solving by finite elements") as advance:
        result = check(
            formula,
            family,
            tol or 1e-3,
            quantity=quantity,
            ranges=given,
            samples=samples,
            overlap=overlap,
            progress=advance,
        )
    finish(result.report(), json=json, out=out)


def _parse_ranges(texts: list[str]) -> dict[str, list[float]]:
    ranges = {}
    for text in texts:
        name, _, span = (piece.strip() for piece in text.partition("="))
        if name in ranges:
            raise InputError(f"--range gives {name} twice")
        try:
            ranges[name] = [float(end) for end in span.split(":")]
        except ValueError:
            raise InputError(
                f"--range {text}: expected NAME=LOW:HIGH or NAME=VALUE, such as height=0.8:10"
            ) from None
    return ranges
