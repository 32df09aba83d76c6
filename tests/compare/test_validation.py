import json
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

import analytic
from coils.parts import Kind
from compare.validation import cases, run
from tests.reference_cases import EDDY, IRON


def test_the_suite_covers_every_kind_of_part():
    assert {part.kind for case in cases.suite() for part in case.parts} == set(get_args(Kind))


@pytest.mark.survey
def test_validate_agrees_and_writes_its_files(cli, tmp_path):
    outcome = cli("validate", "--json")
    data = outcome.json
    assert (outcome.status, data["verdict"], data["left_out"]) == (0, "agree", [])
    assert {"ITER", "LDX", "round wire"} <= {row["system"] for row in data["rows"]}
    measured = {each["name"]: each["measured"] for each in data["systems"] if "measured" in each}
    assert measured == {"TEAM 23": 0.01128, "TEAM 28, 50 Hz": 1.05}
    assert len(data["convergence"]) == 3
    for closing in data["convergence"]:
        assert max(closing["lower"]) < 0 < min(closing["upper"])
        assert closing["upper"][-1] - closing["lower"][-1] < 2e-10
    out = tmp_path / "coilcheck-out/validate"
    assert json.loads((out / "validate.json").read_text()) == data
    lines = 1 + sum(2 if row["quantity"] == "impedance" else 1 for row in data["rows"])
    assert len((out / "validate.csv").read_bytes().splitlines()) == lines
    assert (out / "convergence.svg").exists()


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("gapped pot core", IRON["gapped pot core"]),
        ("iron sphere", IRON["ball"]),
        ("magnet over steel", IRON["magnet over a steel disk"]),
        ("coil over ferrite", EDDY["coil over an endless ferrite sheet"]),
        ("TEAM 15, 900 Hz", EDDY["coil over an endless aluminium plate"]),
        ("copper sphere, 20 kHz", EDDY["copper ball"]),
        ("TEAM 28, 50 Hz", EDDY["levitated disk"]),
    ],
)
def test_the_devices_are_those_of_the_reference_values(name, known):
    (case,) = (case for case in cases.suite() if case.name == name)
    assert (getattr(case.parts, "frequency", None) or 0) == known.get("frequency", 0)
    for claim in case.stored:
        true = complex(*np.atleast_1d(known[claim.quantity]))
        assert abs(claim.value - true) <= abs(claim.resolution) / 2
    for ours, theirs in zip(case.parts, known["parts"], strict=True):
        assert (ours.material, ours.source) == (theirs.material, theirs.source)
        assert ours.current == pytest.approx(theirs.current)
        assert ours.outlines[0].bounds == pytest.approx(theirs.outlines[0].bounds)
        assert ours.outlines[0].area == pytest.approx(theirs.outlines[0].area)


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
