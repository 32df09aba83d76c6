import errno
import gc
import json
import os
import shutil
import sys
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coils import InputError, Notice
from compare.sweeping import load_sweep, records, runner
from tests.compare.sweeping.support import findings, run, sheets

FROZEN = Path(__file__).parents[2] / "data" / "study-v1"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return run(sheets(), tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if "lock" not in path.name}


def test_a_finished_study_is_not_computed_again(folder):
    before = contents(folder)
    assert run(sheets(title="Renamed"), folder).computed == 0
    assert contents(folder) == before


@pytest.mark.filterwarnings("ignore::coils.Notice")
@settings(max_examples=25)
@given(st.floats(0, 1))
def test_a_log_cut_anywhere_is_completed_and_only_appended_to(finished, tmp_path_factory, share):
    folder = shutil.copytree(finished, tmp_path_factory.mktemp("cut") / "study")
    log = folder / "cases.jsonl"
    kept = log.read_bytes()[: round(share * log.stat().st_size)]
    log.write_bytes(kept)
    whole = kept.count(b"}}\n") + kept.endswith(b"]}}")
    assert run(sheets(), folder).computed == 12 - whole
    assert log.read_bytes().startswith(kept)
    assert findings(folder) == findings(finished)


@pytest.mark.parametrize(
    "damage",
    [
        lambda line: line.replace(b'"height":4.0', b'"height":5.0'),
        lambda line: line[:40] + b"\n",
        lambda line: b"\0" * 300 + b"\xff\n",
    ],
)
def test_a_damaged_record_is_computed_again(folder, finished, damage):
    lines = (folder / "cases.jsonl").read_bytes().splitlines(keepends=True)
    lines[3] = damage(lines[3])
    (folder / "cases.jsonl").write_bytes(b"".join(lines))
    with pytest.warns(Notice, match="ignored 1 torn or damaged"):
        assert run(sheets(), folder).computed == 1
    assert findings(folder) == findings(finished)


def test_a_full_disk_stops_the_run_and_loses_nothing(tmp_path, finished, monkeypatch):
    room, write = [1500], os.write

    def write_what_fits(file, content):
        if not room[0]:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        written = write(file, content[: room[0]])
        room[0] -= written
        return written

    with monkeypatch.context() as patch:
        patch.setattr(records.os, "write", write_what_fits)
        with pytest.raises(InputError, match=r"No space left.* of 12 cases are saved") as refusal:
            run(sheets(), tmp_path)
    saved = load_sweep(tmp_path).recorded
    assert 0 < saved < 12
    assert f"{saved} of 12" in str(refusal.value)
    with pytest.warns(Notice, match="torn"):
        assert run(sheets(), tmp_path).computed == 12 - saved
    assert findings(tmp_path) == findings(finished)


@pytest.mark.parametrize(
    ("other", "difference"),
    [
        (sheets(13), "its range of height differs"),
        (sheets(tol=0.5), "its tol is 0.001, not 0.5"),
        (sheets(reference="fem"), "its reference is analytic, not fem"),
        (sheets(methods=["lundin-chebyshev"]), "its methods are lundin-handbook, not"),
        (sheets(methods=[{"name": "fem", "label": "lundin-handbook"}]), "settings of a method"),
    ],
)
def test_a_different_study_is_refused(folder, other, difference):
    before = contents(folder)
    with pytest.raises(InputError, match=f"holds a different study .*{difference}"):
        run(other, folder)
    assert contents(folder) == before


def test_an_edited_function_is_a_different_study(tmp_path):
    file, folder = tmp_path / "mine.py", tmp_path / "study"
    file.write_text("K = 1e-6\ndef f(coil): return K\n")
    run(sheets(), folder, methods=[f"{file}:f"])
    file.write_text("# a remark\nK = 1e-6\n\ndef f(coil):\n    return K\n")
    assert run(sheets(), folder, methods=[f"{file}:f"]).computed == 0
    file.write_text("K = 2e-6\ndef f(coil): return K\n")
    with pytest.raises(InputError, match=r"mine\.py:f has changed"):
        run(sheets(), folder, methods=[f"{file}:f"])


@pytest.mark.parametrize("name", ["thesis.tex", "cases.jsonl", "study.json"])
def test_somebody_elses_folder_is_refused_and_untouched(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match="choose another folder"):
        run(sheets(), tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "{}")]


def test_what_a_run_killed_at_its_start_leaves_is_no_obstacle(tmp_path):
    (tmp_path / ".study.lock").touch()
    (tmp_path / ".study.draft").write_text('{"form')
    assert run(sheets(), tmp_path).recorded == 12


def test_an_edited_export_is_not_overwritten(folder):
    (folder / "cases.csv").write_text("my notes")
    with pytest.raises(InputError, match=r"will not overwrite cases\.csv"):
        run(sheets(), folder)
    assert (folder / "cases.csv").read_text() == "my notes"


def test_a_second_run_in_the_same_process_is_refused(tmp_path):
    refusals = []

    def intrude(done, total):
        with pytest.raises(InputError, match="another sweep is running"):
            run(sheets(2), tmp_path)
        refusals.append(done)

    assert run(sheets(2), tmp_path, progress=intrude).recorded == 2
    assert refusals == [0, 1, 2]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 4}, "format version 4.*upgrade"), ({"study": {"title": 1}}, "is damaged")],
)
def test_a_newer_or_damaged_definition_is_refused(folder, change, message):
    file = folder / "study.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    for use in (load_sweep, lambda folder: run(sheets(), folder)):
        with pytest.raises(InputError, match=message):
            use(folder)


def test_other_package_versions_are_noticed_and_recorded(folder, monkeypatch):
    (folder / "cases.jsonl").unlink()
    versions = runner.package_versions()
    monkeypatch.setattr(runner, "package_versions", lambda: versions | {"numpy": "99"})
    with pytest.warns(Notice, match="numpy .* to 99"):
        result = run(sheets(), folder)
    assert [each.versions["numpy"] for each in result.runs] == [versions["numpy"], "99"]


def test_memory_does_not_grow_while_cases_are_computed(tmp_path):
    held = {}

    def watch(done, total):
        if done == 100:
            tracemalloc.start()
        if done in (150, 650):
            gc.collect()  # which also empties the interpreter's lists of spare objects
            (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
            held[done] = tracemalloc.get_traced_memory()[0]
        if done == total:
            tracemalloc.stop()

    run(sheets(650), tmp_path, progress=watch)
    assert held[650] - held[150] < 8 * 500  # less than one pointer a case


def test_a_folder_of_format_1_opens():
    result = load_sweep(FROZEN)
    assert (result.study.total, result.recorded, result.failed, result.missing) == (12, 10, 1, 2)
    assert list(result.methods) == ["wheeler-multilayer", "coarse", "analytic"]
    assert result.methods["analytic"].counts["agree"] == 9
    assert result.report().verdict == "disagree"
    points = dict(result.study.points())
    assert all(case.point == points[case.number] for case in result.cases())


@pytest.mark.filterwarnings("ignore::coils.Notice")
def test_a_folder_of_format_1_resumes(tmp_path):
    folder = shutil.copytree(FROZEN, tmp_path / "study")
    result = run(FROZEN.with_suffix(".toml"), folder)
    assert (result.computed, result.missing, result.failed) == (2, 0, 1)
    result = run(FROZEN.with_suffix(".toml"), folder, retry_failed=True)
    assert (result.computed, result.recorded, result.failed) == (1, 12, 0)
    assert result.methods["analytic"].verdict == "agree"
