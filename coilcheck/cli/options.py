"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer


def _fraction(value: float | None) -> float | None:
    if value is not None and not 0 < value < 1:
        raise typer.BadParameter(f"{value} is not a relative tolerance between 0 and 1, like 1e-8")
    return value


SystemFile = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="The system: a table, TOML, JSON, FEMM or machine file."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write the report, tables and figures here."),
]
Style = Annotated[
    list[str] | None,
    typer.Option(
        "--style", metavar="STYLE", help="A Matplotlib style or .mplstyle file for the figures."
    ),
]
Rtol = Annotated[
    float | None,
    typer.Option(
        "--rtol",
        metavar="R",
        callback=_fraction,
        help="Relative error to reach in the FEM [1e-8 on the grid, 1e-6 on triangles].",
    ),
]
Tol = Annotated[
    float | None,
    typer.Option(
        "--tol",
        metavar="T",
        callback=_fraction,
        help="Relative difference that still counts as agreement.",
    ),
]
LengthUnit = Annotated[
    str | None,
    typer.Option("--length-unit", metavar="UNIT", help="Unit of lengths given without one [m]."),
]
Mesh = Annotated[
    str | None,
    typer.Option(
        "--mesh", metavar="MESH", help="grid, triangles, or a mesh file [chosen to suit the parts]."
    ),
]
Order = Annotated[
    int | None,
    typer.Option("--order", metavar="P", min=1, help="Polynomial degree of the elements."),
]
MaxDofs = Annotated[
    int | None, typer.Option("--max-dofs", metavar="N", min=1, help="The most unknowns in a mesh.")
]
_EXPRESSION = "A name such as axial_force, or an expression such as 'k(p, s)' or 'Bz(0, 0)'."
OneQuantity = Annotated[str | None, typer.Option("--quantity", metavar="Q", help=_EXPRESSION)]
Quantities = Annotated[
    list[str] | None, typer.Option("--quantity", metavar="Q", help=f"{_EXPRESSION} Repeatable.")
]
# Read by `compare.core.frequencies`, which --help need not load.
Frequency = Annotated[
    str | None,
    typer.Option(
        "--frequency",
        metavar="F",
        help="The frequency, such as 50 or 2.5kHz [the file's own, or else static].",
    ),
]
Frequencies = Annotated[
    str | None,
    typer.Option(
        "--frequency",
        metavar="F",
        help="A frequency such as 2.5kHz, a list 50,60,400 or a range 10:1MHz:11 [the file's, or "
        "else static].",
    ),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="NAME=VALUES",
        help="Vary a parameter, PART.KEY or frequency over a list 1,2,4 or a range 0:6mm:13 or "
        "1cm:1m:20:log. Repeatable; the last runs fastest.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        "--workers", metavar="N", min=1, help="Number of worker processes [one for each core]."
    ),
]
Boundary = Annotated[
    str,
    typer.Option(
        "--boundary", metavar="drawn|open", help="Keep a model's walls, or solve in open space."
    ),
]
