"""Reports: one description of the findings, drawn for the terminal, the browser and a paper."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from compare.reporting.document import Report
from compare.reporting.reportable import Reportable, report_of

if TYPE_CHECKING:
    from compare.reporting.styles import Style

__all__ = ["Report", "Reportable", "report_of", "write_report"]


def write_report(report: Report, folder: str | PathLike[str], *, style: "Style" = None) -> Path:
    """Write a report, with its tables and figures, into a folder.

    Args:
        report: as `result.report()` gives it.
        folder: it is made if need be, and no file of yours in it is replaced.
        style: the Matplotlib style of the figures: a name, the path of a file, a dict of rcParams,
            or a list of those.

    Returns:
        The path of report.html.
    """
    from compare.reporting.bundle import report_files
    from compare.reporting.files import OutputFolder

    destination = OutputFolder(folder)
    destination.write_all(report_files(report, style))
    return destination.path / "report.html"
