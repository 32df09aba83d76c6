"""Register each result's report builder, so that results need not import the reporting code.

The result inherits `Reportable`, its presentation registers a function with `@report_of.register`,
and the package's `__init__` imports that presentation.
"""

from collections.abc import Iterable, Mapping
from functools import singledispatch
from html import escape
from typing import TYPE_CHECKING, Any

from compare.reporting.document import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from compare.reporting.styles import Style


@singledispatch
def report_of(result: Any, *arguments: Any, **options: Any) -> Report:
    raise TypeError(f"no report is registered for {type(result).__name__}")


class Reportable:
    """A result that has a report, and shows it in a notebook."""

    _store_inputs: Any = None  # set by `compare.recording.recorded`

    def report(self, *arguments: Any, **options: Any) -> Report:
        """Return the result's tables and figures, for `compare.reporting.write_report`.

        Args:
            *arguments: What this kind of result takes by position, such as a title.
            **options: Keywords that this kind of result takes, such as `pictures=False`.

        Returns:
            A `Report`: plain data from which the terminal, HTML, CSV and LaTeX output are made.

        Examples:
            >>> import compare
            >>> study = compare.converge(table={"h": [0.4, 0.2, 0.1], "value": [1.16, 1.04, 1.01]})
            >>> study.report().title
            'Convergence study'
        """
        report = report_of(self, *arguments, **options)
        report.store_inputs = self._store_inputs
        return report

    def to_pandas(self) -> "DataFrame":
        """Return the rows as a pandas DataFrame, in SI units and with every digit.

        The columns are the keys of the JSON document's rows, with one for each varied parameter.
        Complex values stay complex.

        Returns:
            A DataFrame with one row for each row of the result.

        Raises:
            ImportError: If pandas, which coilcheck does not otherwise need, is not installed.

        Examples:
            >>> import compare
            >>> study = compare.converge(table={"h": [0.4, 0.2, 0.1], "value": [1.16, 1.04, 1.01]})
            >>> study.to_pandas()["value"].tolist()
            [1.16, 1.04, 1.01]
        """
        from compare.reporting.frames import data_frame

        return data_frame(self._records())

    def plot(self, ax: Any = None, *, style: "Style" = None) -> "Axes":
        """Draw the report's first figure, or without one the parts or the count of each verdict.

        Args:
            ax: Matplotlib axes for the figure's first panel, or several for as many panels. By
                default the whole figure is drawn anew, at the width of a journal's column.
            style: A Matplotlib style, as for `write_report`.

        Returns:
            The axes of the first panel. `axes.figure` has the others, and `savefig`.

        Examples:
            >>> import compare
            >>> from matplotlib.figure import Figure
            >>> study = compare.converge(table={"h": [0.4, 0.2, 0.1], "value": [1.16, 1.04, 1.01]})
            >>> axes = Figure().subplots()
            >>> study.plot(axes) is axes
            True
        """
        from compare.reporting.figures import plot_report

        return plot_report(self.report(), ax, style)

    def _records(self) -> Iterable[Mapping[str, Any]]:
        """A record for each row of `to_pandas`."""
        from compare.reporting.frames import records_of

        return records_of(self.report())

    def _repr_html_(self) -> str:
        from compare.reporting.bundle import report_page

        # In a frame of its own, so that its style leaves the notebook's alone.
        page = escape(report_page(self.report()))
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:40rem;border:0"></iframe>'
