from typing import Annotated, Any

import typer

from coilcheck.cli.options import Json, Out, Tol
from coilcheck.cli.output import finish, prepare
from coils import InputError


def command(
    family: Annotated[
        str | None,
        typer.Argument(metavar="[FAMILY]", help="A family of shapes. Leave it out to list them."),
    ] = None,
    degree: Annotated[
        str | None,
        typer.Option(
            "--degree",
            metavar="P[/Q]",
            help="Degree of the polynomial, or of numerator and denominator [2/1, or the lowest "
            "that meets --tol].",
        ),
    ] = None,
    tol: Tol = None,
    span: Annotated[
        str | None,
        typer.Option(
            "--range", metavar="LOW:HIGH", help="The range of the family's shape parameter s."
        ),
    ] = None,
    method: Annotated[
        str, typer.Option("--method", metavar="NAME", help="minimax or chebyshev.")
    ] = "minimax",
    decimals: Annotated[
        int | None,
        typer.Option(
            "--decimals",
            metavar="N",
            help="Decimals in each coefficient [the fewest that add under 1% to the error].",
        ),
    ] = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Derive a short formula for a family of shapes.

    It is printed as Python, ready to paste, with its measured worst error. With --tol and no
    --degree, it has the fewest coefficients that meet the tolerance.
    """
    from compare.fitting import FAMILIES, fit
    from compare.fitting.presentation import families_report

    options: dict[str, Any] = {
        "degree": None if degree is None else _parse_degree(degree),
        "tol": tol,
        "span": None if span is None else _parse_span(span),
        "decimals": decimals,
    }
    prepare(out)
    if family is None:
        if any(value is not None for value in options.values()):
            raise InputError(f"name a family to fit: {', '.join(FAMILIES)}")
        finish(families_report(), json=json, out=out)
    options["method"] = method
    finish(fit(family, **options).report(), json=json, out=out)


def _parse_degree(text: str) -> tuple[int, int]:
    numerator, slash, denominator = text.replace(",", "/").partition("/")
    try:
        return int(numerator), int(denominator) if slash else 0
    except ValueError:
        raise InputError(f"--degree {text}: expected P or P/Q, such as 3 or 2/1") from None


def _parse_span(text: str) -> tuple[float, float]:
    low, _, high = text.removeprefix("s=").partition(":")
    try:
        return float(low), float(high)
    except ValueError:
        raise InputError(f"--range {text}: expected LOW:HIGH, such as 0:0.5") from None
