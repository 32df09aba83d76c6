"""`python -m benchmarks [TOPIC]...`: each topic in a fresh process, on one thread, then two."""

import os
import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.harness import Row, measure_topic
from benchmarks.presentation import benchmark_report
from compare.reporting import Report, write_report
from compare.reporting.markdown import escape, markdown_table
from compare.reporting.terminal import print_report

TOPICS = (
    "grid",
    "iron",
    "iron_races",
    "large",
    "machines",
    "eddy",
    "formulas",
    "misaligned",
    "triangles",
    "vary",
    "sweep",
    "startup",
)
# Some rows of the others, in a few minutes.
HEADLINES = "headlines"
THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON", "NGS")
OUT = Path("coilcheck-out/bench")
PAGE = Path(__file__).parents[1] / "docs/reference/performance.md"


def publish(report: Report) -> None:
    """Replace the measured part of the performance page."""
    blocks = [escape(report.summary)]
    for table in report.tables:
        blocks += [f"### {table.title}", markdown_table(table), escape(table.note)]
    measured = "\n\n".join(filter(None, blocks))
    between_markers = r"(?s)(?<=<!-- measured -->\n).*(?=\n<!-- /measured -->)"
    page = re.sub(between_markers, lambda _: measured, PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page, encoding="utf-8")
    PAGE.with_name("error-time.png").write_bytes((OUT / "error-time.png").read_bytes())


def main(
    topics: Annotated[
        list[str] | None, typer.Argument(help=", ".join([*TOPICS, HEADLINES]))
    ] = None,
    update_docs: Annotated[
        bool, typer.Option(help="Rewrite docs/reference/performance.md.")
    ] = False,
) -> None:
    if set(topics or ()) - {*TOPICS, HEADLINES} or (topics and update_docs):
        raise typer.BadParameter(f"choose from {', '.join(TOPICS)}; --update-docs needs them all")
    rows: dict[int, list[Row]] = {1: [], 2: []}
    for threads, found in rows.items():
        os.environ.update({f"{name}_NUM_THREADS": str(threads) for name in THREAD_VARIABLES})
        for topic in topics or TOPICS:
            typer.echo(f"Measuring {topic}, threads: {threads}", err=True)
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                found += fresh.submit(measure_topic, topic, threads).result()
    report = benchmark_report(rows)
    print_report(report)
    typer.echo(f"Report: {write_report(report, OUT)}", err=True)
    if update_docs:
        publish(report)


if __name__ == "__main__":
    typer.run(main)
