"""`python -m compare.atlas DIR` computes the atlas and writes its report."""

from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.output import prepare, progress, say
from coils import InputError
from compare.atlas.plates import read_plates
from compare.atlas.presentation import atlas_report
from compare.atlas.survey import survey
from compare.reporting import write_report
from compare.usercode.workers import LocalWorkers, available_cores


def main(folder: Annotated[Path, typer.Argument()] = Path("coilcheck-out/atlas")) -> None:
    """A refuted claim is a finding, so the exit status is 0 unless something stays unsettled."""
    try:
        prepare(folder)
        with LocalWorkers(available_cores()) as executor, progress("Surveying") as advance:
            report = atlas_report(survey(read_plates(), executor, advance))
        report.reproduce = "python -m compare.atlas DIR"
        print(report.summary, write_report(report, folder), sep="\n")
    except InputError as error:
        say(f"error: {error}")
        raise typer.Exit(2) from None
    raise typer.Exit(3 if report.verdict else 0)


if __name__ == "__main__":
    typer.run(main)
