from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("short_search")

SOURCE = """
import os
import analytic
print("loading")

def chatty(coil):
    print("called")
    os.write(1, b"raw")
    return analytic.self_inductance(coil)

def patchy(coil):
    return None if coil.height > 3 * coil.r_outer else 2 * chatty(coil)

def useless(*parts):
    raise SystemExit(0)
"""


@pytest.fixture
def check(cli):
    Path("mine.py").write_text(SOURCE)
    return lambda *arguments: cli("check", "--samples", 6, *arguments)


def test_json_is_all_that_reaches_stdout(check):
    outcome = check("mine.py:chatty", "--family", "sheet", "--range", "height=0.5:2", "--json")
    assert (outcome.status, outcome.json["verdict"], outcome.stderr) == (0, "agree", "")
    assert outcome.json["ranges"]["height"] == [0.5, 2]
    assert all(row["lower"] < row["value"] < row["upper"] for row in outcome.json["rows"])


def test_a_wrong_formula_exits_1_with_a_report(check):
    outcome = check("mine.py:patchy", "--out", "out")
    assert outcome.status == 1
    assert "returned None" in " ".join(outcome.stdout.split())
    assert "an extra 2" in Path("out/report.html").read_text(encoding="utf-8")
    assert Path("out/map.svg").exists()


def test_a_formula_that_never_gives_a_number(check):
    outcome = check("mine.py:useless", "--family", "loop-pair", "--json")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert "no call succeeded" in outcome.stderr


def test_a_catalogue_name_brings_its_family_and_range(check):
    outcome = check("wheeler-single-layer", "--tol", 0.01, "--json")
    assert (outcome.status, outcome.json["family"]) == (0, "sheet")
    assert outcome.json["ranges"]["height"][0] == 0.8


def test_inconclusive_exits_3(check):
    assert check("mine.py:chatty", "--family=sheet", "--range=height=1", "--tol=1e-15").status == 3


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.py:f"],
        ["mine.py:nothing"],
        ["mine.py:chatty", "--family", "cube"],
        ["mine.py:chatty", "--range", "height"],
        ["mine.py:chatty", "--range", "height=a:b"],
        ["mine.py:chatty", "--range", "height=1", "--range", "height=2"],
        ["mine.py:chatty", "--tol", "2"],
        ["mine.py:chatty", "--out", "mine.py/out"],
    ],
)
def test_bad_input_exits_2(check, arguments):
    outcome = check(*arguments)
    assert (outcome.status, outcome.stdout) == (2, "")
    assert outcome.stderr
