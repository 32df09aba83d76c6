"""A report as a Markdown page, for a repository."""

import re

from compare.reporting.bibliography import methods_text
from compare.reporting.document import Report, Table
from compare.reporting.storage import rerun_in_words
from compare.reporting.text import file_stem, heading, numeric_columns, printable, text_rows


def escape(text: str) -> str:
    r"""
    >>> print(escape("<b>|a_b*"))
    \<b\>\|a\_b\*
    """
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", printable(text))


def to_markdown(report: Report) -> str:
    verdict = f"**Verdict: {escape(report.verdict)}.** " if report.verdict else ""
    blocks = [f"# {escape(report.title)}", verdict + escape(report.summary)]
    blocks += [f"Notice: {escape(notice)}" for notice in report.notices]
    for section in report.sections:
        blocks += [f"## {escape(section.title)}", *map(_paragraph, section.text)]
        for figure in section.figures:
            blocks += [f"![{file_stem(figure.key)}]({file_stem(figure.key)}.png)"]
            blocks += [escape(figure.caption)]
        for table in section.tables:
            if table.title != section.title:
                blocks.append(f"### {escape(table.title)}")
            blocks += [markdown_table(table), escape(table.note)]
    if report.methods:
        blocks += ["## Methods, for a paper", escape(methods_text(report))]
    if report.reproduce or report.call:
        blocks += ["## To reproduce", report.reproduce and f"    {printable(report.reproduce)}"]
        blocks.append(escape(rerun_in_words(report)))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _paragraph(text: str) -> str:
    if "\n" not in text:
        return escape(text)
    return "\n".join(f"    {printable(line)}".rstrip() for line in text.split("\n"))


def markdown_table(table: Table) -> str:
    rows = [[heading(column) for column in table.columns], *text_rows(table)]
    lines = [" | ".join(map(escape, row)) for row in rows]
    rule = " | ".join("---:" if numeric else "---" for numeric in numeric_columns(table))
    return "\n".join(f"| {line} |" for line in (lines[0], rule, *lines[1:]))
