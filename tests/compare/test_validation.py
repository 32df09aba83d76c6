import json
from dataclasses import replace
from typing import get_args

import pytest

import analytic
import meshes
from coils.parts import Kind
from compare.validation import cases, run


def test_the_suite_covers_every_kind_of_part():
    assert {part.kind for case in cases.suite() for part in case.parts} == set(get_args(Kind))


@pytest.mark.gmsh
def test_validate_agrees_and_writes_its_files(cli, tmp_path):
    outcome = cli("validate", "--json")
    data = outcome.json
    assert (outcome.status, data["verdict"], data["left_out"]) == (0, "agree", [])
    assert {"ITER", "LDX", "round wire"} <= {row["system"] for row in data["rows"]}
    assert len(data["convergence"]) == 3
    for closing in data["convergence"]:
        assert max(closing["lower"]) < 0 < min(closing["upper"])
        assert closing["upper"][-1] - closing["lower"][-1] < 2e-10
    out = tmp_path / "coilcheck-out/validate"
    assert json.loads((out / "validate.json").read_text()) == data
    assert len((out / "validate.csv").read_bytes().splitlines()) == len(data["rows"]) + 1
    assert (out / "convergence.svg").exists()


def test_without_gmsh_the_round_wire_is_left_out_aloud(cli, monkeypatch):
    monkeypatch.setattr(meshes, "gmsh_available", lambda: False)
    monkeypatch.setattr(run, "suite", lambda: cases.kinds_of_part()[-2:])
    outcome = cli("validate", "--rtol", 1e-4)
    assert outcome.status == 0
    assert "gmsh is missing: round wire" in " ".join(outcome.stdout.split())


def test_a_formula_off_by_a_millionth_fails_validation(cli, monkeypatch):
    right = analytic.Evaluation.inductance.fget
    wrong = property(lambda self: right(self) * (1 + 1e-6))
    monkeypatch.setattr(analytic.Evaluation, "inductance", wrong)
    monkeypatch.setattr(run, "suite", lambda: cases.kinds_of_part()[1:2])
    assert cli("validate").status == 1


def test_a_wrong_printed_value_fails_validation(monkeypatch):
    (case,) = (case for case in cases.suite() if case.name == "Lundin 1984")
    monkeypatch.setattr(run, "suite", lambda: [replace(case, printed="26.56843e-3")])
    assert run.validate(1e-8, lambda *_: None).verdict == "disagree"
