"""Every force where two features meet is right within its estimate, or is refused by name.

`make survey` takes a covering set. With COILCHECK_SEAMS=all it takes every combination.
"""

import os
from typing import get_args

import numpy as np
import pytest

import analytic
import fem
from coils import InputError, Part, part_names
from coils.parts import Kind
from fem.triangles.force_densities import ThinGap
from tests.seams.combinations import PARTS, Combination, covering_set, every_combination
from tests.seams.judges import RTOL, Forces, judge_for, largest

SURVEYED = every_combination() if os.environ.get("COILCHECK_SEAMS") == "all" else covering_set()


def test_the_survey_has_every_class_and_kind_of_part():
    parts = [PARTS[each.label] for each in SURVEYED]
    assert {type(part) for part in parts} == set(get_args(Part))
    assert {part.kind for part in parts} == set(get_args(Kind))


def assert_agree(found, judged, who):
    both = np.isfinite(found.value) & np.isfinite(judged.value)
    missed = abs(found.value[both] - judged.value[both])
    assert (missed <= (found.error + judged.error)[both]).all(), f"{who}: {found}\nbut {judged}"
    infinite = np.isinf(found.value) & ~np.isnan(judged.value)
    assert (np.sign(found.value) == np.sign(judged.value))[infinite].all(), who


def test_the_survey_finds_a_planted_fault(monkeypatch):
    monkeypatch.setattr(ThinGap, "field", lambda self, b, *_, **__: b)
    with pytest.raises(AssertionError, match="the FEM"):
        test_a_force_is_right_or_refused_by_name(Combination("sheet", "magnet", "side", "steady"))


@pytest.mark.survey
@pytest.mark.parametrize("combination", SURVEYED, ids=str)
def test_a_force_is_right_or_refused_by_name(combination):
    system = combination.system()
    try:
        solution = fem.solve(system, RTOL)
    except InputError as refusal:
        assert "'part'" in str(refusal)  # noqa: PT017
        return
    found, judged = Forces.of(solution), judge_for(combination)(combination)
    assert_agree(found, judged, "the FEM")

    notes, names = " ".join(solution.notes), part_names(system)
    assert "add up to zero" not in notes
    for _, index in np.argwhere(np.isnan(found.value) & ~np.isnan(judged.value)):
        assert repr(names[index]) in notes
        # Only a loop, or iron that touches in a point, may leave a force without a value.
        assert combination.contact == "corner" or system.is_posed or combination.part.kind == "loop"
    is_vague = found.error > 10 * RTOL * largest(found.value)
    assert notes or not is_vague.any() or any(part.material.strands for part in system)

    try:
        formulas = analytic.evaluate(system)
    except analytic.NoFormulaError:
        return
    by_formulas = Forces.of(formulas)
    assert_agree(by_formulas, judged, "the formulas")
    assert_agree(by_formulas, found, "the formulas against the FEM")
