from pathlib import Path
from typing import Annotated, NoReturn

import typer

from coilcheck.cli.options import Json, Out
from coilcheck.cli.output import finish, notice, prepare, progress
from coils import InputError


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A study folder, or an earlier --out.")
    ],
    json: Json = False,
    out: Out = None,
    rerun: Annotated[
        bool,
        typer.Option(
            "--rerun",
            help="Compute every value again from the inputs in DIR. This runs the formula stored "
            "in the folder, which may be any Python code: rerun only a folder that you trust.",
        ),
    ] = False,
) -> None:
    """Rebuild a report without solving, or compute it again with --rerun.

    It is written back into DIR unless --out is given. The exit status is the stored verdict's.
    Without --rerun, no code in the folder is ever run.

    A rerun leaves DIR as it is. Its exit status is 0 if every value is reproduced within its
    error, and 1 if not.
    """
    if rerun:
        _rerun(folder, json, out)
    if (folder / "study.json").is_file():
        from compare.sweeping import load_sweep

        report = load_sweep(folder, export=out is None).report()
    elif (folder / "report.json").is_file():
        from compare.reporting.storage import read_report

        report = read_report(folder / "report.json")
        if out and report.call and not _is_same(out, folder):
            from compare.recording.restoring import stored_files

            try:
                inputs = report.call, stored_files(folder, report.call)
                report.store_inputs = lambda: inputs
            except InputError as error:
                notice(f"the copy cannot be rerun: {error}")
    elif folder.is_dir():
        raise InputError(f"{folder} has no report.json or study.json; give an earlier --out folder")
    else:
        raise InputError(f"{folder}: no such folder")
    prepare(out)
    finish(report, json=json, out=out or folder)


def _rerun(folder: Path, json: bool, out: Path | None) -> NoReturn:
    if out and _is_same(out, folder):
        raise InputError("a rerun leaves its folder as it is; give --out another one")
    prepare(out)

    from compare.rerunning import rerun

    with progress("Computing again") as advance:
        result = rerun(folder, progress=advance)
    finish(result.report(), json=json, out=out)


def _is_same(first: Path, second: Path) -> bool:
    return first.resolve() == second.resolve()
