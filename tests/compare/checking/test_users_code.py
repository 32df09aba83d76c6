"""The user's code runs as it would alone, and whatever it does ends in a finding or a refusal."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import coilcheck
from coilcheck.cli import streams

pytestmark = pytest.mark.usefixtures("short_search")

FLAKY = """
import itertools
import analytic

calls = itertools.count(1)

def flaky(coil):
    return analytic.self_inductance(coil) * (10 if next(calls) % 500 == 0 else 1)

def brute_force_inductance(coil):
    return analytic.self_inductance(coil)
"""
WANTS_TUPLES = """
def mutual(first, second):
    with open("calls", "a") as log:
        log.write("x")
    (a, za, na), (b, zb, nb) = first, second
"""
FRAGILE = """
import ctypes, os

def wheeler(r, dz, n):
    return 3.937e-5 * (r * n) ** 2 / (9 * r + 10 * dz)

def exits(r, dz, n):
    return os._exit(7) if dz > 9.99 * r else wheeler(r, dz, n)

def crashes(r, dz, n):
    return ctypes.string_at(0) if dz > 9.99 * r else wheeler(r, dz, n)

def hangs(r, dz, n):
    while dz > 9.99 * r:
        pass
    return wheeler(r, dz, n)
"""
LONG_SHEETS = ["--family", "sheet", "--tol", "0.01", "--range", "height=1:10", "--samples", "4"]
STUDY = 'family = "sheet"\ntol = 0.01\n[ranges]\nheight = [1, 2, 3]\n'


def in_a_process(folder, *arguments, **environment):
    """`python -m coilcheck`, which puts the current folder first on the path."""
    path = os.pathsep.join([str(folder), str(Path(coilcheck.__file__).parents[1])])
    return subprocess.run(
        [sys.executable, "-m", "coilcheck", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path} | environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("name", "status"),
    [("flaky", 1), pytest.param("brute_force_inductance", 0, marks=pytest.mark.survey)],
)
def test_one_wrong_value_counts_and_brute_force_is_no_force(cli, name, status):
    Path("f.py").write_text(FLAKY)
    outcome = cli("check", f"f.py:{name}", "--family", "sheet", "--samples", 4, "--json")
    assert (outcome.status, outcome.json["quantity"]) == (status, "self_inductance")


def test_a_function_that_never_ran_is_refused_on_its_first_calls(cli):
    Path("f.py").write_text(WANTS_TUPLES)
    outcome = cli("check", "f.py:mutual", "--family", "loop-pair")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert "no call succeeded" in outcome.stderr
    assert "TypeError" in outcome.stderr
    assert len(Path("calls").read_text()) <= 256


@pytest.mark.parametrize("name", ["analytic", "coils"])
def test_a_neighbour_is_found_though_we_have_a_module_of_its_name(cli, name):
    Path(f"{name}.py").write_text("def self_inductance(coil):\n    return 42.0\n")
    Path("mine.py").write_text(
        f"from {name} import self_inductance\ndef L(c):\n    return self_inductance(c)\n"
    )
    outcome = cli("check", "mine.py:L", "--family", "sheet", "--samples", 4, "--json")
    assert (outcome.status, outcome.json["worst"]["value"]) == (1, 42)


@pytest.mark.survey
def test_namesakes_on_the_path_disturb_no_command(tmp_path):
    for name in ("analytic", "coils", "fem", "meshes", "compare", "numbers", "numpy"):
        (tmp_path / f"{name}.py").write_text("FACTOR = 1\n")
    source = "import analytic\n" + FRAGILE.replace("3.937e-5", "analytic.FACTOR * 3.937e-5")
    (tmp_path / "f.py").write_text(source)
    (tmp_path / "s.toml").write_text(STUDY)
    (tmp_path / "coil.csv").write_text("r_inner,r_outer,z_min,z_max\n1,2,0,1\n")
    for arguments in (
        ["check", "f.py:wheeler", *LONG_SHEETS],
        ["sweep", "s.toml", "--method", "f.py:wheeler", "--workers", "1"],
        ["compare", "coil.csv"],
    ):
        done = in_a_process(tmp_path, *arguments)
        assert done.returncode == 0, done.stderr
    script = [sys.executable, "-c", "import coilcheck; coilcheck.Coil"]
    done = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True)
    assert "coils.py hides coilcheck's package coils" in done.stderr
    clash = in_a_process(tmp_path, "check", "analytic:self_inductance")
    assert (clash.returncode, "analytic.py" in clash.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("exits", 1, "status 7"),
        pytest.param("crashes", 1, "signal 11", marks=pytest.mark.survey),
        pytest.param("hangs", 3, "no answer in time", marks=pytest.mark.survey),
    ],
)
def test_a_crash_or_a_hang_is_a_finding(cli, monkeypatch, name, status, words):
    monkeypatch.setattr("compare.usercode.calling._MOST_CRASHES", 2)
    Path("f.py").write_text(FRAGILE)
    outcome = cli("check", f"f.py:{name}", *LONG_SHEETS, "--timeout", 3, "--json")
    assert outcome.status == status
    assert words in outcome.json["findings"][0]["message"]
    assert outcome.json["worst"]["shape"]["height"] > 9.99


@pytest.mark.survey
def test_a_banner_at_start_up_harms_no_worker(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)\n")
    (tmp_path / "f.py").write_text(FRAGILE)
    (tmp_path / "s.toml").write_text(STUDY)
    done = in_a_process(tmp_path, "sweep", "s.toml", "--method", "f.py:wheeler", "--json")
    assert json.loads(done.stdout.removeprefix("Welcome\n"))["verdict"] == "agree"


@pytest.mark.survey
def test_it_runs_without_the_compiler(tmp_path):
    ranges = ["--range", "width=0.5", "--range", "height=1", "--samples", "2"]
    done = in_a_process(
        tmp_path, "check", "analytic:self_inductance", *ranges, NUMBA_DISABLE_JIT="1"
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_is_forgiven_as_either_system_reports_it(tmp_path, number):
    class Closed(io.FileIO):
        def write(self, data):
            raise OSError(number, os.strerror(number))

    class Stream(streams._Forgiving, Closed):
        pass

    with Stream(tmp_path / "out", "w") as stream:
        assert stream.write(b"lost") == 4
