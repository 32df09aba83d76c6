"""Reports: one description of the findings, drawn for the terminal, the browser and a paper."""

from os import PathLike
from pathlib import Path

from compare.reporting.document import Report
from compare.reporting.reportable import Reportable, report_of

__all__ = ["Report", "Reportable", "report_of", "write_report"]


def write_report(report: Report, folder: str | PathLike[str]) -> Path:
    """Write the report, its tables and its figures into `folder`. Returns the HTML file's path."""
    from compare.reporting.bundle import report_files
    from compare.reporting.files import OutputFolder

    destination = OutputFolder(folder)
    destination.write_all(report_files(report))
    return destination.path / "report.html"
