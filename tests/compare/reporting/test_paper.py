import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from PIL import Image

import analytic
import compare
from coils import Body, Coil, InputError
from compare.reporting import bibliography, latex
from compare.reporting.bundle import package_versions
from compare.reporting.document import (
    Axis,
    Column,
    Figure,
    LinePlot,
    MapPlot,
    Report,
    Series,
    Statement,
    Table,
)
from compare.reporting.figures import render_figure
from compare.reporting.panels import draw_lines, draw_map

COIL = Coil(1, 3, 0, 2, name="coil")
AWKWARD = [
    "2e-07",
    "-1.5E+03",
    "1e-3-2e-05j",
    "off by 3e-09",
    "a--b",
    "[x]*",
    "катушка",
    "Ż ą ð",
    "10⁻⁹ °",
]


def table_of(cells):
    return Table("t", "", [Column("a_b", "µΩ")], [[cell] for cell in cells])


def test_numbers_that_come_as_text_are_set_as_numbers():
    lines = latex.to_latex(table_of([*AWKWARD[:5], float("inf")])).splitlines()[4:10]
    assert [line.removesuffix(r" \\") for line in lines] == [
        r"$2\times10^{-7}$",
        r"$-1.5\times10^{3}$",
        r"$1\times10^{-3}-2\times10^{-5}\,\mathrm{j}$",
        r"off by $3\times10^{-9}$",
        "a-{}-b",
        r"$\infty$",
    ]


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("bibtex")), reason="no LaTeX")
def test_tables_the_paragraph_and_every_source_compile(tmp_path):
    report = Report("solve", "", "", "", (), versions=package_versions())
    report.methods = [Statement(f"r·Aφ in {' '.join(AWKWARD)} $%&#", list(bibliography.SOURCES))]
    body = latex.to_latex(table_of(AWKWARD)) + bibliography.methods_latex(report)
    (tmp_path / "references.bib").write_text(bibliography.bibtex(report), "ascii")
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\bibliographystyle{{plain}}"
        r"\bibliography{references}\end{document}",
        "utf-8",
    )
    pdflatex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a"]
    for command in pdflatex, ["bibtex", "a"], pdflatex:
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=False)
        assert run.returncode == 0, run.stdout
    assert (tmp_path / "a.bbl").read_text().count(r"\bibitem") == len(bibliography.SOURCES)


def lines(count):
    series = [Series(f"s{k}", [1, 2], [k, k + 1]) for k in range(count)]
    return LinePlot("", Axis("x"), Axis("y"), series)


def test_a_dozen_series_differ_without_their_colours():
    axes = Canvas().add_subplot()
    draw_lines(axes, lines(12))
    assert len({line.get_marker() for line in axes.lines}) == 12
    assert len({str(line._unscaled_dash_pattern) for line in axes.lines}) == 12


def test_a_figure_is_a_column_wide_unless_the_style_says_otherwise(tmp_path):
    def inches(style):
        image = Image.open(
            io.BytesIO(render_figure(Figure("f", [lines(2)]), [], ["png"], style)["png"])
        )
        colours = np.asarray(image.convert("RGB"))
        return round(image.width / image.info["dpi"][0], 2), bool(np.ptp(colours, axis=2).any())

    (tmp_path / "wide.mplstyle").write_text("figure.figsize: 5, 3\ntext.usetex: True\n")
    assert inches(None) == (3.5, True)
    assert inches(["grayscale", tmp_path / "wide.mplstyle"]) == (5, False)
    with pytest.raises(InputError, match="cannot be used"):
        inches({"no.such": 1})


def test_an_unknown_style_is_refused_before_any_work(cli):
    found = cli("solve", "absent.csv", "--style", "greyscale")
    assert found.status == 2
    assert "'grayscale'" in found.stderr


def paragraph(result, **options):
    report = result.report(**options)
    report.versions = package_versions()
    keys = set(re.findall(r"@\w+\{(\w+),", bibliography.bibtex(report)))
    cited = re.findall(r"\\cite\{(.*?)\}", bibliography.methods_latex(report))
    assert keys == set(",".join(cited).split(","))
    return bibliography.methods_text(report), keys - {"coilcheck"}


def test_the_paragraph_says_what_ran():
    result = compare.solve_system(COIL, 1e-5, quantity="L(coil)")
    text, sources = paragraph(result, pictures=False)
    assert f"{result.solution.dofs:,} unknowns, for a relative tolerance of 1e-05." in text
    assert all(words in text for words in ("r·Aφ", "rectangular grid", "two-sided bounds"))
    assert not re.search("triangles|estimate|harmonic", text)
    assert sources == {"gustafsson2020"}


@pytest.mark.survey
def test_the_paragraph_of_other_physics_has_other_methods_and_sources():
    plate = Body(0, float("inf"), -2, -1, conductivity=1e5)
    result = compare.cross_check(
        [COIL, plate], 1e-3, frequency=5, mesh="triangles", quantity="Z(coil)"
    )
    text, sources = paragraph(result)
    assert all(words in text for words in ("5 Hz", "Aφ/r", "triangles", "no bounds", "Hankel"))
    assert "two-sided" not in text
    assert sources == {"gustafsson2020", "dodd1968"}


def test_the_paragraph_claims_no_finite_elements_where_none_ran():
    text, sources = paragraph(compare.solve_system(COIL, method="formulas"), pictures=False)
    assert "finite element" not in text
    assert not sources
    table = {"h": [1, 0.5, 0.25, 0.125], "value": [1.64, 1.16, 1.04, 1.01]}
    assert paragraph(compare.converge(table=table))[1] == {"celik2008"}


def test_the_paragraph_owns_up_to_a_missed_tolerance():
    result = compare.solve_system(COIL, 1e-10, order=1, max_dofs=2000)
    assert "was not reached" in paragraph(result, pictures=False)[0]


def drawn(highest, lowest):
    xs, ys = [0, 1, 0, 1], [0, 0, 1, 1]
    plot = MapPlot("", Axis("x"), Axis("y"), Axis("error"), xs, ys, highest * 2)
    plot.lowest, plot.linear_within = lowest * 2, 1e-3
    axes = Canvas().add_subplot()
    draw_map(axes, plot, [])
    return axes.collections[0].get_array()


def test_a_map_passes_through_zero_between_two_signs():
    colours = drawn([-0.1, 0.1], [-0.1, 0.1])
    assert colours.min() < -0.09 < 0.09 < colours.max()
    assert abs(colours).min() < 1e-4


def test_a_map_shows_no_zero_where_errors_of_both_signs_are_large():
    assert abs(drawn([0.05, 0.1], [-0.1, -0.05])).min() > 0.05


@pytest.mark.survey
def test_a_check_signs_its_errors():
    def formula(coil):
        exact = analytic.self_inductance(coil)
        return exact * (1 + 0.01 * ((coil.z_max - coil.z_min) / coil.r_outer - 2))

    result = compare.check(formula, "sheet", ranges={"height": (1, 2.5)}, samples=4)
    for sample in result.samples:
        assert sample.signed_error == pytest.approx(0.01 * (sample.shape["height"] - 2), abs=1e-8)
    report = result.report()
    assert "worst error is -0.01 " in report.summary
    line = report.figures[0].panels[0].series[0]
    assert line.y == pytest.approx([0.01 * (x - 2) for x in line.x], abs=2e-4)
    assert result.to_pandas().signed_error.min() == result.worst.signed_error
