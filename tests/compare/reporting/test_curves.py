import csv
import sys

import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure as Canvas

from coils import Body, Coil
from compare import cross_check, solve_system
from compare.core.cases import variations
from compare.core.verdicts import Interval
from compare.reporting.curves import curve_sections, judged_point
from compare.reporting.document import Report
from compare.reporting.figures import plot_report
from compare.reporting.latex import to_latex
from compare.reporting.tables import to_csv

PAIR = [Coil(0.05, 0.06, 0, 0.01, 100, name="a"), Coil(0.03, 0.04, 0.02, 0.03, 50, name="b")]


@pytest.fixture(scope="module")
def stroke():
    vary = {"b.shift_z": "2cm,-2cm,0", "b.current": [1, 2]}
    return cross_check(PAIR, 1e-6, quantity="Fz(b)", vary=vary, workers=1)


def test_the_name_with_most_values_is_across_and_the_others_make_a_family(stroke):
    figure = stroke.report().figures[0]
    values, errors = figure.panels
    assert (values.x.symbol, values.x.unit) == ("Δz", "cm")
    assert (values.y.symbol, values.y.unit) == ("F_z", "mN")
    assert [(each.label, each.style) for each in values.series] == [
        (f"b.current = {amperes} A", style) for amperes in (1, 2) for style in ("line", "points")
    ]
    forces = {tuple(row.parameters.values()): row.fem for row in stroke}
    assert values.series[3].x == [-2, 0, 2]
    assert values.series[3].y == pytest.approx([1e3 * forces[z, 2] for z in (-0.02, 0, 0.02)])
    # The first of those is zero by symmetry, and still has an error within the band.
    assert all(abs(y) < errors.band for each in errors.series for y in each.y)


def curves(formula, references):
    varied = variations({"alpha": list(range(len(references)))}, lambda name: "")
    points = [
        judged_point({"alpha": k}, "inductance", "H", value, reference, 0.01, "agree")
        for k, (value, reference) in enumerate(zip(formula, references, strict=True))
        if reference
    ]
    return curve_sections(varied, points)[0]


def test_errors_are_signed_and_a_missing_case_is_a_gap():
    references = [Interval(2e-6, 1e-9, True), None, Interval(-4e-6, 1e-9, True)]
    values, errors = curves([1.99e-6, 0, -4.03e-6], references).figures[0].panels
    assert errors.series[0].y == [pytest.approx(-0.5), None, pytest.approx(0.75)]
    assert (errors.y.unit, errors.band, values.x.symbol) == ("%", 1, "α")
    assert values.series[1].errors[0] == pytest.approx(1e-3)


def test_latex_has_the_earned_digits_and_csv_has_all():
    table = curves([2.123456789e-6], [Interval(2.12345e-6, 2e-9, True)]).tables[0]
    assert r"$0$ & $2.123$ & $2.123$ & $0.0020$ & $0$ & agree" in to_latex(table)
    (row,) = csv.DictReader(to_csv(table).splitlines())
    assert float(row["formula [µH]"]) == pytest.approx(2.123456789, rel=1e-14)


def test_an_impedance_has_a_figure_for_each_component():
    parts = [PAIR[0], Body(0, float("inf"), -0.02, -0.01, conductivity=3e7)]
    result = solve_system(parts, 1e-3, quantity="Z(a)", vary={"frequency": "50,500"}, workers=1)
    real, imaginary = (each.panels[0] for each in result.report(pictures=False).figures[:2])
    assert "real" in real.y.label
    assert imaginary.series[0].y == pytest.approx([row.value.imag for row in result])
    assert result.to_pandas().value.tolist() == [row.value for row in result]


def test_a_result_is_a_frame_with_its_parameters(stroke):
    frame = stroke.to_pandas()
    assert list(frame.columns[:2]) == ["b.shift_z", "b.current"]
    assert frame.fem.tolist() == [row.fem for row in stroke]


def test_without_pandas_the_error_says_what_to_install(stroke, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        stroke.to_pandas()


def test_a_result_with_nothing_else_to_draw_counts_its_verdicts():
    rows = [{"verdict": each} for each in ("confirmed", "discrepant", "confirmed")]
    axes = plot_report(Report("audit", "", "", "", (), {"rows": rows}), Canvas().add_subplot())
    assert [bar.get_width() for bar in axes.patches] == [2, 1]


def test_plot_returns_its_axes(stroke):
    given = Canvas().add_subplot()
    assert stroke.plot(given) is given
    assert len(given.lines) == 4
    assert given.figure.axes == [given]
    made = stroke.plot()
    assert len(made.figure.axes) == 2
    assert made.get_ylabel() == "axial force on b, $F_z$ [mN]"
    pyplot.close(made.figure)
