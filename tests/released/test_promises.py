"""What was released keeps working. Version 0.1.0 is commit 1f42d15, and 0.2.0 is 23c1cab."""

import importlib
import json
import re
import shutil
from pathlib import Path

import pytest

import coils
from compare.reporting.storage import plain, read_report
from compare.sweeping import load_sweep
from tests.released import surface

HERE = Path(__file__).parent
RELEASES = {p.stem: json.loads(p.read_text("utf-8")) for p in sorted(HERE.glob("*.json"))}
every_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
every_report = pytest.mark.parametrize(
    "stored", sorted((HERE / "reports-0.2.0").iterdir()), ids=lambda p: p.name
)


@pytest.fixture(scope="module")
def json_keys(tmp_path_factory):
    return surface.json_keys(tmp_path_factory.mktemp("inputs"))


def holds(now, before):
    """Whether the JSON `now` has all that `before` has. Objects may have gained keys."""
    if isinstance(before, dict):
        return isinstance(now, dict) and all(k in now and holds(now[k], before[k]) for k in before)
    if isinstance(before, list):
        return isinstance(now, list) and len(now) == len(before) and all(map(holds, now, before))
    return now == before


def accepts(now, before):
    """Whether every call that fitted the arguments `before` means the same with those of `now`."""
    defaults = {name: default for name, _, default in now}
    by_position = [[name for name, positional, _ in each if positional] for each in (now, before)]
    known = {name for name, _, _ in before}
    return (
        by_position[0][: len(by_position[1])] == by_position[1]
        and all(name in defaults for name in known)
        # A default may give way to None, which stands for "as before, unless…".
        and all(old is None or defaults[name] in (old, "None") for name, _, old in before)
        and all(default is not None for name, default in defaults.items() if name not in known)
    )


@pytest.mark.parametrize(
    ("now", "verdict"),
    [
        ([["a", True, None], ["b", True, "1"], ["c", False, "2"]], True),
        ([["a", True, None], ["c", True, "2"], ["b", True, "1"]], False),
        ([["a", True, None], ["b", True, "2"]], False),
        ([["a", True, None], ["b", False, "1"]], False),
        ([["a", True, None], ["b", True, "1"], ["c", False, None]], False),
    ],
)
def test_a_break_would_be_seen(now, verdict):
    assert accepts(now, [["a", True, None], ["b", True, "1"]]) == verdict


@every_release
def test_names_and_arguments(release):
    now = surface.python_names()
    assert [name for name in release["python"] if name not in now] == []
    assert [name for name, old in release["python"].items() if not accepts(now[name], old)] == []
    assert set(release["catalogue"]) <= set(surface.catalogue_names())


def test_every_released_module_still_imports():
    lost = []
    for path in {path for release in RELEASES.values() for path in release.get("modules", ())}:
        try:
            importlib.import_module(path)
        except ImportError as error:
            lost.append(f"{path}: {error}")
    assert sorted(lost) == []


@every_release
def test_flags(release):
    now = surface.flags()
    assert [(c, f) for c, old in release["flags"].items() for f in old if f not in now[c]] == []


@pytest.mark.survey
@every_release
def test_json_keys_and_their_types(release, json_keys):
    now = json_keys
    for line, old in release["json"].items():
        # What happened to be null may now have a value, which may have members of its own.
        keys = {path[: end.start()] for path in now[line] for end in re.finditer(r": |/|\[", path)}
        lost = [p for p in old if p not in now[line] and p.removesuffix(": null") not in keys]
        assert (line, lost) == (line, [])


def test_a_stored_report_is_drawn_again_and_its_files_are_known_as_ours(cli, tmp_path):
    folder = shutil.copytree(HERE / "report-v1", tmp_path / "stored")
    stored = json.loads((folder / "compare.json").read_text("utf-8"))
    outcome = cli("report", folder, "--json")
    assert (outcome.status, outcome.json) == (0, stored)
    assert (folder / "report.html").exists()


@pytest.mark.parametrize("path", sorted((HERE / "systems-v1").iterdir()), ids=lambda p: p.name)
@pytest.mark.filterwarnings("ignore::coils.Notice")
def test_stored_systems_give_the_same_parts(path):
    recorded = json.loads((HERE / "systems-v1.parts").read_text("utf-8"))
    assert [repr(part) for part in coils.load(path)] == recorded[path.name]


@pytest.mark.parametrize("path", sorted((HERE / "systems-v1.1").glob("*.*")), ids=lambda p: p.name)
@pytest.mark.filterwarnings("ignore::coils.Notice")
def test_stored_systems_with_matter_give_the_same_parts(path):
    recorded = json.loads((HERE / "systems-v1.1.parts").read_text("utf-8"))
    assert surface.as_read(path) == recorded[path.name]


def test_a_loss_from_a_document_would_be_seen():
    before = {"a": [1, {"b": 2}]}
    assert holds({"a": [1, {"b": 2, "c": 3}]}, before)
    assert not any(holds({"a": now}, before) for now in ([1], [1, {}], [1, {"b": 3}], None))


@every_report
def test_stored_reports_open_whole(stored):
    file = stored / "report.json"
    assert holds(plain(read_report(file)), json.loads(file.read_text("utf-8")))


@pytest.mark.survey
@every_report
def test_stored_reports_are_drawn_again_over_their_own_files(stored, cli, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "stored")
    report = json.loads((stored / "report.json").read_text("utf-8"))
    outcome = cli("report", folder, "--json")
    assert outcome.status == {"disagree": 1, "inconclusive": 3}.get(report["verdict"], 0)
    assert outcome.json == report["data"]
    assert (folder / "report.html").exists()
    for table in stored.glob("*.csv"):
        assert (folder / table.name).read_bytes() == table.read_bytes()


def test_a_study_folder_of_format_2_opens_whole(tmp_path):
    folder = shutil.copytree(HERE / "study-v2", tmp_path / "study")
    result = load_sweep(folder)
    assert (result.recorded, result.failed, result.missing) == (2, 0, 0)
    stored = json.loads((folder / "sweep.json").read_bytes())
    stored |= {"folder": str(folder), "computed": 0}  # These two tell of the run, not the study.
    assert holds(plain(result.report().data), stored)


@pytest.mark.survey
def test_a_study_folder_of_format_2_resumes(cli, tmp_path):
    folder = shutil.copytree(HERE / "study-v2", tmp_path / "study")
    first, _ = (folder / "cases.jsonl").read_text("utf-8").strip().splitlines()
    (folder / "cases.jsonl").write_text(first + "\n", "utf-8")
    outcome = cli("sweep", HERE / "study-v2.toml", "--out", folder, "--workers", 1, "--json")
    assert "1 cases were there already, and 1 are new" in outcome.stderr
    assert (
        outcome.json["verdict"]
        == json.loads((HERE / "study-v2/sweep.json").read_bytes())["verdict"]
    )
