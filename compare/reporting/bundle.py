"""The files that make up a written report."""

import platform
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata

from msgspec.structs import replace

from compare.reporting.bibliography import bibtex, methods_latex, methods_text
from compare.reporting.document import INPUTS, Report
from compare.reporting.figures import FORMATS, render_figure, render_sketch
from compare.reporting.geometry import geometry_table
from compare.reporting.latex import to_latex
from compare.reporting.markdown import to_markdown
from compare.reporting.page import to_html
from compare.reporting.storage import normalized, strict_json
from compare.reporting.styles import Style
from compare.reporting.tables import to_csv
from compare.reporting.text import file_stem

_PACKAGES = ("coilcheck", "numpy", "scipy", "scikit-fem", "numba", "mpmath", "meshio", "gmsh")


def package_versions() -> dict[str, str]:
    """The versions of everything installed that can change a number."""
    versions = {"python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def report_files(report: Report, style: Style = None) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {}
    if report.store_inputs:
        call, inputs = report.store_inputs()
        report = replace(report, call=call)
        files |= {f"{INPUTS}/{name}": content for name, content in inputs.items()}
    report = _completed(report)
    for name, text in report.attachments.items():
        files[".".join(map(file_stem, name.split(".", 1)))] = text
    if report.methods:
        files["methods-paragraph.txt"] = methods_text(report) + "\n"
        files["methods-paragraph.tex"] = methods_latex(report)
        files["methods-paragraph.bib"] = bibtex(report)
    if report.data:
        files[f"{file_stem(report.command)}.json"] = strict_json(report.data) + "\n"
    for table in report.tables + ([geometry_table(report)] if report.parts else []):
        files[f"{file_stem(table.key)}.csv"] = to_csv(table)
        files[f"{file_stem(table.key)}.tex"] = to_latex(table)
    pictures = _pictures(report, FORMATS, style)
    for key, formats in pictures.items():
        files |= {f"{file_stem(key)}.{suffix}": image for suffix, image in formats.items()}
    files["report.html"] = _page(report, pictures)
    files["report.md"] = to_markdown(report)
    files["report.json"] = strict_json(report, indent=None) + "\n"
    return files


def report_page(report: Report) -> str:
    """The HTML page alone."""
    report = _completed(report)
    return _page(report, _pictures(report, ["svg"]))


def _completed(report: Report) -> Report:
    return normalized(
        replace(report, versions=report.versions or package_versions(), store_inputs=None)
    )


def _pictures(
    report: Report, formats: Sequence[str], style: Style = None
) -> dict[str, dict[str, bytes]]:
    pictures = {
        each.key: render_figure(each, report.parts, formats, style) for each in report.figures
    }
    return pictures | (
        {"geometry": render_sketch(report.parts, formats, style)} if report.parts else {}
    )


def _page(report: Report, pictures: dict[str, dict[str, bytes]]) -> str:
    return to_html(report, {key: each["svg"] for key, each in pictures.items()})
