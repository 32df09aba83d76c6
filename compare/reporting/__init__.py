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
        report: What the `report()` of any result returns.
        folder: The folder to write to. It is created if need be.
        style: The Matplotlib style of the figures: a name, the path of a file, a dict of rcParams,
            or a list of those.

    Returns:
        The path of report.html.

    Examples:
        >>> import compare, tempfile
        >>> study = compare.converge(table={"h": [0.4, 0.2, 0.1], "value": [1.16, 1.04, 1.01]})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_report(study.report(), folder).name
        'report.html'
    """
    from compare.reporting.bundle import report_files
    from compare.reporting.files import OutputFolder

    destination = OutputFolder(folder)
    destination.write_all(report_files(report, style))
    return destination.path / "report.html"
