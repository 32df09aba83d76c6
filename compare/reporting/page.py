"""A report as one HTML file that needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined
from msgspec.structs import replace

from compare.reporting import text
from compare.reporting.bibliography import methods_text
from compare.reporting.document import Report, Table
from compare.reporting.geometry import geometry_table
from compare.reporting.storage import rerun_in_words

# Browsers crawl on longer tables. The CSV file has every row.
MAX_ROWS = 2_000


def to_html(report: Report, svgs: Mapping[str, bytes]) -> str:
    """`svgs` holds each figure by its key, and the sketch as "geometry"."""
    environment = Environment(
        loader=PackageLoader("compare.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        report=report,
        geometry=geometry_table(report),
        images={key: b64encode(svg).decode() for key, svg in svgs.items()},
        shown_rows=_shown_rows,
        text=text,
        methods=methods_text(report),
        rerun=rerun_in_words(report),
    )


def _shown_rows(table: Table) -> list[list[str]]:
    return text.text_rows(replace(table, rows=table.rows[:MAX_ROWS]))
