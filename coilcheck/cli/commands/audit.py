"""`coilcheck audit`."""

from typing import Annotated

import typer

from coilcheck.cli.options import Json, Out
from coilcheck.cli.output import finish, prepare, progress

Papers = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PAPER]...", help="Audit only these papers: andreev, babic-2020, lundin, ..."
    ),
]


def command(papers: Papers = None, json: Json = False, out: Out = None) -> None:
    """Recompute the numbers printed in the five papers.

    Lists the discrepant ones with their right values. --json and --out give every value. Exits
    with 0 when every value is judged, misprints included.
    """
    from compare.auditing import audit

    prepare(out)
    with progress("Recomputing") as update:
        result = audit(papers or (), progress=update)
    finish(result.report(), json=json, out=out)
