"""Every command, in the situations that end in a traceback if nobody thought of them."""

import os
import pkgutil
import subprocess
import sys

import pytest

import coils
from coilcheck.cli import commands
from compare.reporting import Report, write_report

SYSTEM = "name,r_inner,r_outer,z_min,z_max\nкатушка µ,1,2,0,1\n"
STUDY = """family = "sheet"
methods = ["lundin-handbook"]
tol = 0.01
[ranges]
height = [1, 2]
"""
# A quick run of each command that succeeds.
RUNS = {
    "audit": ["addendum"],
    "check": ["lundin-handbook", "--family", "sheet", "--samples", "4", "--range", "height=1:2"],
    "compare": ["system.csv", "--rtol", "1e-4"],
    "converge": ["system.csv", "--refine", "order", "--levels", "3", "--tol", "0.1"],
    "field": ["system.csv", "--at", "0,0", "--rtol", "1e-3"],
    "fit": [],
    "formulas": [],
    "mesh": ["system.csv", "--mesh", "grid", "--rtol", "1e-2"],
    "report": ["stored"],
    "solve": ["system.csv", "--rtol", "1e-4"],
    "sweep": ["study.toml", "--workers", "1"],
    "validate": ["--rtol", "1e-3"],
}
READS_A_FILE = {
    "check": ["absent.py:formula"],
    "compare": ["absent.csv"],
    "converge": ["absent.csv"],
    "field": ["absent.csv"],
    "mesh": ["absent.csv"],
    "report": ["absent"],
    "solve": ["absent.csv"],
    "sweep": ["absent.toml"],
}
every_command = pytest.mark.parametrize("command", RUNS)
# Each of these starts an interpreter, so `make test` tries only one command.
every_command_in_a_process = pytest.mark.parametrize(
    "command", [pytest.param(c, marks=[pytest.mark.survey] * (c != "compare")) for c in RUNS]
)


@pytest.fixture(autouse=True)
def inputs(cli, tmp_path):
    (tmp_path / "system.csv").write_text(SYSTEM, encoding="utf-8")
    (tmp_path / "study.toml").write_text(STUDY)
    write_report(Report("demo", "µ ± √", "", "", []), tmp_path / "stored")


def spawn(*arguments, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, "-m", "coilcheck", *arguments],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        timeout=600,
    )


def assert_refused(outcome, *words):
    assert (outcome.status, outcome.stdout) == (2, ""), outcome.stderr
    assert "Traceback" not in outcome.stderr
    assert all(word in outcome.stderr for word in words), outcome.stderr


def test_no_command_is_left_out():
    """But for `export`, which writes a model and no report."""
    assert {*RUNS, "export"} == {module.name for module in pkgutil.iter_modules(commands.__path__)}


@every_command
def test_an_unknown_option(cli, command):
    assert_refused(cli(command, *RUNS[command], "--rtoll", "1"), "--rtoll")


@pytest.mark.parametrize("value", ["0", "-1e-3", "2", "nan", "inf", "tiny"])
@pytest.mark.parametrize(
    ("command", "option"),
    [(command, "--rtol") for command in ("compare", "field", "mesh", "validate")]
    + [(command, "--tol") for command in ("check", "compare", "converge", "fit")],
)
def test_a_senseless_tolerance(cli, command, option, value):
    assert_refused(cli(command, *RUNS[command], f"{option}={value}"), option)


@pytest.mark.parametrize(
    ("option", "value", "word"),
    [
        ("--order", "999", "order"),
        ("--mesh", "absent.msh", "absent.msh"),
        ("--length-unit", "kg", "kg"),
        ("--against", "absent.csv", "absent.csv"),
    ],
)
def test_a_senseless_value(cli, option, value, word):
    assert_refused(cli("compare", "system.csv", option, value), word)


@pytest.mark.parametrize("command", READS_A_FILE)
def test_a_missing_file(cli, command):
    assert_refused(cli(command, *READS_A_FILE[command], "--json"), "absent")


@every_command
@pytest.mark.parametrize("out", ["system.csv", "system.csv/below"])
def test_an_unwritable_out(cli, tmp_path, command, out):
    assert_refused(cli(command, *RUNS[command], "--out", out), "system.csv")
    assert (tmp_path / "system.csv").read_text(encoding="utf-8") == SYSTEM


@every_command
def test_a_foreign_file_is_left_alone(cli, tmp_path, command):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/report.html").write_text("mine")
    assert_refused(cli(command, *RUNS[command], "--out", "out"), "report.html")
    assert (tmp_path / "out/report.html").read_text() == "mine"


@every_command_in_a_process
def test_a_terminal_without_unicode(command):
    plain_c = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = spawn(command, *RUNS[command], PYTHONIOENCODING="ascii", **plain_c)
    assert done.returncode == 0, done.stderr
    assert done.stdout
    assert done.stdout.isascii()


@every_command_in_a_process
def test_a_closed_pipe_still_gets_the_report_written(cli, tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        done = spawn(command, *RUNS[command], "--out", "out", stdout=closed)
    assert done.returncode == 0, done.stderr
    assert b"Error" not in done.stderr
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert f"coilcheck {command}" in page


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_stdout_is_not_a_verdict():
    with open("/dev/full", "wb") as full:
        done = spawn("formulas", stdout=full)
    assert (done.returncode, done.stderr) == (2, b"error: No space left on device\n")


def test_a_fault_of_ours_is_not_a_verdict(cli, monkeypatch):
    monkeypatch.setattr(coils, "load", lambda *_, **__: 1 / 0)
    outcome = cli("compare", "system.csv")
    assert outcome.status == 70
    assert "not a verdict" in outcome.stderr


def test_help_imports_nothing_heavy():
    done = spawn("--help", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "numba", "matplotlib", "pint", "skfem", "mpmath"}


def test_notices_go_to_stderr_and_into_the_report(cli, tmp_path):
    (tmp_path / "twice.csv").write_text(SYSTEM + "B,1,2,0.5,2\n", encoding="utf-8")
    outcome = cli("compare", "twice.csv", "--rtol", 1e-3, "--json", "--out", "out")
    assert outcome.json["verdict"] == "agree"
    assert outcome.stderr.count("overlap") == 1
    assert "overlap" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
