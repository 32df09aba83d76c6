"""What was released keeps working. Version 0.1.0 is commit 1f42d15."""

import json
import re
import shutil
from pathlib import Path

import pytest

import coils
from tests.released import surface

HERE = Path(__file__).parent
every_release = pytest.mark.parametrize(
    "release",
    [
        pytest.param(json.loads(p.read_text("utf-8")), id=p.stem)
        for p in sorted(HERE.glob("*.json"))
    ],
)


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


@every_release
def test_flags(release):
    now = surface.flags()
    assert [(c, f) for c, old in release["flags"].items() for f in old if f not in now[c]] == []


@pytest.mark.survey
@every_release
def test_json_keys_and_their_types(release, tmp_path):
    now = surface.json_keys(tmp_path)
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
