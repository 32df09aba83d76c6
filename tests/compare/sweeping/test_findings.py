"""What a sweep says of its methods."""

import csv
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import analytic
import fem
from analytic.catalogue import get
from coils import Coil
from compare.subjects import subject as subjects
from compare.subjects.regions import largest_box
from compare.subjects.scaling import Reference
from compare.sweeping import evaluation, load_sweep
from tests.compare.sweeping.support import SHEETS_TOML, run, sheets


def off_by(error):
    return lambda coil: analytic.self_inductance(coil) * (1 + error(coil))


def test_the_fem_convicts_one_part_in_a_million(tmp_path):
    study = sheets(3, reference="fem", tol=1e-7, methods=["analytic"])
    result = run(study, tmp_path, methods={"scaled": off_by(lambda coil: 1e-6)})
    right, scaled = result.methods.values()
    assert (right.verdict, right.worst_is_resolved) == ("agree", False)
    assert (scaled.counts["disagree"], scaled.region) == (3, None)
    assert scaled.worst_error == pytest.approx(1e-6, rel=1e-2)
    assert all(case.reference.bound for case in result.cases())
    assert result.report().tables[1].rows[0][5].startswith("< ")


def test_a_coarse_reference_is_refined_until_it_decides(tmp_path):
    study = sheets(2, reference="fem", tol=1e-9, rtol=1e-3, methods=["analytic"])
    assert run(study, tmp_path).verdict == "agree"


def test_a_reference_that_stays_too_wide_is_inconclusive(tmp_path, monkeypatch):
    def coarse(family, shape, quantity, accuracy, placement, cache):
        value = analytic.self_inductance(*family.build(shape, placement))
        yield Reference(value, 0.01 * value, True)

    monkeypatch.setattr(subjects, "tightening_references", coarse)
    result = run(sheets(2, reference="fem"), tmp_path)
    assert (result.verdict, result.methods["lundin-handbook"].region) == ("inconclusive", None)


def test_a_failed_reference_is_recorded_and_can_be_retried(tmp_path, monkeypatch):
    solve, study = fem.solve, sheets(3, reference="fem")

    def fails_once(parts, *settings):
        return solve(parts, *settings) if parts[0].height != 2 else 1 / 0

    with monkeypatch.context() as patch:
        patch.setattr(fem, "solve", fails_once)
        result = run(study, tmp_path)
    assert [case.failure for case in result.failures] == ["ZeroDivisionError: division by zero"]
    assert (result.recorded, result.verdict) == (3, "inconclusive")
    assert run(study, tmp_path).computed == 0
    result = run(study, tmp_path, retry_failed=True)
    assert (result.computed, result.recorded, result.verdict) == (1, 3, "agree")


def test_a_method_that_gives_no_number_disagrees_there_and_harms_no_other(tmp_path):
    def shaky(coil):
        return {2: math.nan, 3: "text"}.get(coil.height, 1 / (coil.height - 1) and 1.0)

    result = run(sheets(4), tmp_path, methods=[shaky])
    assert result.methods["lundin-handbook"].verdict == "agree"
    assert result.methods["shaky"].problems == 3
    assert "ZeroDivisionError" in result.methods["shaky"].first_problem


def test_a_formula_is_not_judged_or_credited_where_it_declines(tmp_path):
    study = {"family": "disk-pair", "methods": ["babic-disk-mutual"], "reference": "analytic"}
    result = run(study | {"ranges": {"distance": [0, 1, 2]}}, tmp_path)
    (method,) = result.methods.values()
    assert (method.counts["agree"], method.counts["not_applicable"]) == (1, 2)
    assert method.region.ranges == {"distance": (0, 0)}
    assert "where it applies" in result.report().summary


def test_forces_are_judged_except_where_symmetry_makes_them_zero(tmp_path):
    study = {"family": "sheet+loop", "quantity": "axial_force", "ranges": {"distance": [0, 1, 2]}}
    study["ranges"]["radius"] = 2
    study["methods"] = ["analytic", {"name": "fem", "rtol": 1e-6}]
    result = run(study, tmp_path, methods={"reversed": lambda a, b: analytic.axial_force(b, a)})
    assert [each.verdict for each in result.methods.values()] == ["agree", "agree", "disagree"]
    assert result.methods["analytic"].counts["not_applicable"] == 1
    assert result.report().data["interval"] == "estimate"


def test_the_region_the_worst_case_and_the_map(tmp_path):
    ranges = {"width": {"linear": [0.1, 1], "count": 10}, "height": [1, 2, 3, 4], "size": [1, 2, 4]}
    study = {"family": "thick", "reference": "analytic", "tol": 0.055, "ranges": ranges}
    method = off_by(lambda c: c.width / (c.r_inner + c.r_outer) / 5 + (c.r_outer > 3) / 2)
    result = run(study, tmp_path, methods={"mine": method})
    mine = result.methods["mine"]
    assert mine.region.ranges == {"width": (0.1, 0.5), "height": (1, 4), "size": (1, 2)}
    assert (mine.region.cases, mine.counts["agree"]) == (40, 40)
    assert (mine.worst_point["width"], mine.worst_point["size"]) == (1, 4)
    assert mine.worst_error == pytest.approx(0.6)
    (plot,) = result.report().figures[-1].panels
    assert (plot.x.label, plot.y.label) == ("width / mean radius", "mean radius")
    assert plot.values == pytest.approx(
        [x / 10 + (y > 3) / 2 for x, y in zip(plot.xs, plot.ys, strict=True)]
    )
    assert load_sweep(tmp_path, tol=0.7).verdict == "agree"


@given(arrays(bool, st.tuples(*3 * [st.integers(1, 4)])))
def test_a_region_holds_no_bad_point(good):
    points = np.array(list(np.ndindex(good.shape)), dtype=float)
    box = largest_box(points, good.ravel())
    assert (box is None) == (not good.any())
    if box:
        assert good[tuple(slice(int(a), int(b) + 1) for a, b in zip(*box, strict=True))].all()


def test_a_region_is_nearly_the_largest_under_a_smooth_boundary():
    points = np.array(list(np.ndindex(20, 20)), dtype=float)
    good = np.hypot(points[:, 0] - 12, 2 * (points[:, 1] - 7)) < 11
    spans = [slice(*ends) for ends in itertools.combinations(range(21), 2)]
    boxes = (good.reshape(20, 20)[rows, columns] for rows in spans for columns in spans)
    low, high = largest_box(points, good)
    assert np.prod(high - low + 1) >= 0.9 * max(box.size for box in boxes if box.all())


def test_the_export_has_every_value_and_keeps_labels_as_text(tmp_path):
    result = run(sheets(3, methods=[{"name": "lundin-handbook", "label": "=1+1"}]), tmp_path)
    with open(tmp_path / "cases.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["method"], row["verdict"]) for row in rows] == [("'=1+1", "agree")] * 3
    assert [float(row["value [H]"]) for row in rows] == [c.results[0].value for c in result.cases()]


@pytest.mark.survey
def test_the_command_reports_and_the_report_is_rebuilt_without_solving(cli, tmp_path, monkeypatch):
    text = SHEETS_TOML.replace(
        '"lundin-handbook"', '{ name = "wheeler-single-layer", label = "<script>" }'
    )
    (tmp_path / "s.toml").write_text(text)
    folder = run(tmp_path / "s.toml", None).folder
    monkeypatch.setattr(evaluation, "Evaluator", None)
    outcome = cli("sweep", "s.toml", "--json")
    assert (outcome.status, outcome.json["computed"]) == (1, 0)
    coils = [Coil.solenoid(1, 0, height) for height in range(1, 13)]
    errors = [abs(get("wheeler-single-layer")(c) / analytic.self_inductance(c) - 1) for c in coils]
    assert outcome.json["rows"][0]["worst_error"] == pytest.approx(max(errors))
    assert "<script>" not in (folder / "report.html").read_text()
    (folder / "report.json").unlink()
    (folder / "report.html").unlink()
    cli("report", folder)
    assert "&lt;script&gt;" in (folder / "report.html").read_text()


def test_a_study_with_no_record_yet_has_a_report(tmp_path):
    run(sheets(2), tmp_path)
    (tmp_path / "cases.jsonl").unlink()
    report = load_sweep(tmp_path).report()
    assert report.verdict == "inconclusive"
    assert "0 of 2 cases" in report.summary


@pytest.mark.parametrize(
    "options",
    [
        ["--workers", 0],
        ["--workers", 10**6],
        ["--timeout", "nan"],
        ["--method", "absent.py:f"],
        ["--out", "s.toml"],
    ],
)
def test_wrong_options_are_refused_before_anything_is_written(cli, tmp_path, options):
    (tmp_path / "s.toml").write_text(SHEETS_TOML)
    assert cli("sweep", "s.toml", *options).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]
