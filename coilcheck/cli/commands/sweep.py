from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.formula_options import Args, Model, Unit
from coilcheck.cli.options import Json, OneQuantity
from coilcheck.cli.output import command_line, finish, progress, say


def command(
    study: Annotated[
        Path,
        typer.Argument(
            metavar="STUDY.toml", help="The study file, with the family, methods and ranges."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="The study folder [coilcheck-out/STUDY]."),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            metavar="FILE.py:FUNC",
            help="Add a function of your own, or a name from the catalogue. Repeatable.",
        ),
    ] = None,
    quantity: OneQuantity = None,
    args: Args = None,
    unit: Unit = None,
    model: Model = None,
    workers: Annotated[
        int | None,
        typer.Option(
            "--workers", metavar="N", min=1, help="Number of worker processes [one for each core]."
        ),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            "--timeout", metavar="SECONDS", help="Record a case as failed after this many seconds."
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Compute the failed cases again.")
    ] = False,
    json: Json = False,
) -> None:
    """Find which method is accurate where, and at what cost.

    Every case is saved as it finishes. After any interruption, the same command resumes.
    """
    from compare.sweeping import sweep
    from compare.usercode import Convention

    try:
        with progress("Sweeping") as advance:
            result = sweep(
                study,
                out,
                methods=method or (),
                workers=workers,
                timeout=timeout,
                scheduler=scheduler,
                retry_failed=retry_failed,
                progress=advance,
                model=model,
                args=Convention.parse(args or []).args,
                unit=unit,
                quantity=quantity,
                command=command_line(),
            )
    except KeyboardInterrupt:
        say("Stopped. The finished cases are saved, and the same command resumes.")
        raise
    if earlier := result.recorded - result.computed:
        say(f"Resumed: {earlier:,} cases were there already, and {result.computed:,} are new.")
    finish(result.report(), json=json, out=result.folder)
