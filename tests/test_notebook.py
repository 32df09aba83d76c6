"""What a notebook shows."""

import html
from pathlib import Path

import pytest

import analytic
import compare
import fem
from coils import Body, Coil, Magnet, RoundWire, System

NOTEBOOK = Path(__file__).parents[1] / "examples" / "gapped_core.ipynb"
COIL = Coil(1, 2, 0, 1, name="<b>coil</b>")


@pytest.mark.parametrize(
    "make",
    [
        lambda: COIL,
        lambda: System([Magnet(0, 1, 0, 1, 1e6), RoundWire(2, 0.1), Body.sphere(0.4, -1, 10)]),
        lambda: fem.solve(COIL, 1e-3),
        pytest.param(lambda: analytic.evaluate(COIL), marks=pytest.mark.survey),
    ],
)
def test_parts_and_solutions_show_a_picture(make):
    assert make()._repr_png_().startswith(b"\x89PNG")


def test_a_result_shows_its_report_with_names_as_text():
    page = html.unescape(compare.cross_check([COIL])._repr_html_())
    assert "Verdict" in page
    assert "&lt;b&gt;coil" in page
    assert "<b>coil" not in page


@pytest.mark.survey
def test_the_example_notebook_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    parts, solution, result, holds = (output.data for output in outputs if "data" in output)
    assert "image/png" in parts
    assert "image/png" in solution
    assert "Verdict: disagree" in result["text/html"]
    assert "The signed relative error against the" in result["text/html"]
    assert "'gap'" in holds["text/plain"]
