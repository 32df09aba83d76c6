"""`coilcheck formulas`."""

from typing import Annotated

import typer

from coilcheck.cli.options import Json, Out
from coilcheck.cli.output import finish, prepare

Words = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[WORD]...",
        help="A formula's name, for its details; or words of a name, source, quantity or kind.",
    ),
]


def command(words: Words = None, json: Json = False, out: Out = None) -> None:
    """List the catalogue of published formulas."""
    from analytic.catalogue.registry import search
    from compare.catalogue_report import catalogue_report

    prepare(out)
    finish(catalogue_report(search(words or ())), json=json, out=out)
