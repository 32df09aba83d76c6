from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.options import Json, Out
from coilcheck.cli.output import finish, prepare
from coils import InputError


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A study folder, or an earlier --out.")
    ],
    json: Json = False,
    out: Out = None,
) -> None:
    """Rebuild a report without solving.

    It is written back into DIR unless --out is given. The exit status is the stored verdict's.
    """
    if (folder / "study.json").is_file():
        from compare.sweeping import load_sweep

        report = load_sweep(folder, export=out is None).report()
    elif (folder / "report.json").is_file():
        from compare.reporting.storage import read_report

        report = read_report(folder / "report.json")
    elif folder.is_dir():
        raise InputError(f"{folder} has no report.json or study.json; give an earlier --out folder")
    else:
        raise InputError(f"{folder}: no such folder")
    prepare(out)
    finish(report, json=json, out=out or folder)
