"""How a result finds its report without importing its presentation.

The result inherits `Reportable`, its presentation registers a function with `@report_of.register`,
and the package's `__init__` imports that presentation.
"""

from functools import singledispatch
from html import escape
from typing import Any

from compare.reporting.document import Report


@singledispatch
def report_of(result: Any, *arguments: Any, **options: Any) -> Report:
    raise TypeError(f"no report is registered for {type(result).__name__}")


class Reportable:
    """A result that has a report, and shows it in a notebook."""

    def report(self, *arguments: Any, **options: Any) -> Report:
        """Tables and figures, for `compare.reporting.write_report`."""
        return report_of(self, *arguments, **options)

    def _repr_html_(self) -> str:
        from compare.reporting.bundle import report_page

        # In a frame of its own, so that its style leaves the notebook's alone.
        page = escape(report_page(self.report()))
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:40rem;border:0"></iframe>'
